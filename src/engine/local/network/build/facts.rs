//! The hard gates. Each says by how much its constraint fails, and not only whether.

use super::{Builder, DEAREST, WIDEST_LIST, at_least};
use crate::engine::local::network::{Form, GateId, Rule, conflicts, counters};
use crate::engine::local::violation;
use crate::model::{Bounds, Domain, ExprId, Node};
use crate::presolve::point;

/// A comparison of a number with more values than this says by how much it fails.
const NARROW: u128 = 64;
/// `AllDifferent` gets a counter for each value, up to so many pairs of an item and a value.
const MOST_PAIRS: u128 = 1_000_000;

impl Builder<'_> {
    /// For a hard choice among comparisons of wide numbers, by how much the nearest fails.
    fn nearest_disjunct(&mut self, junction: ExprId) -> Option<Form> {
        let node @ (Node::Or(items) | Node::And(items)) = self.node(junction) else { return None };
        let comparison = |&item: &ExprId| {
            let (test, is_negated) =
                if let Node::Not(inner) = *self.node(item) { (inner, true) } else { (item, false) };
            let Node::In(number, set) = self.node(test) else { return None };
            let set = if matches!(node, Node::Or(_)) == is_negated { set.complement() } else { set.clone() };
            let (bounds, is_open) = (self.bounds(*number), self.bounds(test).fixed().is_none());
            let &[run] = set.within(bounds).runs() else { return None };
            (is_open && (NARROW..DEAREST).contains(&bounds.size())).then_some((*number, run))
        };
        let comparisons: Vec<(ExprId, Bounds)> = items.iter().map(comparison).collect::<Option<_>>()?;
        let distance = |(number, run)| {
            let form = self.sum(&[(1, number)], 0);
            self.computed(Rule::Excess(run), form)
        };
        let distances = comparisons.into_iter().map(distance).collect();
        Some(self.extreme(distances, false, at_least(0)))
    }

    /// Keeps decisions apart by the graph of conflicts. False if these are none that it can hold.
    fn add_clique(&mut self, items: &[ExprId]) -> bool {
        let gates: Option<Vec<GateId>> = items.iter().map(|&item| self.as_decision(item)).collect();
        gates.is_some_and(|gates| self.keep_apart(gates))
    }

    fn keep_apart(&mut self, mut gates: Vec<GateId>) -> bool {
        gates.sort_unstable();
        let fits = gates.windows(2).all(|pair| pair[0] != pair[1])
            && conflicts::can_hold(&self.network.decisions, &gates);
        self.network.cliques.extend(fits.then(|| gates.into()));
        fits
    }

    /// States a fact on two small decisions as one table, or as a conflict. False if it is of no such kind.
    fn enforce_pair(&mut self, expr: ExprId, set: &Domain) -> bool {
        // A sum within limits says by how much it is not.
        let is_limit = matches!(self.node(expr), Node::Linear(..)) && set.runs().len() == 1;
        let table =
            (!is_limit).then(|| self.tabulator.breaches(expr, set, &self.network.decisions)).flatten();
        table.is_some_and(|table| {
            (table.is_equality && self.keep_apart(table.gates.to_vec()))
                || self.tabled(table).map(|broken| self.gate(Rule::Hard(point(0)), broken)).is_some()
        })
    }

    pub(super) fn enforce(&mut self, expr: ExprId, set: &Domain) {
        let holds = set.bounds().and_then(Bounds::fixed).map(|value| value != 0);
        let (form, bounds) = match (self.node(expr), holds, set.runs()) {
            (&Node::Eq(a, b), Some(false), _) if self.add_clique(&[a, b]) => return,
            _ if self.enforce_pair(expr, set) => return,
            (Node::Or(_), Some(true), _) | (Node::And(_), Some(false), _) => {
                match self.nearest_disjunct(expr) {
                    Some(distance) => (distance, point(0)),
                    None => (self.witnesses(expr), at_least(1)),
                }
            }
            (Node::Eq(a, b), Some(true), _) if let Some(form) = self.difference(*a, *b) => (form, point(0)),
            (Node::AllDifferent(items), Some(true), _)
                if self.add_clique(items) || self.count_values(items) =>
            {
                return;
            }
            (node, Some(true), _) if violation::is_global(node) => {
                if let Node::Circuit(successors, _) = node {
                    self.add_clique(successors);
                }
                (self.operation(expr), point(0))
            }
            (Node::Linear(terms, constant), _, &[run]) if !self.images.contains_key(&expr) => {
                let form = self.sum(terms, *constant);
                let image = self.computed(Rule::Hard(run), form);
                self.images.extend((self.uses[expr] > 0 && terms.len() > 2).then_some((expr, image)));
                return;
            }
            (node, _, runs) => {
                let form = match (node, self.images.get(&expr)) {
                    (_, Some(image)) if self.bounds(expr).fixed().is_none() => image.clone(),
                    (Node::Linear(terms, constant), _) => self.sum(terms, *constant),
                    _ if self.bounds(expr).fixed().is_none() => self.sum(&[(1, expr)], 0),
                    _ => self.define(expr),
                };
                match *runs {
                    [run] => (form, run),
                    _ => (self.computed(Rule::Member(Box::new(set.clone())), form), point(1)),
                }
            }
        };
        self.gate(Rule::Hard(bounds), form);
    }

    /// Lets each value be taken once. False if there are too many.
    fn count_values(&mut self, items: &[ExprId]) -> bool {
        let sizes = || items.iter().map(|&item| self.bounds(item).size());
        if sizes().any(|size| size > WIDEST_LIST) || sizes().sum::<u128>() > MOST_PAIRS {
            return false;
        }
        let items: Vec<_> = items.iter().map(|&item| (self.listed(item), self.bounds(item).into())).collect();
        counters(items.into_iter()).into_iter().for_each(|gate| _ = self.network.gates.push(gate));
        true
    }
}
