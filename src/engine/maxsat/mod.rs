//! The MaxSAT algorithms that have names, one a file.

pub(crate) mod branch_and_bound;
mod exclusive;
pub(crate) mod oll;
mod promise;
mod shrink;
mod stratify;
mod subset_sum;
pub(crate) mod textbook;
pub(crate) mod wpm2;
