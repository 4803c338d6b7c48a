//! The relaxation in which each block takes a blend of its paths, solved by an augmented Lagrangian on the links.
//!
//! A visit to a block moves its weights along the projected gradient, and may ask its diagram for a new path. A pull
//! toward each block's own blend turns the same steps into a search for one path each.

use super::diagram::Diagram;
use super::path::{Path, Pathfinder};
use super::plan::{LinkId, Plan};
use super::split::BlockId;
use crate::base::ids::IdVec;
use crate::engine::search::Work;

/// A path that has had no weight for so many visits is dropped.
const IDLE_VISITS: u32 = 30;
/// How fast a link's price rises with its total, as a part of the steepest cost, and the part of the way that its
/// multiplier follows after each sweep. On rosters, three times the stiffness does about as well.
const STIFFNESS: f64 = 0.1;
const PACE: f64 = 0.3;
/// The width of the beam for a new path. Wider ones cost more than they bring.
const BEAM: usize = 8;

#[derive(Clone)]
pub(super) struct Column {
    pub(super) path: Path,
    pub(super) weight: f32,
    idle: u32,
}

struct Member {
    columns: Vec<Column>,
    /// For each option: its weight in the blend, and its price.
    means: Vec<f32>,
    prices: Vec<f32>,
    multipliers: Vec<f32>,
    /// How sharply the cost rose along the last step, which sets the length of the next.
    curvature: f32,
}

#[derive(Clone, Copy, Default)]
struct Balance {
    total: f64,
    multiplier: f64,
    price: f64,
    stiffness: f64,
    /// Scratch: the change that a step would make.
    change: f64,
}

/// A point to come back to.
pub(super) struct Blends {
    columns: IdVec<BlockId, Vec<Column>>,
    multipliers: IdVec<LinkId, f64>,
}

pub(super) struct Master<'a> {
    plan: &'a Plan,
    diagrams: &'a IdVec<BlockId, Diagram>,
    members: IdVec<BlockId, Member>,
    balances: IdVec<LinkId, Balance>,
    finder: Pathfinder,
    /// What an option gains for each unit of weight that it has.
    pub(super) pull: f32,
    /// Scratch: the change of each option's weight, and the links that it reaches.
    shifts: Vec<f32>,
    touched: Vec<LinkId>,
    work: Work,
}

/// The nearest point at which the weights are not negative and add up to 1.
fn project(weights: &mut [f32]) {
    let mut level = f32::NEG_INFINITY;
    for _ in 0..=weights.len() {
        let (sum, count) = weights
            .iter()
            .filter(|&&weight| weight > level)
            .fold((0.0, 0.0), |sum, weight| (sum.0 + weight, sum.1 + 1.0));
        let next = (sum - 1.0) / count;
        if next <= level {
            break;
        }
        level = next;
    }
    weights.iter_mut().for_each(|weight| *weight = (*weight - level).max(0.0));
}

impl<'a> Master<'a> {
    /// No block has a path yet.
    pub(super) fn new(plan: &'a Plan, diagrams: &'a IdVec<BlockId, Diagram>) -> Self {
        let member = |diagram: &Diagram| {
            let options = diagram.wide_options[diagram.layers()] as usize;
            Member {
                columns: Vec::new(),
                means: vec![0.0; options],
                prices: vec![0.0; options],
                multipliers: vec![0.0; diagram.totals.len()],
                curvature: 1.0,
            }
        };
        let mut master = Self {
            plan,
            diagrams,
            members: diagrams.iter().map(member).collect(),
            balances: plan
                .links
                .iter()
                .map(|link| Balance { stiffness: STIFFNESS * plan.scale / link.grain, ..Balance::default() })
                .collect(),
            finder: Pathfinder::default(),
            pull: 0.0,
            shifts: Vec::new(),
            touched: Vec::new(),
            work: 0,
        };
        master.balances.ids().for_each(|link| master.reprice(link));
        master
    }

