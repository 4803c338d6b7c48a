//! The meaning of a model under given values. It shares no code with the compiler, whose answers it checks.

use super::{Automaton, ConstraintId, ExprId, Model, Node, Task, VarId};
use crate::base::ids::IdVec;

/// A value for every variable.
pub(crate) type Values = IdVec<VarId, i64>;

#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    values: IdVec<ExprId, i64>,
    /// The hard constraints that are false.
    pub(crate) broken: Vec<ConstraintId>,
    /// The soft constraints that are false, with their charges.
    pub(crate) violated: Vec<(ConstraintId, i64)>,
    pub(crate) objectives: Vec<i64>,
    pub(crate) cost: i128,
}

impl Model {
    /// Fails with the first variable whose value is outside its domain.
    pub(crate) fn evaluate(&self, values: &Values) -> Result<Evaluation, VarId> {
        if let Some(var) = self.exprs.variables().find(|&var| !self.exprs.domain(var).contains(values[var])) {
            return Err(var);
        }
        let mut result = Evaluation {
            values: IdVec::default(),
            broken: Vec::new(),
            violated: Vec::new(),
            objectives: Vec::new(),
            cost: 0,
        };
        for expr in self.exprs.ids() {
            let value = match self.exprs.node(expr) {
                Node::Var(var) => values[*var],
                node => node.value(|operand| result.values[operand]),
            };
            result.values.push(value);
        }
        for (id, constraint) in self.constraints.entries() {
            match constraint.weight {
                _ if result.holds(constraint.formula) => {}
                None => result.broken.push(id),
                Some(weight) => result.violated.push((id, result.value(weight).max(0))),
            }
        }
        result.cost = result.violated.iter().map(|&(_, charge)| i128::from(charge)).sum();
        result.objectives = self.objectives.iter().map(|objective| result.value(objective.expr)).collect();
        Ok(result)
    }

    /// Shows a solution that was checked against a model of the same variables, but of other domains. Only
    /// variables and constants get their values, so outputs and objectives must be those.
    pub(crate) fn showing(&self, values: &Values) -> Evaluation {
        let value = |expr| match self.exprs.node(expr) {
            Node::Var(var) => values[*var],
            Node::Const(value) => *value,
            _ => 0,
        };
        Evaluation {
            values: self.exprs.ids().map(value).collect(),
            broken: Vec::new(),
            violated: Vec::new(),
            objectives: self.objectives.iter().map(|objective| value(objective.expr)).collect(),
            cost: 0,
        }
    }
}

impl Evaluation {
    pub(crate) fn value(&self, expr: ExprId) -> i64 {
        self.values[expr]
    }

    pub(crate) fn holds(&self, expr: ExprId) -> bool {
        self.values[expr] != 0
    }
}

impl Node {
    /// Its value, given its operands'. A variable has none of its own, and gives 0.
    /// Wrapping is exact here: the bounds of every node were checked to fit in 64 bits.
    pub(crate) fn value(&self, value_of: impl Fn(ExprId) -> i64) -> i64 {
        let of = |expr: &ExprId| value_of(*expr);
        let list = |items: &[ExprId]| items.iter().map(of).collect::<Vec<_>>();
        match self {
            Node::Const(value) => *value,
            Node::Var(_) => 0,
            Node::Not(a) => (of(a) == 0).into(),
            Node::And(items) => items.iter().all(|item| of(item) != 0).into(),
            Node::Or(items) => items.iter().any(|item| of(item) != 0).into(),
            Node::Le(a, b) => (of(a) <= of(b)).into(),
            Node::Eq(a, b) => (of(a) == of(b)).into(),
            Node::In(a, set) => set.contains(of(a)).into(),
            Node::AllDifferent(items) => {
                let mut sorted = list(items);
                sorted.sort_unstable();
                sorted.windows(2).all(|pair| pair[0] != pair[1]).into()
            }
            Node::Table(cells, rows) => {
                let wanted = list(cells);
                rows.chunks(cells.len()).any(|row| row == wanted).into()
            }
            Node::Cumulative(tasks, capacity) => (peak_usage(tasks, &value_of) <= of(capacity).into()).into(),
            Node::Circuit(successors, base) => is_circuit(&list(successors), *base).into(),
            Node::Regular(word, automaton) => accepts(automaton, &list(word)).into(),
            Node::Linear(terms, constant) => terms
                .iter()
                .fold(*constant, |sum, (factor, item)| sum.wrapping_add(factor.wrapping_mul(of(item)))),
            Node::Mul(a, b) => of(a).wrapping_mul(of(b)),
            Node::Div(a, b) => of(a).checked_div(of(b)).unwrap_or(0),
            Node::Mod(a, b) => of(a).checked_rem(of(b)).unwrap_or(0),
            Node::Abs(a) => of(a).wrapping_abs(),
            Node::Min(items) => items.iter().map(of).fold(i64::MAX, i64::min),
            Node::Max(items) => items.iter().map(of).fold(i64::MIN, i64::max),
            Node::Ite(condition, a, b) => of(if of(condition) != 0 { a } else { b }),
            Node::Element(index, cells) => of(&cells[of(index).clamp(0, cells.len() as i64 - 1) as usize]),
        }
    }
}

fn peak_usage(tasks: &[Task], value_of: impl Fn(ExprId) -> i64) -> i128 {
    let mut changes = Vec::new();
    for task in tasks {
        let [start, duration, usage] =
            [task.start, task.duration, task.usage].map(|e| i128::from(value_of(e)));
        changes.extend([(start, usage), (start + duration, -usage)]);
    }
    // At one time, the ends sort before the starts.
    changes.sort_unstable();
    let (mut load, mut peak) = (0, 0);
    for (_, change) in changes {
        load += change;
        peak = peak.max(load);
    }
    peak
}

fn is_circuit(successors: &[i64], base: i64) -> bool {
    let mut node = 0;
    for step in 1..=successors.len() {
        match successors[node].checked_sub(base).and_then(|next| usize::try_from(next).ok()) {
            Some(next) if next < successors.len() && (next == 0) == (step == successors.len()) => node = next,
            _ => return false,
        }
    }
    true
}

fn accepts(automaton: &Automaton, word: &[i64]) -> bool {
    let step = |state: usize, symbol: &i64| {
        automaton.transitions[state].iter().find(|(on, _)| on == symbol).map(|&(_, next)| next)
    };
    word.iter().try_fold(automaton.start, step).is_some_and(|state| automaton.accepting[state])
}
