//! Reads the files that a command names, shows their warnings, and ends the run on their errors.

use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use clap::CommandFactory;

use super::arguments::CommandLine;
use super::flags::{ProblemFlags, ReplanningFlags, named_file};
use super::watch::Watch;
use super::{exit, terminal};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::{FileId, Sources};
use crate::lang::{self, DataSource};
use crate::load::{Content, Format, Loader, Reading, Replanning};
use crate::model::{Model, Values};
use crate::report::{self, Fault};
use crate::solve::{Completion, Settings};

const STANDARD_INPUT: &str = "<stdin>";

pub(super) struct Inputs<'a> {
    pub(super) loader: Loader<'a>,
    watch: &'a Watch,
    has_read_standard_input: bool,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(limits: &'a Limits, watch: &'a Watch) -> Self {
        Self { loader: Loader::new(limits, &watch.stop), watch, has_read_standard_input: false }
    }

    /// Shows the warnings so far, and gives the result or ends the run.
    pub(super) fn settle<T>(&mut self, result: Result<T, Failure>) -> T {
        warn(&self.loader.sources, &std::mem::take(&mut self.loader.warnings));
        settle(result, &self.loader.sources, self.watch)
    }

    /// Reads a file or standard input, as `read` does.
    fn open<T>(
        &mut self,
        path: &Path,
        read: impl FnOnce(&mut Loader<'a>, &str, &mut dyn Read) -> Result<T, Failure>,
    ) -> T {
        let read = if path != Path::new("-") {
            let file = self.loader.open(path).map_err(|failure| with_suggestion(failure, path));
            file.and_then(|mut file| read(&mut self.loader, &path.display().to_string(), &mut file))
        } else if std::mem::replace(&mut self.has_read_standard_input, true) {
            terminal::refuse(&Diagnostic::error("only one input can be `-`, standard input"), exit::BAD_USAGE)
        } else {
            terminal::while_typing(|| read(&mut self.loader, STANDARD_INPUT, &mut io::stdin().lock()))
        };
        self.settle(read)
    }

    pub(super) fn file(&mut self, path: &Path) -> FileId {
        self.open(path, Loader::stream)
    }

    fn data(&mut self, word: &Path) -> DataSource {
        let (name, path) = named_file(word);
        let source = self.open(path, Loader::data);
        if let Some(name) = name { DataSource::Named(name.to_owned(), Box::new(source)) } else { source }
    }

    /// `recognised` hears the format as soon as it is known, before the long part of reading.
    pub(super) fn problem(
        &mut self,
        flags: &ProblemFlags,
        again: Option<&ReplanningFlags>,
        recognised: impl FnOnce(Format),
    ) -> Content {
        let words = flags.words();
        let file = self.file(words[0]);
        let format = flags.from.unwrap_or_else(|| self.settle(self.loader.format(file)));
        recognised(format);
        let mut data: Vec<_> = words[1..].iter().map(|word| self.data(word)).collect();
        data.extend(
            flags.definitions.iter().map(|text| DataSource::Define(self.loader.sources.add("-D", text))),
        );
        let again = again.and_then(|ReplanningFlags { near, keep, change_weight }| {
            Some(Replanning {
                old: self.data(near.as_ref()?),
                kept: keep.clone(),
                change_weight: *change_weight,
            })
        });
        let content = self.loader.read(file, format, &data, &Reading { again, ..flags.reading() });
        self.settle(content)
    }

    /// The solution in a file, completed if need be.
    pub(super) fn solution(&mut self, path: &Path, model: &Model, settings: &Settings) -> Completion {
        let source = self.data(path);
        let completion = self.loader.completed(&source, &path.display().to_string(), model, settings);
        self.settle(completion)
    }

    /// The values to start a search from, which must be a solution.
    pub(super) fn start(
        &mut self,
        path: &Path,
        content: &Content,
        settings: &Settings,
        time_limit: Option<Duration>,
    ) -> Option<Values> {
        let (model, source) = (model(content, "--start"), self.data(path));
        let start = self.loader.start(&source, &path.display().to_string(), model, settings, time_limit);
        self.settle(start)
    }
}

