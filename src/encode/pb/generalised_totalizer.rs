//! The generalised totalizer (Joshi, Martins and Manquinho): a tree whose nodes have one output for each partial
//! sum. With unit weights it is the totalizer.
//!
//! It is reduced as Bofill, Coll, Suy and Villaret propose. A sum above the bound is a conflict and gets no
//! output, nor does a sum that the parent need not tell from the one below it, and the root has none at all. So
//! "at least k" is as small as "at most k".

use std::borrow::Cow;

use super::PseudoBoolean;
use super::direct::forbid_excess;
use crate::base::ids::{Id, IdVec, id_type};
use crate::encode::ladder::{Ladder, distinct_weights, fresh_levels, link, ordered};
use crate::encode::size::record_limit;
use crate::encode::sum::{Sum, stride};
use crate::encode::tree::{join_neighbours, join_smallest};
use crate::sat::{Cost, Lit, Sink, Soft};

id_type!(NodeId);

struct Node {
    /// The sums that have an output, increasing from 0.
    sums: Vec<Cost>,
    most: Cost,
    children: Option<[NodeId; 2]>,
}

pub(in crate::encode) struct GeneralisedTotalizer {
    /// First a leaf for each group; children before parents.
    nodes: IdVec<NodeId, Node>,
    /// The children of the root.
    halves: Vec<NodeId>,
    /// With steps of 1 only, an output is forced whenever a higher one is, without a clause that says so.
    unit_steps: bool,
    bound: Cost,
    clauses: u64,
    /// How many sums were listed and sorted while planning.
    sorted: u64,
}

impl GeneralisedTotalizer {
    /// A tree that serves every bound up to the sum's own.
    pub(in crate::encode) fn for_lower_bounds_too(sum: &Sum, cap: u64) -> Option<Self> {
        Self::grow(sum, sum.most(), cap).filter(|tree| tree.clauses <= cap)
    }

    /// A node that stays `excess` or more below its most makes the whole sum fit.
    fn grow(sum: &Sum, excess: Cost, cap: u64) -> Option<Self> {
        let leaves = sum.groups.iter().map(|group| Node {
            sums: [vec![0], distinct_weights(group)].concat(),
            most: group.most(),
            children: None,
        });
        let nodes: IdVec<NodeId, Node> = leaves.collect();
        let unit_steps = nodes.iter().all(|leaf| leaf.most + 1 == leaf.sums.len() as Cost);
        let mut strides: Vec<_> = nodes
            .entries()
            .map(|(id, leaf)| (stride(&sum.groups[id.index()]), leaf.sums.len(), id))
            .collect();
        strides.sort_by_key(|leaf| leaf.0);
        let mut tree =
            Self { nodes, halves: Vec::new(), unit_steps, bound: sum.bound, clauses: 0, sorted: 0 };
        // Groups with equal weights have few sums between them, so they are added up first.
        let alike = strides.chunk_by(|a, b| a.0 == b.0);
        let roots_each = if alike.clone().count() == 1 { 2 } else { 1 };
        let mut join = |left, right| tree.join([left, right], excess, cap);
        let mut subtrees = Vec::new();
        for leaves in alike {
            subtrees.extend(join_smallest(
                leaves.iter().map(|leaf| (leaf.1, leaf.2)),
                roots_each,
                &mut join,
            )?);
        }
        // Neighbours in weight have sums that lie close together, and so coincide often.
        tree.halves = join_neighbours(subtrees, join)?.into_iter().map(|half| half.1).collect();
        Some(tree)
    }

    fn join(&mut self, children: [NodeId; 2], excess: Cost, cap: u64) -> Option<(usize, NodeId)> {
        let [left, right] = children.map(|child| &self.nodes[child]);
        let most = left.most + right.most;
        let (low, high) = ((most - excess).max(0) + 1, most.min(self.bound));
        let partners = |a: Cost| {
            &right.sums
                [right.sums.partition_point(|b| a + b < low)..right.sums.partition_point(|b| a + b <= high)]
        };
        let pairs: u64 = left.sums.iter().map(|&a| partners(a).len() as u64).sum();
        self.clauses += pairs;
        let dense = high - low < 4 * Cost::from(pairs);
        self.sorted += if dense { 0 } else { pairs };
        // Reduction may still take some of the pairs away.
        if self.clauses / 2 > cap || self.sorted / 2 > record_limit(cap) {
            return None;
        }
        let totals = left.sums.iter().flat_map(|&a| partners(a).iter().map(move |b| a + b));
        let mut sums = vec![0];
        if dense {
            let mut occurs = vec![false; (high + 1 - low) as usize];
            totals.for_each(|total| occurs[(total - low) as usize] = true);
            sums.extend((low..=high).filter(|total| occurs[(total - low) as usize]));
        } else {
            sums.extend(totals);
            sums.sort_unstable();
            sums.dedup();
        }
        Some((sums.len(), self.nodes.push(Node { sums, most, children: Some(children) })))
    }

