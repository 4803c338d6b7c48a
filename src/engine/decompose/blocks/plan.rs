//! A model in blocks: the links between them, and what each option of a block adds to those.

use super::curve::{Curve, EXACT, Hull};
use super::diagram::Diagram;
use super::functions::Functions;
use super::split::{BlockId, Scope, Split};
use super::unroll::unroll;
use crate::base::ids::{Id, IdVec, id_type};
use crate::engine::local::link;
use crate::engine::local::network::{GateId, Input, Network};
use crate::engine::search::Halt;
use crate::model::Bounds;

id_type!(LinkId);

/// A hard link is worth so many times the steepest cost.
const HARD_FACTOR: f64 = 20.0;
/// A plan that does not see one in so many of the objective's terms is no guide to good solutions.
const BLIND: usize = 16;
/// A block with more decisions is a tangle and no sequence, and to find that out would take a second.
const MOST_LAYERS: usize = 1500;
/// The steps of all diagrams together, which bounds their memory.
const MOST_STEPS: usize = 8_000_000;
/// Up to so many in all, exact totals are worth the slower search.
const ROOMY_STEPS: usize = 800_000;

/// A sum over several blocks, such as the people on one shift.
pub(super) struct Link {
    pub(super) curve: Curve,
    pub(super) hull: Hull,
    /// The square of what an option typically adds.
    pub(super) grain: f64,
}

/// For each option of a block, what it adds to links.
#[derive(Default)]
pub(super) struct Uses {
    starts: Vec<u32>,
    uses: Vec<(LinkId, f32)>,
}

impl Uses {
    #[inline]
    pub(super) fn of(&self, option: usize) -> &[(LinkId, f32)] {
        &self.uses[self.starts[option] as usize..self.starts[option + 1] as usize]
    }

    pub(super) fn options(&self) -> usize {
        self.starts.len() - 1
    }
}

pub(super) struct Plan {
    pub(super) split: Split,
    pub(super) links: IdVec<LinkId, Link>,
    pub(super) uses: IdVec<BlockId, Uses>,
    /// The steepest cost.
    pub(super) scale: f64,
    /// It sees all of the cost, leaves out no best solution, and rounds no number. So its bounds hold for the model.
    pub(super) is_exact: bool,
}

/// The gates' values when every decision has its least.
pub(super) fn resting_values(network: &Network) -> IdVec<GateId, i64> {
    let least = network.decisions.domains.iter().map(|domain| domain.bounds().map_or(0, |bounds| bounds.min));
    network.evaluate(&least.collect::<Vec<_>>())
}

