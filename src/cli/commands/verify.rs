//! `wsimply verify`.

use crate::cli::arguments::Verify;
use crate::cli::inputs::{self, Inputs};
use crate::cli::watch::Watch;
use crate::cli::{exit, terminal};
use crate::report::{json, text};

pub(in crate::cli) fn run(arguments: &Verify) -> ! {
    let watch = Watch::start(arguments.run.time_limit(), arguments.run.memory_limit);
    let limits = arguments.run.limits.limits();
    let mut inputs = Inputs::new(&limits, &watch);
    let content = inputs.problem(&arguments.problem, drop);
    let model = inputs::model(&content, "`verify`");
    let scored = inputs.solution(&arguments.solution, model).map(|(_, evaluation)| evaluation);
    let sources = &inputs.loader.sources;
    let text = match arguments.json {
        true => json::verdict(sources, model, &scored),
        false => text::verdict(sources, model, &scored, terminal::output_style()),
    };
    terminal::conclude(
        &text,
        if scored.is_ok_and(|evaluation| evaluation.broken.is_empty()) {
            exit::SUCCESS
        } else {
            exit::NO_SOLUTION
        },
    )
}
