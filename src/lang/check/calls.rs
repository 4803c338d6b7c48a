//! The built-in functions, relations and metaconstraints, with the arguments that each takes.

use super::Checker;
use super::terms::{Checked, Outcome};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::program::{
    Cumulative, Fold, Generator, Homogeneity, List, ListKind, Ranking, Sequence, Term, TermKind, Type,
};
use crate::lang::syntax::ast::{Comparison, Expr, ExprKind, Name};
use crate::lang::syntax::habits::explain_word;
use crate::lang::wording::{counted, did_you_mean, one_of};
use crate::model::Sense;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Builtin {
    Abs,
    Fold(Fold),
    Sequence(Sequence),
    /// `Leximax` is minimised, and `Leximin` maximised.
    Sorted(Sense),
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
const BUILTINS: [(&str, Builtin, &[&str]); 28] = [
    ("Abs", Builtin::Abs, &["e"]),
    ("Sum", Builtin::Fold(Fold::Sum), &["list", "list, total"]),
    ("Min", Builtin::Fold(Fold::Min), &["list", "a, b"]),
    ("Max", Builtin::Fold(Fold::Max), &["list", "a, b"]),
    ("All", Builtin::Fold(Fold::All), &["list"]),
    ("Any", Builtin::Fold(Fold::Any), &["list"]),
    ("AllDifferent", Builtin::Fold(Fold::AllDifferent), &["list"]),
    ("Distinct", Builtin::Fold(Fold::Distinct), &["list"]),
    ("MaxRun", Builtin::Sequence(Sequence::MaxRun), &["bools, longest"]),
    ("MinRun", Builtin::Sequence(Sequence::MinRun), &["bools, shortest"]),
    ("Sliding", Builtin::Sequence(Sequence::Sliding), &["list, width, low, high"]),
    ("Circuit", Builtin::Sequence(Sequence::Circuit), &["successors"]),
    ("Leximax", Builtin::Sorted(Sense::Minimize), &["list"]),
    ("Leximin", Builtin::Sorted(Sense::Maximize), &["list"]),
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
        arguments: &'s [Expr<'s>],
        span: Span,
        hint: Type,
    ) -> Outcome {
        if self.definitions.precedes(name) {
            return self.call_definition(name, arguments, span);
        }
        self.builtin(name, arguments, span, hint).map(|(kind, found)| (Checked::Term(kind), found))
    }

    fn builtin(
        &mut self,
        name: Name<'s>,
        arguments: &'s [Expr<'s>],
        span: Span,
        hint: Type,
    ) -> Result<(TermKind, Type), Diagnostic> {
        let &(_, builtin, _) = find(name.text).ok_or_else(|| self.unknown_function(name))?;
        Ok(match (builtin, arguments) {
            (Builtin::Abs, [value]) => (TermKind::Abs(Box::new(self.number(value))), Type::Number),
            (Builtin::Fold(fold @ (Fold::Min | Fold::Max)), [_] | [_, _]) => {
                let list = match arguments {
                    [a, b] => {
                        let [a, b] = self.pair_of_terms([a, b]);
                        List::new(span, a.of.join(b.of), ListKind::Items(vec![a.into(), b.into()]))
                    }
                    _ => self.proper_list(&arguments[0], hint),
                };
                let found = list.of.as_number();
                (TermKind::Fold(fold, Box::new(list)), found)
            }
            (Builtin::Fold(fold), [list]) => {
                let (items, result) = match fold {
                    Fold::All | Fold::Any => (Type::Boolean, Type::Boolean),
                    Fold::AllDifferent => (Type::Number, Type::Boolean),
                    _ => (Type::Number, Type::Number),
                };
                (TermKind::Fold(fold, Box::new(self.list(list, items))), result)
            }
            (Builtin::Sequence(rule @ (Sequence::MaxRun | Sequence::MinRun)), [list, _])
            | (Builtin::Sequence(rule @ Sequence::Sliding), [list, _, _, _])
            | (Builtin::Sequence(rule @ Sequence::Circuit), [list]) => {
                let is_run = matches!(rule, Sequence::MaxRun | Sequence::MinRun);
                let list = self.list(list, if is_run { Type::Boolean } else { Type::Number });
                let rest = arguments[1..].iter().map(|argument| self.number(argument)).collect();
                (TermKind::Sequence(rule, Box::new(list), rest), Type::Boolean)
            }
            (Builtin::Sorted(_), [_]) => {
                let error = Diagnostic::error(format!("`{}` cannot stand here", name.text)).at(span);
                return Err(error.help(
                    "it is a whole objective: `Minimize Leximax(list);` or `Maximize Leximin(list);`",
                ));
            }
            (Builtin::Fold(Fold::Sum), [_, result]) | (Builtin::Count, [_, _, result]) => {
                let (kind, of) = self.builtin(name, &arguments[..arguments.len() - 1], span, hint)?;
                let sides = Box::new([Term::new(span, of, kind), self.number(result)]);
                (TermKind::Compare(Comparison::Equal, sides), Type::Boolean)
            }
            (Builtin::Length, [list]) => {
                (TermKind::Length(Box::new(self.list(list, Type::Number))), Type::Number)
            }
            (Builtin::Count, [list, value]) => {
                (TermKind::Count(Box::new(self.searched(list, value))), Type::Number)
            }
            (Builtin::Table, [cells, rows]) => {
                let cells = self.list(cells, Type::Number);
                (TermKind::Table(Box::new([cells, self.allowed_rows(rows)])), Type::Boolean)
            }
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

    fn pair(&mut self, list: &'s Expr<'s>, items: Type, value: &'s Expr<'s>) -> Box<(List, Term)> {
        Box::new((self.list(list, items), self.number(value)))
    }

    /// The rows of a `table` stand for their cells here, not for their numbers.
    fn allowed_rows(&mut self, rows: &'s Expr<'s>) -> List {
        let (rows, slot) = (self.list(rows, Type::Number), self.loops.len());
        let (span, Type::Row(table)) = (rows.span, rows.of) else { return rows };
        let columns = self.program.declarations[table].columns().to_vec();
        if columns.iter().any(|&column| self.program.declarations[column].is_set) {
            self.report(Diagnostic::error("the rows of a `Table` cannot hold sets").at(span));
        }
        let (of, binder) = (Type::Number, self.bind("row", rows.of));
        self.loops.pop();
        let row = || vec![Term::new(span, of, TermKind::Loop(slot))];
        let cells =
            columns.into_iter().map(|column| Term::new(span, of, TermKind::Cell(column, row())).into());
        let row = List::new(span, of, ListKind::Items(cells.collect()));
        List::new(span, of, ListKind::Each(Box::new(row), vec![Generator::Bind(binder, rows)]))
    }

    /// The built-in that a whole expression is a call of.
    fn called(&self, expr: &'s Expr<'s>) -> Option<(Name<'s>, Builtin, &'s [Expr<'s>])> {
        let ExprKind::Call(name, arguments) = &expr.unbracketed().kind else { return None };
        Some((*name, find(name.text).filter(|_| !self.definitions.precedes(*name))?.1, arguments))
    }

    /// The items, if the objective is `Leximax` or `Leximin` as its sense wants.
    pub(super) fn sorted_objective(&mut self, sense: Sense, value: &'s Expr<'s>) -> Option<List> {
        let (_, builtin, [items]) = self.called(value)? else { return None };
        (builtin == Builtin::Sorted(sense)).then(|| self.list(items, Type::Number))
    }

    fn unknown_function(&self, name: Name<'s>) -> Diagnostic {
        if self.declared_anywhere.contains(name.text) && !self.is_known(name.text) {
            return Diagnostic::error(format!("`{}` is used before its definition", name.text)).at(name.span);
        }
        let mut error = Diagnostic::error(format!("there is no function `{}`", name.text)).at(name.span);
        let advice = match explain_word(name.text) {
            _ if self.is_known(name.text) => {
                Some(format!("an index stands in square brackets: `{}[i]`", name.text))
            }
            Some(advice) => Some(advice.to_owned()),
            None if name.text.eq_ignore_ascii_case("alldiff") => Some("did you mean `AllDifferent`?".into()),
            None => did_you_mean(
                name.text,
                self.definitions.names().chain(BUILTINS.iter().map(|&(known, ..)| -> &str { known })),
            ),
        };
        error.help.extend(advice);
        error
    }

    /// `None` unless the formula is a priority statement.
    pub(super) fn ranking(&mut self, formula: &'s Expr<'s>) -> Option<Ranking> {
        let ((name, builtin, arguments), span) = (self.called(formula)?, formula.unbracketed().span);
        let joined = |items| List::new(span, Type::Label, ListKind::Items(items));
        Some(match (builtin, arguments) {
            (Builtin::SamePriority, [labels]) => Ranking::Same(self.list(labels, Type::Label)),
            (Builtin::Priority, [labels]) => Ranking::Decreasing(self.list(labels, Type::Label)),
            (Builtin::Priority, [a, b, factor]) => {
                let labels = [a, b].map(|label| List::from(self.typed(label, Type::Label)));
                Ranking::Multiple(joined(labels.into()), self.number(factor))
            }
            (Builtin::MultiLevel, [levels]) => Ranking::Levels(self.list(levels, Type::Label)),
            (Builtin::MultiLevel, [_, _, ..]) => {
                Ranking::Levels(joined(arguments.iter().map(|level| self.list(level, Type::Label)).collect()))
            }
            (Builtin::SamePriority | Builtin::Priority | Builtin::MultiLevel, _) => {
                self.report(wrong_arguments(name, arguments.len(), span));
                Ranking::Same(joined(Vec::new()))
            }
            _ => return None,
        })
    }
}
