//! Gates as functions of a block's decisions: reduced, ordered decision diagrams with numbers at their leaves.
//!
//! See Bahar et al., "Algebraic Decision Diagrams and Their Applications".

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::split::Layer;
use crate::base::ids::{Id, IdVec, id_type};
use crate::engine::local::network::{GateId, Input, Network, Rule};
use crate::model::{Automaton, ExprId, Node};
use crate::presolve::deep;

id_type!(FunctionId);

/// Past so many steps, a block is too tangled for diagrams.
const MOST_STEPS: u64 = 1_000_000;

type Children = SmallVec<[FunctionId; 8]>;

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Leaf(i64),
    /// A layer, and the function that is left after each of its values.
    Branch(u32, Children),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    /// The first, plus the second times this.
    Add(i64),
    Multiply,
}

pub(super) struct Functions<'a> {
    network: &'a Network<'a>,
    /// How many choices each layer has.
    pub(super) widths: Vec<usize>,
    /// Each decision's layer, and its value at each choice there.
    pub(super) columns: FxHashMap<GateId, (u32, Vec<i64>)>,
    shapes: IndexSet<Shape, FxBuildHasher>,
    /// The first layer that each reads, and its least value.
    heads: IdVec<FunctionId, (u32, i64)>,
    combined: FxHashMap<(Operator, FunctionId, FunctionId), FunctionId>,
    inputs: FxHashMap<Input, FunctionId>,
    pub(super) steps: u64,
}

impl FunctionId {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const ONE: Self = Self(1);
}

impl<'a> Functions<'a> {
    pub(super) fn new(network: &'a Network<'a>, layers: &[Layer]) -> Self {
        let mut this = Self {
            network,
            widths: layers.iter().map(|layer| layer.width(network)).collect(),
            columns: FxHashMap::default(),
            shapes: IndexSet::default(),
            heads: IdVec::default(),
            combined: FxHashMap::default(),
            inputs: FxHashMap::default(),
            steps: 0,
        };
        this.leaf(0);
        this.leaf(1);
        for (at, layer) in (0..).zip(layers) {
            for (gate, values) in layer.columns(network) {
                let children = values.iter().map(|&value| this.leaf(value)).collect();
                let function = this.branch(at, children);
                this.inputs.insert(Input::Value(gate), function);
                this.columns.insert(gate, (at, values));
            }
        }
        this
    }

    /// Once it is, the functions mean nothing.
    pub(super) fn is_exhausted(&self) -> bool {
        self.steps > MOST_STEPS
    }

    fn intern(&mut self, shape: Shape, head: (u32, i64)) -> FunctionId {
        let (index, is_new) = self.shapes.insert_full(shape);
        if is_new {
            self.heads.push(head);
        }
        FunctionId::new(index)
    }

    pub(super) fn leaf(&mut self, value: i64) -> FunctionId {
        self.intern(Shape::Leaf(value), (u32::MAX, value))
    }

    fn branch(&mut self, layer: u32, children: Children) -> FunctionId {
        self.steps += 1 + children.len() as u64 / 16;
        if children.iter().all(|&child| child == children[0]) {
            return children[0];
        }
        let least = children.iter().map(|&child| self.least(child)).min().unwrap_or(0);
        self.intern(Shape::Branch(layer, children), (layer, least))
    }

    /// `u32::MAX` for a constant.
    pub(super) fn first_layer(&self, function: FunctionId) -> u32 {
        self.heads[function].0
    }

    pub(super) fn least(&self, function: FunctionId) -> i64 {
        self.heads[function].1
    }

    fn fixed(&self, function: FunctionId) -> Option<i64> {
        (self.first_layer(function) == u32::MAX).then(|| self.least(function))
    }

    /// What is left once the layer, which must not lie past the function's first, takes its value at this place.
    #[inline]
    pub(super) fn after(&self, function: FunctionId, layer: u32, choice: usize) -> FunctionId {
        match &self.shapes[function.index()] {
            Shape::Branch(own, children) if *own == layer => children[choice],
            _ => function,
        }
    }

    pub(super) fn each_choice(
        &mut self,
        layer: u32,
        mut child: impl FnMut(&mut Self, usize) -> FunctionId,
    ) -> FunctionId {
        if self.is_exhausted() {
            return FunctionId::ZERO;
        }
        let children = deep(|| (0..self.widths[layer as usize]).map(|choice| child(self, choice)).collect());
        self.branch(layer, children)
    }

    pub(super) fn combine(&mut self, operator: Operator, a: FunctionId, b: FunctionId) -> FunctionId {
        match (operator, a, b) {
            (Operator::Add(_), kept, FunctionId::ZERO) | (Operator::Add(1), FunctionId::ZERO, kept) => {
                return kept;
            }
            (Operator::Multiply, kept, FunctionId::ONE) | (Operator::Multiply, FunctionId::ONE, kept) => {
                return kept;
            }
            (Operator::Multiply, FunctionId::ZERO, _) | (Operator::Multiply, _, FunctionId::ZERO) => {
                return FunctionId::ZERO;
            }
            _ => {}
        }
        if let (Some(a), Some(b)) = (self.fixed(a), self.fixed(b)) {
            return self.leaf(match operator {
                Operator::Add(factor) => a.wrapping_add(b.wrapping_mul(factor)),
                Operator::Multiply => a.wrapping_mul(b),
            });
        }
        if let Some(&known) = self.combined.get(&(operator, a, b)) {
            return known;
        }
        let layer = self.first_layer(a).min(self.first_layer(b));
        let result = self.each_choice(layer, |this, choice| {
            this.combine(operator, this.after(a, layer, choice), this.after(b, layer, choice))
        });
        self.combined.insert((operator, a, b), result);
        result
    }

