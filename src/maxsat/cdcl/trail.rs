//! Making literals true, propagating, and undoing both.

use super::{Cdcl, Level, Placement, Reason};
use crate::sat::Lit;

impl Cdcl {
    #[inline]
    pub(super) fn place(&mut self, lit: Lit, reason: Reason) {
        debug_assert_eq!(self.value(lit), None);
        self.values[lit] = 1;
        self.values[!lit] = -1;
        self.placements[lit.var()] =
            Placement { level: self.levels.len() as u32, position: self.trail.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Makes an open literal true, along with the weaker ones of its ladder.
    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.place(lit, reason);
        if self.is_hooked[lit] {
            self.rows.note_true(lit, &self.values);
            self.climb(lit, reason);
        }
    }

    /// Makes `lit` true unless it is, because of the given true literals. It must not be false.
    pub(in crate::maxsat) fn imply(&mut self, lits: &[Lit], because: Vec<Lit>) {
        let reason = Reason::Given(self.given.len() as u32);
        self.given.push(because);
        for &lit in lits {
            if self.value(lit).is_none() {
                self.assign(lit, reason);
            }
        }
    }

    pub(super) fn open_level(&mut self) {
        let (climbs, cursor) = (self.ladders.climbs.len(), self.decisions.cursor);
        self.levels.push(Level { trail: self.trail.len(), climbs, given: self.given.len(), cursor });
    }

    pub(in crate::maxsat) fn backtrack(&mut self, level: usize) {
        let Some(&Level { trail, climbs, given, cursor }) = self.levels.get(level) else { return };
        self.work += 8 * (self.trail.len() - trail) as u64;
        for &lit in &self.trail[trail..] {
            self.values[lit] = 0;
            self.values[!lit] = 0;
            self.decisions.release(lit);
            if self.is_hooked[lit] {
                self.rows.note_undone(lit);
            }
        }
        self.descend(climbs);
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
            let Some(row) = self.rows.next_woken() else { return true };
            if !self.propagate_row(row) {
                return false;
            }
        }
    }

    /// What follows from `lit` alone at the root, or `None` if it cannot hold.
    pub(in crate::maxsat) fn consequences(&mut self, lit: Lit) -> Option<&[Lit]> {
        self.backtrack(0);
        self.is_refuted = self.is_refuted || !self.propagate();
        if self.is_refuted || self.is_false(lit) {
            return None;
        }
        let start = self.trail.len();
        if !self.is_true(lit) {
            self.open_level();
            self.assign(lit, Reason::Decision);
        }
        if self.propagate() {
            return Some(&self.trail[start..]);
        }
        self.backtrack(0);
        None
    }

    /// The effort since this was last asked.
    pub(in crate::maxsat) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.rows.work)
    }
}
