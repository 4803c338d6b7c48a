//! The degree of `Circuit`.

use super::Values;
use crate::model::ExprId;

/// The nodes that nothing leads to, and the cycles beyond the first.
pub(super) fn defects(successors: &[ExprId], base: i64, of: Values) -> i64 {
    let count = successors.len();
    let node = |&successor: &ExprId| {
        usize::try_from(of(successor).checked_sub(base)?).ok().filter(|&next| next < count)
    };
    let next: Vec<Option<usize>> = successors.iter().map(node).collect();
    let mut is_entered = vec![false; count];
    next.iter().flatten().for_each(|&node| is_entered[node] = true);
    // The node from which each was first reached.
    let (mut origins, mut cycles) = (vec![None; count], 0usize);
    for origin in 0..count {
        let mut at = Some(origin);
        while let Some(node) = at.filter(|&node| origins[node].is_none()) {
            (origins[node], at) = (Some(origin), next[node]);
        }
        cycles += usize::from(
            origins[origin] == Some(origin) && at.is_some_and(|node| origins[node] == Some(origin)),
        );
    }
    (is_entered.iter().filter(|&&is_entered| !is_entered).count() + cycles.saturating_sub(1)) as i64
}
