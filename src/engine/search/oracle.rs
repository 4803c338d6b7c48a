//! What an algorithm needs of a SAT solver, and CaDiCaL in that role.

use super::{Halt, Search, Work};
use crate::sat::{Answer, Lit, Monitor, Sink, Solver};

pub(crate) trait Oracle: Sink {
    /// Solves while taking turns with the other workers. `Unknown` means that the conflicts ran out.
    /// Unlike [`Search::solve`] it draws no conclusion, so it also serves solvers that hold other clauses.
    fn ask(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        search: &mut Search,
    ) -> Result<Answer, Halt>;

    /// The cores among the assumptions that can be had without search, if this solver can tell.
    fn easy_cores(&mut self, _assumptions: &[Lit], _search: &mut Search) -> Result<Vec<Vec<Lit>>, Halt> {
        Ok(Vec::new())
    }

    /// Announces a literal that later calls will use.
    fn keep(&mut self, _lit: Lit) {}
}

/// The effort between two of CaDiCaL's questions whether to stop.
const POLL_WORK: Work = 2000;

/// CaDiCaL does not tell its effort, so it is estimated from what its callbacks show and the instance's size.
struct Meter<'s, 'a> {
    search: &'s mut Search<'a>,
    per_conflict: Work,
    unpaid: Work,
}

impl Monitor for Meter<'_, '_> {
    fn should_stop(&mut self) -> bool {
        self.search.tick(POLL_WORK + std::mem::take(&mut self.unpaid)).is_err()
    }

    fn learnt(&mut self, clause: &[Lit]) {
        self.search.counters.conflicts += 1;
        if self.search.sharing {
            self.search.export(clause);
        }
        self.unpaid += self.per_conflict + 100 * clause.len() as Work;
    }
}

impl Oracle for Solver {
    fn ask(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        search: &mut Search,
    ) -> Result<Answer, Halt> {
        if search.sharing {
            search.import(self);
        }
        let (variables, clauses) = (self.variables(), self.clauses());
        search.counters.variables = search.counters.variables.max(variables);
        search.counters.clauses = search.counters.clauses.max(clauses);
        let per_conflict = 12_000 + 250 * clauses.isqrt() as Work;
        let mut meter = Meter { search, per_conflict, unpaid: 0 };
        let answer = self.solve(assumptions, conflicts, &mut meter);
        let unpaid = meter.unpaid;
        let per_variable = if matches!(answer, Answer::Sat(_)) { 60 } else { 4 };
        search.tick(unpaid + 5000 + (100 * assumptions.len() + per_variable * variables) as Work)?;
        Ok(answer)
    }

    fn keep(&mut self, lit: Lit) {
        self.freeze(lit);
    }
}
