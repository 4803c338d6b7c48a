//! `Table`: a literal for each row, which the cells' values support and are supported by.

use std::collections::BTreeMap;

use crate::base::diagnostic::Failure;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Domain, ExprId};
use crate::sat::{Lit, Sink};

impl Compiler<'_> {
    pub(super) fn table(
        &mut self,
        guard: Lit,
        cells: &[ExprId],
        rows: &[i64],
        value: bool,
    ) -> Result<(), Failure> {
        self.reserve(2 * rows.len() as u128)?;
        self.ledger.chose("table");
        let ints = cells.iter().map(|&cell| self.int(cell, Sides::BOTH)).collect::<Result<Vec<_>, _>>()?;
        let mut possible: Vec<Vec<Lit>> = Vec::new();
        for row in rows.chunks(cells.len()) {
            let matches: Vec<Lit> =
                ints.iter().zip(row).map(|(&int, &value)| self.cnf.eq(int, value)).collect();
            possible.extend((!matches.contains(&Lit::FALSE)).then_some(matches));
        }
        if !value {
            for matches in possible {
                self.cnf.add(&matches.iter().map(|&lit| !lit).chain([!guard]).collect::<Vec<_>>());
            }
            return Ok(());
        }
        for (column, &int) in ints.iter().enumerate() {
            let listed = Domain::from_values(rows.iter().copied().skip(column).step_by(cells.len()));
            self.cnf.require_in(&[!guard], int, &listed);
        }
        // With two columns, the other cell's value says which row is meant.
        let chosen: Vec<Lit> =
            possible.iter().filter(|_| cells.len() != 2).map(|_| self.cnf.fresh()).collect();
        for (&chosen, matches) in chosen.iter().zip(&possible) {
            matches.iter().for_each(|&lit| self.cnf.add(&[!chosen, lit]));
        }
        for (column, &int) in ints.iter().enumerate() {
            let mut supports = BTreeMap::<Lit, Vec<Lit>>::new();
            for &value in rows.iter().skip(column).step_by(cells.len()) {
                supports.entry(self.cnf.eq(int, value)).or_default();
            }
            for (row, matches) in possible.iter().enumerate() {
                let support = chosen.get(row).copied().unwrap_or_else(|| matches[1 - column]);
                supports.entry(matches[column]).or_default().push(support);
            }
            for (taken, mut clause) in supports {
                clause.extend([!guard, !taken]);
                self.cnf.add(&clause);
            }
        }
        Ok(())
    }
}
