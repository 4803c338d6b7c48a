//! `.xlsx`, `.xls` and `.ods`. Each sheet also becomes a text with a line for each row, for messages to point into.

use std::cell::Cell as Flag;
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, ExcelDateTime, Ods, Reader, Xls, XlsOptions, Xlsx};

use super::{Book, Cell, CellKind, Row, Sheet, Tab, check_cells};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{Sources, Span};
use crate::base::stop::Stop;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";
/// A spreadsheet shows no more, so further digits are only the noise of its arithmetic.
const SIGNIFICANT_DIGITS: usize = 15;
/// The text of a row shows no more empty cells in a row than this.
const MOST_GAPS: u32 = 8;

thread_local! {
    static IS_READING: Flag<bool> = const { Flag::new(false) };
}

/// Whether a panic on this thread would be caught, and reported as a damaged workbook.
pub(crate) fn is_reading_workbook() -> bool {
    IS_READING.get()
}

/// The first bytes decide, since `.xls` is also a common ending for files of text.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(crate) fn read(
    name: &str,
    bytes: &[u8],
    sources: &mut Sources,
    limits: &Limits,
    stop: &Stop,
) -> Result<Book, Failure> {
    let mut reader = Workbook { name, sources, limits, stop, cells: 0, text_bytes: 0 };
    // The parsers index into the file in places, and a damaged one must not end the program.
    IS_READING.set(true);
    let tabs = catch_unwind(AssertUnwindSafe(|| reader.tabs(bytes)));
    IS_READING.set(false);
    let tabs = tabs.unwrap_or_else(|_| Err(damaged(name, "its parts do not fit together").into()))?;
    Ok(Book { file: name.to_owned(), tabs, is_workbook: true })
}

fn damaged(name: &str, reason: impl Display) -> Diagnostic {
    Diagnostic::error(format!("{name} cannot be read as a workbook: {reason}"))
        .help("it may be damaged, truncated or protected by a password; save it again as .xlsx or .csv")
}

struct Workbook<'a> {
    name: &'a str,
    sources: &'a mut Sources,
    limits: &'a Limits,
    stop: &'a Stop,
    /// Of the sheets so far, which count against the limits together.
    cells: usize,
    text_bytes: usize,
}

/// A sheet that is being read.
#[derive(Default)]
struct Draft {
    /// By row and column, both from 0.
    cells: Vec<((u32, u32), String, CellKind)>,
    text_bytes: usize,
}

