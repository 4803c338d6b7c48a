use fastrand::Rng;

use super::least;
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::compile::testing::{
    optima, random_colouring, random_crew, random_model, random_rooms, random_roster, random_schedule,
};
use crate::model::Model;
use crate::presolve::{Aims, Target, presolve};
use crate::sat::Cost;

fn load(variables: &str, constraints: &str) -> Model {
    let (mut sources, text) =
        (Sources::default(), format!("Variables {variables} Constraints {constraints}"));
    let file = sources.add("model.wsy", text.as_str());
    let (limits, stop) = (Limits::default(), Stop::new());
    let read = crate::lang::read(&sources, file, &[], &Default::default(), &limits, &stop, &mut Vec::new());
    read.unwrap_or_else(|failure| panic!("{text}: {failure:?}")).0
}

/// The counting bound on the first target, and the bound that the ranges give.
fn bounds(model: &Model, stop: &Stop) -> (Option<Cost>, Cost) {
    let minimise = &Vec::from_iter(Target::all(model).take(1));
    let problem = presolve(model, Aims { minimise, ..Aims::default() }, &Stop::new()).unwrap();
    (least(&problem, stop), problem.range().0)
}

/// Each case is what follows the common constraints, with its bound.
fn assert_bounds(variables: &str, common: &str, cases: &[(&str, Cost)]) {
    let found = |rest: &str| bounds(&load(variables, &format!("{common} {rest}")), &Stop::new()).0;
    let wrong =
        cases.iter().map(|&(rest, bound)| (rest, bound, found(rest))).filter(|case| Some(case.1) != case.2);
    assert_eq!(wrong.collect::<Vec<_>>(), []);
}

#[test]
fn a_clique_needs_a_value_for_each_member() {
    assert_bounds(
        "IntVar x[70] :: [1..60]; BoolVar used[60], away[70, 60]; IntVar z :: [0..99];",
        "AllDifferent([x[i] | i in 1..25]); AllDifferent([x[i] | i in 21..60]); AllDifferent([x[i] | i in 61..70]);",
        &[
            ("Minimize Distinct(x);", 40),
            ("x[30] = 7; Minimize Distinct(x);", 40),
            ("Minimize Max(x);", 40),
            ("Minimize Max(x) + 2 * Distinct(x);", 120),
            ("Forall(i in 1..70) { x[i] <= z; }; Minimize z;", 40),
            ("Forall(v in 1..60) { All([x[i] <> v | i in 1..70]) @ {3}; };", 120),
            ("Forall(v in 1..60) { Count(x, v) = 0 @ {v}; };", 820),
            ("Forall(i in 1..70, v in 1..60) { x[i] = v Implies used[v]; }; Minimize Sum(used);", 40),
            (
                "Forall(i in 1..70, v in 1..60) { away[i, v] Or used[v]; away[i, v] Implies x[i] <> v; };
                 Minimize Sum(used);",
                40,
            ),
            ("Forall(i in 1..70) { used[x[i]]; }; Minimize Sum(used);", 40),
        ],
    );
}

#[test]
fn tasks_at_four_to_a_slot_need_a_quarter_as_many_slots() {
    assert_bounds(
        "IntVar x[41] :: [1..20];",
        "",
        &[
            ("Forall(s in 1..20) { Count(x, s) <= 4; }; Minimize Distinct(x);", 11),
            ("Forall(s in 1..20) { Count(x, s) <= 4; }; Minimize Max(x);", 11),
            ("Cumulative(x, [1 | i in 1..41], [1 | i in 1..41], 4); Minimize Max(x);", 11),
            ("Minimize Max([Count(x, s) | s in 1..20]);", 3),
            ("Forall(s in 1..20) { Count(x, s) <= 1 @ {5 each}; };", 105),
        ],
    );
}

