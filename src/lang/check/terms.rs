//! The types of expressions: a value or a list, of numbers, Booleans or labels.

use super::{Checker, Type};
use crate::diagnostic::Diagnostic;
use crate::lang::depth::deeper;
use crate::lang::program::{List, ListKind, Term, TermKind};
use crate::lang::syntax::ast::{Expr, ExprKind};
use crate::lang::wording::quoted;
use crate::source::Span;

pub(super) enum Checked<'s> {
    Term(TermKind<'s>),
    List(ListKind<'s>),
    /// Its error has been reported.
    Faulty,
}

pub(super) fn one(term: Term<'_>) -> List<'_> {
    List { span: term.span, kind: ListKind::One(term) }
}

impl<'s> Checker<'s> {
    pub(super) fn quote(&self, span: Span) -> String {
        quoted(&self.text[span.start as usize..span.end as usize])
    }

    pub(super) fn number(&mut self, expr: &Expr<'s>) -> Term<'s> {
        self.term(expr).0
    }

    pub(super) fn numbers(&mut self, exprs: &[Expr<'s>]) -> Vec<Term<'s>> {
        exprs.iter().map(|expr| self.number(expr)).collect()
    }

    /// A single value of the wanted type.
    pub(super) fn typed(&mut self, expr: &Expr<'s>, wanted: Type) -> Term<'s> {
        let (term, found) = self.term(expr);
        self.expect(expr.span, found, wanted, false);
        term
    }

    pub(super) fn term(&mut self, expr: &Expr<'s>) -> (Term<'s>, Type) {
        let (kind, found) = match self.expression(expr) {
            (Checked::Term(kind), found) => (kind, found),
            (Checked::Faulty, found) => (TermKind::Const(0), found),
            (Checked::List(_), found) => {
                let message =
                    format!("{} is a list, but a single value is wanted here", self.quote(expr.span));
                let whole = if found == Type::Number { "`Sum` or `Max`" } else { "`All` or `Any`" };
                let advice = format!("pick one item with an index, or combine them all with {whole}");
                self.report(Diagnostic::error(message).at(expr.span).help(advice));
                (TermKind::Const(0), Type::Label)
            }
        };
        (Term { span: expr.span, kind }, found)
    }

    /// A list of the wanted type. Where labels are wanted, a single one will do.
    pub(super) fn list(&mut self, expr: &Expr<'s>, wanted: Type) -> List<'s> {
        let (list, found) = if wanted == Type::Label { self.member(expr) } else { self.proper_list(expr) };
        self.expect(expr.span, found, wanted, !matches!(list.kind, ListKind::One(_)));
        list
    }

    pub(super) fn proper_list(&mut self, expr: &Expr<'s>) -> (List<'s>, Type) {
        let (list, found) = self.member(expr);
        if !matches!(list.kind, ListKind::One(_)) {
            return (list, found);
        }
        let message = format!("{} is a single value, but a list is wanted here", self.quote(expr.span));
        let advice = "a list stands in square brackets, as in `[a, b]` or `[1..n]`";
        self.report(Diagnostic::error(message).at(expr.span).help(advice));
        (list, Type::Label)
    }

    /// What may stand inside a list: a value, or another list.
    pub(super) fn member(&mut self, expr: &Expr<'s>) -> (List<'s>, Type) {
        let (checked, found) = self.expression(expr);
        let kind = match checked {
            Checked::Term(kind) => ListKind::One(Term { span: expr.span, kind }),
            Checked::List(kind) => kind,
            Checked::Faulty => ListKind::Items(Vec::new()),
        };
        (List { span: expr.span, kind }, found)
    }

    fn expect(&mut self, span: Span, found: Type, wanted: Type, is_list: bool) {
        if found <= wanted {
            return;
        }
        let quote = self.quote(span);
        let error = match (wanted, is_list) {
            (Type::Label, _) => {
                Diagnostic::error(format!("only labels of soft constraints may stand here, not {quote}"))
                    .help("label a constraint as in `#wish: (x < y) @ {1};`, and write `wish` here")
            }
            (_, true) => Diagnostic::error(format!("{quote} holds numbers, but Booleans are wanted here"))
                .help("a Boolean is `True`, `False` or a condition such as `x > 0`"),
            (_, false) => Diagnostic::error(format!("{quote} is a number, but a Boolean is wanted here"))
                .help("a Boolean is `True`, `False` or a condition such as `x > 0`"),
        };
        self.report(error.at(span));
    }

    fn expression(&mut self, expr: &Expr<'s>) -> (Checked<'s>, Type) {
        deeper(|| self.try_expression(expr)).unwrap_or_else(|error| {
            self.report(error);
            (Checked::Faulty, Type::Label)
        })
    }

    fn try_expression(&mut self, expr: &Expr<'s>) -> Result<(Checked<'s>, Type), Diagnostic> {
        let literal = |value: i128| {
            let error = || Diagnostic::error("this number overflows a 64-bit integer").at(expr.span);
            i64::try_from(value).map(TermKind::Const).map_err(|_| error())
        };
        let (kind, found) = match &expr.kind {
            ExprKind::Name(reference) => return self.reference(reference, expr.span),
            ExprKind::Bracketed(inner) => return Ok(self.expression(inner)),
            ExprKind::Range(ends) => {
                let ends = Box::new(ends.each_ref().map(|end| self.number(end)));
                return Ok((Checked::List(ListKind::Range(ends)), Type::Number));
            }
            ExprKind::List(items) => {
                let (items, types): (Vec<_>, Vec<_>) = items.iter().map(|item| self.member(item)).unzip();
                return Ok((
                    Checked::List(ListKind::Items(items)),
                    types.into_iter().max().unwrap_or(Type::Label),
                ));
            }
            ExprKind::Each(item, generators) => {
                let (generators, (item, found)) = self.under(generators, |this| this.member(item));
                return Ok((Checked::List(ListKind::Each(Box::new(item), generators)), found));
            }
            ExprKind::Blank => {
                let error = Diagnostic::error("`_` is no name and no value").at(expr.span);
                return Err(error.help("it stands only for a whole weight, as in `#A: (x < y) @ {_};`"));
            }
            ExprKind::Call(name, arguments) => self.call(*name, arguments, expr.span)?,
            ExprKind::Number(value) => (literal((*value).into())?, Type::Number),
            ExprKind::Truth(value) => (TermKind::Const((*value).into()), Type::Boolean),
            ExprKind::Negate(inner) => match inner.kind {
                ExprKind::Number(value) => (literal(-i128::from(value))?, Type::Number),
                _ => (TermKind::Sum(vec![(-1, self.number(inner))]), Type::Number),
            },
            ExprKind::Not(inner) => {
                (TermKind::Not(Box::new(self.typed(inner, Type::Boolean))), Type::Boolean)
            }
            ExprKind::Connected(connective, operands) => {
                let operands = operands.iter().map(|operand| self.typed(operand, Type::Boolean));
                (TermKind::Connected(*connective, operands.collect()), Type::Boolean)
            }
            ExprKind::Sum(first, rest) => {
                let terms =
                    std::iter::once((1, &**first)).chain(rest.iter().map(|(sign, term)| (*sign, term)));
                (TermKind::Sum(terms.map(|(sign, term)| (sign, self.number(term))).collect()), Type::Number)
            }
            ExprKind::Product(first, rest) => {
                let first = Box::new(self.number(first));
                let rest = rest.iter().map(|(factor, operand)| (*factor, self.number(operand)));
                (TermKind::Product(first, rest.collect()), Type::Number)
            }
            ExprKind::Compare(how, sides) => (
                TermKind::Compare(*how, Box::new(sides.each_ref().map(|side| self.number(side)))),
                Type::Boolean,
            ),
            ExprKind::In(sides) => (
                TermKind::In(Box::new((self.number(&sides[0]), self.list(&sides[1], Type::Number)))),
                Type::Boolean,
            ),
            ExprKind::Choice(parts) => {
                let condition = self.typed(&parts[0], Type::Boolean);
                let ((then, first), (otherwise, second)) = (self.term(&parts[1]), self.term(&parts[2]));
                (
                    TermKind::Choice(Box::new([condition, then, otherwise])),
                    first.max(second).max(Type::Boolean),
                )
            }
        };
        Ok((Checked::Term(kind), found))
    }
}
