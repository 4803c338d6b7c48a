//! Long input works, deep or huge input is refused, and damaged input never panics.

use super::{brute_force, corpus, load, load_with};
use crate::base::diagnostic::Failure;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::base::testing::seeds;
use crate::lang::read;

const HEAD: &str = "Variables BoolVar a, b; Constraints ";

fn optima(constraints: &str) -> usize {
    brute_force(&load(&format!("{HEAD}{constraints}"))).map_or(0, |(_, count)| count)
}

#[test]
fn long_chains_are_not_nesting() {
    assert_eq!(optima(&format!("{}b = 100001;", "a + ".repeat(100_000))), 1);
    assert_eq!(optima(&format!("{}b;", "a Or ".repeat(100_000))), 3);
    for (link, count) in [("a Implies ", 3), ("a Xor ", 2), ("a * 1 = 1 And ", 1)] {
        assert_eq!(optima(&format!("{}b;", link.repeat(10_000))), count, "{link}");
    }
    assert_eq!(optima(&format!("{}{{ b; }}", "If (a) Then { b; } Else ".repeat(10_000))), 2);
    assert_eq!(optima(&format!("Forall({}) {{ a; }}", "i in [1], ".repeat(10_000))), 2);
}

#[test]
fn a_long_chain_of_labels_may_point_forward() {
    let chain = "Forall(i in [1..100000]) { #s[i]: (s[i+1] Xor a) @ {0}; } #s[100001]: b @ {0};";
    assert_eq!(optima(&format!("s[1]; Sum(s) > 60000; {chain}")), 1);
}

#[test]
fn priorities_over_many_labels() {
    let labels = "Forall(k in [1..3], i in [1..10000]) { #s[k, i]: a @ {_}; } #top: a @ {1};";
    let weight = |statement: &str| {
        let model = load(&format!("{HEAD}{labels}{statement}"));
        (model.exprs.fixed(model.constraints[model.ranked[0]].weight.unwrap()).unwrap(), model.scale)
    };
    assert_eq!(weight("multiLevel([[s[k, i] | i in [1..10000]] | k in [1..3]]);"), (10001 * 10001, 1));
    assert_eq!(weight("priority([top, s]);"), (30000, 30001));
    assert_eq!(weight("samePriority(s); priority(s[3, 10000], top, 7);"), (7, 1));
}

#[test]
fn a_filter_on_an_outer_loop_costs_only_what_it_finds() {
    let mut limits = Limits::default();
    limits.set(Limit::Unrolled, 1_000_000);
    let text = format!("{HEAD}Forall(n in [1..5000]) {{ Any([a | r in [1..10000], (r + 1) Div 2 = n]); }}");
    assert_eq!(load_with(&text, &[], &limits).1.unwrap().constraints.len(), 5000);
    // With no room for an index, the filter is run as written.
    limits.set(Limit::Array, 3);
    let text = format!("{HEAD}Forall(n in [1..3], r in [1..9], r Mod 4 = n) {{ a; }}");
    assert_eq!(load_with(&text, &[], &limits).1.unwrap().constraints.len(), 7);
}

