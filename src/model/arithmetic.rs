//! Constructors of integer expressions, and the interval arithmetic behind their bounds.

use super::{Bounds, ExprId, Exprs, Node, Overflow};

type Wide = (i128, i128);

fn widen(bounds: Bounds) -> Wide {
    (bounds.min.into(), bounds.max.into())
}

fn narrow((min, max): Wide) -> Result<Bounds, Overflow> {
    Ok(Bounds { min: min.try_into().or(Err(Overflow))?, max: max.try_into().or(Err(Overflow))? })
}

fn hull(values: impl IntoIterator<Item = i128>) -> Wide {
    values.into_iter().fold((i128::MAX, i128::MIN), |(min, max), value| (min.min(value), max.max(value)))
}

impl Node {
    /// The interval that holds this node's value when each operand lies in the interval that `of` gives.
    /// A variable or a predicate has no such rule, and gets the widest interval of its kind.
    pub(crate) fn interval(&self, of: impl Fn(ExprId) -> Bounds) -> Wide {
        let wide = |expr: &ExprId| widen(of(*expr));
        match self {
            Self::Const(value) => ((*value).into(), (*value).into()),
            Self::Var(_) => (i64::MIN.into(), i64::MAX.into()),
            Self::Linear(terms, constant) => {
                let (mut min, mut max) = (i128::from(*constant), i128::from(*constant));
                // A sum that leaves 128 bits on the way must not come back as a plausible number.
                let mut exact = true;
                for (factor, operand) in terms {
                    let (low, high) = wide(operand);
                    let (low, high) = hull([low, high].map(|end| end * i128::from(*factor)));
                    exact &= min.checked_add(low).is_some() && max.checked_add(high).is_some();
                    (min, max) = (min.saturating_add(low), max.saturating_add(high));
                }
                if exact { (min, max) } else { (i128::MIN, i128::MAX) }
            }
            Self::Mul(a, b) => {
                let ((a0, a1), (b0, b1)) = (wide(a), wide(b));
                let (min, max) = hull([a0 * b0, a0 * b1, a1 * b0, a1 * b1]);
                (if a == b { min.max(0) } else { min }, max)
            }
            Self::Div(a, b) => {
                let ((a0, a1), (b0, b1)) = (wide(a), wide(b));
                let divisors = [b0, b1, -1, 0, 1].into_iter().filter(|divisor| (b0..=b1).contains(divisor));
                hull(divisors.flat_map(|divisor| [a0, a1].map(|end| end.checked_div(divisor).unwrap_or(0))))
            }
            Self::Mod(a, b) => {
                let ((a0, a1), (b0, b1)) = (wide(a), wide(b));
                if a0 == a1 && b0 == b1 {
                    return hull([a0.checked_rem(b0).unwrap_or(0)]);
                }
                let most = (b0.abs().max(b1.abs()) - 1).max(0);
                (a0.clamp(-most, 0), a1.clamp(0, most))
            }
            Self::Abs(a) => {
                let (min, max) = wide(a);
                (min.max(-max).max(0), max.max(-min))
            }
            Self::Min(items) => {
                items.iter().map(wide).fold((i128::MAX, i128::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)))
            }
            Self::Max(items) => {
                items.iter().map(wide).fold((i128::MIN, i128::MIN), |a, b| (a.0.max(b.0), a.1.max(b.1)))
            }
            Self::Ite(condition, a, b) => match of(*condition).fixed() {
                Some(value) => wide(if value != 0 { a } else { b }),
                None => widen(of(*a).hull(of(*b))),
            },
            Self::Element(index, cells) => {
                hull(reachable(of(*index), cells).iter().map(wide).flat_map(|(min, max)| [min, max]))
            }
            _ => (0, 1),
        }
    }
}

fn reachable(index: Bounds, cells: &[ExprId]) -> &[ExprId] {
    let clamp = |at: i64| at.clamp(0, cells.len() as i64 - 1) as usize;
    &cells[clamp(index.min)..=clamp(index.max)]
}

impl Exprs {
    fn operation(&mut self, node: Node) -> Result<ExprId, Overflow> {
        let bounds = narrow(node.interval(|operand| self.bounds(operand)))?;
        Ok(self.intern(node, bounds))
    }

    /// A node whose value is that of one of its operands, so that it cannot overflow.
    fn selection(&mut self, node: Node) -> ExprId {
        let (min, max) = node.interval(|operand| self.bounds(operand));
        self.intern(node, Bounds { min: min as i64, max: max as i64 })
    }

