//! The one name space of data, domains, variables and labels, and the loop variables that may shadow it.

use super::{Checker, Type, calls, terms::Checked};
use crate::diagnostic::Diagnostic;
use crate::lang::depth::deeper;
use crate::lang::program::{DeclarationId, DeclarationKind, Family, FamilyId, Label, ListKind, TermKind};
use crate::lang::syntax::ast::{Indexed, Item, ItemKind, Name, Statement, StatementKind};
use crate::lang::wording::{MOST_ERRORS, counted, did_you_mean};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) enum Global {
    Declared(DeclarationId),
    Family(FamilyId),
}

pub(super) fn declared_by<'s>(item: &Item<'s>) -> Vec<&'s str> {
    match &item.kind {
        ItemKind::Data { names, .. } => names.iter().map(|(declared, _)| declared.name.text).collect(),
        ItemKind::Scalar(name, _) | ItemKind::Domain(name, _) => vec![name.text],
        ItemKind::Variables(names, _) => names.iter().map(|declared| declared.name.text).collect(),
        ItemKind::Header(_) | ItemKind::Statement(_) => Vec::new(),
    }
}

impl<'s> Checker<'s> {
    fn first_definition(&self, global: Global) -> Span {
        match global {
            Global::Declared(id) => self.program.declarations[id].name.span,
            Global::Family(id) => self.program.families[id].name.span,
        }
    }

    pub(super) fn define(&mut self, name: Name<'s>, global: Global) {
        if let Some(&first) = self.globals.get(name.text) {
            let error = Diagnostic::error(format!("`{}` is declared twice", name.text)).at(name.span);
            self.report(error.related(self.first_definition(first), "first declared here"));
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
            StatementKind::Minimize(_) | StatementKind::Maximize(_) | StatementKind::Broken => {}
        }
    }

    fn declare_label(&mut self, name: Name<'s>, arity: usize, end: u32) {
        let Some(&Global::Family(id)) = self.globals.get(name.text) else {
            let id = self.program.families.push(Family { name, arities: vec![arity], complete_after: end });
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

    pub(super) fn reference(
        &mut self,
        reference: &Indexed<'s>,
        span: Span,
    ) -> Result<(Checked<'s>, Type), Diagnostic> {
        let (name, given) = (reference.name, reference.indices.len());
        let indices = self.numbers(&reference.indices);
        let wrong_count = |wanted: usize| {
            let message = match wanted {
                0 => format!("`{}` takes no index", name.text),
                _ => format!(
                    "`{}` takes {}, but has {given} here",
                    name.text,
                    counted(wanted, "index", "indices")
                ),
            };
            Diagnostic::error(message).at(span)
        };
        if let Some(slot) = self.loops.iter().rposition(|&(bound, _)| bound == name.text) {
            if given > 0 {
                return Err(wrong_count(0).help("here it is a loop variable"));
            }
            self.loop_reads.push(slot);
            return Ok((Checked::Term(TermKind::Loop(slot)), self.loops[slot].1));
        }
        let global = *self.globals.get(name.text).ok_or_else(|| self.unknown(name))?;
        let (wanted, checked, found) = match global {
            Global::Declared(id) => {
                self.used.insert(id);
                let declared = &self.program.declarations[id];
                let is_list =
                    !declared.sizes.is_empty() || matches!(declared.kind, DeclarationKind::Domain(_));
                let found = if declared.boolean { Type::Boolean } else { Type::Number };
                if is_list && given == 0 {
                    return Ok((Checked::List(ListKind::Declared(id)), found));
                }
                (declared.sizes.len(), TermKind::Cell(id, indices), found)
            }
            Global::Family(family) => {
                let arities = &self.program.families[family].arities;
                if arities[0] > 0 && given == 0 {
                    return Ok((Checked::List(ListKind::Family(family)), Type::Label));
                }
                let wanted = if arities.contains(&given) { given } else { arities[0] };
                (wanted, TermKind::Label(Label { family, indices, span }), Type::Label)
            }
        };
        if wanted != given {
            return Err(wrong_count(wanted).related(self.first_definition(global), "declared here"));
        }
        Ok((Checked::Term(checked), found))
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.globals.contains_key(name) || self.loops.iter().any(|&(bound, _)| bound == name)
    }

    fn unknown(&self, name: Name<'s>) -> Diagnostic {
        if self.declared_anywhere.contains(name.text) {
            return Diagnostic::error(format!("`{}` is used before its declaration", name.text))
                .at(name.span);
        }
        let mut error = Diagnostic::error(format!("`{}` is not declared", name.text)).at(name.span);
        // The search for a likely name reads every name, so it is spared for errors that will not be shown.
        if self.errors.len() < MOST_ERRORS {
            let known = self.globals.keys().copied().chain(self.loops.iter().map(|&(bound, _)| bound));
            let as_call =
                || calls::usage_of(name.text).map(|usage| format!("the function is called as {usage}"));
            error.help.extend(did_you_mean(name.text, known.chain(["True", "False"])).or_else(as_call));
        }
        error
    }
}
