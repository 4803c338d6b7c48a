//! Propagates bounds up and down the expressions until nothing changes, to shrink the variables' domains.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::model::{Bounds, Domain, ExprId, Exprs, Model, Node, VarId};
use crate::presolve::interval::{clip, interval, point, quotients};

/// `x < y < x` over wide domains would creep for ever, so the work is capped at this many passes' worth.
const PASSES: usize = 40;
/// A hole is punched only into a domain with fewer runs than this, since each one copies the domain.
const MOST_RUNS: usize = 64;

struct Contradiction;

struct Narrowing<'a> {
    exprs: &'a Exprs,
    bounds: IdVec<ExprId, Bounds>,
    domains: IdVec<VarId, Domain>,
    parents: IdVec<ExprId, SmallVec<[ExprId; 4]>>,
    queue: VecDeque<ExprId>,
    queued: IdVec<ExprId, bool>,
    work: usize,
}

/// The narrowed domains, or `None` if the hard constraints cannot hold.
pub(super) fn narrow(model: &Model, stop: &Stop) -> Result<Option<IdVec<VarId, Domain>>, Failure> {
    let exprs = &model.exprs;
    let mut state = Narrowing {
        exprs,
        bounds: exprs.ids().map(|expr| exprs.bounds(expr)).collect(),
        domains: exprs.variables().map(|var| exprs.domain(var).clone()).collect(),
        parents: IdVec::filled(SmallVec::new(), exprs.len()),
        queue: VecDeque::new(),
        queued: IdVec::filled(false, exprs.len()),
        work: 0,
    };
    let mut size = 0;
    for expr in exprs.ids() {
        exprs.node(expr).for_each_operand(|operand| {
            size += 1;
            if exprs.fixed(operand).is_none() {
                state.parents[operand].push(expr);
            }
        });
    }
    let mut hard = model.constraints.iter().filter(|constraint| constraint.weight.is_none());
    if hard.any(|constraint| state.tighten(constraint.formula, 1, 1).is_err()) {
        return Ok(None);
    }
    while let Some(expr) = state.queue.pop_front().filter(|_| state.work < PASSES * size + 100_000) {
        stop.check()?;
        state.queued[expr] = false;
        if state.revise(expr).is_err() {
            return Ok(None);
        }
    }
    Ok(Some(state.domains))
}

