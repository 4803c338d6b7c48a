//! The `.wsy` language: a model and its data, to a [`Model`].
//!
//! `syntax` parses the text, `check` resolves its names and types into a `program`, `data` reads the outside
//! values, and `unroll` runs the program on them. `priorities` finds the weights that were written `_`.

mod check;
mod data;
mod depth;
mod examples;
mod priorities;
mod program;
mod syntax;
#[cfg(test)]
mod tests;
mod unroll;
mod wording;

pub(crate) use data::{DataSource, read_solution};
pub(crate) use examples::EXAMPLES;

use crate::diagnostic::{Diagnostic, Failure};
use crate::limits::Limits;
use crate::model::Model;
use crate::source::{FileId, Sources};
use crate::stop::Stop;

/// Each stage reports all the errors that it can find, in the order of the text.
pub(crate) fn read(
    sources: &Sources,
    model: FileId,
    data: &[DataSource],
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model, Failure> {
    let text = &sources.file(model).text;
    let mut stages = || {
        let program = {
            let mut errors = Vec::new();
            let items = syntax::parse(text, model, limits, stop, &mut errors)?;
            check::check(text, &items, errors, stop, warnings)?
        };
        let entries = data::read(sources, data, limits, stop, warnings)?;
        unroll::unroll(&program, entries, sources, limits, stop, warnings)
    };
    let mut outcome = stages();
    if let Err(Failure::Input(errors)) = &mut outcome {
        errors.sort_by_key(|error| error.span);
    }
    outcome
}
