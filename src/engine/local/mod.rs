//! Local search on the model's own decisions.

pub(super) mod anneal;
pub(super) mod link;
mod moves;
pub(super) mod network;
pub(super) mod repair;
mod violation;
