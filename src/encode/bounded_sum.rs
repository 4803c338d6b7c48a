//! A weighted sum on which one bound after another is tried, as MaxSAT algorithms do.

use rustc_hash::FxHashMap;

use super::auto::{Contest, handicap};
use super::digits::Number;
use super::pb::PseudoBoolean;
use super::pb::adders::Adders;
use super::pb::generalised_totalizer::{GeneralisedTotalizer, bound_halves};
use super::pb::modulo_totalizer::ModuloTotalizer;
use super::pb::watchdog::{Tare, Watchdog, tare_and_units, top_bit};
use super::sum::{Sum, divide_by_gcd, remove_constants};
use crate::sat::{Cost, Group, Lit, Sink, Soft};

/// Past so many clauses, strength no longer makes up for size.
const CEILING: u64 = 3_000_000;
/// Lower than for a row: one sum carries the whole search, so it is worth more clauses.
const WATCHDOG_HANDICAP: u64 = 3;

#[derive(Clone)]
pub(crate) struct BoundedSum {
    /// The sum is `constant + unit * groups`. Every other number here is in terms of the groups.
    groups: Vec<Group>,
    constant: Cost,
    unit: Cost,
    most: Cost,
    designs: Vec<Design>,
    circuit: Option<Circuit>,
    /// By bound, and by whether the literal came from [`BoundedSum::tightest`].
    known: FxHashMap<(Cost, bool), Lit>,
}

/// Clauses that serve every bound up to `reach`, and constrain nothing until `active` is true.
#[derive(Clone)]
struct Circuit {
    reach: Cost,
    active: Lit,
    outputs: Outputs,
}

#[derive(Clone)]
enum Outputs {
    Halves(Vec<Vec<Soft>>),
    /// With equal weights there is no tare, and this is the incremental totalizer.
    Watchdog(Watchdog, Vec<Lit>),
    Number(Number),
}

/// The kinds of circuit, from the weakest to the strongest.
#[derive(Clone, Copy, Debug)]
pub(super) enum Design {
    Adders,
    Modulo,
    Watchdog,
    Totalizer,
}

enum Planned {
    Adders,
    Modulo(ModuloTotalizer),
    Watchdog,
    Totalizer(GeneralisedTotalizer),
}

impl BoundedSum {
    pub(crate) fn new(mut groups: Vec<Group>) -> Self {
        let constant = remove_constants(&mut groups);
        let unit = divide_by_gcd(&mut groups);
        let most = groups.iter().map(Group::most).sum();
        Self {
            groups,
            constant,
            unit,
            most,
            designs: Design::ALL.to_vec(),
            circuit: None,
            known: FxHashMap::default(),
        }
    }

    pub(crate) fn from_softs(softs: &[Soft]) -> Self {
        Self::new(softs.iter().map(|&soft| Group { levels: vec![soft], ordered: true }).collect())
    }

    /// Small sums would never meet the weaker designs.
    #[cfg(test)]
    pub(super) fn limited_to(self, design: Design) -> Self {
        Self { designs: vec![design], ..self }
    }

    /// A literal that, when true, forces the sum to at most `k`. Any number of them may be assumed or asserted
    /// together, and none constrains anything until it is.
    pub(crate) fn at_most(&mut self, sink: &mut impl Sink, k: Cost) -> Lit {
        self.literal(sink, k, false)
    }

    /// Like [`BoundedSum::at_most`], but it propagates better, since it fixes the watchdog's tare. In return it
    /// may only be assumed, with no other literal of this sum in force but looser ones from `at_most`.
    pub(crate) fn tightest(&mut self, sink: &mut impl Sink, k: Cost) -> Lit {
        self.literal(sink, k, true)
    }

    /// About how many clauses lie behind the bound `k`, if it is the first to be asked for.
    pub(crate) fn estimate(&self, k: Cost) -> u64 {
        let bound = self.scaled(k);
        if bound < 0 || bound >= self.most {
            return 0;
        }
        let (sum, ruled_out) = self.up_to(bound, Lit::TRUE);
        self.plan(&sum, bound).0 + ruled_out.len() as u64
    }

    fn scaled(&self, k: Cost) -> Cost {
        k.saturating_sub(self.constant).div_euclid(self.unit)
    }

    fn literal(&mut self, sink: &mut dyn Sink, k: Cost, alone: bool) -> Lit {
        let bound = self.scaled(k);
        if bound < 0 || bound >= self.most {
            return Lit::TRUE.being(bound >= 0);
        }
        if let Some(&known) = self.known.get(&(bound, alone)) {
            return known;
        }
        let mut circuit = match self.circuit.take() {
            Some(circuit) if bound <= circuit.reach => circuit,
            // Bounds that have risen once will rise again, so leave room.
            Some(_) => self.build(sink, bound.saturating_mul(2).min(self.most), true),
            None => self.build(sink, bound, false),
        };
        let guard = sink.fresh();
        circuit.bound(sink, guard, bound, alone);
        self.circuit = Some(circuit);
        self.known.insert((bound, alone), guard);
        guard
    }

    fn up_to(&self, reach: Cost, guard: Lit) -> (Sum, Vec<Lit>) {
        let mut sum = Sum { guard, groups: self.groups.clone(), bound: reach };
        let ruled_out = sum.remove_heavy_levels();
        (sum, ruled_out)
    }

