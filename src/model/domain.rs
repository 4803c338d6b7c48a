//! Sets of integers, as an interval or as a list of intervals.

use smallvec::SmallVec;

/// A non-empty interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bounds {
    pub(crate) min: i64,
    pub(crate) max: i64,
}

impl Bounds {
    pub(crate) const BOOLEAN: Self = Self { min: 0, max: 1 };

    pub(crate) fn fixed(self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    pub(crate) fn is_boolean(self) -> bool {
        self.min >= 0 && self.max <= 1
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn size(self) -> u128 {
        u128::from(self.max.abs_diff(self.min)) + 1
    }
}

/// A finite set of integers. It costs one entry for each run of consecutive values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Domain(Runs);

/// Most sets are one run, and then need no allocation.
type Runs = SmallVec<[Bounds; 1]>;

impl Domain {
    /// Empty if `min > max`.
    pub(crate) fn range(min: i64, max: i64) -> Self {
        if min <= max { Self(Runs::from_buf([Bounds { min, max }])) } else { Self::default() }
    }

    /// The union of inclusive ranges, given in any order.
    pub(crate) fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut ranges: SmallVec<[_; 4]> = ranges.into_iter().filter(|(min, max)| min <= max).collect();
        ranges.sort_unstable();
        let mut runs = Runs::new();
        for (min, max) in ranges {
            match runs.last_mut() {
                Some(last) if min <= last.max.saturating_add(1) => last.max = last.max.max(max),
                _ => runs.push(Bounds { min, max }),
            }
        }
        Self(runs)
    }

    pub(crate) fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The maximal runs, in increasing order.
    pub(crate) fn runs(&self) -> &[Bounds] {
        &self.0
    }

    pub(crate) fn values(&self) -> impl DoubleEndedIterator<Item = i64> {
        self.0.iter().flat_map(|run| run.min..=run.max)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn size(&self) -> u128 {
        self.0.iter().map(|run| run.size()).sum()
    }

    pub(crate) fn bounds(&self) -> Option<Bounds> {
        Some(Bounds { min: self.0.first()?.min, max: self.0.last()?.max })
    }

    pub(crate) fn contains(&self, value: i64) -> bool {
        self.covers(Bounds { min: value, max: value })
    }

    /// Whether every value of `bounds` is in the set.
    pub(crate) fn covers(&self, bounds: Bounds) -> bool {
        let at = self.0.partition_point(|run| run.max < bounds.min);
        self.0.get(at).is_some_and(|run| run.min <= bounds.min && bounds.max <= run.max)
    }

    /// Whether some value of `bounds` is in the set.
    pub(crate) fn meets(&self, bounds: Bounds) -> bool {
        let at = self.0.partition_point(|run| run.max < bounds.min);
        self.0.get(at).is_some_and(|run| run.min <= bounds.max)
    }

    pub(crate) fn within(&self, bounds: Bounds) -> Self {
        self.intersection(&bounds.into())
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let (mut left, mut right, mut runs) = (self.runs(), other.runs(), Runs::new());
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            let common = Bounds { min: a.min.max(b.min), max: a.max.min(b.max) };
            if common.min <= common.max {
                runs.push(common);
            }
            if a.max < b.max { left = &left[1..] } else { right = &right[1..] }
        }
        Self(runs)
    }

    /// Every other 64-bit integer.
    pub(crate) fn complement(&self) -> Self {
        let (mut runs, mut next) = (Runs::new(), Some(i64::MIN));
        for run in &self.0 {
            if let Some(min) = next.filter(|&min| min < run.min) {
                runs.push(Bounds { min, max: run.min - 1 });
            }
            next = run.max.checked_add(1);
        }
        runs.extend(next.map(|min| Bounds { min, max: i64::MAX }));
        Self(runs)
    }
}

impl From<Bounds> for Domain {
    fn from(bounds: Bounds) -> Self {
        Self::range(bounds.min, bounds.max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn set_operations_agree_with_membership() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| Domain::from_values((-6..6).filter(|_| random.bool())));
            for value in (-8..8).chain([i64::MIN, i64::MAX]) {
                assert_eq!(a.intersection(&b).contains(value), a.contains(value) && b.contains(value));
                assert_eq!(a.complement().contains(value), !a.values().any(|member| member == value));
            }
            assert_eq!(a.complement().complement(), a);
        }
    }
}
