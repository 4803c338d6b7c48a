//! Chen's product encoding: the literals fill a grid, in which at most one row and one column are in use.

use super::AtMostOne;
use super::pairwise::Pairwise;
use crate::encode::ladder::implied_by_any;
use crate::sat::{Lit, Sink};

/// Up to here, a grid would be no smaller than the pairs.
const PAIRWISE_UP_TO: usize = 6;

pub(super) struct Product;

impl AtMostOne for Product {
    fn clauses(&self, inputs: usize) -> u64 {
        if inputs <= PAIRWISE_UP_TO {
            return Pairwise.clauses(inputs);
        }
        let width = inputs.isqrt();
        2 * inputs as u64 + self.clauses(width) + self.clauses(inputs.div_ceil(width))
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit]) {
        if lits.len() <= PAIRWISE_UP_TO {
            return Pairwise.emit(sink, guard, lits);
        }
        let width = lits.len().isqrt();
        let rows: Vec<Lit> = lits.chunks(width).map(|row| implied_by_any(sink, row)).collect();
        let column = |first: usize| lits[first..].iter().copied().step_by(width).collect::<Vec<_>>();
        let columns: Vec<Lit> = (0..width).map(|first| implied_by_any(sink, &column(first))).collect();
        self.emit(sink, guard, &rows);
        self.emit(sink, guard, &columns);
    }
}
