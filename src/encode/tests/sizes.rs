//! What `auto` makes of the common rows, and that budgets hold.

use super::*;
use crate::base::diagnostic::Failure;
use crate::base::limits::{Limit, Limits};

/// The encoding that `auto` chooses, and its new variables and clauses.
fn automatic(inputs: &Inputs, bound: Cost) -> (&'static str, usize, usize) {
    let (clauses, name) = inputs.encoded(Lit::TRUE, bound, &Encodings::default());
    let before = &inputs.formula.clauses;
    (name, clauses.variables() - before.variables(), clauses.len() - before.len())
}

fn integers(greatest: i64, factors: &[Cost]) -> Inputs {
    let mut inputs = Inputs::default();
    factors.iter().for_each(|&factor| inputs.add_chain((0..=greatest).collect(), factor));
    inputs
}

fn knapsack(items: usize, heaviest: Cost) -> Inputs {
    let mut rng = Rng::with_seed(1);
    Inputs::lits((0..items).map(|_| rng.i128(1..=heaviest)))
}

#[test]
fn a_precedence_takes_one_clause_a_start_time() {
    // x + 10 <= y over 0..=100: y >= 10, then one clause for each x from 1 to 90, then x <= 90.
    assert_eq!(automatic(&integers(100, &[1, -1]), 90), ("order", 0, 92));
}

#[test]
fn three_small_integers_need_no_variable() {
    // One clause for each way to write 10 as a sum of three numbers from 0 to 9.
    assert_eq!(automatic(&integers(9, &[1, 1, 1]), 9), ("order", 0, 63));
}

#[test]
fn weights_that_do_not_matter_are_seen_through() {
    assert_eq!(automatic(&Inputs::lits([5, 7, 9]), 20), ("clause", 0, 1));
    assert_eq!(automatic(&Inputs::lits([5, 6, 7, 9]), 10), ("pairwise", 0, 6));
    assert_eq!(automatic(&Inputs::lits([5, 6, 7]), 18), ("clause", 0, 0));
    assert_eq!(automatic(&Inputs::lits(100..130), 399), automatic(&Inputs::lits([1; 30]), 3));
}

#[test]
fn at_least_k_is_counted_from_the_small_side() {
    let (name, _, clauses) = automatic(&Inputs::lits([1; 1000]), 997);
    assert_eq!(name, "totalizer");
    assert!(clauses < 5000, "{clauses}");
}

#[test]
fn binary_integers_get_a_linear_diagram() {
    let inputs = Inputs::lits((0..40).flat_map(|bit| [1 << bit; 3]));
    let (name, _, clauses) = automatic(&inputs, inputs.most() / 3 * 2 - 12345);
    assert_eq!(name, "bdd");
    assert!(clauses < 8 * 120, "{clauses}");
}

#[test]
fn estimates_are_of_the_right_order() {
    let samples = [
        integers(200, &[1, -2]),
        integers(30, &[1, 1, -1]),
        integers(20, &[1; 8]),
        integers(500, &[1; 8]),
        Inputs::lits([1; 300]),
        knapsack(30, 20),
        knapsack(60, 1 << 40),
    ];
    for inputs in samples {
        let bound = inputs.most() / 2;
        let (name, _, clauses) = automatic(&inputs, bound);
        let estimated = estimate(&inputs.formula.chains, &inputs.row(Lit::TRUE, bound)) as usize;
        assert!(estimated <= 10 * clauses && clauses <= 10 * estimated, "{name}: {estimated} for {clauses}");
    }
}

#[test]
fn a_refused_row_leaves_no_trace() {
    for inputs in [knapsack(300, 1 << 40), Inputs::lits([1; 2000]), integers(3000, &[1, 1])] {
        for encodings in every_setting() {
            let mut clauses = Clauses::over(inputs.formula.clauses.variables());
            let half = inputs.row(Lit::TRUE, inputs.most() / 2);
            assert!(row(&mut clauses, &inputs.formula.chains, &half, &encodings, 2000).is_err());
            assert_eq!(clauses, Clauses::over(inputs.formula.clauses.variables()));
        }
    }
}

#[test]
fn a_forced_encoding_that_explodes_is_named_where_auto_fits() {
    let mut inputs = knapsack(60, 1 << 30);
    inputs.formula.rows.push(inputs.row(Lit::TRUE, inputs.most() / 2));
    let mut limits = Limits::default();
    limits.set(Limit::Clauses, 20_000);
    let convert =
        |pb| to_cnf(&inputs.formula, &Encodings { pb, ..Encodings::default() }, &limits, &Stop::new());
    assert!(convert(PbEncoding::Auto).is_ok_and(|clauses| clauses.len() <= 20_000));
    let Err(Failure::Input(errors)) = convert(PbEncoding::Bdd) else { panic!("a diagram is too large") };
    assert!(errors[0].message.contains("`bdd`") && errors[0].help[0].contains("--max-clauses"));
}

#[test]
fn a_deep_diagram_does_not_overflow_the_stack() {
    let encodings = Encodings { cardinality: CardEncoding::Bdd, ..Encodings::default() };
    let (clauses, _) = Inputs::lits(vec![1; 50_000]).encoded(Lit::TRUE, 2, &encodings);
    assert!(clauses.len() < 6 * 50_000);
}
