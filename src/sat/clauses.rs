//! A flat store of clauses, and the trait for whatever takes clauses in.

use super::{Lit, Var};
use crate::base::ids::Id;

pub(crate) trait Sink {
    /// The positive literal of a new variable.
    fn fresh(&mut self) -> Lit;

    /// Adds a clause. It may hold constants, repeats and opposite literals.
    fn add(&mut self, clause: &[Lit]);
}

/// Clauses over the variables 1 to [`Clauses::variables`], without constants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clauses {
    lits: Vec<Lit>,
    ends: Vec<usize>,
    variables: usize,
}

impl Clauses {
    pub(crate) fn over(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub(crate) fn variables(&self) -> usize {
        self.variables
    }

    /// Makes sure that the variables 1 to `variables` exist.
    pub(crate) fn reserve_variables(&mut self, variables: usize) {
        self.variables = self.variables.max(variables);
    }

    pub(crate) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (1..=self.variables).map(Var::new)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn literals(&self) -> usize {
        self.lits.len()
    }

    pub(crate) fn get(&self, index: usize) -> &[Lit] {
        &self.lits[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

impl Sink for Clauses {
    fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Var::new(self.variables).positive()
    }

    #[inline]
    fn add(&mut self, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            debug_assert!(clause.iter().all(|lit| lit.var().index() <= self.variables));
            self.lits.extend(clause.iter().filter(|&&lit| lit != Lit::FALSE));
            self.ends.push(self.lits.len());
        }
    }
}
