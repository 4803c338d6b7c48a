//! A MaxSAT instance as files state it: hard clauses, and weighted soft clauses.

use super::{Assignment, Clauses, Cost, Lit, Sink};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wcnf {
    hard: Clauses,
    soft: Clauses,
    weights: Vec<u64>,
}

impl Wcnf {
    pub(crate) fn from_hard(hard: Clauses) -> Self {
        Self { soft: Clauses::over(hard.variables()), hard, weights: Vec::new() }
    }

    pub(crate) fn variables(&self) -> usize {
        self.hard.variables()
    }

    /// Makes sure that the variables 1 to `variables` exist. A clause may use only those that do.
    pub(crate) fn reserve_variables(&mut self, variables: usize) {
        self.hard.reserve_variables(variables);
        self.soft.reserve_variables(variables);
    }

    pub(crate) fn add_hard(&mut self, clause: &[Lit]) {
        self.hard.add(clause);
    }

    pub(crate) fn add_soft(&mut self, clause: &[Lit], weight: u64) {
        self.soft.add(clause);
        self.weights.resize(self.soft.len(), weight);
    }

    pub(crate) fn hard(&self) -> &Clauses {
        &self.hard
    }

    pub(crate) fn soft(&self) -> impl ExactSizeIterator<Item = (&[Lit], u64)> {
        self.soft.iter().zip(self.weights.iter().copied())
    }

    /// The weight of the soft clauses that `assignment` falsifies, or `None` if it falsifies a hard one.
    pub(crate) fn cost(&self, assignment: &Assignment) -> Option<Cost> {
        let falsified = self.soft().filter(|(clause, _)| !assignment.satisfies(clause));
        let feasible = self.hard.iter().all(|clause| assignment.satisfies(clause));
        feasible.then(|| falsified.map(|(_, weight)| Cost::from(weight)).sum())
    }
}
