//! Numbers in a positional system, each digit in unary: what adders and modulo totalizers compute.

use super::ladder::{Ladder, fresh_levels, link};
use crate::sat::{Cost, Group, Lit, Sink, Soft};

/// Its literals are forced to spell at least the value that it stands for.
#[derive(Clone, Default)]
pub(super) struct Number {
    pub(super) radix: Cost,
    /// Least significant first, each as ordered levels. The last may reach the radix.
    pub(super) digits: Vec<Vec<Soft>>,
}

impl Number {
    pub(super) fn of_group(sink: &mut (impl Sink + ?Sized), group: &Group, radix: Cost) -> Self {
        let places = std::iter::successors(Some(1), |place: &Cost| place.checked_mul(radix));
        let digits = places.take_while(|&place| place <= group.most());
        Self { radix, digits: digits.map(|place| digit(sink, group, radix, place)).collect() }
    }

    pub(super) fn digit(&self, position: usize) -> Ladder<'_> {
        Ladder::Ordered(self.digits.get(position).map_or(&[], Vec::as_slice))
    }

    /// Makes `guard` imply that the number is at most `bound`, by comparing from the top digit down.
    pub(super) fn at_most(&self, sink: &mut dyn Sink, guard: Lit, mut bound: Cost) {
        let mut limits = Vec::new();
        for _ in 1..self.digits.len() {
            limits.push(bound % self.radix);
            bound /= self.radix;
        }
        limits.push(bound);
        let mut clause = vec![!guard];
        for (position, &limit) in limits.iter().enumerate().rev() {
            let digit = self.digit(position);
            sink.add(&[&clause[..], &[!digit.exceeds(limit)]].concat());
            clause.push(!digit.exceeds(limit - 1));
        }
    }
}

/// The group's digit at `place`, which is a power of the radix.
fn digit(sink: &mut (impl Sink + ?Sized), group: &Group, radix: Cost, place: Cost) -> Vec<Soft> {
    // Each cause is a level, the literal that overrules it, and the digit that it asks for.
    let mut causes: Vec<(Lit, Lit, Cost)> = Vec::new();
    let (mut higher, mut overruled) = (group.most() / place / radix, Lit::FALSE);
    for run in group.levels.chunk_by(|a, b| group.ordered && a.weight / place == b.weight / place).rev() {
        let Soft { lit, weight } = run[0];
        let shifted = weight / place;
        // An ordered level stays true when the value moves on to greater high digits, and its low ones start again.
        if group.ordered && shifted / radix != higher {
            higher = shifted / radix;
            overruled =
                group.levels[group.levels.partition_point(|level| level.weight / place <= shifted)].lit;
        }
        if shifted % radix > 0 {
            causes.push((lit, overruled, shifted % radix));
        }
    }
    if causes.iter().all(|cause| cause.1 == Lit::FALSE) && (group.ordered || causes.len() == 1) {
        return causes.iter().rev().map(|&(lit, _, weight)| Soft { lit, weight }).collect();
    }
    let mut values: Vec<Cost> = causes.iter().map(|cause| cause.2).collect();
    values.sort_unstable();
    values.dedup();
    let levels = fresh_levels(sink, &values);
    link(sink, &levels);
    for (lit, overruled, value) in causes {
        sink.add(&[!lit, overruled, Ladder::Ordered(&levels).exceeds(value - 1)]);
    }
    levels
}
