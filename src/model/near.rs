//! An old solution that a new one should stay close to.

use super::{Cell, Domain, Evaluation, ExprId, Model, Origin, Value, VarId, spelling};
use crate::base::ids::IdVec;
use crate::base::source::Span;

/// A value for each variable that a solution does not leave out.
pub(crate) type Partial = IdVec<VarId, Option<i64>>;

#[derive(Clone, Debug)]
pub(crate) struct Near {
    pub(crate) old: Partial,
    /// What a change adds to the cost. Without it, fewer changes come before everything else.
    pub(crate) weight: Option<i64>,
}

/// A cell of a variable that no longer has its old value.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    /// Its position among the model's outputs, and the cell's within that.
    pub(crate) output: usize,
    pub(crate) cell: usize,
    pub(crate) from: Value,
    pub(crate) to: Value,
}

impl Model {
    /// `None` unless there is an old solution.
    pub(crate) fn changes(&self, solution: &Evaluation) -> Option<Vec<Change>> {
        Some(self.changes_from(&self.near.as_ref()?.old, solution))
    }

    pub(crate) fn changes_from(&self, old: &Partial, solution: &Evaluation) -> Vec<Change> {
        let mut changes = Vec::new();
        for (position, output) in self.outputs.iter().enumerate() {
            for (cell, shown) in output.cells.iter().enumerate() {
                let (Cell::Int(expr) | Cell::Bool(expr)) = *shown else { continue };
                let before = self.exprs.as_var(expr).and_then(|var| old[var]);
                let Some(before) = before.filter(|&before| before != solution.value(expr)) else { continue };
                let from = match shown {
                    Cell::Bool(_) => Value::Bool(before != 0),
                    _ => Value::named(before, &output.naming.cells),
                };
                changes.push(Change { output: position, cell, from, to: output.value(cell, solution) });
            }
        }
        changes
    }

    /// Fixes a variable that is shown, under a name that says which and at what: `shift[Dev,Sat] = Off`.
    pub(crate) fn keep(&mut self, var: VarId, value: i64, span: Span) {
        // Variables are made in the order in which they are shown.
        let expr = self.exprs.var_expr(var);
        let key =
            |cell: &Cell| if let Cell::Int(own) | Cell::Bool(own) = *cell { own } else { ExprId::FALSE };
        let name = self.outputs.iter().find_map(|output| {
            let cell = output.cells.binary_search_by_key(&expr, key).ok()?;
            let value = match output.cells[cell] {
                Cell::Bool(_) => (value != 0).to_string().into(),
                _ => spelling(&output.naming.cells, value),
            };
            Some(format!("{} = {value}", output.cell_name(cell)).into())
        });
        self.fix(var, value, Origin { span, label: None, loops: name });
    }

    /// Requires that the variable has this value, which may lie outside its domain.
    pub(crate) fn fix(&mut self, var: VarId, value: i64, origin: Origin) {
        let formula = self.has_value(var, value);
        self.require(formula, origin);
    }

    pub(crate) fn has_value(&mut self, var: VarId, value: i64) -> ExprId {
        self.exprs.member(self.exprs.var_expr(var), &Domain::range(value, value))
    }
}
