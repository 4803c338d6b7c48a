//! The arena of hash-consed expressions. A node comes after its operands.
//!
//! Every expression is an integer, and a Boolean is one whose bounds lie in `0..=1`. Every operation is
//! total: a front end that has undefined values states their conditions beside the expression.

use super::arena::Arena;
use super::{Bounds, Domain};
use crate::base::ids::{Id, IdVec, id_type};

id_type!(ExprId);
id_type!(VarId);

impl ExprId {
    /// Also the constant 0.
    pub(crate) const FALSE: Self = Self(0);
    /// Also the constant 1.
    pub(crate) const TRUE: Self = Self(1);
}

/// The bounds of an expression do not fit in 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Overflow;

/// It runs at the times `start <= t < start + duration`. Neither the duration nor the use can be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Task {
    pub(crate) start: ExprId,
    pub(crate) duration: ExprId,
    pub(crate) usage: ExprId,
}

/// A deterministic automaton whose states are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Automaton {
    pub(crate) start: usize,
    pub(crate) accepting: Vec<bool>,
    /// For each state, its `(symbol, next state)` pairs. A missing symbol rejects.
    pub(crate) transitions: Vec<Vec<(i64, usize)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Const(i64),
    Var(VarId),

    Not(ExprId),
    And(Box<[ExprId]>),
    Or(Box<[ExprId]>),
    Le(ExprId, ExprId),
    Eq(ExprId, ExprId),
    In(ExprId, Domain),
    AllDifferent(Box<[ExprId]>),
    /// The cells equal one of the rows, which are stored one after another. There is at least one cell.
    Table(Box<[ExprId]>, Box<[i64]>),
    /// The capacity is at least 0, and covers the running tasks' uses at every time.
    Cumulative(Box<[Task]>, ExprId),
    /// The successors, numbered from the given base, form one cycle through all of at least two nodes.
    Circuit(Box<[ExprId]>, i64),
    /// The automaton accepts the word. It may stand only where it is wanted true.
    Regular(Box<[ExprId]>, Box<Automaton>),

    /// Coefficients with their operands, and a constant.
    Linear(Box<[(i64, ExprId)]>, i64),
    Mul(ExprId, ExprId),
    /// Rounds toward zero. A divisor of 0 gives 0.
    Div(ExprId, ExprId),
    /// Has the sign of the dividend. A divisor of 0 gives 0.
    Mod(ExprId, ExprId),
    Abs(ExprId),
    Min(Box<[ExprId]>),
    Max(Box<[ExprId]>),
    /// A condition, the value when it is true, and the value when it is false.
    Ite(ExprId, ExprId, ExprId),
    /// The cell at an index counted from 0. An index out of range reads the nearest cell.
    Element(ExprId, Box<[ExprId]>),
}

impl Node {
    /// Whether it is true or false by its kind, whatever its operands.
    pub(crate) fn is_predicate(&self) -> bool {
        matches!(
            self,
            Self::Not(_)
                | Self::And(_)
                | Self::Or(_)
                | Self::Le(..)
                | Self::Eq(..)
                | Self::In(..)
                | Self::AllDifferent(_)
                | Self::Table(..)
                | Self::Cumulative(..)
                | Self::Circuit(..)
                | Self::Regular(..)
        )
    }

    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Self::Const(_) | Self::Var(_) => {}
            Self::Not(a) | Self::In(a, _) | Self::Abs(a) => visit(*a),
            Self::Le(a, b) | Self::Eq(a, b) | Self::Mul(a, b) | Self::Div(a, b) | Self::Mod(a, b) => {
                [*a, *b].into_iter().for_each(visit);
            }
            Self::And(items)
            | Self::Or(items)
            | Self::AllDifferent(items)
            | Self::Table(items, _)
            | Self::Circuit(items, _)
            | Self::Regular(items, _)
            | Self::Min(items)
            | Self::Max(items) => items.iter().copied().for_each(visit),
            Self::Cumulative(tasks, capacity) => {
                tasks.iter().flat_map(|task| [task.start, task.duration, task.usage]).for_each(&mut visit);
                visit(*capacity);
            }
            Self::Linear(terms, _) => terms.iter().for_each(|&(_, operand)| visit(operand)),
            Self::Ite(condition, a, b) => [*condition, *a, *b].into_iter().for_each(visit),
            Self::Element(index, cells) => [*index].iter().chain(cells).copied().for_each(visit),
        }
    }
}

/// The constructors, in `logic` and `arithmetic`, fold whatever the operands' bounds decide.
#[derive(Clone, Debug)]
pub(crate) struct Exprs {
    arena: Arena,
    variables: IdVec<VarId, (ExprId, Domain)>,
}

impl Default for Exprs {
    fn default() -> Self {
        let mut exprs = Self { arena: Arena::default(), variables: IdVec::default() };
        exprs.constant(0);
        exprs.constant(1);
        exprs
    }
}

impl Exprs {
    pub(crate) fn len(&self) -> usize {
        self.arena.entries.len()
    }

    /// Makes room for so many more expressions at once.
    pub(crate) fn reserve(&mut self, more: usize) {
        self.arena.reserve(more);
    }

    /// Every expression, operands first.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        self.arena.entries.ids()
    }

    pub(crate) fn node(&self, expr: ExprId) -> &Node {
        &self.arena.entries[expr].node
    }

    /// The expression with exactly this node, if there is one.
    pub(crate) fn find(&self, node: &Node) -> Option<ExprId> {
        self.arena.find(node)
    }

    pub(crate) fn bounds(&self, expr: ExprId) -> Bounds {
        self.arena.entries[expr].bounds
    }

    /// The value of an expression that can have only one.
    pub(crate) fn fixed(&self, expr: ExprId) -> Option<i64> {
        self.arena.entries[expr].bounds.fixed()
    }

    pub(crate) fn variables(&self) -> impl DoubleEndedIterator<Item = VarId> + use<> {
        self.variables.ids()
    }

    pub(crate) fn domain(&self, var: VarId) -> &Domain {
        &self.variables[var].1
    }

    pub(crate) fn var_expr(&self, var: VarId) -> ExprId {
        self.variables[var].0
    }

    pub(crate) fn as_var(&self, expr: ExprId) -> Option<VarId> {
        if let Node::Var(var) = self.node(expr) { Some(*var) } else { None }
    }

    pub(crate) fn constant(&mut self, value: i64) -> ExprId {
        self.arena.insert(Node::Const(value), Bounds { min: value, max: value })
    }

    /// A new variable. The domain must not be empty.
    pub(crate) fn variable(&mut self, domain: Domain) -> ExprId {
        let bounds = domain.bounds().expect("front ends deal with empty domains");
        let expr = self.arena.insert(Node::Var(VarId::new(self.variables.len())), bounds);
        self.variables.push((expr, domain));
        expr
    }

    pub(crate) fn boolean_variable(&mut self) -> ExprId {
        self.variable(Bounds::BOOLEAN.into())
    }

    /// Tightens the bounds that later expressions see. The caller must also enforce them.
    pub(crate) fn promise(&mut self, expr: ExprId, bounds: Bounds) {
        self.arena.entries[expr].bounds = bounds;
    }

    /// The node, or the constant to which its bounds fix it.
    pub(super) fn intern(&mut self, node: Node, bounds: Bounds) -> ExprId {
        match bounds.fixed() {
            Some(value) => self.constant(value),
            None => self.arena.insert(node, bounds),
        }
    }
}
