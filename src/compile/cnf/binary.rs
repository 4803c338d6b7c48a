//! The binary encoding: the distance from the least value, in bits.

use super::{Cnf, Int};
use crate::base::ids::id_type;
use crate::model::{Bounds, Domain};
use crate::sat::{self, Cost, Lit, Sink};

id_type!(BinaryId);

pub(super) struct Binary {
    pub(super) domain: Domain,
    pub(super) bounds: Bounds,
    /// Least significant first.
    pub(super) bits: Vec<Lit>,
}

impl Binary {
    pub(super) fn number(&self) -> sat::Binary {
        sat::Binary { first: self.bits[0].var(), bits: self.bits.len() as u8 }
    }

    /// Each bit, with its value where the integer is `value`.
    fn pattern(&self, value: i64) -> Vec<(Lit, bool)> {
        let distance = value.abs_diff(self.bounds.min);
        self.bits.iter().enumerate().map(|(place, &bit)| (bit, distance >> place & 1 == 1)).collect()
    }

    pub(super) fn differences(&self, value: i64) -> Vec<Lit> {
        if !self.domain.contains(value) {
            return vec![Lit::TRUE];
        }
        self.pattern(value).into_iter().rev().map(|(bit, set)| bit.being(!set)).collect()
    }
}

impl Cnf {
    pub(super) fn new_binary(&mut self, domain: &Domain, bounds: Bounds) -> Int {
        let bits = (0..=bounds.max.abs_diff(bounds.min).ilog2()).map(|_| self.fresh()).collect();
        let binary = Binary { domain: domain.clone(), bounds, bits };
        // Where the greatest value has a 0, a 1 needs a higher bit to fall short of it.
        let mut higher_ones = Vec::new();
        for (bit, set) in binary.pattern(bounds.max).into_iter().rev() {
            higher_ones.push(!bit);
            if !set {
                self.add(&higher_ones);
                higher_ones.pop();
            }
        }
        let int = Int::Binary(self.binaries.push(binary));
        for pair in domain.runs().windows(2) {
            let outside = [self.le(int, pair[0].max.into()), !self.le(int, Cost::from(pair[1].min) - 1)];
            self.add(&outside);
        }
        int
    }

    /// A comparator from the least significant bit up. `bound` is within the bounds.
    pub(super) fn binary_le(&mut self, binary: BinaryId, bound: i64) -> Lit {
        let pattern = self.binaries[binary].pattern(bound);
        pattern
            .into_iter()
            .fold(Lit::TRUE, |rest, (bit, set)| if set { self.or(!bit, rest) } else { self.and(!bit, rest) })
    }
}
