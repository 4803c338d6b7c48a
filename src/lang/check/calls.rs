//! The built-in functions, relations and metaconstraints, with the arguments that each takes.

use super::terms::one;
use super::{Checker, Type};
use crate::diagnostic::Diagnostic;
use crate::lang::program::{Cumulative, Fold, Homogeneity, List, ListKind, Ranking, Term, TermKind};
use crate::lang::syntax::ast::{Comparison, Expr, ExprKind, Name};
use crate::lang::syntax::habits::explain_word;
use crate::lang::wording::{counted, did_you_mean, one_of};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Builtin {
    Abs,
    Fold(Fold),
    Length,
    Count,
    Table,
    Cumulative,
    NoOverlap,
    Cost,
    AtLeast,
    Homogeneous(Homogeneity),
    SamePriority,
    Priority,
    MultiLevel,
}

const fn homogeneous(percent: bool, by_weight: bool) -> Builtin {
    Builtin::Homogeneous(Homogeneity { percent, by_weight })
}

/// Each name, with the forms of its arguments as a message shows them.
const BUILTINS: [(&str, Builtin, &[&str]); 21] = [
    ("Abs", Builtin::Abs, &["e"]),
    ("Sum", Builtin::Fold(Fold::Sum), &["list", "list, total"]),
    ("Min", Builtin::Fold(Fold::Min), &["list", "a, b"]),
    ("Max", Builtin::Fold(Fold::Max), &["list", "a, b"]),
    ("All", Builtin::Fold(Fold::All), &["list"]),
    ("Any", Builtin::Fold(Fold::Any), &["list"]),
    ("AllDifferent", Builtin::Fold(Fold::AllDifferent), &["list"]),
    ("Length", Builtin::Length, &["list"]),
    ("Count", Builtin::Count, &["list, value", "list, value, count"]),
    ("Table", Builtin::Table, &["list, rows"]),
    ("Cumulative", Builtin::Cumulative, &["starts, durations, uses, capacity"]),
    ("NoOverlap", Builtin::NoOverlap, &["starts, durations"]),
    ("Cost", Builtin::Cost, &["labels", ""]),
    ("atLeast", Builtin::AtLeast, &["labels, percent"]),
    ("homogeneousAbsoluteWeight", homogeneous(false, true), &["groups, difference"]),
    ("homogeneousAbsoluteNumber", homogeneous(false, false), &["groups, difference"]),
    ("homogeneousPercentWeight", homogeneous(true, true), &["groups, percent"]),
    ("homogeneousPercentNumber", homogeneous(true, false), &["groups, percent"]),
    ("samePriority", Builtin::SamePriority, &["[a, b, ...]"]),
    ("priority", Builtin::Priority, &["[a, b, ...]", "a, b, factor"]),
    ("multiLevel", Builtin::MultiLevel, &["level1, level2, ...", "levels"]),
];

fn find(name: &str) -> Option<&'static (&'static str, Builtin, &'static [&'static str])> {
    BUILTINS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name))
}

pub(super) fn usage_of(name: &str) -> Option<String> {
    let (name, _, forms) = find(name)?;
    Some(one_of(&forms.iter().map(|form| format!("`{name}({form})`")).collect::<Vec<_>>()))
}

fn wrong_arguments(name: Name, given: usize, span: Span) -> Diagnostic {
    let message = format!("`{}` cannot take {}", name.text, counted(given, "argument", "arguments"));
    Diagnostic::error(message).at(span).help(format!("write {}", usage_of(name.text).unwrap_or_default()))
}

