//! The JSON form. Values stay slices of the source until they are needed, which saves memory and gives each a place.

use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::builder::{Builder, Declaration, Notes, Restriction};
use super::program::{Term, Type};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::stop::Stop;
use crate::model::{Domain, Sense};

type Raw<'a> = &'a RawValue;

#[derive(Deserialize)]
#[serde(expecting = "a FlatZinc object")]
struct File<'a> {
    #[serde(borrow)]
    variables: Entries<'a>,
    #[serde(default)]
    arrays: Entries<'a>,
    constraints: Vec<Raw<'a>>,
    #[serde(default)]
    output: Vec<Raw<'a>>,
    solve: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(expecting = "a variable")]
struct Variable<'a> {
    #[serde(rename = "type")]
    kind: &'a str,
    domain: Option<Raw<'a>>,
    rhs: Option<Raw<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object that holds an array")]
struct Array<'a> {
    #[serde(borrow)]
    a: Raw<'a>,
    #[serde(default)]
    ann: Vec<Raw<'a>>,
}

/// A constraint, or an annotation with arguments.
#[derive(Deserialize)]
#[serde(expecting = "a constraint")]
struct Call<'a> {
    id: &'a str,
    args: Vec<Raw<'a>>,
    #[serde(default)]
    ann: Vec<Raw<'a>>,
    defines: Option<&'a str>,
}

#[derive(Deserialize)]
#[serde(expecting = "a goal")]
struct Solve<'a> {
    method: &'a str,
    objective: Option<Raw<'a>>,
}

#[derive(Deserialize)]
struct Set<'a> {
    #[serde(borrow)]
    set: Raw<'a>,
}

#[derive(Deserialize)]
struct Text<'a> {
    #[serde(borrow)]
    string: Raw<'a>,
}

/// An object's entries in their order, with any repeated key kept so that it can be reported.
#[derive(Default)]
struct Entries<'a>(Vec<(&'a str, Raw<'a>)>);

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

pub(super) fn read(builder: &mut Builder, stop: &Stop) -> Result<(), Failure> {
    let mut reader = Reader(builder);
    let file: File = reader.parse(reader.0.source)?;
    // An alias may come before the variable that it names.
    let mut aliases = Vec::new();
    for (name, raw) in file.variables.0 {
        stop.check()?;
        match reader.parse(raw.get())? {
            variable @ Variable { rhs: Some(_), .. } => aliases.push((name, variable, raw)),
            variable => reader.variable(name, &variable, raw)?,
        }
    }
    for (name, variable, raw) in aliases {
        stop.check()?;
        reader.variable(name, &variable, raw)?;
    }
    for (name, raw) in file.arrays.0 {
        stop.check()?;
        reader.array(name, raw)?;
    }
    for raw in file.constraints {
        stop.check()?;
        reader.constraint(raw)?;
    }
    for raw in file.output {
        let name = reader.parse(raw.get())?;
        let term = reader.0.named(name)?;
        reader.0.show(name, term);
    }
    Ok(reader.solve(file.solve)?)
}

struct Reader<'a, 'b>(&'b mut Builder<'a>);

