//! Every option of the engine.

use crate::base::limits::Limits;
use crate::base::named::named;
use crate::encode::Encodings;

named! {
    Algorithm {
        #[default]
        Auto = "auto",
        Linear = "linear",
        LinearUnsat = "linear-unsat",
        Binary = "binary",
        Progression = "progression",
        FuMalik = "fu-malik",
        Wpm1 = "wpm1",
        Msu3 = "msu3",
        Pm2 = "pm2",
        Wpm2 = "wpm2",
        Bc = "bc",
        Bcd = "bcd",
        PrgBc = "prg-bc",
        PrgBcd = "prg-bcd",
        Oll = "oll",
        Pmres = "pmres",
        HittingSet = "hitting-set",
        BranchAndBound = "branch-and-bound",
        Pwbo = "pwbo",
    }
}

named! {
    /// How WPM2 finds the new bound of a cover.
    CoverOptimisation {
        /// From the at-least constraints alone.
        None = "none",
        /// With the hard clauses, from below.
        Lower = "lower",
        /// With the hard clauses, by bisection.
        Binary = "binary",
        /// With the hard clauses, from above.
        #[default]
        Upper = "upper",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) algorithm: Algorithm,
    /// How many workers may run at once. With 1, they take turns by work done and a run repeats exactly.
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) stratify: bool,
    pub(crate) harden: bool,
    pub(crate) cover_optimisation: CoverOptimisation,
    pub(crate) encodings: Encodings,
    pub(crate) limits: Limits,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            threads: 1,
            seed: 0,
            stratify: true,
            harden: true,
            cover_optimisation: CoverOptimisation::default(),
            encodings: Encodings::default(),
            limits: Limits::default(),
        }
    }
}
