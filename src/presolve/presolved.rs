//! The model after presolve, for a search that works on values.

use crate::base::ids::IdVec;
use crate::model::{Cell, Domain, ExprId, Exprs, Model, Node, Output, VarId};
use crate::sat::Cost;

/// A set of axes must fit in a word.
const MOST_AXES: usize = 64;

/// An array of the model. Its cells are in row-major order, each with what stands for its variable.
pub(crate) struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) cells: Vec<Option<ExprId>>,
}

impl Array {
    /// `images` holds what stands for each of the model's variables.
    pub(crate) fn all(model: &Model, images: &IdVec<VarId, ExprId>) -> Vec<Self> {
        let image = |cell: &Cell| match cell {
            Cell::Int(expr) | Cell::Bool(expr) => model.exprs.as_var(*expr).map(|var| images[var]),
            _ => None,
        };
        let array = |output: &Output| {
            let length =
                |&(first, last): &(i64, i64)| usize::try_from(last.checked_sub(first)?.checked_add(1)?).ok();
            let shape: Vec<usize> = output.ranges.iter().map(length).collect::<Option<_>>()?;
            let size = shape.iter().try_fold(1, |size: usize, &length| size.checked_mul(length))?;
            (size > 1 && size == output.cells.len() && shape.len() <= MOST_AXES)
                .then(|| Self { shape, cells: output.cells.iter().map(image).collect() })
        };
        model.outputs.iter().filter_map(array).collect()
    }
}

/// The bounds of its expressions hold only in solutions.
pub(crate) struct Presolved {
    pub(crate) exprs: Exprs,
    /// The variables that matter, in order, with their domains.
    pub(crate) variables: Vec<(ExprId, Domain)>,
    /// Each expression must lie in its set. They are in order.
    pub(crate) facts: Vec<(ExprId, Domain)>,
    /// Each sum must be at most its number.
    pub(crate) caps: Vec<(Vec<(Cost, ExprId)>, Cost)>,
    /// The first target, as a sum.
    pub(crate) objective: Vec<(Cost, ExprId)>,
    pub(crate) arrays: Vec<Array>,
}

impl Presolved {
    /// The position of an expression among the variables that matter.
    pub(crate) fn place_of(&self, expr: ExprId) -> Option<usize> {
        let Node::Var(_) = self.exprs.node(expr) else { return None };
        self.variables.binary_search_by_key(&expr, |variable| variable.0).ok()
    }
}
