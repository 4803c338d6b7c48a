//! The presolved model with its edges upward, and the test of whether a swap maps it onto itself.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::ids::IdVec;
use crate::compile::compiler::Compiler;
use crate::model::{ExprId, Node, Task};
use crate::presolve::Part;
use crate::sat::Cost;

/// The nodes that the search for symmetries may visit in all.
const BUDGET: usize = 2_000_000;

pub(super) struct Graph<'c, 'a> {
    pub(super) compiler: &'c Compiler<'a>,
    pub(super) parents: IdVec<ExprId, SmallVec<[ExprId; 4]>>,
    /// The factor of each expression in each target.
    pub(super) weights: FxHashMap<ExprId, SmallVec<[Cost; 1]>>,
    pub(super) work: usize,
}

/// What a swap that is a symmetry does.
pub(super) struct Swap {
    /// Some expression has both sides of it among its operands.
    pub(super) is_linked: bool,
}

impl<'c, 'a> Graph<'c, 'a> {
    pub(super) fn new<'p>(compiler: &'c Compiler<'a>, targets: impl Iterator<Item = &'p Vec<Part>>) -> Self {
        let exprs = &compiler.exprs;
        let parents = IdVec::filled(SmallVec::new(), exprs.len());
        let mut graph = Self { compiler, parents, weights: FxHashMap::default(), work: 0 };
        for expr in exprs.ids().filter(|expr| compiler.uses[*expr] > 0 || compiler.facts.contains_key(expr)) {
            exprs.node(expr).for_each_operand(|operand| graph.parents[operand].push(expr));
        }
        for (target, parts) in targets.enumerate() {
            for part in parts {
                let factors = graph.weights.entry(part.expr).or_default();
                factors.resize(target + 1, 0);
                factors[target] += part.factor;
            }
        }
        graph
    }

    pub(super) fn has_time(&self) -> bool {
        self.work < BUDGET
    }

    /// For each expression, a number that is the same for all to which a symmetry can map it.
    pub(super) fn signatures(&self) -> IdVec<ExprId, u64> {
        let Compiler { exprs, facts, .. } = self.compiler;
        let mut signatures = IdVec::filled(0, self.parents.len());
        for expr in self.parents.ids().rev() {
            let above =
                self.parents[expr].iter().map(|&parent| signatures[parent]).fold(0, u64::wrapping_add);
            let (bounds, kind) = (exprs.bounds(expr), std::mem::discriminant(exprs.node(expr)));
            let demands = (facts.get(&expr).map(|fact| &fact.set), self.weights.get(&expr));
            signatures[expr] = FxBuildHasher.hash_one((above, bounds.min, bounds.max, kind, demands));
        }
        signatures
    }

    /// `None` unless it is a symmetry to put these nodes in the place of these expressions.
    pub(super) fn swap(&mut self, mut replaced: FxHashMap<ExprId, Node>) -> Option<Swap> {
        let Compiler { exprs, facts, .. } = self.compiler;
        let (mut images, mut is_linked) = (FxHashMap::<ExprId, ExprId>::default(), false);
        // Operands have smaller ids, so each node is mapped after them.
        let mut pending: BTreeSet<ExprId> = replaced.keys().copied().collect();
        while let Some(expr) = pending.pop_first() {
            let node = exprs.node(expr);
            node.for_each_operand(|_| self.work += 1);
            let image = |operand| images.get(&operand).copied().unwrap_or(operand);
            let image = replaced.remove(&expr).or_else(|| substituted(node, image))?;
            let image = exprs.find(&image).filter(|_| self.has_time())?;
            let fact = |expr| facts.get(&expr).map(|fact| &fact.set);
            // A promise that no fact of its own records shows in the bounds.
            let alike = fact(expr) == fact(image) && exprs.bounds(expr) == exprs.bounds(image);
            if !alike || self.weights.get(&expr) != self.weights.get(&image) {
                return None;
            }
            is_linked |= image == expr;
            if image != expr {
                images.insert(expr, image);
                pending.extend(self.parents[expr].iter().copied());
            }
        }
        Some(Swap { is_linked })
    }
}

/// The images of items whose order means nothing: in the old order, if they are the same ones.
fn reordered<T: Copy, K: Ord>(items: &[T], image: impl Fn(T) -> T, key: impl Fn(&T) -> K) -> Box<[T]> {
    let images: Box<[T]> = items.iter().map(|&item| image(item)).collect();
    let sorted = |items: &[T]| {
        let mut keys: Vec<K> = items.iter().map(&key).collect();
        keys.sort_unstable();
        keys
    };
    if sorted(items) == sorted(&images) { items.into() } else { images }
}

/// The node over other operands, in the order that the constructors give them. `None` for kinds not examined.
fn substituted(node: &Node, image: impl Fn(ExprId) -> ExprId) -> Option<Node> {
    let each = |items: &[ExprId]| items.iter().map(|&item| image(item)).collect::<Box<[ExprId]>>();
    let sorted = |items: &[ExprId]| {
        let mut items = each(items);
        items.sort_unstable();
        items
    };
    Some(match node {
        Node::Not(a) => Node::Not(image(*a)),
        Node::Abs(a) => Node::Abs(image(*a)),
        Node::In(a, set) => Node::In(image(*a), set.clone()),
        Node::And(items) => Node::And(sorted(items)),
        Node::Or(items) => Node::Or(sorted(items)),
        Node::Min(items) => Node::Min(sorted(items)),
        Node::Max(items) => Node::Max(sorted(items)),
        Node::Le(a, b) => Node::Le(image(*a), image(*b)),
        Node::Eq(a, b) => Node::Eq(image(*a).min(image(*b)), image(*a).max(image(*b))),
        Node::Mul(a, b) => Node::Mul(image(*a).min(image(*b)), image(*a).max(image(*b))),
        Node::Ite(condition, a, b) => Node::Ite(image(*condition), image(*a), image(*b)),
        Node::Element(index, cells) => Node::Element(image(*index), each(cells)),
        Node::Table(cells, rows) => Node::Table(each(cells), rows.clone()),
        Node::Regular(word, automaton) => Node::Regular(each(word), automaton.clone()),
        Node::AllDifferent(items) => Node::AllDifferent(reordered(items, &image, |&item| item)),
        Node::Cumulative(tasks, capacity) => {
            let moved = |task: Task| Task {
                start: image(task.start),
                duration: image(task.duration),
                usage: image(task.usage),
            };
            let tasks = reordered(tasks, moved, |task| (task.start, task.duration, task.usage));
            Node::Cumulative(tasks, image(*capacity))
        }
        Node::Linear(terms, constant) => {
            let mut terms: Box<[_]> =
                terms.iter().map(|&(factor, operand)| (factor, image(operand))).collect();
            terms.sort_by_key(|&(_, operand)| operand);
            Node::Linear(terms, *constant)
        }
        _ => return None,
    })
}
