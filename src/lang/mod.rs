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

use std::sync::Arc;

pub(crate) use data::{DataSource, Rigour, read_solution};
pub(crate) use examples::{EXAMPLES, Example};

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::model::{Model, VarId};

/// What a caller adds to a model, each as a text of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Additions {
    /// Formulas that must hold.
    pub(crate) required: Vec<FileId>,
    /// Variables and slices, whose cells the caller wants to know.
    pub(crate) selected: Vec<FileId>,
}

/// The model, and the variables that were selected. Each stage reports all the errors that it can find, in the
/// order of the text.
pub(crate) fn read(
    sources: &Sources,
    file: FileId,
    data: &[DataSource],
    additions: &Additions,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Model, Vec<(VarId, Span)>), Failure> {
    let mut stages = || {
        let mut errors = Vec::new();
        let items = syntax::parse(&sources.file(file).text, file, limits, stop, &mut errors)?;
        let mut formulas = |files: &[FileId]| {
            let formula = |&file: &FileId| {
                syntax::parse_formula(&sources.file(file).text, file, limits, stop, &mut errors)
            };
            files.iter().map(formula).collect::<Result<_, _>>()
        };
        let text = check::Text {
            items,
            required: formulas(&additions.required)?,
            selected: formulas(&additions.selected)?,
        };
        let mut program = check::check(sources, &text, None, errors, stop, warnings)?;
        let data = data::read(sources, data, &program, limits, stop, warnings)?;
        let enumerations = data::enumerations(&program, &data, sources, limits)?;
        if program.declarations.iter().any(|declared| declared.is_enum_or_table()) {
            let given = data.pool.entries.keys().map(|name| &**name).collect();
            let hindsight = check::Hindsight { first: &program, enumerations: &enumerations, given };
            program = check::check(sources, &text, Some(hindsight), Vec::new(), stop, &mut Vec::new())?;
        }
        drop(text);
        let unroll::Unrolled { mut model, selected, findings } =
            unroll::unroll(&program, &data, enumerations, sources, limits, stop, warnings)?;
        let required = additions.required.clone();
        model.author =
            Some(Arc::new(unroll::Script { program, findings, limits: limits.clone(), file, required }));
        Ok((model, selected))
    };
    let mut outcome = stages();
    if let Err(Failure::Input(errors)) = &mut outcome {
        errors.sort_by_key(|error| error.span);
    }
    outcome
}
