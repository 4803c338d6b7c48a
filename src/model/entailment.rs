//! A quick test of whether one formula implies another, by the bounds that it puts on one expression.

use super::{Bounds, ExprId, Exprs, Node};

/// How many nodes of a premise are looked at. A guard has a few comparisons, and each test must stay cheap.
const MOST_NODES: usize = 24;

/// `sign * core + offset`
#[derive(Clone, Copy)]
struct Shifted {
    sign: i128,
    core: ExprId,
    offset: i128,
}

/// What a premise says of `core`.
struct Range {
    core: ExprId,
    min: i128,
    max: i128,
    nodes_left: usize,
}

impl Exprs {
    /// True only if `claim` holds wherever `premise` has `value`. It knows claims that a number is in a set.
    pub(crate) fn entails(&self, premise: ExprId, value: bool, claim: ExprId) -> bool {
        let Node::In(operand, set) = self.node(claim) else { return false };
        let Shifted { sign, core, offset } = self.shifted(*operand);
        let Bounds { min, max } = self.bounds(core);
        let mut range = Range { core, min: min.into(), max: max.into(), nodes_left: MOST_NODES };
        self.assume(premise, value, &mut range);
        let [a, b] = [range.min, range.max].map(|end| i64::try_from(sign * end + offset));
        range.min > range.max
            || matches!((a, b), (Ok(a), Ok(b)) if set.covers(Bounds { min: a.min(b), max: a.max(b) }))
    }

    fn shifted(&self, expr: ExprId) -> Shifted {
        match self.node(expr) {
            Node::Linear(terms, offset) if let [(sign @ (1 | -1), core)] = terms[..] => {
                Shifted { sign: sign.into(), core, offset: (*offset).into() }
            }
            _ => Shifted { sign: 1, core: expr, offset: 0 },
        }
    }

    fn assume(&self, formula: ExprId, value: bool, range: &mut Range) {
        let Some(left) = range.nodes_left.checked_sub(1) else { return };
        range.nodes_left = left;
        match (self.node(formula), value) {
            (Node::Not(inner), _) => self.assume(*inner, !value, range),
            (Node::And(items), true) | (Node::Or(items), false) => {
                items.iter().take(left).for_each(|&item| self.assume(item, value, range));
            }
            (&Node::Le(a, b), _) => {
                let (low, high, gap) = if value { (a, b, 0) } else { (b, a, 1) };
                self.assume_at_most(1, low, i128::from(self.bounds(high).max) - gap, range);
                self.assume_at_most(-1, high, -i128::from(self.bounds(low).min) - gap, range);
            }
            (Node::In(operand, set), true) if let Some(Bounds { min, max }) = set.bounds() => {
                self.assume_at_most(1, *operand, max.into(), range);
                self.assume_at_most(-1, *operand, -i128::from(min), range);
            }
            _ => {}
        }
    }

    /// `side * expr <= bound`
    fn assume_at_most(&self, side: i128, expr: ExprId, bound: i128, range: &mut Range) {
        let Shifted { sign, core, offset } = self.shifted(expr);
        match side * sign {
            _ if core != range.core => {}
            1 => range.max = range.max.min(bound - side * offset),
            _ => range.min = range.min.max(side * offset - bound),
        }
    }
}
