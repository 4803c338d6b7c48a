//! Joins a search on the model's values to the run. What it finds is only proposed: a solver completes and checks it.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::network::Network;
use crate::compile::Compiled;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Halt, Search, Work};
use crate::sat::Cost;

/// The conflicts spent on completing one proposal.
const CONFLICTS: u32 = 300;
/// Proposals on the way get at most one part in so many of the effort.
const EFFORT_A_PROPOSAL: Work = 20;

/// The factors on a worker's share after an attempt that gained, which is enough to keep a core, and at the least.
const LEADING: f64 = 12.0;
const TRAILING: f64 = 0.1;
/// The factor is divided by this after each attempt that did not gain.
const FADING: f64 = 3.0;
/// Once there is a solution, the factor may rise by 1 for each so much effort.
const EFFORT_A_STEP: f64 = 6e7;

/// The model that a formula was compiled from. Its network is built by the first worker that needs it.
pub(crate) struct Source<'a> {
    compiled: &'a Compiled,
    network: OnceLock<Option<Network<'a>>>,
    /// The solvers that complete proposals, while no worker is using them.
    solvers: Mutex<Vec<Cdcl>>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(compiled: &'a Compiled) -> Self {
        Self { compiled, network: OnceLock::new(), solvers: Mutex::default() }
    }

    pub(in crate::engine) fn compiled(&self) -> &'a Compiled {
        self.compiled
    }

    /// `None` if the model leaves nothing to search.
    pub(in crate::engine) fn network(&self, search: &mut Search) -> Result<Option<&Network<'a>>, Halt> {
        let network = self.network.get_or_init(|| Network::of(self.compiled.presolved(), search.stop()));
        search.tick(100 * self.size() as Work).map(|()| network.as_ref())
    }

    /// The number of the model's expressions.
    pub(crate) fn size(&self) -> usize {
        self.compiled.presolved().exprs.len()
    }
}

pub(in crate::engine) struct Link<'s, 'a> {
    pub(in crate::engine) search: &'s mut Search<'a>,
    pub(in crate::engine) network: &'s Network<'s>,
    compiled: &'s Compiled,
    solvers: &'s Mutex<Vec<Cdcl>>,
    next_proposal: Work,
    /// The worker's first share, and the factor on it now.
    share: f64,
    standing: f64,
}

impl<'s, 'a> Link<'s, 'a> {
    /// `None` if the model leaves nothing to search.
    pub(in crate::engine) fn new(
        source: &'s Source,
        search: &'s mut Search<'a>,
    ) -> Result<Option<Self>, Halt> {
        let (compiled, share) = (source.compiled, search.share);
        Ok(source.network(search)?.map(|network| Self {
            search,
            network,
            compiled,
            solvers: &source.solvers,
            next_proposal: 0,
            share,
            standing: 1.0,
        }))
    }

    /// Sets the share for the next attempt, by whether the last one gained.
    pub(in crate::engine) fn report(&mut self, gained: bool) {
        self.standing = if gained { LEADING } else { (self.standing / FADING).max(TRAILING) };
        self.claim();
    }

    /// After an attempt that gained, but less than another worker has meanwhile.
    pub(in crate::engine) fn report_overtaken(&mut self) {
        self.standing = LEADING / FADING;
        self.claim();
    }

    /// Sets the share by the standing. While the run is young, a proof may be nearer than any better solution.
    pub(in crate::engine) fn claim(&mut self) {
        let earned = self.search.best().map_or(LEADING, |_| 1.0 + self.search.spent() as f64 / EFFORT_A_STEP);
        self.search.share = self.share * self.standing.min(earned);
    }

    /// Whether one of the last two attempts gained.
    pub(in crate::engine) fn is_leading(&self) -> bool {
        self.standing >= LEADING / FADING
    }

    /// The network's cost to beat.
    pub(in crate::engine) fn upper(&self) -> Cost {
        self.search.upper() + self.offset()
    }

    /// What the network's cost has beyond the run's.
    pub(in crate::engine) fn offset(&self) -> Cost {
        self.compiled.formula().objective.offset
    }

    /// The decisions of the best solution.
    pub(in crate::engine) fn best(&self) -> Option<Vec<i64>> {
        self.search.best().map(|best| self.network.decided(self.compiled.presolved_values(&best)))
    }

    /// Whether enough has been done since the last proposal to afford another.
    pub(in crate::engine) fn may_propose(&self) -> bool {
        self.search.spent() >= self.next_proposal
    }

    /// Hands in the decisions of a solution. The result says whether it is the best so far.
    pub(in crate::engine) fn propose(&mut self, decided: &[i64]) -> Result<bool, Halt> {
        let solvers = || self.solvers.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = solvers().pop();
        let mut solver = idle.map_or_else(|| Cdcl::hopeful(self.search), Ok)?;
        let (began, solutions) = (self.search.spent(), self.search.solutions());
        self.search.tick(30 * self.network.gates.len() as Work)?;
        self.search.try_solve(
            &mut solver,
            &self.compiled.settling(self.network.variables(decided)),
            Some(CONFLICTS),
        )?;
        solvers().push(solver);
        self.next_proposal = self.search.spent() + EFFORT_A_PROPOSAL * (self.search.spent() - began);
        Ok(self.search.solutions() > solutions)
    }
}
