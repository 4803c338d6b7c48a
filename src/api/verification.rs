//! The score of a solution that was made by hand.

use std::fmt;

use flate2::Crc;

use super::{Constraint, Error, Input, Options, Problem, Score, Violation};
use crate::base::stop::Stop;
use crate::report::{self, Style, json, text};

/// Whether values are a solution, and what they cost. It displays as the output of `wsimply verify`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// Whether they lie in their domains, and break no hard constraint.
    pub is_valid: bool,
    /// Why they have no score: one lies outside its domain.
    pub reason: Option<String>,
    /// As they stand, valid or not.
    pub score: Option<Score>,
    /// The hard constraints that they break.
    pub broken: Vec<Constraint>,
    /// The soft constraints that they give up, dearest first.
    pub violated: Vec<Violation>,
    /// How many cells were left out, and then chosen as cheaply as possible.
    pub completed: usize,
    /// As the command line would show them.
    pub warnings: Vec<String>,
    text: String,
    json: String,
}

impl Problem {
    /// Scores a workbook, a sheet, a JSON answer, a JSON object of variables, or `.dzn`.
    pub fn verify(&self, solution: &Input, options: &Options, stop: &Stop) -> Result<Verification, Error> {
        let (sources, model, mut warnings) = (self.sources(), self.model_for("`verify`")?, Vec::new());
        let settings = options.settings().map_err(|failure| self.error(failure))?;
        let completion = options.run(stop, |stop| {
            self.read_beside(&settings, stop, &mut warnings, |loader| {
                let source = solution.data(loader, &mut Crc::new())?;
                loader.completed(&source, &solution.name(), model, &settings)
            })
        })?;
        let scored = text::scored(model, &completion.values);
        let evaluation = scored.as_ref().ok();
        Ok(Verification {
            is_valid: evaluation.is_some_and(|evaluation| evaluation.broken.is_empty()),
            reason: scored.as_ref().err().cloned(),
            score: evaluation.map(|evaluation| Score::of(model, evaluation)),
            broken: Constraint::list(sources, model, evaluation.map_or(&[], |evaluation| &evaluation.broken)),
            violated: Violation::list(
                sources,
                model,
                &evaluation.map(report::dearest_first).unwrap_or_default(),
            ),
            completed: completion.chosen,
            warnings,
            text: text::verdict(sources, model, &scored, Style::Plain),
            json: json::verdict(sources, model, &scored, completion.chosen),
        })
    }
}

impl Verification {
    /// The line that `wsimply verify --json` prints.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
