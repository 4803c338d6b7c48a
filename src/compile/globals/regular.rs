//! `Regular`: the automaton unrolled, with a literal for each state and each transition that lies on a path.
//!
//! See Quimper and Walsh, "Decomposing Global Grammar Constraints".

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::Failure;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Automaton, Domain, ExprId};
use crate::sat::{Lit, Sink};

struct Edge {
    from: usize,
    symbol: i64,
    to: usize,
}

impl Compiler<'_> {
    /// For each letter, the transitions that some accepted word takes there.
    fn live_edges(&mut self, word: &[ExprId], automaton: &Automaton) -> Result<Vec<Vec<Edge>>, Failure> {
        let (mut layers, mut states, mut count) = (Vec::new(), BTreeSet::from([automaton.start]), 0);
        for &letter in word {
            let symbols = self.values_of(letter);
            let leaving = |&from: &usize| {
                automaton.transitions[from].iter().map(move |&(symbol, to)| Edge { from, symbol, to })
            };
            let edges: Vec<Edge> =
                states.iter().flat_map(leaving).filter(|edge| symbols.contains(edge.symbol)).collect();
            count += edges.len() as u128;
            self.reserve(4 * count)?;
            states = edges.iter().map(|edge| edge.to).collect();
            layers.push(edges);
        }
        states.retain(|&state| automaton.accepting[state]);
        for edges in layers.iter_mut().rev() {
            edges.retain(|edge| states.contains(&edge.to));
            states = edges.iter().map(|edge| edge.from).collect();
        }
        Ok(layers)
    }

    pub(super) fn regular(
        &mut self,
        guard: Lit,
        word: &[ExprId],
        automaton: &Automaton,
    ) -> Result<(), Failure> {
        self.ledger.chose("unrolled automaton");
        if word.is_empty() && !automaton.accepting[automaton.start] {
            self.cnf.add(&[!guard]);
        }
        let mut states = BTreeMap::from([(automaton.start, guard)]);
        for (&letter, edges) in word.iter().zip(self.live_edges(word, automaton)?) {
            let int = self.int(letter, Sides::BOTH)?;
            self.cnf.require_in(&[!guard], int, &Domain::from_values(edges.iter().map(|edge| edge.symbol)));
            let (mut next, mut supports) = (BTreeMap::new(), Vec::new());
            for edge in edges {
                let (from, read) = (states[&edge.from], self.cnf.eq(int, edge.symbol));
                let to = *next.entry(edge.to).or_insert_with(|| self.cnf.fresh());
                let taken = self.cnf.and(from, read);
                self.cnf.add(&[!taken, to]);
                supports.extend([(0, from, taken), (1, to, taken), (2, read, taken)]);
            }
            // A state needs a way out and a way in, and a symbol needs a transition that reads it.
            for role in 0..3 {
                let pairs = supports.iter().filter(|support| support.0 == role);
                self.add_supports(pairs.map(|&(_, cause, taken)| ([cause, guard], taken)), u128::MAX);
            }
            states = next;
        }
        Ok(())
    }
}
