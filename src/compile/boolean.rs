//! Formulas as clauses, in only the polarity that is needed (Plaisted and Greenbaum's translation).

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use crate::base::diagnostic::Failure;
use crate::model::{Domain, ExprId, Node};
use crate::presolve::interval::deep;
use crate::presolve::normal::Normal;
use crate::sat::{Lit, Sink};

impl Compiler<'_> {
    /// The literal that stands for a Boolean.
    pub(super) fn lit(&mut self, expr: ExprId, sides: Sides) -> Result<Lit, Failure> {
        let int = self.int(expr, sides)?;
        Ok(!self.cnf.le(int, 0))
    }

    /// A literal that implies that `expr` has `value`.
    pub(super) fn implying(&mut self, expr: ExprId, value: bool) -> Result<Lit, Failure> {
        Ok(self.lit(expr, if value { Sides::LOWER } else { Sides::UPPER })?.being(value))
    }

    /// Creates or extends the stand-in of a formula, and tells the sides that it has gained.
    pub(super) fn define_literal(
        &mut self,
        expr: ExprId,
        known: Option<Int>,
        sides: Sides,
    ) -> Result<(Int, Sides), Failure> {
        match self.exprs.node(expr).clone() {
            Node::Not(inner) => return Ok((Int::bit(!self.lit(inner, sides.times(-1))?), sides)),
            Node::In(..) if let Some((lit, sides)) = self.membership_literal(expr, known, sides)? => {
                return Ok((Int::bit(lit), sides));
            }
            _ => {}
        }
        let int = known.unwrap_or_else(|| Int::Bit(self.cnf.fresh()));
        let lit = !self.cnf.le(int, 0);
        for sign in sides.signs() {
            self.encode(lit.being(sign < 0), expr, sign < 0)?;
        }
        Ok((int, sides))
    }

    /// Whether the formula has a literal without costing a new one.
    fn has_literal(&self, expr: ExprId) -> bool {
        match self.exprs.node(expr) {
            _ if !self.is_logical(expr) || self.is_shared(expr) || self.exprs.fixed(expr).is_some() => true,
            Node::In(operand, set) if self.exprs.as_var(*operand).is_some() && set.runs().len() == 1 => true,
            _ => self.known_stand_in(expr).is_some(),
        }
    }

    /// `guard` implies that `expr` has `value`.
    pub(super) fn require(&mut self, guard: Lit, expr: ExprId, value: bool) -> Result<(), Failure> {
        if guard == Lit::FALSE {
            Ok(())
        } else if self.has_literal(expr) {
            let holds = self.implying(expr, value)?;
            self.cnf.add(&[!guard, holds]);
            Ok(())
        } else {
            deep(|| self.encode(guard, expr, value))
        }
    }

    /// Like [`Compiler::require`], but from the formula's operands, whatever is known of the formula itself.
    pub(super) fn encode(&mut self, guard: Lit, expr: ExprId, value: bool) -> Result<(), Failure> {
        self.reserve(0)?;
        let is_boolean = |operand: ExprId| self.exprs.bounds(operand).is_boolean();
        match (self.exprs.node(expr).clone(), value) {
            (Node::Not(inner), _) => self.require(guard, inner, !value),
            (Node::And(items), true) | (Node::Or(items), false) => {
                items.iter().try_for_each(|&item| self.require(guard, item, value))
            }
            (Node::And(items) | Node::Or(items), _) => {
                if self.forbid_pairs(guard, expr, value)? {
                    return Ok(());
                }
                self.require_any(guard, items.iter().map(|&item| (item, value)).collect())
            }
            (Node::Eq(a, b), _) if is_boolean(a) && is_boolean(b) => {
                let (a, b) = (self.lit(a, Sides::BOTH)?, self.lit(b, Sides::BOTH)?.being(value));
                self.cnf.add(&[!guard, !a, b]);
                self.cnf.add(&[!guard, a, !b]);
                Ok(())
            }
            (Node::Eq(a, b), _) => self.compare(guard, expr, &[(1, a), (-1, b)], &Domain::range(0, 0), value),
            (Node::Le(a, b), _) => {
                self.compare(guard, expr, &[(1, a), (-1, b)], &Domain::range(i64::MIN, 0), value)
            }
            (Node::In(operand, set), _) => match self.distributed(operand, &set) {
                Some(formula) => self.require(guard, formula, value),
                None => self.compare(guard, expr, &[(1, operand)], &set, value),
            },
            (Node::Ite(condition, a, b), _) => {
                self.require_any(guard, vec![(condition, false), (a, value)])?;
                self.require_any(guard, vec![(condition, true), (b, value)])
            }
            (Node::Element(index, cells), _) => {
                let mut candidates = vec![!guard];
                for (chosen, cell) in self.selectors(index, &cells)? {
                    let holds = self.implying(cell, value)?;
                    self.cnf.add(&[!guard, !chosen, holds]);
                    candidates.push(if holds == Lit::TRUE { chosen } else { holds });
                }
                self.cnf.add(&candidates);
                Ok(())
            }
            (global, _) => self.encode_global(guard, &global, value),
        }
    }

    /// A bound on a minimum or maximum that nothing else uses, as bounds on its operands.
    pub(super) fn distributed(&mut self, operand: ExprId, set: &Domain) -> Option<ExprId> {
        let (items, is_max) = match self.exprs.node(operand) {
            _ if self.is_shared(operand) || self.facts.contains_key(&operand) => return None,
            Node::Max(items) => (items.clone(), true),
            Node::Min(items) => (items.clone(), false),
            _ => return None,
        };
        let &[run] = set.runs() else { return None };
        let from_below = run.min <= self.exprs.bounds(operand).min;
        let at_most = from_below.then(|| Domain::range(i64::MIN, run.max))?;
        let bounded: Vec<ExprId> = items.iter().map(|&item| self.exprs.normal_in(item, &at_most)).collect();
        Some(if is_max { self.exprs.and(bounded) } else { self.exprs.or(bounded) })
    }

    /// `guard` implies that one of the formulas has its value.
    pub(super) fn require_any(
        &mut self,
        guard: Lit,
        mut pending: Vec<(ExprId, bool)>,
    ) -> Result<(), Failure> {
        let (mut clause, mut costly) = (vec![!guard], Vec::new());
        pending.reverse();
        while let Some((expr, value)) = pending.pop() {
            match (self.exprs.node(expr), value) {
                (Node::Not(inner), _) if self.exprs.fixed(expr).is_none() => pending.push((*inner, !value)),
                _ if self.has_literal(expr) => clause.push(self.implying(expr, value)?),
                (Node::Or(items), true) | (Node::And(items), false) => {
                    pending.extend(items.iter().rev().map(|&item| (item, value)));
                }
                _ => costly.push((expr, value)),
            }
        }
        if clause.contains(&Lit::TRUE) {
            return Ok(());
        }
        clause.retain(|&lit| lit != Lit::FALSE);
        // The last formula needs no literal of its own where a single one says that all the others fail.
        let last = if clause.len() + costly.len() <= 2 { costly.pop() } else { None };
        for (expr, value) in costly {
            clause.push(self.implying(expr, value)?);
        }
        match last {
            Some((expr, value)) => {
                self.require(clause.first().map_or(Lit::TRUE, |&other| !other), expr, value)?
            }
            None => self.cnf.add(&clause),
        }
        Ok(())
    }
}
