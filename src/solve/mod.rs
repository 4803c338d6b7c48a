//! Drives one run: compile, search objective by objective, decode, check, enumerate.

mod clauses;
mod completion;
mod enumerate;
mod external;
mod leximax;
mod model;
mod outcome;
mod sizes;
#[cfg(test)]
mod tests;
mod trace;
#[cfg(test)]
mod trace_tests;

pub(crate) use clauses::relax;
pub(crate) use completion::{Completion, complete};
pub(crate) use external::EXTERNAL_GRACE;
pub(crate) use model::rank;
pub(crate) use outcome::{Bound, Observer, Outcome, Solution, Statistics, Status};
pub(crate) use sizes::{Sizes, StatementSize, sizes};
pub(crate) use trace::{Aim, Group, Member, Step, Subject};

use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
pub(crate) use crate::compile::{IntEncoding, Target};
use crate::engine::search;
pub(crate) use crate::engine::search::{Contribution, Rule};
use crate::model::{Model, Values};
use crate::sat::Wcnf;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Model(&'a Model),
    Clauses(&'a Wcnf),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Wanted {
    #[default]
    One,
    /// All optimal solutions that differ in their outputs, or at most so many of them.
    Optima(Option<u64>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The algorithm and its switches, threads, seed, encodings and limits.
    pub(crate) engine: search::Settings,
    pub(crate) integers: IntEncoding,
    pub(crate) wanted: Wanted,
    /// A solution to start from: for clauses, 0 or 1 for each variable. The caller has checked that it is one.
    pub(crate) start: Option<Values>,
    /// The words of a command that solves in place of the engine. `{}` stands for the WCNF file.
    pub(crate) external: Option<Vec<String>>,
}

/// A stop is no failure: the outcome then holds the best that was found.
pub(crate) fn solve(
    input: Input,
    settings: &Settings,
    observer: &dyn Observer,
    stop: &Stop,
) -> Result<Outcome, Failure> {
    let run = outcome::Run::new(settings, observer, stop);
    let ended = match input {
        Input::Model(model) => model::solve(model, &run),
        Input::Clauses(wcnf) => clauses::solve(wcnf, &run),
    };
    run.finish(ended)
}
