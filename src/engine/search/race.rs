//! Starts workers on a job, and gathers their result.

use super::handle::Shared;
use super::scheduler::{Scheduler, WorkerId};
use super::{Counters, Halt, Job, Outcome, Search, Work};
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::sat::Cost;

type Routine<'a> = Box<dyn FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a>;

/// An algorithm to run. It returns `Ok` to retire and leave the run to the others.
pub(crate) struct Worker<'a> {
    routine: Routine<'a>,
    share: f64,
    delay: Work,
    /// Set for the members of a team, which exchange short clauses.
    name: Option<&'static str>,
}

impl<'a> Worker<'a> {
    pub(crate) fn new(routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a) -> Self {
        Self { routine: Box::new(routine), share: 1.0, delay: 0, name: None }
    }

    /// As a member of a team, with a claim on the cores and the effort that the others get before it starts.
    pub(crate) fn in_team(self, name: &'static str, share: f64, delay: Work) -> Self {
        Self { share, delay, name: Some(name), ..self }
    }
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

/// Runs the workers until the bounds meet.
pub(crate) fn race(job: &Job, workers: Vec<Worker>) -> Result<Outcome, Failure> {
    race_together(vec![(job, workers)]).map(|mut outcomes| outcomes.swap_remove(0))
}

/// Runs several jobs on one set of cores. If one has no solution at all, or fails, they all end.
pub(crate) fn race_together(mut teams: Vec<(&Job, Vec<Worker>)>) -> Result<Vec<Outcome>, Failure> {
    for (job, workers) in &mut teams {
        // No thread is started for a worker whose first turn would come too late.
        workers.retain(|worker| job.budget.is_none_or(|budget| worker.delay < budget));
    }
    let delays: Vec<Work> =
        teams.iter().flat_map(|(_, workers)| workers).map(|worker| worker.delay).collect();
    let scheduler = Scheduler::new(teams.first().map_or(1, |(job, _)| job.settings.threads), &delays);
    let boards: Vec<Shared> = teams.iter().map(|(job, _)| Shared::new(job, &scheduler)).collect();
    let work = |id: WorkerId, shared: &Shared, worker: Worker| {
        let _seat = Seat(shared, id);
        scheduler.await_seat(id);
        let mut search = Search::new(shared, id, worker.share);
        search.sharing = worker.name.is_some();
        // Two accounts of one search at once would read as nonsense.
        search.narrates = worker.name.is_none() || id.index() == 0;
        let ended = search.tick(0).and_then(|()| (worker.routine)(&mut search));
        if let Some(refusal) = search.refusal.take() {
            shared.board.state().refusal.get_or_insert(refusal);
        } else if ended.is_err() {
            let is_hopeless = shared.job.cutoff.is_none() && search.best().is_none();
            let ends_all = is_hopeless || shared.board.state().failure.is_some();
            boards.iter().filter(|_| ends_all).chain([shared]).for_each(|shared| shared.board.close());
        }
        shared.board.state().counters.absorb(search.retire(worker.name));
    };
    std::thread::scope(|scope| {
        let members = boards
            .iter()
            .zip(teams)
            .flat_map(|(shared, (_, workers))| workers.into_iter().map(move |worker| (shared, worker)));
        let mut members = members.enumerate().map(|(index, member)| (WorkerId::new(index), member));
        let first = members.next();
        for (id, (shared, worker)) in members {
            let thread =
                std::thread::Builder::new().name(worker.name.unwrap_or("worker").into()).stack_size(4 << 20);
            // Where the system grants no more threads, the run does without this helper.
            if thread.spawn_scoped(scope, move || work(id, shared, worker)).is_err() {
                scheduler.leave(id);
            }
        }
        first.into_iter().for_each(|(id, (shared, worker))| work(id, shared, worker));
    });
    boards.iter().map(outcome).collect()
}

/// Runs one algorithm on a job of its own, within the turns of `outer`. `follow` is told its lower bound now and then.
pub(crate) fn nested(
    job: &Job,
    routine: impl FnOnce(&mut Search) -> Result<(), Halt>,
    outer: &mut Search,
    mut follow: impl FnMut(Cost, &mut Search) -> Result<(), Halt>,
) -> Result<Outcome, Halt> {
    let outcome = alone(job, routine, |work, lower| follow(lower, outer).and_then(|()| outer.tick(work)));
    outer.tick(0)?;
    let outcome = outcome.map_err(|failure| outer.fail(failure))?;
    outer.counters.absorb(Counters { cores: 0, ..outcome.counters.clone() });
    Ok(outcome)
}

/// Runs one algorithm on this thread. `host` is told its effort and its lower bound now and then, and may end it.
pub(crate) fn alone(
    job: &Job,
    routine: impl FnOnce(&mut Search) -> Result<(), Halt>,
    mut host: impl FnMut(Work, Cost) -> Result<(), Halt>,
) -> Result<Outcome, Failure> {
    let scheduler = Scheduler::new(1, &[]);
    let shared = Shared::new(job, &scheduler);
    let mut search = Search::new(&shared, WorkerId::default(), 1.0);
    search.host = Some(&mut host);
    let _ended = search.tick(0).and_then(|()| routine(&mut search));
    search.end_turn();
    let refusal = search.refusal.take();
    let counters = search.retire(None);
    shared.board.state().refusal = refusal;
    outcome(&shared).map(|outcome| Outcome { counters, ..outcome })
}

fn outcome(shared: &Shared) -> Result<Outcome, Failure> {
    let board = &shared.board;
    let mut state = board.state();
    let all_retired = !shared.is_over();
    match state.failure.take().or_else(|| state.refusal.take().filter(|_| all_retired)) {
        None | Some(Failure::Stopped) => Ok(Outcome {
            best: state.best.take().filter(|_| board.improvements() > 0).map(|best| (best, state.upper)),
            complete: state.lower >= state.upper,
            counters: std::mem::take(&mut state.counters),
        }),
        Some(failure) => Err(failure),
    }
}
