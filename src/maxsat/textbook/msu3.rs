//! MSU3, of Marques-Silva and Planes: linear search from below, with one bound over the soft constraints that cores
//! have held so far. Every core raises the bound. With weights it is WMSU3.

use super::probe::{Probe, RelaxedOnDemand};
use super::relaxed::next_cost;
use crate::maxsat::Event;
use crate::maxsat::search::{Halt, Search};
use crate::maxsat::softs::{lightest, lits_of};

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    let mut formula = RelaxedOnDemand::new(search)?;
    // Every solution pays at least this for the relaxed constraints.
    let mut bound = 0;
    while let Some(core) = formula.refute(bound, search)? {
        // Either the relaxed ones cost more than that, or a new one is violated on top of it.
        let dearer = core.needs_bound.then(|| next_cost(&formula.relaxed.softs, bound));
        let one_more = lightest(&core.unrelaxed).map(|weight| bound + weight);
        bound = dearer.into_iter().chain(one_more).min().expect("a core is not empty");
        formula.relax(core.unrelaxed);
        search.event(|| Event::Cover { lits: lits_of(&formula.relaxed.softs), bound });
        search.raise_lower(bound)?;
    }
    Ok(())
}
