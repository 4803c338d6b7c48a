//! The variables as coloured grids, so that a roster looks like a roster.

use std::collections::BTreeSet;

use super::{Text, omitted};
use crate::model::Value;
use crate::report::answer::Answer;
use crate::report::style::cropped;
use crate::report::variables::{length, slice_indices, spelt};
use crate::solve::{Input, Solution};

/// Browsers slow down beyond these.
const MOST_CELLS_AN_ARRAY: usize = 20_000;
const MOST_CELLS: usize = 100_000;
const LIST_COLUMNS: usize = 30;
const WIDEST_CELL: usize = 200;
/// Hues that stay apart when they are pale. An array with more values than these is shaded by size.
const HUES: [u16; 10] = [205, 42, 265, 140, 5, 180, 320, 80, 25, 235];

pub(super) fn variables(answer: Answer) -> String {
    if let (Input::Clauses(wcnf), Some(Solution::Clauses { assignment, .. })) =
        (answer.input, answer.solution())
    {
        let values = wcnf
            .hard()
            .vars()
            .take(MOST_CELLS_AN_ARRAY)
            .map(|var| Value::Bool(assignment.holds(var.positive())));
        return array("x", &[(1, wcnf.variables() as i64)], &values.collect::<Vec<_>>(), wcnf.variables());
    }
    let Some((model, evaluation)) = answer.evaluated() else { return String::new() };
    let (mut scalars, mut arrays, mut room, mut shown) = (String::new(), String::new(), MOST_CELLS, 0);
    for output in &model.outputs {
        if room == 0 {
            break;
        }
        let cells = output.cells.iter().take(room.min(MOST_CELLS_AN_ARRAY));
        let values: Vec<_> = cells.map(|cell| cell.value(evaluation)).collect();
        (room, shown) = (room - values.len().max(1), shown + 1);
        match &values[..] {
            [] => scalars += &scalar(&output.name, "[]"),
            [only] if output.ranges.is_empty() => scalars += &scalar(&output.name, &spelt(only)),
            _ => arrays += &array(&output.name, &output.ranges, &values, output.cells.len()),
        }
    }
    let wrapped = |class: &str, content: String| {
        if content.is_empty() { content } else { format!("<div class=\"{class}\">\n{content}</div>\n") }
    };
    wrapped("scalars", scalars)
        + &wrapped("arrays", arrays)
        + &omitted(shown, model.outputs.len(), "variables")
}

fn scalar(name: &str, value: &str) -> String {
    format!("<code>{} = <b>{}</b></code>\n", Text(name), Text(cropped(value, WIDEST_CELL)))
}

/// `values` are the first of `cells` in all.
fn array(name: &str, ranges: &[(i64, i64)], values: &[Value], cells: usize) -> String {
    let palette = Palette::of(values);
    let figure = |caption: String, rows: String| {
        format!(
            "<figure><figcaption>{}</figcaption><table class=\"grid\">\n{rows}</table></figure>\n",
            Text(caption)
        )
    };
    let figures = match *ranges {
        _ if values.is_empty() => String::new(),
        [ref outer @ .., rows, columns] => {
            let slices = values.chunks(length(rows) * length(columns)).enumerate().map(|(index, slice)| {
                let lines = (rows.0..=rows.1).zip(slice.chunks(length(columns)));
                let lines = lines
                    .map(|(number, line)| format!("<tr><th>{number}</th>{}</tr>\n", palette.cells(line)));
                let top =
                    format!("<tr><th></th>{}</tr>\n", headings(columns.0, length(columns).min(slice.len())));
                figure(format!("{name}{}", slice_indices(outer, index)), top + &lines.collect::<String>())
            });
            slices.collect()
        }
        _ => {
            let first = ranges.first().map_or(1, |range| range.0);
            let lines = values.chunks(LIST_COLUMNS).enumerate().map(|(index, line)| {
                let headings = headings(first + (index * LIST_COLUMNS) as i64, line.len());
                format!("<tr>{headings}</tr>\n<tr>{}</tr>\n", palette.cells(line))
            });
            figure(name.to_owned(), lines.collect())
        }
    };
    figures + &omitted(values.len(), cells, &format!("cells of {}", Text(name)))
}

fn headings(first: i64, count: usize) -> String {
    (0..count as i64).map(|offset| format!("<th>{}</th>", first + offset)).collect()
}

/// The distinct numbers of one array, in order. 0 is left out: it mostly means "none", and stays grey.
struct Palette(Vec<i64>);

fn number(value: &Value) -> Option<i64> {
    match value {
        Value::Int(number) | Value::Float(number) => Some(*number),
        Value::Bool(truth) => Some((*truth).into()),
        Value::Set(_) | Value::Verbatim(_) => None,
    }
}

impl Palette {
    fn of(values: &[Value]) -> Self {
        let distinct: BTreeSet<_> = values.iter().filter_map(number).filter(|&number| number != 0).collect();
        Self(distinct.into_iter().collect())
    }

    fn colour(&self, value: &Value) -> Option<String> {
        let rank = self.0.binary_search(&number(value)?).ok()?;
        Some(match self.0.len() {
            count if count <= HUES.len() => format!("hsl({} 78% 79%)", HUES[rank]),
            count => format!("hsl({} 75% {}%)", HUES[0], 94 - 34 * rank / (count - 1)),
        })
    }

    fn cells(&self, values: &[Value]) -> String {
        let cell = |value: &Value| {
            let text = match value {
                Value::Bool(truth) => if *truth { "✓" } else { "·" }.to_owned(),
                other => cropped(&spelt(other), WIDEST_CELL),
            };
            match self.colour(value) {
                Some(colour) => {
                    format!("<td style=\"background:{colour};color:#14202e\">{}</td>", Text(text))
                }
                None => format!("<td>{}</td>", Text(text)),
            }
        };
        values.iter().map(cell).collect()
    }
}
