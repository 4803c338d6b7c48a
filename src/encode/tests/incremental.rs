//! Totalizers and bounded sums, under bounds that come in any order.

use super::*;
use crate::base::testing::seeds;
use crate::encode::bounded_sum::Design;

#[test]
fn merged_totalizers_count_all_their_inputs() {
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let inputs = Inputs::lits(vec![1; rng.usize(..8)]);
        let lits: Vec<Lit> = inputs.formula.clauses.vars().map(|var| var.positive()).collect();
        let mut solver = Solver::new(lits.len(), 0);
        let mut totalizer = Totalizer::new(&[]);
        for part in lits.chunks(rng.usize(1..5)) {
            let mut more = Totalizer::new(part);
            more.exceeds(&mut solver, rng.usize(..3));
            totalizer.merge(more);
            totalizer.exceeds(&mut solver, rng.usize(..4));
        }
        assert_eq!(totalizer.len(), lits.len());
        assert_eq!(totalizer.exceeds(&mut solver, lits.len()), Lit::FALSE);
        for k in 0..lits.len() {
            let exceeds = totalizer.exceeds(&mut solver, k);
            assert_eq!(totalizer.exceeds(&mut solver, k), exceeds);
            for (assignment, mut assumed) in inputs.assignments() {
                assumed.push(!exceeds);
                assert_eq!(satisfiable(&mut solver, &assumed), inputs.total(&assignment) <= k as Cost);
            }
        }
    }
}

#[test]
fn a_discounted_totalizer_counts_the_excess() {
    let inputs = Inputs::lits(vec![1; 6]);
    let lits: Vec<Lit> = inputs.formula.clauses.vars().map(|var| var.positive()).collect();
    let held =
        |lits: &[Lit], assignment: &Assignment| lits.iter().filter(|&&lit| assignment.holds(lit)).count();
    for floor in 0..6 {
        let (mut solver, mut totalizer) = (Solver::new(lits.len(), 0), Totalizer::new(&lits[..4]));
        totalizer.discount(floor);
        totalizer.merge(Totalizer::new(&lits[4..]));
        for (assignment, assumed) in inputs.assignments() {
            let count = held(&lits[..4], &assignment).saturating_sub(floor) + held(&lits[4..], &assignment);
            assert_eq!(totalizer.count(&assignment), count);
            for k in 0..lits.len() {
                let assumed = [&assumed[..], &[!totalizer.exceeds(&mut solver, k)]].concat();
                assert_eq!(satisfiable(&mut solver, &assumed), count <= k);
            }
        }
    }
}

#[test]
fn a_totalizer_builds_only_what_its_bound_needs() {
    let mut clauses = Clauses::over(1000);
    let lits: Vec<Lit> = clauses.vars().map(|var| var.positive()).collect();
    Totalizer::new(&lits).exceeds(&mut clauses, 1);
    assert!(clauses.len() < 5 * 1000, "{}", clauses.len());
}

fn bounded(inputs: &Inputs) -> BoundedSum {
    BoundedSum::new(inputs.terms.iter().map(|term| term.group(&inputs.formula.chains)).collect())
}

#[test]
fn bounds_hold_together_and_bind_only_when_assumed() {
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let mut inputs = Inputs::random(&mut rng, 5);
        inputs.terms.push(Term::Lit(Soft { lit: Lit::TRUE.being(rng.bool()), weight: 3 }));
        for &design in Design::ALL {
            let mut solver = Solver::with_clauses(&inputs.formula.clauses, 0);
            let mut sum = bounded(&inputs).limited_to(design);
            let mut asked: Vec<(Cost, Lit)> = Vec::new();
            for _ in 0..4 {
                let k = inputs.critical_bound(&mut rng);
                let tightest = sum.tightest(&mut solver, k);
                let with_looser =
                    asked.iter().filter(|other| other.0 >= k).copied().chain([(k, tightest)]).collect();
                asked.push((k, sum.at_most(&mut solver, k)));
                let some = asked.iter().copied().filter(|_| rng.bool()).collect();
                for bounds in [with_looser, some, Vec::new()] {
                    for (assignment, mut assumed) in inputs.assignments() {
                        assumed.extend(bounds.iter().map(|bound| bound.1));
                        let holds = bounds.iter().all(|bound| inputs.total(&assignment) <= bound.0);
                        assert_eq!(satisfiable(&mut solver, &assumed), holds, "{design:?}, seed {seed}");
                    }
                }
            }
        }
    }
}

#[test]
fn a_further_bound_reuses_what_was_built() {
    let mut rng = Rng::with_seed(0);
    for heaviest in [1, 5, 1000, Cost::from(u64::MAX)] {
        let inputs = Inputs::lits((0..100).map(|_| rng.i128(1..=heaviest)));
        let (mut sum, mut clauses, k) = (bounded(&inputs), inputs.formula.clauses.clone(), inputs.most() / 3);
        let estimated = sum.estimate(k) as usize;
        sum.at_most(&mut clauses, k);
        let first = clauses.len();
        assert!(estimated <= 2 * first && first <= 2 * estimated, "{estimated} for {first}");
        sum.at_most(&mut clauses, k - 1);
        assert!(clauses.len() - first < first / 10);
    }
}
