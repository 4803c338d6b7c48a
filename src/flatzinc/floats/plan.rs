//! Which constraint gives each float variable its value, and in which order.

use std::collections::VecDeque;

use indexmap::IndexSet;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::reading::read;
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::flatzinc::builtins::{Builtin, Float, Relation};
use crate::flatzinc::program::{Call, CallId, Program, Term, VariableId};
use crate::flatzinc::ranges::Inference;
use crate::model::Bounds;

pub(super) enum Step {
    /// The constraint must hold, and has only this variable left to decide.
    Solve(VariableId, CallId),
    /// The same holds of each of these reified constraints, and one of them is true.
    Choose(VariableId, Vec<CallId>),
}

pub(super) struct Plan {
    /// They may leave variables out.
    pub(super) steps: Vec<Step>,
    /// Of the integers.
    pub(super) bounds: IdVec<VariableId, Bounds>,
}

impl Plan {
    pub(super) fn new(
        program: &Program,
        calls: &[CallId],
        unknown: &[VariableId],
        stop: &Stop,
    ) -> Result<Self, Failure> {
        let mut inference = Inference::new(program, stop)?;
        inference.infer()?;
        let mut unknown: FxHashSet<_> = unknown.iter().copied().collect();
        let (mut mentions, mut missing) =
            (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, usize>::default());
        for &id in calls {
            for variable in program.variables_of(&program.calls[id]).filter(|id| unknown.contains(id)) {
                mentions.entry(variable).or_default().push(id);
                *missing.entry(id).or_default() += 1;
            }
        }
        let mut ready: VecDeque<_> = calls.iter().copied().filter(|id| missing.get(id) == Some(&1)).collect();
        let mut cases = FxHashMap::<_, Vec<_>>::default();
        let (mut has_new_case, mut steps) = (VecDeque::new(), Vec::new());
        let mut is_waiting = FxHashSet::default();
        loop {
            stop.check()?;
            let (variable, step) = if let Some(id) = ready.pop_front() {
                let call = &program.calls[id];
                let last = program.variables_of(call).find(|variable| unknown.contains(variable));
                let Some(variable) = last.filter(|&variable| decides(program, call, variable)) else {
                    continue;
                };
                match program.arguments(call).1 {
                    Term::Bool(true) => (variable, Step::Solve(variable, id)),
                    Term::Var(_) if row(program, call).is_some() => {
                        cases.entry(variable).or_default().push(id);
                        has_new_case.extend(is_waiting.insert(variable).then_some(variable));
                        continue;
                    }
                    _ => continue,
                }
            } else if let Some(variable) = has_new_case.pop_front() {
                is_waiting.remove(&variable);
                let control = |&id: &CallId| program.arguments(&program.calls[id]).1.variable();
                let controls: IndexSet<_, FxBuildHasher> =
                    cases[&variable].iter().filter_map(control).collect();
                if !unknown.contains(&variable) || !inference.is_one_true(&Vec::from_iter(controls))? {
                    continue;
                }
                (variable, Step::Choose(variable, cases[&variable].clone()))
            } else {
                return Ok(Self { steps, bounds: inference.completed() });
            };
            steps.push(step);
            unknown.remove(&variable);
            for id in mentions.remove(&variable).unwrap_or_default() {
                let left = missing.entry(id).and_modify(|left| *left -= 1).or_default();
                ready.extend((*left == 1).then_some(id));
            }
        }
    }
}

/// A linear constraint, as products whose sum stands in the relation to 0.
pub(super) fn row(program: &Program, call: &Call) -> Option<(Relation, Vec<(f64, Term)>)> {
    let Builtin::Float(float) = call.builtin else { return None };
    Some(match (float, program.arguments(call).0) {
        (Float::FromInt, &[a, b]) => (Relation::Eq, vec![(1.0, a), (-1.0, b)]),
        (Float::Compare(relation), &[a, b]) => (relation, vec![(1.0, a), (-1.0, b)]),
        (Float::Plus, &[a, b, c]) => (Relation::Eq, vec![(1.0, a), (1.0, b), (-1.0, c)]),
        (Float::Minus, &[a, b, c]) => (Relation::Eq, vec![(1.0, a), (-1.0, b), (-1.0, c)]),
        (Float::Negate, &[a, b]) => (Relation::Eq, vec![(1.0, a), (1.0, b)]),
        (Float::Times, &[Term::Float(factor), a, b] | &[a, Term::Float(factor), b]) => {
            (Relation::Eq, vec![(factor, a), (-1.0, b)])
        }
        (Float::Linear(relation), [factors, terms, bound]) => {
            let factors = program.cells(factors).iter().filter_map(|factor| factor.float());
            (relation, factors.zip(program.cells(terms).iter().copied()).chain([(-1.0, *bound)]).collect())
        }
        _ => return None,
    })
}

/// The argument that a constraint other than a row computes from the others, or chooses from a list.
pub(super) fn result(program: &Program, call: &Call) -> Option<Term> {
    let arguments = program.arguments(call).0;
    match call.builtin {
        Builtin::Float(Float::Within | Float::Rounded(_)) => None,
        Builtin::Float(Float::ArrayExtreme(_) | Float::Domain) => arguments.first().copied(),
        _ => arguments.last().copied(),
    }
}

/// Whether the constraint leaves the variable finitely many values, given those of all others.
fn decides(program: &Program, call: &Call, variable: VariableId) -> bool {
    let (variable, arguments) = (Term::Var(variable), program.arguments(call).0);
    match row(program, call) {
        Some((relation, products)) => {
            let counts = |&(factor, term): &(f64, Term)| term == variable && !read(factor).value.is_zero();
            relation == Relation::Eq && products.iter().any(counts)
        }
        None if call.builtin == Builtin::Float(Float::Domain) => {
            program.cells(&arguments[1]).chunks(2).all(|range| range[0].float() == range[1].float())
        }
        None => result(program, call) == Some(variable),
    }
}
