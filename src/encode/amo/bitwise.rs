//! The bitwise encoding: a true literal spells its own index on shared bits, and no two indices are alike.

use super::AtMostOne;
use crate::encode::size::bits_to_number;
use crate::sat::{Lit, Sink};

pub(super) struct Bitwise;

impl AtMostOne for Bitwise {
    fn clauses(&self, inputs: usize) -> u64 {
        inputs as u64 * bits_to_number(inputs)
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit]) {
        for position in 0..bits_to_number(lits.len()) {
            let bit = sink.fresh();
            for (index, &lit) in lits.iter().enumerate() {
                sink.add(&[!guard, !lit, bit.being(index >> position & 1 == 1)]);
            }
        }
    }
}
