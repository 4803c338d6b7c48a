//! One path for each block, and what they cost together.

use super::diagram::Diagram;
use super::master::Master;
use super::path::Path;
use super::plan::{LinkId, Plan};
use super::split::BlockId;
use crate::base::ids::{Id, IdVec};
use crate::engine::local::network::Network;

#[derive(Clone)]
pub(super) struct Roster<'a> {
    plan: &'a Plan,
    pub(super) paths: IdVec<BlockId, Path>,
    totals: IdVec<LinkId, i64>,
}

impl<'a> Roster<'a> {
    pub(super) fn new(plan: &'a Plan, paths: IdVec<BlockId, Path>) -> Self {
        let mut roster = Self { plan, paths, totals: IdVec::filled(0, plan.links.len()) };
        roster.paths.ids().for_each(|block| roster.count(block, 1));
        roster
    }

    fn count(&mut self, block: BlockId, sign: i64) {
        for &(link, amount) in
            self.paths[block].options.iter().flat_map(|&option| self.plan.uses[block].of(option as usize))
        {
            self.totals[link] += sign * amount as i64;
        }
    }

    /// The values of the network's decisions.
    pub(super) fn decided(&self, network: &Network, diagrams: &IdVec<BlockId, Diagram>) -> Vec<i64> {
        let mut decided = vec![0; network.decisions.domains.len()];
        for (id, block) in self.plan.split.blocks.entries() {
            for ((layer, option), first) in
                block.layers.iter().zip(&self.paths[id].options).zip(&diagrams[id].wide_options)
            {
                layer
                    .columns(network)
                    .for_each(|(gate, values)| decided[gate.index()] = values[(option - first) as usize]);
            }
        }
        decided
    }

    /// By how much it breaks hard links, and its cost less a constant.
    pub(super) fn standing(&self) -> (f64, f64) {
        let own = self.paths.iter().map(|path| f64::from(path.cost)).sum();
        let points =
            self.plan.links.iter().zip(self.totals.iter()).map(|(link, &total)| link.curve.at(total));
        points.fold((0.0, own), |sum, (cost, harm)| (sum.0 + harm, sum.1 + cost))
    }

    /// Gives a block its best path beside the others. False if it has that already.
    pub(super) fn improve(&mut self, block: BlockId, master: &mut Master) -> bool {
        self.count(block, -1);
        let price = |link: LinkId, amount: f32| {
            (self.plan.weighed(link, self.totals[link] + amount as i64)
                - self.plan.weighed(link, self.totals[link])) as f32
        };
        let old = master
            .best_response(block, &self.paths[block], price)
            .map(|path| std::mem::replace(&mut self.paths[block], path));
        self.count(block, 1);
        let Some(old) = old else { return false };
        // The prices are exact only where a path meets each link once.
        let after = self.standing();
        let new = self.replace(block, old);
        let is_better = after < self.standing();
        if is_better {
            self.replace(block, new);
        }
        is_better
    }

    fn replace(&mut self, block: BlockId, path: Path) -> Path {
        self.count(block, -1);
        let old = std::mem::replace(&mut self.paths[block], path);
        self.count(block, 1);
        old
    }
}
