//! The model's text, with the lines of violated statements marked.

use std::collections::BTreeMap;

use super::costs::statements;
use super::{Text, omitted};
use crate::base::source::Span;
use crate::report::answer::Answer;
use crate::report::style::{cropped, grouped};
use crate::sat::Cost;

/// Past this line, only marked lines are shown, and at most as many again.
const MOST_LINES: usize = 1_000;
const WIDEST_LINE: usize = 400;

pub(super) fn listing(answer: Answer) -> String {
    let Some(model) = answer.model() else { return String::new() };
    let objectives = model.objectives.iter().map(|objective| &objective.origin);
    let Some(origin) = model.constraints.iter().map(|constraint| &constraint.origin).chain(objectives).next()
    else {
        return String::new();
    };
    // For each marked line: how many constraints that start there are violated, and their charge.
    let mut marks = BTreeMap::<usize, (usize, Cost)>::new();
    let tallies = answer.evaluated().map(|(_, evaluation)| statements(model, evaluation)).unwrap_or_default();
    for (span, tally) in tallies.into_iter().filter(|(_, tally)| tally.violated > 0) {
        let first = answer.sources.line(span);
        let last = answer.sources.line(Span { start: span.end.saturating_sub(1).max(span.start), ..span });
        for line in first..=last {
            let mark = marks.entry(line).or_default();
            if line == first {
                *mark = (mark.0 + tally.violated, mark.1 + tally.charge);
            }
        }
    }
    let text = &answer.sources.file(origin.span.file).text;
    let wanted =
        (1..).zip(text.lines()).filter(|(number, _)| *number <= MOST_LINES || marks.contains_key(number));
    let row = |(number, line): (usize, &str)| {
        let (class, note) = match marks.get(&number) {
            None => ("", String::new()),
            Some((0, _)) => (" class=\"violated\"", String::new()),
            Some((count, charge)) => {
                (" class=\"violated\"", format!("{} violated, cost {charge}", grouped(count)))
            }
        };
        let line = Text(cropped(line, WIDEST_LINE));
        format!("<tr id=\"line{number}\"{class}><th>{number}</th><td>{line}</td><td>{note}</td></tr>\n")
    };
    let rows: Vec<_> = wanted.take(2 * MOST_LINES).map(row).collect();
    format!(
        "<table class=\"source\">\n{}</table>\n{}",
        rows.concat(),
        omitted(rows.len(), text.lines().count(), "lines")
    )
}