impl<'s> Checker<'s> {
    pub(super) fn call(
        &mut self,
        name: Name<'s>,
        arguments: &[Expr<'s>],
        span: Span,
    ) -> Result<(TermKind<'s>, Type), Diagnostic> {
        let &(_, builtin, _) = find(name.text).ok_or_else(|| self.unknown_function(name))?;
        Ok(match (builtin, arguments) {
            (Builtin::Abs, [value]) => (TermKind::Abs(Box::new(self.number(value))), Type::Number),
            (Builtin::Fold(fold), [list]) => {
                let (items, result) = match fold {
                    Fold::Sum | Fold::Min | Fold::Max => (Type::Number, Type::Number),
                    Fold::All | Fold::Any => (Type::Boolean, Type::Boolean),
                    Fold::AllDifferent => (Type::Number, Type::Boolean),
                };
                (TermKind::Fold(fold, Box::new(self.list(list, items))), result)
            }
            (Builtin::Fold(fold @ (Fold::Min | Fold::Max)), [_, _]) => {
                let pair = List {
                    span,
                    kind: ListKind::Items(self.numbers(arguments).into_iter().map(one).collect()),
                };
                (TermKind::Fold(fold, Box::new(pair)), Type::Number)
            }
            (Builtin::Fold(Fold::Sum), [_, result]) | (Builtin::Count, [_, _, result]) => {
                let (kind, _) = self.call(name, &arguments[..arguments.len() - 1], span)?;
                let sides = Box::new([Term { span, kind }, self.number(result)]);
                (TermKind::Compare(Comparison::Equal, sides), Type::Boolean)
            }
            (Builtin::Length, [list]) => {
                (TermKind::Length(Box::new(self.list(list, Type::Number))), Type::Number)
            }
            (Builtin::Count, [list, value]) => {
                (TermKind::Count(self.pair(list, Type::Number, value)), Type::Number)
            }
            (Builtin::Table, [cells, rows]) => (
                TermKind::Table(Box::new([cells, rows].map(|list| self.list(list, Type::Number)))),
                Type::Boolean,
            ),
            (Builtin::Cumulative, [starts, durations, _, _]) | (Builtin::NoOverlap, [starts, durations]) => {
                let [starts, durations] = [starts, durations].map(|list| self.list(list, Type::Number));
                let resource = arguments.get(2..4).map(|rest| *self.pair(&rest[0], Type::Number, &rest[1]));
                (TermKind::Cumulative(Box::new(Cumulative { starts, durations, resource })), Type::Boolean)
            }
            (Builtin::Cost, _) if self.in_weight => {
                return Err(Diagnostic::error("`Cost` cannot stand in a weight").at(span));
            }
            (Builtin::Cost, [] | [_]) => {
                let labels = arguments.first().map(|labels| Box::new(self.list(labels, Type::Label)));
                (TermKind::Cost(labels), Type::Number)
            }
            (Builtin::AtLeast, [labels, percent]) => {
                (TermKind::AtLeast(self.pair(labels, Type::Label, percent)), Type::Boolean)
            }
            (Builtin::Homogeneous(form), [groups, bound]) => {
                (TermKind::Homogeneous(form, self.pair(groups, Type::Label, bound)), Type::Boolean)
            }
            (Builtin::SamePriority | Builtin::Priority | Builtin::MultiLevel, _) => {
                let error = Diagnostic::error(format!("`{}` is a statement of its own", name.text)).at(span);
                return Err(
                    error.help("it sets weights before the search, so it cannot be labelled, soft or nested")
                );
            }
            _ => return Err(wrong_arguments(name, arguments.len(), span)),
        })
    }

    fn pair(&mut self, list: &Expr<'s>, items: Type, value: &Expr<'s>) -> Box<(List<'s>, Term<'s>)> {
        Box::new((self.list(list, items), self.number(value)))
    }

    fn unknown_function(&self, name: Name<'s>) -> Diagnostic {
        let mut error = Diagnostic::error(format!("there is no function `{}`", name.text)).at(name.span);
        let advice = match explain_word(name.text) {
            _ if self.is_known(name.text) => {
                Some(format!("an index stands in square brackets: `{}[i]`", name.text))
            }
            Some(advice) => Some(advice.to_owned()),
            None if name.text.eq_ignore_ascii_case("alldiff") => Some("did you mean `AllDifferent`?".into()),
            None => did_you_mean(name.text, BUILTINS.iter().map(|&(known, ..)| known)),
        };
        error.help.extend(advice);
        error
    }

    /// `None` unless the formula is a priority statement.
    pub(super) fn ranking(&mut self, mut formula: &Expr<'s>) -> Option<Ranking<'s>> {
        while let ExprKind::Bracketed(inner) = &formula.kind {
            formula = inner;
        }
        let (ExprKind::Call(name, arguments), span) = (&formula.kind, formula.span) else { return None };
        let joined = |items| List { span, kind: ListKind::Items(items) };
        Some(match (find(name.text)?.1, &arguments[..]) {
            (Builtin::SamePriority, [labels]) => Ranking::Same(self.list(labels, Type::Label)),
            (Builtin::Priority, [labels]) => Ranking::Decreasing(self.list(labels, Type::Label)),
            (Builtin::Priority, [a, b, factor]) => {
                let labels = [a, b].map(|label| one(self.typed(label, Type::Label)));
                Ranking::Multiple(joined(labels.into()), self.number(factor))
            }
            (Builtin::MultiLevel, [levels]) => Ranking::Levels(self.list(levels, Type::Label)),
            (Builtin::MultiLevel, [_, _, ..]) => {
                Ranking::Levels(joined(arguments.iter().map(|level| self.list(level, Type::Label)).collect()))
            }
            (Builtin::SamePriority | Builtin::Priority | Builtin::MultiLevel, _) => {
                self.report(wrong_arguments(*name, arguments.len(), span));
                Ranking::Same(joined(Vec::new()))
            }
            _ => return None,
        })
    }
}
