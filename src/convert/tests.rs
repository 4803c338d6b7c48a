//! Random models through each format and back, against brute force.

use std::process::Command;

use super::*;
use crate::base::limits::Limits;
use crate::base::testing::seeds;
use crate::compile::IntEncoding;
use crate::compile::testing::{optima, random_colouring, random_model};
use crate::formats::testing::reading;
use crate::model::{Evaluation, Value};
use crate::sat::{Answer, Assignment, Cost, Solver};
use crate::solve::{Input, Solution, Status};

/// `None` where the weights are too large for the format.
fn converted(model: &Model, format: Format, settings: &Settings) -> Option<String> {
    let mut sources = Sources::default();
    sources.add("model.wsy", "");
    let problem =
        Problem::Model(SourceModel { model, sources: &sources, kind: SourceKind::Wsy, narrowed: false });
    let mut bytes = Vec::new();
    match convert(problem, Conversion { format, transform: None }, settings, &mut bytes, &Stop::new()) {
        Ok(()) => Some(String::from_utf8(bytes).unwrap()),
        Err(WriteFailure::Other(Failure::Input(errors))) if errors[0].message.contains("overflow") => None,
        Err(failure) => panic!("{failure:?}"),
    }
}

fn clauses(text: &str) -> Wcnf {
    let (how, limits) = (wcnf::Reading::default(), Limits::default());
    reading(text, |sources, file| wcnf::read(sources, file, how, &limits, &Stop::new(), &mut Vec::new()))
        .unwrap()
}

/// The status, and the evaluation in `model` of the decoded variables, which the decoded scores must match.
fn decoded(
    model: &Model,
    text: &str,
    status: &str,
    assignment: &Assignment,
    wcnf: &Wcnf,
) -> (Status, Evaluation) {
    let literals: Vec<_> =
        wcnf.hard().vars().map(|var| assignment.lit(var).to_dimacs().to_string()).collect();
    let mut sources = Sources::default();
    let (file, answer) =
        (sources.add("file", text), sources.add("answer", format!("s {status}\nv {}", literals.join(" "))));
    let result =
        decode(&mut sources, file, answer, &Limits::default(), &Stop::new(), &mut Vec::new()).unwrap();
    let Some(Solution::Model { evaluation: shown, .. }) = result.outcome.best.as_deref() else {
        panic!("no solution")
    };
    let number = |value| if let Value::Int(number) = value { number } else { panic!("{value:?}") };
    let values = result.model.outputs[0].cells.iter().map(|cell| number(cell.value(shown))).collect();
    let truth = model.evaluate(&values).expect("values within the domains");
    assert_eq!(
        (&truth.broken, &truth.objectives, truth.cost),
        (&vec![], &shown.objectives, shown.cost),
        "{text}"
    );
    (result.outcome.status, truth)
}

fn rank(model: &Model, evaluation: &Evaluation) -> Vec<Cost> {
    let objectives = model.objectives.iter().zip(&evaluation.objectives);
    objectives
        .map(|(objective, &value)| objective.sense.sign() * Cost::from(value))
        .chain([evaluation.cost])
        .collect()
}

#[test]
fn an_optimum_of_the_file_is_one_of_the_model_and_any_answer_gets_its_true_score() {
    let mut round_trips = 0;
    for seed in seeds(250) {
        let model = if seed % 8 == 0 { random_colouring(seed) } else { random_model(seed) };
        let integers = if seed % 3 == 0 { IntEncoding::Binary } else { IntEncoding::default() };
        let format = if seed % 2 == 0 { Format::Wcnf } else { Format::OldWcnf };
        let Some(text) = converted(&model, format, &Settings { integers, ..Settings::default() }) else {
            continue;
        };
        let wcnf = clauses(&text);
        let outcome = solve::solve(Input::Clauses(&wcnf), &Settings::default(), &(), &Stop::new()).unwrap();
        let optimum = optima(&model).map(|(rank, _)| rank);
        let Some(Solution::Clauses { assignment, .. }) = outcome.best.as_deref() else {
            assert_eq!(optimum, None, "seed {seed}");
            continue;
        };
        let (status, evaluation) = decoded(&model, &text, "OPTIMUM FOUND", assignment, &wcnf);
        assert_eq!((status, Some(rank(&model, &evaluation))), (Status::Optimal, optimum), "seed {seed}");

        let (mut solver, mut random) =
            (Solver::with_clauses(wcnf.hard(), seed), fastrand::Rng::with_seed(seed));
        let mut wishes: Vec<_> = wcnf.hard().vars().map(|var| var.positive().being(random.bool())).collect();
        let arbitrary = loop {
            match solver.solve(&wishes, None, &mut Stop::new()) {
                Answer::Sat(assignment) => break assignment,
                _ => wishes.truncate(wishes.len() / 2),
            }
        };
        decoded(&model, &text, "SATISFIABLE", &arbitrary, &wcnf);
        round_trips += 1;
    }
    assert!(round_trips > 0);
}

