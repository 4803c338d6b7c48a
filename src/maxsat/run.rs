//! Starts the workers of the chosen algorithm, and gathers their result.

use std::sync::{Arc, OnceLock};

use super::board::{Board, Counters};
use super::scheduler::{Scheduler, Work, WorkerId};
use super::search::{Halt, Search, Shared};
use super::{Algorithm, Listener, Settings, branch_and_bound, oll, portfolio, textbook, wpm2};
use crate::diagnostic::Failure;
use crate::ids::Id;
use crate::sat::{Assignment, Cost, Formula, Lit};
use crate::stop::Stop;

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
}

impl<'a> Job<'a> {
    pub(crate) fn new(formula: &'a Formula, settings: &'a Settings, stop: &'a Stop) -> Self {
        Self { formula, settings, listener: &(), stop, floor: 0, cutoff: None, hint: &[], budget: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) best: Option<(Arc<Assignment>, Cost)>,
    pub(crate) lower: Cost,
    /// Nothing is cheaper than the best solution; without one, nothing is cheaper than the cutoff.
    pub(crate) complete: bool,
    pub(crate) counters: Counters,
}

type Routine<'a> = Box<dyn FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a>;

/// An algorithm to run. It returns `Ok` to retire and leave the run to the others.
pub(super) struct Worker<'a> {
    routine: Routine<'a>,
    share: f64,
    delay: Work,
    /// Set for the members of a team, which exchange short clauses.
    name: Option<&'static str>,
}

impl<'a> Worker<'a> {
    pub(super) fn new(routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a) -> Self {
        Self { routine: Box::new(routine), share: 1.0, delay: 0, name: None }
    }

    /// As a member of a team, with a claim on the cores and the effort that the others get before it starts.
    pub(super) fn in_team(self, name: &'static str, share: f64, delay: Work) -> Self {
        Self { share, delay, name: Some(name), ..self }
    }
}

pub(crate) fn optimise(job: &Job) -> Result<Outcome, Failure> {
    let workers = match job.settings.algorithm {
        Algorithm::Auto => portfolio::workers(job.formula, job.settings),
        Algorithm::Oll => vec![Worker::new(oll::on_cadical)],
        Algorithm::BranchAndBound => vec![Worker::new(branch_and_bound::run)],
        Algorithm::Wpm2 | Algorithm::Pm2 => vec![Worker::new(wpm2::run)],
        other => textbook::workers(other),
    };
    race(job, workers)
}

/// Gives up the seat however the worker ends, and ends the run if it panics.
struct Seat<'s, 'a>(&'s Shared<'a>, WorkerId);

impl Drop for Seat<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.board.close();
        }
        self.0.scheduler.leave(self.1);
    }
}

/// Runs the workers until the bounds meet, the first of them on this thread.
pub(super) fn race(job: &Job, workers: Vec<Worker>) -> Result<Outcome, Failure> {
    let dearest: Cost = job.formula.objective.terms.iter().map(|term| term.most(&job.formula.chains)).sum();
    let delays: Vec<_> = workers.iter().map(|worker| worker.delay).collect();
    let shared = Shared {
        job,
        board: Board::new(job.floor, job.cutoff.unwrap_or(Cost::MAX).min(dearest + 1)),
        scheduler: Scheduler::new(job.settings.threads, &delays),
        cnf: OnceLock::new(),
    };
    let work = |id: WorkerId, worker: Worker| {
        let _seat = Seat(&shared, id);
        shared.scheduler.await_seat(id);
        let mut search = Search::new(&shared, id, worker.share);
        search.sharing = worker.name.is_some();
        search.name = worker.name.unwrap_or("");
        // Two accounts of one search at once would read as nonsense.
        search.narrates = worker.name.is_none() || id.index() == 0;
        if search.tick(0).and_then(|()| (worker.routine)(&mut search)).is_err() {
            shared.board.close();
        }
        if std::env::var("DBG").is_ok() {
            eprintln!(
                "DBG {:9} work {:6} ms, real {:6} ms share {:.2} {:?}",
                search.name,
                search.spent() / 1000000,
                (search.real + search.turn_began.1.elapsed()).as_millis(),
                search.share,
                search.counters
            );
        } // TEMP
        shared.board.state().counters.absorb(search.counters);
    };
    std::thread::scope(|scope| {
        let mut workers =
            workers.into_iter().enumerate().map(|(index, worker)| (WorkerId::new(index), worker));
        let first = workers.next();
        for (id, worker) in workers {
            // Where the system grants no more threads, the run does without this helper.
            if std::thread::Builder::new()
                .name(worker.name.unwrap_or("worker").into())
                .stack_size(8 << 20)
                .spawn_scoped(scope, move || work(id, worker))
                .is_err()
            {
                shared.scheduler.leave(id);
            }
        }
        first.into_iter().for_each(|(id, worker)| work(id, worker));
    });
    let mut state = shared.board.state();
    match state.failure.take() {
        None | Some(Failure::Stopped) => Ok(Outcome {
            best: state.best.take().map(|best| (best, state.upper)),
            lower: state.lower,
            complete: state.lower >= state.upper,
            counters: state.counters,
        }),
        Some(failure) => Err(failure),
    }
}
