//! The direct encoding: a literal for each value, exactly one of them true.

use super::{Cnf, Int};
use crate::base::ids::id_type;
use crate::sat::{Lit, Sink};

id_type!(DirectId);

pub(super) struct Direct {
    pub(super) values: Vec<i64>,
    pub(super) equal: Vec<Lit>,
    /// `at_most[i]` is the disjunction of the first `i + 1` equalities. Built as far as it has been needed.
    at_most: Vec<Lit>,
}

impl Direct {
    pub(super) fn equal_to(&self, value: i64) -> Lit {
        self.values.binary_search(&value).map_or(Lit::FALSE, |at| self.equal[at])
    }
}

impl Cnf {
    pub(super) fn new_direct(&mut self, values: Vec<i64>) -> Int {
        let equal: Vec<Lit> = values.iter().map(|_| self.fresh()).collect();
        self.add(&equal);
        self.at_most_one(Lit::TRUE, &equal);
        Int::Direct(self.directs.push(Direct { values, equal, at_most: Vec::new() }))
    }

    /// `bound` is at least the least value.
    pub(super) fn direct_le(&mut self, direct: DirectId, bound: i64) -> Lit {
        let count = self.directs[direct].values.partition_point(|&value| value <= bound);
        for at in self.directs[direct].at_most.len()..count {
            let Direct { equal, at_most, .. } = &self.directs[direct];
            let next = self.or(at_most.last().copied().unwrap_or(Lit::FALSE), equal[at]);
            self.directs[direct].at_most.push(next);
        }
        self.directs[direct].at_most[count - 1]
    }
}
