//! How large a problem is, and which statements make it so.

use std::cmp::Reverse;

use serde_json::{Map, Value as Json, json};

use super::answer::statement;
use super::style::{Style, counted, cropped, grouped};
use super::table::Align::{Left, Right};
use super::table::table;
use crate::base::source::Sources;
use crate::solve::{Input, Sizes, StatementSize};

const MOST_ROWS: usize = 30;
/// It leaves room for an encoding beside it.
const STATEMENT_WIDTH: usize = 26;

/// The input as it was stated: each count with its JSON key and its noun.
fn stated(input: Input) -> Vec<(&'static str, &'static str, usize)> {
    match input {
        Input::Model(model) => {
            let soft = model.constraints.iter().filter(|constraint| constraint.weight.is_some()).count();
            vec![
                ("variables", "variable", model.exprs.variables().count()),
                ("hard", "hard constraint", model.constraints.len() - soft),
                ("soft", "soft constraint", soft),
                ("objectives", "objective", model.objectives.len()),
            ]
        }
        Input::Clauses(wcnf) => vec![
            ("variables", "variable", wcnf.variables()),
            ("hard", "hard clause", wcnf.hard().len()),
            ("soft", "soft clause", wcnf.soft().len()),
        ],
    }
}

/// `8 variables, 3 hard constraints`.
pub(crate) fn summary(input: Input) -> String {
    let counts = stated(input).into_iter().filter(|&(key, _, count)| count > 0 || key == "variables");
    counts.map(|(_, noun, count)| counted(count, noun)).collect::<Vec<_>>().join(", ")
}

pub(crate) fn text(sources: &Sources, input: Input, sizes: &Sizes, style: Style) -> String {
    let mut text = format!("{} {}\n", style.strong("Problem:"), summary(input));
    text += &format!(
        "{} {}, {}, {}\n",
        style.strong("Encoded:"),
        counted(sizes.variables, "Boolean variable"),
        counted(sizes.clauses, "clause"),
        counted(sizes.soft_literals, "soft literal")
    );
    if sizes.statements.is_empty() {
        return text;
    }
    let mut shown: Vec<_> = sizes.statements.iter().collect();
    shown.sort_by_key(|size| Reverse(size.clauses));
    let rest = shown.split_off(shown.len().min(MOST_ROWS));
    shown.sort_by_key(|size| size.span);
    let row = |size: &StatementSize| {
        let encodings = size.encodings.iter().map(|&(name, times)| match times {
            1 => name.to_owned(),
            _ => format!("{name} ×{}", grouped(times)),
        });
        [
            size.span.map_or(String::new(), |span| sources.line(span).to_string()),
            grouped(size.variables),
            grouped(size.clauses),
            size.span.map_or("(the variables themselves)".to_owned(), |span| {
                cropped(&statement(sources, span), STATEMENT_WIDTH)
            }),
            encodings.collect::<Vec<_>>().join(", "),
        ]
    };
    let columns =
        [("line", Right), ("variables", Right), ("clauses", Right), ("statement", Left), ("encoding", Left)];
    text += &format!("\n{}", table(columns, &shown.into_iter().map(row).collect::<Vec<_>>(), style));
    if !rest.is_empty() {
        let clauses = counted(rest.iter().map(|size| size.clauses).sum(), "clause");
        text += &format!("  and {}, with {clauses} in all\n", counted(rest.len(), "smaller statement"));
    }
    text
}

pub(super) fn object(sources: &Sources, input: Input, sizes: &Sizes) -> Json {
    let statement = |size: &StatementSize| {
        let encodings: Map<_, _> =
            size.encodings.iter().map(|&(name, times)| (name.into(), times.into())).collect();
        let line = size.span.map(|span| sources.line(span));
        json!({"line": line, "variables": size.variables, "clauses": size.clauses, "encodings": encodings})
    };
    let problem: Map<_, _> =
        stated(input).into_iter().map(|(key, _, count)| (key.into(), count.into())).collect();
    json!({
        "problem": problem,
        "variables": sizes.variables,
        "clauses": sizes.clauses,
        "soft_literals": sizes.soft_literals,
        "statements": sizes.statements.iter().map(statement).collect::<Vec<_>>(),
    })
}

pub(crate) fn json(sources: &Sources, input: Input, sizes: &Sizes) -> String {
    format!("{}\n", object(sources, input, sizes))
}
