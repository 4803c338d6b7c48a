use super::*;
use crate::base::ids::Id;
use crate::base::source::{FileId, Span};
use crate::base::testing::seeds;
use crate::model::{Cell, Domain, Evaluation, ExprId, Naming, Origin, Output};

const VARIABLES: usize = 3;
const VALUES: i64 = 4;

/// A few statements with a few instances each, of which some are soft and labelled by their number.
fn random_model(seed: u64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut model = Model::default();
    let variables: Vec<_> =
        (0..VARIABLES).map(|_| model.exprs.variable(Domain::range(-1, VALUES - 2))).collect();
    for index in 0..random.usize(3..14) {
        let exprs = &mut model.exprs;
        let [a, b, c] = [(); 3].map(|()| variables[random.usize(0..VARIABLES)]);
        let constant = exprs.constant(random.i64(-2..4));
        let sum = exprs.linear([(1, a), (random.i64(-2..3), b)], 0).unwrap();
        let product = exprs.mul(a, b).unwrap();
        let mut choices =
            vec![exprs.le(sum, constant), exprs.lt(constant, sum), exprs.ne(sum, c), exprs.le(c, product)];
        choices.extend([exprs.all_different(variables.clone()), exprs.eq(a, constant), exprs.le(a, b)]);
        let formula = choices[random.usize(0..choices.len())];
        let span = Span::new(FileId::new(0), index / 3, index / 3 + 1);
        let origin = Origin { label: Some(format!("c[{index}]").into()), ..Origin::at(span) };
        if random.u8(0..5) < 1 + 3 * (seed % 2) as u8 {
            let weight = if random.bool() { exprs.constant(random.i64(1..5)) } else { sum };
            model.wish(formula, weight, origin);
        } else {
            model.require(formula, origin);
        }
    }
    model
}

fn every_evaluation(model: &Model) -> Vec<Evaluation> {
    let values =
        |code: i64| (0..VARIABLES as u32).map(|place| code / VALUES.pow(place) % VALUES - 1).collect();
    (0..VALUES.pow(VARIABLES as u32)).map(|code| model.evaluate(&values(code)).unwrap()).collect()
}

#[track_caller]
fn assert_minimal_conflict(conflict: &Culprits, candidates: &[Evaluation], seed: u64) {
    let broken_members = |evaluation: &Evaluation| -> Vec<_> {
        conflict.constraints.iter().copied().filter(|id| evaluation.broken.contains(id)).collect()
    };
    assert!(conflict.minimal, "seed {seed}");
    assert!(candidates.iter().all(|each| !broken_members(each).is_empty()), "seed {seed}: satisfiable");
    for &member in &conflict.constraints {
        assert!(candidates.iter().any(|each| broken_members(each) == [member]), "seed {seed}: not minimal");
    }
}

