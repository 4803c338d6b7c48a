//! Linear rows in, clauses out: the at-most-one, cardinality and pseudo-Boolean encodings.
//!
//! Every encoding here is conditional. While a row's guard is false, its clauses can be satisfied whatever the
//! row's literals are.

mod amo;
mod auto;
mod bounded_sum;
mod card;
mod counters;
mod digits;
mod ladder;
mod names;
mod pb;
mod rows;
mod size;
mod sum;
#[cfg(test)]
mod tests;
mod totalizer;
mod tree;

pub(crate) use bounded_sum::BoundedSum;
pub(crate) use names::{AmoEncoding, CardEncoding, Encodings, PbEncoding};
pub(crate) use rows::{estimate, row, to_cnf};
pub(crate) use totalizer::Totalizer;
