//! The compiler and the default search, through the program.

use crate::common::Scratch;

fn clauses_of(model: &str, flags: &str) -> u64 {
    let run = Scratch::with(&[("m.wsy", model)]).run(&format!("check m.wsy --json {flags}"));
    run.exits(0).json()["clauses"].as_u64().expect("a count")
}

#[test]
fn a_wide_domain_costs_its_bits_and_a_sparse_one_its_values() {
    let over =
        |domain: &str| format!("Variables IntVar x, y :: [{domain}]; Constraints x < y; (x > 7) @ {{1}};");
    assert!(clauses_of(&over("0..1000000"), "") < 2000);
    assert!(clauses_of(&over("-999999999999, 0, 9, 999999999999"), "") < 20);
}

#[test]
fn wide_products_and_quotients_are_exact() {
    let model = "Variables IntVar x, y :: [2..100000];
        Constraints x * y = 1022117; x <= y; (y Div x = 1) @ {5}; (y Mod x = 3) @ {2};";
    let answer = Scratch::with(&[("m.wsy", model)]).run("m.wsy --json").exits(0).json();
    assert_eq!(
        (&answer["variables"]["x"], &answer["variables"]["y"], &answer["cost"]),
        (&1009.into(), &1013.into(), &2.into())
    );
}

#[test]
fn interchangeable_values_are_put_in_order_unless_all_solutions_are_wanted() {
    let model = "Variables IntVar c[4] :: [1..3]; Constraints c[1] <> c[2]; c[2] <> c[3]; c[3] <> c[1]; (c[4] = c[1]) @ {1};";
    let scratch = Scratch::with(&[("m.wsy", model)]);
    scratch.run("check m.wsy").exits(0).prints("value precedence");
    assert_eq!(scratch.run("m.wsy --json --all").exits(0).json_lines().len(), 6);
}

#[test]
fn a_refusal_among_the_variables_names_the_one_at_fault() {
    let scratch = Scratch::with(&[(
        "m.wsy",
        "Variables IntVar x :: [0..9]; IntVar y[2] :: [0..500]; Constraints x < y[1]; x < y[2];",
    )]);
    scratch
        .run("check m.wsy --int-encoding direct --max-domain 50")
        .exits(1)
        .says("`y[1]`")
        .says("--max-domain");
}

#[test]
fn the_default_narrates_its_cores() {
    let model = "Variables IntVar x, y, z :: [1..4]; Constraints #a: (x < y) @ {2}; #b: (y < z) @ {2}; #c: (z < x) @ {2};";
    Scratch::with(&[("m.wsy", model)])
        .run("m.wsy --trace -p 1")
        .exits(0)
        .says("stratum")
        .says("cannot all hold");
}

#[test]
#[ignore = "needs PySAT's rc2.py"]
fn rc2_as_the_external_solver_reaches_each_objective_in_turn() {
    let model =
        "Variables IntVar x, y :: [0..9]; Constraints x + y <= 11; Maximize x + y; (x = y) @ {Abs(x - y)};";
    let answer =
        Scratch::with(&[("m.wsy", model)]).run("m.wsy --json --external 'rc2.py -vv {}'").exits(0).json();
    assert_eq!(
        (&answer["status"], &answer["objectives"][0], &answer["cost"]),
        (&"optimal".into(), &11.into(), &1.into())
    );
}

#[test]
fn a_variable_that_is_also_a_number_has_no_interchangeable_values() {
    let model = "Variables IntVar c[3] :: [1..3];
        Constraints c[1] <> c[2]; c[2] <> c[3]; c[3] <> c[1];
          (c[1] = 1) @ {1}; (c[1] = 2) @ {1};
          ((c[1] = 1) + (c[1] = 2) + c[1] + (c[1] = 3) * -3 >= 3) @ {9};";
    let answer = Scratch::with(&[("m.wsy", model)]).run("m.wsy --json").exits(0).json();
    assert_eq!((&answer["variables"]["c"][0], &answer["cost"]), (&2.into(), &1.into()));
}

#[test]
fn a_lookup_by_a_shared_quotient_is_solved() {
    let model = "Data int n = 8; int price[4] = [4, 1, 7, 0];
        Variables IntVar slot[n] :: [0..7];
        Constraints
          Forall(i in [1..n], j in [1..n], i < j) { slot[i] Div 2 <> slot[j] Div 2 @ {3}; };
          Minimize Sum([price[slot[i] Div 2 + 1] | i in [1..n]]) + Cost();";
    let answer = Scratch::with(&[("m.wsy", model)]).run("m.wsy -p 1 --json").exits(0).json();
    assert_eq!((&answer["status"], &answer["objectives"][0]), (&"optimal".into(), &32.into()));
}

#[test]
fn an_assignment_past_the_objectives_own_domain_is_no_solution() {
    let model = "Variables IntVar x[8] :: [0..3]; IntVar total :: [0..20];
        Constraints total = Sum([i * x[i] | i in 1..8]);
        Forall(i in 1..4) { x[i] + x[i + 4] >= 1; }; Minimize total;";
    let answer = Scratch::with(&[("m.wsy", model)]).run("m.wsy --json -p 1").exits(0).json();
    assert_eq!(answer["objectives"][0], 10);
}
