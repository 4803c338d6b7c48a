//! The gates for what is no sum and no test of one: tables, selections, extremes and the rest.

use super::{Builder, WIDEST_LIST, at_least, at_most};
use crate::base::ids::Id;
use crate::engine::local::network::slack::Slack;
use crate::engine::local::network::tables::Tabled;
use crate::engine::local::network::{Form, Gate, GateId, Input, Rule};
use crate::model::{Bounds, Domain, ExprId};

/// The greatest of many two-valued items is counted level by level, up to so many levels.
const MOST_LEVELS: usize = 12;

impl Builder<'_> {
    /// `base + sign * max(0, step)`.
    pub(super) fn beyond(&mut self, base: ExprId, sign: i64, step: Form) -> Form {
        let mut form = self.sum(&[(1, base)], 0);
        form.add(sign, &self.computed(Rule::Excess(at_most(0)), step));
        self.shared(form)
    }

    pub(super) fn slack(&mut self, slack: &Slack) -> Form {
        let mut lacks = Vec::new();
        for demand in &slack.demands {
            let push = demand.factor * slack.sign;
            let resting = demand.constant.wrapping_add(demand.factor.wrapping_mul(slack.cheapest()));
            let limit = if push > 0 { demand.bounds.min } else { demand.bounds.max };
            lacks.push(self.sum(&demand.rest, resting).scaled(-push, limit.wrapping_mul(push)));
        }
        let mut distance = Form::default();
        if lacks.len() > 2 {
            let widest = Bounds { min: 0, max: slack.range.max.saturating_sub(slack.range.min) };
            distance = self.extreme(lacks.drain(..).chain([Form::default()]).collect(), true, widest);
        }
        for mut further in lacks {
            further.add(-1, &distance);
            distance.add(1, &self.computed(Rule::Excess(at_most(0)), further));
            distance = self.shared(distance);
        }
        self.computed(Rule::Hard(slack.range), distance.scaled(slack.sign, slack.cheapest()))
    }

    /// A function of one small decision, as a sum over that one's values.
    pub(super) fn listed_function(&mut self, expr: ExprId) -> Option<Form> {
        let (gate, values) = self.tabulator.list(expr, &self.network.decisions)?;
        matches!(self.network.gates[gate].rule, Rule::Listed(_)).then_some(())?;
        let options = self.network.decisions.domains[gate].values().map(|value| Input::Is(gate, value));
        Some(self.shared(Form { terms: values.into_iter().zip(options).collect(), constant: 0 }))
    }

    /// A function of two small decisions.
    pub(super) fn tabled(&mut self, Tabled { gates, table, factor, offset, .. }: Tabled) -> Option<Form> {
        gates.iter().all(|&gate| matches!(self.network.gates[gate].rule, Rule::Listed(_))).then_some(())?;
        let form = Form { terms: gates.iter().map(|&gate| (1, Input::Value(gate))).collect(), constant: 0 };
        let push = || self.network.gates.push(Gate { rule: Rule::Table(table), form });
        Some(
            Form::of(Input::Value(*self.tabled.entry((gates, table)).or_insert_with(push)))
                .scaled(factor, offset),
        )
    }

    /// Where these choices begin.
    pub(super) fn list(&mut self, choices: &[GateId]) -> u32 {
        self.network.choices.extend(choices);
        (self.network.choices.len() - choices.len()) as u32
    }

    /// A conjunction as a test of a number that is there only while the rest of it holds.
    pub(super) fn guarded(&mut self, expr: ExprId) -> Option<Form> {
        let (key, value) = self.guards.reading(&self.network.problem.exprs, expr)?;
        let (number, rest, bounds) = (key.0, &key.1, self.bounds(key.0));
        let absent = bounds.min.checked_sub(1).filter(|_| bounds.size() <= WIDEST_LIST)?;
        let gate = self.guarded.get(&key).copied().unwrap_or_else(|| {
            // Below 1 unless all of the rest holds.
            let index =
                self.sum(&rest.iter().map(|&item| (1, item)).collect::<Vec<_>>(), 1 - rest.len() as i64);
            let choices = [self.holder(Form::fixed(absent)), self.operand(number)];
            let first = self.list(&choices);
            self.gate(Rule::Select { first, count: 2 }, index)
        });
        self.guarded.insert(key, gate);
        Some(Form::of(Input::Is(gate, value)))
    }

    pub(super) fn extreme(&mut self, amounts: Vec<Form>, is_greatest: bool, bounds: Bounds) -> Form {
        let mut gates: Vec<GateId> = amounts.into_iter().map(|amount| self.holder(amount)).collect();
        gates.sort_unstable();
        gates.dedup();
        let form =
            Form { terms: gates.into_iter().map(|gate| (1, Input::Value(gate))).collect(), constant: 0 };
        self.computed(Rule::Extreme { is_greatest, bounds }, form)
    }

    /// The greatest of amounts that each hang on one Boolean, as a sum over the levels that some amount reaches. With a
    /// `sign` of -1, the least.
    pub(super) fn by_levels(&mut self, amounts: &[Form], sign: i64) -> Option<Form> {
        let (mut base, mut tops) = (i64::MIN, Vec::new());
        for amount in amounts {
            let (off, step) =
                (amount.constant.checked_mul(sign)?, amount.terms.first().map_or(0, |term| term.0));
            let on = off.checked_add(step.checked_mul(sign)?)?;
            base = base.max(on.min(off));
            match amount.terms[..] {
                [] => {}
                [(_, input)] if self.is_boolean(input) => {
                    tops.push((
                        on.max(off),
                        if on > off { Form::of(input) } else { Form::of(input).scaled(-1, 1) },
                    ));
                }
                _ => return None,
            }
        }
        let mut levels: Vec<i64> = tops.iter().map(|top| top.0).filter(|&top| top > base).collect();
        levels.sort_unstable();
        levels.dedup();
        (levels.len() <= MOST_LEVELS).then_some(())?;
        let mut form = Form::fixed(base);
        for level in levels {
            let mut witnesses = Form::default();
            tops.iter().filter(|top| top.0 >= level).for_each(|top| witnesses.add(1, &top.1));
            form.add(
                level.wrapping_sub(std::mem::replace(&mut base, level)),
                &self.computed(Rule::Within(at_least(1)), witnesses),
            );
        }
        Some(self.shared(form.scaled(sign, 0)))
    }

    /// Whether it is 0 or 1 outside solutions too.
    fn is_boolean(&self, input: Input) -> bool {
        let domain = self.network.decisions.domains.get(input.gate().index());
        matches!(input, Input::Is(..))
            || matches!(self.network.gates[input.gate()].rule, Rule::Within(_) | Rule::Member(_))
            || domain.and_then(Domain::bounds).is_some_and(Bounds::is_boolean)
    }

    pub(super) fn operation(&mut self, expr: ExprId) -> Form {
        let (mut operands, mut read) = (Vec::new(), Form::default());
        self.node(expr).for_each_operand(|operand| operands.push(operand));
        operands.sort_unstable();
        operands.dedup();
        for operand in operands {
            let gate = self.operand(operand);
            read.terms.extend(self.bounds(operand).fixed().is_none().then_some((1, Input::Value(gate))));
        }
        self.computed(Rule::Operation(expr), read)
    }
}
