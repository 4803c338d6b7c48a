//! Which encoding a sum gets: the one that was named, or the strongest that is not much larger than a weaker one.

use super::amo::{self, AtMostOne};
use super::card::Cardinality;
use super::card::cardinality_network::CardinalityNetwork;
use super::card::pairwise_network::PairwiseNetwork;
use super::card::sequential_counter::SequentialCounter;
use super::card::sorting_network::SortingNetwork;
use super::ladder::ordered;
use super::names::{CardEncoding, Encodings, PbEncoding};
use super::pb::PseudoBoolean;
use super::pb::adders::Adders;
use super::pb::bdd::Bdd;
use super::pb::direct::Direct;
use super::pb::generalised_totalizer::GeneralisedTotalizer;
use super::pb::local_watchdog::LocalWatchdog;
use super::pb::modulo_totalizer::ModuloTotalizer;
use super::pb::power_of_two_bdd::PowerOfTwoBdd;
use super::pb::sorters::Sorters;
use super::pb::watchdog::Watchdog;
use super::sum::Sum;
use crate::sat::{Lit, Sink};

pub(super) const CLAUSE: &str = "clause";
pub(super) const ORDER: &str = "order";

/// An arc-consistent encoding with no more clauses than this for each level is taken without looking further.
const CHEAP_PER_LEVEL: u64 = 48;
/// Past so many clauses for one row, strength no longer makes up for size.
const ROW_CEILING: u64 = 1_000_000;
/// More than three terms are encoded directly only if they have so few combinations.
const FEW_COMBINATIONS: u64 = 32;

/// How many clauses of an arc-consistent totalizer or diagram one clause of another encoding is held to be worth.
pub(super) mod handicap {
    pub(in crate::encode) const ADDERS: u64 = 150;
    pub(in crate::encode) const MODULO: u64 = 24;
    pub(in crate::encode) const WATCHDOG: u64 = 8;
    pub(in crate::encode) const NETWORK: u64 = 3;
    pub(in crate::encode) const NONE: u64 = 1;
}

/// Keeps the best of some candidates, which enter from the weakest to the strongest.
pub(super) struct Contest<T> {
    pub(super) winner: Option<T>,
    clauses: u64,
    score: u64,
    budget: u64,
    ceiling: u64,
}

impl<T> Contest<T> {
    /// No candidate may pass `budget`. One that passes `ceiling` must be the smallest.
    pub(super) fn new(budget: u64, ceiling: u64) -> Self {
        Self { winner: None, clauses: u64::MAX, score: u64::MAX, budget, ceiling }
    }

    fn cap(&self, handicap: u64) -> u64 {
        (self.score / handicap).min(self.clauses.max(self.ceiling)).min(self.budget)
    }

    /// `plan` is told how many clauses it may have if it is to win, and returns its size with it.
    pub(super) fn enter(&mut self, handicap: u64, plan: impl FnOnce(u64) -> Option<(u64, T)>) {
        let cap = self.cap(handicap);
        if let Some((clauses, candidate)) = plan(cap).filter(|plan| plan.0 <= cap) {
            (self.winner, self.clauses, self.score) =
                (Some(candidate), clauses, clauses.saturating_mul(handicap));
        }
    }
}

