//! The local polynomial watchdog (Bailleux, Boufkhad and Roussel): each literal has its own watchdog over the
//! other terms, which says when it no longer fits. That buys arc consistency for a factor of n in size.

use super::PseudoBoolean;
use super::watchdog::{Tare, Watchdog};
use crate::encode::sum::Sum;
use crate::sat::{Lit, Sink};

pub(in crate::encode) struct LocalWatchdog {
    clauses: u64,
}

/// Each literal with its watchdog, made one at a time.
fn watchdogs(sum: &Sum, cap: u64) -> impl Iterator<Item = Option<(Lit, Watchdog)>> {
    sum.groups.iter().enumerate().flat_map(move |(index, group)| {
        let others: Vec<_> = sum.groups[..index].iter().chain(&sum.groups[index + 1..]).collect();
        let levels = group.levels.iter();
        levels.map(move |level| {
            Some((level.lit, Watchdog::new(&others, Tare::For(sum.bound - level.weight), cap)?))
        })
    })
}

impl PseudoBoolean for LocalWatchdog {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        // The watchdogs are alike in size, and measuring all of them would take nearly as long as building them.
        let each = Watchdog::plan(sum, cap)?.clauses().max(sum.levels());
        Some(Self { clauses: each.saturating_mul(sum.levels()) })
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        for watched in watchdogs(sum, u64::MAX) {
            let (lit, mut watchdog) = watched.expect("there is no cap");
            let barks = watchdog.barks(sink);
            sink.add(&[!sum.guard, !barks, !lit]);
        }
    }
}
