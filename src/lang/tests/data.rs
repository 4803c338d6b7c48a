//! Outside values, and solutions read back.

use super::{add_data, brute_force, errors_of, load, load_with};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::lang::{Rigour, read_solution};

/// The objectives of this model are its data, cell by cell.
const ECHO: &str = "Data int n; bool on; bool open[n]; int t[2, n]; int none[0, 2]; int cube[2, 1, 2];
    Constraints Forall(cell in [n, on, open, t, none, cube]) { Minimize cell; }";

pub(super) fn echo(model: &str, data: &[(&str, &str)]) -> Vec<i128> {
    let model =
        load_with(model, data, &Limits::default()).1.unwrap_or_else(|errors| panic!("{data:?}: {errors:#?}"));
    let (mut score, _) = brute_force(&model).unwrap();
    score.pop();
    score
}

#[test]
fn json_dzn_and_defines_give_the_same_values() {
    let spellings: &[&[(&str, &str)]] = &[
        &[(
            "d.json",
            r#"{"n": 3, "on": true, "open": [true, false, true], "t": [[1, -2, 3], [4, 5, 6]], "none": [],
                "cube": [[[7, 8]], [[9, 10]]]}"#,
        )],
        &[(
            "d.json",
            r#"{"\u006e": 3.0, "on": 1, "open": [1, 0, 1.0], "t": [1, -2.0, 3, 4, 5, 6], "none": [],
                "cube": [7, 8, 9, 1e1], "note": {"by": null}}"#,
        )],
        &[(
            "d.dzn",
            "% a comment; with [ marks\nn = 3; on = true;\nopen = [true, false, true,];\n\
             t = [| 1, -2, 3 % a row\n | 4, 5, 6 |]; /* and ] another */ none = [| |];\n\
             cube = array3d(1..2, 1..1, 1..2, [7, 8, 9, 10])",
        )],
        &[
            (
                "d.dzn",
                "n=3;\ton=1; open = array1d(1..n, [1, 0, 1]); t = array2d(1..2, 1..n, [1, -2, 3, 4, 5, 6]);",
            ),
            (
                "e.dzn",
                "none = array2d(1..0, 1..2, []); cube = [[[7, 8]], [[9, 10]]]; name = \"a;b\"; s = {1, 2}; r = 0.5;",
            ),
        ],
        &[
            ("-D", "n=3"),
            ("-D", "on=True"),
            ("-D", "open=[true,false,true]"),
            ("-D", "t=[[1,-2,3],[4,5,6]]"),
            ("-D", "none=[]; cube=[7,8,9,10]"),
        ],
    ];
    for data in spellings {
        assert_eq!(echo(ECHO, data), [3, 1, 1, 0, 1, 1, -2, 3, 4, 5, 6, 7, 8, 9, 10], "{data:?}");
    }
}

