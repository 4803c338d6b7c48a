//! The buffered, stoppable text stream that every writer fills.

use std::{fmt, io};

use crate::base::diagnostic::WriteFailure;
use crate::base::stop::Stop;

const BUFFER_BYTES: usize = 1 << 16;

pub(crate) struct Output<'a> {
    sink: &'a mut dyn io::Write,
    stop: &'a Stop,
    buffer: Vec<u8>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(sink: &'a mut dyn io::Write, stop: &'a Stop) -> Self {
        Self { sink, stop, buffer: Vec::new() }
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Literals are most of every file, and this is several times quicker than `write!`.
    #[inline]
    pub(super) fn number(&mut self, number: impl Into<i128>) -> &mut Self {
        let number = number.into();
        let Ok(mut rest) = u64::try_from(number.unsigned_abs()) else {
            return self.text(&number.to_string());
        };
        if number < 0 {
            self.buffer.push(b'-');
        }
        let start = self.buffer.len();
        while rest > 0 || self.buffer.len() == start {
            self.buffer.push(b'0' + (rest % 10) as u8);
            rest /= 10;
        }
        self.buffer[start..].reverse();
        self
    }

    #[inline]
    pub(super) fn end_line(&mut self) -> Result<(), WriteFailure> {
        self.buffer.push(b'\n');
        if self.buffer.len() < BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    pub(super) fn line(&mut self, text: impl fmt::Display) -> Result<(), WriteFailure> {
        self.text(&text.to_string()).end_line()
    }

    /// Each comment behind the format's `marker`. No text can break out of its line.
    pub(super) fn comments(&mut self, marker: &str, comments: &[String]) -> Result<(), WriteFailure> {
        comments.iter().try_for_each(|comment| {
            self.text(marker).text(" ").text(&comment.replace(char::is_control, " ")).end_line()
        })
    }

    /// A writer's last step.
    pub(super) fn flush(&mut self) -> Result<(), WriteFailure> {
        self.stop.check()?;
        self.sink.write_all(&self.buffer).and_then(|()| self.sink.flush()).map_err(WriteFailure::Io)?;
        self.buffer.clear();
        Ok(())
    }
}

/// What a writer writes.
#[cfg(test)]
pub(super) fn written(write: impl FnOnce(&mut Output) -> Result<(), WriteFailure>) -> String {
    let mut bytes = Vec::new();
    write(&mut Output::new(&mut bytes, &Stop::new())).expect("memory takes it");
    String::from_utf8(bytes).expect("writers write UTF-8")
}