impl<'a> Reader<'a, '_> {
    fn parse<T: Deserialize<'a>>(&self, text: &'a str) -> Result<T, Diagnostic> {
        serde_json::from_str(text).map_err(|error| {
            let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or(text);
            let start = line.floor_char_boundary(error.column().saturating_sub(1));
            let place = &line[start..line.ceil_char_boundary((start + 1).min(line.len()))];
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            if error.is_eof() {
                return self
                    .0
                    .error(place, "the file ends inside its JSON")
                    .help("it may have been cut short");
            }
            self.0.error(place, format!("this is not FlatZinc in JSON: {cause}"))
        })
    }

    fn variable(&mut self, name: &'a str, variable: &Variable<'a>, raw: Raw<'a>) -> Result<(), Diagnostic> {
        let kind = match variable.kind {
            "bool" => Type::Bool,
            "int" => Type::Int,
            "float" => Type::Float,
            "set of int" => Type::Set,
            other => return Err(self.0.error(other, format!("`{other}` is not a FlatZinc type"))),
        };
        let restriction = match (variable.domain, kind) {
            (None, _) => Restriction::None,
            (Some(domain), Type::Float) => {
                let ranges: Vec<[f64; 2]> = self.parse(domain.get())?;
                self.0.floats(ranges.into_iter().flatten(), name)?
            }
            (Some(domain), Type::Bool) => return Err(self.0.error(domain.get(), "a Boolean has no domain")),
            (Some(domain), _) => {
                let set = Domain::from_ranges(self.ranges(domain)?);
                Restriction::Integers(self.0.program.add_set(set))
            }
        };
        let value = variable.rhs.map(|value| self.single(value)).transpose()?;
        self.declare(name, raw, kind, restriction, value).map(drop)
    }

    fn declare(
        &mut self,
        name: &'a str,
        raw: Raw<'a>,
        kind: Type,
        restriction: Restriction,
        value: Option<Term>,
    ) -> Result<Term, Diagnostic> {
        let (item, shape, is_array) =
            (self.0.span(raw.get()), Vec::new(), matches!(value, Some(Term::Array(_))));
        self.0.declare(Declaration {
            name,
            item,
            kind,
            is_variable: true,
            restriction,
            shape,
            is_array,
            value,
        })
    }

    fn array(&mut self, name: &'a str, raw: Raw<'a>) -> Result<(), Diagnostic> {
        let array: Array = self.parse(raw.get())?;
        let cells = self.argument(array.a)?;
        let Term::Array(id) = cells else { return Err(self.0.error(array.a.get(), "expected an array")) };
        let kind = self.0.program.arrays[id].kind.unwrap_or(Type::Int);
        self.declare(name, raw, kind, Restriction::None, Some(cells))?;
        for (_, index_sets) in annotations(&array.ann).filter(|(kind, _)| *kind == "output_array") {
            let mut shape = Vec::new();
            for Set { set } in self.parse::<Vec<Set>>(index_sets.get())? {
                shape.push(self.ranges(set)?.first().copied().unwrap_or((1, 0)));
            }
            self.0.reshape(cells, shape, name)?;
        }
        Ok(())
    }

    fn constraint(&mut self, raw: Raw<'a>) -> Result<(), Diagnostic> {
        let call: Call = self.parse(raw.get())?;
        let arguments: Result<Vec<_>, _> = call.args.iter().map(|argument| self.argument(argument)).collect();
        let mut notes = Notes::default();
        notes.defines = call.defines.and_then(|name| self.0.named(name).ok());
        for (kind, argument) in annotations(&call.ann) {
            if let Ok(Text { string }) = serde_json::from_str(argument.get()) {
                notes.label(kind, string.get());
            }
        }
        self.0.constrain(call.id, &arguments?, notes, raw.get())
    }

    fn solve(&mut self, raw: Raw<'a>) -> Result<(), Diagnostic> {
        let solve: Solve = self.parse(raw.get())?;
        let goal = match (solve.method, solve.objective) {
            ("satisfy", _) => None,
            ("minimize", Some(objective)) => Some((Sense::Minimize, self.single(objective)?)),
            ("maximize", Some(objective)) => Some((Sense::Maximize, self.single(objective)?)),
            (method, _) => {
                return Err(self
                    .0
                    .error(method, "expected `satisfy`, or `minimize` or `maximize` with an objective"));
            }
        };
        self.0.solve(goal, raw.get())
    }

    fn argument(&mut self, raw: Raw<'a>) -> Result<Term, Diagnostic> {
        if !raw.get().starts_with('[') {
            return self.single(raw);
        }
        let cells: Vec<Raw> = self.parse(raw.get())?;
        let cells: Result<Vec<_>, _> = cells.into_iter().map(|cell| self.single(cell)).collect();
        self.0.array(&cells?, raw.get())
    }

    fn single(&mut self, raw: Raw<'a>) -> Result<Term, Diagnostic> {
        let text = raw.get();
        match text.as_bytes() {
            b"true" | b"false" => Ok(Term::Bool(text == "true")),
            [b'"', ..] => self.0.named(&text[1..text.len() - 1]),
            [b'-' | b'0'..=b'9', ..] => self.number(text),
            [b'{', ..] => {
                let set = Domain::from_ranges(self.ranges(self.parse::<Set>(text)?.set)?);
                Ok(Term::Set(self.0.program.add_set(set)))
            }
            _ => Err(self.0.error(text, "expected a number, a Boolean, a name or a set")),
        }
    }

    /// Tools that know only one kind of number write `3.0` for 3.
    fn number(&self, text: &str) -> Result<Term, Diagnostic> {
        let whole = text.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
        whole.and_then(|(whole, _)| self.0.number(whole).ok()).map_or_else(|| self.0.number(text), Ok)
    }

    fn ranges(&self, raw: Raw<'a>) -> Result<Vec<(i64, i64)>, Diagnostic> {
        let end = |raw: Raw| {
            let whole = self.number(raw.get())?.integer();
            whole.ok_or_else(|| self.0.error(raw.get(), "expected an integer, not a float"))
        };
        let ranges: Vec<(Raw, Raw)> = self.parse(raw.get())?;
        ranges.into_iter().map(|(min, max)| Ok((end(min)?, end(max)?))).collect()
    }
}

/// The name and first argument of each annotation that has arguments.
fn annotations<'a>(list: &[Raw<'a>]) -> impl Iterator<Item = (&'a str, Raw<'a>)> {
    let calls = list.iter().filter_map(|raw| serde_json::from_str::<Call>(raw.get()).ok());
    calls.filter_map(|call| Some((call.id, *call.args.first()?)))
}