#[test]
fn bins_must_hold_the_total_size() {
    // The sizes add up to 765.
    let writings = [
        ("IntVar x[30] :: [1..12];", "Define at(i, b) = x[i] = b;"),
        (
            "BoolVar x[30, 12];",
            "Define at(i, b) = x[i, b]; Forall(i in 1..30) { Sum([x[i, b] | b in 1..12]) = 1; };",
        ),
        (
            "BoolVar x[30, 12];",
            "Define at(i, b) = x[i, b]; Forall(i in 1..30) { Any([x[i, b] | b in 1..12]); };",
        ),
    ];
    for (variables, placed) in writings {
        assert_bounds(
            &format!("{variables} BoolVar used[12]; IntVar z :: [0..1000000000];"),
            &format!("{placed} Define load(b) = Sum([(10 + i) * at(i, b) | i in 1..30]);"),
            &[
                ("Forall(b in 1..12) { load(b) <= 100 * used[b]; }; Minimize Sum(used);", 8),
                ("Forall(b in 1..12) { load(b) <= 20 * b * used[b]; }; Minimize Sum(used);", 4),
                ("Forall(b in 1..12) { load(b) <= 100; load(b) = 0 @ {10}; };", 80),
                (
                    "Forall(b in 1..12) { load(b) <= 100; load(b) > 0 Implies used[b]; Not used[b] @ {1}; };",
                    8,
                ),
                (
                    "Forall(b in 1..12, i in 1..30) { load(b) <= 100; at(i, b) <= used[b]; }; Minimize Sum(used);",
                    8,
                ),
                ("Forall(b in 1..12) { load(b) <= 100; Not Any([at(i, b) | i in 1..30]) @ {1}; };", 8),
                (
                    "Forall(b in 1..12, i in 1..30) { load(b) <= 100; at(i, b) Implies z >= b; }; Minimize z;",
                    8,
                ),
                (
                    "Forall(b in 1..12) { load(b) <= 100 * used[b]; }; Minimize Max([b * used[b] | b in 1..12]);",
                    8,
                ),
                ("Minimize Max([load(b) | b in 1..12]);", 64),
                ("Forall(b in 1..12) { load(b) <= z; }; Minimize z;", 64),
            ],
        );
    }
}

#[test]
fn a_shortage_of_nights_is_a_bound() {
    // 14 nights for 12 are 168, and 50 people with 3 each give 150.
    let writings = [
        ("IntVar x[50, 14] :: [0..2];", "Define on(p, d, s) = x[p, d] = s;"),
        (
            "BoolVar x[50, 14, 2];",
            "Define on(p, d, s) = x[p, d, s]; Forall(p in 1..50, d in 1..14) { Not (x[p, d, 1] And x[p, d, 2]); };",
        ),
    ];
    let covers = [
        ("there(d, 2) >= 12 @ {7 each};", 126, 72),
        ("there(d, 2) = 12 @ {7 each};", 126, 72),
        ("there(d, 2) in 12..14 @ {7 each};", 126, 72),
        ("there(d, 2) >= 12 @ {7 * (12 - there(d, 2))};", 126, 72),
        ("there(d, 2) >= 12 @ {d each};", 24, 24),
        ("there(d, 2) >= 11 - (d > 1); there(d, 2) >= 12 @ {7 each};", 126, 72),
        ("there(d, 2) + under[d] >= 12; under[d] = 0 @ {7 * under[d]};", 126, 72),
        ("there(d, 2) + under[d] - over[d] = 12; False @ {7 * under[d] + over[d]};", 126, 72),
    ];
    for (variables, on) in writings {
        for (cover, hard, soft) in covers {
            assert_bounds(
                &format!("{variables} IntVar under[14] :: [0..99]; IntVar over[14] :: [0..50];"),
                &format!(
                    "{on} Define there(d, s) = Sum([on(p, d, s) | p in 1..50]);
                     Define worked(p, s) = Sum([on(p, d, s) | d in 1..14]);
                     Forall(d in 1..14) {{ {cover} there(d, 1) >= 10 @ {{9 each}}; }};
                     Forall(p in 1..50) {{ worked(p, 1) <= 9; worked(p, 1) + worked(p, 2) in 4..11; }};"
                ),
                &[
                    ("Forall(p in 1..50) { worked(p, 2) <= 3; };", hard),
                    ("Forall(p in 1..50) { worked(p, 2) <= 3 @ {4 each}; };", soft),
                ],
            );
        }
    }
}

#[test]
fn a_stop_or_plenty_gives_no_bound() {
    let packing = |most: u8| {
        load(
            "IntVar x[9] :: [1..3];",
            &format!("Forall(s in 1..3) {{ Count(x, s) <= {most} @ {{1 each}}; }};"),
        )
    };
    let stop = Stop::new();
    assert_eq!([2, 4].map(|most| bounds(&packing(most), &stop).0), [Some(3), None]);
    stop.stop();
    assert_eq!(bounds(&packing(2), &stop).0, None);
}