    /// The constant plus each operand times its coefficient. Nested sums stay nested.
    pub(crate) fn linear(
        &mut self,
        terms: impl IntoIterator<Item = (i64, ExprId)>,
        constant: i64,
    ) -> Result<ExprId, Overflow> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|&(_, operand)| operand);
        let (mut merged, mut constant) = (Vec::<(i64, ExprId)>::with_capacity(terms.len()), constant);
        for (factor, operand) in terms {
            // A term that cannot be folded in 64 bits stays, and the bounds judge the whole sum.
            let folded =
                self.fixed(operand).and_then(|value| constant.checked_add(value.checked_mul(factor)?));
            match (folded, merged.last_mut()) {
                (Some(total), _) => constant = total,
                (_, Some(last)) if last.1 == operand && last.0.checked_add(factor).is_some() => {
                    last.0 += factor
                }
                _ => merged.push((factor, operand)),
            }
        }
        merged.retain(|&(factor, _)| factor != 0);
        match (&merged[..], constant) {
            (&[(1, only)], 0) => Ok(only),
            _ => self.operation(Node::Linear(merged.into(), constant)),
        }
    }

    pub(crate) fn sum(&mut self, items: impl IntoIterator<Item = ExprId>) -> Result<ExprId, Overflow> {
        self.linear(items.into_iter().map(|item| (1, item)), 0)
    }

    pub(crate) fn sub(&mut self, a: ExprId, b: ExprId) -> Result<ExprId, Overflow> {
        self.linear([(1, a), (-1, b)], 0)
    }

    pub(crate) fn mul(&mut self, a: ExprId, b: ExprId) -> Result<ExprId, Overflow> {
        match (self.fixed(a), self.fixed(b)) {
            (Some(factor), _) => self.linear([(factor, b)], 0),
            (_, Some(factor)) => self.linear([(factor, a)], 0),
            _ if self.bounds(a).is_boolean() => Ok(self.ite(a, b, ExprId::FALSE)),
            _ if self.bounds(b).is_boolean() => Ok(self.ite(b, a, ExprId::FALSE)),
            _ => self.operation(Node::Mul(a.min(b), a.max(b))),
        }
    }

    pub(crate) fn div(&mut self, a: ExprId, b: ExprId) -> Result<ExprId, Overflow> {
        if self.fixed(b) == Some(1) { Ok(a) } else { self.operation(Node::Div(a, b)) }
    }

    pub(crate) fn rem(&mut self, a: ExprId, b: ExprId) -> Result<ExprId, Overflow> {
        self.operation(Node::Mod(a, b))
    }

    pub(crate) fn abs(&mut self, a: ExprId) -> Result<ExprId, Overflow> {
        match self.bounds(a) {
            bounds if bounds.min >= 0 => Ok(a),
            bounds if bounds.max <= 0 => self.linear([(-1, a)], 0),
            _ => self.operation(Node::Abs(a)),
        }
    }

    /// There must be at least one item.
    pub(crate) fn min(&mut self, items: impl IntoIterator<Item = ExprId>) -> ExprId {
        let items = self.contenders(items, |bounds| (-i128::from(bounds.max), -i128::from(bounds.min)));
        match items[..] {
            [only] => only,
            _ if self.are_boolean(&items) => self.and(items),
            _ => self.selection(Node::Min(items.into())),
        }
    }

    /// There must be at least one item.
    pub(crate) fn max(&mut self, items: impl IntoIterator<Item = ExprId>) -> ExprId {
        let items = self.contenders(items, widen);
        match items[..] {
            [only] => only,
            _ if self.are_boolean(&items) => self.or(items),
            _ => self.selection(Node::Max(items.into())),
        }
    }

    fn are_boolean(&self, items: &[ExprId]) -> bool {
        items.iter().all(|&item| self.bounds(item).is_boolean())
    }

    /// The item with the best worst `rank`, and those that can beat it.
    fn contenders(&self, items: impl IntoIterator<Item = ExprId>, rank: fn(Bounds) -> Wide) -> Vec<ExprId> {
        let mut items: Vec<_> = items.into_iter().collect();
        items.sort_unstable();
        items.dedup();
        let of = |item: ExprId| rank(self.bounds(item));
        if let Some(leader) = items.iter().copied().max_by_key(|&item| of(item)) {
            items.retain(|&item| item == leader || of(item).1 > of(leader).0);
        }
        items
    }

    pub(crate) fn ite(&mut self, condition: ExprId, a: ExprId, b: ExprId) -> ExprId {
        if let Some(value) = self.fixed(condition) {
            return if value != 0 { a } else { b };
        }
        if let Node::Not(inner) = *self.node(condition) {
            return self.ite(inner, b, a);
        }
        match (self.fixed(a), self.fixed(b)) {
            _ if a == b => a,
            (Some(then), Some(otherwise)) if !self.are_boolean(&[a, b]) => then
                .checked_sub(otherwise)
                .and_then(|step| self.linear([(step, condition)], otherwise).ok())
                .unwrap_or_else(|| self.selection(Node::Ite(condition, a, b))),
            _ if !self.are_boolean(&[a, b]) => self.selection(Node::Ite(condition, a, b)),
            (Some(1), _) => self.or([condition, b]),
            (_, Some(0)) => self.and([condition, a]),
            (_, Some(_)) => self.implies(condition, a),
            (Some(_), _) => {
                let otherwise = self.not(condition);
                self.and([otherwise, b])
            }
            (None, None) => self.selection(Node::Ite(condition, a, b)),
        }
    }

    /// `cells[index]`, counted from 0. There must be at least one cell.
    pub(crate) fn element(&mut self, index: ExprId, cells: Vec<ExprId>) -> ExprId {
        let within_reach = reachable(self.bounds(index), &cells);
        if within_reach.iter().all(|&cell| cell == within_reach[0]) {
            return within_reach[0];
        }
        self.selection(Node::Element(index, cells.into()))
    }

    /// What a soft constraint is charged.
    pub(crate) fn charge(&mut self, formula: ExprId, weight: ExprId) -> ExprId {
        let degree = self.max([ExprId::FALSE, weight]);
        self.ite(formula, ExprId::FALSE, degree)
    }
}
