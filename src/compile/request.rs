//! What a caller wants of one compilation.

use super::{IntEncoding, Target};
use crate::model::ExprId;
use crate::presolve::Aims;
use crate::sat::Cost;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// The first becomes the formula's objective. An objective may overstate its target, but every solution
    /// of the model has an assignment at which none does.
    pub(crate) minimise: Vec<Target>,
    /// Each signed target must be at most its value.
    pub(crate) caps: Vec<(Target, Cost)>,
    /// Expressions whose exact value must be readable from literals.
    pub(crate) observed: Vec<ExprId>,
    /// An observed sum is read term by term and gets no integer. Solutions can then not be excluded by it.
    pub(crate) observes_sums: bool,
    /// Forbids symmetry breaking.
    pub(crate) keep_solutions: bool,
    /// Interchangeable slices of arrays are held in one order too, and not only interchangeable values.
    pub(crate) orders_slices: bool,
    /// Lets a stated limit on the first target come back as a number, in place of a large constraint.
    pub(crate) searcher_keeps_ceiling: bool,
    pub(crate) integers: IntEncoding,
}

impl Request {
    pub(crate) fn aims(&self) -> Aims<'_> {
        Aims { minimise: &self.minimise, caps: &self.caps, observed: &self.observed }
    }

    pub(crate) fn new(integers: IntEncoding) -> Self {
        Self {
            minimise: Vec::new(),
            caps: Vec::new(),
            observed: Vec::new(),
            observes_sums: false,
            keep_solutions: false,
            orders_slices: false,
            searcher_keeps_ceiling: false,
            integers,
        }
    }
}
