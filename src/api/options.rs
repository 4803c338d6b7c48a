//! What a caller may choose.

use std::time::Duration;

use crate::convert;
use crate::diagnostic::{Diagnostic, Failure};
use crate::load::Format;
use crate::maxsat::Algorithm;
use crate::solve::Settings;

/// The options of loading, solving and converting. Start from [`Options::default`], and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The language of the problem. By default its name's ending tells, or else its content.
    pub format: Option<Format>,
    /// Whether the clauses of a CNF are hard. By default each is soft, with weight 1.
    pub hard: bool,
    /// How long each call may take. By default there is no limit.
    pub time_limit: Option<Duration>,
    /// The most threads that a search uses. With the default of 1, a search that finishes repeats exactly.
    pub threads: usize,
    /// The seed of all random choices.
    pub seed: u64,
    /// A name that `wsimply --algorithm` takes. The default is `auto`.
    pub algorithm: String,
}

impl Default for Options {
    fn default() -> Self {
        let algorithm = Algorithm::default().name().to_owned();
        Self { format: None, hard: false, time_limit: None, threads: 1, seed: 0, algorithm }
    }
}

impl Options {
    pub(super) fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        let algorithm = Algorithm::ALL.iter().find(|algorithm| algorithm.name() == self.algorithm);
        let unknown = || Diagnostic::error(format!("there is no algorithm `{}`", self.algorithm));
        settings.engine.algorithm = *algorithm.ok_or_else(unknown)?;
        (settings.engine.threads, settings.engine.seed) = (self.threads.max(1), self.seed);
        Ok(settings)
    }
}

/// A format that a problem can be converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The MaxSAT Evaluation's current format.
    Wcnf,
    /// WCNF with a `p wcnf` line.
    OldWcnf,
    /// DIMACS clauses, for a problem that has nothing to optimise.
    Cnf,
    /// The Pseudo-Boolean Competition's format.
    Opb,
    /// An integer program in the CPLEX LP format.
    Lp,
    /// SMT-LIB 2, with `assert-soft` and `minimize`.
    SmtLib,
}

impl Target {
    pub(super) fn format(self) -> convert::Format {
        match self {
            Self::Wcnf => convert::Format::Wcnf,
            Self::OldWcnf => convert::Format::OldWcnf,
            Self::Cnf => convert::Format::Cnf,
            Self::Opb => convert::Format::Opb,
            Self::Lp => convert::Format::Lp,
            Self::SmtLib => convert::Format::SmtLib,
        }
    }
}
