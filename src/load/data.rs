//! Files of values: data for a model, and solutions of it.

use std::io::Read;

use super::{Format, Loader, ending};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::lang::DataSource;
use crate::sheets::{self, Book, Tab};

const SHEETS: [&str; 7] = ["csv", "tsv", "tab", "xlsx", "xlsm", "xls", "ods"];

/// Whether the file's ending is that of data.
pub(crate) fn is_data(name: &str) -> bool {
    let ending = ending(name);
    SHEETS.contains(&ending.as_str()) || ending == "json" || ending == "dzn"
}

/// Whether its first line is a row of cells, which that of a `.dzn` file never is before its `=`.
fn starts_with_cells(text: &str) -> bool {
    let line = text.trim_start().lines().next().unwrap_or_default();
    let start = line.split('=').next().unwrap_or_default();
    start.trim_end().contains([',', ';', '\t']) && !line.starts_with(['%', '/'])
}

impl Loader<'_> {
    /// A workbook and JSON are known by their first bytes, whatever their names. So is a sheet without an ending.
    pub(crate) fn data(&mut self, name: &str, reader: &mut dyn Read) -> Result<DataSource, Failure> {
        if Format::from_ending(name).is_some() {
            let error = Diagnostic::error(format!("{name} is a problem of its own, not data"));
            return Err(error
                .help("a run takes one problem; data comes in .json, .dzn, .csv and .xlsx files")
                .into());
        }
        let bytes = self.bytes(name, reader)?;
        if sheets::is_workbook(&bytes) {
            return sheets::read_workbook(name, &bytes, &mut self.sources, self.limits, self.stop)
                .map(DataSource::Sheets);
        }
        let file = self.text(name, bytes)?;
        let (text, ending) = (&self.sources.file(file).text, ending(name));
        let is_sheet = SHEETS.contains(&ending.as_str());
        if !is_sheet && (ending == "json" || text.trim_start().starts_with(['{', '['])) {
            return Ok(DataSource::Json(file));
        }
        if !is_sheet && (ending == "dzn" || !starts_with_cells(text)) {
            return Ok(DataSource::Dzn(file));
        }
        let sheet = sheets::read_delimited(&self.sources, file, self.limits, self.stop)?;
        let tabs = vec![Tab { name: sheets::stem(name).into(), sheet: Ok(sheet) }];
        Ok(DataSource::Sheets(Book { file: name.into(), tabs, is_workbook: false }))
    }
}
