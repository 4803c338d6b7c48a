//! Choosing the next decision: the most active variable, and then the others in a fixed order.

use super::Cdcl;
use super::heap::Heap;
use crate::base::ids::{Id, IdVec};
use crate::engine::search::{Halt, Search};
use crate::sat::{Assignment, Binary, Formula, Lit, Var};

const DECAY: f64 = 0.95;

#[derive(Default)]
pub(super) struct Decisions {
    heap: Heap,
    increment: f64,
    /// The active variables that have left the heap, by the level that gave them a value.
    parked: Vec<Vec<Var>>,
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
    pub(super) fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    fn park(&mut self, var: Var, level: usize) {
        self.parked.resize(self.parked.len().max(level + 1), Vec::new());
        self.parked[level].push(var);
    }

    /// Returns the variables of the undone levels to the heap.
    pub(super) fn release(&mut self, kept: usize, undone: usize) {
        for parked in self.parked.iter_mut().take(undone + 1).skip(kept + 1) {
            parked.drain(..).for_each(|var| self.heap.offer(var));
        }
    }

    pub(super) fn bump(&mut self, var: Var) {
        if self.heap.raise(var, self.increment) > 1e100 {
            self.heap.scale(1e-100);
            self.increment *= 1e-100;
        }
    }

    pub(super) fn forget(&mut self, var: Var) {
        self.heap.forget(var);
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
    }
}

impl Cdcl {
    /// The objective comes first, dearest first and leaning to what is free, so that a dive is greedy.
    pub(super) fn order_variables(&mut self, formula: &Formula) {
        let mut softs = formula.softs();
        softs.sort_by_key(|soft| std::cmp::Reverse(soft.weight));
        for soft in softs.iter().rev() {
            self.decisions.save(!soft.lit);
            self.ladders.place(soft.lit).into_iter().for_each(|(ladder, _)| self.ladders.save(ladder, 0));
        }
        let first_rung = |var: Var| {
            self.ladders
                .place(var.positive())
                .map_or(var, |(ladder, _)| self.ladders.all[ladder].rungs[0].var())
        };
        let mut is_queued = IdVec::<Var, bool>::filled(false, self.placements.len());
        let vars = softs.iter().map(|soft| soft.lit.var()).chain(formula.clauses.vars()).map(first_rung);
        self.decisions.queue = vars.filter(|&var| !std::mem::replace(&mut is_queued[var], true)).collect();
    }

    /// Loads the search's formula with the variables in their own order, and no lead for the objective's.
    pub(crate) fn plainly_ordered(search: &mut Search) -> Result<Self, Halt> {
        let mut solver = Self::new(search.formula, search)?;
        solver.backtrack(0);
        solver.decisions.queue.sort_unstable();
        solver.decisions.cursor = 0;
        Ok(solver)
    }

    /// Loads the search's formula, and leans toward keeping the soft constraints.
    pub(crate) fn hopeful(search: &mut Search) -> Result<Self, Halt> {
        let mut solver = Self::new(search.formula, search)?;
        search.softs().iter().for_each(|soft| solver.prefer(!soft.lit));
        Ok(solver)
    }

    /// From now on, decisions follow this assignment; without one, the values that variables last had.
    pub(crate) fn follow(&mut self, assignment: Option<&Assignment>, variables: usize) {
        self.work += 2 * variables as u64;
        for var in (1..=variables).map(Var::new) {
            self.decisions.preferred[var] = assignment.map(|assignment| assignment.holds(var.positive()));
        }
    }

    /// From now on, a decision on this variable makes `lit` true.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.decisions.preferred[lit.var()] = Some(lit.is_positive());
    }

    #[inline]
    fn likes(&self, lit: Lit) -> bool {
        match (self.decisions.preferred[lit.var()], self.ladders.place(lit)) {
            (None, Some((ladder, rung))) => rung < self.ladders.all[ladder].saved,
            (preferred, _) => preferred.unwrap_or(self.decisions.saved[lit.var()]) == lit.is_positive(),
        }
    }

    /// A number is decided from its highest bit down, which halves its range each time.
    fn highest_open_bit(&self, var: Var) -> Option<Lit> {
        let (number, _) = self.numbers.known.range(..=Binary { first: var, bits: u8::MAX }).next_back()?;
        number
            .lits()
            .any(|bit| bit.var() == var)
            .then(|| number.lits().rfind(|&bit| self.value(bit).is_none()))?
    }

    pub(super) fn next_decision(&mut self) -> Option<Lit> {
        while let Some(var) = self.decisions.heap.pop() {
            self.work += 50;
            let lit = var.positive();
            if self.decisions.heap.is_forgotten(var) {
                continue;
            }
            let Some(value) = self.value(lit) else {
                self.decisions.park(var, self.level() + 1);
                return Some(lit.being(self.likes(lit)));
            };
            self.decisions.park(var, self.placement(lit.being(value)).level as usize);
        }
        while let Some(&var) = self.decisions.queue.get(self.decisions.cursor) {
            self.work += 4;
            let lit = var.positive();
            if let Some((ladder, _)) = self.ladders.place(lit) {
                let (height, ceiling) = self.span(ladder);
                let open = &self.ladders.all[ladder].rungs[height..ceiling];
                // Straight to the liked value, not rung by rung.
                match open.partition_point(|&rung| self.likes(rung)) {
                    _ if open.is_empty() => {}
                    0 => return Some(!open[0]),
                    liked => return Some(open[liked - 1]),
                }
            } else if self.value(lit).is_none() {
                let lit = self.highest_open_bit(var).unwrap_or(lit);
                return Some(lit.being(self.likes(lit)));
            }
            self.decisions.cursor += 1;
        }
        None
    }
}
