//! What a trace says in a model's terms, against the evaluator.

use std::sync::Mutex;

use super::*;
use crate::base::ids::Id;
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::testing::seeds;
use crate::compile::testing::{random_colouring, random_model};
use crate::compile::{Request, compile};
use crate::engine::search::Algorithm;
use crate::model::Evaluation;
use crate::sat::{Answer, Cost, Solver};

#[derive(Default)]
struct Steps(Mutex<Vec<Step>>);

impl Observer for Steps {
    fn wants_steps(&self) -> bool {
        true
    }

    fn step(&self, step: Step) {
        self.0.lock().unwrap().push(step);
    }
}

fn solutions(model: &Model) -> Vec<(Values, Evaluation)> {
    let mut rows = vec![Vec::new()];
    for var in model.exprs.variables() {
        let domain = model.exprs.domain(var);
        rows =
            rows.iter().flat_map(|row| domain.values().map(|value| [&row[..], &[value]].concat())).collect();
    }
    let evaluated =
        rows.into_iter().map(Values::from).map(|values| (values.clone(), model.evaluate(&values).unwrap()));
    evaluated.filter(|(_, evaluation)| evaluation.broken.is_empty()).collect()
}

/// `None` for a member that is no constraint of the model.
fn fails(member: &Member, solution: &Evaluation) -> Option<bool> {
    let verdict = |subject: &Subject| {
        let &Subject::Constraint { id, charge } = subject else { return None };
        let charged =
            solution.violated.iter().find(|violated| violated.0 == id).map_or(0, |violated| violated.1);
        Some(Cost::from(charged) >= charge.unwrap_or(1))
    };
    let verdicts: Vec<bool> = member.subjects.iter().map(verdict).collect::<Option<_>>()?;
    assert!(verdicts.iter().all(|&verdict| verdict == verdicts[0]), "{member:?} is not one condition");
    member.blockers.is_empty().then_some(verdicts[0])
}

/// What the members cost, by the weights in the goal.
fn paid(members: &[Member], goal: &[Member], solution: &Evaluation) -> Option<Cost> {
    let weight = |member: &Member| goal.iter().find(|stated| stated.subjects == member.subjects)?.weight;
    members.iter().map(|member| Some(Cost::from(fails(member, solution)?) * weight(member)?)).sum()
}

fn keeps(members: &[Member], caps: &[Group], goal: &[Member], solution: &Evaluation) -> Option<bool> {
    let excess = |cap: &Group| Some((paid(&cap.members, goal, solution)? - cap.bound).max(0));
    Some(paid(members, goal, solution)? + caps.iter().map(excess).sum::<Option<Cost>>()? == 0)
}

/// How many of the steps it could check on this solution.
fn check(steps: &[Step], solution: &Evaluation, seed: u64) -> usize {
    let (mut goal, mut is_hardened_away, mut checked) = (&[][..], false, 0);
    for step in steps {
        let verdict = match step {
            Step::Core { hardened: true, .. } | Step::Cover { hardened: true, .. } if is_hardened_away => {
                None
            }
            Step::Goal { base, members, .. } => {
                goal = members;
                paid(goal, goal, solution).map(|paid| base + paid == solution.cost)
            }
            Step::Opposites { members } => {
                fails(&members[0], solution).zip(fails(&members[1], solution)).map(|(a, b)| a != b)
            }
            Step::Core { members, caps, .. } => keeps(members, caps, goal, solution).map(|kept| !kept),
            Step::Cover { members, bound, .. } => paid(members, goal, solution).map(|paid| paid >= *bound),
            Step::Hardened { members, caps, .. } => {
                is_hardened_away |= keeps(members, caps, goal, solution) != Some(true);
                None
            }
            _ => None,
        };
        assert_ne!(verdict, Some(false), "seed {seed}: {step:?} in {steps:#?}");
        checked += usize::from(verdict.is_some());
    }
    checked
}

#[test]
fn goals_cores_and_covers_hold_for_the_constraints_that_they_name() {
    let mut checked = 0;
    for seed in seeds(200) {
        for model in [random_model(seed), random_colouring(seed)] {
            let model = Model { objectives: Vec::new(), ..model };
            let algorithms =
                [Algorithm::Wpm2, Algorithm::Bcd, Algorithm::Oll, Algorithm::Wpm1, Algorithm::HittingSet];
            let (mut settings, steps) = (Settings::default(), Steps::default());
            settings.engine.algorithm = algorithms[seed as usize % algorithms.len()];
            // Some of the models overflow, and are refused.
            if solve(Input::Model(&model), &settings, &steps, &Stop::new()).is_ok() {
                let steps = steps.0.into_inner().unwrap();
                checked += solutions(&model)
                    .iter()
                    .map(|(_, solution)| check(&steps, solution, seed))
                    .sum::<usize>();
            }
        }
    }
    assert!(checked > 0);
}

fn read(text: &str) -> Model {
    let (mut sources, limits) = (Sources::default(), Limits::default());
    let file = sources.add("model.wsy", text);
    let read =
        crate::lang::read(&sources, file, &[], &Default::default(), &limits, &Stop::new(), &mut Vec::new());
    read.unwrap_or_else(|failure| panic!("{text}\n{failure:?}")).0
}

/// The words are read back as constraints, each of which must hold wherever its literal can be true.
#[test]
fn a_literal_implies_what_its_words_say() {
    let text = "Data enum Colour = [Red, Green, Blue, Grey];
        Variables IntVar x, y :: [-1..3]; IntVar c :: Colour; BoolVar b;
        Constraints
          b Implies x < y Or c = Green;
          x = y + 1 @ {2}; (x * y > 2 And c <> Blue) @ {1}; Abs(x - 2 * y) <= 1 @ {1 each};
          (x In [0, 2, 3] Or Not b) @ {3}; AllDifferent([x, y, 2]) @ {1};
          false @ {Max([x, y]) + If_Then_Else(b)(x + 2)(y Div 2 + 1) + 1};";
    let model = read(text);
    for integers in [IntEncoding::Order, IntEncoding::Direct] {
        let (request, limits, stop) = (
            Request { minimise: vec![Target::Cost], ..Request::new(integers) },
            Limits::default(),
            Stop::new(),
        );
        let compiled = compile(&model, &request, &limits, &stop).unwrap();
        let mut names = Vec::from_iter(compiled.literal_names(&model, Target::Cost));
        names.retain(|(_, words)| !words.starts_with("maybe") && !words.contains('…'));
        assert!(
            ["c = Green", "Abs(", "Max(", " Or "]
                .iter()
                .all(|part| names.iter().any(|(_, words)| words.contains(part))),
            "{names:?}"
        );
        let claims =
            read(&names.iter().fold(text.to_owned(), |text, (_, words)| format!("{text}\n{words};")));
        let first = claims.constraints.len() - names.len();
        let clauses = crate::encode::to_cnf(compiled.formula(), &Default::default(), &limits, &stop).unwrap();
        let mut solver = Solver::with_clauses(&clauses, 0);
        for (values, _) in solutions(&model) {
            for id in claims.evaluate(&values).unwrap().broken {
                let (lit, words) = &names[id.index() - first];
                let assumptions = [compiled.hint(&values), vec![*lit]].concat();
                assert!(
                    matches!(solver.solve(&assumptions, None, &mut Stop::new()), Answer::Unsat(_)),
                    "{words} at {values:?}"
                );
            }
        }
    }
}
