//! The clause store, propagation with two watched literals, and forgetting learnt clauses.

use super::{Cdcl, Reason};
use crate::base::ids::{Id, id_type};
use crate::sat::Lit;

id_type! {
    /// Where a clause starts in the arena. No clause starts at 0, which marks a binary one.
    ClauseRef
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause: if it is true, the clause need not be read.
    blocker: Lit,
    clause: ClauseRef,
}

/// The words before a clause's literals: its length, its glue (0 if it is never forgotten), its recent use,
/// and where the last search for a watch ended.
const HEADER: usize = 4;
const KEPT_GLUE: usize = 2;
const USEFUL_GLUE: usize = 6;

pub(super) struct Arena {
    /// Headers are stored as literals too, so that a clause is one slice.
    words: Vec<Lit>,
    /// The clauses before this place never move.
    sealed: usize,
}

impl Default for Arena {
    fn default() -> Self {
        Self { words: vec![Lit::TRUE], sealed: 1 }
    }
}

impl Arena {
    pub(super) fn seal(&mut self) {
        self.sealed = self.words.len();
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.index() + HEADER..][..self.words[clause.index()].index()]
    }

    #[inline]
    fn open(&mut self, clause: ClauseRef) -> (&mut Lit, &mut [Lit]) {
        let length = self.words[clause.index()].index();
        let (header, lits) = self.words[clause.index()..][..HEADER + length].split_at_mut(HEADER);
        (&mut header[HEADER - 1], lits)
    }

    fn glue(&self, clause: ClauseRef) -> usize {
        self.words[clause.index() + 1].index()
    }

    /// How many more reductions the clause survives unused.
    fn lease(&self, clause: ClauseRef) -> usize {
        self.words[clause.index() + 2].index()
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef) {
        self.words[clause.index() + 2] = Lit::new(if self.glue(clause) <= USEFUL_GLUE { 2 } else { 1 });
    }

    pub(super) fn learnt_literals(&self) -> impl Iterator<Item = Lit> {
        self.movable().flat_map(|clause| self.lits(clause)).copied()
    }

    fn movable(&self) -> impl Iterator<Item = ClauseRef> {
        let next = |at: &usize| Some(at + HEADER + self.words.get(*at)?.index());
        std::iter::successors(Some(self.sealed), next)
            .take_while(|&at| at < self.words.len())
            .map(ClauseRef::new)
    }
}

impl Cdcl {
    /// Watches the first two literals, and gives the reason by which the clause implies the first.
    pub(super) fn attach(&mut self, lits: &[Lit], glue: usize) -> Reason {
        let mut clause = ClauseRef::default();
        if lits.len() > 2 {
            clause = ClauseRef::new(self.arena.words.len());
            self.arena.words.extend([lits.len(), glue, 0, 2].map(Lit::new));
            self.arena.words.extend_from_slice(lits);
        }
        self.watch(lits[0], Watch { blocker: lits[1], clause });
        self.watch(lits[1], Watch { blocker: lits[0], clause });
        if lits.len() > 2 { Reason::Clause(clause) } else { Reason::Implied(!lits[1]) }
    }

