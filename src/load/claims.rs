//! What may be claimed of a file whose model is narrower than it.

use std::sync::Arc;
use std::time::Duration;

use super::Content;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::stop::Stop;
use crate::explain::{self, Culprits, Explanation};
use crate::flatzinc::Claim;
use crate::solve::{Outcome, Settings, Solution, Status};

impl Content {
    /// The outcome that shows one of the optima that a search is listing.
    pub(crate) fn optimum(&self, known: Outcome, solution: &Arc<Solution>, stop: &Stop) -> Outcome {
        let mut outcome =
            Outcome { status: Status::Optimal, complete: false, best: Some(solution.clone()), ..known };
        if let Self::FlatZinc { problem, narrowed: true } = self {
            outcome.bound = None;
            if let Solution::Model { evaluation, .. } = &**solution
                && let Some(&value) = evaluation.objectives.first()
                && !problem.proves(Claim::Optimal(value), stop)
            {
                outcome.status = Status::Feasible;
            }
        }
        outcome
    }

    /// A conflict counts only if inference alone shows that the file has no solution.
    pub(crate) fn explain(
        &self,
        settings: &Settings,
        time_limit: Option<Duration>,
        narrowed: &dyn Fn(&Culprits),
        stop: &Stop,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Explanation, Failure> {
        let explanation =
            explain::explain(self.model_for("`explain`")?, settings, time_limit, narrowed, stop)?;
        let (Self::FlatZinc { problem, narrowed: true }, Explanation::Unsatisfiable(_)) =
            (self, &explanation)
        else {
            return Ok(explanation);
        };
        let message =
            "a conflict was found, but it may rest on assumed ranges, or on floats as they were rounded";
        warnings.push(
            Diagnostic::warning(message)
                .help("give unbounded variables bounds, or widen the ranges with --int-range"),
        );
        Ok(if problem.proves(Claim::Unsatisfiable, stop) { explanation } else { Explanation::Unknown })
    }
}
