//! CSV and TSV, with whichever of `,`, `;` and a tab the file turns out to use.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::{Cell, CellKind, Row, Sheet, check_cells};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;

/// A tie goes to the earlier: a comma is the likeliest to be part of a cell.
const DELIMITERS: [u8; 3] = [b'\t', b';', b','];
/// It is in no text, so each line is one cell.
const NO_DELIMITER: u8 = 0;
/// Enough to get well past any title.
const SAMPLED_ROWS: usize = 200;

struct Field {
    /// As it is written, with its quotes.
    place: Range<usize>,
    text: String,
}

/// The fields of a text, record by record.
struct Records<'a> {
    text: &'a str,
    at: usize,
    reader: csv_core::Reader,
    buffer: Vec<u8>,
}

impl<'a> Records<'a> {
    fn new(text: &'a str, at: usize, delimiter: u8) -> Self {
        Self { text, at, reader: ReaderBuilder::new().delimiter(delimiter).build(), buffer: vec![0; 256] }
    }

    /// The next field, and whether it ends its record.
    fn field(&mut self, is_first: bool) -> Option<(Field, bool)> {
        let rest = &self.text[self.at..];
        let start = if is_first { self.text.len() - rest.trim_start_matches('\n').len() } else { self.at };
        if !is_first && rest.trim_start_matches(' ').starts_with('"') {
            // People type a space after the comma, also before a quoted cell.
            self.at = self.text.len() - rest.trim_start_matches(' ').len();
        }
        let mut length = 0;
        loop {
            let input = &self.text.as_bytes()[self.at..];
            let (result, read, written) = self.reader.read_field(input, &mut self.buffer[length..]);
            (self.at, length) = (self.at + read, length + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.buffer.resize(2 * self.buffer.len(), 0),
                ReadFieldResult::End => return None,
                ReadFieldResult::Field { record_end } => {
                    let end = if input.is_empty() { self.at } else { self.at - 1 };
                    let text = String::from_utf8_lossy(&self.buffer[..length]).trim().to_owned();
                    return Some((Field { place: start..end.max(start), text }, record_end));
                }
            }
        }
    }

    fn sample(mut self) -> Vec<Vec<Field>> {
        // A line of nothing but delimiters must not fill the memory before any limit has been checked.
        const SAMPLED_FIELDS: usize = 100_000;
        let (mut records, mut record) = (Vec::new(), Vec::new());
        for _ in 0..SAMPLED_FIELDS {
            let Some((field, is_last)) = self.field(record.is_empty()) else { break };
            record.push(field);
            if is_last && record.iter().all(|field| field.text.is_empty()) {
                record.clear();
            } else if is_last {
                records.push(std::mem::take(&mut record));
            }
            if records.len() == SAMPLED_ROWS {
                break;
            }
        }
        records.extend((!record.is_empty()).then_some(record));
        records
    }
}

/// Excel's first line `sep=;`: the delimiter, and where the rows start.
fn stated_delimiter(text: &str) -> Option<(u8, usize)> {
    let line = text.lines().next()?;
    let stated = line.strip_prefix('"').unwrap_or(line);
    let delimiter = *stated.as_bytes().get(4).filter(|byte| byte.is_ascii())?;
    let is_alone = stated.get(5..)?.bytes().all(|byte| [delimiter, b'"', b' '].contains(&byte));
    (stated.as_bytes()[..4].eq_ignore_ascii_case(b"sep=") && is_alone).then_some((delimiter, line.len()))
}

/// The delimiter under which most rows have one and the same number of cells.
fn guessed_delimiter(text: &str) -> u8 {
    let agreeing = |delimiter: u8| {
        let records = Records::new(text, 0, delimiter).sample();
        let mut widths: Vec<_> = records.iter().map(Vec::len).filter(|&width| width > 1).collect();
        // One column whose few commas are those of `Eve, Jr.` or of `37,5`, which such a file need not quote.
        let is_prose = |record: &Vec<Field>| {
            let is_digits = |field: &Field| field.text.trim_start_matches('-').parse::<u64>().is_ok();
            record.len() == 2 && record.iter().all(is_digits)
                || record[1..].iter().all(|field| text[field.place.clone()].starts_with(' '))
        };
        let is_minority =
            records.first().is_some_and(|first| first.len() == 1) && 2 * widths.len() <= records.len();
        if delimiter == b',' && is_minority && records.iter().all(is_prose) {
            return 0;
        }
        widths.sort_unstable();
        widths.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0)
    };
    let scored = DELIMITERS.into_iter().rev().map(|delimiter| (delimiter, agreeing(delimiter)));
    let best = scored.filter(|&(_, rows)| rows > 0).max_by_key(|&(_, rows)| rows);
    best.map_or(NO_DELIMITER, |(delimiter, _)| delimiter)
}

