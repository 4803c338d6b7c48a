use super::*;
use crate::base::ids::Id;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::formats::Program;
use crate::formats::output::written;
use crate::formats::testing::{assignments, random_wcnf, reading};
use crate::model::Model;
use crate::sat::{Chain, Formula, Lit, Row, Sink, Soft, Term};

fn parse(text: &str) -> Result<Model, String> {
    reading(text, |sources, file| read(sources, file, &Limits::default(), &Stop::new()))
}

/// The objective or the cost under each assignment, `x1` varying fastest, or `None` where a constraint is broken.
fn scores(text: &str) -> Vec<Option<i64>> {
    let model = parse(text).unwrap();
    let count = model.outputs.iter().map(|output| output.cells.len()).sum();
    let score = |bits: i64| {
        let evaluation = model.evaluate(&(0..count).map(|index| bits >> index & 1).collect()).unwrap();
        evaluation
            .broken
            .is_empty()
            .then(|| evaluation.objectives.first().copied().unwrap_or(evaluation.cost as i64))
    };
    (0..1 << count).map(score).collect()
}

#[test]
fn the_spellings_of_one_instance_agree() {
    for text in [
        "* #variable= 2 #constraint= 1\nmin: +2 x1 -3 x2 ;\n+1 x1 +1 ~x2 >= 1 ;\n",
        "min: +2*x1 -3*x2;\n* note\n+1*x1 -1*x2 >= +0; * note",
        "min:2x1-3x2;\n\tx2\n* note\n - x1<=0;",
        "min: 2 x1 + -3 x2; +1 ~x1 x2 = 0;",
        "min: 2 x1 -3 x2; ~x1 * x2 < 1;",
        "min: 2 x1 -3 x2; x2-x1 != 1;",
        "* #variable= 2 #constraint= 1\nmin: +2 x0 -3 x1 ;\n+1 x0 +1 ~x1 ≥ 1 ;\n",
        "min: 2 min -3 größe; min - größe >= 0;",
        "min: 2 x[1,2] -3 _on-call; @rule 1 x[1,2] 1 ~_on-call >= 1;",
        "min: +2 x1 -3 x2\n+1 x1 +1 ~x2 >= 1 * note\n* note\n\n+1 x1 >= -1",
        "min: +2 a\n -3 b;\n+1 a +1 ~b >= 1\n",
        "min: +2 a -3 b;\na >= 0\n+1 a\n+1 ~b >= 1;\n",
    ] {
        assert_eq!(scores(text), [Some(0), Some(2), None, Some(-1)], "{text}");
    }
}

#[test]
fn variables_that_only_the_header_names_exist() {
    assert_eq!(scores("* #variable= 2 #constraint= 1\nmin: ;\n+1 x1 = 1;"), [None, Some(0), None, Some(0)]);
}

#[test]
fn soft_constraints_cost_their_weights_and_stay_below_the_top() {
    let rows = "[4] +1 x1 +1 x2 = 2 ;\n[3] +1 ~x1 >= 1 ;\n[1] +1 ~x1 x2 >= 1 ;\n";
    for (heading, expected) in [
        ("soft: ;", [Some(5), Some(8), Some(4), Some(4)]),
        ("", [Some(5), Some(8), Some(4), Some(4)]),
        ("soft: 99999999999999999999 ;", [Some(5), Some(8), Some(4), Some(4)]),
        ("* #variable= 2 #constraint= 3 #soft= 3\nsoft: 8 ;", [Some(5), None, Some(4), Some(4)]),
        ("soft: 5;", [None, None, Some(4), Some(4)]),
        ("soft: 4;", [None; 4]),
        ("soft: 0;", [None; 4]),
    ] {
        let text = format!("{heading}\n{rows}");
        assert_eq!(scores(&text), expected, "{text}");
        assert_eq!(scores(&text.replace(';', "")), expected, "{text}");
    }
}

