//! Trying literals by propagation alone, and finding out which are to blame when that fails.

use super::{Cdcl, Reason};
use crate::sat::Lit;

impl Cdcl {
    /// Returns to the root and propagates there. The result says whether the formula may still have a solution.
    pub(crate) fn settle(&mut self) -> bool {
        self.backtrack(0);
        self.is_refuted = self.is_refuted || !self.propagate();
        !self.is_refuted
    }

    /// Makes an open literal true on a level of its own, and tells whether propagation ends without a conflict.
    pub(crate) fn probe(&mut self, lit: Lit) -> bool {
        self.open_level();
        self.assign(lit, Reason::Decision);
        self.propagate()
    }

    /// Returns to the root, makes them all true on one level, and tells whether propagation ends without a conflict.
    pub(crate) fn probe_all(&mut self, lits: &[Lit]) -> bool {
        if !self.settle() {
            return false;
        }
        self.open_level();
        for &lit in lits {
            match self.value(lit) {
                None => self.assign(lit, Reason::Decision),
                Some(true) => {}
                Some(false) => return false,
            }
        }
        self.propagate()
    }

    /// What became true on the last level. Of each climb of a ladder, only the top rung is listed.
    pub(crate) fn latest(&self) -> &[Lit] {
        &self.trail[self.levels.last().map_or(0, |level| level.trail)..]
    }

    /// The decisions that led to the true literal `culprit`, or without one to the latest conflict.
    pub(super) fn blame(&mut self, culprit: Option<Lit>) -> Vec<Lit> {
        let (mut pending, mut decisions) = (std::mem::take(&mut self.conflict), Vec::new());
        if let Some(culprit) = culprit {
            pending.clear();
            pending.push(culprit);
        }
        while let Some(lit) = pending.pop() {
            let placement = self.placement(lit);
            if placement.level > 0 && self.analysis.see(lit) {
                match placement.reason {
                    Reason::Decision => decisions.push(lit),
                    reason => self.explain(lit, reason, &mut pending),
                }
            }
        }
        self.conflict = pending;
        self.clear_marks();
        decisions
    }

    /// Cores among the assumptions, all from one pass of propagation. They may overlap.
    pub(super) fn propagated_cores(&mut self, assumptions: &[Lit]) -> Vec<Vec<Lit>> {
        let mut cores = Vec::new();
        for &lit in if self.settle() { assumptions } else { &[] } {
            if self.is_false(lit) {
                cores.push([self.blame(Some(!lit)), vec![lit]].concat());
            } else if !self.is_true(lit) && !self.probe(lit) {
                cores.push(self.blame(None));
                self.backtrack(self.level() - 1);
            }
        }
        self.backtrack(0);
        cores.retain(|core| !core.is_empty());
        cores
    }
}
