//! PWBO, of Martins, Manquinho and Lynce: one worker raises the lower bound with cores while another lowers the
//! upper bound with solutions. They share both bounds, and the short clauses that they learn over the formula's
//! own variables.

use super::{linear, wpm1};
use crate::engine::search::{Halt, Search};

pub(super) fn from_below(search: &mut Search) -> Result<(), Halt> {
    search.sharing = true;
    wpm1::run(search)
}

pub(super) fn from_above(search: &mut Search) -> Result<(), Halt> {
    search.sharing = true;
    linear::from_above(search)
}
