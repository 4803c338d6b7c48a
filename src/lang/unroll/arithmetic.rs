//! Sums, products, quotients and absolute values. Constants are folded here, and never reach the model alone.

use super::terms::Conditions;
use super::{STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::source::Span;
use crate::lang::program::Term;
use crate::lang::syntax::ast::Factor;
use crate::model::{ExprId, Overflow};

/// A sum that is being added up.
#[derive(Default)]
pub(super) struct Total {
    constant: i128,
    terms: Vec<(i64, ExprId)>,
    conditions: Conditions,
}

impl Total {
    pub(super) fn add(&mut self, sign: i64, value: Value) {
        match value {
            Value::Const(value) => self.constant += i128::from(sign) * i128::from(value),
            Value::Open { expr, defined } => {
                self.terms.push((sign, expr));
                self.conditions.add(defined);
            }
        }
    }
}

impl<'p> Unroller<'p> {
    #[inline]
    fn exact(&self, value: impl TryInto<i64>, span: Span) -> Step<i64> {
        value.try_into().map_err(|_| self.error(span, "this overflows a 64-bit integer"))
    }

    pub(super) fn signed_sum(&mut self, terms: &'p [(i64, Term)], span: Span) -> Step<Value> {
        let mut total = Total::default();
        for (sign, term) in terms {
            total.add(*sign, self.value(term)?);
            if total.terms.is_empty() {
                self.exact(total.constant, span)?;
            }
        }
        self.total(total, span)
    }

    pub(super) fn total(
        &mut self,
        Total { constant, mut terms, conditions }: Total,
        span: Span,
    ) -> Step<Value> {
        if terms.is_empty() {
            return self.exact(constant, span).map(Value::Const);
        }
        self.spend(terms.len() as u64 * STEPS_AN_ITEM)?;
        // The constant part alone may be out of range where the whole sum is not.
        let near = constant.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let rest = self.fitting(i64::try_from(constant - i128::from(near)).or(Err(Overflow)), span)?;
        terms.extend((rest != 0).then_some((rest, ExprId::TRUE)));
        let sum = self.model.exprs.linear(terms, near);
        let sum = self.fitting(sum, span)?;
        Ok(self.number(sum, conditions))
    }

    pub(super) fn product(&mut self, first: &'p Term, rest: &'p [(Factor, Term)], span: Span) -> Step<Value> {
        let mut result = self.value(first)?;
        for (factor, term) in rest {
            result = match (result, *factor, self.value(term)?) {
                (_, Factor::Div | Factor::Mod, Value::Const(0)) => {
                    return Err(self.error(term.span, "this divisor is zero"));
                }
                (Value::Const(a), factor, Value::Const(b)) => Value::Const(match factor {
                    Factor::Times => self.exact(i128::from(a) * i128::from(b), span)?,
                    Factor::Div => self.exact(a.checked_div(b).map_or(i128::MAX, i128::from), span)?,
                    Factor::Mod => a.wrapping_rem(b),
                }),
                (Value::Const(times), Factor::Times, Value::Open { expr, defined })
                | (Value::Open { expr, defined }, Factor::Times, Value::Const(times)) => {
                    let scaled = self.model.exprs.linear([(times, expr)], 0);
                    Value::Open { expr: self.fitting(scaled, span)?, defined }
                }
                (a, factor, b) => self.open_product(a, factor, b, span)?,
            };
        }
        Ok(result)
    }

    fn open_product(&mut self, a: Value, factor: Factor, b: Value, span: Span) -> Step<Value> {
        let mut conditions = Conditions::default();
        let [a, b] = [a, b].map(|operand| self.operand(operand, &mut conditions));
        let exprs = &mut self.model.exprs;
        if factor != Factor::Times {
            conditions.add(exprs.ne(b, ExprId::FALSE));
        }
        let result = match factor {
            Factor::Times => exprs.mul(a, b),
            Factor::Div => exprs.div(a, b),
            Factor::Mod => exprs.rem(a, b),
        };
        let result = self.fitting(result, span)?;
        Ok(self.number(result, conditions))
    }

    pub(super) fn abs(&mut self, inner: &'p Term, span: Span) -> Step<Value> {
        let value = self.value(inner)?;
        self.magnitude(value, span)
    }

    pub(super) fn magnitude(&mut self, value: Value, span: Span) -> Step<Value> {
        match value {
            Value::Const(value) => self.exact(value.unsigned_abs(), span).map(Value::Const),
            Value::Open { expr, defined } => {
                let result = self.model.exprs.abs(expr);
                Ok(Value::Open { expr: self.fitting(result, span)?, defined })
            }
        }
    }
}
