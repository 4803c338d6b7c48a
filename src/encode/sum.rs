//! The normal form of a row, which is what the encodings see.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::base::numbers::gcd;
use crate::sat::{Chains, Cost, Group, Lit, Row, Soft, Term};

/// `guard` implies that the groups add up to at most `bound`.
///
/// When an encoding gets one, no group is empty, no literal is constant and no level is above the bound.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub(super) guard: Lit,
    pub(super) groups: Vec<Group>,
    pub(super) bound: Cost,
}

impl Sum {
    /// The row in normal form, and the literals that its guard rules out, whatever the others are.
    pub(super) fn normalised(chains: &Chains, row: &Row) -> (Self, Vec<Lit>) {
        let (mut groups, merged) = merge_terms(chains, &row.in_bits().terms);
        let bound = row.bound - merged - remove_constants(&mut groups);
        if bound < 0 {
            return (Self { guard: row.guard, groups: Vec::new(), bound: 0 }, vec![Lit::TRUE]);
        }
        let mut sum = Self { guard: row.guard, groups, bound };
        let ruled_out = sum.remove_heavy_levels();
        sum.saturate();
        sum.bound /= divide_by_gcd(&mut sum.groups);
        sum.count_if_weights_do_not_matter();
        (sum, ruled_out)
    }

    pub(super) fn most(&self) -> Cost {
        self.groups.iter().map(Group::most).sum()
    }

    /// By how much the greatest total is too great.
    pub(super) fn excess(&self) -> Cost {
        self.most() - self.bound
    }

    pub(super) fn levels(&self) -> u64 {
        self.groups.iter().map(|group| group.levels.len() as u64).sum()
    }

    /// Whether every group is worth 0 or 1.
    pub(super) fn is_count(&self) -> bool {
        self.groups.iter().all(|group| group.most() == 1)
    }

    /// Takes out the levels above the bound, and returns literals whose being false keeps them false.
    pub(super) fn remove_heavy_levels(&mut self) -> Vec<Lit> {
        let mut ruled_out = Vec::new();
        for group in &mut self.groups {
            let fitting = group.levels.partition_point(|level| level.weight <= self.bound);
            let needed = if group.ordered { 1 } else { usize::MAX };
            ruled_out.extend(group.levels.drain(fitting..).take(needed).map(|level| level.lit));
        }
        self.groups.retain(|group| !group.levels.is_empty());
        ruled_out
    }

    /// A group that stays `excess` below its most satisfies the row alone, so lower values need not be told apart.
    fn saturate(&mut self) {
        let excess = self.excess();
        if excess <= 0 {
            self.groups.clear();
        }
        for group in &mut self.groups {
            let floor = (group.most() - excess).max(0);
            lower_by(group, floor);
            self.bound -= floor;
        }
    }

    /// If any k groups fit and no k + 1 do, the row only counts them.
    fn count_if_weights_do_not_matter(&mut self) {
        if self.is_count() {
            return;
        }
        let fitting = |weight: fn(&Group) -> Cost, heaviest_first: bool| {
            let mut weights: Vec<Cost> = self.groups.iter().map(weight).collect();
            weights.sort_unstable_by_key(|&weight| if heaviest_first { -weight } else { weight });
            let totals = weights.iter().scan(0, |total, weight| {
                *total += weight;
                Some(*total)
            });
            totals.take_while(|&total| total <= self.bound).count()
        };
        let count = fitting(Group::most, true);
        if count == fitting(|group| group.levels[0].weight, false) {
            for group in &mut self.groups {
                group.levels.truncate(if group.ordered { 1 } else { usize::MAX });
                group.levels.iter_mut().for_each(|level| level.weight = 1);
            }
            self.bound = count as Cost;
        }
    }
}

/// The terms as groups, with those on one variable or chain merged, and the constant that merging leaves over.
fn merge_terms(chains: &Chains, terms: &[Term]) -> (Vec<Group>, Cost) {
    let mut merged: Vec<Term> = Vec::with_capacity(terms.len());
    let mut places = FxHashMap::default();
    let mut constant = 0;
    for term in terms {
        let subject = match term {
            Term::Lit(soft) => Ok(soft.lit.var()),
            Term::Chain { chain, .. } => Err(*chain),
            Term::Choice(_) | Term::Binary { .. } => {
                merged.push(term.clone());
                continue;
            }
        };
        match places.entry(subject) {
            Entry::Vacant(place) => {
                place.insert(merged.len());
                merged.push(term.clone());
            }
            Entry::Occupied(place) => {
                let earlier = &mut merged[*place.get()];
                let before = earlier.most(chains) + term.most(chains);
                absorb(earlier, term);
                // What opposite terms cancel is paid by one or the other in every assignment.
                constant += (before - earlier.most(chains)) / 2;
            }
        }
    }
    (merged.iter().map(|term| term.group(chains)).collect(), constant)
}

fn absorb(earlier: &mut Term, term: &Term) {
    match (earlier, term) {
        (Term::Chain { factor, .. }, Term::Chain { factor: more, .. }) => *factor += more,
        (Term::Lit(soft), Term::Lit(more)) => {
            let weight = soft.weight + if soft.lit == more.lit { more.weight } else { -more.weight };
            *soft = Soft { lit: soft.lit.being(weight >= 0), weight: weight.abs() };
        }
        _ => unreachable!("only terms on one subject are merged"),
    }
}

/// Takes out constant literals, weightless levels and empty groups. Returns what the constants add.
pub(super) fn remove_constants(groups: &mut Vec<Group>) -> Cost {
    let mut constant = 0;
    for group in groups.iter_mut() {
        let reached =
            group.levels.iter().rfind(|level| level.lit == Lit::TRUE).map_or(0, |level| level.weight);
        lower_by(group, reached);
        group.levels.retain(|level| level.lit != Lit::FALSE);
        if group.ordered {
            group.levels.dedup_by_key(|level| level.weight);
        }
        constant += reached;
    }
    groups.retain(|group| !group.levels.is_empty());
    constant
}

fn lower_by(group: &mut Group, floor: Cost) {
    group.levels.retain_mut(|level| {
        level.weight -= floor;
        level.weight > 0
    });
}

/// Divides every weight by the greatest common divisor, and returns that.
pub(super) fn divide_by_gcd(groups: &mut [Group]) -> Cost {
    let divisor = groups.iter().map(stride).fold(0, gcd).max(1);
    if divisor > 1 {
        groups.iter_mut().flat_map(|group| &mut group.levels).for_each(|level| level.weight /= divisor);
    }
    divisor
}

/// The greatest common divisor of a group's weights.
pub(super) fn stride(group: &Group) -> Cost {
    group.levels.iter().map(|level| level.weight).fold(0, gcd)
}
