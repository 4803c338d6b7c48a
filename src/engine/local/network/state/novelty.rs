//! How much news a move brings, by which the kinds of move share their time.

use super::State;
use crate::engine::local::network::GateId;
use crate::engine::search::Work;

/// What any change of the cost or the penalties counts for.
const LEAST_NOVELTY: f32 = 1e-3;

impl State<'_> {
    /// How unusual the changes since the last commit are: a term of the cost counts for less the more often it
    /// changes.
    pub(in crate::engine) fn novelty(&mut self) -> f32 {
        let decisions = self.moved.iter().map(|&(gate, old, _)| (gate, old));
        let changed = decisions.chain(self.log.iter().map(|&(gate, _, old)| (gate, old)));
        let changed = changed
            .filter(|&(gate, old)| old != self.cells[gate].value && self.cells[gate].readers.weight != 0);
        let novelty = |(gate, _): (GateId, i64)| {
            self.restlessness[gate] += 1.0;
            1.0 / (self.restlessness[gate] + 3.0)
        };
        changed.map(novelty).sum::<f32>()
            + if self.harm != 0.0 || self.rise() != 0 { LEAST_NOVELTY } else { 0.0 }
    }

    /// Lets the past changes count for less.
    pub(in crate::engine) fn calm(&mut self, factor: f32) {
        self.work += self.restlessness.len() as Work / 4;
        self.restlessness.iter_mut().for_each(|count| *count = (*count * factor).max(1e-3));
    }
}
