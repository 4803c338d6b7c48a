//! The statements of the `Constraints` section.

use super::Checker;
use super::names::{Global, declared_twice};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{
    Constraint, DeclarationKind, Label, Output, Statement, StatementKind, Term, TermKind, Type, Weight,
};
use crate::lang::syntax::ast::{self, Comparison, Expr, ExprKind, Indexed};
use crate::model::Sense;

impl<'s> Checker<'s> {
    fn block(&mut self, statements: &'s [ast::Statement<'s>]) -> Vec<Statement> {
        let outside = self.definitions.len();
        let block =
            deeper(|| statements.iter().filter_map(|statement| self.statement(statement, false)).collect());
        self.definitions.truncate(outside);
        block
    }

    /// `None` for one that leaves nothing to run in its place.
    pub(super) fn statement(
        &mut self,
        statement: &'s ast::Statement<'s>,
        is_outermost: bool,
    ) -> Option<Statement> {
        self.loop_reads.clear();
        let kind = match &statement.kind {
            ast::StatementKind::Constraint(constraint) => self.constraint(constraint),
            ast::StatementKind::Forall(generators, body) => {
                let (generators, body) = self.under(generators, |this| this.block(body));
                StatementKind::Forall(generators, body)
            }
            ast::StatementKind::If(branches, otherwise) => {
                let branches =
                    branches.iter().map(|(test, body)| (self.typed(test, Type::Boolean), self.block(body)));
                StatementKind::If(branches.collect(), self.block(otherwise))
            }
            ast::StatementKind::Minimize(value) => self.objective(Sense::Minimize, value),
            ast::StatementKind::Maximize(value) => self.objective(Sense::Maximize, value),
            ast::StatementKind::Define(definition) => {
                self.add_definition(definition);
                return None;
            }
            ast::StatementKind::Output(output) => {
                self.output(&output.0, &output.1, (!is_outermost).then_some(statement.span));
                return None;
            }
            ast::StatementKind::Broken => return None,
        };
        Some(Statement { span: statement.span, kind })
    }

    pub(super) fn require(&mut self, formula: &'s Expr<'s>) {
        let (span, formula) = (formula.span, self.typed(formula, Type::Boolean));
        let site = self.program.sites.push(Constraint {
            label: None,
            words: span,
            formula,
            weight: Weight::Hard,
            loops: Vec::new(),
        });
        self.program.statements.push(Statement { span, kind: StatementKind::Constraint(site) });
    }

    fn objective(&mut self, sense: Sense, value: &'s Expr<'s>) -> StatementKind {
        match self.sorted_objective(sense, value) {
            Some(items) => StatementKind::Leximax(sense, items),
            None => StatementKind::Objective(sense, self.number(value)),
        }
    }

    fn constraint(&mut self, constraint: &'s ast::Constraint<'s>) -> StatementKind {
        let ast::Constraint { label, formula, weight } = constraint;
        if label.is_none()
            && weight.is_none()
            && let Some(ranking) = self.ranking(formula)
        {
            return StatementKind::Ranking(Box::new(ranking));
        }
        let label = label.as_ref().and_then(|label| self.own_label(label));
        let (words, formula) = (formula.unbracketed().span, self.typed(formula, Type::Boolean));
        self.in_weight = true;
        let weight = match weight {
            None => Weight::Hard,
            Some(ast::Weight { amount, each: true }) => {
                self.check_measurable(&formula, amount.span);
                Weight::Each(self.number(amount))
            }
            Some(ast::Weight { amount: Expr { kind: ExprKind::Blank, .. }, .. }) => Weight::Ranked,
            Some(weight) => Weight::Stated(self.number(&weight.amount)),
        };
        self.in_weight = false;
        StatementKind::Constraint(self.program.sites.push(Constraint {
            label,
            words,
            formula,
            weight,
            loops: self.loops.clone(),
        }))
    }

    fn own_label(&mut self, label: &'s Indexed<'s>) -> Option<Label> {
        let &Global::Family(family) = self.globals.get(label.name.text)? else { return None };
        let indices: Vec<_> = label.indices.iter().map(|index| self.number(index)).collect();
        let types = &mut self.program.families[family].indices;
        types.resize(types.len().max(indices.len()), Type::Unknown);
        types.iter_mut().zip(&indices).for_each(|(known, index)| *known = known.join(index.of));
        Some(Label { family, indices, span: label.name.span })
    }

    fn check_measurable(&mut self, formula: &Term, weight: Span) {
        match formula.kind {
            TermKind::Compare(how, _) if how != Comparison::Unequal => {}
            TermKind::In(_) => {}
            _ if formula.of.as_value() != Type::Boolean => {}
            _ => self.report(
                Diagnostic::error("`each` needs a formula that fails by a number of units")
                    .at(formula.span)
                    .related(weight, "this is charged for each unit")
                    .help("that is one of `<=`, `<`, `>=`, `>`, `=` and `in`; without `each`, any formula is charged once"),
            ),
        }
    }

    fn output(&mut self, shown: &'s Indexed<'s>, cell: &'s Expr<'s>, misplaced: Option<Span>) {
        if let Some(span) = misplaced {
            let error = Diagnostic::error("an `Output` cannot stand inside a block").at(span);
            return self
                .report(error.help("give it indices of its own, as in `Output load[p in [1..n]] = ...;`"));
        }
        let name = shown.name;
        let variable = match self.globals.get(name.text) {
            Some(&Global::Declared(id)) => Some(&self.program.declarations[id]),
            _ => None,
        };
        let variable = variable.filter(|declared| matches!(declared.kind, DeclarationKind::Variables(_)));
        let mut taken = variable
            .map(|declared| &declared.name)
            .into_iter()
            .chain(self.program.outputs.iter().map(|output| &output.name));
        if let Some(first) = taken.find(|first| &*first.text == name.text).map(|first| first.span) {
            self.report(
                declared_twice(name, first).help("an answer holds both, so they need different names"),
            );
        }
        if let Some(first) = shown.indices.first().filter(|first| super::generators::binding(first).is_none())
        {
            let error = Diagnostic::error("an output's index needs a name").at(first.span);
            return self
                .report(error.help("write it as a generator, as in `Output load[p in [1..n]] = ...;`"));
        }
        let (generators, (axes, cell)) = self.under(&shown.indices, |this| {
            (this.loops.iter().map(|binder| binder.of).collect(), this.member(cell, Type::Number))
        });
        self.program.outputs.push(Output { name: name.into(), generators, axes, cell });
    }
}
