//! Reads the objective and the facts as rows. What is not linear enough is left out, which only relaxes the model.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{ColumnId, Kind, Program, Sum};
use super::sums::{Sums, is_flipped};
use crate::base::stop::Stop;
use crate::model::{Bounds, Domain, ExprId, Exprs, Node, Task};
use crate::presolve::{Normal, Presolved};
use crate::sat::Cost;

/// `factor * expr + offset`.
type View = (Cost, ExprId, Cost);

/// Items that each take an amount of the value that they choose, and how much each value has.
type Resource = (Vec<(i64, ExprId)>, ExprId);

struct Reader<'a> {
    exprs: &'a Exprs,
    sums: Sums<'a>,
}

/// A comparison of two plain operands is a link, and one of a sum or a resource is a limit.
fn kind_of(exprs: &Exprs, expr: ExprId) -> Kind {
    let is_sum = |term: &(i64, ExprId)| matches!(exprs.node(term.1), Node::Linear(..));
    match exprs.node(expr) {
        Node::Linear(terms, _) if terms.len() > 2 || terms.len() == 2 && terms.iter().any(is_sum) => {
            Kind::Limit
        }
        Node::AllDifferent(_) | Node::Cumulative(..) => Kind::Limit,
        _ => Kind::Link,
    }
}

/// `None` if the model has nothing to count, or an objective that is too large to read.
pub(super) fn read(problem: &Presolved, stop: &Stop) -> Option<Program> {
    let exprs = &problem.exprs;
    exprs.ids().find(|&expr| kind_of(exprs, expr) == Kind::Limit)?;
    let mut reader = Reader { exprs, sums: Sums::new(problem, stop) };
    reader.resources(&problem.facts);
    let objective = reader.sums.sum(problem.objective.iter().copied(), 0)?;
    reader.sums.program.offset = objective.constant;
    for (factor, column) in objective.terms {
        let cost = &mut reader.sums.program.columns[column].cost;
        *cost = cost.checked_add(factor)?;
    }
    for (expr, set) in &problem.facts {
        reader.fact(*expr, set);
    }
    reader.resolvents(&problem.facts);
    for (parts, most) in &problem.caps {
        reader.require(parts.iter().copied(), most.saturating_neg(), Kind::Limit);
    }
    while let Some((expr, column)) = reader.sums.undefined.pop() {
        reader.define(expr, column);
    }
    (!stop.is_stopped()).then_some(reader.sums.program)
}

