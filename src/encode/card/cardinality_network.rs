//! The cardinality network (Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell): a merge sort in which every
//! run is cut to its first k + 1 values.

use super::Cardinality;
use super::comparators::{Network, network_clauses};
use crate::sat::{Lit, Sink};

pub(in crate::encode) struct CardinalityNetwork;

impl Cardinality for CardinalityNetwork {
    fn clauses(&self, inputs: usize, k: usize) -> u64 {
        network_clauses(inputs, k + 1)
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit], k: usize) {
        let mut network = Network::default();
        let inputs = network.inputs(lits);
        let greatest = network.sort(&inputs, k + 1);
        network.forbid(sink, guard, greatest[k]);
    }
}
