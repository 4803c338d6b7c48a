//! What algorithms report as they go, and who hears it.

use crate::diagnostic::Failure;
use crate::sat::{Assignment, Cost, Lit};

/// A step of an algorithm. A literal in one stands for the soft constraint that is violated when it is true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// From now on, the `softs` soft constraints of at least this weight take part.
    Stratum { weight: Cost, softs: usize },
    /// These cannot all be kept, and the cheapest costs `weight`.
    Core { lits: Vec<Lit>, weight: Cost },
    /// These together cost at least `bound`, and are now held to it.
    Cover { lits: Vec<Lit>, bound: Cost },
    /// No optimal solution violates these.
    Hardened { lits: Vec<Lit> },
    /// Branch and bound makes `lit` true at this depth.
    Branch { depth: usize, lit: Lit },
    /// Branch and bound gives up a node, below which everything costs at least `bound`.
    Prune { depth: usize, bound: Cost },
    /// Later events may use a literal of the algorithm's own, which goes by this name.
    Name { lit: Lit, name: String },
    /// Any other step, in words.
    Note(String),
}

/// Called from any of the engine's threads.
pub(crate) trait Listener: Sync {
    /// Checks an assignment that satisfies the formula at `cost`, and gives what it really costs. That may
    /// be less, because a soft literal can be true although its constraint holds.
    fn solution(&self, _assignment: &Assignment, cost: Cost) -> Result<Cost, Failure> {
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
impl Listener for () {}
