//! What stands in for a formula, held against its optimum: a restriction, a projection and a first-order bound.

use fastrand::Rng;

use super::tests::{any_lit, compiled, dense, mixed, optimum, packing};
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{random_colouring, random_model, random_roster, random_schedule};
use crate::engine::cdcl::Cdcl;
use crate::engine::maxsat::oll;
use crate::engine::relax::lp;
use crate::engine::relax::projection::{Detail, Projection};
use crate::engine::search::{Job, Search, Settings, Worker, alone, race};
use crate::sat::{Cost, Formula, Lit, Restriction, Row, Sink, Soft, Term};

fn least(formula: &Formula) -> Option<Cost> {
    optimum(formula, vec![Worker::new(oll::on_cadical)])
}

#[test]
fn a_restriction_has_the_solutions_that_keep_its_literals() {
    let mut solved = 0;
    for seed in seeds(150) {
        let (mut whole, mut random, mut rest) = (mixed(seed), Rng::with_seed(seed), None);
        let kept: Vec<Lit> = (0..random.usize(..5)).map(|_| any_lit(&whole, &mut random)).collect();
        let (settings, stop) = (Settings::default(), Stop::new());
        let restrict = |search: &mut Search| {
            let mut solver = Cdcl::new(&whole, search)?;
            rest = solver.probe_all(&kept).then(|| Restriction::of(&whole, |lit| solver.value(lit)));
            Ok(())
        };
        alone(&Job::new(&whole, &settings, &stop), restrict, |_, _| Ok(())).unwrap();
        kept.iter().for_each(|&lit| whole.clauses.add(&[lit]));
        let found = rest.and_then(|rest| {
            let outcome = race(&Job::new(&rest.formula, &settings, &stop), vec![Worker::new(oll::on_rows)]);
            let (best, cost) = outcome.unwrap().best?;
            let (lifted, cost) = (rest.lift(&best), cost + rest.formula.objective.offset);
            assert!(whole.is_satisfied_by(&lifted) && whole.cost(&lifted) == cost, "seed {seed}");
            assert_eq!(rest.formula.cost(&rest.lower(&lifted)), rest.formula.cost(&best), "seed {seed}");
            Some(cost)
        });
        assert_eq!(found, least(&whole), "seed {seed}");
        solved += usize::from(found.is_some());
    }
    assert!(solved > 30, "{solved}");
}

fn units(lits: impl IntoIterator<Item = Lit>) -> Vec<Term> {
    lits.into_iter().map(|lit| Term::Lit(Soft { lit, weight: 1 })).collect()
}

/// Events that each take one of three rooms or none, with rooms of their own liking. `noise` adds any rows and clauses.
fn seating(seed: u64, noise: usize) -> (Formula, Vec<Vec<Lit>>) {
    let (mut random, mut formula) = (Rng::with_seed(seed), Formula::default());
    let groups: Vec<Vec<Lit>> = (0..6).map(|_| (0..3).map(|_| formula.clauses.fresh()).collect()).collect();
    for members in &groups {
        let (is_left_out, fitting) = (formula.clauses.fresh(), random.usize(1..=3));
        formula.rows.push(Row { guard: Lit::TRUE, terms: units(members.iter().copied()), bound: 1 });
        formula.clauses.add(&[members, &[is_left_out][..]].concat());
        let cramped = members[fitting..].iter().map(|&lit| Soft { lit, weight: 3 });
        let softs = cramped.chain([Soft { lit: is_left_out, weight: random.i128(1..9) }]);
        formula.objective.terms.extend(softs.map(Term::Lit));
    }
    for room in 0..3 {
        let terms = units(groups.iter().map(|members| members[room]));
        formula.rows.push(Row { guard: Lit::TRUE, terms, bound: random.i128(1..3) });
    }
    for _ in 0..noise {
        let mut soft = || Soft { lit: any_lit(&formula, &mut random), weight: random.i128(1..4) };
        let [a, b, c, d] = [(); 4].map(|()| soft());
        let members = &groups[random.usize(..groups.len())];
        match random.u8(..5) {
            0 => formula.clauses.add(&[a.lit, b.lit]),
            1 => {
                members[random.usize(..2)..].iter().for_each(|&member| formula.clauses.add(&[!member, a.lit]))
            }
            2 => formula.objective.terms.extend(
                members.iter().map(|member| Term::Lit(Soft { lit: member.being(a.lit.is_positive()), ..b })),
            ),
            kind => {
                let guard = if kind == 3 { Lit::TRUE } else { d.lit };
                let terms = [a, b, c]
                    .map(Term::Lit)
                    .into_iter()
                    .chain(units(members.iter().map(|member| member.being(d.weight > 1))));
                formula.rows.push(Row { guard, terms: terms.collect(), bound: random.i128(3..7) });
            }
        }
    }
    (formula, groups)
}

