//! What a run is asked, and what it answers.

use std::sync::Arc;

use super::{Counters, Listener, Settings, Work};
use crate::base::stop::Stop;
use crate::sat::{Assignment, Cost, Formula, Lit};

/// A value for each variable of a presolved model.
pub(crate) type Point = Vec<i64>;

/// A formula, or a presolved model.
pub(crate) trait Problem: Sync {
    type Solution: Clone + Send + Sync;
    /// What a hint says of one variable.
    type Hint: Clone + Send + Sync;
}

impl Problem for Formula {
    type Solution = Assignment;
    type Hint = Lit;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    AnySolution,
    Optimum,
}

pub(crate) struct Job<'a, P: Problem = Formula> {
    pub(crate) problem: &'a P,
    pub(crate) settings: &'a Settings,
    pub(crate) listener: &'a dyn Listener<P::Solution>,
    pub(crate) stop: &'a Stop,
    /// No solution costs less.
    pub(crate) floor: Cost,
    /// Only solutions that cost less are wanted.
    pub(crate) cutoff: Option<Cost>,
    /// Where to start. With a cutoff, a model's hint is a solution of that cost.
    pub(crate) hint: &'a [P::Hint],
    /// The effort after which the run gives up.
    pub(crate) budget: Option<Work>,
    pub(crate) goal: Goal,
}

impl<P: Problem> Clone for Job<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P: Problem> Copy for Job<'_, P> {}

impl<'a, P: Problem> Job<'a, P> {
    pub(crate) fn new(problem: &'a P, settings: &'a Settings, stop: &'a Stop) -> Self {
        Self {
            problem,
            settings,
            listener: &(),
            stop,
            floor: 0,
            cutoff: None,
            hint: &[],
            budget: None,
            goal: Goal::Optimum,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome<S = Assignment> {
    pub(crate) best: Option<(Arc<S>, Cost)>,
    /// Nothing is cheaper than the best solution; without one, nothing is cheaper than the cutoff.
    pub(crate) complete: bool,
    pub(crate) counters: Counters,
}
