//! MiniZinc data files and `-D`, through `grammar/dzn.pest`.

use pest::Parser;
use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::Pair;

use super::{Datum, DatumKind, Entry, Input};
use crate::diagnostic::{Diagnostic, Failure};
use crate::lang::depth::deeper;
use crate::limits::Limit;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/dzn.pest"]
struct Grammar;

/// Far more than the generated parser takes for one level of brackets, even unoptimised.
const STACK_A_LEVEL: usize = 16 << 10;

pub(super) fn entries(input: Input) -> Result<Vec<Entry>, Failure> {
    let stack = (check_size(input)? + 16) * STACK_A_LEVEL;
    stacker::maybe_grow(stack, stack, || {
        let (mut entries, mut rest) = (Vec::new(), input.text);
        loop {
            input.stop.check()?;
            let item = Grammar::parse(Rule::item, rest).map_err(|error| malformed(input, rest, &error))?;
            rest = &rest[item.as_str().len()..];
            let mut parts = item.flat_map(Pair::into_inner);
            let (Some(name), Some(value)) = (parts.next(), parts.nth(1)) else { return Ok(entries) };
            let value = datum(input, value, &entries)?;
            entries.push(Entry { name: name.as_str().into(), span: input.span(name.as_str()), value });
        }
    })
}

/// MiniZinc lets the last `;` be left out, so a file that was cut inside its last number still parses.
pub(super) fn suspect_end(input: Input, last: &Entry) -> Option<Diagnostic> {
    let at_end = last.value.span.end as usize == input.text.len();
    (at_end && input.text.ends_with(|last: char| last.is_ascii_digit())).then(|| {
        let warning = Diagnostic::warning("the file ends in a number, with no `;`, so it may be truncated");
        warning.at(last.value.span).help("if the number is whole, add the `;`")
    })
}

/// Holds each item against the limits before the parser spends memory on it. Gives the deepest nesting.
fn check_size(input: Input) -> Result<usize, Failure> {
    let (mut rest, mut depth, mut deepest, mut cells) = (input.text, 0_usize, 0, 1);
    while let Some(at) = rest.find(['[', ']', ',', '|', ';', '%', '"', '{', '/']) {
        let (mark, after) = rest[at..].split_at(1);
        let past = |end: &str| after.split_once(end).map_or("", |(_, rest)| rest);
        rest = after;
        match mark {
            "%" => rest = past("\n"),
            "\"" => rest = past_string(after),
            "{" => rest = after.trim_start_matches(|letter| letter != '}' && letter != ';'),
            "/" if after.starts_with('*') => rest = past("*/"),
            "[" => depth += 1,
            "]" => depth = depth.saturating_sub(1),
            "," | "|" => cells += 1,
            ";" => cells = 1,
            _ => {}
        }
        deepest = deepest.max(depth);
        input.stop.check()?;
        let within = input.limits.check(Limit::Nesting, depth as u128, "this list");
        // The first and last marks of a matrix, and the index sets of `array2d`, are not cells.
        let within = within.and_then(|()| input.limits.check(Limit::Array, cells.max(8) - 8, "this value"));
        within.map_err(|refusal| refusal.at(input.span(mark)))?;
    }
    Ok(deepest)
}

/// What follows a string, given what follows its opening quote.
fn past_string(text: &str) -> &str {
    let mut letters = text.chars();
    while let Some(letter) = letters.next().filter(|&letter| letter != '"' && letter != '\n') {
        if letter == '\\' {
            letters.next();
        }
    }
    letters.as_str()
}

fn datum(input: Input, pair: Pair<Rule>, earlier: &[Entry]) -> Result<Datum, Failure> {
    input.stop.check()?;
    let (rule, text) = (pair.as_rule(), pair.as_str().trim_end());
    let span = input.span(text);
    let mut parts = pair
        .into_inner()
        .filter(|part| !matches!(part.as_rule(), Rule::array_call | Rule::close | Rule::round));
    let kind = match rule {
        Rule::scalar => DatumKind::of_scalar(text),
        Rule::shaped => {
            let list = parts.next_back().map(|list| datum(input, list, earlier)).transpose()?;
            let ranges: Option<Vec<_>> = parts.map(|set| index_range(set.as_str(), earlier)).collect();
            match ranges.zip(list) {
                Some(shaped) => DatumKind::Shaped(Box::new(shaped)),
                None => DatumKind::Unusable("needs index sets that are ranges, such as `1..3`"),
            }
        }
        _ => DatumKind::List(deeper(|| {
            parts.map(|part| datum(input, part, earlier)).collect::<Result<_, _>>()
        })?),
    };
    Ok(Datum { span, kind })
}

/// `1..3`, or `1..n` with an `n` that the file has given before.
fn index_range(text: &str, earlier: &[Entry]) -> Option<(i64, i64)> {
    let end = |text: &str| {
        let named = || match earlier.iter().find(|entry| entry.name == text.trim())?.value.kind {
            DatumKind::Integer(value) => Some(value),
            _ => None,
        };
        text.trim().parse().ok().or_else(named)
    };
    if text.trim() == "{}" {
        return Some((1, 0));
    }
    let (first, last) = text.split_once("..")?;
    end(first).zip(end(last))
}

fn malformed(input: Input, rest: &str, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let expects = |rule| matches!(&error.variant, ErrorVariant::ParsingError { positives, .. } if positives.contains(&rule));
    let (before, after) = rest.split_at(offset);
    let at = input.span(after).start as usize;
    let wanted = match () {
        () if expects(Rule::semicolon) => {
            // Values are read as text up to the end of their line, so the next item's name may be in one.
            let end = at - (before.len() - before.trim_end().len());
            return Diagnostic::error("a `;` is missing after the value")
                .at(input.character_at(end.saturating_sub(1)));
        }
        () if expects(Rule::close) => "`,` or `]`",
        () if expects(Rule::round) => "`)`",
        () if expects(Rule::equals) => "`=`",
        () if expects(Rule::scalar) || expects(Rule::list) => "a value",
        () => "a name",
    };
    let message = match after.trim().is_empty() {
        true => format!("expected {wanted}, but the text ends"),
        false if after.starts_with("/*") => "this comment is never closed".into(),
        false => format!("expected {wanted} here"),
    };
    Diagnostic::error(message)
        .at(input.character_at(at))
        .help("data is given as in `n = 8;` or `cost = [1, 2, 3];`")
}
