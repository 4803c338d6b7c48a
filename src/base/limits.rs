//! The sizes past which an input is refused, and the flags that raise them.

use crate::base::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// Levels of brackets, blocks and prefix operators.
    Nesting,
    /// Loop iterations and list items made while unrolling.
    Unrolled,
    /// Cells of one array.
    Array,
    /// Values of one domain that must be listed one by one.
    Domain,
    /// Boolean variables of a formula, and so the largest index in a file.
    Variables,
    Clauses,
    /// Bytes of one input once decompressed.
    InputBytes,
}

impl Limit {
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Nesting => "--max-nesting",
            Self::Unrolled => "--max-unrolled",
            Self::Array => "--max-array",
            Self::Domain => "--max-domain",
            Self::Variables => "--max-variables",
            Self::Clauses => "--max-clauses",
            Self::InputBytes => "--max-input-bytes",
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Nesting => "levels of nesting",
            Self::Unrolled => "unrolled steps",
            Self::Array => "array cells",
            Self::Domain => "listed domain values",
            Self::Variables => "Boolean variables",
            Self::Clauses => "clauses",
            Self::InputBytes => "bytes of input",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Limits([u64; 7]);

impl Default for Limits {
    fn default() -> Self {
        let mut limits = Self([0; 7]);
        limits.set(Limit::Nesting, 500);
        limits.set(Limit::Unrolled, 100_000_000);
        limits.set(Limit::Array, 5_000_000);
        limits.set(Limit::Domain, 1_000_000);
        limits.set(Limit::Variables, 20_000_000);
        limits.set(Limit::Clauses, 50_000_000);
        limits.set(Limit::InputBytes, 1_000_000_000);
        limits
    }
}

impl Limits {
    pub(crate) fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    pub(crate) fn set(&mut self, limit: Limit, value: u64) {
        // Ids and spans are 32 bits wide, and a literal needs one bit for its sign.
        let ceiling = match limit {
            Limit::Variables | Limit::Array | Limit::Domain => 1 << 30,
            Limit::InputBytes => u64::from(u32::MAX),
            Limit::Nesting | Limit::Unrolled | Limit::Clauses => u64::MAX,
        };
        self.0[limit as usize] = value.min(ceiling);
    }

    /// The refusal of `what`, such as "this loop". The caller adds the place.
    pub(crate) fn refusal(&self, limit: Limit, what: &str) -> Diagnostic {
        Diagnostic::error(format!("{what} goes past the limit of {} {}", self.get(limit), limit.unit()))
            .help(format!("`{} N` raises the limit", limit.flag()))
    }

    pub(crate) fn check(&self, limit: Limit, amount: u128, what: &str) -> Result<(), Diagnostic> {
        if amount > u128::from(self.get(limit)) { Err(self.refusal(limit, what)) } else { Ok(()) }
    }
}
