//! What a run is asked, and what it answers.

use std::sync::Arc;

use super::{Counters, Listener, Settings, Work};
use crate::base::stop::Stop;
use crate::sat::{Assignment, Cost, Formula, Lit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    AnySolution,
    Optimum,
}

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) formula: &'a Formula,
    pub(crate) settings: &'a Settings,
    pub(crate) listener: &'a dyn Listener,
    pub(crate) stop: &'a Stop,
    /// No solution costs less.
    pub(crate) floor: Cost,
    /// Only solutions that cost less are wanted.
    pub(crate) cutoff: Option<Cost>,
    /// Literals of a known solution, to start from.
    pub(crate) hint: &'a [Lit],
    /// The effort after which the run gives up.
    pub(crate) budget: Option<Work>,
    pub(crate) goal: Goal,
}

impl<'a> Job<'a> {
    pub(crate) fn new(formula: &'a Formula, settings: &'a Settings, stop: &'a Stop) -> Self {
        Self {
            formula,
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
pub(crate) struct Outcome {
    pub(crate) best: Option<(Arc<Assignment>, Cost)>,
    /// Nothing is cheaper than the best solution; without one, nothing is cheaper than the cutoff.
    pub(crate) complete: bool,
    pub(crate) counters: Counters,
}
