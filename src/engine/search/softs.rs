//! Small questions about a list of soft constraints, which several algorithms ask.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::sat::{Assignment, Cost, Formula, Lit, Soft};

/// The objective as a sum over literals, each literal once. It is all of the cost: none is constant.
pub(crate) fn merged_softs(formula: &Formula) -> Vec<Soft> {
    let mut merged = IndexMap::<Lit, Cost, FxBuildHasher>::default();
    for soft in formula.softs() {
        *merged.entry(soft.lit).or_default() += soft.weight;
    }
    merged.into_iter().map(|(lit, weight)| Soft { lit, weight }).collect()
}

pub(crate) fn cost_of(softs: &[Soft], assignment: &Assignment) -> Cost {
    softs.iter().filter(|soft| assignment.holds(soft.lit)).map(|soft| soft.weight).sum()
}

pub(crate) fn lits_of(softs: &[Soft]) -> Vec<Lit> {
    softs.iter().map(|soft| soft.lit).collect()
}

pub(crate) fn common_weight(softs: &[Soft]) -> Option<Cost> {
    let weight = softs.first().map_or(1, |soft| soft.weight);
    softs.iter().all(|soft| soft.weight == weight).then_some(weight)
}

/// Takes out of `softs` those whose being kept is among the failed assumptions.
pub(crate) fn take_core(softs: &mut Vec<Soft>, failed: &[Lit]) -> Vec<Soft> {
    let failed: FxHashSet<Lit> = failed.iter().copied().collect();
    softs.extract_if(.., |soft| failed.contains(&!soft.lit)).collect()
}

pub(crate) fn lightest(softs: &[Soft]) -> Option<Cost> {
    softs.iter().map(|soft| soft.weight).min()
}
