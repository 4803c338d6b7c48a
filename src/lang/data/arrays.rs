//! Fits a datum to the shape of an array: by position, or by the names of its rows and columns.

use super::values::{Content, Given, Holds, Reader, Rigour};
use super::{Datum, DatumKind};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::wording::{MOST_ERRORS, counted, indexed, no_member, quoted};
use crate::model::{Axis, Indices, headings_of, spelling};

#[derive(Clone, Copy)]
pub(in crate::lang) struct Shape<'r> {
    /// Each is a range.
    pub(in crate::lang) axes: &'r [Axis],
    pub(in crate::lang) holds: Holds<'r>,
}

/// A cell that was given, and where. In a solution it may have been left empty.
pub(in crate::lang) type Slot = Option<(Option<Content>, Span)>;

/// An array that is being filled.
pub(super) struct Filling<'r> {
    pub(super) shape: Shape<'r>,
    slots: Vec<Slot>,
}

fn total(axes: &[Axis]) -> usize {
    axes.iter().map(Axis::len).fold(1, usize::saturating_mul)
}

pub(in crate::lang) fn ends(axis: &Axis) -> (i64, i64) {
    if let Indices::Range(first, last) = axis.indices { (first, last) } else { (1, axis.len() as i64) }
}

/// `1..7`, `Early..Night`.
pub(in crate::lang) fn extent(axis: &Axis) -> String {
    let (first, last) = ends(axis);
    format!("{}..{}", spelling(&axis.names, first), spelling(&axis.names, last))
}

impl<'r, 'a> Reader<'r, 'a> {
    /// The cells in row-major order. With [`Rigour::Data`], each has its content.
    pub(in crate::lang) fn array(
        &mut self,
        value: &'r Datum<'a>,
        shape: Shape<'r>,
    ) -> Result<Vec<Slot>, Vec<Diagnostic>> {
        let mut filling = Filling { shape, slots: vec![None; total(shape.axes)] };
        let filled = match value.kind {
            DatumKind::Sheet(sheet) => self.grid(sheet, &mut filling),
            _ => self.fill(value, 0, 0, &mut filling),
        };
        self.conclude(filled)?;
        let missing =
            || filling.slots.iter().enumerate().filter(|(_, slot)| slot.is_none()).map(|(cell, _)| cell);
        let Some(first) = missing().next().filter(|_| self.rigour == Rigour::Data) else {
            return Ok(filling.slots);
        };
        let others = match missing().count() - 1 {
            0 => String::new(),
            count => format!(", nor for {}", counted(count, "other cell", "other cells")),
        };
        let cell = indexed(self.name, headings_of(shape.axes, first));
        Err(vec![Diagnostic::error(format!("no value is given for `{cell}`{others}")).at(value.span)])
    }

    /// Reads the cell at a row-major position.
    pub(super) fn put(
        &mut self,
        given: Given<'r, 'a>,
        cell: usize,
        filling: &mut Filling,
    ) -> Result<(), Diagnostic> {
        let Shape { axes, holds } = filling.shape;
        let name = || indexed(self.name, headings_of(axes, cell));
        let content = match (&filling.slots[cell], self.content(given, holds)) {
            (Some((_, first)), _) => {
                let error = Diagnostic::error(format!("`{}` is given twice", name()));
                return Err(self.placed(given, error).related(*first, "first given here"));
            }
            (_, Ok(None)) => match Self::emptiness(given, holds) {
                None if self.rigour == Rigour::Data => {
                    Err(self.placed(given, Diagnostic::error(format!("`{}` needs a value", name()))))
                }
                content => Ok(content),
            },
            (_, Err(error)) if holds.names.is_some() && self.is_gone(&error) => Ok(None),
            (_, content) => content,
        };
        filling.slots[cell] = Some((self.note(content)?.flatten(), given.span()));
        Ok(())
    }

