//! The groups of flags that several commands share, and the settings that they stand for.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::TypedValueParser;
use clap::{Args, ValueHint, value_parser};

use super::values::{self, one_of};
use crate::base::limits::{Limit, Limits};
use crate::encode::{AmoEncoding, CardEncoding, Encodings, PbEncoding};
use crate::engine::search::{Algorithm, CoverOptimisation};
use crate::flatzinc;
use crate::load::{self, Format, Reading};
use crate::solve::{IntEncoding, Settings};

#[derive(Args, Clone)]
pub(super) struct ProblemFlags {
    /// A .wsy, .fzn, .fzn.json, .wcnf, .cnf, .opb or .wbo file, also as .gz, .xz or .zst; - is standard input
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub(super) input: Option<PathBuf>,
    /// Data for a model: .csv, .tsv, .xlsx, .xls, .ods, .json or .dzn; NAME=FILE says which data a file is
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) data: Vec<PathBuf>,
    /// A data value, which overrides the files: -D n=8, -D 'w=[3,1,2]'
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = values::definition)]
    #[arg(help_heading = "Input")]
    pub(super) definitions: Vec<String>,
    /// A further hard constraint: --require 'shift["Dev", 9] = Off'
    #[arg(long = "require", value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Input")]
    pub(super) required: Vec<String>,
    /// The kind of INPUT, if its ending and its content do not tell
    #[arg(long, value_name = "KIND", ignore_case = true, help_heading = "Input")]
    #[arg(value_parser = one_of(Format::ENDINGS, |(ending, _)| ending).map(|(_, format)| format))]
    pub(super) from: Option<Format>,
    /// Take the clauses of a .cnf file as hard: SAT instead of MaxSAT
    #[arg(long, help_heading = "Input")]
    pub(super) hard: bool,
    /// Search -N..N first for a FlatZinc integer whose bounds cannot be inferred
    #[arg(long, value_name = "N", default_value_t = flatzinc::DEFAULT_RANGE, help_heading = "Input")]
    #[arg(value_parser = value_parser!(i64).range(1..=1 << 62))]
    int_range: i64,
}

impl ProblemFlags {
    /// The problem, then its data, as they were typed. As in MiniZinc, data may be named before its model.
    pub(super) fn words(&self) -> Vec<&PathBuf> {
        let mut words: Vec<_> = self.input.iter().chain(&self.data).collect();
        if let Some(model) = words.iter().position(|word| load::ending(&word.to_string_lossy()) == "wsy")
            && load::is_data(&words[0].to_string_lossy())
        {
            words[..=model].rotate_right(1);
        }
        words
    }

    /// The same without the `NAME=` before a file.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.words().into_iter().map(|word| named_file(word).1.to_owned()).collect()
    }

    pub(super) fn reading(&self) -> Reading {
        let flatzinc = flatzinc::Options { default_range: self.int_range };
        Reading { hard: self.hard, flatzinc, required: self.required.clone(), again: None }
    }
}

/// Splits `staff=people.csv`, unless there is a file of that very name.
pub(super) fn named_file(word: &Path) -> (Option<&str>, &Path) {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let is_file = |file: &str| file == "-" || load::is_data(file) || Path::new(file).exists();
    match word.to_str().and_then(|word| word.split_once('=')) {
        Some((name, file)) if is_name(name) && is_file(file) && !word.exists() => {
            (Some(name), Path::new(file))
        }
        _ => (None, word),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Planning again")]
pub(super) struct ReplanningFlags {
    /// Change as few cells of the solution in FILE as possible, and optimise after that
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) near: Option<PathBuf>,
    /// Hold a variable or a slice at its old values: --keep 'shift[_, 1..7]'
    #[arg(long, value_name = "CELLS", requires = "near")]
    pub(super) keep: Vec<String>,
    /// Let each change cost W, in place of putting the changes first
    #[arg(long, value_name = "W", requires = "near", value_parser = value_parser!(i64).range(0..))]
    pub(super) change_weight: Option<i64>,
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub(super) struct RunFlags {
    /// Stop after this long, reading included: 10s, 2m, 500ms; a bare number is milliseconds
    #[arg(short, long, value_name = "TIME", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// Stop when the process holds this much memory: 500M, 2G
    #[arg(long, value_name = "SIZE", value_parser = values::memory)]
    pub(super) memory_limit: Option<u64>,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

impl RunFlags {
    /// As in MiniZinc, 0 is no limit.
    pub(super) fn time_limit(&self) -> Option<Duration> {
        self.time_limit.filter(|limit| !limit.is_zero())
    }

    /// `default`, unless a limit was given.
    pub(super) fn time_limit_or(&self, default: Duration) -> Option<Duration> {
        if self.time_limit.is_some() { self.time_limit() } else { Some(default) }
    }

    /// The default settings, under the limits on size.
    pub(super) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.engine.limits = self.limits.limits();
        settings
    }
}

fn default(limit: Limit) -> u64 {
    Limits::default().get(limit)
}

#[derive(Args)]
#[command(next_help_heading = "Expert: limits on size")]
pub(super) struct LimitFlags {
    /// Levels of brackets, blocks and prefix operators
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Nesting))]
    max_nesting: u64,
    /// Loop iterations and list items
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Unrolled))]
    max_unrolled: u64,
    /// Cells of one array
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Array))]
    max_array: u64,
    /// Values of a domain that must be listed one by one
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Domain))]
    max_domain: u64,
    /// Boolean variables, and so the largest index in a file
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Variables))]
    max_variables: u64,
    /// Clauses
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::Clauses))]
    max_clauses: u64,
    /// Bytes of one input, once unpacked
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = default(Limit::InputBytes))]
    max_input_bytes: u64,
}

