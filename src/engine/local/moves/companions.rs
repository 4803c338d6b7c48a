//! Decisions that the hard constraints read as a pair, such as an event's period and room. When one moves, the other
//! may have to follow.

use fastrand::Rng;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::draft::{Draft, values_from_anywhere};
use crate::base::ids::IdVec;
use crate::engine::local::network::{GateId, Network, Rule, State};

/// A decision with more is in a web of rules between pairs, and none of them is its own.
const MOST_COMPANIONS: usize = 3;
/// The values that are tried for a companion.
const MOST_TRIED: usize = 16;

pub(super) struct Companions(IdVec<GateId, SmallVec<[GateId; 2]>>);

impl Companions {
    pub(super) fn of(network: &Network) -> Self {
        // The least and the greatest decision under each gate, if there is no third.
        let mut supports = IdVec::<GateId, Option<[GateId; 2]>>::default();
        let mut is_constant = IdVec::<GateId, bool>::default();
        for id in network.gates.ids() {
            let mut inputs =
                network.inputs(id).filter(|&input| !is_constant[input]).map(|input| supports[input]);
            let first = inputs.next();
            let support = inputs.try_fold(first.flatten().unwrap_or([id; 2]), |known, next| {
                let both = [known[0].min(next?[0]), known[1].max(next?[1])];
                known.iter().chain(&next?).all(|gate| both.contains(gate)).then_some(both)
            });
            supports.push(support.filter(|_| first != Some(None)));
            is_constant.push(first.is_none() && !network.is_decision(id));
        }
        let (mut is_hard, mut pairs) = (IdVec::filled(false, supports.len()), FxHashSet::default());
        let mut all =
            IdVec::<GateId, SmallVec<[GateId; 2]>>::filled(SmallVec::new(), network.decisions.domains.len());
        for (id, gate) in network.gates.entries().rev() {
            match supports[id] {
                _ if !is_hard[id] && !matches!(gate.rule, Rule::Hard(_)) => {}
                None => network.inputs(id).for_each(|input| is_hard[input] = true),
                Some([a, b]) if a != b && is_hard[id] && pairs.insert([a, b]) => {
                    all[a].push(b);
                    all[b].push(a);
                }
                Some(_) => {}
            }
        }
        all.iter_mut().filter(|own| own.len() > MOST_COMPANIONS).for_each(SmallVec::clear);
        Self(all)
    }

    #[inline]
    pub(super) fn of_decision(&self, gate: GateId) -> &[GateId] {
        &self.0[gate]
    }

    /// After a move that did harm, gives each companion of what moved the first value that lessens it.
    pub(super) fn mend(&self, draft: &mut Draft, state: &mut State, random: &mut Rng) {
        for at in 0..draft.changes.len() {
            for &companion in self.of_decision(draft.changes[at].0) {
                if state.harm <= 0.0 || draft.is_changed[companion] {
                    continue;
                }
                let (mark, old) = (state.mark(), state.decision(companion));
                let values = values_from_anywhere(&state.network.decisions.domains[companion], random);
                for value in values.filter(|&value| value != old).take(MOST_TRIED) {
                    if state.change_within(&[(companion, value)], mark.harm) && state.harm < mark.harm {
                        draft.set(companion, value);
                        break;
                    }
                    state.go_back_to(&mark);
                }
            }
        }
    }
}
