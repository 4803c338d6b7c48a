//! FlatZinc to `Model`, the format of its solutions, and the library that MiniZinc flattens against.
//!
//! `text` and `json` hand their items to `builder`, which checks them and makes a `Program`. `floats` rewrites
//! that to integers, `ranges` bounds its unbounded variables, and `translate` makes the `Model`.

mod builder;
mod builtins;
mod floats;
mod json;
pub(crate) mod library;
mod program;
mod ranges;
mod solution;
#[cfg(test)]
mod tests;
mod text;
mod translate;

pub(crate) use ranges::Claim;
pub(crate) use solution::solution_text;

use crate::diagnostic::{Diagnostic, Failure};
use crate::limits::Limits;
use crate::model::Model;
use crate::source::{FileId, Sources};
use crate::stop::Stop;

pub(crate) const DEFAULT_RANGE: i64 = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// An integer for which no bound can be inferred is taken to lie within this distance of 0.
    pub(crate) default_range: i64,
}

impl Default for Options {
    fn default() -> Self {
        Self { default_range: DEFAULT_RANGE }
    }
}

#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) model: Model,
    /// The source is kept only when the model is narrower than it.
    narrowed: Option<(program::Program, Vec<ranges::Assumption>)>,
}

impl Problem {
    /// Whether a claim that is true of the model is also true outside the ranges that were assumed for it.
    pub(crate) fn proves(&self, claim: Claim, stop: &Stop) -> bool {
        self.narrowed.as_ref().is_none_or(|(program, assumed)| ranges::proves(program, assumed, claim, stop))
    }
}

/// Reads the text form or the JSON form.
pub(crate) fn read(
    sources: &Sources,
    file: FileId,
    options: &Options,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Problem, Failure> {
    let source = &sources.file(file).text;
    let mut builder = builder::Builder::new(source, file, limits);
    if source.trim_start().starts_with('{') {
        json::read(&mut builder, stop)?;
    } else {
        text::read(&mut builder, stop)?;
    }
    let mut program = builder.finish()?;
    floats::eliminate(&mut program, sources, stop)?;
    let (bounds, assumed) = ranges::settle(&program, options.default_range, stop)?;
    warnings.extend(ranges::warning(&program, &assumed, sources));
    let model = translate::translate(&program, &bounds, limits, stop)?;
    Ok(Problem { model, narrowed: (!assumed.is_empty()).then_some((program, assumed)) })
}
