//! Syntax tree to [`Program`]: sections, names and types. Nothing here depends on the data.

mod calls;
mod generators;
mod names;
mod sections;
mod terms;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::depth::deeper;
use super::program::{
    Constraint, Declaration, DeclarationId, DeclarationKind, Label, List, Program, Statement, StatementKind,
    Weight,
};
use super::syntax::ast::{self, Expr, ExprKind, Item, ItemKind, Name};
use super::wording::MOST_ERRORS;
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::Sense;
use crate::stop::Stop;
use names::Global;

/// Each may stand where a later one is wanted. A list has the type of its widest item.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    /// Also the type of an empty list, and of whatever has an error, so that one mistake gives one message.
    Label,
    Boolean,
    Number,
}

struct Checker<'s> {
    text: &'s str,
    program: Program<'s>,
    globals: FxHashMap<&'s str, Global>,
    /// Every declared name, to tell one that is used too early from one that is unknown.
    declared_anywhere: FxHashSet<&'s str>,
    loops: Vec<(&'s str, Type)>,
    /// The loop variables that the current statement has read, in order.
    loop_reads: Vec<usize>,
    used: FxHashSet<DeclarationId>,
    in_weight: bool,
    errors: Vec<Diagnostic>,
}

/// Fails with `errors`, which holds those of the parser, and all that it finds itself.
pub(super) fn check<'s>(
    text: &'s str,
    items: &[Item<'s>],
    mut errors: Vec<Diagnostic>,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Program<'s>, Failure> {
    if let Some(error) = sections::misplaced(items) {
        errors.push(error);
        return Err(Failure::Input(errors));
    }
    let mut checker = Checker {
        text,
        program: Program::default(),
        globals: FxHashMap::default(),
        declared_anywhere: items.iter().flat_map(names::declared_by).collect(),
        loops: Vec::new(),
        loop_reads: Vec::new(),
        used: FxHashSet::default(),
        in_weight: false,
        errors,
    };
    for item in items {
        stop.check()?;
        checker.declare(item);
    }
    for item in items {
        stop.check()?;
        if let ItemKind::Statement(statement) = &item.kind {
            let statement = checker.statement(statement);
            checker.program.statements.push(statement);
        }
    }
    if !checker.errors.is_empty() {
        return Err(Failure::Input(checker.errors));
    }
    if items.is_empty() {
        let warning = Diagnostic::warning("the model is empty, so anything solves it");
        warnings.push(warning.help("`wsimply example` lists models to start from"));
    }
    warnings.extend(checker.unused_variables().take(MOST_ERRORS));
    Ok(checker.program)
}

impl<'s> Checker<'s> {
    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(error);
        }
    }

    fn unused_variables(&self) -> impl Iterator<Item = Diagnostic> {
        let declarations = self.program.declarations.entries();
        declarations
            .filter(|(id, declared)| {
                matches!(declared.kind, DeclarationKind::Variables(_)) && !self.used.contains(id)
            })
            .map(|(_, declared)| {
                Diagnostic::warning(format!("the variable `{}` is never used", declared.name.text))
                    .at(declared.name.span)
                    .help("no constraint reads it, so it may take any of its values")
            })
    }

    fn declare(&mut self, item: &Item<'s>) {
        match &item.kind {
            ItemKind::Header(_) => {}
            ItemKind::Data { boolean, names } => {
                for (declared, value) in names {
                    let wanted = if *boolean { Type::Boolean } else { Type::Number };
                    let value = value
                        .as_ref()
                        .map(|value| self.data_value(value, !declared.indices.is_empty(), wanted));
                    self.add_declaration(
                        declared.name,
                        &declared.indices,
                        *boolean,
                        DeclarationKind::Data(value),
                    );
                }
            }
            ItemKind::Scalar(name, value) => {
                let (value, found) = self.term(value);
                let kind = DeclarationKind::Data(Some(terms::one(value)));
                self.add_declaration(*name, &[], found != Type::Number, kind);
            }
            ItemKind::Domain(name, values) => {
                let kind = DeclarationKind::Domain(self.list(values, Type::Number));
                self.add_declaration(*name, &[], false, kind);
            }
            ItemKind::Variables(names, domain) => {
                let domain = domain.as_ref().map(|domain| Rc::new(self.list(domain, Type::Number)));
                for declared in names {
                    let kind = DeclarationKind::Variables(domain.clone());
                    self.add_declaration(declared.name, &declared.indices, domain.is_none(), kind);
                }
            }
            ItemKind::Statement(statement) => self.declare_labels(statement, item.span.end),
        }
    }

    fn data_value(&mut self, value: &Expr<'s>, is_array: bool, wanted: Type) -> List<'s> {
        if is_array { self.list(value, wanted) } else { terms::one(self.typed(value, wanted)) }
    }

    fn add_declaration(
        &mut self,
        name: Name<'s>,
        sizes: &[Expr<'s>],
        boolean: bool,
        kind: DeclarationKind<'s>,
    ) {
        let sizes = self.numbers(sizes);
        let id = self.program.declarations.push(Declaration { name, sizes, boolean, kind });
        self.define(name, Global::Declared(id));
    }

    fn block(&mut self, statements: &[ast::Statement<'s>]) -> Vec<Statement<'s>> {
        deeper(|| statements.iter().map(|statement| self.statement(statement)).collect())
    }

    fn statement(&mut self, statement: &ast::Statement<'s>) -> Statement<'s> {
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
            ast::StatementKind::Minimize(value) => {
                StatementKind::Objective(Sense::Minimize, self.number(value))
            }
            ast::StatementKind::Maximize(value) => {
                StatementKind::Objective(Sense::Maximize, self.number(value))
            }
            ast::StatementKind::Broken => StatementKind::If(Vec::new(), Vec::new()),
        };
        Statement { span: statement.span, kind }
    }

    fn constraint(&mut self, constraint: &ast::Constraint<'s>) -> StatementKind<'s> {
        let ast::Constraint { label, formula, weight } = constraint;
        if label.is_none()
            && weight.is_none()
            && let Some(ranking) = self.ranking(formula)
        {
            return StatementKind::Ranking(Box::new(ranking));
        }
        let label = label.as_ref().and_then(|label| {
            let &Global::Family(family) = self.globals.get(label.name.text)? else { return None };
            Some(Label { family, indices: self.numbers(&label.indices), span: label.name.span })
        });
        let formula = self.typed(formula, Type::Boolean);
        self.in_weight = true;
        let weight = match weight {
            None => Weight::Hard,
            Some(Expr { kind: ExprKind::Blank, .. }) => Weight::Ranked,
            Some(weight) => Weight::Stated(self.number(weight)),
        };
        self.in_weight = false;
        StatementKind::Constraint(Box::new(Constraint { label, formula, weight }))
    }
}
