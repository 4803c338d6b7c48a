//! Local search on the model's own decisions.

pub(super) mod anneal;
pub(super) mod link;
pub(super) mod network;
