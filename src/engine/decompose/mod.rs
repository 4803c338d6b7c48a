//! Searches that take a model apart, and the bounds that follow from the parts.

pub(super) mod blocks;
pub(super) mod outline;
