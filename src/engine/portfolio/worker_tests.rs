//! Each search on values, alone, on models that its own moves must crack.

use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::Compiled;
use crate::compile::testing::{random_colouring, random_roster};
use crate::engine::decompose::{blocks, outline};
use crate::engine::local::anneal;
use crate::engine::local::link::Source;
use crate::engine::local::network::Network;
use crate::engine::local::network::tests::{all_values, compiled, network_cost};
use crate::engine::search::{Halt, Job, Search, Settings, Worker, race};
use crate::model::{Cell, Domain, ExprId, Model, Origin, Output, Task};
use crate::sat::Cost;

fn annealing(source: &Source, search: &mut Search) -> Result<(), Halt> {
    anneal::run(source, 0, search)
}

/// The cost that a worker reaches with a little effort.
fn reached(compiled: &Compiled, worker: fn(&Source, &mut Search) -> Result<(), Halt>) -> Option<Cost> {
    let (settings, stop, source) = (Settings::default(), Stop::new(), Source::new(compiled));
    let job = Job { budget: Some(15_000_000), ..Job::new(compiled.formula(), &settings, &stop) };
    let (best, _) = race(&job, vec![Worker::new(|search| worker(&source, search))]).unwrap().best?;
    let network = Network::of(compiled.presolved(), &stop)?;
    network_cost(&network, &network.decided(compiled.presolved_values(&best)))
}

/// Of how many models with a solution the worker finds the optimum, and how many there are.
fn score(model: fn(u64) -> Model, worker: fn(&Source, &mut Search) -> Result<(), Halt>) -> (usize, usize) {
    let outcome = |seed| {
        let compiled = compiled(&model(seed));
        let network = Network::of(compiled.presolved(), &Stop::new())?;
        let all = all_values(network.decisions.domains.iter())?;
        let optimum = all.iter().filter_map(|decided| network_cost(&network, decided)).min()?;
        Some(reached(&compiled, worker) == Some(optimum))
    };
    let outcomes: Vec<bool> = seeds(20).filter_map(outcome).collect();
    (outcomes.iter().filter(|&&is_optimal| is_optimal).count(), outcomes.len())
}

#[test]
fn annealing_and_blocks_find_nearly_every_small_optimum() {
    for (found, count) in [
        score(random_roster, annealing),
        score(random_colouring, annealing),
        score(random_roster, blocks::run),
    ] {
        assert!(count >= 5 && 10 * found >= 8 * count, "{found} of {count}");
    }
}

#[test]
fn tasks_on_one_machine_are_reordered() {
    let (mut model, durations) = (Model::default(), [70, 10, 50, 30, 60, 20, 40]);
    let one = model.exprs.constant(1);
    let task = |duration| Task {
        start: model.exprs.variable(Domain::range(0, 280)),
        duration: model.exprs.constant(duration),
        usage: one,
    };
    let tasks = durations.map(task);
    let apart = model.exprs.cumulative(tasks.to_vec(), one);
    model.require(apart, Origin::default());
    for task in tasks {
        let is_first = model.exprs.member(task.start, &Domain::range(0, 0));
        model.wish(is_first, task.start, Origin::default());
    }
    // The shortest go first.
    assert_eq!(reached(&compiled(&model), annealing), Some(10 + 30 + 60 + 100 + 150 + 210));
}

#[test]
fn an_outline_is_proven_and_filled_in() {
    // Five courses want the first of three periods, in which there are two rooms.
    let mut model = Model::default();
    let held = [(); 5].map(|()| [(); 3].map(|()| [(); 2].map(|()| model.exprs.boolean_variable())));
    let cells = held.iter().flatten().flatten().map(|&cell| Cell::Bool(cell)).collect();
    let ranges = vec![(1, 5), (1, 3), (1, 2)];
    model.outputs.push(Output { name: "held".into(), ranges, cells, naming: Default::default() });
    let require = |model: &mut Model, items: Vec<ExprId>, least: i64| {
        let count = model.exprs.sum(items).unwrap();
        let rule = model.exprs.member(count, &Domain::range(least, 1));
        model.require(rule, Origin::default());
    };
    for (weight, periods) in (1..).zip(held) {
        require(&mut model, periods.concat(), 1);
        let (is_early, weight) = (model.exprs.or(periods[0]), model.exprs.constant(weight));
        model.wish(is_early, weight, Origin::default());
    }
    (0..6).for_each(|seat| require(&mut model, held.iter().map(|own| own[seat / 2][seat % 2]).collect(), 0));
    let (compiled, settings, stop) = (compiled(&model), Settings::default(), Stop::new());
    let source = Source::new(&compiled);
    let worker = Worker::new(|search| outline::run(&source, search));
    let outcome = race(&Job::new(compiled.formula(), &settings, &stop), vec![worker]).unwrap();
    assert!(outcome.complete);
    assert_eq!(outcome.best.map(|(_, cost)| cost + compiled.formula().objective.offset), Some(1 + 2 + 3));
}
