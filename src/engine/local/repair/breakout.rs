//! Mends broken hard constraints one at a time. One that no move mends gains weight, until it is worth breaking others.
//!
//! See Morris, "The Breakout Method for Escaping from Local Minima".

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::blame;
use crate::base::ids::Id;
use crate::engine::local::moves::{other_value, values_from_anywhere};
use crate::engine::local::network::{GateId, Mark, Network, State};
use crate::engine::search::{Halt, Search, Work};

/// The decisions that are tried for one broken constraint.
const CULPRITS: usize = 2;
/// Every value of a domain up to this size is tried. Of a wider one, so many.
const LISTED: u128 = 300;
const SAMPLED: usize = 24;
/// The partners with which a decision tries to swap.
const SWAPS: usize = 6;
/// A change in harm below this is rounding.
const NOTHING: f32 = 0.01;
/// After so many rises of a weight for each decision, all keep only this part of what they have gained.
const FORGETTING: (usize, f32) = (20, 0.7);

type Change = SmallVec<[(GateId, i64); 2]>;

pub(super) struct Breakout<'a> {
    pub(super) state: State<'a>,
    /// Hard gates and decisions, among which are all that are broken or clash.
    suspects: IndexSet<GateId, FxBuildHasher>,
    rises: usize,
    pub(super) random: Rng,
}

/// The best change so far, its harm, and how many were as good.
struct Best(Change, f32, u32);

impl<'a> Breakout<'a> {
    pub(super) fn new(network: &'a Network<'a>, decided: &[i64], random: Rng) -> Self {
        Self { state: State::new(network, decided), suspects: IndexSet::default(), rises: 0, random }
    }

    /// Goes on with at most this effort. The result says whether it has reached a solution.
    pub(super) fn run(&mut self, effort: Work, search: &mut Search) -> Result<bool, Halt> {
        let (state, end) = (&mut self.state, search.spent().saturating_add(effort));
        let decisions = state.network.decisions.domains.ids().filter(|&gate| state.conflicts.has(gate));
        self.suspects = decisions
            .chain(state.hard_gates().iter().copied().filter(|&gate| state.is_broken(gate)))
            .collect();
        state.work += 20 * self.suspects.len() as Work + 3 * state.hard_gates().len() as Work;
        while !self.state.is_solution() && search.spent() < end {
            self.step();
            search.tick(30 + std::mem::take(&mut self.state.work))?;
        }
        Ok(self.state.is_solution())
    }

    fn step(&mut self) {
        let at = self.random.usize(..self.suspects.len().max(1));
        let (Some(&suspect), state) = (self.suspects.get_index(at), &mut self.state) else { return };
        let mut culprits = SmallVec::<[GateId; CULPRITS]>::new();
        if state.network.is_decision(suspect) {
            let rivals: SmallVec<[GateId; 8]> =
                state.conflicts.rivals(suspect, state.decision(suspect)).collect();
            let Some(rival) = self.random.choice(rivals) else {
                self.suspects.swap_remove_index(at);
                return;
            };
            culprits.extend([suspect, rival]);
        } else if state.is_broken(suspect) {
            culprits.extend((0..CULPRITS).filter_map(|_| blame::culprit(state, suspect, &mut self.random)));
            culprits.dedup();
        } else {
            self.suspects.swap_remove_index(at);
            return;
        }
        let mut best = Best(Change::new(), 0.0, 0);
        culprits.iter().for_each(|&gate| self.try_moves(gate, &mut best));
        if !best.0.is_empty() {
            self.make(&best.0);
        }
        if best.1 > -NOTHING {
            match culprits[..] {
                [a, b] if a == suspect => self.state.conflicts.reweigh(a, b, |penalty| penalty + 1.0),
                _ => *self.state.penalty(suspect) += 1.0,
            }
            self.rises += 1;
            if self.rises
                > FORGETTING.0 * self.state.network.decisions.domains.len()
                    + self.state.hard_gates().len() / 10
            {
                self.rises = 0;
                self.state.reweigh_all(|penalty| 1.0 + FORGETTING.1 * (penalty - 1.0));
            }
        }
    }

    fn try_moves(&mut self, gate: GateId, best: &mut Best) {
        let (decisions, old) = (&self.state.network.decisions, self.state.decision(gate));
        let domain = &decisions.domains[gate];
        if domain.size() <= LISTED {
            let values = values_from_anywhere(domain, &mut self.random);
            values
                .filter(|&value| value != old)
                .for_each(|value| self.consider(smallvec![(gate, value)], best));
        } else {
            for _ in 0..SAMPLED {
                let value = other_value(domain, old, &mut self.random).filter(|&value| value != old);
                value.into_iter().for_each(|value| self.consider(smallvec![(gate, value)], best));
            }
        }
        // A swap keeps the sums that one change would upset.
        for _ in 0..if self.state.broken > 0 { SWAPS } else { 0 } {
            let other =
                self.random.choice(&decisions.grids[decisions.places[gate].0].cells).copied().flatten();
            let other = other.unwrap_or(GateId::new(0));
            let theirs = self.state.decision(other);
            if theirs != old && domain.contains(theirs) && decisions.domains[other].contains(old) {
                self.consider(smallvec![(gate, theirs), (other, old)], best);
            }
        }
    }

    fn consider(&mut self, change: Change, best: &mut Best) {
        self.state.work += 10;
        if !self.state.change_within(&change, best.1 + NOTHING) {
            return;
        }
        let harm = self.state.harm;
        self.state.undo();
        if harm < best.1 + NOTHING {
            best.2 = if harm < best.1 - NOTHING { 1 } else { best.2 + 1 };
            if self.random.u32(..best.2) == 0 {
                (best.0, best.1) = (change, harm);
            }
        }
    }

    fn make(&mut self, change: &Change) {
        let state = &mut self.state;
        state.change(change);
        self.suspects.extend(state.touched(&Mark::default()).filter(|&gate| state.is_broken(gate)));
        self.suspects.extend(change.iter().map(|own| own.0).filter(|&gate| state.conflicts.has(gate)));
        state.price();
        state.commit();
    }
}
