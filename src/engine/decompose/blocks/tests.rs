use super::bound;
use super::cases::Case;
use super::diagram::Diagram;
use super::master::Master;
use super::path::{Path, Pathfinder};
use super::plan::Plan;
use super::roster::Roster;
use super::unroll::unroll;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::random_roster;
use crate::engine::local::network::Network;
use crate::engine::local::network::tests::{all_values, network_cost, presolved};
use crate::engine::search::{Job, Search, Settings, alone};
use crate::model::{Cell, Domain, ExprId, Model, Origin, Output};
use crate::sat::{Cost, Formula};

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
        let problem = presolved(&random_roster(seed));
        let network = Network::of(&problem, &Stop::new()).unwrap();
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

#[test]
fn no_roster_beats_the_bound_at_any_prices() {
    let (mut tight, mut plans) = (0, 0);
    for_each_plan(|seed, _, plan, diagrams| {
        let own: Vec<_> = diagrams.iter().map(paths).collect();
        let pairs = own[0].iter().flat_map(|a| own[1].iter().map(move |b| vec![a.clone(), b.clone()]));
        let standings =
            pairs.map(|pair| Roster::new(plan, pair.into()).standing()).filter(|standing| standing.0 == 0.0);
        let Some(least) = standings.map(|standing| standing.1 as Cost).min() else { return };
        let routine = |search: &mut Search| {
            let (mut master, mut best) = (Master::new(plan, &diagrams), Cost::MIN);
            diagrams.ids().for_each(|block| _ = master.seed(block, 1000));
            for _ in 0..60 {
                diagrams.ids().for_each(|block| master.visit(block, true));
                master.learn_prices();
                best = best.max(bound::prove(plan, &diagrams, &master, search)?.expect("small numbers"));
            }
            assert!(best <= least, "seed {seed}");
            (tight, plans) = (tight + usize::from(best == least), plans + 1);
            Ok(())
        };
        alone(&Job::new(&Formula::default(), &Settings::default(), &Stop::new()), routine, |_, _| Ok(()))
            .unwrap();
    });
    assert!(plans > 50 && 10 * tight > 8 * plans, "{tight} of {plans}");
}

/// Three people over four days, each with a wish for each day. The greatest and the least number of wishes denied are
/// held together, or cost something.
fn fair_roster(seed: u64) -> Model {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    let on = [(); 3].map(|()| [(); 4].map(|()| model.exprs.boolean_variable()));
    let cells = on.iter().flatten().map(|&cell| Cell::Bool(cell)).collect();
    model.outputs.push(Output {
        name: "on".into(),
        ranges: vec![(1, 3), (1, 4)],
        cells,
        naming: Default::default(),
    });
    let denied = on.map(|days| {
        for pair in days.windows(2) {
            let both = model.exprs.and([pair[0], pair[1]]);
            let rests = model.exprs.not(both);
            model.require(rests, Origin::default());
        }
        let denied = days.map(|day| if random.bool() { day } else { model.exprs.not(day) });
        for denied in denied {
            let (granted, weight) = (model.exprs.not(denied), model.exprs.constant(random.i64(1..6)));
            model.wish(granted, weight, Origin::default());
        }
        model.exprs.sum(denied).unwrap()
    });
    let (most, fewest) = (model.exprs.max(denied), model.exprs.min(denied));
    let spread = if random.bool() { model.exprs.sub(most, fewest).unwrap() } else { most };
    let (is_fair, is_even) = (
        model.exprs.member(spread, &Domain::range(0, random.i64(0..3))),
        model.exprs.le(spread, ExprId::FALSE),
    );
    if random.bool() {
        model.require(is_fair, Origin::default())
    } else {
        model.wish(is_even, spread, Origin::default())
    };
    model
}

#[test]
fn the_cases_of_a_rule_of_fairness_hold_its_optimum() {
    let mut split = 0;
    for seed in seeds(60) {
        let problem = presolved(&fair_roster(seed));
        let Ok(network) = Network::of(&problem, &Stop::new()) else { continue };
        let (all, cases) = (all_values(network.decisions.domains.iter()).unwrap(), Case::all(&network));
        let least = |network: &Network| all.iter().filter_map(|decided| network_cost(network, decided)).min();
        assert_eq!(
            cases.iter().filter_map(|case| least(&network.pinned(&case.pins))).min(),
            least(&network),
            "seed {seed}"
        );
        split += usize::from(!cases[0].pins.is_empty());
    }
    assert!(split > 20, "{split}");
}

#[test]
fn a_cover_with_a_shortfall_and_an_excess_is_one_link() {
    let mut model = Model::default();
    let on = [(); 4].map(|()| [(); 4].map(|()| model.exprs.boolean_variable()));
    let cells = on.iter().flatten().map(|&cell| Cell::Bool(cell)).collect();
    model.outputs.push(Output {
        name: "on".into(),
        ranges: vec![(1, 4), (1, 4)],
        cells,
        naming: Default::default(),
    });
    for pair in on.iter().flat_map(|days| days.windows(2)) {
        let both = model.exprs.and([pair[0], pair[1]]);
        let rests = model.exprs.not(both);
        model.require(rests, Origin::default());
    }
    for day in 0..4 {
        // Presolve substitutes the excess on the first days, where it is the wider, and neither on the others.
        let [under, over] =
            [2 + day as i64 / 2 * 2, 4].map(|most| model.exprs.variable(Domain::range(0, most)));
        let staffed = model
            .exprs
            .linear(on.iter().map(|days| (1, days[day])).chain([(1, under), (-1, over)]), 0)
            .unwrap();
        let cover = model.exprs.member(staffed, &Domain::range(2, 2));
        model.require(cover, Origin::default());
        for (slack, weight) in [(under, 9), (over, 1)] {
            let (is_none, price) =
                (model.exprs.le(slack, ExprId::FALSE), model.exprs.linear([(weight, slack)], 0).unwrap());
            model.wish(is_none, price, Origin::default());
        }
    }
    let problem = presolved(&model);
    let network = Network::of(&problem, &Stop::new()).unwrap();
    let plan = Plan::of(&network).unwrap();
    assert!(plan.is_exact && plan.split.blocks.len() == 4 && plan.links.len() == 4);
    for link in plan.links.iter() {
        let costs: Vec<f64> = link.curve.points.iter().map(|point| point.0).collect();
        assert!(costs[0] - costs[1] >= 9.0 && costs[1] - costs[2] == costs[0] - costs[1], "{costs:?}");
    }
}
