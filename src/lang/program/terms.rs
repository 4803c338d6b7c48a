//! Expressions: single values and lists.

use super::{Binder, DeclarationId, FamilyId, FunctionId, Reads, Type};
use crate::base::source::Span;
use crate::lang::depth::drop_deeply;
use crate::lang::syntax::ast::{Comparison, Connective, Factor};

pub(in crate::lang) struct Term {
    pub(in crate::lang) span: Span,
    pub(in crate::lang) of: Type,
    pub(in crate::lang) kind: TermKind,
    pub(in crate::lang) reads: Reads,
}

pub(in crate::lang) enum TermKind {
    Const(i64),
    /// A loop variable, by its slot. Slots are counted from the outermost.
    Loop(usize),
    /// A parameter, by its slot.
    Argument(usize),
    Call(Call),
    /// A cell of data or of variables. A single value has no indices.
    Cell(DeclarationId, Vec<Term>),
    /// The row of a table that has this key.
    Row(DeclarationId, Box<Term>),
    Label(Label),
    Not(Box<Term>),
    Connected(Connective, Vec<Term>),
    Compare(Comparison, Box<[Term; 2]>),
    In(Box<(Term, List)>),
    /// Terms with their signs.
    Sum(Vec<(i64, Term)>),
    Product(Box<Term>, Vec<(Factor, Term)>),
    Choice(Box<[Term; 3]>),
    Abs(Box<Term>),
    Fold(Fold, Box<List>),
    /// A list, and the further arguments.
    Sequence(Sequence, Box<List>, Vec<Term>),
    Length(Box<List>),
    Count(Box<(List, Term)>),
    /// The cells and the rows.
    Table(Box<[List; 2]>),
    Cumulative(Box<Cumulative>),
    /// Of some labels, or of every soft constraint.
    Cost(Option<Box<List>>),
    AtLeast(Box<(List, Term)>),
    Homogeneous(Homogeneity, Box<(List, Term)>),
}

pub(in crate::lang) struct Call {
    pub(in crate::lang) function: FunctionId,
    /// A single value is [`ListKind::One`].
    pub(in crate::lang) arguments: Vec<List>,
    /// What the body reads of the loops around its `Define`.
    pub(in crate::lang) captures: Reads,
}

pub(in crate::lang) struct Label {
    pub(in crate::lang) family: FamilyId,
    pub(in crate::lang) indices: Vec<Term>,
    pub(in crate::lang) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang) enum Fold {
    Sum,
    Min,
    Max,
    All,
    Any,
    AllDifferent,
    Distinct,
}

/// The relations to which the order of a list matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang) enum Sequence {
    MaxRun,
    MinRun,
    Sliding,
    Circuit,
}

pub(in crate::lang) struct Cumulative {
    pub(in crate::lang) starts: List,
    pub(in crate::lang) durations: List,
    /// The uses and the capacity. `NoOverlap` has none.
    pub(in crate::lang) resource: Option<(List, Term)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::lang) struct Homogeneity {
    pub(in crate::lang) percent: bool,
    /// Whether charges are compared, and not numbers of violations.
    pub(in crate::lang) by_weight: bool,
}

pub(in crate::lang) struct List {
    pub(in crate::lang) span: Span,
    pub(in crate::lang) of: Type,
    pub(in crate::lang) kind: ListKind,
    pub(in crate::lang) reads: Reads,
}

pub(in crate::lang) enum ListKind {
    Items(Vec<List>),
    Each(Box<List>, Vec<Generator>),
    /// A single value among a list's items.
    One(Term),
    Range(Box<[Term; 2]>),
    /// All of an array, a domain, an enum, a table or a column.
    Declared(DeclarationId),
    /// Some cells of an array, or the items of some of its sets.
    Slice(DeclarationId, Vec<Index>),
    /// The labels of a family that have such indices. With no indices, all of them.
    Labels(FamilyId, Vec<Index>),
    /// A parameter, by its slot.
    Argument(usize),
    Call(Call),
}

pub(in crate::lang) enum Index {
    /// `_`
    All,
    One(Term),
    Many(List),
}

pub(in crate::lang) enum Generator {
    /// Binds the next loop variable to each value in turn.
    Bind(Binder, List),
    Filter(Term),
    /// Bindings and then a filter `key = wanted`, where only `wanted` reads the loops outside. The bindings
    /// are run once and sorted by key, so that "for each nurse, her requests" is linear work.
    Lookup(Box<Lookup>),
}

pub(in crate::lang) struct Lookup {
    /// Only [`Generator::Bind`].
    pub(in crate::lang) bindings: Vec<Generator>,
    pub(in crate::lang) key: Term,
    pub(in crate::lang) wanted: Term,
}

drop_deeply!(Term, TermKind::Const(0));
drop_deeply!(List, ListKind::Items(Vec::new()));

