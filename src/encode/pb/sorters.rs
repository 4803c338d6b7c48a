//! Sorters (Eén and Sörensson): the weights are written in a mixed radix, each place has a sorting network, and
//! every r-th output is a carry into the next. As in the watchdog, a tare leaves only one output to forbid.

use super::PseudoBoolean;
use crate::encode::card::comparators::{Network, network_clauses};
use crate::encode::sum::Sum;
use crate::sat::{Cost, Group, Sink, Soft};

const RADICES: [Cost; 4] = [2, 3, 5, 7];

pub(in crate::encode) struct Sorters {
    /// Least significant first. The last exceeds what is left of every weight, so that place has no carry.
    radices: Vec<Cost>,
    clauses: u64,
}

fn summands(sum: &Sum) -> Vec<Soft> {
    sum.groups.iter().flat_map(Group::summands).collect()
}

impl PseudoBoolean for Sorters {
    fn plan(sum: &Sum, _cap: u64) -> Option<Self> {
        let mut weights: Vec<Cost> = summands(sum).iter().map(|soft| soft.weight).collect();
        let (mut radices, mut clauses, mut carries) = (Vec::new(), 0, 0);
        while !weights.is_empty() {
            let inputs = |radix: Cost| weights.iter().map(|weight| (weight % radix) as usize).sum::<usize>();
            // Greedily, the fewest inputs for each bit that the place takes off the weights.
            let radix =
                RADICES.into_iter().min_by_key(|&radix| inputs(radix) * 8 / radix.pow(4).ilog2() as usize)?;
            let width = inputs(radix) + carries;
            clauses += network_clauses(width, width);
            carries = width.div_ceil(radix as usize);
            radices.push(radix);
            weights = weights.iter().map(|weight| weight / radix).filter(|&weight| weight > 0).collect();
        }
        Some(Self { radices, clauses })
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        let mut summands = summands(sum);
        let mut network = Network::default();
        let (mut sorted, mut bound) = (Vec::new(), sum.bound);
        for (position, &radix) in self.radices.iter().enumerate() {
            let mut lits = Vec::new();
            for soft in &mut summands {
                lits.extend(std::iter::repeat_n(soft.lit, (soft.weight % radix) as usize));
                soft.weight /= radix;
            }
            let inputs = network.inputs(&lits);
            let own = network.sort(&inputs, inputs.len());
            sorted = network.merge(&own, &sorted, false);
            if position + 1 < self.radices.len() {
                // The first carry comes as soon as this place exceeds the bound's digit.
                sorted = sorted.into_iter().skip((bound % radix) as usize).step_by(radix as usize).collect();
                bound /= radix;
            }
        }
        if let Some(&too_many) = usize::try_from(bound).ok().and_then(|bound| sorted.get(bound)) {
            network.forbid(sink, sum.guard, too_many);
        }
    }
}
