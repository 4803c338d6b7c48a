//! The bounds of hard gates, and what it costs to break them.

use super::State;
use crate::base::ids::Id;
use crate::engine::local::network::GateId;
use crate::engine::search::Work;
use crate::model::Bounds;

impl State<'_> {
    pub(in crate::engine) fn hard_gates(&self) -> &[GateId] {
        &self.hard
    }

    /// Gives a hard gate other bounds. There must be no change to commit.
    pub(in crate::engine) fn confine(&mut self, gate: GateId, bounds: Bounds) {
        self.broken -= usize::from(self.is_broken(gate));
        self.cells[gate].bounds = bounds;
        self.broken += usize::from(self.is_broken(gate));
        self.commit();
    }

    pub(in crate::engine) fn penalty(&mut self, gate: GateId) -> &mut f32 {
        &mut self.penalties[gate]
    }

    /// Replaces every penalty.
    pub(in crate::engine) fn reweigh_all(&mut self, next: impl Fn(f32) -> f32) {
        self.hard.iter().for_each(|&gate| self.penalties[gate] = next(self.penalties[gate]));
        self.conflicts.penalties().iter_mut().for_each(|penalty| *penalty = next(*penalty));
        self.work += (2 * self.hard.len() + self.conflicts.penalties().len() / 4) as Work;
    }

    /// Replaces the penalties of all that is broken.
    pub(in crate::engine) fn reweigh_broken(&mut self, next: impl Fn(f32) -> f32) {
        for &gate in self.hard.iter().take(if self.broken > 0 { usize::MAX } else { 0 }) {
            self.penalties[gate] =
                if self.is_broken(gate) { next(self.penalties[gate]) } else { self.penalties[gate] };
            self.work += 3;
        }
        for gate in self.network.decisions.domains.ids().take(if self.clashes > 0 { usize::MAX } else { 0 }) {
            if self.conflicts.has(gate) {
                let rivals: Vec<GateId> = self
                    .conflicts
                    .rivals(gate, self.decision(gate))
                    .filter(|rival| rival.index() > gate.index())
                    .collect();
                rivals.into_iter().for_each(|rival| self.conflicts.reweigh(gate, rival, &next));
                self.work += self.conflicts.work(gate);
            }
        }
    }
}
