//! Runs statements, and in the end writes what they posted into the model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Lazy;
use super::{Halt, STEPS_A_NODE, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::diagnostic::Diagnostic;
use crate::lang::depth::deeper;
use crate::lang::program::{self, Statement, StatementKind, Term, TermKind};
use crate::lang::wording::MOST_ERRORS;
use crate::model::{ConstraintId, ExprId, Objective};
use crate::source::Span;

/// A constraint of the model, whose formula and weight may still be waiting for labels.
#[derive(Clone, Copy)]
pub(super) struct Posted {
    pub(super) formula: Lazy,
    pub(super) weight: Weight,
    /// Whether the formula is the word `False`, the way to charge a weight always.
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
    pub(super) fn block(&mut self, statements: &'p [Statement<'p>], guard: Guard) -> Step<()> {
        for statement in statements {
            self.attempt(statement.span, |this| this.run_statement(statement, guard))?;
        }
        Ok(())
    }

    fn run_statement(&mut self, statement: &'p Statement<'p>, guard: Guard) -> Step<()> {
        match &statement.kind {
            StatementKind::Constraint(constraint) => self.post(constraint, guard),
            StatementKind::Forall(generators, body) => {
                deeper(|| self.for_each_turn(generators, &mut |this| this.block(body, guard)))
            }
            StatementKind::If(branches, otherwise) => deeper(|| self.branch(branches, otherwise, guard)),
            StatementKind::Objective(sense, term) => {
                self.refuse_guard(guard, "an objective")?;
                let value = self.lazily(term)?;
                self.objectives.push(value);
                self.model.objectives.push(Objective {
                    sense: *sense,
                    expr: ExprId::FALSE,
                    origin: self.origin(),
                });
                self.spend(STEPS_A_NODE)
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
        branches: &'p [(Term<'p>, Vec<Statement<'p>>)],
        otherwise: &'p [Statement<'p>],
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

    fn post(&mut self, constraint: &'p program::Constraint<'p>, guard: Guard) -> Step<()> {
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
        };
        let false_on_purpose = matches!(constraint.formula.kind, TermKind::Const(_));
        let origin = self.origin();
        self.spend(origin.loops.as_ref().map_or(0, |text| text.len() as u64 / 8))?;
        self.model.require(ExprId::TRUE, origin);
        let id = self.posted.push(Posted { formula, weight, false_on_purpose });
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

    /// An objective that is undefined, or the undefined weight of a violated constraint, rules a solution out.
    pub(super) fn complete_model(&mut self, warnings: &mut Vec<Diagnostic>) -> Step<()> {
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
        for position in 0..self.objectives.len() {
            let value = self.force(self.objectives[position]);
            let (expr, defined) = self.split(value);
            self.model.objectives[position].expr = expr;
            if defined != ExprId::TRUE {
                self.model.require(defined, self.model.objectives[position].origin.clone());
            }
        }
        let hopeless = self.posted.entries().filter(|&(id, posted)| {
            let constraint = &self.model.constraints[id];
            constraint.weight.is_some() && constraint.formula == ExprId::FALSE && !posted.false_on_purpose
        });
        let advice = "no values in the variables' domains satisfy it, so it is charged in every solution";
        warnings.extend(self.warn_of(
            hopeless.map(|(id, _)| id),
            "this soft constraint can never hold",
            advice,
        ));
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
