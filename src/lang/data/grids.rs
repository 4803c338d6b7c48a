//! An array in a sheet: where its titles end, where its headings are, and which cell is which.
//!
//! The last dimension runs across, and each other has a column of headings. One dimension alone runs down.

use std::borrow::Cow;

use super::arrays::Filling;
use super::values::{Given, Holds, Reader};
use crate::base::diagnostic::Diagnostic;
use crate::lang::wording::counted;
use crate::model::{Axis, Enumeration};
use crate::sheets::{Row, Sheet};

/// A sheet with headings.
pub(super) struct Layout<'r> {
    /// The headings across. A list has none.
    top: Option<&'r Row>,
    rows: &'r [Row],
    /// The first column of headings, and how many there are.
    left: u32,
    keys: u32,
}

fn width(rows: &[Row]) -> (u32, u32) {
    let left = rows.iter().map(Row::first_column).min().unwrap_or(0);
    (left, rows.iter().map(|row| row.last_column() + 1 - left).max().unwrap_or(0))
}

impl<'r> Layout<'r> {
    fn columns(&self) -> Vec<u32> {
        let across = self.top.into_iter().flat_map(|top| &top.cells).map(|cell| cell.column);
        across.filter(|&column| column >= self.left + self.keys).collect()
    }

    /// The headings of one dimension, in their order and with their repeats.
    pub(super) fn headings<'a>(&self, dimension: usize) -> Vec<Given<'r, 'a>> {
        match self.top {
            Some(top) if dimension as u32 == self.keys => {
                self.columns().into_iter().map(|column| Given::Cell(top, column)).collect()
            }
            _ => self.rows.iter().map(|row| Given::Cell(row, self.left + dimension as u32)).collect(),
        }
    }
}

impl<'r, 'a> Reader<'r, 'a> {
    fn is_value(&self, row: &'r Row, column: u32, holds: Holds) -> bool {
        // What starts like a number was meant as one, and deserves its error.
        let is_meant =
            |text: &str| holds.names.is_none() && text.starts_with(|first: char| first.is_ascii_digit());
        row.cell(column)
            .is_some_and(|cell| is_meant(&cell.text) || self.content(Given::Cell(row, column), holds).is_ok())
    }

    fn at_cell(&self, row: &Row, column: u32, message: impl Into<String>) -> Diagnostic {
        self.placed(Given::Cell(row, column), Diagnostic::error(message))
    }

