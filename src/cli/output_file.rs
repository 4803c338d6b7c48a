//! What a command writes to: a file, or standard output or error under any name.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::base::destination::{Destination, is_same_file, spare_inputs, unwritable};
use crate::base::diagnostic::{Failure, WriteFailure};

pub(super) struct OutputFile {
    /// `-` is standard output.
    path: PathBuf,
    way: Way,
}

enum Way {
    /// Under any name, so that this output and the printed one follow each other.
    StandardOutput,
    StandardError,
    File(Destination),
}

impl OutputFile {
    pub(super) fn new<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Failure> {
        let (stdout, is_dash) = (Path::new("/dev/stdout"), path == Path::new("-"));
        spare_inputs(if is_dash { stdout } else { path }, inputs)?;
        let way = if is_dash || is_same_file(stdout, path) {
            Way::StandardOutput
        } else if is_same_file(Path::new("/dev/stderr"), path) {
            Way::StandardError
        } else {
            Way::File(Destination::new(path).map_err(|error| unwritable(path, &error))?)
        };
        Ok(Self { path: path.to_owned(), way })
    }

    /// Whether it was asked for as `-`.
    pub(super) fn is_standard_output(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Whether it cannot be the terminal, where a progress line would land in it.
    pub(super) fn is_plain_file(&self) -> bool {
        matches!(self.way, Way::File(Destination::Replace(_)))
    }

    pub(super) fn write_text(&self, text: &str) -> Result<(), Failure> {
        self.write(|sink| sink.write_all(text.as_bytes()).map_err(WriteFailure::Io))
    }

    pub(super) fn write<T>(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteFailure>,
    ) -> Result<T, Failure> {
        let fill_and_flush = |sink: &mut dyn Write| {
            let result = fill(sink)?;
            sink.flush().map_err(WriteFailure::Io)?;
            Ok(result)
        };
        let written = match &self.way {
            Way::StandardOutput => fill_and_flush(&mut io::stdout().lock()),
            Way::StandardError => fill_and_flush(&mut io::stderr()),
            Way::File(destination) => destination.write(fill_and_flush),
        };
        written.map_err(|failure| match failure {
            WriteFailure::Io(error)
                if matches!(self.way, Way::StandardOutput) || error.kind() == io::ErrorKind::BrokenPipe =>
            {
                terminal::output_failed(&error)
            }
            WriteFailure::Io(error) => unwritable(&self.path, &error).into(),
            WriteFailure::Other(failure) => failure,
        })
    }
}
