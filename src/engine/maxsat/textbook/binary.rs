//! Binary search on the cost. Where soft constraints are relaxed on demand it is BC, the core-guided binary search
//! of Heras, Morgado and Marques-Silva.

use super::probe::Probe;
use crate::engine::search::{Halt, Search};

pub(super) fn run<P: Probe>(search: &mut Search) -> Result<(), Halt> {
    bisect(P::new(search)?, search)
}

pub(super) fn bisect(mut formula: impl Probe, search: &mut Search) -> Result<(), Halt> {
    loop {
        formula.probe(search.lower().midpoint(search.upper() - 1), search)?;
    }
}
