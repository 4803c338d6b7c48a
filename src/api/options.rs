//! What a caller may choose.

use std::time::Duration;

use super::Input;
use crate::base::deadline;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::memory::Memory;
use crate::base::stop::Stop;
use crate::engine::search::Algorithm;
use crate::load::Format;
use crate::solve::Settings;
use crate::{convert, flatzinc};

/// The options of loading, solving and converting. Start from [`Options::default`], and set fields.
///
/// Each `max_` field is the limit on size that a message calls by its flag, such as `--max-array`.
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
    /// A call stops when the whole process holds more bytes than this. By default there is no limit.
    pub memory_limit: Option<u64>,
    /// For loading: further hard constraints of a `.wsy` model, such as `shift["Dev", 9] = Off`.
    pub require: Vec<String>,
    /// For loading: an old solution, of which as few cells as possible change.
    pub near: Option<Input>,
    /// With `near`: the variables and slices that keep their old values, such as `shift[_, 1..7]`.
    pub keep: Vec<String>,
    /// With `near`: what each change costs. By default, fewer changes come before everything else.
    pub change_weight: Option<i64>,
    /// For loading: a FlatZinc integer whose bounds cannot be inferred is first looked for this far from 0.
    pub int_range: i64,
    /// The first solution of a search, or the plan that [`Problem::why`](super::Problem::why) compares with. It is
    /// completed if it leaves cells out.
    pub start: Option<Input>,
    /// Levels of brackets, blocks and prefix operators.
    pub max_nesting: u64,
    /// Loop iterations and list items.
    pub max_unrolled: u64,
    /// Cells of one array.
    pub max_array: u64,
    /// Values of a domain that must be listed one by one.
    pub max_domain: u64,
    /// Boolean variables, and so the largest index in a file.
    pub max_variables: u64,
    /// Clauses.
    pub max_clauses: u64,
    /// Bytes of one input, once unpacked.
    pub max_input_bytes: u64,
}

impl Default for Options {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            format: None,
            hard: false,
            time_limit: None,
            threads: 1,
            seed: 0,
            algorithm: Algorithm::default().name().to_owned(),
            memory_limit: None,
            require: Vec::new(),
            near: None,
            keep: Vec::new(),
            change_weight: None,
            int_range: flatzinc::DEFAULT_RANGE,
            start: None,
            max_nesting: limits.get(Limit::Nesting),
            max_unrolled: limits.get(Limit::Unrolled),
            max_array: limits.get(Limit::Array),
            max_domain: limits.get(Limit::Domain),
            max_variables: limits.get(Limit::Variables),
            max_clauses: limits.get(Limit::Clauses),
            max_input_bytes: limits.get(Limit::InputBytes),
        }
    }
}

impl Options {
    pub(super) fn settings(&self) -> Result<Settings, Failure> {
        let mut settings = Settings::default();
        let algorithm = Algorithm::ALL.iter().find(|algorithm| algorithm.name() == self.algorithm);
        let unknown = || Diagnostic::error(format!("there is no algorithm `{}`", self.algorithm));
        settings.engine.algorithm = *algorithm.ok_or_else(unknown)?;
        (settings.engine.threads, settings.engine.seed) = (self.threads.max(1), self.seed);
        settings.engine.limits = self.limits();
        Ok(settings)
    }

    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.set(Limit::Nesting, self.max_nesting);
        limits.set(Limit::Unrolled, self.max_unrolled);
        limits.set(Limit::Array, self.max_array);
        limits.set(Limit::Domain, self.max_domain);
        limits.set(Limit::Variables, self.max_variables);
        limits.set(Limit::Clauses, self.max_clauses);
        limits.set(Limit::InputBytes, self.max_input_bytes);
        limits
    }

    pub(super) fn check_reading(&self) -> Result<(), Diagnostic> {
        let fault = if self.near.is_none() && (!self.keep.is_empty() || self.change_weight.is_some()) {
            "`keep` and `change_weight` need an old solution in `near`"
        } else if self.change_weight.is_some_and(|weight| weight < 0) {
            "`change_weight` cannot be negative"
        } else if !(1..=1 << 62).contains(&self.int_range) {
            "`int_range` must lie between 1 and 2^62"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(fault))
    }

    /// Does one call's work within the limits on time and memory, with as much stack as the command line has.
    pub(super) fn run<T>(&self, stop: &Stop, work: impl FnOnce(&Stop) -> T) -> T {
        let (time_limit, memory) = (self.time_limit, Memory::new(self.memory_limit));
        let work = |stop: &Stop| stacker::grow(deadline::STACK_BYTES, || work(stop));
        if time_limit.is_none() && !memory.is_limited() {
            return work(stop);
        }
        deadline::until(time_limit, || memory.exhausted().is_some(), stop, work)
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