    pub(super) fn propagate_clauses(&mut self) -> bool {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.work += 10;
            if !self.wake_clauses(!lit) {
                return false;
            }
            if self.is_hooked[lit]
                && let Some((ladder, top)) = self.ladders.place(lit)
            {
                let from = self.ladders.climb_past(ladder, top).from;
                if !(from..top).rev().all(|rung| self.wake_clauses(!self.ladders.all[ladder].rungs[rung])) {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn wake_clauses(&mut self, falsified: Lit) -> bool {
        if !self.is_watched[falsified] {
            return true;
        }
        let mut watches = std::mem::take(&mut self.watches[falsified]);
        let is_consistent = self.visit(falsified, &mut watches);
        self.is_watched[falsified] = !watches.is_empty();
        self.watches[falsified] = watches;
        is_consistent
    }

    #[inline]
    fn watch(&mut self, lit: Lit, watch: Watch) {
        self.is_watched[lit] = true;
        self.watches[lit].push(watch);
    }

    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> bool {
        let (mut read, mut kept, mut is_consistent) = (0, 0, true);
        self.work += 10 + 2 * watches.len() as u64;
        while read < watches.len() {
            let watch = watches[read];
            read += 1;
            watches[kept] = watch;
            kept += 1;
            let blocker_value = self.values[watch.blocker];
            if blocker_value > 0 {
                continue;
            }
            if watch.clause == ClauseRef::default() {
                if blocker_value < 0 {
                    self.conflict.clear();
                    self.conflict.extend([!falsified, !watch.blocker]);
                    is_consistent = false;
                    break;
                }
                self.assign(watch.blocker, Reason::Implied(!falsified));
                continue;
            }
            let (resume, lits) = self.arena.open(watch.clause);
            let other = if lits[0] == falsified { lits[1] } else { lits[0] };
            let other_value = self.values[other];
            watches[kept - 1].blocker = other;
            self.work += 15;
            if other_value > 0 {
                continue;
            }
            // Going on from the last find keeps a long clause linear along a branch.
            let is_free = |&at: &usize| self.values[lits[at]] >= 0;
            let start = resume.index();
            let found = (start..lits.len()).find(is_free).or_else(|| (2..start).find(is_free));
            self.work += if found.is_some() { 5 + lits.len() as u64 / 8 } else { lits.len() as u64 };
            if let Some(at) = found {
                *resume = Lit::new(at);
                let replacement = std::mem::replace(&mut lits[at], falsified);
                (lits[0], lits[1]) = (other, replacement);
                self.watch(replacement, Watch { blocker: other, clause: watch.clause });
                kept -= 1;
            } else if other_value < 0 {
                self.conflict.clear();
                self.conflict.extend(lits.iter().map(|&lit| !lit));
                self.arena.mark_used(watch.clause);
                is_consistent = false;
                break;
            } else {
                self.assign(other, Reason::Clause(watch.clause));
            }
        }
        watches.drain(kept..read);
        is_consistent
    }

    /// Forgets the worse half of the learnt clauses that have not been used lately. Only at the root.
    pub(super) fn reduce(&mut self) {
        let arena = &self.arena;
        let clauses: Vec<ClauseRef> = arena.movable().collect();
        let mut idle: Vec<_> =
            clauses.iter().copied().filter(|&c| arena.glue(c) > KEPT_GLUE && arena.lease(c) == 0).collect();
        idle.sort_by_key(|&clause| (arena.glue(clause), arena.lits(clause).len(), std::cmp::Reverse(clause)));
        let mut forgotten = idle.split_off(idle.len() / 4);
        forgotten.sort_unstable();
        let mut watched: Vec<Lit> =
            clauses.iter().flat_map(|&clause| &arena.lits(clause)[..2]).copied().collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.watches[lit].retain(|watch| watch.clause.index() < arena.sealed);
        }
        let old = Arena { words: self.arena.words.split_off(self.arena.sealed), sealed: 0 };
        self.work += 10 * old.words.len() as u64;
        for clause in clauses.into_iter().filter(|clause| forgotten.binary_search(clause).is_err()) {
            let clause = ClauseRef::new(clause.index() - self.arena.sealed);
            if old.lits(clause).iter().any(|&lit| self.is_true(lit)) {
                continue;
            }
            // After propagation at the root, an unsatisfied clause has two open literals.
            let lits: Vec<Lit> =
                old.lits(clause).iter().copied().filter(|&lit| !self.is_false(lit)).collect();
            if let Reason::Clause(moved) = self.attach(&lits, old.glue(clause)) {
                self.arena.words[moved.index() + 2] = Lit::new(old.lease(clause).saturating_sub(1));
            }
        }
    }
}