enum Method {
    Clause,
    AtMostOne(&'static dyn AtMostOne),
    Cardinality(&'static dyn Cardinality),
    PseudoBoolean(Box<dyn PseudoBoolean>),
}

/// A chosen encoding that has made no clause yet.
pub(super) struct Plan {
    pub(super) name: &'static str,
    pub(super) clauses: u64,
    method: Method,
}

impl Plan {
    /// `Err` holds the name of the encoding that does not fit in `budget` clauses.
    pub(super) fn choose(sum: &Sum, encodings: &Encodings, budget: u64) -> Result<Self, &'static str> {
        let (terms, is_count) = (sum.groups.len(), sum.is_count());
        let (wanted, plan) = if terms == 0 || (is_count && sum.excess() == 1) {
            (CLAUSE, Some(Self { name: CLAUSE, clauses: terms.min(1) as u64, method: Method::Clause }))
        } else if terms == 2 {
            (ORDER, Self::weighted::<Direct>(ORDER, sum, budget))
        } else if is_count && sum.bound == 1 {
            let (name, encoding) = amo::select(encodings.amo, terms);
            (name, Some(Self { name, clauses: encoding.clauses(terms), method: Method::AtMostOne(encoding) }))
        } else if is_count {
            (encodings.cardinality.name(), Self::cardinality(encodings.cardinality, sum, budget))
        } else {
            (encodings.pb.name(), Self::pseudo_boolean(encodings.pb, sum, budget))
        };
        plan.filter(|plan| plan.clauses <= budget).ok_or(wanted)
    }

    fn cardinality(encoding: CardEncoding, sum: &Sum, cap: u64) -> Option<Self> {
        let name = encoding.name();
        let counting = |encoding: &'static dyn Cardinality| {
            let clauses = encoding.clauses(sum.groups.len(), sum.bound as usize);
            Some(Self { name, clauses, method: Method::Cardinality(encoding) })
        };
        match encoding {
            CardEncoding::Auto => Self::automatic(sum, cap),
            CardEncoding::SequentialCounter => counting(&SequentialCounter),
            CardEncoding::SortingNetwork => counting(&SortingNetwork),
            CardEncoding::CardinalityNetwork => counting(&CardinalityNetwork),
            CardEncoding::PairwiseNetwork => counting(&PairwiseNetwork),
            CardEncoding::ParallelCounter => Self::weighted::<Adders>(name, sum, cap),
            CardEncoding::Totalizer => Self::weighted::<GeneralisedTotalizer>(name, sum, cap),
            CardEncoding::ModuloTotalizer => Self::weighted::<ModuloTotalizer>(name, sum, cap),
            CardEncoding::Bdd => Self::weighted::<Bdd>(name, sum, cap),
        }
    }

    fn pseudo_boolean(encoding: PbEncoding, sum: &Sum, cap: u64) -> Option<Self> {
        let plan = match encoding {
            PbEncoding::Auto => return Self::automatic(sum, cap),
            PbEncoding::Bdd => Self::weighted::<Bdd>,
            PbEncoding::PowerOfTwoBdd => Self::weighted::<PowerOfTwoBdd>,
            PbEncoding::Adders => Self::weighted::<Adders>,
            PbEncoding::Sorters => Self::weighted::<Sorters>,
            PbEncoding::GlobalWatchdog => Self::weighted::<Watchdog>,
            PbEncoding::LocalWatchdog => Self::weighted::<LocalWatchdog>,
            PbEncoding::GeneralisedTotalizer => Self::weighted::<GeneralisedTotalizer>,
            PbEncoding::ModuloTotalizer => Self::weighted::<ModuloTotalizer>,
        };
        plan(encoding.name(), sum, cap)
    }

