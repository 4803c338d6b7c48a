//! The encodings that can be asked for by name.

use crate::base::named::named;

named! {
    /// For "at most one of these literals".
    AmoEncoding {
        #[default]
        Auto = "auto",
        Pairwise = "pairwise",
        Sequential = "sequential",
        Bitwise = "bitwise",
        Product = "product",
    }
}

named! {
    /// For "at most k of these literals".
    CardEncoding {
        #[default]
        Auto = "auto",
        SequentialCounter = "sequential-counter",
        ParallelCounter = "parallel-counter",
        Totalizer = "totalizer",
        ModuloTotalizer = "modulo-totalizer",
        Bdd = "bdd",
        SortingNetwork = "sorting-network",
        CardinalityNetwork = "cardinality-network",
        PairwiseNetwork = "pairwise-network",
    }
}

named! {
    /// For every other sum.
    PbEncoding {
        #[default]
        Auto = "auto",
        Bdd = "bdd",
        PowerOfTwoBdd = "power-of-two-bdd",
        Adders = "adders",
        Sorters = "sorters",
        GlobalWatchdog = "global-watchdog",
        LocalWatchdog = "local-watchdog",
        GeneralisedTotalizer = "generalised-totalizer",
        ModuloTotalizer = "modulo-totalizer",
    }
}

/// The encoding to use for each kind of constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Encodings {
    pub(crate) amo: AmoEncoding,
    pub(crate) cardinality: CardEncoding,
    pub(crate) pb: PbEncoding,
}
