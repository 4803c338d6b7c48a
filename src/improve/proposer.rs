//! Lets a heuristic that knows more than the formula take turns with the workers, and hand in solutions.

use std::sync::Arc;

use crate::cdcl::Cdcl;
use crate::sat::{Assignment, Cost, Lit};
use crate::search::{Halt, Search};

/// The conflicts spent on completing one proposal.
const CONFLICTS: u32 = 300;

pub(crate) trait Proposer: Sync {
    /// Searches until [`Link::spend`] says to stop, or it has nothing more to give.
    fn run(&self, seed: u64, link: &mut Link);
}

pub(crate) struct Link<'s, 'a> {
    search: &'s mut Search<'a>,
    solver: Cdcl,
    share: f64,
    last_gain: u64,
}

impl Link<'_, '_> {
    /// Counts effort, in units of about a nanosecond. The result says whether the run goes on.
    pub(crate) fn spend(&mut self, work: u64) -> bool {
        self.search.share = self.share * self.search.freshness(self.last_gain).powi(2).max(0.05);
        self.search.tick(work).is_ok()
    }

    /// Only cheaper solutions are of interest. The objective's offset is left out.
    pub(crate) fn upper(&self) -> Cost {
        self.search.upper()
    }

    pub(crate) fn best(&self) -> Option<Arc<Assignment>> {
        self.search.best()
    }

    /// Hands in literals that settle a solution. The rest of the assignment is solved for.
    pub(crate) fn propose(&mut self, lits: &[Lit]) {
        let before = self.upper();
        if self.search.try_solve(&mut self.solver, lits, Some(CONFLICTS)).is_ok() && self.upper() < before {
            self.last_gain = self.search.spent();
        }
    }
}

pub(crate) fn run(proposer: &dyn Proposer, seed: u64, search: &mut Search) -> Result<(), Halt> {
    let mut solver = Cdcl::new(search.formula, search)?;
    search.softs().iter().for_each(|soft| solver.prefer(!soft.lit));
    let (share, last_gain, seed) = (search.share, search.spent(), search.settings.seed ^ seed);
    proposer.run(seed, &mut Link { search, solver, share, last_gain });
    search.tick(0)
}
