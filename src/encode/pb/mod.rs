//! Weighted sums. The terms are groups, so an integer or a choice enters as one term with several values, as in
//! the PB(AMO) encodings of Bofill, Coll, Suy and Villaret.

pub(super) mod adders;
pub(super) mod bdd;
pub(super) mod direct;
pub(super) mod generalised_totalizer;
pub(super) mod local_watchdog;
pub(super) mod modulo_totalizer;
pub(super) mod power_of_two_bdd;
pub(super) mod sorters;
pub(super) mod watchdog;

use super::sum::Sum;
use crate::sat::Sink;

/// An encoding is planned first, so that its size is known before it makes a variable or a clause.
pub(super) trait PseudoBoolean {
    /// May give up with `None` as soon as the plan is seen to go past `cap` clauses.
    fn plan(sum: &Sum, cap: u64) -> Option<Self>
    where
        Self: Sized;

    /// About how many clauses [`PseudoBoolean::emit`] makes.
    fn clauses(&self) -> u64;

    /// Encodes the sum that was planned for.
    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum);

    /// The plan, if it has at most `cap` clauses.
    fn within(sum: &Sum, cap: u64) -> Option<Self>
    where
        Self: Sized,
    {
        Self::plan(sum, cap).filter(|plan| plan.clauses() <= cap)
    }
}
