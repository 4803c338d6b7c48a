//! Finds blocks: sequences of decisions, such as one person's days, that only sums tie to one another.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::base::ids::{Id, IdVec, id_type};
use crate::base::numbers::gcd;
use crate::engine::local::network::{Form, GateId, Grid, Input, Network, Rule};

id_type!(BlockId);
id_type!(SumId);

/// A decision of a block has at most so many values. Those at one place in it share a layer up to so many choices.
const MOST_VALUES: u128 = 256;
const WIDEST_SHARED: usize = 64;
/// A sum over more layers than this, or than half its block, is counted along a path and is no part of the states.
const LONGEST_RULE: u32 = 14;
/// Without arrays, a hard constraint with at most so many terms puts its decisions in one block.
const SHORT_CONSTRAINT: usize = 12;
/// The most terms of a sum that is multiplied out.
const MOST_TERMS: usize = 100_000;

/// The decisions at one place in a block, such as a day's shift and skill. A choice gives each a value.
#[derive(Clone)]
pub(super) struct Layer {
    gates: SmallVec<[GateId; 2]>,
    /// So many come first that the block itself reads. The others matter only to links, and stay out of its diagram.
    own: usize,
}

impl Layer {
    fn of(gate: GateId) -> Self {
        Self { gates: smallvec![gate], own: 1 }
    }

    pub(super) fn width(&self, network: &Network) -> usize {
        self.gates.iter().map(|&gate| network.decisions.domains[gate].size() as usize).product()
    }

    /// The layer of the diagram. Each of its choices stands for a run of this one's.
    pub(super) fn own(&self) -> Self {
        Self { gates: self.gates[..self.own].into(), own: self.own }
    }

    /// Each decision, with its value at each choice.
    pub(super) fn columns(&self, network: &Network) -> impl Iterator<Item = (GateId, Vec<i64>)> {
        let width = self.width(network);
        self.gates.iter().scan(width, move |stride, &gate| {
            let values: Vec<i64> = network.decisions.domains[gate].values().collect();
            *stride /= values.len();
            Some((gate, (0..width).map(|choice| values[choice / *stride % values.len()]).collect()))
        })
    }
}

type Layers = Vec<Layer>;

/// What a gate depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Nothing,
    /// The first and the last of a few layers of one block.
    Local(BlockId, u32, u32),
    /// One sum of local gates, and nothing else.
    Sum(SumId),
    Tangled,
}

/// A long sum of local gates, with all that follows from it alone.
pub(super) struct Sum {
    /// They have no common factor.
    pub(super) terms: Vec<(i64, Input)>,
    /// `None` if it links several.
    pub(super) block: Option<BlockId>,
    /// In order. Where a gate's own sum holds a multiple of this one, with that factor and the rest.
    pub(super) gates: Vec<(GateId, Option<(i64, Form)>)>,
    pub(super) costs: Vec<(i64, Input)>,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) layers: Layers,
    /// Its hard gates, and its terms of the objective, as far as they are local.
    pub(super) rules: Vec<GateId>,
    pub(super) costs: Vec<(i64, Input)>,
}

pub(super) struct Split {
    pub(super) scopes: IdVec<GateId, Scope>,
    pub(super) blocks: IdVec<BlockId, Block>,
    pub(super) sums: IdVec<SumId, Sum>,
    /// The terms of the objective that fit nowhere, and that a search by blocks does not see.
    pub(super) unseen: usize,
}

/// One block for each index along an axis of the largest grid, and along the like axis of the others.
fn along(network: &Network, main: &Grid, axis: usize, is_reversed: bool) -> Vec<Layers> {
    let length = main.shape[axis];
    let (mut blocks, mut alone) = (vec![Vec::new(); length], Vec::new());
    for grid in network.decisions.grids.iter() {
        let own =
            [axis].into_iter().chain(0..grid.shape.len()).find(|&own| grid.shape.get(own) == Some(&length));
        let mut others: Vec<usize> = (0..grid.shape.len()).filter(|&other| Some(other) != own).collect();
        if !is_reversed {
            others.reverse();
        }
        for (cell, gate) in grid.cells.iter().enumerate().filter_map(|(cell, gate)| Some((cell, (*gate)?))) {
            // How far through its block the cell lies, so that several arrays interleave.
            let part = |below: f64, &other: &usize| {
                (below + grid.index(cell, other) as f64) / grid.shape[other] as f64
            };
            match own {
                Some(own) => blocks[grid.index(cell, own)].push((others.iter().fold(0.0, part), gate)),
                None => alone.push(vec![Layer::of(gate)]),
            }
        }
    }
    let in_order = |mut block: Vec<(f64, GateId)>| {
        block.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut layers = Layers::new();
        for alike in block.chunk_by(|a, b| a.0 == b.0) {
            let width = alike
                .iter()
                .map(|own| network.decisions.domains[own.1].size() as usize)
                .fold(1, usize::saturating_mul);
            if width <= WIDEST_SHARED {
                layers.push(Layer { gates: alike.iter().map(|own| own.1).collect(), own: alike.len() });
            } else {
                layers.extend(alike.iter().map(|own| Layer::of(own.1)));
            }
        }
        layers
    };
    blocks.into_iter().filter(|block| !block.is_empty()).map(in_order).chain(alone).collect()
}

