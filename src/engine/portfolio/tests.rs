//! Each helper on its own, on formulas too large for brute force, against the core-guided search on CaDiCaL.

use fastrand::Rng;

use super::optimise;
use super::parts::FormulaParts;
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{random_colouring, random_model, random_schedule};
use crate::compile::{IntEncoding, Request, Target, compile};
use crate::engine::cdcl::Cdcl;
use crate::engine::improve::{descent, lns, local_search};
use crate::engine::maxsat::{branch_and_bound, oll, wpm2};
use crate::engine::relax::lp;
use crate::engine::relax::packing::Packing;
use crate::engine::search::{Halt, Job, Listener, Search, Settings, Worker, race};
use crate::model::{Domain, Model, Objective, Origin, Sense};
use crate::sat::{Assignment, Binary, Chain, Cost, Formula, Lit, Row, Sink, Soft, Term, Var};

pub(super) fn any_lit(formula: &Formula, random: &mut Rng) -> Lit {
    Var::new(random.usize(1..=formula.clauses.variables())).positive().being(random.bool())
}

fn any_term(formula: &Formula, random: &mut Rng, heaviest: Cost) -> Term {
    let weight = random.i128(1..=heaviest);
    match random.choice(formula.chains.ids().collect::<Vec<_>>()).filter(|_| random.bool()) {
        Some(chain) => Term::Chain { chain, factor: weight.min(3) * if random.bool() { 1 } else { -1 } },
        None => Term::Lit(Soft { lit: any_lit(formula, random), weight }),
    }
}

/// Clauses, chains, a view of one, and guarded rows, some with binary integers.
pub(super) fn mixed(seed: u64) -> Formula {
    let (mut random, mut formula) = (Rng::with_seed(seed), Formula::default());
    let heaviest = [1, 6, 300][random.usize(..3)];
    formula.clauses.reserve_variables(random.usize(4..22));
    for _ in 0..random.usize(..5) {
        let count = random.usize(3..40);
        let values: Vec<i64> =
            (-4..50).filter(|&value| value < -2 || random.u8(..3) > 0).take(count).collect();
        let above: Vec<Lit> = values[1..].iter().map(|_| formula.clauses.fresh()).collect();
        above.windows(2).for_each(|pair| formula.clauses.add(&[pair[0], !pair[1]]));
        let view: Vec<Lit> = above.iter().rev().step_by(2).map(|&lit| !lit).collect();
        formula.chains.push(Chain { values, above, ..Chain::default() });
        if view.len() > 1 && random.bool() {
            formula.chains.push(Chain {
                values: (0..=view.len() as i64).collect(),
                above: view,
                ..Chain::default()
            });
        }
    }
    for _ in 0..random.usize(..25) {
        let clause: Vec<Lit> = (0..random.usize(2..4)).map(|_| any_lit(&formula, &mut random)).collect();
        formula.clauses.add(&clause);
    }
    let number = |_| Binary { first: [(); 6].map(|()| formula.clauses.fresh())[0].var(), bits: 6 };
    let numbers: Vec<Binary> = (0..seed % 3).map(number).collect();
    for _ in 0..random.usize(..8) {
        let mut terms: Vec<Term> =
            (0..random.usize(2..8)).map(|_| any_term(&formula, &mut random, heaviest)).collect();
        let factors = numbers.iter().map(|&number| (number, random.i128(-2..3))).filter(|term| term.1 != 0);
        terms.extend(factors.map(|(number, factor)| Term::Binary { number, factor }));
        let most: Cost = terms.iter().map(|term| term.most(&formula.chains)).sum();
        let guard = if random.bool() { Lit::TRUE } else { any_lit(&formula, &mut random) };
        formula.rows.push(Row { guard, terms, bound: most * random.i128(2..7) / 10 });
    }
    formula.objective.terms =
        (0..random.usize(1..25)).map(|_| any_term(&formula, &mut random, heaviest)).collect();
    formula
}

