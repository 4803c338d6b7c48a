//! Random priorities and homogeneity, against their definitions worked the slow way.

use fastrand::Rng;

use super::{load, load_with};
use crate::base::limits::Limits;
use crate::base::testing::seeds;

/// `(a, n, below, k)` says that `w(a) >= n * (the sum of w(below)) + k`.
type Rule = (usize, i64, Vec<usize>, i64);

fn names(labels: &[usize]) -> String {
    format!("[{}]", labels.iter().map(|label| format!("L{label}")).collect::<Vec<_>>().join(", "))
}

fn random_priority(random: &mut Rng, count: usize, rules: &mut Vec<Rule>) -> String {
    let mut labels: Vec<_> = (0..count).collect();
    random.shuffle(&mut labels);
    let (a, b, c) = (labels[0], labels[1], labels[2]);
    match random.u8(0..4) {
        0 => {
            rules.extend([(a, 1, vec![b], 0), (b, 1, vec![a], 0)]);
            format!("samePriority({});", names(&[a, b]))
        }
        1 => {
            rules.extend([(a, 1, vec![b], 1), (b, 1, vec![c], 1)]);
            format!("priority({});", names(&[a, b, c]))
        }
        2 => {
            let factor = random.i64(1..4);
            rules.push((a, factor, vec![b], 0));
            format!("priority(L{a}, L{b}, {factor});")
        }
        _ => {
            let last = &labels[3..random.usize(3..=5)];
            rules.extend([
                (a, 1, [&[b, c], last].concat(), 1),
                (b, 1, last.into(), 1),
                (c, 1, last.into(), 1),
            ]);
            format!("multiLevel(L{a}, {}, {});", names(&[b, c]), names(last))
        }
    }
}

/// Raises each `_` from 1 until the rules hold.
fn least_weights(stated: &[Option<i64>], rules: &[Rule], scale: i64) -> Option<Vec<i64>> {
    let mut weights: Vec<_> = stated.iter().map(|weight| weight.map_or(1, |weight| weight * scale)).collect();
    for _ in 0..stated.len() + 1 {
        let before = weights.clone();
        for (a, factor, below, margin) in rules {
            let least = factor * below.iter().map(|&b| before[b]).sum::<i64>() + margin;
            if weights[*a] < least {
                weights[*a] = stated[*a].is_none().then_some(least)?;
            }
        }
        if weights == before {
            return Some(weights);
        }
    }
    None
}

#[test]
fn priorities_give_the_least_weights_at_the_least_scale() {
    for seed in seeds(600) {
        let mut random = Rng::with_seed(seed);
        let stated: Vec<_> = (0..7).map(|_| (random.u8(0..3) == 0).then(|| random.i64(0..6))).collect();
        let (mut text, mut rules) = (String::from("Variables BoolVar b; Constraints "), Vec::new());
        for (label, weight) in stated.iter().enumerate() {
            text +=
                &format!("#L{label}: b @ {{{}}}; ", weight.map_or("_".into(), |weight| weight.to_string()));
        }
        (0..random.u8(1..4)).for_each(|_| text += &random_priority(&mut random, stated.len(), &mut rules));
        // A larger scale never fits worse, so one very large scale tells whether any does.
        let expected = least_weights(&stated, &rules, 1_000_000)
            .and_then(|_| (1..).find_map(|scale| Some((scale, least_weights(&stated, &rules, scale)?))));
        let found = load_with(&text, &[], &Limits::default()).1.ok().map(|model| {
            let weights =
                model.constraints.iter().map(|soft| model.exprs.fixed(soft.weight.unwrap()).unwrap());
            (model.scale, weights.collect())
        });
        assert_eq!(found, expected, "{text}");
    }
}

#[test]
fn percentages_are_compared_exactly_for_few_groups_and_for_many() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let (count, heaviest) = (random.usize(2..30), [3, 20, 5000, 1 << 24][seed as usize % 4]);
        let groups: Vec<[i64; 2]> = (0..count).map(|_| [(); 2].map(|()| random.i64(0..=heaviest))).collect();
        let values: Vec<_> = (0..2 * count).map(|at| i64::from(at % 2 == 0 || random.u8(0..3) > 0)).collect();
        let model = load(&format!(
            "Data int w[{count}, 2] = {groups:?}; Variables BoolVar b[{count}, 2]; Constraints
             Forall(g in [1..{count}], k in [1..2]) {{ #s[g, k]: b[g, k] @ {{w[g, k]}}; }}
             Forall(p in [-1..100]) {{ Minimize homogeneousPercentWeight([[s[g, 1], s[g, 2]] | g in [1..{count}]], p); }}"
        ));
        let share = |g: usize| (groups[g][1] * (1 - values[2 * g + 1]), (groups[g][0] + groups[g][1]).max(1));
        let pairs =
            || (0..count).flat_map(|g| (0..count).map(move |h| (g, h))).map(|(g, h)| (share(g), share(h)));
        let holds = |p: i64| pairs().all(|((a, t), (b, u))| 100 * (a * u - b * t) <= p * t * u);
        let expected: Vec<_> = (-1..=100).map(|p| i64::from(holds(p))).collect();
        assert_eq!(model.evaluate(&values.clone().into()).unwrap().objectives, expected, "seed {seed}");
    }
}
