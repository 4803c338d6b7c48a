//! Values from outside the model: `.json` and `.dzn` files, sheets, and `-D`.
//!
//! Each is read to a `datum` that knows nothing of the model. `arrays`, `grids`, `tables` and `enums` then fit it
//! to its declaration, through `values` for each cell.

mod arrays;
mod datum;
mod dzn;
mod enums;
mod grids;
mod json;
mod numbers;
mod scope;
mod solution;
mod tables;
mod tabs;
mod values;

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(super) use arrays::{Shape, ends, extent};
pub(super) use datum::{Datum, DatumKind};
pub(super) use enums::{Enumerations, enumerations, heading};
pub(super) use scope::{Known, Scope};
pub(crate) use solution::read_solution;
pub(super) use tables::Column;
pub(crate) use values::Rigour;
pub(super) use values::{Content, Holds, Reader};

use super::program::{Declaration, DeclarationKind, Program, Type};
use super::wording::{MOST_ERRORS, did_you_mean, quoted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::sheets::Book;
use scope::Pool;

#[derive(Clone, Debug)]
pub(crate) enum DataSource {
    Json(FileId),
    Dzn(FileId),
    /// The text `name=value` of one `-D`, with the value as in a `.dzn` file.
    Define(FileId),
    Sheets(Book),
    /// `name=FILE`: the whole file is this one datum.
    Named(String, Box<DataSource>),
    /// The same, which overrides the files as a definition does.
    Replacing(String, Box<DataSource>),
}

pub(super) struct Entry<'a> {
    pub(super) name: Cow<'a, str>,
    /// Of the name.
    pub(super) span: Span,
    pub(super) value: Datum<'a>,
}

pub(super) type Entries<'a> = IndexMap<Cow<'a, str>, Entry<'a>, FxBuildHasher>;

/// Every outside value by name, with `-D` over the files.
pub(super) struct Data<'a> {
    pub(super) pool: Pool<'a>,
}

impl<'a> Data<'a> {
    pub(super) fn value(&self, declared: &Declaration) -> Option<&Datum<'a>> {
        self.pool
            .entries
            .get(&*declared.name.text)
            .filter(|_| declared.takes_data())
            .map(|entry| &entry.value)
    }

    /// The error, if the declaration needs a value and has none.
    pub(super) fn missing(&self, declared: &Declaration) -> Option<Diagnostic> {
        let name = &declared.name.text;
        let advice = match (&declared.kind, declared.item) {
            _ if !declared.needs_data() || self.value(declared).is_some() => return None,
            (DeclarationKind::Data(_), Type::Number | Type::Boolean)
                if !declared.is_set && declared.dimensions.is_empty() =>
            {
                let example = if declared.item == Type::Boolean { "true" } else { "8" };
                format!("give it in a `.json` or `.dzn` file, or as in `-D {name}={example}`")
            }
            _ => format!(
                "give it in a `.json` or `.dzn` file, as `{name}.csv` or `{name}=FILE`, or as a workbook's sheet `{name}`"
            ),
        };
        Some(Diagnostic::error(format!("`{name}` has no value")).at(declared.name.span).help(advice))
    }

    /// A warning for each value that neither the model nor another value has asked for.
    pub(super) fn unused(&self, program: &Program) -> Vec<Diagnostic> {
        let names: indexmap::IndexSet<_, FxBuildHasher> = data_names(program).collect();
        let entries = self.pool.entries.values().enumerate();
        let mut unused: Vec<_> =
            entries.filter(|(at, entry)| !names.contains(&*entry.name) && !self.pool.is_named(*at)).collect();
        unused.sort_by_key(|(_, entry)| entry.span);
        let warning = |(_, entry): &(usize, &Entry)| {
            let message =
                format!("the model declares no data {}, so this value is ignored", quoted(&entry.name));
            let mut warning = Diagnostic::warning(message).at(entry.span);
            warning.help.extend(did_you_mean(&entry.name, names.iter().copied()));
            warning
        };
        unused.iter().take(MOST_ERRORS).map(warning).collect()
    }
}

fn data_names(program: &Program) -> impl Iterator<Item = &str> {
    program.declarations.iter().filter(|declared| declared.takes_data()).map(|declared| &*declared.name.text)
}

