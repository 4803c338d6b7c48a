//! The sorting network (Eén and Sörensson): sort all the literals, and forbid output k + 1.

use super::Cardinality;
use super::comparators::{Network, network_clauses};
use crate::sat::{Lit, Sink};

pub(in crate::encode) struct SortingNetwork;

impl Cardinality for SortingNetwork {
    fn clauses(&self, inputs: usize, _k: usize) -> u64 {
        network_clauses(inputs, inputs)
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit], k: usize) {
        let mut network = Network::default();
        let inputs = network.inputs(lits);
        let sorted = network.sort(&inputs, lits.len());
        let outputs = network.emit(sink, &sorted);
        sink.add(&[!guard, !outputs[k]]);
    }
}
