//! The pairwise cardinality network (Codish and Zazon-Ivry): compare in pairs, then sort the winners and the
//! losers apart. Only half as many losers can be among the first k + 1.

use super::Cardinality;
use super::comparators::{Network, Wire, network_clauses};
use crate::sat::{Lit, Sink};

pub(in crate::encode) struct PairwiseNetwork;

impl Cardinality for PairwiseNetwork {
    fn clauses(&self, inputs: usize, k: usize) -> u64 {
        network_clauses(inputs, k + 1)
    }

    fn emit(&self, sink: &mut dyn Sink, guard: Lit, lits: &[Lit], k: usize) {
        let mut network = Network::default();
        let inputs = network.inputs(lits);
        let greatest = select(&mut network, &inputs, k + 1);
        network.forbid(sink, guard, greatest[k]);
    }
}

/// The `keep` greatest of `wires`, sorted.
fn select(network: &mut Network, wires: &[Wire], keep: usize) -> Vec<Wire> {
    if keep == 0 || wires.len() <= 1 {
        return wires[..keep.min(wires.len())].to_vec();
    }
    let (pairs, unpaired) = wires.as_chunks();
    let (mut winners, losers): (Vec<_>, Vec<_>) =
        pairs.iter().map(|&[a, b]| network.compare(a, b).into()).unzip();
    winners.extend(unpaired);
    let (winners, losers) = (select(network, &winners, keep), select(network, &losers, keep / 2));
    let mut merged = network.merge(&winners, &losers, true);
    merged.truncate(keep);
    merged
}
