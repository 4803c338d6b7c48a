//! The integer functions. Their results' domains keep products and powers within 64 bits.

use super::{Made, Translator};
use crate::flatzinc::builtins::{Builtin, Extreme};
use crate::model::ExprId;

impl Translator<'_> {
    /// The last operand is the result.
    pub(super) fn function(&mut self, builtin: Builtin, operands: &[ExprId]) -> Made {
        let (result, value, is_defined) = match (builtin, operands) {
            (Builtin::Plus, &[a, b, c]) => (c, self.exprs.sum([a, b])?, ExprId::TRUE),
            (Builtin::Minus, &[a, b, c]) => (c, self.exprs.sub(a, b)?, ExprId::TRUE),
            (Builtin::Negate, &[a, b]) => (b, self.exprs.linear([(-1, a)], 0)?, ExprId::TRUE),
            (Builtin::Abs, &[a, b]) => (b, self.exprs.abs(a)?, ExprId::TRUE),
            (Builtin::Div, &[a, b, c]) => (c, self.exprs.div(a, b)?, self.is_nonzero(b)),
            (Builtin::Mod, &[a, b, c]) => (c, self.exprs.rem(a, b)?, self.is_nonzero(b)),
            (Builtin::Times, &[a, b, c]) => return self.product(a, b, c),
            (Builtin::Pow, &[a, b, c]) => return self.power(a, b, c),
            (Builtin::Extreme(extreme), &[a, b, c]) => return Ok(self.extreme(extreme, vec![a, b], c)),
            _ => unreachable!("the builder checked the arguments of {builtin:?}"),
        };
        let equation = self.exprs.eq(result, value);
        Ok(self.exprs.and([is_defined, equation]))
    }

    pub(super) fn extreme(&mut self, extreme: Extreme, items: Vec<ExprId>, result: ExprId) -> ExprId {
        let value = match extreme {
            _ if items.is_empty() => return ExprId::FALSE,
            Extreme::Min => self.exprs.min(items),
            Extreme::Max => self.exprs.max(items),
        };
        self.exprs.eq(result, value)
    }

    fn is_nonzero(&mut self, value: ExprId) -> ExprId {
        let is_zero = self.takes(value, 0);
        self.exprs.not(is_zero)
    }

    fn magnitude(&self, value: ExprId) -> i64 {
        let bounds = self.exprs.bounds(value);
        bounds.max.max(bounds.min.saturating_neg())
    }

    pub(super) fn clamp(&mut self, value: ExprId, min: i64, max: i64) -> ExprId {
        let bounds = self.exprs.bounds(value);
        let (floor, ceiling) = (self.exprs.constant(min), self.exprs.constant(max));
        let raised = if bounds.min < min { self.exprs.max([value, floor]) } else { value };
        if bounds.max > max { self.exprs.min([raised, ceiling]) } else { raised }
    }

    fn product(&mut self, a: ExprId, b: ExprId, result: ExprId) -> Made {
        // A factor larger than any result gives 0 or too much, and still does when cut down to just past that size.
        let reach = self.magnitude(result).saturating_add(1);
        let product = self.exprs.mul(a, b).or_else(|_| {
            let [a, b] = [a, b].map(|factor| self.clamp(factor, -reach, reach));
            self.exprs.mul(a, b)
        });
        if let Ok(product) = product {
            return Ok(self.exprs.eq(result, product));
        }
        // Division cannot overflow: the result is a multiple of `b`, and `a` is the quotient.
        let (quotient, remainder) = (self.exprs.div(result, b)?, self.exprs.rem(result, b)?);
        let exact = [self.exprs.eq(a, quotient), self.takes(remainder, 0)];
        let (b_is_zero, result_is_zero, exact) =
            (self.takes(b, 0), self.takes(result, 0), self.exprs.and(exact));
        Ok(self.exprs.ite(b_is_zero, result_is_zero, exact))
    }

    /// The exponent selects among the powers of the base. Each is computed on the bases for which it is no larger
    /// than the result can be, and other bases are ruled out for that exponent.
    fn power(&mut self, base: ExprId, exponent: ExprId, result: ExprId) -> Made {
        let most = self.magnitude(result).max(1);
        // From here on, only the bases -1, 0 and 1 stay small enough.
        let too_high = i64::from(most.ilog2()) + 1;
        let (is_negative, is_too_high) =
            (self.within(exponent, i64::MIN, -1), self.within(exponent, too_high, i64::MAX));
        let (is_nonzero, is_unit) = (self.is_nonzero(base), self.within(base, -1, 1));
        let mut conjuncts =
            vec![self.exprs.implies(is_negative, is_nonzero), self.exprs.implies(is_too_high, is_unit)];

        let bounds = self.exprs.bounds(exponent);
        let (first, last) = (bounds.min.clamp(-1, too_high), bounds.max.clamp(-1, too_high));
        let mut powers = Vec::new();
        for degree in first..=last {
            powers.push(match degree {
                0 => ExprId::TRUE,
                _ if degree < 0 || degree == too_high => self.power_of_unit(base, exponent)?,
                _ => {
                    let root = integer_root(most, degree as u32);
                    let (is_chosen, fits) = (self.takes(exponent, degree), self.within(base, -root, root));
                    conjuncts.push(self.exprs.implies(is_chosen, fits));
                    let base = self.clamp(base, -root, root);
                    self.fixed_power(base, degree)?
                }
            });
        }
        let position = self.exprs.linear([(1, exponent)], -first)?;
        let power = self.exprs.element(position, powers);
        conjuncts.push(self.exprs.eq(result, power));
        Ok(self.exprs.and(conjuncts))
    }

    /// The power of -1 or 1, and 0 for any other base. That is also `1 div pow(base, -exponent)`.
    fn power_of_unit(&mut self, base: ExprId, exponent: ExprId) -> Made {
        let two = self.exprs.constant(2);
        let parity = self.exprs.rem(exponent, two)?;
        let is_even = self.takes(parity, 0);
        let sign = self.exprs.linear([(2, is_even)], -1)?;
        let (is_minus_one, is_one) = (self.takes(base, -1), self.takes(base, 1));
        Ok(self.exprs.ite(is_minus_one, sign, is_one))
    }

    fn fixed_power(&mut self, base: ExprId, degree: i64) -> Made {
        if degree == 1 {
            return Ok(base);
        }
        let half = self.fixed_power(base, degree / 2)?;
        let square = self.exprs.mul(half, half)?;
        Ok(if degree % 2 == 1 { self.exprs.mul(square, base)? } else { square })
    }
}

/// The greatest number whose power is at most `value`, which is positive.
fn integer_root(value: i64, degree: u32) -> i64 {
    (0..63).rev().fold(0, |root, bit| {
        let larger: i64 = root | 1 << bit;
        if larger.checked_pow(degree).is_some_and(|power| power <= value) { larger } else { root }
    })
}
