//! The whole way from a model to its optima, against brute force.

use std::sync::{Arc, Mutex};

use super::*;
use crate::base::diagnostic::Failure;
use crate::base::testing::seeds;
use crate::compile::testing::{
    optima, random_colouring, random_crew, random_model, random_rooms, random_schedule, with_outputs,
};
use crate::encode::{AmoEncoding, CardEncoding, Encodings, PbEncoding};
use crate::engine::search::Algorithm;
use crate::model::{Domain, Origin};

#[derive(Default)]
struct Listed(Mutex<Vec<Vec<i64>>>);

fn values_of(solution: &Solution) -> Vec<i64> {
    let Solution::Model { values, .. } = solution else { panic!("a model has a model's solution") };
    values.to_vec()
}

impl Observer for Listed {
    fn optimum(&self, solution: &Arc<Solution>) {
        self.0.lock().unwrap().push(values_of(solution));
    }
}

fn has_numbers_beyond(model: &Model, size: i64) -> bool {
    model
        .exprs
        .ids()
        .map(|expr| model.exprs.bounds(expr))
        .any(|bounds| bounds.max > size || bounds.min < -size)
}

fn assert_agrees(model: &Model, mut settings: Settings, seed: u64) {
    settings.wanted = Wanted::Optima(None);

    let is_forced =
        settings.integers != IntEncoding::Auto || settings.engine.encodings != Encodings::default();
    if is_forced {
        settings.engine.limits.set(crate::base::limits::Limit::Clauses, 100_000);
    }
    let listed = Listed::default();
    let outcome = match solve(Input::Model(model), &settings, &listed, &Stop::new()) {
        Err(Failure::Input(errors)) if errors[0].message.contains("limit") && is_forced => return,
        Err(Failure::Input(errors))
            if errors[0].message.starts_with("overflow") && has_numbers_beyond(model, 1 << 58) =>
        {
            return;
        }
        other => other.unwrap_or_else(|failure| panic!("seed {seed}: {failure:?}")),
    };
    let mut listed = listed.0.into_inner().unwrap();
    listed.sort();
    let expected = optima(model).map(|(_, solutions)| solutions);
    assert!(outcome.complete, "seed {seed}");
    assert_eq!(
        outcome.status,
        if expected.is_some() { Status::Optimal } else { Status::Unsatisfiable },
        "seed {seed}"
    );
    assert_eq!(listed, expected.unwrap_or_default(), "seed {seed}");
}

#[test]
fn random_models_have_the_optima_of_brute_force() {
    for seed in seeds(400) {
        assert_agrees(&random_model(seed), Settings::default(), seed);
    }
}

#[test]
fn no_choice_of_algorithm_encoding_or_threads_changes_the_optima() {
    for seed in seeds(300) {
        let mut random = fastrand::Rng::with_seed(!seed);
        let mut settings =
            Settings { integers: *random.choice(IntEncoding::ALL).unwrap(), ..Settings::default() };
        settings.engine.threads = random.usize(1..4);
        settings.engine.algorithm = *random.choice(Algorithm::ALL).unwrap();
        settings.engine.encodings = Encodings {
            amo: *random.choice(AmoEncoding::ALL).unwrap(),
            cardinality: *random.choice(CardEncoding::ALL).unwrap(),
            pb: *random.choice(PbEncoding::ALL).unwrap(),
        };
        let model = random_model(seed);
        // Some algorithms take a step for each unit of cost, or learn nothing, and would never end on large numbers.
        let is_plain_tree_search = settings.engine.algorithm == Algorithm::BranchAndBound;
        if has_numbers_beyond(&model, if is_plain_tree_search { 30 } else { 100_000 }) {
            settings.engine.algorithm = *random.choice(&[Algorithm::Auto, Algorithm::Oll]).unwrap();
        }
        assert_agrees(&model, settings, seed);
    }
}

#[test]
fn breaking_symmetries_keeps_the_optimum() {
    for seed in seeds(150) {
        assert_agrees(&random_colouring(seed), Settings::default(), seed);
        assert_agrees(&random_crew(seed), Settings::default(), seed);
    }
}

#[test]
fn naming_choices_keeps_every_optimum() {
    for seed in seeds(150) {
        assert_agrees(&random_rooms(seed), Settings::default(), seed);
    }
}

#[test]
fn a_product_by_its_bounds_keeps_every_optimum() {
    for seed in seeds(12) {
        let (mut random, mut model) = (fastrand::Rng::with_seed(seed), Model::default());
        let (low, first) = (random.i64(-6..2), random.i64(-400..50));
        let factors = [Domain::range(low, low + 7), Domain::range(first, first + 600)]
            .map(|own| model.exprs.variable(own));
        let product = model.exprs.mul(factors[0], factors[1]).unwrap();
        for expr in [product, product, factors[0], factors[1]] {
            let bounds = model.exprs.bounds(expr);
            let least = random.i64(bounds.min..bounds.max);
            let is_near = model.exprs.member(expr, &Domain::range(least, least + 2));
            let weight = model.exprs.constant(random.i64(1..6));
            model.wish(is_near, weight, Origin::default());
        }
        assert_agrees(&with_outputs(model), Settings::default(), seed);
    }
}

#[test]
fn counting_keeps_the_optima_of_tight_schedules() {
    for seed in seeds(150) {
        let integers = if seed % 3 == 0 { IntEncoding::Binary } else { IntEncoding::Auto };
        assert_agrees(&random_schedule(seed), Settings { integers, ..Settings::default() }, seed);
    }
}
