//! Whole runs on integers that were declared without bounds.

use super::answers;
use super::cases::Case;
use super::generated::forms;
use super::specification::predicates;
use crate::base::testing::seeds;
use crate::flatzinc::DEFAULT_RANGE;
use crate::solve::Status;

#[track_caller]
fn run(items: &str) -> (Status, String) {
    let (outcome, mut shown) =
        answers(&format!("var int: x :: output_var; var int: y; {items};"), DEFAULT_RANGE, false).unwrap();
    (outcome.status, shown.pop().unwrap_or_default())
}

#[test]
fn optima_outside_the_first_range_are_found_and_proven() {
    for (items, x) in [
        (
            "var 1..2: k; var bool: p; var bool: q; constraint int_eq_reif(k, 1, p); constraint int_eq_reif(k, 2, q);
            constraint int_eq_imp(x, 2400000, p); constraint int_eq_imp(x, 1500000, q); solve minimize x",
            1_500_000_i64,
        ),
        (
            "var int: u; var int: v; var int: w; constraint int_le(0, y);
            constraint int_lin_eq([3, -4], [u, y], 3); constraint int_lin_eq([3, -4], [v, u], 3);
            constraint int_lin_eq([3, -4], [w, v], 3); constraint int_lin_eq([3, -4], [x, w], 3); solve minimize x",
            253,
        ),
        ("constraint int_lin_le([1, 1], [x, y], 5000000); constraint int_le(x, y); solve maximize x", 2_500_000),
        ("constraint int_minus(x, y, 3000000000); constraint int_plus(x, y, 7000000000); solve satisfy", 5_000_000_000),
        (
            "constraint int_lin_eq([1, -30000000000000], [x, y], 1); constraint int_le(5, y); solve minimize x",
            150_000_000_000_001,
        ),
        ("var int: d; constraint int_plus(y, 123456789, x); constraint int_abs(y, d); solve minimize d", 123_456_789),
        ("constraint int_div(x, 1000, 77777); solve maximize x", 77_777_999),
    ] {
        assert_eq!(run(items), (Status::Optimal, format!("x = {x};")), "{items}");
    }
}

#[test]
fn a_large_coefficient_shortens_the_assumed_range() {
    assert_eq!(
        run("constraint int_lin_le([1, -20000000000000], [x, y], -1); solve satisfy").0,
        Status::Optimal
    );
}

#[test]
fn a_proof_that_needs_no_unbounded_variable_stands() {
    let pigeons = "array [1..3] of var 1..2: p; constraint all_different_int(p); constraint int_lt(p[1], x)";
    assert_eq!(run(&format!("{pigeons}; solve satisfy")).0, Status::Unsatisfiable);
}

#[test]
fn nothing_is_claimed_that_no_range_can_show() {
    assert_eq!(run("constraint int_lin_eq([2, 4], [x, y], 7); solve satisfy").0, Status::Unknown);
    assert_eq!(run("constraint int_le(3, x); solve maximize x"), (Status::Feasible, "x = 1000003;".into()));
}

#[test]
fn no_solution_nearby_refutes_the_claim_of_a_run() {
    /// Wide ranges make these slow, and the test of inference covers them.
    const NONLINEAR: [&str; 4] = ["times", "div", "mod", "pow"];
    let mut predicates = predicates();
    predicates.retain(|(name, parameters)| {
        parameters.contains(['i', 'I']) && !NONLINEAR.iter().any(|word| name.contains(word))
    });
    let mut claims = 0;
    for seed in seeds(200) {
        let mut case = Case::new(seed);
        for _ in 0..=seed % 3 {
            let (name, parameters) = case.random.choice(&predicates).unwrap();
            let (ending, control) = case.random.choice(forms(name)).unwrap();
            case.add(&format!("{name}{ending}"), &format!("{parameters}{control}"));
        }
        let (Some(unbounded), Some(goal)) = (case.any_integer(), case.any_integer()) else { continue };
        case.unbind(unbounded, 12);
        let (sense, sign) = if case.random.bool() { ("minimize", 1) } else { ("maximize", -1) };
        let text = case.text(&format!("{sense} v{goal}"));
        let (outcome, shown) = answers(&text, 1, false).unwrap();
        let least = case.solutions().iter().map(|values| sign * values[goal].int()).min();
        match outcome.status {
            Status::Unsatisfiable => assert_eq!(least, None, "seed {seed}:\n{text}"),
            Status::Optimal => {
                let value =
                    shown[shown.len() - 1].split(';').nth(goal).and_then(|line| line.rsplit(' ').next());
                let value: i64 = value.unwrap().parse().unwrap();
                assert!(least.is_none_or(|least| sign * value <= least), "seed {seed}:\n{text}");
            }
            Status::Unknown => assert_eq!(least, None, "seed {seed}: widening missed a solution of\n{text}"),
            Status::Feasible => {}
        }
        claims += usize::from(outcome.complete);
    }
    assert!(claims > 50, "only {claims} claims were made");
}