/// Ends the run if `asker` has been given clauses.
pub(super) fn model<'a>(content: &'a Content, asker: &str) -> &'a Model {
    content.model_for(asker).unwrap_or_else(|error| terminal::refuse(&error, exit::BAD_USAGE))
}

pub(super) fn warn(sources: &Sources, warnings: &[Diagnostic]) {
    terminal::say(&report::diagnostics(sources, warnings, terminal::message_style()));
}

/// Gives the result, or ends the run as its failure demands.
pub(super) fn settle<T>(result: Result<T, Failure>, sources: &Sources, watch: &Watch) -> T {
    result.unwrap_or_else(|failure| {
        match &failure {
            Failure::Stopped => watch.give_up(),
            Failure::Input(errors) if errors.iter().any(|error| error.is_unsupported) => watch.decline(),
            _ => {}
        }
        fail(failure, sources)
    })
}

/// Ends the run for a failure that no stop caused.
pub(super) fn fail(failure: Failure, sources: &Sources) -> ! {
    match failure {
        Failure::Input(errors) => terminal::fail(Fault::Input, sources, &errors, exit::BAD_INPUT),
        Failure::Internal(fault) => terminal::internal_error(&fault),
        Failure::Stopped => terminal::internal_error("a step stopped unasked"),
    }
}

/// The candidate that `word` is most likely a slip for.
pub(super) fn closest<T: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let word = word.to_lowercase();
    let distance = |candidate: &T| strsim::damerau_levenshtein(&word, &candidate.as_ref().to_lowercase());
    candidates.into_iter().min_by_key(distance).filter(|best| distance(best) <= word.len().div_ceil(4))
}

/// A file that does not exist may be a command, a built-in model, or a slip for its neighbour.
fn with_suggestion(failure: Failure, path: &Path) -> Failure {
    const MOST_NEIGHBOURS: usize = 1000;
    let (Failure::Input(errors), false) = (&failure, path.exists()) else { return failure };
    let (word, name) = (path.to_string_lossy(), path.file_name().unwrap_or_default().to_string_lossy());
    let line = CommandLine::command();
    let command = closest(&word, line.get_subcommands().map(|command| command.get_name()));
    let neighbours =
        path.with_file_name(".").read_dir().into_iter().flatten().flatten().take(MOST_NEIGHBOURS);
    let neighbour = closest(&name, neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned()));
    let stem = word.trim_end_matches(".wsy");
    let advice = match (command, neighbour.map(|neighbour| path.with_file_name(neighbour))) {
        (Some(command), _) if command == word => {
            format!("a command comes before its flags: `wsimply {command} ...`")
        }
        (Some(command), _) => format!("did you mean the command `wsimply {command}`?"),
        (_, Some(neighbour)) if neighbour != path => format!("did you mean {}?", neighbour.display()),
        _ if lang::EXAMPLES.iter().any(|example| example.name == stem) => {
            format!("`wsimply example {stem} > {stem}.wsy` saves the built-in model of that name")
        }
        _ if word.contains('=') => format!("a data value follows -D: `-D {word}`"),
        _ => return failure,
    };
    errors[0].clone().help(advice).into()
}

/// The problem's files, data values and added constraints, as they would be typed again.
pub(super) fn retyped(flags: &ProblemFlags, again: &ReplanningFlags) -> String {
    let quoted = |word: &str| match word.chars().all(|c| c.is_alphanumeric() || "-_./=".contains(c)) {
        true => word.to_owned(),
        false => shlex::try_quote(word).unwrap_or_default().into_owned(),
    };
    let files = flags.words().into_iter().map(|word| quoted(&word.to_string_lossy()));
    // Nearness alone rules nothing out.
    let near: Vec<_> =
        again.near.iter().filter(|_| !again.keep.is_empty()).map(|old| old.display().to_string()).collect();
    let flags = [
        ("-D", &flags.definitions),
        ("--require", &flags.required),
        ("--near", &near),
        ("--keep", &again.keep),
    ];
    let flags = flags
        .into_iter()
        .flat_map(|(flag, values)| values.iter().map(move |value| format!("{flag} {}", quoted(value))));
    files.chain(flags).collect::<Vec<_>>().join(" ")
}
