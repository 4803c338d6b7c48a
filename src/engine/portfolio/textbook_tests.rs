//! The textbook algorithms against brute force, and against the worked examples of their sources.

use std::sync::Mutex;

use fastrand::Rng;

use crate::base::ids::Id;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::engine::portfolio::optimise;
use crate::engine::search::{Algorithm, CoverOptimisation, Event, Job, Listener, Outcome, Settings};
use crate::sat::{Assignment, Clauses, Cost, Formula, Lit, Row, Sink, Soft, Term, Var};

fn named_algorithms() -> impl Iterator<Item = Algorithm> {
    Algorithm::ALL.iter().copied().filter(|&algorithm| algorithm != Algorithm::Auto)
}

#[derive(Default)]
struct Log {
    bounds: Mutex<Vec<Cost>>,
    events: Mutex<Vec<Event>>,
}

impl Listener for Log {
    fn lower_bound(&self, bound: Cost) {
        self.bounds.lock().unwrap().push(bound);
    }

    fn wants_events(&self) -> bool {
        true
    }

    fn event(&self, event: Event) {
        self.events.lock().unwrap().push(event);
    }
}

struct Run {
    outcome: Outcome,
    bounds: Vec<Cost>,
    events: Vec<Event>,
}

impl Run {
    fn new(formula: &Formula, algorithm: Algorithm) -> Self {
        Self::with(formula, &Settings { algorithm, ..Settings::default() }, None)
    }

    fn with(formula: &Formula, settings: &Settings, cutoff: Option<Cost>) -> Self {
        let (log, stop) = (Log::default(), Stop::new());
        let outcome =
            optimise(&Job { listener: &log, cutoff, ..Job::new(formula, settings, &stop) }).unwrap();
        assert!(outcome.complete, "{:?} gave up", settings.algorithm);
        if let Some((best, cost)) = &outcome.best {
            assert!(formula.is_satisfied_by(best) && formula.cost(best) == *cost);
        }
        Self { outcome, bounds: log.bounds.into_inner().unwrap(), events: log.events.into_inner().unwrap() }
    }

    fn optimum(&self) -> Option<Cost> {
        self.outcome.best.as_ref().map(|best| best.1)
    }
}

/// Clauses in DIMACS numbers.
fn formula(variables: usize, hard: &[&[i32]], soft: &[(&[i32], Cost)]) -> Formula {
    let lits = |clause: &[i32]| clause.iter().map(|&number| Lit::from_dimacs(number)).collect::<Vec<_>>();
    let mut formula = Formula { clauses: Clauses::over(variables), ..Formula::default() };
    hard.iter().for_each(|clause| formula.clauses.add(&lits(clause)));
    for &(clause, weight) in soft {
        let lit = if let [unit] = lits(clause)[..] { !unit } else { formula.clauses.fresh() };
        formula.clauses.add(&[lits(clause), vec![lit]].concat());
        formula.objective.terms.push(Term::Lit(Soft { lit, weight }));
    }
    formula
}

/// Pigeons that compete for one hole, each with the cost of staying out: the running example of Ansótegui's
/// "MaxSAT Latest Developments".
fn pigeons(weights: &[Cost]) -> Formula {
    let mut formula = Formula::default();
    let inside: Vec<Lit> = weights.iter().map(|_| formula.clauses.fresh()).collect();
    for (index, (&lit, &weight)) in inside.iter().zip(weights).enumerate() {
        inside[..index].iter().for_each(|&other| formula.clauses.add(&[!other, !lit]));
        formula.objective.terms.push(Term::Lit(Soft { lit: !lit, weight }));
    }
    formula
}

