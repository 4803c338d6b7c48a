use super::diagram::Diagram;
use super::path::{Path, Pathfinder};
use super::plan::Plan;
use super::roster::Roster;
use super::unroll::unroll;
use crate::compile::testing::random_roster;
use crate::ids::IdVec;
use crate::improve::network::Network;
use crate::improve::network::tests::{all_values, compiled, network_cost};
use crate::stop::Stop;
use crate::testing::seeds;

/// Every path that keeps the limits, with its cost.
fn paths(diagram: &Diagram) -> Vec<Path> {
    let mut partial = vec![(0, Vec::new())];
    for _ in 0..diagram.layers() {
        let longer = |(node, steps): &(usize, Vec<_>)| {
            diagram
                .steps_from(*node)
                .iter()
                .map(|step| (step.to as usize, [steps, &[*step][..]].concat()))
                .collect::<Vec<_>>()
        };
        partial = partial.iter().flat_map(longer).collect();
    }
    partial
        .iter()
        .map(|(_, steps)| Path::along(diagram, steps).0)
        .filter(|path| path.cost.is_finite())
        .collect()
}

/// Calls `check` on each random roster that falls into two blocks, with its small totals in the states and without.
fn for_each_plan(mut check: impl FnMut(u64, &Network, &Plan, IdVec<super::BlockId, Diagram>)) {
    let mut checked = 0;
    for seed in seeds(120) {
        let compiled = compiled(&random_roster(seed));
        let network = Network::of(compiled.presolved(), &Stop::new()).unwrap();
        let Some(plan) =
            Plan::of(&network).filter(|plan| plan.split.blocks.len() == 2 && plan.split.unseen == 0)
        else {
            continue;
        };
        for budget in [0, usize::MAX] {
            let diagram = |(id, block)| {
                let totals = plan.split.sums.iter().filter(|sum| sum.block == Some(id));
                unroll(&network, block, totals, budget, &mut IdVec::filled(0, network.gates.len()))
                    .map(|built| built.0)
            };
            let diagrams = plan.split.blocks.entries().map(diagram).collect::<Option<_>>();
            diagrams
                .into_iter()
                .for_each(|diagrams| (check(seed, &network, &plan, diagrams), checked += 1).0);
        }
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn the_paths_are_the_solutions_at_their_costs() {
    for_each_plan(|seed, network, plan, diagrams| {
        let all = all_values(network.decisions.domains.iter()).unwrap();
        let solutions = all.iter().filter(|decided| network_cost(network, decided).is_some()).count();
        let (own, mut offsets) = (diagrams.iter().map(paths).collect::<Vec<_>>(), Vec::new());
        for (a, b) in own[0].iter().flat_map(|a| own[1].iter().map(move |b| (a, b))) {
            let roster = Roster::new(plan, vec![a.clone(), b.clone()].into());
            let ((harm, cost), expected) =
                (roster.standing(), network_cost(network, &roster.decided(network, &diagrams)));
            assert_eq!(harm == 0.0, expected.is_some(), "seed {seed}");
            offsets.extend(expected.map(|expected| expected as f64 - cost));
        }
        assert_eq!(offsets.len(), solutions, "seed {seed}");
        assert!(offsets.iter().all(|&offset| offset == offsets[0]), "seed {seed}");
    });
}

#[test]
fn a_wide_beam_finds_the_cheapest_path() {
    for_each_plan(|seed, _, _, diagrams| {
        let mut random = fastrand::Rng::with_seed(seed);
        for diagram in diagrams.iter() {
            let mut multipliers = vec![0.0; diagram.totals.len()];
            for _ in 0..5 {
                let prices: Vec<f32> =
                    (0..diagram.options[diagram.layers()]).map(|_| random.i8(-9..=9).into()).collect();
                let least = paths(diagram).iter().map(|path| path.priced(&prices)).reduce(f32::min);
                let found =
                    Pathfinder::default().cheapest(diagram, &prices, &mut multipliers, f32::INFINITY, 1000);
                assert_eq!(found.map(|path| path.priced(&prices)), least, "seed {seed}");
            }
        }
    });
}
