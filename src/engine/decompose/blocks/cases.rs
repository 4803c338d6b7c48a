//! A rule of fairness ties all blocks together through a greatest and a least amount. Once those two are pinned to
//! values, it only limits each block by itself. So such a model is a few cases, each of which falls into blocks.

use super::plan::{Plan, resting_values};
use crate::base::ids::IdVec;
use crate::engine::local::network::{GateId, Network, Pin, Rule, excess};
use crate::sat::Cost;

/// The most ways to pin that are examined, and the most that may be left. Each costs a set of diagrams.
const MOST_WAYS: u128 = 2500;
const MOST_CASES: usize = 24;

pub(super) struct Case {
    pub(super) pins: Vec<Pin>,
    /// No solution of this case costs less.
    pub(super) bound: Cost,
    pub(super) dives: u32,
    /// It does not fall into blocks after all.
    pub(super) is_given_up: bool,
}

impl Case {
    /// Each solution belongs to one of them, at no lower cost than it has there.
    pub(super) fn all(network: &Network) -> Vec<Self> {
        let ways = ways(network).filter(|ways| {
            let is_exact = |network: &Network| Plan::of(network).is_some_and(|plan| plan.split.unseen == 0);
            (1..=MOST_CASES).contains(&ways.len())
                && !is_exact(network)
                && is_exact(&network.pinned(&ways[0]))
        });
        let case = |pins| Self { pins, bound: Cost::MIN, dives: 0, is_given_up: false };
        ways.unwrap_or(vec![Vec::new()]).into_iter().map(case).collect()
    }

    /// Whether it is this one's turn before the other's. Among equals, a case keeps its turn for ever longer.
    pub(super) fn precedes(&self, other: &Self) -> bool {
        !self.is_given_up && (self.bound, 2 * self.dives) < (other.bound, other.dives)
    }
}

/// The values that the extremes can have together, less those that another way beats. `None` if there are too many.
fn ways(network: &Network) -> Option<Vec<Vec<Pin>>> {
    let mut ways = vec![Vec::new()];
    for (id, gate) in network.gates.entries() {
        if let Rule::Extreme { is_greatest, bounds } = gate.rule {
            if ways.len() as u128 * bounds.size() > MOST_WAYS {
                return None;
            }
            let longer = |way: Vec<Pin>| {
                (bounds.min..=bounds.max)
                    .map(move |value| [&way[..], &[Pin { gate: id, is_greatest, value }]].concat())
            };
            ways = ways.into_iter().flat_map(longer).collect();
        }
    }
    let mut is_pinned = IdVec::<GateId, bool>::filled(false, network.gates.len());
    Some(&ways[0]).filter(|way| !way.is_empty())?.iter().for_each(|pin| is_pinned[pin.gate] = true);
    // The gates that read only pins, and whether any other reads one too.
    let (mut followers, mut is_mixed) = (Vec::new(), false);
    for id in network.gates.ids() {
        let pinned = network.inputs(id).filter(|&input| is_pinned[input]).count();
        if pinned > 0 && pinned == network.inputs(id).count() && !is_pinned[id] {
            is_pinned[id] = true;
            followers.push(id);
        } else {
            is_mixed |= pinned > 0;
        }
    }
    let costs: Vec<_> = network.objective.terms.iter().filter(|term| is_pinned[term.1.gate()]).collect();
    let mut values = resting_values(network);
    let priced = |way: Vec<Pin>| {
        way.iter().for_each(|pin| values[pin.gate] = pin.value);
        for &id in &followers {
            let (gate, of) = (&network.gates[id], |gate| values[gate]);
            values[id] = network.apply(id, gate.form.value(of), of);
            if matches!(gate.rule, Rule::Hard(bounds) if excess(values[id], bounds) > 0) {
                return None;
            }
        }
        let paid = costs
            .iter()
            .map(|&&(weight, input)| Cost::from(weight) * Cost::from(input.read(values[input.gate()])));
        Some((paid.fold(0, Cost::saturating_add), way))
    };
    let mut ways: Vec<(Cost, Vec<Pin>)> = ways.into_iter().filter_map(priced).collect();
    ways.sort_by_key(|way| way.0);
    let allows = |a: &Pin, b: &Pin| if a.is_greatest { a.value >= b.value } else { a.value <= b.value };
    let beats = |a: &(Cost, Vec<Pin>), b: &(Cost, Vec<Pin>)| {
        !is_mixed && a.0 <= b.0 && a.1 != b.1 && a.1.iter().zip(&b.1).all(|(a, b)| allows(a, b))
    };
    Some(
        ways.iter()
            .filter(|way| !ways.iter().any(|other| beats(other, way)))
            .map(|way| way.1.clone())
            .collect(),
    )
}
