//! Learning a clause from a conflict at the first unique implication point, and finding a core.

use super::{Cdcl, LadderId, Reason};
use crate::ids::IdVec;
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

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var()] = mark;
        self.marked.push(lit);
    }
}

impl Cdcl {
    fn level_of(&self, lit: Lit) -> usize {
        self.placements[lit.var()].level as usize
    }

    /// Adds the true literals that imply `lit`.
    fn explain(&mut self, lit: Lit, causes: &mut Vec<Lit>) {
        let before = causes.len();
        match self.placements[lit.var()].reason {
            Reason::Decision => {}
            Reason::Implied(cause) => causes.push(cause),
            Reason::Clause(clause) => causes
                .extend(self.arena.lits(clause).iter().filter(|&&other| other != lit).map(|&other| !other)),
            Reason::Row(row, capped) => self.explain_row(row, Some(lit), capped, causes),
            Reason::Given(at) => causes.extend(&self.given[at as usize]),
        }
        self.work += 20 + 5 * (causes.len() - before) as u64;
    }

    fn clear_marks(&mut self) {
        for lit in self.analysis.marked.drain(..) {
            self.analysis.marks[lit.var()] = Mark::Clear;
            if let Some((ladder, _)) = self.ladders.place(lit) {
                self.analysis.highest[ladder] = None;
            }
        }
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
        let (mut open, mut position) = (0, self.trail.len());
        let pivot = loop {
            for cause in causes.drain(..) {
                if !self.analysis.is_seen(cause) && !self.is_at_root(cause) {
                    self.analysis.mark(cause, Mark::Seen);
                    self.note_rung(cause);
                    self.decisions.bump(cause.var());
                    self.work += 30;
                    if self.level_of(cause) == level { open += 1 } else { learnt.push(cause) }
                }
            }
            position = self.trail[..position].iter().rposition(|&lit| self.analysis.is_seen(lit))?;
            let lit = self.trail[position];
            open -= 1;
            if open == 0 {
                break lit;
            }
            if let Reason::Clause(clause) = self.placements[lit.var()].reason {
                self.arena.mark_used(clause);
            }
            // A higher rung that is still to be resolved says all that this one does.
            if self
                .outranked_by(lit)
                .is_none_or(|higher| self.placements[higher.var()].position as usize > position)
            {
                self.explain(lit, &mut causes);
            }
        };
        self.conflict = causes;
        self.minimise(&mut learnt, pivot);
        self.clear_marks();
        learnt.push(pivot);
        learnt.iter_mut().for_each(|lit| *lit = !*lit);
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
        for &lit in &self.analysis.marked {
            if let Some((ladder, _)) = self.ladders.place(lit) {
                self.analysis.highest[ladder] = None;
            }
        }
        causes.iter().chain([&pivot]).for_each(|&lit| self.note_rung(lit));
        causes.retain(|&cause| self.outranked_by(cause).is_none());
    }

    fn follows(&mut self, lit: Lit, depth: usize, stack: &mut Vec<Lit>) -> bool {
        let placement = self.placements[lit.var()];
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
        self.explain(lit, stack);
        let follows = (start..stack.len()).all(|at| self.follows(stack[at], depth + 1, stack));
        stack.truncate(start);
        if depth > 0 {
            self.analysis.mark(lit, if follows { Mark::Seen } else { Mark::Needed });
        }
        follows
    }

    /// Adds the clause, whose first literal alone is of the current level, and gives its glue.
    fn assert(&mut self, clause: &mut [Lit]) -> usize {
        let Some(deepest) = (1..clause.len()).max_by_key(|&at| self.level_of(clause[at])) else {
            self.backtrack(0);
            self.assign(clause[0], Reason::Decision);
            return 1;
        };
        clause.swap(1, deepest);
        self.analysis.stamp += 1;
        let (mut glue, mut assumed) = (0, 0usize);
        for &lit in clause.iter() {
            let level = self.level_of(lit);
            if std::mem::replace(&mut self.analysis.level_stamps[level], self.analysis.stamp)
                != self.analysis.stamp
            {
                if level > self.assumed.len() { glue += 1 } else { assumed += 1 }
            }
        }
        // The assumptions' levels say little about a clause's worth, but a clause of very many is seldom used again.
        glue += assumed.checked_ilog2().map_or(0, |log| log as usize + 1);
        self.backtrack(self.level_of(clause[1]));
        let reason = self.attach(clause, glue);
        self.assign(clause[0], reason);
        glue
    }

    /// The assumptions that make `failed`, itself an assumption, false.
    pub(super) fn core(&mut self, failed: Lit) -> Vec<Lit> {
        let (mut core, mut pending) = (vec![failed], vec![!failed]);
        while let Some(lit) = pending.pop() {
            if !self.analysis.is_seen(lit) && !self.is_at_root(lit) {
                self.analysis.mark(lit, Mark::Seen);
                core.extend((self.placements[lit.var()].reason == Reason::Decision).then_some(lit));
                self.explain(lit, &mut pending);
            }
        }
        self.clear_marks();
        core
    }
}
