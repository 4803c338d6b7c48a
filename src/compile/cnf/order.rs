//! The order encoding: a literal for each "exceeds this value". Equality literals are made where they are used.

use super::{Cnf, Int};
use crate::sat::{Chain, ChainId, Lit, Sink};

impl Cnf {
    pub(super) fn new_order(&mut self, values: Vec<i64>) -> Int {
        let above: Vec<Lit> = values[1..].iter().map(|_| self.fresh()).collect();
        above.windows(2).for_each(|pair| self.add(&[pair[0], !pair[1]]));
        Int::Order(self.formula.chains.push(Chain { values, above, ..Chain::default() }))
    }

    /// A monotone function, given by its result at each value of `int`. It shares that one's literals.
    pub(in crate::compile) fn monotone_view(&mut self, int: Int, mut results: Vec<i64>) -> Int {
        let values = self.values(int);
        let mut steps: Vec<Lit> =
            values[..values.len() - 1].iter().map(|&value| !self.le(int, value.into())).collect();
        if results.first() > results.last() {
            results.reverse();
            steps = steps.into_iter().rev().map(|lit| !lit).collect();
        }
        let above: Vec<Lit> =
            results.windows(2).zip(steps).filter(|(pair, _)| pair[0] < pair[1]).map(|(_, lit)| lit).collect();
        results.dedup();
        match results[..] {
            [only] => Int::Const(only),
            [0, 1] => Int::Bit(above[0]),
            _ => Int::Order(self.formula.chains.push(Chain { values: results, above, ..Chain::default() })),
        }
    }

    /// `bound` is at least the least value, and below the greatest.
    pub(super) fn order_le(&self, chain: ChainId, bound: i64) -> Lit {
        let Chain { values, above, .. } = &self.formula.chains[chain];
        !above[values.partition_point(|&value| value <= bound) - 1]
    }

    /// The literals for "below `value`" and "above `value`".
    pub(super) fn order_differences(&self, chain: ChainId, value: i64) -> [Lit; 2] {
        let Chain { values, above, .. } = &self.formula.chains[chain];
        let Ok(at) = values.binary_search(&value) else { return [Lit::TRUE; 2] };
        [
            at.checked_sub(1).map_or(Lit::FALSE, |before| !above[before]),
            above.get(at).copied().unwrap_or(Lit::FALSE),
        ]
    }

    /// Makes `lit` true exactly when the integer is `value`, and the equality literal if there is none yet.
    pub(in crate::compile) fn equate(&mut self, int: Int, value: i64, lit: Lit) {
        if let Int::Order(chain) = int
            && let [below, above] = self.order_differences(chain, value)
            && self.known_and(!below, !above).is_none()
        {
            return self.define_and(lit, !below, !above);
        }
        let equal = self.eq(int, value);
        self.add(&[!lit, equal]);
        self.add(&[lit, !equal]);
    }

    pub(super) fn list_equalities(&mut self) {
        for chain in self.formula.chains.ids() {
            let equal = self.formula.chains[chain].values.iter().map(|&value| {
                let [below, above] = self.order_differences(chain, value);
                self.known_and(!below, !above)
            });
            self.formula.chains[chain].equal = equal.collect::<Option<_>>().unwrap_or_default();
        }
    }
}
