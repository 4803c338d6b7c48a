//! Arguments, files, signals and the terminal. The only code that prints or exits.
//!
//! A command never returns: it exits where it ends, so that nothing large is freed piece by piece.

mod arguments;
mod commands;
mod exit;
mod flags;
mod inputs;
mod output_file;
mod reporter;
mod saving;
mod signals;
mod terminal;
mod values;
mod watch;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;
use signal_hook::consts::SIGABRT;

use arguments::{Command, CommandLine, Minizinc};

use crate::base::deadline::STACK_BYTES;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::report::Fault;

/// The whole of the `wsimply` program.
#[doc(hidden)]
pub fn run_command_line() -> ! {
    run_command_line_as(None, std::env::args_os().collect())
}

/// The same inside another executable, such as Python. `program` is then the script that MiniZinc is to start.
#[doc(hidden)]
pub fn run_command_line_as(program: Option<PathBuf>, words: Vec<OsString>) -> ! {
    // Looked for here, because bad usage must be told in JSON too.
    if words.iter().take_while(|&word| word != "--").any(|word| word == "--json") {
        terminal::add_json_to_errors();
    }
    handle_faults();
    // The work stays on the first thread, whose heap the allocator grows fastest.
    stacker::grow(STACK_BYTES, || {
        let line = CommandLine::try_parse_from(words).unwrap_or_else(|refusal| explain_usage(&refusal));
        match line.command.unwrap_or(Command::Solve(line.solve)) {
            Command::Solve(arguments) => commands::solve::run(&arguments),
            Command::Check(arguments) => commands::check::run(&arguments),
            Command::Explain(arguments) => commands::explain::run(&arguments),
            Command::Convert(arguments) => commands::convert::run(&arguments),
            Command::Decode(arguments) => commands::decode::run(&arguments),
            Command::Verify(arguments) => commands::verify::run(&arguments),
            Command::Compare(arguments) => commands::compare::run(&arguments),
            Command::Example { name, dir } => commands::example::run(name.as_deref(), dir.as_deref()),
            Command::Minizinc(Minizinc::Install { dir }) => commands::minizinc::install(dir, program),
            Command::Completions { shell } => commands::completions::run(shell),
        }
    });
    unreachable!("every command exits")
}

/// Also answers `--help` and `--version`.
fn explain_usage(refusal: &clap::Error) -> ! {
    match refusal.print() {
        _ if refusal.use_stderr() => {
            let text = refusal.to_string();
            let reason = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            terminal::leave_after(
                Fault::Usage,
                &Sources::default(),
                &[Diagnostic::error(reason)],
                exit::BAD_USAGE,
            )
        }
        Ok(()) => exit::now(exit::SUCCESS),
        Err(error) => terminal::output_failed(&error),
    }
}

fn handle_faults() {
    std::panic::set_hook(Box::new(|panic| {
        if crate::sheets::is_reading_workbook() {
            return;
        }
        let place = panic.location().map_or(String::new(), |place| format!(" ({place})"));
        terminal::internal_error(&format!("{}{place}", panic.payload_as_str().unwrap_or("a panic")))
    }));
    // A failed allocation, in Rust or in the SAT solver, prints its own line and then aborts.
    let always = Arc::new(AtomicBool::new(true));
    signal_hook::flag::register_conditional_shutdown(SIGABRT, exit::INTERNAL, always).ok();
    // With a handler, a write past `ulimit -f` fails like any other, and its draft is removed.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
}
