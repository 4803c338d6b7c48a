//! One worker's handle on a run: the formula, the shared bounds, SAT calls, events and turns.
//!
//! Whatever can end the run returns [`Halt`], so an algorithm is a loop with `?` in it and needs no
//! termination test of its own: it halts when the bounds meet, whoever moved them.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::board::Board;
use super::scheduler::{Scheduler, WorkerId};
use super::{Cap, Contribution, Counters, Event, Goal, Job, Oracle, Settings, Work};
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::encode;
use crate::sat::{Answer, Assignment, Clauses, Cost, Formula, Lit, Sink, Soft, Solver};

/// The run is over: solved, stopped or failed, and the board knows which. Or this worker has met a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halt;

pub(crate) enum Verdict {
    Sat(Assignment),
    /// The assumptions that cannot all hold, as they were assumed. There is at least one.
    Core(Vec<Lit>),
}

pub(crate) struct Shared<'a> {
    pub(crate) job: &'a Job<'a>,
    pub(crate) board: Board,
    pub(crate) scheduler: &'a Scheduler,
    cnf: OnceLock<Result<Clauses, Failure>>,
}

impl<'a> Shared<'a> {
    pub(crate) fn new(job: &'a Job<'a>, scheduler: &'a Scheduler) -> Self {
        let dearest: Cost =
            job.formula.objective.terms.iter().map(|term| term.most(&job.formula.chains)).sum();
        let board = Board::new(job.floor, job.cutoff.unwrap_or(Cost::MAX).min(dearest + 1));
        Self { job, board, scheduler, cnf: OnceLock::new() }
    }

    #[inline]
    pub(crate) fn is_over(&self) -> bool {
        self.board.is_closed() || self.job.stop.is_stopped()
    }
}

/// The effort that a listener takes to check one solution.
pub(crate) fn checking_work(formula: &Formula) -> Work {
    (40 * formula.clauses.variables() + 5 * formula.clauses.literals()) as Work
}

/// The effort without a gain that halves the freshness of a search that has just begun.
const PATIENCE: f64 = 3e8;
/// Another search is better off finding its own core than taking a longer one.
const LONGEST_SHARED_CORE: usize = 16;
const SHORTEST_TURN: Work = 2_000_000;
const LONGEST_TURN: Work = 30_000_000;

/// Takes a nested search's effort and its lower bound.
pub(super) type Host<'a> = &'a mut dyn FnMut(Work, Cost) -> Result<(), Halt>;

pub(crate) struct Search<'a> {
    pub(crate) formula: &'a Formula,
    pub(crate) settings: &'a Settings,
    pub(crate) counters: Counters,
    /// This worker's claim on the cores, beside the others'.
    pub(crate) share: f64,
    /// Whether this worker's SAT calls export short learnt clauses, and import those of the others.
    pub(crate) sharing: bool,
    /// Whether this worker's events are passed on.
    pub(crate) narrates: bool,
    /// The size limit that this worker has met, after which it only halts.
    pub(crate) refusal: Option<Failure>,
    /// If it runs within another search, whose turns it uses.
    pub(super) host: Option<Host<'a>>,
    shared: &'a Shared<'a>,
    worker: WorkerId,
    contribution: Contribution,
    /// Rises when this worker moves a bound, and fades with each turn.
    merit: f64,
    spent: Work,
    /// The part of the effort that went to checking solutions.
    checking: Work,
    /// The effort of all workers, when this one's turn began.
    clock: Work,
    turn_ends: Work,
    turn_began: (Work, Instant),
    clauses_read: usize,
    cores_read: usize,
}

impl<'a> Search<'a> {
    pub(crate) fn new(shared: &'a Shared<'a>, worker: WorkerId, share: f64) -> Self {
        Self {
            formula: shared.job.formula,
            settings: shared.job.settings,
            counters: Counters::default(),
            share,
            sharing: false,
            narrates: true,
            refusal: None,
            host: None,
            shared,
            worker,
            contribution: Contribution::default(),
            merit: 0.0,
            clock: 0,
            spent: 0,
            checking: 0,
            turn_ends: SHORTEST_TURN,
            turn_began: (0, Instant::now()),
            clauses_read: 0,
            cores_read: 0,
        }
    }

    pub(crate) fn lower(&self) -> Cost {
        self.shared.board.state().lower
    }