impl Term {
    pub(in crate::lang) fn new(span: Span, of: Type, kind: TermKind) -> Self {
        let mut term = Self { span, of, kind, reads: Reads::default() };
        term.reads = Reads::of(Part::Term(&term));
        term
    }

    /// The operands of an `And`, or else the term itself.
    pub(in crate::lang) fn conjuncts(&self) -> &[Self] {
        match &self.kind {
            TermKind::Connected(Connective::And, operands) => operands,
            _ => std::slice::from_ref(self),
        }
    }
}

impl List {
    pub(in crate::lang) fn new(span: Span, of: Type, kind: ListKind) -> Self {
        let mut list = Self { span, of, kind, reads: Reads::default() };
        list.reads = Reads::of(Part::List(&list));
        list
    }
}

impl From<Term> for List {
    fn from(term: Term) -> Self {
        Self { span: term.span, of: term.of, reads: term.reads, kind: ListKind::One(term) }
    }
}

/// Any node of an expression.
#[derive(Clone, Copy)]
pub(in crate::lang) enum Part<'p> {
    Term(&'p Term),
    List(&'p List),
    /// What comes after it among its siblings has this variable in scope.
    Binder(&'p Binder),
}

impl<'p> Part<'p> {
    /// What it is made of, in the order of their scopes.
    pub(in crate::lang) fn parts(self) -> Vec<Self> {
        let terms = |terms: &'p [Term]| terms.iter().map(Self::Term).collect();
        let lists = |lists: &'p [List]| lists.iter().map(Self::List).collect();
        match self {
            Self::Binder(_) => Vec::new(),
            Self::Term(term) => match &term.kind {
                TermKind::Const(_) | TermKind::Loop(_) | TermKind::Argument(_) | TermKind::Cost(None) => {
                    Vec::new()
                }
                TermKind::Call(call) => lists(&call.arguments),
                TermKind::Cell(_, all)
                | TermKind::Connected(_, all)
                | TermKind::Label(Label { indices: all, .. }) => terms(all),
                TermKind::Row(_, only) | TermKind::Not(only) | TermKind::Abs(only) => vec![Self::Term(only)],
                TermKind::Compare(_, sides) => terms(&**sides),
                TermKind::Choice(parts) => terms(&**parts),
                TermKind::In(parts) => vec![Self::Term(&parts.0), Self::List(&parts.1)],
                TermKind::Sum(all) => all.iter().map(|(_, term)| Self::Term(term)).collect(),
                TermKind::Product(first, rest) => {
                    [&**first].into_iter().chain(rest.iter().map(|(_, term)| term)).map(Self::Term).collect()
                }
                TermKind::Fold(_, list) | TermKind::Length(list) | TermKind::Cost(Some(list)) => {
                    vec![Self::List(list)]
                }
                TermKind::Sequence(_, list, rest) => [vec![Self::List(list)], terms(rest)].concat(),
                TermKind::Count(parts) | TermKind::AtLeast(parts) | TermKind::Homogeneous(_, parts) => {
                    vec![Self::List(&parts.0), Self::Term(&parts.1)]
                }
                TermKind::Table(parts) => lists(&**parts),
                TermKind::Cumulative(tasks) => {
                    let resource =
                        tasks.resource.iter().flat_map(|(uses, most)| [Self::List(uses), Self::Term(most)]);
                    [&tasks.starts, &tasks.durations].map(Self::List).into_iter().chain(resource).collect()
                }
            },
            Self::List(list) => match &list.kind {
                ListKind::Declared(_) | ListKind::Argument(_) => Vec::new(),
                ListKind::Items(items) | ListKind::Call(Call { arguments: items, .. }) => lists(items),
                ListKind::Each(item, generators) => {
                    generators.iter().flat_map(Self::of_generator).chain([Self::List(item)]).collect()
                }
                ListKind::One(term) => vec![Self::Term(term)],
                ListKind::Range(ends) => terms(&**ends),
                ListKind::Slice(_, indices) | ListKind::Labels(_, indices) => {
                    let part = |index: &'p Index| match index {
                        Index::All => None,
                        Index::One(term) => Some(Self::Term(term)),
                        Index::Many(list) => Some(Self::List(list)),
                    };
                    indices.iter().filter_map(part).collect()
                }
            },
        }
    }

    fn of_generator(generator: &'p Generator) -> Vec<Self> {
        match generator {
            Generator::Bind(binder, list) => vec![Self::List(list), Self::Binder(binder)],
            Generator::Filter(condition) => vec![Self::Term(condition)],
            Generator::Lookup(lookup) => {
                let bindings = lookup.bindings.iter().flat_map(Self::of_generator);
                bindings.chain([&lookup.key, &lookup.wanted].map(Self::Term)).collect()
            }
        }
    }
}
