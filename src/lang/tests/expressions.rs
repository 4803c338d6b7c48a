//! Slices, definitions, `each`, runs, windows, tours and `Leximax`, held against their meaning in plain Rust: under
//! the evaluator for every assignment, and under the solver when hard, negated and soft.

use std::collections::BTreeSet;

use super::{assignments, brute_force, load};
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::model::{Model, Near};
use crate::solve::{self, Input, Observer, Settings, Solution, Status, Wanted};

#[derive(Default)]
struct Counter(std::sync::atomic::AtomicUsize);

impl Observer for Counter {
    fn optimum(&self, _: &std::sync::Arc<Solution>) {
        self.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    }
}

/// The solver's best objectives with the cost last, and how many assignments it lists for them.
fn solved(model: &Model) -> Option<(Vec<i128>, usize)> {
    let (settings, counter) =
        (Settings { wanted: Wanted::Optima(None), ..Settings::default() }, Counter::default());
    let outcome = solve::solve(Input::Model(model), &settings, &counter, &Stop::new()).unwrap();
    let Solution::Model { evaluation, .. } = outcome.best.as_deref()? else { unreachable!() };
    assert_eq!(outcome.status, Status::Optimal);
    let score = evaluation.objectives.iter().map(|&value| value.into()).chain([evaluation.cost]);
    Some((score.collect(), counter.0.into_inner()))
}

#[track_caller]
fn means(head: &str, formula: &str, holds: impl Fn(&[i64]) -> bool) {
    let with = |constraints: String| load(&format!("{head} {constraints}"));
    let hard = with(format!("{formula};"));
    for values in assignments(&hard) {
        let found = hard.evaluate(&values).unwrap().broken.is_empty();
        assert_eq!(found, holds(&values), "{formula} at {:?}", &*values);
    }
    let soft = with(format!("({formula}) @ {{3}}; Sum(x) Mod 3 = 1 @ {{2}};"));
    let both_ways = with(format!("({formula}) Xor Sum(x) Mod 2 = 0;"));
    for model in [hard, with(format!("Not ({formula});")), soft, both_ways] {
        assert_eq!(solved(&model), brute_force(&model), "{formula}");
    }
}

/// The runs of true items: each one's length, and whether it touches an end.
fn runs(items: &[i64]) -> Vec<(i64, bool)> {
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in items.chunk_by(|a, b| a == b) {
        runs.extend(
            (run[0] == 1).then_some((run.len() as i64, start == 0 || start + run.len() == items.len())),
        );
        start += run.len();
    }
    runs
}

#[test]
fn runs_and_windows() {
    let head = "Variables BoolVar x[6]; Constraints";
    for k in [0, 1, 2, 3, 6, 9] {
        means(head, &format!("MaxRun(x, {k})"), |x| runs(x).iter().all(|run| run.0 <= k));
        means(head, &format!("MinRun(x, {k})"), |x| runs(x).iter().all(|run| run.1 || run.0 >= k));
    }
    means(head, "MaxRun(x, -1)", |_| false);
    let head = "Variables IntVar x[4] :: [-1..1]; Constraints";
    for width in 1..=5 {
        let sums = |x: &[i64]| x.windows(width).map(|window| window.iter().sum()).collect::<Vec<i64>>();
        means(head, &format!("Sliding(x, {width}, 0, 1)"), |x| {
            sums(x).iter().all(|sum| (0..=1).contains(sum))
        });
        means(head, &format!("Sliding(x, {width}, x[1], 1)"), |x| {
            sums(x).iter().all(|sum| (x[0]..=1).contains(sum))
        });
    }
    means(head, "Sliding([1 Div x[1], x[2]], 3, 0, 0)", |x| x[0] != 0);
    means(head, "If_Then_Else(MinRun([False, True, False], 2))(1 Div 0 = 1)(x[1] = 0)", |x| x[0] == 0);
}

#[test]
fn tours() {
    let is_tour = |next: &[i64], first: i64| {
        let step = |&node: &i64| next.get(usize::try_from(node - first).ok()?).copied();
        let walk: Vec<_> = std::iter::successors(Some(first), step).take(next.len() + 1).collect();
        walk.get(next.len()) == Some(&first) && BTreeSet::from_iter(&walk).len() == next.len()
    };
    for count in 1..=4 {
        means(&format!("Variables IntVar x[{count}] :: [0..{count}]; Constraints"), "Circuit(x)", |x| {
            is_tour(x, 1)
        });
    }
    let head = "Variables IntVar x[0..2] :: [0..3]; Constraints";
    means(head, "Circuit(x)", |x| is_tour(x, 0));
    means(head, "Circuit([x[i] | i in [0..2]])", |x| is_tour(x, 1));
    means(head, "Circuit([x[0], 3, x[1] + 1]) And Circuit([]) And Circuit([2, 1])", |x| {
        is_tour(&[x[0], 3, x[1] + 1], 1)
    });
}

