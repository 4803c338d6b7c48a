//! What lies under everything: spans, diagnostics, limits, ids, stopping, and whole-file writing.

pub(crate) mod deadline;
pub(crate) mod destination;
pub(crate) mod diagnostic;
pub(crate) mod ids;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod named;
pub(crate) mod numbers;
pub(crate) mod source;
pub(crate) mod stop;
#[cfg(test)]
pub(crate) mod testing;
