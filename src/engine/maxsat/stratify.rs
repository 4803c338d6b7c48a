//! Stratification: heavy soft constraints first, so that early cores raise the bound by much.
//!
//! The diversity heuristic is from Ansótegui, Bonet, Gabàs and Levy, "Improving SAT-Based Weighted MaxSAT Solvers".

use crate::sat::Cost;

/// A stratum ends once the lighter constraints share each weight with this many on average.
const DIVERSITY: f64 = 1.25;

/// The least weight of the stratum after `current`, or `None` if no weight is below `current`.
pub(super) fn next_stratum(weights: impl IntoIterator<Item = Cost>, current: Cost) -> Option<Cost> {
    let mut lighter: Vec<Cost> =
        weights.into_iter().filter(|&weight| 0 < weight && weight < current).collect();
    lighter.sort_unstable_by(|a, b| b.cmp(a));
    let levels: Vec<&[Cost]> = lighter.chunk_by(|a, b| a == b).collect();
    let (mut count, mut total) = (lighter.len(), lighter.iter().sum::<Cost>());
    for (index, level) in levels.iter().enumerate() {
        let weight = level[0];
        count -= level.len();
        total -= weight * level.len() as Cost;
        let levels_left = levels.len() - index - 1;
        // A weight above all the rest together is a lexicographic level, which is best solved alone.
        let outweighs_the_rest = weight > total;
        let halved = levels.get(index + 1).is_some_and(|next| next[0] * 2 <= levels[0][0]);
        if outweighs_the_rest || halved || count as f64 > DIVERSITY * levels_left as f64 {
            return Some(weight);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_weights_make_a_stratum_each() {
        let weights = [9, 9, 8, 8, 7, 7];
        assert_eq!(
            [Cost::MAX, 9, 8, 7].map(|at| next_stratum(weights, at)),
            [Some(9), Some(8), Some(7), None]
        );
    }

    #[test]
    fn diverse_weights_share_a_stratum() {
        assert_eq!(next_stratum(1..=20, Cost::MAX), Some(11));
    }
}