    /// In an old solution, a name that the data no longer has is worth only a warning.
    fn is_gone(&mut self, error: &Diagnostic) -> bool {
        let what = |error: &Diagnostic| error.message.split_once(", ").map(|(_, what)| what.to_owned());
        let warning = Diagnostic {
            severity: Severity::Warning,
            message: format!("{}: it is passed over", error.message),
            help: error.help.iter().filter(|advice| advice.starts_with("did you mean")).cloned().collect(),
            ..error.clone()
        };
        if self.rigour == Rigour::OldSolution
            && self.warnings.len() < MOST_ERRORS
            && self.warnings.iter().all(|known| what(known) != what(&warning))
        {
            self.warnings.push(warning);
        }
        self.rigour == Rigour::OldSolution
    }

    /// The position on an axis that a heading names. `None` if it is passed over, or its error has been kept.
    pub(super) fn position(
        &mut self,
        heading: Given<'r, 'a>,
        axis: &Axis,
    ) -> Result<Option<usize>, Diagnostic> {
        let names = axis.names.as_deref();
        let spelt = heading.spelling();
        let index =
            match (names.zip(spelt.as_ref()).and_then(|(names, text)| names.find_heading(text)), names) {
                (Some(index), _) => Ok(index),
                _ => match self.content(heading, Holds::single(false, names)) {
                    Ok(Some(Content::Number(index))) => Ok(index),
                    Ok(_) => {
                        return self
                            .note(Err(self.placed(heading, Diagnostic::error("a heading is missing"))));
                    }
                    Err(error) => Err(error),
                },
            };
        let (first, last) = ends(axis);
        let position = index.and_then(|index| match names {
            _ if (first..=last).contains(&index) => Ok(index.abs_diff(first) as usize),
            Some(names) if names.member(index).is_none() => {
                Err(self.placed(heading, no_member(&index.to_string(), names)))
            }
            _ => {
                let message = format!(
                    "{} is outside its range {}",
                    quoted(&spelling(&axis.names, index)),
                    extent(axis)
                );
                Err(self.placed(heading, Diagnostic::error(message)))
            }
        });
        match position {
            Err(error) if self.is_gone(&error) => Ok(None),
            position => self.note(position),
        }
    }