pub(crate) fn read(sources: &Sources, file: FileId, limits: &Limits, stop: &Stop) -> Result<Sheet, Failure> {
    let source = sources.file(file);
    let text = source.text.as_str();
    let (delimiter, start) = stated_delimiter(text).unwrap_or_else(|| (guessed_delimiter(text), 0));
    let mut records = Records::new(text, start, delimiter);
    let (mut rows, mut cells, mut count) = (Vec::new(), Vec::new(), 0);
    // A spreadsheet does not show the `sep=` line as a row.
    let mut number = u32::from(start == 0);
    let (mut column, mut row_start, mut row_end) = (0, start, start);
    while let Some((Field { place, text: content }, is_last)) = records.field(column == 0) {
        let span = Span::new(file, place.start, place.end);
        let written = text[place.clone()].trim_start();
        if written.starts_with('"') && written.matches('"').count() % 2 == 1 {
            let error = Diagnostic::error("the quotation mark that opens this cell is never closed");
            let help = "the file may be truncated; a `\"` inside a quoted cell is written `\"\"`";
            return Err(error.at(Span::new(file, place.start, place.start + 1)).help(help).into());
        }
        if column == 0 {
            // A cell may hold line ends, so only those between the records count.
            number += text[row_end..place.start].matches('\n').count() as u32;
            row_start = place.start;
        }
        if !content.is_empty() {
            count += 1;
            check_cells(count, &source.name, limits).map_err(|refusal| refusal.at(span))?;
            cells.push(Cell { column, span, text: content.into(), kind: CellKind::Text });
        }
        column += 1;
        if is_last {
            stop.check()?;
            if !cells.is_empty() {
                let span = Span::new(file, row_start, place.end);
                rows.push(Row { number, span, cells: std::mem::take(&mut cells), fields: Some(column) });
            }
            (column, row_end) = (0, place.end);
        }
    }
    Ok(Sheet::new(Span::new(file, 0, 0), rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each cell as `B2=text`, checked against its place in the text.
    fn cells(text: &str) -> Result<String, Failure> {
        let mut sources = Sources::default();
        let file = sources.add("t.csv", text);
        let sheet = read(&sources, file, &Limits::default(), &Stop::new())?;
        let named = sheet.rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row, cell)));
        let named = named.map(|(row, cell)| {
            assert_eq!(
                sources.snippet(cell.span).trim().trim_matches('"').replace("\"\"", "\""),
                &*cell.text
            );
            format!("{}={}", row.cell_name(cell.column), cell.text)
        });
        Ok(named.collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn cells_are_found_under_any_delimiter() {
        for (text, found) in [
            ("a,b\n1,\"x, \"\"y\"\" z\"", "A1=a B1=b A2=1 B2=x, \"y\" z"),
            ("a;b\n1,5;2,5\n", "A1=a B1=b A2=1,5 B2=2,5"),
            ("a,b\n1,x;y\n2,x;y\n", "A1=a B1=b A2=1 B2=x;y A3=2 B3=x;y"),
            ("Title, again\n\na\tb\n\t2\n", "A1=Title, again A3=a B3=b B4=2"),
            ("sep=|\na|b,c\n", "A1=a B1=b,c"),
            ("\n\na, \"b, c\"\n,\n\"x\ny\",\nz,", "A3=a B3=b, c A5=x\ny A6=z"),
            ("Name\nEve, Jr.\nAnn", "A1=Name A2=Eve, Jr. A3=Ann"),
            ("Hours\n37,5\n30", "A1=Hours A2=37,5 A3=30"),
            ("Title\nSubtitle\na,b\n1,2", "A1=Title A2=Subtitle A3=a B3=b A4=1 B4=2"),
            ("k;n\na;1,5\nb;2\nTotal:;3,5", "A1=k B1=n A2=a B2=1,5 A3=b B3=2"),
            ("k,n\na,1\nb,2\nTotal,4", "A1=k B1=n A2=a B2=1 A3=b B3=2 A4=Total B4=4"),
            ("", ""),
        ] {
            assert_eq!(cells(text).as_deref(), Ok(found), "{text:?}");
        }
    }

    #[test]
    fn an_open_quotation_does_not_swallow_the_rest() {
        assert!(cells("a,b\n\"Ann,1\nBo,2\n").is_err());
    }
}
