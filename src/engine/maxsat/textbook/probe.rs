//! The question that linear, binary and progression search ask: is there a solution of at most this cost?
//!
//! Answering it with every soft constraint relaxed gives the plain algorithms. Relaxing only those that turn up
//! in cores gives their core-guided forms, BC and PRG_BC.

use super::relaxed::{Relaxed, keeping, refuted};
use super::workspace::Workspace;
use crate::encode::BoundedSum;
use crate::engine::search::softs::{lightest, lits_of, take_core};
use crate::engine::search::{Cap, Event, Halt, Search, Verdict};
use crate::sat::{Cost, Soft};

pub(super) trait Probe: Sized {
    fn new(search: &mut Search) -> Result<Self, Halt>;

    /// Brings the upper bound down to `bound` with a solution, or lifts the lower bound above it.
    fn probe(&mut self, bound: Cost, search: &mut Search) -> Result<(), Halt>;
}

fn announce(bound: Cost, search: &Search) {
    search.note(format_args!("try to give up at most {bound}"));
}

pub(super) struct AllRelaxed {
    workspace: Workspace,
    softs: Vec<Soft>,
    cost: BoundedSum,
}

impl Probe for AllRelaxed {
    fn new(search: &mut Search) -> Result<Self, Halt> {
        let formula = search.formula;
        let cost =
            BoundedSum::new(formula.objective.terms.iter().map(|term| term.group(&formula.chains)).collect());
        Ok(Self { workspace: Workspace::new(search)?, softs: search.softs(), cost })
    }

    fn probe(&mut self, bound: Cost, search: &mut Search) -> Result<(), Halt> {
        announce(bound, search);
        let at_most = self.cost.tightest(&mut self.workspace.sink(search), bound);
        match self.workspace.solve(&[at_most], search)? {
            Verdict::Sat(_) => Ok(()),
            Verdict::Core(_) => search.raise_lower(refuted(&self.softs, true, bound, search)),
        }
    }
}

pub(super) struct RelaxedOnDemand {
    workspace: Workspace,
    unrelaxed: Vec<Soft>,
    pub(super) relaxed: Relaxed,
}

/// Why the relaxed constraints cannot stay within a bound while the others are kept.
pub(super) struct Refutation {
    pub(super) needs_bound: bool,
    /// Those of the others that take part. They are in neither set until they are relaxed.
    pub(super) unrelaxed: Vec<Soft>,
}

impl RelaxedOnDemand {
    /// One SAT call. `None` if it finds a solution.
    pub(super) fn refute(&mut self, bound: Cost, search: &mut Search) -> Result<Option<Refutation>, Halt> {
        if self.workspace.renew_if_cluttered(search)? {
            self.relaxed.forget_clauses();
        }
        let at_most = self.relaxed.at_most(bound, &mut self.workspace, search)?;
        let Verdict::Core(core) = self.workspace.solve(&keeping(&self.unrelaxed, &[at_most]), search)? else {
            return Ok(None);
        };
        let (needs_bound, unrelaxed) = (core.contains(&at_most), take_core(&mut self.unrelaxed, &core));
        if let Some(weight) = lightest(&unrelaxed) {
            let cap =
                needs_bound.then_some(&self.relaxed.softs).into_iter().map(|softs| Cap::on(softs, bound));
            search.report_core(unrelaxed.iter().map(|soft| soft.lit), cap, weight);
        }
        Ok(Some(Refutation { needs_bound, unrelaxed }))
    }

    pub(super) fn relax(&mut self, softs: Vec<Soft>) {
        if !softs.is_empty() {
            self.relaxed.merge(Relaxed::new(softs), &mut self.workspace);
        }
    }
}

impl Probe for RelaxedOnDemand {
    fn new(search: &mut Search) -> Result<Self, Halt> {
        Ok(Self {
            workspace: Workspace::new(search)?,
            unrelaxed: search.softs(),
            relaxed: Relaxed::new(Vec::new()),
        })
    }

    fn probe(&mut self, bound: Cost, search: &mut Search) -> Result<(), Halt> {
        announce(bound, search);
        while let Some(refutation) = self.refute(bound, search)? {
            if refutation.unrelaxed.is_empty() {
                return search.raise_lower(refuted(&self.relaxed.softs, false, bound, search));
            }
            search.event(|| Event::Relaxed { lits: lits_of(&refutation.unrelaxed) });
            self.relax(refutation.unrelaxed);
        }
        Ok(())
    }
}