    fn weighted<E: PseudoBoolean + 'static>(name: &'static str, sum: &Sum, cap: u64) -> Option<Self> {
        let plan = E::within(sum, cap)?;
        Some(Self { name, clauses: plan.clauses(), method: Method::PseudoBoolean(Box::new(plan)) })
    }

    fn automatic(sum: &Sum, budget: u64) -> Option<Self> {
        if let Some(plan) = Self::arc_consistent(sum, budget.min(CHEAP_PER_LEVEL * sum.levels())) {
            return Some(plan);
        }
        let mut contest = Self::compact(sum, budget);
        contest.enter(handicap::NONE, |cap| Self::arc_consistent(sum, cap).map(Self::sized));
        contest.winner
    }

    /// The contest among the encodings that stay small whatever the weights and the bound are.
    fn compact(sum: &Sum, budget: u64) -> Contest<Self> {
        let mut contest = Contest::new(budget, ROW_CEILING);
        if sum.is_count() {
            for (encoding, handicap) in [
                (CardEncoding::ParallelCounter, handicap::ADDERS),
                (CardEncoding::ModuloTotalizer, handicap::MODULO),
                (CardEncoding::CardinalityNetwork, handicap::NETWORK),
            ] {
                contest.enter(handicap, |cap| Self::cardinality(encoding, sum, cap).map(Self::sized));
            }
        } else {
            for (encoding, handicap) in [
                (PbEncoding::Adders, handicap::ADDERS),
                (PbEncoding::ModuloTotalizer, handicap::MODULO),
                (PbEncoding::GlobalWatchdog, handicap::WATCHDOG),
            ] {
                contest.enter(handicap, |cap| Self::pseudo_boolean(encoding, sum, cap).map(Self::sized));
            }
        }
        contest
    }

    fn arc_consistent(sum: &Sum, cap: u64) -> Option<Self> {
        let three = sum.groups.len() == 3;
        if three && sum.groups.iter().all(|group| group.ordered) {
            return Self::weighted::<Direct>(ORDER, sum, cap);
        }
        // Nearly equal sizes go to the encoding with fewer variables.
        let beating = |best: &Option<Self>| best.as_ref().map_or(cap, |best| best.clauses * 3 / 4);
        let mut best = None;
        if three || Direct::combinations(sum) <= FEW_COMBINATIONS {
            best = Self::weighted::<Direct>(ORDER, sum, cap);
        }
        // Planning costs as much as emitting, so it is not begun where even a small part of the limit is too much.
        let limit = Bdd::size_limit(sum);
        let room = if limit / 4 <= cap { beating(&best).min(limit) } else { 0 };
        if sum.is_count() {
            return Self::cardinality(CardEncoding::Totalizer, sum, room).or(best);
        }
        best = Self::pseudo_boolean(PbEncoding::GeneralisedTotalizer, sum, room).or(best);
        Self::pseudo_boolean(PbEncoding::Bdd, sum, beating(&best)).or(best)
    }

    fn sized(self) -> (u64, Self) {
        (self.clauses, self)
    }

    pub(super) fn emit(self, sink: &mut dyn Sink, sum: &Sum) {
        let counted = |sink: &mut dyn Sink| -> Vec<Lit> {
            sum.groups.iter().map(|group| ordered(sink, group)[0].lit).collect()
        };
        match self.method {
            Method::Clause if sum.groups.is_empty() => {}
            Method::Clause => {
                let clause: Vec<Lit> = counted(sink).into_iter().chain([sum.guard]).map(|lit| !lit).collect();
                sink.add(&clause);
            }
            Method::AtMostOne(encoding) => {
                let lits = counted(sink);
                encoding.emit(sink, sum.guard, &lits);
            }
            Method::Cardinality(encoding) => {
                let lits = counted(sink);
                encoding.emit(sink, sum.guard, &lits, sum.bound as usize);
            }
            Method::PseudoBoolean(mut plan) => plan.emit(sink, sum),
        }
    }
}

/// Roughly the size of what `auto` chooses, without planning the encodings that can be large.
pub(super) fn rough_size(sum: &Sum) -> u64 {
    if sum.groups.len() <= 2 || sum.is_count() && (sum.bound == 1 || sum.excess() == 1) {
        return Plan::choose(sum, &Encodings::default(), u64::MAX).map_or(u64::MAX, |plan| plan.clauses);
    }
    // The arc-consistent encodings mostly come to a little over half of this limit.
    let strong = (Direct::combinations(sum).min(Bdd::size_limit(sum)) / 5 + 1) * 3;
    if strong <= CHEAP_PER_LEVEL * sum.levels() {
        return strong;
    }
    let compact = Plan::compact(sum, u64::MAX);
    if strong <= compact.cap(handicap::NONE) { strong } else { compact.clauses }
}
