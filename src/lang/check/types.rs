//! Which types go together, and the messages when they do not.

use super::Checker;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::program::{Term, Type};
use crate::lang::syntax::ast::Name;
use crate::lang::wording::{no_member, one_of, quoted};

impl Type {
    /// Whether it may stand where `wanted` is wanted. Any value counts as a number, and a number as any member.
    fn fits(self, wanted: Self) -> bool {
        match (self, wanted) {
            (Self::Unknown, _) | (_, Self::Unknown | Self::Number) | (Self::Label, Self::Boolean) => true,
            (_, Self::Member(_) | Self::Row(_)) if !self.is_named() => true,
            _ => self == wanted,
        }
    }

    pub(super) fn is_named(self) -> bool {
        matches!(self, Self::Member(_) | Self::Row(_))
    }

    /// The type of a list that holds both.
    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, only) | (only, Self::Unknown) => only,
            _ if self == other => self,
            (Self::Label | Self::Boolean, Self::Label | Self::Boolean) => Self::Boolean,
            _ => Self::Number,
        }
    }

    /// Of the value alone, which no longer says what label it came from.
    pub(super) fn as_value(self) -> Self {
        if self == Self::Label { Self::Boolean } else { self }
    }

    /// What a value is wanted to be that is compared with one of this type.
    pub(super) fn as_number(self) -> Self {
        if matches!(self, Self::Label | Self::Boolean) { Self::Number } else { self }
    }

    /// A member plus or minus plain numbers stays in its enum.
    pub(super) fn of_sum(terms: &[(i64, Term)]) -> Self {
        let mut named = terms.iter().filter(|(_, term)| term.of.is_named() || term.of == Self::Unknown);
        match (named.next(), named.next()) {
            (Some((1, only)), None) => only.of,
            _ => Self::Number,
        }
    }
}

impl Checker<'_> {
    pub(super) fn quote(&self, span: Span) -> String {
        quoted(self.sources.snippet(span))
    }

    /// `a member of `Day``
    pub(super) fn describe(&self, of: Type) -> String {
        match of {
            Type::Member(id) => format!("a member of `{}`", self.program.declarations[id].name.text),
            Type::Row(id) => format!("a row of `{}`", self.program.declarations[id].name.text),
            Type::Label | Type::Boolean => "a Boolean".into(),
            Type::Number | Type::Unknown => "a number".into(),
        }
    }

    /// False after a mistake, which is then reported.
    pub(super) fn expect(&mut self, span: Span, found: Type, wanted: Type, is_list: bool) -> bool {
        const BOOLEAN: &str = "a Boolean is `True`, `False` or a condition such as `x > 0`";
        if found.fits(wanted) {
            return true;
        }
        let quote = self.quote(span);
        let error = match (wanted, is_list) {
            (Type::Label, _) => {
                Diagnostic::error(format!("only labels of soft constraints may stand here, not {quote}"))
                    .help("label a constraint as in `#wish: (x < y) @ {1};`, and write `wish` here")
            }
            (Type::Boolean, true) => {
                Diagnostic::error(format!("{quote} holds numbers, but Booleans are wanted here"))
                    .help(BOOLEAN)
            }
            _ => {
                let (subject, is) = (if is_list { "each item of " } else { "" }, self.describe(found));
                let mut error = Diagnostic::error(format!(
                    "{subject}{quote} is {is}, but {} is wanted here",
                    self.describe(wanted)
                ));
                error.help.extend(if wanted == Type::Boolean {
                    Some(BOOLEAN.into())
                } else {
                    self.bridge(found, wanted)
                });
                error
            }
        };
        self.report(error.at(span));
        false
    }

    /// How to get from a row to the member that it holds.
    fn bridge(&self, found: Type, wanted: Type) -> Option<String> {
        let Type::Row(table) = found else { return None };
        let mut columns =
            self.program.declarations[table].columns().iter().map(|&id| &self.program.declarations[id]);
        Some(format!(
            "add `.{}` to take that cell of the row",
            columns.find(|column| column.item == wanted && !column.is_set)?.name.text
        ))
    }

    /// The position and the enum of a member in quotes. `hint` is what its place wants.
    pub(super) fn quoted_member(&self, text: Name, hint: Type) -> Result<(i64, Type), Diagnostic> {
        let (spelt, declarations) = (text.unquoted(), &self.program.declarations);
        let enums = || declarations.entries().filter(|(id, declared)| declared.item == Type::Member(*id));
        let Some(hindsight) = &self.hindsight else {
            if enums().next().is_some() {
                return Ok((0, Type::Unknown));
            }
            let error = Diagnostic::error(format!(
                "{} names a member, but the model has no enum",
                self.quote(text.span)
            ));
            let advice = "declare one under `Data`, as in `enum Shift = [Early, \"Late night\"];`";
            return Err(error.at(text.span).help(advice));
        };
        let known = || enums().map(|(id, _)| (id, &*hindsight.enumerations[&id]));
        if let Type::Member(id) = hint {
            let names = &hindsight.enumerations[&id];
            return Ok((names.find(&spelt).ok_or_else(|| no_member(&spelt, names).at(text.span))?, hint));
        }
        let mut having: Vec<_> =
            known().filter_map(|(id, names)| Some((names.find_exactly(&spelt)?, id))).collect();
        if having.is_empty() {
            having.extend(known().filter_map(|(id, names)| Some((names.find(&spelt)?, id))));
        }
        match having[..] {
            [(position, id)] => Ok((position, Type::Member(id))),
            [] => {
                let mut error =
                    Diagnostic::error(format!("no enum has the member {}", quoted(&spelt))).at(text.span);
                error.help.extend(crate::lang::wording::did_you_mean(
                    &spelt,
                    known().flat_map(|(_, names)| names.members()),
                ));
                Err(error)
            }
            _ if hint == Type::Unknown => Ok((0, Type::Unknown)),
            _ => {
                let choices: Vec<_> =
                    having.iter().map(|&(_, id)| format!("`{}`", declarations[id].name.text)).collect();
                let error =
                    Diagnostic::error(format!("{} may be a member of {}", quoted(&spelt), one_of(&choices)));
                Err(error
                    .at(text.span)
                    .help("use it as an index, or compare it with a value of the enum that is meant"))
            }
        }
    }
}
