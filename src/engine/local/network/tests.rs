use fastrand::Rng;

use super::{Input, Network, Rule, State, excess};
use crate::base::ids::Id;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{random_colouring, random_model, random_roster, random_schedule};
use crate::engine::local::moves::any_value;
use crate::engine::local::violation;
use crate::model::{Domain, ExprId, Model, Node, Origin};
use crate::presolve::{Aims, Presolved, Target, presolve};
use crate::sat::Cost;

pub(in crate::engine) fn presolved(model: &Model) -> Presolved {
    let aim = if model.objectives.is_empty() { Target::Cost } else { Target::Objective(0) };
    presolve(model, Aims { minimise: &[aim], ..Aims::default() }, &Stop::new()).unwrap()
}

/// The cost by the expressions themselves, if the values are a solution.
pub(in crate::engine) fn cost(problem: &Presolved, variables: &[i64]) -> Option<Cost> {
    let values = problem.evaluate(variables);
    let holds = problem.facts.iter().chain(&problem.variables).all(|(expr, set)| set.contains(values[*expr]));
    holds.then(|| problem.objective.iter().map(|&(factor, expr)| factor * Cost::from(values[expr])).sum())
}

/// Every way to give the domains values, or `None` if there are many.
pub(in crate::engine) fn all_values<'a>(
    domains: impl Iterator<Item = &'a Domain> + Clone,
) -> Option<Vec<Vec<i64>>> {
    let extended = |all: Vec<Vec<i64>>, domain: &Domain| {
        all.iter()
            .flat_map(|start| domain.values().map(move |value| [start, &[value][..]].concat()))
            .collect()
    };
    let count = domains.clone().fold(1, |count: u128, domain| count.saturating_mul(domain.size()));
    (count <= 20_000).then(|| domains.fold(vec![Vec::new()], extended))
}

/// The cost by the gates, if none is broken.
pub(in crate::engine) fn network_cost(network: &Network, decided: &[i64]) -> Option<Cost> {
    network.cost(&network.evaluate(decided))
}

/// Events with a time and a place each, under rules that become tables, guarded tests, selections and cliques.
pub(in crate::engine) fn random_events(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let exprs = &mut model.exprs;
    let times = [(); 3].map(|()| exprs.variable(Domain::from_values([0, 1, 3, random.i64(4..7)])));
    let places = [(); 3].map(|()| exprs.variable(Domain::range(0, 2)));
    let (mut hard, mut soft) = (vec![exprs.all_different(times[random.usize(..2)..].to_vec())], Vec::new());
    for (time, place) in (0..5).flat_map(|time| (0..3).map(move |place| (time, place))) {
        let here = [0, 1, 2].map(|event| {
            let tests = [(times[event], time), (places[event], place)];
            let tests = tests.map(|(number, value)| exprs.member(number, &Domain::range(value, value)));
            exprs.and(tests)
        });
        let ages = here.map(|here| exprs.linear([(random.i64(-3..4), here)], 1).unwrap());
        let (count, oldest, youngest) = (exprs.sum(here).unwrap(), exprs.max(ages), exprs.min(ages));
        hard.push(exprs.le(count, ExprId::TRUE));
        soft.push(exprs.sub(oldest, youngest).unwrap());
    }
    for (a, b) in [(0, 1), (1, 2), (0, 2)] {
        let gap = exprs.sub(times[a], times[b]).and_then(|gap| exprs.abs(gap)).unwrap();
        let prices = [9, 4, 2, 1, 0].map(|price| exprs.constant(price * random.i64(1..3)));
        soft.push(exprs.element(gap, prices.to_vec()));
        let host = exprs.element(places[a], times.to_vec());
        let is_late = exprs.le(host, places[b]);
        soft.push(exprs.ite(is_late, gap, places[a]));
        let is_near = exprs.member(gap, &Domain::range(0, 2));
        hard.extend(random.bool().then(|| exprs.or([is_near, is_late])));
    }
    soft.push(exprs.max(times));
    hard.into_iter().for_each(|formula| _ = model.require(formula, Origin::default()));
    soft.into_iter().for_each(|weight| _ = model.wish(ExprId::FALSE, weight, Origin::default()));
    model
}

fn models() -> impl Iterator<Item = (u64, Model)> {
    let kinds = [random_model, random_colouring, random_roster, random_schedule, random_events];
    seeds(150).flat_map(move |seed| kinds.map(|model| (seed, model(seed))))
}

