//! The decisions that must differ, as a graph whose nodes are coloured by their values.
//!
//! However many `AllDifferent` constraints a decision is in, its clashes at a value are one intersection of bit sets.

use super::{Decisions, GateId, Network};
use crate::base::ids::{Id, IdVec};
use crate::model::Bounds;

/// A larger clique has too many edges, and gets a counter for each value.
const LARGEST_CLIQUE: usize = 1500;
/// The most bits of the colours' sets. They are numbered from the least value, which must be near 0.
const MOST_BITS: u128 = 1 << 27;

pub(super) fn can_hold(decisions: &Decisions, clique: &[GateId]) -> bool {
    let reach = |bounds: Bounds| u128::from(bounds.min.unsigned_abs().max(bounds.max.unsigned_abs()));
    let is_near = |&gate: &GateId| {
        decisions.domains[gate]
            .bounds()
            .is_some_and(|bounds| reach(bounds) * decisions.domains.len() as u128 <= MOST_BITS)
    };
    clique.len() <= LARGEST_CLIQUE && clique.iter().all(is_near)
}

/// The neighbours of a decision among 64.
#[derive(Clone, Copy)]
struct Word {
    mask: u64,
    at: u32,
    /// Where their edges begin among the penalties.
    edges: u32,
}

pub(in crate::engine) struct Conflicts {
    /// Where each decision's words begin, and lastly their number.
    starts: Vec<u32>,
    words: Vec<Word>,
    /// For each value from the least, the set of the decisions that have it, in so many words.
    colours: Vec<u64>,
    width: usize,
    least: i64,
    /// What each clash costs, kept at both of its ends.
    penalties: Vec<f32>,
}

fn bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(lowest)
    })
}

impl Word {
    fn edge(&self, bit: u32) -> usize {
        (self.edges + (self.mask & ((1 << bit) - 1)).count_ones()) as usize
    }
}

impl Conflicts {
    /// No decision has a value yet.
    pub(super) fn new(network: &Network) -> Self {
        let domains = &network.decisions.domains;
        let mut memberships = IdVec::<GateId, Vec<u32>>::filled(Vec::new(), domains.len());
        let mut masks = Vec::new();
        for (at, clique) in (0..).zip(&network.cliques) {
            clique.iter().for_each(|&gate| memberships[gate].push(at));
            let word = |gates: &[GateId]| {
                (gates[0].index() / 64, gates.iter().map(|gate| 1 << (gate.index() % 64)).sum::<u64>())
            };
            masks
                .push(clique.chunk_by(|a, b| a.index() / 64 == b.index() / 64).map(word).collect::<Vec<_>>());
        }
        let members = || memberships.entries().filter(|(_, own)| !own.is_empty()).map(|(gate, _)| gate);
        let range = members()
            .filter_map(|gate| domains[gate].bounds())
            .reduce(Bounds::hull)
            .unwrap_or(Bounds::BOOLEAN);
        let width = members().next_back().map_or(0, |last| last.index() / 64 + 1);
        let (mut starts, mut words, mut edges, mut row, mut used) =
            (vec![0], Vec::new(), 0, vec![0u64; width], Vec::new());
        for (gate, cliques) in memberships.entries() {
            for &(at, mask) in cliques.iter().flat_map(|&clique| &masks[clique as usize]) {
                used.extend((row[at] == 0).then_some(at));
                row[at] |= mask;
            }
            used.sort_unstable();
            for at in used.drain(..) {
                let own = u64::from(at == gate.index() / 64) << (gate.index() % 64);
                let mask = std::mem::take(&mut row[at]) & !own;
                words.extend((mask != 0).then_some(Word { mask, at: at as u32, edges }));
                edges += mask.count_ones();
            }
            starts.push(words.len() as u32);
        }
        let colours = vec![0; range.size() as usize * width];
        Self { starts, words, colours, width, least: range.min, penalties: vec![1.0; edges as usize] }
    }

    #[inline]
    fn row(&self, gate: GateId) -> &[Word] {
        &self.words[self.starts[gate.index()] as usize..self.starts[gate.index() + 1] as usize]
    }

    #[inline]
    pub(in crate::engine) fn has(&self, gate: GateId) -> bool {
        self.starts[gate.index()] < self.starts[gate.index() + 1]
    }

    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The effort of looking at a decision's neighbours.
    #[inline]
    pub(in crate::engine) fn work(&self, gate: GateId) -> u64 {
        4 + u64::from(self.starts[gate.index() + 1] - self.starts[gate.index()])
    }

    /// Gives a decision in the graph a value that it lacks, or takes away one that it has.
    #[inline]
    pub(super) fn toggle(&mut self, gate: GateId, value: i64) {
        self.colours[(value - self.least) as usize * self.width + gate.index() / 64] ^=
            1 << (gate.index() % 64);
    }

    #[inline]
    fn colour(&self, value: i64) -> &[u64] {
        &self.colours[(value - self.least) as usize * self.width..][..self.width]
    }

    /// The neighbours that have this value, which is one of the decision's own domain.
    #[inline]
    pub(in crate::engine) fn rivals(&self, gate: GateId, value: i64) -> impl Iterator<Item = GateId> {
        let colour = self.colour(value);
        let own = |word: &Word| {
            let first = 64 * word.at as usize;
            bits(word.mask & colour[word.at as usize]).map(move |bit| GateId::new(first + bit as usize))
        };
        self.row(gate).iter().flat_map(own)
    }

    #[inline]
    pub(in crate::engine) fn is_free(&self, gate: GateId, value: i64) -> bool {
        let colour = self.colour(value);
        self.row(gate).iter().all(|word| word.mask & colour[word.at as usize] == 0)
    }

    /// The number of rivals, and their penalties.
    #[inline]
    pub(in crate::engine) fn clashes(&self, gate: GateId, value: i64) -> (usize, f32) {
        let (colour, mut count, mut penalty) = (self.colour(value), 0, 0.0);
        for word in self.row(gate) {
            for bit in bits(word.mask & colour[word.at as usize]) {
                (count, penalty) = (count + 1, penalty + self.penalties[word.edge(bit)]);
            }
        }
        (count, penalty)
    }

    /// Replaces the penalty between two neighbours.
    pub(in crate::engine) fn reweigh(&mut self, a: GateId, b: GateId, next: impl Fn(f32) -> f32) {
        for (gate, other) in [(a, b), (b, a)] {
            let row = self.row(gate);
            let edge = row[row.partition_point(|word| (word.at as usize) < other.index() / 64)]
                .edge(other.index() as u32 % 64);
            self.penalties[edge] = next(self.penalties[edge]);
        }
    }

    pub(super) fn penalties(&mut self) -> &mut [f32] {
        &mut self.penalties
    }
}