/// Soft clauses of two or three literals over few variables.
pub(super) fn dense(seed: u64) -> Formula {
    let (mut random, mut formula) = (Rng::with_seed(seed), Formula::default());
    let (variables, heaviest) = (random.usize(3..12), [1, 9][random.usize(..2)]);
    formula.clauses.reserve_variables(variables);
    for _ in 0..random.usize(5..60) {
        let lit = |random: &mut Rng| Var::new(random.usize(1..=variables)).positive().being(random.bool());
        let mut clause: Vec<Lit> =
            (0..2 + usize::from(random.u8(..4) == 0)).map(|_| lit(&mut random)).collect();
        if random.u8(..12) > 0 {
            let violated = formula.clauses.fresh();
            clause.push(violated);
            formula
                .objective
                .terms
                .push(Term::Lit(Soft { lit: violated, weight: random.i128(1..=heaviest) }));
        }
        formula.clauses.add(&clause);
    }
    formula
}

pub(super) fn packing(seed: u64) -> Formula {
    let (mut random, mut formula) = (Rng::with_seed(seed), Formula::default());
    let mut granted: Vec<Lit> = (0..random.usize(4..22)).map(|_| formula.clauses.fresh()).collect();
    formula.objective.terms =
        granted.iter().map(|&lit| Term::Lit(Soft { lit: !lit, weight: random.i128(1..20) })).collect();
    for _ in 0..random.usize(..40) {
        random.shuffle(&mut granted);
        let terms = granted[..3].iter().map(|&lit| Term::Lit(Soft { lit, weight: 1 })).collect();
        match random.bool() {
            true => formula.clauses.add(&[!granted[0], !granted[1]]),
            false => formula.rows.push(Row { guard: Lit::TRUE, terms, bound: 1 }),
        }
    }
    formula
}

/// With the equality literals, tables and choices that only the compiler makes.
pub(super) fn compiled(model: Model) -> Option<Formula> {
    let request = Request { minimise: Target::all(&model).collect(), ..Request::new(IntEncoding::Auto) };
    let compiled = compile(&model, &request, &Limits::default(), &Stop::new()).ok()?;
    Some(compiled.into_formula()).filter(Cdcl::can_hold)
}

pub(super) fn optimum(formula: &Formula, workers: Vec<Worker>) -> Option<Cost> {
    let outcome = race(&Job::new(formula, &Settings::default(), &Stop::new()), workers).unwrap();
    assert!(outcome.complete && outcome.best.iter().all(|(best, _)| formula.is_satisfied_by(best)));
    outcome.best.map(|(_, cost)| cost)
}

fn assert_exact(routine: fn(&mut Search) -> Result<(), Halt>) {
    for seed in seeds(60) {
        let compiled = [random_model(seed), random_colouring(seed), random_schedule(seed)]
            .into_iter()
            .filter_map(compiled);
        for formula in [mixed(seed), dense(seed), packing(seed)].into_iter().chain(compiled) {
            let expected = optimum(&formula, vec![Worker::new(oll::on_cadical)]);
            assert_eq!(optimum(&formula, vec![Worker::new(routine)]), expected, "seed {seed}");
        }
    }
}

#[test]
fn cores_on_rows_are_exact() {
    assert_exact(oll::on_rows);
}

#[test]
fn wpm2_on_rows_is_exact() {
    assert_exact(wpm2::on_rows);
}

#[test]
fn the_cores_of_an_earlier_objective_leave_all_of_its_optima() {
    for seed in seeds(100) {
        for mut formula in [mixed(seed), dense(seed), packing(seed)] {
            let mut random = Rng::with_seed(seed);
            for _ in 0..2 {
                let Some(bound) = optimum(&formula, vec![Worker::new(oll::on_cadical)]) else { break };
                let later = (0..12).map(|_| any_term(&formula, &mut random, 5)).collect();
                let terms = std::mem::replace(&mut formula.objective.terms, later);
                formula.rows.push(Row { guard: Lit::TRUE, terms, bound });
                formula.held.extend(formula.rows.last().cloned());
            }
            let [plain, held] = [oll::on_rows, oll::held::on_rows]
                .map(|routine| optimum(&formula, vec![Worker::new(routine)]));
            assert_eq!(held, plain, "seed {seed}");
        }
    }
}

