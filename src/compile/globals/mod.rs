//! The global constraints, one a file.

mod all_different;
mod circuit;
mod cumulative;
mod regular;
mod table;

use super::compiler::Compiler;
use crate::base::diagnostic::Failure;
use crate::model::Node;
use crate::sat::Lit;

impl Compiler<'_> {
    /// `guard` implies that the constraint has `value`.
    pub(super) fn encode_global(&mut self, guard: Lit, node: &Node, value: bool) -> Result<(), Failure> {
        match (node, value) {
            (Node::AllDifferent(items), true) => self.all_different(guard, items),
            (Node::AllDifferent(items), false) => self.some_equal(guard, items),
            (Node::Table(cells, rows), _) => self.table(guard, cells, rows, value),
            (Node::Cumulative(tasks, capacity), _) => self.cumulative(guard, tasks, *capacity, value),
            (Node::Circuit(successors, base), true) => self.circuit(guard, successors, *base),
            (Node::Circuit(successors, base), false) => self.no_circuit(guard, successors, *base),
            (Node::Regular(word, automaton), true) => self.regular(guard, word, automaton),
            _ => Err(Failure::Internal(format!("no encoding makes {node:?} {value}"))),
        }
    }
}
