//! Degrees of violation: those that `each` stands for, and the warning about one that never charges anything.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::arithmetic::Total;
use super::statements::Weight;
use super::terms::Conditions;
use super::{Step, Unroller, Value};
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{List, Term, TermKind};
use crate::lang::syntax::ast::Comparison;
use crate::model::{Bounds, ConstraintId, ExprId, Exprs, Node};

/// The most sums within sums that the warning looks into, for one constraint.
const MOST_NESTED_SUMS: usize = 64;

impl<'p> Unroller<'p> {
    /// `unit` times the number of units by which a comparison or a membership fails. Where it holds, 0 or less.
    pub(super) fn excess(&mut self, formula: &'p Term, unit: i64) -> Step<Value> {
        let span = formula.span;
        let units = match &formula.kind {
            TermKind::Compare(how, sides) => {
                let [a, b] = [self.value(&sides[0])?, self.value(&sides[1])?];
                let (over, under) =
                    if matches!(how, Comparison::Greater | Comparison::AtLeast) { (b, a) } else { (a, b) };
                let gap = self.difference(
                    over,
                    under,
                    matches!(how, Comparison::Less | Comparison::Greater),
                    span,
                )?;
                if *how == Comparison::Equal { self.magnitude(gap, span)? } else { gap }
            }
            TermKind::In(parts) => self.distance(&parts.0, &parts.1, span)?,
            _ => unreachable!("the checker lets `each` stand only after a comparison or a membership"),
        };
        let mut total = Total::default();
        total.add(unit, units);
        self.total(total, span)
    }

    fn difference(&mut self, a: Value, b: Value, plus_one: bool, span: Span) -> Step<Value> {
        let mut total = Total::default();
        [(1, a), (-1, b), (1, Value::Const(plus_one.into()))]
            .into_iter()
            .for_each(|(sign, value)| total.add(sign, value));
        self.total(total, span)
    }

    /// To the nearest item of the list.
    fn distance(&mut self, item: &'p Term, list: &'p List, span: Span) -> Step<Value> {
        let (item, (set, open)) = (self.value(item)?, self.candidates(list)?);
        let is_constant = item.as_const().is_some() && open.is_empty();
        let ends = set.runs().iter().map(|run| [run.min, run.max].map(Value::Const));
        let (mut gaps, mut conditions) = (Vec::new(), Conditions::default());
        for [low, high] in ends.chain(open.into_iter().map(|other| [other; 2])) {
            let sides = [self.difference(low, item, false, span)?, self.difference(item, high, false, span)?];
            let sides = self.operands(&sides, &mut conditions);
            gaps.push(self.model.exprs.max(sides));
        }
        if gaps.is_empty() {
            return Err(self
                .error(list.span, "this list is empty, so there is no distance to it for `each` to charge"));
        }
        let nearest = self.model.exprs.min(gaps);
        Ok(if is_constant {
            Value::Const(self.fixed_value(nearest))
        } else {
            self.number(nearest, conditions)
        })
    }

    /// A statement is spared as soon as one of its instances can be charged, since data may give others a factor of 0.
    pub(super) fn warn_of_idle_degrees(&mut self) {
        let (exprs, mut idle) =
            (&self.model.exprs, IndexMap::<Span, Option<Vec<ConstraintId>>, FxBuildHasher>::default());
        for (id, _) in self.posted.entries().filter(|(_, posted)| matches!(posted.weight, Weight::Degree(_)))
        {
            let constraint = &self.model.constraints[id];
            let verdict = idle.entry(constraint.origin.span).or_insert(Some(Vec::new()));
            match (constraint.weight, &mut *verdict) {
                (Some(weight), Some(_)) if constraint.formula == ExprId::TRUE || weight == ExprId::FALSE => {}
                (Some(weight), Some(ids)) if is_idle(exprs, weight, constraint.formula) => ids.push(id),
                _ => *verdict = None,
            }
        }
        let advice = "it is charged only where it is above 0, so check its sign; `@ {1 each}` works the degree out by itself";
        let message =
            "this weight is never positive while its formula is false, so giving it up costs nothing";
        let warnings = self.warn_of(idle.into_values().flatten().flatten(), message, advice);
        self.warnings.extend(warnings);
    }
}

