//! Lists of constraints for a person. A long list is summed up by statement.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::answer::{instance, sentence, statement};
use super::style::{Style, grouped};
use super::table::Align::{Left, Right};
use super::table::table;
use crate::base::source::{Sources, Span};
use crate::model::{ConstraintId, Evaluation, Model};
use crate::sat::Cost;

const MOST_ROWS: usize = 20;
/// How many single constraints follow a summary.
const EXAMPLES: usize = 8;

/// A constraint, and its charge if it has one.
pub(super) type Entry = (ConstraintId, Option<i64>);

pub(super) fn charged(violated: &[(ConstraintId, i64)]) -> Vec<Entry> {
    violated.iter().map(|&(id, charge)| (id, Some(charge))).collect()
}

pub(super) fn uncharged(constraints: &[ConstraintId]) -> Vec<Entry> {
    constraints.iter().map(|&id| (id, None)).collect()
}

/// The entries in their order, or a summary and the first few.
pub(super) fn constraints(
    sources: &Sources,
    model: &Model,
    entries: &[Entry],
    solution: Option<&Evaluation>,
    style: Style,
) -> String {
    if entries.len() <= MOST_ROWS {
        return each(sources, model, entries, solution, style);
    }
    let which = if entries[0].1.is_some() { "dearest" } else { "first" };
    format!(
        "{}\nThe {which} {EXAMPLES} (--json lists them all)\n{}",
        by_statement(sources, model, entries, style),
        each(sources, model, &entries[..EXAMPLES], solution, style)
    )
}

fn each(
    sources: &Sources,
    model: &Model,
    entries: &[Entry],
    solution: Option<&Evaluation>,
    style: Style,
) -> String {
    let row = |&(id, charge): &Entry| {
        let origin = &model.constraints[id].origin;
        let charge = charge.map_or(String::new(), |charge| charge.to_string());
        [charge, instance(origin), line(sources, origin.span), sentence(sources, model, id, solution)]
    };
    let rows: Vec<_> = entries.iter().map(row).collect();
    table([("charge", Right), ("which", Left), ("line", Right), ("constraint", Left)], &rows, style)
}

/// What a flag such as `--require` has added goes by that flag.
fn line(sources: &Sources, span: Span) -> String {
    sources.flag(span).map_or_else(|| sources.line(span).to_string(), String::from)
}

#[derive(Default)]
struct Tally {
    charge: Option<Cost>,
    listed: usize,
    instances: usize,
}

fn by_statement(sources: &Sources, model: &Model, entries: &[Entry], style: Style) -> String {
    let mut tallies = IndexMap::<Span, Tally, FxBuildHasher>::default();
    for &(id, charge) in entries {
        let tally = tallies.entry(model.constraints[id].origin.span).or_default();
        tally.listed += 1;
        tally.charge = charge.map(|charge| tally.charge.unwrap_or(0) + Cost::from(charge));
    }
    let is_soft = entries[0].1.is_some();
    for constraint in model.constraints.iter().filter(|constraint| constraint.weight.is_some() == is_soft) {
        tallies.entry(constraint.origin.span).and_modify(|tally| tally.instances += 1);
    }
    tallies.sort_by_key(|&span, tally| (Reverse(tally.charge), span));
    let row = |(&span, tally): (&Span, &Tally)| {
        let charge = tally.charge.map_or(String::new(), |charge| charge.to_string());
        let share = format!("{} of {}", grouped(tally.listed), grouped(tally.instances));
        [charge, share, line(sources, span), statement(sources, span)]
    };
    let rows: Vec<_> = tallies.iter().take(MOST_ROWS).map(row).collect();
    let mut text =
        table([("charge", Right), ("how many", Right), ("line", Right), ("statement", Left)], &rows, style);
    if tallies.len() > MOST_ROWS {
        text += &format!("  and {} more statements\n", grouped(tallies.len() - MOST_ROWS));
    }
    text
}
