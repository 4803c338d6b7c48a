//! Choosing the next decision: the most active variable, and then the others in a fixed order.

use super::Cdcl;
use super::heap::Heap;
use crate::ids::{Id, IdVec};
use crate::sat::{Assignment, Formula, Lit, Var};

const DECAY: f64 = 0.95;

#[derive(Default)]
pub(super) struct Decisions {
    heap: Heap,
    increment: f64,
    /// Every variable, but only one of each ladder.
    queue: Vec<Var>,
    /// All of the queue before this is settled.
    pub(super) cursor: usize,
    saved: IdVec<Var, bool>,
    /// Overrides the saved value.
    preferred: IdVec<Var, Option<bool>>,
}

impl Decisions {
    pub(super) fn grow(&mut self, vars: usize) {
        self.heap.grow(vars);
        self.saved.resize(vars, false);
        self.preferred.resize(vars, None);
        self.increment = self.increment.max(1.0);
    }

    pub(super) fn append(&mut self, var: Var) {
        self.queue.push(var);
    }

    #[inline]
    pub(super) fn release(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
        self.heap.offer(lit.var());
    }

    pub(super) fn bump(&mut self, var: Var) {
        if self.heap.raise(var, self.increment) > 1e100 {
            self.heap.scale(1e-100);
            self.increment *= 1e-100;
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
    }

    #[inline]
    fn likes(&self, lit: Lit) -> bool {
        self.preferred[lit.var()].unwrap_or(self.saved[lit.var()]) == lit.is_positive()
    }
}

impl Cdcl {
    /// The objective comes first, dearest first and leaning to what is free, so that a dive is greedy.
    pub(super) fn order_variables(&mut self, formula: &Formula) {
        let mut softs = formula.softs();
        softs.sort_by_key(|soft| std::cmp::Reverse(soft.weight));
        softs.iter().rev().for_each(|soft| self.decisions.saved[soft.lit.var()] = !soft.lit.is_positive());
        let first_rung = |var: Var| {
            self.ladders
                .place(var.positive())
                .map_or(var, |(ladder, _)| self.ladders.all[ladder].rungs[0].var())
        };
        let mut is_queued = IdVec::<Var, bool>::filled(false, self.placements.len());
        let vars = softs.iter().map(|soft| soft.lit.var()).chain(formula.clauses.vars()).map(first_rung);
        self.decisions.queue = vars.filter(|&var| !std::mem::replace(&mut is_queued[var], true)).collect();
    }

    /// Puts the variables in their own order, with no lead for the objective's.
    pub(in crate::maxsat) fn order_plainly(&mut self) {
        self.backtrack(0);
        self.decisions.queue.sort_unstable();
        self.decisions.cursor = 0;
    }

    /// From now on, decisions follow this assignment; without one, the values that variables last had.
    pub(in crate::maxsat) fn follow(&mut self, assignment: Option<&Assignment>, variables: usize) {
        self.work += 2 * variables as u64;
        for var in (1..=variables).map(Var::new) {
            self.decisions.preferred[var] = assignment.map(|assignment| assignment.holds(var.positive()));
        }
    }

    /// From now on, a decision on this variable makes `lit` true.
    pub(in crate::maxsat) fn prefer(&mut self, lit: Lit) {
        self.decisions.preferred[lit.var()] = Some(lit.is_positive());
    }

    pub(super) fn next_decision(&mut self) -> Option<Lit> {
        while let Some(var) = self.decisions.heap.pop() {
            self.work += 50;
            if self.value(var.positive()).is_none() {
                return Some(var.positive().being(self.decisions.likes(var.positive())));
            }
        }
        while let Some(&var) = self.decisions.queue.get(self.decisions.cursor) {
            self.work += 4;
            let lit = var.positive();
            if let Some((ladder, _)) = self.ladders.place(lit) {
                let (height, ceiling) = self.span(ladder);
                let open = &self.ladders.all[ladder].rungs[height..ceiling];
                // Straight to the liked value, not rung by rung.
                match open.partition_point(|&rung| self.decisions.likes(rung)) {
                    _ if open.is_empty() => {}
                    0 => return Some(!open[0]),
                    liked => return Some(open[liked - 1]),
                }
            } else if self.value(lit).is_none() {
                return Some(lit.being(self.decisions.likes(lit)));
            }
            self.decisions.cursor += 1;
        }
        None
    }
}