fn projected_least(formula: &Formula, groups: Vec<Vec<Lit>>) -> Option<Cost> {
    let rest = Projection::of(formula, Detail::Members(groups)).expect("exclusive groups").rest.formula;
    least(&rest).map(|cost| cost + rest.objective.offset)
}

#[test]
fn a_projection_never_costs_more_than_the_whole() {
    for seed in seeds(400) {
        let (formula, groups) = seating(seed, seed as usize % 8);
        if let Some(whole) = least(&formula) {
            assert!(projected_least(&formula, groups).is_some_and(|bound| bound <= whole), "seed {seed}");
        }
    }
}

#[test]
fn forgetting_the_values_of_integers_never_costs_more() {
    let mut projected = 0;
    for seed in seeds(120) {
        let models = [random_model, random_colouring, random_roster, random_schedule];
        for formula in models.into_iter().filter_map(|model| compiled(model(seed))) {
            let own = formula
                .decisions
                .iter()
                .filter_map(|term| if let Term::Chain { chain, .. } = *term { Some(chain) } else { None });
            let Some(Projection { rest, .. }) = Projection::of(&formula, Detail::Values(own.collect()))
            else {
                continue;
            };
            let bound = least(&rest.formula).map(|cost| cost + rest.formula.objective.offset);
            assert!(
                least(&formula).is_none_or(|whole| bound.is_some_and(|bound| bound <= whole)),
                "seed {seed}"
            );
            projected += 1;
        }
    }
    assert!(projected > 60, "{projected}");
}

#[test]
fn nested_rooms_lose_nothing_in_a_projection() {
    for seed in seeds(60) {
        let (formula, groups) = seating(seed, 0);
        assert_eq!(projected_least(&formula, groups), least(&formula), "seed {seed}");
    }
}

#[test]
fn sets_that_may_have_two_true_members_are_not_projected() {
    let (formula, groups) = seating(0, 0);
    assert!(
        Projection::of(&formula, Detail::Members(groups.chunks(2).map(<[_]>::concat).collect())).is_none()
    );
}

#[test]
fn a_first_order_bound_and_what_it_fixes_keep_the_optimum() {
    let mut proven = 0;
    for seed in seeds(60) {
        for formula in [mixed(seed), dense(seed), packing(seed), seating(seed, 3).0] {
            let (settings, stop, best) = (Settings::default(), Stop::new(), least(&formula));
            // With room for just the optimum, a false bound or a false fixing leaves no solution.
            for (cutoff, expected) in [(best.map(|best| best + 1), best), (best, None)] {
                let job = Job { cutoff, budget: Some(2_000_000), ..Job::new(&formula, &settings, &stop) };
                let outcome = alone(&job, lp::bound_at_root, |_, _| Ok(())).unwrap();
                assert!(!outcome.complete || outcome.best.map(|found| found.1) == expected, "seed {seed}");
                proven +=
                    usize::from(outcome.complete && cutoff == best && best.is_some_and(|best| best > 0));
            }
        }
    }
    assert!(proven > 40, "{proven}");
}

#[test]
fn dives_mostly_land_on_the_optimum_of_a_packing() {
    let (mut exact, mut dived) = (0, 0);
    for seed in seeds(60) {
        let (formula, settings, stop) = (packing(seed), Settings::default(), Stop::new());
        let job = Job { budget: Some(4_000_000), ..Job::new(&formula, &settings, &stop) };
        let Some((best, cost)) = alone(&job, lp::bound_at_root, |_, _| Ok(())).unwrap().best else {
            continue;
        };
        assert!(formula.is_satisfied_by(&best), "seed {seed}");
        (exact, dived) = (exact + usize::from(Some(cost) == least(&formula)), dived + 1);
    }
    assert!(dived > 45 && 2 * exact > dived, "{exact} of {dived}");
}
