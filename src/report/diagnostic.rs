//! Errors and warnings, with the source that they point at.
//!
//! ariadne draws each place from an excerpt of a few short lines, so a file of any size and a span of any
//! shape are safe. The margin is written here, because ariadne numbers an excerpt's lines from 1.

use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::style::{Style, cropped, printable};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::source::{Sources, Span};

/// Below 10, so that one digit numbers a line of an excerpt.
const MOST_LINES: usize = 6;
const MOST_COLUMNS: usize = 160;
/// Characters kept before the place in a line that is cropped.
const LEAD_IN: usize = 40;
const MOST_PLACES: usize = 12;
pub(super) const MOST_MESSAGES: usize = 25;
const MOST_PROSE: usize = 1000;
/// ariadne's colour for source text, which cannot be read on a light background.
const ARIADNE_GREY: &str = "\x1b[38;5;249m";

/// The first messages of a list, and a count of the rest.
pub(crate) fn diagnostics(sources: &Sources, list: &[Diagnostic], style: Style) -> String {
    let mut shown: Vec<_> =
        list.iter().take(MOST_MESSAGES).map(|one| diagnostic(sources, one, style)).collect();
    if list.len() > MOST_MESSAGES {
        shown.push(format!("and {} more\n", list.len() - MOST_MESSAGES));
    }
    shown.concat()
}

/// One message, ending in a newline.
pub(crate) fn diagnostic(sources: &Sources, diagnostic: &Diagnostic, style: Style) -> String {
    let (kind, colour) = match diagnostic.severity {
        Severity::Error => (style.bad("error:"), Color::Red),
        Severity::Warning => (style.doubtful("warning:"), Color::Yellow),
    };
    let mut text = format!("{kind} {}\n", style.strong(prose(&diagnostic.message)));
    let main = diagnostic.span.map(|span| (span, "here", colour));
    let related = diagnostic.related.iter().map(|(span, note)| (*span, note.as_str(), Color::Blue));
    let places: Vec<_> = main.into_iter().chain(related).collect();
    text += &excerpts(sources, &places[..places.len().min(MOST_PLACES)], style);
    if places.len() > MOST_PLACES {
        text += &format!("  and {} more places\n", places.len() - MOST_PLACES);
    }
    for advice in &diagnostic.help {
        text += &format!("  {} {}\n", style.good("help:"), prose(advice));
    }
    text
}

/// One place in its source, with a note under it.
pub(super) fn place(sources: &Sources, span: Span, note: &str, style: Style) -> String {
    excerpts(sources, &[(span, note, Color::Red)], style)
}

/// The line and the column at which a message shows `span`, counted from 1.
pub(super) fn position(sources: &Sources, span: Span) -> (usize, usize) {
    let Excerpt { line, column, .. } = Excerpt::new(sources, span);
    (line, column)
}

fn prose(text: &str) -> String {
    text.lines().map(|line| cropped(line, MOST_PROSE)).collect::<Vec<_>>().join("\n    ")
}

fn excerpts(sources: &Sources, places: &[(Span, &str, Color)], style: Style) -> String {
    let excerpts: Vec<_> = places.iter().map(|&(span, ..)| Excerpt::new(sources, span)).collect();
    let last_lines = excerpts.iter().map(|excerpt| excerpt.line + excerpt.text.lines().count() - 1);
    let Some(last_line) = last_lines.max() else { return String::new() };
    let width = last_line.to_string().len() + 1;
    let margin = |number: &str, border: &str| style.faint(format!("{number:>width$} {border}"));
    let mut text = String::new();
    for (excerpt, &(span, note, colour)) in excerpts.iter().zip(places) {
        let corner = margin("", if text.is_empty() { "╭─" } else { "├─" });
        let name = cropped(&sources.file(span.file).name, MOST_PROSE);
        text += &format!("{corner} {name}:{}:{}\n", excerpt.line, excerpt.column);
        for row in excerpt.draw(&cropped(note, MOST_PROSE), colour, style).lines().skip(3) {
            let Some((drawn_margin, body)) = row.split_once('│') else { continue };
            let digit = drawn_margin.trim_end().chars().last().and_then(|digit| digit.to_digit(10));
            let number = digit.map_or(String::new(), |digit| (excerpt.line + digit as usize - 1).to_string());
            text += &format!("{}{}\n", margin(&number, "│"), body.trim_end());
        }
    }
    text
}

struct Excerpt {
    /// Of the start of the span, counted from 1.
    line: usize,
    column: usize,
    text: String,
    /// In characters of `text`, and never empty.
    marked: Range<usize>,
}

