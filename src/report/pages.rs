//! An answer as the sheets of a workbook. Those of the variables are laid out as the reader of solutions expects.

use rustc_hash::FxHashMap;

use super::answer::{dearest_first, formula};
use super::palette::colour;
use super::variables::{listed, spelt};
use crate::base::source::Sources;
use crate::model::{Axis, Evaluation, Model, Shown, Value, positions};
use crate::sheets::{Content, Entry, Page, SINGLE_VALUES, distinct_names};

const GIVEN_UP: &str = "given up";
const CHANGES: &str = "changed cells";

/// What is shown comes first, then what was given up, and then the variables if they are not shown.
pub(super) fn pages(sources: &Sources, model: &Model, solution: &Evaluation) -> Vec<Page> {
    let (variables, outputs) = (model.shown_variables(solution), model.shown_outputs(sources, solution));
    let changes = model.changes(solution);
    let marks: FxHashMap<_, _> =
        changes.iter().flatten().map(|change| ((change.output, change.cell), &change.from)).collect();
    let is_array = |shown: &&Shown| !shown.axes.is_empty();
    let mut names =
        distinct_names(variables.iter().chain(&outputs).filter(is_array).map(|shown| &*shown.name))
            .into_iter();

    let mut singles = Vec::new();
    let mut lay_out = |all: &[Shown], has_marks: bool| {
        let mut pages = Vec::new();
        for (position, shown) in all.iter().enumerate() {
            let cell = |cell: usize| {
                let old = marks.get(&(position, cell)).filter(|_| has_marks);
                Entry { mark: old.map(|old| format!("was {}", spelt(old))), ..entry(&shown.cells[cell]) }
            };
            match is_array(&shown) {
                true => pages.push(array(names.next().unwrap_or_default(), shown, cell)),
                false => singles.push((has_marks, vec![text(&shown.name), cell(0)])),
            }
        }
        pages
    };
    let (of_variables, of_outputs) = (lay_out(&variables, true), lay_out(&outputs, false));
    singles.sort_by_key(|&(is_variable, _)| is_variable);
    let (mut pages, rest) =
        if outputs.is_empty() { (of_variables, Vec::new()) } else { (of_outputs, of_variables) };
    if !singles.is_empty() {
        let is_first = outputs.first().or(variables.first()).is_some_and(|first| !is_array(&first));
        let page = list(SINGLE_VALUES, &["name", "value"], singles.into_iter().map(|(_, row)| row));
        pages.insert(if is_first { 0 } else { pages.len() }, page);
    }
    if let Some(changes) = changes {
        let rows = changes.iter().map(|change| {
            vec![
                text(&model.outputs[change.output].cell_name(change.cell)),
                spelt_out(&change.from),
                spelt_out(&change.to),
            ]
        });
        pages.push(list(CHANGES, &["variable", "from", "to"], rows));
    }
    pages.push(given_up(sources, model, solution));
    pages.extend(rest);
    pages
}

fn text(text: &str) -> Entry {
    Content::Text(text.to_owned()).into()
}

fn spelt_out(value: &Value) -> Entry {
    if let Value::Bool(truth) = value { Content::Word(truth.to_string()).into() } else { entry(value) }
}

fn entry(value: &Value) -> Entry {
    let (content, rank) = match value {
        Value::Int(number) => (Content::Number((*number).into()), None),
        Value::Bool(true) => (Content::Word("x".into()), Some(0)),
        Value::Bool(false) | Value::Missing => (Content::Empty, None),
        Value::Member(names, position) => {
            (Content::Word(names.member(*position).unwrap_or_default().into()), Some(*position as usize - 1))
        }
        Value::List(items) => {
            let only = if let [only @ Value::Member(..)] = &items[..] { entry(only).fill } else { None };
            return Entry { fill: only, ..text(&listed(items).join(" ")) };
        }
        other => (Content::Word(spelt(other)), None),
    };
    Entry { content, fill: rank.map(colour), mark: None }
}

fn list(name: &str, headings: &[&str], rows: impl Iterator<Item = Vec<Entry>>) -> Page {
    let headings = headings.iter().map(|heading| text(heading)).collect();
    Page { name: name.into(), rows: [headings].into_iter().chain(rows).collect(), heading_columns: 0 }
}

/// The last dimension runs across, unless it is the only one.
fn array(name: String, shown: &Shown, cell: impl Fn(usize) -> Entry) -> Page {
    let (down, across) = shown.axes.split_at(shown.axes.len().max(2) - 1);
    let title = |axis: &Axis| text(axis.names.as_ref().map_or("index", |names| &names.name));
    let mut top: Vec<_> = down.iter().map(title).collect();
    match across {
        [axis] if !shown.cells.is_empty() => {
            top.extend(axis.headings().map(|heading| Entry::from(entry(&heading).content)))
        }
        [_] => {}
        _ => top.push(text(&shown.name)),
    }
    let width = top.len() - down.len();
    let row = |row: usize| {
        let heading = |(axis, position): (&Axis, usize)| match entry(&axis.heading(position)).content {
            Content::Word(name) => Content::Text(name).into(),
            number => Entry::from(number),
        };
        down.iter()
            .zip(positions(down, row))
            .map(heading)
            .chain((row * width..(row + 1) * width).map(&cell))
            .collect()
    };
    let rows = (0..shown.cells.len() / width.max(1)).map(row);
    Page { name, rows: [top].into_iter().chain(rows).collect(), heading_columns: down.len() }
}

fn given_up(sources: &Sources, model: &Model, solution: &Evaluation) -> Page {
    let row = |(id, charge): (_, i64)| {
        let origin = &model.constraints[id].origin;
        let sentence = model.sentence(sources, id, Some(solution));
        let (words, value) =
            sentence.map_or_else(|| (formula(sources, origin.span), None), |said| (said.text, said.value));
        vec![
            Content::Number(charge.into()).into(),
            text(origin.label.as_deref().or(origin.loops.as_deref()).unwrap_or_default()),
            Content::Number(sources.line(origin.span) as i128).into(),
            text(&super::style::cropped(&words, super::answer::SENTENCE_WIDTH)),
            text(&value.unwrap_or_default()),
        ]
    };
    list(
        GIVEN_UP,
        &["charge", "which", "line", "constraint", "value"],
        dearest_first(solution).into_iter().map(row),
    )
}
