//! A set of relaxed soft constraints whose cost is bounded as a whole. Sets grow by merging.

use super::workspace::Workspace;
use crate::base::numbers::gcd;
use crate::encode::{BoundedSum, Totalizer};
use crate::engine::maxsat::subset_sum::least_sum_above;
use crate::engine::search::softs::{common_weight, cost_of, lits_of};
use crate::engine::search::{Event, Halt, Search};
use crate::sat::{Assignment, Cost, Lit, Soft};

/// A totalizer has about so many clauses for each input and unit of its bound. Past this it is not used.
const LARGEST_TOTALIZER: usize = 3_000_000;

pub(super) struct Relaxed {
    pub(super) softs: Vec<Soft>,
    /// Serves equal weights, and keeps its clauses when sets merge.
    totalizer: Totalizer,
    /// Serves the other cases, until the set grows. With it, the number of clauses that it has made.
    weighted: Option<(BoundedSum, usize)>,
}

impl Relaxed {
    pub(super) fn new(softs: Vec<Soft>) -> Self {
        Self { totalizer: Totalizer::new(&lits_of(&softs)), softs, weighted: None }
    }

    pub(super) fn merge(&mut self, mut other: Self, workspace: &mut Workspace) {
        for (_, clauses) in [self.weighted.take(), other.weighted.take()].into_iter().flatten() {
            workspace.garbage += clauses;
        }
        self.softs.extend(other.softs);
        self.totalizer.merge(other.totalizer);
    }

    /// For after the workspace has been renewed.
    pub(super) fn forget_clauses(&mut self) {
        *self = Self::new(std::mem::take(&mut self.softs));
    }

    /// The assumption that the set costs at most `bound`. Only one may be assumed at a time.
    pub(super) fn at_most(
        &mut self,
        bound: Cost,
        workspace: &mut Workspace,
        search: &mut Search,
    ) -> Result<Lit, Halt> {
        let inputs = self.totalizer.len();
        let count = common_weight(&self.softs).map(|weight| (bound / weight).min(inputs as Cost) as usize);
        let assumption = match count.filter(|&count| inputs * count.min(inputs - count) <= LARGEST_TOTALIZER)
        {
            Some(count) => !self.totalizer.exceeds(&mut workspace.sink(search), count),
            None => {
                let (sum, clauses) =
                    self.weighted.get_or_insert_with(|| (BoundedSum::from_softs(&self.softs), 0));
                let before = workspace.clauses();
                let assumption = sum.tightest(&mut workspace.sink(search), bound);
                *clauses += workspace.clauses() - before;
                assumption
            }
        };
        search.tick(10 * inputs as u64).map(|()| assumption)
    }

    pub(super) fn cost(&self, assignment: &Assignment) -> Cost {
        cost_of(&self.softs, assignment)
    }
}

/// What the soft constraints cost at least, once they are known to cost more than `refuted`.
pub(super) fn next_cost(softs: &[Soft], refuted: Cost) -> Cost {
    let unit = softs.iter().map(|soft| soft.weight).fold(0, gcd).max(1);
    let refuted = refuted.div_euclid(unit);
    let weights = softs.iter().map(|soft| soft.weight / unit);
    let uneven = weights.clone().any(|weight| weight > 1);
    unit * uneven.then(|| least_sum_above(weights, refuted)).flatten().unwrap_or(refuted + 1)
}

/// Reports that the SAT solver has refuted `bound` for these soft constraints, and gives what they cost at least.
pub(super) fn refuted(softs: &[Soft], are_all: bool, bound: Cost, search: &Search) -> Cost {
    let least = next_cost(softs, bound);
    search.event(|| Event::Exceeds {
        lits: (!are_all).then(|| lits_of(softs)),
        refuted: bound,
        least,
        ground: "the SAT solver",
    });
    least
}

/// The assumptions that keep these soft constraints, and then the bounds.
pub(super) fn keeping(softs: &[Soft], bounds: &[Lit]) -> Vec<Lit> {
    softs.iter().map(|soft| !soft.lit).chain(bounds.iter().copied()).collect()
}
