//! Starts workers on a job, and gathers their result.

use std::sync::{Arc, OnceLock};

use super::board::{Board, State};
use super::scheduler::{Scheduler, WorkerId};
use super::shared::{Shared, dearest};
use super::{Contribution, Counters, Halt, Job, Outcome, Point, Problem, Search, Translation, Work};
use crate::base::diagnostic::Failure;
use crate::sat::{Cost, Formula, Lit};

type Routine<'a> = Box<dyn FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a>;

/// An algorithm to run. It returns `Ok` to retire and leave the run to the others.
pub(crate) struct Worker<'a> {
    /// Or else why it stays out.
    routine: Result<Routine<'a>, &'static str>,
    share: f64,
    delay: Work,
    /// Set for the members of a team, which exchange short clauses.
    name: Option<&'static str>,
}

impl<'a> Worker<'a> {
    pub(crate) fn new(routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a) -> Self {
        Self { routine: Ok(Box::new(routine)), share: 1.0, delay: 0, name: None }
    }

    /// One that is only named in the statistics, with the reason why it does not run.
    pub(crate) fn absent(name: &'static str, reason: &'static str) -> Self {
        Self { routine: Err(reason), share: 0.0, delay: 0, name: Some(name) }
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
pub(crate) fn race_together(teams: Vec<(&Job, Vec<Worker>)>) -> Result<Vec<Outcome>, Failure> {
    race_all(
        teams,
        |job, board, scheduler| Shared::on_formula(job, board, scheduler),
        |state| state.assignment.take(),
    )
}

/// The same for models. Their workers have no formula, but one of them may [`hand_over`] to a team that has.
pub(crate) fn race_on_models<P: Problem<Solution = Point, Hint = i64>>(
    teams: Vec<(&Job<P>, Vec<Worker>)>,
) -> Result<Vec<Outcome<Point>>, Failure> {
    race_all(
        teams,
        |job, board, scheduler| Shared::on_model(job, board, scheduler),
        |state| state.point.take(),
    )
}

/// Takes the best solution off a board.
type Best<S> = fn(&mut State) -> Option<(Arc<S>, Cost)>;

fn race_all<P: Problem>(
    teams: Vec<(&Job<P>, Vec<Worker>)>,
    share: for<'s> fn(&Job<'s, P>, &'s Board, &'s Scheduler) -> Shared<'s>,
    best: Best<P::Solution>,
) -> Result<Vec<Outcome<P::Solution>>, Failure> {
    let scheduler = Scheduler::new(teams.first().map_or(1, |(job, _)| job.settings.threads));
    let boards: Vec<Board> = teams.iter().map(|(job, _)| Board::new(job)).collect();
    let (all, workers): (Vec<Shared>, Vec<_>) = teams
        .into_iter()
        .zip(&boards)
        .map(|((job, workers), board)| (share(job, board, &scheduler), workers))
        .unzip();
    run(&all, workers, None);
    all.iter().map(|shared| outcome(shared, best)).collect()
}

/// Gives a worker's place to a team on the formula that it has compiled, and returns when they have all ended.
/// An assignment that costs more than `ceiling` is no solution, although the formula allows it.
pub(crate) fn hand_over(
    search: &mut Search,
    formula: &Formula,
    ceiling: Option<Cost>,
    hint: &[Lit],
    translation: &dyn Translation,
    workers: Vec<Worker>,
) -> Result<(), Halt> {
    let (Shared { job, board, scheduler, judge, .. }, offset) = (search.shared, formula.objective.offset);
    search.raise_lower(offset)?;
    search.cap((offset + dearest(formula)).min(ceiling.unwrap_or(Cost::MAX)))?;
    let cutoff = job.cutoff.into_iter().chain(ceiling.map(|ceiling| ceiling + 1)).min();
    let job = Job { problem: formula, floor: 0, cutoff: cutoff.map(|cutoff| cutoff - offset), hint, ..*job };
    let (judge, translation) = (*judge, Some(translation));
    let shared = Shared { job, board, scheduler, offset, judge, translation, cnf: OnceLock::new() };
    search.contribution.time += search.turn_began.1.elapsed();
    run(&[shared], vec![workers], Some(search.worker));
    search.turn_began.1 = std::time::Instant::now();
    if search.shared.is_over() { Err(Halt) } else { Ok(()) }
}

/// Runs each team's workers to their end, the first of all on this thread.
fn run(all: &[Shared], teams: Vec<Vec<Worker>>, parent: Option<WorkerId>) {
    let (Some(Shared { scheduler, .. }), mut members) = (all.first(), Vec::new()) else { return };
    for (shared, workers) in all.iter().zip(teams) {
        for Worker { routine, share, delay, name } in workers {
            match routine {
                // No thread is started for a worker whose first turn would come too late.
                Ok(_) if shared.job.budget.is_some_and(|budget| delay >= budget) => {}
                Ok(routine) => members.push((delay, (shared, routine, share, name))),
                Err(reason) => {
                    let absent =
                        name.map(|name| Contribution { name, left: Some(reason), ..Default::default() });
                    shared
                        .board
                        .state()
                        .counters
                        .absorb(Counters { workers: Vec::from_iter(absent), ..Default::default() });
                }
            }
        }
    }
    let ids = scheduler.enrol(members.iter().map(|member| member.0), parent);
    let work =
        |id: WorkerId, (shared, routine, share, name): (&Shared, Routine, f64, Option<&'static str>)| {
            let _seat = Seat(shared, id);
            scheduler.await_seat(id);
            let mut search = Search::new(shared, id, share);
            search.sharing = name.is_some();
            // Two accounts of one search at once would read as nonsense.
            search.narrates = name.is_none() || id == ids[0];
            let ended = search.tick(0).and_then(|()| routine(&mut search));
            if let Some(refusal) = search.refusal.take() {
                shared.board.state().refusal.get_or_insert(refusal);
            } else if ended.is_err() {
                let is_hopeless = shared.job.cutoff.is_none() && !search.has_solution();
                let ends_all = is_hopeless || shared.board.state().failure.is_some();
                all.iter().filter(|_| ends_all).chain([shared]).for_each(|shared| shared.board.close());
            }
            shared.board.state().counters.absorb(search.retire(name));
        };
    std::thread::scope(|scope| {
        let mut members = ids.iter().copied().zip(members.into_iter().map(|member| member.1));
        let first = members.next();
        for (id, member) in members {
            let thread =
                std::thread::Builder::new().name(member.3.unwrap_or("worker").into()).stack_size(4 << 20);
            // Where the system grants no more threads, the run does without this helper.
            if thread.spawn_scoped(scope, move || work(id, member)).is_err() {
                scheduler.leave(id);
            }
        }
        first.into_iter().for_each(|(id, member)| work(id, member));
    });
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
    let (scheduler, board) = (Scheduler::new(1), Board::new(job));
    let shared = Shared::on_formula(job, &board, &scheduler);
    let mut search = Search::new(&shared, WorkerId::default(), 1.0);
    search.host = Some(&mut host);
    let _ended = search.tick(0).and_then(|()| routine(&mut search));
    search.end_turn();
    let refusal = search.refusal.take();
    let counters = search.retire(None);
    shared.board.state().refusal = refusal;
    outcome(&shared, |state| state.assignment.take()).map(|outcome| Outcome { counters, ..outcome })
}

fn outcome<S>(shared: &Shared, best: Best<S>) -> Result<Outcome<S>, Failure> {
    let board = &shared.board;
    let mut state = board.state();
    let is_in_vain = state.has_no_formula && state.point.is_none() && state.lower < state.upper;
    let all_retired = !shared.is_over() || is_in_vain;
    match state.failure.take().or_else(|| state.refusal.take().filter(|_| all_retired)) {
        None | Some(Failure::Stopped) => Ok(Outcome {
            best: best(&mut state).filter(|_| board.improvements() > 0),
            complete: state.lower >= state.upper,
            counters: std::mem::take(&mut state.counters),
        }),
        Some(failure) => Err(failure),
    }
}