#[test]
fn core_searches_that_share_their_cores_are_exact() {
    for seed in seeds(60) {
        for formula in [mixed(seed), dense(seed), packing(seed)] {
            // Each of them goes first, and hands over as soon as it has told of a core or two.
            let brief = |routine: fn(&mut Search) -> Result<(), Halt>| {
                move |search: &mut Search| {
                    search.share = 1e-9;
                    search.tick(1_980_000).and_then(|()| routine(search))
                }
            };
            let expected = optimum(&formula, vec![Worker::new(oll::on_cadical)]);
            for [first, second] in [[oll::on_rows, wpm2::on_rows], [wpm2::on_rows, oll::on_rows]] {
                let team = vec![
                    Worker::new(brief(first)).in_team("first", 1.0, 0),
                    Worker::new(second).in_team("second", 1.0, 1),
                ];
                assert_eq!(optimum(&formula, team), expected, "seed {seed}");
            }
        }
    }
}

#[test]
fn descent_on_rows_is_exact() {
    assert_exact(descent::on_rows);
}

#[test]
fn descent_on_cadical_is_exact() {
    assert_exact(descent::on_cadical);
}

#[test]
fn the_linear_relaxation_is_exact() {
    assert_exact(lp::optimise);
}

/// Lookups in lookups over shared views, so that one chain's literals spell the next one's.
fn lookups(seed: u64, depth: usize) -> Model {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::default());
    let (exprs, mut values) = (&mut model.exprs, Vec::new());
    for _ in 0..3 {
        let (slot, two) = (exprs.variable(Domain::range(0, 7)), exprs.constant(2));
        let mut value = exprs.div(slot, two).unwrap();
        for _ in 0..depth {
            values.push(value);
            let cells = (0..4).map(|cell| if seed.is_multiple_of(2) { cell } else { random.i64(0..4) });
            let mut cells: Vec<_> = cells.map(|cell| exprs.constant(cell)).collect();
            random.shuffle(&mut cells);
            value = exprs.element(value, cells);
        }
        values.push(value);
    }
    for (at, &value) in values.iter().enumerate() {
        let differ = model.exprs.ne(value, values[(at + depth + 1) % values.len()]);
        let weight = model.exprs.constant(random.i64(1..4));
        model.wish(differ, weight, Origin::default());
    }
    let terms = values.iter().map(|&value| (random.i64(-3..4), value));
    let expr = model.exprs.linear(terms, 0).unwrap();
    model.objectives.push(Objective { sense: Sense::Minimize, expr, origin: Origin::default() });
    model
}

#[test]
fn the_linear_relaxation_is_exact_on_functions_of_shared_functions() {
    for (seed, depth) in seeds(60).map(|seed| (seed, 1 + seed as usize % 3)).chain([(0, 60)]) {
        let formula = compiled(lookups(seed, depth)).expect("a small model");
        let expected = optimum(&formula, vec![Worker::new(oll::on_cadical)]);
        assert_eq!(optimum(&formula, vec![Worker::new(lp::optimise)]), expected, "seed {seed}");
    }
}

#[test]
fn a_worker_that_meets_a_size_limit_leaves_the_run_to_the_others() {
    let mut formula = dense(1);
    let terms = formula.objective.terms.clone();
    let most: Cost = terms.iter().map(|term| term.most(&formula.chains)).sum();
    formula.rows.push(Row { guard: Lit::TRUE, terms, bound: most / 2 });
    let (mut settings, stop) = (Settings::default(), Stop::new());
    settings.limits.set(Limit::Clauses, formula.clauses.len() as u64 + 1);
    let job = Job::new(&formula, &settings, &stop);
    assert!(matches!(race(&job, vec![Worker::new(oll::on_cadical)]), Err(Failure::Input(_))));
    let outcome = race(&job, vec![Worker::new(oll::on_cadical), Worker::new(oll::on_rows)]).unwrap();
    assert!(outcome.complete);
    assert_eq!(outcome.best.map(|(_, cost)| cost), optimum(&formula, vec![Worker::new(oll::on_cadical)]));
}

