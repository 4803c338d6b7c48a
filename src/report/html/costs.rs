//! Where the cost comes from: by statement, by homogeneity group, and constraint by constraint.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Text, omitted};
use crate::base::source::{Sources, Span};
use crate::model::{Change, ConstraintId, Evaluation, Model};
use crate::report::answer::{Answer, dearest_first, instance, sentence, statement};
use crate::report::style::grouped;
use crate::report::variables::spelt;
use crate::sat::Cost;

const MOST_ROWS: usize = 200;

/// What some soft constraints are charged.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) charge: Cost,
    pub(super) violated: usize,
    members: usize,
}

impl Tally {
    fn count(&mut self, charge: Option<&i64>) {
        self.charge += charge.map_or(0, |&charge| Cost::from(charge));
        self.violated += usize::from(charge.is_some());
        self.members += 1;
    }
}

fn charges(evaluation: &Evaluation) -> FxHashMap<ConstraintId, i64> {
    evaluation.violated.iter().copied().collect()
}

/// Every soft statement, dearest first.
pub(super) fn statements(model: &Model, evaluation: &Evaluation) -> IndexMap<Span, Tally, FxBuildHasher> {
    let charges = charges(evaluation);
    let mut tallies = IndexMap::<Span, Tally, FxBuildHasher>::default();
    for (id, soft) in model.constraints.entries().filter(|(_, constraint)| constraint.weight.is_some()) {
        tallies.entry(soft.origin.span).or_default().count(charges.get(&id));
    }
    tallies.sort_by_key(|&span, tally| (Reverse(tally.charge), span));
    tallies
}

pub(super) fn by_statement(answer: Answer) -> String {
    let Some((model, evaluation)) = answer.evaluated() else { return String::new() };
    let rows =
        statements(model, evaluation).into_iter().map(|(span, tally)| (quoted(answer.sources, span), tally));
    bars("Statement", &rows.collect::<Vec<_>>())
}

pub(super) fn by_group(answer: Answer) -> String {
    let Some((model, evaluation)) = answer.evaluated() else { return String::new() };
    let charges = charges(evaluation);
    let row = |(index, group): (usize, &Vec<ConstraintId>)| {
        let mut tally = Tally::default();
        group.iter().for_each(|id| tally.count(charges.get(id)));
        let name = |&id: &ConstraintId| instance(&model.constraints[id].origin);
        let members = match &group[..] {
            [first, _, _, .., last] => format!("{}, …, {}", name(first), name(last)),
            few => few.iter().map(name).collect::<Vec<_>>().join(", "),
        };
        (format!("<span class=\"place\">{}</span><code>{}</code>", index + 1, Text(members)), tally)
    };
    let tables = model.fairness.iter().take(MOST_ROWS).map(|fairness| {
        let rows: Vec<_> = fairness.groups.iter().enumerate().map(row).collect();
        let heading = quoted(answer.sources, fairness.origin.span);
        format!("<h3>{heading} {}</h3>\n{}", Text(instance(&fairness.origin)), bars("Group", &rows))
    });
    tables.collect::<String>() + &omitted(MOST_ROWS, model.fairness.len(), "statements")
}

pub(super) fn given_up(answer: Answer) -> String {
    let (rows, all): (Vec<_>, _) = if let Some((model, evaluation)) = answer.evaluated() {
        let row = |(id, charge): (ConstraintId, i64)| {
            let origin = &model.constraints[id].origin;
            let words = sentence(answer.sources, model, id, Some(evaluation));
            let (statement, which) = (linked(answer.sources, origin.span, &words), Text(instance(origin)));
            format!(
                "<tr><td class=\"what\">{statement}</td><td class=\"which\"><code>{which}</code></td>\
                 <td>{charge}</td></tr>\n"
            )
        };
        (dearest_first(evaluation).into_iter().take(MOST_ROWS).map(row).collect(), evaluation.violated.len())
    } else {
        let mut falsified = answer.falsified();
        falsified.sort_by_key(|&(_, weight)| Reverse(weight));
        let row = |(number, weight): &(usize, u64)| {
            format!("<tr><td class=\"what\">soft clause</td><td>{number}</td><td>{weight}</td></tr>\n")
        };
        (falsified.iter().take(MOST_ROWS).map(row).collect(), falsified.len())
    };
    table(&["Constraint", "Which", "Charge"], &rows) + &omitted(rows.len(), all, "violated constraints")
}

/// The start of a statement, behind a link to its line.
fn quoted(sources: &Sources, span: Span) -> String {
    linked(sources, span, &statement(sources, span))
}

fn linked(sources: &Sources, span: Span, words: &str) -> String {
    let line = sources.line(span);
    format!("<a class=\"place\" href=\"#line{line}\">{line}</a><code>{}</code>", Text(words))
}

/// What differs from the old solution.
pub(super) fn changes(answer: Answer) -> String {
    let Some((model, changes)) =
        answer.evaluated().and_then(|(model, solution)| Some((model, model.changes(solution)?)))
    else {
        return String::new();
    };
    let row = |change: &Change| {
        let name = Text(model.outputs[change.output].cell_name(change.cell));
        let [from, to] = [&change.from, &change.to].map(|value| Text(spelt(value)));
        format!("<tr><td class=\"what\"><code>{name}</code></td><td>{from}</td><td>{to}</td></tr>\n")
    };
    let rows: Vec<_> = changes.iter().take(MOST_ROWS).map(row).collect();
    let none = if rows.is_empty() { "<p class=\"note\">Nothing has changed.</p>\n" } else { "" };
    table(&["Variable", "From", "To"], &rows) + none + &omitted(rows.len(), changes.len(), "changes")
}

/// The first cell of each row is markup already.
fn bars(heading: &str, rows: &[(String, Tally)]) -> String {
    let dearest = rows.iter().map(|(_, tally)| tally.charge).max().unwrap_or(0).max(1);
    let row = |(what, tally): &(String, Tally)| {
        format!(
            "<tr><td class=\"what\">{what}</td><td>{} of {}</td><td>{}</td>\
             <td class=\"bar\"><i style=\"width:{}%\"></i></td></tr>\n",
            grouped(tally.violated),
            grouped(tally.members),
            tally.charge,
            tally.charge * 100 / dearest,
        )
    };
    let shown: Vec<_> = rows.iter().take(MOST_ROWS).map(row).collect();
    table(&[heading, "Violated", "Charge", ""], &shown) + &omitted(shown.len(), rows.len(), "rows")
}

fn table(headings: &[&str], rows: &[String]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let headings: String = headings.iter().map(|heading| format!("<th>{heading}</th>")).collect();
    format!("<table class=\"list\">\n<thead><tr>{headings}</tr></thead>\n{}</table>\n", rows.concat())
}
