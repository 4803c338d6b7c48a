//! `AllDifferent`: each value is taken at most once, and where few are spare, all but so many at least once.

use std::collections::BTreeMap;

use crate::base::diagnostic::Failure;
use crate::compile::cnf::Int;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::ExprId;
use crate::presolve::normal::Normal;
use crate::sat::{Cost, Lit, Sink};

/// The values that are left out are counted if there are so many items for each. On school timetables with 23 lessons in
/// 25 hours, that takes a proof from over 25 s to under 1 s.
const ITEMS_A_SPARE: usize = 4;

impl Compiler<'_> {
    pub(super) fn all_different(&mut self, guard: Lit, items: &[ExprId]) -> Result<(), Failure> {
        self.take_values_once(guard, items)?;
        // As tasks of length 1 on one machine, an overload is a Hall interval.
        self.note_resource(guard, &items.iter().map(|&item| (item, 1, 1)).collect::<Vec<_>>(), 1);
        Ok(())
    }

    fn take_values_once(&mut self, guard: Lit, items: &[ExprId]) -> Result<(), Failure> {
        let sizes: Vec<u128> = items.iter().map(|&item| self.values_of(item).size()).collect();
        if sizes.iter().any(|&size| size > self.listable) {
            self.ledger.chose("pairwise disequations");
            return self
                .equalities(items)?
                .into_iter()
                .try_for_each(|equal| self.require(guard, equal, false));
        }
        self.reserve(7 * sizes.iter().sum::<u128>())?;
        let mut takers = BTreeMap::<i64, Vec<Lit>>::new();
        for &item in items {
            let int = self.int(item, Sides::BOTH)?;
            self.cnf
                .values(int)
                .into_iter()
                .for_each(|value| takers.entry(value).or_default().push(self.cnf.eq(int, value)));
        }
        if takers.len() < items.len() {
            self.cnf.add(&[!guard]);
            return Ok(());
        }
        let is_permutation = takers.len() == items.len();
        self.ledger.chose(if is_permutation { "permutation" } else { "all different by value" });
        let (spare, mut left_out) = (takers.len() - items.len(), Vec::new());
        for mut lits in takers.into_values() {
            self.cnf.at_most_one(guard, &lits);
            if ITEMS_A_SPARE * spare <= items.len() {
                let is_left_out = if is_permutation { !guard } else { self.cnf.fresh() };
                lits.iter()
                    .filter(|_| !is_permutation)
                    .for_each(|&taken| self.cnf.add(&[!taken, !is_left_out]));
                left_out.extend((!is_permutation).then_some((1, Int::Bit(is_left_out))));
                lits.push(is_left_out);
                self.cnf.add(&lits);
            }
        }
        self.cnf.at_most(guard, &left_out, spare as Cost);
        Ok(())
    }

    pub(super) fn some_equal(&mut self, guard: Lit, items: &[ExprId]) -> Result<(), Failure> {
        let equalities = self.equalities(items)?;
        self.require_any(guard, equalities.into_iter().map(|equal| (equal, true)).collect())
    }

    fn equalities(&mut self, items: &[ExprId]) -> Result<Vec<ExprId>, Failure> {
        self.reserve(10 * (items.len() as u128).pow(2))?;
        let pairs = items.iter().enumerate().flat_map(|(at, &a)| items[..at].iter().map(move |&b| (a, b)));
        Ok(pairs.map(|(a, b)| self.exprs.normal_eq(a, b)).collect())
    }
}
