//! What each value of a long sum costs, and the price that follows for one more unit of it.

use super::split::Sum;
use crate::base::ids::IdVec;
use crate::engine::local::network::{GateId, Input, Network, Rule, excess};
use crate::model::Bounds;
use crate::sat::Cost;

/// A sum with more values than this is not tabulated.
const WIDEST: u128 = 20_000;

/// Whole numbers below this are held exactly in 32-bit floats.
pub(super) const EXACT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

pub(super) struct Curve {
    pub(super) least: i64,
    /// For each value from the least: its cost, and by how much it breaks hard constraints.
    pub(super) points: Vec<(f64, f64)>,
}

impl Curve {
    /// `values` holds those of the gates that depend on nothing, and is scratch for the rest.
    pub(super) fn of(
        network: &Network,
        sum: &Sum,
        range: Bounds,
        values: &mut IdVec<GateId, i64>,
    ) -> Option<Self> {
        let point = |total: i64| {
            let mut harm = 0.0;
            for &(id, ref scaling) in &sum.gates {
                let (gate, of) = (&network.gates[id], |gate| values[gate]);
                let own = match scaling {
                    Some((factor, rest)) => total.wrapping_mul(*factor).wrapping_add(rest.value(of)),
                    None => gate.form.value(of),
                };
                values[id] = network.apply(id, own, of);
                if let Rule::Hard(bounds) = gate.rule {
                    harm += excess(own, bounds) as f64;
                }
            }
            let paid = |&(weight, input): &(i64, Input)| {
                Cost::from(weight) * Cost::from(input.read(values[input.gate()]))
            };
            (sum.costs.iter().map(paid).fold(0, Cost::saturating_add) as f64, harm)
        };
        (range.size() <= WIDEST)
            .then(|| Self { least: range.min, points: (range.min..=range.max).map(point).collect() })
    }

    pub(super) fn is_hard(&self) -> bool {
        self.points.iter().any(|point| point.1 > 0.0)
    }

    pub(super) fn is_flat(&self) -> bool {
        self.points.iter().all(|&point| point == (self.points[0].0, 0.0))
    }

    /// No cost lies further from 0.
    pub(super) fn magnitude(&self) -> f64 {
        self.points.iter().map(|point| point.0.abs()).fold(0.0, f64::max)
    }

    /// The greatest step in cost between two values.
    pub(super) fn steepness(&self) -> f64 {
        self.points.windows(2).map(|pair| (pair[1].0 - pair[0].0).abs()).fold(0.0, f64::max)
    }

    /// The cost and the harm at a value, which counts as the nearest that there is.
    pub(super) fn at(&self, total: i64) -> (f64, f64) {
        self.points[total.saturating_sub(self.least).clamp(0, self.points.len() as i64 - 1) as usize]
    }

    /// The lower convex hull, with harm at this penalty.
    pub(super) fn hull(&self, penalty: f64) -> Hull {
        let mut corners: Vec<(f64, f64)> = Vec::new();
        let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
        for (at, &(cost, harm)) in self.points.iter().enumerate() {
            let next = (self.least as f64 + at as f64, cost + penalty * harm);
            while matches!(corners[..], [.., a, b] if slope(a, b) >= slope(b, next) - 1e-9) {
                corners.pop();
            }
            corners.push(next);
        }
        Hull(corners.windows(2).map(|pair| (slope(pair[0], pair[1]), pair[1].0)).collect())
    }
}

/// A convex function: each piece's slope, and where it ends. The outer pieces go on without end.
pub(super) struct Hull(Vec<(f64, f64)>);

impl Hull {
    /// The augmented Lagrangian's price at this total: the slope nearest to the multiplier, as far as `stiffness`
    /// lets it stay behind.
    #[inline]
    pub(super) fn price(&self, total: f64, multiplier: f64, stiffness: f64) -> f64 {
        let mut price = self.0.first().map_or(0.0, |piece| piece.0);
        for pair in self.0.windows(2) {
            let at_corner = multiplier + stiffness * (total - pair[0].1);
            if at_corner <= pair[1].0 {
                return at_corner.max(price);
            }
            price = pair[1].0;
        }
        price
    }
}
