//! Better solutions, with no proof. No other part of the engine reads the presolved model.

pub(crate) mod anneal;
pub(crate) mod descent;
pub(crate) mod lns;
pub(crate) mod local_search;
pub(crate) mod proposer;
