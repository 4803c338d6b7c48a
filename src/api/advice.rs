//! What an explanation says beside its conflict: the count behind it, and the bounds that could be moved.

use super::Constraint;
use crate::base::source::Sources;
use crate::explain::{self, Move, Shortfall};
use crate::model::Model;

/// A sum that some constraints need to be larger than others allow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The constraints that push it up.
    pub needs: Vec<Constraint>,
    /// It is proven that they need at least this.
    pub needed: i128,
    /// The constraints that hold it down.
    pub allows: Vec<Constraint>,
    /// It is proven that they allow at most this, which is less.
    pub allowed: i128,
}

impl Count {
    pub(super) fn of(sources: &Sources, model: &Model, shortfall: &Shortfall) -> Self {
        let plain = |ids: &Vec<_>| ids.iter().map(|&id| Constraint::plain(sources, model, id)).collect();
        let [needs, allows] = [&shortfall.needs, &shortfall.allows].map(plain);
        Self { needs, needed: shortfall.needed, allows, allowed: shortfall.allowed }
    }
}

/// New bounds for instances of one statement, with which the model has a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remedy {
    /// All of them are needed.
    pub changes: Vec<MovedBound>,
    /// Whether it is proven that less would not do.
    pub is_least: bool,
}

/// The least and the most that a constraint allows, before and after. A side without a bound is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MovedBound {
    /// The instance.
    pub constraint: Constraint,
    /// As the model has them.
    pub from: (Option<i64>, Option<i64>),
    /// As they would have to be.
    pub to: (Option<i64>, Option<i64>),
}

impl Remedy {
    pub(super) fn of(sources: &Sources, model: &Model, remedy: &explain::Remedy) -> Self {
        let moved = |&Move { id, from, to }| {
            let [from, to] = [from, to].map(|quota| (quota.least(), quota.most()));
            MovedBound { constraint: Constraint::plain(sources, model, id), from, to }
        };
        Self { changes: remedy.changes.iter().map(moved).collect(), is_least: remedy.is_least }
    }
}