#[test]
fn neighbourhoods_grow_until_they_prove_the_optimum() {
    assert_exact(|search| lns::run(None, 0, lns::Start::Own, search));
}

#[test]
fn branch_and_bound_is_exact_on_dense_clauses() {
    for formula in seeds(150).map(dense) {
        assert_eq!(
            optimum(&formula, vec![Worker::new(branch_and_bound::run)]),
            optimum(&formula, vec![Worker::new(oll::on_rows)])
        );
    }
}

#[test]
fn packing_is_exact() {
    for formula in seeds(100).map(packing) {
        let packing = Packing::of(&formula).expect("a packing problem");
        assert_eq!(
            optimum(&formula, vec![Worker::new(|search| packing.run(search))]),
            optimum(&formula, vec![Worker::new(oll::on_rows)])
        );
    }
}

#[test]
fn local_search_reaches_the_optimum_of_small_formulas() {
    for formula in (0..20).map(dense) {
        let Some(floor) = optimum(&formula, vec![Worker::new(oll::on_rows)]) else { continue };
        let (settings, stop) = (Settings::default(), Stop::new());
        let outcome = race(
            &Job { floor, ..Job::new(&formula, &settings, &stop) },
            vec![Worker::new(local_search::run)],
        )
        .unwrap();
        assert_eq!(outcome.best.map(|(_, cost)| cost), Some(floor));
    }
}

#[test]
fn independent_parts_add_up() {
    for seed in seeds(30) {
        let pieces = [dense(seed), packing(seed), dense(!seed)];
        let mut whole = Formula::default();
        for piece in &pieces {
            let before = whole.clauses.variables();
            whole.clauses.reserve_variables(before + piece.clauses.variables());
            let moved = |lit: &Lit| Var::new(before + lit.var().index()).positive().being(lit.is_positive());
            let terms = |terms: &[Term]| {
                let softs = terms.iter().flat_map(|term| term.group(&piece.chains).levels);
                softs.map(|soft| Term::Lit(Soft { lit: moved(&soft.lit), ..soft })).collect::<Vec<_>>()
            };
            piece
                .clauses
                .iter()
                .for_each(|clause| whole.clauses.add(&Vec::from_iter(clause.iter().map(moved))));
            whole.rows.extend(piece.rows.iter().map(|row| Row { terms: terms(&row.terms), ..*row }));
            whole.objective.terms.extend(terms(&piece.objective.terms));
        }
        let Some(parts) = FormulaParts::of(&whole) else { continue };
        let expected: Option<Cost> =
            pieces.iter().map(|piece| optimum(piece, vec![Worker::new(oll::on_rows)])).sum();
        let (settings, stop) = (Settings::default(), Stop::new());
        for (cutoff, found) in [(None, expected), (expected, None)] {
            let outcome =
                super::parts::optimise(&parts, &Job { cutoff, ..Job::new(&whole, &settings, &stop) })
                    .unwrap();
            assert!(outcome.complete && outcome.best.iter().all(|(best, _)| whole.is_satisfied_by(best)));
            assert_eq!(outcome.best.map(|(_, cost)| cost), found, "seed {seed}");
        }
    }
}

/// Stops the run at its first solution, or once its bound is so high.
struct StopsAt<'a> {
    bound: Option<Cost>,
    stop: &'a Stop,
}

impl Listener for StopsAt<'_> {
    fn solution(&self, _: &Assignment, cost: Cost) -> Result<Cost, Failure> {
        if self.bound.is_none() {
            self.stop.stop();
        }
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        if self.bound.is_some_and(|wanted| bound >= wanted) {
            self.stop.stop();
        }
    }
}

