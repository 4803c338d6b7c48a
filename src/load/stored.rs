//! An outcome as text, for another process or a later day. Its solution is checked again when it is read.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Content;
use crate::base::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::model::Values;
use crate::sat::{Assignment, Cost};
use crate::solve::{Bound, Input, Outcome, Solution, Statistics, Status, Target};

/// It stands for the fields, the order of the variables and the way that a problem's checksum is made.
const VERSION: u32 = 1;
const STATUSES: [(Status, &str); 4] = [
    (Status::Optimal, "optimal"),
    (Status::Feasible, "feasible"),
    (Status::Unsatisfiable, "unsatisfiable"),
    (Status::Unknown, "unknown"),
];

#[derive(Deserialize)]
struct Header {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    /// Of the problem's texts, since a proof or a bound cannot be checked.
    checksum: u32,
    status: String,
    complete: bool,
    solution: Option<StoredSolution>,
    /// The index of its objective, or none for the cost, and its value.
    bound: Option<(Option<usize>, Cost)>,
    effort: Statistics,
}

#[derive(Serialize, Deserialize)]
struct StoredSolution {
    /// Of all variables, in the order in which they are declared.
    values: Vec<i64>,
    objectives: Vec<i64>,
    cost: Cost,
}

fn objectives(solution: &Solution) -> &[i64] {
    if let Solution::Model { evaluation, .. } = solution { &evaluation.objectives } else { &[] }
}

impl Content {
    pub(super) fn values(&self, solution: &Solution) -> Values {
        match (self.input(), solution) {
            (_, Solution::Model { values, .. }) => values.clone(),
            (Input::Clauses(wcnf), Solution::Clauses { assignment, .. }) => {
                wcnf.hard().vars().map(|var| assignment.holds(var.positive()).into()).collect()
            }
            (Input::Model(_), Solution::Clauses { .. }) => Values::default(),
        }
    }

    /// `None` unless the values are a solution.
    pub(super) fn checked(&self, values: Values) -> Option<Solution> {
        match self.input() {
            Input::Model(model) if values.len() == model.exprs.variables().count() => {
                let evaluation = model.evaluate(&values).ok().filter(|scored| scored.broken.is_empty())?;
                Some(Solution::Model { values, evaluation })
            }
            Input::Clauses(wcnf) if values.len() == wcnf.variables() => {
                let truths: &[i64] = &values;
                let assignment = Assignment::from_fn(truths.len(), |var| truths[var.index() - 1] != 0);
                Some(Solution::Clauses { cost: wcnf.cost(&assignment)?, assignment })
            }
            _ => None,
        }
    }

    pub(crate) fn stored(&self, outcome: &Outcome, checksum: u32) -> String {
        let solution = |best: &Solution| StoredSolution {
            values: self.values(best).to_vec(),
            objectives: objectives(best).to_vec(),
            cost: best.cost(),
        };
        let index = |target| if let Target::Objective(index) = target { Some(index) } else { None };
        let stored = Stored {
            version: VERSION,
            checksum,
            status: STATUSES
                .iter()
                .filter(|(own, _)| *own == outcome.status)
                .map(|(_, name)| *name)
                .collect(),
            complete: outcome.complete,
            solution: outcome.best.as_deref().map(solution),
            bound: outcome.bound.map(|bound| (index(bound.target), bound.value)),
            effort: outcome.statistics.clone(),
        };
        serde_json::to_string(&stored).expect("plain data with text for keys")
    }

    pub(crate) fn restored(&self, text: &str, checksum: u32) -> Result<Outcome, Diagnostic> {
        let damaged = |error| Diagnostic::error(format!("this is no stored answer: {error}"));
        let Header { version } = serde_json::from_str(text).map_err(damaged)?;
        if version != VERSION {
            let error = Diagnostic::error(format!(
                "this stored answer has version {version}, and only {VERSION} is known"
            ));
            return Err(error.help("a later release of wsimply may open it"));
        }
        let stored: Stored = serde_json::from_str(text).map_err(damaged)?;
        let outcome = if stored.checksum == checksum { self.outcome_of(stored) } else { None };
        outcome.ok_or_else(|| Diagnostic::error("this stored answer is not one of this problem"))
    }

    fn outcome_of(&self, stored: Stored) -> Option<Outcome> {
        let &(status, _) = STATUSES.iter().find(|(_, name)| *name == stored.status)?;
        let mut outcome =
            Outcome { status, complete: stored.complete, statistics: stored.effort, ..Outcome::default() };
        if let Some(solution) = stored.solution {
            outcome.best = Some(Arc::new(self.solution_of(solution)?));
        }
        let count = self.model().map_or(0, |model| model.objectives.len());
        outcome.bound = match stored.bound {
            Some((Some(index), _)) if index >= count => return None,
            bound => bound
                .map(|(index, value)| Bound { target: index.map_or(Target::Cost, Target::Objective), value }),
        };
        (outcome.best.is_some() == matches!(status, Status::Optimal | Status::Feasible)).then_some(outcome)
    }

    fn solution_of(&self, stored: StoredSolution) -> Option<Solution> {
        let values = Values::from(stored.values);
        let solution = self.checked(values.clone()).or_else(|| {
            // It may come from wider ranges than the model's, and was checked there.
            let model = self.model().filter(|_| self.is_narrowed())?;
            (values.len() >= model.exprs.variables().count())
                .then(|| Solution::Model { evaluation: model.showing(&values), values })
        })?;
        (solution.cost() == stored.cost && objectives(&solution) == stored.objectives).then_some(solution)
    }
}
