//! The clauses of a row can be satisfied exactly when the row is.

use super::*;
use crate::base::ids::Id;
use crate::base::testing::seeds;
use crate::sat::Var;

/// Returns the name of the encoding that was checked.
fn check(inputs: &Inputs, guard: Lit, bound: Cost, encodings: &Encodings) -> &'static str {
    let (clauses, name) = inputs.encoded(guard, bound, encodings);
    let mut solver = Solver::with_clauses(&clauses, 0);
    for (assignment, lits) in inputs.assignments() {
        let holds = !assignment.holds(guard) || inputs.total(&assignment) <= bound;
        let row = inputs.row(guard, bound);
        assert_eq!(satisfiable(&mut solver, &lits), holds, "{name} on {row:?} under {lits:?}");
    }
    name
}

#[test]
fn every_encoding_counts_to_every_bound() {
    for encodings in every_setting() {
        for count in 0..=7 {
            let mut inputs = Inputs::lits(vec![1; count]);
            let guard = inputs.formula.clauses.fresh();
            for bound in -1..=count as Cost {
                let name = check(&inputs, guard, bound, &encodings);
                let forced = if bound == 1 { encodings.amo.name() } else { encodings.cardinality.name() };
                if forced != "auto" && (1..count as Cost - 1).contains(&bound) {
                    assert_eq!(name, forced);
                }
            }
        }
    }
}

#[test]
fn every_encoding_weighs_to_every_bound() {
    let inputs = Inputs::lits([2, 3, 5, 7, 8, 12]);
    for encodings in every_setting() {
        let names: Vec<_> =
            (0..=inputs.most()).map(|bound| check(&inputs, Lit::TRUE, bound, &encodings)).collect();
        assert!(encodings.pb == PbEncoding::Auto || names.contains(&encodings.pb.name()));
    }
}

#[test]
fn integers_and_choices_are_terms_too() {
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.usize(2..9);
        let mut inputs = Inputs::random(&mut rng, variables);
        let guard = inputs.formula.clauses.fresh();
        let bound = inputs.critical_bound(&mut rng);
        every_setting().for_each(|encodings| _ = check(&inputs, guard, bound, &encodings));
    }
}

#[test]
fn terms_may_share_variables_and_be_constant() {
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.usize(1..6);
        let mut inputs = Inputs::random(&mut rng, variables);
        let any_lit = |rng: &mut Rng| Var::new(rng.usize(..=variables)).positive().being(rng.bool());
        for _ in 0..rng.usize(1..5) {
            let weight = rng.i128(1..6);
            let term = match inputs.terms[rng.usize(..inputs.terms.len())] {
                Term::Chain { chain, .. } => {
                    Term::Chain { chain, factor: if rng.bool() { weight } else { -weight } }
                }
                Term::Choice(_) | Term::Binary { .. } => {
                    let lit = any_lit(&mut rng);
                    let options = [(lit, weight), (!lit, rng.i128(1..6)), (Lit::FALSE, 2)];
                    Term::Choice(options.map(|(lit, weight)| Soft { lit, weight }).to_vec())
                }
                Term::Lit(_) => Term::Lit(Soft { lit: any_lit(&mut rng), weight }),
            };
            inputs.terms.push(term);
        }
        let (guard, bound) = (any_lit(&mut rng), inputs.critical_bound(&mut rng));
        every_setting().for_each(|encodings| _ = check(&inputs, guard, bound, &encodings));
    }
}

/// Too large to try in full, so that deep trees and numbers with several digits are reached.
#[test]
fn long_sums_are_right_on_both_sides_of_the_bound() {
    for seed in seeds(24) {
        let mut rng = Rng::with_seed(seed);
        let mut inputs = Inputs::default();
        for _ in 0..rng.usize(10..30) {
            match (seed % 4, rng.u8(..8)) {
                (0, _) => inputs.add_lit(1),
                (1, 0) => inputs.add_chain((0..rng.i64(2..30)).collect(), rng.i128(1..4)),
                (2, 0..3) => inputs.add_choice((0..4).map(|_| rng.i128(1..30))),
                _ => inputs.add_lit(rng.i128(1..20)),
            }
        }
        let mut lits = Vec::new();
        let mut total = 0;
        for group in inputs.terms.iter().map(|term| term.group(&inputs.formula.chains)) {
            let rung = rng.usize(..=group.levels.len());
            let reached = |index: usize| index + 1 == rung || group.ordered && index < rung;
            lits.extend(
                group.levels.iter().enumerate().map(|(index, level)| level.lit.being(reached(index))),
            );
            total += rung.checked_sub(1).map_or(0, |index| group.levels[index].weight);
        }
        for (encodings, bound) in
            every_setting().flat_map(|encodings| [(encodings, total), (encodings, total - 1)])
        {
            let (clauses, name) = inputs.encoded(Lit::TRUE, bound, &encodings);
            let mut solver = Solver::with_clauses(&clauses, 0);
            assert_eq!(satisfiable(&mut solver, &lits), bound == total, "{name}, seed {seed}");
        }
    }
}
