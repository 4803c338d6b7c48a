//! Sums: multiplying nested ones out, and bounding them with rows.

use std::collections::BTreeMap;

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::model::{Bounds, ExprId, Node};
use crate::sat::{Cost, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leaf {
    /// It gets a stand-in when a row shows which side is needed.
    Expr(ExprId),
    Int(Int),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    pub(super) terms: Vec<(Cost, Leaf)>,
    pub(super) constant: Cost,
}

impl Sum {
    pub(super) fn of(terms: &[(Cost, Int)]) -> Self {
        Self { terms: terms.iter().map(|&(factor, int)| (factor, Leaf::Int(int))).collect(), constant: 0 }
    }

    pub(super) fn plus(mut self, factor: Cost, int: Int) -> Self {
        self.terms.push((factor, Leaf::Int(int)));
        self
    }
}

/// Where a sum is used decides which of the sums inside it keep an integer of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Constraint,
    Objective,
}

/// A sum with at most this many values is cheap enough to count once for all its uses.
const CHEAP_SUM: u128 = 300;
/// No sum is multiplied out for several uses beyond this many terms, lest a chain of sums grow quadratically.
const MOST_COPIED_TERMS: usize = 400;
/// Every sum stays this far inside 128 bits, which leaves room for what the encodings add.
const GREATEST_MAGNITUDE: Cost = 1 << 120;