/// One file of text that is being read.
#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    file: FileId,
    limits: &'a Limits,
    stop: &'a Stop,
}

impl<'a> Input<'a> {
    /// Refuses a file whose values would fill the memory although no one array is too large. As in unrolling,
    /// a step stands for about ten bytes.
    fn new(sources: &'a Sources, file: FileId, limits: &'a Limits, stop: &'a Stop) -> Result<Self, Failure> {
        let (input, mut steps) = (Self { text: &sources.file(file).text, file, limits, stop }, 0);
        for (block, bytes) in input.text.as_bytes().chunks(1 << 16).enumerate() {
            stop.check()?;
            let cost = |byte: &u8| match byte {
                b'=' => 30,
                b',' | b'|' | b'[' | b'{' | b'(' | b':' => 8,
                _ => 0,
            };
            steps += bytes.iter().map(cost).sum::<u128>();
            let within = limits.check(Limit::Unrolled, steps, "this data");
            within.map_err(|refusal| refusal.at(input.character_at(block << 16)))?;
        }
        Ok(input)
    }

    /// The place of a slice of the text.
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(self.file, start, start + part.len())
    }

    /// The character at a byte offset, or the last one that is not blank when the text ends there.
    fn character_at(&self, offset: usize) -> Span {
        let last = self.text.trim_end().len().saturating_sub(1);
        let start = self.text.floor_char_boundary(offset.min(last));
        Span::new(self.file, start, self.text.ceil_char_boundary(start + 1))
    }
}

pub(super) fn read<'a>(
    sources: &'a Sources,
    data: &'a [DataSource],
    program: &Program,
    limits: &'a Limits,
    stop: &'a Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Data<'a>, Failure> {
    let (mut from_files, mut defined, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    let input = |file: &FileId| Input::new(sources, *file, limits, stop);
    for source in data {
        let entries = match source {
            DataSource::Json(file) => input(file).and_then(|input| tabs::of_json(input, sources, program)),
            DataSource::Dzn(file) => input(file).and_then(|input| {
                let entries = dzn::entries(input)?;
                warnings.extend(entries.last().and_then(|last| dzn::suspect_end(input, last)));
                Ok(entries)
            }),
            DataSource::Define(file) => input(file).and_then(dzn::entries),
            DataSource::Sheets(book) => tabs::entries(book, program, warnings),
            DataSource::Named(name, source) | DataSource::Replacing(name, source) => {
                tabs::named(name, source, program, input).map(|entry| vec![entry])
            }
        };
        match entries {
            Ok(entries) if matches!(source, DataSource::Define(_) | DataSource::Replacing(..)) => {
                defined.extend(entries)
            }
            Ok(entries) => from_files.extend(entries),
            Err(Failure::Input(found)) => errors.extend(found),
            Err(failure) => return Err(failure),
        }
    }
    // A file that is named outright stands in for the sheet that a workbook has for it.
    let outright: Vec<_> = data
        .iter()
        .filter_map(|source| if let DataSource::Named(name, _) = source { Some(name) } else { None })
        .collect();
    let is_replaced = |entry: &Entry| {
        let in_workbook = |source: &DataSource| matches!(source, DataSource::Sheets(book) if book.is_workbook && tabs::holds(book, &entry.value));
        outright.iter().any(|name| **name == entry.name) && data.iter().any(in_workbook)
    };
    from_files.retain(|entry| !is_replaced(entry));
    let mut entries = by_name(from_files, &mut errors);
    entries.extend(by_name(defined, &mut errors));
    if errors.is_empty() { Ok(Data { pool: Pool::new(entries) }) } else { Err(Failure::Input(errors)) }
}

fn by_name<'a>(entries: Vec<Entry<'a>>, errors: &mut Vec<Diagnostic>) -> Entries<'a> {
    let mut named = Entries::default();
    for entry in entries {
        if let Some(first) = named.get(&entry.name) {
            let error = Diagnostic::error(format!("{} is given twice", quoted(&entry.name))).at(entry.span);
            errors
                .extend((errors.len() < MOST_ERRORS).then(|| error.related(first.span, "first given here")));
        } else {
            named.insert(entry.name.clone(), entry);
        }
    }
    named
}
