//! The types of expressions: a value or a list, of numbers, Booleans, labels, members or rows.

use super::Checker;
use crate::base::diagnostic::Diagnostic;
use crate::lang::depth::deeper;
use crate::lang::program::{List, ListKind, Term, TermKind, Type};
use crate::lang::syntax::ast::{Expr, ExprKind};

pub(super) enum Checked {
    Term(TermKind),
    List(ListKind),
    /// Its error has been reported, or it is a parameter that could be anything.
    Unknown,
}

pub(super) type Outcome = Result<(Checked, Type), Diagnostic>;

/// Whether it is made of members in quotes, and so takes its enum from its place.
pub(super) fn is_quoted(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.kind {
            ExprKind::Text(_) => return true,
            ExprKind::Bracketed(first) | ExprKind::Sum(first, _) => first,
            ExprKind::Range(ends) => &ends[0],
            ExprKind::Choice(parts) => &parts[1],
            ExprKind::List(items) if !items.is_empty() => &items[0],
            _ => return false,
        }
    }
}

impl<'s> Checker<'s> {
    pub(super) fn number(&mut self, expr: &'s Expr<'s>) -> Term {
        self.term(expr, Type::Number)
    }

    /// A single value of the wanted type.
    pub(super) fn typed(&mut self, expr: &'s Expr<'s>, wanted: Type) -> Term {
        let term = self.term(expr, wanted);
        self.expect(expr.span, term.of, wanted, false);
        term
    }

    /// `hint` is the type that the place wants, which tells the enum of a member in quotes.
    pub(super) fn term(&mut self, expr: &'s Expr<'s>, hint: Type) -> Term {
        let (kind, of) = match self.expression(expr, hint) {
            (Checked::Term(kind), found) => (kind, found),
            (Checked::Unknown, found) => (TermKind::Const(0), found),
            (Checked::List(_), found) => {
                let message =
                    format!("{} is a list, but a single value is wanted here", self.quote(expr.span));
                let whole =
                    if found.as_value() == Type::Boolean { "`All` or `Any`" } else { "`Sum` or `Max`" };
                let advice = format!("pick one item with an index, or combine them all with {whole}");
                self.report(Diagnostic::error(message).at(expr.span).help(advice));
                (TermKind::Const(0), Type::Unknown)
            }
        };
        Term::new(expr.span, of, kind)
    }

    /// Two values that are compared, and so may not be of two enums. `check` is told what each is wanted to be.
    pub(super) fn comparable<T>(
        &mut self,
        [a, b]: [&'s Expr<'s>; 2],
        mut check: impl FnMut(&mut Self, &'s Expr<'s>, Type) -> (T, Type),
    ) -> [T; 2] {
        let swapped = is_quoted(a) && !is_quoted(b);
        let (first, found) = check(self, if swapped { b } else { a }, Type::Number);
        let (second, _) = check(self, if swapped { a } else { b }, found.as_number());
        if swapped { [second, first] } else { [first, second] }
    }

    pub(super) fn pair_of_terms(&mut self, sides: [&'s Expr<'s>; 2]) -> [Term; 2] {
        self.comparable(sides, |this, side, wanted| {
            let term = this.typed(side, wanted);
            let found = term.of;
            (term, found)
        })
    }

    /// A list, and a value that is looked for in it.
    pub(super) fn searched(&mut self, list: &'s Expr<'s>, value: &'s Expr<'s>) -> (List, Term) {
        if is_quoted(value) {
            let list = self.list(list, Type::Number);
            let value = self.typed(value, list.of.as_number());
            return (list, value);
        }
        let value = self.number(value);
        (self.list(list, value.of.as_number()), value)
    }

    /// A list of the wanted type. Where labels are wanted, a single one will do.
    pub(super) fn list(&mut self, expr: &'s Expr<'s>, wanted: Type) -> List {
        let list =
            if wanted == Type::Label { self.member(expr, wanted) } else { self.proper_list(expr, wanted) };
        self.expect(expr.span, list.of, wanted, !matches!(list.kind, ListKind::One(_)));
        list
    }

    pub(super) fn proper_list(&mut self, expr: &'s Expr<'s>, hint: Type) -> List {
        let mut list = self.member(expr, hint);
        if matches!(list.kind, ListKind::One(_)) {
            let message = format!("{} is a single value, but a list is wanted here", self.quote(expr.span));
            let advice = "a list stands in square brackets, as in `[a, b]` or `[1..n]`";
            self.report(Diagnostic::error(message).at(expr.span).help(advice));
            list.of = Type::Unknown;
        }
        list
    }

