//! Encoded integers, and the questions that can be asked of one whatever its encoding.

use smallvec::{SmallVec, smallvec};

use super::Cnf;
use super::binary::BinaryId;
use super::direct::DirectId;
use crate::base::named::named;
use crate::model::{Bounds, Domain};
use crate::presolve::interval::point;
use crate::sat::{Assignment, ChainId, Cost, Lit, Sink};

named! {
    IntEncoding {
        /// Order, and binary for wide domains.
        #[default]
        Auto = "auto",
        Order = "order",
        Direct = "direct",
        Binary = "binary",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::compile) enum Int {
    Const(i64),
    /// 1 when the literal is true, else 0.
    Bit(Lit),
    Order(ChainId),
    Direct(DirectId),
    Binary(BinaryId),
}

impl Int {
    pub(in crate::compile) fn bit(lit: Lit) -> Self {
        if lit.is_constant() { Self::Const(lit.is_positive().into()) } else { Self::Bit(lit) }
    }
}

impl Cnf {
    /// A new integer. An empty domain makes the formula unsatisfiable.
    pub(in crate::compile) fn new_int(&mut self, domain: &Domain, encoding: IntEncoding) -> Int {
        let Some(bounds) = domain.bounds() else {
            self.add(&[]);
            return Int::Const(0);
        };
        match encoding {
            _ if bounds.min == bounds.max => Int::Const(bounds.min),
            _ if bounds.is_boolean() => Int::Bit(self.fresh()),
            IntEncoding::Auto | IntEncoding::Order => self.new_order(domain.values().collect()),
            IntEncoding::Direct => self.new_direct(domain.values().collect()),
            IntEncoding::Binary => self.new_binary(domain, bounds),
        }
    }

    pub(in crate::compile) fn bounds(&self, int: Int) -> Bounds {
        let ends = |values: &[i64]| Bounds { min: values[0], max: values[values.len() - 1] };
        match int {
            Int::Const(value) => point(value),
            Int::Bit(_) => Bounds::BOOLEAN,
            Int::Order(chain) => ends(&self.formula.chains[chain].values),
            Int::Direct(direct) => ends(&self.directs[direct].values),
            Int::Binary(binary) => self.binaries[binary].bounds,
        }
    }

    /// How many values it has.
    pub(in crate::compile) fn size(&self, int: Int) -> u128 {
        match int {
            Int::Const(_) | Int::Bit(_) => self.bounds(int).size(),
            Int::Order(chain) => self.formula.chains[chain].values.len() as u128,
            Int::Direct(direct) => self.directs[direct].values.len() as u128,
            Int::Binary(binary) => self.binaries[binary].domain.size(),
        }
    }

    /// In increasing order. Ask for the size first.
    pub(in crate::compile) fn values(&self, int: Int) -> Vec<i64> {
        match int {
            Int::Const(value) => vec![value],
            Int::Bit(_) => vec![0, 1],
            Int::Order(chain) => self.formula.chains[chain].values.clone(),
            Int::Direct(direct) => self.directs[direct].values.clone(),
            Int::Binary(binary) => self.binaries[binary].domain.values().collect(),
        }
    }

    /// True exactly when the integer is at most `bound`.
    pub(in crate::compile) fn le(&mut self, int: Int, bound: Cost) -> Lit {
        let Bounds { min, max } = self.bounds(int);
        if bound < min.into() || bound >= max.into() {
            return Lit::TRUE.being(bound >= max.into());
        }
        match int {
            Int::Const(_) => unreachable!("its bounds decide"),
            Int::Bit(lit) => !lit,
            Int::Order(chain) => self.order_le(chain, bound as i64),
            Int::Direct(direct) => self.direct_le(direct, bound as i64),
            Int::Binary(binary) => self.binary_le(binary, bound as i64),
        }
    }

    /// True exactly when the integer is `value`.
    pub(in crate::compile) fn eq(&mut self, int: Int, value: i64) -> Lit {
        let differences = self.differences(int, value);
        differences.into_iter().fold(Lit::TRUE, |equal, difference| self.and(equal, !difference))
    }

    /// Existing literals of which one is true exactly when the integer is not `value`.
    pub(in crate::compile) fn differences(&self, int: Int, value: i64) -> SmallVec<[Lit; 4]> {
        match int {
            Int::Const(only) => smallvec![Lit::TRUE.being(only != value)],
            Int::Bit(lit) if Bounds::BOOLEAN.hull(point(value)).is_boolean() => {
                smallvec![lit.being(value == 0)]
            }
            Int::Bit(_) => smallvec![Lit::TRUE],
            Int::Order(chain) => SmallVec::from_slice(&self.order_differences(chain, value)),
            Int::Direct(direct) => smallvec![!self.directs[direct].equal_to(value)],
            Int::Binary(binary) => self.binaries[binary].differences(value).into(),
        }
    }

    /// The clause `unless or int is in set`, as one clause for each run of values outside the set.
    pub(in crate::compile) fn require_in(&mut self, unless: &[Lit], int: Int, set: &Domain) {
        let bounds = self.bounds(int);
        let mut clause = SmallVec::<[Lit; 4]>::from_slice(unless);
        if let Some(only) = self.only_member(int, set) {
            clause.push(self.eq(int, only));
            return self.add(&clause);
        }
        for &run in set.complement().within(bounds).runs() {
            clause.truncate(unless.len());
            let (below, through) = (self.le(int, Cost::from(run.min) - 1), self.le(int, run.max.into()));
            if below == through {
                continue;
            }
            match self.only_member(int, &run.into()) {
                Some(value) => clause.push(!self.eq(int, value)),
                None => clause.extend([below, !through]),
            }
            self.add(&clause);
        }
    }

    /// True exactly when the integer is in `set`.
    pub(in crate::compile) fn member(&mut self, int: Int, set: &Domain) -> Lit {
        if let Some(only) = self.only_member(int, set) {
            return self.eq(int, only);
        }
        let outside = set.complement();
        if let Some(only) = self.only_member(int, &outside) {
            return !self.eq(int, only);
        }
        let mut runs = SmallVec::<[_; 2]>::new();
        for run in set.within(self.bounds(int)).runs() {
            let (below, through) = (self.le(int, Cost::from(run.min) - 1), self.le(int, run.max.into()));
            runs.extend((below != through).then_some((!below, through)));
        }
        match runs[..] {
            [] => Lit::FALSE,
            [(from, through)] => self.and(from, through),
            _ => {
                let inside = self.fresh();
                self.require_in(&[!inside], int, set);
                self.require_in(&[inside], int, &outside);
                inside
            }
        }
    }

    /// The one value of a listed integer that is in `set`, if there is exactly one.
    fn only_member(&self, int: Int, set: &Domain) -> Option<i64> {
        let values = match int {
            Int::Order(chain) => &self.formula.chains[chain].values,
            Int::Direct(direct) => &self.directs[direct].values,
            _ => return set.within(self.bounds(int)).bounds()?.fixed(),
        };
        let mut members = set.runs().iter().flat_map(|run| {
            values[values.partition_point(|&value| value < run.min)..]
                .iter()
                .take_while(|&&value| value <= run.max)
        });
        members.next().copied().filter(|_| members.next().is_none())
    }

    pub(in crate::compile) fn value(&self, int: Int, assignment: &Assignment) -> i64 {
        if let Int::Bit(lit) = int {
            return assignment.holds(lit).into();
        }
        let (terms, least) = self.terms(1, int);
        let above: Cost = terms.iter().map(|term| term.value(&self.formula.chains, assignment)).sum();
        (least + above) as i64
    }
}
