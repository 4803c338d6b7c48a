//! JSON data. Values are taken as slices of the text, so each keeps its place and its exact digits.

use std::borrow::Cow;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Datum, DatumKind, Entry, Input};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limit;
use crate::lang::depth::deeper;
use crate::lang::wording::counted;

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

pub(super) fn entries(input: Input<'_>) -> Result<Vec<Entry<'_>>, Failure> {
    object(input, input.text)
}

/// The whole file as the value of `name`.
pub(super) fn whole<'a>(input: Input<'a>, name: &str) -> Result<Entry<'a>, Failure> {
    let value = datum(input, parse::<&RawValue>(input, input.text)?.get(), 1)?;
    Ok(Entry { name: name.to_owned().into(), span: input.character_at(0), value })
}

/// The variables of a solution: those of the last of our answers in the file, or a bare object of them.
pub(super) fn solution_entries(input: Input<'_>) -> Result<Vec<Entry<'_>>, Failure> {
    const STATUSES: [&str; 4] = ["optimal", "feasible", "unsatisfiable", "unknown"];
    let mut last = input.text;
    for value in serde_json::Deserializer::from_str(input.text).into_iter::<&RawValue>() {
        last = value.map_err(|error| malformed(input, input.text, &error))?.get();
    }
    let Members(members) = parse(input, last)?;
    let member = |key: &str, opening: char| {
        let is_it = |(name, value): &&(&RawValue, &RawValue)| {
            name.get().trim_matches('"') == key && value.get().starts_with(opening)
        };
        members.iter().find(is_it).map(|&(_, value)| value.get())
    };
    let mut variables = match (member("variables", '{'), member("status", '"')) {
        (Some(variables), _) => object(input, variables)?,
        (None, Some(status)) if STATUSES.contains(&status.trim_matches('"')) => {
            return Err(Diagnostic::error("this answer holds no solution").at(input.span(status)).into());
        }
        (None, _) => return object(input, last),
    };
    for Entry { name, value: axes, .. } in
        member("axes", '{').map_or(Ok(Vec::new()), |axes| object(input, axes))?
    {
        if let (Some(variable), DatumKind::List(axes)) =
            (variables.iter_mut().find(|own| own.name == name), &axes.kind)
        {
            put_headings(&mut variable.value, axes)?;
        }
    }
    Ok(variables)
}

/// Keys each row by its heading, so that it is matched by name and not by position.
fn put_headings<'a>(value: &mut Datum<'a>, axes: &[Datum<'a>]) -> Result<(), Diagnostic> {
    let (DatumKind::List(rows), [axis @ Datum { kind: DatumKind::List(headings), .. }, inner @ ..]) =
        (&mut value.kind, axes)
    else {
        return Ok(());
    };
    let keys: Vec<_> = headings.iter().filter_map(Datum::plain_copy).collect();
    if keys.len() != rows.len() {
        let message = format!(
            "this list has {}, but its axis has {}",
            counted(rows.len(), "item", "items"),
            keys.len()
        );
        return Err(Diagnostic::error(message).at(value.span).related(axis.span, "its headings"));
    }
    deeper(|| rows.iter_mut().try_for_each(|row| put_headings(row, inner)))?;
    value.kind = DatumKind::Keyed(keys.into_iter().zip(rows.drain(..)).map(Into::into).collect());
    Ok(())
}

fn object<'a>(input: Input<'a>, text: &'a str) -> Result<Vec<Entry<'a>>, Failure> {
    let Members(members) = parse(input, text)?;
    let entry = |(key, value): (&'a RawValue, &'a RawValue)| {
        let (span, value) = (input.span(key.get()), value.get());
        let cells = value.bytes().filter(|&byte| byte == b',').count() + 1;
        input.limits.check(Limit::Array, cells as u128, "this value").map_err(|refusal| refusal.at(span))?;
        Ok(Entry { name: string(input, key.get())?, span, value: datum(input, value, 1)? })
    };
    members.into_iter().map(entry).collect()
}

fn string<'a>(input: Input, text: &'a str) -> Result<Cow<'a, str>, Diagnostic> {
    if text.contains('\\') {
        parse::<String>(input, text).map(Cow::Owned)
    } else {
        Ok(text[1..text.len() - 1].into())
    }
}

fn datum<'a>(input: Input<'a>, text: &'a str, depth: u128) -> Result<Datum<'a>, Failure> {
    input.stop.check()?;
    let inner = |value: &'a RawValue| {
        let within = input.limits.check(Limit::Nesting, depth, "this list");
        within.map_err(|refusal| refusal.at(input.span(&text[..1])))?;
        deeper(|| datum(input, value.get(), depth + 1))
    };
    let kind = match text.as_bytes()[0] {
        b'[' => DatumKind::List(
            parse::<Vec<&RawValue>>(input, text)?.into_iter().map(inner).collect::<Result<_, _>>()?,
        ),
        b'{' => {
            let pairs = parse::<Members>(input, text)?
                .0
                .into_iter()
                .map(|(key, value)| Ok([inner(key)?, inner(value)?]));
            DatumKind::Keyed(pairs.collect::<Result<_, Failure>>()?)
        }
        b'"' => string(input, text).map_or_else(|fault| DatumKind::Faulty(Box::new(fault)), DatumKind::Text),
        b't' => DatumKind::Integer(1),
        b'f' => DatumKind::Integer(0),
        b'n' => DatumKind::Absent,
        _ => DatumKind::of_number(text),
    };
    Ok(Datum { span: input.span(text), kind })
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
