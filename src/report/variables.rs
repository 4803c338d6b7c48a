//! The variables of a solution, for a person: a list on a line, and a matrix as a grid.

use super::Style;
use crate::model::{Evaluation, Output, Value};

/// The width at which a list wraps, and at which a grid continues beneath itself.
const WIDTH: usize = 110;

pub(super) fn variables(outputs: &[Output], evaluation: &Evaluation, style: Style) -> String {
    let mut text = String::new();
    let mut after_block = false;
    for output in outputs {
        let values: Vec<_> = output.cells.iter().map(|cell| cell.value(evaluation)).collect();
        let shown = variable(output, &values, style);
        let is_block = shown.lines().nth(1).is_some();
        if !text.is_empty() && (is_block || after_block) {
            text.push('\n');
        }
        text += &shown;
        after_block = is_block;
    }
    text
}

fn variable(output: &Output, values: &[Value], style: Style) -> String {
    let name = style.strong(&output.name);
    match output.ranges[..] {
        _ if values.is_empty() => format!("{name} = []\n"),
        [] => format!("{name} = {}\n", spelt(&values[0])),
        [(first, _)] => {
            let list = values.iter().map(spelt).collect::<Vec<_>>().join(", ");
            if output.name.len() + list.len() + " = []".len() <= WIDTH {
                format!("{name} = [{list}]\n")
            } else {
                format!("{name} =\n{}", wrapped(first, values, style))
            }
        }
        [ref outer @ .., rows, columns] => {
            let slices = values.chunks(length(rows) * length(columns)).enumerate().map(|(index, slice)| {
                let grid = grid(rows.0, columns, slice, style);
                format!("{name}{} =\n{grid}", slice_indices(outer, index))
            });
            slices.collect::<Vec<_>>().join("\n")
        }
    }
}

pub(super) fn length((first, last): (i64, i64)) -> usize {
    last.abs_diff(first) as usize + 1
}

/// `2, 1`: the indices of the cell at `position` in row-major order.
pub(super) fn indices(ranges: &[(i64, i64)], mut position: usize) -> String {
    let mut indices = Vec::new();
    for &range in ranges.iter().rev() {
        indices.insert(0, (range.0 + (position % length(range)) as i64).to_string());
        position /= length(range);
    }
    indices.join(", ")
}

/// `[2, 1, _, _]` for a matrix within an array whose leading dimensions are `outer`.
pub(super) fn slice_indices(outer: &[(i64, i64)], slice: usize) -> String {
    if outer.is_empty() { String::new() } else { format!("[{}, _, _]", indices(outer, slice)) }
}

pub(super) fn spelt(value: &Value) -> String {
    match value {
        Value::Int(number) => number.to_string(),
        Value::Bool(truth) => truth.to_string(),
        Value::Set(members) => {
            format!("{{{}}}", members.iter().map(i64::to_string).collect::<Vec<_>>().join(","))
        }
        Value::Float(number) => format!("{number}.0"),
        Value::Verbatim(text) => text.clone(),
    }
}

/// The cells of a grid and their width. A Boolean is a mark, so that the pattern of a roster shows.
fn cells(values: &[Value]) -> (Vec<String>, usize) {
    let cell = |value: &Value| match value {
        Value::Bool(truth) => if *truth { "x" } else { "." }.to_owned(),
        other => spelt(other),
    };
    let cells: Vec<_> = values.iter().map(cell).collect();
    let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    (cells, width)
}

fn padded(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.chars().count())) + text
}

fn row(cells: &[String], width: usize) -> String {
    cells.iter().map(|cell| padded(cell, width + 1)).collect()
}

/// A long list, in rows of a round length, each headed by its indices.
fn wrapped(first: i64, values: &[Value], style: Style) -> String {
    let (cells, width) = cells(values);
    let step = [20, 10, 5].into_iter().find(|step| step * (width + 1) <= WIDTH - 20).unwrap_or(1);
    let heading = |index: usize, count: usize| {
        let start = first + (index * step) as i64;
        if count == 1 { start.to_string() } else { format!("{start}..{}", start + (count - 1) as i64) }
    };
    let rows: Vec<_> =
        cells.chunks(step).enumerate().map(|(i, cells)| (heading(i, cells.len()), cells)).collect();
    let margin = rows.iter().map(|(heading, _)| heading.len()).max().unwrap_or(0);
    let line = |(heading, cells): &(String, &[String])| {
        format!("  {}{}\n", style.faint(padded(heading, margin) + " │"), row(cells, width))
    };
    rows.iter().map(line).collect()
}

fn grid(first_row: i64, columns: (i64, i64), values: &[Value], style: Style) -> String {
    let (cells, width) = cells(values);
    let headings: Vec<_> = (columns.0..=columns.1).map(|column| column.to_string()).collect();
    let width = headings.iter().map(String::len).fold(width, usize::max);
    let last_row = first_row + (cells.len() / headings.len() - 1) as i64;
    let margin = first_row.to_string().len().max(last_row.to_string().len());
    let step = ((WIDTH - margin - 4) / (width + 1)).max(1);
    let mut text = String::new();
    for start in (0..headings.len()).step_by(step) {
        let block = start..headings.len().min(start + step);
        text +=
            &format!("  {}\n", style.faint(padded("", margin + 2) + &row(&headings[block.clone()], width)));
        for (number, cells) in (first_row..=last_row).zip(cells.chunks(headings.len())) {
            let heading = style.faint(format!("{number:>margin$} │"));
            text += &format!("  {heading}{}\n", row(&cells[block.clone()], width));
        }
    }
    text
}
