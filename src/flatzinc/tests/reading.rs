//! Particular files: the corners of both forms, large values, floats, and bad input.

use super::{read, read_with, solutions};
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::flatzinc::{Claim, Options};

const OLD: &str = r#"predicate mine(array [int] of var int: xs, var set of 1..3: s); % a comment; with a semicolon
int: n = 0x1F; set of int: S = 0o7 .. 8; array [1..2] of bool: flags = [true,false,];
array [1..2] of var 0..3: a :: output_array([0..0, -1..0]); /* ; */ var 2..9: y :: output_var = a[2];
var set of {1,2,4}: s :: output_var :: note("a;\"b", [f(1.5e3, {}), []]);
array [1..0] of var int: none :: output_array([1..0]) = [];
constraint int_gt(a[1], y) :: mzn_constraint_name("first \"one\""); constraint bool_gt(flags[1], flags[2]);
constraint set_card(s,a[1]) :: defines_var(y) :: domain; constraint set_in(7, S); constraint int_eq(n, 31);
solve :: seq_search([int_search(a, first_fail, indomain_min, complete)]) satisfy;"#;

const JSON: &str = r#"{ "constraints": [
    { "id": "int_lin_eq", "args": ["c", "a", 3.0], "defines": "y",
      "ann": ["domain", { "id": "mzn_constraint_name", "args": [{ "string": "sum" }] }] },
    { "id": "set_eq_reif", "args": ["s", { "set": [[1, 2]] }, true] } ],
  "variables": { "z": { "type": "int", "rhs": "x" }, "x": { "type": "int", "domain": [[-1, -1], [3, 4]] },
    "y": { "type": "int", "introduced": true }, "s": { "type": "set of int", "domain": [[1, 3]] },
    "f": { "type": "float", "domain": [[0.5, 0.5]] }, "b": { "type": "bool", "rhs": false } },
  "arrays": { "c": { "a": [1, 2] }, "a": { "a": ["x", "y"] } },
  "output": ["z", "a", "s", "f", "b"], "solve": { "method": "maximize", "objective": "y" }, "version": "1.0" }"#;

#[test]
fn older_files_are_read() {
    assert_eq!(
        solutions(OLD),
        ["a = array2d(0..0, -1..0, [3, 2]); y = 2; s = {1,2,4}; none = array1d(1..0, []);"]
    );
    let model = read(OLD).model;
    let labels: Vec<_> = model.constraints.iter().filter_map(|item| item.origin.label.as_deref()).collect();
    assert_eq!((labels, model.definitions.len()), (vec!["first \"one\""], 1));
}

#[test]
fn the_json_form_is_read() {
    let rest = "s = 1..2; f = 0.5; b = false;";
    let expected = [
        format!("z = -1; a = array1d(1..2, [-1, 2]); {rest}"),
        format!("z = 3; a = array1d(1..2, [3, 0]); {rest}"),
    ];
    assert_eq!(solutions(JSON), expected);
    let model = read(JSON).model;
    assert_eq!(model.constraints.iter().find_map(|item| item.origin.label.as_deref()), Some("sum"));
    assert_eq!((model.definitions.len(), model.objectives.len()), (1, 1));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for text in [OLD, JSON] {
        for end in 0..text.len() {
            assert!(
                matches!(read_with(&text[..end], &Options::default()).1, Err(Failure::Input(_))),
                "at {end}"
            );
        }
    }
}

#[test]
fn damaged_files_never_panic() {
    let pieces = [
        "9223372036854775807",
        "-9223372036854775807",
        "[]",
        "{}",
        "1.5",
        "a",
        "s",
        "é",
        "\"",
        "\\",
        "%",
        ";",
        "",
    ];
    let mut refused = 0;
    for seed in crate::base::testing::seeds(2000) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = [OLD, JSON][random.usize(..2)].to_string();
        let at = random.usize(..text.len() - 3);
        text.replace_range(at..at + random.usize(..3), random.choice(pieces).unwrap());
        if let (sources, Err(Failure::Input(errors)), _) = read_with(&text, &Options::default()) {
            let place = errors[0].span.unwrap();
            assert!(sources.file(place.file).text.get(place.start as usize..place.end as usize).is_some());
            refused += 1;
        }
    }
    assert!(refused > 0);
}

#[test]
fn declarations_that_cannot_hold_are_unsatisfiable() {
    for declaration in [
        "var 2..1: x;",
        "array [1..2] of var {}: x;",
        "var 1..3: x = 4;",
        "var 4..5: y; array [1..1] of var 1..3: x = [y];",
        "var set of 1..3: x = {0};",
        "var 0.0..1.0: x = 1.5;",
    ] {
        assert!(solutions(&format!("{declaration} solve satisfy;")).is_empty(), "{declaration}");
    }
}

