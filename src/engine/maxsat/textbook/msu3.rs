//! MSU3, of Marques-Silva and Planes: linear search from below, with one bound over the soft constraints that cores
//! have held so far. Every core raises the bound. With weights it is WMSU3.

use super::probe::{Probe, RelaxedOnDemand};
use super::relaxed::{next_cost, refuted};
use crate::engine::search::softs::{lightest, lits_of};
use crate::engine::search::{Event, Halt, Search};

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    let mut formula = RelaxedOnDemand::new(search)?;
    // Every solution pays at least this for the relaxed constraints.
    let mut bound = 0;
    while let Some(core) = formula.refute(bound, search)? {
        // Either the relaxed ones cost more than that, or a new one is violated on top of it.
        bound = match lightest(&core.unrelaxed) {
            None => refuted(&formula.relaxed.softs, false, bound, search),
            Some(weight) if core.needs_bound => {
                let dearer = next_cost(&formula.relaxed.softs, bound);
                search.note(format_args!(
                    "so the cover costs at least {dearer}, or a new member adds {weight} to its {bound}"
                ));
                dearer.min(bound + weight)
            }
            Some(weight) => bound + weight,
        };
        formula.relax(core.unrelaxed);
        search.event(|| Event::Cover { lits: lits_of(&formula.relaxed.softs), bound, upper: None });
        search.raise_lower(bound)?;
    }
    Ok(())
}
