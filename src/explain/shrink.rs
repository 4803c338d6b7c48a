//! Shrinks a core to a minimal conflict by deletion: what can go with the rest still in conflict, goes.
//!
//! Whole statements are tried first, then runs of instances, then single ones, and each refutation's own core
//! replaces the candidates. A question that is hard now often gets easy once others have been answered, so each
//! has a budget of conflicts, which grows from round to round.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Culprits;
use super::switchboard::Switchboard;
use crate::model::Model;
use crate::sat::{Answer, Lit, Monitor, Sink, Solver};
use crate::stop::Stop;

const LEAST_BUDGET: u32 = 2_000;
const BUDGET_GROWTH: u32 = 4;

pub(super) enum Search {
    Satisfiable,
    Stopped,
    Found(Culprits),
}

struct Effort<'a> {
    stop: &'a Stop,
    conflicts: u32,
}

impl Monitor for Effort<'_> {
    fn should_stop(&mut self) -> bool {
        self.stop.is_stopped()
    }

    fn learnt(&mut self, _clause: &[Lit]) {
        self.conflicts = self.conflicts.saturating_add(1);
    }
}

/// The needed and the open switches together are always in conflict.
struct Shrinker {
    solver: Solver,
    stop: Stop,
    budget: u32,
    /// Without any one of these there is no conflict. They are on for good.
    needed: Vec<Lit>,
    open: Vec<Lit>,
}

pub(super) fn conflict(model: &Model, board: &Switchboard, stop: &Stop) -> Search {
    let Some(mut solver) = board.solver(stop) else { return Search::Stopped };
    let mut effort = Effort { stop, conflicts: 0 };
    let core = match solver.solve(&board.switches, None, &mut effort) {
        Answer::Sat(_) => return Search::Satisfiable,
        Answer::Unknown => return Search::Stopped,
        Answer::Unsat(core) => core,
    };
    // A smaller conflict may have to be proven from the start, so the first proof sets the scale.
    let budget = effort.conflicts.max(LEAST_BUDGET);
    let mut shrinker =
        Shrinker { solver, stop: stop.clone(), budget, needed: Vec::new(), open: board.switches.clone() };
    shrinker.keep(core);
    while !shrinker.open.is_empty() && !stop.is_stopped() {
        let mut statements = IndexMap::<_, Vec<Lit>, FxBuildHasher>::default();
        for &switch in &shrinker.open {
            statements
                .entry(model.constraints[board.constraint(switch)].origin.span)
                .or_default()
                .push(switch);
        }
        statements.sort_by_cached_key(|_, instances| std::cmp::Reverse(instances.len()));
        statements.values().for_each(|instances| shrinker.try_without(instances));
        shrinker.try_runs();
        shrinker.budget = shrinker.budget.saturating_mul(BUDGET_GROWTH);
    }
    let mut constraints: Vec<_> =
        shrinker.needed.iter().chain(&shrinker.open).map(|&on| board.constraint(on)).collect();
    constraints.sort_unstable();
    Search::Found(Culprits { constraints, minimal: shrinker.open.is_empty() })
}

impl Shrinker {
    /// Runs get shorter while that pays, and the last pass is over single constraints.
    fn try_runs(&mut self) {
        let mut length = self.open.len() / 4;
        while length > 1 {
            let before = self.open.clone();
            before.chunks(length).for_each(|run| self.try_without(run));
            length = if self.open.len() < before.len() { length.min(self.open.len()) / 4 } else { 1 };
        }
        self.open.clone().chunks(1).for_each(|single| self.try_without(single));
    }

    fn try_without(&mut self, switches: &[Lit]) {
        if self.stop.is_stopped() {
            return;
        }
        let switches: FxHashSet<_> = switches.iter().collect();
        let (left_out, rest): (Vec<Lit>, Vec<Lit>) =
            self.open.iter().partition(|switch| switches.contains(switch));
        if left_out.is_empty() {
            return;
        }
        let assumptions: Vec<_> =
            left_out.iter().map(|&switch| !switch).chain(rest.iter().copied()).collect();
        match (self.solver.solve(&assumptions, Some(self.budget), &mut self.stop), &left_out[..]) {
            (Answer::Unsat(core), _) => self.keep(core),
            (Answer::Sat(_), &[only]) => {
                self.solver.add(&[only]);
                self.needed.push(only);
                self.open = rest;
            }
            _ => {}
        }
    }

    /// Turns off for good every open switch that the core does not hold. That loses no solution of the others.
    fn keep(&mut self, core: Vec<Lit>) {
        let core: FxHashSet<_> = core.into_iter().collect();
        self.open
            .extract_if(.., |switch| !core.contains(switch))
            .for_each(|switch| self.solver.add(&[!switch]));
    }
}
