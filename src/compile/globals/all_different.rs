//! `AllDifferent`: each value is taken at most once, and in a permutation also at least once.

use std::collections::BTreeMap;

use crate::compile::compiler::{Compiler, Sides};
use crate::compile::normal::Normal;
use crate::diagnostic::Failure;
use crate::model::ExprId;
use crate::sat::{Lit, Sink};

impl Compiler<'_> {
    pub(super) fn all_different(&mut self, guard: Lit, items: &[ExprId]) -> Result<(), Failure> {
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
        for mut lits in takers.into_values() {
            self.cnf.at_most_one(guard, &lits);
            if is_permutation {
                lits.push(!guard);
                self.cnf.add(&lits);
            }
        }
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
