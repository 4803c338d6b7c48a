//! The cheapest path through a block's diagram, at given prices.
//!
//! A table of costs to go counts one total exactly and puts a Lagrangian price on each other. Its best path is the
//! answer if that keeps the other limits too. Otherwise a beam that counts all of them follows the table.

use super::diagram::{Diagram, Packed, Step, Total};
use crate::engine::search::Work;

/// Costs closer than this are equal.
const TOLERANCE: f32 = 1e-3;
/// The part of Polyak's step that a multiplier takes. The whole overshoots, and long rosters then cost a third more.
const DAMPING: f32 = 0.2;

/// One way through a block.
#[derive(Clone, PartialEq)]
pub(super) struct Path {
    /// For each layer, its value's place among those of all layers.
    pub(super) options: Box<[u32]>,
    /// The block's own cost, without prices.
    pub(super) cost: f32,
}

impl Path {
    #[inline]
    pub(super) fn priced(&self, prices: &[f32]) -> f32 {
        self.cost + self.options.iter().map(|&option| prices[option as usize]).sum::<f32>()
    }

    pub(super) fn along(diagram: &Diagram, steps: &[Step]) -> (Self, Packed) {
        let totals: Packed = steps.iter().map(|step| diagram.additions[step.adds as usize]).sum();
        let cost = steps.iter().map(|step| step.cost).sum::<f32>() + closing_cost(diagram, totals);
        (Self { options: steps.iter().map(|step| step.option).collect(), cost }, totals)
    }
}

fn closing_cost(diagram: &Diagram, totals: Packed) -> f32 {
    diagram.totals.iter().map(|total| total.costs[total.read(totals) as usize]).sum()
}

/// The least of a total's cost less its price, and the value nearest to `near` at which that is reached.
fn relaxed(total: &Total, price: f32, near: u32) -> (f32, u32) {
    let point = |value: u32| (total.costs[value as usize] - price * value as f32, value);
    let order = |a: &(f32, u32), b: &(f32, u32)| {
        a.0.total_cmp(&b.0).then(a.1.abs_diff(near).cmp(&b.1.abs_diff(near)))
    };
    (total.allowed.0..=total.allowed.1)
        .map(point)
        .map(|(cost, value)| (cost + 0.0, value))
        .min_by(order)
        .unwrap_or((0.0, near))
}

#[derive(Clone, Copy)]
struct Label {
    totals: Packed,
    node: u32,
    parent: u32,
    step: u32,
    /// With the totals at their prices: so far, and at best in the end.
    cost: f32,
    outlook: f32,
}

/// Scratch that one search after another uses.
#[derive(Default)]
pub(super) struct Pathfinder {
    to_go: Vec<f32>,
    /// The price of each of the diagram's additions.
    tolls: Vec<f32>,
    labels: Vec<Label>,
    candidates: Vec<Label>,
    pub(super) work: Work,
}

impl Pathfinder {
    fn fill_table(&mut self, diagram: &Diagram, prices: &[f32]) {
        let (end, size) = (diagram.nodes[diagram.end()], diagram.nodes[diagram.end() + 1].entries as usize);
        self.to_go.clear();
        self.to_go.resize(size, f32::INFINITY);
        for (entry, value) in self.to_go[end.entries as usize..].iter_mut().zip(end.low as usize..) {
            *entry = diagram.exact.map_or(0.0, |exact| diagram.totals[exact].costs[value]);
        }
        let mut filled = 0;
        for at in (0..diagram.end()).rev() {
            let node = &diagram.nodes[at];
            let boundary = (node.entries + node.width) as usize;
            let (before, later) = self.to_go.split_at_mut(boundary);
            let own = &mut before[node.entries as usize..];
            for step in diagram.steps_from(at) {
                let (next, rise) = (&diagram.nodes[step.to as usize], u32::from(step.rise));
                let (low, high) = (
                    (node.low + rise).max(next.low),
                    (node.low + node.width + rise).min(next.low + next.width),
                );
                let cost = step.cost + prices[step.option as usize] + self.tolls[step.adds as usize];
                if low < high {
                    let theirs = &later[(next.entries + low - next.low) as usize - boundary..]
                        [..(high - low) as usize];
                    for (entry, &rest) in own[(low - rise - node.low) as usize..].iter_mut().zip(theirs) {
                        *entry = if rest + cost < *entry { rest + cost } else { *entry };
                    }
                    filled += high - low;
                }
            }
        }
        self.work += 8 * diagram.steps.len() as Work + Work::from(filled) / 4 + size as Work / 4;
    }

    #[inline]
    fn cost_to_go(&self, diagram: &Diagram, node: u32, exact: u32) -> f32 {
        let node = &diagram.nodes[node as usize];
        let offset = exact.wrapping_sub(node.low);
        if offset < node.width { self.to_go[(node.entries + offset) as usize] } else { f32::INFINITY }
    }

    #[inline]
    fn step_cost(&self, step: &Step, prices: &[f32]) -> f32 {
        step.cost + prices[step.option as usize] + self.tolls[step.adds as usize]
    }

    /// The table's best path.
    fn follow_table(&self, diagram: &Diagram, prices: &[f32]) -> Option<Vec<Step>> {
        let (mut node, mut exact) = (0, 0);
        let next = |_| {
            let outlook = |step: &Step| {
                self.step_cost(step, prices) + self.cost_to_go(diagram, step.to, exact + u32::from(step.rise))
            };
            let step = *diagram.steps_from(node).iter().min_by(|a, b| outlook(a).total_cmp(&outlook(b)))?;
            (node, exact) = (step.to as usize, exact + u32::from(step.rise));
            Some(step)
        };
        (0..diagram.layers()).map(next).collect()
    }

