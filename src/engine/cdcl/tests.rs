//! Each propagator alone, with every explanation held against all values of its integers.

use fastrand::Rng;

use super::{Cdcl, Reason};
use crate::base::ids::Id;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::engine::search::{Job, Search, Settings, alone};
use crate::sat::{Assignment, Binary, Chain, Cost, Formula, Lit, Resource, Row, Sink, Task, Term, Var};

/// Integers from 0 to 7, each in binary or as a chain, and one more variable as a guard.
fn integers(count: usize, random: &mut Rng) -> (Formula, Vec<Term>, Lit) {
    let mut formula = Formula::default();
    let integer = |_| {
        let is_binary = random.bool();
        let lits: Vec<Lit> = (0..if is_binary { 3 } else { 7 }).map(|_| formula.clauses.fresh()).collect();
        if is_binary {
            return Term::Binary { number: Binary { first: lits[0].var(), bits: 3 }, factor: 1 };
        }
        lits.windows(2).for_each(|pair| formula.clauses.add(&[pair[0], !pair[1]]));
        let chain = formula.chains.push(Chain { values: (0..8).collect(), above: lits, ..Chain::default() });
        Term::Chain { chain, factor: 1 }
    };
    let terms = (0..count).map(integer).collect();
    let guard = formula.clauses.fresh();
    (formula, terms, guard)
}

/// Every assignment that gives each integer a value.
fn worlds(formula: &Formula, terms: &[Term], guard: Lit) -> Vec<Assignment> {
    let world = |code: usize| {
        let mut on = Vec::from_iter((code & 1 == 1).then_some(guard));
        for (at, term) in terms.iter().enumerate() {
            let value = code >> (1 + 3 * at) & 7;
            match term {
                Term::Binary { number, .. } => {
                    on.extend(number.lits().zip(0..).filter(|bit| value >> bit.1 & 1 == 1).map(|bit| bit.0))
                }
                _ => on.extend(term.group(&formula.chains).levels[..value].iter().map(|level| level.lit)),
            }
        }
        Assignment::from_fn(formula.clauses.variables(), |var| on.contains(&var.positive()))
    };
    (0..2 << (3 * terms.len())).map(world).collect()
}

fn holds(solver: &Cdcl, lit: Lit, world: &Assignment) -> bool {
    let Some((side, height)) = solver.numbers.place(lit) else { return world.holds(lit) };
    let (&number, &rising) =
        solver.numbers.known.iter().find(|known| [side, side.opposite()].contains(known.1)).unwrap();
    let term = Term::Binary { number, factor: if side == rising { 1 } else { -1 } };
    term.value(&Default::default(), world) >= height.into()
}

/// Probes at random, and tells how many conflicts and how many bounds' literals were explained.
fn check_explanations(formula: &Formula, solutions: &[Assignment], random: &mut Rng) -> (usize, usize) {
    let (mut conflicts, mut bounds) = (0, 0);
    let routine = |search: &mut Search| {
        let mut solver = Cdcl::new(formula, search)?;
        assert!(solver.settle());
        for _ in 0..40 {
            let lit = Var::new(random.usize(1..=formula.clauses.variables())).positive().being(random.bool());
            if solver.value(lit).is_some() {
                continue;
            }
            let is_consistent = solver.probe(lit);
            let mut nogoods = Vec::from_iter((!is_consistent).then(|| solver.conflict.clone()));
            for implied in solver.latest().to_vec() {
                let (placement, mut causes) = (solver.placement(implied), Vec::new());
                solver.explain(implied, placement.reason, &mut causes);
                assert!(causes.iter().all(|&cause| solver.placement(cause).position <= placement.position));
                bounds += usize::from(solver.numbers.place(implied).is_some());
                nogoods.extend(
                    (placement.reason != Reason::Decision).then(|| [causes, vec![!implied]].concat()),
                );
            }
            for nogood in &nogoods {
                assert!(nogood.iter().rev().skip(1).all(|&cause| solver.is_true(cause)));
                assert!(!solutions.iter().any(|world| nogood.iter().all(|&lit| holds(&solver, lit, world))));
            }
            if !is_consistent {
                assert!(solver.conflict.iter().all(|&cause| solver.is_true(cause)));
                conflicts += 1;
                solver.backtrack(random.usize(..solver.level()));
            }
        }
        Ok(())
    };
    alone(&Job::new(formula, &Settings::default(), &Stop::new()), routine, |_, _| Ok(())).unwrap();
    (conflicts, bounds)
}

