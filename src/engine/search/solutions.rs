//! Handing solutions in, as assignments or as a model's values, and taking the best one in either form.

use std::sync::Arc;

use super::{Goal, Halt, Point, Search, Work};
use crate::sat::{Assignment, Cost, Formula};

/// The effort that a listener takes to check one solution.
pub(crate) fn checking_work(formula: &Formula) -> Work {
    (40 * formula.clauses.variables() + 5 * formula.clauses.literals()) as Work
}

impl Search<'_> {
    pub(crate) fn has_solution(&self) -> bool {
        let state = self.shared.board.state();
        // An assignment at the cutoff is only a place to start from, and has no values.
        state.point.is_some() || (state.assignment.is_some() && !self.shared.is_on_values())
    }

    /// The best assignment known. It may cost more by the formula than [`Search::upper`] says, see
    /// [`super::Listener::solution`], and there may be better values that [`Search::incumbent`] would bring in.
    pub(crate) fn best(&self) -> Option<Arc<Assignment>> {
        self.shared.board.state().assignment.clone().map(|best| best.0)
    }

    /// The model's values in the best solution.
    pub(crate) fn best_point(&self) -> Option<Arc<Point>> {
        self.shared.board.state().point.clone().map(|best| best.0)
    }

    /// The best assignment with its true cost. If better values have been found, it first makes one of those.
    pub(crate) fn incumbent(&mut self) -> Result<Option<(Arc<Assignment>, Cost)>, Halt> {
        let (shared, mut state) = (self.shared, self.shared.board.state());
        if let (Some(translation), Some((point, cost))) = (shared.translation, state.point.clone())
            && state.translated.replace(cost) != Some(cost)
        {
            drop(state);
            // The others' clauses rule out all that does not improve on these values.
            let sharing = std::mem::take(&mut self.sharing);
            let found = translation.assignment(&point, self);
            (self.sharing, state) = (sharing, shared.board.state());
            if let Some(found) = found?.filter(|_| state.assignment.as_ref().is_none_or(|best| cost < best.1))
            {
                state.assignment = Some((Arc::new(found), cost));
            }
        }
        Ok(state.assignment.clone().map(|(best, cost)| (best, cost - shared.offset)))
    }

    /// Records an assignment that satisfies the formula.
    pub(crate) fn offer(&mut self, assignment: &Assignment) -> Result<(), Halt> {
        debug_assert!(self.formula.is_satisfied_by(assignment));
        let (shared, cost) = (self.shared, self.formula.cost(assignment));
        if shared.job.cutoff.is_none_or(|cutoff| cost < cutoff) {
            // One that seems no better may yet be, by the listener's count, but that gets only a tenth of the effort.
            if cost >= self.upper() && 10 * self.checking > self.spent {
                return self.tick(5 * self.formula.objective.terms.len() as Work);
            }
            let work = checking_work(self.formula);
            self.checking += work;
            self.spent += work;
            self.post(
                Some(assignment),
                shared.translation.map(|translation| translation.point(assignment)),
                cost,
            )?;
        } else if shared.job.cutoff == Some(cost) {
            // No gain, but the helpers that start from a solution can start from this one.
            shared
                .board
                .state()
                .assignment
                .get_or_insert_with(|| (Arc::new(assignment.clone()), cost + shared.offset));
        }
        self.tick(5 * self.formula.objective.terms.len() as Work)
    }

    /// Records values that are a solution of the model, and cost at most so much.
    pub(crate) fn offer_point(&mut self, point: Point, cost: Cost) -> Result<(), Halt> {
        self.post(None, Some(point), cost)?;
        self.tick(0)
    }

    /// Has a solution checked, and puts it on the board at its true cost.
    fn post(
        &mut self,
        assignment: Option<&Assignment>,
        point: Option<Point>,
        cost: Cost,
    ) -> Result<(), Halt> {
        let shared = self.shared;
        let checked = match (shared.judge.zip(point.as_ref()), assignment) {
            (Some((judge, point)), _) => judge.solution(point, cost + shared.offset),
            (None, Some(assignment)) => shared.job.listener.solution(assignment, cost),
            (None, None) => return Ok(()),
        };
        let cost = checked.map_err(|failure| self.fail(failure))?;
        if shared.board.post_solution(assignment, point, cost) {
            self.contribution.solutions += 1;
            self.merit = 1.0;
        }
        if shared.job.goal == Goal::AnySolution {
            shared.board.close();
        }
        Ok(())
    }
}
