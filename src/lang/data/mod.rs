//! Values from outside the model: `.json` and `.dzn` files, and `-D`.

mod datum;
mod dzn;
mod json;
mod solution;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(super) use datum::{Datum, DatumKind, Shape};
pub(crate) use solution::read_solution;

use super::wording::{MOST_ERRORS, quoted};
use crate::diagnostic::{Diagnostic, Failure};
use crate::limits::{Limit, Limits};
use crate::source::{FileId, Sources, Span};
use crate::stop::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataSource {
    Json(FileId),
    Dzn(FileId),
    /// The text `name=value` of one `-D`, with the value as in a `.dzn` file.
    Define(FileId),
}

pub(super) struct Entry {
    pub(super) name: String,
    /// Of the name.
    pub(super) span: Span,
    pub(super) value: Datum,
}

pub(super) type Entries = IndexMap<String, Entry, FxBuildHasher>;

/// One file that is being read.
#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    file: FileId,
    limits: &'a Limits,
    stop: &'a Stop,
}

impl<'a> Input<'a> {
    fn new(sources: &'a Sources, source: DataSource, limits: &'a Limits, stop: &'a Stop) -> Self {
        let (DataSource::Json(file) | DataSource::Dzn(file) | DataSource::Define(file)) = source;
        Self { text: &sources.file(file).text, file, limits, stop }
    }

    /// Refuses a file whose values would fill the memory although no one array is too large. As in unrolling,
    /// a step stands for about ten bytes.
    fn check_total_size(&self) -> Result<(), Failure> {
        let mut steps = 0;
        for (block, bytes) in self.text.as_bytes().chunks(1 << 16).enumerate() {
            self.stop.check()?;
            steps += bytes
                .iter()
                .map(|byte| match byte {
                    b':' | b'=' => 30,
                    b',' | b'|' | b'[' => 8,
                    _ => 0,
                })
                .sum::<u128>();
            let within = self.limits.check(Limit::Unrolled, steps, "this data");
            within.map_err(|refusal| refusal.at(self.character_at(block << 16)))?;
        }
        Ok(())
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

/// Every outside value by name, with `-D` over the files.
pub(super) fn read(
    sources: &Sources,
    data: &[DataSource],
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Entries, Failure> {
    let (mut from_files, mut defined, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for &source in data {
        let input = Input::new(sources, source, limits, stop);
        input.check_total_size()?;
        let outcome = match source {
            DataSource::Json(_) => json::entries(input).map(|entries| from_files.extend(entries)),
            DataSource::Dzn(_) => dzn::entries(input).map(|entries| {
                warnings.extend(entries.last().and_then(|last| dzn::suspect_end(input, last)));
                from_files.extend(entries);
            }),
            DataSource::Define(_) => dzn::entries(input).map(|entries| defined.extend(entries)),
        };
        match outcome {
            Err(Failure::Input(found)) => errors.extend(found),
            other => other?,
        }
    }
    let mut entries = by_name(from_files, &mut errors);
    entries.extend(by_name(defined, &mut errors));
    if errors.is_empty() { Ok(entries) } else { Err(Failure::Input(errors)) }
}

fn by_name(entries: Vec<Entry>, errors: &mut Vec<Diagnostic>) -> Entries {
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
