//! Tests of the reader, which list a model's solutions by brute force through the evaluator.

mod cases;
mod floats;
mod generated;
mod reading;
mod specification;
mod unbounded;

use std::sync::{Arc, Mutex};

use super::{Options, Problem, solution_text};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::load::{Format, Loader, Reading};
use crate::model::{Evaluation, Model};
use crate::solve::{Observer, Outcome, Settings, Solution, Wanted};

fn read_with(text: &str, options: &Options) -> (Sources, Result<Problem, Failure>, Vec<Diagnostic>) {
    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let file = sources.add("test.fzn", text);
    let problem = super::read(&sources, file, options, &Limits::default(), &Stop::new(), &mut warnings);
    (sources, problem, warnings)
}

#[track_caller]
fn read(text: &str) -> Problem {
    read_with(text, &Options::default()).1.unwrap_or_else(|failure| panic!("{failure:?} in\n{text}"))
}

/// Every way to take one item from each list.
fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |rows, list| {
        let longer = |row: &Vec<T>| {
            list.iter().map(|item| [&row[..], std::slice::from_ref(item)].concat()).collect::<Vec<_>>()
        };
        rows.iter().flat_map(longer).collect()
    })
}

fn evaluations(model: &Model) -> impl Iterator<Item = Evaluation> {
    let domains = model.exprs.variables().map(|variable| model.exprs.domain(variable).values().collect());
    let all = product(domains).into_iter().map(|values| model.evaluate(&values.into()).unwrap());
    all.filter(|evaluation| evaluation.broken.is_empty())
}

/// Each solution on one line.
#[track_caller]
fn solutions(text: &str) -> Vec<String> {
    let model = read(text).model;
    evaluations(&model).map(|found| solution_text(&model, &found).trim_end().replace('\n', " ")).collect()
}

/// The solutions that a run shows: every optimum, or else each that improves.
struct Shown(bool, Mutex<Vec<Arc<Solution>>>);

impl Observer for Shown {
    fn improved(&self, solution: &Arc<Solution>) {
        self.1.lock().unwrap().extend((!self.0).then(|| solution.clone()));
    }

    fn optimum(&self, solution: &Arc<Solution>) {
        self.1.lock().unwrap().push(solution.clone());
    }
}

/// A whole run, with each solution on one line. Only bad input is an error.
fn answers(
    text: &str,
    default_range: i64,
    lists_all: bool,
) -> Result<(Outcome, Vec<String>), Vec<Diagnostic>> {
    let (limits, stop) = (Limits::default(), Stop::new());
    let mut loader = Loader::new(&limits, &stop);
    let (file, reading) = (
        loader.sources.add("test.fzn", text),
        Reading { flatzinc: Options { default_range }, ..Reading::default() },
    );
    let content = match loader.read(file, Format::FlatZinc, &[], &reading) {
        Err(Failure::Input(errors)) => return Err(errors),
        read => read.unwrap(),
    };
    let wanted = if lists_all { Wanted::Optima(None) } else { Wanted::One };
    let shown = Shown(lists_all, Mutex::default());
    let outcome = content.solve(&Settings { wanted, ..Settings::default() }, &shown, &stop);
    let outcome = outcome.unwrap_or_else(|failure| panic!("{failure:?} in\n{text}"));
    let shown = shown.1.into_inner().unwrap();
    let line = |solution: &Solution| match solution {
        Solution::Model { evaluation, .. } => {
            solution_text(content.model().unwrap(), evaluation).trim_end().replace('\n', " ")
        }
        Solution::Clauses { .. } => unreachable!("FlatZinc gives a model"),
    };
    assert!(lists_all || outcome.best.as_deref().map(line) == shown.last().map(|last| line(last)), "{text}");
    Ok((outcome, shown.iter().map(|solution| line(solution)).collect()))
}
