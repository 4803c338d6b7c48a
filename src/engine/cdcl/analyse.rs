//! Learning a clause from a conflict at the first unique implication point, and finding a core.

use std::collections::BinaryHeap;

use super::{Cdcl, LadderId, Reason};
use crate::base::ids::IdVec;
use crate::sat::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Clear,
    /// It is in the clause, or follows from it.
    Seen,
    /// It does not follow from the clause.
    Needed,
}

/// How far minimisation follows reasons.
const DEEPEST: usize = 40;

#[derive(Default)]
pub(super) struct Analysis {
    marks: IdVec<Var, Mark>,
    marked: Vec<Lit>,
    /// The highest rung met on each ladder.
    highest: IdVec<LadderId, Option<Lit>>,
    /// For each level, the latest conflict whose clause had it.
    level_stamps: Vec<u64>,
    stamp: u64,
    causes: Vec<Lit>,
    /// The causes at the conflict's level, by position and then by rung.
    open: BinaryHeap<(u32, usize, Lit)>,
    pub(super) learnt: Vec<Lit>,
    /// Scratch space for explaining rows.
    pub(super) held: Vec<(usize, usize)>,
}

impl Analysis {
    pub(super) fn grow(&mut self, vars: usize) {
        self.marks.resize(vars, Mark::Clear);
    }

    pub(super) fn add_ladders(&mut self, ladders: usize) {
        self.highest.resize(ladders, None);
    }

    #[inline]
    pub(super) fn is_seen(&self, lit: Lit) -> bool {
        self.marks[lit.var()] == Mark::Seen
    }

    /// Marks a literal as met, and tells whether that is new.
    #[inline]
    pub(super) fn see(&mut self, lit: Lit) -> bool {
        let is_new = !self.is_seen(lit);
        if is_new {
            self.mark(lit, Mark::Seen);
        }
        is_new
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var()] = mark;
        self.marked.push(lit);
    }
}

impl Cdcl {
    fn level_of(&self, lit: Lit) -> usize {
        self.placement(lit).level as usize
    }

    /// Adds the true literals that imply `lit`.
    pub(super) fn explain(&mut self, lit: Lit, reason: Reason, causes: &mut Vec<Lit>) {
        let before = causes.len();
        match reason {
            Reason::Decision => {}
            Reason::Implied(cause) => causes.push(cause),
            Reason::Clause(clause) => causes
                .extend(self.arena.lits(clause).iter().filter(|&&other| other != lit).map(|&other| !other)),
            Reason::Row(row, capped) => self.explain_row(row, Some(lit), capped, causes),
            Reason::Given(at) => causes.extend(&self.given[at as usize]),
        }
        self.work += 20 + 5 * (causes.len() - before) as u64;
    }

    pub(super) fn clear_marks(&mut self) {
        self.analysis.marked.drain(..).for_each(|lit| self.analysis.marks[lit.var()] = Mark::Clear);
    }

    fn note_rung(&mut self, lit: Lit) {
        if let Some((ladder, _)) = self.ladders.place(lit) {
            let highest = &mut self.analysis.highest[ladder];
            *highest = highest.filter(|&known| self.ladders.implies(known, lit)).or(Some(lit));
        }
    }

    /// A higher rung of the same ladder that has been met.
    fn outranked_by(&self, lit: Lit) -> Option<Lit> {
        self.analysis.highest[self.ladders.place(lit)?.0]
            .filter(|&highest| highest != lit && self.ladders.implies(highest, lit))
    }

