//! Where a problem, its data or a solution comes from.

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::{Crc, CrcReader};

use crate::base::diagnostic::Failure;
use crate::lang::DataSource;
use crate::load::Loader;

/// A problem, its data or a solution, in a file or in memory. It may be compressed with gzip, xz or zstd.
#[derive(Clone, Debug)]
pub struct Input {
    place: Place,
    datum: Option<String>,
    is_replacing: bool,
}

#[derive(Clone, Debug)]
enum Place {
    File(PathBuf),
    Memory { name: String, bytes: Vec<u8> },
}

impl Input {
    /// The file at `path`, which is read by the call that is given it.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { place: Place::File(path.into()), datum: None, is_replacing: false }
    }

    /// `contents`, as if read from a file called `name`.
    pub fn memory(name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self {
            place: Place::Memory { name: name.into(), bytes: contents.into() },
            datum: None,
            is_replacing: false,
        }
    }

    /// Makes the whole of a sheet or a JSON text the value of `datum`, as `NAME=FILE` does on the command line.
    #[must_use]
    pub fn named(self, datum: impl Into<String>) -> Self {
        Self { datum: Some(datum.into()), ..self }
    }

    /// The same, in place of the value that other data has for `datum`, as `-D` is on the command line.
    #[must_use]
    pub fn replacing(self, datum: impl Into<String>) -> Self {
        Self { is_replacing: true, ..self.named(datum) }
    }

    pub(super) fn name(&self) -> String {
        match &self.place {
            Place::File(path) => path.display().to_string(),
            Place::Memory { name, .. } => name.clone(),
        }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Place::File(path) = &self.place { Some(path) } else { None }
    }

    /// Adds what it reads to `checksum`.
    pub(super) fn open<'a, T>(
        &self,
        loader: &mut Loader<'a>,
        checksum: &mut Crc,
        read: impl FnOnce(&mut Loader<'a>, &str, &mut dyn Read) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut reader = CrcReader::<Box<dyn Read>>::new(match &self.place {
            Place::File(path) => Box::new(loader.open(path)?),
            Place::Memory { bytes, .. } => Box::new(bytes.as_slice()),
        });
        let result = read(loader, &self.name(), &mut reader);
        checksum.update(&reader.crc().sum().to_le_bytes());
        result
    }

    pub(super) fn data(&self, loader: &mut Loader, checksum: &mut Crc) -> Result<DataSource, Failure> {
        let (source, name) = (self.open(loader, checksum, Loader::data)?, self.name());
        checksum.update(self.datum.as_deref().unwrap_or(crate::sheets::stem(&name)).as_bytes());
        checksum.update(&[self.is_replacing.into()]);
        Ok(match &self.datum {
            Some(datum) if self.is_replacing => DataSource::Replacing(datum.clone(), Box::new(source)),
            Some(datum) => DataSource::Named(datum.clone(), Box::new(source)),
            None => source,
        })
    }
}
