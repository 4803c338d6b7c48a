//! From a block's rules, costs and totals to its diagram. A state is what is left of each of them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::curve::{Curve, EXACT};
use super::diagram::{Arc, Diagram, Packed, Total};
use super::functions::{FunctionId, Functions, Operator};
use super::pairs::Pairs;
use super::split::{Block, Layer, Sum};
use crate::base::ids::IdVec;
use crate::engine::local::network::{Gate, GateId, Input, Network, Rule, excess};
use crate::model::Bounds;

/// The most arcs of one block, before its like states are merged.
const MOST_ARCS: usize = 400_000;

/// The rules, the cost, and then each total.
type State = SmallVec<[FunctionId; 4]>;

/// A sum of functions, by the layer at which each begins.
struct Stream {
    /// What each value of each layer adds by itself, from 0.
    direct: Vec<Vec<i64>>,
    /// The functions that read later layers too, each with 0 as its least value.
    lasting: Vec<FunctionId>,
    least: i64,
    /// No path adds more.
    width: i64,
}

fn greatest(functions: &mut Functions, function: FunctionId) -> i64 {
    let negated = functions.combine(Operator::Add(-1), FunctionId::ZERO, function);
    functions.least(negated).wrapping_neg()
}

/// A function less its least value, and that value.
fn lowered(functions: &mut Functions, function: FunctionId) -> (FunctionId, i64) {
    let least = functions.least(function);
    (
        if least == 0 {
            function
        } else {
            functions.combine(Operator::Add(least.wrapping_neg()), function, FunctionId::ONE)
        },
        least,
    )
}

impl Stream {
    fn of(functions: &mut Functions, terms: &[(i64, Input)]) -> Option<Self> {
        let mut direct: Vec<Vec<i64>> = functions.widths.iter().map(|&width| vec![0; width]).collect();
        let (mut lasting, mut least, mut width) = (vec![FunctionId::ZERO; direct.len()], 0i64, 0i64);
        for &(factor, input) in terms {
            let function = functions.input(input);
            let layer = functions.first_layer(function);
            let Some(amounts) = direct.get_mut(layer as usize) else {
                least = least.checked_add(factor.checked_mul(functions.least(function))?)?;
                continue;
            };
            let child = |choice| functions.after(function, layer, choice);
            if (0..amounts.len()).all(|choice| functions.first_layer(child(choice)) == u32::MAX) {
                for (choice, amount) in amounts.iter_mut().enumerate() {
                    *amount = amount.checked_add(factor.checked_mul(functions.least(child(choice)))?)?;
                }
            } else {
                lasting[layer as usize] =
                    functions.combine(Operator::Add(factor), lasting[layer as usize], function);
            }
        }
        for (amounts, function) in direct.iter_mut().zip(&mut lasting) {
            let (own, most) = (*amounts.iter().min()?, *amounts.iter().max()?);
            let (rest, floor) = lowered(functions, *function);
            *function = rest;
            least = least.checked_add(own)?.checked_add(floor)?;
            width = width.checked_add(most.checked_sub(own)?)?.checked_add(greatest(functions, rest))?;
            amounts.iter_mut().for_each(|amount| *amount -= own);
        }
        least.checked_add(width).map(|_| Self { direct, lasting, least, width })
    }
}

/// For each layer, 1 where all the rules hold that begin there.
fn rules(network: &Network, block: &Block, functions: &mut Functions) -> Vec<FunctionId> {
    let (mut pairs, mut others) = (Pairs::default(), Vec::new());
    for &rule in &block.rules {
        let Gate { rule: Rule::Hard(bounds), ref form } = network.gates[rule] else { continue };
        if !pairs.absorb(network, functions, form, bounds) {
            let sum = functions.terms(rule);
            others.push(
                functions
                    .image(sum, &|total| (excess(total.wrapping_add(form.constant), bounds) == 0).into()),
            );
        }
    }
    let mut rules = vec![FunctionId::ONE; block.layers.len()];
    for holds in pairs.into_functions(functions).into_iter().chain(others) {
        let layer = (functions.first_layer(holds) as usize).min(rules.len() - 1);
        rules[layer] = functions.combine(Operator::Multiply, rules[layer], holds);
    }
    rules
}

/// `None` if the block is too tangled, or has no solution. The second result is the effort in steps.
/// Small totals become a part of the states for as long as the arcs stay within `budget`.
pub(super) fn unroll<'a>(
    network: &Network,
    block: &Block,
    sums: impl Iterator<Item = &'a Sum>,
    budget: usize,
    scratch: &mut IdVec<GateId, i64>,
) -> Option<(Diagram, u64)> {
    let mut functions = Functions::new(network, &block.layers.iter().map(Layer::own).collect::<Vec<_>>());
    let rules = rules(network, block, &mut functions);
    let (mut streams, mut totals, mut shift) =
        (vec![Stream::of(&mut functions, &block.costs)?], Vec::new(), 0);
    let mut magnitude = streams[0].width as f64;
    for sum in sums {
        let stream = Stream::of(&mut functions, &sum.terms)?;
        let curve =
            Curve::of(network, sum, Bounds { min: stream.least, max: stream.least + stream.width }, scratch)?;
        if !curve.is_flat() {
            totals.push(Total::new(&curve, &mut shift)?);
            streams.push(stream);
            magnitude += curve.magnitude();
        }
    }
    let mut layers = merged(layers(&mut functions, &rules, &streams, &totals)?);
    totals.sort_by_key(|total| std::cmp::Reverse(total.allowed.1));
    let arcs = |layers: &[Vec<Arc>]| layers.iter().map(Vec::len).sum::<usize>();
    while totals.len() > 1
        && let Some(total) = totals.pop_if(|total| arcs(&layers) * (total.allowed.1 as usize + 1) <= budget)
    {
        layers = merged(counting(&layers, &total));
    }
    let (steps, is_sound) =
        (functions.steps + layers.iter().map(Vec::len).sum::<usize>() as u64, !functions.is_exhausted());
    let mut diagram = Diagram::new(layers, totals, functions.widths.iter().copied()).filter(|_| is_sound)?;
    diagram.widen(block.layers.iter().map(|layer| layer.width(network)));
    diagram.is_exact = magnitude < EXACT;
    Some((diagram, steps))
}

