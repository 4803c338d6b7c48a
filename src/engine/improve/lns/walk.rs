//! A solution that is being improved, with a solver that admits nothing worse.

use std::sync::Arc;

use crate::engine::cdcl::{Cdcl, RowId};
use crate::sat::{Assignment, Cost, Formula, Lit, Row, Sink};

/// A walk's pace is not judged by fewer moves than these. After 30, one on frequencies still looks hopeless.
const TRIAL_MOVES: usize = 150;

pub(super) struct Walk {
    pub(super) current: Arc<Assignment>,
    pub(super) cost: Cost,
    pub(super) solver: Cdcl,
    /// Assumed, it asks for a cheaper solution, and not only an equal one.
    pub(super) improves: Lit,
    /// The objective's rows: the one that always holds, and the one under `improves`.
    rows: [RowId; 2],
    /// Its cost before each move, for as long as it is on its own.
    history: Option<Vec<Cost>>,
}

impl Walk {
    pub(super) fn new(mut solver: Cdcl, current: Arc<Assignment>, cost: Cost, formula: &Formula) -> Self {
        let improves = solver.fresh();
        let row = |guard| Row { guard, terms: formula.objective.terms.clone(), bound: Cost::MAX };
        let rows = [Lit::TRUE, improves].map(|guard| solver.add_row(&row(guard), &formula.chains));
        Self { current, cost, solver, improves, rows, history: None }
    }

    pub(super) fn on_its_own(self) -> Self {
        Self { history: Some(Vec::new()), ..self }
    }

    pub(super) fn begin_move(&mut self) {
        self.solver.tighten(self.rows[0], self.cost);
        self.solver.tighten(self.rows[1], self.cost - 1);
        self.history.iter_mut().for_each(|history| history.push(self.cost));
    }

    /// Whether it would get below `upper` by gaining once more what the later half of its moves has.
    pub(super) fn may_overtake(&self, upper: Cost) -> bool {
        let is_quick = |history: &Vec<Cost>| history[history.len() / 2] - self.cost > self.cost - upper;
        self.history.as_ref().is_some_and(|history| history.len() < TRIAL_MOVES || is_quick(history))
    }

    pub(super) fn go_over_to(&mut self, best: Arc<Assignment>, cost: Cost) {
        (self.current, self.cost, self.history) = (best, cost, None);
    }
}
