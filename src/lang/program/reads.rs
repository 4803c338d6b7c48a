//! Which loop variables and parameters an expression reads.

use std::ops::{BitOr, BitOrAssign};

use super::{Call, ListKind, Part, TermKind};

/// A set of slots. Those from the last bit on share it, so the set may hold too many, and never too few.
///
/// An expression's set also has the slots of its own comprehensions, which come after all that are in scope.
#[derive(Clone, Copy, Default)]
pub(in crate::lang) struct Reads(u64);

impl Reads {
    pub(in crate::lang) const ALL: Self = Self(u64::MAX);

    fn only(slot: usize) -> Self {
        Self(1 << slot.min(u64::BITS as usize - 1))
    }

    pub(in crate::lang) fn has(self, slot: usize) -> bool {
        self.0 & Self::only(slot).0 != 0
    }

    /// Those among the first `count` slots.
    pub(in crate::lang) fn among_first(self, count: usize) -> Self {
        if count < u64::BITS as usize { Self(self.0 & ((1 << count) - 1)) } else { self }
    }

    pub(in crate::lang) fn has_all_of_first(self, count: usize) -> bool {
        self.among_first(count).0 == Self::ALL.among_first(count).0
    }

    /// Of a node whose parts have theirs already.
    pub(super) fn of(node: Part) -> Self {
        let own = match node {
            Part::Term(term) => match term.kind {
                TermKind::Loop(slot) | TermKind::Argument(slot) => Self::only(slot),
                TermKind::Call(Call { captures, .. }) => captures,
                _ => Self::default(),
            },
            Part::List(list) => match list.kind {
                ListKind::Argument(slot) => Self::only(slot),
                ListKind::Call(Call { captures, .. }) => captures,
                _ => Self::default(),
            },
            Part::Binder(_) => Self::default(),
        };
        node.parts().into_iter().fold(own, |all, part| match part {
            Part::Term(term) => all | term.reads,
            Part::List(list) => all | list.reads,
            Part::Binder(_) => all,
        })
    }
}

impl BitOr for Reads {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Reads {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
