//! Output files, which are written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{exit, terminal};
use crate::diagnostic::{Diagnostic, Failure};
use crate::formats::WriteFailure;
use crate::source;

/// A place to write to that has been checked, before any long work, to be a possible one.
pub(super) struct OutputFile {
    /// `-` is standard output.
    path: PathBuf,
}

impl OutputFile {
    pub(super) fn new<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Failure> {
        let output = Self { path: path.to_owned() };
        if output.is_standard_output() || output.is_stream() {
            return Ok(output);
        }
        if inputs.into_iter().any(|input| is_same_file(input, path)) {
            let error =
                Diagnostic::error(format!("{} is an input, so it cannot be the output", path.display()));
            return Err(error.help("choose another name").into());
        }
        let refusal = match fs::metadata(path) {
            Ok(about) if about.is_dir() => Some(io::ErrorKind::IsADirectory.into()),
            Ok(about) if about.permissions().readonly() => Some(io::ErrorKind::PermissionDenied.into()),
            _ => tempfile::tempfile_in(folder_of(&output.destination())).err(),
        };
        refusal.map_or(Ok(()), |error| Err(output.unwritable(&error)))?;
        Ok(output)
    }

    pub(super) fn is_standard_output(&self) -> bool {
        self.path == Path::new("-")
    }

    /// A pipe or a device is written to as it is: renaming would replace it.
    fn is_stream(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|about| !about.is_file() && !about.is_dir())
    }

    /// A link is written through, not replaced.
    fn destination(&self) -> PathBuf {
        self.path.canonicalize().unwrap_or_else(|_| self.path.clone())
    }

    fn unwritable(&self, error: &io::Error) -> Failure {
        Diagnostic::error(format!("cannot write {}: {}", self.path.display(), source::cause(error))).into()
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
        let written = if self.is_standard_output() {
            fill_and_flush(&mut io::stdout().lock())
        } else if self.is_stream() {
            File::create(&self.path).map_err(WriteFailure::Io).and_then(|mut file| fill_and_flush(&mut file))
        } else {
            replace(&self.destination(), fill_and_flush)
        };
        written.map_err(|failure| match failure {
            WriteFailure::Io(error)
                if self.is_standard_output() || error.kind() == io::ErrorKind::BrokenPipe =>
            {
                terminal::output_failed(&error)
            }
            WriteFailure::Io(error) => self.unwritable(&error),
            WriteFailure::Other(failure) => failure,
        })
    }
}

/// Fills a file beside `path`, and gives it that name only once it is safely on the disk.
fn replace<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteFailure>,
) -> Result<T, WriteFailure> {
    let mut draft = {
        let mut unfinished = exit::unfinished_files();
        let draft = tempfile::Builder::new()
            .prefix(".wsimply-")
            .make_in(folder_of(path), |name| File::create_new(name));
        draft.inspect(|draft| unfinished.push(draft.path().to_owned())).map_err(WriteFailure::Io)?
    };
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions()).map_err(WriteFailure::Io)?;
    }
    let result = fill(draft.as_file_mut())?;
    draft.as_file().sync_all().map_err(WriteFailure::Io)?;
    draft.persist(path).map_err(|refused| WriteFailure::Io(refused.error))?;
    Ok(result)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(unix)]
fn is_same_file(input: &Path, output: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| fs::metadata(path).ok().map(|about| (about.dev(), about.ino()));
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    identity(input).is_some_and(|input| Some(input) == identity(output))
}

#[cfg(not(unix))]
fn is_same_file(input: &Path, output: &Path) -> bool {
    input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output))
}
