//! Variables by activity, the most active first.

use crate::base::ids::IdVec;
use crate::sat::Var;

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Heap {
    activities: IdVec<Var, f64>,
    places: IdVec<Var, u32>,
    entries: Vec<Var>,
}

impl Heap {
    pub(super) fn grow(&mut self, vars: usize) {
        self.activities.resize(vars, 0.0);
        self.places.resize(vars, ABSENT);
    }

    /// Raises the activity, and gives the result. A variable enters the heap when it first has any.
    pub(super) fn raise(&mut self, var: Var, amount: f64) -> f64 {
        if self.activities[var] == 0.0 {
            self.offer(var);
        }
        self.activities[var] += amount;
        if self.places[var] != ABSENT {
            self.sift_up(self.places[var] as usize, var);
        }
        self.activities[var]
    }

    /// It is skipped from now on, until it is raised again.
    pub(super) fn forget(&mut self, var: Var) {
        self.activities[var] = 0.0;
    }

    pub(super) fn is_forgotten(&self, var: Var) -> bool {
        self.activities[var] == 0.0
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.activities.iter_mut().for_each(|activity| *activity *= factor);
    }

    #[inline]
    pub(super) fn offer(&mut self, var: Var) {
        if self.places[var] == ABSENT {
            self.entries.push(var);
            self.sift_up(self.entries.len() - 1, var);
        }
    }

    pub(super) fn pop(&mut self) -> Option<Var> {
        let top = *self.entries.first()?;
        let last = self.entries.pop()?;
        self.places[top] = ABSENT;
        if last != top {
            self.sift_down(last);
        }
        Some(top)
    }

    fn put(&mut self, at: usize, var: Var) {
        self.entries[at] = var;
        self.places[var] = at as u32;
    }

    fn sift_up(&mut self, mut at: usize, var: Var) {
        while at > 0 && self.activities[self.entries[(at - 1) / 2]] < self.activities[var] {
            self.put(at, self.entries[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.put(at, var);
    }

    fn sift_down(&mut self, var: Var) {
        let mut at = 0;
        while let Some(&left) = self.entries.get(2 * at + 1) {
            let right =
                self.entries.get(2 * at + 2).filter(|&&right| self.activities[right] > self.activities[left]);
            let (child, place) = right.map_or((left, 2 * at + 1), |&right| (right, 2 * at + 2));
            if self.activities[child] <= self.activities[var] {
                break;
            }
            self.put(at, child);
            at = place;
        }
        self.put(at, var);
    }
}
