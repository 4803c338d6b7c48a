//! The search loop: assumptions, restarts, and the hook for a guide.

use super::{Cdcl, Reason};
use crate::engine::search::{Halt, Oracle, Search};
use crate::sat::{Answer, Assignment, Lit};

pub(crate) enum Advice {
    /// These true literals cannot all hold.
    Conflict(Vec<Lit>),
    /// The guide has made literals true.
    Propagate,
    Branch(Lit),
    /// The solver's own heuristic decides.
    Pass,
}

/// Looks at each node once propagation has ended.
pub(crate) trait Guide {
    /// Whether the search restarts as a SAT solver does, or only to forget clauses.
    const RESTARTS: bool;

    fn advise(&mut self, solver: &mut Cdcl, search: &mut Search) -> Result<Advice, Halt>;
}

impl Guide for () {
    const RESTARTS: bool = true;

    #[inline]
    fn advise(&mut self, _: &mut Cdcl, _: &mut Search) -> Result<Advice, Halt> {
        Ok(Advice::Pass)
    }
}

/// When to restart (on a run of poor clauses, as in Glucose) and when to forget.
#[derive(Default)]
pub(super) struct Pace {
    conflicts: u64,
    last_restart: u64,
    last_reduction: u64,
    reductions: u64,
    recent_glue: f64,
    usual_glue: f64,
}

impl Pace {
    fn note(&mut self, glue: usize) {
        self.conflicts += 1;
        for (average, window) in [(&mut self.recent_glue, 32), (&mut self.usual_glue, 10_000)] {
            *average += (glue as f64 - *average) / self.conflicts.min(window) as f64;
        }
    }

    fn wants_restart(&self) -> bool {
        let since = self.conflicts - self.last_restart;
        (since >= 30 && self.recent_glue > 1.1 * self.usual_glue) || since >= 1000
    }

    fn wants_reduction(&self) -> bool {
        self.conflicts - self.last_reduction >= 1500 + 100 * self.reductions
    }
}

impl Cdcl {
    pub(crate) fn solve<G: Guide>(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        guide: &mut G,
        search: &mut Search,
    ) -> Result<Answer, Halt> {
        let shared = self.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
        self.backtrack(shared);
        let last_conflict =
            conflicts.map_or(u64::MAX, |conflicts| self.pace.conflicts + u64::from(conflicts));
        self.work += 200 + assumptions.len() as u64;
        loop {
            search.tick(self.take_work())?;
            if self.is_refuted {
                return Ok(Answer::Unsat(Vec::new()));
            }
            if !self.propagate() {
                self.resolve(search);
                continue;
            }
            if self.level() == 0 {
                self.tidy(search);
            }
            if self.pace.conflicts > last_conflict {
                return Ok(Answer::Unknown);
            }
            if self.pace.wants_reduction() || (G::RESTARTS && self.pace.wants_restart()) {
                self.pace.last_restart = self.pace.conflicts;
                self.backtrack(if self.pace.wants_reduction() { 0 } else { self.assumed.len() });
                continue;
            }
            if let Some(&assumption) = assumptions.get(self.level()) {
                if self.is_false(assumption) {
                    return Ok(Answer::Unsat([self.blame(Some(!assumption)), vec![assumption]].concat()));
                }
                self.assumed.push(assumption);
                self.decide(assumption);
                continue;
            }
            match guide.advise(self, search)? {
                Advice::Conflict(causes) => {
                    self.conflict = causes;
                    self.resolve(search);
                }
                Advice::Propagate => {}
                Advice::Branch(lit) => self.decide(lit),
                Advice::Pass => match self.next_decision() {
                    Some(lit) => self.decide(lit),
                    None => {
                        return Ok(Answer::Sat(Assignment::from_fn(self.variables(), |var| {
                            self.is_true(var.positive())
                        })));
                    }
                },
            }
        }
    }

    fn decide(&mut self, lit: Lit) {
        self.work += 20;
        self.open_level();
        if !self.is_true(lit) {
            self.assign(lit, Reason::Decision);
        }
    }

    fn resolve(&mut self, search: &mut Search) {
        search.counters.conflicts += 1;
        self.work += 500;
        match self.learn() {
            Some(glue) => self.pace.note(glue),
            None => self.is_refuted = true,
        }
    }

    /// Tells the other workers what has become certain. It is at the root.
    pub(crate) fn export_units(&mut self, search: &mut Search) {
        if search.sharing {
            self.trail[self.exported..].iter().for_each(|&unit| search.export(&[unit]));
            self.exported = self.trail.len();
        }
    }

    /// At the root, once propagation has ended.
    fn tidy(&mut self, search: &mut Search) {
        self.export_units(search);
        if self.pace.wants_reduction() {
            self.reduce();
            self.sweep_numbers();
            self.pace.last_reduction = self.pace.conflicts;
            self.pace.reductions += 1;
        }
    }
}

impl Oracle for Cdcl {
    fn ask(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        search: &mut Search,
    ) -> Result<Answer, Halt> {
        search.counters.variables = search.counters.variables.max(self.variables());
        search.counters.clauses = search.counters.clauses.max(search.formula.clauses.len());
        self.solve(assumptions, conflicts, &mut (), search)
    }

    fn easy_cores(&mut self, assumptions: &[Lit], search: &mut Search) -> Result<Vec<Vec<Lit>>, Halt> {
        let cores = self.propagated_cores(assumptions);
        search.tick(self.take_work()).map(|()| cores)
    }
}