    fn build(&self, sink: &mut dyn Sink, expected: Cost, rising: bool) -> Circuit {
        let active = sink.fresh();
        let (mut sum, mut ruled_out) = self.up_to(expected, active);
        let (mut clauses, mut chosen) = self.plan(&sum, expected);
        if rising && clauses > CEILING / 100 && !matches!(chosen, Planned::Totalizer(_)) {
            // Too large to build again at each doubling.
            (sum, ruled_out) = self.up_to(self.most, active);
            (clauses, chosen) = self.plan(&sum, expected);
        }
        ruled_out.iter().for_each(|&lit| sink.add(&[!active, !lit]));
        let weights = self.groups.iter().flat_map(|group| &group.levels).map(|level| level.weight);
        let uncut = weights.filter(|&weight| weight > sum.bound).min().map_or(self.most, |weight| weight - 1);
        let (reach, outputs) = match chosen {
            Planned::Totalizer(tree) => (sum.bound, Outputs::Halves(tree.emit_halves(sink, &sum))),
            Planned::Modulo(plan) => (sum.bound, Outputs::Number(plan.total(sink, &sum))),
            Planned::Adders => (uncut, Outputs::Number(Adders::total(sink, &sum))),
            Planned::Watchdog => {
                let tare: Vec<Lit> = (0..top_bit(&sum.groups)).map(|_| sink.fresh()).collect();
                let watchdog = dynamic_watchdog(&sum, &tare, u64::MAX).expect("there is no cap");
                // It grows with the bound, and past the ceiling another design may be better.
                let affordable = watchdog.clauses_for(uncut.min(sum.most() / 2)) <= clauses.max(CEILING);
                (if affordable { uncut } else { uncut.min(2 * expected) }, Outputs::Watchdog(watchdog, tare))
            }
        };
        Circuit { reach, active, outputs }
    }

    /// The best circuit for bounds near `expected`, with its size.
    fn plan(&self, sum: &Sum, expected: Cost) -> (u64, Planned) {
        let mut contest = Contest::new(u64::MAX, CEILING);
        let equal_weights = top_bit(&sum.groups) == 0;
        for design in &self.designs {
            let handicap = match design {
                Design::Adders => handicap::ADDERS,
                Design::Modulo => handicap::MODULO,
                Design::Watchdog if equal_weights => handicap::NONE,
                Design::Watchdog => WATCHDOG_HANDICAP,
                // The watchdog is the same tree then, and grows with the bound instead of being built again.
                Design::Totalizer if equal_weights && contest.winner.is_some() => continue,
                Design::Totalizer => handicap::NONE,
            };
            contest.enter(handicap, |cap| design.plan(sum, expected, cap).map(|plan| (plan.0, plan)));
        }
        contest.winner.expect("the first design has no cap")
    }
}

impl Design {
    pub(super) const ALL: &[Self] = &[Self::Adders, Self::Modulo, Self::Watchdog, Self::Totalizer];

    fn plan(self, sum: &Sum, expected: Cost, cap: u64) -> Option<(u64, Planned)> {
        match self {
            Self::Adders => Adders::plan(sum, cap).map(|plan| (plan.clauses(), Planned::Adders)),
            Self::Modulo => {
                ModuloTotalizer::plan(sum, cap).map(|plan| (plan.clauses(), Planned::Modulo(plan)))
            }
            Self::Watchdog => {
                let tare = vec![Lit::TRUE; top_bit(&sum.groups) as usize];
                Some((dynamic_watchdog(sum, &tare, cap)?.clauses_for(expected), Planned::Watchdog))
            }
            Self::Totalizer => {
                let tree = GeneralisedTotalizer::for_lower_bounds_too(sum, cap)?;
                Some((tree.clauses(), Planned::Totalizer(tree)))
            }
        }
    }
}

fn dynamic_watchdog(sum: &Sum, tare: &[Lit], cap: u64) -> Option<Watchdog> {
    Watchdog::new(&Vec::from_iter(&sum.groups), Tare::Bits(tare), cap)
}

impl Circuit {
    fn bound(&mut self, sink: &mut dyn Sink, guard: Lit, bound: Cost, alone: bool) {
        sink.add(&[!guard, self.active]);
        match &mut self.outputs {
            Outputs::Halves(halves) => bound_halves(sink, guard, halves, bound),
            Outputs::Number(total) => total.at_most(sink, guard, bound),
            Outputs::Watchdog(watchdog, bits) => {
                let (tare, units) = tare_and_units(bound, bits.len() as u32);
                let barks = watchdog.reaches(sink, units);
                sink.add(&[!guard, !barks]);
                // A tighter bound may need another tare. So unless this one is alone, it asks only that the tare
                // be at least its own, and not even that when the sum is a whole unit lower.
                let mut unless = vec![!guard];
                if !alone && tare > 0 {
                    unless.push(!watchdog.reaches(sink, units - 1));
                }
                for (position, &bit) in bits.iter().enumerate().rev() {
                    if tare >> position & 1 == 1 {
                        sink.add(&[&unless[..], &[bit]].concat());
                    } else if !alone {
                        unless.push(bit);
                    }
                }
            }
        }
    }
}