fn random_formula(rng: &mut Rng, heaviest: Cost) -> Formula {
    let variables = rng.usize(1..=11);
    let any_lit = |rng: &mut Rng| Var::new(rng.usize(1..=variables)).positive().being(rng.u8(..8) > 0);
    let mut formula = Formula { clauses: Clauses::over(variables), ..Formula::default() };
    for _ in 0..rng.usize(..=3 * variables) {
        formula.clauses.add(&Vec::from_iter((0..rng.usize(2..4)).map(|_| any_lit(rng))));
    }
    if rng.u8(..4) == 0 {
        let terms = (0..6).map(|_| Term::Lit(Soft { lit: !any_lit(rng), weight: rng.i128(1..5) })).collect();
        formula.rows.push(Row { guard: Lit::TRUE, terms, bound: rng.i128(0..8) });
    }
    for _ in 0..rng.usize(..=14) {
        formula.objective.terms.push(Term::Lit(Soft { lit: any_lit(rng), weight: rng.i128(1..=heaviest) }));
    }
    formula
}

fn brute_force(formula: &Formula) -> Option<Cost> {
    let variables = formula.clauses.variables();
    let all = (0..1_usize << variables)
        .map(|bits| Assignment::from_fn(variables, |var| bits << 1 >> var.index() & 1 == 1));
    all.filter(|assignment| formula.is_satisfied_by(assignment))
        .map(|assignment| formula.cost(&assignment))
        .min()
}

#[test]
fn every_algorithm_agrees_with_brute_force() {
    for seed in seeds(120) {
        let mut rng = Rng::with_seed(seed);
        let heaviest = [1, 4, 50, Cost::from(u64::MAX)][seed as usize % 4];
        let formula = random_formula(&mut rng, heaviest);
        let optimum = brute_force(&formula);
        let cutoff = optimum.filter(|_| rng.u8(..4) == 0).map(|optimum| optimum + rng.i128(0..3));
        let (stratify, harden) = (heaviest > 50 || rng.bool(), rng.bool());
        for algorithm in named_algorithms() {
            let run =
                Run::with(&formula, &Settings { algorithm, stratify, harden, ..Settings::default() }, cutoff);
            let wanted = optimum.filter(|&optimum| cutoff.is_none_or(|cutoff| optimum < cutoff));
            assert_eq!(run.optimum(), wanted, "{algorithm:?}, seed {seed}");
        }
    }
}

/// A trace keeps to whole weights, so these runs have no listener.
#[test]
fn wpm2_on_split_weights_agrees_with_brute_force() {
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let heaviest = [1, 3, 1_000_000, Cost::from(u64::MAX)][seed as usize % 4];
        let mut formula = random_formula(&mut rng, heaviest);
        // Clauses of three give overlapping cores, where clauses of two would be paid for as at-most-one sets.
        let lits: Vec<Lit> = formula.clauses.vars().map(|var| var.positive()).collect();
        for &lit in &lits {
            formula.objective.terms.push(Term::Lit(Soft { lit, weight: rng.i128(1..=heaviest) }));
            (0..4).for_each(|_| formula.clauses.add(&rng.choose_multiple(lits.iter().copied(), 3)));
        }
        let (optimum, stop) = (brute_force(&formula), Stop::new());
        for cover_optimisation in
            [CoverOptimisation::Lower, CoverOptimisation::Binary, CoverOptimisation::Upper]
        {
            let (algorithm, stratify, harden) = (Algorithm::Wpm2, rng.bool(), rng.bool());
            let settings =
                Settings { algorithm, stratify, harden, cover_optimisation, ..Settings::default() };
            let outcome = optimise(&Job::new(&formula, &settings, &stop)).unwrap();
            assert!(outcome.complete, "seed {seed}");
            assert_eq!(outcome.best.map(|best| best.1), optimum, "{cover_optimisation:?}, seed {seed}");
        }
    }
}

/// Overlapping cores whose weights split, which is where breaking a false symmetry would lose the optimum.
#[test]
fn symmetry_breaking_keeps_the_optimum() {
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let mut formula = Formula { clauses: Clauses::over(10), ..Formula::default() };
        let lits: Vec<Lit> = formula.clauses.vars().map(|var| var.positive()).collect();
        for _ in 0..25 {
            let size = rng.usize(2..4);
            formula.clauses.add(&rng.choose_multiple(lits.iter().copied(), size));
        }
        let heaviest = rng.i128(1..5);
        formula.objective.terms =
            lits.iter().map(|&lit| Term::Lit(Soft { lit, weight: rng.i128(1..=heaviest) })).collect();
        let settings = Settings { algorithm: Algorithm::Wpm1, stratify: rng.bool(), ..Settings::default() };
        assert_eq!(Run::with(&formula, &settings, None).optimum(), brute_force(&formula), "seed {seed}");
    }
}

