//! Tests of the reader, which list a model's solutions by brute force through the evaluator.

mod cases;
mod generated;
mod reading;
mod specification;

use super::{Options, Problem, solution_text};
use crate::diagnostic::{Diagnostic, Failure};
use crate::limits::Limits;
use crate::model::{Evaluation, Model};
use crate::source::Sources;
use crate::stop::Stop;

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
