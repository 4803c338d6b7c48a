//! Making literals true, propagating, and undoing both.

use super::{Cdcl, Level, Placement, Reason};
use crate::sat::Lit;

impl Cdcl {
    /// Makes an open literal true, along with the weaker ones of its ladder.
    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert_eq!(self.value(lit), None);
        let placement =
            Placement { level: self.levels.len() as u32, position: self.trail.len() as u32, reason };
        self.trail.push(lit);
        let is_hooked = self.is_hooked[lit];
        if is_hooked && let Some((ladder, rung)) = self.ladders.place(lit) {
            return self.climb(ladder, rung, placement);
        }
        self.values[lit] = 1;
        self.values[!lit] = -1;
        self.placements[lit.var()] = placement;
        if is_hooked {
            self.rows.note_true(lit, &self.values);
            self.raise(lit);
        }
    }

    /// Makes those of `lits` true that are open, because of the given true literals.
    pub(crate) fn imply(&mut self, lits: &[Lit], because: Vec<Lit>) {
        let reason = Reason::Given(self.given.len() as u32);
        self.given.push(because);
        for &lit in lits {
            if self.value(lit).is_none() {
                self.assign(lit, reason);
            }
        }
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(Level {
            trail: self.trail.len(),
            given: self.given.len(),
            cursor: self.decisions.cursor,
        });
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        let Some(&Level { trail, given, cursor }) = self.levels.get(level) else { return };
        self.work += 8 * (self.trail.len() - trail) as u64;
        for position in (trail..self.trail.len()).rev() {
            let lit = self.trail[position];
            if self.is_hooked[lit] {
                if let Some((ladder, _)) = self.ladders.place(lit) {
                    self.descend(ladder);
                    continue;
                }
                self.rows.note_undone(lit);
                self.lower(lit);
            }
            self.values[lit] = 0;
            self.values[!lit] = 0;
            self.decisions.save(lit);
        }
        self.decisions.release(level, self.levels.len());
        self.trail.truncate(trail);
        self.propagated = self.propagated.min(trail);
        self.levels.truncate(level);
        self.assumed.truncate(level);
        self.given.truncate(given);
        self.decisions.cursor = cursor;
    }

    /// Whether it ends without a conflict.
    pub(super) fn propagate(&mut self) -> bool {
        loop {
            if !self.propagate_clauses() {
                return false;
            }
            let Some(row) = self.rows.next_woken() else { return self.check_resources() };
            if !self.propagate_row(row) {
                return false;
            }
        }
    }

    /// The effort since this was last asked.
    pub(crate) fn take_work(&mut self) -> u64 {
        (std::mem::take(&mut self.work) + std::mem::take(&mut self.rows.work)) * 3 / 2
    }
}
