//! Interchangeable people or machines: slices of the arrays along one axis, held in lexicographic order.
//!
//! See Flener, Frisch, Hnich, Kiziltan, Miguel, Pearson and Walsh, "Breaking Row and Column Symmetries in Matrix Models".

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::ExprId;
use crate::presolve::presolved::Array;
use crate::sat::{Cost, Lit, Sink};

/// A model with more variables is seldom proven, and an order only hinders the search for better solutions.
const MOST_VARIABLES: usize = 1000;
/// Only so many arrays, the largest, are cut along their axes.
const MOST_ARRAYS: usize = 8;

/// The variables at one index, in the order in which slices are compared.
type Slice = Vec<ExprId>;

pub(super) struct Slices {
    slices: Vec<Slice>,
    /// For each place in a slice, -1 if greater values come first: the first machine takes the first job.
    signs: Vec<Cost>,
}

pub(super) fn are_sought(compiler: &Compiler, arrays: &[Array]) -> bool {
    let exprs = &compiler.exprs;
    !arrays.is_empty()
        && exprs.variables().filter(|&var| compiler.uses[exprs.var_expr(var)] > 0).count() <= MOST_VARIABLES
}

/// The slices along these axes of these arrays, which are equally long. What presolve has replaced is left out.
fn cut(compiler: &Compiler, axes: &[(&Array, usize)]) -> Vec<Slice> {
    let mut slices = vec![Slice::new(); axes[0].0.shape[axes[0].1]];
    let is_free = |&cell: &ExprId| {
        compiler.exprs.as_var(cell).is_some()
            && compiler.uses[cell] > 0
            && compiler.exprs.fixed(cell).is_none()
    };
    let mut seen = FxHashSet::default();
    for &(array, axis) in axes {
        let stride: usize = array.shape[axis + 1..].iter().product();
        for (at, cell) in array.cells.iter().enumerate() {
            slices[at / stride % array.shape[axis]]
                .extend(cell.filter(is_free).filter(|&cell| seen.insert(cell)));
        }
    }
    slices
}

/// No variable of the result is among the `taken` ones, or in it twice.
pub(super) fn find(graph: &mut Graph, arrays: &[Array], mut taken: FxHashSet<ExprId>) -> Vec<Slices> {
    let mut arrays: Vec<&Array> = arrays.iter().collect();
    arrays.sort_by_key(|array| Reverse(array.cells.len()));
    let (signatures, mut found) = (graph.signatures(), Vec::new());
    for (at, &array) in arrays.iter().enumerate().take(MOST_ARRAYS) {
        let mut axes: Vec<usize> = (0..array.shape.len()).collect();
        axes.sort_by_key(|&axis| Reverse(array.shape[axis]));
        for axis in axes {
            // Smaller arrays with an axis of this length may be about the same people.
            let mut together = vec![(array, axis)];
            for &other in &arrays[at + 1..] {
                let twin = other.shape.iter().position(|&length| length == array.shape[axis]);
                together.extend(twin.map(|twin| (other, twin)));
            }
            for count in [together.len()].into_iter().chain((together.len() > 1).then_some(1)) {
                let mut slices = cut(graph.compiler, &together[..count]);
                slices.retain(|slice| !slice.is_empty() && slice.iter().all(|var| !taken.contains(var)));
                for class in classes(graph, slices, &signatures) {
                    taken.extend(class.iter().flatten());
                    found.push(Slices::new(graph, &class));
                }
            }
        }
    }
    found
}

/// The sets of two or more slices that can be swapped. Those that nothing links are better solved apart.
fn classes(graph: &mut Graph, slices: Vec<Slice>, signatures: &IdVec<ExprId, u64>) -> Vec<Vec<Slice>> {
    let mut classes: Vec<Vec<Slice>> = Vec::new();
    for slice in slices {
        let compiler = graph.compiler;
        let mut is_like = |other: &Slice| {
            let pairs = || slice.iter().zip(other);
            let is_twin = |(&a, &b): (&ExprId, &ExprId)| {
                signatures[a] == signatures[b] && compiler.declared_values(a) == compiler.declared_values(b)
            };
            if slice.len() != other.len() || !graph.has_time() || !pairs().all(is_twin) {
                return false;
            }
            let both_ways = pairs().flat_map(|(&a, &b)| [(a, b), (b, a)]);
            let replaced: FxHashMap<_, _> =
                both_ways.map(|(a, b)| (a, compiler.exprs.node(b).clone())).collect();
            graph.swap(replaced).is_some_and(|swap| swap.is_linked)
        };
        match classes.iter_mut().find(|class| is_like(&class[class.len() - 1])) {
            Some(class) => class.push(slice),
            None => classes.push(vec![slice]),
        }
    }
    classes.retain(|class| class.len() > 1);
    classes
}

impl Slices {
    /// The most constrained place is compared first.
    fn new(graph: &Graph, class: &[Slice]) -> Self {
        let mut places: Vec<usize> = (0..class[0].len()).collect();
        places.sort_by_key(|&at| Reverse(graph.parents[class[0][at]].len()));
        let sign = |&at: &usize| if graph.compiler.exprs.bounds(class[0][at]).is_boolean() { -1 } else { 1 };
        Self {
            slices: class.iter().map(|slice| places.iter().map(|&at| slice[at]).collect()).collect(),
            signs: places.iter().map(sign).collect(),
        }
    }

    pub(super) fn put_in_order(
        &self,
        values: &mut [i64],
        place: impl Fn(ExprId) -> Option<usize>,
    ) -> Option<()> {
        let places = |slice: &Slice| slice.iter().map(|&var| place(var)).collect::<Option<Vec<usize>>>();
        let places: Vec<Vec<usize>> = self.slices.iter().map(places).collect::<Option<_>>()?;
        let mut rows: Vec<Vec<i64>> =
            places.iter().map(|own| own.iter().map(|&at| values[at]).collect()).collect();
        rows.sort_by_cached_key(|row| {
            row.iter().zip(&self.signs).map(|(&value, sign)| sign * Cost::from(value)).collect::<Vec<_>>()
        });
        places.iter().flatten().zip(rows.iter().flatten()).for_each(|(&at, &value)| values[at] = value);
        Some(())
    }

    pub(super) fn enforce(&self, compiler: &mut Compiler) -> Result<(), Failure> {
        compiler.reserve(8 * (self.slices.len() * self.signs.len()) as u128)?;
        compiler.ledger.chose("lexicographic order");
        for pair in self.slices.windows(2) {
            let mut is_tied = Lit::TRUE;
            for (at, &sign) in self.signs.iter().enumerate() {
                let (earlier, later) =
                    (compiler.int(pair[0][at], Sides::BOTH)?, compiler.int(pair[1][at], Sides::BOTH)?);
                let (cnf, excess) = (&mut compiler.cnf, [(sign, earlier), (-sign, later)]);
                cnf.at_most(is_tied, &excess, 0);
                if at + 1 < self.signs.len() {
                    let parts = cnf.fresh();
                    cnf.at_most(parts, &excess, -1);
                    cnf.at_most(!parts, &excess.map(|(factor, int)| (-factor, int)), 0);
                    is_tied = cnf.and(is_tied, !parts);
                }
            }
        }
        Ok(())
    }
}
