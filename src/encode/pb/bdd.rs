//! The reduced decision diagram of Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger. It has
//! one layer a group, so on integers and choices it is multi-valued (an MDD).
//!
//! A node says "the groups from here on fit in this much room". It stands for a whole interval of rooms, which
//! is how equal nodes are found without being built.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::PseudoBoolean;
use crate::base::ids::{Id, IdVec, id_type};
use crate::base::numbers::gcd;
use crate::encode::ladder::{Ladder, distinct_weights, ordered};
use crate::encode::size::record_limit;
use crate::encode::sum::{Sum, stride};
use crate::encode::tree::deeper;
use crate::sat::{Cost, Group, Lit, Sink};

const SHORT_TRY_PER_LEVEL: u64 = 16;
const SHORT_TRY_PER_GROUP: u64 = 200;

id_type!(NodeId);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Fits,
    Overflows,
    Node(NodeId),
}

/// Taken from `rung` upwards, until a later edge takes over.
#[derive(Clone, Copy)]
struct Edge {
    rung: u32,
    to: Target,
}

struct Node {
    group: usize,
    edges: Range<usize>,
}

/// A target, and the least and greatest room that it stands for.
type Interval = (Target, Cost, Cost);

struct Layer {
    group: usize,
    /// Starting with 0.
    weights: Vec<Cost>,
    /// Of this layer and the later ones together.
    most: Cost,
    /// By least room.
    known: BTreeMap<Cost, (Target, Cost)>,
}

#[derive(Default)]
pub(in crate::encode) struct Bdd {
    /// Children before parents, so the root is last.
    nodes: IdVec<NodeId, Node>,
    edges: Vec<Edge>,
}

struct Builder {
    layers: Vec<Layer>,
    diagram: Bdd,
    /// The edges of the nodes under construction.
    pending: Vec<Edge>,
    edges_left: u64,
    intervals_left: u64,
}

/// Coarse groups first keep the diagram narrow. The last layer costs nothing, so the longest goes there.
fn layer_order(sum: &Sum) -> Vec<usize> {
    let length = |index: usize| sum.groups[index].levels.len();
    let mut order: Vec<usize> = (0..sum.groups.len()).collect();
    order.sort_by_cached_key(|&index| Reverse(sum.groups[index].most() / length(index) as Cost));
    if let Some(longest) = (0..order.len()).max_by_key(|&place| length(order[place])) {
        order[longest..].rotate_left(1);
    }
    order
}

/// For each prefix of the groups, the empty one included: a limit on how many totals it has, and their stride.
fn prefix_totals<'a>(groups: impl Iterator<Item = &'a Group>) -> Vec<(Cost, Cost)> {
    let mut prefixes: Vec<(Cost, Cost)> = vec![(1, 0)];
    let (mut most, mut run_most, mut run_stride, mut before_run) = (0, 0, 0, 1);
    for group in groups {
        let ((totals, common), own) = (prefixes[prefixes.len() - 1], stride(group));
        if own != run_stride {
            (run_most, run_stride, before_run) = (0, own, totals);
        }
        (most, run_most) = (most + group.most(), run_most + group.most());
        let common = gcd(common, own);
        let combined = totals.saturating_mul(group.levels.len() as Cost + 1);
        prefixes.push((
            combined.min(before_run.saturating_mul(run_most / own + 1)).min(most / common + 1),
            common,
        ));
    }
    prefixes
}

impl Bdd {
    /// A limit on the number of clauses, from how many rooms each layer can meet and tell apart.
    pub(in crate::encode) fn size_limit(sum: &Sum) -> u64 {
        let groups: Vec<&Group> = layer_order(sum).into_iter().map(|index| &sum.groups[index]).collect();
        let (before, after) =
            (prefix_totals(groups.iter().copied()), prefix_totals(groups.iter().rev().copied()));
        let (mut ahead, undecided) = (sum.most(), sum.excess().min(sum.bound + 1));
        let mut edges: Cost = 0;
        for (depth, group) in groups.iter().enumerate().rev().skip(1).rev() {
            let (met, stride) = before[depth];
            let width = met.min(after[groups.len() - depth].0).min(ahead.min(undecided) / stride.max(1) + 1);
            edges = edges.saturating_add(width.saturating_mul(group.levels.len() as Cost + 1));
            ahead -= group.most();
        }
        u64::try_from(edges).unwrap_or(u64::MAX)
    }

