//! Normal forms, so that equal things written differently become one node.
//!
//! A sum of several terms is a *view* (`a * core + b`) of a *core* that has no constant, no common factor and
//! a positive first coefficient. A comparison is the membership of a core, or of a single operand, in a set.

use super::interval::{mirrored, point, preimage};
use crate::base::numbers::gcd;
use crate::model::{Domain, ExprId, Exprs, Node, Overflow};

pub(crate) trait Normal {
    /// The factor, operand and offset of a view. Any other expression is a view of itself.
    fn view(&self, expr: ExprId) -> (i64, ExprId, i64);

    fn normal_sum(&mut self, terms: &[(i64, ExprId)], constant: i64) -> Result<ExprId, Overflow>;

    fn normal_in(&mut self, expr: ExprId, set: &Domain) -> ExprId;

    fn normal_le(&mut self, a: ExprId, b: ExprId) -> ExprId;

    fn normal_eq(&mut self, a: ExprId, b: ExprId) -> ExprId;

    fn normal_ite(&mut self, condition: ExprId, a: ExprId, b: ExprId) -> ExprId;
}

/// The terms and the constant with the views among the operands multiplied out, if that fits in 64 bits.
fn without_views(
    exprs: &Exprs,
    terms: &[(i64, ExprId)],
    mut constant: i64,
) -> Option<(Vec<(i64, ExprId)>, i64)> {
    let mut flat = Vec::with_capacity(terms.len());
    for &(outer, operand) in terms {
        let (inner, core, offset) = exprs.view(operand);
        let known =
            exprs.fixed(operand).or_else(|| exprs.fixed(core)?.checked_mul(inner)?.checked_add(offset));
        constant = constant.checked_add(outer.checked_mul(known.unwrap_or(offset))?)?;
        if known.is_none() {
            flat.push((outer.checked_mul(inner)?, core));
        }
    }
    flat.sort_unstable_by_key(|&(_, operand)| operand);
    let mut merged = Vec::with_capacity(flat.len());
    for alike in flat.chunk_by(|a, b| a.1 == b.1) {
        let factor = alike.iter().try_fold(0i64, |sum, term| sum.checked_add(term.0))?;
        merged.extend((factor != 0).then_some((factor, alike[0].1)));
    }
    Some((merged, constant))
}

fn as_view_of_core(exprs: &mut Exprs, terms: &[(i64, ExprId)], constant: i64) -> Option<ExprId> {
    let (terms, constant) = without_views(exprs, terms, constant)?;
    if terms.len() < 2 {
        return exprs.linear(terms, constant).ok();
    }
    let common =
        i64::try_from(terms.iter().fold(0, |common, term| gcd(common, term.0.unsigned_abs()))).ok()?;
    let factor = common * terms[0].0.signum();
    let divided: Option<Vec<_>> =
        terms.iter().map(|&(k, operand)| Some((k.checked_div(factor)?, operand))).collect();
    let core = exprs.linear(divided?, 0).ok()?;
    exprs.linear([(factor, core)], constant).ok()
}

/// The operand and the set of a membership that holds exactly when `expr` has `value`.
fn as_membership(exprs: &Exprs, expr: ExprId, value: bool) -> (ExprId, Domain) {
    match exprs.node(expr) {
        Node::Not(inner) => as_membership(exprs, *inner, !value),
        Node::In(operand, set) => (*operand, if value { set.clone() } else { set.complement() }),
        _ => (expr, point(value.into()).into()),
    }
}

impl Normal for Exprs {
    fn view(&self, expr: ExprId) -> (i64, ExprId, i64) {
        match self.node(expr) {
            Node::Linear(terms, offset) if terms.len() == 1 => (terms[0].0, terms[0].1, *offset),
            _ => (1, expr, 0),
        }
    }

    fn normal_sum(&mut self, terms: &[(i64, ExprId)], constant: i64) -> Result<ExprId, Overflow> {
        as_view_of_core(self, terms, constant)
            .map_or_else(|| self.linear(terms.iter().copied(), constant), Ok)
    }

    fn normal_in(&mut self, mut expr: ExprId, set: &Domain) -> ExprId {
        let mut set = set.clone();
        loop {
            let bounds = self.bounds(expr);
            if set.covers(bounds) || !set.meets(bounds) {
                return Exprs::truth(set.meets(bounds));
            }
            (expr, set) = match (self.view(expr), self.node(expr)) {
                ((factor, core, offset), _) if core != expr => {
                    (core, preimage(&set, factor.into(), offset.into()))
                }
                (_, Node::Abs(inner)) => (*inner, mirrored(&set)),
                _ => break,
            };
        }
        let bounds = self.bounds(expr);
        let (inside, outside) = (set.within(bounds), set.complement().within(bounds));
        match self.node(expr) {
            Node::Var(_) => return self.member(expr, &inside),
            Node::Linear(terms, 0) if let [(1, a), (-1, b)] = terms[..] => {
                let zero = Domain::from(point(0));
                if inside == zero || outside == zero {
                    return if inside == zero { self.eq(a, b) } else { self.ne(a, b) };
                }
            }
            _ => {}
        }
        // A set and its complement share a node.
        if inside.contains(bounds.max) {
            let opposite = self.member(expr, &outside);
            self.not(opposite)
        } else {
            self.member(expr, &inside)
        }
    }

    fn normal_le(&mut self, a: ExprId, b: ExprId) -> ExprId {
        match (self.fixed(a), self.fixed(b)) {
            (_, Some(most)) => self.normal_in(a, &Domain::range(i64::MIN, most)),
            (Some(least), _) => self.normal_in(b, &Domain::range(least, i64::MAX)),
            _ => match self.normal_sum(&[(1, a), (-1, b)], 0) {
                Ok(difference) => self.normal_in(difference, &Domain::range(i64::MIN, 0)),
                Err(Overflow) => self.le(a, b),
            },
        }
    }

    fn normal_eq(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let is_sum = |expr| matches!(self.node(expr), Node::Linear(..));
        match (self.fixed(a), self.fixed(b)) {
            (_, Some(value)) => self.normal_in(a, &point(value).into()),
            (Some(value), _) => self.normal_in(b, &point(value).into()),
            _ if !is_sum(a) && !is_sum(b) => self.eq(a, b),
            _ => match self.normal_sum(&[(1, a), (-1, b)], 0) {
                Ok(difference) => self.normal_in(difference, &point(0).into()),
                Err(Overflow) => self.eq(a, b),
            },
        }
    }

    /// A degree of violation that is positive only where its constraint is false needs no condition.
    fn normal_ite(&mut self, condition: ExprId, a: ExprId, b: ExprId) -> ExprId {
        for (free, free_when, degree) in [(a, true, b), (b, false, a)] {
            let weight = match self.node(degree) {
                _ if self.fixed(free) != Some(0) || self.fixed(degree).is_some() => continue,
                Node::Max(items) if let [ExprId::FALSE, weight] = items[..] => weight,
                _ if self.bounds(degree).min >= 0 => degree,
                _ => continue,
            };
            let charged = self.normal_in(weight, &Domain::range(1, i64::MAX));
            let (operand, charged) = as_membership(self, charged, true);
            let (other, excused) = as_membership(self, condition, free_when);
            if operand == other && !charged.intersection(&excused).meets(self.bounds(operand)) {
                return degree;
            }
        }
        self.ite(condition, a, b)
    }
}
