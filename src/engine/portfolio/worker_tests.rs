//! Each search on values, alone, on models that its own moves must crack.

use super::{Lowering, optimise_model};
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{optima, random_colouring, random_roster};
use crate::compile::{Compiled, IntEncoding, Request, Target};
use crate::engine::decompose::{blocks, outline};
use crate::engine::local::link::Source;
use crate::engine::local::network::tests::{all_values, cost, presolved, random_events};
use crate::engine::local::{anneal, repair};
use crate::engine::search::{Halt, Job, Search, Settings, Worker, race, race_on_models};
use crate::model::{Cell, Domain, ExprId, Model, Objective, Origin, Output, Sense, Task};
use crate::presolve::Presolved;
use crate::sat::Cost;

type Routine = fn(&Source, &mut Search) -> Result<(), Halt>;

fn annealing(source: &Source, search: &mut Search) -> Result<(), Halt> {
    anneal::run(source, 0, search)
}

/// The cost that a worker reaches with a little effort.
fn reached(problem: &Presolved, worker: Routine) -> Option<Cost> {
    let (settings, stop, source) = (Settings::default(), Stop::new(), Source::new(problem, &[]));
    let job =
        Job { budget: Some(15_000_000), floor: problem.range().0, ..Job::new(problem, &settings, &stop) };
    let workers = vec![Worker::new(|search| worker(&source, search))];
    let (best, claimed) = race_on_models(vec![(&job, workers)]).unwrap().remove(0).best?;
    assert_eq!(cost(problem, &best), Some(claimed));
    Some(claimed)
}

/// Of how many models with a solution the worker finds the optimum, and how many there are.
fn score(model: fn(u64) -> Model, worker: Routine) -> (usize, usize) {
    let outcome = |seed| {
        let problem = presolved(&model(seed));
        let all = all_values(problem.variables.iter().map(|variable| &variable.1))?;
        let optimum = all.iter().filter_map(|values| cost(&problem, values)).min()?;
        (!problem.variables.is_empty()).then(|| reached(&problem, worker) == Some(optimum))
    };
    let outcomes: Vec<bool> = seeds(20).filter_map(outcome).collect();
    (outcomes.iter().filter(|&&is_optimal| is_optimal).count(), outcomes.len())
}

#[test]
fn annealing_and_blocks_find_nearly_every_small_optimum() {
    for (found, count) in [
        score(random_roster, annealing),
        score(random_colouring, annealing),
        score(random_events, annealing),
        score(random_roster, blocks::run),
    ] {
        assert!(count >= 5 && 10 * found >= 8 * count, "{found} of {count}");
    }
}

#[test]
fn repair_presses_a_count_of_values_and_a_maximum_down() {
    for counts_values in [false, true] {
        // Each of 30 in a circle differs from the next two, which takes three colours.
        let mut model = Model::default();
        let colours = [(); 30].map(|()| model.exprs.variable(Domain::range(1, 12)));
        for at in 0..30 {
            let apart = model.exprs.all_different((at..at + 3).map(|at| colours[at % 30]).collect());
            model.require(apart, Origin::default());
        }
        let exprs = &mut model.exprs;
        let used: Vec<ExprId> = (1..=12)
            .map(|value| {
                let takers = colours.map(|colour| exprs.member(colour, &Domain::range(value, value)));
                exprs.or(takers)
            })
            .collect();
        let expr = if counts_values { exprs.sum(used).unwrap() } else { exprs.max(colours) };
        model.objectives.push(Objective { sense: Sense::Minimize, expr, origin: Origin::default() });
        assert_eq!(reached(&presolved(&model), repair::run), Some(3));
    }
}

/// Two rings of numbers that share nothing, each with wishes on neighbours, and one number alone.
fn two_rings(seed: u64) -> Model {
    let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
    for size in [3, 3, 1] {
        let ring: Vec<ExprId> = (0..size).map(|_| model.exprs.variable(Domain::range(0, 2))).collect();
        for at in 0..if size > 1 { 24 } else { 1 } {
            let terms = [0, 1].map(|next| (random.i64(-4..5), ring[(at + next) % size]));
            let (sum, most) = (model.exprs.linear(terms, 0).unwrap(), random.i64(-3..4));
            let (formula, weight) =
                (model.exprs.member(sum, &Domain::range(-20, most)), model.exprs.constant(random.i64(1..9)));
            _ = if at == 23 {
                model.require(formula, Origin::default())
            } else {
                model.wish(formula, weight, Origin::default())
            };
        }
    }
    model
}

#[test]
fn the_parts_of_a_model_add_up() {
    let (settings, stop, mut divided) = (Settings::default(), Stop::new(), 0);
    let request = &Request { minimise: vec![Target::Cost], ..Request::new(IntEncoding::Auto) };
    for seed in seeds(40) {
        let model = &two_rings(seed);
        let problem = presolved(model);
        divided += usize::from(!problem.components(12, &stop).unwrap().is_empty());
        let job = Job { floor: problem.range().0, ..Job::new(&problem, &settings, &stop) };
        let outcome = optimise_model(&job, Lowering { model, request, done: None }).unwrap();
        let scores = outcome.best.map(|(best, cost)| {
            let evaluation = model.evaluate(&problem.originals(&best)).unwrap();
            assert!(evaluation.broken.is_empty() && evaluation.cost == cost, "seed {seed}");
            vec![cost]
        });
        assert_eq!((outcome.complete, scores), (true, optima(model).map(|best| best.0)), "seed {seed}");
    }
    assert!(divided >= 5, "{divided}");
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
    assert_eq!(reached(&presolved(&model), annealing), Some(10 + 30 + 60 + 100 + 150 + 210));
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
    let (problem, settings, stop) = (presolved(&model), Settings::default(), Stop::new());
    let request = Request::new(IntEncoding::Auto);
    let compiled = Compiled::lower(&model, problem.clone(), &request, &settings.limits, &stop).unwrap();
    let source = Source::new(&problem, &[]);
    let worker = Worker::new(|search| outline::run(&source, &compiled, search));
    let outcome = race(&Job::new(compiled.formula(), &settings, &stop), vec![worker]).unwrap();
    assert!(outcome.complete);
    assert_eq!(outcome.best.map(|(_, cost)| cost + compiled.formula().objective.offset), Some(1 + 2 + 3));
}
