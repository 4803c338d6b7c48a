//! A model as it was written.

use std::borrow::Cow;

use crate::base::source::Span;
use crate::lang::depth::drop_deeply;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Problem,
    Data,
    Domains,
    Variables,
    Constraints,
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'s> {
    pub(crate) text: &'s str,
    pub(crate) span: Span,
}

impl<'s> Name<'s> {
    pub(crate) fn is_quoted(&self) -> bool {
        self.text.starts_with('"')
    }

    /// The text without its quotes, inside which a backslash protects the next character.
    pub(crate) fn unquoted(&self) -> Cow<'s, str> {
        if !self.is_quoted() {
            return self.text.into();
        }
        let mut letters = self.text[1..self.text.len() - 1].chars();
        let unescaped =
            || letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) });
        std::iter::from_fn(unescaped).collect()
    }
}

/// A name with its indices, or in a declaration with its sizes.
pub(crate) struct Indexed<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) indices: Vec<Expr<'s>>,
}

pub(crate) struct Item<'s> {
    pub(crate) span: Span,
    pub(crate) kind: ItemKind<'s>,
}

pub(crate) enum ItemKind<'s> {
    Header(Section),
    Data(Holds<'s>, Vec<(Indexed<'s>, Option<Expr<'s>>)>),
    Enum(Name<'s>, Enumerated<'s>),
    /// With the rows, if the model gives them.
    Table(Name<'s>, Vec<Column<'s>>, Option<Expr<'s>>),
    /// `n := 8;`
    Scalar(Name<'s>, Expr<'s>),
    Domain(Name<'s>, Expr<'s>),
    /// Booleans have no domain.
    Variables(Vec<Indexed<'s>>, Option<Expr<'s>>),
    Statement(Statement<'s>),
}

/// What each cell of some data holds.
pub(crate) struct Holds<'s> {
    pub(crate) item: Type<'s>,
    pub(crate) is_set: bool,
}

pub(crate) enum Type<'s> {
    Int,
    Bool,
    Enum(Name<'s>),
}

/// Where an enum's members come from.
pub(crate) enum Enumerated<'s> {
    Listed(Vec<Name<'s>>),
    Given,
    From(Name<'s>),
}

pub(crate) struct Column<'s> {
    pub(crate) holds: Holds<'s>,
    pub(crate) name: Name<'s>,
    pub(crate) heading: Option<Name<'s>>,
    pub(crate) factor: Option<Expr<'s>>,
    pub(crate) default: Option<Expr<'s>>,
}

pub(crate) struct Statement<'s> {
    pub(crate) span: Span,
    pub(crate) kind: StatementKind<'s>,
}

pub(crate) enum StatementKind<'s> {
    Constraint(Box<Constraint<'s>>),
    Forall(Vec<Expr<'s>>, Vec<Statement<'s>>),
    /// Each condition of an `Else If` chain with its block, and the last `Else`.
    If(Vec<(Expr<'s>, Vec<Statement<'s>>)>, Vec<Statement<'s>>),
    Minimize(Expr<'s>),
    Maximize(Expr<'s>),
    Define(Box<Definition<'s>>),
    /// The name with its generators, and the value of a cell.
    Output(Box<(Indexed<'s>, Expr<'s>)>),
    /// What the parser skipped after an error.
    Broken,
}

pub(crate) struct Constraint<'s> {
    pub(crate) label: Option<Indexed<'s>>,
    pub(crate) formula: Expr<'s>,
    pub(crate) weight: Option<Weight<'s>>,
}

pub(crate) struct Weight<'s> {
    pub(crate) amount: Expr<'s>,
    /// It is charged for each unit by which the formula fails.
    pub(crate) each: bool,
}

pub(crate) struct Definition<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) parameters: Vec<Name<'s>>,
    pub(crate) body: Expr<'s>,
}

pub(crate) struct Expr<'s> {
    pub(crate) span: Span,
    pub(crate) kind: ExprKind<'s>,
}

pub(crate) enum ExprKind<'s> {
    /// Anything above 2^63 stands for a number that is too large.
    Number(u64),
    Truth(bool),
    /// `_`
    Blank,
    /// A member in quotes.
    Text(Name<'s>),
    Name(Indexed<'s>),
    /// `row.column`
    Field(Box<Expr<'s>>, Name<'s>),
    Call(Name<'s>, Vec<Expr<'s>>),
    Bracketed(Box<Expr<'s>>),
    Not(Box<Expr<'s>>),
    Negate(Box<Expr<'s>>),
    /// At least two operands.
    Connected(Connective, Vec<Expr<'s>>),
    /// The first term, then the others with their signs.
    Sum(Box<Expr<'s>>, Vec<(i64, Expr<'s>)>),
    Product(Box<Expr<'s>>, Vec<(Factor, Expr<'s>)>),
    Compare(Comparison, Box<[Expr<'s>; 2]>),
    In(Box<[Expr<'s>; 2]>),
    Choice(Box<[Expr<'s>; 3]>),
    Range(Box<[Expr<'s>; 2]>),
    List(Vec<Expr<'s>>),
    /// A comprehension: the item, then generators and conditions.
    Each(Box<Expr<'s>>, Vec<Expr<'s>>),
}

impl Expr<'_> {
    pub(crate) fn unbracketed(&self) -> &Self {
        let mut expr = self;
        while let ExprKind::Bracketed(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }
}

drop_deeply!(Expr<'_>, ExprKind::Blank);
drop_deeply!(Statement<'_>, StatementKind::Broken);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Factor {
    Times,
    Div,
    Mod,
}

/// What a grammar rule matched, and where.
pub(crate) struct Placed<T> {
    pub(crate) span: Span,
    pub(crate) value: T,
}

impl<T> Placed<T> {
    pub(crate) fn into_expr<'s>(self, kind: impl FnOnce(T) -> ExprKind<'s>) -> Expr<'s> {
        Expr { span: self.span, kind: kind(self.value) }
    }
}

impl<'s, T> Placed<(Expr<'s>, Vec<T>)> {
    /// A chain of operands, or the first one when it is alone.
    pub(crate) fn chained(self, kind: impl FnOnce(Box<Expr<'s>>, Vec<T>) -> ExprKind<'s>) -> Expr<'s> {
        if self.value.1.is_empty() {
            return self.value.0;
        }
        self.into_expr(|(first, rest)| kind(Box::new(first), rest))
    }
}

impl<'s> Placed<(Expr<'s>, Vec<Expr<'s>>)> {
    pub(crate) fn connected(self, connective: Connective) -> Expr<'s> {
        self.chained(|first, mut operands| {
            operands.insert(0, *first);
            ExprKind::Connected(connective, operands)
        })
    }
}
