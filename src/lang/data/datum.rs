//! A value as a file or the model gives it, before anything is known of what it is wanted for.

use std::borrow::Cow;

use super::numbers::whole_number;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::depth::drop_deeply;
use crate::sheets::Sheet;

pub(in crate::lang) struct Datum<'a> {
    pub(in crate::lang) span: Span,
    pub(in crate::lang) kind: DatumKind<'a>,
}

pub(in crate::lang) enum DatumKind<'a> {
    /// A Boolean is 0 or 1.
    Integer(i64),
    /// What the model itself worked out. For a member it is the position, whatever the members are called.
    Computed(i64),
    Text(Cow<'a, str>),
    /// A name without quotes: a member, or other data.
    Word(&'a str),
    /// JSON's `null`, and `<>` and `_`.
    Absent,
    List(Vec<Datum<'a>>),
    /// Of values, ranges and further sets.
    Set(Vec<Datum<'a>>),
    Range(Box<[Datum<'a>; 2]>),
    /// Keys with their values. A key of several indices is a list.
    Keyed(Vec<[Datum<'a>; 2]>),
    /// `array2d(...)` and its kin: the index set of each dimension, and last the list.
    Shaped(Vec<Datum<'a>>),
    Operation(Operator, Box<[Datum<'a>; 2]>),
    Sheet(&'a Sheet),
    /// A number that is no 64-bit integer, with why not.
    Unusable(&'static str),
    /// Text that could not be read. It is an error only if the model asks for it.
    Faulty(Box<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang) enum Operator {
    Plus,
    Minus,
    Times,
    Div,
    Mod,
}

drop_deeply!(Datum<'_>, DatumKind::Absent);

impl DatumKind<'_> {
    pub(super) fn of_number(text: &str) -> Self {
        whole_number(text).map_or_else(Self::Unusable, Self::Integer)
    }
}

impl<'a> Datum<'a> {
    /// Whether it has rows or cells of its own.
    pub(super) fn is_array(&self) -> bool {
        matches!(self.kind, DatumKind::List(_) | DatumKind::Keyed(_) | DatumKind::Shaped(_))
    }

    /// `None` unless it is a single literal or name.
    pub(super) fn plain_copy(&self) -> Option<Datum<'a>> {
        let kind = match &self.kind {
            DatumKind::Integer(number) => DatumKind::Integer(*number),
            DatumKind::Text(text) => DatumKind::Text(text.clone()),
            DatumKind::Word(word) => DatumKind::Word(word),
            _ => return None,
        };
        Some(Datum { span: self.span, kind })
    }
}