#[test]
fn dzn_is_read_as_minizinc_reads_it() {
    let model = "Data int n; int m = n - 1; int t[m, n]; Constraints Forall(cell in t) { Minimize cell; }";
    for value in [
        "array2d(1..m, 1..n, [1, 2, 3, 4, 5, 6])",
        "array2d(R, C, [1, 2, 3] ++ [4, 5, 6]); R = 1..n - 1; C = {1, 2} union 3..3",
        "array2d(E, F, [1, 2, 3, 4, 5, 6]); E = {a, b}; F = anon_enum(n)",
        "array2d(1..<n, 1..2 * (n div 2) + 1, [0x1, 0b10, 0o3, +4, 10 mod 5 + 5, -(-2 * n)])",
        "[| 1: 3: 2: | 2: 4, 6, 5 | 1: 1, 3, 2 |]",
        "[(1, 1): 1, (2, 3): 6, (1, 2): 2, (1, 3): 3, (2, 1): 4, (2, 2): 5]",
        "[[1: 1, 2, 3], [3: 6, 1: 4, 2: 5]]",
        "other; other = [| one, 2, 3 | 4, 5, 6 |]; E = {one}",
    ] {
        let unused = r#"f = let { int: k = 1; } in k; 'a b' = (x: "y;", z: [i | i in 1..3 where i = 2]); o = <>;
            w = if n = 3 then 1.5e-3 else infinity endif; c = [| |1, 2|3, 4|, |5, 6|7, 8| |];"#;
        let data = format!("t = {value}; {unused} n = 3;");
        assert_eq!(echo(model, &[("d.dzn", &data)]), [1, 2, 3, 4, 5, 6], "{value}");
    }
    let cube = "Data int c[2, 2, 2]; Constraints Forall(cell in c) { Minimize cell; }";
    assert_eq!(echo(cube, &[("d.dzn", "c = [| |1, 2|3, 4|, |5, 6|7, 8| |];")]), [1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!(echo(model, &[("d.json", r#"{"n": " 2", "t": [["7", "-8.0"]]}"#)]), [7, -8]);
    for endless in ["n = n;", "n = a + a; a = n + n;", "n = 3; t = t;"] {
        assert!(load_with(model, &[("d.dzn", endless)], &Limits::default()).1.is_err(), "{endless}");
    }
}

#[test]
fn a_define_overrides_a_file_and_a_file_overrides_the_model() {
    let model = "Data int a = 1; b := 1 Div 0; int c = 1, d = c + 1; Constraints Forall(v in [a, b, c, d]) { Minimize v; }";
    assert_eq!(echo(model, &[("-D", "c=3"), ("d.json", r#"{"b": 2, "c": 2}"#)]), [1, 2, 3, 4]);
}

#[test]
fn a_matrix_of_another_shape_is_never_read_as_flat() {
    for value in [
        "[[1,2],[3,4],[5,6]]",
        "[| 1,2,3,4 | 5,6 |]",
        "array2d(1..3, 1..2, [1,2,3,4,5,6])",
        "[[1,2,3],4,5,6]",
    ] {
        let data = format!("t = {value};");
        assert!(
            load_with("Data int t[2, 3];", &[("d.dzn", &data)], &Limits::default()).1.is_err(),
            "{value}"
        );
    }
}

fn solution(name: &str, text: &str) -> Result<Vec<Option<i64>>, String> {
    let model = load("Variables IntVar x, m[2, 2] :: [0..9]; BoolVar b[2];");
    let mut sources = Sources::default();
    let source = add_data(&mut sources, name, text);
    let values = read_solution(
        &sources,
        &source,
        &model,
        Rigour::Solution,
        &Limits::default(),
        &Stop::new(),
        &mut Vec::new(),
    );
    values.map(|values| values.to_vec()).map_err(|failure| errors_of(failure).remove(0).message)
}

#[test]
fn a_solution_is_read_from_an_answer_bare_json_or_dzn() {
    let bare = r#"{"b": [true, false], "x": 5, "m": [[1, 2], [3, 4]]}"#;
    let answer = format!(r#"{{"status": "optimal", "cost": 0, "variables": {bare}}}"#);
    let answers = format!("{}\n{answer}\n", answer.replace('5', "6"));
    let dzn = "x = 5; m = [| 1, 2 | 3, 4 |]; b = [true, false];";
    for (name, text) in [("s.json", bare), ("s.json", &answer), ("s.json", &answers), ("s.dzn", dzn)] {
        assert_eq!(solution(name, text), Ok([5, 1, 2, 3, 4, 1, 0].map(Some).into()), "{text}");
    }
    let partial = [Some(5), None, None, None, None, Some(1), None];
    assert_eq!(solution("s.dzn", "x = 5; b = [1, _];"), Ok(partial.into()));
    assert_eq!(
        solution("s.dzn", "y = 5;").unwrap_err(),
        "s.dzn gives no value for any variable of the model"
    );
    assert_eq!(solution("s.json", r#"{"status": "unknown"}"#).unwrap_err(), "this answer holds no solution");
}
