//! Turns multipliers into an inequality that holds exactly, and draws conclusions from it.
//!
//! Any multipliers give a valid inequality, so rounding them can weaken a bound but never falsify it. See
//! Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear Programming".

use super::relaxation::{Column, Relaxation};
use super::simplex::ColumnId;
use crate::base::ids::IdVec;
use crate::engine::cdcl::{Advice, Cdcl};
use crate::engine::search::Work;
use crate::sat::{Chains, Cost, Lit};

/// The largest multiplier is scaled to about this.
const PRECISION: f64 = (1u64 << 52) as f64;

/// `scale * cost >= constant + the sum of each factor times its column`.
pub(super) struct Certificate {
    scale: Cost,
    constant: Cost,
    factors: IdVec<ColumnId, Cost>,
    /// The effort that it took.
    pub(super) work: Work,
}

/// The values that the columns can still take.
#[derive(Clone, Copy)]
pub(super) struct Ranges<'a> {
    pub(super) chains: &'a Chains,
    pub(super) program: &'a Relaxation,
    pub(super) bounds: &'a IdVec<ColumnId, (i64, i64)>,
}

impl Certificate {
    /// Combines inequalities, named by their places, with the objective, or without it to show that there is no
    /// solution at all. An inequality's multiplier is negative.
    pub(super) fn new(program: &Relaxation, multipliers: &[(usize, f64)], with_objective: bool) -> Self {
        let largest = multipliers.iter().map(|entry| entry.1.abs()).fold(1.0, f64::max);
        let precision = (PRECISION / largest).floor().max(1.0);
        let scale = if with_objective { precision as Cost } else { 0 };
        let (mut constant, mut work) = (scale * program.constant, 15 * program.costs.len() as Work);
        let mut factors: IdVec<ColumnId, Cost> =
            program.costs.iter().map(|&cost| scale * Cost::from(cost)).collect();
        for &(source, multiplier) in multipliers {
            let inequality = &program.inequalities[source];
            let multiplier =
                Cost::from((multiplier * precision).clamp(-2.0 * PRECISION, 2.0 * PRECISION) as i64);
            if multiplier < 0 || (multiplier > 0 && inequality.is_equation) {
                constant += multiplier * Cost::from(inequality.bound);
                inequality
                    .entries
                    .iter()
                    .for_each(|&(column, a)| factors[column] -= multiplier * Cost::from(a));
                work += 3 * inequality.entries.len() as Work;
            }
        }
        Self { scale, constant, factors, work }
    }
}

impl Ranges<'_> {
    /// The least that the certificate's right side can be within the current bounds.
    fn least(&self, certificate: &Certificate) -> Cost {
        let ends = certificate.factors.iter().zip(self.bounds.iter());
        certificate.constant
            + ends
                .map(|(&factor, &(low, high))| factor * Cost::from(if factor > 0 { low } else { high }))
                .sum::<Cost>()
    }

    /// No solution within the current bounds costs less.
    pub(super) fn proven_bound(&self, certificate: &Certificate) -> Cost {
        -(-self.least(certificate)).div_euclid(certificate.scale.max(1))
    }

    /// The literal that holds a column at or above `value` if `rising`, and else at or below it.
    pub(super) fn bound_lit(&self, column: ColumnId, rising: bool, value: i64) -> Lit {
        match self.program.columns[column] {
            Column::Bit(lit) => lit.being(rising),
            Column::Integer(chain) => {
                let chain = &self.chains[chain];
                let least = chain.values[0];
                let below = chain
                    .values
                    .partition_point(|&v| if rising { v - least < value } else { v - least <= value });
                chain.above[below - 1].being(rising)
            }
        }
    }

    /// The bounds that the certificate rests on, less those that `spare` pays for.
    fn causes(&self, certificate: &Certificate, solver: &Cdcl, mut spare: Cost) -> Vec<Lit> {
        let mut causes = Vec::new();
        for (column, &factor) in certificate.factors.entries() {
            let (low, high) = self.bounds[column];
            let (value, shift) =
                if factor > 0 { (low, low) } else { (high, self.program.widths[column] - high) };
            if factor != 0 && shift > 0 {
                let lit = self.bound_lit(column, factor > 0, value);
                causes.extend((!solver.is_at_root(lit)).then_some((factor.abs() * Cost::from(shift), lit)));
            }
        }
        causes.retain(|&(gain, _)| gain > 0);
        if spare > 0 {
            causes.sort_unstable();
        }
        let is_needed = |&(gain, _): &(Cost, Lit)| {
            spare -= gain;
            spare < 0
        };
        causes.into_iter().filter(is_needed).map(|(_, lit)| lit).collect()
    }

    /// A conflict if nothing below `upper` is left; otherwise fixes what its reduced cost forbids.
    pub(super) fn conclude(
        &self,
        certificate: &Certificate,
        upper: Cost,
        solver: &mut Cdcl,
    ) -> Option<Advice> {
        let slack = certificate.scale * (upper - 1) - self.least(certificate);
        if slack < 0 {
            return Some(Advice::Conflict(self.causes(certificate, solver, -slack - 1)));
        }
        let (mut fixed, mut spare) = (Vec::new(), Cost::MAX);
        for (column, &factor) in certificate.factors.entries() {
            let (low, high) = self.bounds[column];
            if low < high && factor.abs() * Cost::from(high - low) > slack {
                let room = (slack / factor.abs()) as i64;
                fixed.push(self.bound_lit(
                    column,
                    factor < 0,
                    if factor > 0 { low + room } else { high - room },
                ));
                spare = spare.min(factor.abs() * Cost::from(room + 1) - slack - 1);
            }
        }
        (!fixed.is_empty()).then(|| {
            solver.imply(&fixed, self.causes(certificate, solver, spare));
            Advice::Propagate
        })
    }
}
