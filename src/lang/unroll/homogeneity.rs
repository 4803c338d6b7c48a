//! What is said about the violations of soft constraints: `Cost`, `atLeast` and the four homogeneity forms.

use std::collections::BTreeMap;

use super::{Halt, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::numbers::gcd;
use crate::base::source::Span;
use crate::lang::program::{Homogeneity, List, Term};
use crate::lang::syntax::ast::Comparison;
use crate::model::{ConstraintId, ExprId, Exprs, Fairness, Overflow};

const PERCENTAGE: &str = "a percentage";

/// Up to this many different totals, comparing them in pairs keeps the numbers small and costs little.
const MOST_PAIRED: usize = 12;

/// The amounts of the groups, by their totals.
type Shares = BTreeMap<i64, Vec<ExprId>>;

impl<'p> Unroller<'p> {
    pub(super) fn cost(&mut self, labels: Option<&'p List>, span: Span) -> Step<Value> {
        let constraints = match labels {
            Some(labels) => self.soft_labels(labels, "`Cost`")?,
            None if !self.labels_known => return Err(Halt::Early(span).into()),
            None => {
                self.spend(self.found.instances.len() as u64 * STEPS_AN_ITEM)?;
                self.found.instances.ids().filter(|&id| self.is_soft(id)).collect()
            }
        };
        self.amount(&constraints, true, span).map(Value::total)
    }

    /// The sum of the constraints' charges, or the number that are violated. A weight that is undefined needs
    /// no condition here: where it would count, the assignment is no solution anyway.
    fn amount(&mut self, constraints: &[ConstraintId], by_weight: bool, span: Span) -> Step<ExprId> {
        let mut terms = Vec::with_capacity(constraints.len());
        for &id in constraints {
            self.spend(0)?;
            let holds = self.holds(id);
            let holds = self.formula(holds);
            terms.push(match if by_weight { self.weight(id)? } else { Value::Const(1) } {
                Value::Const(weight) => (weight.max(0), self.model.exprs.not(holds)),
                Value::Open { expr, .. } => (1, self.model.exprs.charge(holds, expr)),
            });
        }
        let sum = self.model.exprs.linear(terms, 0);
        self.fitting(sum, span)
    }

    pub(super) fn at_least(&mut self, labels: &'p List, percent: &'p Term, span: Span) -> Step<Value> {
        let constraints = self.soft_labels(labels, "`atLeast`")?;
        let spare = 100 - self.constant(percent, PERCENTAGE)?.clamp(0, 101);
        let violated = self.amount(&constraints, false, span)?;
        let allowed = (spare * constraints.len() as i64).div_euclid(100);
        Ok(self.compare(Comparison::AtMost, Value::total(violated), Value::Const(allowed)))
    }

    pub(super) fn homogeneous(
        &mut self,
        form: Homogeneity,
        groups: &'p List,
        bound: &'p Term,
        span: Span,
    ) -> Step<Value> {
        let groups = self.groups(groups, "homogeneity")?;
        let mut shares = Shares::new();
        for group in &groups {
            let total = if form.percent { self.group_total(group, form.by_weight, span)? } else { 1 };
            shares.entry(total).or_default().push(self.amount(group, form.by_weight, span)?);
        }
        let bound =
            if form.percent { Value::Const(self.constant(bound, PERCENTAGE)?) } else { self.value(bound)? };
        if groups.len() < 2 {
            return Ok(Value::total(ExprId::TRUE));
        }
        self.model.fairness.push(Fairness { origin: self.origin(), groups });
        match bound {
            Value::Const(percent) if form.percent => {
                self.within_percent(&shares, percent, span).map(Value::total)
            }
            _ => {
                let spread = spread(&mut self.model.exprs, &shares[&1]);
                let spread = self.fitting(spread, span)?;
                Ok(self.compare(Comparison::AtMost, Value::total(spread), bound))
            }
        }
    }

    /// What is 100 percent of a group. A total of 0 becomes 1, which leaves the group at 0 percent.
    fn group_total(&mut self, group: &[ConstraintId], by_weight: bool, span: Span) -> Step<i64> {
        let mut total = 0_i64;
        for &id in group {
            let Value::Const(weight) = (if by_weight { self.weight(id)? } else { Value::Const(1) }) else {
                let message = format!(
                    "`{}` has a degree of violation, so its group has no total weight",
                    self.name_of(id)
                );
                let error = Diagnostic::error(message)
                    .at(span)
                    .related(self.origin_of(id).span, "this weight is not constant")
                    .help("use `homogeneousAbsoluteWeight` or `homogeneousPercentNumber`");
                return Err(self.fail(error));
            };
            total = self.fitting(total.checked_add(weight.max(0)).ok_or(Overflow), span)?;
        }
        Ok(total.max(1))
    }

    fn within_percent(&mut self, shares: &Shares, percent: i64, span: Span) -> Step<ExprId> {
        if !(0..100).contains(&percent) {
            return Ok(Exprs::truth(percent > 0));
        }
        if shares.len() > MOST_PAIRED
            && let Ok(formula) = in_one_unit(&mut self.model.exprs, shares, percent)
        {
            return Ok(formula);
        }
        // Among groups with one total, only the greatest and the least amount matter.
        let exprs = &mut self.model.exprs;
        let extremes: Vec<_> = shares
            .iter()
            .map(|(&total, amounts)| {
                (total, exprs.max(amounts.iter().copied()), exprs.min(amounts.iter().copied()))
            })
            .collect();
        let mut pairs = Vec::new();
        for &(t, high, _) in &extremes {
            for &(u, _, low) in &extremes {
                self.spend(1)?;
                // high / t - low / u <= percent / 100, multiplied by the least common multiple of t and u.
                let common = gcd(t, u);
                let gap = self.model.exprs.linear([(u / common, high), (-(t / common), low)], 0);
                let multiple = (t / common).checked_mul(u).ok_or(Overflow);
                let (gap, multiple) = (self.fitting(gap, span)?, self.fitting(multiple, span)?);
                pairs.push(at_most_percent(&mut self.model.exprs, gap, multiple, percent));
            }
        }
        Ok(self.model.exprs.and(pairs))
    }
}

fn spread(exprs: &mut Exprs, amounts: &[ExprId]) -> Result<ExprId, Overflow> {
    let (greatest, least) = (exprs.max(amounts.iter().copied()), exprs.min(amounts.iter().copied()));
    exprs.sub(greatest, least)
}

/// `gap <= percent / 100 * whole`, for a percentage below 100.
fn at_most_percent(exprs: &mut Exprs, gap: ExprId, whole: i64, percent: i64) -> ExprId {
    let allowed = exprs.constant((i128::from(whole) * i128::from(percent) / 100) as i64);
    exprs.le(gap, allowed)
}

/// The percent forms in a size that is linear in the number of groups: every share is measured in one unit.
///
/// A common multiple of the totals measures each exactly. Where that is too large, shares are rounded down to
/// parts of `100 * T * T`, with `T` the greatest total. That is still exact: the bound is then a whole number of
/// parts, and two shares that differ by more than the bound differ by at least one part more.
fn in_one_unit(exprs: &mut Exprs, shares: &Shares, percent: i64) -> Result<ExprId, Overflow> {
    let multiple = shares
        .keys()
        .try_fold(1_i64, |multiple, &total| (multiple / gcd(multiple, total)).checked_mul(total));
    let fine =
        shares.keys().next_back().and_then(|&greatest| greatest.checked_mul(greatest)?.checked_mul(100));
    let whole = multiple.into_iter().chain(fine).min().ok_or(Overflow)?;
    let mut parts = Vec::new();
    for (&total, amounts) in shares {
        let common = gcd(whole, total);
        let divisor = exprs.constant(total / common);
        for &amount in amounts {
            let scaled = exprs.linear([(whole / common, amount)], 0)?;
            parts.push(exprs.div(scaled, divisor)?);
        }
    }
    let gap = spread(exprs, &parts)?;
    Ok(at_most_percent(exprs, gap, whole, percent))
}