    /// The diagram that tests the groups in the given order.
    pub(super) fn in_order(sum: &Sum, order: &[usize], cap: u64) -> Option<Self> {
        let mut most = sum.most();
        let layers = order.iter().map(|&group| {
            let weights = [vec![0], distinct_weights(&sum.groups[group])].concat();
            let layer = Layer { group, weights, most, known: BTreeMap::new() };
            most -= sum.groups[group].most();
            layer
        });
        let mut builder = Builder {
            layers: layers.collect(),
            diagram: Self::default(),
            pending: Vec::new(),
            edges_left: cap.saturating_mul(2),
            intervals_left: record_limit(cap),
        };
        builder.target(0, sum.bound)?;
        Some(builder.diagram)
    }
}

impl Builder {
    fn target(&mut self, depth: usize, room: Cost) -> Option<Interval> {
        let most = self.layers.get(depth).map_or(0, |layer| layer.most);
        if room < 0 {
            return Some((Target::Overflows, Cost::MIN, -1));
        }
        if room >= most {
            return Some((Target::Fits, most, Cost::MAX));
        }
        match self.layers[depth].known.range(..=room).next_back() {
            Some((&least, &(target, greatest))) if room <= greatest => Some((target, least, greatest)),
            _ => deeper(|| self.build(depth, room)),
        }
    }

    fn build(&mut self, depth: usize, room: Cost) -> Option<Interval> {
        self.intervals_left = self.intervals_left.checked_sub(1)?;
        let start = self.pending.len();
        let (mut least, mut greatest, mut rung) = (Cost::MIN, Cost::MAX, 0);
        while let Some(&weight) = self.layers[depth].weights.get(rung) {
            self.edges_left = self.edges_left.checked_sub(1)?;
            let (to, low, high) = self.target(depth + 1, room - weight)?;
            self.pending.push(Edge { rung: rung as u32, to });
            let weights = &self.layers[depth].weights;
            rung += weights[rung..].partition_point(|&heavier| room - heavier >= low);
            least = least.max(low + weights[rung - 1]);
            greatest = greatest.min(high.saturating_add(weight));
        }
        let target = if let [only] = self.pending[start..] {
            only.to
        } else {
            let Bdd { nodes, edges } = &mut self.diagram;
            let first = edges.len();
            edges.extend(self.pending[start..].iter().filter(|edge| edge.to != Target::Fits));
            Target::Node(nodes.push(Node { group: self.layers[depth].group, edges: first..edges.len() }))
        };
        self.pending.truncate(start);
        self.layers[depth].known.insert(least, (target, greatest));
        Some((target, least, greatest))
    }
}

impl PseudoBoolean for Bdd {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        // A diagram that is expected to be far too large gets only a short try.
        let short = (SHORT_TRY_PER_LEVEL * sum.levels()).min(SHORT_TRY_PER_GROUP * sum.groups.len() as u64);
        let promising = Self::size_limit(sum) <= cap.saturating_add(2 * record_limit(cap));
        Self::in_order(sum, &layer_order(sum), if promising { cap } else { cap.min(short) })
    }

    fn clauses(&self) -> u64 {
        self.edges.len() as u64
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        let terms: Vec<_> = sum.groups.iter().map(|group| ordered(sink, group)).collect();
        let mut lits: IdVec<NodeId, Lit> = IdVec::default();
        for (id, node) in self.nodes.entries() {
            let reached = |edge: Edge| Ladder::Ordered(&terms[node.group]).lit(edge.rung as usize);
            let edges = &self.edges[node.edges.clone()];
            let fits = match *edges {
                _ if id.index() + 1 == self.nodes.len() => sum.guard,
                [edge @ Edge { to: Target::Overflows, .. }] => {
                    lits.push(!reached(edge));
                    continue;
                }
                _ => sink.fresh(),
            };
            for &edge in edges {
                let child = if let Target::Node(child) = edge.to { lits[child] } else { Lit::FALSE };
                sink.add(&[!fits, !reached(edge), child]);
            }
            lits.push(fits);
        }
    }
}
