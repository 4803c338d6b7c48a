//! One cell of data, from a file of text or from a sheet: a number, a Boolean, a member, or a set of them.

use std::borrow::Cow;

use super::numbers::{Decimal, NOT_WHOLE, Unclear};
use super::scope::Scope;
use super::{Datum, DatumKind};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::wording::{no_member, quoted};
use crate::model::{Domain, Enumeration, folded};
use crate::sheets::{Cell, CellKind, Row, unescaped};

/// More bad cells than these in one datum have one cause.
const MOST_BAD_CELLS: usize = 5;

/// What a cell is wanted to hold.
#[derive(Clone, Copy)]
pub(in crate::lang) struct Holds<'r> {
    pub(in crate::lang) boolean: bool,
    pub(in crate::lang) names: Option<&'r Enumeration>,
    pub(in crate::lang) is_set: bool,
    /// By which a number in a sheet is multiplied.
    pub(in crate::lang) factor: i64,
}

impl<'r> Holds<'r> {
    pub(in crate::lang) fn single(boolean: bool, names: Option<&'r Enumeration>) -> Self {
        Self { boolean, names, is_set: false, factor: 1 }
    }
}

#[derive(Clone)]
pub(in crate::lang) enum Content {
    Number(i64),
    Set(Domain),
}

/// What stands where a cell is wanted.
#[derive(Clone, Copy)]
pub(super) enum Given<'r, 'a> {
    Datum(&'r Datum<'a>),
    /// A row of a sheet and a column, which may be empty there.
    Cell(&'r Row, u32),
}

impl<'r> Given<'r, '_> {
    pub(super) fn span(self) -> Span {
        match self {
            Self::Datum(datum) => datum.span,
            Self::Cell(row, column) => row.cell(column).map_or(row.span, |cell| cell.span),
        }
    }

    /// As the name of a member or of a heading.
    pub(super) fn spelling(self) -> Option<Cow<'r, str>> {
        match self {
            Self::Cell(row, column) => row
                .cell(column)
                .filter(|cell| cell.kind != CellKind::Error)
                .map(|cell| unescaped(&cell.text).into()),
            Self::Datum(datum) => match &datum.kind {
                DatumKind::Text(text) => Some(Cow::Borrowed(text)),
                DatumKind::Word(word) => Some((*word).into()),
                DatumKind::Integer(number) => Some(number.to_string().into()),
                // MiniZinc's JSON writes `{"e": "Early"}`.
                DatumKind::Keyed(pairs) if let [[key, member]] = &pairs[..] => Self::Datum(member)
                    .spelling()
                    .filter(|_| Self::Datum(key).spelling().is_some_and(|key| key == "e")),
                _ => None,
            },
        }
    }
}

/// How much may be missing or strange.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigour {
    Data,
    /// Cells may be left open.
    Solution,
    /// A solution of earlier data: it may also have names that are gone.
    OldSolution,
}

/// Reads one datum, and keeps what is wrong with its cells.
pub(in crate::lang) struct Reader<'r, 'a> {
    pub(super) scope: Scope<'r, 'a>,
    pub(super) name: &'r str,
    pub(super) rigour: Rigour,
    pub(super) errors: Vec<Diagnostic>,
    pub(in crate::lang) warnings: Vec<Diagnostic>,
}

/// The members of a set in a cell. `is_member` keeps a name that has a comma in one piece.
pub(super) fn pieces(text: &str, is_member: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut rest = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        // A name has few commas, and trying every later one would take quadratic time.
        const MOST_JOINED: usize = 4;
        let ends = rest.match_indices([',', ';', '|', '\n']).map(|(at, _)| at).chain([rest.len()]);
        let ends: Vec<_> = ends.take(MOST_JOINED).collect();
        let end = ends.iter().copied().rfind(|&end| is_member(&rest[..end])).unwrap_or(ends[0]);
        pieces.extend(Some(rest[..end].trim()).filter(|piece| !piece.is_empty()));
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    pieces
}

