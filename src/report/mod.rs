//! Answers, traces and messages as text, JSON or HTML. Nothing here prints: it all gives strings.

mod diagnostic;
mod style;

pub(crate) use diagnostic::{diagnostic, diagnostics};
pub(crate) use style::Style;
