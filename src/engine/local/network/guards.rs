//! Finds the conjunctions that test one number for many values under one condition: `room[e] = r And slot[e] = t`.
//!
//! They become tests of one gate, which is the number while the condition holds. A change then reaches two of them,
//! and not all.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::ids::IdVec;
use crate::model::{ExprId, Exprs, Node};

/// The fewest tests for which such a gate pays.
const FEWEST_TESTS: u32 = 3;
const LONGEST_CONJUNCTION: usize = 4;

/// A number, and the rest of a conjunction that tests it.
pub(super) type Guarded = (ExprId, SmallVec<[ExprId; 3]>);

pub(super) struct Guards(FxHashMap<Guarded, u32>);

/// The number and the value that an expression says it has.
fn equality(exprs: &Exprs, expr: ExprId) -> Option<(ExprId, i64)> {
    match *exprs.node(expr) {
        Node::In(number, ref set) => Some((number, set.bounds()?.fixed()?)),
        // The greatest value is written as none of the others.
        Node::Not(inner) if let Node::In(number, set) = exprs.node(inner) => {
            Some((*number, set.complement().within(exprs.bounds(*number)).bounds()?.fixed()?))
        }
        _ => None,
    }
}

/// Each way to read an expression as a test under a condition.
fn readings(exprs: &Exprs, expr: ExprId) -> impl Iterator<Item = (Guarded, i64)> {
    let items = match exprs.node(expr) {
        Node::And(items) if items.len() <= LONGEST_CONJUNCTION => &items[..],
        _ => &[],
    };
    items.iter().filter_map(move |&item| {
        let (number, value) = equality(exprs, item).filter(|_| exprs.fixed(item).is_none())?;
        Some(((number, items.iter().copied().filter(|&other| other != item).collect()), value))
    })
}

impl Guards {
    pub(super) fn find(exprs: &Exprs, uses: &IdVec<ExprId, u32>) -> Self {
        let mut counts = FxHashMap::default();
        for expr in exprs.ids().filter(|&expr| uses[expr] > 0 && exprs.fixed(expr).is_none()) {
            readings(exprs, expr).for_each(|(guarded, _)| *counts.entry(guarded).or_default() += 1);
        }
        counts.retain(|_, count| *count >= FEWEST_TESTS);
        Self(counts)
    }

    /// The reading that most conjunctions share, with the value that this one tests for.
    pub(super) fn reading(&self, exprs: &Exprs, expr: ExprId) -> Option<(Guarded, i64)> {
        let shared = readings(exprs, expr).filter_map(|reading| Some((*self.0.get(&reading.0)?, reading)));
        shared.max_by_key(|pair| pair.0).map(|pair| pair.1)
    }
}
