//! Sinz's sequential counter: after each literal, a unary count of the true ones so far.

use super::Cardinality;
use crate::sat::{Lit, Sink};

pub(in crate::encode) struct SequentialCounter;

impl Cardinality for SequentialCounter {
    fn clauses(&self, inputs: usize, k: usize) -> u64 {
        (2 * k as u64 + 1) * (inputs - k) as u64
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit], k: usize) {
        // `reached[j]`: at least j of the literals so far are true.
        let mut reached = vec![Lit::FALSE; k + 1];
        reached[0] = Lit::TRUE;
        for (index, &lit) in lits.iter().enumerate() {
            sink.add(&[!guard, !reached[k], !lit]);
            // A count from which the remaining literals cannot pass k is of no use.
            let lowest = (k + 1).saturating_sub(lits.len() - index - 1).max(1);
            for count in (lowest..=k.min(index + 1)).rev() {
                let next = sink.fresh();
                sink.add(&[!reached[count], next]);
                sink.add(&[!reached[count - 1], !lit, next]);
                reached[count] = next;
            }
        }
    }
}
