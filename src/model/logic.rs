//! Constructors of Boolean expressions.

use smallvec::SmallVec;

use super::{Automaton, Bounds, Domain, ExprId, Exprs, Node, Task};

impl Exprs {
    pub(crate) fn truth(value: bool) -> ExprId {
        if value { ExprId::TRUE } else { ExprId::FALSE }
    }

    fn predicate(&mut self, node: Node) -> ExprId {
        self.intern(node, Bounds::BOOLEAN)
    }

    pub(crate) fn not(&mut self, a: ExprId) -> ExprId {
        match (self.fixed(a), self.node(a)) {
            (Some(value), _) => Self::truth(value == 0),
            (_, Node::Not(inner)) => *inner,
            _ => self.predicate(Node::Not(a)),
        }
    }

    pub(crate) fn and(&mut self, items: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(items, false, Node::And)
    }

    pub(crate) fn or(&mut self, items: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.junction(items, true, Node::Or)
    }

    /// One operand equal to `deciding` decides the result.
    fn junction(
        &mut self,
        items: impl IntoIterator<Item = ExprId>,
        deciding: bool,
        node: fn(Box<[ExprId]>) -> Node,
    ) -> ExprId {
        let mut open = SmallVec::<[_; 8]>::new();
        for item in items {
            match self.fixed(item) {
                Some(value) if (value != 0) == deciding => return Self::truth(deciding),
                Some(_) => {}
                None => open.push(item),
            }
        }
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => Self::truth(!deciding),
            [only] => only,
            _ => self.predicate(node(open[..].into())),
        }
    }

    pub(crate) fn implies(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let escape = self.not(a);
        self.or([escape, b])
    }

    pub(crate) fn le(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let (left, right) = (self.bounds(a), self.bounds(b));
        if a == b || left.max <= right.min {
            ExprId::TRUE
        } else if left.min > right.max {
            ExprId::FALSE
        } else {
            self.predicate(Node::Le(a, b))
        }
    }

    pub(crate) fn lt(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let reverse = self.le(b, a);
        self.not(reverse)
    }

    /// On Booleans, this is equivalence.
    pub(crate) fn eq(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let (left, right) = (self.bounds(a), self.bounds(b));
        match (left.fixed(), right.fixed()) {
            _ if a == b => ExprId::TRUE,
            _ if left.max < right.min || right.max < left.min => ExprId::FALSE,
            (Some(value), _) => self.member(b, &Domain::range(value, value)),
            (_, Some(value)) => self.member(a, &Domain::range(value, value)),
            _ => self.predicate(Node::Eq(a.min(b), a.max(b))),
        }
    }

    /// On Booleans, this is exclusive or.
    pub(crate) fn ne(&mut self, a: ExprId, b: ExprId) -> ExprId {
        let equal = self.eq(a, b);
        self.not(equal)
    }

    pub(crate) fn member(&mut self, a: ExprId, set: &Domain) -> ExprId {
        let bounds = self.bounds(a);
        if set.covers(bounds) {
            return ExprId::TRUE;
        }
        let set = set.within(bounds);
        if set.is_empty() {
            ExprId::FALSE
        } else if bounds.is_boolean() {
            if set.contains(1) { a } else { self.not(a) }
        } else {
            self.predicate(Node::In(a, set))
        }
    }

    pub(crate) fn all_different(&mut self, items: Vec<ExprId>) -> ExprId {
        match items[..] {
            [] | [_] => ExprId::TRUE,
            [a, b] => self.ne(a, b),
            _ => self.predicate(Node::AllDifferent(items.into())),
        }
    }

    /// There must be at least one cell, and `rows` must hold whole rows.
    pub(crate) fn table(&mut self, cells: Vec<ExprId>, rows: Vec<i64>) -> ExprId {
        debug_assert!(!cells.is_empty() && rows.len().is_multiple_of(cells.len()));
        if rows.is_empty() { ExprId::FALSE } else { self.predicate(Node::Table(cells.into(), rows.into())) }
    }

    /// Each `start + duration` must fit in 64 bits.
    pub(crate) fn cumulative(&mut self, mut tasks: Vec<Task>, capacity: ExprId) -> ExprId {
        tasks.retain(|task| self.bounds(task.duration).max > 0 && self.bounds(task.usage).max > 0);
        if tasks.is_empty() {
            return self.le(ExprId::FALSE, capacity);
        }
        self.predicate(Node::Cumulative(tasks.into(), capacity))
    }

    /// There must be at least two successors.
    pub(crate) fn circuit(&mut self, successors: Vec<ExprId>, base: i64) -> ExprId {
        debug_assert!(successors.len() >= 2);
        self.predicate(Node::Circuit(successors.into(), base))
    }

    pub(crate) fn regular(&mut self, word: Vec<ExprId>, automaton: Automaton) -> ExprId {
        self.predicate(Node::Regular(word.into(), Box::new(automaton)))
    }
}