impl Workbook<'_> {
    fn tabs(&mut self, bytes: &[u8]) -> Result<Vec<Tab>, Failure> {
        let name = self.name;
        if bytes.starts_with(COMPOUND_FILE) {
            let mut options = XlsOptions::default();
            options.max_cells = self.limits.get(Limit::Array) as usize;
            let book = Xls::new_with_options(Cursor::new(bytes), options);
            return self.whole_sheets(book.map_err(|error| damaged(name, error))?);
        }
        if self.check_archive(bytes)? {
            return self.whole_sheets(Ods::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?);
        }
        // Cell by cell, since one stray value in a far corner would make the whole rectangle take memory.
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
        self.each_sheet(book.sheet_names(), |this, sheet, draft| {
            let mut cells = book.worksheet_cells_reader(sheet).map_err(|error| damaged(name, error))?;
            while let Some(cell) = cells.next_cell_with_formula().map_err(|error| damaged(name, error))? {
                let content = match (cell.value, cell.formula) {
                    (DataRef::Empty, Some(formula)) => Some((format!("={formula}"), CellKind::Error)),
                    (value, _) => content(value.into()),
                };
                this.add(draft, cell.pos, content)?;
            }
            Ok(())
        })
    }

    /// Unpacks every part within the limit, whatever size it claims. Tells whether it is an OpenDocument.
    fn check_archive(&self, bytes: &[u8]) -> Result<bool, Failure> {
        const STEP: u64 = 1 << 18;
        let name = self.name;
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
        let mut unpacked = 0;
        for index in 0..archive.len() {
            let mut part = archive.by_index(index).map_err(|error| damaged(name, error))?;
            while let read @ 1.. = io::copy(&mut part.by_ref().take(STEP), &mut io::sink())
                .map_err(|error| damaged(name, error))?
            {
                unpacked += u128::from(read);
                self.limits.check(Limit::InputBytes, unpacked, name)?;
                self.stop.check()?;
            }
        }
        Ok(archive.index_for_name("content.xml").is_some())
    }

    fn whole_sheets<'b, R>(&mut self, mut book: R) -> Result<Vec<Tab>, Failure>
    where
        R: Reader<Cursor<&'b [u8]>, Error: Display>,
    {
        self.each_sheet(book.sheet_names(), |this, sheet, draft| {
            let range = book.worksheet_range(sheet).map_err(|error| damaged(this.name, error))?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                this.add(draft, (top + row as u32, left + column as u32), content(value.clone()))
            })
        })
    }

    fn each_sheet(
        &mut self,
        names: Vec<String>,
        mut fill: impl FnMut(&Self, &str, &mut Draft) -> Result<(), Failure>,
    ) -> Result<Vec<Tab>, Failure> {
        let mut tabs = Vec::new();
        for name in names {
            let mut draft = Draft::default();
            let sheet = match fill(self, &name, &mut draft).and_then(|()| self.finish(&name, draft)) {
                Ok(sheet) => Ok(sheet),
                Err(Failure::Input(mut errors)) => Err(errors.remove(0)),
                Err(failure) => return Err(failure),
            };
            tabs.push(Tab { name, sheet });
        }
        Ok(tabs)
    }

    fn add(
        &self,
        draft: &mut Draft,
        at: (u32, u32),
        content: Option<(String, CellKind)>,
    ) -> Result<(), Failure> {
        self.stop.check()?;
        let Some((text, kind)) = content else { return Ok(()) };
        // Many cells may share one long text, so the file's size says little.
        draft.text_bytes += text.len();
        draft.cells.push((at, text, kind));
        check_cells(self.cells + draft.cells.len(), self.name, self.limits)?;
        Ok(self.limits.check(Limit::InputBytes, (self.text_bytes + draft.text_bytes) as u128, self.name)?)
    }

    fn finish(&mut self, name: &str, mut draft: Draft) -> Result<Sheet, Failure> {
        draft.cells.sort_by_key(|&(at, ..)| at);
        draft.cells.dedup_by_key(|&mut (at, ..)| at);
        let lines = draft.cells.last().map_or(0, |((row, _), ..)| *row as usize);
        self.limits.check(
            Limit::InputBytes,
            (self.text_bytes + draft.text_bytes + lines) as u128,
            self.name,
        )?;
        self.cells += draft.cells.len();
        let (file, mut text, mut rows) = (self.sources.next_id(), String::new(), Vec::<Row>::new());
        for ((row, column), content, kind) in draft.cells {
            let (number, above) = (row.saturating_add(1), rows.last().map_or(1, |last| last.number));
            if rows.is_empty() || number > above {
                text.extend(std::iter::repeat_n('\n', (number - above) as usize));
                let span = Span::new(file, text.len(), text.len());
                rows.push(Row { number, span, cells: Vec::new(), fields: None });
            }
            let Some(row) = rows.last_mut() else { continue };
            text += &" | ".repeat((column - row.last_column()).min(MOST_GAPS) as usize);
            let span = Span::new(file, text.len(), text.len() + content.len());
            text += &content.replace('\n', " ");
            row.span.end = span.end;
            row.cells.push(Cell { column, span, text: content.into(), kind });
        }
        self.text_bytes += text.len();
        self.sources.add(format!("{}[{name}]", self.name), text);
        Ok(Sheet::new(Span::new(file, 0, 0), rows))
    }
}

fn content(value: Data) -> Option<(String, CellKind)> {
    let (text, kind) = match value {
        Data::Empty => return None,
        Data::Int(number) => (number.to_string(), CellKind::Number),
        Data::Float(number) => (decimal(number), CellKind::Number),
        Data::Bool(truth) => (truth.to_string(), CellKind::Text),
        Data::String(text) => (plain(&text), CellKind::Text),
        Data::DateTime(moment) => (iso(moment), CellKind::Text),
        Data::DateTimeIso(text) => (without_zero_time(&text), CellKind::Text),
        Data::DurationIso(text) => (clock_of_iso(&text).unwrap_or(text), CellKind::Text),
        Data::Error(error) => (error.to_string(), CellKind::Error),
    };
    (!text.is_empty()).then_some((text, kind))
}

