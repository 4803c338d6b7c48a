//! The engine's events, retold in the terms of the input.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::maxsat::Event;
use crate::model::ConstraintId;
use crate::sat::{Cost, Lit};

/// What a literal of the objective stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A soft constraint. For a degree of violation, `charge` is the step of it that is meant.
    Constraint { id: ConstraintId, charge: Option<Cost> },
    /// Anything else, in words: a soft clause, a part of an objective, an algorithm's own literal.
    Text(String),
}

/// See [`Event`]. Solutions and bounds reach the observer by their own calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Stratum {
        weight: Cost,
        softs: usize,
    },
    Core {
        members: Vec<Subject>,
        weight: Cost,
    },
    Cover {
        members: Vec<Subject>,
        bound: Cost,
    },
    Hardened {
        members: Vec<Subject>,
    },
    /// `decision` is in words: `x3 = true`, `slot[2] > 4`.
    Branch {
        depth: usize,
        decision: String,
    },
    Prune {
        depth: usize,
        bound: Cost,
    },
    Note(String),
}

#[derive(Default)]
pub(super) struct Narrator {
    subjects: Mutex<FxHashMap<Lit, Vec<Subject>>>,
    decisions: FxHashMap<Lit, String>,
    offset: Cost,
}

impl Narrator {
    pub(super) fn new(
        subjects: impl IntoIterator<Item = (Lit, Subject)>,
        decisions: FxHashMap<Lit, String>,
        offset: Cost,
    ) -> Self {
        let mut by_lit = FxHashMap::<Lit, Vec<Subject>>::default();
        subjects.into_iter().for_each(|(lit, subject)| by_lit.entry(lit).or_default().push(subject));
        Self { subjects: Mutex::new(by_lit), decisions, offset }
    }

    pub(super) fn retell(&self, event: Event) -> Option<Step> {
        let mut subjects = self.subjects.lock().unwrap_or_else(PoisonError::into_inner);
        let decision = |lit: Lit| {
            let unnamed = || format!("x{} = {}", lit.var().positive().to_dimacs(), lit.is_positive());
            self.decisions.get(&lit).cloned().unwrap_or_else(unnamed)
        };
        let name = |lits: Vec<Lit>| {
            let of = |lit| subjects.get(&lit).cloned().unwrap_or_else(|| vec![Subject::Text(decision(lit))]);
            lits.into_iter().filter(|lit| !lit.is_constant()).flat_map(of).collect()
        };
        Some(match event {
            Event::Stratum { weight, softs } => Step::Stratum { weight, softs },
            Event::Core { lits, weight } => Step::Core { members: name(lits), weight },
            Event::Cover { lits, bound } => Step::Cover { members: name(lits), bound },
            Event::Hardened { lits } => Step::Hardened { members: name(lits) },
            Event::Branch { depth, lit } => Step::Branch { depth, decision: decision(lit) },
            Event::Prune { depth, bound } => Step::Prune { depth, bound: bound + self.offset },
            Event::Note(text) => Step::Note(text),
            Event::Name { lit, name } => {
                subjects.entry(lit).or_insert_with(|| vec![Subject::Text(name)]);
                return None;
            }
        })
    }
}