impl Reader<'_> {
    /// The parts and the constant add up to at most 0.
    fn require(
        &mut self,
        parts: impl IntoIterator<Item = (Cost, ExprId)>,
        constant: Cost,
        kind: Kind,
    ) -> Option<()> {
        let sum = self.sums.sum(parts, constant)?;
        self.sums.program.require(sum, kind).map(drop)
    }

    fn is_negation(&self, expr: ExprId) -> bool {
        matches!(self.exprs.node(expr), Node::Not(_))
    }

    fn fact(&mut self, expr: ExprId, set: &Domain) -> Option<()> {
        let allowed = set.bounds()?;
        match (self.exprs.node(expr), allowed.fixed()) {
            (node @ Node::Linear(terms, constant), value) => {
                let kind = if value == Some(1) { Kind::Choice } else { kind_of(self.exprs, expr) };
                let (least, most) = node.interval(|operand| self.exprs.bounds(operand));
                // The expression itself may be promised to be a constant, so its operands are read.
                let (min, max) = (Cost::from(allowed.min), Cost::from(allowed.max));
                for (sign, end, binds) in [(1, max, max < most), (-1, min, min > least)] {
                    if binds {
                        let parts =
                            terms.iter().map(|&(factor, operand)| (sign * Cost::from(factor), operand));
                        self.require(parts, sign * (Cost::from(*constant) - end), kind);
                    }
                }
                Some(())
            }
            (&Node::Eq(a, b), Some(1)) => {
                self.require([(1, a), (-1, b)], 0, kind_of(self.exprs, a));
                self.require([(-1, a), (1, b)], 0, kind_of(self.exprs, b))
            }
            (Node::Element(index, cells), Some(1)) => {
                for (atom, cell) in self.sums.cells(*index, cells)? {
                    let mut sum =
                        self.sums.sum([(-1, cell)], 0).filter(|_| self.exprs.bounds(cell).is_boolean())?;
                    sum.terms.push((1, atom));
                    self.sums.program.require(sum, Kind::Link);
                }
                Some(())
            }
            // Only a clause that is a demand or an implication is of use.
            (Node::Or(items), Some(1))
                if items.iter().filter(|&&item| self.is_negation(item)).count() <= 1 =>
            {
                self.require(items.iter().map(|&item| (-1, item)), 1, Kind::Link)
            }
            (Node::And(items), Some(0))
                if items.iter().filter(|&&item| !self.is_negation(item)).count() <= 1 =>
            {
                self.require(items.iter().map(|&item| (1, item)), 1 - items.len() as Cost, Kind::Link)
            }
            _ => None,
        }
    }

    /// Half reification writes `a Or b` as `h Or b` and `h Implies a`, which hides an implication between the two.
    fn resolvents(&mut self, facts: &[(ExprId, Domain)]) {
        let exprs = self.exprs;
        let pairs = facts.iter().filter_map(|(expr, set)| match exprs.node(*expr) {
            Node::Or(items) if items.len() == 2 && !set.contains(0) => Some((items[0], items[1])),
            _ => None,
        });
        let pairs = pairs.flat_map(|(a, b)| [(a, b), (b, a)]);
        let consequence = |(escape, other)| match *exprs.node(escape) {
            Node::Not(flag) if exprs.as_var(flag).is_some() => Some((flag, other)),
            _ => None,
        };
        let consequences: FxHashMap<ExprId, ExprId> = pairs.clone().filter_map(consequence).collect();
        for (flag, other) in pairs {
            if let Some(&first) = consequences.get(&flag).filter(|_| !self.is_negation(other)) {
                self.require([(-1, first), (-1, other)], 1, Kind::Link);
            }
        }
    }

    /// Overlapping cliques can hold each variable hundreds of times, so only the largest disjoint ones are read.
    fn resources(&mut self, facts: &[(ExprId, Domain)]) {
        let exprs = self.exprs;
        let brief = |task: &Task| {
            (exprs.fixed(task.duration) == Some(1)).then(|| (exprs.bounds(task.usage).min, task.start))
        };
        let resource = |(expr, set): &(ExprId, Domain)| match exprs.node(*expr) {
            _ if set.contains(0) => None,
            Node::AllDifferent(items) => Some((items.iter().map(|&item| (1, item)).collect(), ExprId::TRUE)),
            Node::Cumulative(tasks, capacity) => Some((tasks.iter().filter_map(brief).collect(), *capacity)),
            _ => None,
        };
        let mut resources: Vec<Resource> = facts.iter().filter_map(resource).collect();
        resources.sort_by_key(|resource| Reverse(resource.0.len()));
        let mut taken = FxHashSet::default();
        for (items, capacity) in resources {
            let open =
                items.iter().filter(|item| exprs.fixed(item.1).is_none()).map(|item| (item.1, capacity));
            if !open.clone().any(|item| taken.contains(&item)) {
                taken.extend(open);
                self.resource((items, capacity));
            }
        }
    }

    fn resource(&mut self, (items, capacity): Resource) -> Option<()> {
        let mut takers = BTreeMap::<Cost, Sum>::new();
        for (amount, item) in items {
            let (amount, (stride, chooser, offset)) = (Cost::from(amount), self.exprs.view(item));
            if let Some(value) = self.exprs.fixed(item) {
                takers.entry(value.into()).or_default().constant += amount;
                continue;
            }
            let atoms = self.sums.atoms(chooser).unwrap_or_default();
            for &(value, atom) in atoms {
                let value = Cost::from(stride) * Cost::from(value) + Cost::from(offset);
                takers.entry(value).or_default().terms.push((amount, atom));
            }
            let steps = atoms.len();
            self.sums.spend(steps)?;
        }
        for used in takers.into_values() {
            let mut excess = self.sums.sum([(-1, capacity)], used.constant)?;
            excess.terms.extend(used.terms);
            self.sums.program.require(excess, Kind::Limit);
        }
        Some(())
    }

    fn define(&mut self, expr: ExprId, column: ColumnId) -> Option<()> {
        let exprs = self.exprs;
        let is_flipped = is_flipped(exprs, expr);
        match exprs.node(expr) {
            Node::Or(items) if !items.iter().any(|&item| self.is_negation(item)) => {
                self.any(items, false, column)
            }
            Node::And(items) if is_flipped => self.any(items, true, column),
            Node::In(operand, set) => {
                let [inside, outside] =
                    [set.clone(), set.complement()].map(|set| set.within(exprs.bounds(*operand)));
                let (off, on) = if is_flipped { (inside, outside) } else { (outside, inside) };
                self.switch(*operand, off.bounds()?, on.bounds()?, column)
            }
            Node::Max(_) | Node::Abs(_) => self.above(expr, expr, |_| true),
            // A charge is at least its degree, if that is no more than the charge where the constraint holds.
            &Node::Ite(condition, a, b) => {
                let Node::In(tested, set) = exprs.node(condition) else { return None };
                let (flat, degree, set) = match exprs.fixed(a) {
                    Some(flat) => (flat, b, set.clone()),
                    None => (exprs.fixed(b)?, a, set.complement()),
                };
                let excused = set.within(exprs.bounds(*tested)).bounds()?;
                self.above(expr, degree, |(factor, core, offset)| {
                    let is_below = |end: i64| {
                        let value =
                            factor.checked_mul(end.into()).and_then(|value| value.checked_add(offset));
                        value.is_some_and(|value| value <= flat.into())
                    };
                    core == *tested && is_below(excused.min) && is_below(excused.max)
                })
            }
            _ => None,
        }
    }

    /// The column says whether any of the items holds, or else fails. Only the side that its cost presses on is kept.
    fn any(&mut self, items: &[ExprId], fails: bool, column: ColumnId) -> Option<()> {
        let count = items.len() as Cost;
        let (sign, weight) = if self.sums.program.columns[column].cost < 0 { (-1, 1) } else { (1, -count) };
        let (factor, constant) = if fails { (-sign, sign * count) } else { (sign, 0) };
        let mut sum = self.sums.sum(items.iter().map(|&item| (factor, item)), constant)?;
        sum.terms.push((weight, column));
        self.sums.program.require(sum, Kind::Link).map(drop)
    }

    /// The operand lies within `off` where the column is 0, and within `on` where it is 1.
    fn switch(&mut self, operand: ExprId, off: Bounds, on: Bounds, column: ColumnId) -> Option<()> {
        for (sign, off, on) in [(1, off.max, on.max), (-1, off.min, on.min)] {
            if off != on {
                let is_implication = sign == 1 && off == self.exprs.bounds(operand).min;
                let mut sum = self.sums.sum([(sign, operand)], -sign * Cost::from(off))?;
                sum.terms.push((sign * (Cost::from(off) - Cost::from(on)), column));
                self.sums
                    .program
                    .require(sum, if is_implication { Kind::Link } else { kind_of(self.exprs, operand) });
            }
        }
        Some(())
    }

    /// `expr` is at least each of the pieces whose maximum is `convex`, as far as they apply.
    fn above(&mut self, expr: ExprId, convex: ExprId, applies: impl Fn(View) -> bool) -> Option<()> {
        let (mut pieces, mut pending) = (Vec::new(), vec![(1 as Cost, convex, 0 as Cost)]);
        while let Some((factor, part, offset)) = pending.pop() {
            self.sums.spend(1)?;
            let (stride, core, shift) = self.exprs.view(part);
            let offset = offset.checked_add(factor.checked_mul(shift.into())?)?;
            let factor = factor.checked_mul(stride.into())?;
            match self.exprs.node(core) {
                Node::Const(_) => {}
                Node::Max(items) if factor > 0 => {
                    pending.extend(items.iter().map(|&item| (factor, item, offset)))
                }
                &Node::Abs(inner) if factor > 0 => {
                    pending.extend([(factor, inner, offset), (-factor, inner, offset)])
                }
                _ => pieces.extend(Some((factor, core, offset)).filter(|&piece| applies(piece))),
            }
        }
        let is_charge = pieces.iter().all(|piece| piece.1 == pieces[0].1);
        for (factor, core, offset) in pieces {
            let (sum, kind) =
                (self.sums.sum([(factor, core), (-1, expr)], offset)?, kind_of(self.exprs, core));
            if let Some(row) = self.sums.program.require(sum, kind).filter(|_| is_charge) {
                self.sums.program.rows[row].scale = (factor as f64).abs();
            }
        }
        Some(())
    }
}
