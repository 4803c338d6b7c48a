//! What several searches of one problem know together.

use super::Content;
use crate::model::Values;
use crate::sat::Cost;
use crate::solve::{self, Bound, Outcome, Solution, Status, Target};

impl Outcome {
    /// A solution that meets the bound on the cost is optimal, since that bound comes after all objectives.
    pub(crate) fn close_gap(&mut self) {
        let met = self.best.as_ref().map(|best| Bound { target: Target::Cost, value: best.cost() });
        if met.is_some() && met == self.bound {
            self.status = Status::Optimal;
        }
    }

    pub(crate) fn is_proven(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Unsatisfiable)
    }
}

impl Content {
    /// The better solution and the better bound, with the effort of both.
    ///
    /// A bound presumes that the earlier objectives are optimal. They are in the solution that came with it, and
    /// so in any better one.
    pub(crate) fn merged(&self, first: &Outcome, second: &Outcome) -> Outcome {
        let standing = |outcome: &&Outcome| {
            (!outcome.is_proven(), outcome.best.is_none(), outcome.best.as_ref().map(|best| self.rank(best)))
        };
        let mut merged = std::cmp::min_by_key(first, second, standing).clone();
        if !merged.is_proven() {
            merged.bound =
                first.bound.into_iter().chain(second.bound).max_by_key(|&bound| self.strength(bound));
            merged.close_gap();
            merged.complete = merged.is_proven();
        }
        merged.statistics = first.statistics.clone();
        merged.statistics.absorb(second.statistics.clone());
        merged
    }

    fn rank(&self, solution: &Solution) -> Vec<Cost> {
        match (self.model(), solution) {
            (Some(model), Solution::Model { values, evaluation }) => solve::rank(model, values, evaluation),
            _ => vec![solution.cost()],
        }
    }

    /// A bound on a later target says more than any on an earlier one.
    fn strength(&self, Bound { target, value }: Bound) -> (usize, Cost) {
        match (target, self.model()) {
            (Target::Objective(index), Some(model)) => (index, target.sign(model) * value),
            _ => (usize::MAX, value),
        }
    }

    /// The start of a search that goes on from `solution`. `None` if that lies outside the ranges that were assumed.
    pub(crate) fn start_from(&self, solution: &Solution) -> Option<Values> {
        let values = self.values(solution);
        self.checked(values.clone()).map(|_| values)
    }
}