/// Whether it is certain that the weight is at most 0 wherever the formula is false.
fn is_idle(exprs: &Exprs, weight: ExprId, formula: ExprId) -> bool {
    if exprs.bounds(weight).max <= 0 {
        return true;
    }
    let failing = |above: ExprId, below: ExprId, gap: i128| {
        let excess = Sum::of(exprs, &[(1, above), (-1, below)], -gap)?;
        Some(Sum::of(exprs, &[(1, weight)], 0)?.greatest_where(exprs, &excess)? <= 0)
    };
    let any = |items: &[ExprId]| items.iter().any(|&item| deeper(|| is_idle(exprs, weight, item)));
    match (exprs.node(weight), exprs.node(formula)) {
        (Node::Max(items), _) => items.iter().all(|&item| deeper(|| is_idle(exprs, item, formula))),
        (&Node::Linear(ref terms, 0), _)
            if let [(1.., inner)] = terms[..]
                && matches!(exprs.node(inner), Node::Max(_)) =>
        {
            deeper(|| is_idle(exprs, inner, formula))
        }
        (_, Node::Or(items)) => any(items),
        (_, &Node::Le(a, b)) => failing(a, b, 1) == Some(true),
        (_, &Node::Not(inner)) if let Node::Le(a, b) = *exprs.node(inner) => failing(b, a, 0) == Some(true),
        _ => false,
    }
}

/// Expressions with their coefficients, and a constant. Whatever overflows is `None`, and gives no warning.
#[derive(Clone)]
struct Sum(BTreeMap<ExprId, i128>, i128);

impl Sum {
    fn of(exprs: &Exprs, terms: &[(i128, ExprId)], constant: i128) -> Option<Self> {
        let (mut sum, mut pending, mut opened) = (Self(BTreeMap::new(), constant), terms.to_vec(), 0);
        while let Some((factor, expr)) = pending.pop() {
            match exprs.node(expr) {
                Node::Linear(inner, constant) if opened < MOST_NESTED_SUMS => {
                    opened += 1;
                    sum.1 = sum.1.checked_add(factor.checked_mul((*constant).into())?)?;
                    for &(times, operand) in inner {
                        pending.push((factor.checked_mul(times.into())?, operand));
                    }
                }
                _ => sum.add(factor, expr)?,
            }
        }
        Some(sum)
    }

    fn add(&mut self, factor: i128, expr: ExprId) -> Option<()> {
        let known = self.0.entry(expr).or_default();
        *known = known.checked_add(factor)?;
        Some(())
    }

    /// An upper bound, given that `excess >= 0`: a multiple of that is added, so that one expression drops out.
    fn greatest_where(&self, exprs: &Exprs, excess: &Self) -> Option<i128> {
        let opposed = |(expr, &own): (&ExprId, &i128)| {
            Some((own, *excess.0.get(expr)?)).filter(|(own, other)| own.signum() * other.signum() < 0)
        };
        let (own, other) =
            self.0.iter().filter(|(expr, _)| exprs.fixed(**expr).is_none()).find_map(opposed)?;
        let mut combined = Self(BTreeMap::new(), 0);
        for (times, sum) in [(other.checked_abs()?, self), (own.checked_abs()?, excess)] {
            combined.1 = combined.1.checked_add(times.checked_mul(sum.1)?)?;
            sum.0.iter().try_for_each(|(&expr, &factor)| combined.add(times.checked_mul(factor)?, expr))?;
        }
        combined.0.iter().try_fold(combined.1, |total, (&expr, &factor)| {
            let Bounds { min, max } = exprs.bounds(expr);
            total.checked_add(factor.checked_mul(if factor > 0 { max } else { min }.into())?)
        })
    }
}