    /// The best path that a beam of this width finds among those whose outlook is below `limit`.
    fn beam(&mut self, diagram: &Diagram, prices: &[f32], width: usize, limit: f32) -> Option<Path> {
        self.labels.clear();
        self.labels.push(Label { totals: 0, node: 0, parent: 0, step: 0, cost: 0.0, outlook: 0.0 });
        let (mut first, mut candidates) = (0, std::mem::take(&mut self.candidates));
        let exact = diagram.exact.map(|at| &diagram.totals[at]);
        for _ in 0..diagram.layers() {
            candidates.clear();
            for (parent, label) in (first as u32..).zip(&self.labels[first..]) {
                let (steps, counted) = (
                    diagram.steps_from(label.node as usize),
                    exact.map_or(0, |total| total.read(label.totals)),
                );
                self.work += 6 * steps.len() as Work;
                for (index, step) in (diagram.nodes[label.node as usize].first_step..).zip(steps) {
                    let cost = label.cost + self.step_cost(step, prices);
                    let outlook = cost + self.cost_to_go(diagram, step.to, counted + u32::from(step.rise));
                    if outlook < limit {
                        let totals = label.totals + diagram.additions[step.adds as usize];
                        if diagram.admits(step.to, totals) {
                            candidates.push(Label {
                                totals,
                                node: step.to,
                                parent,
                                step: index,
                                cost,
                                outlook,
                            });
                        }
                    }
                }
            }
            self.work += 25 * candidates.len() as Work;
            let order = |a: &Label, b: &Label| a.outlook.total_cmp(&b.outlook);
            if candidates.len() > 2 * width {
                candidates.select_nth_unstable_by(2 * width, order);
                candidates.truncate(2 * width);
            }
            candidates.sort_unstable_by(|a, b| (a.node, a.totals).cmp(&(b.node, b.totals)).then(order(a, b)));
            candidates.dedup_by_key(|label| (label.node, label.totals));
            if candidates.len() > width {
                candidates.select_nth_unstable_by(width, order);
                candidates.truncate(width);
            }
            first = self.labels.len();
            self.labels.extend(&candidates);
        }
        self.candidates = candidates;
        let steps_to = |end: usize| {
            let labels = std::iter::successors(Some(&self.labels[end]), |label| {
                Some(&self.labels[label.parent as usize])
            });
            let mut steps: Vec<Step> =
                labels.take(diagram.layers()).map(|label| diagram.steps[label.step as usize]).collect();
            steps.reverse();
            steps
        };
        self.work += (5 * diagram.layers() * (self.labels.len() - first)) as Work;
        let paths = (first..self.labels.len()).map(|end| Path::along(diagram, &steps_to(end)).0);
        let best = paths.map(|path| (path.priced(prices), path)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|best| best.0.is_finite()).map(|best| best.1)
    }

    /// A path that costs less than `known`, if one is found. `multipliers` are the totals' prices, which it improves.
    pub(super) fn cheapest(
        &mut self,
        diagram: &Diagram,
        prices: &[f32],
        multipliers: &mut [f32],
        known: f32,
        width: usize,
    ) -> Option<Path> {
        let priced = || diagram.totals.iter().enumerate().filter(|&(at, _)| Some(at) != diagram.exact);
        let toll = |&adds: &Packed| {
            priced().map(|(at, total)| multipliers[at] * total.read(adds) as f32).sum::<f32>()
        };
        self.tolls.clear();
        self.tolls.extend(diagram.additions.iter().map(toll));
        self.fill_table(diagram, prices);
        let least = Some(self.cost_to_go(diagram, 0, 0)).filter(|least| least.is_finite())?;
        let (path, totals) = Path::along(diagram, &self.follow_table(diagram, prices)?);
        let (mut refund, mut slopes) = (0.0, Vec::new());
        for (at, total) in priced() {
            let (cost, value) = relaxed(total, multipliers[at], total.read(totals));
            refund += cost;
            slopes.push((at, total.read(totals) as f32 - value as f32));
        }
        let (bound, mut cost) = (least + refund, path.priced(prices));
        let mut best = Some(path).filter(|_| cost < known - TOLERANCE);
        if bound < cost.min(known) - TOLERANCE
            && let Some(path) = self.beam(diagram, prices, width, cost.min(known) - refund - TOLERANCE)
        {
            let beamed = path.priced(prices);
            if beamed < cost.min(known - TOLERANCE) {
                (cost, best) = (beamed, Some(path));
            }
        }
        // Polyak's step. Until a path is known, the multipliers grow in proportion.
        let norm: f32 = slopes.iter().map(|slope| slope.1 * slope.1).sum();
        let gap = Some(cost.min(known) - bound).filter(|gap| gap.is_finite());
        let size = gap.map_or_else(
            || (1.0 + multipliers.iter().map(|price| price.abs()).sum::<f32>()) / norm.sqrt() / 2.0,
            |gap| DAMPING * gap.max(0.0) / norm,
        );
        for (at, slope) in slopes.into_iter().filter(|slope| slope.1 != 0.0) {
            let next = multipliers[at] + size * slope;
            multipliers[at] = if next * multipliers[at] < 0.0 { 0.0 } else { next };
        }
        best
    }
}
