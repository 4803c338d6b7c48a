//! A model whose names are resolved and whose types are checked, ready to be run on its data.
//!
//! Single values and lists are separate trees, and a Boolean, a member and a row are all numbers. So running
//! it needs types only to put names to values.

mod declarations;
mod reads;
mod terms;

pub(super) use declarations::{Column, Declaration, DeclarationKind, Dimension, Enumerated, Extent};
pub(super) use reads::Reads;
pub(super) use terms::{
    Call, Cumulative, Fold, Generator, Homogeneity, Index, Label, List, ListKind, Lookup, Part, Sequence,
    Term, TermKind,
};

use super::depth::drop_deeply;
use crate::base::ids::{IdVec, id_type};
use crate::base::source::Span;
use crate::model::Sense;

id_type!(
    /// A declaration of data, of a domain or of variables, or a column of a table.
    DeclarationId
);
id_type!(
    /// All the labels that share a name.
    FamilyId
);
id_type!(
    /// A constraint as it is written, of which loops make many instances.
    SiteId
);
id_type!(
    /// A `Define`, checked for one choice of the types of its arguments.
    FunctionId
);

#[derive(Default)]
pub(super) struct Program {
    pub(super) declarations: IdVec<DeclarationId, Declaration>,
    pub(super) families: IdVec<FamilyId, Family>,
    pub(super) statements: Vec<Statement>,
    pub(super) sites: IdVec<SiteId, Constraint>,
    pub(super) functions: IdVec<FunctionId, Function>,
    pub(super) outputs: Vec<Output>,
    /// The variables and slices that the caller asked about, beside the model.
    pub(super) selections: Vec<List>,
}

#[derive(Clone)]
pub(super) struct Name {
    pub(super) text: Box<str>,
    pub(super) span: Span,
}

/// Of a value, or of a list's items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    /// Of an empty list, and of whatever has an error, so that one mistake gives one message.
    Unknown,
    Label,
    Boolean,
    Number,
    /// Of this enum.
    Member(DeclarationId),
    /// Of this table.
    Row(DeclarationId),
}

/// A loop variable or a parameter.
#[derive(Clone)]
pub(super) struct Binder {
    pub(super) name: Box<str>,
    pub(super) of: Type,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Loop,
    Value,
    List,
}

pub(super) struct Family {
    pub(super) name: Name,
    /// The numbers of indices with which it is defined.
    pub(super) arities: Vec<usize>,
    /// The type of each index, over all of its definitions.
    pub(super) indices: Vec<Type>,
    /// The offset in the text after which no statement or loop can add a member.
    pub(super) complete_after: u32,
}

pub(super) struct Statement {
    pub(super) span: Span,
    pub(super) kind: StatementKind,
}

pub(super) enum StatementKind {
    Constraint(SiteId),
    Forall(Vec<Generator>, Vec<Statement>),
    If(Vec<(Term, Vec<Statement>)>, Vec<Statement>),
    Objective(Sense, Term),
    /// The items in sorted order, worst first, are each an objective.
    Leximax(Sense, List),
    Ranking(Box<Ranking>),
}

drop_deeply!(Statement, StatementKind::Forall(Vec::new(), Vec::new()));

pub(super) struct Constraint {
    pub(super) label: Option<Label>,
    pub(super) formula: Term,
    /// The formula without the brackets around it.
    pub(super) words: Span,
    pub(super) weight: Weight,
    /// The loops that it stands in, outermost first.
    pub(super) loops: Vec<Binder>,
}

pub(super) enum Weight {
    Hard,
    /// `_`
    Ranked,
    Stated(Term),
    /// For each unit by which the formula, a comparison or a membership, fails.
    Each(Term),
}

/// A priority statement. Its lists hold only labels.
pub(super) enum Ranking {
    Same(List),
    Decreasing(List),
    /// Two single labels, and the factor between them.
    Multiple(List, Term),
    Levels(List),
}

pub(super) struct Function {
    /// How many loops the `Define` stands in. Its parameters take the slots after theirs.
    pub(super) depth: usize,
    pub(super) parameters: Vec<Binder>,
    /// [`ListKind::One`] if it gives a single value.
    pub(super) body: List,
}

pub(super) struct Output {
    pub(super) name: Name,
    pub(super) generators: Vec<Generator>,
    /// The type of each generator's variable.
    pub(super) axes: Vec<Type>,
    pub(super) cell: List,
}
