//! The SAT solver of one algorithm, and the care that it needs as the algorithm adds to it.

use crate::base::limits::Limit;
use crate::engine::search::{Halt, Oracle, Search, Verdict};
use crate::sat::{Lit, Sink, Solver};

/// Fewer abandoned clauses than this are not worth losing the learnt ones for. Tests renew on small formulas too.
const TOLERATED_GARBAGE: usize = if cfg!(test) { 1 } else { 1_000_000 };

pub(super) struct Workspace {
    solver: Solver,
    /// How many of the solver's clauses belong to encodings that will not be used again.
    pub(super) garbage: usize,
}

impl Workspace {
    /// Loads the hard part and solves it, which gives the first upper bound or ends the run.
    pub(super) fn new(search: &mut Search) -> Result<Self, Halt> {
        let mut solver = search.solver()?;
        search.first_solution(&mut solver)?;
        Ok(Self { solver, garbage: 0 })
    }

    pub(super) fn clauses(&self) -> usize {
        self.solver.clauses()
    }

    /// Takes the algorithm's clauses.
    pub(super) fn sink<'s>(&'s mut self, search: &'s mut Search) -> impl Sink {
        Watched { solver: &mut self.solver, search }
    }

    /// Announces a literal that later calls will assume.
    pub(super) fn keep(&mut self, lit: Lit) {
        self.solver.keep(lit);
    }

    pub(super) fn solve(&mut self, assumptions: &[Lit], search: &mut Search) -> Result<Verdict, Halt> {
        self.try_solve(assumptions, None, search)?.ok_or(Halt)
    }

    pub(super) fn try_solve(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        search: &mut Search,
    ) -> Result<Option<Verdict>, Halt> {
        // If the run halted while clauses came in, some were dropped.
        search.tick(0)?;
        search.try_solve(&mut self.solver, assumptions, conflicts)
    }

    /// Goes back to the hard part alone if most clauses are garbage. If so, every encoding must be made anew.
    pub(super) fn renew_if_cluttered(&mut self, search: &mut Search) -> Result<bool, Halt> {
        let cluttered = self.garbage > TOLERATED_GARBAGE.max(self.solver.clauses() / 4 * 3);
        if cluttered {
            *self = Self { solver: search.solver()?, garbage: 0 };
        }
        Ok(cluttered)
    }
}

/// Counts the effort of each clause, enforces the limit on clauses, and takes none once the run is over.
struct Watched<'s, 'a> {
    solver: &'s mut Solver,
    search: &'s mut Search<'a>,
}

impl Sink for Watched<'_, '_> {
    fn fresh(&mut self) -> Lit {
        self.solver.fresh()
    }

    fn add(&mut self, clause: &[Lit]) {
        if self.search.tick(200).is_ok() {
            self.solver.add(clause);
            let limits = &self.search.settings.limits;
            if let Err(refusal) = limits.check(Limit::Clauses, self.solver.clauses() as u128, "the algorithm")
            {
                self.search.fail(refusal.into());
            }
        }
    }
}
