//! `Circuit`: a permutation in which every arc leads one position on, but the arc back to the first node.
//!
//! The positions are those of Miller, Tucker and Zemlin, "Integer Programming Formulation of Traveling Salesman Problems".

use crate::compile::cnf::Int;
use crate::compile::compiler::{Compiler, Sides};
use crate::diagnostic::Failure;
use crate::model::{Domain, ExprId};
use crate::sat::{Lit, Sink};

impl Compiler<'_> {
    pub(super) fn circuit(&mut self, guard: Lit, successors: &[ExprId], base: i64) -> Result<(), Failure> {
        let count = successors.len();
        let last = count as i64 - 1;
        self.reserve(20 * (count as u128).pow(2))?;
        self.ledger.chose("circuit by positions");
        self.all_different(guard, successors)?;
        let mut arcs: Vec<Vec<Lit>> = Vec::new();
        for &successor in successors {
            let int = self.int(successor, Sides::BOTH)?;
            self.cnf.require_in(&[!guard], int, &Domain::range(base, base.saturating_add(last)));
            arcs.push(
                (0..=last)
                    .map(|to| base.checked_add(to).map_or(Lit::FALSE, |value| self.cnf.eq(int, value)))
                    .collect(),
            );
        }
        let mut positions = vec![Int::Const(0)];
        for _ in 1..count {
            positions.push(self.new_int(&Domain::range(1, last))?);
        }
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            let arc = arcs[from][to];
            if from == to || (from < to && count > 2) {
                self.cnf.add(&[!guard, !arc, !arcs[to][from]]);
            }
            if from == to || arc == Lit::FALSE {
                continue;
            }
            let taken = self.cnf.and(guard, arc);
            if to == 0 {
                self.cnf.at_most(taken, &[(-1, positions[from])], (-last).into());
            } else {
                self.cnf.at_most(taken, &[(1, positions[from]), (-1, positions[to])], -1);
                self.cnf.at_most(taken, &[(-1, positions[from]), (1, positions[to])], 1);
            }
        }
        Ok(())
    }
}
