//! What `explain` says beside a conflict: the count behind it, and the bounds that could be moved.

use serde::Serialize;

use super::answer::instance;
use super::json::Constraint;
use super::style::{Style, WIDTH, counted, cropped, grouped, lines};
use super::table::Align::{Left, Right};
use super::table::table;
use crate::base::source::Sources;
use crate::explain::{Move, Remedy, Shortfall, by_statement};
use crate::model::{ConstraintId, Model, Quota};
use crate::sat::Cost;

const MOST_ROWS: usize = 10;
const MOST_NAMES: usize = 8;
const NAME_WIDTH: usize = 40;

/// `cover`, or without a label `line 7`.
fn statement_name(sources: &Sources, model: &Model, id: ConstraintId) -> String {
    let origin = &model.constraints[id].origin;
    match (origin.label.as_deref().and_then(|label| label.split('[').next()), sources.flag(origin.span)) {
        (Some(name), _) | (None, Some(name)) => cropped(name, NAME_WIDTH),
        (None, None) => format!("line {}", sources.line(origin.span)),
    }
}

/// `cover, rest and line 7`.
pub(crate) fn statement_names(sources: &Sources, model: &Model, constraints: &[ConstraintId]) -> String {
    let statements = by_statement(model, constraints.iter().copied());
    let mut names: Vec<_> = statements
        .iter()
        .take(MOST_NAMES)
        .map(|instances| statement_name(sources, model, instances[0]))
        .collect();
    names.extend(
        (statements.len() > MOST_NAMES).then(|| format!("{} more", grouped(statements.len() - MOST_NAMES))),
    );
    match names.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, first)) => format!("{} and {last}", first.join(", ")),
        None => "the variables' domains".into(),
    }
}

fn wrapped(text: &str) -> String {
    lines(text.split(' '), WIDTH).join("\n") + "\n"
}

pub(super) fn shortfall(sources: &Sources, model: &Model, shortfall: &Shortfall, style: Style) -> String {
    let Shortfall { needs, allows, counted_needs, needed, allowed } = shortfall;
    let (ids, others) = if *counted_needs { (needs, allows) } else { (allows, needs) };
    let [own, rest] = [ids, others].map(|ids| statement_names(sources, model, ids));
    let ending = if by_statement(model, others.iter().copied()).len() == 1 { "s" } else { "" };
    let over =
        if ids.len() > 1 { format!(" over {}", counted(ids.len(), "instance")) } else { String::new() };
    let sentence = if *counted_needs {
        format!("{own} needs {needed}{over}, and {rest} allow{ending} at most {allowed}.")
    } else {
        format!("{own} allows {allowed}{over}, and {rest} need{ending} at least {needed}.")
    };
    style.strong("The count:") + &wrapped(&format!("The count: {sentence}"))["The count:".len()..]
}

fn bounds(quota: Quota) -> String {
    match (quota.least(), quota.most()) {
        (Some(least), Some(most)) if least == most => format!("exactly {least}"),
        (Some(least), Some(most)) => format!("{least} to {most}"),
        (Some(least), None) => format!("at least {least}"),
        (None, _) => format!("at most {}", quota.allowed.max),
    }
}

/// Each remedy is enough by itself, so they are numbered.
pub(super) fn remedies(sources: &Sources, model: &Model, remedies: &[Remedy], style: Style) -> String {
    let mut rows = Vec::new();
    for (number, remedy) in (1..).zip(remedies) {
        let shown = if remedy.is_uniform { 1 } else { MOST_ROWS };
        for (at, &Move { id, from, to }) in remedy.changes.iter().enumerate().take(shown) {
            let origin = &model.constraints[id].origin;
            let way = format!("{number}{}", if remedy.is_least { "" } else { "*" });
            rows.push([
                if at == 0 && (remedies.len() > 1 || !remedy.is_least) { way } else { String::new() },
                match remedy.changes.len() {
                    count if remedy.is_uniform && count > 1 => {
                        format!("all of {}", statement_name(sources, model, id))
                    }
                    _ => instance(origin),
                },
                sources.flag(origin.span).map_or_else(|| sources.line(origin.span).to_string(), String::from),
                bounds(from),
                bounds(to),
            ]);
        }
        if !remedy.is_uniform && remedy.changes.len() > shown {
            let rest = format!("and {} more", grouped(remedy.changes.len() - shown));
            rows.push([String::new(), rest, String::new(), String::new(), String::new()]);
        }
    }
    let how = match remedies {
        [] => return String::new(),
        [only] if only.is_uniform || only.changes.len() == 1 => "move this bound",
        [_] => "move these bounds",
        _ => "move bounds in one of these ways",
    };
    let doubt = remedies
        .iter()
        .any(|remedy| !remedy.is_least)
        .then_some("* It is not proven that less would not do.\n");
    format!(
        "{} {how}\n{}{}",
        style.strong("For a solution,"),
        table([("way", Left), ("which", Left), ("line", Right), ("from", Left), ("to", Left)], &rows, style),
        doubt.unwrap_or_default()
    )
}

#[derive(Serialize)]
pub(super) struct CountLine<'a> {
    needs: Vec<Constraint<'a>>,
    needed: Cost,
    allows: Vec<Constraint<'a>>,
    allowed: Cost,
}

impl<'a> CountLine<'a> {
    pub(super) fn new(sources: &Sources, model: &'a Model, shortfall: &Shortfall) -> Self {
        let [needs, allows] =
            [&shortfall.needs, &shortfall.allows].map(|ids| Constraint::list(sources, model, ids));
        Self { needs, needed: shortfall.needed, allows, allowed: shortfall.allowed }
    }
}

#[derive(Serialize)]
pub(super) struct RemedyLine<'a> {
    changes: Vec<BoundLine<'a>>,
    is_least: bool,
}

#[derive(Serialize)]
struct BoundLine<'a> {
    #[serde(flatten)]
    constraint: Constraint<'a>,
    from: [Option<i64>; 2],
    to: [Option<i64>; 2],
}

impl<'a> RemedyLine<'a> {
    pub(super) fn new(sources: &Sources, model: &'a Model, remedy: &Remedy) -> Self {
        let change = |&Move { id, from, to }| {
            let [from, to] = [from, to].map(|quota| [quota.least(), quota.most()]);
            BoundLine { constraint: Constraint::new(sources, model, id, None), from, to }
        };
        Self { changes: remedy.changes.iter().map(change).collect(), is_least: remedy.is_least }
    }
}
