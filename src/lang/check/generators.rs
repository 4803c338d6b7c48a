//! Tells generators from their conditions, and finds the conditions that can be answered by a lookup.

use super::Checker;
use crate::base::diagnostic::Diagnostic;
use crate::lang::program::{Generator, Lookup, Term, TermKind, Type};
use crate::lang::syntax::ast::{Comparison, Expr, ExprKind, Indexed};

/// The name and the list of `name in list`.
pub(super) fn binding<'a, 's>(expr: &'a Expr<'s>) -> Option<(&'s str, &'a Expr<'s>)> {
    let ExprKind::In(sides) = &expr.kind else { return None };
    match &sides[0].kind {
        ExprKind::Name(Indexed { name, indices }) if indices.is_empty() => Some((name.text, &sides[1])),
        _ => None,
    }
}

fn first_operand<'a, 's>(mut expr: &'a Expr<'s>) -> &'a Expr<'s> {
    while let ExprKind::Connected(_, operands) = &expr.kind {
        expr = &operands[0];
    }
    expr
}

impl<'s> Checker<'s> {
    /// Checks the generators, and then `body` with their variables in scope.
    pub(super) fn under<T>(
        &mut self,
        exprs: &'s [Expr<'s>],
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Generator>, T) {
        let outside = self.loops.len();
        let mut generators = Vec::new();
        // For each binding since the last condition, the outermost loop variable that its list reads.
        let mut reach = Vec::new();
        for expr in exprs {
            let first = first_operand(expr);
            let Some((name, list)) = binding(first) else {
                let generator = self.condition(expr, &mut generators, &reach);
                generators.push(generator);
                reach.clear();
                continue;
            };
            if first.span != expr.span {
                let error =
                    Diagnostic::error(format!("`{name} in` starts a generator, which a comma must end"));
                let advice = format!(
                    "write `{name} in list, condition`, or `({name} in list)` in brackets for a test"
                );
                self.report(error.at(expr.span).help(advice));
            }
            let (list, reads) = self.reading(|this| this.proper_list(list, Type::Number));
            reach.push(reads.into_iter().min().unwrap_or(usize::MAX));
            generators.push(Generator::Bind(self.bind(name, list.of), list));
        }
        let result = body(self);
        self.loops.truncate(outside);
        (generators, result)
    }

    /// What `check` gives, and the variables of the enclosing loops that it read.
    fn reading<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<usize>) {
        let start = self.loop_reads.len();
        let result = check(self);
        (result, self.loop_reads[start..].iter().copied().filter(|&slot| slot < self.loops.len()).collect())
    }

    /// A filter, or a lookup that takes over the last of the `earlier` generators.
    fn condition(&mut self, expr: &'s Expr<'s>, earlier: &mut Vec<Generator>, reach: &[usize]) -> Generator {
        let ExprKind::Compare(Comparison::Equal, sides) = &expr.kind else {
            return Generator::Filter(self.typed(expr, Type::Boolean));
        };
        let mut sides = self.comparable(sides.each_ref(), |this, side, wanted| {
            let (term, reads) = this.reading(|this| this.typed(side, wanted));
            let found = term.of;
            ((term, reads), found)
        });
        sides.sort_by_key(|(_, reads)| reads.iter().copied().max());
        let [(wanted, outer_reads), (key, key_reads)] = sides;
        let first_slot = key_reads.into_iter().min().unwrap_or(self.loops.len());
        let taken = self.loops.len() - first_slot;
        let is_lookup = (1..=reach.len()).contains(&taken)
            && reach[reach.len() - taken..].iter().all(|&slot| slot >= first_slot)
            && outer_reads.into_iter().max().is_some_and(|slot| slot < first_slot);
        if is_lookup {
            let bindings = earlier.split_off(earlier.len() - taken);
            return Generator::Lookup(Box::new(Lookup { bindings, key, wanted }));
        }
        let equation = TermKind::Compare(Comparison::Equal, Box::new([key, wanted]));
        Generator::Filter(Term::new(expr.span, Type::Boolean, equation))
    }
}
