//! Dual ascent in floating point: a family's limits get one price, and each demand the best multiplier under it.

use super::families::Family;
use super::program::{ColumnId, Program, RowId};
use crate::base::ids::IdVec;
use crate::base::stop::Stop;

/// Visits to terms, after which no further price is tried. It keeps the search to a fraction of a second.
const MOST_WORK: usize = 15_000_000;
/// The gain is piecewise linear in the price, and seldom needs a quarter as many tangents.
const MOST_TANGENTS: usize = 24;
/// How fast the price grows until the gain falls.
const GROWTH: f64 = 64.0;
/// The relative step that measures a slope: well above rounding errors, and seldom across a kink.
const NUDGE: f64 = 1e-4;
/// A relative difference below this is rounding error.
const TOLERANCE: f64 = 1e-10;

#[derive(Clone, Copy)]
struct Tangent {
    price: f64,
    gain: f64,
    slope: f64,
}

struct Dual<'a> {
    program: &'a Program,
    multipliers: IdVec<RowId, f64>,
    reduced: IdVec<ColumnId, f64>,
    /// The least cost that is not 0.
    cheapest: f64,
    /// Scratch space: where the slope along one row falls, and by how much.
    kinks: Vec<(f64, f64)>,
    work: usize,
    stop: &'a Stop,
}

/// `None` if no family gains anything.
pub(super) fn multipliers(program: &Program, families: &[Family], stop: &Stop) -> Option<IdVec<RowId, f64>> {
    let reduced: IdVec<ColumnId, f64> = program.columns.iter().map(|column| column.cost as f64).collect();
    let cheapest = reduced.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).reduce(f64::min)?;
    let multipliers = IdVec::filled(0.0, program.rows.len());
    let mut dual = Dual { program, multipliers, reduced, cheapest, kinks: Vec::new(), work: 0, stop };
    // Families may compete for the same costs, so the best goes first and the others get what it leaves.
    let mut ranked: Vec<_> =
        families.iter().filter_map(|family| Some((dual.peak(family)?, family))).collect();
    ranked.sort_by(|a, b| b.0.gain.total_cmp(&a.0.gain));
    let ((best, first), others) = ranked.split_first()?;
    dual.charge(first, best.price);
    for (alone, family) in others {
        let peak = dual.peak(family).unwrap_or(*alone);
        if dual.trial(family, peak.price) > 0.0 {
            dual.charge(family, peak.price);
        }
    }
    for row in program.rows.ids() {
        dual.settle(row);
    }
    Some(dual.multipliers)
}

impl Dual<'_> {
    /// Raises a multiplier, and gives what the bound gains.
    fn raise(&mut self, id: RowId, step: f64) -> f64 {
        let row = &self.program.rows[id];
        self.multipliers[id] += step;
        let mut gain = -step * row.limit as f64;
        for &(factor, column) in row.terms.iter().filter(|_| step != 0.0) {
            let old = self.reduced[column];
            let new = old + step * factor as f64;
            self.reduced[column] = new;
            if old < 0.0 || new < 0.0 {
                gain += (new.min(0.0) - old.min(0.0)) * self.program.columns[column].most as f64;
            }
        }
        gain
    }

    /// Moves one multiplier to the least of its best values, and gives what the bound gains.
    fn settle(&mut self, id: RowId) -> f64 {
        let (row, old) = (&self.program.rows[id], self.multipliers[id]);
        let mut slope = -(row.limit as f64);
        self.kinks.clear();
        for &(factor, column) in &row.terms {
            let (factor, most) = (factor as f64, self.program.columns[column].most as f64);
            let kink = old - self.reduced[column] / factor;
            if (kink > 0.0) == (factor > 0.0) {
                slope += factor * most;
            }
            if kink > 0.0 {
                self.kinks.push((kink, factor.abs() * most));
            }
        }
        let mut best = 0.0;
        if slope > 0.0 {
            self.kinks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        for &(kink, fall) in &self.kinks {
            if slope <= 0.0 {
                break;
            }
            (best, slope) = (kink, slope - fall);
        }
        self.raise(id, best - old)
    }

    fn charge(&mut self, family: &Family, price: f64) -> f64 {
        let rows = &self.program.rows;
        let paid: f64 = family.limits.iter().map(|&id| self.raise(id, price / rows[id].scale)).sum();
        paid + family.demands.iter().map(|&id| self.settle(id)).sum::<f64>()
    }

    /// What [`Self::charge`] would gain.
    fn trial(&mut self, family: &Family, price: f64) -> f64 {
        let rows = || family.limits.iter().chain(&family.demands);
        let multipliers: Vec<_> = rows().map(|&id| (id, self.multipliers[id])).collect();
        let terms = rows().flat_map(|&id| &self.program.rows[id].terms);
        let reduced: Vec<_> = terms.map(|&(_, column)| (column, self.reduced[column])).collect();
        self.work += reduced.len();
        let gain = self.charge(family, price);
        multipliers.into_iter().for_each(|(id, old)| self.multipliers[id] = old);
        reduced.into_iter().for_each(|(column, old)| self.reduced[column] = old);
        gain
    }

    fn tangent(&mut self, family: &Family, price: f64, step: f64) -> Option<Tangent> {
        (self.work < MOST_WORK && !self.stop.is_stopped()).then(|| {
            let gain = self.trial(family, price);
            Tangent { price, gain, slope: (self.trial(family, price + step) - gain) / step }
        })
    }

    /// The best price, by cutting planes. `None` if a price gains nothing.
    fn peak(&mut self, family: &Family) -> Option<Tangent> {
        let terms = family.limits.iter().flat_map(|&id| &self.program.rows[id].terms);
        let weight: f64 = terms.map(|term| (term.0 as f64).abs()).sum();
        // At so low a price, all the limits together use up no cost.
        let mut rising = self.tangent(family, 0.0, self.cheapest / weight)?;
        if rising.slope <= weight * TOLERANCE {
            return None;
        }
        let (mut best, mut falling) = (rising, None::<Tangent>);
        for _ in 0..MOST_TANGENTS {
            let price = falling.map_or(self.cheapest.max(rising.price * GROWTH), |falling| {
                let width = falling.price - rising.price;
                let step =
                    (falling.gain - falling.slope * width - rising.gain) / (rising.slope - falling.slope);
                rising.price + if step > 0.0 && step < width { step } else { width / 2.0 }
            });
            let Some(found) = self.tangent(family, price, price * NUDGE) else { break };
            if found.gain > best.gain {
                best = found;
            }
            let hoped = rising.gain + rising.slope * (price - rising.price);
            if falling.is_some() && (hoped - found.gain).abs() <= hoped.abs() * TOLERANCE {
                break;
            }
            if found.slope * price > found.gain.abs() * TOLERANCE / NUDGE {
                rising = found
            } else {
                falling = Some(found)
            }
        }
        (best.price > 0.0).then_some(best)
    }
}
