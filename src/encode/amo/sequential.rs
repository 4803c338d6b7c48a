//! Sinz's sequential encoding: a variable at each place says that an earlier literal is true.

use super::AtMostOne;
use crate::encode::ladder::implied_by_any;
use crate::sat::{Lit, Sink};

pub(super) struct Sequential;

impl AtMostOne for Sequential {
    fn clauses(&self, inputs: usize) -> u64 {
        (3 * inputs as u64).saturating_sub(5)
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit]) {
        let &[mut earlier, ref middle @ .., last] = lits else { return };
        for &lit in middle {
            sink.add(&[!guard, !earlier, !lit]);
            earlier = implied_by_any(sink, &[earlier, lit]);
        }
        sink.add(&[!guard, !earlier, !last]);
    }
}
