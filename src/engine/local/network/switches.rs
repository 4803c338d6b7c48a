//! Finds the Booleans that only stand for a comparison, as MiniZinc writes them: `b -> x = 3`, with `b` wanted true
//! everywhere else. Such a switch is best on whenever it may be, so it is computed.

use rustc_hash::FxHashMap;

use crate::base::ids::IdVec;
use crate::model::{Domain, ExprId, Node};
use crate::presolve::Presolved;

pub(super) struct Switch {
    /// It has this value exactly where the condition holds.
    pub(super) value: bool,
    pub(super) condition: ExprId,
    /// The fact that says so in one direction.
    pub(super) fact: ExprId,
}

/// For each expression, how many of its readers may want it false, and how many true.
fn wishes(problem: &Presolved) -> IdVec<ExprId, [u32; 2]> {
    let exprs = &problem.exprs;
    let mut wishes = IdVec::<ExprId, [u32; 2]>::filled([0; 2], exprs.len());
    let mut add =
        |expr: ExprId, more: [bool; 2]| (0..2).for_each(|side| wishes[expr][side] += u32::from(more[side]));
    for (expr, set) in &problem.facts {
        let is_test = exprs.node(*expr).is_predicate();
        add(*expr, [!is_test || !set.contains(1), !is_test || !set.contains(0)]);
    }
    for &(factor, expr) in problem.caps.iter().flat_map(|cap| &cap.0).chain(&problem.objective) {
        add(expr, [factor > 0, factor < 0]);
    }
    for expr in exprs.ids().rev() {
        let own = wishes[expr];
        let passed = match exprs.node(expr) {
            Node::Not(_) => [own[1], own[0]],
            Node::And(_) | Node::Or(_) => own.map(|count| count.min(1)),
            _ => [u32::from(own != [0; 2]); 2],
        };
        exprs.node(expr).for_each_operand(|operand| {
            (0..2)
                .for_each(|side| wishes[operand][side] = wishes[operand][side].saturating_add(passed[side]));
        });
    }
    wishes
}

pub(super) fn find(problem: &Presolved) -> FxHashMap<ExprId, Switch> {
    let (exprs, wishes) = (&problem.exprs, wishes(problem));
    // Its operand, and the value of that which makes it false.
    let literal =
        |item: ExprId| if let Node::Not(inner) = exprs.node(item) { (*inner, true) } else { (item, false) };
    // With no Boolean in it, no switch can come to rest on itself.
    let is_number = |expr: ExprId| problem.place_of(expr).is_some() && !exprs.bounds(expr).is_boolean();
    let compares_numbers = |expr: ExprId| match exprs.node(expr) {
        Node::Eq(a, b) => is_number(*a) && is_number(*b),
        Node::In(operand, _) => match exprs.node(*operand) {
            Node::Linear(terms, _) => terms.iter().all(|term| is_number(term.1)),
            _ => is_number(*operand),
        },
        _ => false,
    };
    let as_switch = |(fact, set): &(ExprId, Domain)| {
        let Node::Or(items) = exprs.node(*fact) else { return None };
        let (&[a, b], false) = (&items[..], set.contains(0)) else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(own, condition)| {
            let (var, value) = literal(own);
            let is_free = problem.place_of(var).is_some() && wishes[var][usize::from(!value)] == 1;
            (is_free && compares_numbers(literal(condition).0))
                .then_some((var, Switch { value, condition, fact: *fact }))
        })
    };
    problem.facts.iter().filter_map(as_switch).collect()
}