    pub(super) fn layout(
        &self,
        sheet: &'r Sheet,
        dimensions: usize,
        holds: Holds,
        first: Option<&Axis>,
    ) -> Layout<'r> {
        let (rows, keys) = (&sheet.rows[..], dimensions.max(2) as u32 - 1);
        let left = rows.last().map_or(0, Row::first_column);
        if dimensions == 1 {
            let is_key = |row: &Row| {
                let is_in = |(axis, text): (&Axis, Cow<str>)| match &axis.names {
                    Some(names) => names.find(&text).is_some(),
                    None => text.parse::<i64>().is_ok(),
                };
                first.zip(Given::Cell(row, left).spelling()).is_some_and(is_in)
            };
            // The array's own name may read as a value, as `x` and `y` do.
            let is_heading = |row: &Row| {
                first.is_some() && row.cell(left + 1).is_some_and(|cell| *cell.text == *self.name)
            };
            let is_data =
                |row: &'r Row| is_key(row) || !is_heading(row) && self.is_value(row, left + 1, holds);
            let above = &rows[..rows.iter().position(is_data).unwrap_or(rows.len())];
            // Of the rows above the first value, those under the heading have an empty cell. So may those of a
            // sheet without a heading, unless they are set apart as titles.
            let is_title = |at: usize| {
                first.is_some()
                    || rows[at].fields == Some(1)
                    || rows.get(at + 1).is_some_and(|next| next.number > rows[at].number + 1)
            };
            let heading = above.iter().rposition(|row| row.cell(left + 1).is_some());
            let last_title = heading.or((0..above.len()).rfind(|&at| is_title(at)));
            return Layout { top: None, rows: &rows[last_title.map_or(0, |at| at + 1)..], left, keys };
        }
        // The headings are the first row that is about as full as any.
        let filled = |row: &Row| row.cells.iter().filter(|cell| cell.column >= left + keys).count();
        let mut counts: Vec<_> = rows.iter().map(filled).collect();
        counts.sort_unstable();
        let enough = counts.last().map_or(0, |most| counts[counts.len() / 2].max(most / 2 + 1));
        let top = rows.iter().position(|row| filled(row) >= enough).unwrap_or(0);
        Layout { top: rows.get(top), rows: rows.get(top + 1..).unwrap_or_default(), left, keys }
    }

    pub(super) fn grid(&mut self, sheet: &'r Sheet, filling: &mut Filling<'r>) -> Result<(), Diagnostic> {
        let (axes, holds) = (filling.shape.axes, filling.shape.holds);
        if axes.iter().any(|axis| axis.len() == 0) && sheet.rows.len() <= 1 {
            return Ok(());
        }
        if let Some((rows, left)) = self.bare_block(sheet, axes, holds)? {
            let across = axes.get(1).map_or(1, Axis::len);
            let mut cells = rows
                .iter()
                .flat_map(|row| (left..left + across as u32).map(move |column| Given::Cell(row, column)));
            return cells.by_ref().enumerate().try_for_each(|(cell, given)| self.put(given, cell, filling));
        }
        let layout = self.layout(sheet, axes.len(), holds, axes.first());
        let columns = if layout.top.is_some() { layout.columns() } else { vec![layout.left + 1] };
        if layout.rows.is_empty() || columns.is_empty() {
            let error =
                Diagnostic::error(format!("this sheet has no values for `{}`", self.name)).at(sheet.span);
            return Err(error.help(match axes.len() {
                1 => "it needs a column of headings, and beside it a column of values",
                _ => "it needs headings in its first row and down its first column",
            }));
        }
        check_orientation(&layout, axes, self.name)?;
        let positions = axes
            .iter()
            .enumerate()
            .map(|(dimension, axis)| self.positions(&layout.headings(dimension), axis));
        let mut positions = positions.collect::<Result<Vec<_>, _>>()?;
        let across = if layout.top.is_some() { positions.pop().unwrap_or_default() } else { vec![Some(0)] };
        let width = if layout.top.is_some() { axes[axes.len() - 1].len() } else { 1 };
        for (at, row) in layout.rows.iter().enumerate() {
            let is_stray = |column: &u32| {
                !(layout.left..layout.left + layout.keys).contains(column)
                    && columns.binary_search(column).is_err()
            };
            if let Some(stray) = row.cells.iter().map(|cell| cell.column).find(is_stray) {
                self.note::<()>(Err(self
                    .at_cell(row, stray, "there is a value under no heading")
                    .help(super::tables::STRAY)))?;
            }
            let mut down = axes.iter().zip(&positions);
            let Some(before) =
                down.try_fold(0, |before, (axis, positions)| Some(before * axis.len() + positions[at]?))
            else {
                continue;
            };
            for (&column, position) in columns.iter().zip(&across) {
                position.map_or(Ok(()), |position| {
                    self.put(Given::Cell(row, column), before * width + position, filling)
                })?;
            }
        }
        Ok(())
    }

    /// Where a dimension is a size and its headings are words, they are only captions, and their order counts.
    fn positions(
        &mut self,
        headings: &[Given<'r, 'a>],
        axis: &Axis,
    ) -> Result<Vec<Option<usize>>, Diagnostic> {
        let is_caption =
            |heading: &Given<'r, 'a>| self.content(*heading, Holds::single(false, None)).is_err();
        if axis.names.is_none() && headings.len() == axis.len() && headings.iter().all(is_caption) {
            return Ok((0..axis.len()).map(Some).collect());
        }
        headings.iter().map(|&heading| self.position(heading, axis)).collect()
    }

    /// The rows and the first column of the values, where they stand without headings, as those of sizes may.
    fn bare_block(
        &self,
        sheet: &'r Sheet,
        axes: &[Axis],
        holds: Holds,
    ) -> Result<Option<(&'r [Row], u32)>, Diagnostic> {
        if axes.len() > 2 || axes.iter().any(|axis| axis.names.is_some()) {
            return Ok(None);
        }
        let [down, across] = [0, 1].map(|dimension| axes.get(dimension).map_or(1, Axis::len));
        let is_title = |row: &'r Row| !row.cells.iter().all(|cell| self.is_value(row, cell.column, holds));
        let spare = sheet.rows.len().saturating_sub(down);
        let (titles, rows) =
            sheet.rows.split_at(sheet.rows[..spare].iter().take_while(|row| is_title(row)).count());
        let (left, mut found) = width(rows);
        // The last columns may be empty under their headings.
        if let Some(top) = titles.last().filter(|top| top.cells.len() >= across.max(2) && !axes.is_empty()) {
            found = found.max((top.last_column() + 1).saturating_sub(left));
        }
        let is_caption = |row: &'r Row| {
            row.cell(left).is_some()
                && !self.is_value(row, left, holds)
                && !self.is_value(row, left, Holds::single(false, None))
        };
        let may_be_empty = holds.boolean || holds.is_set;
        Ok(match (rows.len() == down, found as usize) {
            (true, found) if found == across => Some((rows, left)),
            (true, found) if found == across + 1 && rows.iter().all(is_caption) => Some((rows, left + 1)),
            (true, found) if may_be_empty && left as usize + found <= across => Some((rows, 0)),
            (_, found) if axes.is_empty() || found <= across && self.rigour == super::Rigour::Data => {
                let size = |down: usize, across: usize| match axes.len() {
                    2 => format!("{} of {across}", counted(down, "row", "rows")),
                    _ => counted(down * across, "value", "values"),
                };
                let message = format!(
                    "`{}` needs {}, but this sheet has {}",
                    self.name,
                    size(down, across),
                    size(rows.len(), found)
                );
                return Err(Diagnostic::error(message).at(rows.first().map_or(sheet.span, |row| row.span)));
            }
            _ => None,
        })
    }
}

/// One message, in place of one for each heading, where those across belong down the side.
fn check_orientation(layout: &Layout, axes: &[Axis], name: &str) -> Result<(), Diagnostic> {
    let ([Axis { names: Some(down), .. }, across], Some(top)) = (axes, layout.top) else { return Ok(()) };
    let is_misplaced = |heading: &Given| {
        let is_in =
            |names: &Enumeration| heading.spelling().is_some_and(|text| names.find_heading(&text).is_some());
        is_in(down) && across.names.as_deref().is_some_and(|names| !is_in(names))
    };
    if !layout.headings(1).iter().all(is_misplaced) {
        return Ok(());
    }
    let error = Diagnostic::error(format!("the rows and columns of `{name}` are swapped")).at(top.span);
    Err(error
        .help(format!("`{}` belongs down the first column, or the dimensions in the other order", down.name)))
}