#[test]
fn products_and_powers_overflow_only_when_their_results_do() {
    let large = "{-4000000000000,-2,0,3,4000000000000}";
    let all = |constraint: &str, results: &str| {
        let declarations =
            format!("var {large}: x :: output_var; var {large}: y :: output_var; var {results}: z;");
        solutions(&format!("{declarations} constraint {constraint}(x, y, z); solve satisfy;"))
    };
    assert_eq!(all("int_times", "{-6,9}"), ["x = -2; y = 3;", "x = 3; y = -2;", "x = 3; y = 3;"]);
    assert_eq!(
        all("int_times", "{12000000000000}"),
        ["x = 3; y = 4000000000000;", "x = 4000000000000; y = 3;"]
    );
    assert_eq!(all("int_times", "{0,12000000000000}").len(), 11);
    assert_eq!(all("int_pow", "{-8,27,9000000000000000000}"), ["x = -2; y = 3;", "x = 3; y = 3;"]);
    let text = "var -2..2: x :: output_var; var 61..70: y :: output_var;
        constraint int_pow(x, y, 4611686018427387904); solve satisfy;";
    assert_eq!(solutions(text), ["x = -2; y = 62;", "x = 2; y = 62;"]);
}

#[test]
fn a_nonshifted_element_keeps_the_index_set_of_its_array() {
    let text = "var -5..5: i :: output_var; array [1..2] of var int: a :: output_array([-1..0]) = [7, 8];
        constraint array_var_int_element_nonshifted(i, a, 8); solve satisfy;";
    assert_eq!(solutions(text), ["i = 0; a = array1d(-1..0, [7, 8]);"]);
}

#[test]
fn fixed_and_coerced_floats_are_exact() {
    let all = |constraint: &str| {
        solutions(&format!(
            "var -9..9: i; var -2.5..3.5: f :: output_var; var float: h :: output_var; var float: g;
            constraint float_eq(g, h); constraint float_eq(0.3, g); constraint int2float(i, f);
            constraint {constraint}; solve satisfy;"
        ))
        .iter()
        .map(|line| line.replace("f = ", "").replace("; h = 0.3;", ""))
        .collect::<Vec<_>>()
        .join(" ")
    };
    assert_eq!(all("float_lin_eq([0.1, -1.0], [f, h], 0.0)"), "3.0");
    assert_eq!(all("float_lin_le([-2.0], [f], -3.333333333333333)"), "2.0 3.0");
    assert_eq!(all("float_lt(f, -0.5)"), "-2.0 -1.0");
    assert_eq!(all("float_lt_reif(f, 2.0, false)"), "2.0 3.0");
    assert_eq!(all("float_lt(1.5, f)"), "2.0 3.0");
    assert_eq!(all("float_plus(f, h, 1.3)"), "1.0");
    assert_eq!(all("float_ne(f, h)"), "-2.0 -1.0 0.0 1.0 2.0 3.0");
    assert_eq!(all("float_le(h, 0.2)"), "");
}

#[test]
fn an_assumed_range_warns_and_limits_what_is_claimed() {
    let text = "var int: x; var int: y; constraint int_le(5, x);
        constraint int_lin_eq([1000, -1], [x, y], 0) :: defines_var(y); solve minimize y;";
    let (_, problem, warnings) = read_with(text, &Options { default_range: 100 });
    let (problem, stop) = (problem.unwrap(), Stop::new());
    assert_eq!(warnings[0].message, "`x` is unbounded, so the search starts with 5..105");
    assert_eq!(problem.model.exprs.bounds(problem.model.objectives[0].expr).max, 105_000);
    assert!(problem.proves(Claim::Optimal(5000), &stop));
    assert!(!problem.proves(Claim::Unsatisfiable, &stop) && !problem.proves(Claim::AllSolutions, &stop));
    assert!(!read(&text.replace("minimize", "maximize")).proves(Claim::Optimal(1_000_005_000), &stop));
}

#[test]
fn bounds_that_creep_for_ever_prove_nothing() {
    let text =
        "var 0..infinity: x; var int: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;";
    assert!(!read(text).proves(Claim::Unsatisfiable, &Stop::new()));
}