    /// From the root down, drops the outputs that no clause of the parent would mention.
    fn reduce(&mut self) {
        self.clauses = 0;
        if let [left, right] = self.halves[..] {
            self.keep_mentioned([left, right], &[0]);
        }
        for id in self.nodes.ids().rev() {
            if let Some(children) = self.nodes[id].children {
                let sums = std::mem::take(&mut self.nodes[id].sums);
                self.keep_mentioned(children, &sums);
                self.clauses += if self.unit_steps { 0 } else { sums.len().saturating_sub(2) as u64 };
                self.nodes[id].sums = sums;
            }
        }
    }

    fn keep_mentioned(&mut self, children: [NodeId; 2], outputs: &[Cost]) {
        let [left, right] = children.map(|child| &self.nodes[child].sums[..]);
        let mut mentioned = [left, right].map(|sums| vec![false; sums.len()]);
        minimal_pairs(left, right, outputs, self.bound, |a, b, _| {
            (mentioned[0][a], mentioned[1][b]) = (true, true);
            self.clauses += 1;
        });
        for (child, mentioned) in children.into_iter().zip(mentioned) {
            let mut mentioned = mentioned.into_iter();
            self.nodes[child].sums.retain(|&sum| mentioned.next() == Some(true) || sum == 0);
        }
    }

    /// Emits all but the root. Returns the outputs of its children, which are right while the guard holds.
    pub(in crate::encode) fn emit_halves(&self, sink: &mut dyn Sink, sum: &Sum) -> Vec<Vec<Soft>> {
        let mut outputs: IdVec<NodeId, Cow<[Soft]>> = IdVec::default();
        for (id, node) in self.nodes.entries() {
            let Some([left, right]) = node.children else {
                let mut levels = ordered(sink, &sum.groups[id.index()]);
                if levels.len() >= node.sums.len() {
                    levels.to_mut().retain(|level| node.sums.binary_search(&level.weight).is_ok());
                }
                outputs.push(levels);
                continue;
            };
            let levels = fresh_levels(sink, &node.sums[1..]);
            if !self.unit_steps {
                link(sink, &levels);
            }
            let [from_left, from_right] = [left, right].map(|child| Ladder::Ordered(&outputs[child]));
            minimal_pairs(
                &self.nodes[left].sums,
                &self.nodes[right].sums,
                &node.sums,
                self.bound,
                |a, b, reached| {
                    let consequence: Lit = levels.get(reached - 1).map_or(!sum.guard, |level| level.lit);
                    sink.add(&[!from_left.lit(a), !from_right.lit(b), consequence]);
                },
            );
            outputs.push(Cow::Owned(levels));
        }
        self.halves.iter().map(|&half| std::mem::take(&mut outputs[half]).into_owned()).collect()
    }
}

/// Visits each pair of indices whose sum reaches an output that no lower pair reaches, with that output's
/// index. The index past the last output stands for exceeding the bound.
fn minimal_pairs(
    left: &[Cost],
    right: &[Cost],
    outputs: &[Cost],
    bound: Cost,
    mut visit: impl FnMut(usize, usize, usize),
) {
    let threshold = |index: usize| outputs.get(index).copied().unwrap_or(bound + 1);
    for (i, &a) in left.iter().enumerate() {
        let mut reached = 0;
        for (j, &b) in right.iter().enumerate().skip(right.partition_point(|b| a + b < threshold(1))) {
            if a + b < threshold(reached + 1) {
                continue;
            }
            reached = match a + b {
                total if total > bound => outputs.len(),
                total if total < threshold(reached + 2) => reached + 1,
                total => outputs.partition_point(|&output| output <= total) - 1,
            };
            if i == 0 || left[i - 1] + b < threshold(reached) {
                visit(i, j, reached);
            }
            if reached == outputs.len() {
                break;
            }
        }
    }
}

/// Makes `guard` imply that the two halves add up to at most `bound`.
pub(in crate::encode) fn bound_halves(sink: &mut dyn Sink, guard: Lit, halves: &[Vec<Soft>], bound: Cost) {
    let terms: Vec<_> = halves.iter().map(|half| Ladder::Ordered(half)).collect();
    forbid_excess(sink, guard, &terms, bound);
}

impl PseudoBoolean for GeneralisedTotalizer {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        let mut tree = Self::grow(sum, sum.excess(), cap)?;
        tree.reduce();
        Some(tree)
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        let halves = self.emit_halves(sink, sum);
        bound_halves(sink, sum.guard, &halves, sum.bound);
    }
}