/// The decisions that short hard constraints connect, in the order of their declaration.
fn connected(network: &Network) -> Vec<Layers> {
    let mut leaders: IdVec<GateId, GateId> = network.gates.ids().collect();
    let mut is_hard = IdVec::filled(false, leaders.len());
    for (id, gate) in network.gates.entries().rev() {
        let mut inputs: SmallVec<[GateId; 16]> = network.inputs(id).collect();
        inputs.dedup();
        let is_regular = matches!(gate.rule, Rule::Operation(_)) && is_hard[id];
        if is_regular
            || ((is_hard[id] || matches!(gate.rule, Rule::Hard(_))) && inputs.len() <= SHORT_CONSTRAINT)
        {
            for input in inputs {
                is_hard[input] = true;
                let (a, b) = (leaders.leader(id), leaders.leader(input));
                leaders[a.max(b)] = a.min(b);
            }
        }
    }
    let mut blocks = IndexMap::<GateId, Layers, FxBuildHasher>::default();
    network
        .decisions
        .domains
        .ids()
        .for_each(|gate| blocks.entry(leaders.leader(gate)).or_default().push(Layer::of(gate)));
    blocks.into_values().collect()
}

impl Split {
    /// The way to cut the model that leaves most of its constraints within blocks, if any leaves most.
    pub(super) fn find(network: &Network) -> Option<Self> {
        if network.decisions.domains.iter().any(|domain| domain.size() > MOST_VALUES) {
            return None;
        }
        let main = network.decisions.grids.iter().max_by_key(|grid| grid.cells.len())?;
        let orders: &[bool] = if main.shape.len() > 2 { &[false, true] } else { &[false] };
        let axes = (0..main.shape.len()).filter(|_| main.shape.len() > 1);
        let cuts = axes
            .flat_map(|axis| orders.iter().map(move |&is_reversed| along(network, main, axis, is_reversed)));
        let best = cuts.filter_map(|blocks| Self::new(network, blocks)).max_by_key(Self::merit);
        let mut split = best.or_else(|| Self::new(network, connected(network)))?;
        split.find_own_decisions(network);
        Some(split)
    }

    fn find_own_decisions(&mut self, network: &Network) {
        let mut is_own = IdVec::filled(false, network.gates.len());
        let totals = self.sums.iter().filter(|sum| sum.block.is_some()).flat_map(|sum| &sum.terms);
        let terms = self.blocks.iter().flat_map(|block| &block.costs).chain(totals).map(|term| term.1.gate());
        terms
            .chain(self.blocks.iter().flat_map(|block| block.rules.iter().copied()))
            .for_each(|gate| is_own[gate] = true);
        for gate in network.gates.ids().rev() {
            if is_own[gate] {
                network.inputs(gate).for_each(|input| is_own[input] = true);
            }
        }
        for layer in self.blocks.iter_mut().flat_map(|block| &mut block.layers) {
            layer.gates.sort_by_key(|&gate| !is_own[gate]);
            layer.own = layer.gates.partition_point(|&gate| is_own[gate]).max(1);
        }
    }

    fn merit(&self) -> (usize, Reverse<u64>) {
        let rules = || self.blocks.iter().flat_map(|block| &block.rules);
        let span = |&rule: &GateId| {
            if let Scope::Local(_, first, last) = self.scopes[rule] { u64::from(last - first) } else { 0 }
        };
        (self.inner_constraints(), Reverse(rules().map(span).sum()))
    }

    fn inner_constraints(&self) -> usize {
        let totals = self.sums.iter().filter(|sum| sum.block.is_some()).count();
        self.blocks.iter().map(|block| block.rules.len()).sum::<usize>() + totals
    }

    fn new(network: &Network, blocks: Vec<Layers>) -> Option<Self> {
        let blocks: IdVec<BlockId, Block> =
            blocks.into_iter().map(|layers| Block { layers, ..Block::default() }).collect();
        let mut scopes = IdVec::filled(Scope::Nothing, network.decisions.domains.len());
        for (id, block) in blocks.entries() {
            for (at, layer) in (0..).zip(&block.layers) {
                layer.gates.iter().for_each(|&gate| scopes[gate] = Scope::Local(id, at, at));
            }
        }
        let mut split = Self { scopes, blocks, sums: IdVec::default(), unseen: 0 };
        let mut known = IndexMap::default();
        for (id, gate) in network.gates.entries().skip(split.scopes.len()) {
            let scope = split.scope_of(network, id, &mut known);
            split.scopes.push(scope);
            match (scope, &gate.rule) {
                (Scope::Local(block, ..), Rule::Hard(_)) => split.blocks[block].rules.push(id),
                (Scope::Tangled, Rule::Hard(_)) => return None,
                _ => {}
            }
        }
        for &term in &network.objective.terms {
            match split.scopes[term.1.gate()] {
                Scope::Nothing => {}
                Scope::Local(block, ..) => split.blocks[block].costs.push(term),
                Scope::Sum(sum) => split.sums[sum].costs.push(term),
                Scope::Tangled => split.unseen += 1,
            }
        }
        let links = split.sums.iter().filter(|sum| sum.block.is_none()).count();
        (split.blocks.len() > 1 && split.inner_constraints() > links).then_some(split)
    }

