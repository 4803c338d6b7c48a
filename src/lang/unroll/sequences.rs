//! The relations to which the order of a list matters: runs, sliding windows and tours.

use super::arithmetic::Total;
use super::relations::truth;
use super::terms::Conditions;
use super::{STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::data::ends;
use crate::lang::program::{Index, List, ListKind, Sequence, Term};
use crate::lang::syntax::ast::Comparison;
use crate::model::{Domain, ExprId};

impl<'p> Unroller<'p> {
    pub(super) fn sequence(
        &mut self,
        rule: Sequence,
        list: &'p List,
        rest: &'p [Term],
        span: Span,
    ) -> Step<Value> {
        let (values, mut conditions) = (self.values(list)?, Conditions::default());
        let mut is_constant = values.iter().all(|value| value.as_const().is_some());
        let items = self.operands(&values, &mut conditions);
        let formula = match (rule, rest) {
            (Sequence::MaxRun, [longest]) => match self.constant(longest, "the length of a run")? {
                ..0 => ExprId::FALSE,
                longest => self.max_run(&items, longest as usize)?,
            },
            (Sequence::MinRun, [shortest]) => {
                let shortest = self.constant(shortest, "the length of a run")?;
                self.min_run(&items, shortest.max(0) as usize)?
            }
            (Sequence::Sliding, [width, low, high]) => {
                let (width, limits) = (self.width(width)?, [self.value(low)?, self.value(high)?]);
                is_constant &= limits.iter().all(|limit| limit.as_const().is_some());
                self.operands(&limits, &mut conditions);
                self.sliding(&items, width, limits, span)?
            }
            _ => {
                let first = self.first_index(list)?;
                match items[..] {
                    [] => ExprId::TRUE,
                    [only] => self.model.exprs.member(only, &Domain::range(first, first)),
                    _ => self.model.exprs.circuit(items, first),
                }
            }
        };
        Ok(if is_constant {
            truth(self.fixed_value(formula) != 0)
        } else {
            self.boolean(formula, conditions)
        })
    }

    /// Each window that is too long holds a false item.
    fn max_run(&mut self, items: &[ExprId], longest: usize) -> Step<ExprId> {
        let breaks: Vec<_> = items.iter().map(|&item| self.model.exprs.not(item)).collect();
        let mut windows = Vec::new();
        for window in breaks.windows(longest.saturating_add(1)) {
            self.spend(window.len() as u64 * STEPS_AN_ITEM)?;
            windows.push(self.model.exprs.or(window.iter().copied()));
        }
        Ok(self.model.exprs.and(windows))
    }

    /// After a false item and a true one, the next few are true as far as the list goes.
    fn min_run(&mut self, items: &[ExprId], shortest: usize) -> Step<ExprId> {
        let mut clauses = Vec::new();
        for start in 1..items.len() {
            let absent = self.model.exprs.not(items[start]);
            for &later in items[start..].iter().take(shortest).skip(1) {
                self.spend(STEPS_AN_ITEM)?;
                clauses.push(self.model.exprs.or([items[start - 1], absent, later]));
            }
        }
        Ok(self.model.exprs.and(clauses))
    }

    fn width(&mut self, term: &'p Term) -> Step<usize> {
        match self.constant(term, "the width of a window")? {
            width @ 1.. => Ok(width as usize),
            width => Err(self.fail(
                Diagnostic::error(format!("the width of a window must be at least 1, but this is {width}"))
                    .at(term.span),
            )),
        }
    }

    fn sliding(
        &mut self,
        items: &[ExprId],
        width: usize,
        [low, high]: [Value; 2],
        span: Span,
    ) -> Step<ExprId> {
        let mut limits = Vec::new();
        for window in items.windows(width) {
            let mut total = Total::default();
            window.iter().for_each(|&item| total.add(1, Value::total(item)));
            let sum = self.total(total, span)?;
            let sides =
                [self.compare(Comparison::AtLeast, sum, low), self.compare(Comparison::AtMost, sum, high)];
            limits.extend(sides.map(|side| self.formula(side)));
        }
        Ok(self.model.exprs.and(limits))
    }

    /// The number of a list's first item: its index, where the list is a whole row of an array.
    fn first_index(&self, list: &List) -> Step<i64> {
        let (id, dimension) = match &list.kind {
            ListKind::Declared(id) if self.program.declarations[*id].dimensions.len() == 1 => (id, 0),
            ListKind::Slice(id, indices) => {
                let mut open =
                    indices.iter().enumerate().filter(|(_, index)| !matches!(index, Index::One(_)));
                let (Some((dimension, Index::All)), None) = (open.next(), open.next()) else { return Ok(1) };
                (id, dimension)
            }
            _ => return Ok(1),
        };
        Ok(ends(&self.array(*id)?.axes[dimension]).0)
    }
}
