//! Core-guided binary search with disjoint cores, in the improved form (BINCD2) of Morgado, Heras and
//! Marques-Silva.
//!
//! Cores that overlap merge into a cover. Each cover has its own lower and upper bound, and one SAT call tries
//! the middle of all of them at once.

use super::relaxed::{Relaxed, keeping, next_cost};
use super::workspace::Workspace;
use crate::engine::search::softs::{lightest, lits_of, take_core};
use crate::engine::search::{Cap, Event, Halt, Search, Verdict};
use crate::sat::{Cost, Lit, Soft};

pub(super) struct Cover {
    relaxed: Relaxed,
    /// No solution pays less for the cover.
    pub(super) lower: Cost,
    /// Some solution pays this much.
    reached: Cost,
    /// The bound of the latest call, and the assumption that stood for it.
    tried: (Cost, Lit),
}

impl Cover {
    fn cap(&self) -> Cap {
        Cap::on(&self.relaxed.softs, self.tried.0)
    }
}

pub(super) struct Covers {
    workspace: Workspace,
    unrelaxed: Vec<Soft>,
    covers: Vec<Cover>,
}

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    Covers::new(search)?.bisect(search)
}

impl Covers {
    pub(super) fn new(search: &mut Search) -> Result<Self, Halt> {
        Ok(Self { workspace: Workspace::new(search)?, unrelaxed: search.softs(), covers: Vec::new() })
    }

    pub(super) fn bisect(mut self, search: &mut Search) -> Result<(), Halt> {
        loop {
            self.probe(|cover| cover.lower.midpoint(cover.reached), search)?;
        }
    }

    /// Whether a solution keeps the unrelaxed constraints and holds each cover to its `bound`.
    pub(super) fn probe(
        &mut self,
        bound: impl Fn(&Cover) -> Cost,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        if self.workspace.renew_if_cluttered(search)? {
            self.covers.iter_mut().for_each(|cover| cover.relaxed.forget_clauses());
        }
        for cover in &mut self.covers {
            let bound = bound(cover);
            cover.tried = (bound, cover.relaxed.at_most(bound, &mut self.workspace, search)?);
        }
        if !self.covers.is_empty() {
            search.event(|| Event::Try { caps: self.covers.iter().map(Cover::cap).collect() });
        }
        let bounds: Vec<Lit> = self.covers.iter().map(|cover| cover.tried.1).collect();
        match self.workspace.solve(&keeping(&self.unrelaxed, &bounds), search)? {
            Verdict::Sat(solution) => {
                self.covers.iter_mut().for_each(|cover| cover.reached = cover.relaxed.cost(&solution));
                search.note(format_args!(
                    "that has a solution, and each cover's trials now end at its cost there"
                ));
                Ok(true)
            }
            Verdict::Core(core) => {
                self.merge(&core, search);
                search.raise_lower(self.covers.iter().map(|cover| cover.lower).sum())?;
                Ok(false)
            }
        }
    }

    /// Makes one cover of the core and the covers that it touches.
    fn merge(&mut self, core: &[Lit], search: &mut Search) {
        let softs = take_core(&mut self.unrelaxed, core);
        let touched: Vec<Cover> = self.covers.extract_if(.., |cover| core.contains(&cover.tried.1)).collect();
        // One of the new constraints is violated, or one of the covers costs more than was tried.
        let overruns = touched.iter().map(|cover| cover.tried.0 + 1 - cover.lower);
        let delta = overruns.chain(lightest(&softs)).min().expect("a core is not empty");
        search.report_core(softs.iter().map(|soft| soft.lit), touched.iter().map(Cover::cap), delta);
        let known: Cost = touched.iter().map(|cover| cover.lower).sum();
        if !touched.is_empty() {
            search.note(format_args!(
                "its covers cost at least {known}, and breaking a member adds at least {delta}"
            ));
        }
        let unchanged = if let ([], [only]) = (&softs[..], &touched[..]) { Some(only.reached) } else { None };
        let mut parts = touched.into_iter().map(|cover| cover.relaxed);
        let mut relaxed =
            if softs.is_empty() { parts.next().expect("a core is not empty") } else { Relaxed::new(softs) };
        parts.for_each(|part| relaxed.merge(part, &mut self.workspace));
        let lower = next_cost(&relaxed.softs, known + delta - 1);
        if lower > known + delta {
            search.note(format_args!("no sum of the weights lies from {} to {}", known + delta, lower - 1));
        }
        let reached =
            unchanged.or_else(|| search.best().map(|best| relaxed.cost(&best))).unwrap_or(search.upper());
        let reached = reached.max(lower);
        search.event(|| Event::Cover { lits: lits_of(&relaxed.softs), bound: lower, upper: Some(reached) });
        self.covers.push(Cover { relaxed, lower, reached, tried: (lower, Lit::TRUE) });
    }
}
