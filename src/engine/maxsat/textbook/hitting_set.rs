//! MaxHS, of Davies and Bacchus. The SAT solver only finds cores, and never sees a sum. Every solution violates a
//! member of each core, so the cheapest set that hits them all is a lower bound; if the other soft constraints can
//! be kept, it is the optimum.
//!
//! As in their "Postponing Optimization to Speed Up MAXSAT Solving", cheap hitting sets gather many cores between
//! two exact ones.

use rustc_hash::FxHashSet;

use super::cores::{Cores, HittingSet};
use super::workspace::Workspace;
use crate::engine::search::softs::{lightest, lits_of};
use crate::engine::search::{Event, Halt, Search, Verdict};
use crate::sat::{Lit, Soft};

/// A member stays in a core if it takes more conflicts than this to show that it can go.
const CONFLICTS_TO_SHRINK: u32 = 200;
/// How many SAT calls may be spent on shrinking one core.
const CALLS_TO_SHRINK: usize = 300;

struct MaxHs {
    workspace: Workspace,
    cores: Cores,
}

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    let mut maxhs = MaxHs { workspace: Workspace::new(search)?, cores: Cores::new(search.softs()) };
    let mut lower = 0;
    let mut relaxed = HittingSet::default();
    while let Some(disjoint) = maxhs.core_outside(&relaxed, search)? {
        lower += lightest(&disjoint).unwrap_or(0);
        search.raise_lower(lower)?;
        search.event(|| Event::Relaxed { lits: lits_of(&disjoint) });
        relaxed.extend(disjoint.iter().map(|soft| soft.lit));
    }
    loop {
        (relaxed, lower) = maxhs.cores.minimum(lower, search)?;
        search.raise_lower(lower)?;
        while maxhs.extend_to_solution(relaxed, search)? {
            relaxed = maxhs.cores.greedy(search)?;
        }
    }
}

impl MaxHs {
    /// Hits one core after another until the rest can be kept. Returns whether there was any.
    fn extend_to_solution(&mut self, mut relaxed: HittingSet, search: &mut Search) -> Result<bool, Halt> {
        let known = self.cores.len();
        while let Some(core) = self.core_outside(&relaxed, search)? {
            let member = self.cores.best_member(&core);
            search.event(|| Event::Relaxed { lits: Vec::from_iter(member) });
            relaxed.extend(member);
        }
        Ok(self.cores.len() > known)
    }

    /// Records a core that `relaxed` misses. `None` if there is a solution that violates nothing else.
    fn core_outside(&mut self, relaxed: &HittingSet, search: &mut Search) -> Result<Option<Vec<Soft>>, Halt> {
        let kept: Vec<Lit> = self.cores.lits().filter(|lit| !relaxed.contains(lit)).map(|lit| !lit).collect();
        let Verdict::Core(failed) = self.workspace.solve(&kept, search)? else {
            search.note(format_args!("all the others can hold together"));
            return Ok(None);
        };
        let failed = self.shrink(failed, search)?;
        let core = self.cores.add(failed.into_iter().map(|kept| !kept));
        search.report_core(core.iter().map(|soft| soft.lit), [], lightest(&core).unwrap_or(0));
        Ok(Some(core))
    }

    /// Tries to do without each member, the lightest first: a small core of heavy members is dear to hit.
    fn shrink(&mut self, mut untried: Vec<Lit>, search: &mut Search) -> Result<Vec<Lit>, Halt> {
        untried.sort_by_key(|&kept| -self.cores.weight(!kept));
        let mut needed = Vec::new();
        for _ in 0..CALLS_TO_SHRINK {
            if needed.len() + untried.len() == 1 {
                break;
            }
            let Some(member) = untried.pop() else { break };
            match self.workspace.try_solve(
                &[&needed[..], &untried].concat(),
                Some(CONFLICTS_TO_SHRINK),
                search,
            )? {
                Some(Verdict::Core(smaller)) => {
                    let smaller: FxHashSet<Lit> = smaller.into_iter().collect();
                    untried.retain(|lit| smaller.contains(lit));
                }
                _ => needed.push(member),
            }
        }
        Ok([needed, untried].concat())
    }
}