fn layers(
    functions: &mut Functions,
    rules: &[FunctionId],
    streams: &[Stream],
    totals: &[Total],
) -> Option<Vec<Vec<Arc>>> {
    let is_lasting = |&at: &usize| streams[at].lasting.iter().any(|&function| function != FunctionId::ZERO);
    let lasting: Vec<usize> = (0..streams.len()).filter(is_lasting).collect();
    let start: State =
        [FunctionId::ONE].into_iter().chain(lasting.iter().map(|_| FunctionId::ZERO)).collect();
    let (mut states, mut layers, mut count) = (vec![start], Vec::new(), 0);
    let charge = |arc: &mut Arc, stream: usize, amount: i64| match stream.checked_sub(1) {
        None => arc.cost += amount as f32,
        Some(total) => arc.adds += (amount as Packed) << totals[total].shift,
    };
    for (layer, &rule) in rules.iter().enumerate() {
        let plain = |choice: usize| {
            let mut arc = Arc { choice: choice as u8, ..Arc::default() };
            streams
                .iter()
                .enumerate()
                .for_each(|(at, stream)| charge(&mut arc, at, stream.direct[layer][choice]));
            arc
        };
        let plain: Vec<Arc> = (0..functions.widths[layer]).map(plain).collect();
        let (mut next, mut arcs) = (IndexSet::<State, FxBuildHasher>::default(), Vec::new());
        for (from, mut state) in states.into_iter().enumerate() {
            state[0] = functions.combine(Operator::Multiply, state[0], rule);
            for (left, &stream) in state[1..].iter_mut().zip(&lasting) {
                *left = functions.combine(Operator::Add(1), *left, streams[stream].lasting[layer]);
            }
            for (choice, mut arc) in plain.iter().copied().enumerate() {
                let mut after: State =
                    state.iter().map(|&left| functions.after(left, layer as u32, choice)).collect();
                if after[0] != FunctionId::ZERO {
                    for (left, &stream) in after[1..].iter_mut().zip(&lasting) {
                        let (rest, certain) = lowered(functions, *left);
                        *left = rest;
                        charge(&mut arc, stream, certain);
                    }
                    arcs.push(Arc { from: from as u32, to: next.insert_full(after).0 as u32, ..arc });
                }
            }
        }
        count += arcs.len();
        if count > MOST_ARCS || functions.is_exhausted() {
            return None;
        }
        states = next.into_iter().collect();
        layers.push(arcs);
    }
    Some(layers)
}

/// With a total as a part of the states, so that every path keeps its limits and pays its cost.
fn counting(layers: &[Vec<Arc>], total: &Total) -> Vec<Vec<Arc>> {
    let mut states = vec![(0, 0)];
    let layer = |(at, arcs): (usize, &Vec<Arc>)| {
        let (mut next, mut counted) = (IndexSet::<(u32, u32), FxBuildHasher>::default(), Vec::new());
        for (from, &(state, count)) in (0..).zip(&states) {
            for arc in arcs[arcs.partition_point(|arc| arc.from < state)..]
                .iter()
                .take_while(|arc| arc.from == state)
            {
                let amount = total.read(arc.adds);
                let (count, adds) = (count + amount, arc.adds - (Packed::from(amount) << total.shift));
                let (count, closing) =
                    if at + 1 == layers.len() { (0, total.costs[count as usize]) } else { (count, 0.0) };
                if count <= total.allowed.1 && closing.is_finite() {
                    counted.push(Arc {
                        from,
                        to: next.insert_full((arc.to, count)).0 as u32,
                        adds,
                        cost: arc.cost + closing,
                        ..*arc
                    });
                }
            }
        }
        states = next.into_iter().collect();
        counted
    };
    layers.iter().enumerate().map(layer).collect()
}

/// With the states that have the same future as one, and without those that have none.
fn merged(mut layers: Vec<Vec<Arc>>) -> Vec<Vec<Arc>> {
    let mut names: Vec<Option<u32>> = vec![Some(0)];
    for arcs in layers.iter_mut().rev() {
        arcs.retain_mut(|arc| {
            names.get(arc.to as usize).copied().flatten().map(|name| arc.to = name).is_some()
        });
        let (mut futures, mut kept) = (IndexSet::<Vec<_>, FxBuildHasher>::default(), Vec::new());
        names = vec![None; arcs.last().map_or(0, |arc| arc.from as usize + 1)];
        for own in arcs.chunk_by(|a, b| a.from == b.from) {
            let (name, is_new) = futures.insert_full(
                own.iter().map(|arc| (arc.choice, arc.to, arc.cost.to_bits(), arc.adds)).collect(),
            );
            names[own[0].from as usize] = Some(name as u32);
            kept.extend(own.iter().filter(|_| is_new).map(|&arc| Arc { from: name as u32, ..arc }));
        }
        *arcs = kept;
    }
    layers
}
