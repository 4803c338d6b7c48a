//! From files to a problem that is ready to solve. The command line and the library both load through here.

mod decode;
mod decompress;
mod format;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use format::Format;
pub(crate) use format::{ending, is_packed};

use crate::convert::{self, SourceKind, SourceModel};
use crate::diagnostic::{Diagnostic, Failure};
use crate::flatzinc::{self, Claim};
use crate::formats::{opb, wcnf};
use crate::lang::{self, DataSource};
use crate::limits::{Limit, Limits};
use crate::model::Model;
use crate::sat::Wcnf;
use crate::solve::{Input, Outcome, Solution, Status};
use crate::source::{self, FileId, Sources};
use crate::stop::Stop;

pub(crate) enum Content {
    Wsy(Model),
    FlatZinc {
        problem: Box<flatzinc::Problem>,
        /// A range was assumed for some unbounded variable, and solutions may lie outside it.
        narrowed: bool,
    },
    Opb(Model),
    Clauses(Wcnf),
}

/// A problem, with the texts that its spans point into.
pub(crate) struct Loaded {
    pub(crate) sources: Sources,
    pub(crate) content: Content,
}

/// What the files do not say themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    /// Clauses without weights are hard.
    pub(crate) hard: bool,
    pub(crate) flatzinc: flatzinc::Options,
}

/// Gathers the texts of a run. After a failure they are still there, to show the errors in.
pub(crate) struct Loader<'a> {
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) limits: &'a Limits,
    pub(crate) stop: &'a Stop,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(limits: &'a Limits, stop: &'a Stop) -> Self {
        Self { sources: Sources::default(), warnings: Vec::new(), limits, stop }
    }

    pub(crate) fn file(&mut self, path: &Path) -> Result<FileId, Failure> {
        let name = path.display().to_string();
        let mut file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        self.limits.check(Limit::InputBytes, file.metadata().map_or(0, |about| about.len()).into(), &name)?;
        self.stream(&name, &mut file)
    }

    pub(crate) fn stream(&mut self, name: &str, reader: &mut dyn Read) -> Result<FileId, Failure> {
        let bytes =
            decompress::read_bounded(name, reader, self.limits, self.stop, |error| unreadable(name, &error))?;
        let text = decode::decode(name, bytes, self.limits, self.stop)?;
        Ok(self.sources.add(name, text))
    }

    pub(crate) fn format(&self, file: FileId) -> Result<Format, Failure> {
        Ok(Format::of(self.sources.file(file))?)
    }

    /// A file of values is JSON or `.dzn`. Its first character tells, whatever its name.
    pub(crate) fn data(&self, file: FileId) -> Result<DataSource, Failure> {
        let source = self.sources.file(file);
        if Format::from_ending(&source.name).is_some() {
            let error = Diagnostic::error(format!("{} is a problem of its own, not data", source.name));
            return Err(error.help("a run takes one problem; data comes in .json and .dzn files").into());
        }
        let is_json = source.text.trim_start().starts_with(['{', '[']) || ending(&source.name) == "json";
        Ok(if is_json { DataSource::Json(file) } else { DataSource::Dzn(file) })
    }

    pub(crate) fn read(
        &mut self,
        file: FileId,
        format: Format,
        data: &[DataSource],
        reading: &Reading,
    ) -> Result<Content, Failure> {
        let Self { sources, warnings, limits, stop } = self;
        if format != Format::Wsy && !data.is_empty() {
            let name = &sources.file(file).name;
            return Err(Diagnostic::error(format!("{name} takes no data: only a .wsy model does")).into());
        }
        if format != Format::FlatZinc && sources.file(file).text.trim().is_empty() {
            let name = &sources.file(file).name;
            warnings.push(Diagnostic::warning(format!("{name} is empty, so the problem has no constraints")));
        }
        Ok(match format {
            Format::Wsy => Content::Wsy(lang::read(sources, file, data, limits, stop, warnings)?),
            Format::FlatZinc => {
                let problem = flatzinc::read(sources, file, &reading.flatzinc, limits, stop, warnings)?;
                Content::FlatZinc {
                    narrowed: !problem.proves(Claim::AllSolutions, stop),
                    problem: Box::new(problem),
                }
            }
            Format::Opb => Content::Opb(opb::read(sources, file, limits, stop)?),
            Format::Wcnf | Format::Cnf => {
                let reading = wcnf::Reading { cnf: format == Format::Cnf, hard: reading.hard };
                Content::Clauses(wcnf::read(sources, file, reading, limits, stop, warnings)?)
            }
        })
    }

    pub(crate) fn finish(self, content: Content) -> Loaded {
        // Nothing points into a file of clauses once it is read, and it can be very large.
        let sources = if matches!(content, Content::Clauses(_)) { Sources::default() } else { self.sources };
        Loaded { sources, content }
    }
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read {name}: {}", source::cause(error)))
}

impl Content {
    pub(crate) fn input(&self) -> Input<'_> {
        match self {
            Self::Wsy(model) | Self::Opb(model) => Input::Model(model),
            Self::FlatZinc { problem, .. } => Input::Model(&problem.model),
            Self::Clauses(wcnf) => Input::Clauses(wcnf),
        }
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        if let Input::Model(model) = self.input() { Some(model) } else { None }
    }

    pub(crate) fn to_convert<'a>(&'a self, sources: &'a Sources) -> convert::Problem<'a> {
        let (model, kind) = match self {
            Self::Wsy(model) => (model, SourceKind::Wsy),
            Self::FlatZinc { problem, .. } => (&problem.model, SourceKind::FlatZinc),
            Self::Opb(model) => (model, SourceKind::Opb),
            Self::Clauses(wcnf) => return convert::Problem::Clauses(wcnf),
        };
        convert::Problem::Model(SourceModel { model, sources, kind, narrowed: self.is_narrowed() })
    }

    /// Whether one solution can be better than another.
    pub(crate) fn is_optimisation(&self) -> bool {
        self.model().is_none_or(|model| !model.objectives.is_empty() || model.has_soft_constraints())
    }

    pub(crate) fn is_narrowed(&self) -> bool {
        matches!(self, Self::FlatZinc { narrowed: true, .. })
    }

    /// Takes back every claim that holds only inside a range that was assumed for an unbounded variable.
    pub(crate) fn vetted(&self, mut outcome: Outcome, is_listing: bool, stop: &Stop) -> Outcome {
        let Self::FlatZinc { problem, narrowed: true } = self else { return outcome };
        let objective = match outcome.best.as_deref() {
            Some(Solution::Model { evaluation, .. }) => evaluation.objectives.first().copied(),
            _ => None,
        };
        outcome.status = match (outcome.status, objective) {
            (Status::Unsatisfiable, _) if !problem.proves(Claim::Unsatisfiable, stop) => Status::Unknown,
            (Status::Optimal, Some(value)) if !problem.proves(Claim::Optimal(value), stop) => {
                Status::Feasible
            }
            (status, _) => status,
        };
        outcome.complete &= matches!(outcome.status, Status::Optimal | Status::Unsatisfiable) && !is_listing;
        outcome.bound = None;
        outcome
    }
}
