//! `wsimply completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::arguments::CommandLine;
use crate::cli::{exit, terminal};

pub(in crate::cli) fn run(shell: Shell) -> ! {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "wsimply", &mut script);
    terminal::conclude(&String::from_utf8_lossy(&script), exit::SUCCESS)
}
