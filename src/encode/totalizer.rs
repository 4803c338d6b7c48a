//! The incremental totalizer (Bailleux and Boufkhad; Martins, Joshi, Manquinho and Lynce), for core-guided search.

use super::counters::{CounterId, Counters};
use crate::sat::{Assignment, Lit, Sink};

/// Counts true literals. It has no clauses until a bound is asked for, and then only those behind that bound.
#[derive(Clone, Debug)]
pub(crate) struct Totalizer {
    counters: Counters,
    root: CounterId,
}

impl Totalizer {
    pub(crate) fn new(inputs: &[Lit]) -> Self {
        let mut counters = Counters::default();
        let leaves: Vec<_> = inputs.iter().map(|&input| counters.sorted(vec![input])).collect();
        let root = counters.total(&leaves);
        Self { counters, root }
    }

    /// The most that it can count.
    pub(crate) fn len(&self) -> usize {
        self.counters.most(self.root)
    }

    /// A literal that is forced true when more than `k` inputs are. The same `k` gives the same literal.
    pub(crate) fn exceeds(&mut self, sink: &mut impl Sink, k: usize) -> Lit {
        self.counters.reaches(sink, self.root, k.saturating_add(1))
    }

    pub(crate) fn count(&self, assignment: &Assignment) -> usize {
        self.counters.value(self.root, assignment)
    }

    /// From now on it counts only the true inputs beyond the first `floor`.
    pub(crate) fn discount(&mut self, floor: usize) {
        self.root = self.counters.excess(self.root, floor);
    }

    /// Counts the inputs of `other` too, keeping what both have built. Earlier literals keep their old meaning.
    pub(crate) fn merge(&mut self, mut other: Self) {
        if self.counters.len() < other.counters.len() {
            std::mem::swap(self, &mut other);
        }
        let adopted = self.counters.adopt(other.counters, other.root);
        self.root = self.counters.add(self.root, adopted);
    }
}