    /// Any function of the operands' values.
    fn map(
        &mut self,
        operands: Children,
        rule: &dyn Fn(&[i64]) -> i64,
        known: &mut FxHashMap<Children, FunctionId>,
    ) -> FunctionId {
        self.steps += 4 * operands.len() as u64;
        if let Some(&result) = known.get(&operands) {
            return result;
        }
        let layer = operands.iter().map(|&operand| self.first_layer(operand)).min().unwrap_or(u32::MAX);
        let result = if self.is_exhausted() {
            FunctionId::ZERO
        } else if layer == u32::MAX {
            self.leaf(rule(
                &operands.iter().map(|&operand| self.least(operand)).collect::<SmallVec<[i64; 8]>>(),
            ))
        } else {
            self.each_choice(layer, |this, choice| {
                this.map(
                    operands.iter().map(|&operand| this.after(operand, layer, choice)).collect(),
                    rule,
                    known,
                )
            })
        };
        known.insert(operands, result);
        result
    }

    /// Like [`Functions::map`] for one operand, which is the usual case and much quicker.
    pub(super) fn image(&mut self, function: FunctionId, rule: &dyn Fn(i64) -> i64) -> FunctionId {
        fn walk(
            this: &mut Functions,
            function: FunctionId,
            rule: &dyn Fn(i64) -> i64,
            known: &mut FxHashMap<FunctionId, FunctionId>,
        ) -> FunctionId {
            if let Some(&result) = known.get(&function) {
                return result;
            }
            let result = match (this.fixed(function), this.first_layer(function)) {
                (Some(value), _) => this.leaf(rule(value)),
                (None, layer) => this.each_choice(layer, |this, choice| {
                    walk(this, this.after(function, layer, choice), rule, known)
                }),
            };
            known.insert(function, result);
            result
        }
        walk(self, function, rule, &mut FxHashMap::default())
    }

    /// Of a gate that reads only this block's decisions.
    pub(super) fn input(&mut self, input: Input) -> FunctionId {
        if let Some(&known) = self.inputs.get(&input) {
            return known;
        }
        let function = match input {
            Input::Is(gate, _) => {
                let whole = self.input(Input::Value(gate));
                self.image(whole, &|value| input.read(value))
            }
            Input::Value(gate) => deep(|| self.gate(gate)),
        };
        self.inputs.insert(input, function);
        function
    }

    /// The terms of a gate's sum, without its constant.
    pub(super) fn terms(&mut self, gate: GateId) -> FunctionId {
        let terms = self.network.gates[gate].form.terms.iter();
        let mut terms: SmallVec<[_; 8]> = terms.map(|&(factor, input)| (factor, self.input(input))).collect();
        // From the last layer up, each step builds only on top.
        terms.sort_by_key(|term| std::cmp::Reverse(self.first_layer(term.1)));
        terms
            .into_iter()
            .fold(FunctionId::ZERO, |sum, (factor, term)| self.combine(Operator::Add(factor), sum, term))
    }

    fn gate(&mut self, id: GateId) -> FunctionId {
        let (network, gate) = (self.network, &self.network.gates[id]);
        if gate.rule.is_of_sum() {
            let sum = self.terms(id);
            return self
                .image(sum, &|total| network.apply(id, total.wrapping_add(gate.form.constant), |_| 0));
        }
        let mut gates: Vec<GateId> = network.inputs(id).collect();
        if let Rule::Operation(expr) = gate.rule {
            let node = network.problem.exprs.node(expr);
            if let Node::Regular(word, automaton) = node {
                // Of a degree, only whether it is 0 is ever read.
                let accepts = self.regular(word, automaton);
                return self.combine(Operator::Add(-1), FunctionId::ONE, accepts);
            }
            node.for_each_operand(|operand| gates.extend(network.operand(operand)));
        }
        gates.sort_unstable();
        gates.dedup();
        let operands = gates.iter().map(|&gate| self.input(Input::Value(gate))).collect();
        let rule = |values: &[i64]| {
            let of = |gate| gates.binary_search(&gate).map_or(0, |at| values[at]);
            network.apply(id, gate.form.value(of), of)
        };
        self.map(operands, &rule, &mut FxHashMap::default())
    }

    fn regular(&mut self, word: &[ExprId], automaton: &Automaton) -> FunctionId {
        let mut accepts: Vec<FunctionId> =
            automaton.accepting.iter().map(|&accepts| self.leaf(accepts.into())).collect();
        for letter in word.iter().rev().filter_map(|&letter| self.network.operand(letter)) {
            let from = |transitions: &Vec<(i64, usize)>| {
                transitions.iter().fold(FunctionId::ZERO, |sum, &(symbol, next)| {
                    let is_read = self.input(Input::Is(letter, symbol));
                    let goes_on = self.combine(Operator::Multiply, is_read, accepts[next]);
                    self.combine(Operator::Add(1), sum, goes_on)
                })
            };
            accepts = automaton.transitions.iter().map(from).collect();
        }
        accepts[automaton.start]
    }
}
