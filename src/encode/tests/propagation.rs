//! The encodings that are documented as arc-consistent are: unit propagation finds every level that no longer fits.

use rustc_hash::FxHashSet;

use super::*;
use crate::base::testing::seeds;
use crate::sat::Group;

const NOT_ARC_CONSISTENT: [&str; 6] =
    ["parallel-counter", "modulo-totalizer", "power-of-two-bdd", "adders", "sorters", "global-watchdog"];

/// The literals that follow from `start`, or `None` on a conflict.
fn propagate(clauses: &Clauses, start: &[Lit]) -> Option<FxHashSet<Lit>> {
    let mut known: FxHashSet<Lit> = start.iter().copied().collect();
    loop {
        let before = known.len();
        for clause in clauses.iter() {
            let mut open = clause.iter().filter(|&&lit| !known.contains(&!lit));
            if let (&unit, None) = (open.next()?, open.next()) {
                known.insert(unit);
            }
        }
        if known.len() == before {
            return Some(known);
        }
    }
}

/// Whether propagation is complete from the true levels of each assignment.
fn is_arc_consistent(inputs: &Inputs, clauses: &Clauses, bound: Cost) -> bool {
    let chains = &inputs.formula.chains;
    let groups: Vec<Group> = inputs.terms.iter().map(|term| term.group(chains)).collect();
    inputs.assignments().iter().all(|(assignment, _)| {
        let lits = groups.iter().flat_map(|group| &group.levels).map(|level| level.lit);
        let room = bound - inputs.total(assignment);
        let Some(known) = propagate(clauses, &Vec::from_iter(lits.filter(|&lit| assignment.holds(lit))))
        else {
            return room < 0;
        };
        room >= 0
            && inputs.terms.iter().zip(&groups).all(|(term, group)| {
                let fitting = room + term.value(chains, assignment);
                group.levels.iter().all(|level| level.weight <= fitting || known.contains(&!level.lit))
            })
    })
}

fn check(inputs: &Inputs, bound: Cost) {
    for encodings in every_setting() {
        let (clauses, name) = inputs.encoded(Lit::TRUE, bound, &encodings);
        let as_documented = NOT_ARC_CONSISTENT.contains(&name) || is_arc_consistent(inputs, &clauses, bound);
        assert!(as_documented, "{name} on {:?}", inputs.row(Lit::TRUE, bound));
    }
}

#[test]
fn counting_is_arc_consistent() {
    for count in 2..=8 {
        (0..count).for_each(|bound| check(&Inputs::lits(vec![1; count as usize]), bound));
    }
}

#[test]
fn weighing_is_arc_consistent() {
    for seed in seeds(20) {
        let mut rng = Rng::with_seed(seed);
        let inputs = Inputs::random(&mut rng, 7);
        check(&inputs, inputs.critical_bound(&mut rng));
    }
}

#[test]
fn adders_are_not_arc_consistent() {
    let inputs = Inputs::lits([2, 3, 5, 7, 8, 12]);
    let (clauses, _) =
        inputs.encoded(Lit::TRUE, 18, &Encodings { pb: PbEncoding::Adders, ..Encodings::default() });
    assert!(!is_arc_consistent(&inputs, &clauses, 18));
}
