//! `wsimply minizinc install`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{self, Sources};
use crate::cli::output_file::OutputFile;
use crate::cli::{exit, inputs, terminal};
use crate::flatzinc::library;

pub(in crate::cli) fn install(chosen: Option<PathBuf>, program: Option<PathBuf>) -> ! {
    let Some(folder) = chosen.clone().or_else(solvers_folder) else {
        let error = Diagnostic::error("cannot tell where MiniZinc looks for solvers, since HOME is not set");
        terminal::refuse(&error.help("name a folder with --dir"), exit::BAD_INPUT)
    };
    let folder =
        write_into(&folder, program).unwrap_or_else(|failure| inputs::fail(failure, &Sources::default()));
    let search_path = chosen.map_or(String::new(), |_| format!("MZN_SOLVER_PATH={} ", folder.display()));
    let text = format!(
        "Installed the solver configuration and its library in {}\n\
         Solve with `{search_path}minizinc --solver wsimply model.mzn data.dzn`\n",
        folder.display()
    );
    terminal::conclude(&text, exit::SUCCESS)
}

fn solvers_folder() -> Option<PathBuf> {
    let (variable, below) = if cfg!(windows) { ("APPDATA", "MiniZinc") } else { ("HOME", ".minizinc") };
    env::var_os(variable)
        .filter(|home| !home.is_empty())
        .map(|home| Path::new(&home).join(below).join("solvers"))
}

/// Gives the folder's absolute path. The configuration comes last, so MiniZinc never finds half a library.
fn write_into(folder: &Path, program: Option<PathBuf>) -> Result<PathBuf, Failure> {
    let refused = |error: io::Error| {
        Diagnostic::error(format!("cannot install in {}: {}", folder.display(), source::cause(&error)))
    };
    let folder = std::path::absolute(folder).map_err(refused)?;
    // Each version has its own, so that an override that was dropped does not linger.
    let library_folder = folder.join(concat!("wsimply-", env!("CARGO_PKG_VERSION")));
    fs::create_dir_all(&library_folder).map_err(refused)?;
    for (name, text) in library::FILES {
        OutputFile::new(&library_folder.join(name), [])?.write_text(text)?;
    }
    let program = program.map_or_else(env::current_exe, std::path::absolute).map_err(refused)?;
    let configuration = library::solver_configuration(&program, &library_folder);
    OutputFile::new(&folder.join("wsimply.msc"), [])?.write_text(&configuration)?;
    Ok(folder)
}
