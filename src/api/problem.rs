//! Loading a problem, and converting it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use flate2::Crc;

use super::{Error, Input, Options, Target};
use crate::base::destination::{self, Destination};
use crate::base::diagnostic::{Diagnostic, Failure, WriteFailure};
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::convert::{self, Conversion, Format};
use crate::flatzinc;
use crate::load::{self, Content, Loaded, Loader, Reading, Replanning};
use crate::model::Model;
use crate::report::{self, Style};
use crate::solve::Settings;

/// A problem that has been read and checked. Clones share it.
#[derive(Clone)]
pub struct Problem(Arc<Shared>);

struct Shared {
    loaded: Loaded,
    name: String,
    warnings: Vec<String>,
    /// Which no output may replace.
    files: Vec<PathBuf>,
    /// Of all that makes it this problem. It ties a stored answer to it.
    checksum: u32,
}

impl Problem {
    /// Reads a problem. `data` holds the sheets, JSON or `.dzn` data of a `.wsy` model.
    pub fn load(input: &Input, data: &[Input], options: &Options, stop: &Stop) -> Result<Self, Error> {
        let (limits, mut checksum) = (options.limits(), Crc::new());
        options.run(stop, |stop| {
            let mut loader = Loader::new(&limits, stop);
            let content = read(&mut loader, &mut checksum, input, data, options)
                .map_err(|failure| Error::new(failure, &loader.sources))?;
            let inputs = std::iter::once(input).chain(data).chain(&options.near);
            Ok(Self(Arc::new(Shared {
                name: input.name(),
                warnings: shown(&loader.sources, &loader.warnings),
                files: inputs.filter_map(|input| std::path::absolute(input.path()?).ok()).collect(),
                checksum: checksum.sum(),
                loaded: loader.finish(content),
            })))
        })
    }

    /// The warnings from reading, as the command line would show them.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Writes the problem for another solver. After an error, what `sink` took is incomplete.
    pub fn convert(
        &self,
        target: Target,
        sink: &mut dyn io::Write,
        options: &Options,
        stop: &Stop,
    ) -> Result<(), Error> {
        self.write_as(target.format(), sink, options, stop).map_err(|failure| match failure {
            WriteFailure::Io(error) => Error::output(Diagnostic::error(format!("cannot write: {error}"))),
            WriteFailure::Other(failure) => self.error(failure),
        })
    }

    /// The same into a file, which is whole or unchanged afterwards. Without a `target`, the ending tells it.
    pub fn convert_to_file(
        &self,
        target: Option<Target>,
        path: impl AsRef<Path>,
        options: &Options,
        stop: &Stop,
    ) -> Result<(), Error> {
        let path = path.as_ref();
        let format = load::conversion_format(&path.to_string_lossy(), target.map(Target::format));
        let format = format.map_err(|error| self.error(error))?;
        self.write_file(path, |sink| self.write_as(format, sink, options, stop))
    }

    fn write_as(
        &self,
        format: Format,
        sink: &mut dyn io::Write,
        options: &Options,
        stop: &Stop,
    ) -> Result<(), WriteFailure> {
        let (problem, conversion) =
            (self.content().to_convert(self.sources()), Conversion { format, transform: None });
        options.run(stop, |stop| convert::convert(problem, conversion, &options.settings()?, sink, stop))
    }

    pub(super) fn write_file(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn io::Write) -> Result<(), WriteFailure>,
    ) -> Result<(), Error> {
        destination::spare_inputs(path, &self.0.files).map_err(Error::output)?;
        let written = Destination::new(path).map_err(WriteFailure::Io).and_then(|place| place.write(fill));
        written.map_err(|failure| match failure {
            WriteFailure::Io(error) => Error::output(destination::unwritable(path, &error)),
            WriteFailure::Other(failure) => self.error(failure),
        })
    }

    /// Reads a solution, as `read` does, and adds to `warnings`. The problem's own texts stay as they are.
    pub(super) fn read_beside<T>(
        &self,
        settings: &Settings,
        stop: &Stop,
        warnings: &mut Vec<String>,
        read: impl FnOnce(&mut Loader) -> Result<T, Failure>,
    ) -> Result<T, Error> {
        let mut loader =
            Loader { sources: self.sources().clone(), ..Loader::new(&settings.engine.limits, stop) };
        let result = read(&mut loader);
        warnings.extend(shown(&loader.sources, &loader.warnings));
        result.map_err(|failure| Error::new(failure, &loader.sources))
    }

    pub(super) fn name(&self) -> &str {
        &self.0.name
    }

    pub(super) fn checksum(&self) -> u32 {
        self.0.checksum
    }

    pub(super) fn content(&self) -> &Content {
        &self.0.loaded.content
    }

    pub(super) fn sources(&self) -> &Sources {
        &self.0.loaded.sources
    }

    pub(super) fn model_for(&self, asker: &str) -> Result<&Model, Error> {
        self.content().model_for(asker).map_err(|error| self.error(error))
    }

    pub(super) fn error(&self, failure: impl Into<Failure>) -> Error {
        Error::new(failure.into(), self.sources())
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Problem({})", report::sizes::summary(self.content().input()))
    }
}

pub(super) fn shown(sources: &Sources, warnings: &[Diagnostic]) -> Vec<String> {
    warnings.iter().map(|warning| report::diagnostic(sources, warning, Style::Plain)).collect()
}

fn read(
    loader: &mut Loader,
    checksum: &mut Crc,
    input: &Input,
    data: &[Input],
    options: &Options,
) -> Result<Content, Failure> {
    options.check_reading()?;
    let file = input.open(loader, checksum, Loader::stream)?;
    let format = options.format.map_or_else(|| loader.format(file), Ok)?;
    let data = data.iter().map(|input| input.data(loader, checksum)).collect::<Result<Vec<_>, _>>()?;
    let old = options.near.as_ref().map(|old| old.data(loader, checksum)).transpose()?;
    let Options { hard, require, keep, change_weight, int_range, .. } = options.clone();
    checksum.update(serde_json::json!([hard, require, keep, change_weight]).to_string().as_bytes());
    let again = old.map(|old| Replanning { old, kept: keep, change_weight });
    let flatzinc = flatzinc::Options { default_range: int_range };
    loader.read(file, format, &data, &Reading { hard, flatzinc, required: require, again })
}
