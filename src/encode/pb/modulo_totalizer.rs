//! The modulo totalizer (Ogawa, Liu, Hasegawa, Koshimura and Fujita), with weights and any number of digits: a
//! totalizer whose nodes count in a small radix, each digit in unary.

use super::PseudoBoolean;
use crate::encode::digits::Number;
use crate::encode::ladder::{Ladder, fresh_levels, link};
use crate::encode::size::Tally;
use crate::encode::sum::Sum;
use crate::sat::{Cost, Group, Lit, Sink, Soft};

pub(in crate::encode) struct ModuloTotalizer {
    radix: Cost,
    positions: usize,
    clauses: u64,
}

impl ModuloTotalizer {
    /// The total of the groups, which is right while the guard holds.
    pub(in crate::encode) fn total(&self, sink: &mut dyn Sink, sum: &Sum) -> Number {
        self.subtotal(sink, sum, &sum.groups, &|_| true).unwrap_or_default()
    }

    /// `None` once `goes_on` says no.
    fn subtotal<S: Sink + ?Sized>(
        &self,
        sink: &mut S,
        sum: &Sum,
        groups: &[Group],
        goes_on: &impl Fn(&S) -> bool,
    ) -> Option<Number> {
        if groups.len() <= 1 {
            return groups.first().map(|group| Number::of_group(sink, group, self.radix));
        }
        let (left, right) = groups.split_at(groups.len() / 2);
        let (left, right) =
            (self.subtotal(sink, sum, left, goes_on)?, self.subtotal(sink, sum, right, goes_on)?);
        let top_limit = sum.bound / self.radix.pow(self.positions as u32 - 1);
        let mut carry = Lit::FALSE;
        let digits = (0..self.positions).map(|position| {
            let overflow = (position + 1 == self.positions).then_some((top_limit, !sum.guard));
            self.add_digits(sink, [left.digit(position), right.digit(position)], &mut carry, overflow)
        });
        let total = Number { radix: self.radix, digits: digits.collect() };
        goes_on(sink).then_some(total)
    }

    /// Adds two digits and `carry`, which becomes the carry out. The top digit has no carry out, but an
    /// `overflow`: its greatest value, and the literal that a greater one forces.
    fn add_digits(
        &self,
        sink: &mut (impl Sink + ?Sized),
        [a, b]: [Ladder; 2],
        carry: &mut Lit,
        overflow: Option<(Cost, Lit)>,
    ) -> Vec<Soft> {
        let carries = [(Lit::TRUE, 0), (*carry, 1)];
        let carries = &carries[..if *carry == Lit::FALSE { 1 } else { 2 }];
        *carry = Lit::FALSE;
        if carries.len() == 1 && (a.len() == 0 || b.len() == 0) {
            let only = if a.len() == 0 { b } else { a };
            return (1..=only.len())
                .map(|rung| Soft { lit: only.lit(rung), weight: only.weight(rung) })
                .collect();
        }
        let mut cases = Vec::new();
        for (i, j) in (0..=a.len()).flat_map(|i| (0..=b.len()).map(move |j| (i, j))) {
            let case = |&(lit, weight): &(Lit, Cost)| {
                ([a.lit(i), b.lit(j), lit], a.weight(i) + b.weight(j) + weight)
            };
            cases.extend(carries.iter().map(case));
        }
        let greatest = overflow.map_or(self.radix - 1, |overflow| overflow.0);
        let remainder = |total: Cost| match overflow {
            _ if total <= greatest => total,
            Some(_) => 0,
            None => total - self.radix,
        };
        let values: Vec<Cost> =
            (1..=greatest).filter(|&value| cases.iter().any(|case| remainder(case.1) == value)).collect();
        let levels = fresh_levels(sink, &values);
        link(sink, &levels);
        if overflow.is_none() && cases.iter().any(|case| case.1 > greatest) {
            *carry = sink.fresh();
        }
        for ([x, y, z], total) in cases {
            if total > greatest {
                sink.add(&[!x, !y, !z, overflow.map_or(*carry, |overflow| overflow.1)]);
            }
            if remainder(total) > 0 {
                let excuse = if total > greatest { Lit::FALSE } else { *carry };
                sink.add(&[!x, !y, !z, excuse, Ladder::Ordered(&levels).exceeds(remainder(total) - 1)]);
            }
        }
        levels
    }
}

impl PseudoBoolean for ModuloTotalizer {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        // A pair of digits costs the square of the radix. Light terms fill their digits only high up in the tree.
        let largest_radix: Cost = if sum.most() <= 2 * Cost::from(sum.levels()) { 16 } else { 5 };
        let positions = (sum.bound.max(1).ilog(largest_radix) + 1).max(2);
        let spans_bound = |radix: &Cost| radix.checked_pow(positions).is_none_or(|span| span > sum.bound);
        let radix = (2..=largest_radix).find(spans_bound)?;
        let mut plan = Self { radix, positions: positions as usize, clauses: 0 };
        let mut tally = Tally::default();
        if !sum.groups.is_empty() {
            plan.subtotal(&mut tally, sum, &sum.groups, &|tally| tally.clauses <= cap)?;
        }
        plan.clauses = tally.clauses + u64::from(positions);
        Some(plan)
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        self.total(sink, sum).at_most(sink, sum.guard, sum.bound);
    }
}
