//! The value of a term, and the Boolean operators.
//!
//! The model's operations are total. So a number carries the condition under which it is defined, and the
//! nearest Boolean around it is false where that condition is.

use smallvec::SmallVec;

use super::{Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{Term, TermKind};
use crate::lang::syntax::ast::{Comparison, Connective};
use crate::lang::wording::quoted;
use crate::model::{Domain, ExprId};

/// What must hold for the operands so far to be defined. Nearly always nothing, which costs no allocation.
#[derive(Default)]
pub(super) struct Conditions(Vec<ExprId>);

impl Conditions {
    pub(super) fn add(&mut self, condition: ExprId) {
        if condition != ExprId::TRUE {
            self.0.push(condition);
        }
    }
}

impl<'p> Unroller<'p> {
    #[inline]
    pub(super) fn value(&mut self, term: &'p Term) -> Step<Value> {
        match term.kind {
            TermKind::Const(value) => Ok(Value::Const(value)),
            TermKind::Loop(slot) => Ok(Value::Const(self.loops[slot].1)),
            _ if self.replay.is_some() => {
                deeper(|| self.compound(term)).and_then(|value| self.settled(value, term.span))
            }
            _ => deeper(|| self.compound(term)),
        }
    }

    fn compound(&mut self, term: &'p Term) -> Step<Value> {
        let span = term.span;
        match &term.kind {
            TermKind::Const(_) | TermKind::Loop(_) => self.value(term),
            TermKind::Argument(slot) => self.value_of(&self.argument(*slot), span),
            TermKind::Call(call) => self.call(call, span).and_then(|result| self.value_of(&result, span)),
            TermKind::Row(table, key) => self.row(*table, key),
            TermKind::Cell(id, indices) => self.cell(*id, indices, term),
            TermKind::Label(label) => self.label(label).map(|constraint| self.read_label(constraint)),
            TermKind::Not(inner) => self.value(inner).map(|inner| self.not(inner)),
            TermKind::Connected(connective @ (Connective::Iff | Connective::Xor), operands) => {
                self.parity(*connective, operands)
            }
            TermKind::Connected(connective, operands) => self.junction(*connective, operands),
            TermKind::Compare(how, sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                self.last_quota = super::quotas::of_comparison(*how, a, b);
                Ok(self.compare(*how, a, b))
            }
            TermKind::In(parts) => self.membership(&parts.0, &parts.1),
            TermKind::Sum(terms) => self.signed_sum(terms, span),
            TermKind::Product(first, rest) => self.product(first, rest, span),
            TermKind::Choice(parts) => self.choice(parts),
            TermKind::Abs(inner) => self.abs(inner, span),
            TermKind::Fold(fold, list) => self.fold(*fold, list, span),
            TermKind::Sequence(rule, list, rest) => self.sequence(*rule, list, rest, span),
            TermKind::Length(list) => self.length(list).map(Value::Const),
            TermKind::Count(parts) => self.count(&parts.0, &parts.1, span),
            TermKind::Table(parts) => self.table(&parts[0], &parts[1]),
            TermKind::Cumulative(tasks) => self.cumulative(tasks, span),
            TermKind::Cost(labels) => self.cost(labels.as_deref(), span),
            TermKind::AtLeast(parts) => self.at_least(&parts.0, &parts.1, span),
            TermKind::Homogeneous(form, parts) => self.homogeneous(*form, &parts.0, &parts.1, span),
        }
    }

    /// `what` names the place, for the message when the term is not constant.
    #[inline]
    pub(super) fn constant(&mut self, term: &'p Term, what: &str) -> Step<i64> {
        let value = self.value(term)?;
        self.require_constant(value, term.span, what)
    }

    #[inline]
    pub(super) fn require_constant(&self, value: Value, span: Span, what: &str) -> Step<i64> {
        value.as_const().ok_or_else(|| {
            let quote = quoted(self.sources.snippet(span));
            let error =
                Diagnostic::error(format!("{what} must be constant, but {quote} depends on a decision"));
            self.fail(error.at(span).help(
                "only data and loop variables may stand here; to depend on a decision, go through every \
                 case and test it with `If`, `Implies` or `If_Then_Else`",
            ))
        })
    }

    /// The value as an expression, with its condition added to `conditions`.
    pub(super) fn operand(&mut self, value: Value, conditions: &mut Conditions) -> ExprId {
        match value {
            Value::Const(value) => self.model.exprs.constant(value),
            Value::Open { expr, defined } => {
                conditions.add(defined);
                expr
            }
        }
    }

    /// The expression of a value that is always defined, such as a Boolean.
    pub(super) fn formula(&mut self, value: Value) -> ExprId {
        self.split(value).0
    }

    /// The value's expression, and its condition.
    pub(super) fn split(&mut self, value: Value) -> (ExprId, ExprId) {
        match value {
            Value::Const(value) => (self.model.exprs.constant(value), ExprId::TRUE),
            Value::Open { expr, defined } => (expr, defined),
        }
    }

    pub(super) fn number(&mut self, expr: ExprId, conditions: Conditions) -> Value {
        Value::Open { expr, defined: self.model.exprs.and(conditions.0) }
    }

    pub(super) fn boolean(&mut self, formula: ExprId, conditions: Conditions) -> Value {
        if conditions.0.is_empty() {
            return Value::total(formula);
        }
        Value::total(self.model.exprs.and(conditions.0.into_iter().chain([formula])))
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        match value {
            Value::Const(value) => Value::Const(1 - value),
            Value::Open { expr, .. } => Value::total(self.model.exprs.not(expr)),
        }
    }

    /// A chain of `And`, `Or` or `Implies`. A constant left side that decides it keeps the rest from being reached.
    fn junction(&mut self, connective: Connective, operands: &'p [Term]) -> Step<Value> {
        let deciding = i64::from(connective != Connective::And);
        let mut open = SmallVec::<[_; 4]>::new();
        for (position, operand) in operands.iter().enumerate() {
            let mut value = self.value(operand)?;
            if connective == Connective::Implies && position + 1 < operands.len() {
                value = self.not(value);
            }
            match value {
                Value::Const(value) if value != deciding => {}
                Value::Const(_) if open.is_empty() => return Ok(value),
                // `Implies` groups to the right, so each of its operands is the whole left side of the rest.
                Value::Const(_) if connective == Connective::Implies => {
                    return Ok(Value::total(ExprId::TRUE));
                }
                _ => open.push(self.formula(value)),
            }
        }
        if open.is_empty() {
            return Ok(Value::Const(1 - deciding));
        }
        self.spend(open.len() as u64)?;
        let exprs = &mut self.model.exprs;
        Ok(Value::total(if connective == Connective::And { exprs.and(open) } else { exprs.or(open) }))
    }

    /// A chain of `Iff` or `Xor`. Both are associative, so a balanced tree means the same and is shallow.
    fn parity(&mut self, connective: Connective, operands: &'p [Term]) -> Step<Value> {
        if let [only] = operands {
            return self.value(only);
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let (left, right) = (self.parity(connective, left)?, self.parity(connective, right)?);
        Ok(self.compare(
            if connective == Connective::Iff { Comparison::Equal } else { Comparison::Unequal },
            left,
            right,
        ))
    }

    #[inline]
    pub(super) fn compare(&mut self, how: Comparison, a: Value, b: Value) -> Value {
        let (Value::Const(a), Value::Const(b)) = (a, b) else { return self.compare_open(how, a, b) };
        Value::Const(i64::from(match how {
            Comparison::Equal => a == b,
            Comparison::Unequal => a != b,
            Comparison::Less => a < b,
            Comparison::AtMost => a <= b,
            Comparison::Greater => a > b,
            Comparison::AtLeast => a >= b,
        }))
    }

    fn compare_open(&mut self, how: Comparison, a: Value, b: Value) -> Value {
        let mut conditions = Conditions::default();
        let formula = match how {
            Comparison::Equal => self.equal(a, b, &mut conditions),
            Comparison::Unequal => {
                let equal = self.equal(a, b, &mut conditions);
                self.model.exprs.not(equal)
            }
            _ => {
                let [a, b] = [a, b].map(|side| self.operand(side, &mut conditions));
                let (low, high) =
                    if matches!(how, Comparison::Less | Comparison::AtMost) { (a, b) } else { (b, a) };
                let strict = matches!(how, Comparison::Less | Comparison::Greater);
                if strict { self.model.exprs.lt(low, high) } else { self.model.exprs.le(low, high) }
            }
        };
        self.boolean(formula, conditions)
    }

    pub(super) fn equal(&mut self, a: Value, b: Value, conditions: &mut Conditions) -> ExprId {
        if let (other, Value::Const(value)) | (Value::Const(value), other) = (a, b) {
            let other = self.operand(other, conditions);
            let exprs = &mut self.model.exprs;
            if exprs.as_var(other).is_some_and(|var| !exprs.domain(var).contains(value)) {
                return ExprId::FALSE;
            }
            return exprs.member(other, &Domain::range(value, value));
        }
        let [a, b] = [a, b].map(|side| self.operand(side, conditions));
        self.model.exprs.eq(a, b)
    }

    fn choice(&mut self, [condition, then, otherwise]: &'p [Term; 3]) -> Step<Value> {
        let condition = match self.value(condition)? {
            Value::Const(condition) => return self.value(if condition != 0 { then } else { otherwise }),
            Value::Open { expr, .. } => expr,
        };
        let [then, otherwise] = [self.value(then)?, self.value(otherwise)?].map(|branch| self.split(branch));
        let exprs = &mut self.model.exprs;
        // A condition often guards an index, as in `If_Then_Else(x > 1)(t[x - 1])(0)`.
        let [if_so, if_not] = [(true, then.1), (false, otherwise.1)].map(|(taken, defined)| {
            if exprs.entails(condition, taken, defined) { ExprId::TRUE } else { defined }
        });
        Ok(Value::Open {
            expr: exprs.ite(condition, then.0, otherwise.0),
            defined: exprs.ite(condition, if_so, if_not),
        })
    }
}
