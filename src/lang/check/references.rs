//! What a name stands for with its indices: a cell, a slice, a row or a label. Also `row.column`.

use super::Checker;
use super::names::Global;
use super::terms::{Checked, Outcome};
use crate::base::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::base::source::Span;
use crate::lang::program::{
    DeclarationId, DeclarationKind, FamilyId, Index, Label, List, ListKind, Role, Term, TermKind, Type,
};
use crate::lang::syntax::ast::{Expr, ExprKind, Indexed, Name};
use crate::lang::wording::{counted, did_you_mean, no_member, one_of};

fn wrong_count(reference: &Indexed, wanted: usize, span: Span) -> Diagnostic {
    let (name, given) = (reference.name.text, reference.indices.len());
    let message = match wanted {
        0 => format!("`{name}` takes no index"),
        _ => format!("`{name}` takes {}, but has {given} here", counted(wanted, "index", "indices")),
    };
    Diagnostic::error(message).at(span)
}

/// The indices as single values, unless one of them makes a slice.
fn single(indices: Vec<Index>) -> Result<Vec<Term>, Vec<Index>> {
    if !indices.iter().all(|index| matches!(index, Index::One(_))) {
        return Err(indices);
    }
    Ok(indices
        .into_iter()
        .filter_map(|index| if let Index::One(term) = index { Some(term) } else { None })
        .collect())
}

impl<'s> Checker<'s> {
    pub(super) fn reference(&mut self, reference: &'s Indexed<'s>, span: Span) -> Outcome {
        let outcome = self.resolve(reference, span);
        if outcome.is_err() {
            // The indices may have mistakes of their own.
            self.indices(&reference.indices, &[]);
        }
        outcome
    }

    fn resolve(&mut self, reference: &'s Indexed<'s>, span: Span) -> Outcome {
        let (name, is_bare) = (reference.name, reference.indices.is_empty());
        if let Some(slot) = self.loops.iter().rposition(|bound| &*bound.name == name.text) {
            return self.local(slot, reference, span);
        }
        if self.definitions.has(name.text) && is_bare {
            return self.call_definition(name, &[], span);
        }
        let global = *self.globals.get(name.text).ok_or_else(|| self.unknown(name))?;
        let wanted = match global {
            Global::Declared(id) => {
                let declared = &self.program.declarations[id];
                if declared.columns().is_empty() { declared.dimensions.len() } else { 1 }
            }
            Global::Family(family) => {
                let arities = &self.program.families[family].arities;
                if arities.contains(&reference.indices.len()) { reference.indices.len() } else { arities[0] }
            }
            Global::Member(..) => 0,
        };
        if !is_bare && reference.indices.len() != wanted {
            return Err(
                wrong_count(reference, wanted, span).related(self.first_definition(global), "declared here")
            );
        }
        match global {
            Global::Declared(id) => Ok(self.declared(id, &reference.indices)),
            Global::Family(family) if is_bare && wanted > 0 => {
                Ok((Checked::List(ListKind::Labels(family, Vec::new())), Type::Label))
            }
            Global::Family(family) => Ok(self.labelled(family, &reference.indices, span)),
            Global::Member(id, _) => {
                // The data may have listed the members anew.
                let names = self.hindsight.as_ref().map(|hindsight| &hindsight.enumerations[&id]);
                let position = names
                    .map_or(Ok(0), |names| names.find(name.text).ok_or_else(|| no_member(name.text, names)));
                Ok((
                    Checked::Term(TermKind::Const(position.map_err(|error| error.at(span))?)),
                    Type::Member(id),
                ))
            }
        }
    }

    fn local(&mut self, slot: usize, reference: &Indexed, span: Span) -> Outcome {
        let (role, found) = (self.loops[slot].role, self.loops[slot].of);
        if !reference.indices.is_empty() {
            let advice = match role {
                Role::Loop => "here it is a loop variable",
                Role::Value | Role::List => "here it is a parameter, which is one value or a whole list",
            };
            return Err(wrong_count(reference, 0, span).help(advice));
        }
        self.loop_reads.push(slot);
        let checked = match role {
            Role::Loop => Checked::Term(TermKind::Loop(slot)),
            _ if self.definitions.is_on_trial() => Checked::Unknown,
            Role::Value => Checked::Term(TermKind::Argument(slot)),
            Role::List => Checked::List(ListKind::Argument(slot)),
        };
        Ok((checked, found))
    }

