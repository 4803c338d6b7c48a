//! The one name space of data, members, domains, variables and labels.

use super::{Checker, calls};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{self, DeclarationId, Family, FamilyId};
use crate::lang::syntax::ast::{Item, ItemKind, Name, Statement, StatementKind};
use crate::lang::wording::{MOST_ERRORS, did_you_mean};

#[derive(Clone, Copy)]
pub(super) enum Global {
    Declared(DeclarationId),
    Family(FamilyId),
    /// Of this enum, with where it is listed.
    Member(DeclarationId, Span),
}

impl From<Name<'_>> for program::Name {
    fn from(name: Name) -> Self {
        Self { text: name.unquoted().into(), span: name.span }
    }
}

pub(super) fn declared_by<'s>(item: &Item<'s>) -> Vec<&'s str> {
    match &item.kind {
        ItemKind::Data(_, names) => names.iter().map(|(declared, _)| declared.name.text).collect(),
        ItemKind::Scalar(name, _)
        | ItemKind::Domain(name, _)
        | ItemKind::Enum(name, _)
        | ItemKind::Table(name, ..) => {
            vec![name.text]
        }
        ItemKind::Variables(names, _) => names.iter().map(|declared| declared.name.text).collect(),
        ItemKind::Statement(Statement { kind: StatementKind::Define(definition), .. }) => {
            vec![definition.name.text]
        }
        ItemKind::Header(_) | ItemKind::Statement(_) => Vec::new(),
    }
}

pub(super) fn declared_twice(name: Name, first: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}` is declared twice", name.text))
        .at(name.span)
        .related(first, "first declared here")
}

impl<'s> Checker<'s> {
    pub(super) fn first_definition(&self, global: Global) -> Span {
        match global {
            Global::Declared(id) => self.program.declarations[id].name.span,
            Global::Family(id) => self.program.families[id].name.span,
            Global::Member(_, span) => span,
        }
    }

    pub(super) fn define(&mut self, name: Name<'s>, global: Global) {
        if let Some(&first) = self.globals.get(name.text) {
            let mut error = declared_twice(name, self.first_definition(first));
            if let (Global::Member(one, _), Global::Member(other, _)) = (first, global)
                && one != other
            {
                error = error.help(format!(
                    "two enums may share a member if one has it in quotes: `\"{}\"`",
                    name.text
                ));
            }
            self.report(error);
        } else {
            self.globals.insert(name.text, global);
        }
    }

    /// Labels are gathered before any formula is read, since one may be used before it is defined.
    /// `end` is that of the outermost statement.
    pub(super) fn declare_labels(&mut self, statement: &Statement<'s>, end: u32) {
        let mut within = |block: &[Statement<'s>]| {
            deeper(|| block.iter().for_each(|inner| self.declare_labels(inner, end)))
        };
        match &statement.kind {
            StatementKind::Forall(_, body) => within(body),
            StatementKind::If(branches, otherwise) => {
                branches.iter().for_each(|(_, body)| within(body));
                within(otherwise);
            }
            StatementKind::Constraint(constraint) => {
                if let Some(label) = &constraint.label {
                    self.declare_label(label.name, label.indices.len(), end);
                }
            }
            _ => {}
        }
    }

    fn declare_label(&mut self, name: Name<'s>, arity: usize, end: u32) {
        let Some(&Global::Family(id)) = self.globals.get(name.text) else {
            let id = self.program.families.push(Family {
                name: name.into(),
                arities: vec![arity],
                indices: Vec::new(),
                complete_after: end,
            });
            return self.define(name, Global::Family(id));
        };
        let family = &mut self.program.families[id];
        family.complete_after = end;
        if (arity == 0) != (family.arities[0] == 0) {
            let error = Diagnostic::error(format!(
                "the label `{}` is defined both with and without indices",
                name.text
            ));
            let error = error.at(name.span).related(family.name.span, "first defined here");
            self.report(error);
        } else if !family.arities.contains(&arity) {
            family.arities.push(arity);
        }
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.globals.contains_key(name) || self.loops.iter().any(|bound| &*bound.name == name)
    }

    pub(super) fn unknown(&self, name: Name<'s>) -> Diagnostic {
        let text = name.text;
        if self.definitions.has(text) {
            let error = Diagnostic::error(format!("`{text}` is a definition, and takes no index"));
            return error.at(name.span).help(format!("arguments stand in round brackets: `{text}(i)`"));
        }
        if self.declared_anywhere.contains(text) {
            return Diagnostic::error(format!("`{text}` is used before its declaration")).at(name.span);
        }
        if self.program.outputs.iter().any(|output| &*output.name.text == text) {
            let error = Diagnostic::error(format!("`{text}` is an output, which nothing can read"));
            return error
                .at(name.span)
                .help("name the expression with `Define`, and use that in both places");
        }
        let mut error = Diagnostic::error(format!("`{text}` is not declared")).at(name.span);
        // The search for a likely name reads every name, so it is spared for errors that will not be shown.
        if self.errors.len() < MOST_ERRORS {
            let locals = self.loops.iter().map(|bound| &*bound.name);
            let known = self
                .globals
                .keys()
                .copied()
                .chain(self.definitions.names().map(|name| -> &str { name }))
                .chain(locals);
            let as_call = || calls::usage_of(text).map(|usage| format!("the function is called as {usage}"));
            let has_given_members = self.program.declarations.iter().any(|declared| {
                matches!(&declared.kind, program::DeclarationKind::Enum(source) if !matches!(source, program::Enumerated::Listed(_)))
            });
            let as_member = || {
                has_given_members
                    .then(|| format!("a member that comes from the data stands in quotes: `\"{text}\"`"))
            };
            error.help.extend(
                did_you_mean(text, known.chain(["True", "False"])).or_else(as_call).or_else(as_member),
            );
        }
        error
    }
}