#[test]
fn nesting_is_refused_past_the_limit_and_safe_below_it() {
    const DEPTH: usize = 5000;
    let nested =
        |open: &str, core: &str, close: &str| format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH));
    let list = nested("[", "1", "]");
    let cases = [
        (format!("{HEAD}{};", nested("(a Or ", "b", ")")), None),
        (format!("{HEAD}{};", nested("Not ", "b", "")), None),
        (format!("{HEAD}{} = 1;", nested("-", "b", "")), None),
        (format!("{HEAD}a in {list};"), None),
        (format!("{HEAD}{}", nested("If (a) Then { Forall(i in [1]) {", "#A: b;", "}}")), None),
        (HEAD.into(), Some(("d.json", format!("{{\"t\": {list}}}")))),
        (HEAD.into(), Some(("d.dzn", format!("t = {list};")))),
        (HEAD.into(), Some(("d.dzn", format!(r#"a = {{"}}"}}; b = "\"%"; t = {list};"#)))),
    ];
    let mut raised = Limits::default();
    raised.set(Limit::Nesting, 3 * DEPTH as u64);
    for (text, data) in &cases {
        let data: Vec<_> = data.iter().map(|(name, text)| (*name, text.as_str())).collect();
        let refusal = load_with(text, &data, &Limits::default()).1.unwrap_err().remove(0);
        assert!(refusal.help[0].contains("--max-nesting"), "{refusal:?}");
        assert!(load_with(text, &data, &raised).1.is_ok());
    }
}

#[test]
fn each_way_to_be_huge_names_its_flag() {
    let mut limits = Limits::default();
    limits.set(Limit::Unrolled, 100_000);
    limits.set(Limit::Array, 1000);
    let cells = format!("[{}1]", "1,".repeat(2000));
    let (json, dzn) = (format!("{{\"t\": {cells}}}"), format!("t = {cells};"));
    let many: String = (0..5000).map(|at| format!("n{at} = 1;")).collect();
    let cases: [(_, &[_], _); 8] = [
        ("", &[("d.dzn", &*many)], "--max-unrolled"),
        ("Constraints Forall(i in [1..1000], j in [1..1000], i + j < 0) { False; }", &[], "--max-unrolled"),
        ("Constraints Forall(i in [1..10000]) { True; }", &[], "--max-unrolled"),
        (
            "Constraints Forall(i in -9223372036854775808..9223372036854775807) { True; }",
            &[],
            "--max-unrolled",
        ),
        ("Constraints Sum([1..9223372036854775807]) > 0;", &[], "--max-array"),
        ("Variables BoolVar b[0, 9223372036854775807, 2];", &[], "--max-array"),
        ("", &[("d.json", &*json)], "--max-array"),
        ("", &[("d.dzn", &*dzn)], "--max-array"),
    ];
    for (text, data, flag) in cases {
        let refusal = load_with(text, data, &limits).1.unwrap_err().remove(0);
        assert!(refusal.help[0].contains(flag) && refusal.span.is_some(), "{text}: {refusal:?}");
    }
}

#[test]
fn a_stop_ends_an_endless_loop() {
    let (mut sources, mut limits, stop) = (Sources::default(), Limits::default(), Stop::new());
    limits.set(Limit::Unrolled, u64::MAX);
    let model = sources.add("model.wsy", "Constraints Forall(i in [1..1000000000000000], i < 0) { False; }");
    std::thread::scope(|scope| {
        let reading = scope
            .spawn(|| read(&sources, model, &[], &Default::default(), &limits, &stop, &mut Vec::new()).err());
        std::thread::sleep(std::time::Duration::from_millis(50));
        stop.stop();
        assert_eq!(reading.join().unwrap(), Some(Failure::Stopped));
    });
}

/// Replaces, drops or repeats a few words, or cuts the text short.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    const SPARE: &str =
        "0 1 - 9223372036854775807 [] [ ] ( ) { } ; , | _ .. A x b Cost() é “ /* % \" Div in 1.5 = \n";
    let is_word = |letter: char| letter.is_alphanumeric();
    let mut words: Vec<&str> = text.split_inclusive(|letter| !is_word(letter)).collect();
    words = words
        .iter()
        .flat_map(|word| <[_; 2]>::from(word.split_at(word.trim_end_matches(|l| !is_word(l)).len())))
        .collect();
    words.retain(|word| !word.is_empty());
    for _ in 0..random.u8(1..4) {
        let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
        match random.u8(0..10) {
            0 => words.truncate(at + 1),
            1 => words[at] = "",
            2..5 => words[at] = other,
            _ => words[at] = random.choice(SPARE.split(' ').collect::<Vec<_>>()).unwrap(),
        }
    }
    words.concat()
}

#[test]
fn damaged_input_gives_a_model_or_a_placed_error() {
    let (models, mut limits) = (corpus::rows("language"), Limits::default());
    limits.set(Limit::Unrolled, 100_000);
    let declared = "Data int n; int t[2, n]; bool b[n];";
    let json = r#"{"n": 2, "t": [[1, 2], [3.0, 4e0]], "b": [true, false]}"#;
    let dzn = "n = 2; % two\nt = [| 1, 2 | 3, 4 |]; b = array1d(1..n, [true, false]);";
    for seed in seeds(1500) {
        let mut random = fastrand::Rng::with_seed(seed);
        let model = damaged(&models[random.usize(..models.len())].0, &mut random);
        let [json, dzn] = [json, dzn].map(|text| damaged(text, &mut random));
        for (text, data) in
            [(&*model, &[][..]), (declared, &[("d.json", &*json)]), (declared, &[("d.dzn", &*dzn)])]
        {
            let (sources, Err(errors)) = load_with(text, data, &limits) else { continue };
            let is_placed = |span: crate::base::source::Span| {
                sources.file(span.file).text.get(span.start as usize..span.end as usize).is_some()
            };
            assert!(
                !errors.is_empty() && errors.iter().all(|error| error.span.is_some_and(is_placed)),
                "{text} {data:?}"
            );
        }
    }
}
