//! The value of every expression under the current values, kept up to date one change at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::compile::Presolved;
use crate::ids::IdVec;
use crate::model::{Domain, ExprId, Node};
use crate::sat::Cost;

#[derive(Clone, Copy, Default)]
struct Slot {
    value: i64,
    /// For a sum its value, for a conjunction or disjunction its number of true operands.
    total: i64,
    /// How far its fact is from holding.
    violation: f64,
}

#[derive(Clone, Default)]
struct Wiring<'a> {
    /// Each with this expression's factor in its total.
    parents: Vec<(ExprId, i64)>,
    /// Its factor in the objective.
    weight: Cost,
    fact: Option<&'a Domain>,
}

pub(super) struct State<'a> {
    problem: &'a Presolved,
    slots: IdVec<ExprId, Slot>,
    wiring: IdVec<ExprId, Wiring<'a>>,
    /// What one unit of a fact's violation costs, in units of the temperature at the start.
    pub(super) penalties: IdVec<ExprId, f64>,
    is_queued: IdVec<ExprId, bool>,
    queue: BinaryHeap<Reverse<ExprId>>,
    /// What the changes since the last commit have overwritten.
    log: Vec<(ExprId, Slot)>,
    committed: (Cost, usize),
    pub(super) cost: Cost,
    /// How many facts are false.
    pub(super) broken: usize,
    /// The rise in penalties since the last commit.
    pub(super) harm: f64,
    pub(super) work: u64,
}

fn distance(set: &Domain, value: i64) -> u64 {
    let runs = set.runs();
    let next = runs.partition_point(|run| run.max < value);
    let above = runs.get(next).map(|run| run.min.max(value).abs_diff(value));
    above
        .into_iter()
        .chain(next.checked_sub(1).map(|before| value.abs_diff(runs[before].max)))
        .min()
        .unwrap_or(0)
}

impl<'a> State<'a> {
    /// With every variable at its least value.
    pub(super) fn new(problem: &'a Presolved) -> Self {
        let exprs = &problem.exprs;
        let mut wiring = IdVec::<ExprId, Wiring>::filled(Wiring::default(), exprs.len());
        problem.objective.iter().for_each(|&(factor, expr)| wiring[expr].weight += factor);
        problem.facts.iter().for_each(|(expr, set)| wiring[*expr].fact = Some(set));
        let mut queue = BinaryHeap::new();
        for expr in exprs.ids().rev() {
            if wiring[expr].fact.is_some() || wiring[expr].weight != 0 || !wiring[expr].parents.is_empty() {
                queue.push(Reverse(expr));
                match exprs.node(expr) {
                    Node::Linear(terms, _) => terms
                        .iter()
                        .for_each(|&(factor, operand)| wiring[operand].parents.push((expr, factor))),
                    node => node.for_each_operand(|operand| wiring[operand].parents.push((expr, 1))),
                }
            }
        }
        let mut state = Self {
            problem,
            slots: IdVec::filled(Slot::default(), exprs.len()),
            wiring,
            penalties: IdVec::filled(1.0, exprs.len()),
            is_queued: IdVec::filled(true, exprs.len()),
            queue,
            log: Vec::new(),
            committed: (0, 0),
            cost: 0,
            broken: 0,
            harm: 0.0,
            work: 100 * exprs.len() as u64,
        };
        for expr in exprs.variables().map(|var| exprs.var_expr(var)) {
            state.slots[expr].total = exprs.bounds(expr).min;
        }
        state.propagate();
        state.commit();
        state
    }

    /// The value of a variable.
    pub(super) fn value(&self, var: ExprId) -> i64 {
        self.slots[var].total
    }

    pub(super) fn is_broken(&self, fact: ExprId) -> bool {
        self.slots[fact].violation > 0.0
    }

    pub(super) fn parents(&self, expr: ExprId) -> &[(ExprId, i64)] {
        &self.wiring[expr].parents
    }

