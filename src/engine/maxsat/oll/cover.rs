//! WPM2's cover optimisation: before the search goes on, each cover that has grown is solved on its own.
//!
//! Cores found there are local and small, and every solution met on the way is an upper bound. See Ansótegui,
//! Bonet, Gabàs and Levy, "Improving WPM2 for (Weighted) Partial MaxSAT".

use super::{CoreId, Oll};
use crate::base::ids::{Id, IdVec};
use crate::engine::search::{Halt, Oracle, Search, Verdict};
use crate::sat::{Cost, Lit};

/// The conflicts spent on one question about a cover.
const CONFLICTS: u32 = 2000;

/// The cores, grouped by overlap. A cover goes by its latest core.
#[derive(Default)]
pub(super) struct Covers(IdVec<CoreId, CoreId>);

impl Covers {
    /// A new core, which merges the covers of those that it overlaps.
    pub(super) fn add(&mut self, overlapped: impl Iterator<Item = CoreId>) -> CoreId {
        let core = self.0.push(CoreId::new(self.0.len()));
        for other in overlapped {
            let cover = self.0.leader(other);
            self.0[cover] = core;
        }
        core
    }
}

impl<O: Oracle> Oll<O> {
    /// As far as the budget for side questions goes.
    pub(super) fn optimise_covers(
        &mut self,
        mut grown: Vec<CoreId>,
        stratum: Cost,
        search: &mut Search,
    ) -> Result<(), Halt> {
        grown.iter_mut().for_each(|core| *core = self.covers.0.leader(*core));
        grown.sort_unstable();
        grown.dedup();
        for core in grown {
            while self.shrinker.can_afford() {
                let cover = self.covers.0.leader(core);
                let members = self.softs.iter().filter(|(_, entry)| {
                    entry.weight >= stratum
                        && entry.core.is_some_and(|core| self.covers.0.leader(core) == cover)
                });
                let assumptions: Vec<Lit> = members.map(|(&lit, _)| !lit).collect();
                if assumptions.len() < 2 {
                    break;
                }
                match self.shrinker.probe(&assumptions, CONFLICTS, &mut self.oracle, search)? {
                    Some(Verdict::Core(failed)) => self.take_core(failed, search)?,
                    Some(Verdict::Sat(_)) if !self.delayed.is_empty() => self.relax_delayed(search)?,
                    _ => break,
                }
            }
        }
        Ok(())
    }
}
