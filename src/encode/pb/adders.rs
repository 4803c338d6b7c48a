//! Binary adders (Warners): the smallest encoding and the weakest. With unit weights it is the parallel counter.
//!
//! The bits of each place wait in a queue. Three become a sum bit and a carry, until one is left.

use std::collections::VecDeque;

use super::PseudoBoolean;
use crate::encode::digits::Number;
use crate::encode::size::Tally;
use crate::encode::sum::Sum;
use crate::sat::{Lit, Sink, Soft};

const FULL_ADDER_CLAUSES: u64 = 14;

pub(in crate::encode) struct Adders {
    clauses: u64,
}

impl Adders {
    /// The total of the groups, in binary.
    pub(in crate::encode) fn total(sink: &mut dyn Sink, sum: &Sum) -> Number {
        let mut places: VecDeque<VecDeque<Lit>> = VecDeque::new();
        for group in &sum.groups {
            let bits = Number::of_group(sink, group, 2).digits;
            places.resize(places.len().max(bits.len()), VecDeque::new());
            places.iter_mut().zip(bits).for_each(|(place, bit)| place.extend(bit.first().map(|bit| bit.lit)));
        }
        let mut digits = Vec::new();
        while let Some(mut place) = places.pop_front() {
            while place.len() > 1 {
                let inputs = [(); 3].map(|()| place.pop_front().unwrap_or(Lit::FALSE));
                let (odd, carry) = full_adder(sink, inputs);
                place.push_back(odd);
                places.resize(places.len().max(1), VecDeque::new());
                places[0].push_back(carry);
            }
            digits.push(place.iter().map(|&lit| Soft { lit, weight: 1 }).collect());
        }
        Number { radix: 2, digits }
    }
}

impl PseudoBoolean for Adders {
    fn plan(sum: &Sum, _cap: u64) -> Option<Self> {
        let mut tally = Tally::default();
        let bits = sum.groups.iter().map(|group| match group.levels[..] {
            [only] => u64::from(only.weight.count_ones()),
            _ => Number::of_group(&mut tally, group, 2).digits.iter().map(|bit| bit.len() as u64).sum(),
        });
        let bits: u64 = bits.sum();
        Some(Self { clauses: tally.clauses + FULL_ADDER_CLAUSES * bits })
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        Self::total(sink, sum).at_most(sink, sum.guard, sum.bound);
    }
}

fn full_adder(sink: &mut dyn Sink, [a, b, c]: [Lit; 3]) -> (Lit, Lit) {
    let (odd, carry) = (sink.fresh(), sink.fresh());
    for values in 0..8_u8 {
        let differs = |lit: Lit, bit: u8| lit.being(values & bit == 0);
        sink.add(&[differs(a, 1), differs(b, 2), differs(c, 4), odd.being(values.count_ones() % 2 == 1)]);
    }
    for (x, y) in [(a, b), (a, c), (b, c)] {
        sink.add(&[!x, !y, carry]);
        sink.add(&[x, y, !carry]);
    }
    (odd, carry)
}