/// What `program` prints for a file with this ending and text.
fn output_of(program: &str, ending: &str, text: &str, arguments: &[&str]) -> String {
    let file = tempfile::Builder::new().suffix(ending).tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    String::from_utf8(Command::new(program).arg(file.path()).args(arguments).output().expect(program).stdout)
        .unwrap()
}

/// Assignments are fixed in the script one by one, so each kind of node must mean there what it means to the evaluator.
#[test]
#[ignore = "needs z3"]
fn smtlib_gives_an_assignment_the_score_that_the_evaluator_does() {
    let numeral = |value: Cost| if value < 0 { format!("(- {})", -value) } else { value.to_string() };
    for seed in seeds(300) {
        let model = random_model(seed);
        let script = converted(&model, Format::SmtLib, &Settings::default()).unwrap();
        let is_kept =
            |line: &&str| ["(declare", "(define", "(assert "].iter().any(|start| line.starts_with(start));
        let mut checks: String = script.lines().filter(is_kept).flat_map(|line| [line, "\n"]).collect();
        let (mut expected, mut random) = (String::new(), fastrand::Rng::with_seed(seed));
        let solutions = optima(&model).map_or(Vec::new(), |(_, solutions)| solutions);
        let mut arbitrary = || -> Vec<i64> {
            let domains =
                model.exprs.variables().map(|var| model.exprs.domain(var).values().collect::<Vec<_>>());
            domains.map(|values| values[random.usize(..values.len())]).collect()
        };
        for values in solutions.into_iter().take(3).chain((0..20).map(|_| arbitrary())) {
            let evaluation = model.evaluate(&values.clone().into()).unwrap();
            let fixed = (1..)
                .zip(values)
                .map(|(index, value)| format!("(= |$x[{index}]| {})", numeral(value.into())));
            let objectives = (1..).zip(&evaluation.objectives);
            let scores =
                objectives.map(|(index, &value)| format!("(= objective{index} {})", numeral(value.into())));
            checks += &format!(
                "(push) (assert (and {})) (check-sat) (assert (not (and (= cost {}) {}))) (check-sat) (pop)\n",
                fixed.collect::<String>(),
                evaluation.cost,
                scores.collect::<String>(),
            );
            expected += if evaluation.broken.is_empty() { "sat\nunsat\n" } else { "unsat\nunsat\n" };
        }
        assert_eq!(output_of("z3", ".smt2", &checks, &[]), expected, "seed {seed}:\n{checks}");
    }
}

#[test]
#[ignore = "needs cbc"]
fn a_mip_solver_finds_the_objective_of_the_model() {
    let mut solved = 0;
    for seed in seeds(200) {
        let mut model = random_model(seed);
        // With one thing to optimise the file's objective is the model's own, and small numbers keep floats exact.
        model.objectives.truncate(1);
        if !model.objectives.is_empty() {
            model.constraints =
                model.constraints.iter().filter(|hard| hard.weight.is_none()).cloned().collect();
        }
        if model
            .exprs
            .ids()
            .map(|expr| model.exprs.bounds(expr))
            .any(|each| each.min < -10_000 || each.max > 10_000)
        {
            continue;
        }
        let report = output_of(
            "cbc",
            ".lp",
            &converted(&model, Format::Lp, &Settings::default()).unwrap(),
            &["solve"],
        );
        let found =
            report.lines().find_map(|line| line.strip_prefix("Objective value:")?.trim().parse::<f64>().ok());
        let sign = model.objectives.first().map_or(1, |first| first.sense.sign());
        assert!(found.is_some() || report.contains("infeasible"), "seed {seed}: {report}");
        assert_eq!(
            found.map(|value| value.round() as Cost),
            optima(&model).map(|(rank, _)| sign * rank[0]),
            "seed {seed}"
        );
        solved += usize::from(found.is_some());
    }
    assert!(solved > 0);
}
