//! Joins a search on the model's values to the run.

use std::sync::OnceLock;

use fastrand::Rng;

use super::moves::blank;
use super::network::Network;
use crate::engine::search::{Halt, Search, Work};
use crate::presolve::Presolved;
use crate::sat::Cost;

/// Proposals on the way get at most one part in so many of the effort.
const EFFORT_A_PROPOSAL: Work = 20;

/// The factors on a worker's share after an attempt that gained, which is enough to keep a core, and at the least.
const LEADING: f64 = 12.0;
const TRAILING: f64 = 0.1;
/// The factor is divided by this after each attempt that did not gain.
const FADING: f64 = 3.0;
/// Once there is a solution, the factor may rise by 1 for each so much effort.
const EFFORT_A_STEP: f64 = 6e7;

/// The effort that a listener takes to check one solution.
pub(in crate::engine) fn checking_work(problem: &Presolved) -> Work {
    30 * problem.exprs.len() as Work
}

/// The model of a run. Its network is built by the first worker that needs it.
pub(in crate::engine) struct Source<'a> {
    pub(in crate::engine) problem: &'a Presolved,
    /// Values to start from, or none. They need not be a solution.
    pub(in crate::engine) hint: &'a [i64],
    network: OnceLock<Result<Network<'a>, &'static str>>,
}

impl<'a> Source<'a> {
    pub(in crate::engine) fn new(problem: &'a Presolved, hint: &'a [i64]) -> Self {
        Self { problem, hint, network: OnceLock::new() }
    }

    /// Or else why there is none.
    pub(in crate::engine) fn network(
        &self,
        search: &mut Search,
    ) -> Result<Result<&Network<'a>, &'static str>, Halt> {
        let network = self.network.get_or_init(|| Network::of(self.problem, search.stop()));
        search.tick(100 * self.size() as Work).map(|()| network.as_ref().map_err(|&reason| reason))
    }

    /// The decisions of the hint, or else values that owe nothing to any solution.
    pub(in crate::engine) fn start(&self, network: &Network, random: &mut Rng) -> Vec<i64> {
        let mut decided = blank(network, random);
        let hinted = network.decided(self.hint.iter().copied());
        for ((own, hinted), domain) in decided.iter_mut().zip(hinted).zip(network.decisions.domains.iter()) {
            *own = if !self.hint.is_empty() && domain.contains(hinted) { hinted } else { *own };
        }
        decided
    }

    /// The number of the model's expressions.
    pub(in crate::engine) fn size(&self) -> usize {
        self.problem.exprs.len()
    }
}

pub(in crate::engine) struct Link<'s, 'a> {
    pub(in crate::engine) search: &'s mut Search<'a>,
    pub(in crate::engine) network: &'s Network<'s>,
    next_proposal: Work,
    /// The worker's first share, and the factor on it now.
    share: f64,
    standing: f64,
}

impl<'s, 'a> Link<'s, 'a> {
    /// `None` if the model has no network, in which case the worker has left.
    pub(in crate::engine) fn new(
        source: &'s Source,
        search: &'s mut Search<'a>,
    ) -> Result<Option<Self>, Halt> {
        match source.network(search)? {
            Ok(network) => {
                Ok(Some(Self { share: search.share, search, network, next_proposal: 0, standing: 1.0 }))
            }
            Err(reason) => search.leave(reason).map(|()| None),
        }
    }

    /// Sets the share for the next attempt, by whether the last one gained.
    pub(in crate::engine) fn report(&mut self, gained: bool) {
        self.standing = if gained { LEADING } else { (self.standing / FADING).max(TRAILING) };
        self.claim();
    }

    /// Claims a core ahead of those that are gaining, for a long attempt that promises more.
    pub(in crate::engine) fn go_first(&mut self) {
        self.standing = LEADING * FADING;
        self.claim();
    }

    /// After an attempt that gained, but less than another worker has meanwhile.
    pub(in crate::engine) fn report_overtaken(&mut self) {
        self.standing = LEADING / FADING;
        self.claim();
    }

    /// Sets the share by the standing. While the run is young, a proof may be nearer than any better solution.
    pub(in crate::engine) fn claim(&mut self) {
        let earned = if self.search.has_solution() {
            1.0 + self.search.spent() as f64 / EFFORT_A_STEP
        } else {
            LEADING
        };
        self.search.share = self.share * self.standing.min(earned);
    }

    /// Claims no less than at the start, however it has fared.
    pub(in crate::engine) fn keep_first_share(&mut self) {
        self.standing = self.standing.max(1.0);
        self.claim();
    }

    /// Whether one of the last two attempts gained.
    pub(in crate::engine) fn is_leading(&self) -> bool {
        self.standing >= LEADING / FADING
    }

    /// The cost to beat.
    pub(in crate::engine) fn upper(&self) -> Cost {
        self.search.upper()
    }

    /// The decisions of the best solution.
    pub(in crate::engine) fn best(&self) -> Option<Vec<i64>> {
        self.search.best_point().map(|best| self.network.decided(best.iter().copied()))
    }

    /// Whether enough has been done since the last proposal to afford another.
    pub(in crate::engine) fn may_propose(&self) -> bool {
        self.search.spent() >= self.next_proposal
    }

    /// Hands in the decisions of a solution. The result says whether it is the best so far.
    pub(in crate::engine) fn propose(&mut self, decided: &[i64]) -> Result<bool, Halt> {
        let (network, solutions) = (self.network, self.search.solutions());
        let (values, work) =
            (network.evaluate(decided), 30 * network.gates.len() as Work + checking_work(network.problem));
        self.search.tick(work)?;
        self.next_proposal = self.search.spent() + EFFORT_A_PROPOSAL * work;
        if let Some(cost) = network.cost(&values).filter(|&cost| cost < self.upper()) {
            self.search.offer_point(network.variables(&values), cost)?;
        }
        Ok(self.search.solutions() > solutions)
    }
}