#[test]
fn a_long_chain_of_definitions_and_a_long_sum_get_bounds() {
    let count = 100_000;
    let mut text: String = (0..=count).map(|at| format!("var int: x{at};")).collect();
    let names: Vec<_> = (0..count).map(|at| format!("x{at}")).collect();
    text += &format!("constraint int_lin_eq([{}-1],[{},x{count}],0);", "1,".repeat(count), names.join(","));
    text.extend((1..count).rev().map(|at| format!("constraint int_plus(x{},1,x{at});", at - 1)));
    text += &format!("constraint set_in(x0,0..1); solve maximize x{count};");
    let (_, problem, warnings) = read_with(&text, &Options::default());
    let model = problem.unwrap().model;
    assert_eq!((model.exprs.bounds(model.objectives[0].expr).max, warnings.len()), (5_000_050_000, 0));
}

#[test]
fn bad_input_is_refused_at_its_place() {
    let nested = format!("var bool: y :: {}{};", "f(".repeat(100_000), ")".repeat(100_000));
    for (item, place, words) in [
        ("constraint cumulatives([x]);", "cumulatives", "minizinc -c --solver wsimply"),
        ("constraint wsimply_regular_reif([x], true);", "wsimply_regular_reif", "unknown predicate"),
        ("constraint int_le(x, y);", "y", "not declared"),
        ("constraint int_le(x);", "int_le", "takes 2 arguments, not 1"),
        ("constraint bool_eq(x, true);", "constraint", "argument 1 of `bool_eq` must be a Boolean"),
        ("constraint int_lin_eq([x], [x], 1);", "constraint", "an array of fixed integers"),
        ("constraint int_lin_eq([1, 2], [x], 1);", "constraint", "one coefficient for each"),
        ("constraint int_lin_le([4000000000000000000], [x], 1);", "constraint", "64 bits"),
        ("constraint array_var_int_element2d_nonshifted(x, x, [1], x);", "constraint", "array2d"),
        ("constraint wsimply_regular([x], 1..2, [1, 2], 1, {1});", "constraint", "next states"),
        ("constraint int_le(x, 9223372036854775808);", "9223372036854775808", "64 bits"),
        ("constraint x > 2;", ">", "flattened first"),
        ("var bool: y var bool: z;", "var", "unexpected `var`"),
        ("var bool: x;", "x", "declared twice"),
        ("array [0..1] of int: a = [1, 2];", "a", "start at 1"),
        ("// a comment", "/", "unexpected `/`"),
        ("int: n;", "n", "needs a value"),
        ("array [1..3] of int: a = [1, 2];", "a", "has 2 cells"),
        ("array [1..1] of int: a = [1]; constraint int_le(a[2], x);", "2", "1..1"),
        ("var 0.0..1.0: f;", "f", "float variable `f`"),
        ("var float: f; var bool: b; constraint float_eq_reif(f, 1.5, b);", "f", "float variable `f`"),
        ("var float: f; constraint float_pow(x, 0.5, f);", "constraint", "whole exponent"),
        ("var float: f; constraint float_pow(x, 99.0, f);", "constraint", "64-bit"),
        ("constraint float_dom(x, [1.0]);", "constraint", "two ends"),
        ("var float: f; constraint float_sin(f, f);", "float_sin", "float variable `f`"),
        ("var set of int: s;", "s", "finite"),
        ("var set of 1..2000000000: s;", "s", "--max-domain"),
        ("array [1..9000000000] of var bool: a;", "a", "--max-array"),
        (&nested, "var", "--max-nesting"),
        ("solve satisfy;", "solve", "second"),
    ] {
        let (sources, result, _) =
            read_with(&format!("var 1..3: x;\n{item}\nsolve satisfy;"), &Options::default());
        let Err(Failure::Input(errors)) = result else { panic!("{item} was taken") };
        let (said, at) =
            (format!("{} {:?}", errors[0].message, errors[0].help), sources.snippet(errors[0].span.unwrap()));
        assert!(said.contains(words) && at.split(' ').next() == Some(place), "{item}: {said} at `{at}`");
    }
}

#[test]
fn annotations_may_nest_up_to_the_limit() {
    let text = format!("var bool: y :: {}1{}; solve satisfy;", "f([".repeat(250), "])".repeat(250));
    assert_eq!(solutions(&text).len(), 2);
}

#[test]
fn a_long_array_named_again_and_again_is_refused() {
    let constraints = "constraint all_different_int(a);".repeat(2000);
    let text = format!("array [1..100000] of var int: a; {constraints} solve satisfy;");
    let Err(Failure::Input(errors)) = read_with(&text, &Options::default()).1 else { panic!("it was taken") };
    assert!(errors[0].help[0].contains("--max-unrolled"));
}
