//! Listing the solutions of a formula that has been held to its optimum.

use std::sync::Arc;

use super::outcome::Run;
use super::{Solution, Status};
use crate::base::diagnostic::Failure;
use crate::engine::portfolio;
use crate::engine::search::{Counters, Job};
use crate::sat::{Assignment, Formula, Lit};

/// Reports `first` and then the others. Each comes with the clause that excludes whatever shows the same.
pub(super) fn optima(
    formula: &Formula,
    first: (Arc<Solution>, Vec<Lit>),
    most: Option<u64>,
    run: &Run,
    read: impl Fn(&Assignment) -> Result<(Solution, Vec<Lit>), Failure>,
) -> Result<(), Failure> {
    let (first, exclusion) = first;
    run.observer.optimum(&first);
    if most.is_some_and(|most| most <= 1) {
        return Ok(());
    }
    let mut left = most.map_or(u64::MAX, |most| most - 1);
    let outcome =
        portfolio::list(&Job::new(formula, &run.settings.engine, run.stop), exclusion, |assignment| {
            let (solution, exclusion) = read(assignment)?;
            run.observer.optimum(&Arc::new(solution));
            left -= 1;
            Ok((left > 0).then_some(exclusion))
        })?;
    run.count(Counters { sat_calls: outcome.counters.sat_calls, ..Counters::default() });
    if outcome.complete {
        run.conclude(Status::Optimal, true);
    }
    if outcome.complete || left == 0 { Ok(()) } else { Err(Failure::Stopped) }
}
