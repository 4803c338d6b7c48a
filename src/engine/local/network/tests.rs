use fastrand::Rng;

use super::{Network, Rule, State, excess};
use crate::base::ids::IdVec;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{random_colouring, random_model, random_roster};
use crate::compile::{Compiled, IntEncoding, Request, Target, compile};
use crate::model::{Domain, ExprId, Model, Node, Origin};
use crate::presolve::Presolved;
use crate::sat::Cost;

pub(in crate::engine) fn compiled(model: &Model) -> Compiled {
    let request = Request { minimise: vec![Target::Cost], ..Request::new(IntEncoding::Auto) };
    compile(model, &request, &Limits::default(), &Stop::new()).unwrap()
}

/// The cost by the expressions themselves, if the values are a solution.
pub(in crate::engine) fn cost(problem: &Presolved, variables: &[i64]) -> Option<Cost> {
    let mut values = IdVec::<ExprId, i64>::default();
    for expr in problem.exprs.ids() {
        values.push(match problem.exprs.node(expr) {
            Node::Var(_) => problem.place_of(expr).map_or(problem.exprs.bounds(expr).min, |at| variables[at]),
            node => node.value(|operand| values[operand]),
        });
    }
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
    let values = network.evaluate(decided);
    let is_broken = |(id, gate): (_, &super::Gate)| matches!(gate.rule, Rule::Hard(bounds) if excess(values[id], bounds) > 0);
    (!network.gates.entries().any(is_broken)).then(|| network.objective.value(|gate| values[gate]).into())
}

fn models() -> impl Iterator<Item = (u64, Model)> {
    seeds(150)
        .flat_map(|seed| [random_model, random_colouring, random_roster].map(|model| (seed, model(seed))))
}

#[test]
fn the_gates_mean_what_the_expressions_do() {
    let mut solutions = 0;
    for (seed, model) in models() {
        let compiled = compiled(&model);
        let Some(network) = Network::of(compiled.presolved(), &Stop::new()) else { continue };
        for decided in all_values(network.decisions.domains.iter()).into_iter().flatten().step_by(7) {
            let variables = network.variables(&decided);
            let expected = cost(network.problem, &variables);
            assert_eq!(network_cost(&network, &decided), expected, "seed {seed}");
            assert_eq!(network.decided(variables.into_iter()), decided, "seed {seed}");
            solutions += usize::from(expected.is_some());
        }
    }
    assert!(solutions > 1000);
}

#[test]
fn changes_and_undoing_keep_every_gate_exact() {
    for (seed, model) in models() {
        let compiled = compiled(&model);
        let Some(network) = Network::of(compiled.presolved(), &Stop::new()) else { continue };
        let (domains, mut random) = (&network.decisions.domains, Rng::with_seed(seed));
        let any = |domain: &Domain, random: &mut Rng| {
            random.choice(domain.runs()).map(|run| random.i64(run.min..=run.max)).unwrap()
        };
        let mut state =
            State::new(&network, &domains.iter().map(|domain| any(domain, &mut random)).collect::<Vec<_>>());
        for _ in 0..20 {
            let changes: Vec<_> =
                domains.entries().map(|(gate, domain)| (gate, any(domain, &mut random))).collect();
            state.change(&changes[random.usize(..changes.len())..]);
            if random.bool() {
                state.commit()
            } else {
                state.undo()
            }
            let values = network.evaluate(&state.decided());
            assert!(values.entries().all(|(gate, &value)| state.value(gate) == value), "seed {seed}");
            assert_eq!(
                (state.broken == 0).then_some(state.cost.into()),
                network_cost(&network, &state.decided()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_roster_has_one_decision_for_each_person_and_day_however_it_is_written() {
    for seed in seeds(30) {
        let (model, compiled) = (random_roster(seed), compiled(&random_roster(seed)));
        let network = Network::of(compiled.presolved(), &Stop::new()).unwrap();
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
    let request = Request { minimise: vec![Target::Objective(0)], ..Request::new(IntEncoding::Auto) };
    let compiled = compile(&model, &request, &Limits::default(), &Stop::new()).unwrap();
    let network = Network::of(compiled.presolved(), &Stop::new()).unwrap();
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
    let compiled = compiled(&model);
    let network = Network::of(compiled.presolved(), &Stop::new()).unwrap();
    let holds = |decided: [i64; 2]| cost(network.problem, &network.variables(&decided)).is_some();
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
        let compiled = compiled(&model);
        let problem = compiled.presolved();
        let Some(network) = Network::of(problem, &Stop::new()).filter(|network| network.keeps_optimum) else {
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