    /// The rise in cost since the last commit.
    pub(super) fn rise(&self) -> f64 {
        i64::try_from(self.cost - self.committed.0).map_or(f64::INFINITY, |rise| rise as f64)
    }

    fn touch(&mut self, expr: ExprId) {
        if !std::mem::replace(&mut self.is_queued[expr], true) {
            self.log.push((expr, self.slots[expr]));
            self.queue.push(Reverse(expr));
        }
    }

    /// Gives variables new values, and brings all above them up to date.
    pub(super) fn change(&mut self, changes: &[(ExprId, i64)]) {
        for &(var, value) in changes {
            self.touch(var);
            self.slots[var].total = value;
        }
        self.propagate();
    }

    fn propagate(&mut self) {
        while let Some(Reverse(expr)) = self.queue.pop() {
            self.is_queued[expr] = false;
            let (value, gap) = self.compute(expr);
            let before = std::mem::replace(&mut self.slots[expr].value, value);
            self.work += 25;
            if let Some(set) = self.wiring[expr].fact {
                let violation = (distance(set, value) as f64 * gap).sqrt();
                let earlier = std::mem::replace(&mut self.slots[expr].violation, violation);
                self.broken = self.broken + usize::from(violation > 0.0) - usize::from(earlier > 0.0);
                self.harm += self.penalties[expr] * (violation - earlier);
            }
            if value != before {
                self.cost = self.cost.wrapping_add(
                    self.wiring[expr].weight.wrapping_mul(Cost::from(value) - Cost::from(before)),
                );
                self.notify(expr, before, value);
            }
        }
    }

    fn notify(&mut self, expr: ExprId, before: i64, value: i64) {
        for at in 0..self.wiring[expr].parents.len() {
            let (parent, factor) = self.wiring[expr].parents[at];
            self.work += 6;
            // A variable has a membership for each of its values, and a move concerns two of them.
            if let Node::In(_, set) = self.problem.exprs.node(parent)
                && set.contains(value) == (self.slots[parent].value != 0)
            {
                continue;
            }
            self.touch(parent);
            let total = &mut self.slots[parent].total;
            *total = total.wrapping_add(factor.wrapping_mul(value.wrapping_sub(before)));
        }
    }

    /// The value, and for a formula that must hold, a measure of how false it is.
    fn compute(&mut self, expr: ExprId) -> (i64, f64) {
        let (total, slots) = (self.slots[expr].total, &self.slots);
        match self.problem.exprs.node(expr) {
            Node::Var(_) => (total, 1.0),
            Node::Linear(_, constant) => (total.wrapping_add(*constant), 1.0),
            Node::And(items) => ((total >= items.len() as i64).into(), 1.0),
            Node::Or(_) => ((total > 0).into(), 1.0),
            Node::AllDifferent(items) => {
                let mut values: Vec<i64> = items.iter().map(|&item| slots[item].value).collect();
                values.sort_unstable();
                values.dedup();
                self.work += 12 * items.len() as u64;
                ((values.len() == items.len()).into(), ((items.len() - values.len()).max(1) as f64).powi(2))
            }
            node => {
                self.work += match node {
                    Node::Table(_, rows) => rows.len() as u64,
                    Node::Cumulative(tasks, _) => 80 * tasks.len() as u64,
                    Node::Min(items)
                    | Node::Max(items)
                    | Node::Circuit(items, _)
                    | Node::Regular(items, _) => 4 * items.len() as u64,
                    _ => 0,
                };
                (node.value(|operand| slots[operand].value), 1.0)
            }
        }
    }

    pub(super) fn commit(&mut self) {
        self.log.clear();
        (self.committed, self.harm) = ((self.cost, self.broken), 0.0);
    }

    pub(super) fn undo(&mut self) {
        self.log.drain(..).rev().for_each(|(expr, slot)| self.slots[expr] = slot);
        ((self.cost, self.broken), self.harm) = (self.committed, 0.0);
    }
}
