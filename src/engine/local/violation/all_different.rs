//! The degree of `AllDifferent`.

use super::Values;
use crate::model::ExprId;

/// The items less their different values.
pub(super) fn clashes(items: &[ExprId], of: Values) -> i64 {
    let mut values: Vec<i64> = items.iter().map(|&item| of(item)).collect();
    values.sort_unstable();
    values.dedup();
    (items.len() - values.len()) as i64
}
