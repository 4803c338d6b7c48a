//! The tasks of one resource, as an order. A task can seldom move in time unless those that it passes make room.

use fastrand::Rng;

use crate::engine::local::network::{GateId, Network, State};
use crate::model::{Node, Task};

/// Each task's start, and its duration.
pub(super) struct Sequence(Vec<(GateId, i64)>);

impl Sequence {
    /// Those of the hard `Cumulative` constraints, as far as their starts are decisions and their durations fixed.
    pub(super) fn all(network: &Network) -> Vec<Self> {
        let exprs = &network.problem.exprs;
        let task = |task: &Task| Some((network.decision_of(task.start)?, exprs.fixed(task.duration)?));
        let sequence = |tasks: &[Task]| {
            let mut tasks: Vec<(GateId, i64)> = tasks.iter().filter_map(task).collect();
            tasks.sort_unstable();
            tasks.dedup_by_key(|task| task.0);
            (tasks.len() > 2).then_some(Self(tasks))
        };
        (network.problem.facts.iter())
            .filter_map(|(expr, set)| match exprs.node(*expr) {
                Node::Cumulative(tasks, _) if !set.contains(0) => sequence(tasks),
                _ => None,
            })
            .collect()
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The new starts when a task moves, or two swap, and those between close up from the front.
    pub(super) fn reordered(&self, state: &State, random: &mut Rng) -> Option<Vec<(GateId, i64)>> {
        let mut order = self.0.clone();
        order.sort_unstable_by_key(|task| state.decision(task.0));
        let first = random.usize(..order.len() - 1);
        let reach = random.usize(first + 1..order.len());
        let last = random.usize(first + 1..=reach);
        let mut time = state.decision(order[first].0);
        let stretch = &mut order[first..=last];
        match random.u8(..4) {
            0 => stretch.swap(0, last - first),
            1 => stretch.rotate_left(1),
            2 => stretch.rotate_right(1),
            _ => {}
        }
        let mut starts = Vec::new();
        for &mut (gate, duration) in stretch {
            starts.extend((state.decision(gate) != time).then_some((gate, time)));
            time = time.checked_add(duration)?;
        }
        Some(starts)
    }
}
