//! Some of a model's hard constraints as clauses, each behind a switch.
//!
//! Assuming a switch turns its constraint on, so one compilation and one incremental solver answer every
//! question about subsets. Since any constraint may be off, presolve cannot build one into another.

use rustc_hash::FxHashMap;

use super::oracle::Oracle;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::compile::{Request, compile};
use crate::encode;
use crate::model::ConstraintId;
use crate::sat::{Answer, Lit, Sink, Solver};

pub(super) struct Switchboard {
    solver: Solver,
    /// Each switch is a variable of its own.
    switches: FxHashMap<ConstraintId, Lit>,
    constraints: FxHashMap<Lit, ConstraintId>,
}

impl Switchboard {
    pub(super) fn new(oracle: &Oracle, switched: &[ConstraintId], stop: &Stop) -> Result<Self, Failure> {
        let (mut guarded, mut guards) = (oracle.part([]), Vec::new());
        for hard in switched.iter().map(|&id| &oracle.model.constraints[id]) {
            stop.check()?;
            let guard = guarded.exprs.boolean_variable();
            let formula = guarded.exprs.implies(guard, hard.formula);
            guarded.require(formula, hard.origin.clone());
            guards.push(guard);
        }
        let (engine, integers) = (&oracle.settings.engine, oracle.settings.integers);
        let request = Request { observed: guards.clone(), keep_solutions: true, ..Request::new(integers) };
        let compiled = compile(&guarded, &request, &engine.limits, stop)?;
        let mut clauses = encode::to_cnf(compiled.formula(), &engine.encodings, &engine.limits, stop)?;
        let mut switches = FxHashMap::default();
        for (&id, guard) in switched.iter().zip(guards) {
            let on = match compiled.reading(guard) {
                Some((value, terms)) if terms.is_empty() => Lit::TRUE.being(value == 1),
                Some((0, terms)) if terms.len() == 1 => terms[0].lit,
                _ => return Err(Failure::Internal("a guard is not one literal".into())),
            };
            // The compiler may have fixed a guard, which would leave it nothing to be told apart by.
            let switch = clauses.fresh();
            clauses.add(&[!switch, on]);
            switches.insert(id, switch);
        }
        let mut solver = Solver::new(clauses.variables(), engine.seed);
        clauses.iter().take_while(|_| !stop.is_stopped()).for_each(|clause| solver.add(clause));
        stop.check()?;
        Ok(Self {
            solver,
            constraints: switches.iter().map(|(&id, &switch)| (switch, id)).collect(),
            switches,
        })
    }

    pub(super) fn fix(&mut self, id: ConstraintId, is_on: bool) {
        self.solver.add(&[self.switches[&id].being(is_on)]);
    }

    pub(super) fn solve(
        &mut self,
        on: &[ConstraintId],
        off: &[ConstraintId],
        conflicts: u32,
        stop: &Stop,
    ) -> Answer {
        let switch = |id: &ConstraintId| self.switches[id];
        let assumptions: Vec<_> = off.iter().map(|id| !switch(id)).chain(on.iter().map(switch)).collect();
        self.solver.solve(&assumptions, Some(conflicts), &mut stop.clone())
    }

    /// Those that a core has on.
    pub(super) fn constraints(&self, core: &[Lit]) -> Vec<ConstraintId> {
        core.iter().filter_map(|switch| self.constraints.get(switch).copied()).collect()
    }
}
