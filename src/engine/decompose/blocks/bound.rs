//! The Lagrangian bound: at any prices on the links, no roster beats each block and each link doing its best alone.
//!
//! The prices come from the master in floating point. They are rounded, and all that follows is in integers.

use super::diagram::{Diagram, Packed, Step, Total};
use super::master::Master;
use super::plan::{LinkId, Plan};
use super::split::BlockId;
use crate::base::ids::IdVec;
use crate::engine::search::{Halt, Search, Work};
use crate::sat::Cost;

/// Prices are whole numbers of so many parts of a unit of cost.
const PARTS: i64 = 1 << 12;
/// With no dearer step and no more layers than these, a path's price stays far below `NO_WAY`.
const DEAREST: i64 = 1 << 43;
const MOST_LAYERS: usize = 1 << 14;
const NO_WAY: i64 = 1 << 61;
/// The partial paths that are followed in each layer. The rest count at their outlook.
const WIDTH: usize = 400;

fn rounded(price: f64) -> i64 {
    (price * PARTS as f64).round().clamp(-DEAREST as f64, DEAREST as f64) as i64
}

/// A total's own cost at a value.
fn closing(total: &Total, value: u32) -> i64 {
    Some(total.costs[value as usize])
        .filter(|cost| cost.is_finite())
        .map_or(NO_WAY, |cost| cost as i64 * PARTS)
}

/// One block at given prices.
struct Pricing<'a> {
    diagram: &'a Diagram,
    options: Vec<i64>,
    /// The price of each total, and so of each of the diagram's additions.
    multipliers: Vec<i64>,
    tolls: Vec<i64>,
    work: Work,
}

impl<'a> Pricing<'a> {
    fn new(diagram: &'a Diagram, options: impl Iterator<Item = Cost>, multipliers: &[f32]) -> Option<Self> {
        let small = |price: Cost| (price.abs() <= DEAREST.into()).then_some(price as i64);
        let multiplier =
            |(at, &price): (usize, &f32)| if Some(at) == diagram.exact { 0 } else { rounded(price.into()) };
        let multipliers: Vec<i64> = multipliers.iter().enumerate().map(multiplier).collect();
        let toll = |&adds: &Packed| {
            let parts = diagram.totals.iter().zip(&multipliers);
            let parts = parts.map(|(total, &price)| Cost::from(price) * Cost::from(total.read(adds)));
            small(parts.clone().map(Cost::abs).sum()).and(small(parts.sum()))
        };
        let tolls = diagram.additions.iter().map(toll).collect::<Option<_>>()?;
        let options = options.map(small).collect::<Option<_>>()?;
        (diagram.layers() <= MOST_LAYERS).then_some(Self { diagram, options, multipliers, tolls, work: 0 })
    }

    #[inline]
    fn price(&self, step: &Step) -> i64 {
        step.cost as i64 * PARTS + self.options[step.option as usize] + self.tolls[step.adds as usize]
    }

    /// What a total that is only priced costs at a value, beyond its tolls.
    fn settlement(&self, at: usize, value: u32) -> i64 {
        closing(&self.diagram.totals[at], value) - self.multipliers[at] * i64::from(value)
    }

    /// For each node and value of the exact total, no more than the rest of a path costs.
    fn costs_to_go(&mut self) -> Vec<i64> {
        let diagram = self.diagram;
        let least = |at: usize| {
            let (first, last) = diagram.totals[at].allowed;
            (first..=last).map(|value| self.settlement(at, value)).min().unwrap_or(0)
        };
        let refund: i64 = (0..diagram.totals.len()).filter(|&at| Some(at) != diagram.exact).map(least).sum();
        let (end, size) = (diagram.nodes[diagram.end()], diagram.nodes[diagram.end() + 1].entries as usize);
        let mut to_go = vec![NO_WAY; size];
        for (entry, value) in to_go[end.entries as usize..].iter_mut().zip(end.low..) {
            *entry = refund + diagram.exact.map_or(0, |exact| closing(&diagram.totals[exact], value));
        }
        for at in (0..diagram.end()).rev() {
            let node = &diagram.nodes[at];
            for step in diagram.steps_from(at) {
                let (next, rise, price) =
                    (&diagram.nodes[step.to as usize], u32::from(step.rise), self.price(step));
                let reached = (node.low + rise).max(next.low)
                    ..(node.low + node.width + rise).min(next.low + next.width);
                self.work += 8 + reached.len() as Work;
                for value in reached {
                    let rest = to_go[(next.entries + value - next.low) as usize];
                    let entry = &mut to_go[(node.entries + value - rise - node.low) as usize];
                    *entry = (*entry).min(rest + price);
                }
            }
        }
        to_go
    }

