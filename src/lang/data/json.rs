//! JSON data. Values are taken as slices of the text, so each keeps its place and its exact digits.

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Datum, DatumKind, Entry, Input};
use crate::diagnostic::{Diagnostic, Failure};
use crate::lang::depth::deeper;
use crate::limits::Limit;

/// An object's members in their order, repeated keys included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("one object, such as {\"n\": 8}")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

pub(super) fn entries(input: Input) -> Result<Vec<Entry>, Failure> {
    object(input, input.text)
}

/// The variables of a solution: those of the last of our answers in the file, or a bare object of them.
pub(super) fn solution_entries(input: Input) -> Result<Vec<Entry>, Failure> {
    let mut last = input.text;
    for value in serde_json::Deserializer::from_str(input.text).into_iter::<&RawValue>() {
        last = value.map_err(|error| malformed(input, input.text, &error))?.get();
    }
    let Members(members) = parse(input, last)?;
    let member = |key: &str, opening: char| {
        members
            .iter()
            .find(|(name, value)| name.get().trim_matches('"') == key && value.get().starts_with(opening))
    };
    match (member("variables", '{'), member("status", '"')) {
        (Some((_, variables)), _) => object(input, variables.get()),
        (None, Some((_, status))) => {
            Err(Diagnostic::error("this answer holds no solution").at(input.span(status.get())).into())
        }
        (None, None) => object(input, last),
    }
}

fn object<'a>(input: Input<'a>, text: &'a str) -> Result<Vec<Entry>, Failure> {
    let Members(members) = parse(input, text)?;
    let entry = |(key, value): (&'a RawValue, &'a RawValue)| {
        let (span, value) = (input.span(key.get()), value.get());
        let cells = value.bytes().filter(|&byte| byte == b',').count() + 1;
        input.limits.check(Limit::Array, cells as u128, "this value").map_err(|refusal| refusal.at(span))?;
        Ok(Entry { name: parse(input, key.get())?, span, value: datum(input, value, 1)? })
    };
    members.into_iter().map(entry).collect()
}

fn datum<'a>(input: Input<'a>, text: &'a str, depth: u128) -> Result<Datum, Failure> {
    input.stop.check()?;
    let span = input.span(text);
    if !text.starts_with('[') {
        return Ok(Datum { span, kind: DatumKind::of_scalar(text) });
    }
    let opening = input.span(&text[..1]);
    input.limits.check(Limit::Nesting, depth, "this list").map_err(|refusal| refusal.at(opening))?;
    let items: Vec<&RawValue> = parse(input, text)?;
    let items =
        deeper(|| items.iter().map(|item| datum(input, item.get(), depth + 1)).collect::<Result<_, _>>())?;
    Ok(Datum { span, kind: DatumKind::List(items) })
}

fn parse<'a, T: Deserialize<'a>>(input: Input, text: &'a str) -> Result<T, Diagnostic> {
    serde_json::from_str(text).map_err(|error| malformed(input, text, &error))
}

fn malformed(input: Input, text: &str, error: &serde_json::Error) -> Diagnostic {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let span =
        input.character_at(input.span(text).start as usize + line_start + error.column().saturating_sub(1));
    if error.is_eof() {
        let message = if text.trim().is_empty() { "the file is empty" } else { "the JSON ends too early" };
        return Diagnostic::error(message)
            .at(span)
            .help("the file may be truncated: it must hold one whole object");
    }
    let full = error.to_string();
    let reason = full.rsplit_once(" at line ").map_or(&*full, |(reason, _)| reason);
    let mut diagnostic = Diagnostic::error(format!("this is not valid JSON data: {reason}")).at(span);
    let advice = match input.text[span.start as usize..].chars().next() {
        Some('“' | '”' | '„' | '‘' | '’' | '\'') => {
            Some("a name stands in plain double quotes, as in \"n\"")
        }
        Some('/' | '%' | '#') => Some("JSON has no comments, but a `.dzn` file may have them"),
        Some('T' | 'F') => Some("JSON writes `true` and `false` in lower case"),
        Some(']' | '}') if input.text[..span.start as usize].trim_end().ends_with(',') => {
            Some("JSON allows no comma after the last item")
        }
        _ => None,
    };
    diagnostic.help.extend(advice.map(String::from));
    diagnostic
}
