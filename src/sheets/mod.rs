//! Spreadsheets as rows of cells, read from and written to files. Nothing here knows what a cell means.

mod delimited;
mod workbook;
mod write;

pub(crate) use delimited::read as read_delimited;
pub(crate) use workbook::{is_reading_workbook, is_workbook, read as read_workbook};
pub(crate) use write::{Content, Entry, Page, distinct_names, unescaped, write_delimited, write_workbook};

use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;

/// The steps of [`Limit::Unrolled`] that a cell counts for: it takes about 80 bytes.
const STEPS_A_CELL: u128 = 8;

/// The sheet of a written workbook that has a row for each variable or output that is no array.
pub(crate) const SINGLE_VALUES: &str = "single values";

/// The name of a file without its folder and its endings.
pub(crate) fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
    name.split('.').next().unwrap_or(name)
}

/// The sheets of one file.
#[derive(Clone, Debug)]
pub(crate) struct Book {
    /// As messages name it.
    pub(crate) file: String,
    /// A file of text has one, which is named by its stem.
    pub(crate) tabs: Vec<Tab>,
    pub(crate) is_workbook: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Tab {
    pub(crate) name: String,
    /// A sheet that cannot be read is an error only to a model that wants it.
    pub(crate) sheet: Result<Sheet, Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    /// Its start, in a text that has one line for each row.
    pub(crate) span: Span,
    /// Those that hold anything.
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// From 1, as a spreadsheet shows it.
    pub(crate) number: u32,
    pub(crate) span: Span,
    /// Those that hold anything, from left to right. There is at least one.
    pub(crate) cells: Vec<Cell>,
    /// In a file of text, how many cells were written, the empty ones included.
    pub(crate) fields: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// From 0.
    pub(crate) column: u32,
    pub(crate) span: Span,
    /// Without outer spaces.
    pub(crate) text: Box<str>,
    pub(crate) kind: CellKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellKind {
    Text,
    /// The file says that it is a number, so its `.` is a decimal point.
    Number,
    /// `#N/A` and its kin, or a formula that was saved without its result.
    Error,
}

impl Sheet {
    /// A last row that is called a total, and whose numbers are the sums of those above them, is no data.
    fn new(span: Span, mut rows: Vec<Row>) -> Self {
        const NAMES: [&str; 5] = ["total", "totals", "grand total", "sum", "summe"];
        let number = |cell: &Cell| cell.text.replace(',', ".").parse::<f64>().ok();
        let is_total = |(last, above): (&Row, &[Row])| {
            let is_sum = |cell: &Cell, total: f64| {
                let column = above.iter().rev().filter_map(|row| row.cell(cell.column)).map_while(number);
                // The heading may be a number too, so any run up from the bottom will do.
                let mut sums = column.scan(0.0, |sum, value| Some(*sum + value).inspect(|next| *sum = *next));
                sums.any(|sum: f64| (sum - total).abs() <= 1e-9 * total.abs())
            };
            let name = last.cells[0].text.trim_end_matches(':').to_lowercase();
            NAMES.contains(&name.as_str())
                && last.cells.len() > 1
                && last.cells[1..].iter().all(|cell| number(cell).is_some_and(|total| is_sum(cell, total)))
        };
        if rows.len() > 3 && rows.split_last().is_some_and(is_total) {
            rows.pop();
        }
        Self { span, rows }
    }
}

impl Row {
    pub(crate) fn cell(&self, column: u32) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|at| &self.cells[at])
    }

    pub(crate) fn first_column(&self) -> u32 {
        self.cells.first().map_or(0, |cell| cell.column)
    }

    pub(crate) fn last_column(&self) -> u32 {
        self.cells.last().map_or(0, |cell| cell.column)
    }

    /// `C4`
    pub(crate) fn cell_name(&self, column: u32) -> String {
        let (mut letters, mut rest) = (String::new(), u64::from(column) + 1);
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        format!("{letters}{}", self.number)
    }
}

fn check_cells(cells: usize, name: &str, limits: &Limits) -> Result<(), Diagnostic> {
    limits.check(Limit::Unrolled, cells as u128 * STEPS_A_CELL, name)
}
