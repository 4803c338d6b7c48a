//! Why a wish was given up.

use std::fmt;
use std::time::Instant;

use super::{Change, Constraint, Error, Options, Problem, Score, Violation};
use crate::base::stop::Stop;
use crate::explain;
use crate::report::{Explainer, Style};

/// What stands between a wish and the best solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Nothing: the best solution has it already.
    Granted,
    /// It can be granted, in place of other things.
    Trade,
    /// Hard constraints rule it out.
    Forbidden,
    /// The model has no solution at all.
    Unsatisfiable,
    /// The search was stopped before there was anything to say.
    Unknown,
}

/// What it would take to grant a wish. It displays as the output of `wsimply explain --why`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Why {
    /// It tells which of the other fields are filled.
    pub verdict: Verdict,
    /// Whether no stop cut the search short.
    pub is_proven: bool,
    /// Of the best solution, or of [`Options::start`].
    pub best: Option<Score>,
    /// In a trade: of the best solution that grants the wish.
    pub enforced: Option<Score>,
    /// In a trade: what is charged more, and by how much, dearest first.
    pub given_up: Vec<Violation>,
    /// In a trade: what is charged less, the wish included.
    pub regained: Vec<Violation>,
    /// In a trade: what moves.
    pub changes: Vec<Change>,
    /// In a trade: a dearer way to grant the wish that moves less, if there is one.
    pub nearest: Option<(Score, Vec<Change>)>,
    /// The hard constraints that forbid it. There are none if the variables' domains do.
    pub conflict: Vec<Constraint>,
    /// As the command line would show them.
    pub warnings: Vec<String>,
    text: String,
    json: String,
}

impl Problem {
    /// Prices the soft constraints of this label, such as `early`, `wish[Dev, Sat]` or `wish[Dev, _]`.
    pub fn why(&self, label: &str, options: &Options, stop: &Stop) -> Result<Why, Error> {
        let (sources, model) = (self.sources(), self.model_for("`why`")?);
        let (began, mut warnings) = (Instant::now(), Vec::new());
        let found = options.run(stop, |stop| {
            let settings = self.started(options, stop, &mut warnings)?;
            let left = options.time_limit.map(|limit| limit.saturating_sub(began.elapsed()));
            explain::why(model, label, &settings, left, stop).map_err(|failure| self.error(failure))
        })?;
        let explainer = Explainer { sources, model, style: Style::Plain };
        let (text, json) = (explainer.why(label, &found), explainer.why_json(&found));
        let bare = |verdict, is_proven| {
            let (best, enforced, given_up, regained, changes, nearest, conflict) = Default::default();
            Why {
                verdict,
                is_proven,
                best,
                enforced,
                given_up,
                regained,
                changes,
                nearest,
                conflict,
                warnings,
                text,
                json,
            }
        };
        Ok(match found.verdict {
            explain::Verdict::Unsatisfiable => bare(Verdict::Unsatisfiable, true),
            explain::Verdict::Unknown => bare(Verdict::Unknown, false),
            explain::Verdict::Granted { best, optimal } => {
                Why { best: Some(Score::of(model, &best)), ..bare(Verdict::Granted, optimal) }
            }
            explain::Verdict::Forbidden(culprits) => Why {
                conflict: Constraint::list(sources, model, &culprits.constraints),
                ..bare(Verdict::Forbidden, culprits.minimal)
            },
            explain::Verdict::Trade(trade) => Why {
                best: Some(Score::of(model, &trade.best)),
                enforced: Some(Score::of(model, &trade.enforced)),
                given_up: Violation::list(sources, model, &trade.given_up),
                regained: Violation::list(sources, model, &trade.regained),
                changes: Change::list(model, trade.changes),
                nearest: trade
                    .nearest
                    .map(|(score, changes)| (Score::of(model, &score), Change::list(model, changes))),
                ..bare(Verdict::Trade, trade.optimal)
            },
        })
    }
}

impl Why {
    /// The line that `wsimply explain --why LABEL --json` prints.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