#[test]
fn the_gates_mean_what_the_expressions_do() {
    let mut solutions = 0;
    for (seed, model) in models() {
        let problem = presolved(&model);
        let Ok(network) = Network::of(&problem, &Stop::new()) else { continue };
        for decided in all_values(network.decisions.domains.iter()).into_iter().flatten().step_by(7) {
            let variables = network.variables(&network.evaluate(&decided));
            let expected = cost(network.problem, &variables);
            assert_eq!(network_cost(&network, &decided), expected, "seed {seed}");
            assert_eq!(network.decided(variables.into_iter()), decided, "seed {seed}");
            solutions += usize::from(expected.is_some());
        }
    }
    assert!(solutions > 1000);
}

/// Holds the state against the gates computed anew, and those against the evaluator.
fn assert_exact(state: &State, seed: u64) {
    let (network, decided) = (state.network, state.decided());
    let values = network.evaluate(&decided);
    assert!(values.entries().all(|(gate, &value)| state.value(gate) == value), "seed {seed}");
    let fresh = State::new(network, &decided);
    assert_eq!(
        (state.cost, state.broken, state.clashes),
        (fresh.cost, fresh.broken, fresh.clashes),
        "seed {seed}"
    );
    let expected = cost(network.problem, &network.variables(&values));
    assert_eq!(state.is_solution().then_some(state.cost.into()), expected, "seed {seed}");
    for (id, gate) in network.gates.entries() {
        if let Rule::Operation(expr) = gate.rule {
            let node = network.problem.exprs.node(expr);
            let truth = node.value(|operand| values[network.operand(operand).unwrap()]);
            let own = if violation::is_global(node) { (values[id] == 0).into() } else { values[id] };
            assert!(
                own == truth || expected.is_none() && !is_within_bounds(network, &values, node),
                "seed {seed}"
            );
        }
    }
}

/// Outside a solution an operand may be what its constraint does not define, such as a length below 0.
fn is_within_bounds(network: &Network, values: &[i64], node: &Node) -> bool {
    let mut is_within = true;
    node.for_each_operand(|operand| {
        is_within &=
            excess(values[network.operand(operand).unwrap().index()], network.problem.exprs.bounds(operand))
                == 0
    });
    is_within
}

#[test]
fn changes_and_undoing_keep_every_value_and_degree_exact() {
    let mut met = [0; 6];
    for (seed, model) in models() {
        let problem = presolved(&model);
        let Ok(network) = Network::of(&problem, &Stop::new()) else { continue };
        let (domains, mut random) = (&network.decisions.domains, Rng::with_seed(seed));
        let mut state = State::new(
            &network,
            &domains.iter().map(|domain| any_value(domain, &mut random)).collect::<Vec<_>>(),
        );
        for _ in 0..12 {
            for _ in 0..random.usize(1..4) {
                let (mark, mut changes) = (state.mark(), Vec::new());
                for (gate, domain) in domains.entries() {
                    changes.extend((random.u8(..3) == 0).then(|| (gate, any_value(domain, &mut random))));
                }
                state.change_within(&changes, if random.bool() { 0.0 } else { f32::INFINITY });
                match random.u8(..3) {
                    0 => state.go_back_to(&mark),
                    1 => state.price(),
                    _ => {}
                }
            }
            if random.bool() {
                state.price();
                state.commit()
            } else {
                state.undo()
            }
            assert_exact(&state, seed);
        }
        let has = |test: &dyn Fn(&Rule) -> bool| network.gates.iter().any(|gate| test(&gate.rule));
        let is_guarded =
            |term: &(i64, Input)| matches!(term.1, Input::Is(gate, _) if !network.choices(gate).is_empty());
        let kinds = [
            has(&|rule| matches!(rule, Rule::Table(_))),
            has(&|rule| matches!(rule, Rule::Select { .. })),
            has(&|rule| matches!(rule, Rule::Extreme { .. })),
            has(&|rule| matches!(rule, Rule::Operation(_))),
            network.gates.iter().flat_map(|gate| &gate.form.terms).any(is_guarded),
            !network.cliques.is_empty(),
        ];
        met.iter_mut().zip(kinds).for_each(|(count, is_met)| *count += usize::from(is_met));
    }
    assert!(met.iter().all(|&count| count >= 10), "{met:?}");
}

