//! The output for a person.

use insta::assert_snapshot;

use super::{CONFLICT, WISHES};
use crate::common::Scratch;

fn shown(model: &str, line: &str, code: i32) -> String {
    Scratch::with(&[("m.wsy", model)]).run(line).exits(code).stdout
}

#[test]
fn an_answer_has_its_cost_its_variables_and_what_it_gives_up() {
    assert_snapshot!(shown(WISHES, "m.wsy", 0));
}

#[test]
fn arrays_are_lists_and_grids() {
    let model = "Variables
        IntVar short[3], long[45], grid[2, 11], cube[2, 2, 2], none[0] :: [-20..200];
        BoolVar flags[2], marks[2, 3];
      Constraints
        Forall(i in [1..3]) { short[i] = i; };
        Forall(i in [1..45]) { long[i] = 3 * i - 10; };
        Forall(i in [1..2], j in [1..11]) { grid[i, j] = i * j; };
        Forall(i in [1..2], j in [1..2], k in [1..2]) { cube[i, j, k] = 4 * i + 2 * j + k - 6; };
        Forall(i in [1..2], j in [1..3]) { marks[i, j] Iff i <> j; flags[i] Iff i = 1; };";
    assert_snapshot!(shown(model, "m.wsy", 0));
}

#[test]
fn a_long_list_of_charges_is_summed_up_by_statement() {
    let model = "Variables IntVar x :: [0..20];
      Constraints
        x = 0;
        Forall(i in [0..20]) { (x = i) @ {2 * i}; };
        Forall(i in [0..5]) { #above[i]: (x >= i) @ {8 * i + 1}; };";
    let text = shown(model, "m.wsy", 0);
    assert_snapshot!(text);
}

#[test]
fn objectives_and_ranked_weights_are_shown() {
    let model = "Variables IntVar x, y :: [0..10];
      Constraints
        x + y <= 12;
        Maximize x;
        Minimize x - 3 * y;
        #A: (x = 0) @ {1};
        #B: (y = 0) @ {_};
        priority([A, B]);";
    assert_snapshot!(shown(model, "m.wsy", 0));
}

#[test]
fn a_list_of_optima_says_whether_it_is_whole() {
    let model = "Variables IntVar x :: [1..3];";
    assert!(shown(model, "m.wsy --all", 0).ends_with("\n3 solutions, and there are no others.\n"));
    assert!(shown(model, "m.wsy -n 2", 0).ends_with("\n2 solutions. There may be more.\n"));
}

#[test]
fn an_unsatisfiable_model_points_to_explain() {
    let scratch = Scratch::with(&[("my model.wsy", CONFLICT)]);
    scratch.run("'my model.wsy'").exits(3).prints("Unsatisfiable").says("`wsimply explain 'my model.wsy'`");
}

#[test]
fn a_conflict_is_shown_in_the_source() {
    let text = shown(CONFLICT, "explain m.wsy", 3);
    let (conflict, remedy) = text.split_once("\n\n").unwrap();
    assert_snapshot!(conflict);
    assert!(remedy.starts_with("For a solution, move this bound\n"), "{remedy}");
    assert!(remedy.contains("\n\nOr else drop or soften this constraint\n"), "{remedy}");
}

#[test]
fn a_wish_is_granted_traded_or_forbidden() {
    let model = format!("{WISHES}  #top: (x = 3) @ {{1}};\n");
    let answers =
        ["high", "low", "top"].map(|label| shown(&model, &format!("explain m.wsy --why {label}"), 0));
    assert_snapshot!(answers.join("\n"));
}

#[test]
fn a_verdict_lists_what_breaks() {
    let scratch = Scratch::with(&[("m.wsy", WISHES), ("s.dzn", "x = 1; y = 1;")]);
    assert_snapshot!(scratch.run("verify m.wsy --solution s.dzn").exits(3).stdout);
}

#[test]
fn a_trace_speaks_in_labels_and_lines() {
    let run = Scratch::with(&[("m.wsy", WISHES)]).run("m.wsy --trace --algorithm wpm2 -p 1").exits(0);
    run.says("low (line 6)").says("solution cost 2\n").says("bound    cost ≥ 2\n");
}

#[test]
fn a_pipe_gets_no_colour_and_no_progress() {
    let run =
        Scratch::with(&[("m.wsy", WISHES)]).run("m.wsy -s").exits(0).prints("SAT calls").prints("x < y");
    assert!(run.stderr.is_empty() && !run.stdout.contains('\x1b'), "{run:?}");
}

#[test]
fn the_statistics_say_why_a_worker_left() {
    let model = "Variables IntVar place[10] :: [1..10];
        Constraints AllDifferent(place);
        Forall(i in 1..10, j in i + 1..10) { (Abs(place[i] - place[j]) > (i * j) Mod 3) @ {1}; };";
    let run = Scratch::with(&[("m.wsy", model)]).run("m.wsy -s -p 1").exits(0);
    run.prints("left because").prints("there is no demand to count");
}
