//! Products, quotients and remainders that are too large for a table.

use super::cnf::{Int, IntEncoding};
use super::compiler::{Compiler, Sides};
use super::linear::Sum;
use crate::base::diagnostic::Failure;
use crate::model::{Domain, ExprId, Node};
use crate::presolve::interval::saturate;
use crate::sat::{Cost, Lit, Sink, Term};

/// A factor with at most this many values is split into cases.
const MOST_CASES: u128 = 16;

impl Compiler<'_> {
    /// Makes `int` equal the node.
    pub(super) fn define_nonlinear(&mut self, int: Int, node: &Node) -> Result<(), Failure> {
        match *node {
            Node::Mul(a, b) => {
                let (a, b) = (self.int(a, Sides::BOTH)?, self.int(b, Sides::BOTH)?);
                self.multiply(Lit::TRUE, a, b, Sum::of(&[(-1, int)]))
            }
            Node::Div(a, b) => {
                let remainder = self.companion(&Node::Mod(a, b))?;
                self.divide(a, b, int, remainder)
            }
            Node::Mod(a, b) => {
                let quotient = self.companion(&Node::Div(a, b))?;
                self.divide(a, b, quotient, int)
            }
            _ => Err(Failure::Internal(format!("no encoding for {node:?}"))),
        }
    }

    fn companion(&mut self, node: &Node) -> Result<Int, Failure> {
        let (min, max) = node.interval(|operand| self.exprs.bounds(operand));
        self.new_int(&Domain::range(saturate(min), saturate(max)))
    }

    /// `guard` implies `a * b + rest = 0`.
    fn multiply(&mut self, guard: Lit, a: Int, b: Int, mut rest: Sum) -> Result<(), Failure> {
        let (few, many) = if self.cnf.size(a) <= self.cnf.size(b) { (a, b) } else { (b, a) };
        if self.cnf.size(few) <= MOST_CASES {
            for value in self.cnf.values(few) {
                let case = self.cnf.eq(few, value);
                let case = self.cnf.and(guard, case);
                self.tie(case, Int::Const(0), rest.clone().plus(value.into(), many), Sides::BOTH)?;
            }
            return Ok(());
        }
        self.ledger.chose("long multiplication");
        let (a_bits, a_least) = self.bits(a)?;
        let (b_bits, b_least) = if a == b { (a_bits.clone(), a_least) } else { self.bits(b)? };
        rest.constant += a_least * b_least;
        for (bits, other_least) in [(&a_bits, b_least), (&b_bits, a_least)] {
            rest =
                bits.iter().fold(rest, |rest, &(weight, bit)| rest.plus(weight * other_least, Int::bit(bit)));
        }
        for &(a_weight, a_bit) in &a_bits {
            for &(b_weight, b_bit) in &b_bits {
                rest = rest.plus(a_weight * b_weight, Int::bit(self.cnf.and(a_bit, b_bit)));
            }
        }
        self.tie(guard, Int::Const(0), rest, Sides::BOTH)
    }

    /// The integer in binary: weighted bits, and the least value.
    fn bits(&mut self, int: Int) -> Result<(Vec<(Cost, Lit)>, Cost), Failure> {
        let mut binary = int;
        if !matches!(int, Int::Binary(_)) {
            binary = self.cnf.new_int(&self.cnf.bounds(int).into(), IntEncoding::Binary);
            self.tie(Lit::TRUE, binary, Sum::of(&[(1, int)]), Sides::BOTH)?;
        }
        let (terms, least) = self.cnf.terms(1, binary);
        let bits = terms
            .iter()
            .filter_map(|term| if let Term::Lit(bit) = term { Some((bit.weight, bit.lit)) } else { None });
        Ok((bits.collect(), least))
    }

    /// `a = quotient * b + remainder`, with a remainder smaller than `b` that has the sign of `a`.
    fn divide(&mut self, a: ExprId, b: ExprId, quotient: Int, remainder: Int) -> Result<(), Failure> {
        // The one quotient that leaves 64 bits belongs to a remainder of 0, and is then left free.
        let overflows = self.exprs.bounds(a).min == i64::MIN;
        let (a, b) = (self.int(a, Sides::BOTH)?, self.int(b, Sides::BOTH)?);
        let by_zero = self.cnf.eq(b, 0);
        let by_minus_one = if overflows { self.cnf.eq(b, -1) } else { Lit::FALSE };
        let exempt = self.cnf.or(by_zero, by_minus_one);
        self.multiply(!exempt, quotient, b, Sum::of(&[(1, remainder), (-1, a)]))?;
        for (case, zero) in [(by_zero, quotient), (exempt, remainder)] {
            let is_zero = if case == Lit::FALSE { Lit::TRUE } else { self.cnf.eq(zero, 0) };
            self.cnf.add(&[!case, is_zero]);
        }
        for sign in [1, -1] {
            let leans = self.cnf.scaled_le(sign, a, 0);
            self.cnf.at_most(leans, &[(sign, remainder)], 0);
            let divisor_has_sign = self.cnf.scaled_le(-sign, b, -1);
            for side in [1, -1] {
                self.cnf.at_most(divisor_has_sign, &[(side, remainder), (-sign, b)], -1);
            }
        }
        Ok(())
    }
}
