//! Why a model has no solution.

use std::fmt;

use super::problem::shown;
use super::{Constraint, Count, Error, Options, Problem, Remedy};
use crate::base::stop::Stop;
use crate::explain::{self, Culprits};
use crate::report::{Explainer, Style};

/// Which hard constraints conflict, and which to drop. It displays as the output of `wsimply explain`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// Whether the hard constraints can all hold. `None` if the search was stopped before that was known.
    pub is_satisfiable: Option<bool>,
    /// Hard constraints that cannot all hold, in the model's order.
    pub conflict: Vec<Constraint>,
    /// Whether it is proven that without any one of them, the rest can.
    pub conflict_is_minimal: bool,
    /// The count behind the conflict, if one was found.
    pub count: Option<Count>,
    /// Ways to a solution by moving bounds. Each is enough by itself.
    pub remedies: Vec<Remedy>,
    /// Without these, the model has a solution. Empty after an early stop.
    pub drop: Vec<Constraint>,
    /// Whether it is proven that no fewer will do.
    pub drop_is_smallest: bool,
    /// As the command line would show them.
    pub warnings: Vec<String>,
    text: String,
    json: String,
}

impl Problem {
    /// Looks for a conflict among a model's hard constraints. A stop gives what is known so far.
    pub fn explain(&self, options: &Options, stop: &Stop) -> Result<Explanation, Error> {
        let (sources, model, mut warnings) = (self.sources(), self.model_for("`explain`")?, Vec::new());
        let found = options.run(stop, |stop| {
            self.content().explain(&options.settings()?, options.time_limit, &|_| {}, stop, &mut warnings)
        });
        let found = found.map_err(|failure| self.error(failure))?;
        let (is_satisfiable, diagnosis) = match &found {
            explain::Explanation::Satisfiable => (Some(true), None),
            explain::Explanation::Unknown => (None, None),
            explain::Explanation::Unsatisfiable(diagnosis) => (Some(false), Some(diagnosis)),
        };
        let conflict = diagnosis.map(|diagnosis| &diagnosis.conflict);
        let drop = diagnosis.and_then(|diagnosis| diagnosis.drop.as_ref());
        let shortfall = diagnosis.and_then(|diagnosis| diagnosis.shortfall.as_ref());
        let remedies = diagnosis.iter().flat_map(|diagnosis| &diagnosis.remedies);
        let list =
            |culprits: &Culprits| (Constraint::list(sources, model, &culprits.constraints), culprits.minimal);
        let [(conflict, conflict_is_minimal), (drop, drop_is_smallest)] =
            [conflict, drop].map(|culprits| culprits.map(list).unwrap_or_default());
        let explainer = Explainer { sources, model, style: Style::Plain };
        Ok(Explanation {
            is_satisfiable,
            conflict,
            conflict_is_minimal,
            count: shortfall.map(|shortfall| Count::of(sources, model, shortfall)),
            remedies: remedies.map(|remedy| Remedy::of(sources, model, remedy)).collect(),
            drop,
            drop_is_smallest,
            warnings: shown(sources, &warnings),
            text: explainer.explanation(&found),
            json: explainer.explanation_json(&found),
        })
    }
}

impl Explanation {
    /// The line that `wsimply explain --json` prints.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