#[test]
fn a_roster_has_one_decision_for_each_person_and_day_however_it_is_written() {
    for seed in seeds(30) {
        let (model, problem) = (random_roster(seed), presolved(&random_roster(seed)));
        let network = Network::of(&problem, &Stop::new()).unwrap();
        let [grid] = &*network.decisions.grids else { panic!("seed {seed}") };
        assert_eq!(grid.shape.len(), 2, "seed {seed}");
        assert_eq!(grid.cells.len(), 8, "seed {seed}: {:?}", model.outputs[0].ranges);
    }
}

#[test]
fn a_shortfall_and_an_excess_are_computed() {
    let mut model = Model::default();
    let [a, b, c] = [(); 3].map(|()| model.exprs.boolean_variable());
    let [under, over] = [(); 2].map(|()| model.exprs.variable(Domain::range(0, 3)));
    let sum = model.exprs.linear([(1, a), (1, b), (2, c), (1, under), (-1, over)], 0).unwrap();
    let cover = model.exprs.member(sum, &Domain::range(2, 2));
    model.require(cover, Origin::default());
    let expr = model.exprs.linear([(5, under), (1, over)], 0).unwrap();
    model.objectives.push(crate::model::Objective {
        sense: crate::model::Sense::Minimize,
        expr,
        origin: Origin::default(),
    });
    let problem = presolved(&model);
    let network = Network::of(&problem, &Stop::new()).unwrap();
    let costs = [[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 1, 1]].map(|decided| network_cost(&network, &decided));
    assert_eq!((network.decisions.domains.len(), costs), (3, [10, 5, 0, 2].map(Some)));
}

#[test]
fn a_switch_that_only_implies_a_comparison_is_computed() {
    let mut model = Model::default();
    let numbers = [(); 2].map(|()| model.exprs.variable(Domain::range(0, 3)));
    let switches = numbers.map(|number| {
        let (switch, is_two) =
            (model.exprs.boolean_variable(), model.exprs.member(number, &Domain::range(2, 2)));
        let implied = model.exprs.implies(switch, is_two);
        model.require(implied, Origin::default());
        switch
    });
    let either = model.exprs.or(switches);
    model.require(either, Origin::default());
    let problem = presolved(&model);
    let network = Network::of(&problem, &Stop::new()).unwrap();
    let holds =
        |decided: [i64; 2]| cost(network.problem, &network.variables(&network.evaluate(&decided))).is_some();
    assert_eq!(network.decisions.domains.len(), 2);
    assert_eq!([[2, 0], [1, 2], [1, 3]].map(holds), [true, true, false]);
}

/// Shortfalls and excesses, of which some stand in several sums.
fn slack_model(seed: u64) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let choices = [(); 3].map(|()| model.exprs.boolean_variable());
    let slacks = [(); 3].map(|()| model.exprs.variable(Domain::range(0, 3)));
    for _ in 0..random.usize(1..4) {
        let (first, wanted) = (random.usize(..3), random.i64(0..4));
        let own = [(1, slacks[first]), (-random.i64(0..2), slacks[(first + 1) % 3])];
        let sum = model
            .exprs
            .linear(choices.map(|choice| (random.i64(-1..3), choice)).into_iter().chain(own), 0)
            .unwrap();
        let rule = model.exprs.member(sum, &Domain::range(wanted, wanted + random.i64(0..2) * 9));
        model.require(rule, Origin::default());
    }
    for slack in slacks {
        let (is_none, price) = (
            model.exprs.le(slack, ExprId::FALSE),
            model.exprs.linear([(random.i64(1..4), slack)], 0).unwrap(),
        );
        model.wish(is_none, price, Origin::default());
    }
    model
}

#[test]
fn a_network_that_claims_to_keep_the_optimum_does() {
    let mut computing = 0;
    for (seed, model) in models().chain(seeds(400).map(|seed| (seed, slack_model(seed)))) {
        let problem = presolved(&model);
        let problem = &problem;
        let Some(network) = Network::of(problem, &Stop::new()).ok().filter(|network| network.keeps_optimum)
        else {
            continue;
        };
        let Some(all) =
            all_values(problem.variables.iter().map(|variable| &variable.1)).filter(|all| all.len() < 2000)
        else {
            continue;
        };
        let decided = all_values(network.decisions.domains.iter()).unwrap();
        assert_eq!(
            decided.iter().filter_map(|decided| network_cost(&network, decided)).min(),
            all.iter().filter_map(|values| cost(problem, values)).min(),
            "seed {seed}"
        );
        computing += usize::from(network.decisions.inputs.contains(&None));
    }
    assert!(computing > 30, "{computing}");
}