/// Four items and three places, with limits, demands and costs in each of the forms that are read.
fn random_counting(seed: u64) -> Model {
    let mut random = Rng::with_seed(seed);
    let mut pick = |options: &[&str]| {
        let option = options[random.usize(..options.len())];
        let digit = |letter| if letter == '?' { random.char('1'..='4') } else { letter };
        option.chars().map(digit).collect::<String>()
    };
    let (variables, placed) = match seed % 4 {
        0 => (
            "BoolVar x[3, 3];".into(),
            "Define n = 3; Define at(i, b) = x[i, b]; Define place(i) = Sum([b * x[i, b] | b in 1..3]);",
        ),
        _ => (
            pick(&["IntVar x[4] :: [1..3];", "IntVar x[4] :: [0..3];", "IntVar x[4] :: [-1, 1, 2, 3];"]),
            "Define n = 4; Define at(i, b) = x[i] = b; Define place(i) = x[i];",
        ),
    };
    let size = pick(&["1", "1", "i", "(i + b) Mod 3 + ?", "i - 2", "? * 100000000000000 + i"]);
    let mut text = format!("{placed} Define load(b) = Sum([({size}) * at(i, b) | i in 1..n]);");
    let demands = [
        "Sum([at(i, b) | b in 1..3]) = 1;",
        "Any([at(i, b) | b in 1..3]);",
        "Any([at(i, b) | b in 1..3]) @ {? + i};",
        "Sum([at(i, b) | b in 1..3]) >= 1 @ {? each};",
        "Sum([at(i, b) | b in 1..3]) + z >= 2;",
    ];
    text += &format!("Forall(i in 1..n) {{ {} }};", pick(&demands));
    let limits = [
        "load(b) <= ? + 1;",
        "load(b) <= ? + b;",
        "load(b) <= (? + 1) * used[b];",
        "load(b) <= ? + z;",
        "load(b) <= ? * used[b] + z;",
        "load(b) <= 1 @ {? * b each};",
        "load(b) in 0..1 @ {? each};",
        "load(b) = ? @ {? each};",
        "load(b) <= 1 @ {load(b) - ? + 1};",
        "load(b) < ? @ {?};",
        "load(b) in [0, 2] @ {?};",
        "False @ {If_Then_Else(load(b) > ?)(2 * load(b) - ?)(? - 1)};",
    ];
    let links = [
        "Not used[b] @ {?}; Forall(i in 1..n) { at(i, b) Implies used[b]; };",
        "Not used[b] @ {b}; Forall(i in 2..n) { Not (at(i, b) And Not used[b]); };",
        "Not used[b] @ {?}; used[b] Or load(b) < ?;",
        "Not used[b] @ {?}; used[b] Implies z >= b;",
        "All([Not at(i, b) | i in 1..n]) @ {?};",
        "Any([at(i, b) | i in 1..n]) @ {?};",
        "load(b) = 0 @ {?};",
        "used[b] Implies z >= b;",
        "Forall(i in 1..n) { at(i, b) Implies z >= b; };",
        "Not used[b] @ {?}; used[b] Or used[b Mod 3 + 1]; used[b] Implies Not at(? Mod 3 + 1, b);",
        "Not used[b] @ {?}; used[place(b)];",
        "at(b, 1) @ {?};",
    ];
    text += &format!("Forall(b in 1..3) {{ {} {} {} }};", pick(&limits), pick(&links), pick(&links));
    text += &pick(&[
        "",
        "",
        "AllDifferent([place(i) | i in 1..3]);",
        "AllDifferent([place(1), 4 - place(2), place(3) + 1, ?]);",
        "AllDifferent([place(i) | i in 1..3]) @ {?};",
        "Cumulative([place(i) | i in 1..n], [1 + (i = ?) | i in 1..n], [1 + (i = ?) | i in 1..n], z + 1);",
    ]);
    text += &pick(&[
        "z <= 0 @ {? each};",
        "Minimize Cost() + z;",
        "Minimize Cost() - z + Sum(used);",
        "Minimize Cost() + Distinct([place(i) | i in 1..n]);",
        "Minimize Max([place(i) | i in 1..n]) + ? * z;",
        "Minimize Max([load(b) | b in 1..3]);",
        "Maximize Sum([place(i) | i in 1..n]) - Cost();",
    ]);
    load(&format!("{variables} BoolVar used[3]; IntVar z :: [0..3];"), &text)
}

/// Checks and counts the bounds that beat the ranges, and counts those among them that are the optimum.
fn check(models: impl Iterator<Item = (u64, Model)>) -> (usize, usize) {
    let (mut useful, mut tight) = (0, 0);
    for (seed, model) in models {
        let (Some(bound), floor) = bounds(&model, &Stop::new()) else { continue };
        let Some((best, _)) = (bound > floor).then(|| optima(&model)).flatten() else { continue };
        assert!(bound <= best[0], "seed {seed}: {bound} is above {}", best[0]);
        useful += 1;
        tight += usize::from(bound == best[0]);
    }
    (useful, tight)
}

#[test]
fn no_bound_on_a_counting_model_is_above_the_optimum() {
    let count = seeds(150).count();
    let (useful, tight) = check(seeds(150).map(|seed| (seed, random_counting(seed))));
    assert!(useful > count / 5 && tight > count / 20, "{useful} and {tight} of {count}");
}

#[test]
fn no_bound_on_any_model_is_above_the_optimum() {
    let makers = [random_model, random_colouring, random_schedule, random_crew, random_rooms];
    let models = seeds(400).flat_map(|seed| makers.map(|make| (seed, make(seed))));
    let rosters = seeds(400).step_by(20).map(|seed| (seed, random_roster(seed)));
    let (useful, _) = check(models.chain(rosters));
    assert!(useful > seeds(400).count() / 50, "{useful}");
}
