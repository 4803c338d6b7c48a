//! A worker's calls of a SAT solver.

use super::{Halt, Oracle, Search, Settings};
use crate::encode;
use crate::sat::{Answer, Assignment, Clauses, Lit, Sink, Soft, Solver};

pub(crate) enum Verdict {
    Sat(Assignment),
    /// The assumptions that cannot all hold, as they were assumed. There is at least one.
    Core(Vec<Lit>),
}

impl<'a> Search<'a> {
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
        if self.incumbent()?.is_some() && self.shared.translation.is_some() {
            return Ok(());
        }
        let hint = self.hint();
        if hint.is_empty() || !matches!(self.try_solve(oracle, hint, Some(1000))?, Some(Verdict::Sat(_))) {
            self.solve(oracle, &[])?;
        }
        Ok(())
    }
}
