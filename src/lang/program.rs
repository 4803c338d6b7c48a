//! A model whose names are resolved and whose types are checked, ready to be run on its data.
//!
//! Single values and lists are separate trees, and a Boolean is a number, so running it needs no types.

use std::rc::Rc;

use super::depth::drop_deeply;
use super::syntax::ast::{Comparison, Connective, Factor, Name};
use crate::ids::{IdVec, id_type};
use crate::model::Sense;
use crate::source::Span;

id_type!(
    /// A declaration of data, of a domain or of variables.
    DeclarationId
);
id_type!(
    /// All the labels that share a name.
    FamilyId
);

#[derive(Default)]
pub(super) struct Program<'s> {
    pub(super) declarations: IdVec<DeclarationId, Declaration<'s>>,
    pub(super) families: IdVec<FamilyId, Family<'s>>,
    pub(super) statements: Vec<Statement<'s>>,
}

pub(super) struct Declaration<'s> {
    pub(super) name: Name<'s>,
    /// Empty for a single value, and for a domain.
    pub(super) sizes: Vec<Term<'s>>,
    pub(super) boolean: bool,
    pub(super) kind: DeclarationKind<'s>,
}

pub(super) enum DeclarationKind<'s> {
    /// With the value that the model gives, if any.
    Data(Option<List<'s>>),
    Domain(List<'s>),
    /// The variables of one statement share their domain. Booleans have none.
    Variables(Option<Rc<List<'s>>>),
}

pub(super) struct Family<'s> {
    pub(super) name: Name<'s>,
    /// The numbers of indices with which it is defined.
    pub(super) arities: Vec<usize>,
    /// The offset in the text after which no statement or loop can add a member.
    pub(super) complete_after: u32,
}

pub(super) struct Statement<'s> {
    pub(super) span: Span,
    pub(super) kind: StatementKind<'s>,
}

pub(super) enum StatementKind<'s> {
    Constraint(Box<Constraint<'s>>),
    Forall(Vec<Generator<'s>>, Vec<Statement<'s>>),
    If(Vec<(Term<'s>, Vec<Statement<'s>>)>, Vec<Statement<'s>>),
    Objective(Sense, Term<'s>),
    Ranking(Box<Ranking<'s>>),
}

pub(super) struct Constraint<'s> {
    pub(super) label: Option<Label<'s>>,
    pub(super) formula: Term<'s>,
    pub(super) weight: Weight<'s>,
}

pub(super) enum Weight<'s> {
    Hard,
    /// `_`
    Ranked,
    Stated(Term<'s>),
}

pub(super) struct Label<'s> {
    pub(super) family: FamilyId,
    pub(super) indices: Vec<Term<'s>>,
    pub(super) span: Span,
}

/// A priority statement. Its lists hold only labels.
pub(super) enum Ranking<'s> {
    Same(List<'s>),
    Decreasing(List<'s>),
    /// Two single labels, and the factor between them.
    Multiple(List<'s>, Term<'s>),
    Levels(List<'s>),
}

pub(super) enum Generator<'s> {
    /// Binds the next loop variable to each value in turn.
    Bind(&'s str, List<'s>),
    Filter(Term<'s>),
    /// Bindings and then a filter `key = wanted`, where only `wanted` reads the loops outside. The bindings
    /// are run once and sorted by key, so that "for each nurse, her requests" is linear work.
    Lookup(Box<Lookup<'s>>),
}

pub(super) struct Lookup<'s> {
    /// Only [`Generator::Bind`].
    pub(super) bindings: Vec<Generator<'s>>,
    pub(super) key: Term<'s>,
    pub(super) wanted: Term<'s>,
}

/// A number or a Boolean.
pub(super) struct Term<'s> {
    pub(super) span: Span,
    pub(super) kind: TermKind<'s>,
}

pub(super) enum TermKind<'s> {
    Const(i64),
    /// A loop variable, counted from the outermost.
    Loop(usize),
    /// A cell of data or of variables. A single value has no indices.
    Cell(DeclarationId, Vec<Term<'s>>),
    Label(Label<'s>),
    Not(Box<Term<'s>>),
    Connected(Connective, Vec<Term<'s>>),
    Compare(Comparison, Box<[Term<'s>; 2]>),
    In(Box<(Term<'s>, List<'s>)>),
    /// Terms with their signs.
    Sum(Vec<(i64, Term<'s>)>),
    Product(Box<Term<'s>>, Vec<(Factor, Term<'s>)>),
    Choice(Box<[Term<'s>; 3]>),
    Abs(Box<Term<'s>>),
    Fold(Fold, Box<List<'s>>),
    Length(Box<List<'s>>),
    Count(Box<(List<'s>, Term<'s>)>),
    /// The cells and the rows.
    Table(Box<[List<'s>; 2]>),
    Cumulative(Box<Cumulative<'s>>),
    /// Of some labels, or of every soft constraint.
    Cost(Option<Box<List<'s>>>),
    AtLeast(Box<(List<'s>, Term<'s>)>),
    Homogeneous(Homogeneity, Box<(List<'s>, Term<'s>)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fold {
    Sum,
    Min,
    Max,
    All,
    Any,
    AllDifferent,
}

pub(super) struct Cumulative<'s> {
    pub(super) starts: List<'s>,
    pub(super) durations: List<'s>,
    /// The uses and the capacity. `NoOverlap` has none.
    pub(super) resource: Option<(List<'s>, Term<'s>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Homogeneity {
    pub(super) percent: bool,
    /// Whether charges are compared, and not numbers of violations.
    pub(super) by_weight: bool,
}

pub(super) struct List<'s> {
    pub(super) span: Span,
    pub(super) kind: ListKind<'s>,
}

pub(super) enum ListKind<'s> {
    Items(Vec<List<'s>>),
    Each(Box<List<'s>>, Vec<Generator<'s>>),
    /// A single value among a list's items.
    One(Term<'s>),
    Range(Box<[Term<'s>; 2]>),
    /// An array or a domain.
    Declared(DeclarationId),
    Family(FamilyId),
}

drop_deeply!(Term<'_>, TermKind::Const(0));
drop_deeply!(List<'_>, ListKind::Items(Vec::new()));
drop_deeply!(Statement<'_>, StatementKind::Forall(Vec::new(), Vec::new()));
