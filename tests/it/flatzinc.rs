//! FlatZinc through the built program, and models through the real MiniZinc.

mod library;

use crate::common::Scratch;

#[test]
fn a_solution_is_printed_in_the_format_of_flatzinc() {
    let text = "var set of 1..3: s :: output_var; var bool: b :: output_var;
        array [1..2] of var 1..9: a :: output_array([0..1]);
        constraint int_times(a[1], a[2], 35); constraint int_lt_reif(a[1], a[2], b);
        constraint set_card(s, 3); solve maximize a[2];";
    let run = Scratch::with(&[("m.fzn", text)]).run("m.fzn").exits(0);
    assert_eq!(run.stdout, "s = 1..3;\nb = true;\na = array1d(0..1, [5, 7]);\n----------\n==========\n");
}

#[test]
fn nothing_is_claimed_that_holds_only_inside_an_assumed_range() {
    let solve = |items: &str| {
        let scratch = Scratch::with(&[("m.fzn", &format!("var int: x :: output_var; {items};"))]);
        scratch.run("m.fzn --int-range 10").exits(0).says("`x` is unbounded").stdout
    };
    assert_eq!(solve("constraint int_le(3, x); solve minimize x"), "x = 3;\n----------\n==========\n");
    assert_eq!(solve("constraint int_le(3, x); solve maximize x"), "x = 13;\n----------\n");
    assert_eq!(solve("constraint int_mod(x, 100, 50); solve satisfy"), "=====UNKNOWN=====\n");
}

#[test]
fn a_chain_of_a_hundred_thousand_definitions_is_solved() {
    let count = 100_000;
    let mut text: String = (1..count).map(|at| format!("var int: x{at};\n")).collect();
    text += &format!("var 0..3: x0; var int: x{count} :: output_var;\n");
    text.extend(
        (1..=count).map(|at| format!("constraint int_plus(x{}, 1, x{at}) :: defines_var(x{at});\n", at - 1)),
    );
    text += &format!("solve maximize x{count};\n");
    Scratch::with(&[("m.fzn", &text)])
        .run("m.fzn")
        .exits(0)
        .prints("x100000 = 100003;\n----------\n==========\n");
}
