//! What the workers on one problem have in common.
//!
//! A model's run has two of these on one board: one for the workers on its values, and one for those on its formula.

use std::sync::{LazyLock, OnceLock};

use super::board::Board;
use super::scheduler::Scheduler;
use super::{Event, Halt, Job, Listener, Point, Problem, Search};
use crate::base::diagnostic::Failure;
use crate::sat::{Assignment, Clauses, Cost, Formula};

/// The way between a formula's assignments and the values of the model that it was compiled from.
pub(crate) trait Translation: Sync {
    fn point(&self, assignment: &Assignment) -> Point;

    /// `None` if that takes too long.
    fn assignment(&self, point: &Point, search: &mut Search) -> Result<Option<Assignment>, Halt>;
}

pub(super) struct Shared<'a> {
    /// Its costs are the workers' own. The workers on a model's values have an empty formula.
    pub(super) job: Job<'a>,
    pub(super) board: &'a Board,
    pub(super) scheduler: &'a Scheduler,
    /// What the board's costs have beyond the workers' own.
    pub(super) offset: Cost,
    /// For a model, it listens in place of the job's listener.
    pub(super) judge: Option<&'a dyn Listener<Point>>,
    pub(super) translation: Option<&'a dyn Translation>,
    pub(super) cnf: OnceLock<Result<Clauses, Failure>>,
}

static NO_FORMULA: LazyLock<Formula> = LazyLock::new(Formula::default);

/// No assignment costs more.
pub(super) fn dearest(formula: &Formula) -> Cost {
    formula.objective.terms.iter().map(|term| term.most(&formula.chains)).sum()
}

impl<'a> Shared<'a> {
    pub(super) fn on_formula(job: &Job<'a>, board: &'a Board, scheduler: &'a Scheduler) -> Self {
        board.post_ceiling(dearest(job.problem));
        Self { job: *job, board, scheduler, offset: 0, judge: None, translation: None, cnf: OnceLock::new() }
    }

    pub(super) fn on_model<P: Problem<Solution = Point, Hint = i64>>(
        job: &Job<'a, P>,
        board: &'a Board,
        scheduler: &'a Scheduler,
    ) -> Self {
        let Job { settings, listener, stop, floor, cutoff, hint, budget, goal, .. } = *job;
        board.state().point = cutoff.filter(|_| !hint.is_empty()).map(|cost| (hint.to_vec().into(), cost));
        let job = Job { floor, cutoff, budget, goal, ..Job::new(&*NO_FORMULA, settings, stop) };
        Self {
            job,
            board,
            scheduler,
            offset: 0,
            judge: Some(listener),
            translation: None,
            cnf: OnceLock::new(),
        }
    }

    #[inline]
    pub(super) fn is_over(&self) -> bool {
        self.board.is_closed() || self.job.stop.is_stopped()
    }

    /// Whether its workers search on a model's values, and have no formula.
    pub(super) fn is_on_values(&self) -> bool {
        self.judge.is_some() && self.translation.is_none()
    }

    /// The bound is the board's.
    pub(super) fn tell_bound(&self, bound: Cost) {
        self.judge.map_or_else(|| self.job.listener.lower_bound(bound), |judge| judge.lower_bound(bound));
    }

    pub(super) fn wants_events(&self) -> bool {
        self.judge.map_or_else(|| self.job.listener.wants_events(), |judge| judge.wants_events())
    }

    pub(super) fn tell(&self, event: Event) {
        match self.judge {
            Some(judge) => judge.event(event),
            None => self.job.listener.event(event),
        }
    }
}
