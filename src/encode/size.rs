//! Measuring an encoding without keeping its clauses.

use crate::base::ids::Id;
use crate::sat::{Lit, Sink, Var};

/// A sink for dry runs. Its literals stand for nothing.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) clauses: u64,
}

impl Sink for Tally {
    fn fresh(&mut self) -> Lit {
        Var::new(1).positive()
    }

    fn add(&mut self, _clause: &[Lit]) {
        self.clauses += 1;
    }
}

/// How many large records (diagram nodes, partial sums) a plan for at most `cap` clauses may hold. One costs
/// far more time and memory than a clause, and a refusal has to come quickly.
pub(super) fn record_limit(cap: u64) -> u64 {
    cap.min(1_000_000).max(cap / 32)
}

/// How many bits it takes to number `count` things.
pub(super) fn bits_to_number(count: usize) -> u64 {
    u64::from(count.next_power_of_two().ilog2())
}
