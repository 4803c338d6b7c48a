//! Moves of all the decisions that share a value: the exams of a period, the customers of a depot.
//!
//! Where a value costs as soon as one decision takes it, no single change can give it up or make it pay.

use fastrand::Rng;

use super::draft::{Draft, other_value};
use crate::engine::local::network::{GateId, Grid, State};
use crate::engine::search::Work;

/// The most decisions that move together, and the values or decisions that are tried one by one.
const LARGEST: usize = 64;
const TRIES: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine::local) enum ClassMove {
    /// Two classes change values, as far as their domains allow.
    Swap,
    /// Each member goes to the best of a few other values that are in use.
    Empty,
    /// One decision takes a new value, and the others follow where that gains.
    Gather,
}

impl ClassMove {
    pub(super) const ALL: [Self; 3] = [Self::Swap, Self::Empty, Self::Gather];

    /// Begins at this decision, and leaves the changes made. `None` if they lead to no move, and are to be undone.
    pub(super) fn make(
        self,
        grid: &Grid,
        first: GateId,
        draft: &mut Draft,
        state: &mut State,
        random: &mut Rng,
    ) -> Option<()> {
        let (domains, old) = (&state.network.decisions.domains, state.decision(first));
        let (gates, new) =
            (|| grid.cells.iter().flatten().copied(), other_value(&domains[first], old, random)?);
        let any = |random: &mut Rng| random.choice(&grid.cells).copied().flatten();
        state.work += 4 * grid.cells.len() as Work;
        match self {
            Self::Swap => {
                for gate in gates().filter(|&gate| [old, new].contains(&state.decision(gate))) {
                    let value = if state.decision(gate) == old { new } else { old };
                    domains[gate].contains(value).then(|| draft.set(gate, value));
                    (draft.changes.len() <= 2 * LARGEST).then_some(())?;
                }
                state.change(&draft.changes);
            }
            Self::Empty => {
                let members: Vec<GateId> =
                    gates().filter(|&gate| state.decision(gate) == old).take(LARGEST + 1).collect();
                for &gate in (2..=LARGEST).contains(&members.len()).then_some(&members)? {
                    let values: Vec<i64> =
                        (0..TRIES).filter_map(|_| any(random)).map(|other| state.decision(other)).collect();
                    let allowed =
                        values.into_iter().filter(|&value| value != old && domains[gate].contains(value));
                    let (_, value) =
                        allowed.filter_map(|value| Some((rise(state, gate, value)?, value))).min()?;
                    apply(state, draft, gate, value);
                }
            }
            Self::Gather => {
                apply(state, draft, first, new);
                for _ in 0..grid.cells.len().min(LARGEST) {
                    let gate = any(random)
                        .filter(|&gate| state.decision(gate) != new && domains[gate].contains(new));
                    if let Some(gate) =
                        gate.filter(|&gate| rise(state, gate, new).is_some_and(|rise| rise < 0))
                    {
                        apply(state, draft, gate, new);
                    }
                }
            }
        }
        Some(())
    }
}

fn apply(state: &mut State, draft: &mut Draft, gate: GateId, value: i64) {
    draft.set(gate, value);
    state.change(&[(gate, value)]);
    state.price();
}

/// What a change would add to the cost, if it does no harm.
fn rise(state: &mut State, gate: GateId, value: i64) -> Option<i64> {
    state.work += 60;
    let (mark, before) = (state.mark(), state.cost);
    let is_harmless = state.change_within(&[(gate, value)], mark.harm) && state.harm <= mark.harm;
    let rise = is_harmless.then(|| state.price()).map(|()| state.cost.wrapping_sub(before));
    state.go_back_to(&mark);
    rise
}
