//! Interchangeable values, such as tables or colours, broken by value precedence.
//!
//! See Law and Lee, "Global Constraints for Integer and Set Value Precedence".

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use crate::base::diagnostic::Failure;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Domain, ExprId, Node};
use crate::sat::{Lit, Sink};

/// Variables with more values than this are not examined.
const MOST_VALUES: u128 = 256;

pub(super) struct Values {
    /// The most constrained first.
    pub(super) variables: Vec<ExprId>,
    values: Vec<i64>,
}

impl Values {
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

    /// Each value may appear only after the one before it has.
    pub(super) fn enforce(&self, compiler: &mut Compiler) -> Result<(), Failure> {
        compiler.reserve(8 * (self.variables.len() * self.values.len()) as u128)?;
        compiler.ledger.chose("value precedence");
        for pair in self.values.windows(2) {
            let mut appeared = Lit::FALSE;
            for &var in &self.variables {
                let int = compiler.int(var, Sides::BOTH)?;
                let (earlier, later) = (compiler.cnf.eq(int, pair[0]), compiler.cnf.eq(int, pair[1]));
                compiler.cnf.add(&[appeared, !later]);
                appeared = compiler.cnf.or(appeared, earlier);
            }
        }
        Ok(())
    }
}

/// The variables that are worth examining. None if they are too few.
pub(super) fn candidates(compiler: &Compiler) -> Vec<ExprId> {
    let exprs = &compiler.exprs;
    let is_candidate =
        |&expr: &ExprId| (3..=MOST_VALUES).contains(&exprs.bounds(expr).size()) && compiler.uses[expr] > 0;
    let candidates: Vec<ExprId> =
        exprs.variables().map(|var| exprs.var_expr(var)).filter(is_candidate).collect();
    if candidates.len() < 3 { Vec::new() } else { candidates }
}

pub(super) fn find(graph: &mut Graph, candidates: Vec<ExprId>) -> Vec<Values> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for start in candidates {
        if let Some(mut variables) = graph.class(start, &mut seen).filter(|class| class.len() >= 3) {
            variables.sort_by_key(|&var| (std::cmp::Reverse(graph.parents[var].len()), var));
            let groups = graph.interchangeable(&variables);
            found.extend(groups.into_iter().map(|values| Values { variables: variables.clone(), values }));
        }
    }
    found
}

impl Graph<'_, '_> {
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
        while let Some(&var) = class.get(next).filter(|_| self.has_time()) {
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
        let mut replaced = FxHashMap::default();
        for &parent in class.iter().flat_map(|&var| &self.parents[var]) {
            self.work += 1;
            if let Node::In(var, set) = self.compiler.exprs.node(parent)
                && set.contains(a) != set.contains(b)
            {
                let (gone, new) = if set.contains(a) { (a, b) } else { (b, a) };
                let kept = set.intersection(&Domain::range(gone, gone).complement());
                let runs = kept.runs().iter().map(|run| (run.min, run.max)).chain([(new, new)]);
                replaced.insert(parent, Node::In(*var, Domain::from_ranges(runs)));
            }
        }
        self.swap(replaced).is_some()
    }
}