    /// The scope of the inputs together, or `None` if they are all local, but to several blocks.
    fn joint_scope(&self, inputs: impl Iterator<Item = GateId>) -> Option<Scope> {
        let (mut joint, mut is_linking) = (Scope::Nothing, false);
        for input in inputs {
            joint = match (joint, self.scopes[input]) {
                (Scope::Nothing, scope) | (scope, Scope::Nothing) => scope,
                (Scope::Local(a, first, last), Scope::Local(b, from, to)) => {
                    is_linking |= a != b;
                    Scope::Local(a, first.min(from), last.max(to))
                }
                (a, b) if a == b => a,
                _ => return Some(Scope::Tangled),
            };
        }
        (!is_linking).then_some(joint)
    }

    /// The form with the long sums in it multiplied out: its local terms, and the functions of sums with the constant.
    fn flattened(&self, network: &Network, form: &Form) -> Option<(Form, Form)> {
        let (mut flat, mut rest, mut pending) =
            (Form::default(), Form::fixed(form.constant), form.terms.to_vec());
        for _ in 0..MOST_TERMS {
            let Some((factor, input)) = pending.pop() else {
                flat.tidy();
                return Some((flat, rest));
            };
            let gate = &network.gates[input.gate()];
            match (self.scopes[input.gate()], &gate.rule, input) {
                (Scope::Local(..), ..) => flat.terms.push((factor, input)),
                (_, Rule::Sum | Rule::Hard(_) | Rule::Listed(_), Input::Value(_)) => {
                    let inner = gate.form.scaled(factor, rest.constant);
                    rest.constant = inner.constant;
                    pending.extend(inner.terms);
                }
                (Scope::Sum(_), ..) => rest.terms.push((factor, input)),
                _ => return None,
            }
        }
        None
    }

    fn scope_of(
        &mut self,
        network: &Network,
        id: GateId,
        known: &mut IndexMap<Vec<(i64, Input)>, (), FxBuildHasher>,
    ) -> Scope {
        let gate = &network.gates[id];
        let is_operation = !gate.rule.is_of_sum();
        match self.joint_scope(network.inputs(id)) {
            Some(Scope::Sum(sum)) => {
                self.sums[sum].gates.push((id, None));
                return Scope::Sum(sum);
            }
            Some(scope @ Scope::Local(block, first, last)) => {
                let is_long =
                    last - first >= LONGEST_RULE.min(self.blocks[block].layers.len() as u32 / 2).max(3);
                if is_operation || !is_long || gate.form.terms.len() < 3 {
                    return scope;
                }
            }
            Some(Scope::Nothing) => return Scope::Nothing,
            _ if is_operation => return Scope::Tangled,
            _ => {}
        }
        let Some((Form { terms, .. }, rest)) =
            self.flattened(network, &gate.form).filter(|forms| !forms.0.terms.is_empty())
        else {
            return Scope::Tangled;
        };
        let block =
            if let Some(Scope::Local(block, ..)) = self.joint_scope(terms.iter().map(|term| term.1.gate())) {
                Some(block)
            } else {
                None
            };
        // A link's price must fall on single decisions.
        let is_single = |term: &(i64, Input)| matches!(self.scopes[term.1.gate()], Scope::Local(_, first, last) if first == last);
        let common = i64::try_from(terms.iter().fold(0, |common, term| gcd(common, term.0.unsigned_abs())));
        let Some(common) = common.ok().filter(|_| block.is_some() || terms.iter().all(is_single)) else {
            return Scope::Tangled;
        };
        let factor = common * terms[0].0.signum();
        let terms: Vec<(i64, Input)> = terms.into_iter().map(|(own, input)| (own / factor, input)).collect();
        let sum = SumId::new(known.insert_full(terms.clone(), ()).0);
        if sum.index() == self.sums.len() {
            self.sums.push(Sum { terms, block, gates: Vec::new(), costs: Vec::new() });
        }
        // A cover less its own shortfall is still a function of that cover.
        if rest.terms.iter().any(|term| self.scopes[term.1.gate()] != Scope::Sum(sum)) {
            return Scope::Tangled;
        }
        self.sums[sum].gates.push((id, Some((factor, rest))));
        Scope::Sum(sum)
    }
}
