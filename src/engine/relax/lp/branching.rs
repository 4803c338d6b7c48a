//! Choosing the column to branch on: by how much branching on each has raised the bound before, and by trying
//! where that is not known yet. See Achterberg, Koch and Martin, "Branching Rules Revisited".

use super::Guidance;
use super::simplex::{ColumnId, Ending};
use crate::base::ids::IdVec;
use crate::engine::search::{Halt, Search};
use crate::sat::Lit;

const INTEGRAL: f64 = 1e-5;
/// A column's history is trusted once each direction has been seen this often.
const RELIABLE: f64 = 2.0;
const MOST_TRIALS: usize = 8;
const TRIAL_PIVOTS: usize = 30;

/// The rise of the bound for each unit that a column was pushed, downward and upward: a total and a count.
#[derive(Default)]
pub(super) struct History {
    columns: IdVec<ColumnId, [(f64, f64); 2]>,
    overall: [(f64, f64); 2],
    /// The branch whose outcome is awaited: its column, direction and distance, and the bound before it.
    pending: Option<(ColumnId, bool, f64, f64)>,
}

impl History {
    pub(super) fn new(columns: usize) -> Self {
        Self { columns: IdVec::filled([(0.0, 0.0); 2], columns), ..Self::default() }
    }

    fn note(&mut self, column: ColumnId, up: bool, distance: f64, gain: f64) {
        for (total, count) in [&mut self.columns[column][usize::from(up)], &mut self.overall[usize::from(up)]]
        {
            *total += gain.max(0.0) / distance;
            *count += 1.0;
        }
    }

    /// Records the bound that the last branch led to, if the search is still there.
    pub(super) fn settle(&mut self, objective: Option<f64>) {
        if let (Some((column, up, distance, before)), Some(objective)) = (self.pending.take(), objective) {
            self.note(column, up, distance, objective - before);
        }
    }

    fn score(&self, column: ColumnId, fraction: f64) -> f64 {
        let expected = |up: usize, distance: f64| {
            let (total, count) =
                Some(self.columns[column][up]).filter(|seen| seen.1 > 0.0).unwrap_or(self.overall[up]);
            (distance * (total + 1e-6) / count.max(1.0)).max(1e-9)
        };
        expected(0, fraction) * expected(1, 1.0 - fraction)
    }
}

impl Guidance<'_> {
    /// The literal to decide, or `None` if the relaxation's solution is integral.
    pub(super) fn branch(&mut self, cutoff: f64, search: &mut Search) -> Result<Option<Lit>, Halt> {
        let mut candidates = Vec::new();
        for (column, quantity) in self.simplex.basis.columns.entries() {
            let fraction = quantity.value - quantity.value.floor();
            if (INTEGRAL..1.0 - INTEGRAL).contains(&fraction)
                && quantity.lower < quantity.value
                && quantity.value < quantity.upper
            {
                candidates.push((self.history.score(column, fraction), column, fraction));
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_unreliable =
            |column: ColumnId| self.history.columns[column].iter().any(|seen| seen.1 < RELIABLE);
        let unreliable: Vec<usize> =
            (0..candidates.len()).filter(|&at| is_unreliable(candidates[at].1)).take(MOST_TRIALS).collect();
        for at in unreliable {
            if !self.has_dived || 2 * self.trial_work > search.spent() {
                break;
            }
            let (_, column, fraction) = candidates[at];
            self.try_both_ways(column, fraction, cutoff, search)?;
            candidates[at].0 = self.history.score(column, fraction);
        }
        let Some(&(_, column, fraction)) = candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(None);
        };
        let floor = self.simplex.basis.columns[column].value.floor() as i64;
        let up = fraction > 0.4;
        self.history.pending =
            Some((column, up, if up { 1.0 - fraction } else { fraction }, self.simplex.basis.objective));
        Ok(Some(self.ranges().bound_lit(column, up, floor + i64::from(up))))
    }

    fn try_both_ways(
        &mut self,
        column: ColumnId,
        fraction: f64,
        cutoff: f64,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let saved = self.simplex.basis.clone();
        let quantity = saved.columns[column];
        for (up, distance) in [(false, fraction), (true, 1.0 - fraction)] {
            let (lower, upper) = if up {
                (quantity.value.ceil(), quantity.upper)
            } else {
                (quantity.lower, quantity.value.floor())
            };
            self.simplex.confine_basic(column, lower, upper);
            let reached = match self.simplex.solve(cutoff, TRIAL_PIVOTS) {
                Ending::Infeasible(_) => cutoff,
                _ => self.simplex.basis.objective.min(cutoff),
            };
            self.history.note(column, up, distance, reached - saved.objective);
            self.simplex.basis.clone_from(&saved);
        }
        let work = std::mem::take(&mut self.simplex.work)
            + (saved.tight.len().pow(2) + 10 * (saved.columns.len() + saved.lines.len())) as u64;
        self.trial_work += work;
        search.tick(work)
    }
}