    /// Learns from the conflict, jumps back and asserts. The result is the glue, or `None` if the root fails.
    pub(super) fn learn(&mut self) -> Option<usize> {
        let level = self.conflict.iter().map(|&lit| self.level_of(lit)).max().filter(|&level| level > 0)?;
        self.backtrack(level);
        let (mut causes, mut learnt) =
            (std::mem::take(&mut self.conflict), std::mem::take(&mut self.analysis.learnt));
        learnt.clear();
        let pivot = loop {
            for cause in causes.drain(..) {
                if self.analysis.is_seen(cause) {
                    continue;
                }
                let placement = self.placement(cause);
                if placement.level > 0 {
                    self.analysis.mark(cause, Mark::Seen);
                    if !self.numbers.is_fleeting(cause) {
                        self.decisions.bump(cause.var());
                    }
                    self.work += 50;
                    if placement.level as usize == level {
                        let rung = if self.is_hooked[cause] {
                            self.ladders.place(cause).map_or(0, |place| place.1)
                        } else {
                            0
                        };
                        self.analysis.open.push((placement.position, rung, cause));
                    } else {
                        learnt.push(cause);
                    }
                }
            }
            // The highest rung of a climb says all that the others do.
            let (position, _, lit) = self.analysis.open.pop()?;
            while self.analysis.open.peek().is_some_and(|next| next.0 == position) {
                self.analysis.open.pop();
            }
            if self.analysis.open.is_empty() {
                break lit;
            }
            let reason = self.placement(lit).reason;
            if let Reason::Clause(clause) = reason {
                self.arena.mark_used(clause);
            }
            self.explain(lit, reason, &mut causes);
        };
        self.conflict = causes;
        self.minimise(&mut learnt, pivot);
        self.clear_marks();
        learnt.push(pivot);
        for lit in &mut learnt {
            self.numbers.pin(*lit);
            *lit = !*lit;
        }
        learnt.reverse();
        let glue = self.assert(&mut learnt);
        self.analysis.learnt = learnt;
        self.decisions.decay();
        Some(glue)
    }

    /// Drops the causes that follow from the others.
    fn minimise(&mut self, causes: &mut Vec<Lit>, pivot: Lit) {
        self.analysis.stamp += 1;
        self.analysis.level_stamps.resize(self.analysis.level_stamps.len().max(self.level() + 1), 0);
        for &cause in causes.iter() {
            let level = self.level_of(cause);
            self.analysis.level_stamps[level] = self.analysis.stamp;
        }
        let mut stack = std::mem::take(&mut self.analysis.causes);
        causes.retain(|&cause| !self.follows(cause, 0, &mut stack));
        self.analysis.causes = stack;
        // Of the rungs that remain of one ladder, the highest is enough.
        let all: Vec<Lit> =
            causes.iter().copied().chain([pivot]).filter(|&lit| self.is_hooked[lit]).collect();
        all.iter().for_each(|&lit| self.note_rung(lit));
        causes.retain(|&cause| !self.is_hooked[cause] || self.outranked_by(cause).is_none());
        all.iter()
            .filter_map(|&lit| self.ladders.place(lit))
            .for_each(|(ladder, _)| self.analysis.highest[ladder] = None);
    }

    fn follows(&mut self, lit: Lit, depth: usize, stack: &mut Vec<Lit>) -> bool {
        let placement = self.placement(lit);
        match self.analysis.marks[lit.var()] {
            _ if placement.level == 0 => return true,
            Mark::Seen if depth > 0 => return true,
            Mark::Needed => return false,
            _ => {}
        }
        let is_cheap = match placement.reason {
            Reason::Implied(_) | Reason::Clause(_) => true,
            Reason::Row(row, _) => self.rows.is_short(row),
            Reason::Decision | Reason::Given(_) => false,
        };
        if !is_cheap
            || depth > DEEPEST
            || self.analysis.level_stamps[placement.level as usize] != self.analysis.stamp
        {
            return false;
        }
        let start = stack.len();
        self.explain(lit, placement.reason, stack);
        let follows = (start..stack.len()).all(|at| self.follows(stack[at], depth + 1, stack));
        stack.truncate(start);
        if depth > 0 {
            self.analysis.mark(lit, if follows { Mark::Seen } else { Mark::Needed });
        }
        follows
    }

    /// Adds the clause, whose first literal alone is of the current level, and gives its glue.
    fn assert(&mut self, clause: &mut [Lit]) -> usize {
        let Some(deepest) = (1..clause.len()).max_by_key(|&at| self.level_of(!clause[at])) else {
            self.backtrack(0);
            self.assign(clause[0], Reason::Decision);
            return 1;
        };
        clause.swap(1, deepest);
        self.analysis.stamp += 1;
        let (mut glue, mut assumed) = (0, 0usize);
        for &lit in clause.iter() {
            let level = self.level_of(!lit);
            if std::mem::replace(&mut self.analysis.level_stamps[level], self.analysis.stamp)
                != self.analysis.stamp
            {
                if level > self.assumed.len() { glue += 1 } else { assumed += 1 }
            }
        }
        // The assumptions' levels say little about a clause's worth, but a clause of very many is seldom used again.
        glue += assumed.checked_ilog2().map_or(0, |log| log as usize + 1);
        self.backtrack(self.level_of(!clause[1]));
        let reason = self.attach(clause, glue);
        self.assign(clause[0], reason);
        glue
    }
}
