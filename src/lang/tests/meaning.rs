//! Corners of the language, each against a plainer way to say the same.

use super::{assignments, brute_force, load, load_with};
use crate::base::limits::Limits;
use crate::model::Node;

const HEAD: &str = "Data int t[3] = [5, 6, 7]; int g[2, 3] = [[1, 2, 3], [4, 5, 6]]; int none[0] = [];
    Variables IntVar x, y :: [-1..4]; BoolVar a, b[2]; Constraints ";

/// For each assignment, its cost if it is a solution.
fn outcomes(constraints: &str) -> Vec<Option<i128>> {
    let model = load(&format!("{HEAD}{constraints}"));
    let evaluations = assignments(&model).into_iter().map(|values| model.evaluate(&values).unwrap());
    evaluations.map(|evaluation| evaluation.broken.is_empty().then_some(evaluation.cost)).collect()
}

#[track_caller]
fn same(pairs: &[(&str, &str)]) {
    for (corner, plain) in pairs {
        assert_eq!(outcomes(corner), outcomes(plain), "{corner}");
    }
}

#[test]
fn an_undefined_value_makes_the_nearest_boolean_false() {
    same(&[
        ("t[x] <> 6;", "x in [1, 3];"),
        ("Not b[x];", "Not (x = 1 And b[1] Or x = 2 And b[2]);"),
        ("b[x] + 0 = 0;", "Not b[x];"),
        ("g[x, y] >= 3;", "x = 1 And y = 3 Or x = 2 And y in 1..3;"),
        ("Not (none[x] = 0);", "True;"),
        ("0 * (1 Div x) = 0;", "x <> 0;"),
        ("x Mod (y - y) = 0;", "False;"),
        ("If_Then_Else(a)(t[x])(0) >= 0;", "a Implies x in 1..3;"),
        ("Count([t[x]], 0) = 0;", "x in 1..3;"),
        ("Count(none, t[x]) = 0;", "x in 1..3;"),
        ("Max(9, t[x]) = 9;", "x in 1..3;"),
        ("5 in [5, t[x]];", "x in 1..3;"),
        ("AllDifferent([t[x]]);", "x in 1..3;"),
        ("g[x * 2000000000000000000, y] = 1;", "False;"),
        ("Minimize t[x];", "x in 1..3;"),
        ("a @ {t[x]};", "a Or x in 1..3; a @ {x + 4};"),
    ]);
}

#[test]
fn a_constant_condition_keeps_a_mistake_from_being_reached() {
    same(&[
        ("False And t[0] = 1 Or a;", "a;"),
        ("a Implies False Implies t[0] = 1;", "True;"),
        ("If (Length(none) > 0) Then { x Div 0 = 1; } Else { a; }", "a;"),
        ("#A[1]: a; Forall(i in [1..2]) { If (i > 1 And A[i-1]) Then { b[i]; } }", "a; b[2];"),
    ]);
    // What the bounds decide is not constant.
    for reached in ["x > 9 And t[0] = 1;", "a And False And t[0] = 1;", "Forall(i in [1..x-x]) { a; }"] {
        assert!(load_with(&format!("{HEAD}{reached}"), &[], &Limits::default()).1.is_err(), "{reached}");
    }
}

#[test]
fn lists_and_loops() {
    same(&[
        ("x in [y, 0, 2..1000000000000000];", "x = y Or x = 0 Or x >= 2;"),
        ("x in [i | i in [0..4], (i in t) Or i = 1];", "x = 1;"),
        ("Forall(v in [2 * i | i in [k | k in [0..1]]]) { x <> v; }", "x <> 0; x <> 2;"),
        ("Forall(x in [2]) { y = x; } x = 1;", "y = 2; x = 1;"),
        ("x = Length([t, g, 1..-5]) - 6;", "x = 3;"),
        ("Table([x, y], [[1, 2][3, 4]]);", "x = 1 And y = 2 Or x = 3 And y = 4;"),
        ("Table([x, y, 3], [g, [0, 0, 3]]);", "x = 1 And y = 2 Or x = 0 And y = 0;"),
        ("a Iff NoOverlap([0, 2], [2, 1]); b[1] Iff NoOverlap([0, 1], [2, 1]);", "a; Not b[1];"),
        ("x > -9223372036854775808;", "True;"),
        ("a Xor b[1] Xor b[2];", "(a + b[1] + b[2]) Mod 2 = 1;"),
        ("a Iff b[1] Iff b[2];", "(a Iff b[1]) Iff b[2];"),
    ]);
}

