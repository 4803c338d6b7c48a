//! `Circuit`: a permutation in which every arc leads one position on, but the arc back to the first node.
//!
//! The positions are those of Miller, Tucker and Zemlin, "Integer Programming Formulation of Traveling Salesman Problems".
//! Its negation is a cut: some nodes, but not all, from which no arc leads to the others.

use crate::base::diagnostic::Failure;
use crate::compile::cnf::Int;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Domain, ExprId};
use crate::sat::{Lit, Sink};

impl Compiler<'_> {
    pub(super) fn circuit(&mut self, guard: Lit, successors: &[ExprId], base: i64) -> Result<(), Failure> {
        let count = successors.len();
        let last = count as i64 - 1;
        self.reserve(20 * (count as u128).pow(2))?;
        self.ledger.chose("circuit by positions");
        self.all_different(guard, successors)?;
        for &successor in successors {
            let int = self.int(successor, Sides::BOTH)?;
            self.cnf.require_in(&[!guard], int, &Domain::range(base, base.saturating_add(last)));
        }
        let arcs = self.arcs(successors, base)?;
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

    /// A node whose successor is out of range has no arc, and is such a cut by itself.
    pub(super) fn no_circuit(&mut self, guard: Lit, successors: &[ExprId], base: i64) -> Result<(), Failure> {
        self.reserve(4 * (successors.len() as u128).pow(2))?;
        self.ledger.chose("no circuit by a cut");
        let arcs = self.arcs(successors, base)?;
        let inside: Vec<Lit> = successors.iter().map(|_| self.cnf.fresh()).collect();
        for side in [true, false] {
            let some: Vec<Lit> = inside.iter().map(|lit| lit.being(side)).chain([!guard]).collect();
            self.cnf.add(&some);
        }
        for (from, leaving) in arcs.iter().enumerate() {
            for (to, &arc) in leaving.iter().enumerate().filter(|&(to, _)| to != from) {
                self.cnf.add(&[!inside[from], !arc, inside[to]]);
            }
        }
        Ok(())
    }

    /// For each two nodes, whether the second follows the first.
    fn arcs(&mut self, successors: &[ExprId], base: i64) -> Result<Vec<Vec<Lit>>, Failure> {
        let mut arcs = Vec::new();
        for &successor in successors {
            let int = self.int(successor, Sides::BOTH)?;
            let arc = |to| base.checked_add(to).map_or(Lit::FALSE, |value| self.cnf.eq(int, value));
            arcs.push((0..successors.len() as i64).map(arc).collect());
        }
        Ok(arcs)
    }
}
