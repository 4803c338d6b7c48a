//! The values that a weighted sum can take, so that a bound skips those that it cannot.

use crate::sat::Cost;

/// The most sums that are written down in one call.
const BUDGET: usize = 1 << 20;

/// The least sum of some of `weights` that exceeds `bound`. `None` if there is none, or too many to list.
pub(super) fn least_sum_above(weights: impl IntoIterator<Item = Cost>, bound: Cost) -> Option<Cost> {
    if bound < 0 {
        return Some(0);
    }
    let (mut sums, mut least) = (vec![0], None::<Cost>);
    let mut work = 0;
    for weight in weights {
        let (fitting, beyond) = sums.split_at(sums.partition_point(|&sum| sum + weight <= bound));
        least = least.into_iter().chain(beyond.first().map(|sum| sum + weight)).min();
        if least == Some(bound + 1) {
            break;
        }
        let more: Vec<Cost> = fitting.iter().map(|sum| sum + weight).collect();
        sums.extend(more);
        // Two sorted runs, which the stable sort merges in linear time.
        sums.sort();
        sums.dedup();
        work += sums.len();
        if work > BUDGET {
            return None;
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skips_the_sums_that_cannot_occur() {
        let above = |bound| least_sum_above([5, 5, 3, 3], bound);
        assert_eq!([0, 3, 8, 11, 16].map(above), [Some(3), Some(5), Some(10), Some(13), None]);
    }
}
