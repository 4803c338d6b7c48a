//! Searches for better solutions. No other part of the engine reads the presolved model, so the bounds that rest on the
//! model's shape are proven here too.

pub(crate) mod anneal;
pub(crate) mod blocks;
pub(crate) mod descent;
mod link;
pub(crate) mod lns;
pub(crate) mod local_search;
mod network;
pub(crate) mod outline;
#[cfg(test)]
mod tests;

pub(crate) use link::Source;