#[test]
fn conflicts_are_unsatisfiable_and_minimal_and_drops_are_smallest() {
    let mut largest = (0, 0);
    for seed in seeds(300) {
        let model = random_model(seed);
        let all = every_evaluation(&model);
        let fewest = all.iter().map(|evaluation| evaluation.broken.len()).min().unwrap();
        match explain(&model, &Settings::default(), None, &|_| {}, &Stop::new()).unwrap() {
            Explanation::Satisfiable => assert_eq!(fewest, 0, "seed {seed}"),
            Explanation::Unsatisfiable(found) => {
                let (conflict, drop) = (found.conflict, found.drop.unwrap());
                assert_minimal_conflict(&conflict, &all, seed);
                assert!(drop.minimal && drop.constraints.len() == fewest, "seed {seed}");
                assert!(all.iter().any(|evaluation| evaluation.broken == drop.constraints), "seed {seed}");
                largest = (largest.0.max(conflict.constraints.len()), largest.1.max(fewest));
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!(largest >= (3, 0) && largest.1 >= 2, "the models are too easy: {largest:?}");
}

#[test]
fn why_agrees_with_brute_force() {
    let mut trades = 0;
    for seed in seeds(200) {
        let model = random_model(seed);
        let all = every_evaluation(&model);
        let optimum = |among: &[Evaluation]| {
            among.iter().filter(|each| each.broken.is_empty()).map(|each| each.cost).min()
        };
        for (id, soft) in model.constraints.entries().filter(|(_, constraint)| constraint.weight.is_some()) {
            let granting: Vec<_> = all.iter().filter(|each| each.holds(soft.formula)).cloned().collect();
            let answer =
                why(&model, soft.origin.label.as_ref().unwrap(), &Settings::default(), None, &Stop::new())
                    .unwrap();
            assert_eq!(answer.wishes, [id]);
            match answer.verdict {
                Verdict::Unsatisfiable => assert_eq!(optimum(&all), None, "seed {seed}"),
                Verdict::Unknown => panic!("seed {seed}: nothing stopped it"),
                Verdict::Forbidden(conflict) => assert_minimal_conflict(&conflict, &granting, seed),
                Verdict::Granted { best, optimal } => {
                    assert!(
                        optimal && best.holds(soft.formula) && Some(best.cost) == optimum(&all),
                        "seed {seed}"
                    );
                }
                Verdict::Trade(trade) => {
                    let Trade { best, enforced, optimal, given_up, regained, .. } = *trade;
                    assert!(
                        optimal && enforced.holds(soft.formula) && enforced.broken.is_empty(),
                        "seed {seed}"
                    );
                    assert_eq!((Some(best.cost), Some(enforced.cost)), (optimum(&all), optimum(&granting)));
                    let total =
                        |changes: &[(_, i64)]| changes.iter().map(|&(_, by)| i128::from(by)).sum::<i128>();
                    assert_eq!(total(&given_up) - total(&regained), enforced.cost - best.cost, "seed {seed}");
                    trades += 1;
                }
            }
        }
    }
    assert!(trades > 0);
}

#[test]
fn a_wish_is_priced_against_a_given_plan() {
    let mut dearer = 0;
    for seed in seeds(100) {
        let mut model = random_model(seed);
        let cells: Vec<_> = model.exprs.variables().map(|var| Cell::Int(model.exprs.var_expr(var))).collect();
        let exprs: Vec<_> = cells.iter().flat_map(Cell::exprs).collect();
        model.outputs.push(Output {
            name: "x".into(),
            ranges: vec![(1, 3)],
            cells,
            naming: Naming::default(),
        });
        let mut solutions = every_evaluation(&model);
        solutions.retain(|each| each.broken.is_empty());
        let Some(plan) = solutions.iter().max_by_key(|each| each.cost) else { continue };
        let moved =
            |other: &Evaluation| exprs.iter().filter(|&&expr| plan.value(expr) != other.value(expr)).count();
        let settings = Settings {
            start: Some(exprs.iter().map(|&expr| plan.value(expr)).collect()),
            ..Settings::default()
        };
        for soft in plan.violated.iter().map(|&(id, _)| &model.constraints[id]) {
            let granting = || solutions.iter().filter(|each| each.holds(soft.formula));
            let answer =
                why(&model, soft.origin.label.as_ref().unwrap(), &settings, None, &Stop::new()).unwrap();
            let Verdict::Trade(trade) = answer.verdict else {
                assert!(
                    matches!(answer.verdict, Verdict::Forbidden(_)) && granting().count() == 0,
                    "seed {seed}"
                );
                continue;
            };
            assert!(trade.optimal && trade.best.cost == plan.cost, "seed {seed}");
            let cheapest = (trade.enforced.cost, trade.changes.len());
            assert_eq!(Some(cheapest), granting().map(|each| (each.cost, moved(each))).min(), "seed {seed}");
            let nearest = trade
                .nearest
                .as_ref()
                .map_or((cheapest.1, cheapest.0), |(plan, moves)| (moves.len(), plan.cost));
            assert_eq!(Some(nearest), granting().map(|each| (moved(each), each.cost)).min(), "seed {seed}");
            dearer += usize::from(trade.nearest.is_some());
        }
    }
    assert!(dearer > 0);
}

#[test]
fn a_label_may_name_one_wish_or_all_its_members() {
    let mut model = Model::default();
    for (label, weight) in
        [("wish[1,2]", Some(ExprId::TRUE)), ("wish[2,1]", Some(ExprId::TRUE)), ("rule", None)]
    {
        let (formula, origin) =
            (model.exprs.boolean_variable(), Origin { label: Some(label.into()), ..Origin::default() });
        model.constraints.push(crate::model::Constraint { formula, weight, origin });
    }
    let ask =
        |label| why(&model, label, &Settings::default(), None, &Stop::new()).map(|why| why.wishes.len());
    assert_eq!((ask("#wish[2, 1]"), ask("wish"), ask("Wish[_, 2]")), (Ok(1), Ok(2), Ok(1)));
    assert!(format!("{:?}", ask("wsih[2,1]")).contains("did you mean `wish[2,1]`?"));
    assert!(format!("{:?}", ask("rule")).contains("is a hard constraint"));
}

#[test]
fn a_stop_gives_no_verdict() {
    let stop = Stop::new();
    stop.stop();
    assert_eq!(
        explain(&random_model(0), &Settings::default(), None, &|_| {}, &stop),
        Ok(Explanation::Unknown)
    );
}
