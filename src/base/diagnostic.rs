//! Errors and warnings as plain data. Only the outer layer renders them.

use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    /// Other places that take part, each with what it contributes.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) help: Vec<String>,
    /// The input is valid, but its numbers are too large. The competitions have a status for that.
    pub(crate) is_unsupported: bool,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        let (span, related, help, is_unsupported) = Default::default();
        Self { severity: Severity::Error, message: message.into(), span, related, help, is_unsupported }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub(crate) fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    pub(crate) fn related(mut self, span: Span, note: impl Into<String>) -> Self {
        self.related.push((span, note.into()));
        self
    }

    pub(crate) fn help(mut self, advice: impl Into<String>) -> Self {
        self.help.push(advice.into());
        self
    }

    pub(crate) fn unsupported(self) -> Self {
        Self { is_unsupported: true, ..self }
    }
}

/// Why a step gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Bad input, or a limit.
    Input(Vec<Diagnostic>),
    /// The stop handle was used before the step ended.
    Stopped,
    /// A fault in wsimply, such as a solution that fails its check.
    Internal(String),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

/// Why a file was not written to its end.
#[derive(Debug)]
pub(crate) enum WriteFailure {
    Io(std::io::Error),
    Other(Failure),
}

impl From<Failure> for WriteFailure {
    fn from(failure: Failure) -> Self {
        Self::Other(failure)
    }
}

impl From<Diagnostic> for WriteFailure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Other(diagnostic.into())
    }
}