fn truth(text: &str) -> Option<i64> {
    match folded(text).as_str() {
        "true" | "yes" | "y" | "x" | "✓" => Some(1),
        "false" | "no" | "n" => Some(0),
        number => Decimal::typed(number).ok()?.times(1).ok().filter(|number| (0..=1).contains(number)),
    }
}

fn number_in_cell(text: &str, kind: CellKind, factor: i64) -> Result<i64, Diagnostic> {
    let refusal = |reason: &str| Diagnostic::error(format!("{} {reason}", quoted(text)));
    let number = match kind {
        _ if let Ok(number) = text.parse::<i64>()
            && factor == 1 =>
        {
            return Ok(number);
        }
        CellKind::Number => Decimal::parse(text).ok_or(Unclear::NoNumber),
        CellKind::Text | CellKind::Error => Decimal::typed(text),
    };
    match number.map(|number| number.times(factor)) {
        Ok(Ok(number)) => Ok(number),
        Ok(Err(NOT_WHOLE)) if factor == 1 => Err(refusal("is not a whole number").help(
            "a table's column may have decimals if it is declared with a factor, as in `int cents * 100`",
        )),
        Ok(Err(NOT_WHOLE)) => Err(refusal(&format!("times {factor} is not a whole number"))),
        Ok(Err(reason)) => Err(refusal(reason)),
        Err(Unclear::NoNumber) => Err(refusal("is not a number")),
        Err(Unclear::Ambiguous) => {
            let decimal = match text.trim_end_matches('0').trim_end_matches([',', '.']) {
                same if same == text => format!("{text}0"),
                shorter => shorter.to_owned(),
            };
            let advice =
                format!("write `{}` for the one, or `{decimal}` for the other", text.replace([',', '.'], ""));
            Err(refusal("is ambiguous: its mark may part thousands, or start decimals").help(advice))
        }
    }
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(in crate::lang) fn new(scope: Scope<'r, 'a>, name: &'r str, rigour: Rigour) -> Self {
        Self { scope, name, rigour, errors: Vec::new(), warnings: Vec::new() }
    }

    /// Keeps a cell's error, so that the next can be read. Fails once there are enough.
    pub(super) fn note<T>(&mut self, outcome: Result<T, Diagnostic>) -> Result<Option<T>, Diagnostic> {
        match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(error) if self.errors.len() + 1 >= MOST_BAD_CELLS => return Err(error),
            Err(error) => self.errors.push(error),
        }
        Ok(None)
    }

    /// The result, unless it or any cell had an error.
    pub(super) fn conclude<T>(&mut self, outcome: Result<T, Diagnostic>) -> Result<T, Vec<Diagnostic>> {
        match outcome {
            Ok(value) if self.errors.is_empty() => Ok(value),
            outcome => Err(self.errors.drain(..).chain(outcome.err()).collect()),
        }
    }

    /// Says where a mistake is.
    pub(super) fn placed(&self, given: Given, mut error: Diagnostic) -> Diagnostic {
        error.message = match given {
            Given::Datum(_) => format!("in the value of `{}`, {}", self.name, error.message),
            Given::Cell(row, column) => {
                format!("in cell {} of `{}`, {}", row.cell_name(column), self.name, error.message)
            }
        };
        error.span.get_or_insert(given.span());
        error
    }

    /// `None` where nothing is given.
    pub(super) fn content(&self, given: Given<'r, 'a>, holds: Holds) -> Result<Option<Content>, Diagnostic> {
        let content = match given {
            Given::Datum(Datum { kind: DatumKind::Absent, .. }) => return Ok(None),
            Given::Datum(datum) => self.in_datum(datum, holds),
            Given::Cell(row, column) => match row.cell(column) {
                Some(cell) => self.in_cell(cell, holds),
                None => return Ok(None),
            },
        };
        content.map(Some).map_err(|error| self.placed(given, error))
    }

    /// What an empty cell of a sheet stands for where there is no default.
    pub(super) fn emptiness(given: Given, holds: Holds) -> Option<Content> {
        match given {
            _ if holds.is_set => Some(Content::Set(Domain::default())),
            Given::Cell(..) if holds.boolean => Some(Content::Number(0)),
            _ => None,
        }
    }

    fn in_datum(&self, datum: &Datum<'a>, holds: Holds) -> Result<Content, Diagnostic> {
        let leaf = |datum: &Datum<'a>| match (holds.names, &datum.kind) {
            (None, DatumKind::Text(text)) if holds.boolean => truth(text).map(Ok),
            (None, _) => None,
            (Some(names), _) => {
                let spelling = Given::Datum(datum).spelling()?;
                let position = self.member(&spelling, names, matches!(datum.kind, DatumKind::Integer(_)));
                let is_named =
                    matches!(datum.kind, DatumKind::Word(word) if self.scope.pool.entries.contains_key(word));
                (position.is_ok() || !is_named).then(|| position.map_err(|error| error.at(datum.span)))
            }
        };
        let content = match holds.is_set {
            true => Content::Set(self.scope.set(datum, &leaf)?),
            false => Content::Number(self.scope.number(datum, &leaf)?),
        };
        let (least, greatest) = match &content {
            Content::Number(number) => (*number, *number),
            Content::Set(set) => match set.bounds() {
                Some(bounds) => (bounds.min, bounds.max),
                None => return Ok(content),
            },
        };
        match holds.names {
            Some(names) if self.rigour == Rigour::Data && (least < 1 || greatest > names.len()) => {
                Err(no_member(&if least < 1 { least } else { greatest }.to_string(), names))
            }
            _ if holds.boolean && !(0..=1).contains(&least) => {
                Err(Diagnostic::error(format!("a Boolean is true, false, 1 or 0, and not {least}")))
            }
            _ => Ok(content),
        }
    }

    /// A number is a position, unless the members are called by numbers.
    fn member(&self, text: &str, names: &Enumeration, may_count: bool) -> Result<i64, Diagnostic> {
        let is_numbered = || {
            [1, names.len()]
                .iter()
                .any(|&end| names.member(end).is_some_and(|name| name.parse::<i64>().is_ok()))
        };
        let position = || text.parse().ok().filter(|_| may_count && !is_numbered());
        let as_number = || names.find(&Decimal::typed(text).ok()?.times(1).ok()?.to_string());
        names.find(text).or_else(as_number).or_else(position).ok_or_else(|| no_member(text, names))
    }

    fn in_cell(&self, cell: &Cell, holds: Holds) -> Result<Content, Diagnostic> {
        if cell.kind == CellKind::Error {
            let error = Diagnostic::error(format!("{} has no value", quoted(&cell.text)));
            return Err(error
                .help("mend the formula, or open the workbook and save it, so that its results are stored"));
        }
        let single = |text: &str| match holds.names {
            Some(names) => {
                // A variable may have a value past the ends of its enum, which is then written as a number.
                let is_beyond = text.parse().is_ok_and(|number| names.member(number).is_none());
                self.member(unescaped(text), names, is_beyond && self.rigour != Rigour::Data)
            }
            None if holds.boolean => truth(text).ok_or_else(|| {
                Diagnostic::error(format!("{} is not a Boolean", quoted(text)))
                    .help("write `yes` or `no`, `true` or `false`, `y` or `n`, 1 or 0, or `x` or nothing")
            }),
            None => number_in_cell(text, cell.kind, holds.factor),
        };
        if !holds.is_set {
            return single(&cell.text).map(Content::Number);
        }
        let is_member = |text: &str| holds.names.is_some_and(|names| names.find(text).is_some());
        let run = |piece: &str| match piece.split_once("..").filter(|_| !is_member(piece)) {
            Some((low, high)) => Ok((single(low.trim())?, single(high.trim())?)),
            None => single(piece).map(|value| (value, value)),
        };
        let runs: Result<Vec<_>, Diagnostic> = pieces(&cell.text, is_member).into_iter().map(run).collect();
        runs.map(|runs| Content::Set(Domain::from_ranges(runs)))
    }
}
