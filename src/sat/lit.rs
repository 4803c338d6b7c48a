//! Boolean variables, their literals, and values for them.

use std::fmt;
use std::ops::Not;

use crate::base::ids::{Id, IdVec, id_type};

id_type! {
    /// Variable 0 is the constant true, so the others keep their DIMACS numbers.
    Var
}

impl Var {
    #[inline]
    pub(crate) fn positive(self) -> Lit {
        Lit(self.0 << 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    /// The literal of a DIMACS number, which is not 0.
    pub(crate) fn from_dimacs(number: i32) -> Self {
        debug_assert_ne!(number, 0);
        Self(number.unsigned_abs() << 1 | u32::from(number < 0))
    }

    /// The DIMACS number of a literal that is not constant.
    pub(crate) fn to_dimacs(self) -> i32 {
        debug_assert!(!self.is_constant());
        let number = (self.0 >> 1) as i32;
        if self.is_positive() { number } else { -number }
    }

    #[inline]
    pub(crate) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// The literal that says that this one has `value`.
    #[inline]
    pub(crate) fn being(self, value: bool) -> Self {
        Self(self.0 ^ u32::from(!value))
    }
}

impl Id for Lit {
    #[inline]
    fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_constant() { self.is_positive().fmt(f) } else { self.to_dimacs().fmt(f) }
    }
}

/// A value for every variable up to some number. Later variables read as false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment(IdVec<Var, bool>);

impl Assignment {
    /// Variables 1 to `variables`, each with the value that `value` gives.
    pub(crate) fn from_fn(variables: usize, mut value: impl FnMut(Var) -> bool) -> Self {
        Self((0..=variables).map(|index| index == 0 || value(Var::new(index))).collect())
    }

    #[inline]
    pub(crate) fn holds(&self, lit: Lit) -> bool {
        self.0.get(lit.var().index()).is_some_and(|&value| value) == lit.is_positive()
    }

    pub(crate) fn satisfies(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.holds(lit))
    }

    /// The literal of `var` that is true here.
    pub(crate) fn lit(&self, var: Var) -> Lit {
        var.positive().being(self.holds(var.positive()))
    }
}