    pub(super) fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.finder.work)
    }

    #[inline]
    fn reprice(&mut self, link: LinkId) {
        let balance = &mut self.balances[link];
        balance.price =
            self.plan.links[link].hull.price(balance.total, balance.multiplier, balance.stiffness);
    }

    /// Moves the multipliers toward the prices.
    pub(super) fn learn_prices(&mut self) {
        for link in self.balances.ids() {
            let balance = &mut self.balances[link];
            balance.multiplier += PACE * (balance.price - balance.multiplier);
            self.reprice(link);
        }
        self.work += 8 * self.balances.len() as Work;
    }

    pub(super) fn blends(&self) -> Blends {
        let multipliers = self.balances.iter().map(|balance| balance.multiplier).collect();
        Blends { columns: self.members.iter().map(|member| member.columns.clone()).collect(), multipliers }
    }

    /// Goes back to these blends.
    pub(super) fn restore(&mut self, blends: &Blends) {
        for (block, columns) in blends.columns.entries() {
            self.blend(block, columns.clone());
        }
        self.balances
            .iter_mut()
            .zip(blends.multipliers.iter())
            .for_each(|(balance, &multiplier)| balance.multiplier = multiplier);
        self.balances.ids().for_each(|link| self.reprice(link));
    }

    pub(super) fn multiplier(&self, link: LinkId) -> f64 {
        self.balances[link].multiplier
    }

    /// The prices of a block's own totals.
    pub(super) fn total_prices(&self, block: BlockId) -> &[f32] {
        &self.members[block].multipliers
    }

    pub(super) fn paths(&self, block: BlockId) -> impl Iterator<Item = &Path> {
        self.members[block].columns.iter().map(|column| &column.path)
    }

    /// The path with the greatest weight.
    pub(super) fn favourite(&self, block: BlockId) -> Option<&Column> {
        self.members[block].columns.iter().max_by(|a, b| a.weight.total_cmp(&b.weight))
    }

    /// Gives a block these paths, whose weights add up to 1.
    pub(super) fn blend(&mut self, block: BlockId, columns: Vec<Column>) {
        let member = &mut self.members[block];
        let old = std::mem::replace(&mut member.means, vec![0.0; self.plan.uses[block].options()]);
        for column in &columns {
            column.path.options.iter().for_each(|&option| member.means[option as usize] += column.weight);
        }
        member.columns = columns;
        self.work += 10 * old.len() as Work;
        for (option, old) in old.into_iter().enumerate() {
            let shift = f64::from(self.members[block].means[option]) - f64::from(old);
            for &(link, amount) in self.plan.uses[block].of(option).iter().filter(|_| shift != 0.0) {
                self.balances[link].total += shift * f64::from(amount);
                self.reprice(link);
            }
        }
    }

    fn price_options(&mut self, block: BlockId) {
        let (member, uses) = (&mut self.members[block], &self.plan.uses[block]);
        for option in 0..uses.options() {
            let links: f32 =
                uses.of(option).iter().map(|&(link, amount)| self.balances[link].price as f32 * amount).sum();
            member.prices[option] = links - self.pull * member.means[option];
            self.work += 3;
        }
    }

    /// A path that is cheaper than `known` at the block's prices.
    fn new_path(&mut self, block: BlockId, known: f32, beam: usize) -> Option<Path> {
        let member = &mut self.members[block];
        let options = self.diagrams[block].cheapest_options(&member.prices);
        let prices: Vec<f32> = options.iter().map(|&option| member.prices[option as usize]).collect();
        let mut path =
            self.finder.cheapest(&self.diagrams[block], &prices, &mut member.multipliers, known, beam)?;
        path.options.iter_mut().for_each(|option| *option = options[*option as usize]);
        Some(path)
    }

    /// Gives a block that has no path a good one. False if none is found with this beam.
    pub(super) fn seed(&mut self, block: BlockId, beam: usize) -> bool {
        self.price_options(block);
        let path = self.new_path(block, f32::INFINITY, beam);
        path.map(|path| self.blend(block, vec![Column { path, weight: 1.0, idle: 0 }])).is_some()
    }

    /// Improves one block's blend. Only if `searches` does it look for a new path.
    pub(super) fn visit(&mut self, block: BlockId, searches: bool) {
        if !searches && self.members[block].columns.len() == 1 {
            return;
        }
        self.price_options(block);
        let member = &self.members[block];
        let mut costs: Vec<f32> =
            member.columns.iter().map(|column| column.path.priced(&member.prices)).collect();
        self.work += (2 * self.diagrams[block].layers() * costs.len() + 200) as Work;
        let least = costs.iter().copied().fold(f32::INFINITY, f32::min);
        if searches && let Some(path) = self.new_path(block, least, BEAM) {
            let member = &mut self.members[block];
            if member.columns.iter().all(|column| column.path != path) {
                costs.push(path.priced(&member.prices));
                member.columns.push(Column { path, weight: 0.0, idle: 0 });
            }
        }
        costs.iter_mut().for_each(|cost| *cost -= least);
        self.step(block, &costs);
        self.members[block].columns.retain_mut(|column| {
            column.idle = if column.weight > 0.0 { 0 } else { column.idle + 1 };
            column.idle < IDLE_VISITS
        });
    }

    /// Moves the weights against these costs, as far as the links' stiffness makes worth while.
    fn step(&mut self, block: BlockId, costs: &[f32]) {
        let (member, uses) = (&mut self.members[block], &self.plan.uses[block]);
        let mut targets: Vec<f32> = member
            .columns
            .iter()
            .zip(costs)
            .map(|(column, cost)| column.weight - cost / member.curvature)
            .collect();
        project(&mut targets);
        self.shifts.resize(self.shifts.len().max(member.means.len()), 0.0);
        let (mut gain, mut length) = (0.0, 0.0);
        for ((column, target), cost) in member.columns.iter().zip(&targets).zip(costs) {
            let shift = target - column.weight;
            if shift != 0.0 {
                column.path.options.iter().for_each(|&option| self.shifts[option as usize] += shift);
                (gain, length) = (gain - shift * cost, length + shift * shift);
            }
        }
        let options = || 0..uses.options();
        for option in options().filter(|&option| self.shifts[option] != 0.0) {
            for &(link, amount) in uses.of(option) {
                self.balances[link].change += f64::from(amount * self.shifts[option]);
                self.touched.push(link);
            }
        }
        // A link that is met twice counts its change twice, which errs toward a short step.
        let bend = self
            .touched
            .iter()
            .map(|&link| self.balances[link])
            .map(|balance| balance.stiffness * balance.change.powi(2))
            .sum::<f64>() as f32;
        let part = if gain <= 0.0 { 0.0 } else { (gain / bend).min(1.0) };
        if length > 1e-10 {
            member.curvature = (member.curvature * (bend / length)).sqrt().clamp(1e-2, 1e12);
        }
        for option in options() {
            member.means[option] += part * std::mem::take(&mut self.shifts[option]);
        }
        for (column, target) in member.columns.iter_mut().zip(targets) {
            column.weight += part * (target - column.weight);
            // What is left of a path on its way out would keep it for ever.
            column.weight = if target == 0.0 && column.weight < 1e-5 { 0.0 } else { column.weight };
        }
        self.work += 12 * self.touched.len() as Work;
        while let Some(link) = self.touched.pop() {
            let balance = &mut self.balances[link];
            balance.total += f64::from(part) * std::mem::take(&mut balance.change);
            self.reprice(link);
        }
    }

    /// The cheapest path for a block beside the links' totals without it, at what each step truly costs.
    pub(super) fn best_response(
        &mut self,
        block: BlockId,
        current: &Path,
        price: impl Fn(LinkId, f32) -> f32,
    ) -> Option<Path> {
        let (member, uses) = (&mut self.members[block], &self.plan.uses[block]);
        for option in 0..uses.options() {
            member.prices[option] = uses.of(option).iter().map(|&(link, amount)| price(link, amount)).sum();
            self.work += 8;
        }
        let known = current.priced(&member.prices);
        self.new_path(block, known, 2 * BEAM)
    }
}
