//! Interchangeable values and interchangeable slices of arrays: detected exactly, and tried in one order only.
//!
//! A swap is a symmetry if it maps every fact and every term of a target to one that exists. No variable is in two
//! symmetries that move it in different ways, so their orders cannot contradict each other.

mod graph;
mod slices;
#[cfg(test)]
mod tests;
mod values;

use self::graph::Graph;
use self::slices::Slices;
use self::values::Values;
use super::compiler::Compiler;
use crate::base::diagnostic::Failure;
use crate::model::ExprId;
use crate::presolve::Part;
use crate::presolve::presolved::Array;

#[derive(Default)]
pub(super) struct Symmetries {
    values: Vec<Values>,
    slices: Vec<Slices>,
}

impl Symmetries {
    pub(super) fn of<'p>(
        compiler: &Compiler,
        arrays: &[Array],
        targets: impl Iterator<Item = &'p Vec<Part>>,
    ) -> Self {
        let (candidates, has_slices) = (values::candidates(compiler), slices::are_sought(compiler, arrays));
        if candidates.is_empty() && !has_slices {
            return Self::default();
        }
        let mut graph = Graph::new(compiler, targets);
        let values = values::find(&mut graph, candidates);
        let taken = values.iter().flat_map(|own| own.variables.iter().copied()).collect();
        let slices = if has_slices { slices::find(&mut graph, arrays, taken) } else { Vec::new() };
        Self { values, slices }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.values.is_empty() && self.slices.is_empty()
    }

    /// Turns a solution into the image of it that is not ruled out. `place` finds a variable's value.
    pub(super) fn put_in_order(&self, values: &mut [i64], place: impl Fn(ExprId) -> Option<usize>) {
        self.values.iter().for_each(|own| own.put_in_order(values, &place));
        self.slices.iter().for_each(|own| _ = own.put_in_order(values, &place));
    }

    pub(super) fn enforce(&self, compiler: &mut Compiler) -> Result<(), Failure> {
        self.values.iter().try_for_each(|own| own.enforce(compiler))?;
        self.slices.iter().try_for_each(|own| own.enforce(compiler))
    }
}
