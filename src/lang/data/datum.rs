//! A value as a file or the model gives it, and how it is fitted to a declared shape.

use crate::diagnostic::Diagnostic;
use crate::lang::depth::{deeper, drop_deeply};
use crate::lang::wording::{counted, quoted};
use crate::source::{Sources, Span};

pub(in crate::lang) struct Datum {
    pub(in crate::lang) span: Span,
    pub(in crate::lang) kind: DatumKind,
}

pub(in crate::lang) enum DatumKind {
    /// A Boolean is 0 or 1.
    Integer(i64),
    List(Vec<Datum>),
    /// `array2d(...)` and its kin: the first and last index of each dimension, and the list.
    Shaped(Box<(Vec<(i64, i64)>, Datum)>),
    /// Something else, with the reason that it cannot be used. It is an error only if the model asks for it.
    Unusable(&'static str),
}

drop_deeply!(Datum, DatumKind::Integer(0));

impl DatumKind {
    /// The meaning of a value that is not a list.
    pub(super) fn of_scalar(text: &str) -> Self {
        match text {
            _ if text.eq_ignore_ascii_case("true") => Self::Integer(1),
            _ if text.eq_ignore_ascii_case("false") => Self::Integer(0),
            _ if text.starts_with(['"', '\'', '“']) => {
                Self::Unusable("is text: write numbers without quotes")
            }
            _ if text.starts_with('{') || text.contains("..") => {
                Self::Unusable("is not a value here: list an array's cells in square brackets")
            }
            _ => whole_number(text).map_or_else(Self::Unusable, Self::Integer),
        }
    }
}

/// Reads `3`, `3.0` and `3e2` exactly, with no detour through floating point.
fn whole_number(text: &str) -> Result<i64, &'static str> {
    const NOT_WHOLE: &str = "is not an integer";
    const TOO_LARGE: &str = "overflows a 64-bit integer";
    if let Ok(value) = text.parse() {
        return Ok(value);
    }
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest.trim_start()));
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let exponent: i32 = exponent.parse().or(Err(NOT_WHOLE))?;
    if whole.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(NOT_WHOLE);
    }
    let significant = digits.trim_end_matches('0');
    match i64::from(exponent) + whole.len() as i64 - significant.len() as i64 {
        _ if significant.is_empty() => Ok(0),
        ..0 => Err(NOT_WHOLE),
        zeros @ 0..20 => {
            format!("{sign}{significant}{}", "0".repeat(zeros as usize)).parse().or(Err(TOO_LARGE))
        }
        _ => Err(TOO_LARGE),
    }
}

/// What a value is wanted for.
pub(in crate::lang) struct Shape<'a> {
    pub(in crate::lang) name: &'a str,
    /// The first and last index of each dimension.
    pub(in crate::lang) ranges: &'a [(i64, i64)],
    pub(in crate::lang) boolean: bool,
}

fn size(&(first, last): &(i64, i64)) -> usize {
    usize::try_from(i128::from(last) - i128::from(first) + 1).unwrap_or(0)
}

fn show(ranges: &[(i64, i64)]) -> String {
    ranges.iter().map(|(first, last)| format!("{first}..{last}")).collect::<Vec<_>>().join(", ")
}

impl Shape<'_> {
    /// The cells in row-major order. The value may be nested by rows, or flat.
    pub(in crate::lang) fn fit(&self, value: &Datum, sources: &Sources) -> Result<Vec<i64>, Diagnostic> {
        let mut cells = Vec::new();
        self.fill(value, self.ranges, sources, &mut cells)?;
        Ok(cells)
    }

    fn fill(
        &self,
        value: &Datum,
        ranges: &[(i64, i64)],
        sources: &Sources,
        cells: &mut Vec<i64>,
    ) -> Result<(), Diagnostic> {
        let name = self.name;
        let quote = || quoted(sources.snippet(value.span));
        let whole = ranges.len() == self.ranges.len();
        let part = || if whole { format!("`{name}`") } else { format!("each row of `{name}`") };
        let total = ranges.iter().map(size).fold(1, usize::saturating_mul);
        let message = match (&value.kind, ranges) {
            (DatumKind::Unusable(reason), _) => format!("in the value of `{name}`, {} {reason}", quote()),
            (DatumKind::Integer(number), []) if self.boolean && !(0..=1).contains(number) => {
                format!("`{name}` is Boolean, so it takes true, false, 1 or 0, and not {number}")
            }
            (DatumKind::Integer(number), []) => {
                cells.push(*number);
                return Ok(());
            }
            (_, []) if whole => format!("`{name}` is a single value, but a list is given"),
            (_, []) => {
                format!(
                    "`{name}` has {}, but this list lies deeper",
                    counted(self.ranges.len(), "dimension", "dimensions")
                )
            }
            (DatumKind::Integer(_), _) => {
                format!("{} is a list of {total}, but a single value is given", part())
            }
            (DatumKind::Shaped(shaped), _) => {
                let (given, list) = &**shaped;
                let flat =
                    given.len() == 1 && given[0].0 == 1 && ranges.len() > 1 && size(&given[0]) == total;
                let empty = total == 0 && given.iter().any(|range| size(range) == 0);
                if given.is_empty() || given == ranges || flat || empty {
                    return deeper(|| self.fill(list, ranges, sources, cells));
                }
                format!("{} has the indices {}, but {} are given", part(), show(ranges), show(given))
            }
            (DatumKind::List(items), [first, rest @ ..]) => {
                let nested = matches!(
                    items.first(),
                    Some(Datum { kind: DatumKind::List(_) | DatumKind::Shaped(_), .. })
                );
                let (wanted, inner) = if nested { (size(first), rest) } else { (total, &[][..]) };
                let unusable = items.iter().find(|item| matches!(item.kind, DatumKind::Unusable(_)));
                if let Some(item) = unusable.or(items.first().filter(|_| nested && rest.is_empty())) {
                    return self.fill(item, &[], sources, cells);
                }
                if items.len() == wanted {
                    return deeper(|| {
                        items.iter().try_for_each(|item| self.fill(item, inner, sources, cells))
                    });
                }
                let wanted =
                    if nested { counted(wanted, "row", "rows") } else { counted(wanted, "value", "values") };
                format!("{} needs {wanted}, but this list has {}", part(), items.len())
            }
        };
        Err(Diagnostic::error(message).at(value.span))
    }
}

#[cfg(test)]
mod tests {
    use super::whole_number;

    #[test]
    fn whole_numbers_are_read_exactly() {
        let exact =
            [("3.0", 3), ("-3.00", -3), ("1e3", 1000), ("2.5E1", 25), ("100e-2", 1), ("0.0", 0), ("-0e9", 0)];
        for (text, value) in exact.into_iter().chain([("9007199254740993.0", 9_007_199_254_740_993)]) {
            assert_eq!(whole_number(text), Ok(value), "{text}");
        }
        for text in
            ["3.5", "1e-1", "1.0000000000000000001", "1e19", "9223372036854775808", "", "e", "1 2", "--1"]
        {
            assert!(whole_number(text).is_err(), "{text}");
        }
    }
}
