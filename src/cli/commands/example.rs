//! `wsimply example`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::base::diagnostic::Diagnostic;
use crate::base::source;
use crate::cli::inputs::closest;
use crate::cli::{exit, terminal};
use crate::lang::{EXAMPLES, Example};

pub(in crate::cli) fn run(name: Option<&str>, folder: Option<&Path>) -> ! {
    let Some(name) = name else { terminal::conclude(&list(), exit::SUCCESS) };
    let text = find(name.trim_end_matches(".wsy")).and_then(|example| match folder {
        Some(folder) => save(example, folder),
        None => Ok(model_alone(example)),
    });
    match text {
        Ok(text) => terminal::conclude(&text, exit::SUCCESS),
        Err(error) => terminal::refuse(&error, exit::BAD_INPUT),
    }
}

fn list() -> String {
    let style = terminal::output_style();
    let width = EXAMPLES.iter().map(|example| example.name.len()).max().unwrap_or(0);
    let mut text = String::new();
    for Example { name, model, .. } in EXAMPLES {
        let summary = model.lines().next().unwrap_or_default().trim_start_matches(['%', ' ']);
        text += &format!("{}  {summary}\n", style.strong(format!("{name:width$}")));
    }
    text + "\n`wsimply example NAME` prints one, and with `--dir FOLDER` saves it and its data.\n"
}

fn find(name: &str) -> Result<&'static Example, Diagnostic> {
    EXAMPLES.iter().find(|example| example.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let advice = match closest(name, EXAMPLES.iter().map(|example| example.name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`wsimply example` lists them".to_owned(),
        };
        Diagnostic::error(format!("there is no example `{name}`")).help(advice)
    })
}

fn model_alone(&Example { name, alone, model, .. }: &Example) -> String {
    if alone.is_none() {
        let advice = format!("`wsimply example {name} --dir {name}` saves them with it");
        terminal::tell(&Diagnostic::warning("this model needs its data files").help(advice));
    }
    alone.unwrap_or(model).to_owned()
}

/// Gives what to tell the user.
fn save(example: &Example, folder: &Path) -> Result<String, Diagnostic> {
    let mut files = vec![(folder.join(format!("{}.wsy", example.name)), example.model)];
    files.extend(example.sheets.iter().map(|&(name, text)| (folder.join(name), text)));
    let mut absent = Vec::new();
    for file @ (path, text) in &files {
        if path.symlink_metadata().is_err() {
            absent.push(file);
        } else if !holds(path, text) {
            let message = format!("{} differs from the example's, so nothing is written", path.display());
            return Err(Diagnostic::error(message).help("choose another folder, or move that file away"));
        }
    }
    create_all(folder, &absent).map_err(|error| {
        Diagnostic::error(format!("cannot write in {}: {}", folder.display(), source::cause(&error)))
    })?;
    let words: Vec<_> = files.iter().map(|(path, _)| typed(path)).collect();
    Ok(format!("The example is saved. Solve it with\n  wsimply {}\n", words.join(" ")))
}

/// Its kind and size come first, since a pipe would never end and a large file need not be read.
fn holds(path: &Path, text: &str) -> bool {
    path.metadata().is_ok_and(|about| about.is_file() && about.len() == text.len() as u64)
        && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}

/// All or none: no file gets its name before every one is on the disk, and a failure takes them back.
fn create_all(folder: &Path, files: &[&(PathBuf, &str)]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut drafts = Vec::new();
    for (path, text) in files {
        let mut draft =
            tempfile::Builder::new().prefix(".wsimply-").make_in(folder, |name| File::create_new(name))?;
        exit::unfinished_files().push(draft.path().to_owned());
        draft.as_file_mut().write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        drafts.push((draft, path));
    }
    let mut unfinished = exit::unfinished_files();
    let others = unfinished.len();
    for (draft, path) in drafts {
        draft.persist_noclobber(path)?;
        unfinished.push(path.clone());
    }
    unfinished.truncate(others);
    Ok(())
}

/// As one word of a shell, which wsimply does not take for a flag.
fn typed(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path);
    let start = if path.to_string_lossy().starts_with('-') { "." } else { "" };
    let word = Path::new(start).join(path).display().to_string();
    shlex::try_quote(&word).map_or_else(|_| word.clone(), Into::into)
}
