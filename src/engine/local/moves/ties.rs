//! Pairs of decisions of which each settles the other, so that a move of one must take the other along.

use rustc_hash::FxHashMap;

use crate::base::ids::IdVec;
use crate::engine::local::network::{GateId, Network, Rule, excess};

/// The pairs of values that are tried in all.
const BUDGET: u128 = 5_000_000;

pub(super) struct Tie {
    pub(super) follower: GateId,
    /// The follower's value for each of the leader's that has one.
    pub(super) values: FxHashMap<i64, i64>,
}

pub(super) fn find(network: &Network) -> IdVec<GateId, Option<Box<Tie>>> {
    let domains = &network.decisions.domains;
    let mut ties: IdVec<GateId, Option<Box<Tie>>> = domains.iter().map(|_| None).collect();
    let mut budget = BUDGET;
    for (hard, gate) in network.gates.entries() {
        let Rule::Hard(bounds) = gate.rule else { continue };
        let test = if let [(_, only)] = gate.form.terms[..] { only.gate() } else { hard };
        let (form, rule) = (&network.gates[test].form, &network.gates[test].rule);
        let &[(_, a), (_, b)] = &form.terms[..] else { continue };
        let (a, b) = (a.gate(), b.gate());
        if a == b
            || !network.is_decision(a)
            || !network.is_decision(b)
            || !(rule.is_of_sum() || matches!(rule, Rule::Table(_)))
        {
            continue;
        }
        let is_narrow = test != hard || bounds.fixed().is_some();
        let pairs = domains[a].size().saturating_mul(domains[b].size());
        let Some(left) = budget.checked_sub(pairs).filter(|_| is_narrow) else { continue };
        budget = left;
        let allows = |x: i64, y: i64| {
            let of = |gate| if gate == a { x } else { y };
            let tested = network.apply(test, form.value(of), of);
            excess(if test == hard { tested } else { gate.form.value(|_| tested) }, bounds) == 0
        };
        for (leader, follower) in [(a, b), (b, a)] {
            let mut values = FxHashMap::default();
            let is_function = domains[leader].values().all(|x| {
                let mut allowed = domains[follower]
                    .values()
                    .filter(|&y| if leader == a { allows(x, y) } else { allows(y, x) });
                allowed.next().is_none_or(|y| values.insert(x, y).is_none() && allowed.next().is_none())
            });
            if is_function {
                ties[leader].get_or_insert(Box::new(Tie { follower, values }));
            }
        }
    }
    ties
}
