//! The short clauses, cores and advice that workers pass to one another.

use std::sync::Arc;

use super::{Event, Search};
use crate::base::ids::Id;
use crate::sat::{Lit, Sink};

/// Another search is better off finding its own core than taking a longer one.
const LONGEST_SHARED_CORE: usize = 16;

impl Search<'_> {
    /// Passes a clause of at most two literals to the other workers, if it is over the formula's variables.
    pub(crate) fn export(&mut self, clause: &[Lit]) {
        let padded = match *clause {
            [a] => [a, Lit::FALSE],
            [a, b] => [a, b],
            _ => return,
        };
        if padded.iter().all(|lit| lit.var().index() <= self.formula.clauses.variables()) {
            self.shared.board.state().clauses.push((self.worker, padded));
        }
    }

    /// Adds the clauses exported since this worker last asked.
    pub(crate) fn import(&mut self, sink: &mut impl Sink) {
        let mut news = self.shared.board.state().clauses[self.clauses_read..].to_vec();
        self.clauses_read += news.len();
        news.retain(|(from, _)| *from != self.worker);
        news.iter().for_each(|(_, clause)| sink.add(clause));
        if !news.is_empty() {
            self.event(|| Event::Shared {
                clauses: news.iter().map(|(_, clause)| clause.to_vec()).collect(),
            });
        }
    }

    /// Passes a short core to the other workers, if it is over the formula's variables.
    pub(crate) fn export_core(&mut self, lits: &[Lit]) {
        let is_known = |lit: &Lit| lit.var().index() <= self.formula.clauses.variables();
        if self.sharing && lits.len() <= LONGEST_SHARED_CORE && lits.iter().all(is_known) {
            self.shared.board.state().cores.push((self.worker, lits.to_vec()));
        }
    }

    /// The next core that another worker has exported.
    pub(crate) fn import_core(&mut self) -> Option<Vec<Lit>> {
        let state = self.shared.board.state();
        let mut news = state.cores[self.cores_read..].iter().inspect(|_| self.cores_read += 1);
        news.find(|(from, _)| *from != self.worker).map(|(_, lits)| lits.clone())
    }

    pub(crate) fn post_leanings(&mut self, leanings: Vec<(Lit, f32)>) {
        self.shared.board.state().leanings = leanings.into();
    }

    /// Positive literals with their values in the relaxation. Empty until that has been solved.
    pub(crate) fn leanings(&self) -> Arc<[(Lit, f32)]> {
        self.shared.board.state().leanings.clone()
    }
}