#[test]
fn damage_is_named_at_its_line() {
    for (text, expected) in [
        ("+1 x1 >= 1;\n+1 x2 >= 1\n", "2: expected `;`, but the file ends here"),
        ("+1 x1 >= 1;\n+1", "2: expected a variable, but the file ends here"),
        ("min: +1 x1\n+1 x2 >= 1;", "2: expected `;`, found `>=`"),
        (
            "* #variable= 1 #constraint= 2\n+1 x1 >= 1;",
            "1: the header promises 2 constraints, but the file has 1",
        ),
        ("+0.5 x1 >= 1;", "1: `0.5` is not a whole number"),
        ("+1e3 y >= 1;", "1: `1e3` is not a whole number"),
        ("+1 x1, +1 x2 >= 1;", "1: expected a term, `>=`, `<=` or `=`, found `,`"),
        ("+1 x1 => 1;", "1: expected a term, `>=`, `<=` or `=`, found `=>`"),
        ("a-b >= 0;", "1: `a-b` may be one name or a difference"),
        ("2 a-3 b >= 0;", "1: `a-3` may be one name or a difference"),
        ("My rows\n+1 x1 >= 1;", "1: this is no whole statement"),
        ("+1 x1\n+1 x2 >= 1\n", "1: expected a term, `>=`, `<=` or `=`, but the line ends here"),
        ("+1 x1 >= 1 +1 x2 >= 1\n", "1: expected `;`, found `+`"),
        ("min: +1 x1;\n+1 x2 >= 1", "2: expected `;`, but the file ends here"),
        ("+1 x99999999999 >= 1;", "1: the number of variables goes past the limit"),
        ("+9223372036854775808 x1 >= 1;", "1: `9223372036854775808` does not fit in 64 bits"),
        ("+9223372036854775807 x1 +1 x2 >= 1;", "1: this sum can overflow"),
        ("min: +1 x1;\nmin: +1 x2;", "2: a second objective"),
        ("", "1: this file is empty"),
        ("soft: 5;\nsoft: 6;", "2: a second `soft:`"),
        ("soft: 5;\n[-1] x1 >= 1;", "2: expected a weight of 0 or more"),
        ("soft: 5;\nmin: x1;", "2: a file with soft constraints cannot have an objective"),
        ("* #variable= 1 #constraint= 2\nsoft: 1;\n[1] x1 >= 1;", "1: the header promises 2 constraints"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn a_written_formula_has_the_same_solutions_and_costs() {
    for seed in seeds(300) {
        let formula = random_formula(seed);
        let text = written(|out| write(out, Program(&formula), &[]));
        let cost = |assignment| {
            let cost = formula.cost(&assignment) + formula.objective.offset;
            formula.is_satisfied_by(&assignment).then_some(cost as i64)
        };
        // The last variable is the constant 1.
        let expected: Vec<_> = assignments(4).map(|_| None).chain(assignments(4).map(cost)).collect();
        assert_eq!(scores(&text), expected, "{text}");
    }
}

/// Over four variables, of which the first two are an order chain.
fn random_formula(seed: u64) -> Formula {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut formula = Formula { clauses: random_wcnf(seed).hard().clone(), ..Formula::default() };
    formula.clauses.reserve_variables(4);
    let above = [1, 2].map(Lit::from_dimacs);
    formula.clauses.add(&[above[0], !above[1]]);
    let chain = formula.chains.push(Chain {
        values: vec![-1, 0, 3],
        above: above.into(),
        equal: vec![],
        spelling: Vec::new(),
    });
    let lit = |random: &mut fastrand::Rng| Lit::new(random.usize(0..10));
    let terms = |random: &mut fastrand::Rng| {
        let term = |random: &mut fastrand::Rng| match random.i128(-1..6) {
            0 => Term::Chain { chain, factor: 2 },
            -1 => Term::Chain { chain, factor: -1 },
            weight => Term::Lit(Soft { lit: lit(random), weight }),
        };
        (0..random.usize(0..4)).map(|_| term(random)).collect()
    };
    formula.rows.push(Row { guard: lit(&mut random), terms: terms(&mut random), bound: random.i128(-1..8) });
    (formula.objective.terms, formula.objective.offset) = (terms(&mut random), random.i128(-3..3));
    formula
}
