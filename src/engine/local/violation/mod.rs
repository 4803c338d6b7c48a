//! How far a global constraint is from holding, and the arithmetic that has no gate of its own.
//!
//! A degree is 0 exactly where the constraint holds. None of this code is the evaluator's, which checks its results.

mod all_different;
mod circuit;
mod cumulative;
mod regular;
mod table;

use crate::model::{ExprId, Node};

type Values<'a> = &'a dyn Fn(ExprId) -> i64;

pub(super) fn is_global(node: &Node) -> bool {
    matches!(
        node,
        Node::AllDifferent(_)
            | Node::Table(..)
            | Node::Cumulative(..)
            | Node::Circuit(..)
            | Node::Regular(..)
    )
}

/// A global constraint's degree, and any other node's value. Arithmetic wraps, which is exact in a solution.
pub(super) fn measure(node: &Node, of: Values) -> i64 {
    let count = |items: &[ExprId]| items.iter().filter(|&&item| of(item) != 0).count();
    match *node {
        Node::AllDifferent(ref items) => all_different::clashes(items, of),
        Node::Table(ref cells, ref rows) => table::distance(cells, rows, of),
        Node::Cumulative(ref tasks, capacity) => cumulative::overload(tasks, of(capacity), of),
        Node::Circuit(ref successors, base) => circuit::defects(successors, base, of),
        Node::Regular(ref word, ref automaton) => regular::distance(word, automaton, of),
        Node::Const(value) => value,
        Node::Var(_) => 0,
        Node::Not(a) => (of(a) == 0).into(),
        Node::And(ref items) => (count(items) == items.len()).into(),
        Node::Or(ref items) => (count(items) > 0).into(),
        Node::Le(a, b) => of(a).cmp(&of(b)).is_le().into(),
        Node::Eq(a, b) => of(a).cmp(&of(b)).is_eq().into(),
        Node::In(a, ref set) => set.contains(of(a)).into(),
        Node::Linear(ref terms, constant) => terms
            .iter()
            .map(|&(factor, item)| of(item).wrapping_mul(factor))
            .fold(constant, i64::wrapping_add),
        Node::Mul(a, b) => (i128::from(of(a)) * i128::from(of(b))) as i64,
        Node::Div(_, b) | Node::Mod(_, b) if of(b) == 0 => 0,
        Node::Div(a, b) => of(a).wrapping_div(of(b)),
        Node::Mod(a, b) => of(a).wrapping_rem(of(b)),
        Node::Abs(a) => of(a).unsigned_abs() as i64,
        Node::Min(ref items) => items.iter().map(|&item| of(item)).min().unwrap_or(0),
        Node::Max(ref items) => items.iter().map(|&item| of(item)).max().unwrap_or(0),
        Node::Ite(condition, a, b) => of([b, a][usize::from(of(condition) != 0)]),
        Node::Element(index, ref cells) => of(cells[(of(index).max(0) as usize).min(cells.len() - 1)]),
    }
}

/// About the nanoseconds that [`measure`] takes.
pub(super) fn work(node: &Node) -> usize {
    match node {
        Node::Table(_, rows) => rows.len(),
        Node::Cumulative(tasks, _) => 80 * tasks.len(),
        Node::AllDifferent(items) => 15 * items.len(),
        Node::Circuit(items, _) => 10 * items.len(),
        Node::Regular(word, automaton) => {
            3 * word.len() * automaton.transitions.iter().map(Vec::len).sum::<usize>()
        }
        _ => 15,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Automaton, Domain, Exprs, Task};

    /// The degree of a constraint on variables with these values.
    fn degree<const N: usize>(values: [i64; N], node: impl Fn([ExprId; N]) -> Node) -> i64 {
        let mut exprs = Exprs::default();
        let items = values.map(|_| exprs.variable(Domain::range(-9, 9)));
        measure(&node(items), &|expr| items.iter().position(|&item| item == expr).map_or(1, |at| values[at]))
    }

    #[test]
    fn each_degree_counts_what_must_change() {
        assert_eq!(degree([1, 2, 1, 1], |items| Node::AllDifferent(items.into())), 2);
        assert_eq!(degree([1, 2, 3], |items| Node::Table(items.into(), [3, 1, 2, 1, 5, 3].into())), 1);
        let circuit = |items: [ExprId; 4]| Node::Circuit(items.into(), 0);
        assert_eq!([[1, 2, 3, 0], [1, 0, 3, 2], [1, 2, 3, 1]].map(|next| degree(next, circuit)), [0, 1, 1]);
        // Two tasks that use 1 of 1 overlap from 3 to 5.
        let tasks = |[a, b, duration]: [ExprId; 3]| {
            Node::Cumulative(
                [a, b].map(|start| Task { start, duration, usage: ExprId::TRUE }).into(),
                ExprId::TRUE,
            )
        };
        assert_eq!([[0, 3, 5], [0, 5, 5]].map(|values| degree(values, tasks)), [2, 0]);
        // No two 1s in a row.
        let automaton = Automaton {
            start: 0,
            accepting: vec![true; 2],
            transitions: vec![vec![(0, 0), (1, 1)], vec![(0, 0)]],
        };
        assert_eq!(
            degree([1, 1, 1, 1, 0], |word| Node::Regular(word.into(), Box::new(automaton.clone()))),
            2
        );
    }
}
