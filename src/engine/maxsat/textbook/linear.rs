//! Linear search, with every soft constraint relaxed from the start.

use super::probe::{AllRelaxed, Probe};
use crate::engine::search::{Halt, Search};

/// From above, as in MiniSat+ and SAT4J: ask for a better solution until there is none.
pub(super) fn from_above(search: &mut Search) -> Result<(), Halt> {
    let mut formula = AllRelaxed::new(search)?;
    loop {
        formula.probe(search.upper() - 1, search)?;
    }
}

/// From below: refute one cost after another until one has a solution.
pub(super) fn from_below(search: &mut Search) -> Result<(), Halt> {
    let mut formula = AllRelaxed::new(search)?;
    loop {
        formula.probe(search.lower(), search)?;
    }
}
