//! Networks of comparators, which move true values to the front. They are drawn first and turned into clauses
//! afterwards, so that gates which no needed output depends on cost nothing.

use crate::base::ids::{IdVec, id_type};
use crate::encode::ladder::implied_by_any;
use crate::encode::size::bits_to_number;
use crate::sat::{Lit, Sink};

id_type!(Wire);

#[derive(Clone, Copy)]
enum Gate {
    Input(Lit),
    Max(Wire, Wire),
    Min(Wire, Wire),
}

#[derive(Default)]
pub(in crate::encode) struct Network(IdVec<Wire, Gate>);

/// About how many clauses it takes to find the first `keep` of `inputs` sorted values.
pub(in crate::encode) fn network_clauses(inputs: usize, keep: usize) -> u64 {
    let depth = bits_to_number(keep);
    let sorting_blocks = depth * depth.saturating_sub(1) / 4 + 1;
    let merging_blocks = depth * (inputs - keep) as u64;
    3 * (inputs as u64 * sorting_blocks + merging_blocks)
}

impl Network {
    pub(in crate::encode) fn inputs(&mut self, lits: &[Lit]) -> Vec<Wire> {
        lits.iter().map(|&lit| self.0.push(Gate::Input(lit))).collect()
    }

    pub(super) fn compare(&mut self, a: Wire, b: Wire) -> [Wire; 2] {
        [self.0.push(Gate::Max(a, b)), self.0.push(Gate::Min(a, b))]
    }

    /// The first `keep` outputs of Batcher's odd-even merge sort.
    pub(in crate::encode) fn sort(&mut self, wires: &[Wire], keep: usize) -> Vec<Wire> {
        if wires.len() <= 1 {
            return wires.to_vec();
        }
        let (left, right) = wires.split_at(wires.len() / 2);
        let (left, right) = (self.sort(left, keep), self.sort(right, keep));
        let mut merged = self.merge(&left, &right, false);
        merged.truncate(keep);
        merged
    }

    /// Batcher's odd-even merge of two sorted runs. If `a[i] >= b[i]` is known, the first layer is left out.
    pub(in crate::encode) fn merge(&mut self, a: &[Wire], b: &[Wire], dominated: bool) -> Vec<Wire> {
        match (a, b) {
            ([], only) | (only, []) => only.to_vec(),
            (&[a], &[b]) if dominated => vec![a, b],
            (&[a], &[b]) => self.compare(a, b).to_vec(),
            _ => {
                let alternate =
                    |run: &[Wire], first| run.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
                let [even, odd] =
                    [0, 1].map(|first| self.merge(&alternate(a, first), &alternate(b, first), dominated));
                let pairs = odd.len().min(even.len() - 1);
                let mut merged = vec![even[0]];
                (0..pairs).for_each(|index| merged.extend(self.compare(odd[index], even[index + 1])));
                merged.extend(odd[pairs..].iter().chain(&even[pairs + 1..]));
                merged
            }
        }
    }

    /// Emits the gates behind `outputs`. Returns for each a literal that is forced true when the wire is.
    pub(in crate::encode) fn emit(&self, sink: &mut dyn Sink, outputs: &[Wire]) -> Vec<Lit> {
        let mut needed = IdVec::filled(false, self.0.len());
        outputs.iter().for_each(|&output| needed[output] = true);
        for (wire, &gate) in self.0.entries().rev() {
            if let (Gate::Max(a, b) | Gate::Min(a, b), true) = (gate, needed[wire]) {
                (needed[a], needed[b]) = (true, true);
            }
        }
        let mut lits = IdVec::filled(Lit::FALSE, self.0.len());
        for (wire, &gate) in self.0.entries().filter(|&(wire, _)| needed[wire]) {
            lits[wire] = match gate {
                Gate::Input(lit) => lit,
                Gate::Max(a, b) => implied_by_any(sink, &[lits[a], lits[b]]),
                Gate::Min(a, b) => {
                    let both = sink.fresh();
                    sink.add(&[!lits[a], !lits[b], both]);
                    both
                }
            };
        }
        outputs.iter().map(|&output| lits[output]).collect()
    }

    /// Makes `guard` imply that `wire` is false.
    pub(in crate::encode) fn forbid(&self, sink: &mut dyn Sink, guard: Lit, wire: Wire) {
        let output = self.emit(sink, &[wire])[0];
        sink.add(&[!guard, !output]);
    }
}
