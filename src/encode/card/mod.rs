//! At most k of some literals.
//!
//! The totalizer, the modulo totalizer, the BDD and the parallel counter are pseudo-Boolean encodings with every
//! weight 1, so they are written once, in [`super::pb`].

pub(super) mod cardinality_network;
pub(super) mod comparators;
pub(super) mod pairwise_network;
pub(super) mod sequential_counter;
pub(super) mod sorting_network;

use crate::sat::{Lit, Sink};

pub(super) trait Cardinality {
    /// About how many clauses it takes.
    fn clauses(&self, inputs: usize, k: usize) -> u64;

    /// Makes `guard` imply that at most `k` of `lits` are true, where `0 < k < lits.len()`.
    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit], k: usize);
}