#[test]
fn every_algorithm_gets_the_published_results() {
    let msu3_example: [&[i32]; 12] = [
        &[6, 2],
        &[-6, 2],
        &[-2, 1],
        &[-1],
        &[-6, 8],
        &[6, -8],
        &[2, 4],
        &[-4, 5],
        &[7, 5],
        &[-7, 5],
        &[-5, 3],
        &[-3],
    ];
    let examples = [
        (pigeons(&[1; 5]), 4),
        (pigeons(&[5, 5, 3, 3, 1]), 12),
        // Küchlin and Walter's lecture: Fu and Malik twice, then WPM1.
        (formula(2, &[&[1, 2]], &[(&[-1], 1), (&[1], 1), (&[-2], 1)]), 1),
        (formula(3, &[&[-1, 2], &[1, 3]], &[(&[-1], 1), (&[1], 1), (&[-2], 1), (&[-3], 1)]), 2),
        (formula(2, &[&[1, 2]], &[(&[-1], 3), (&[1], 2), (&[-2], 5)]), 3),
        // Marques-Silva's "SAT by MaxSAT".
        (formula(8, &[], &msu3_example.map(|clause| (clause, 1))), 2),
    ];
    for (formula, optimum) in &examples {
        for algorithm in named_algorithms() {
            assert_eq!(Run::new(formula, algorithm).optimum(), Some(*optimum), "{algorithm:?}");
        }
    }
}

#[test]
fn each_core_of_equal_pigeons_raises_the_bound_by_one() {
    for algorithm in [Algorithm::FuMalik, Algorithm::Msu3, Algorithm::Pmres] {
        let run = Run::new(&pigeons(&[1; 5]), algorithm);
        assert_eq!(run.bounds, [1, 2, 3, 4], "{algorithm:?}");
    }
}

#[test]
fn stratified_wpm1_takes_the_published_steps() {
    let settings = Settings { algorithm: Algorithm::Wpm1, harden: false, ..Settings::default() };
    let run = Run::with(&pigeons(&[5, 5, 3, 3, 1]), &settings, None);
    assert_eq!(run.bounds, [5, 8, 11, 12]);
    assert_eq!(run.events[0], Event::Stratum { weight: 5, softs: 2 });
}

#[test]
fn fu_malik_says_when_it_hands_over() {
    let hands_over = |weights: &[Cost]| {
        let events = Run::new(&pigeons(weights), Algorithm::FuMalik).events;
        events.iter().any(|event| matches!(event, Event::Note(note) if note.contains("wpm1")))
    };
    assert!(hands_over(&[2, 2, 3]) && !hands_over(&[2, 2, 2]));
}

#[test]
fn progression_needs_calls_logarithmic_in_the_optimum() {
    for bits in [4, 8, 12] {
        // A cost in binary that must be at least `optimum`, with far heavier bits than it needs.
        let optimum = (1 << bits) - 3;
        let mut formula = Formula::default();
        let softs: Vec<Soft> =
            (0..60).map(|bit| Soft { lit: formula.clauses.fresh(), weight: 1 << bit }).collect();
        let unpaid = softs.iter().map(|soft| Term::Lit(Soft { lit: !soft.lit, ..*soft })).collect();
        formula.rows.push(Row { guard: Lit::TRUE, terms: unpaid, bound: (1 << 60) - 1 - optimum });
        formula.objective.terms = softs.into_iter().map(Term::Lit).collect();
        let run = Run::new(&formula, Algorithm::Progression);
        assert_eq!(run.optimum(), Some(optimum));
        assert!(run.outcome.counters.sat_calls <= 2 * bits + 2, "{} calls", run.outcome.counters.sat_calls);
        if bits == 8 {
            assert!(Run::new(&formula, Algorithm::LinearUnsat).outcome.counters.sat_calls >= optimum as u64);
        }
    }
}
