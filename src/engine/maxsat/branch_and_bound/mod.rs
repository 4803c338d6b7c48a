//! Branch and bound over the clauses themselves, which is strongest on small, dense formulas.
//!
//! Each node simplifies its own copy of the formula by rules that keep every assignment's cost, and is given
//! up when its empty clauses plus an underestimate of what is still to come reach the best cost so far.

mod account;
mod node;
mod underestimate;

use self::node::{Node, Weight};
use self::underestimate::Estimator;
use crate::base::ids::{Id, IdVec};
use crate::engine::search::weighted::Weighted;
use crate::engine::search::{Event, Halt, Search};
use crate::sat::{Lit, Var};

struct Tree<'a> {
    problem: &'a Weighted,
    /// The formula's variable behind each of the nodes', which are numbered without gaps.
    originals: IdVec<Var, Var>,
    values: IdVec<Var, bool>,
    /// How many of the nodes' variables come before those that the encodings of rows have added.
    own_variables: usize,
    estimator: Estimator,
    share: f64,
}

/// A node that is still to be explored.
struct Open {
    /// The formula before the decision.
    parent: Node,
    decision: Lit,
    depth: usize,
    /// Where it starts in the whole tree, from 0 to 1.
    start: f64,
}

pub(crate) fn run(search: &mut Search) -> Result<(), Halt> {
    let problem = Weighted::new(search.cnf()?, &search.softs());
    let originals: IdVec<Var, Var> = [Var::default()].into_iter().chain(problem.used_variables()).collect();
    let mut root = Node::new(originals.len() - 1);
    for clause in &problem.clauses {
        let renamed = |lit: &Lit| {
            Var::new(originals.binary_search(&lit.var()).unwrap_or(0)).positive().being(lit.is_positive())
        };
        root.add(&clause.lits.iter().map(renamed).collect::<Vec<_>>(), clause.weight.unwrap_or(node::HARD));
    }
    let (values, estimator) =
        (IdVec::filled(false, problem.variables + 1), Estimator::new(originals.len(), search.is_traced()));
    let own_variables = originals.partition_point(|var| var.index() <= search.formula.clauses.variables());
    let mut tree =
        Tree { problem: &problem, originals, values, own_variables, estimator, share: search.share };
    let mut stack = Vec::new();
    tree.tell_empty_clauses(search);
    tree.explore(root, 0, 0.0, &mut stack, search)?;
    while let Some(Open { parent, decision, depth, start }) = stack.pop() {
        search.event(|| Event::Branch { depth, lit: tree.original(decision) });
        search.share = tree.share * search.outlook(start);
        tree.tell_falsified(&parent, &[decision], depth, search);
        let node = tree.assign(&parent, &[decision]);
        tree.explore(node, depth, start, &mut stack, search)?;
    }
    search.event(|| Event::Exhausted("every branch has been explored"));
    Err(search.exhausted())
}

impl Tree<'_> {
    fn original(&self, lit: Lit) -> Lit {
        self.originals[lit.var()].positive().being(lit.is_positive())
    }

    fn assign(&mut self, node: &Node, lits: &[Lit]) -> Node {
        lits.iter().for_each(|lit| self.values[self.originals[lit.var()]] = lit.is_positive());
        node.under(lits)
    }

    /// Simplifies and bounds a node, and leaves its two children on the stack unless that settles it.
    fn explore(
        &mut self,
        mut node: Node,
        depth: usize,
        start: f64,
        stack: &mut Vec<Open>,
        search: &mut Search,
    ) -> Result<(), Halt> {
        search.counters.nodes += 1;
        let upper: Weight = search.upper();
        loop {
            search.tick(node.size() * 15 + std::mem::take(&mut self.estimator.work))?;
            self.tell_opposite_units(&node, depth, search);
            node.cancel_opposite_units();
            let mut forced = node.forced(upper);
            let mut bound = node.empty;
            let is_estimated = bound < upper && forced.is_empty();
            if is_estimated {
                if node.is_settled() {
                    return search.offer(&self.problem.assignment(|var| self.values[var]));
                }
                (bound, forced) = self.estimator.estimate(&mut node, upper);
            }
            self.tell_bound(&node, bound, upper, depth, search);
            if bound >= upper {
                search.event(|| Event::Prune { depth, bound: upper, is_infeasible: bound >= node::HARD });
                return Ok(());
            }
            if depth == 0 {
                search.raise_lower(bound)?;
            }
            if forced.is_empty() {
                break;
            }
            self.tell_forced(&node, &forced, is_estimated, upper, depth, search);
            self.tell_falsified(&node, &forced, depth, search);
            node = self.assign(&node, &forced);
        }
        let Some(first) = node.branch(self.own_variables) else {
            return search.offer(&self.problem.assignment(|var| self.values[var]));
        };
        let half = 0.5f64.powi(depth as i32 + 1);
        stack.push(Open { parent: node.clone(), decision: !first, depth: depth + 1, start: start + half });
        stack.push(Open { parent: node, decision: first, depth: depth + 1, start });
        Ok(())
    }
}
