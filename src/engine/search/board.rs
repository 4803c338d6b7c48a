//! What the workers of one run share: both bounds, the best solution, short clauses and cores.
//!
//! Whatever is posted must hold in every optimal solution that is cheaper than the upper bound.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::scheduler::WorkerId;
use super::{Job, Point, Problem};
use crate::base::diagnostic::Failure;
use crate::sat::{Assignment, Cost, Lit};

/// What the workers of one name spent and found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contribution {
    pub(crate) name: &'static str,
    /// Spent on a core.
    pub(crate) time: Duration,
    /// The solutions that were the best so far.
    pub(crate) solutions: u64,
    /// The times that it raised the lower bound.
    pub(crate) bounds: u64,
    /// Why it left before the end, or never joined.
    pub(crate) left: Option<&'static str>,
}

/// Stored answers hold these fields by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Counters {
    pub(crate) sat_calls: u64,
    pub(crate) conflicts: u64,
    pub(crate) cores: u64,
    pub(crate) nodes: u64,
    /// The size of the largest SAT instance, with all that its algorithm added.
    pub(crate) variables: usize,
    pub(crate) clauses: usize,
    #[serde(skip)]
    pub(crate) workers: Vec<Contribution>,
}

impl Counters {
    pub(crate) fn absorb(&mut self, other: Self) {
        self.sat_calls += other.sat_calls;
        self.conflicts += other.conflicts;
        self.cores += other.cores;
        self.nodes += other.nodes;
        self.variables = self.variables.max(other.variables);
        self.clauses = self.clauses.max(other.clauses);
        for worker in other.workers {
            match self.workers.iter_mut().find(|known| known.name == worker.name) {
                Some(known) => {
                    known.left = if worker.time > known.time { worker.left } else { known.left };
                    known.time += worker.time;
                    known.solutions += worker.solutions;
                    known.bounds += worker.bounds;
                }
                None => self.workers.push(worker),
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) lower: Cost,
    /// Only cheaper solutions are of interest.
    pub(crate) upper: Cost,
    /// The best solution as a model's values, and the best that is known as an assignment, with their costs.
    pub(crate) point: Option<(Arc<Point>, Cost)>,
    pub(crate) assignment: Option<(Arc<Assignment>, Cost)>,
    /// The cost of the last point that a worker set out to turn into an assignment.
    pub(crate) translated: Option<Cost>,
    /// Clauses of one or two literals, with their senders; a unit is padded with false.
    pub(crate) clauses: Vec<(WorkerId, [Lit; 2])>,
    /// Sets of soft literals of which one is true, with their senders.
    pub(crate) cores: Vec<(WorkerId, Vec<Lit>)>,
    /// Positive literals with their values in the relaxation. They are advice, and need not hold in anything.
    pub(crate) leanings: Arc<[(Lit, f32)]>,
    pub(crate) counters: Counters,
    pub(crate) failure: Option<Failure>,
    /// The first size limit that retired a worker. It is the run's failure if no other worker could go on.
    pub(crate) refusal: Option<Failure>,
    /// That limit has left no worker with a formula.
    pub(crate) has_no_formula: bool,
}

/// Above every cost, with room to subtract any other.
const UNBOUNDED: Cost = Cost::MAX / 2;

pub(crate) struct Board {
    state: Mutex<State>,
    closed: AtomicBool,
    /// Counts the changes of the upper bound, so that hot loops can notice one without the lock.
    improvements: AtomicU64,
}

impl Board {
    pub(crate) fn new<P: Problem>(job: &Job<P>) -> Self {
        let (lower, upper) = (job.floor, job.cutoff.unwrap_or(UNBOUNDED));
        Self {
            state: Mutex::new(State { lower: lower.min(upper), upper, ..State::default() }),
            closed: AtomicBool::new(lower >= upper),
            improvements: AtomicU64::new(0),
        }
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn close(&self) {
        self.closed.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    pub(crate) fn fail(&self, failure: Failure) {
        self.state().failure.get_or_insert(failure);
        self.close();
    }

    pub(crate) fn improvements(&self) -> u64 {
        self.improvements.load(Ordering::Relaxed)
    }

    /// Whether the solution is the best so far.
    pub(crate) fn post_solution(
        &self,
        assignment: Option<&Assignment>,
        point: Option<Point>,
        cost: Cost,
    ) -> bool {
        let mut state = self.state();
        if cost >= state.upper {
            return false;
        }
        if cost < state.lower {
            let fault = format!("a solution of cost {cost} lies below the proven bound {}", state.lower);
            state.failure.get_or_insert(Failure::Internal(fault));
        }
        state.upper = cost;
        state.point = point.map(|point| (Arc::new(point), cost));
        if let Some(assignment) = assignment {
            (state.assignment, state.translated) = (Some((Arc::new(assignment.clone()), cost)), Some(cost));
        }
        self.improvements.fetch_add(1, Ordering::Relaxed);
        if state.lower >= cost {
            self.close();
        }
        true
    }

    /// Records that no solution costs more.
    pub(crate) fn post_ceiling(&self, ceiling: Cost) {
        let mut state = self.state();
        state.upper = state.upper.min(ceiling.saturating_add(1));
        state.lower = state.lower.min(state.upper);
        if state.lower == state.upper {
            self.close();
        }
    }

    /// The new lower bound, if it rose.
    pub(crate) fn post_bound(&self, bound: Cost) -> Option<Cost> {
        let mut state = self.state();
        let bound = bound.min(state.upper);
        if bound == state.upper {
            self.close();
        }
        (bound > state.lower).then(|| {
            state.lower = bound;
            bound
        })
    }
}