impl Plan {
    pub(super) fn of(network: &Network) -> Option<Self> {
        let split = Split::find(network)
            .filter(|split| split.blocks.iter().all(|block| block.layers.len() <= MOST_LAYERS))?;
        let sums: IdVec<LinkId, _> = split.sums.iter().filter(|sum| sum.block.is_none()).collect();
        let mut terms = IdVec::<BlockId, Vec<(LinkId, i64, Input)>>::filled(Vec::new(), split.blocks.len());
        for (link, sum) in sums.entries() {
            for &(factor, input) in &sum.terms {
                let Scope::Local(block, ..) = split.scopes[input.gate()] else { return None };
                terms[block].push((link, factor, input));
            }
        }
        let (mut ranges, mut uses) = (IdVec::filled((0i64, 0i64), sums.len()), IdVec::default());
        let mut grains = IdVec::<LinkId, (f64, f64)>::filled((0.0, 0.0), sums.len());
        for (block, terms) in split.blocks.iter().zip(terms.iter()) {
            let mut functions = Functions::new(network, &block.layers);
            let mut amounts = std::collections::BTreeMap::<(usize, LinkId), Vec<i64>>::new();
            for &(link, factor, input) in terms {
                let (function, Scope::Local(_, layer, _)) =
                    (functions.input(input), split.scopes[input.gate()])
                else {
                    return None;
                };
                let own = amounts
                    .entry((layer as usize, link))
                    .or_insert_with(|| vec![0; functions.widths[layer as usize]]);
                for (choice, amount) in own.iter_mut().enumerate() {
                    *amount = amount.checked_add(
                        factor.checked_mul(functions.least(functions.after(function, layer, choice)))?,
                    )?;
                }
            }
            for (&(_, link), own) in &amounts {
                let (least, most) = (*own.iter().min()?, *own.iter().max()?);
                ranges[link] = (ranges[link].0.checked_add(least)?, ranges[link].1.checked_add(most)?);
                grains[link] = (grains[link].0 + (most as f64 - least as f64).powi(2), grains[link].1 + 1.0);
            }
            let mut own = Uses { starts: vec![0], uses: Vec::new() };
            for (layer, &width) in functions.widths.iter().enumerate() {
                for choice in 0..width {
                    let links = amounts.range((layer, LinkId::new(0))..(layer + 1, LinkId::new(0)));
                    own.uses.extend(
                        links
                            .filter(|(_, own)| own[choice] != 0)
                            .map(|(key, own)| (key.1, own[choice] as f32)),
                    );
                    own.starts.push(own.uses.len() as u32);
                }
            }
            uses.push(own);
        }
        let mut scratch = resting_values(network);
        let curve = |(link, sum): (LinkId, &&_)| {
            Curve::of(network, sum, Bounds { min: ranges[link].0, max: ranges[link].1 }, &mut scratch)
        };
        let curves: Vec<Curve> = sums.entries().map(curve).collect::<Option<_>>()?;
        // Blind to some of the cost, it is still good for a first solution, unless links stand in the way of that.
        if BLIND * split.unseen > network.objective.terms.len() && curves.iter().any(Curve::is_hard) {
            return None;
        }
        let weights =
            split.blocks.iter().flat_map(|block| &block.costs).map(|term| term.0.unsigned_abs() as f64);
        let scale = curves.iter().map(Curve::steepness).chain(weights).fold(1.0, f64::max);
        let mut amounts = uses.iter().flat_map(|uses: &Uses| &uses.uses).map(|used| f64::from(used.1.abs()));
        let is_small =
            amounts.all(|amount| amount < EXACT) && curves.iter().all(|curve| curve.magnitude() < EXACT);
        let is_exact = is_small && split.unseen == 0 && network.keeps_optimum;
        let link = |(curve, grain): (Curve, &(f64, f64))| Link {
            hull: curve.hull(HARD_FACTOR * scale),
            curve,
            grain: (grain.0 / grain.1).max(1.0),
        };
        let links = curves.into_iter().zip(grains.iter()).map(link).collect();
        Some(Self { split, links, uses, scale, is_exact })
    }

    /// What a link costs at this total, with a penalty for breaking it.
    pub(super) fn weighed(&self, link: LinkId, total: i64) -> f64 {
        let (cost, harm) = self.links[link].curve.at(total);
        cost + HARD_FACTOR * self.scale * harm
    }

    /// `None` if a block has none.
    pub(super) fn diagrams(
        &self,
        network: &Network,
        link: &mut link::Link,
    ) -> Result<Option<IdVec<BlockId, Diagram>>, Halt> {
        let (mut scratch, mut diagrams, mut size) = (resting_values(network), IdVec::default(), 0);
        let mut totals = IdVec::<BlockId, Vec<_>>::filled(Vec::new(), self.split.blocks.len());
        self.split
            .sums
            .iter()
            .for_each(|sum| sum.block.into_iter().for_each(|block| totals[block].push(sum)));
        for (block, totals) in self.split.blocks.iter().zip(totals.iter()) {
            let Some((diagram, steps)) = unroll(
                network,
                block,
                totals.iter().copied(),
                ROOMY_STEPS / self.split.blocks.len(),
                &mut scratch,
            ) else {
                return Ok(None);
            };
            link.claim();
            link.search.tick(200 * steps)?;
            size += diagram.steps.len();
            if size > MOST_STEPS {
                return Ok(None);
            }
            diagrams.push(diagram);
        }
        Ok(Some(diagrams))
    }
}
