//! Errors for a program: as plain data, and as one line of JSON.

use serde::Serialize;

use super::diagnostic::{MOST_MESSAGES, position};
use super::json;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;

/// One thing that is wrong, and where. The place is either whole or missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What is wrong, without its place.
    pub text: String,
    /// The name of the input, and for a workbook also that of the sheet.
    pub file: Option<String>,
    /// Counted from 1.
    pub line: Option<usize>,
    /// In characters, counted from 1.
    pub column: Option<usize>,
    /// What might mend it.
    pub help: Vec<String>,
}

impl Message {
    /// Those that text shows.
    pub(crate) fn list(sources: &Sources, errors: &[Diagnostic]) -> Vec<Self> {
        let message = |error: &Diagnostic| {
            let (line, column) = error.span.map(|span| position(sources, span)).unzip();
            let file = error.span.map(|span| sources.file(span.file).name.clone());
            Self { text: error.message.clone(), file, line, column, help: error.help.clone() }
        };
        errors.iter().take(MOST_MESSAGES).map(message).collect()
    }
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Fault {
    Input,
    Usage,
    Stopped,
    Internal,
}

#[derive(Serialize)]
struct MessageLine<'a> {
    message: &'a str,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
    help: &'a [String],
}

#[derive(Serialize)]
struct ErrorLine<'a> {
    /// As in a trace, which shares standard error with it.
    event: &'static str,
    kind: Fault,
    #[serde(flatten)]
    first: Option<MessageLine<'a>>,
    others: Vec<MessageLine<'a>>,
}

pub(crate) fn error_json(kind: Fault, messages: &[Message]) -> String {
    let mut lines = messages.iter().map(|Message { text, file, line, column, help }| MessageLine {
        message: text,
        file: file.as_deref(),
        line: *line,
        column: *column,
        help,
    });
    json::line(&ErrorLine { event: "error", kind, first: lines.next(), others: lines.collect() })
}
