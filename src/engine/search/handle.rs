//! One worker's handle on a run: the formula, the shared bounds, and events.
//!
//! Whatever can end the run returns [`Halt`], so an algorithm is a loop with `?` in it and needs no
//! termination test of its own: it halts when the bounds meet, whoever moved them.

use std::time::Instant;

use super::scheduler::WorkerId;
use super::shared::Shared;
use super::turns::SHORTEST_TURN;
use super::{Cap, Contribution, Counters, Event, Settings, Work};
use crate::base::diagnostic::Failure;
use crate::sat::{Cost, Formula, Lit};

/// The run is over: solved, stopped or failed, and the board knows which. Or this worker has met a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halt;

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
    pub(super) shared: &'a Shared<'a>,
    pub(super) worker: WorkerId,
    pub(super) contribution: Contribution,
    /// Rises when this worker moves a bound, and fades with each turn.
    pub(super) merit: f64,
    pub(super) spent: Work,
    /// The part of the effort that went to checking solutions.
    pub(super) checking: Work,
    /// The effort of all workers, when this one's turn began.
    pub(super) clock: Work,
    pub(super) turn_ends: Work,
    pub(super) turn_began: (Work, Instant),
    pub(super) clauses_read: usize,
    pub(super) cores_read: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(shared: &'a Shared<'a>, worker: WorkerId, share: f64) -> Self {
        Self {
            formula: shared.job.problem,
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
        self.shared.board.state().lower - self.shared.offset
    }

    /// The cost of the best solution; before there is one, a cost above every solution of interest.
    pub(crate) fn upper(&self) -> Cost {
        self.shared.board.state().upper - self.shared.offset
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

    /// Records that no solution cheaper than the upper bound costs less than `bound`.
    pub(crate) fn raise_lower(&mut self, bound: Cost) -> Result<(), Halt> {
        if let Some(bound) = self.shared.board.post_bound(bound.saturating_add(self.shared.offset)) {
            self.contribution.bounds += 1;
            self.merit = 1.0;
            if !self.narrates && self.shared.wants_events() {
                self.shared.tell(Event::Note(match bound - self.shared.offset {
                    _ if self.shared.is_on_values() => {
                        "a worker on the model's values proves a better bound".into()
                    }
                    own => format!("another worker proves that at least {own} is given up"),
                }));
            }
            self.shared.tell_bound(bound);
        }
        self.tick(0)
    }

    /// Records that no solution costs more than `ceiling`.
    pub(crate) fn cap(&mut self, ceiling: Cost) -> Result<(), Halt> {
        self.shared.board.post_ceiling(ceiling.saturating_add(self.shared.offset));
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
            Failure::Input(_) => {
                (self.refusal, self.contribution.left) = (Some(failure), Some("it met a size limit"))
            }
            _ => self.shared.board.fail(failure),
        }
        Halt
    }

    /// Says that a size limit has left no worker with a formula. Unless the others `may_go_on`, that ends the run.
    pub(crate) fn lose_formula(&mut self, may_go_on: bool) {
        let mut state = self.shared.board.state();
        state.has_no_formula = true;
        if let Some(refusal) = self.refusal.clone().or(state.refusal.clone()).filter(|_| !may_go_on) {
            state.failure.get_or_insert(refusal);
            self.shared.board.close();
        }
    }

    /// Leaves the run to the other workers. The reason is for the statistics, and is a short sentence.
    pub(crate) fn leave(&mut self, reason: &'static str) -> Result<(), Halt> {
        self.contribution.left = Some(reason);
        Ok(())
    }

    pub(crate) fn is_traced(&self) -> bool {
        self.narrates && self.shared.wants_events()
    }

    pub(crate) fn event(&self, event: impl FnOnce() -> Event) {
        if self.is_traced() {
            self.shared.tell(event());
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

    /// The counters at the end. Only a member of a team has a name, and a line of its own.
    pub(super) fn retire(mut self, name: Option<&'static str>) -> Counters {
        let time = self.contribution.time + self.turn_began.1.elapsed();
        self.counters.workers.extend(name.map(|name| Contribution { name, time, ..self.contribution }));
        self.counters
    }
}
