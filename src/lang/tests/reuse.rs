//! Work that would repeat itself is left out, and nothing but the number of steps shows it.

use super::{assignments, load, load_with};
use crate::base::limits::{Limit, Limits};
use crate::base::testing::seeds;
use crate::model::ExprId;

const HEAD: &str = "Data int t[3] = [2, 0, 1]; Variables BoolVar a; IntVar x :: [0..5]; Constraints ";

/// How many constraints there are, given few steps.
#[track_caller]
fn count_within(steps: u64, constraints: &str) -> usize {
    let mut limits = Limits::default();
    limits.set(Limit::Unrolled, steps);
    load_with(&format!("{HEAD}{constraints}"), &[], &limits).1.unwrap().constraints.len()
}

/// The loop values of each constraint, or the errors.
fn outcome(constraints: &str) -> Result<Vec<Option<Box<str>>>, Vec<String>> {
    match load_with(&format!("{HEAD}{constraints}"), &[], &Limits::default()).1 {
        Ok(model) => Ok(model.constraints.iter().map(|constraint| constraint.origin.loops.clone()).collect()),
        Err(errors) => Err(errors.into_iter().map(|error| error.message).collect()),
    }
}

#[test]
fn a_condition_that_ignores_the_inner_loops_skips_them() {
    let loops = "i in 1..1000, j in 1..1000, k in 1..1000";
    assert_eq!(count_within(50_000, &format!("Forall({loops}, i = 7 And j < 3 And k > 995) {{ a; }}")), 10);
}

#[test]
fn conditions_that_ignore_an_outer_loop_are_tested_once() {
    let loops =
        "Forall(n in 1..300, d in 1..2) { Any([a | p in 1..5000, p Mod 2000 = d + 0 * p And p > n]); }";
    assert_eq!(count_within(100_000, loops), 600);
}

#[test]
fn a_definition_is_worked_out_once_for_the_loop_variables_that_it_reads() {
    let loops = "Forall(n in 1..300, d in 1..2) { Define total = Sum([d..5000]); x < total; }";
    assert_eq!(count_within(100_000, loops), 600);
}

#[test]
fn a_cell_at_a_decided_index_is_built_once() {
    let text = "Data int t[i in 1..5000] = i Mod 7; Variables IntVar x :: [1..5000];
        Constraints Forall(n in 1..300) { t[x] <> n; }";
    let mut limits = Limits::default();
    limits.set(Limit::Unrolled, 100_000);
    assert_eq!(load_with(text, &[], &limits).1.unwrap().constraints.len(), 300);
}

#[test]
fn a_condition_is_reached_exactly_where_it_is_written() {
    assert_eq!(outcome("Forall(i in 0..1, j in 1..i, t[i] > 0) { a; }").unwrap().len(), 1);
    assert_eq!(outcome("Forall(i in 0..1, j in 1..2, j <= i And t[i] > 0) { a; }").unwrap().len(), 1);
    let hidden = outcome("Forall(i in 1..2, j in 1..4, t[j] >= 0 And i > 5) { a; }").unwrap_err();
    assert!(hidden[0].ends_with("(with i = 1, j = 4)"), "{hidden:?}");
    let open = outcome("Forall(i in 1..2, i > 1 And a) { a; }").unwrap_err();
    assert!(open[0].contains("`i > 1 And a`"), "{open:?}");
}

/// A test that reads every loop variable, put first in each condition, leaves nothing to skip or to keep.
#[test]
fn random_loops_give_the_same_turns_and_errors_without_reuse() {
    let mut outcomes = [0, 0];
    for seed in seeds(600) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut plain, mut pinned, mut names) = (Vec::new(), Vec::new(), vec!["1"]);
        for name in ["i", "j", "k", "l"] {
            let [low, high] = [(); 2].map(|()| names[random.usize(..names.len())]);
            let binding = format!("{name} in {low}..Min({}, {high} + 2)", random.u8(2..5));
            names.push(name);
            let test = |_| {
                let [a, b] = [(); 2].map(|()| names[random.usize(..names.len())]);
                match random.u8(..5) {
                    0 => format!("t[{a}] > 0"),
                    1 => format!("below({a}, {b} + 2)"),
                    2 => format!("Any([m > {b} | m in 1..3, m <> {a}])"),
                    3 => format!("{a} <> 2"),
                    _ => format!("{a} >= {b}"),
                }
            };
            let tests: Vec<_> =
                (0..fastrand::Rng::with_seed(seed + names.len() as u64).u8(..3)).map(test).collect();
            let pin = format!("{} > 0", names.join(" + "));
            plain.extend(
                [binding.clone()].into_iter().chain((!tests.is_empty()).then(|| tests.join(" And "))),
            );
            pinned.extend([binding, pin].into_iter().chain(tests));
        }
        let [plain, pinned] = [plain, pinned].map(|generators| {
            outcome(&format!("Define below(p, q) = p < q; Forall({}) {{ a; }}", generators.join(", ")))
        });
        assert_eq!(plain, pinned, "seed {seed}");
        outcomes[usize::from(plain.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn a_definition_follows_each_variable_that_it_reads_through_another() {
    let model = load(&format!(
        "{HEAD}Forall(i in 1..2, j in [1, 2, 1], k in 1..2) {{
            Define outer = i; Define inner(p) = Sum([q | q in 1..3, q <= k And q <> p]);
            Define both(p) = 10 * outer + inner(p);
            both(j) = 10 * i + k * (k + 1) Div 2 - j * (j <= k);
        }}"
    ));
    assert!(model.constraints.iter().all(|constraint| constraint.formula == ExprId::TRUE));
}

#[test]
fn a_branch_needs_no_condition_that_its_test_ensures() {
    let tests =
        ["x >= 1", "x < 4", "x > 0 And x <= 3", "x in 2..4", "Not (x < 2 Or x + 1 > 5)", "5 - x > 2 And a"];
    let model_of = |constraint: String| load(&format!("{HEAD}{constraint};"));
    let solutions = |constraint| {
        let model = model_of(constraint);
        assignments(&model).iter().map(|values| model.evaluate(values).unwrap().broken.is_empty()).collect()
    };
    for test in tests {
        for index in ["x", "x - 1", "x + 1", "3 - x", "5 - x"] {
            let expected: Vec<bool> = solutions(format!("({test}) Implies ({index} in 1..3)"));
            assert_eq!(solutions(format!("If_Then_Else({test})(t[{index}])(0) >= 0")), expected);
            assert_eq!(solutions(format!("If_Then_Else(Not ({test}))(0)(t[{index}]) >= 0")), expected);
        }
    }
    let guarded = model_of("If_Then_Else(a And x > 1 And x + 2 < 7)(t[5 - x])(0) >= 0".into());
    assert!(guarded.constraints.iter().all(|constraint| constraint.formula == ExprId::TRUE));
}