    /// No path costs less. Those that cost `limit` or more are not followed.
    fn least(&mut self, limit: i64) -> i64 {
        let (diagram, to_go) = (self.diagram, self.costs_to_go());
        let outlook = |&(node, totals, price): &(u32, Packed, i64)| {
            let (node, counted) =
                (&diagram.nodes[node as usize], diagram.exact.map(|at| diagram.totals[at].read(totals)));
            let offset = counted.unwrap_or(0).wrapping_sub(node.low);
            price + if offset < node.width { to_go[(node.entries + offset) as usize] } else { NO_WAY }
        };
        let (mut least, mut partial) = (limit, vec![(0, 0, 0)]);
        for _ in 0..diagram.layers() {
            let mut longer = Vec::new();
            for &(node, totals, price) in &partial {
                for step in diagram.steps_from(node as usize) {
                    let next =
                        (step.to, totals + diagram.additions[step.adds as usize], price + self.price(step));
                    longer
                        .extend((outlook(&next) < least && diagram.admits(step.to, next.1)).then_some(next));
                    self.work += 8;
                }
            }
            self.work += 60 * longer.len() as Work;
            longer.sort_unstable();
            longer.dedup_by_key(|&mut (node, totals, _)| (node, totals));
            if longer.len() > WIDTH {
                least = outlook(longer.select_nth_unstable_by_key(WIDTH, outlook).1);
                longer.truncate(WIDTH);
            }
            partial = longer;
        }
        let whole = |&(_, totals, price): &(u32, Packed, i64)| {
            let settlements =
                diagram.totals.iter().enumerate().map(|(at, total)| self.settlement(at, total.read(totals)));
            settlements.fold(price, i64::saturating_add)
        };
        partial.iter().map(whole).fold(least, i64::min)
    }
}

/// No roster that keeps the hard links has a lower [`super::roster::Roster::standing`]. `None` if numbers are too large.
pub(super) fn prove(
    plan: &Plan,
    diagrams: &IdVec<BlockId, Diagram>,
    master: &Master,
    search: &mut Search,
) -> Result<Option<Cost>, Halt> {
    if !plan.is_exact || !diagrams.iter().all(|diagram| diagram.is_exact) {
        return Ok(None);
    }
    let prices: IdVec<LinkId, Cost> =
        plan.links.ids().map(|link| rounded(master.multiplier(link)).into()).collect();
    let mut bound = 0;
    for (link, &price) in plan.links.iter().zip(prices.iter()) {
        let allowed = link.curve.points.iter().zip(link.curve.least..).filter(|(point, _)| point.1 == 0.0);
        let settlement = |(point, total): (&(f64, f64), i64)| {
            point.0 as Cost * Cost::from(PARTS) - price * Cost::from(total)
        };
        bound += allowed.map(settlement).min().unwrap_or(0);
    }
    for (block, diagram) in diagrams.entries() {
        let uses = &plan.uses[block];
        let option =
            |option| uses.of(option).iter().map(|&(link, amount)| prices[link] * amount as Cost).sum();
        let all: Vec<Cost> = (0..uses.options()).map(option).collect();
        let cheapest = diagram.cheapest_options(&all).into_iter().map(|option| all[option as usize]);
        let is_small = all.iter().all(|price| price.abs() <= DEAREST.into());
        let Some(mut pricing) =
            Pricing::new(diagram, cheapest, master.total_prices(block)).filter(|_| is_small)
        else {
            return Ok(None);
        };
        let known = master.paths(block).map(|path| {
            path.cost as i64 * PARTS
                + path.options.iter().map(|&option| all[option as usize] as i64).sum::<i64>()
        });
        bound += Cost::from(pricing.least(known.min().unwrap_or(NO_WAY / 2)));
        search.tick(pricing.work)?;
    }
    Ok(Some(-(-bound).div_euclid(PARTS.into())))
}
