//! Constraints that conflict, in their author's numbers: each statement, its instances, and the data that they read.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::answer::{SENTENCE_WIDTH, instance};
use super::diagnostic::place;
use super::style::{Style, WIDTH, counted, cropped, grouped, lines};
use crate::base::source::{Sources, Span};
use crate::explain::by_statement;
use crate::model::{Citation, ConstraintId, Model};

const MOST_STATEMENTS: usize = 40;
/// Past so many instances of a statement, the first few are spelt out and the others only named.
const MOST_SENTENCES: usize = 6;
const EXAMPLES: usize = 3;
const MOST_NAMES: usize = 12;
/// The data of so many instances are cited.
const MOST_INSTANCES: usize = 100;
/// More cells than these of one array are summed up.
const MOST_CELLS: usize = 6;
const INDENT: &str = "    ";

/// Each statement once, with the instances of it that take part.
pub(super) fn statements(
    sources: &Sources,
    model: &Model,
    constraints: &[ConstraintId],
    style: Style,
) -> String {
    let statements = by_statement(model, constraints.iter().copied());
    let shown = statements.iter().take(MOST_STATEMENTS);
    let mut text: String = shown.map(|instances| statement(sources, model, instances, style)).collect();
    if statements.len() > MOST_STATEMENTS {
        let rest = counted(statements.len() - MOST_STATEMENTS, "more statement");
        text += &format!("  and {rest} (--json lists them all)\n");
    }
    text
}

fn indented(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("{INDENT}{}\n", lines(words, WIDTH - INDENT.len() - 2).join(&format!("\n{INDENT}  ")))
}

fn statement(sources: &Sources, model: &Model, instances: &[ConstraintId], style: Style) -> String {
    let span = model.constraints[instances[0]].origin.span;
    let name = |&id: &ConstraintId| instance(&model.constraints[id].origin);
    let sentences: Vec<_> =
        instances.iter().take(MOST_INSTANCES).map_while(|&id| model.sentence(sources, id, None)).collect();
    let only = instances.first().map(name).filter(|name| instances.len() == 1 && !name.is_empty());
    let note = if instances.len() > 1 {
        counted(instances.len(), "instance")
    } else {
        only.unwrap_or("here".into())
    };
    let mut text = place(sources, span, &note, style);
    let spelt =
        if instances.len() <= MOST_SENTENCES { sentences.len() } else { EXAMPLES.min(sentences.len()) };
    // A statement without constants to fill in has just been shown.
    for (id, sentence) in instances
        .iter()
        .zip(&sentences[..spelt])
        .filter(|(_, said)| !sources.snippet(span).contains(&said.text))
    {
        let heading = Some(name(id)).filter(|_| instances.len() > 1).map(|name| name + ":");
        text += &indented(
            heading.iter().map(String::as_str).chain(cropped(&sentence.text, SENTENCE_WIDTH).split(' ')),
        );
    }
    if instances.len() > spelt.max(1) {
        let mut names: Vec<_> = instances[spelt..].iter().take(MOST_NAMES).map(name).collect();
        let unnamed = instances.len() - spelt - names.len();
        names.extend((unnamed > 0).then(|| format!("and {} more", grouped(unnamed))));
        names.iter_mut().rev().skip(1).for_each(|name| name.push(';'));
        text += &indented((spelt > 0).then(|| "and".to_owned()).into_iter().chain(names));
    }
    text + &citations(sources, sentences.iter().flat_map(|sentence| &sentence.data), style)
}

/// Each cell with its place, or for many cells of one array, their number and their lines.
fn citations<'a>(sources: &Sources, all: impl Iterator<Item = &'a Citation>, style: Style) -> String {
    let mut by_datum = IndexMap::<&str, IndexSet<(&str, Span), FxBuildHasher>, FxBuildHasher>::default();
    all.for_each(|cited| _ = by_datum.entry(&cited.datum).or_default().insert((&cited.text, cited.span)));
    let mut text = String::new();
    for (datum, cells) in by_datum {
        let mut cite = |words: &str, spans: &mut dyn Iterator<Item = Span>| {
            let places: Vec<_> = spans.map(|span| (sources.line(span), span)).collect();
            let (Some(&(first, span)), Some(&(last, _))) = (places.iter().min(), places.iter().max()) else {
                return;
            };
            let name = cropped(&sources.file(span.file).name, SENTENCE_WIDTH);
            let source = style.faint(match () {
                () if sources.flag(span).is_some() => format!("({name})"),
                () if first == last => format!("({name}:{first})"),
                () => format!("({name}:{first}-{last})"),
            });
            text += &format!("{INDENT}where {}  {source}\n", cropped(words, SENTENCE_WIDTH));
        };
        if cells.len() <= MOST_CELLS {
            cells.iter().for_each(|&(words, span)| cite(words, &mut [span].into_iter()));
        } else {
            cite(
                &format!("{datum} gives {}", counted(cells.len(), "value")),
                &mut cells.iter().map(|&(_, span)| span),
            );
        }
    }
    text
}
