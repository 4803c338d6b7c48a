//! Why a call gave no result.

use std::fmt;

use crate::diagnostic::Failure;
use crate::report::{self, Style};
use crate::source::Sources;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input or an option is faulty, cannot be read, or goes past a limit on size.
    Input,
    /// The output could not be written.
    Output,
    /// The stop handle or the time limit ended loading or converting. A search that is stopped gives an answer.
    Stopped,
    /// A fault in wsimply, such as a solution that fails its check.
    Internal,
}

/// A failure. It displays as the command line would show it, with the source lines that it points at.
#[derive(Clone, Debug)]
pub struct Error {
    pub(super) kind: ErrorKind,
    pub(super) message: String,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(super) fn new(failure: Failure, sources: &Sources) -> Self {
        let (kind, message) = match failure {
            Failure::Input(errors) => (ErrorKind::Input, report::diagnostics(sources, &errors, Style::Plain)),
            Failure::Stopped => (ErrorKind::Stopped, "stopped before there was a result".to_owned()),
            Failure::Internal(fault) => (ErrorKind::Internal, format!("internal error: {fault}")),
        };
        Self { kind, message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.message.trim_end())
    }
}

impl std::error::Error for Error {}
