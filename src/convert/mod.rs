//! Hands a problem to other solvers, and brings their answers back in the problem's own variables.

mod decode;
mod lower;
mod map;
mod recipe;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io;

pub(crate) use decode::{Decoded, decode};
pub(crate) use map::SourceKind;

use self::lower::{Lowered, lower};
use crate::base::diagnostic::{Diagnostic, Failure, WriteFailure};
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::formats::transform::Transform;
use crate::formats::wcnf::{self, Dialect};
use crate::formats::{Output, Program, lp, opb, smtlib};
use crate::model::{Model, Sense};
use crate::sat::Wcnf;
use crate::solve::{self, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Wcnf,
    OldWcnf,
    Cnf,
    Opb,
    Lp,
    SmtLib,
}

impl Format {
    pub(crate) const ALL: &[Self] =
        &[Self::Wcnf, Self::OldWcnf, Self::Cnf, Self::Opb, Self::Lp, Self::SmtLib];

    /// Also the file ending, for all but the old WCNF.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Wcnf => "wcnf",
            Self::OldWcnf => "wcnf-old",
            Self::Cnf => "cnf",
            Self::Opb => "opb",
            Self::Lp => "lp",
            Self::SmtLib => "smt2",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    pub(crate) format: Format,
    pub(crate) transform: Option<Transform>,
}

impl Conversion {
    /// Whether a CNF input is a SAT problem here, as if `--hard` had been given.
    pub(crate) fn takes_clauses_as_hard(self) -> bool {
        self.format == Format::Cnf
            || matches!(self.transform, Some(Transform::DualRail | Transform::DualRailRelaxed))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceModel<'a> {
    pub(crate) model: &'a Model,
    pub(crate) sources: &'a Sources,
    pub(crate) kind: SourceKind,
    /// The model has ranges that its source does not state, so its optimum may not be the source's.
    pub(crate) narrowed: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem<'a> {
    Model(SourceModel<'a>),
    Clauses(&'a Wcnf),
}

/// Of the settings, the encodings and the limits count. After a failure, what `sink` took is incomplete.
pub(crate) fn convert(
    problem: Problem,
    conversion: Conversion,
    settings: &Settings,
    sink: &mut dyn io::Write,
    stop: &Stop,
) -> Result<(), WriteFailure> {
    let out = &mut Output::new(sink, stop);
    let Conversion { format, transform } = conversion;
    let (mut clauses, mut comments) = match (problem, format, transform) {
        (Problem::Clauses(wcnf), ..) => (Cow::Borrowed(wcnf), Vec::new()),
        (Problem::Model(source), Format::SmtLib, None) => return smtlib::write(out, source.model, &[]),
        (Problem::Model(source), Format::Opb | Format::Lp, None) => {
            return write_program(out, lower(source, settings, stop)?, format);
        }
        (Problem::Model(source), ..) => {
            let (wcnf, comments) = model_clauses(source, conversion, settings, stop)?;
            (Cow::Owned(wcnf), comments)
        }
    };
    if let Some(transform) = transform {
        let (transformed, notes) = transform.apply(&clauses, &settings.engine.limits, stop)?;
        clauses = Cow::Owned(transformed);
        comments.extend(notes);
    }
    match format {
        Format::Wcnf => wcnf::write(out, &clauses, Dialect::Wcnf, &comments),
        Format::OldWcnf => wcnf::write(out, &clauses, Dialect::OldWcnf, &comments),
        Format::Cnf => wcnf::write(out, &clauses, Dialect::Cnf, &comments),
        Format::Opb => opb::write(out, Program(&solve::relax(&clauses).0), &comments),
        Format::Lp => lp::write(out, Program(&solve::relax(&clauses).0), Sense::Minimize, &comments),
        Format::SmtLib => smtlib::write_clauses(out, &clauses, &comments),
    }
}

/// The rows stay rows, and the offset is part of the file's objective.
fn write_program(out: &mut Output, lowered: Lowered, format: Format) -> Result<(), WriteFailure> {
    let Lowered { formula, mut map } = lowered;
    map.offset = 0;
    if format == Format::Opb {
        return opb::write(out, Program(&formula), &map.comments()?);
    }
    let sense = if std::mem::replace(&mut map.sign, 1) < 0 { Sense::Maximize } else { Sense::Minimize };
    lp::write(out, Program(&formula), sense, &map.comments()?)
}

fn model_clauses(
    source: SourceModel,
    conversion: Conversion,
    settings: &Settings,
    stop: &Stop,
) -> Result<(Wcnf, Vec<String>), Failure> {
    let model = source.model;
    let objectives = model.objectives.iter().map(|objective| &objective.origin);
    let softs = model.constraints.iter().filter(|soft| soft.weight.is_some()).map(|soft| &soft.origin);
    if let Some(origin) = objectives.chain(softs).next().filter(|_| conversion.takes_clauses_as_hard()) {
        let what =
            conversion.transform.filter(|_| conversion.format != Format::Cnf).map_or("CNF", Transform::name);
        let error = Diagnostic::error(format!("{what} has no place for an objective or a soft constraint"));
        return Err(error.at(origin.span).help("plain `.wcnf` keeps them").into());
    }
    let mut lowered = lower(source, settings, stop)?;
    let wcnf = lowered.clauses(settings, stop)?;
    let comments = match conversion.transform {
        // A model's soft clauses are units already. After any other transform, a solution is not the model's.
        None | Some(Transform::UnitSofts) => lowered.map.comments()?,
        Some(_) => vec![lowered.map.objective_note()],
    };
    Ok((wcnf, comments))
}
