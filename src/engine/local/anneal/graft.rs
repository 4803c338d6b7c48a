//! Takes a coherent part of another solution over: one decision, and then whichever the damage is blamed on.

use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::base::ids::{Id, IdVec};
use crate::engine::local::network::{GateId, Input, State};
use crate::engine::search::Work;

/// The most steps of a chain that end in a solution, and the most of all. A longer one mostly copies the donor.
const LONGEST: (usize, usize) = (16, 64);

/// The value of every gate in a solution.
pub(super) type Donor = IdVec<GateId, i64>;

/// Changes a solution toward the donor, from a random decision on. The result is kept unless it is worse.
pub(super) fn graft(state: &mut State, donor: &Donor, random: &mut Rng) {
    let first = GateId::new(random.usize(..state.network.decisions.domains.len()));
    let mut next = Some(first).filter(|&gate| state.value(gate) != donor[gate]);
    let (mut regrets, mut steps_left) = (BinaryHeap::new(), random.usize(2..=LONGEST.0));
    state.work += 20;
    for _ in 0..LONGEST.1 {
        let Some(decision) = next else { break };
        let known = &state.mark();
        state.change(&[(decision, donor[decision])]);
        state.price();
        steps_left -= usize::from(state.is_solution());
        if steps_left == 0 || (state.is_solution() && state.rise() < 0) {
            break;
        }
        let regret = |gate: GateId| Some((state.regret(gate, donor[gate]), gate)).filter(|pair| pair.0 > 0);
        regrets.extend(state.touched(known).filter_map(regret));
        while regrets.peek().is_some_and(|&(_, gate)| regret(gate).is_none()) {
            regrets.pop();
        }
        let reached = state.touched(known).count();
        state.work += 100 + 4 * reached as Work;
        let moved = state.moved().iter().filter(|moved| state.clashes > 0 && state.conflicts.has(moved.0));
        let rival = moved
            .flat_map(|&(gate, _, value)| state.conflicts.rivals(gate, value))
            .find(|&gate| state.value(gate) != donor[gate]);
        next = rival.or_else(|| regrets.peek().and_then(|&(_, gate)| culprit(state, gate, donor, random)));
    }
    if state.is_solution() && state.rise() <= 0 { state.commit() } else { state.undo() }
}

/// A decision under this gate that keeps it from the donor's value.
fn culprit(state: &mut State, mut gate: GateId, donor: &Donor, random: &mut Rng) -> Option<GateId> {
    while !state.network.is_decision(gate) {
        let terms = &state.network.gates[gate].form.terms;
        state.work += 20 + 6 * terms.len() as Work;
        let shift = |&(factor, input): &(i64, Input)| {
            let (theirs, own) = (input.read(donor[input.gate()]), input.read(state.value(input.gate())));
            factor.saturating_mul(theirs.saturating_sub(own))
        };
        let way = terms.iter().map(shift).fold(0, i64::saturating_add).signum();
        let way = if state.network.gates[gate].rule.is_of_sum() { way } else { 0 };
        let helpful = || terms.iter().filter(|term| shift(term) != 0 && shift(term).signum() != -way);
        gate = helpful()
            .nth(random.usize(..helpful().count().max(1)))
            .map(|term| term.1.gate())
            .or(state.chosen(gate))?;
    }
    Some(gate)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::stop::Stop;
    use crate::base::testing::seeds;
    use crate::compile::testing::{random_colouring, random_roster};
    use crate::engine::local::network::Network;
    use crate::engine::local::network::tests::{all_values, network_cost, presolved};

    #[test]
    fn grafts_keep_a_solution_whole_and_mostly_lead_the_worst_to_the_best() {
        let (mut reached, mut count) = (0, 0);
        for (seed, model) in
            seeds(30).flat_map(|seed| [(seed, random_roster(seed)), (seed, random_colouring(seed))])
        {
            let problem = presolved(&model);
            let Ok(network) = Network::of(&problem, &Stop::new()) else { continue };
            let all = all_values(network.decisions.domains.iter()).unwrap_or_default();
            let mut solutions: Vec<_> =
                all.iter().filter_map(|own| Some((network_cost(&network, own)?, own))).collect();
            solutions.sort();
            let [(least, best), .., (_, worst)] = solutions[..] else { continue };
            let (mut state, donor) = (State::new(&network, worst), network.evaluate(best));
            let mut random = Rng::with_seed(seed);
            for _ in 0..100 {
                let before = state.cost;
                graft(&mut state, &donor, &mut random);
                assert!(state.cost <= before, "seed {seed}");
                assert_eq!(network_cost(&network, &state.decided()), Some(state.cost.into()), "seed {seed}");
            }
            (reached, count) = (reached + usize::from(least == state.cost.into()), count + 1);
        }
        assert!(count >= 30 && 10 * reached >= 9 * count, "{reached} of {count}");
    }
}
