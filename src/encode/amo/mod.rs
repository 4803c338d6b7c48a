//! At most one of some literals. All of these encodings are arc-consistent.

mod bitwise;
mod pairwise;
mod product;
mod sequential;

use super::names::AmoEncoding;
use crate::sat::{Lit, Sink};

pub(super) trait AtMostOne {
    /// About how many clauses `inputs` literals take.
    fn clauses(&self, inputs: usize) -> u64;

    /// Makes `guard` imply that at most one of `lits` is true.
    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit]);
}

/// The encoding that `wanted` means for so many literals, and its name.
pub(super) fn select(wanted: AmoEncoding, inputs: usize) -> (&'static str, &'static dyn AtMostOne) {
    let encoding: &dyn AtMostOne = match wanted {
        AmoEncoding::Auto if inputs <= 8 => return select(AmoEncoding::Pairwise, inputs),
        AmoEncoding::Auto if inputs <= 64 => return select(AmoEncoding::Sequential, inputs),
        AmoEncoding::Auto => return select(AmoEncoding::Product, inputs),
        AmoEncoding::Pairwise => &pairwise::Pairwise,
        AmoEncoding::Sequential => &sequential::Sequential,
        AmoEncoding::Bitwise => &bitwise::Bitwise,
        AmoEncoding::Product => &product::Product,
    };
    (wanted.name(), encoding)
}
