//! Lists the solutions of a formula, with whichever of the two solvers is getting on.

use super::team::may_keep_rows;
use crate::base::diagnostic::Failure;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Halt, Job, Oracle, Outcome, Search, Work, alone};
use crate::sat::{Answer, Assignment, Lit, Sink, Solver};

/// The conflicts of one turn.
const STINT: u32 = 2000;
/// The effort that the solver on rows gets for each solution before CaDiCaL has a turn. It is the quicker for each call.
const HEAD_START: Work = 200_000_000;

/// Each solver, and the clauses that CaDiCaL is still to get.
struct Solvers {
    on_rows: Option<Cdcl>,
    cadical: Option<Solver>,
    exclusions: Vec<Vec<Lit>>,
    /// The effort that each has spent in vain. The one that answers starts afresh.
    efforts: [Work; 2],
}

impl Solvers {
    fn exclude(&mut self, clause: Vec<Lit>) {
        self.on_rows.iter_mut().for_each(|solver| solver.add(&clause));
        self.exclusions.push(clause);
    }

    fn ask_cadical(&mut self, search: &mut Search) -> Result<Answer, Halt> {
        let solver = match &mut self.cadical {
            Some(solver) => solver,
            None => self.cadical.insert(search.solver()?),
        };
        self.exclusions.drain(..).for_each(|clause| solver.add(&clause));
        solver.ask(&[], Some(STINT), search)
    }

    fn next(&mut self, search: &mut Search) -> Result<Option<Assignment>, Halt> {
        search.counters.sat_calls += 1;
        loop {
            let began = search.spent();
            let (answer, at) = match &mut self.on_rows {
                Some(solver) if self.efforts[0] <= self.efforts[1] => {
                    (solver.ask(&[], Some(STINT), search), 0)
                }
                _ => (self.ask_cadical(search), 1),
            };
            match answer {
                // The rows are too large as clauses.
                Err(Halt) if self.on_rows.is_some() && search.refusal.take().is_some() => {
                    self.efforts[1] = Work::MAX
                }
                Ok(Answer::Unknown) => self.efforts[at] += search.spent() - began,
                Ok(Answer::Sat(found)) => {
                    self.efforts[at] = 0;
                    return Ok(Some(found));
                }
                ended => return ended.map(|_| None),
            }
        }
    }
}

/// Finds the solutions that satisfy `first`. For each, `found` gives a further clause, or `None` if no more are wanted.
/// The outcome is complete if none is left.
pub(crate) fn list(
    job: &Job,
    first: Vec<Lit>,
    mut found: impl FnMut(&Assignment) -> Result<Option<Vec<Lit>>, Failure>,
) -> Result<Outcome, Failure> {
    let mut failure = None;
    let routine = |search: &mut Search| {
        let on_rows = may_keep_rows(job).then(|| Cdcl::new(job.problem, search)).transpose()?;
        let mut solvers =
            Solvers { on_rows, cadical: None, exclusions: Vec::new(), efforts: [0, HEAD_START] };
        let mut exclusion = Some(first);
        while let Some(clause) = exclusion {
            solvers.exclude(clause);
            let Some(solution) = solvers.next(search)? else { return Err(search.exhausted()) };
            exclusion = found(&solution).map_err(|own| failure = Some(own)).unwrap_or(None);
        }
        Ok(())
    };
    let outcome = alone(job, routine, |_, _| Ok(()));
    failure.map_or(outcome, Err)
}
