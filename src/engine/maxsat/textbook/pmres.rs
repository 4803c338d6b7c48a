//! PMRES, of Narodytska and Bacchus: MaxSAT resolution on each core, with no cardinality constraint.
//!
//! A core b1, ..., bp gives way to p - 1 soft constraints, the i-th violated when bi and some later b both are. So
//! the last violation in the core is free, and each other one is paid for.

use super::reformulate::{self, Refinements, Reformulation};
use super::workspace::Workspace;
use crate::engine::search::softs::lits_of;
use crate::engine::search::{Event, Halt, Search};
use crate::sat::{Cost, Lit, Sink, Soft};

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    reformulate::run(Resolution, Refinements::as_set(search), search)
}

struct Resolution;

impl Reformulation for Resolution {
    fn relax(
        &mut self,
        core: &[Soft],
        weight: Cost,
        workspace: &mut Workspace,
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt> {
        let Some((last, others)) = core.split_last() else { return Ok(Vec::new()) };
        let mut sink = workspace.sink(search);
        let mut compensations = Vec::new();
        let mut some_later = last.lit;
        for soft in others.iter().rev() {
            let (both, either) = (sink.fresh(), sink.fresh());
            sink.add(&[!soft.lit, !some_later, both]);
            sink.add(&[!soft.lit, either]);
            sink.add(&[!some_later, either]);
            sink.add(&[!either, soft.lit, some_later]);
            compensations.push(both);
            some_later = either;
        }
        // The core itself.
        sink.add(&[some_later]);
        drop(sink);
        compensations.reverse();
        for (index, &lit) in compensations.iter().enumerate() {
            let (soft, first) = (Soft { lit, weight }, core[index].lit);
            search.event(|| Event::Resolvent { soft, first, later: lits_of(&core[index + 1..]) });
        }
        Ok(compensations)
    }
}