impl Narrowing<'_> {
    fn wide(&self, expr: ExprId) -> (i128, i128) {
        (self.bounds[expr].min.into(), self.bounds[expr].max.into())
    }

    fn changed(&mut self, expr: ExprId, bounds: Bounds) {
        self.bounds[expr] = bounds;
        self.work += self.parents[expr].len();
        for &next in self.parents[expr].iter().chain([&expr]) {
            if !std::mem::replace(&mut self.queued[next], true) {
                self.queue.push_back(next);
            }
        }
    }

    fn tighten(&mut self, expr: ExprId, min: i128, max: i128) -> Result<(), Contradiction> {
        let (low, high) = self.wide(expr);
        if min <= low && high <= max {
            return Ok(());
        }
        let (min, max) = clip(min, max);
        self.confine(expr, &Domain::range(min, max))
    }

    fn confine(&mut self, expr: ExprId, set: &Domain) -> Result<(), Contradiction> {
        let Some(var) = self.exprs.as_var(expr) else {
            let bounds = set.within(self.bounds[expr]).bounds().ok_or(Contradiction)?;
            if bounds != self.bounds[expr] {
                self.changed(expr, bounds);
            }
            return Ok(());
        };
        let narrowed = self.domains[var].intersection(set);
        let bounds = narrowed.bounds().ok_or(Contradiction)?;
        self.work += narrowed.runs().len();
        if narrowed != self.domains[var] && (bounds != self.bounds[expr] || narrowed.runs().len() < MOST_RUNS)
        {
            self.domains[var] = narrowed;
            self.changed(expr, bounds);
        }
        Ok(())
    }

    fn values(&self, expr: ExprId) -> Domain {
        self.exprs.as_var(expr).map_or_else(|| self.bounds[expr].into(), |var| self.domains[var].clone())
    }

    fn exclude(&mut self, expr: ExprId, value: i64) -> Result<(), Contradiction> {
        let Bounds { min, max } = self.bounds[expr];
        if (min..=max).contains(&value) {
            self.confine(expr, &Domain::from(point(value)).complement())
        } else {
            Ok(())
        }
    }

    /// Makes `a + gap <= b`.
    fn order(&mut self, a: ExprId, gap: i128, b: ExprId) -> Result<(), Contradiction> {
        self.tighten(a, i128::MIN, self.wide(b).1 - gap)?;
        self.tighten(b, self.wide(a).0 + gap, i128::MAX)
    }

    fn equate(&mut self, a: ExprId, b: ExprId) -> Result<(), Contradiction> {
        self.confine(a, &self.values(b))?;
        self.confine(b, &self.values(a))
    }

    fn revise(&mut self, expr: ExprId) -> Result<(), Contradiction> {
        let node = self.exprs.node(expr);
        self.work += 1;
        node.for_each_operand(|_| self.work += 1);
        let natural = interval(node, |operand| self.bounds[operand]);
        self.tighten(expr, natural.0, natural.1)?;
        if let Node::In(operand, set) = node
            && let Some(var) = self.exprs.as_var(*operand)
            && self.domains[var].intersection(set).is_empty()
        {
            self.tighten(expr, 0, 0)?;
        }
        if self.wide(expr) == natural && !matches!(node, Node::In(..)) {
            return Ok(());
        }
        match self.bounds[expr].fixed() {
            Some(value) if node.is_predicate() => self.decide(node, value != 0),
            _ => self.push_down(expr, natural),
        }
    }

    fn decide(&mut self, node: &Node, value: bool) -> Result<(), Contradiction> {
        let number = i128::from(value);
        match (node, value) {
            (Node::Not(a), _) => self.tighten(*a, 1 - number, 1 - number),
            (Node::And(items), true) | (Node::Or(items), false) => {
                items.iter().try_for_each(|&item| self.tighten(item, number, number))
            }
            (Node::And(items) | Node::Or(items), _) => self.last_candidate(items, number, number),
            (Node::Le(a, b), true) => self.order(*a, 0, *b),
            (Node::Le(a, b), false) => self.order(*b, 1, *a),
            (Node::Eq(a, b), true) => self.equate(*a, *b),
            (Node::Eq(a, b), false) => self.keep_apart(&[*a, *b]),
            (Node::In(a, set), true) => self.confine(*a, set),
            (Node::In(a, set), false) => self.confine(*a, &set.complement()),
            (Node::AllDifferent(items), true) => self.keep_apart(items),
            (Node::Table(cells, rows), true) => {
                self.work += rows.len();
                cells.iter().enumerate().try_for_each(|(column, &cell)| {
                    self.confine(
                        cell,
                        &Domain::from_values(rows.iter().copied().skip(column).step_by(cells.len())),
                    )
                })
            }
            _ => Ok(()),
        }
    }

    fn keep_apart(&mut self, items: &[ExprId]) -> Result<(), Contradiction> {
        let (fixed, open): (Vec<ExprId>, Vec<ExprId>) =
            items.iter().partition(|&&i| self.bounds[i].fixed().is_some());
        let taken: Vec<i64> = fixed.iter().map(|&item| self.bounds[item].min).collect();
        match taken[..] {
            [] => Ok(()),
            [value] => open.iter().try_for_each(|&item| self.exclude(item, value)),
            _ => {
                let free = Domain::from_values(taken).complement();
                open.iter().try_for_each(|&item| self.confine(item, &free))
            }
        }
    }

    /// Some item lies in the range. If only one can, it does.
    fn last_candidate(&mut self, items: &[ExprId], min: i128, max: i128) -> Result<(), Contradiction> {
        let mut candidates =
            items.iter().filter(|&&item| self.wide(item).0 <= max && self.wide(item).1 >= min);
        match (candidates.next(), candidates.next()) {
            (Some(&only), None) => self.tighten(only, min, max),
            _ => Ok(()),
        }
    }

    fn push_down(&mut self, expr: ExprId, natural: (i128, i128)) -> Result<(), Contradiction> {
        let (min, max) = self.wide(expr);
        match self.exprs.node(expr) {
            Node::Linear(terms, _) if natural != (i128::MIN, i128::MAX) => {
                let ranges: Vec<_> = terms.iter().map(|&(_, operand)| self.wide(operand)).collect();
                for (&(factor, operand), (low, high)) in terms.iter().zip(ranges) {
                    let factor = i128::from(factor);
                    let (low, high) = if factor > 0 {
                        (factor * low, factor * high)
                    } else {
                        (factor * high, factor * low)
                    };
                    let (low, high) = quotients(high - (natural.1 - min), low + (max - natural.0), factor);
                    self.tighten(operand, low, high)?;
                }
                Ok(())
            }
            Node::Max(items) => {
                items.iter().try_for_each(|&item| self.tighten(item, i128::MIN, max))?;
                self.last_candidate(items, min, max)
            }
            Node::Min(items) => {
                items.iter().try_for_each(|&item| self.tighten(item, min, i128::MAX))?;
                self.last_candidate(items, min, max)
            }
            Node::Abs(a) => self.tighten(*a, -max, max),
            Node::Mul(a, b) => [(*a, *b), (*b, *a)].into_iter().try_for_each(|(a, b)| match self.wide(b) {
                (least, _) if least > 0 => self.tighten(a, min.min(0) / least, max.max(0) / least),
                _ => Ok(()),
            }),
            Node::Ite(condition, a, b) => match self.bounds[*condition].fixed() {
                Some(value) => self.tighten(if value != 0 { *a } else { *b }, min, max),
                None => Ok(()),
            },
            Node::Element(index, cells) => {
                let last = cells.len() - 1;
                let fitting = cells
                    .iter()
                    .enumerate()
                    .filter(|&(_, &cell)| self.wide(cell).0 <= max && self.wide(cell).1 >= min);
                let reach = |at: usize| {
                    (
                        if at == 0 { i64::MIN } else { at as i64 },
                        if at == last { i64::MAX } else { at as i64 },
                    )
                };
                self.confine(*index, &Domain::from_ranges(fitting.map(|(at, _)| reach(at))))?;
                match self.bounds[*index].fixed() {
                    Some(at) => self.tighten(cells[at.clamp(0, last as i64) as usize], min, max),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }
}
