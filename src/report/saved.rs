//! An answer as the contents of a file, in the form that the file's ending asks for.

use std::io;

use super::answer::{Answer, Circumstances};
use super::{json, pages};
use crate::base::diagnostic::Diagnostic;
use crate::sheets::{write_delimited, write_workbook};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Saved {
    Workbook,
    /// The first sheet alone, with this between its cells.
    Delimited(u8),
    Json,
}

impl Saved {
    pub(crate) fn by_name(name: &str) -> Result<Self, Diagnostic> {
        Ok(match name.rsplit_once('.').map_or("", |(_, ending)| ending).to_lowercase().as_str() {
            "xlsx" => Self::Workbook,
            "csv" => Self::Delimited(b','),
            "tsv" => Self::Delimited(b'\t'),
            "json" => Self::Json,
            _ => {
                let error = Diagnostic::error(format!(
                    "an answer is saved as .xlsx, .csv, .tsv or .json, and {name} is none"
                ));
                return Err(error.help(
                    "`--report` writes a web page, and `wsimply convert` a problem for another solver",
                ));
            }
        })
    }

    /// `None` for sheets without a solution of a model to fill them.
    pub(crate) fn bytes(self, answer: Answer, circumstances: &Circumstances) -> Option<io::Result<Vec<u8>>> {
        let pages =
            || answer.evaluated().map(|(model, solution)| pages::pages(answer.sources, model, solution));
        Some(match self {
            Self::Workbook => write_workbook(&pages()?),
            Self::Delimited(delimiter) => write_delimited(&pages()?[0], delimiter),
            Self::Json => Ok(json::answer(answer, circumstances).into_bytes()),
        })
    }
}
