//! Why a call gave no result.

use std::fmt;

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Sources;
use crate::report::{self, Message, Style};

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
    kind: ErrorKind,
    text: String,
    messages: Vec<Message>,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What is wrong, and where: at least one message, and as many as it displays.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    pub(super) fn new(failure: Failure, sources: &Sources) -> Self {
        let placeless = |kind, text| Self::placeless(kind, Diagnostic::error(text));
        match failure {
            Failure::Input(errors) => Self {
                kind: ErrorKind::Input,
                text: report::diagnostics(sources, &errors, Style::Plain),
                messages: Message::list(sources, &errors),
            },
            Failure::Stopped => placeless(ErrorKind::Stopped, "stopped before there was a result".to_owned()),
            Failure::Internal(fault) => placeless(ErrorKind::Internal, format!("internal error: {fault}")),
        }
    }

    pub(super) fn output(error: Diagnostic) -> Self {
        Self::placeless(ErrorKind::Output, error)
    }

    fn placeless(kind: ErrorKind, error: Diagnostic) -> Self {
        Self { kind, text: error.message.clone(), messages: Message::list(&Sources::default(), &[error]) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text.trim_end())
    }
}

impl std::error::Error for Error {}
