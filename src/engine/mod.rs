//! Finds and proves optima. A folder uses only those that `docs/architecture.md` lists after it.

mod cdcl;
mod decompose;
mod improve;
mod local;
mod maxsat;
pub(crate) mod portfolio;
mod relax;
pub(crate) mod search;