impl LimitFlags {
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
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub(super) struct ThreadFlags {
    /// Use at most N threads; with 1, a run repeats exactly [default: the cores, at most 8; FlatZinc: 1]
    #[arg(short = 'p', long, alias = "parallel", value_name = "N", value_parser = value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// The seed of all random choices
    #[arg(short = 'r', long, alias = "random-seed", value_name = "N", default_value_t = 0)]
    #[arg(value_parser = values::seed, allow_negative_numbers = true)]
    seed: u64,
}

impl ThreadFlags {
    /// Without `-p`, a run takes one thread if `modest`, and otherwise the machine's cores.
    pub(super) fn apply(&self, settings: &mut Settings, modest: bool) {
        const MOST_BY_DEFAULT: usize = 8;
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get).min(MOST_BY_DEFAULT);
        settings.engine.threads = self.threads.map_or_else(|| if modest { 1 } else { cores() }, usize::from);
        settings.engine.seed = self.seed;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Expert: algorithm")]
pub(super) struct EngineFlags {
    /// The MaxSAT algorithm; auto runs OLL and WPM2 with helpers
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    /// Take all weights at once, not the heaviest first
    #[arg(long)]
    no_stratify: bool,
    /// Never turn a soft constraint into a hard one
    #[arg(long)]
    no_harden: bool,
    /// How WPM2 finds the new bound of a cover
    #[arg(long, value_name = "HOW", default_value = CoverOptimisation::default().name(), ignore_case = true)]
    #[arg(value_parser = one_of(CoverOptimisation::ALL, CoverOptimisation::name))]
    cover_opt: CoverOptimisation,
}

impl EngineFlags {
    pub(super) fn apply(&self, settings: &mut Settings) {
        let engine = &mut settings.engine;
        (engine.algorithm, engine.cover_optimisation) = (self.algorithm, self.cover_opt);
        (engine.stratify, engine.harden) = (!self.no_stratify, !self.no_harden);
    }
}

#[derive(Args)]
#[command(next_help_heading = "Expert: encodings")]
pub(super) struct EncodingFlags {
    /// For integer variables
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = one_of(IntEncoding::ALL, IntEncoding::name))]
    int_encoding: IntEncoding,
    /// For "at most one of these"
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = one_of(AmoEncoding::ALL, AmoEncoding::name))]
    amo_encoding: AmoEncoding,
    /// For "at most k of these"
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = one_of(CardEncoding::ALL, CardEncoding::name))]
    card_encoding: CardEncoding,
    /// For weighted sums
    #[arg(long, value_name = "NAME", default_value = "auto", ignore_case = true)]
    #[arg(value_parser = one_of(PbEncoding::ALL, PbEncoding::name))]
    pb_encoding: PbEncoding,
}

impl EncodingFlags {
    pub(super) fn apply(&self, settings: &mut Settings) {
        settings.integers = self.int_encoding;
        settings.engine.encodings =
            Encodings { amo: self.amo_encoding, cardinality: self.card_encoding, pb: self.pb_encoding };
    }
}