/// With plain spaces and line ends, as the loader leaves a file of text.
fn plain(text: &str) -> String {
    let is_space = |letter: char| letter != '\n' && letter.is_whitespace();
    text.replace('\r', "").replace(is_space, " ").trim().to_owned()
}

fn decimal(number: f64) -> String {
    if number.fract() == 0.0 {
        return (number + 0.0).to_string();
    }
    format!("{number:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(number).to_string()
}

fn iso(moment: ExcelDateTime) -> String {
    const SECONDS_A_DAY: f64 = 86_400.0;
    // The day after 9999-12-31.
    const END_OF_DATES: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..END_OF_DATES).contains(&days) {
        return decimal(days);
    }
    if moment.is_duration() || days < 1.0 {
        return clock((days * SECONDS_A_DAY).round() as u64);
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    without_zero_time(&format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"))
}

fn without_zero_time(moment: &str) -> String {
    let shorter =
        moment.strip_suffix("T00:00:00").or(moment.strip_suffix(":00").filter(|rest| rest.contains(':')));
    shorter.unwrap_or(moment).to_owned()
}

fn clock(seconds: u64) -> String {
    without_zero_time(&format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60))
}

/// OpenDocument stores 09:30 as `PT09H30M00S`.
fn clock_of_iso(duration: &str) -> Option<String> {
    let parts: Vec<_> = duration.strip_prefix("PT")?.split(['H', 'M', 'S']).collect();
    let [hours, minutes, seconds, ""] = parts[..] else { return None };
    let [hours, minutes, seconds] =
        [hours, minutes, seconds].map(|part| part.parse::<u32>().ok().map(u64::from));
    Some(clock(hours? * 3600 + minutes? * 60 + seconds?))
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{ExcelDateTime, Format};

    use super::*;

    fn sample() -> Vec<u8> {
        let mut book = rust_xlsxwriter::Workbook::new();
        let sheet = book.add_worksheet().set_name("Staff").unwrap();
        let format = |pattern| Format::new().set_num_format(pattern);
        sheet
            .write(1, 1, " Ann\u{a0}Lee ")
            .unwrap()
            .write(1, 2, 0.1 + 0.2)
            .unwrap()
            .write(1, 3, true)
            .unwrap();
        let date = ExcelDateTime::from_ymd(2027, 3, 1).unwrap();
        sheet.write_datetime_with_format(2, 0, &date, &format("dd/mm/yy")).unwrap();
        sheet
            .write_datetime_with_format(2, 1, date.and_hms(9, 30, 0).unwrap(), &format("d mmm hh:mm"))
            .unwrap();
        sheet.write_with_format(2, 2, 0.375, &format("hh:mm")).unwrap();
        sheet.write(1_048_575, 16_383, 1200).unwrap();
        book.save_to_buffer().unwrap()
    }

    fn cells(bytes: &[u8], limits: &Limits) -> Result<Vec<String>, Failure> {
        let mut sources = Sources::default();
        let mut found = Vec::new();
        for tab in read("w.xlsx", bytes, &mut sources, limits, &Stop::new())?.tabs {
            for row in tab.sheet?.rows {
                for cell in &row.cells {
                    assert_eq!(
                        (sources.snippet(cell.span), sources.line(cell.span)),
                        (&*cell.text, row.number as usize)
                    );
                    found.push(format!("{}={}", row.cell_name(cell.column), cell.text));
                }
            }
        }
        Ok(found)
    }

    #[test]
    fn cells_read_as_a_spreadsheet_shows_them() {
        assert_eq!(
            cells(&sample(), &Limits::default()).unwrap().join(" "),
            "B2=Ann Lee C2=0.3 D2=true A3=2027-03-01 B3=2027-03-01T09:30 C3=09:00 XFD1048576=1200"
        );
        assert_eq!(clock_of_iso("PT09H00M00S").as_deref(), Some("09:00"));
    }

    #[test]
    fn the_limit_counts_unpacked_bytes() {
        let (bytes, mut limits) = (sample(), Limits::default());
        limits.set(Limit::InputBytes, bytes.len() as u64);
        assert_eq!(cells(&bytes, &limits), Err(limits.refusal(Limit::InputBytes, "w.xlsx").into()));
    }

    #[test]
    fn a_cut_workbook_is_an_error() {
        let bytes = sample();
        assert!(
            (4..bytes.len()).step_by(97).all(|length| cells(&bytes[..length], &Limits::default()).is_err())
        );
    }
}