#[test]
fn distinct_values() {
    let head = "Variables IntVar x[3] :: [0..2]; Constraints";
    let count = |items: &[i64]| BTreeSet::from_iter(items).len();
    for k in 1..=3 {
        means(head, &format!("Distinct(x) = {k}"), |x| count(x) == k);
        means(head, &format!("Distinct([x, 1, x[1] + x[2]]) <= {k}"), |x| {
            count(&[x, &[1, x[0] + x[1]]].concat()) <= k
        });
        means(head, &format!("Distinct([1000 * x[i] | i in [1..3]]) >= {k}"), |x| count(x) >= k);
    }
    means(head, "Distinct([]) + Distinct([4, 4, 5]) = x[1]", |x| x[0] == 2);
}

#[test]
fn slices_rows_and_sets() {
    let head = r#"Data enum E = [A, B, C]; set of int odd[0..2] = [[1], [], [1..2]];
        table t(E key, int size, set of E near) = [[C, 5, [A, C]], [A, 7, []]];
        Variables IntVar x[0..1, A..B] :: [0..2]; Constraints"#;
    means(head, "Sum(x[_, B]) < Max(x[0, _])", |x| x[1] + x[3] < x[0].max(x[1]));
    means(head, "Count(x[0..1, A..A], 1) = Length(x[1..0, _]) + 1", |x| (x[0] == 1) != (x[2] == 1));
    means(head, "Sum(x[x[0, A], _]) >= 2", |x| [x[0] + x[1], x[2] + x[3], -1][x[0] as usize] >= 2);
    means(head, "x[1, A] in odd[x[0, B]]", |x| [&[1][..], &[], &[1, 2]][x[1] as usize].contains(&x[2]));
    means(head, "t[x[0, A] + 1].size = 7 - x[1, B]", |x| {
        [Some(7), None, Some(5)][x[0] as usize] == Some(7 - x[3])
    });
    means(head, "x[0, B] in t[x[0, A] + 1].near", |x| x[0] == 2 && x[1] == 1);
    means(head, "Sum(t.size) - Length(t) - Length(t.near) = 4 * x[0, A]", |x| x[0] == 2);
    let head = "Data table t(int a, int b) = [[0, 1], [2, 2]]; Variables IntVar x[2] :: [0..2]; Constraints";
    means(head, "Table(x, t)", |x| x == [0, 1] || x == [2, 2]);
}

#[test]
fn definitions() {
    let head = "Data table t(int a) = [[2], [1]]; Variables IntVar x[3] :: [0..2]; Constraints
        Define total = Sum(x); Define ratio(a, b) = a Div b; Define but(k) = [x[i] | i in [1..3], i <> k];
        Define spread(list) = Max(list) - Min(list); Define both(p, q) = p And q; Define last = t[2];
        Define size(r) = r.a; Define abs(v) = v + 1;";
    means(head, "total > 3", |x| x.iter().sum::<i64>() > 3);
    means(head, "Not (ratio(x[1], x[2]) = 0)", |x| x[1] == 0 || x[0] / x[1] != 0);
    means(head, "both(spread(but(2)) = 1, spread(x) = 1)", |x| {
        (x[0] - x[2]).abs() == 1 && !(x.contains(&0) && x.contains(&2))
    });
    means(head, "All([abs(x[i]) <= size(r) + last.a | r in t, i in [1..3], i = r.a])", |x| x[0] <= 1);
    let nested = load(
        "Variables IntVar x[2, 2] :: [4..8]; Constraints Forall(i in [1..2]) {
        Define own(k) = 3 * i + k; Forall(j in [1..2]) { x[i, j] = own(j); Minimize x[i, j]; } }",
    );
    assert_eq!(brute_force(&nested), Some((vec![4, 5, 7, 8, 0], 1)));
}

#[test]
fn a_definition_that_is_used_twice_is_worked_out_once() {
    let chain: String =
        (1..=200).map(|k| format!("Define f{k}(v) = Max(f{0}(v), 1 - f{0}(v));", k - 1)).collect();
    let model = load(&format!(
        "Variables IntVar x :: [-1..1]; Constraints Define f0(v) = v; {chain} Maximize f200(x);"
    ));
    assert_eq!(brute_force(&model), Some((vec![2, 0], 1)));
}

