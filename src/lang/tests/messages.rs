//! Snapshots of the messages, as a user sees them.

use super::{add_data, corpus, errors_of};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::lang::read;
use crate::report::{Style, diagnostics};

/// Keeps the long list of cases out of the snapshot's header.
macro_rules! snapshot {
    ($text:expr) => {{
        let messages = $text;
        insta::assert_snapshot!(messages)
    }};
}

const HEAD: &str = "Variables IntVar x, y, q[3], m[2,2] :: [1..3]; BoolVar b;\nConstraints\n";

/// The warnings of a good model, or the errors of a bad one.
pub(super) fn messages(text: &str, data: &[(&str, &str)]) -> String {
    let mut sources = Sources::default();
    let model = sources.add("model.wsy", text);
    let data: Vec<_> = data.iter().map(|&(name, text)| add_data(&mut sources, name, text)).collect();
    let mut warnings = Vec::new();
    let outcome =
        read(&sources, model, &data, &Default::default(), &Limits::default(), &Stop::new(), &mut warnings);
    let shown = outcome.map_or_else(errors_of, |_| warnings);
    assert!(!shown.is_empty(), "no message for {text}");
    diagnostics(&sources, &shown, Style::Plain)
}

fn of_models(models: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    models.into_iter().map(|text| messages(text.as_ref(), &[])).collect::<Vec<_>>().join("\n")
}

fn of_constraints(constraints: &[&str]) -> String {
    of_models(constraints.iter().map(|constraint| format!("{HEAD}{constraint}")))
}

#[test]
fn common_mistakes() {
    snapshot!(of_models(corpus::rows("mistakes").into_iter().map(|(text, _)| text)));
}

#[test]
fn habits_from_elsewhere() {
    snapshot!(of_constraints(&[
        "x ≤ y && !b -> z ≠ 1;",
        "m[1][2] = 1;",
        "constraint x < y;",
        "constraint forall(i in 1..3)(q[i] > 1);",
        "forall(i in 1..3)(q[i] > 1);",
        "Forall(i in 1..3 where i > 1) { b; }",
        "Forall(i in [1..3] And i > 1) { b; }",
        "Foreach(i in [1..3]) { b; }",
        "sum(i in 1..3)(q[i]) = 4;",
        "Sum([q[i] for i in 1..3]) = 4;",
        "x = if b then 1 else 2 endif;",
        "If (b) { x = 1; }",
        "x in {1, 3};",
        "x % 2 = 0;\ny = 1;",
        "x = “early”;",
        "x ^ 2 = 4;",
        "2x = y;",
        "x not in [1];",
        "(x < y) @ 3;",
        "# the rule\nx < y;",
        "rule: x < y;",
        "solve minimize x;",
        "q(1) = 2;",
        "all_different(q);",
    ]));
}

#[test]
fn syntax() {
    snapshot!(of_constraints(&[
        "x < ;\ny = (1 + 2;\nb b;",
        "Forall(i in [1..3) { q[i] > 1; };\nb;",
        "(x < y) @ {3}\n(y < x) @ {2};",
        "Forall(i in [1..3]) { q[i] > 1 }",
        "b; }",
        "x <",
    ]));
}

#[test]
fn declarations() {
    snapshot!(of_models([
        "Varibles\n  BoolVar b;",
        "data\n  int n = 3;",
        "Data:\n  int n = 3;",
        "Problem queens\nData int n = 3;",
        "Data int: n = 3;",
        "Data n = 3;",
        "Data int mod = 3;",
        "Data int a[n]; int n;",
        "Data int n, k; bool open[n];",
        "Data bool open[2] = [1, 0];",
        "Data int t[2,2] = [[1,2,3],[4]];",
        "Data int a[-1] = [];",
        "Variables var 1..3: x;",
        "Variables IntVar x;",
        "Variables IntVar x in [1..3];",
        "Variables BoolVar b; b;",
        "BoolVar b;",
    ]));
}

#[test]
fn meaning() {
    snapshot!(of_constraints(&[
        "q > 1;\nSum(x) = 1;\nAllDifferent(x, y);\nAny(q);\nx = _;",
        "Forall(i in [1..3], j in [1..2]) { m[i,j] > 1; q[i+j] > 1; }",
        "m[0, x] = 1;",
        "Sum([q[i] | i in [1..3], q[i] > 1]) = 2;",
        "Max([q[i] | i in [1..0]]) = 1;",
        "Table([x, y], [[1, 2], [3]]);\nTable(q, m);",
        "NoOverlap(q, [1, 2]);\nCumulative(q, q, [1, x - 2, 1], 2);",
        "If (b) Then { Minimize x; }",
        "#A: b @ {Cost()};",
        "#A: (Cost() < 3) @ {1};",
        "If (False) Then { #A: b; }\nA;",
        "#A: b;\nForall(i in [1..2], A) { b; }",
        "#A: b @ {1};\nNot priority([A]);\npriority(A, A);\natLeast([b], 50);",
        "#A: b @ {x};\nhomogeneousPercentWeight([A, A], 10);",
        "#A: b @ {2}; #B: b @ {_}; #C: b @ {1};\npriority([C, B]);\npriority(B, A, 2);",
        "Forall(i in [1..70]) { #A[i]: b @ {_}; }\nmultiLevel(A);",
    ]));
}

#[test]
fn warnings() {
    snapshot!(of_models([
        "Variables IntVar x, y :: [1..3];\nConstraints\n  Forall(i in [1..5]) { (x > i) @ {1}; }\n  False @ {x};",
        "Variables BoolVar b;\nConstraints\n  #A: b @ {1}; #B: b @ {_};\n  #C: b @ {_};\n  priority([A, B]);",
        "Variables IntVar x :: [1, 3];\nConstraints\n  (x = 2) @ {1};",
        "% nothing",
    ]));
}

#[test]
fn data_files() {
    let model = "Data\n  int size = 2;\n  int t[size, 2] = [1,2,3,4];\n  bool open = True;";
    let cases: &[&[(&str, &str)]] = &[
        &[("d.json", "{\"szie\": 3, \"note\": \"unused\"}")],
        &[("d.json", "{\"t\": [[1, 2],\n       [3]],\n \"open\": 2}")],
        &[("d.json", "{\"size\": 2.5}")],
        &[("d.json", "{\"size\": \"two\"}")],
        &[("d.json", "{\"size\": [2]}")],
        &[("d.json", "{\"size\": 2,\n \"size\": 3}")],
        &[("d.json", "{\"size\": 2,\n}")],
        &[("d.json", "{“size”: 2}")],
        &[("d.json", "{\"t\": [[1, 2],\n")],
        &[("d.json", "[1, 2]")],
        &[("d.json", "")],
        &[("d.dzn", "size = 2\nopen = true;")],
        &[("d.dzn", "size = 2 open = true;")],
        &[("d.dzn", "t = [| 1, 2\n     | 3, 4")],
        &[("d.dzn", "t = [1 2, 3, 4];")],
        &[("d.dzn", "t = array2d(0..1, 1..2, [1, 2, 3, 4]);")],
        &[("d.dzn", "size = 2; /* the rest")],
        &[("d.dzn", "size = 2;"), ("e.json", "{\"size\": 2}")],
        &[("d.dzn", "open = true; size = 2")],
        &[("-D", "size")],
        &[("-D", "size=")],
        &[("-D", "size=3")],
    ];
    snapshot!(cases.iter().map(|data| messages(model, data)).collect::<Vec<_>>().join("\n"));
}
