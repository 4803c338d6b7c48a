//! Holds every predicate, in each of its forms, and every claim about unbounded integers, against brute force.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use super::cases::Case;
use super::specification::{Value, predicates};
use super::{evaluations, read, read_with};
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::flatzinc::{Claim, Options};
use crate::model::{self, Evaluation, Model};
use crate::solve::{self, Input, Observer, Settings, Solution, Wanted};

fn shown(model: &Model, evaluation: &Evaluation) -> Vec<Value> {
    let values = model.outputs.iter().map(|output| match output.cells[0].value(evaluation) {
        model::Value::Int(value) => Value::Int(value),
        model::Value::Bool(value) => Value::Int(value.into()),
        model::Value::Set(members) => Value::Set(members.into_iter().collect()),
        other => panic!("no case shows {other:?}"),
    });
    values.collect()
}

fn by_evaluation(model: &Model) -> BTreeSet<Vec<Value>> {
    evaluations(model).map(|evaluation| shown(model, &evaluation)).collect()
}

#[derive(Default)]
struct Listed(Mutex<Vec<Evaluation>>);

impl Observer for Listed {
    fn optimum(&self, solution: &Arc<Solution>) {
        if let Solution::Model { evaluation, .. } = &**solution {
            self.0.lock().unwrap().push(evaluation.clone());
        }
    }
}

fn by_search(model: &Model) -> BTreeSet<Vec<Value>> {
    let (settings, listed) =
        (Settings { wanted: Wanted::Optima(None), ..Settings::default() }, Listed::default());
    assert!(solve::solve(Input::Model(model), &settings, &listed, &Stop::new()).unwrap().complete);
    listed.0.into_inner().unwrap().iter().map(|evaluation| shown(model, evaluation)).collect()
}

/// The endings that a name may have, each with the parameter that it adds.
pub(super) fn forms(name: &str) -> &'static [(&'static str, &'static str)] {
    if name == "wsimply_regular" { &[("", "")] } else { &[("", ""), ("_reif", "b"), ("_imp", "b")] }
}

fn check_every_form(count: u64, solutions: fn(&Model) -> BTreeSet<Vec<Value>>) {
    for (number, (name, parameters)) in (0..).zip(predicates()) {
        for (form, (ending, control)) in (0..).zip(forms(&name)) {
            for seed in seeds(count) {
                let mut case = Case::new(seed * 1000 + number * 3 + form);
                case.add(&format!("{name}{ending}"), &format!("{parameters}{control}"));
                let text = case.text("satisfy");
                assert_eq!(solutions(&read(&text).model), case.solutions(), "seed {seed}:\n{text}");
            }
        }
    }
}

#[test]
fn every_predicate_means_what_the_specification_says() {
    check_every_form(15, by_evaluation);
}

#[test]
fn the_solver_finds_all_solutions_of_every_predicate() {
    check_every_form(5, by_search);
}

#[test]
fn the_solver_finds_all_solutions_of_predicates_that_share_variables() {
    let predicates = predicates();
    for seed in seeds(500) {
        let mut case = Case::new(seed);
        for _ in 0..case.random.usize(2..5) {
            let (name, parameters) = case.random.choice(&predicates).unwrap();
            let (ending, control) = case.random.choice(forms(name)).unwrap();
            case.add(&format!("{name}{ending}"), &format!("{parameters}{control}"));
        }
        let text = case.text("satisfy");
        assert_eq!(by_search(&read(&text).model), case.solutions(), "seed {seed}:\n{text}");
    }
}

#[test]
fn a_reified_circuit_tells_every_list_of_successors_apart() {
    for (count, tours) in [(2, 1), (3, 2), (4, 6)] {
        // Each successor may also be one past the last node.
        let text = format!(
            "array [1..{count}] of var 1..{}: s; var bool: b :: output_var; {}
            constraint wsimply_circuit_reif(s, 1, b); solve satisfy;",
            count + 1,
            (1..=count).map(|at| format!("var int: s{at} :: output_var = s[{at}];")).collect::<String>(),
        );
        let model = read(&text).model;
        let found = by_search(&model);
        assert_eq!(found, by_evaluation(&model));
        assert_eq!(found.iter().filter(|values| values[0] == Value::Int(1)).count(), tours);
    }
}

#[test]
fn claims_about_unbounded_integers_are_true() {
    let (predicates, stop) = (predicates(), Stop::new());
    let predicates: Vec<_> =
        predicates.iter().filter(|(_, parameters)| parameters.contains(['i', 'I'])).collect();
    let (mut inferred, mut restored) = (0, 0);
    for seed in seeds(1000) {
        let mut case = Case::new(seed);
        for _ in 0..=seed % 3 {
            let (name, parameters) = case.random.choice(&predicates).unwrap();
            let (ending, control) =
                if case.random.bool() { &("", "") } else { case.random.choice(forms(name)).unwrap() };
            case.add(&format!("{name}{ending}"), &format!("{parameters}{control}"));
        }
        let (Some(first), Some(second), Some(goal)) =
            (case.any_integer(), case.any_integer(), case.any_integer())
        else {
            continue;
        };
        [first, second].into_iter().for_each(|at| case.unbind(at, 7));
        let (sense, sign) = if case.random.bool() { ("minimize", 1) } else { ("maximize", -1) };
        let text = case.text(&format!("{sense} v{goal}"));
        let problem = read_with(&text, &Options { default_range: 2 }).1.unwrap();
        let exprs = &problem.model.exprs;
        if exprs.variables().map(|variable| exprs.domain(variable).size() as f64).product::<f64>() > 20_000.0
        {
            continue;
        }
        let (found, real) = (by_evaluation(&problem.model), case.solutions());
        assert!(found.iter().all(|values| case.allows(values)), "seed {seed}:\n{text}");
        let is_complete = problem.proves(Claim::AllSolutions, &stop);
        assert!(!is_complete || real.is_subset(&found), "seed {seed}:\n{text}");
        let cost = |values: &Vec<Value>| sign * values[goal].int();
        let best = found.iter().map(cost).min();
        if problem.proves(best.map_or(Claim::Unsatisfiable, |best| Claim::Optimal(sign * best)), &stop) {
            assert!(
                real.iter().all(|values| best.is_some_and(|best| best <= cost(values))),
                "seed {seed}:\n{text}"
            );
            *if is_complete { &mut inferred } else { &mut restored } += 1;
        }
    }
    assert!(inferred > 100 && restored > 20, "only {inferred} and {restored} claims were made");
}
