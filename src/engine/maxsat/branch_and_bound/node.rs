//! The formula at one node of the tree, and the inference rules that simplify it.

use std::ops::Range;

use crate::base::ids::{Id, IdVec};
use crate::sat::{Cost, Lit, Var};

pub(super) type Weight = Cost;

/// The weight of a hard clause: more than all soft weights together, and small enough to add up.
pub(super) const HARD: Weight = 1 << 124;

#[derive(Clone)]
pub(super) struct Clause {
    lits: Range<u32>,
    pub(super) weight: Weight,
}

#[derive(Clone)]
pub(super) struct Node {
    /// The weight of the empty clauses.
    pub(super) empty: Weight,
    /// The weight of each literal's unit clauses.
    pub(super) units: IdVec<Lit, Weight>,
    /// The clauses of two or more literals.
    pub(super) clauses: Vec<Clause>,
    lits: Vec<Lit>,
}

pub(super) fn capped_sum(a: Weight, b: Weight) -> Weight {
    (a + b).min(HARD)
}

/// What is left of a weight once `amount` is taken off. A hard clause stays hard.
pub(super) fn less(weight: Weight, amount: Weight) -> Weight {
    if weight == HARD { HARD } else { weight - amount }
}

impl Node {
    pub(super) fn new(variables: usize) -> Self {
        Self { empty: 0, units: IdVec::filled(0, 2 * variables + 2), clauses: Vec::new(), lits: Vec::new() }
    }

    #[inline]
    pub(super) fn lits(&self, clause: &Clause) -> &[Lit] {
        &self.lits[clause.lits.start as usize..clause.lits.end as usize]
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (1..self.units.len() / 2).map(Var::new)
    }

    pub(super) fn size(&self) -> u64 {
        (self.lits.len() + self.units.len()) as u64
    }

    pub(super) fn is_settled(&self) -> bool {
        self.clauses.is_empty() && self.units.iter().all(|&weight| weight == 0)
    }

    pub(super) fn add(&mut self, lits: &[Lit], weight: Weight) {
        let start = self.lits.len();
        self.lits.extend_from_slice(lits);
        self.close_clause(start, weight);
    }

    #[inline]
    fn close_clause(&mut self, start: usize, weight: Weight) {
        match self.lits[start..] {
            [] => self.empty = capped_sum(self.empty, weight),
            [only] => self.units[only] = capped_sum(self.units[only], weight),
            _ => return self.clauses.push(Clause { lits: start as u32..self.lits.len() as u32, weight }),
        }
        self.lits.truncate(start);
    }

    /// The one-literal rule: satisfied clauses go, and so do false literals. No variable may be given twice.
    pub(super) fn under(&self, made_true: &[Lit]) -> Self {
        let (clauses, lits) = (Vec::with_capacity(self.clauses.len()), Vec::with_capacity(self.lits.len()));
        let mut child = Self { empty: self.empty, units: self.units.clone(), clauses, lits };
        let mut is_true = IdVec::<Lit, bool>::filled(false, self.units.len());
        for &lit in made_true {
            is_true[lit] = true;
            child.empty = capped_sum(child.empty, std::mem::take(&mut child.units[!lit]));
            child.units[lit] = 0;
        }
        for clause in self
            .clauses
            .iter()
            .filter(|clause| clause.weight > 0 && !self.lits(clause).iter().any(|&lit| is_true[lit]))
        {
            let start = child.lits.len();
            child.lits.extend(self.lits(clause).iter().filter(|&&lit| !is_true[!lit]));
            child.close_clause(start, clause.weight);
        }
        child
    }

    /// The complementary unit clause rule: of two opposite units, the lighter is always paid.
    pub(super) fn cancel_opposite_units(&mut self) {
        for lit in self.vars().map(Var::positive) {
            let paid = self.units[lit].min(self.units[!lit]);
            if paid > 0 {
                self.empty = capped_sum(self.empty, paid);
                [lit, !lit].into_iter().for_each(|side| self.units[side] = less(self.units[side], paid));
            }
        }
    }

    /// The literals that may be made true: a unit too dear to break, and a literal whose units outweigh all the
    /// clauses of its negation, as a pure literal's do.
    pub(super) fn forced(&self, upper: Weight) -> Vec<Lit> {
        let mut totals = self.units.clone();
        for clause in &self.clauses {
            self.lits(clause).iter().for_each(|&lit| totals[lit] = capped_sum(totals[lit], clause.weight));
        }
        let is_dear = |lit: Lit| self.empty + self.units[lit] >= upper;
        let dominates = |lit: Lit| totals[lit] > 0 && totals[!lit] < HARD && self.units[lit] >= totals[!lit];
        let either = |rule: &dyn Fn(Lit) -> bool, var: Var| {
            [var.positive(), !var.positive()].into_iter().find(|&lit| rule(lit))
        };
        self.vars().filter_map(|var| either(&is_dear, var).or_else(|| either(&dominates, var))).collect()
    }

    /// The variable whose two values both shorten the most weight, with its more promising value. Those from
    /// `own_variables` on come last, since a decision on them means nothing in the problem's terms.
    pub(super) fn branch(&self, own_variables: usize) -> Option<Lit> {
        let soft = self.clauses.iter().map(|clause| clause.weight).chain(self.units.iter().copied());
        let heaviest = soft.filter(|&weight| weight < HARD).max().unwrap_or(1).max(1);
        let value =
            |weight: Weight| (weight.min(heaviest) >> heaviest.ilog2().saturating_sub(50)) as i64 as f64;
        let mut scores: IdVec<Lit, f64> = self.units.iter().map(|&weight| value(weight)).collect();
        for clause in &self.clauses {
            let score = value(clause.weight) * if clause.lits.len() == 2 { 2.0 } else { 0.5 };
            self.lits(clause).iter().for_each(|&lit| scores[lit] += score + 1e-9);
        }
        let merit = |lit: Lit| scores[lit] * scores[!lit] + scores[lit] + scores[!lit];
        let is_own = |lit: Lit| lit.var().index() < own_variables;
        let best = self
            .vars()
            .map(Var::positive)
            .filter(|&lit| merit(lit) > 0.0)
            .max_by(|&a, &b| is_own(a).cmp(&is_own(b)).then(merit(a).total_cmp(&merit(b))))?;
        Some(best.being(scores[best] >= scores[!best]))
    }
}
