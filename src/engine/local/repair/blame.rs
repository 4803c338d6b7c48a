//! Finds a decision that could move a gate the way it should go.

use fastrand::Rng;

use crate::engine::local::network::{GateId, Input, Rule, State};
use crate::engine::search::Work;
use crate::model::Bounds;

/// 1 for up, -1 for down, and 0 for either.
type Way = i64;

fn toward(total: i64, bounds: Bounds) -> Way {
    Way::from(total < bounds.min) - Way::from(total > bounds.max)
}

/// False only if it is plain that the input cannot go that way.
fn can_go(state: &State, input: Input, way: Way) -> bool {
    let (gate, network) = (input.gate(), state.network);
    let range = match (input, &network.gates[gate].rule) {
        (Input::Is(..), _) | (_, Rule::Within(_) | Rule::Member(_)) => Bounds::BOOLEAN,
        (_, &Rule::Listed(bounds)) => bounds,
        (_, Rule::Excess(_)) => Bounds { min: 0, max: i64::MAX },
        _ => return true,
    };
    let value = input.read(state.value(gate));
    (way >= 0 || value > range.min) && (way <= 0 || value < range.max)
}

/// Goes down from a broken gate, each time through a random input that can help.
pub(super) fn culprit(state: &mut State, mut gate: GateId, random: &mut Rng) -> Option<GateId> {
    let (network, mut way) = (state.network, 0);
    while !network.is_decision(gate) {
        let (own, (total, bounds)) = (&network.gates[gate], state.standing(gate));
        state.work += 20 + 4 * own.form.terms.len() as Work;
        way = match own.rule {
            Rule::Hard(_) if state.is_broken(gate) => toward(total, bounds),
            Rule::Sum | Rule::Hard(_) | Rule::Listed(_) | Rule::Extreme { .. } => way,
            Rule::Within(_) | Rule::Excess(_) if toward(total, bounds) != 0 => toward(total, bounds),
            Rule::Within(_) | Rule::Excess(_) => {
                Way::from(bounds.min == i64::MIN) - Way::from(bounds.max == i64::MAX)
            }
            _ => 0,
        };
        let is_open =
            |&chosen: &GateId| network.is_decision(chosen) || !network.gates[chosen].form.terms.is_empty();
        if let Some(chosen) = state.chosen(gate).filter(is_open).filter(|_| random.bool()) {
            gate = chosen;
            continue;
        }
        let helps = |&&(factor, input): &&(i64, Input)| match own.rule {
            Rule::Extreme { .. } => state.value(input.gate()) == state.value(gate),
            _ => can_go(state, input, way * factor.signum()),
        };
        let (mut count, mut picked) = (0, None);
        for term in own.form.terms.iter().filter(helps) {
            count += 1;
            picked = if count == 1 || random.u32(..count) == 0 { Some(term) } else { picked };
        }
        let &(factor, input) = picked?;
        (gate, way) = (input.gate(), if matches!(input, Input::Is(..)) { 0 } else { way * factor.signum() });
    }
    Some(gate)
}
