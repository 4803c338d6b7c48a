//! The names and the arithmetic inside data, as in `a = array1d(1..n + 1, [...]);`.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::datum::Operator;
use super::numbers::{TOO_LARGE, whole_number};
use super::{Datum, DatumKind, Entries};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::lang::depth::deeper;
use crate::lang::wording::quoted;
use crate::model::Domain;

/// Names that one value may go through. Only names defined in terms of one another need more.
const MOST_LOOKUPS: u32 = 10_000;

/// What a name stands for in the model.
pub(in crate::lang) enum Known {
    Number(i64),
    Set(Domain),
}

/// All the data of a run, any of which may name any other.
pub(in crate::lang) struct Pool<'a> {
    pub(in crate::lang) entries: Entries<'a>,
    /// The entries that others have named.
    named: RefCell<FxHashSet<usize>>,
    /// The positions of the members of enums that only the data knows.
    members: OnceCell<FxHashMap<&'a str, i64>>,
}

impl<'a> Pool<'a> {
    pub(super) fn new(entries: Entries<'a>) -> Self {
        Self { entries, named: RefCell::default(), members: OnceCell::new() }
    }

    pub(super) fn is_named(&self, entry: usize) -> bool {
        self.named.borrow().contains(&entry)
    }

    fn member(&self, word: &str) -> Option<i64> {
        let members = self.members.get_or_init(|| {
            let sets = self.entries.values().filter_map(|entry| match &entry.value.kind {
                DatumKind::Set(items) => Some(items.iter().zip(1..)),
                _ => None,
            });
            let word = |(item, position): (&Datum<'a>, i64)| match item.kind {
                DatumKind::Word(word) => Some((word, position)),
                _ => None,
            };
            sets.flatten().filter_map(word).collect()
        });
        members.get(word).copied()
    }
}

#[derive(Clone, Copy)]
pub(in crate::lang) struct Scope<'r, 'a> {
    pub(in crate::lang) sources: &'r Sources,
    pub(in crate::lang) pool: &'r Pool<'a>,
    pub(in crate::lang) model: &'r dyn Fn(&str) -> Option<Known>,
}

/// Reads a single value where names may stand for members.
pub(super) type Leaf<'f, 'a> = &'f dyn Fn(&Datum<'a>) -> Option<Result<i64, Diagnostic>>;

impl<'r, 'a> Scope<'r, 'a> {
    pub(super) fn complaint(&self, datum: &Datum, reason: &str) -> Diagnostic {
        Diagnostic::error(format!("{} {reason}", quoted(self.sources.snippet(datum.span)))).at(datum.span)
    }

    fn entry(&self, datum: &Datum, lookups: &Cell<u32>) -> Result<Option<&'r Datum<'a>>, Diagnostic> {
        let DatumKind::Word(word) = datum.kind else { return Ok(None) };
        let Some((index, _, entry)) = self.pool.entries.get_full(word) else { return Ok(None) };
        if lookups.replace(lookups.get() + 1) >= MOST_LOOKUPS {
            return Err(self.complaint(datum, "is defined in terms of itself"));
        }
        self.pool.named.borrow_mut().insert(index);
        Ok(Some(&entry.value))
    }

    /// The datum, or the one that it names.
    pub(super) fn resolved(&self, mut datum: &'r Datum<'a>) -> Result<&'r Datum<'a>, Diagnostic> {
        let lookups = Cell::new(0);
        while let Some(named) = self.entry(datum, &lookups)? {
            datum = named;
        }
        if let DatumKind::Faulty(fault) = &datum.kind { Err((**fault).clone()) } else { Ok(datum) }
    }

    pub(super) fn number(&self, datum: &Datum<'a>, leaf: Leaf<'_, 'a>) -> Result<i64, Diagnostic> {
        self.compute(datum, leaf, &Cell::new(0))
    }

