//! Interchangeable values, such as tables or colours: detected exactly, and broken by value precedence.
//!
//! Swapping two values in a class of variables is a symmetry if it maps every fact and every term of a target
//! to one that exists. See Law and Lee, "Global Constraints for Integer and Set Value Precedence".

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::compiler::{Compiler, Sides};
use super::presolve::Part;
use crate::diagnostic::Failure;
use crate::ids::IdVec;
use crate::model::{Domain, ExprId, Node};
use crate::sat::{Cost, Lit, Sink};

/// Variables with more values than this are not examined.
const MOST_VALUES: u128 = 256;
/// The nodes that the search for symmetries may visit in all.
const BUDGET: usize = 2_000_000;

pub(super) struct Symmetry {
    /// The most constrained first.
    variables: Vec<ExprId>,
    values: Vec<i64>,
}

impl Symmetry {
    /// Renames the interchangeable values so that they first appear in order. `place` finds a variable's value.
    pub(super) fn put_in_order(&self, values: &mut [i64], place: impl Fn(ExprId) -> Option<usize>) {
        let mut names = FxHashMap::default();
        for at in self.variables.iter().filter_map(|&var| place(var)) {
            if self.values.contains(&values[at]) {
                let next = names.len();
                values[at] = *names.entry(values[at]).or_insert_with(|| self.values[next]);
            }
        }
    }
}

struct Detector<'c, 'a> {
    compiler: &'c Compiler<'a>,
    parents: IdVec<ExprId, SmallVec<[ExprId; 4]>>,
    /// The factor of each expression in each target.
    weights: FxHashMap<ExprId, SmallVec<[Cost; 1]>>,
    work: usize,
}

pub(super) fn detect<'p>(compiler: &Compiler, targets: impl Iterator<Item = &'p Vec<Part>>) -> Vec<Symmetry> {
    let exprs = &compiler.exprs;
    let is_candidate =
        |&expr: &ExprId| (3..=MOST_VALUES).contains(&exprs.bounds(expr).size()) && compiler.uses[expr] > 0;
    let candidates: Vec<ExprId> =
        exprs.variables().map(|var| exprs.var_expr(var)).filter(is_candidate).collect();
    if candidates.len() < 3 {
        return Vec::new();
    }
    let mut detector = Detector {
        compiler,
        parents: IdVec::filled(SmallVec::new(), exprs.len()),
        weights: FxHashMap::default(),
        work: 0,
    };
    for expr in exprs.ids().filter(|expr| compiler.uses[*expr] > 0 || compiler.facts.contains_key(expr)) {
        exprs.node(expr).for_each_operand(|operand| detector.parents[operand].push(expr));
    }
    for (target, part) in
        targets.enumerate().flat_map(|(target, parts)| parts.iter().map(move |part| (target, part)))
    {
        let factors = detector.weights.entry(part.expr).or_default();
        factors.resize(target + 1, 0);
        factors[target] += part.factor;
    }
    let (mut seen, mut symmetries) = (FxHashSet::default(), Vec::new());
    for start in candidates {
        if let Some(mut variables) = detector.class(start, &mut seen).filter(|class| class.len() >= 3) {
            variables.sort_by_key(|&var| (std::cmp::Reverse(detector.parents[var].len()), var));
            let groups = detector.interchangeable(&variables);
            symmetries
                .extend(groups.into_iter().map(|values| Symmetry { variables: variables.clone(), values }));
        }
    }
    symmetries
}

impl Detector<'_, '_> {
    /// The variables that must swap along with `start`: those compared or counted with it.
    /// `None` if one of them is used as a number, or was met before.
    fn class(&mut self, start: ExprId, seen: &mut FxHashSet<ExprId>) -> Option<Vec<ExprId>> {
        let exprs = &self.compiler.exprs;
        if !seen.insert(start) {
            return None;
        }
        let (mut class, mut members, mut next) = (vec![start], FxHashSet::from_iter([start]), 0);
        // One node can be met in several of these roles, and must be judged in each.
        let (mut comparisons, mut holders) = (FxHashSet::default(), FxHashSet::default());
        while let Some(&var) = class.get(next).filter(|_| self.work < BUDGET) {
            next += 1;
            let mut peers = Vec::new();
            for &parent in &self.parents[var] {
                match exprs.node(parent) {
                    _ if !comparisons.insert(parent) => {}
                    Node::Eq(..) | Node::AllDifferent(_) => {
                        exprs.node(parent).for_each_operand(|peer| peers.push(peer))
                    }
                    Node::In(..) => self.counted_with(parent, var, &mut holders, &mut peers),
                    _ => return None,
                }
            }
            self.work += peers.len() + self.parents[var].len();
            for peer in peers {
                if members.insert(peer) {
                    (exprs.as_var(peer).is_some() && seen.insert(peer)).then(|| class.push(peer))?;
                }
            }
        }
        (next == class.len() && class.iter().all(|var| !self.weights.contains_key(var))).then_some(class)
    }

