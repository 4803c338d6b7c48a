//! Lines and words that know their place, for the formats that are lists of numbers.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Sources, Span};

/// A stretch of one file's text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'a> {
    pub(crate) text: &'a str,
    file: FileId,
    start: usize,
}

impl<'a> Piece<'a> {
    pub(crate) fn whole(sources: &'a Sources, file: FileId) -> Self {
        Self { text: &sources.file(file).text, file, start: 0 }
    }

    pub(crate) fn span(self) -> Span {
        Span::new(self.file, self.start, self.start + self.text.len())
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span())
    }

    /// The complaint about a file that holds nothing, as a failed export leaves.
    pub(crate) fn emptiness(self) -> Option<Diagnostic> {
        self.text.trim_start().is_empty().then(|| self.error("this file is empty"))
    }

    /// The text between backticks, cut short and with control characters spelt out.
    pub(crate) fn quoted(self) -> String {
        let shown: String = self.text.chars().take(30).flat_map(char::escape_debug).collect();
        format!("`{shown}{}`", if self.text.chars().nth(30).is_some() { "..." } else { "" })
    }

    /// Removes the first `length` bytes, and returns them.
    #[inline]
    pub(crate) fn take(&mut self, length: usize) -> Self {
        let (head, rest) = self.text.split_at(length);
        let taken = Self { text: head, ..*self };
        (self.text, self.start) = (rest, self.start + length);
        taken
    }

    /// Removes the leading bytes that `wanted` accepts. It must treat all bytes beyond ASCII alike.
    #[inline]
    pub(crate) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Self {
        self.take(self.text.bytes().position(|byte| !wanted(byte)).unwrap_or(self.text.len()))
    }

    #[inline]
    pub(crate) fn skip_blanks(&mut self) {
        self.take_while(|byte| byte.is_ascii_whitespace());
    }

    /// Removes the next word.
    #[inline]
    pub(crate) fn word(&mut self) -> Option<Self> {
        self.skip_blanks();
        (!self.text.is_empty()).then(|| self.take_while(|byte| !byte.is_ascii_whitespace()))
    }

    pub(crate) fn words(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || self.word())
    }

    /// Removes the next line that is not blank, and returns it without its indentation.
    #[inline]
    pub(crate) fn line(&mut self) -> Option<Self> {
        self.skip_blanks();
        (!self.text.is_empty()).then(|| self.take(self.text.find('\n').unwrap_or(self.text.len())))
    }

    pub(crate) fn lines(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || self.line())
    }

    /// The value of an optional sign and digits. One that is too large for any format saturates.
    #[inline]
    pub(crate) fn integer(self) -> Option<i128> {
        let digits = self.text.strip_prefix(['-', '+']).unwrap_or(self.text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let size = if digits.len() <= 18 {
            digits.bytes().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')).into()
        } else {
            digits.parse().unwrap_or(i128::MAX)
        };
        Some(if self.text.starts_with('-') { -size } else { size })
    }
}
