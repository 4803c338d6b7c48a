//! The texts of a run's input files, and places in them.

use std::sync::OnceLock;

use crate::base::ids::{Id, IdVec, id_type};

id_type!(FileId);

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(file: FileId, start: usize, end: usize) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { file, start: narrow(start), end: narrow(end) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub(crate) name: String,
    /// Decoded, with `\n` as the only line end.
    pub(crate) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: IdVec<FileId, SourceFile>,
}

impl Sources {
    pub(crate) fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(SourceFile { name: name.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    /// The id that the next file will get, for spans into a text that is still being written.
    pub(crate) fn next_id(&self) -> FileId {
        FileId::new(self.files.len())
    }

    pub(crate) fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }

    pub(crate) fn snippet(&self, span: Span) -> &str {
        self.files[span.file].text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    /// The flag whose text this is, where it is not a file's.
    pub(crate) fn flag(&self, span: Span) -> Option<&str> {
        Some(self.files[span.file].name.as_str()).filter(|name| name.starts_with('-'))
    }

    /// The line on which `span` starts, counted from 1.
    pub(crate) fn line(&self, span: Span) -> usize {
        let file = &self.files[span.file];
        let starts = file.line_starts.get_or_init(|| {
            std::iter::once(0).chain(file.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        starts.partition_point(|&start| start <= span.start as usize)
    }
}

/// Why a file could not be read or written, without the system's error number.
pub(crate) fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}
