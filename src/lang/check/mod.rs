//! Syntax tree to [`Program`]: sections, names and types. Of the data, only the members of enums matter here.

mod calls;
mod declarations;
mod definitions;
mod generators;
mod names;
mod references;
mod sections;
mod statements;
mod terms;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Enumerations;
use super::program::{Binder, DeclarationId, DeclarationKind, Program, Role, Type};
use super::syntax::ast::{self, Expr, Item, ItemKind};
use super::wording::MOST_ERRORS;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Sources;
use crate::base::stop::Stop;
use definitions::Definitions;
use names::Global;

/// A model, with what its caller adds to it.
pub(super) struct Text<'s> {
    pub(super) items: Vec<Item<'s>>,
    /// Further hard constraints.
    pub(super) required: Vec<Expr<'s>>,
    /// Variables and slices whose cells the caller wants to know.
    pub(super) selected: Vec<Expr<'s>>,
}

/// What a second check knows and a first cannot: a member in quotes has its type only once the data is read,
/// and a label may be read before the definition that gives its indices theirs.
pub(super) struct Hindsight<'s> {
    pub(super) first: &'s Program,
    pub(super) enumerations: &'s Enumerations,
    /// The data that has a value from outside. The model's own value for it may name members that are now gone.
    pub(super) given: FxHashSet<&'s str>,
}

struct Checker<'s> {
    sources: &'s Sources,
    hindsight: Option<Hindsight<'s>>,
    program: Program,
    globals: FxHashMap<&'s str, Global>,
    /// Every declared name, to tell one that is used too early from one that is unknown.
    declared_anywhere: FxHashSet<&'s str>,
    /// The enums that take their members from a declaration that is yet to come.
    borrowers: Vec<(DeclarationId, ast::Name<'s>)>,
    definitions: Definitions<'s>,
    /// The loop variables and parameters in scope, by slot.
    loops: Vec<Binder>,
    /// The slots that the current statement has read, in order.
    loop_reads: Vec<usize>,
    used: FxHashSet<DeclarationId>,
    in_weight: bool,
    errors: Vec<Diagnostic>,
}

/// Fails with `errors`, which holds those of the parser, and all that it finds itself.
pub(super) fn check<'s>(
    sources: &'s Sources,
    text: &'s Text<'s>,
    hindsight: Option<Hindsight<'s>>,
    mut errors: Vec<Diagnostic>,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Program, Failure> {
    let items = &text.items;
    if let Some(error) = sections::misplaced(items) {
        errors.push(error);
        return Err(Failure::Input(errors));
    }
    let mut checker = Checker {
        sources,
        hindsight,
        program: Program::default(),
        globals: FxHashMap::default(),
        declared_anywhere: items.iter().flat_map(names::declared_by).collect(),
        borrowers: Vec::new(),
        definitions: Definitions::default(),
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
    checker.find_lenders();
    for item in items {
        stop.check()?;
        if let ItemKind::Statement(statement) = &item.kind {
            let statement = checker.statement(statement, true);
            checker.program.statements.extend(statement);
        }
    }
    text.required.iter().for_each(|formula| checker.require(formula));
    checker.program.selections =
        text.selected.iter().map(|cells| checker.member(cells, Type::Number)).collect();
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

impl Checker<'_> {
    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MOST_ERRORS && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    /// The model's own value for some data, unless it is known to be overridden.
    fn own_value<T>(&self, name: ast::Name, value: Option<T>) -> Option<T> {
        value.filter(|_| self.hindsight.as_ref().is_none_or(|hindsight| !hindsight.given.contains(name.text)))
    }

    fn bind(&mut self, name: &str, of: Type) -> Binder {
        let binder = Binder { name: name.into(), of: of.as_value(), role: Role::Loop };
        self.loops.push(binder.clone());
        binder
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
}
