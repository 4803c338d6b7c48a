//! Better solutions by a solver: neighbourhoods, descent, and local search on clauses.

pub(super) mod descent;
pub(super) mod lns;
pub(super) mod local_search;