    /// What may stand inside a list: a value, or another list.
    pub(super) fn member(&mut self, expr: &'s Expr<'s>, hint: Type) -> List {
        let ((checked, of), span) = (self.expression(expr, hint), expr.span);
        let kind = match checked {
            Checked::Term(kind) => ListKind::One(Term::new(span, of, kind)),
            Checked::List(kind) => kind,
            Checked::Unknown => ListKind::Items(Vec::new()),
        };
        List::new(span, of, kind)
    }

    /// An item is held against a wanted enum on its own, since a list of two enums is one of plain numbers.
    fn item(&mut self, expr: &'s Expr<'s>, hint: Type) -> List {
        let mut item = self.member(expr, hint);
        if hint.is_named() && !self.expect(expr.span, item.of, hint, !matches!(item.kind, ListKind::One(_))) {
            item.of = Type::Unknown;
        }
        item
    }

    pub(super) fn expression(&mut self, expr: &'s Expr<'s>, hint: Type) -> (Checked, Type) {
        deeper(|| self.try_expression(expr, hint)).unwrap_or_else(|error| {
            self.report(error);
            (Checked::Unknown, Type::Unknown)
        })
    }

    fn try_expression(&mut self, expr: &'s Expr<'s>, hint: Type) -> Outcome {
        let literal = |value: i128| {
            let error = || Diagnostic::error("this number overflows a 64-bit integer").at(expr.span);
            i64::try_from(value).map(TermKind::Const).map_err(|_| error())
        };
        let (kind, found) = match &expr.kind {
            ExprKind::Name(reference) => return self.reference(reference, expr.span),
            ExprKind::Field(row, column) => return self.field(row, *column),
            ExprKind::Call(name, arguments) => return self.call(*name, arguments, expr.span, hint),
            ExprKind::Bracketed(inner) => return Ok(self.expression(inner, hint)),
            ExprKind::Range(ends) => {
                let ends = match hint.is_named() {
                    true => ends.each_ref().map(|end| self.term(end, hint)),
                    false => self.pair_of_terms(ends.each_ref()),
                };
                let agree = !hint.is_named() || self.expect(ends[1].span, ends[1].of, hint, false);
                let found = if agree { ends[0].of.join(ends[1].of).as_number() } else { Type::Unknown };
                return Ok((Checked::List(ListKind::Range(Box::new(ends))), found));
            }
            ExprKind::List(items) => {
                let items: Vec<_> = items.iter().map(|item| self.item(item, hint)).collect();
                let found = items.iter().map(|item| item.of).fold(Type::Unknown, Type::join);
                return Ok((Checked::List(ListKind::Items(items)), found));
            }
            ExprKind::Each(item, generators) => {
                let (generators, item) = self.under(generators, |this| this.item(item, hint));
                let found = item.of;
                return Ok((Checked::List(ListKind::Each(Box::new(item), generators)), found));
            }
            ExprKind::Blank => {
                let error = Diagnostic::error("`_` is no name and no value").at(expr.span);
                return Err(error
                    .help("it stands for a whole index, as in `x[i, _]`, or a whole weight, as in `@ {_}`"));
            }
            ExprKind::Text(text) => {
                let (position, found) = self.quoted_member(*text, hint)?;
                (TermKind::Const(position), found)
            }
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
                let mut terms = vec![(1, self.term(first, hint))];
                terms.extend(rest.iter().map(|(sign, term)| (*sign, self.number(term))));
                let found = Type::of_sum(&terms);
                (TermKind::Sum(terms), found)
            }
            ExprKind::Product(first, rest) => {
                let first = Box::new(self.number(first));
                let rest = rest.iter().map(|(factor, operand)| (*factor, self.number(operand)));
                (TermKind::Product(first, rest.collect()), Type::Number)
            }
            ExprKind::Compare(how, sides) => {
                (TermKind::Compare(*how, Box::new(self.pair_of_terms(sides.each_ref()))), Type::Boolean)
            }
            ExprKind::In(sides) => {
                let (list, value) = self.searched(&sides[1], &sides[0]);
                (TermKind::In(Box::new((value, list))), Type::Boolean)
            }
            ExprKind::Choice(parts) => {
                let condition = self.typed(&parts[0], Type::Boolean);
                let [then, otherwise] = self.comparable([&parts[1], &parts[2]], |this, branch, other| {
                    let term = this.term(branch, if hint.is_named() { hint } else { other });
                    let found = term.of;
                    (term, found)
                });
                let found = then.of.join(otherwise.of).as_value();
                (TermKind::Choice(Box::new([condition, then, otherwise])), found)
            }
        };
        Ok((Checked::Term(kind), found))
    }
}