    fn compute(&self, datum: &Datum<'a>, leaf: Leaf<'_, 'a>, lookups: &Cell<u32>) -> Result<i64, Diagnostic> {
        if let Some(value) = leaf(datum) {
            return value;
        }
        let reason = match &datum.kind {
            DatumKind::Integer(number) | DatumKind::Computed(number) => return Ok(*number),
            DatumKind::Text(text) => match whole_number(text.trim()) {
                Ok(number) => return Ok(number),
                Err(reason) => reason,
            },
            DatumKind::Word(word) => match ((self.model)(word), self.entry(datum, lookups)?) {
                (Some(Known::Number(number)), _) => return Ok(number),
                (_, Some(named)) => return deeper(|| self.compute(named, leaf, lookups)),
                _ if let Some(position) = self.pool.member(word) => return Ok(position),
                _ => "is no integer, and no other data has this name",
            },
            DatumKind::Operation(operator, operands) => {
                // In `Mon + 1`, the 1 is a plain number.
                let a = deeper(|| self.compute(&operands[0], leaf, lookups))?;
                let b = deeper(|| self.compute(&operands[1], &|_| None, lookups))?;
                let result = match operator {
                    Operator::Plus => a.checked_add(b),
                    Operator::Minus => a.checked_sub(b),
                    Operator::Times => a.checked_mul(b),
                    Operator::Div => a.checked_div(b),
                    Operator::Mod => a.checked_rem(b),
                };
                return result.ok_or_else(|| {
                    self.complaint(datum, if b == 0 { "divides by zero" } else { TOO_LARGE })
                });
            }
            DatumKind::Unusable(reason) => reason,
            DatumKind::Faulty(fault) => return Err((**fault).clone()),
            DatumKind::Absent => "stands for no value, but one is needed",
            DatumKind::Set(_) | DatumKind::Range(_) => "is a set, but a single value is wanted",
            DatumKind::List(_) | DatumKind::Keyed(_) | DatumKind::Shaped(_) | DatumKind::Sheet(_) => {
                "is not a single value"
            }
        };
        Err(self.complaint(datum, reason))
    }

    pub(super) fn set(&self, datum: &Datum<'a>, leaf: Leaf<'_, 'a>) -> Result<Domain, Diagnostic> {
        let mut runs = Vec::new();
        if !self.add_set(datum, leaf, &Cell::new(0), &mut runs)? {
            return Err(self
                .complaint(datum, "is not a set")
                .help("write a set as `{1, 2}`, `1..5` or a list"));
        }
        Ok(Domain::from_ranges(runs))
    }

    /// False if the datum is no set.
    fn add_set(
        &self,
        datum: &Datum<'a>,
        leaf: Leaf<'_, 'a>,
        lookups: &Cell<u32>,
        runs: &mut Vec<(i64, i64)>,
    ) -> Result<bool, Diagnostic> {
        match &datum.kind {
            DatumKind::Range(ends) => runs.push((self.number(&ends[0], leaf)?, self.number(&ends[1], leaf)?)),
            DatumKind::Set(items) | DatumKind::List(items) => {
                for item in items {
                    let is_member = matches!(leaf(item), Some(Ok(_)));
                    if is_member || !deeper(|| self.add_set(item, leaf, lookups, runs))? {
                        runs.push(self.number(item, leaf).map(|value| (value, value))?);
                    }
                }
            }
            // MiniZinc's JSON writes `{"set": [1, [3, 5]]}`.
            DatumKind::Keyed(pairs)
                if let [[key, Datum { kind: DatumKind::List(items), .. }]] = &pairs[..] =>
            {
                if !matches!(&key.kind, DatumKind::Text(text) if text == "set") {
                    return Ok(false);
                }
                for item in items {
                    let (low, high) = match &item.kind {
                        DatumKind::List(ends) if let [low, high] = &ends[..] => (low, high),
                        _ => (item, item),
                    };
                    runs.push((self.number(low, leaf)?, self.number(high, leaf)?));
                }
            }
            DatumKind::Word(word) => match ((self.model)(word), self.entry(datum, lookups)?) {
                (Some(Known::Set(set)), _) => runs.extend(set.runs().iter().map(|run| (run.min, run.max))),
                (_, Some(named)) => return deeper(|| self.add_set(named, leaf, lookups, runs)),
                _ => return Ok(false),
            },
            DatumKind::Faulty(fault) => return Err((**fault).clone()),
            _ => return Ok(false),
        }
        Ok(true)
    }
}
