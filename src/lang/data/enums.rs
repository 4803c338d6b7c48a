//! The members of each enum: listed in the model or the data, or gathered from a column or from headings.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scope::Scope;
use super::tables::Heading;
use super::values::{Given, Holds, Reader, Rigour, pieces};
use super::{Data, Datum, DatumKind};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Sources;
use crate::lang::program::{Declaration, DeclarationId, DeclarationKind, Enumerated, Name, Program, Type};
use crate::lang::wording::quoted;
use crate::model::{Enumeration, folded_heading};
use crate::sheets::Sheet;

pub(in crate::lang) type Enumerations = FxHashMap<DeclarationId, Arc<Enumeration>>;

pub(in crate::lang) fn heading(column: &Declaration) -> Heading<'_> {
    let (name, details) = (&*column.name.text, column.column());
    let is_optional = details.is_some_and(|details| details.default.is_some());
    Heading { name, in_sheet: details.map_or(name, |details| &details.heading), is_optional }
}

pub(in crate::lang) fn enumerations(
    program: &Program,
    data: &Data,
    sources: &Sources,
    limits: &Limits,
) -> Result<Enumerations, Failure> {
    let (mut all, mut errors) = (Enumerations::default(), Vec::new());
    let mut enums: Vec<_> = program
        .declarations
        .entries()
        .filter_map(|(id, declared)| match &declared.kind {
            DeclarationKind::Enum(source) => Some((id, declared, source)),
            _ => None,
        })
        .collect();
    // To tell a heading from a value takes the values' own enum.
    enums.sort_by_key(|(.., source)| matches!(source, Enumerated::Headings(..)));
    let mut is_whole = true;
    for (id, declared, source) in enums {
        let lender = match *source {
            Enumerated::Column(column) => program.declarations[column].column().map(|column| column.table),
            Enumerated::Headings(array, _) => Some(array),
            Enumerated::Listed(_) | Enumerated::Given => None,
        };
        let origin = lender
            .filter(|_| data.value(declared).is_none())
            .map_or(declared, |lender| &program.declarations[lender]);
        let scope = Scope { sources, pool: &data.pool, model: &|_| None };
        let mut gatherer = Gatherer {
            reader: Reader::new(scope, &origin.name.text, Rigour::Data),
            names: Enumeration::new(&declared.name.text),
            limits,
        };
        let gathered = match (data.value(declared), source, data.value(origin)) {
            (Some(value), ..) => gatherer.outright(value),
            (_, Enumerated::Listed(members), _) => gatherer.listed(members),
            (_, &Enumerated::Column(column), Some(value)) => gatherer.column(program, origin, column, value),
            (_, &Enumerated::Headings(_, dimension), Some(value)) => {
                gatherer.headings(origin, dimension, value, &all)
            }
            _ if origin.needs_data() => {
                is_whole = false;
                continue;
            }
            (_, &Enumerated::Column(column), _) => {
                let quoted =
                    program.declarations[column].column().into_iter().flat_map(|column| &column.quoted);
                quoted.for_each(|member| add_unless_known(&mut gatherer.names, &member.text));
                Ok(())
            }
            _ => Err(gatherer.no_headings().at(origin.name.span)),
        };
        match gatherer.reader.conclude(gathered) {
            Ok(()) => _ = all.insert(id, Arc::new(gatherer.names)),
            Err(found) => errors.extend(found),
        }
    }
    if is_whole && errors.is_empty() {
        return Ok(all);
    }
    errors.extend(program.declarations.iter().filter_map(|declared| data.missing(declared)));
    errors.sort_by_key(|error| error.span);
    errors.dedup();
    Err(Failure::Input(errors))
}

fn add_unless_known(names: &mut Enumeration, text: &str) {
    if !text.trim().is_empty() && names.find(text).is_none() {
        names.add(text.trim());
    }
}

struct Gatherer<'r, 'a> {
    reader: Reader<'r, 'a>,
    names: Enumeration,
    limits: &'r Limits,
}

impl<'r, 'a> Gatherer<'r, 'a> {
    fn twice(&self, text: &str) -> Diagnostic {
        Diagnostic::error(format!("{} is listed twice", quoted(text)))
    }

    fn no_headings(&self) -> Diagnostic {
        let (array, name) = (self.reader.name, &self.names.name);
        Diagnostic::error(format!(
            "`{array}` is given without headings, so `{name}` cannot take its members from it"
        ))
        .help(format!(
            "give it as a sheet, or as a JSON object keyed by member, or list `{name}` in the data"
        ))
    }

    fn listed(&mut self, members: &[Name]) -> Result<(), Diagnostic> {
        for member in members {
            if member.text.trim().is_empty() {
                return Err(Diagnostic::error("a member needs a name").at(member.span));
            }
            if !self.names.add(&member.text) {
                return Err(self.twice(&member.text).at(member.span));
            }
        }
        Ok(())
    }

    fn list(&mut self, given: Given<'r, 'a>) -> Result<(), Diagnostic> {
        let error = match given.spelling().filter(|text| !text.trim().is_empty()) {
            None => Diagnostic::error("a member needs a name"),
            Some(text) if matches!(given, Given::Cell(..)) && self.names.find(&text).is_some() => {
                self.twice(&text)
            }
            Some(text) if self.names.add(text.trim()) => return Ok(()),
            Some(text) => self.twice(&text),
        };
        self.reader.note::<()>(Err(self.reader.placed(given, error))).map(drop)
    }

