//! How results name the constraints of a model.

use crate::base::source::Sources;
use crate::model::{ConstraintId, Model};

/// One instance of a constraint of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// As it is written in the model: `pre[3]`.
    pub label: Option<String>,
    /// The line of its statement, counted from 1.
    pub line: usize,
    /// The values of the loops that it stands in: `n = 2, d = 5`.
    pub loops: Option<String>,
    /// In a `.wsy` model, its formula with the constants filled in. A count and a remedy leave it out.
    pub text: Option<String>,
}

impl Constraint {
    pub(super) fn plain(sources: &Sources, model: &Model, id: ConstraintId) -> Self {
        let origin = &model.constraints[id].origin;
        let [label, loops] = [&origin.label, &origin.loops].map(|text| text.as_deref().map(str::to_owned));
        Self { label, line: sources.line(origin.span), loops, text: None }
    }

    pub(super) fn list(sources: &Sources, model: &Model, ids: &[ConstraintId]) -> Vec<Self> {
        let in_words = |&id: &ConstraintId| Self {
            text: model.sentence(sources, id, None).map(|sentence| sentence.text),
            ..Self::plain(sources, model, id)
        };
        ids.iter().map(in_words).collect()
    }
}

/// A soft constraint of a model that a solution gives up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// As it is written in the model: `pre[3]`.
    pub label: Option<String>,
    /// The line of its statement, counted from 1.
    pub line: usize,
    /// The values of the loops that it stands in: `n = 2, d = 5`.
    pub loops: Option<String>,
    /// What it adds to the cost.
    pub charge: i64,
}

impl Violation {
    pub(super) fn list(sources: &Sources, model: &Model, charges: &[(ConstraintId, i64)]) -> Vec<Self> {
        let violation = |&(id, charge): &(ConstraintId, i64)| {
            let Constraint { label, line, loops, .. } = Constraint::plain(sources, model, id);
            Self { label, line, loops, charge }
        };
        charges.iter().map(violation).collect()
    }
}
