//! What the search tells of a node, in the formula's literals. Without a trace none of this does any work.

use rustc_hash::FxHashSet;

use super::Tree;
use super::node::{HARD, Node, Weight};
use crate::engine::search::{Event, Rule, Search};
use crate::sat::{Lit, Var};

/// See [`Event::Conflict`]. The literals are a node's.
pub(super) struct Conflict {
    pub(super) clauses: Vec<Vec<Lit>>,
    pub(super) weight: Weight,
    pub(super) replacement: Option<Vec<Vec<Lit>>>,
}

impl Tree<'_> {
    fn renamed(&self, mut clauses: Vec<Vec<Lit>>) -> Vec<Vec<Lit>> {
        clauses.iter_mut().flatten().for_each(|lit| *lit = self.original(*lit));
        clauses
    }

    /// One among hard clauses alone is left to the pruning that follows it.
    fn tell_conflict(
        &self,
        Conflict { clauses, weight, replacement }: Conflict,
        depth: usize,
        search: &Search,
    ) {
        if weight < HARD {
            let (clauses, replacement) = (self.renamed(clauses), replacement.map(|new| self.renamed(new)));
            search.event(|| Event::Conflict { depth, clauses, weight, replacement });
        }
    }

    /// A soft literal that a hard unit makes true has been folded into an empty clause.
    pub(super) fn tell_empty_clauses(&self, search: &Search) {
        for clause in self.problem.clauses.iter().filter(|clause| clause.lits.is_empty()) {
            if let (Some(weight), Some(lit)) = (clause.weight, clause.relaxed_by) {
                search.event(|| Event::Conflict {
                    depth: 0,
                    clauses: vec![vec![!lit]],
                    weight,
                    replacement: Some(Vec::new()),
                });
            }
        }
    }

    pub(super) fn tell_falsified(&self, node: &Node, made_true: &[Lit], depth: usize, search: &Search) {
        if !search.is_traced() {
            return;
        }
        let made_false: FxHashSet<Lit> = made_true.iter().map(|&lit| !lit).collect();
        let units = made_true.iter().map(|&lit| (vec![!lit], node.units[!lit]));
        let longer =
            node.clauses.iter().filter(|clause| node.lits(clause).iter().all(|lit| made_false.contains(lit)));
        let all = units.chain(longer.map(|clause| (node.lits(clause).to_vec(), clause.weight)));
        let (clauses, weights): (Vec<_>, Vec<_>) =
            all.filter(|&(_, weight)| 0 < weight && weight < HARD).unzip();
        if !clauses.is_empty() {
            search.event(|| Event::Falsified {
                depth,
                clauses: self.renamed(clauses),
                weight: weights.iter().sum(),
            });
        }
    }

    pub(super) fn tell_opposite_units(&self, node: &Node, depth: usize, search: &Search) {
        if !search.is_traced() {
            return;
        }
        for lit in node.vars().map(Var::positive) {
            let weight = node.units[lit].min(node.units[!lit]);
            if weight > 0 {
                let soft = [lit, !lit].into_iter().filter(|&side| node.units[side] < HARD);
                let clauses = soft.map(|side| vec![side]).collect();
                self.tell_conflict(
                    Conflict { clauses, weight, replacement: Some(Vec::new()) },
                    depth,
                    search,
                );
            }
        }
    }

    /// The conflicts behind a bound, and the bound itself wherever it has a consequence.
    pub(super) fn tell_bound(
        &mut self,
        node: &Node,
        bound: Weight,
        upper: Weight,
        depth: usize,
        search: &Search,
    ) {
        let Some(conflicts) = self.estimator.conflicts.as_mut().map(std::mem::take) else { return };
        let matters = !conflicts.is_empty() || bound >= upper || (depth == 0 && bound > search.lower());
        conflicts.into_iter().for_each(|conflict| self.tell_conflict(conflict, depth, search));
        if matters && bound < HARD {
            search.event(|| Event::Estimate { depth, paid: node.empty, conflicts: bound - node.empty });
        }
    }

    /// An estimate only forces what is too dear to break.
    pub(super) fn tell_forced(
        &self,
        node: &Node,
        forced: &[Lit],
        by_estimate: bool,
        upper: Weight,
        depth: usize,
        search: &Search,
    ) {
        if !search.is_traced() {
            return;
        }
        let rule_of = |lit: Lit| match node.units[lit] {
            HARD => Rule::Hard,
            weight if by_estimate || node.empty + weight >= upper => Rule::Dear,
            _ => Rule::Dominant,
        };
        for rule in [Rule::Hard, Rule::Dear, Rule::Dominant] {
            let lits: Vec<Lit> =
                forced.iter().filter(|&&lit| rule_of(lit) == rule).map(|&lit| self.original(lit)).collect();
            if !lits.is_empty() {
                search.event(|| Event::Forced { depth, lits, rule });
            }
        }
    }
}
