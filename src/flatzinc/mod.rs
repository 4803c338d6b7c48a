//! FlatZinc to `Model`, the format of its solutions, and the library that MiniZinc flattens against.
//!
//! `text` and `json` hand their items to `builder`, which checks them and makes a `Program`. `floats` rewrites
//! that to integers, `ranges` bounds its unbounded variables, and `translate` makes the `Model`. Where one model
//! cannot hold the file, `rounds` makes more.

mod builder;
mod builtins;
mod floats;
mod json;
pub(crate) mod library;
mod program;
mod ranges;
mod rounds;
mod solution;
#[cfg(test)]
mod tests;
mod text;
mod translate;

pub(crate) use rounds::{Claim, Extent, Source};
pub(crate) use solution::solution_text;

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::{FileId, Sources};
use crate::base::stop::Stop;
use crate::model::Model;

pub(crate) const DEFAULT_RANGE: i64 = 1_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// An integer for which no bound can be inferred is first taken to lie within this distance of 0.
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
    narrowed: Option<(Source, Extent)>,
}

impl Problem {
    /// Whether inference shows that a claim that is true of the model is also true of the file.
    pub(crate) fn proves(&self, claim: Claim, stop: &Stop) -> bool {
        self.source().is_none_or(|(source, extent)| source.proves(extent, claim, stop))
    }

    pub(crate) fn source(&self) -> Option<&(Source, Extent)> {
        self.narrowed.as_ref()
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
    floats::eliminate(&mut program, sources, stop, warnings)?;
    let source = Source { program, limits: limits.clone() };
    let rounds::Round { model, extent } = source.first(options.default_range, stop)?;
    warnings.extend(ranges::warning(&source.program, &extent.assumed, sources));
    let is_narrowed = !extent.assumed.is_empty() || source.is_in_doubt(Claim::AllSolutions);
    Ok(Problem { model, narrowed: is_narrowed.then_some((source, extent)) })
}
