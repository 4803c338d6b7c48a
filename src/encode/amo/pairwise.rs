//! One clause for each pair, and no new variable.

use super::AtMostOne;
use crate::sat::{Lit, Sink};

pub(super) struct Pairwise;

impl AtMostOne for Pairwise {
    fn clauses(&self, inputs: usize) -> u64 {
        inputs as u64 * (inputs as u64).saturating_sub(1) / 2
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit]) {
        for (index, &later) in lits.iter().enumerate() {
            lits[..index].iter().for_each(|&earlier| sink.add(&[!guard, !earlier, !later]));
        }
    }
}