    /// Each index as its dimension wants it. Also tells whether one of them could be a value or a list.
    fn indices(&mut self, exprs: &'s [Expr<'s>], wanted: &[Type]) -> (Vec<Index>, bool) {
        let mut is_unknown = false;
        let index = |(position, expr): (usize, &'s Expr<'s>)| {
            if matches!(expr.kind, ExprKind::Blank) {
                return Index::All;
            }
            let wanted = wanted.get(position).copied().unwrap_or(Type::Unknown);
            let ((checked, of), span) = (self.expression(expr, wanted), expr.span);
            self.expect(span, of, wanted, matches!(checked, Checked::List(_)));
            match checked {
                Checked::Term(kind) => Index::One(Term::new(span, of, kind)),
                Checked::List(kind) => Index::Many(List::new(span, of, kind)),
                Checked::Unknown => {
                    is_unknown = true;
                    Index::All
                }
            }
        };
        (exprs.iter().enumerate().map(index).collect(), is_unknown)
    }

    fn declared(&mut self, id: DeclarationId, indices: &'s [Expr<'s>]) -> (Checked, Type) {
        self.used.insert(id);
        let declared = &self.program.declarations[id];
        let (item, is_set) = (declared.item, declared.is_set);
        let is_array = matches!(declared.kind, DeclarationKind::Data(_) | DeclarationKind::Variables(_));
        if indices.is_empty() && (is_set || !is_array || !declared.dimensions.is_empty()) {
            return (Checked::List(ListKind::Declared(id)), item);
        }
        if let [first, ..] = *declared.columns() {
            let key = Some(self.program.declarations[first].item).filter(|key| key.is_named());
            let term = self.term(&indices[0], key.unwrap_or(Type::Number));
            if term.of != item {
                self.expect(term.span, term.of, key.unwrap_or(Type::Number), false);
            }
            return (Checked::Term(TermKind::Row(id, Box::new(term))), item);
        }
        let wanted: Vec<_> = declared.dimensions.iter().map(|dimension| dimension.index).collect();
        let checked = match self.indices(indices, &wanted) {
            (_, true) => Checked::Unknown,
            (indices, _) if is_set => Checked::List(ListKind::Slice(id, indices)),
            (indices, _) => match single(indices) {
                Ok(indices) => Checked::Term(TermKind::Cell(id, indices)),
                Err(indices) => Checked::List(ListKind::Slice(id, indices)),
            },
        };
        (checked, item)
    }

    fn labelled(&mut self, family: FamilyId, indices: &'s [Expr<'s>], span: Span) -> (Checked, Type) {
        let known =
            self.hindsight.as_ref().and_then(|hindsight| hindsight.first.families.get(family.index()));
        let wanted = known.map_or(&[][..], |family| &family.indices).iter().map(|of| of.as_number());
        // An index that a member in quotes defined has no type yet, and takes any.
        let wanted: Vec<_> = wanted.map(|of| if of == Type::Unknown { Type::Number } else { of }).collect();
        let checked = match self.indices(indices, &wanted) {
            (_, true) => Checked::Unknown,
            (indices, _) => match single(indices) {
                Ok(indices) => Checked::Term(TermKind::Label(Label { family, indices, span })),
                Err(indices) => Checked::List(ListKind::Labels(family, indices)),
            },
        };
        (checked, Type::Label)
    }

    pub(super) fn field(&mut self, row: &'s Expr<'s>, name: Name<'s>) -> Outcome {
        let (checked, of) = self.expression(row, Type::Number);
        let Type::Row(table) = of else {
            return if of == Type::Unknown {
                Ok((Checked::Unknown, of))
            } else {
                Err(self.no_row(row.span, of, name))
            };
        };
        let declarations = &self.program.declarations;
        let columns = || declarations[table].columns().iter().map(|&id| (id, &*declarations[id].name.text));
        let Some((column, _)) = columns().find(|&(_, known)| known == name.text) else {
            let error = Diagnostic::error(format!(
                "`{}` has no column `{}`",
                declarations[table].name.text, name.text
            ));
            let all = || {
                format!(
                    "write {}",
                    one_of(&columns().map(|(_, known)| format!("`{known}`")).collect::<Vec<_>>())
                )
            };
            return Err(error
                .at(name.span)
                .help(did_you_mean(name.text, columns().map(|(_, known)| known)).unwrap_or_else(all)));
        };
        let (span, declared) = (row.span, &declarations[column]);
        let checked = match checked {
            Checked::Unknown => Checked::Unknown,
            Checked::Term(kind) if declared.is_set => {
                Checked::List(ListKind::Slice(column, vec![Index::One(Term::new(span, of, kind))]))
            }
            Checked::Term(kind) => Checked::Term(TermKind::Cell(column, vec![Term::new(span, of, kind)])),
            Checked::List(ListKind::Declared(id)) if id == table => Checked::List(ListKind::Declared(column)),
            Checked::List(kind) => {
                Checked::List(ListKind::Slice(column, vec![Index::Many(List::new(span, of, kind))]))
            }
        };
        Ok((checked, declared.item))
    }

    fn no_row(&self, span: Span, of: Type, column: Name) -> Diagnostic {
        let declarations = &self.program.declarations;
        let message = format!("{} is {}, and only a row has columns", self.quote(span), self.describe(of));
        let owner = declarations
            .iter()
            .filter(|declared| &*declared.name.text == column.text)
            .find_map(|declared| declared.column());
        let mut error = Diagnostic::error(message).at(span);
        error.help.extend(owner.map(|owner| {
            format!(
                "write `{}[{}].{}`",
                declarations[owner.table].name.text,
                self.sources.snippet(span),
                column.text
            )
        }));
        error
    }
}