    fn outright(&mut self, value: &'r Datum<'a>) -> Result<(), Diagnostic> {
        let value = self.reader.scope.resolved(value)?;
        match &value.kind {
            DatumKind::Sheet(sheet) => self.sheet(sheet),
            DatumKind::List(items) | DatumKind::Set(items) => {
                items.iter().try_for_each(|item| match item.kind {
                    DatumKind::Range(_) | DatumKind::Set(_) => {
                        crate::lang::depth::deeper(|| self.outright(item))
                    }
                    _ => self.list(Given::Datum(item)),
                })
            }
            DatumKind::Range(_) => {
                let numbers = self.reader.scope.set(value, &|_| None)?;
                let count = numbers.size() + self.names.len() as u128;
                self.limits
                    .check(Limit::Domain, count, "this enum")
                    .map_err(|refusal| refusal.at(value.span))?;
                numbers.values().for_each(|number| _ = self.names.add(&number.to_string()));
                Ok(())
            }
            _ => {
                let error = Diagnostic::error(format!(
                    "`{}` is an enum, so it needs a list of names",
                    self.names.name
                ));
                Err(error.at(value.span).help("write `[\"Ann\", \"Bo\"]`, or in a `.dzn` file `{Ann, Bo}`"))
            }
        }
    }

    /// One column under a heading, which may have titles above it.
    fn sheet(&mut self, sheet: &'r Sheet) -> Result<(), Diagnostic> {
        const MOST_TITLES: usize = 5;
        let (rows, own) = (&sheet.rows, folded_heading(&self.names.name));
        let is_named = |text: &str| {
            [&own, "name"].iter().any(|name| text == *name || text.strip_suffix('s') == Some(name))
        };
        let is_apart = |at: usize| rows.get(at + 1).is_some_and(|next| next.number > rows[at].number + 1);
        let named =
            rows.iter().take(MOST_TITLES).rposition(|row| is_named(&folded_heading(&row.cells[0].text)));
        if named.is_none() && is_apart(0) && !is_apart(1) {
            let error = Diagnostic::error(
                "this may be a title or the heading, so the next row may be a member or not",
            );
            let advice = format!("head the column `{}`", self.names.name);
            return Err(self
                .reader
                .placed(Given::Cell(&rows[0], rows[0].first_column()), error)
                .help(advice));
        }
        for row in rows.iter().skip(named.unwrap_or(0) + 1) {
            if let Some(other) = row.cells.get(1) {
                let error = Diagnostic::error("there is a second column, but an enum's sheet has only one");
                let advice = format!("declare a table, and `enum {} from` it", self.names.name);
                return Err(self.reader.placed(Given::Cell(row, other.column), error).help(advice));
            }
            self.list(Given::Cell(row, row.first_column()))?;
        }
        Ok(())
    }

    fn column(
        &mut self,
        program: &Program,
        table: &Declaration,
        column: DeclarationId,
        value: &'r Datum<'a>,
    ) -> Result<(), Diagnostic> {
        let headings: Vec<_> = table.columns().iter().map(|&id| heading(&program.declarations[id])).collect();
        let at = table.columns().iter().position(|&id| id == column).unwrap_or(0);
        let (names, is_set) = (&mut self.names, program.declarations[column].is_set);
        self.reader.for_each_row(value, &headings, &mut |_, _, row| {
            match row[at] {
                Some(Given::Datum(Datum {
                    kind: DatumKind::List(items) | DatumKind::Set(items), ..
                })) if is_set => {
                    items
                        .iter()
                        .filter_map(|item| Given::Datum(item).spelling())
                        .for_each(|text| add_unless_known(names, &text));
                }
                given => {
                    let text = given.and_then(Given::spelling).unwrap_or_default();
                    let members = if is_set { pieces(&text, |_| false) } else { vec![&*text] };
                    members.into_iter().for_each(|member| add_unless_known(names, member));
                }
            }
            Ok(())
        })
    }

    fn headings(
        &mut self,
        array: &Declaration,
        dimension: usize,
        value: &'r Datum<'a>,
        known: &Enumerations,
    ) -> Result<(), Diagnostic> {
        let mut headings = Vec::new();
        if let DatumKind::Sheet(sheet) = value.kind {
            let names =
                if let Type::Member(id) = array.item { known.get(&id).map(|names| &**names) } else { None };
            let holds = Holds { is_set: array.is_set, ..Holds::single(array.item == Type::Boolean, names) };
            headings = self.reader.layout(sheet, array.dimensions.len(), holds, None).headings(dimension);
        } else {
            self.keys(self.reader.scope.resolved(value)?, dimension, &mut headings)?;
        }
        headings
            .into_iter()
            .filter_map(Given::spelling)
            .for_each(|text| add_unless_known(&mut self.names, &text));
        Ok(())
    }

    /// The keys that lie so many dimensions deep.
    fn keys(
        &self,
        value: &'r Datum<'a>,
        depth: usize,
        keys: &mut Vec<Given<'r, 'a>>,
    ) -> Result<(), Diagnostic> {
        match &value.kind {
            DatumKind::List(rows) if depth > 0 || rows.is_empty() => {
                rows.iter().try_for_each(|row| self.keys(row, depth - 1, keys))
            }
            DatumKind::Keyed(pairs) => pairs.iter().try_for_each(|[key, inner]| {
                let indices = if let DatumKind::List(indices) = &key.kind {
                    &indices[..]
                } else {
                    std::slice::from_ref(key)
                };
                keys.extend(indices.get(depth).map(Given::Datum));
                depth.checked_sub(indices.len()).map_or(Ok(()), |depth| self.keys(inner, depth, keys))
            }),
            _ => Err(self.no_headings().at(value.span)),
        }
    }
}
