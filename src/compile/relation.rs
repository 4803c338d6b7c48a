//! Comparisons: a sum lies in a set. Short ones become clauses over values, and the rest become rows.

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use super::linear::{Leaf, Purpose, Sum};
use crate::base::diagnostic::Failure;
use crate::model::{Domain, ExprId, Node};
use crate::presolve::interval::{clip, quotients};
use crate::sat::{Cost, Lit, Sink};

/// Two integers of up to this many values each are related value by value.
const BY_VALUE: u128 = 150;
/// Equal integers with more values than this also share their bounds, which makes for shorter proofs.
const BY_VALUE_ALONE: u128 = 10;

/// The runs of `set`, with those that reach an end of the 64-bit range going on without end.
fn open_runs(set: &Domain) -> Vec<(Cost, Cost)> {
    let open = |end: i64, extreme: i64, beyond: Cost| if end == extreme { beyond } else { end.into() };
    set.runs()
        .iter()
        .map(|run| (open(run.min, i64::MIN, Cost::MIN), open(run.max, i64::MAX, Cost::MAX)))
        .collect()
}

impl Compiler<'_> {
    /// The exact literal of a membership that comes down to one listed integer, or to one that is named anyway.
    pub(super) fn membership_literal(
        &mut self,
        expr: ExprId,
        known: Option<Int>,
        sides: Sides,
    ) -> Result<Option<(Lit, Sides)>, Failure> {
        let Node::In(operand, set) = self.exprs.node(expr).clone() else { return Ok(None) };
        let bounds = self.exprs.bounds(operand);
        let is_single = match self.exprs.node(operand) {
            Node::Linear(..) => {
                matches!(self.expand(&[(1, operand)], Purpose::Constraint)?.terms[..], [(1, Leaf::Expr(e))] if e == operand)
            }
            Node::Var(_) => true,
            _ => self.is_shared(operand),
        };
        // A sum may gain its integer after this membership got a variable of its own.
        let has_own = self.own_literals.contains(&expr);
        if has_own || (!is_single && known.is_none()) {
            self.own_literals.insert(expr);
            return Ok(None);
        }
        let range = (bounds.min.into(), bounds.max.into());
        let mut needed = Sides::NONE;
        for sign in sides.signs() {
            let implied = if sign < 0 { set.within(bounds) } else { set.complement().within(bounds) };
            needed = needed.and(Sides::for_membership(&implied, range));
        }
        let int = self.int(operand, needed)?;
        let lit = match known {
            Some(known) => !self.cnf.le(known, 0),
            None => self.cnf.member(int, &set),
        };
        Ok(Some((lit, sides)))
    }

    /// `guard` implies that `atom`, which says that the terms add up to a member of `set`, has `value`.
    pub(super) fn compare(
        &mut self,
        guard: Lit,
        atom: ExprId,
        terms: &[(Cost, ExprId)],
        set: &Domain,
        value: bool,
    ) -> Result<(), Failure> {
        let sum = self.expand(terms, Purpose::Constraint)?;
        let is_alone = sum.terms.len() == 1;
        let mut would_need_an_integer = |&(_, leaf): &(Cost, Leaf)| {
            let Leaf::Expr(expr) = leaf else { return false };
            let is_own = !self.is_logical(expr) && !self.is_shared(expr) && self.exprs.as_var(expr).is_none();
            is_own && self.has_no_better_encoding(expr) && (is_alone || self.table_inputs(expr, 1).is_none())
        };
        let tangled = sum.terms.len() <= 3 && sum.terms.iter().any(&mut would_need_an_integer);
        if tangled && self.restrict_by_table(guard, atom, &Domain::range(value.into(), value.into()))? {
            return Ok(());
        }
        self.relate(guard, &sum, &if value { set.clone() } else { set.complement() })
    }

    /// `guard` implies that `sum` is in `set`, whose outermost 64-bit values stand for all beyond them too.
    pub(super) fn relate(&mut self, guard: Lit, sum: &Sum, set: &Domain) -> Result<(), Failure> {
        let (min, max) = self.range(sum)?;
        let mut runs = open_runs(set);
        runs.retain(|run| run.0 <= max && run.1 >= min);
        runs.iter_mut().for_each(|run| *run = (run.0.max(min), run.1.min(max)));
        let (Some(&first), Some(&last)) = (runs.first(), runs.last()) else {
            self.cnf.add(&[!guard]);
            return Ok(());
        };
        let is_equation = runs.len() == 1 && first.0 == first.1 && min < first.0 && first.0 < max;
        if (runs.len() > 1 || is_equation) && self.relate_by_value(guard, sum, &runs)? {
            return Ok(());
        }
        self.bound_sum(guard, 1, sum, last.1)?;
        self.bound_sum(guard, -1, sum, -first.0)?;
        for pair in runs.windows(2) {
            let is_below = self.cnf.fresh();
            let (below, above) = (self.cnf.and(guard, is_below), self.cnf.and(guard, !is_below));
            self.bound_sum(below, 1, sum, pair[0].1)?;
            self.bound_sum(above, -1, sum, -pair[1].0)?;
        }
        Ok(())
    }

    fn leaf_size(&mut self, leaf: Leaf) -> u128 {
        match leaf {
            Leaf::Expr(expr) => self.values_of(expr).size(),
            Leaf::Int(int) => self.cnf.size(int),
        }
    }

    /// Whether clauses over values have said it all.
    fn relate_by_value(&mut self, guard: Lit, sum: &Sum, runs: &[(Cost, Cost)]) -> Result<bool, Failure> {
        let allowed = |factor: Cost, offset: Cost| {
            Domain::from_ranges(runs.iter().map(|run| {
                let (min, max) = quotients(run.0 - offset, run.1 - offset, factor);
                clip(min, max)
            }))
        };
        match sum.terms[..] {
            [(factor, leaf)] => {
                let int = self.resolve(leaf, Sides::BOTH)?;
                self.cnf.require_in(&[!guard], int, &allowed(factor, sum.constant));
                Ok(true)
            }
            [a, b] => {
                let mut pair = [(a, self.leaf_size(a.1)), (b, self.leaf_size(b.1))];
                pair.sort_by_key(|&(_, size)| size);
                let [(small, few), (large, many)] = pair;
                let is_disequation = matches!(runs, [below, above] if below.1 + 2 == above.0);
                if many > if is_disequation { self.listable.min(10 * BY_VALUE) } else { BY_VALUE }
                    && (few > 4 || runs.len() == 1)
                {
                    return Ok(false);
                }
                self.ledger.chose("supports");
                let both_ways = !is_disequation && many <= BY_VALUE;
                for ((factor, from), (other, to)) in
                    [(small, large), (large, small)].into_iter().take(1 + usize::from(both_ways))
                {
                    let (from, to) = (self.resolve(from, Sides::BOTH)?, self.resolve(to, Sides::BOTH)?);
                    self.reserve(self.cnf.size(from) * runs.len() as u128)?;
                    for value in self.cnf.values(from) {
                        let unless = [!guard, !self.cnf.eq(from, value)];
                        self.cnf.require_in(
                            &unless,
                            to,
                            &allowed(other, sum.constant + factor * Cost::from(value)),
                        );
                    }
                }
                Ok(runs.len() > 1 || few <= BY_VALUE_ALONE)
            }
            _ if runs.len() > 3 => {
                let (least, most) = (runs[0].0, runs[runs.len() - 1].1);
                let (Ok(_), Ok(_)) = (i64::try_from(least), i64::try_from(most)) else { return Ok(false) };
                let total = self.new_int(&allowed(1, 0))?;
                self.tie(guard, total, sum.clone(), Sides::BOTH)?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }
}
