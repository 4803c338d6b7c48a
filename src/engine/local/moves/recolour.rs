//! Moves in the graph of conflicts that leave no clash behind.

use fastrand::Rng;

use super::draft::{Draft, other_value, values_from_anywhere};
use crate::engine::local::network::{GateId, State};
use crate::engine::search::Work;

/// The values that a decision tries, since in a tight timetable most lead to no move.
const TRIES: usize = 8;
/// The most decisions that one may push out, and the values that are tried for each.
const MOST_EJECTED: usize = 2;
const MOST_TRIED: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(in crate::engine::local) enum Recolour {
    /// Two values are exchanged among all that the clashes connect, if that is at most so many.
    Kempe(usize),
    /// Those that clash with the new value go wherever they are free.
    Ejection,
}

impl Recolour {
    pub(super) const ALL: [Self; 4] = [Self::Kempe(1), Self::Kempe(5), Self::Kempe(48), Self::Ejection];

    #[inline]
    pub(super) fn draft(
        self,
        gate: GateId,
        state: &State,
        draft: &mut Draft,
        work: &mut Work,
        random: &mut Rng,
    ) -> Option<()> {
        let (domain, old) = (&state.network.decisions.domains[gate], state.decision(gate));
        (0..if state.conflicts.has(gate) { TRIES } else { 0 }).find_map(|_| {
            let new = other_value(domain, old, random)?;
            draft.clear();
            draft.set(gate, new);
            let drafted = match self {
                Self::Kempe(1) => state.conflicts.is_free(gate, new).then_some(()),
                Self::Kempe(most) => kempe([old, new], most, state, draft),
                Self::Ejection => eject(gate, [old, new], state, draft, work, random),
            };
            *work += (20 + 2 * state.conflicts.work(gate)) * draft.changes.len() as Work;
            drafted
        })
    }
}

fn kempe([a, b]: [i64; 2], most: usize, state: &State, draft: &mut Draft) -> Option<()> {
    let mut at = 0;
    while let Some(&(gate, value)) = draft.changes.get(at) {
        let other = if value == a { b } else { a };
        state.conflicts.rivals(gate, value).try_for_each(|rival| {
            let may_follow =
                || draft.changes.len() < most && state.network.decisions.domains[rival].contains(other);
            if draft.is_changed[rival] { Some(()) } else { may_follow().then(|| draft.set(rival, other)) }
        })?;
        at += 1;
    }
    Some(())
}

fn eject(
    gate: GateId,
    [old, new]: [i64; 2],
    state: &State,
    draft: &mut Draft,
    work: &mut Work,
    random: &mut Rng,
) -> Option<()> {
    let conflicts = &state.conflicts;
    (1..=MOST_EJECTED).contains(&conflicts.rivals(gate, new).count()).then_some(())?;
    conflicts.rivals(gate, new).try_for_each(|rival| {
        let is_free = |&next: &i64| {
            *work += 5 + conflicts.work(rival);
            next != new
                && if next == old {
                    conflicts.rivals(rival, old).all(|other| other == gate)
                } else {
                    conflicts.is_free(rival, next)
                }
        };
        let values = values_from_anywhere(&state.network.decisions.domains[rival], random);
        values.take(MOST_TRIED).find(is_free).map(|next| draft.set(rival, next))
    })
}
