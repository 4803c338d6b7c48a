//! The formula under construction: gates, integers and rows. Nothing here knows of expressions.

mod binary;
mod direct;
mod groups;
mod integer;
mod order;
mod rows;

pub(super) use integer::Int;
pub(crate) use integer::IntEncoding;
use rustc_hash::FxHashMap;

use crate::base::ids::IdVec;
use crate::sat::{Formula, Lit, Sink};

#[derive(Default)]
pub(super) struct Cnf {
    pub(super) formula: Formula,
    /// The literal that is true exactly when both of a pair are.
    gates: FxHashMap<(Lit, Lit), Lit>,
    directs: IdVec<direct::DirectId, direct::Direct>,
    binaries: IdVec<binary::BinaryId, binary::Binary>,
}

impl Sink for Cnf {
    fn fresh(&mut self) -> Lit {
        self.formula.clauses.fresh()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.formula.clauses.add(clause);
    }
}

impl Cnf {
    /// The conjunction, if it needs no new variable.
    pub(super) fn known_and(&self, a: Lit, b: Lit) -> Option<Lit> {
        match (a.min(b), a.max(b)) {
            (Lit::TRUE, other) => Some(other),
            (Lit::FALSE, _) => Some(Lit::FALSE),
            _ if a == b => Some(a),
            _ if a == !b => Some(Lit::FALSE),
            pair => self.gates.get(&pair).copied(),
        }
    }

    fn define_and(&mut self, gate: Lit, a: Lit, b: Lit) {
        self.add(&[!gate, a]);
        self.add(&[!gate, b]);
        self.add(&[gate, !a, !b]);
        self.gates.entry((a.min(b), a.max(b))).or_insert(gate);
    }

    /// True exactly when both are.
    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.known_and(a, b).unwrap_or_else(|| {
            let gate = self.fresh();
            self.define_and(gate, a, b);
            gate
        })
    }

    /// True exactly when either is.
    pub(super) fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// Completes the structure that the formula states beside its clauses.
    pub(super) fn finish(&mut self) {
        self.list_equalities();
        groups::group_rows(&mut self.formula);
    }
}