    /// `row` counts the rows, of the dimensions before `dimension`, that come before this one.
    fn fill(
        &mut self,
        value: &'r Datum<'a>,
        dimension: usize,
        row: usize,
        filling: &mut Filling<'r>,
    ) -> Result<(), Diagnostic> {
        let (name, Shape { axes, holds }) = (self.name, filling.shape);
        let (rest, is_whole) = (&axes[dimension..], dimension == 0);
        let part = || if is_whole { format!("`{name}`") } else { format!("each row of `{name}`") };
        let value = if rest.is_empty() { value } else { self.scope.resolved(value)? };
        let message = match (&value.kind, rest) {
            (DatumKind::List(_) | DatumKind::Shaped(_), []) if !holds.is_set && is_whole => {
                format!("`{name}` is a single value, but a list is given")
            }
            (DatumKind::List(_) | DatumKind::Shaped(_), []) if !holds.is_set => {
                format!(
                    "`{name}` has {}, but this list lies deeper",
                    counted(axes.len(), "dimension", "dimensions")
                )
            }
            (_, []) => return self.put(Given::Datum(value), row, filling),
            (DatumKind::Absent, _) if self.rigour != Rigour::Data => return Ok(()),
            (DatumKind::Keyed(pairs), _) => {
                return pairs
                    .iter()
                    .try_for_each(|[key, value]| self.fill_at(key, value, dimension, row, filling));
            }
            (DatumKind::Shaped(parts), _) => {
                let Some((list, sets)) = parts.split_last() else { return Ok(()) };
                let given = sets.iter().map(|set| self.index_range(set)).collect::<Result<Vec<_>, _>>()?;
                let wanted: Vec<_> = rest.iter().map(ends).collect();
                let is_flat = given == [(1, total(rest) as i64)] && rest.len() > 1;
                let is_empty = total(rest) == 0 && given.iter().any(|(first, last)| first > last);
                if given.is_empty() || given == wanted || is_flat || is_empty {
                    return deeper(|| self.fill(list, dimension, row, filling));
                }
                let show = |ranges: &[(i64, i64)]| {
                    ranges
                        .iter()
                        .map(|(first, last)| format!("{first}..{last}"))
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                format!("{} has the indices {}, but {} are given", part(), show(&wanted), show(&given))
            }
            (DatumKind::List(items), [axis, inner @ ..]) => {
                let is_nested = !inner.is_empty() && self.has_rows(items, rest, holds);
                let (wanted, next) =
                    if is_nested { (axis.len(), dimension + 1) } else { (total(rest), axes.len()) };
                if let Some(deeper) = items
                    .first()
                    .filter(|first| !is_nested && !holds.is_set && matches!(first.kind, DatumKind::List(_)))
                {
                    return self.fill(deeper, next, 0, filling);
                }
                // Numbered rows may have come or gone at the end.
                let may_differ = self.rigour == Rigour::OldSolution
                    && axis.names.is_none()
                    && (is_nested || inner.is_empty());
                if items.len() == wanted || may_differ {
                    let mut items = items.iter().take(wanted).enumerate();
                    return deeper(|| {
                        items.try_for_each(|(at, item)| self.fill(item, next, row * wanted + at, filling))
                    });
                }
                let wanted = if is_nested {
                    counted(wanted, "row", "rows")
                } else {
                    counted(wanted, "value", "values")
                };
                format!("{} needs {wanted}, but this list has {}", part(), items.len())
            }
            (DatumKind::Set(_) | DatumKind::Range(_), _) => {
                format!(
                    "{} is a list of {}, but a set is given: list its cells in square brackets",
                    part(),
                    total(rest)
                )
            }
            _ => format!("{} is a list of {}, but a single value is given", part(), total(rest)),
        };
        Err(Diagnostic::error(message).at(value.span))
    }

    /// Whether a list is nested by rows, and not flat. A set may be a list too.
    fn has_rows(&self, items: &'r [Datum<'a>], axes: &[Axis], holds: Holds) -> bool {
        let first = items.iter().find(|item| !matches!(item.kind, DatumKind::Absent));
        let Some(first) = first else { return items.len() != total(axes) };
        let first = self.scope.resolved(first).ok().filter(|_| holds.names.is_none()).unwrap_or(first);
        match &first.kind {
            DatumKind::List(inner) if holds.is_set => inner.first().is_some_and(|one| {
                one.is_array() || matches!(one.kind, DatumKind::Set(_) | DatumKind::Range(_))
            }),
            DatumKind::Keyed(pairs) if holds.is_set => {
                !matches!(&pairs[..], [[key, _]] if Given::Datum(key).spelling().is_some_and(|key| key == "set"))
            }
            _ => {
                first.is_array() && Given::Datum(first).spelling().filter(|_| holds.names.is_some()).is_none()
            }
        }
    }

    fn fill_at(
        &mut self,
        key: &'r Datum<'a>,
        value: &'r Datum<'a>,
        mut dimension: usize,
        mut row: usize,
        filling: &mut Filling<'r>,
    ) -> Result<(), Diagnostic> {
        let indices =
            if let DatumKind::List(indices) = &key.kind { &indices[..] } else { std::slice::from_ref(key) };
        for index in indices {
            let too_many = || self.scope.complaint(key, &format!("has more indices than `{}`", self.name));
            let axis = filling.shape.axes.get(dimension).ok_or_else(too_many)?;
            let Some(position) = self.position(Given::Datum(index), axis)? else { return Ok(()) };
            (dimension, row) = (dimension + 1, row * axis.len() + position);
        }
        deeper(|| self.fill(value, dimension, row, filling))
    }

    fn index_range(&self, set: &Datum<'a>) -> Result<(i64, i64), Diagnostic> {
        match self.scope.set(set, &|_| None).map_err(|error| self.placed(Given::Datum(set), error))?.runs() {
            [] => Ok((1, 0)),
            [run] => Ok((run.min, run.max)),
            _ => Err(self
                .scope
                .complaint(set, "has gaps, but the indices of an array are a range such as `1..3`")),
        }
    }
}
