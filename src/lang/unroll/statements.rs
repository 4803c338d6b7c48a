//! Runs statements, and in the end writes what they posted into the model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Lazy, Work};
use super::objectives::Goal;
use super::{Halt, STEPS_A_NODE, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{self, SiteId, Statement, StatementKind, Term, TermKind};
use crate::lang::wording::MOST_ERRORS;
use crate::model::{ConstraintId, ExprId};

/// A constraint of the model, whose formula and weight may still be waiting for labels.
#[derive(Clone, Copy)]
pub(super) struct Posted {
    pub(super) formula: Lazy,
    pub(super) weight: Weight,
    /// Whether the formula is the word `False`, the way to charge a weight always, or is only to fail by little.
    false_on_purpose: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Weight {
    Hard,
    /// Written `_`. It is 1 until the priorities are solved, and is never scaled.
    Ranked(i64),
    Stated(i64),
    Degree(Lazy),
}

/// Under conditions that hold decision variables: what is true when one of them fails, and the innermost.
pub(super) type Guard = Option<(Lazy, Span)>;

impl<'p> Unroller<'p> {
    pub(super) fn block(&mut self, statements: &'p [Statement], guard: Guard) -> Step<()> {
        for statement in statements {
            self.attempt(statement.span, |this| this.run_statement(statement, guard))?;
        }
        Ok(())
    }

    fn run_statement(&mut self, statement: &'p Statement, guard: Guard) -> Step<()> {
        match &statement.kind {
            StatementKind::Constraint(site) => self.post(*site, guard),
            StatementKind::Forall(generators, body) => {
                deeper(|| self.for_each_turn(generators, &mut |this| this.block(body, guard)))
            }
            StatementKind::If(branches, otherwise) => deeper(|| self.branch(branches, otherwise, guard)),
            StatementKind::Objective(sense, term) => {
                self.refuse_guard(guard, "an objective")?;
                let goal = Goal::One(self.lazily(term)?, *sense, self.origin());
                self.goals.push(goal);
                self.spend(STEPS_A_NODE)
            }
            StatementKind::Leximax(sense, items) => {
                self.refuse_guard(guard, "an objective")?;
                self.goals.push(Goal::Sorted(items, self.loops.clone(), *sense, self.origin()));
                self.spend(STEPS_A_NODE + self.loops.len() as u64 * STEPS_AN_ITEM)
            }
            StatementKind::Ranking(ranking) => {
                self.refuse_guard(guard, "a priority")?;
                self.rankings.push((ranking, statement.span, self.loops.clone()));
                self.spend(STEPS_A_NODE + self.loops.len() as u64 * STEPS_AN_ITEM)
            }
        }
    }

    fn refuse_guard(&self, guard: Guard, what: &str) -> Step<()> {
        let Some((_, condition)) = guard else { return Ok(()) };
        let error = Diagnostic::error(format!("{what} cannot stand under a condition that is not constant"));
        Err(self.fail(error.at(self.statement).related(condition, "this depends on a decision")))
    }

    fn branch(
        &mut self,
        branches: &'p [(Term, Vec<Statement>)],
        otherwise: &'p [Statement],
        mut guard: Guard,
    ) -> Step<()> {
        for (term, body) in branches {
            match self.lazily(term)? {
                Lazy::Ready(Value::Const(0)) => {}
                Lazy::Ready(Value::Const(_)) => return self.block(body, guard),
                condition => {
                    let outer = guard.map_or(Lazy::Ready(Value::Const(0)), |(escape, _)| escape);
                    let escape = self.either(outer, condition, true);
                    self.block(body, Some((escape, term.span)))?;
                    guard = Some((self.either(outer, condition, false), term.span));
                }
            }
        }
        self.block(otherwise, guard)
    }

    fn post(&mut self, site: SiteId, guard: Guard) -> Step<()> {
        let constraint = &self.program.sites[site];
        let mut formula = self.lazily(&constraint.formula)?;
        if let Some((escape, _)) = guard {
            formula = self.either(escape, formula, false);
        }
        let weight = match &constraint.weight {
            program::Weight::Hard => Weight::Hard,
            program::Weight::Ranked => Weight::Ranked(1),
            program::Weight::Stated(term) => match self.lazily(term)? {
                Lazy::Ready(Value::Const(weight)) => Weight::Stated(self.stated_weight(weight, term.span)?),
                degree => Weight::Degree(degree),
            },
            program::Weight::Each(term) => {
                let unit = self.constant(term, "a weight with `each`")?;
                let unit = self.stated_weight(unit, term.span)?;
                match self.lazy(Work::Excess(&constraint.formula, unit))? {
                    Lazy::Ready(Value::Const(weight)) => Weight::Stated(weight.max(0)),
                    degree => Weight::Degree(degree),
                }
            }
        };
        let false_on_purpose = matches!(constraint.formula.kind, TermKind::Const(_))
            || matches!(constraint.weight, program::Weight::Each(_));
        let origin = self.origin();
        self.spend(origin.loops.as_ref().map_or(0, |text| text.len() as u64 / 8))?;
        self.model.require(ExprId::TRUE, origin);
        let found = self.found.to_mut();
        found.instances.push((site, found.turns.len()));
        found.turns.extend(self.loops.iter().map(|&(_, value)| value));
        let id = self.posted.push(Posted { formula, weight, false_on_purpose });
        if let (Lazy::Ready(_), Weight::Hard, None) = (formula, weight, guard) {
            self.note_quota(id, &constraint.formula);
        }
        constraint.label.as_ref().map_or(Ok(()), |label| self.define_label(label, id))
    }

    fn stated_weight(&self, weight: i64, span: Span) -> Step<i64> {
        if weight >= 0 {
            return Ok(weight);
        }
        let error = Diagnostic::error(format!("a weight cannot be negative, but this is {weight}")).at(span);
        Err(self.fail(error.help("to reward a formula's failing, give its negation a positive weight")))
    }

    /// The weight of a soft constraint in the unit of the cost.
    pub(super) fn weight(&mut self, id: ConstraintId) -> Step<Value> {
        if let Some(weight) = self.replayed_weight(id) {
            return Ok(weight);
        }
        let (scale, span) = (self.model.scale, self.model.constraints[id].origin.span);
        let stated = match self.posted[id].weight {
            Weight::Hard => return Ok(Value::Const(0)),
            Weight::Ranked(weight) => return Ok(Value::Const(weight)),
            Weight::Stated(weight) => Value::Const(weight),
            Weight::Degree(degree) => self.force(degree),
        };
        let scaled = match stated {
            _ if scale == 1 => Some(stated),
            Value::Const(weight) => weight.checked_mul(scale).map(Value::Const),
            Value::Open { expr, defined } => {
                self.model.exprs.linear([(scale, expr)], 0).ok().map(|expr| Value::Open { expr, defined })
            }
        };
        let overflow = || {
            format!("this weight overflows a 64-bit integer at the scale of {scale} that the priorities need")
        };
        scaled.ok_or_else(|| Halt::Error(Diagnostic::error(overflow()).at(span)).into())
    }

    /// The undefined weight of a violated constraint rules a solution out.
    pub(super) fn complete_constraints(&mut self) -> Step<()> {
        for id in self.posted.ids() {
            self.statement = self.model.constraints[id].origin.span;
            self.spend(0)?;
            let formula = self.holds(id);
            let formula = self.formula(formula);
            self.model.constraints[id].formula = formula;
            if !matches!(self.posted[id].weight, Weight::Hard) {
                let weight = self.weight(id)?;
                let (weight, defined) = self.split(weight);
                self.model.constraints[id].weight = Some(weight);
                let chargeable = self.model.exprs.or([formula, defined]);
                if chargeable != ExprId::TRUE {
                    self.model.require(chargeable, self.model.constraints[id].origin.clone());
                }
            }
        }
        let hopeless = self.posted.entries().filter(|&(id, posted)| {
            let constraint = &self.model.constraints[id];
            constraint.weight.is_some() && constraint.formula == ExprId::FALSE && !posted.false_on_purpose
        });
        let advice = "no values in the variables' domains satisfy it, so it is charged in every solution";
        let warnings =
            self.warn_of(hopeless.map(|(id, _)| id), "this soft constraint can never hold", advice);
        self.warnings.extend(warnings);
        self.warn_of_idle_degrees();
        Ok(())
    }

    /// One warning for each statement among the constraints, which names its first instance.
    pub(super) fn warn_of(
        &self,
        constraints: impl Iterator<Item = ConstraintId>,
        message: &str,
        advice: &str,
    ) -> Vec<Diagnostic> {
        let origins: Vec<_> = constraints.map(|id| &self.model.constraints[id].origin).collect();
        let mut counts = FxHashMap::<Span, usize>::default();
        origins.iter().for_each(|origin| *counts.entry(origin.span).or_default() += 1);
        let mut seen = FxHashSet::default();
        let firsts = origins.into_iter().filter(|origin| seen.insert(origin.span)).take(MOST_ERRORS);
        let warnings = firsts.map(|origin| {
            let instances = match (&origin.loops, counts[&origin.span] - 1) {
                (None, _) => String::new(),
                (Some(loops), 0) => format!(" (with {loops})"),
                (Some(loops), others) => format!(" (with {loops}, and {others} more)"),
            };
            Diagnostic::warning(format!("{message}{instances}")).at(origin.span).help(advice)
        });
        warnings.collect()
    }
}
