//! PRG, PRG_BC and PRG_BCD, from Ignatiev, Morgado, Manquinho, Lynce and Marques-Silva, "Progression in Maximum
//! Satisfiability".
//!
//! They try the costs 0, 1, 3, 7, ... until one has a solution, and then bisect. So the number of SAT calls is
//! logarithmic in the optimum, where that of binary search is logarithmic in the sum of the weights.

use super::bcd::Covers;
use super::binary::bisect;
use super::probe::Probe;
use crate::engine::search::{Halt, Search};
use crate::sat::Cost;

/// The first number of the form 2^j - 1 that is not refuted yet.
fn next_step(lower: Cost) -> Cost {
    ((lower.unsigned_abs() + 1).next_power_of_two() - 1) as Cost
}

pub(super) fn run<P: Probe>(search: &mut Search) -> Result<(), Halt> {
    let mut formula = P::new(search)?;
    while next_step(search.lower()) < search.upper() {
        formula.probe(next_step(search.lower()), search)?;
    }
    bisect(formula, search)
}

/// PRG_BCD: each cover has a progression of its own.
pub(super) fn with_disjoint_cores(search: &mut Search) -> Result<(), Halt> {
    let mut covers = Covers::new(search)?;
    while !covers.probe(|cover| next_step(cover.lower), search)? {}
    covers.bisect(search)
}
