//! Inference through implications: what holds in every case of the Booleans near a variable holds always.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::inference::{Inference, is_open};
use crate::base::diagnostic::Failure;
use crate::flatzinc::builtins::{Builtin, Relation};
use crate::flatzinc::program::{INFINITY, Type, VariableId};
use crate::model::Bounds;

/// Beside the conditions themselves, so many variables near them are looked at: enough for nested conditions.
const NEIGHBOURS: usize = 48;
/// A split may make two decisions for each of its Booleans, which a flat list of cases needs, and so many more.
const SPARE_DECISIONS: usize = 256;
/// The work of one decision. Its consequences nearby come first, and those are the ones that matter.
const DECISION_WORK: usize = 20_000;
/// The work of all splits for bounds together, beside some passes over the file.
const BASE_WORK: usize = 3_000_000;

impl Inference<'_> {
    /// Applies the rules, and then splits into cases for each bound that is still missing.
    pub(in crate::flatzinc) fn infer(&mut self) -> Result<(), Failure> {
        self.run()?;
        let limit = self.spent + self.allowance(BASE_WORK);
        let variables = &self.program.variables;
        let mut open: Vec<_> = variables.ids().filter(|&id| variables[id].kind == Type::Int).collect();
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            open.retain(|&variable| is_open(self.bounds[variable]));
            for &variable in &open {
                for has_end in
                    [|bounds: Bounds| bounds.min > -INFINITY, |bounds: Bounds| bounds.max < INFINITY]
                {
                    if self.is_refuted || self.spent > limit {
                        return Ok(());
                    }
                    has_gained |=
                        !has_end(self.bounds[variable]) && self.bound_by_cases(variable, has_end)?;
                }
            }
        }
        Ok(())
    }

    fn bound_by_cases(&mut self, variable: VariableId, has_end: fn(Bounds) -> bool) -> Result<bool, Failure> {
        let program = self.program;
        let mut calls: Vec<_> = self.calls_of(variable).map(|id| &program.calls[id]).collect();
        self.spent += calls.len() + 1;
        // An equation settles its case at once, while any other condition may only double the cases.
        calls.sort_by_key(|call| {
            !matches!(call.builtin, Builtin::Compare(Relation::Eq) | Builtin::Linear(Relation::Eq))
        });
        let conditions = calls.iter().filter_map(|call| program.arguments(call).1.variable()).collect();
        let mut hull: Option<Bounds> = None;
        let holds = self.in_every_case(conditions, |this| {
            let bounds = this.bounds[variable];
            if has_end(bounds) {
                hull = Some(hull.map_or(bounds, |so_far| so_far.hull(bounds)));
            }
            has_end(bounds)
        })?;
        if holds {
            match hull {
                Some(hull) => self.assume(variable, hull),
                None => self.is_refuted = true,
            }
            self.run()?;
        }
        Ok(holds)
    }

    /// Whether every solution makes one of the Booleans true. False where that could not be shown.
    pub(in crate::flatzinc) fn is_one_true(&mut self, booleans: &[VariableId]) -> Result<bool, Failure> {
        let is_true = |this: &Self| booleans.iter().any(|&boolean| this.bounds[boolean].min == 1);
        Ok(self.is_refuted || self.in_every_case(booleans.to_vec(), is_true)?)
    }

    /// Decides the conditions and their neighbours, depth first, until each case is refuted or meets the goal.
    fn in_every_case(
        &mut self,
        conditions: Vec<VariableId>,
        mut goal: impl FnMut(&Self) -> bool,
    ) -> Result<bool, Failure> {
        let switches = self.with_neighbours(conditions);
        let (root, mut untried, mut next, mut holds) = (self.trail.len(), Vec::new(), 0, false);
        for _ in 0..2 * switches.len() + SPARE_DECISIONS {
            let (at, value) = if self.is_refuted || goal(self) {
                let Some((length, at)) = untried.pop() else {
                    holds = true;
                    break;
                };
                self.undo(length);
                (at, 1)
            } else {
                let is_undecided = |&at: &usize| self.bounds[switches[at]].fixed().is_none();
                let Some(at) = (next..switches.len()).find(is_undecided) else { break };
                untried.push((self.trail.len(), at));
                (at, 0)
            };
            next = at + 1;
            self.assume(switches[at], Bounds { min: value, max: value });
            self.propagate(DECISION_WORK)?;
        }
        self.undo(root);
        Ok(holds)
    }

    /// The conditions, and then the Booleans that share constraints with them, nearest first.
    fn with_neighbours(&mut self, conditions: Vec<VariableId>) -> Vec<VariableId> {
        let program = self.program;
        let mut near: IndexSet<VariableId, FxBuildHasher> = conditions.into_iter().collect();
        let (most, mut at, mut seen) = (near.len() + NEIGHBOURS, 0, FxHashSet::default());
        while at < near.len() && near.len() < most {
            for call in self.calls_of(near[at]).take(NEIGHBOURS).filter(|&call| seen.insert(call)) {
                let undecided = program.variables_of(&program.calls[call]).take(NEIGHBOURS);
                near.extend(undecided.filter(|&variable| self.bounds[variable].fixed().is_none()));
            }
            at += 1;
        }
        self.spent += near.len() + seen.len();
        near.into_iter()
            .take(most)
            .filter(|&variable| program.variables[variable].kind == Type::Bool)
            .collect()
    }
}