impl Excerpt {
    fn new(sources: &Sources, span: Span) -> Self {
        let whole = sources.file(span.file).text.as_str();
        // The end of a file is shown at the end of its last line that holds anything.
        let mut start = whole.floor_char_boundary(span.start as usize);
        if start == whole.len() {
            start = whole.trim_end().len();
        }
        let end = whole.ceil_char_boundary(span.end as usize).max(start);
        let line_start = whole[..start].rfind('\n').map_or(0, |at| at + 1);
        let before = whole[line_start..start].chars().count();
        let is_long = whole[line_start..].chars().take_while(|&c| c != '\n').nth(MOST_COLUMNS).is_some();
        let skipped = if is_long { before.saturating_sub(LEAD_IN) } else { 0 };

        let mut shown: Vec<char> = if skipped > 0 { vec!['…'] } else { Vec::new() };
        let marked_start = shown.len() + before - skipped;
        let mut marked_end = marked_start + 1;
        let mut offset = line_start;
        for (index, line) in whole[line_start..].split('\n').take(MOST_LINES).enumerate() {
            if index > 0 && offset >= end {
                break;
            }
            let mut characters = line.char_indices().skip(if index == 0 { skipped } else { 0 });
            for (at, character) in characters.by_ref().take(MOST_COLUMNS) {
                shown.push(printable(character));
                if offset + at < end && !character.is_whitespace() {
                    marked_end = marked_end.max(shown.len());
                }
            }
            // The space gives a place at the end of a line something to point at.
            shown.extend([if characters.next().is_some() { '…' } else { ' ' }, '\n']);
            offset += line.len() + 1;
        }
        Self {
            line: sources.line(Span::new(span.file, start, start)),
            column: before + 1,
            text: shown.into_iter().collect(),
            marked: marked_start..marked_end,
        }
    }

    fn draw(&self, note: &str, colour: Color, style: Style) -> String {
        let config = Config::new().with_index_type(IndexType::Char).with_color(style == Style::Coloured);
        let report = Report::build(ReportKind::Error, self.marked.clone())
            .with_config(config)
            .with_label(Label::new(self.marked.clone()).with_message(note).with_color(colour))
            .finish();
        let mut drawn = Vec::new();
        report.write(Source::from(&self.text), &mut drawn).expect("a vector takes any bytes");
        String::from_utf8_lossy(&drawn).replace(ARIADNE_GREY, "")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str, start: usize, end: usize) -> String {
        let mut sources = Sources::default();
        let file = sources.add("m.wsy", text);
        diagnostic(&sources, &Diagnostic::error("wrong").at(Span::new(file, start, end)), Style::Plain)
    }

    #[test]
    fn a_message_shows_each_place_and_its_help() {
        let mut sources = Sources::default();
        let model = sources.add("m.wsy", format!("{}int é, size;\n", "\n".repeat(99)));
        let data = sources.add("d.dzn", "size = [1,\n  2];\n");
        let error = Diagnostic::error("`size` is one number")
            .at(Span::new(data, 7, 15))
            .related(Span::new(model, 107, 111), "declared here")
            .help("remove the brackets");
        insta::assert_snapshot!(diagnostic(&sources, &error, Style::Plain), @"
        error: `size` is one number
             ╭─ d.dzn:1:8
           1 │ ╭─▶ size = [1,
           2 │ ├─▶   2];
             │ │
             │ ╰──────────── here
             ├─ m.wsy:100:8
         100 │ int é, size;
             │        ──┬─
             │          ╰─── declared here
          help: remove the brackets
        ");
    }

    #[test]
    fn a_long_line_is_cropped_and_keeps_its_column() {
        let text = format!("{}oops{}", "x + ".repeat(50_000), " + x".repeat(50_000));
        let shown = shown(&text, 200_000, 200_004);
        assert!(shown.contains("m.wsy:1:200001") && shown.contains("oops") && shown.len() < 1000, "{shown}");
    }

    #[test]
    fn any_span_is_shown_at_a_line_of_the_file() {
        for text in ["", "\n", "é€\n\n\t😀\u{2028}\x1b\x0c│\nz", "a\n \n"] {
            for start in 0..text.len() + 3 {
                for end in 0..text.len() + 3 {
                    let shown = shown(text, start, end);
                    assert!(shown.contains("here") && !shown.contains('\x1b'), "{start}..{end}: {shown}");
                }
            }
        }
    }
}
