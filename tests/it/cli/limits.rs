//! Each limit refuses by name, and long flat input is not refused.

use crate::common::Scratch;

const LONG: usize = 100_000;

#[test]
fn each_limit_names_its_flag_and_the_flag_raises_it() {
    let sums = "Variables IntVar x[30] :: [0..9];\nConstraints\n(((Sum([x[i] * i | i in [1..30]]) = 200)));";
    let wide = "var set of 1..500: s;\nconstraint set_card(s, 1);\nsolve satisfy;";
    let cases = [
        (sums, "--max-nesting", 2),
        (sums, "--max-unrolled", 100),
        (sums, "--max-array", 20),
        ("p cnf 60 1\n60 0\n", "--from cnf --max-variables", 50),
        (sums, "--max-clauses", 1000),
        (sums, "--max-input-bytes", 50),
        (wide, "--from fzn --max-domain", 50),
    ];
    for (model, flags, limit) in cases {
        let scratch = Scratch::with(&[("m.wsy", model)]);
        let flag = flags.rsplit(' ').next().unwrap();
        let refusal = scratch.run(&format!("check m.wsy {flags} {limit}")).exits(1);
        refusal.says(&format!("limit of {limit} ")).says(flag).says("m.wsy");
        scratch.run(&format!("check m.wsy {flags} 10M")).exits(0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn absurd_sizes_are_refused_within_two_gigabytes() {
    let nested = |open: &str, close: &str| format!("{}b{}", open.repeat(LONG), close.repeat(LONG));
    let cases = [
        ("m.wsy", format!("Variables BoolVar b; Constraints {};", nested("(", ")")), "--max-nesting"),
        ("m.wsy", "Variables BoolVar b[100000, 100000];".to_owned(), "--max-array"),
        (
            "m.wsy",
            "Variables BoolVar b; Constraints Forall(i in [1..9000000000]) { b; };".to_owned(),
            "--max-unrolled",
        ),
        ("c.wcnf", "h 2000000000 0\n".to_owned(), "--max-variables"),
        ("p.opb", "+1 x2000000000 >= 1 ;\n".to_owned(), "--max-"),
    ];
    for (name, text, flag) in cases {
        Scratch::with(&[(name, &text)])
            .run_under_ulimit("-v 2000000", name)
            .exits(1)
            .says(flag)
            .says(&format!("{name}:1:"));
    }
}

/// Too little address space for the stack is the one way to cause a panic on purpose.
#[cfg(target_os = "linux")]
#[test]
fn a_panic_is_exit_70_with_a_message() {
    Scratch::new().run_under_ulimit("-v 64000", "example").exits(70).says("internal error: ");
}

fn joined(separator: &str, item: impl Fn(usize) -> String) -> String {
    (1..=LONG).map(item).collect::<Vec<_>>().join(separator)
}

fn assert_solved(name: &str, text: &str, value: &str) {
    Scratch::with(&[(name, text)]).run(&format!("{name} --json -p 1")).exits(0).prints(value);
}

#[test]
fn a_long_sum_is_not_nesting() {
    let sum = joined(" + ", |i| format!("b[{i}]"));
    assert_solved("m.wsy", &format!("Variables BoolVar b[{LONG}]; Constraints {sum} >= 1;"), "\"optimal\"");
}

#[test]
fn a_long_disjunction_is_not_nesting() {
    let any = joined(" Or ", |i| format!("b[{i}]"));
    assert_solved("m.wsy", &format!("Variables BoolVar b[{LONG}]; Constraints {any};"), "\"optimal\"");
}

#[test]
fn a_long_chain_of_labels_is_not_nesting() {
    let chain = joined("\n", |i| format!("#L{i}: (L{} Or b[{i}]) @ {{1}};", i + 1));
    let model = format!("Variables BoolVar b[{LONG}]; Constraints {chain} #L{}: False @ {{7}};", LONG + 1);
    assert_solved("m.wsy", &model, "\"cost\":7,");
}

#[test]
fn a_long_chain_of_flatzinc_definitions_is_not_nesting() {
    let variables = joined("\n", |i| format!("var int: x{i} :: is_defined_var;"));
    let chain =
        joined("\n", |i| format!("constraint int_lin_eq([1,-1],[x{i},x{}],1) :: defines_var(x{i});", i - 1));
    let problem = format!("var 0..3: x0 :: output_var;\n{variables}\n{chain}\nsolve maximize x{LONG};");
    assert_solved("m.fzn", &problem, "\"objectives\":[100003]");
}