#[test]
fn a_row_explains_the_bounds_that_it_moves() {
    let mut explained = 0;
    for seed in seeds(150) {
        let mut random = Rng::with_seed(seed);
        let (mut formula, integers, guard) = integers(3, &mut random);
        let scaled = |_| {
            let factor = random.i128(1..5) * if random.bool() { 1 } else { -1 };
            match integers[random.usize(..3)] {
                Term::Binary { number, .. } => Term::Binary { number, factor },
                Term::Chain { chain, .. } => Term::Chain { chain, factor },
                _ => unreachable!(),
            }
        };
        let terms: Vec<Term> = (0..3).map(scaled).collect();
        let most: Cost = terms.iter().map(|term| term.most(&formula.chains)).sum();
        formula.rows.push(Row { guard, terms, bound: most * random.i128(1..6) / 10 });
        let mut solutions = worlds(&formula, &integers, guard);
        solutions.retain(|world| formula.is_satisfied_by(world));
        explained += check_explanations(&formula, &solutions, &mut random).1;
    }
    assert!(explained > 300, "{explained}");
}

#[test]
fn a_resource_explains_its_overloads() {
    let mut explained = 0;
    for seed in seeds(100) {
        let mut random = Rng::with_seed(seed);
        let (mut formula, integers, guard) = integers(3, &mut random);
        let capacity = random.i64(1..4);
        let task = |delay| Task {
            earliest: random.i64(-2..3),
            delay,
            length: random.i64(2..6),
            usage: random.i64(1..=capacity),
        };
        let tasks: Vec<Task> = integers.iter().cloned().map(Some).chain([None]).map(task).collect();
        let fits = |world: &Assignment, time: Cost| {
            let start = |task: &Task| {
                Cost::from(task.earliest)
                    + task.delay.as_ref().map_or(0, |delay| delay.value(&formula.chains, world))
            };
            let running = tasks.iter().filter(|task| (0..task.length.into()).contains(&(time - start(task))));
            running.map(|task| task.usage).sum::<i64>() <= capacity
        };
        let mut solutions = worlds(&formula, &integers, guard);
        solutions.retain(|world| !world.holds(guard) || (-2..15).all(|time| fits(world, time)));
        formula.resources.push(Resource { guard, tasks, capacity });
        explained += check_explanations(&formula, &solutions, &mut random).0;
    }
    assert!(explained > 30, "{explained}");
}

#[test]
fn bounds_that_creep_round_a_cycle_still_end_in_true_solutions() {
    // y < x, and x <= y + 1 only once both are a million or more: each round of the cycle gains a little.
    let mut formula = Formula::default();
    let [x, y] =
        [(); 2].map(|()| Binary { first: [(); 24].map(|()| formula.clauses.fresh())[0].var(), bits: 24 });
    let row = |(a, b): (Cost, Cost), bound: Cost| Row {
        guard: Lit::TRUE,
        terms: vec![Term::Binary { number: x, factor: a }, Term::Binary { number: y, factor: b }],
        bound: bound - (a.min(0) + b.min(0)) * x.top(),
    };
    formula.rows = vec![row((-1, 1), -1), row((1_000_000, -1_000_001), 0)];
    let (settings, stop) = (Settings::default(), Stop::new());
    let routine = |search: &mut Search| {
        let mut solver = Cdcl::new(&formula, search)?;
        search.first_solution(&mut solver)?;
        Ok(())
    };
    let (best, _) =
        alone(&Job::new(&formula, &settings, &stop), routine, |_, _| Ok(())).unwrap().best.unwrap();
    assert!(formula.is_satisfied_by(&best));
}
