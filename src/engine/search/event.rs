//! What algorithms report as they go, and who hears it.

use crate::base::diagnostic::Failure;
use crate::sat::{Assignment, Cost, Lit, Soft};

/// A step of an algorithm. Outside branch and bound, a literal in one stands for the soft constraint that is violated
/// when it is true. What a step claims holds in the solutions that keep all that was hardened or shared before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// From now on, the `softs` soft constraints of at least this weight take part.
    Stratum { weight: Cost, softs: usize },
    /// These cannot all be kept within the caps. If there are none, the cheapest has `weight` left.
    Core { lits: Vec<Lit>, caps: Vec<Cap>, weight: Cost },
    /// At most one of these can be kept, and the cheapest has `weight` left.
    Exclusive { lits: Vec<Lit>, weight: Cost },
    /// `weight` is taken off each of these, which leaves them so.
    Split { weight: Cost, left: Vec<Soft> },
    /// New soft constraints of this weight. Exactly one of their blocking variables is true.
    Blocked { copies: Vec<BlockedCopy>, weight: Cost },
    /// Of each pair of blocking variables, at most one may be true.
    Symmetry { pairs: Vec<[Lit; 2]> },
    /// A new soft constraint: at most `most` of `lits` are violated.
    Counter { soft: Soft, lits: Vec<Lit>, most: usize },
    /// A new soft constraint: `first` is kept, or all of `later` are.
    Resolvent { soft: Soft, first: Lit, later: Vec<Lit> },
    /// The next calls may violate these.
    Relaxed { lits: Vec<Lit> },
    /// The next call holds each cover to a cap.
    Try { caps: Vec<Cap> },
    /// These, or all if `None`, cost more than `refuted`. No sum of their weights lies between that and `least`.
    Exceeds { lits: Option<Vec<Lit>>, refuted: Cost, least: Cost, ground: &'static str },
    /// These together cost at least `bound`. They are now held to it, or else to trials up to `upper`.
    Cover { lits: Vec<Lit>, bound: Cost, upper: Option<Cost> },
    /// These meet all the `cores` so far.
    HittingSet { lits: Vec<Lit>, weight: Cost, cores: usize, is_cheapest: bool },
    /// To violate one of these, or to exceed a cap, would take the cost from `lower` to `upper` or beyond.
    Hardened { lits: Vec<Lit>, caps: Vec<Cap>, lower: Cost, upper: Cost },
    /// Other workers have shown that these clauses hold in every optimal solution that is still wanted.
    Shared { clauses: Vec<Vec<Lit>> },
    /// No solution is cheaper than the upper bound, for this reason.
    Exhausted(&'static str),
    /// Branch and bound makes `lit` true at this depth.
    Branch { depth: usize, lit: Lit },
    /// It makes these true without branching.
    Forced { depth: usize, lits: Vec<Lit>, rule: Rule },
    /// What it has just made true leaves these soft clauses false, so their weights are paid.
    Falsified { depth: usize, clauses: Vec<Vec<Lit>>, weight: Cost },
    /// These soft clauses cannot all hold here, and each has `weight` to spare. With a `replacement`, that much is paid
    /// for good, and passes from them to its clauses.
    Conflict { depth: usize, clauses: Vec<Vec<Lit>>, weight: Cost, replacement: Option<Vec<Vec<Lit>>> },
    /// Everything below the node costs what is `paid`, and at least what its other conflicts add.
    Estimate { depth: usize, paid: Cost, conflicts: Cost },
    /// It gives up a node, below which everything costs at least `bound` or breaks a hard clause.
    Prune { depth: usize, bound: Cost, is_infeasible: bool },
    /// Any other step, in words.
    Note(String),
}

/// These soft constraints together cost at most `bound`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cap {
    pub(crate) lits: Vec<Lit>,
    pub(crate) bound: Cost,
}

impl Cap {
    pub(crate) fn on(softs: &[Soft], bound: Cost) -> Self {
        Self { lits: super::softs::lits_of(softs), bound }
    }
}

/// `copy` is kept when `original` is, or when `blocker` is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockedCopy {
    pub(crate) original: Lit,
    pub(crate) blocker: Lit,
    pub(crate) copy: Lit,
}

/// Why branch and bound need not try a literal's negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// That would break a hard clause.
    Hard,
    /// That would reach the upper bound.
    Dear,
    /// That would lose at least as much as it could gain.
    Dominant,
}

/// Called from any of the engine's threads.
pub(crate) trait Listener<S = Assignment>: Sync {
    /// Checks a solution that is said to cost `cost`, and gives what it really costs. That may
    /// be less, because a soft literal can be true although its constraint holds.
    fn solution(&self, _solution: &S, cost: Cost) -> Result<Cost, Failure> {
        Ok(cost)
    }

    /// No solution costs less than `bound`.
    fn lower_bound(&self, _bound: Cost) {}

    fn wants_events(&self) -> bool {
        false
    }

    fn event(&self, _event: Event) {}
}

/// Hears nothing.
impl<S> Listener<S> for () {}
