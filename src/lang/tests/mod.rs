//! Tests of the front end alone. Models are solved by trying every assignment through the evaluator.

mod corpus;
mod data;
mod expressions;
mod meaning;
mod messages;
mod metaconstraints;
mod names;
mod reuse;
mod sheets;
mod sizes;

use super::{DataSource, read};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::model::{Model, Values};
use crate::sheets::{Book, Tab, read_delimited, stem};

/// Reads a model with data, each given as its file name (or `-D`) and its text.
fn load_with(
    text: &str,
    data: &[(&str, &str)],
    limits: &Limits,
) -> (Sources, Result<Model, Vec<Diagnostic>>) {
    let mut sources = Sources::default();
    let model = sources.add("model.wsy", text);
    let data: Vec<_> = data.iter().map(|&(name, text)| add_data(&mut sources, name, text)).collect();
    let outcome = read(&sources, model, &data, &Default::default(), limits, &Stop::new(), &mut Vec::new());
    (sources, outcome.map(|(model, _)| model).map_err(errors_of))
}

fn add_data(sources: &mut Sources, name: &str, text: &str) -> DataSource {
    let file = sources.add(name, text);
    match name {
        "-D" => DataSource::Define(file),
        _ if name.ends_with(".json") => DataSource::Json(file),
        _ if name.ends_with(".csv") => {
            let sheet = read_delimited(sources, file, &Limits::default(), &Stop::new());
            let tabs = vec![Tab {
                name: stem(name).into(),
                sheet: sheet.map_err(|failure| errors_of(failure).remove(0)),
            }];
            DataSource::Sheets(Book { file: name.into(), tabs, is_workbook: false })
        }
        _ => DataSource::Dzn(file),
    }
}

fn errors_of(failure: Failure) -> Vec<Diagnostic> {
    let Failure::Input(errors) = failure else { panic!("not an input error: {failure:?}") };
    errors
}

fn load(text: &str) -> Model {
    load_with(text, &[], &Limits::default()).1.unwrap_or_else(|errors| panic!("{errors:#?}"))
}

fn assignments(model: &Model) -> Vec<Values> {
    let mut rows = vec![Vec::new()];
    for var in model.exprs.variables() {
        let domain = model.exprs.domain(var);
        rows =
            rows.iter().flat_map(|row| domain.values().map(|value| [&row[..], &[value]].concat())).collect();
    }
    rows.into_iter().map(Values::from).collect()
}

/// The best objectives with the cost last, and how many assignments reach them.
fn brute_force(model: &Model) -> Option<(Vec<i128>, usize)> {
    let evaluations = assignments(model).into_iter().map(|values| model.evaluate(&values).unwrap());
    let scores: Vec<Vec<i128>> = evaluations
        .filter(|evaluation| evaluation.broken.is_empty())
        .map(|evaluation| {
            evaluation.objectives.iter().map(|&value| value.into()).chain([evaluation.cost]).collect()
        })
        .collect();
    let signs = || model.objectives.iter().map(|objective| objective.sense.sign()).chain([1]);
    let best = scores
        .iter()
        .min_by_key(|score| score.iter().zip(signs()).map(|(a, b)| a * b).collect::<Vec<_>>())?;
    Some((best.clone(), scores.iter().filter(|&score| score == best).count()))
}