    /// The cost of the best solution; before there is one, a cost above every solution of interest.
    pub(crate) fn upper(&self) -> Cost {
        self.shared.board.state().upper
    }

    /// It may cost more by the formula than [`Search::upper`] says, see [`super::Listener::solution`].
    pub(crate) fn best(&self) -> Option<Arc<Assignment>> {
        self.shared.board.state().best.clone()
    }

    /// Changes whenever the upper bound does, and is cheap to ask.
    pub(crate) fn improvements(&self) -> u64 {
        self.shared.board.improvements()
    }

    pub(crate) fn stop(&self) -> &'a crate::base::stop::Stop {
        self.shared.job.stop
    }

    /// Literals that describe a known solution, as far as the formula still allows it.
    pub(crate) fn hint(&self) -> &'a [Lit] {
        self.shared.job.hint
    }

    /// Records an assignment that satisfies the formula.
    pub(crate) fn offer(&mut self, assignment: &Assignment) -> Result<(), Halt> {
        debug_assert!(self.formula.is_satisfied_by(assignment));
        let cost = self.formula.cost(assignment);
        if self.shared.job.cutoff.is_none_or(|cutoff| cost < cutoff) {
            // One that seems no better may yet be, by the listener's count, but that gets only a tenth of the effort.
            if cost >= self.upper() && 10 * self.checking > self.spent {
                return self.tick(5 * self.formula.objective.terms.len() as Work);
            }
            let work = checking_work(self.formula);
            self.checking += work;
            self.spent += work;
            let checked = self.shared.job.listener.solution(assignment, cost);
            let cost = checked.map_err(|failure| self.fail(failure))?;
            if self.shared.board.post_solution(assignment, cost) {
                self.contribution.solutions += 1;
                self.merit = 1.0;
            }
            if self.shared.job.goal == Goal::AnySolution {
                self.shared.board.close();
            }
        } else if self.shared.job.cutoff == Some(cost) {
            // No gain, but the helpers that start from a solution can start from this one.
            self.shared.board.state().best.get_or_insert_with(|| Arc::new(assignment.clone()));
        }
        self.tick(5 * self.formula.objective.terms.len() as Work)
    }

    /// Records that no solution cheaper than the upper bound costs less than `bound`.
    pub(crate) fn raise_lower(&mut self, bound: Cost) -> Result<(), Halt> {
        if let Some(bound) = self.shared.board.post_bound(bound) {
            self.contribution.bounds += 1;
            self.merit = 1.0;
            let listener = self.shared.job.listener;
            if !self.narrates && listener.wants_events() {
                listener
                    .event(Event::Note(format!("another worker proves that at least {bound} is given up")));
            }
            listener.lower_bound(bound);
        }
        self.tick(0)
    }

    /// Records that no solution is cheaper than the upper bound.
    pub(crate) fn exhausted(&mut self) -> Halt {
        let _closed = self.raise_lower(Cost::MAX);
        Halt
    }

    /// The same, where the hard clauses and what was hardened contradict each other.
    pub(crate) fn contradicted(&mut self) -> Halt {
        self.event(|| Event::Exhausted("the hard constraints have no solution"));
        self.exhausted()
    }

    /// A size limit retires this worker, since another may need less. Any other failure ends the run.
    pub(crate) fn fail(&mut self, failure: Failure) -> Halt {
        match failure {
            Failure::Input(_) => self.refusal = Some(failure),
            _ => self.shared.board.fail(failure),
        }
        Halt
    }

    pub(crate) fn is_traced(&self) -> bool {
        self.narrates && self.shared.job.listener.wants_events()
    }

    pub(crate) fn event(&self, event: impl FnOnce() -> Event) {
        if self.is_traced() {
            self.shared.job.listener.event(event());
        }
    }

    pub(crate) fn note(&self, words: std::fmt::Arguments) {
        self.event(|| Event::Note(words.to_string()));
    }

    /// Counts and reports a core: one of the literals must be true, or one of the caps exceeded.
    pub(crate) fn report_core(
        &mut self,
        lits: impl IntoIterator<Item = Lit>,
        caps: impl IntoIterator<Item = Cap>,
        weight: Cost,
    ) {
        self.counters.cores += 1;
        self.event(|| Event::Core {
            lits: lits.into_iter().collect(),
            caps: caps.into_iter().collect(),
            weight,
        });
    }

    /// How many of this worker's solutions were the best so far.
    pub(crate) fn solutions(&self) -> u64 {
        self.contribution.solutions
    }

    /// The effort that this worker has counted so far.
    pub(crate) fn spent(&self) -> Work {
        self.spent
    }

    /// The factor on the share of a tree search that has covered this part of its tree, by when it would end.
    pub(crate) fn outlook(&self, progress: f64) -> f64 {
        let spent = self.spent as f64;
        let horizon = 2e9 + 2.0 * spent;
        if spent < 1e8 { 1.0 } else { (3.0 * (horizon * progress / spent).sqrt()).clamp(0.1, 6.0) }
    }

    /// From 1 toward 0 as a search for better solutions goes on without one, since then only the proof may be left.
    pub(crate) fn freshness(&self, last_gain: Work) -> f64 {
        (last_gain as f64 + PATIENCE) / (self.spent as f64 + PATIENCE)
    }

    /// Counts effort, and lets other workers run when the turn is over. Every long loop calls it.
    #[inline]
    pub(crate) fn tick(&mut self, work: Work) -> Result<(), Halt> {
        self.spent += work;
        if self.spent >= self.turn_ends {
            self.end_turn();
        }
        if self.shared.is_over() || self.refusal.is_some() { Err(Halt) } else { Ok(()) }
    }

    pub(super) fn end_turn(&mut self) {
        let (counted, lower) = (self.spent - self.turn_began.0, self.lower());
        if let Some(host) = &mut self.host {
            if host(counted, lower).is_err()
                || self.shared.job.budget.is_some_and(|budget| self.spent >= budget)
            {
                self.shared.board.close();
            }
            (self.turn_began.0, self.turn_ends) = (self.spent, self.spent + SHORTEST_TURN);
            return;
        }
        let timed = self.turn_began.1.elapsed();
        self.contribution.time += timed;
        let effort = if self.settings.threads > 1 { timed.as_nanos() as Work } else { counted };
        let total = self.shared.scheduler.take_turns(self.worker, effort, self.share * (1.0 + self.merit));
        if self.shared.job.budget.is_some_and(|budget| total >= budget) {
            self.shared.board.close();
        }
        self.merit *= 0.8;
        self.clock = total;
        self.turn_ends = self.spent + (total / 20).clamp(SHORTEST_TURN, LONGEST_TURN);
        self.turn_began = (self.spent, Instant::now());
    }

    /// This worker's effort so far, in the units of [`Search::time_left`].
    pub(crate) fn time_used(&self) -> Work {
        let timed = || (self.contribution.time + self.turn_began.1.elapsed()).as_nanos() as Work;
        if self.settings.threads > 1 { timed() } else { self.spent }
    }

    /// What is left of the time limit, if there is one. With one thread it goes by counted effort, so that a run
    /// repeats. That can take twice as long as it counts, so only half the limit is planned for.
    pub(crate) fn time_left(&self) -> Option<Work> {
        let (began, limit) = self.stop().time_limit()?;
        let limit = Work::try_from(limit.as_nanos()).unwrap_or(Work::MAX);
        if self.settings.threads > 1 {
            Some(limit.saturating_sub(began.elapsed().as_nanos() as Work))
        } else {
            (limit / 2).checked_sub(self.clock + self.spent - self.turn_began.0)
        }
    }

    /// The counters at the end. Only a member of a team has a name, and a line of its own.
    pub(super) fn retire(mut self, name: Option<&'static str>) -> Counters {
        let time = self.contribution.time + self.turn_began.1.elapsed();
        self.counters.workers.extend(name.map(|name| Contribution { name, time, ..self.contribution }));
        self.counters
    }

    /// Passes a clause of at most two literals to the other workers, if it is over the formula's variables.
    pub(crate) fn export(&mut self, clause: &[Lit]) {
        let padded = match *clause {
            [a] => [a, Lit::FALSE],
            [a, b] => [a, b],
            _ => return,
        };
        if padded.iter().all(|lit| lit.var().index() <= self.formula.clauses.variables()) {
            self.shared.board.state().clauses.push((self.worker, padded));
        }
    }

    /// Adds the clauses exported since this worker last asked.
    pub(crate) fn import(&mut self, sink: &mut impl Sink) {
        let mut news = self.shared.board.state().clauses[self.clauses_read..].to_vec();
        self.clauses_read += news.len();
        news.retain(|(from, _)| *from != self.worker);
        news.iter().for_each(|(_, clause)| sink.add(clause));
        if !news.is_empty() {
            self.event(|| Event::Shared {
                clauses: news.iter().map(|(_, clause)| clause.to_vec()).collect(),
            });
        }
    }

    /// Passes a short core to the other workers, if it is over the formula's variables.
    pub(crate) fn export_core(&mut self, lits: &[Lit]) {
        let is_known = |lit: &Lit| lit.var().index() <= self.formula.clauses.variables();
        if self.sharing && lits.len() <= LONGEST_SHARED_CORE && lits.iter().all(is_known) {
            self.shared.board.state().cores.push((self.worker, lits.to_vec()));
        }
    }

    /// The next core that another worker has exported.
    pub(crate) fn import_core(&mut self) -> Option<Vec<Lit>> {
        let state = self.shared.board.state();
        let mut news = state.cores[self.cores_read..].iter().inspect(|_| self.cores_read += 1);
        news.find(|(from, _)| *from != self.worker).map(|(_, lits)| lits.clone())
    }

    pub(crate) fn post_leanings(&mut self, leanings: Vec<(Lit, f32)>) {
        self.shared.board.state().leanings = leanings.into();
    }

    /// Positive literals with their values in the relaxation. Empty until that has been solved.
    pub(crate) fn leanings(&self) -> Arc<[(Lit, f32)]> {
        self.shared.board.state().leanings.clone()
    }

    /// The formula's clauses together with the encodings of its rows.
    pub(crate) fn cnf(&mut self) -> Result<&'a Clauses, Halt> {
        if self.formula.rows.is_empty() {
            return Ok(&self.formula.clauses);
        }
        let (Settings { encodings, limits, .. }, shared) = (self.settings, self.shared);
        let cnf = shared.cnf.get_or_init(|| encode::to_cnf(self.formula, encodings, limits, shared.job.stop));
        cnf.as_ref().map_err(|failure| self.fail(failure.clone()))
    }

    /// A CaDiCaL that holds the hard part of the formula, and leans toward keeping the soft constraints.
    pub(crate) fn solver(&mut self) -> Result<Solver, Halt> {
        let cnf = self.cnf()?;
        let mut solver = Solver::new(cnf.variables(), self.settings.seed);
        for clause in cnf.iter() {
            solver.add(clause);
            self.tick(200)?;
        }
        self.formula.softs().iter().for_each(|soft| solver.freeze(soft.lit));
        Ok(solver)
    }

    pub(crate) fn softs(&self) -> Vec<Soft> {
        super::softs::merged_softs(self.formula)
    }

    /// One SAT call. A solution is offered; a refutation that needs no assumption ends the run.
    pub(crate) fn solve(&mut self, oracle: &mut impl Oracle, assumptions: &[Lit]) -> Result<Verdict, Halt> {
        self.try_solve(oracle, assumptions, None)?.ok_or(Halt)
    }

    /// Like [`Search::solve`], but gives up after so many conflicts.
    pub(crate) fn try_solve(
        &mut self,
        oracle: &mut impl Oracle,
        assumptions: &[Lit],
        conflicts: Option<u32>,
    ) -> Result<Option<Verdict>, Halt> {
        self.counters.sat_calls += 1;
        match oracle.ask(assumptions, conflicts, self)? {
            Answer::Sat(assignment) => self.offer(&assignment).map(|()| Some(Verdict::Sat(assignment))),
            Answer::Unsat(core) if core.is_empty() => Err(self.contradicted()),
            Answer::Unsat(core) => Ok(Some(Verdict::Core(core))),
            Answer::Unknown => Ok(None),
        }
    }

    /// Solves the hard part alone, starting from the hint. Most algorithms begin so.
    pub(crate) fn first_solution(&mut self, oracle: &mut impl Oracle) -> Result<(), Halt> {
        let hint = self.hint();
        if hint.is_empty() || !matches!(self.try_solve(oracle, hint, Some(1000))?, Some(Verdict::Sat(_))) {
            self.solve(oracle, &[])?;
        }
        Ok(())
    }
}
