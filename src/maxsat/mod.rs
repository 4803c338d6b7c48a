//! The MaxSAT algorithms that have names, one a file.

pub(crate) mod branch_and_bound;
pub(crate) mod oll;
mod stratify;
mod subset_sum;
pub(crate) mod textbook;
pub(crate) mod wpm2;
