//! The functions and relations over lists.

use std::collections::BTreeMap;

use super::arithmetic::Total;
use super::lists::Piece;
use super::terms::Conditions;
use super::{STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::program::{Cumulative, Fold, List, ListKind, Term};
use crate::lang::wording::counted;
use crate::model::{Domain, ExprId, Overflow, Task};

fn all_constant(values: &[Value]) -> Option<Vec<i64>> {
    values.iter().map(|value| value.as_const()).collect()
}

pub(super) fn truth(holds: bool) -> Value {
    Value::Const(holds.into())
}

impl<'p> Unroller<'p> {
    pub(super) fn operands(&mut self, values: &[Value], conditions: &mut Conditions) -> Vec<ExprId> {
        values.iter().map(|&value| self.operand(value, conditions)).collect()
    }

    pub(super) fn fold(&mut self, fold: Fold, list: &'p List, span: Span) -> Step<Value> {
        let values = self.values(list)?;
        let mut conditions = Conditions::default();
        Ok(match (fold, all_constant(&values)) {
            (Fold::Sum, _) => {
                let mut total = Total::default();
                values.into_iter().for_each(|value| total.add(1, value));
                self.total(total, span)?
            }
            (Fold::Min | Fold::Max, Some(items)) => {
                let extreme =
                    if fold == Fold::Min { items.into_iter().min() } else { items.into_iter().max() };
                Value::Const(
                    extreme.ok_or_else(|| self.error(span, format!("an empty list has no `{fold:?}`")))?,
                )
            }
            (Fold::All, Some(items)) => truth(!items.contains(&0)),
            (Fold::Any, Some(items)) => truth(items.contains(&1)),
            (Fold::AllDifferent, Some(mut items)) => {
                items.sort_unstable();
                truth(items.windows(2).all(|pair| pair[0] != pair[1]))
            }
            (Fold::Distinct, Some(items)) => Value::Const(Domain::from_values(items).size() as i64),
            (Fold::Distinct, None) => {
                let items = self.operands(&values, &mut conditions);
                let count = self.distinct(&items, span)?;
                self.number(count, conditions)
            }
            (Fold::Min | Fold::Max, None) => {
                let (items, exprs) = (self.operands(&values, &mut conditions), &mut self.model.exprs);
                let extreme = if fold == Fold::Min { exprs.min(items) } else { exprs.max(items) };
                self.number(extreme, conditions)
            }
            (Fold::All | Fold::Any | Fold::AllDifferent, None) => {
                let (items, exprs) = (self.operands(&values, &mut conditions), &mut self.model.exprs);
                let formula = match fold {
                    Fold::All => exprs.and(items),
                    Fold::Any => exprs.or(items),
                    _ => exprs.all_different(items),
                };
                self.boolean(formula, conditions)
            }
        })
    }

    /// The values that some item takes, or the items that differ from all before them: whichever is smaller.
    fn distinct(&mut self, items: &[ExprId], span: Span) -> Step<ExprId> {
        let exprs = &self.model.exprs;
        let domain = |&item: &ExprId| {
            exprs.as_var(item).map_or(exprs.bounds(item).into(), |var| exprs.domain(var).clone())
        };
        let domains: Vec<Domain> = items.iter().map(domain).collect();
        let mut terms = Vec::new();
        // A value costs an item one literal that it mostly has already, and a pair costs a whole comparison.
        const VALUES_A_PAIR: u128 = 32;
        if domains.iter().map(Domain::size).sum::<u128>() <= VALUES_A_PAIR * (items.len() as u128).pow(2) {
            let mut takers = BTreeMap::<i64, Vec<ExprId>>::new();
            for (&item, domain) in items.iter().zip(&domains) {
                for value in domain.values() {
                    self.spend(STEPS_AN_ITEM)?;
                    takers
                        .entry(value)
                        .or_default()
                        .push(self.model.exprs.member(item, &Domain::range(value, value)));
                }
            }
            terms.extend(takers.into_values().map(|takers| self.model.exprs.or(takers)));
        } else {
            for (position, &item) in items.iter().enumerate() {
                self.spend(position as u64 * STEPS_AN_ITEM)?;
                let differences: Vec<_> =
                    items[..position].iter().map(|&other| self.model.exprs.ne(item, other)).collect();
                terms.push(self.model.exprs.and(differences));
            }
        }
        let count = self.model.exprs.sum(terms);
        self.fitting(count, span)
    }

    pub(super) fn count(&mut self, list: &'p List, wanted: &'p Term, span: Span) -> Step<Value> {
        let (items, wanted) = (self.values(list)?, self.value(wanted)?);
        let mut total = Total::default();
        if let Value::Open { defined, .. } = wanted {
            total.add(1, Value::Open { expr: ExprId::FALSE, defined });
        }
        for item in items {
            if let (Value::Const(item), Value::Const(wanted)) = (item, wanted) {
                total.add(1, truth(item == wanted));
                continue;
            }
            self.spend(0)?;
            let mut conditions = Conditions::default();
            let equal = self.equal(item, wanted, &mut conditions);
            total.add(1, self.number(equal, conditions));
        }
        self.total(total, span)
    }

    /// The constant items of a list, and its others.
    pub(super) fn candidates(&mut self, list: &'p List) -> Step<(Domain, Vec<Value>)> {
        let (mut runs, mut open) = (Vec::new(), Vec::new());
        self.for_each_piece(list, &mut |this, (piece, _)| {
            match piece {
                Piece::Run(low, high) => runs.push((low, high)),
                Piece::One(Value::Const(value)) => runs.push((value, value)),
                Piece::One(value) => open.push(value),
            }
            this.check_length((runs.len() + open.len()) as u128, list.span)?;
            this.spend(STEPS_AN_ITEM)
        })?;
        Ok((Domain::from_ranges(runs), open))
    }

    pub(super) fn membership(&mut self, item: &'p Term, list: &'p List) -> Step<Value> {
        let item = self.value(item)?;
        if let Some(holds) = self.in_cell(item, list)? {
            self.last_quota = None;
            return Ok(holds);
        }
        let (set, open) = self.candidates(list)?;
        self.last_quota = super::quotas::of_membership(item, &set).filter(|_| open.is_empty());
        if let (Value::Const(item), []) = (item, &open[..]) {
            return Ok(truth(set.contains(item)));
        }
        let mut conditions = Conditions::default();
        let expr = self.operand(item, &mut conditions);
        let mut cases = vec![self.model.exprs.member(expr, &set)];
        cases.extend(open.into_iter().map(|other| self.equal(Value::total(expr), other, &mut conditions)));
        let formula = self.model.exprs.or(cases);
        Ok(self.boolean(formula, conditions))
    }

    pub(super) fn table(&mut self, cells: &'p List, rows: &'p List) -> Step<Value> {
        let cells = self.values(cells)?;
        let (flat, has_empty_row) = self.rows(rows, cells.len())?;
        if cells.is_empty() {
            return Ok(truth(has_empty_row));
        }
        if let Some(wanted) = all_constant(&cells) {
            return Ok(truth(flat.chunks(wanted.len()).any(|row| row == wanted)));
        }
        let mut conditions = Conditions::default();
        let cells = self.operands(&cells, &mut conditions);
        let formula = self.model.exprs.table(cells, flat);
        Ok(self.boolean(formula, conditions))
    }

    /// The rows of a table one after another, and whether one of them is empty.
    fn rows(&mut self, rows: &'p List, width: usize) -> Step<(Vec<i64>, bool)> {
        let mismatch = |this: &Self, span, found: String| {
            this.error(
                span,
                format!("each row of this table needs {}, but {found}", counted(width, "value", "values")),
            )
        };
        if let ListKind::Declared(id) = rows.kind
            && let [_, .., last] = &self.array(id).map_or(&[][..], |array| &array.axes)
            && let last = last.len()
            && last != width
        {
            return Err(mismatch(self, rows.span, format!("the rows of this array have {last}")));
        }
        let (mut flat, mut has_empty_row) = (Vec::new(), false);
        self.for_each_member(rows, &mut |this, member, is_nested| {
            let values = this.constants(member, "a row of a table")?;
            // A nested list that is no plain row may be several rows, as when two tables are joined.
            let is_row = matches!(&member.kind, ListKind::Items(items) if items.iter().all(|item| matches!(item.kind, ListKind::One(_))));
            if is_nested && values.len() != width && (is_row || !values.len().is_multiple_of(width)) {
                return Err(mismatch(this, member.span, format!("this one has {}", values.len())));
            }
            has_empty_row |= is_nested && values.is_empty();
            flat.extend(values);
            this.check_length(flat.len() as u128, rows.span)
        })?;
        if !flat.len().is_multiple_of(width) {
            return Err(mismatch(self, rows.span, format!("there are {} in all", flat.len())));
        }
        Ok((flat, has_empty_row))
    }

    pub(super) fn cumulative(&mut self, call: &'p Cumulative, span: Span) -> Step<Value> {
        let starts = self.values(&call.starts)?;
        let durations = self.task_amounts(&call.durations, "duration", starts.len())?;
        let (uses, capacity) = match &call.resource {
            Some((uses, capacity)) => (self.task_amounts(uses, "use", starts.len())?, self.value(capacity)?),
            None => (vec![Value::Const(1); starts.len()], Value::Const(1)),
        };
        let is_constant = [&starts, &durations, &uses]
            .into_iter()
            .flatten()
            .chain([&capacity])
            .all(|value| value.as_const().is_some());
        let mut conditions = Conditions::default();
        let mut tasks = Vec::with_capacity(starts.len());
        for ((start, duration), usage) in starts.into_iter().zip(durations).zip(uses) {
            let [start, duration, usage] =
                [start, duration, usage].map(|value| self.operand(value, &mut conditions));
            let [latest, longest] = [start, duration].map(|expr| self.model.exprs.bounds(expr).max);
            self.fitting(latest.checked_add(longest).ok_or(Overflow), span)?;
            tasks.push(Task { start, duration, usage });
        }
        let capacity = self.operand(capacity, &mut conditions);
        let formula = self.model.exprs.cumulative(tasks, capacity);
        Ok(if is_constant {
            Value::Const(self.fixed_value(formula))
        } else {
            self.boolean(formula, conditions)
        })
    }

    fn task_amounts(&mut self, list: &'p List, what: &str, tasks: usize) -> Step<Vec<Value>> {
        let values = self.values(list)?;
        if values.len() != tasks {
            let message =
                format!("each of the {tasks} tasks needs a {what}, but this list has {}", values.len());
            return Err(self.error(list.span, message));
        }
        for (task, &value) in values.iter().enumerate() {
            let expr = self.split(value).0;
            let least = self.model.exprs.bounds(expr).min;
            if least < 0 {
                let message =
                    format!("a {what} cannot be negative, but that of task {} can be {least}", task + 1);
                return Err(self.fail(
                    Diagnostic::error(message)
                        .at(list.span)
                        .help("narrow its domain, or write `Max(0, ...)`"),
                ));
            }
        }
        Ok(values)
    }
}