/// Adds a part of random soft clauses, whose optimum nobody can prove.
fn add_endless_part(formula: &mut Formula, random: &mut Rng) {
    let lits: Vec<Lit> = (0..200).map(|_| formula.clauses.fresh()).collect();
    for _ in 0..2000 {
        let violated = formula.clauses.fresh();
        let [a, b, c] = [(); 3].map(|()| lits[random.usize(..lits.len())].being(random.bool()));
        formula.clauses.add(&[a, b, c, violated]);
        formula.objective.terms.push(Term::Lit(Soft { lit: violated, weight: 1 }));
    }
}

#[test]
fn a_whole_solution_comes_before_any_part_is_improved() {
    let (mut formula, mut random) = (Formula::default(), Rng::with_seed(1));
    (0..20).for_each(|_| add_endless_part(&mut formula, &mut random));
    let (settings, stop) = (Settings::default(), Stop::new());
    let listener = StopsAt { bound: None, stop: &stop };
    let outcome = optimise(&Job { listener: &listener, ..Job::new(&formula, &settings, &stop) }).unwrap();
    assert!(outcome.best.is_some_and(|(best, _)| formula.is_satisfied_by(&best)));
    assert_eq!(outcome.counters.cores, 0);
}

#[test]
fn endless_parts_do_not_starve_one_that_needs_more_than_a_first_turn() {
    const DEAR: Cost = 1_000_000;
    let (mut formula, mut random) = (Formula::default(), Rng::with_seed(1));
    (0..7).for_each(|_| add_endless_part(&mut formula, &mut random));
    // One of nine pigeons finds no hole, which takes a while to prove.
    let seats: Vec<Vec<Lit>> = (0..9).map(|_| (0..8).map(|_| formula.clauses.fresh()).collect()).collect();
    let excuses: Vec<Lit> = (0..12).map(|_| formula.clauses.fresh()).collect();
    formula.objective.terms.extend(excuses.iter().map(|&lit| Term::Lit(Soft { lit, weight: DEAR })));
    for (pigeon, own) in seats.iter().enumerate() {
        formula.clauses.add(&[own, &excuses[..]].concat());
        let rivals = seats[..pigeon].iter().flat_map(|other| own.iter().zip(other));
        rivals.for_each(|(&a, &b)| formula.clauses.add(&[!a, !b]));
    }
    let (settings, stop) = (Settings::default(), Stop::new());
    let listener = StopsAt { bound: Some(DEAR), stop: &stop };
    let outcome = optimise(&Job { listener: &listener, ..Job::new(&formula, &settings, &stop) }).unwrap();
    assert!(!outcome.complete && outcome.best.is_some_and(|(_, cost)| cost / DEAR == 1));
}

#[test]
fn a_worker_ends_when_another_finds_a_solution_of_no_cost() {
    let mut formula = Formula::default();
    let lit = formula.clauses.fresh();
    formula.objective.terms.push(Term::Lit(Soft { lit, weight: 1 }));
    let late = |search: &mut Search| {
        let _closed = search.offer(&Assignment::from_fn(1, |_| false));
        descent::on_cadical(search)
    };
    assert_eq!(optimum(&formula, vec![Worker::new(late)]), Some(0));
}

#[test]
fn one_thread_repeats_its_run() {
    let mut formula = dense(3);
    let mut random = Rng::with_seed(1);
    let lits: Vec<Lit> = (0..24).map(|_| formula.clauses.fresh()).collect();
    for _ in 0..220 {
        let violated = formula.clauses.fresh();
        let [a, b] = [(); 2].map(|()| lits[random.usize(..24)].being(random.bool()));
        formula.clauses.add(&[a, b, violated]);
        formula.objective.terms.push(Term::Lit(Soft { lit: violated, weight: random.i128(1..9) }));
    }
    let run = || {
        optimise(&Job::new(&formula, &Settings::default(), &Stop::new())).map(|mut outcome| {
            outcome.counters.workers.iter_mut().for_each(|worker| worker.time = Default::default());
            (outcome.best, outcome.counters)
        })
    };
    assert_eq!(run(), run());
}
