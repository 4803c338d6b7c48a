//! What a run finds, who hears of it, and the record that it keeps meanwhile.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Settings, Step, Target, external};
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::engine::portfolio;
use crate::engine::search::{self, Counters, Job};
use crate::model::{Evaluation, Values};
use crate::sat::{Assignment, Cost};

/// It has been checked against the input, and its cost comes from that check.
#[derive(Clone, Debug)]
pub(crate) enum Solution {
    Model { values: Values, evaluation: Evaluation },
    Clauses { assignment: Assignment, cost: Cost },
}

impl Solution {
    pub(crate) fn cost(&self) -> Cost {
        match self {
            Self::Model { evaluation, .. } => evaluation.cost,
            Self::Clauses { cost, .. } => *cost,
        }
    }
}

/// Proven, given that all earlier objectives are optimal. For a maximised objective it is an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub(crate) target: Target,
    pub(crate) value: Cost,
}

/// Called from any thread of the run, but for solutions and bounds from only one at a time.
pub(crate) trait Observer: Sync {
    /// A solution better than all before it.
    fn improved(&self, _solution: &Arc<Solution>) {}

    fn bound(&self, _bound: Bound) {}

    /// When several optima are wanted: each of them, the first included, once it is known to be optimal.
    fn optimum(&self, _solution: &Arc<Solution>) {}

    fn wants_steps(&self) -> bool {
        false
    }

    fn step(&self, _step: Step) {}
}

/// Hears nothing.
impl Observer for () {}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Feasible,
    Unsatisfiable,
    #[default]
    Unknown,
}

/// Stored answers hold these fields by name.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Statistics {
    /// Improving solutions.
    pub(crate) solutions: u64,
    #[serde(flatten)]
    pub(crate) counters: Counters,
    pub(crate) compile_time: Duration,
    pub(crate) search_time: Duration,
}

impl Statistics {
    pub(crate) fn absorb(&mut self, other: Self) {
        self.counters.absorb(other.counters);
        self.solutions += other.solutions;
        self.compile_time += other.compile_time;
        self.search_time += other.search_time;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) status: Status,
    /// The search ended by itself, so no optimum that was asked for is missing and none was left out.
    pub(crate) complete: bool,
    pub(crate) best: Option<Arc<Solution>>,
    /// On the objective that was open last.
    pub(crate) bound: Option<Bound>,
    pub(crate) statistics: Statistics,
}

/// The record of a run under way.
pub(super) struct Run<'a> {
    pub(super) settings: &'a Settings,
    pub(super) observer: &'a dyn Observer,
    pub(super) stop: &'a Stop,
    began: Instant,
    /// With the best solution's rank: its objectives and its cost, each to be minimised.
    record: Mutex<(Outcome, Vec<Cost>)>,
}

impl<'a> Run<'a> {
    pub(super) fn new(settings: &'a Settings, observer: &'a dyn Observer, stop: &'a Stop) -> Self {
        Self { settings, observer, stop, began: Instant::now(), record: Mutex::default() }
    }

    fn record(&self) -> MutexGuard<'_, (Outcome, Vec<Cost>)> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn best(&self) -> Option<(Arc<Solution>, Vec<Cost>)> {
        let record = self.record();
        Some((record.0.best.clone()?, record.1.clone()))
    }

    pub(super) fn offer(&self, solution: Solution, rank: Vec<Cost>) {
        let (outcome, best_rank) = &mut *self.record();
        if outcome.best.is_none() || rank < *best_rank {
            *best_rank = rank;
            outcome.status = Status::Feasible;
            outcome.statistics.solutions += 1;
            self.observer.improved(outcome.best.insert(Arc::new(solution)));
        }
    }

    /// `sign` is -1 where the target is maximised, and `least` bounds the target times that sign.
    pub(super) fn bound(&self, target: Target, sign: Cost, least: Cost) {
        let outcome = &mut self.record().0;
        if outcome.bound.is_none_or(|known| known.target != target || known.value * sign < least) {
            self.observer.bound(*outcome.bound.insert(Bound { target, value: least * sign }));
        }
    }

    pub(super) fn conclude(&self, status: Status, complete: bool) {
        let outcome = &mut self.record().0;
        (outcome.status, outcome.complete) = (status, complete);
    }

    pub(super) fn count(&self, counters: Counters) {
        self.record().0.statistics.counters.absorb(counters);
    }

    pub(super) fn compiling<T>(&self, compile: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = compile();
        self.record().0.statistics.compile_time += began.elapsed();
        result
    }

    /// Hands the job to the engine or to the external solver. An unfinished search is a stop.
    pub(super) fn optimise(&self, job: &Job) -> Result<(), Failure> {
        let outcome = match &self.settings.external {
            Some(command) => external::optimise(command, job)?,
            None => portfolio::optimise(job)?,
        };
        self.end_search(outcome)
    }

    pub(super) fn end_search<S>(&self, outcome: search::Outcome<S>) -> Result<(), Failure> {
        self.count(outcome.counters);
        if outcome.complete { Ok(()) } else { Err(Failure::Stopped) }
    }

    pub(super) fn finish(self, ended: Result<(), Failure>) -> Result<Outcome, Failure> {
        let mut outcome = std::mem::take(&mut self.record().0);
        outcome.statistics.search_time = self.began.elapsed().saturating_sub(outcome.statistics.compile_time);
        let compilers =
            outcome.statistics.counters.workers.iter().filter(|worker| worker.name == portfolio::COMPILING);
        outcome.statistics.compile_time += compilers.map(|worker| worker.time).sum::<Duration>();
        if outcome.status == Status::Unsatisfiable {
            outcome.bound = None;
        }
        match ended {
            Ok(()) | Err(Failure::Stopped) => Ok(outcome),
            Err(failure) => Err(failure),
        }
    }
}