    /// Adds the variables whose memberships of the same set stand in one expression with this one.
    fn counted_with(
        &self,
        membership: ExprId,
        var: ExprId,
        holders: &mut FxHashSet<ExprId>,
        peers: &mut Vec<ExprId>,
    ) {
        let exprs = &self.compiler.exprs;
        let peeled = |expr: ExprId| if let Node::Not(inner) = exprs.node(expr) { *inner } else { expr };
        let Node::In(_, set) = exprs.node(membership) else { return };
        let negations = self.parents[membership].iter().filter(|&&parent| peeled(parent) == membership);
        for &holder in negations.flat_map(|&not| &self.parents[not]).chain(&self.parents[membership]) {
            if peeled(holder) == holder
                && !matches!(exprs.node(holder), Node::In(..))
                && holders.insert(holder)
            {
                exprs.node(holder).for_each_operand(|operand| match exprs.node(peeled(operand)) {
                    Node::In(peer, same) if same == set && *peer != var && exprs.as_var(*peer).is_some() => {
                        peers.push(*peer)
                    }
                    _ => {}
                });
            }
        }
    }

    /// The runs of values in which each can be swapped with the next.
    fn interchangeable(&mut self, class: &[ExprId]) -> Vec<Vec<i64>> {
        let sets: Vec<Domain> = class.iter().map(|&var| self.compiler.declared_values(var)).collect();
        let all = Domain::from_ranges(sets.iter().flat_map(Domain::runs).map(|run| (run.min, run.max)));
        let mut groups: Vec<Vec<i64>> = Vec::new();
        for value in all.values().take(MOST_VALUES as usize) {
            let last = groups.last().and_then(|group| group.last().copied());
            let joins = last.is_some_and(|last| {
                sets.iter().all(|set| set.contains(last) == set.contains(value))
                    && self.swaps(class, last, value)
            });
            match groups.last_mut() {
                Some(group) if joins => group.push(value),
                _ => groups.push(vec![value]),
            }
        }
        groups.retain(|group| group.len() > 1);
        groups
    }

    fn swaps(&mut self, class: &[ExprId], a: i64, b: i64) -> bool {
        let Compiler { exprs, facts, .. } = self.compiler;
        let mut images = FxHashMap::<ExprId, ExprId>::default();
        // Operands have smaller ids, so each node is mapped after them. `true` marks a membership of the class.
        let mut pending = BTreeMap::new();
        for &parent in class.iter().flat_map(|&var| &self.parents[var]) {
            self.work += 1;
            if matches!(exprs.node(parent), Node::In(_, set) if set.contains(a) != set.contains(b)) {
                pending.insert(parent, true);
            }
        }
        while let Some((expr, is_membership)) = pending.pop_first() {
            exprs.node(expr).for_each_operand(|_| self.work += 1);
            let image = match exprs.node(expr) {
                Node::In(var, set) if is_membership => {
                    let (gone, new) = if set.contains(a) { (a, b) } else { (b, a) };
                    let kept = set.intersection(&Domain::range(gone, gone).complement());
                    Some(Node::In(
                        *var,
                        Domain::from_ranges(
                            kept.runs().iter().map(|run| (run.min, run.max)).chain([(new, new)]),
                        ),
                    ))
                }
                node => substituted(node, |operand| images.get(&operand).copied().unwrap_or(operand)),
            };
            let Some(image) = image.and_then(|image| exprs.find(&image)).filter(|_| self.work < BUDGET)
            else {
                return false;
            };
            let fact = |expr| facts.get(&expr).map(|fact| &fact.set);
            // A promise that no fact of its own records shows in the bounds.
            let alike = fact(expr) == fact(image) && exprs.bounds(expr) == exprs.bounds(image);
            if !alike || self.weights.get(&expr) != self.weights.get(&image) {
                return false;
            }
            if image != expr {
                images.insert(expr, image);
                self.parents[expr].iter().for_each(|&parent| _ = pending.entry(parent).or_insert(false));
            }
        }
        true
    }
}

/// The node over other operands, in the order that the constructors give them. `None` for kinds not examined.
fn substituted(node: &Node, image: impl Fn(ExprId) -> ExprId) -> Option<Node> {
    let sorted = |items: &[ExprId]| {
        let mut items: Box<[ExprId]> = items.iter().map(|&item| image(item)).collect();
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
        Node::Eq(a, b) => Node::Eq(image(*a).min(image(*b)), image(*a).max(image(*b))),
        Node::Mul(a, b) => Node::Mul(image(*a).min(image(*b)), image(*a).max(image(*b))),
        Node::Ite(condition, a, b) => Node::Ite(image(*condition), image(*a), image(*b)),
        Node::Linear(terms, constant) => {
            let mut terms: Box<[_]> =
                terms.iter().map(|&(factor, operand)| (factor, image(operand))).collect();
            terms.sort_by_key(|&(_, operand)| operand);
            Node::Linear(terms, *constant)
        }
        _ => return None,
    })
}

impl Compiler<'_> {
    /// Each value may appear only after the one before it has.
    pub(super) fn break_symmetry(&mut self, symmetry: &Symmetry) -> Result<(), Failure> {
        self.reserve(8 * (symmetry.variables.len() * symmetry.values.len()) as u128)?;
        self.ledger.chose("value precedence");
        for pair in symmetry.values.windows(2) {
            let mut appeared = Lit::FALSE;
            for &var in &symmetry.variables {
                let int = self.int(var, Sides::BOTH)?;
                let (earlier, later) = (self.cnf.eq(int, pair[0]), self.cnf.eq(int, pair[1]));
                self.cnf.add(&[appeared, !later]);
                appeared = self.cnf.or(appeared, earlier);
            }
        }
        Ok(())
    }
}
