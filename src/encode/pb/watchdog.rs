//! The global polynomial watchdog (Bailleux, Boufkhad and Roussel). Each bit of the weights has a totalizer,
//! which passes half of its count on to the next. A tare lifts the bound to a multiple of the top bit, so one
//! output of the last totalizer, the watchdog, tells whether the bound is exceeded.
//!
//! With variables for the tare, one tree serves every bound: the dynamic watchdog of Paxian, Reimer and Becker.

use super::PseudoBoolean;
use crate::encode::counters::{CounterId, Counters};
use crate::encode::size::record_limit;
use crate::encode::sum::Sum;
use crate::sat::{Cost, Group, Lit, Sink, Soft};

#[derive(Clone)]
pub(in crate::encode) struct Watchdog {
    counters: Counters,
    /// Counts the sum and the tare in units of the top bit.
    top: CounterId,
    top_bit: u32,
    bound: Cost,
}

/// What is added to the sum.
#[derive(Clone, Copy)]
pub(in crate::encode) enum Tare<'a> {
    /// What this bound needs.
    For(Cost),
    /// One literal for each bit below the top bit.
    Bits(&'a [Lit]),
}

/// The highest bit of any weight that a literal adds.
pub(in crate::encode) fn top_bit<'a>(groups: impl IntoIterator<Item = &'a Group>) -> u32 {
    groups.into_iter().flat_map(Group::summands).map(|soft| soft.weight.ilog2()).max().unwrap_or(0)
}

/// The sum is at most `bound` exactly when, with this tare added, it stays below so many units of the top bit.
pub(in crate::encode) fn tare_and_units(bound: Cost, top_bit: u32) -> (Cost, usize) {
    let units = (bound >> top_bit) + 1;
    ((units << top_bit) - bound - 1, usize::try_from(units).unwrap_or(usize::MAX))
}

impl Watchdog {
    pub(in crate::encode) fn new(groups: &[&Group], tare: Tare, cap: u64) -> Option<Self> {
        let top_bit = top_bit(groups.iter().copied());
        let mut counters = Counters::default();
        let mut top = counters.sorted(Vec::new());
        let bound = if let Tare::For(bound) = tare { bound } else { 0 };
        for bit in 0..=top_bit {
            let mut parts = Vec::new();
            for group in groups {
                let has_bit = |soft: Soft| (soft.weight >> bit & 1 == 1).then_some(soft.lit);
                let lits: Vec<Lit> = group.summands().filter_map(has_bit).collect();
                if !lits.is_empty() {
                    parts.push(if group.ordered { counters.sorted(lits) } else { counters.any(lits) });
                }
            }
            if let Tare::Bits(bits) = tare {
                parts.extend(bits.get(bit as usize).map(|&lit| counters.sorted(vec![lit])));
            }
            let bucket = counters.total(&parts);
            top = counters.add(bucket, top);
            if bit < top_bit {
                let tared = matches!(tare, Tare::For(_)) && tare_and_units(bound, top_bit).0 >> bit & 1 == 1;
                top = counters.half(top, tared);
            }
            if counters.len() as u64 / 4 > record_limit(cap) + 64 {
                return None;
            }
        }
        Some(Self { counters, top, top_bit, bound })
    }

    /// A literal that is forced true when the sum and the tare reach so many units of the top bit.
    pub(in crate::encode) fn reaches(&mut self, sink: &mut dyn Sink, units: usize) -> Lit {
        self.counters.reaches(sink, self.top, units)
    }

    /// A literal that is forced true when the sum exceeds the bound that the tare is for.
    pub(super) fn barks(&mut self, sink: &mut dyn Sink) -> Lit {
        self.reaches(sink, tare_and_units(self.bound, self.top_bit).1)
    }

    pub(in crate::encode) fn clauses_for(&self, bound: Cost) -> u64 {
        self.counters.clauses(self.top, tare_and_units(bound, self.top_bit).1) + 1
    }
}

impl PseudoBoolean for Watchdog {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        Self::new(&Vec::from_iter(&sum.groups), Tare::For(sum.bound), cap)
    }

    fn clauses(&self) -> u64 {
        self.clauses_for(self.bound)
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        let barks = self.barks(sink);
        sink.add(&[!sum.guard, !barks]);
    }
}
