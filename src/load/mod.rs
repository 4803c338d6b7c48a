//! From files to a problem that is ready to solve. The command line and the library both load through here.

mod claims;
mod conversion;
mod data;
mod decode;
mod decompress;
mod format;
mod merge;
mod search;
mod solution;
mod stored;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(crate) use conversion::conversion_format;
pub(crate) use data::is_data;
pub use format::Format;
pub(crate) use format::ending;

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{self, FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::convert::{self, SourceKind, SourceModel};
use crate::flatzinc::{self, Claim};
use crate::formats::{opb, wcnf};
use crate::lang::{self, DataSource, Rigour};
use crate::model::{Model, Near, VarId};
use crate::sat::Wcnf;
use crate::sheets;
use crate::solve::Input;

pub(crate) enum Content {
    Wsy(Model),
    FlatZinc {
        problem: Box<flatzinc::Problem>,
        /// The model may lack solutions of the file, for a range that was assumed or a float in doubt.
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
    /// Further hard constraints.
    pub(crate) required: Vec<String>,
    pub(crate) again: Option<Replanning>,
}

/// An old solution to stay near.
#[derive(Clone, Debug)]
pub(crate) struct Replanning {
    pub(crate) old: DataSource,
    /// The variables and slices that keep their old values.
    pub(crate) kept: Vec<String>,
    pub(crate) change_weight: Option<i64>,
}

/// Gathers the texts of a run. After a failure they are still there, to show the errors in.
pub(crate) struct Loader<'a> {
    pub(crate) sources: Sources,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) limits: &'a Limits,
    pub(crate) stop: &'a Stop,
    /// The texts that came out of archives.
    pub(crate) unpacked: Vec<FileId>,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(limits: &'a Limits, stop: &'a Stop) -> Self {
        Self { sources: Sources::default(), warnings: Vec::new(), limits, stop, unpacked: Vec::new() }
    }

    pub(crate) fn stream(&mut self, name: &str, reader: &mut dyn Read) -> Result<FileId, Failure> {
        let bytes = self.bytes(name, reader)?;
        if sheets::is_workbook(&bytes) && is_data(name) {
            let error = Diagnostic::error(format!("{name} looks like data, but there is no model"));
            return Err(error.help(format!("name the model first: `wsimply MODEL.wsy {name}`")).into());
        }
        self.text(name, bytes)
    }

    pub(crate) fn open(&self, path: &Path) -> Result<File, Failure> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        self.limits.check(Limit::InputBytes, file.metadata().map_or(0, |about| about.len()).into(), &name)?;
        Ok(file)
    }

    fn bytes(&self, name: &str, reader: &mut dyn Read) -> Result<Vec<u8>, Failure> {
        decompress::read_bounded(name, reader, self.limits, self.stop, |error| unreadable(name, &error))
    }

    fn text(&mut self, name: &str, bytes: Vec<u8>) -> Result<FileId, Failure> {
        let was_packed = decompress::archive(&bytes).is_some();
        let text = decode::decode(name, bytes, self.limits, self.stop)?;
        self.unpacked.extend(was_packed.then(|| self.sources.next_id()));
        Ok(self.sources.add(name, text))
    }

    pub(crate) fn format(&self, file: FileId) -> Result<Format, Failure> {
        Ok(Format::of(self.sources.file(file))?)
    }

    pub(crate) fn read(
        &mut self,
        file: FileId,
        format: Format,
        data: &[DataSource],
        reading: &Reading,
    ) -> Result<Content, Failure> {
        let (mut content, kept) = self.read_alone(file, format, data, reading)?;
        let Some(Replanning { old, change_weight, .. }) = &reading.again else { return Ok(content) };
        let Content::Wsy(model) = &mut content else {
            return Err(Diagnostic::error("only a .wsy model can be planned again").into());
        };
        let old = self.solution(old, model, Rigour::OldSolution)?;
        for (var, span) in kept {
            // What is new since the old solution has no value to keep.
            let Some(value) = old[var] else { continue };
            model.keep(var, value, span);
        }
        model.near = Some(Near { old, weight: *change_weight });
        Ok(content)
    }

    /// With the variables that are to be kept.
    fn read_alone(
        &mut self,
        file: FileId,
        format: Format,
        data: &[DataSource],
        reading: &Reading,
    ) -> Result<(Content, Vec<(VarId, Span)>), Failure> {
        let Self { sources, warnings, limits, stop, unpacked } = self;
        if format != Format::Wsy && !reading.required.is_empty() {
            return Err(Diagnostic::error("a formula can be required only of a .wsy model").into());
        }
        if format != Format::Wsy && !data.is_empty() {
            let name = &sources.file(file).name;
            return Err(Diagnostic::error(format!("{name} takes no data: only a .wsy model does")).into());
        }
        if format != Format::FlatZinc && sources.file(file).text.trim().is_empty() {
            let name = &sources.file(file).name;
            warnings.push(Diagnostic::warning(format!("{name} is empty, so the problem has no constraints")));
        }
        let content = match format {
            Format::Wsy => {
                let required =
                    reading.required.iter().map(|formula| sources.add("--require", formula)).collect();
                let kept = reading.again.iter().flat_map(|again| &again.kept);
                let selected = kept.map(|cells| sources.add("--keep", cells)).collect();
                let additions = lang::Additions { required, selected };
                let (model, kept) = lang::read(sources, file, data, &additions, limits, stop, warnings)?;
                return Ok((Content::Wsy(model), kept));
            }
            Format::FlatZinc => {
                let problem = flatzinc::read(sources, file, &reading.flatzinc, limits, stop, warnings)?;
                Content::FlatZinc {
                    narrowed: !problem.proves(Claim::AllSolutions, stop),
                    problem: Box::new(problem),
                }
            }
            Format::Opb => Content::Opb(opb::read(sources, file, limits, stop)?),
            Format::Wcnf | Format::Cnf => {
                let reading = wcnf::Reading {
                    cnf: format == Format::Cnf,
                    hard: reading.hard,
                    is_sealed: unpacked.contains(&file),
                };
                Content::Clauses(wcnf::read(sources, file, reading, limits, stop, warnings)?)
            }
        };
        Ok((content, Vec::new()))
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

    /// The model that `asker` cannot do without.
    pub(crate) fn model_for(&self, asker: &str) -> Result<&Model, Diagnostic> {
        self.model().ok_or_else(|| Diagnostic::error(format!("{asker} needs a model, not a file of clauses")))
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
        self.model().is_none_or(|model| {
            !model.objectives.is_empty() || model.has_soft_constraints() || model.near.is_some()
        })
    }

    pub(crate) fn is_narrowed(&self) -> bool {
        matches!(self, Self::FlatZinc { narrowed: true, .. })
    }
}
