//! Listing the solutions of a formula that has been held to its optimum.

use std::sync::Arc;

use super::outcome::Run;
use super::{Solution, Status};
use crate::diagnostic::Failure;
use crate::encode;
use crate::sat::{Answer, Assignment, Formula, Lit, Sink, Solver};
use crate::search::Counters;

/// Reports `first` and then the others. Each comes with the clause that excludes whatever shows the same.
pub(super) fn optima(
    formula: &Formula,
    first: (Arc<Solution>, Vec<Lit>),
    most: Option<u64>,
    run: &Run,
    read: impl Fn(&Assignment) -> Result<(Solution, Vec<Lit>), Failure>,
) -> Result<(), Failure> {
    let (first, mut exclusion) = first;
    run.observer.optimum(&first);
    if most.is_some_and(|most| most <= 1) {
        return Ok(());
    }
    let engine = &run.settings.engine;
    let cnf = encode::to_cnf(formula, &engine.encodings, &engine.limits, run.stop)?;
    let mut solver = Solver::with_clauses(&cnf, engine.seed);
    for _ in 1..most.unwrap_or(u64::MAX) {
        run.stop.check()?;
        solver.add(&exclusion);
        run.count(Counters { sat_calls: 1, ..Counters::default() });
        match solver.solve(&[], None, &mut run.stop.clone()) {
            Answer::Sat(assignment) => {
                let solution;
                (solution, exclusion) = read(&assignment)?;
                run.observer.optimum(&Arc::new(solution));
            }
            Answer::Unsat(_) => {
                run.conclude(Status::Optimal, true);
                break;
            }
            Answer::Unknown => return Err(Failure::Stopped),
        }
    }
    Ok(())
}