#[test]
fn a_domain_may_be_any_constant_list() {
    let model = load(
        "Data int t[3] = [9, 2, 9]; Domains Dom d = [[i * i | i in [1..3]], t]; Variables IntVar x :: [v + 1 | v in d];",
    );
    let domain = model.exprs.domain(model.exprs.variables().next().unwrap());
    assert_eq!(domain.values().collect::<Vec<_>>(), [2, 3, 5, 10]);
}

#[test]
fn a_lookup_gives_the_turns_of_the_filter_that_it_stands_for() {
    let conditions = [
        "g[i, j] Mod 3 = n",
        "n = j",
        "i + j = n + Sum([k | k in [1..n]]) - 1",
        "Sum([g[k, j] | k in [1..2], k = i]) = n",
        "j = i",
        "g[i, j] = n + i",
        "i = n",
    ];
    for (condition, inner) in
        conditions.into_iter().flat_map(|c| ["[3, 1..3]", "[i..3]", "[1..n]"].map(|j| (c, j)))
    {
        let [looked_up, filtered] = [condition.to_owned(), format!("({condition})")].map(|condition| {
            let model = load(&format!(
                "{HEAD} Forall(n in [0..3], i in [1..2], j in {inner}, {condition}, k in [1]) {{ a; }}"
            ));
            model.constraints.iter().map(|constraint| constraint.origin.loops.clone()).collect::<Vec<_>>()
        });
        assert_eq!(looked_up, filtered, "{condition}");
    }
}

#[test]
fn labels_and_costs() {
    same(&[
        (
            "If (A) Then { #B: b[1] @ {2}; } #A: a @ {A + 3}; B Or x = 0;",
            "(a Implies b[1]) @ {2}; a @ {3}; Not a Or b[1] Or x = 0;",
        ),
        ("Forall(i in [1..2]) { #s[i]: (x > Length(s)) @ {1}; }", "(x > 2) @ {2};"),
        ("#s[7]: a @ {1}; #s[2]: a @ {1}; Forall(i in [1..Length(s)]) { b[i]; }", "a @ {2}; b[1]; b[2];"),
        ("#A: a @ {1}; #B: b[1] @ {_}; priority([A, B]); Cost(A) <= 1;", "a; b[1] @ {1};"),
        ("#A: a @ {x}; #B: (Cost(A) < 2) @ {7};", "a @ {x}; (a Or x < 2) @ {7};"),
    ]);
}

#[test]
fn constant_indices_are_sliced_away() {
    let model = load(&format!("{HEAD} Minimize g[2, x];"));
    let Node::Element(_, cells) = model.exprs.node(model.objectives[0].expr) else {
        panic!("not an element")
    };
    assert_eq!(
        cells.iter().map(|&cell| model.exprs.fixed(cell)).collect::<Vec<_>>(),
        [Some(4), Some(5), Some(6)]
    );
    assert_eq!(brute_force(&model).unwrap().0, [4, 0]);
}

#[test]
fn a_constraint_knows_its_label_its_loops_and_its_group() {
    let model = load(&format!(
        "{HEAD} homogeneousAbsoluteNumber([[s[1, 2]], s], 1); Forall(i in [1], j in [2..3]) {{ #s[i, j]: (a Or Z) @ {{1}}; }} #Z: b[1] Or Y; #Y: a;"
    ));
    let [fairness] = &model.fairness[..] else { panic!("{:?}", model.fairness) };
    assert_eq!(fairness.groups.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2]);
    let origin = &model.constraints[fairness.groups[1][1]].origin;
    assert_eq!((origin.label.as_deref(), origin.loops.as_deref()), (Some("s[1,3]"), Some("i = 1, j = 3")));
    assert_eq!(model.outputs.iter().map(|output| &*output.name).collect::<Vec<_>>(), ["x", "y", "a", "b"]);
}