#[test]
fn definitions_and_slices_keep_their_labels() {
    let model = |rest: &str| {
        load(&format!(
            "Variables BoolVar x[2, 2]; Constraints Define mine(i) = w[i, _]; Define price(l) = Cost(l);
            Define met(l) = Sum(l); Define groups = [mine(i) | i in [1..2]]; {rest}
            Forall(j in [2, 1], i in [1..2]) {{ #w[i, j]: x[i, j] @ {{10 * i + j}}; }}"
        ))
    };
    for (rest, cost) in [
        ("price(mine(2)) >= 22;", 22),
        ("met(w[_, 1..1]) = 0;", 32),
        ("Sum(x) = 2; homogeneousAbsoluteNumber(groups, 0);", 32),
        ("Table(mine(1), [0, 1]);", 12),
        ("price(w[1, 1]) + Length(w[3, _]) > 0;", 11),
    ] {
        assert_eq!(brute_force(&model(rest)).unwrap().0, [cost], "{rest}");
    }
}

#[test]
fn each_charges_for_every_unit() {
    type Units = fn(i64, i64) -> i64;
    let cases: [(&str, Units); 8] = [
        ("a <= b", |a, b| a - b),
        ("(a < b)", |a, b| a - b + 1),
        ("a >= 2 * b", |a, b| 2 * b - a),
        ("a > b", |a, b| b - a + 1),
        ("a = b", |a, b| (a - b).abs()),
        ("a in [-3, 1..2]", |a, _| [-3, 1, 2].map(|item| (a - item).abs()).into_iter().min().unwrap()),
        ("a in [b, 3]", |a, b| (a - b).abs().min((a - 3).abs())),
        ("5 <= 3", |_, _| 2),
    ];
    for (formula, units) in cases {
        let head = "Variables IntVar a, b :: [-4..4]; Constraints";
        let model = load(&format!("{head} {formula} @ {{3 each}};"));
        for values in assignments(&model) {
            let [a, b] = *values else { unreachable!() };
            assert_eq!(
                model.evaluate(&values).unwrap().cost,
                (3 * units(a, b).max(0)).into(),
                "{formula} at {a}, {b}"
            );
        }
        let model = load(&format!(
            "{head} {formula} @ {{3 each}}; a - b = 3 @ {{2 each}}; If (a > 0) Then {{ b > 2 @ {{4 each}}; }}"
        ));
        assert_eq!(solved(&model), brute_force(&model), "{formula}");
    }
}

fn random_fair_model(random: &mut fastrand::Rng) -> (String, Vec<String>, bool) {
    let item = |random: &mut fastrand::Rng| {
        format!(
            "{} * x[{}] + {} * x[{}]",
            random.i64(-1..=3),
            random.usize(1..=4),
            random.i64(0..=2),
            random.usize(1..=4)
        )
    };
    let items: Vec<_> = (0..random.usize(0..7)).map(|_| item(random)).collect();
    let is_max = random.bool();
    let objective =
        format!("{}([{}]);", if is_max { "Minimize Leximax" } else { "Maximize Leximin" }, items.join(", "));
    let (before, after) =
        [("", ""), ("Minimize x[1] Mod 2;", ""), ("", "Maximize x[2];")][random.usize(0..3)];
    let text = format!(
        "Variables IntVar x[4] :: [0..2]; Constraints Sum(x) = {}; {} <> 2; {} >= 3 @ {{2}}; {before} {objective} {after}",
        random.i64(2..7),
        item(random),
        item(random)
    );
    (text, items, is_max)
}

#[test]
fn leximax_is_the_items_worst_first_and_its_search_agrees_with_brute_force() {
    for seed in seeds(150) {
        let (text, items, is_max) = random_fair_model(&mut fastrand::Rng::with_seed(seed));
        let model = load(&text);
        let run = &model.leximax[0];
        assert_eq!(run.items.len(), items.len());
        for evaluation in assignments(&model).iter().map(|values| model.evaluate(values).unwrap()) {
            let mut sorted: Vec<_> = run.items.iter().map(|&item| evaluation.value(item)).collect();
            sorted.sort_by_key(|&value| if is_max { -value } else { value });
            assert_eq!(evaluation.objectives[run.first..][..items.len()], sorted, "{text}");
        }
        assert_eq!(solved(&model), brute_force(&model), "{text}");
    }
}

#[test]
fn planning_again_agrees_with_brute_force() {
    for seed in seeds(100) {
        let mut random = fastrand::Rng::with_seed(seed);
        let model = load(&random_fair_model(&mut random).0);
        let old: Vec<_> = (0..4).map(|_| Some(random.i64(0..=3)).filter(|_| random.u8(0..5) > 0)).collect();
        let weight = Some(random.i64(0..3)).filter(|_| random.bool());
        let rank = |values: &crate::model::Values| {
            let evaluation = model.evaluate(values).ok().filter(|evaluation| evaluation.broken.is_empty())?;
            let changes = old
                .iter()
                .zip(values.iter())
                .filter(|(old, new)| old.is_some_and(|old| old != **new))
                .count();
            let mut rank = model.rank(&evaluation);
            *rank.last_mut()? += i128::from(weight.unwrap_or(0)) * changes as i128;
            Some((if weight.is_none() { changes } else { 0 }, rank))
        };
        let best = assignments(&model).iter().filter_map(rank).min();
        let near = Model { near: Some(Near { old: old.clone().into(), weight }), ..model.clone() };
        let outcome = solve::solve(Input::Model(&near), &Settings::default(), &(), &Stop::new()).unwrap();
        let found = outcome
            .best
            .and_then(|best| if let Solution::Model { values, .. } = &*best { rank(values) } else { None });
        assert_eq!(found, best, "seed {seed}");
    }
}