impl Compiler<'_> {
    pub(super) fn leaf_bounds(&self, leaf: Leaf) -> Bounds {
        match leaf {
            Leaf::Expr(expr) => self.exprs.bounds(expr),
            Leaf::Int(int) => self.cnf.bounds(int),
        }
    }

    pub(super) fn resolve(&mut self, leaf: Leaf, sides: Sides) -> Result<Int, Failure> {
        match leaf {
            Leaf::Expr(expr) => self.int(expr, sides),
            Leaf::Int(int) => Ok(int),
        }
    }

    /// The least and the greatest value. It also refuses a sum whose numbers are too large to encode.
    pub(super) fn range(&self, sum: &Sum) -> Result<(Cost, Cost), Failure> {
        let (mut min, mut max, mut magnitude) = (sum.constant, sum.constant, sum.constant.saturating_abs());
        for &(factor, leaf) in &sum.terms {
            let bounds = self.leaf_bounds(leaf);
            let [a, b] = [bounds.min, bounds.max].map(|end| factor.saturating_mul(end.into()));
            magnitude = magnitude.saturating_add(a.saturating_abs().max(b.saturating_abs()));
            (min, max) = (min.saturating_add(a.min(b)), max.saturating_add(a.max(b)));
        }
        if magnitude > GREATEST_MAGNITUDE {
            return Err(
                self.refuse(Diagnostic::error("overflow: this needs numbers beyond 120 bits").unsupported())
            );
        }
        Ok((min, max))
    }

    /// Whether there are more than `budget` terms below a sum once it is multiplied out.
    fn is_long(&self, expr: ExprId, mut budget: usize) -> bool {
        let mut pending = vec![expr];
        while let Some(next) = pending.pop() {
            let Node::Linear(terms, _) = self.exprs.node(next) else { continue };
            let Some(left) = budget.checked_sub(terms.len()) else { return true };
            budget = left;
            pending.extend(
                terms.iter().map(|term| term.1).filter(|operand| self.known_stand_in(*operand).is_none()),
            );
        }
        false
    }

    fn keeps_its_integer(
        &mut self,
        expr: ExprId,
        factor: Cost,
        terms: usize,
        is_root: bool,
        purpose: Purpose,
    ) -> bool {
        let has_fact = self.facts.contains_key(&expr);
        if terms == 1 || (is_root && (terms == 2 || purpose == Purpose::Objective)) {
            return false;
        }
        let size = self.values_of(expr).size();
        if purpose == Purpose::Objective {
            // Multiplying out would hide a bound that the search then has to find again.
            let (bounds, natural) = (self.exprs.bounds(expr), self.natural_range(expr));
            let is_held =
                if factor > 0 { natural.0 < bounds.min.into() } else { natural.1 > bounds.max.into() };
            return has_fact && is_held && size <= CHEAP_SUM;
        }
        let is_reused = self.is_shared(expr) || (has_fact && !is_root) || self.known_stand_in(expr).is_some();
        let is_cheap = size <= CHEAP_SUM || (terms == 2 && size <= 4 * CHEAP_SUM);
        is_reused && (is_cheap || (self.is_long(expr, MOST_COPIED_TERMS) && !self.is_flat(expr)))
    }

    fn is_flat(&self, expr: ExprId) -> bool {
        let mut flat = true;
        self.exprs
            .node(expr)
            .for_each_operand(|operand| flat &= !matches!(self.exprs.node(operand), Node::Linear(..)));
        flat
    }

    /// Multiplies out the sums and negations in `terms`, parents before operands so that each is met once.
    pub(super) fn expand(&mut self, terms: &[(Cost, ExprId)], purpose: Purpose) -> Result<Sum, Failure> {
        let mut pending = BTreeMap::<ExprId, Cost>::new();
        terms.iter().for_each(|&(factor, expr)| *pending.entry(expr).or_default() += factor);
        let mut sum = Sum::default();
        while let Some((expr, factor)) = pending.pop_last() {
            let is_root = pending.is_empty() && sum.terms.is_empty();
            let (operands, constant) = match (self.exprs.fixed(expr), self.exprs.node(expr)) {
                _ if factor == 0 => continue,
                (Some(value), _) => (Vec::new(), value),
                (_, Node::Not(inner)) => (vec![(-1, *inner)], 1),
                (_, Node::Linear(operands, constant)) => (operands.to_vec(), *constant),
                _ => {
                    sum.terms.push((factor, Leaf::Expr(expr)));
                    continue;
                }
            };
            let fits = operands
                .iter()
                .all(|&(inner, _)| factor.saturating_mul(inner.into()).unsigned_abs() <= 1 << 64);
            if !fits
                || (operands.len() > 1
                    && self.keeps_its_integer(expr, factor, operands.len(), is_root, purpose))
            {
                sum.terms.push((factor, Leaf::Expr(expr)));
                continue;
            }
            let scaled = factor.saturating_mul(constant.into());
            self.range(&Sum {
                terms: Vec::new(),
                constant: scaled.saturating_abs().saturating_add(sum.constant.abs()),
            })?;
            sum.constant += scaled;
            operands.into_iter().for_each(|(inner, operand)| {
                *pending.entry(operand).or_default() += factor * Cost::from(inner)
            });
        }
        sum.terms.reverse();
        self.range(&sum).map(|_| sum)
    }

    /// The value of a sum by its operands, whatever is known of the sum itself.
    pub(super) fn expand_operands(&mut self, expr: ExprId) -> Result<Sum, Failure> {
        let Node::Linear(terms, constant) = self.exprs.node(expr) else {
            unreachable!("only sums have terms")
        };
        let constant = Cost::from(*constant);
        let terms: Vec<_> = terms.iter().map(|&(factor, operand)| (factor.into(), operand)).collect();
        let mut sum = self.expand(&terms, Purpose::Constraint)?;
        sum.constant += constant;
        Ok(sum)
    }

    /// `guard` implies `sign * sum <= bound`.
    pub(super) fn bound_sum(
        &mut self,
        guard: Lit,
        sign: Cost,
        sum: &Sum,
        bound: Cost,
    ) -> Result<(), Failure> {
        let (min, max) = self.range(sum)?;
        if guard == Lit::FALSE || (sign * min).max(sign * max) <= bound {
            return Ok(());
        }
        self.reserve(sum.terms.len() as u128)?;
        let mut terms = Vec::with_capacity(sum.terms.len());
        for &(factor, leaf) in &sum.terms {
            terms.push((sign * factor, self.resolve(leaf, Sides::UPPER.times(sign * factor))?));
        }
        self.cnf.at_most(guard, &terms, bound - sign * sum.constant);
        Ok(())
    }

    /// `guard` implies that `int` lies on those sides of `sum`.
    pub(super) fn tie(&mut self, guard: Lit, int: Int, sum: Sum, sides: Sides) -> Result<(), Failure> {
        let difference = sum.plus(-1, int);
        sides.signs().try_for_each(|sign| self.bound_sum(guard, sign, &difference, 0))
    }
}
