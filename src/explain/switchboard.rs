//! A model's hard constraints as clauses, each behind a switch.
//!
//! Assuming a switch turns its constraint on, so one compilation and one incremental solver answer every
//! question about subsets. Since any constraint may be off, presolve cannot build one into another.

use rustc_hash::FxHashMap;

use super::unconstrained;
use crate::compile::{Request, compile};
use crate::diagnostic::Failure;
use crate::encode;
use crate::model::{ConstraintId, ExprId, Model};
use crate::sat::{Clauses, Lit, Sink, Solver};
use crate::solve::Settings;
use crate::stop::Stop;

pub(super) struct Switchboard {
    clauses: Clauses,
    seed: u64,
    /// In the model's order. Each switch is a variable of its own.
    pub(super) switches: Vec<Lit>,
    constraints: FxHashMap<Lit, ConstraintId>,
}

impl Switchboard {
    /// The formulas of the `enforced` soft constraints always hold.
    pub(super) fn new(
        model: &Model,
        enforced: &[ConstraintId],
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Self, Failure> {
        let mut guarded = unconstrained(model);
        let mut guards = Vec::new();
        for (id, hard) in model.constraints.entries() {
            stop.check()?;
            if hard.weight.is_none() && hard.formula != ExprId::TRUE {
                let guard = guarded.exprs.boolean_variable();
                let formula = guarded.exprs.implies(guard, hard.formula);
                guarded.require(formula, hard.origin.clone());
                guards.push((id, guard));
            }
        }
        for soft in enforced.iter().map(|&id| &model.constraints[id]) {
            guarded.require(soft.formula, soft.origin.clone());
        }
        let engine = &settings.engine;
        let observed = guards.iter().map(|&(_, guard)| guard).collect();
        let request = Request { observed, keep_solutions: true, ..Request::new(settings.integers) };
        let compiled = compile(&guarded, &request, &engine.limits, stop)?;
        let clauses = encode::to_cnf(compiled.formula(), &engine.encodings, &engine.limits, stop)?;
        let mut board =
            Self { clauses, seed: engine.seed, switches: Vec::new(), constraints: FxHashMap::default() };
        for (id, guard) in guards {
            let on = match compiled.reading(guard) {
                Some((value, terms)) if terms.is_empty() => Lit::TRUE.being(value == 1),
                Some((0, terms)) if terms.len() == 1 => terms[0].lit,
                _ => return Err(Failure::Internal("a guard is not one literal".into())),
            };
            // The compiler may have fixed a guard, which would leave it nothing to be told apart by.
            let switch = board.clauses.fresh();
            board.clauses.add(&[!switch, on]);
            board.switches.push(switch);
            board.constraints.insert(switch, id);
        }
        Ok(board)
    }

    pub(super) fn constraint(&self, switch: Lit) -> ConstraintId {
        self.constraints[&switch]
    }

    /// `None` after a stop.
    pub(super) fn solver(&self, stop: &Stop) -> Option<Solver> {
        let mut solver = Solver::new(self.clauses.variables(), self.seed);
        self.clauses.iter().take_while(|_| !stop.is_stopped()).for_each(|clause| solver.add(clause));
        (!stop.is_stopped()).then_some(solver)
    }
}
