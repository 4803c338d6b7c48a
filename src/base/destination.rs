//! Files that are written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::diagnostic::{Diagnostic, WriteFailure};
use crate::base::source;

/// The system gives up on a chain of links about here too.
const MOST_LINKS: usize = 40;

/// A place to write to that has been checked, before any long work, to be a possible one.
///
/// Only a file that the run has to itself may be replaced: whoever holds one open would lose what is in it.
pub(crate) enum Destination {
    /// A pipe, a device or an open descriptor such as `/dev/fd/3`.
    Append(PathBuf),
    /// The file that the path's links lead to.
    Replace(PathBuf),
}

impl Destination {
    pub(crate) fn new(path: &Path) -> io::Result<Self> {
        let mut place = path.to_owned();
        for _ in 0..MOST_LINKS {
            if is_descriptor(&place) {
                return fs::metadata(place).map(|_| Self::Append(path.to_owned()));
            }
            let Ok(target) = fs::read_link(&place) else { break };
            place = folder_of(&place).join(target);
        }
        match fs::metadata(&place) {
            Ok(about) if about.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(about) if !about.is_file() => Ok(Self::Append(path.to_owned())),
            Ok(about) if about.permissions().readonly() => Err(io::ErrorKind::PermissionDenied.into()),
            Err(error) if place.is_symlink() => Err(error),
            _ => tempfile::tempfile_in(folder_of(&place)).map(|_| Self::Replace(place)),
        }
    }

    pub(crate) fn write<T>(
        &self,
        fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteFailure>,
    ) -> Result<T, WriteFailure> {
        match self {
            Self::Append(path) => {
                fill(&mut File::options().append(true).open(path).map_err(WriteFailure::Io)?)
            }
            Self::Replace(path) => replace(path, fill),
        }
    }
}

pub(crate) fn spare_inputs<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Diagnostic> {
    // A terminal or a socket can be both.
    if path.is_file() && inputs.into_iter().any(|input| is_same_file(input, path)) {
        let error = Diagnostic::error(format!("{} is an input, so it cannot be the output", path.display()));
        return Err(error.help("choose another name"));
    }
    Ok(())
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {}", path.display(), source::cause(error)))
}

/// Files that may not be whole yet. Whoever ends the process without unwinding must remove them.
pub(crate) fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// On Linux, `/dev/fd` is a link into `/proc`.
fn is_descriptor(path: &Path) -> bool {
    let lists_descriptors = |folder: PathBuf| {
        folder.ends_with("fd") && (folder.starts_with("/dev") || folder.starts_with("/proc"))
    };
    folder_of(path).canonicalize().is_ok_and(lists_descriptors)
}

/// Fills a file beside `path`, and gives it that name only once it is safely on the disk.
fn replace<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteFailure>,
) -> Result<T, WriteFailure> {
    let mut draft = {
        let mut unfinished = unfinished_files();
        unfinished.retain(|draft| draft.exists());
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
pub(crate) fn is_same_file(input: &Path, output: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| fs::metadata(path).ok().map(|about| (about.dev(), about.ino()));
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    identity(input).is_some_and(|input| Some(input) == identity(output))
}

#[cfg(not(unix))]
pub(crate) fn is_same_file(input: &Path, output: &Path) -> bool {
    input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output))
}
