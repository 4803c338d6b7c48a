//! Who spent the variables and clauses of a formula.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::source::Span;
use crate::sat::Formula;

#[derive(Clone, Debug, Default)]
pub(crate) struct Spent {
    pub(crate) variables: usize,
    pub(crate) clauses: usize,
    pub(crate) encodings: IndexMap<&'static str, usize, FxBuildHasher>,
}

/// `None` is the account of what belongs to no statement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    /// Without the rows, which become clauses later.
    pub(crate) accounts: IndexMap<Option<Span>, Spent, FxBuildHasher>,
    /// For each row of the formula.
    pub(crate) row_sources: Vec<Option<Span>>,
    current: Option<Span>,
    settled_variables: usize,
    settled_clauses: usize,
}

impl Ledger {
    pub(super) fn current(&self) -> Option<Span> {
        self.current
    }

    /// Charges what `formula` has gained to the current account, which is returned, and opens another.
    pub(super) fn switch(&mut self, to: Option<Span>, formula: &Formula) -> Option<Span> {
        let (variables, clauses) = (formula.clauses.variables(), formula.clauses.len());
        if (variables, clauses) != (self.settled_variables, self.settled_clauses) {
            let spent = self.accounts.entry(self.current).or_default();
            spent.variables += variables - std::mem::replace(&mut self.settled_variables, variables);
            spent.clauses += clauses - std::mem::replace(&mut self.settled_clauses, clauses);
        }
        self.row_sources.resize(formula.rows.len(), self.current);
        std::mem::replace(&mut self.current, to)
    }

    pub(super) fn chose(&mut self, encoding: &'static str) {
        *self.accounts.entry(self.current).or_default().encodings.entry(encoding).or_default() += 1;
    }
}
