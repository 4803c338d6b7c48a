//! Why a soft constraint was given up: what granting it would cost, or what forbids it.

use std::time::{Duration, Instant};

use super::oracle::Oracle;
use super::shrink::Shrinker;
use super::{Culprits, unconstrained, wishes};
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{Change, ConstraintId, Evaluation, Model, Near, Origin, Sense, Values};
use crate::sat::Cost;
use crate::solve::{self, Input, Settings, Solution, Status, Wanted};

/// A round has up to four searches, and with a time limit the first round must fit into it.
const SHARE_OF_TIME: u32 = 4;
/// So much of it is left for the last search to wind up.
const SHARE_TO_END: u32 = 20;
const FIRST_TURN: Duration = Duration::from_secs(4);
/// A search starts anew from its best solution. At this growth, all earlier turns add only a third.
const GROWTH: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Why {
    /// The soft constraints that the label names: one, or all members of an indexed label.
    pub(crate) wishes: Vec<ConstraintId>,
    /// What it is compared with is a plan that was given, and not the best that could be found.
    pub(crate) is_from_plan: bool,
    pub(crate) verdict: Verdict,
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    /// The model has no solution even without the wish.
    Unsatisfiable,
    /// The stop came before there was anything to say.
    Unknown,
    /// The best solution found grants the wish already.
    Granted {
        best: Evaluation,
        optimal: bool,
    },
    Trade(Box<Trade>),
    /// These hard constraints rule the wish out. None: it cannot hold within the variables' domains.
    Forbidden(Culprits),
}

#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub(crate) best: Evaluation,
    /// The best solution that grants the wish.
    pub(crate) enforced: Evaluation,
    /// It is proven to be the best, and so is `best` unless that was given. Only a stop leaves this false.
    pub(crate) optimal: bool,
    /// What moves between the two.
    pub(crate) changes: Vec<Change>,
    /// A dearer way to grant the wish that moves less.
    pub(crate) nearest: Option<(Evaluation, Vec<Change>)>,
    /// What is charged more once the wish is granted, and by how much, dearest first.
    pub(crate) given_up: Vec<(ConstraintId, i64)>,
    /// What is charged less, the wish included, and by how much, dearest first.
    pub(crate) regained: Vec<(ConstraintId, i64)>,
}

struct Inquiry<'a> {
    model: &'a Model,
    settings: &'a Settings,
    stop: &'a Stop,
    /// How long each search may take in this round.
    turn: Duration,
}

/// A solution, scored in the model itself.
#[derive(Clone)]
struct Plan {
    values: Values,
    evaluation: Evaluation,
    is_proven: bool,
}

/// What the searches have found so far.
#[derive(Default)]
struct Plans {
    best: Option<Plan>,
    /// Of those that grant the wish: the one that moves least, and the cheapest.
    nearest: Option<Plan>,
    cheapest: Option<Plan>,
}

enum Found {
    Plan(Plan),
    Impossible,
    Nothing,
}

/// With `settings.start`, that plan is what the wish is priced against. `time_limit` is that at which `stop` will come.
pub(crate) fn why(
    model: &Model,
    label: &str,
    settings: &Settings,
    time_limit: Option<Duration>,
    stop: &Stop,
) -> Result<Why, Failure> {
    let wishes = wishes::labelled(model, label)?;
    let model = &Model { near: None, ..model.clone() };
    let turn = time_limit.map_or(FIRST_TURN, |limit| limit / SHARE_OF_TIME);
    let patience = time_limit.map(|limit| limit - limit / SHARE_TO_END);
    let verdict =
        deadline::within(patience, stop, |stop| Inquiry { model, settings, stop, turn }.verdict(&wishes))?;
    Ok(Why { wishes, is_from_plan: settings.start.is_some(), verdict })
}

impl Inquiry<'_> {
    /// The searches take turns that grow, so that a stop finds each of them with something to say.
    fn verdict(mut self, wishes: &[ConstraintId]) -> Result<Verdict, Failure> {
        let mut granting = self.model.clone();
        for wish in wishes.iter().map(|&wish| &self.model.constraints[wish]) {
            granting.require(wish.formula, wish.origin.clone());
        }
        let grants = |plan: &Plan| {
            wishes.iter().all(|&wish| plan.evaluation.holds(self.model.constraints[wish].formula))
        };
        let (mut plans, is_given) = (Plans::default(), self.settings.start.is_some());
        plans.best = self.settings.start.clone().map(|values| self.plan(values, false)).transpose()?;
        let is_settled = |best: &Plan| is_given || best.is_proven;
        while !self.stop.is_stopped() {
            if !plans.best.as_ref().is_some_and(is_settled) {
                match self.solve(self.model, plans.best.as_ref())? {
                    Found::Plan(plan) => (plans.best, plans.nearest) = (Some(plan), None),
                    Found::Impossible => return Ok(Verdict::Unsatisfiable),
                    Found::Nothing => {}
                }
            }
            if let Some(best) = plans.best.clone().filter(|best| !grants(best)) {
                let began = Instant::now();
                if !self.grant(&granting, &best, &mut plans)? {
                    return self.obstacle(wishes, began.elapsed());
                }
                let is_better = |plan: &&Plan| !is_given && self.rank(plan) < self.rank(&best);
                plans.best = Some(
                    plans
                        .cheapest
                        .as_ref()
                        .filter(is_better)
                        .map_or(best.clone(), |plan| Plan { is_proven: false, ..plan.clone() }),
                );
            }
            let is_priced = plans.cheapest.as_ref().is_some_and(|plan| plan.is_proven);
            if plans.best.as_ref().is_some_and(|best| is_settled(best) && (is_priced || grants(best))) {
                break;
            }
            self.turn = self.turn.saturating_mul(GROWTH);
        }
        Ok(match (plans.best, plans.cheapest) {
            (Some(best), _) if grants(&best) => {
                Verdict::Granted { optimal: best.is_proven, best: best.evaluation }
            }
            (Some(best), Some(cheapest)) => {
                let optimal = cheapest.is_proven && is_settled(&best);
                Verdict::Trade(Box::new(self.trade(best, cheapest, plans.nearest, optimal)))
            }
            _ => Verdict::Unknown,
        })
    }

    /// One turn for each search for a plan that grants the wish. False if there is none.
    fn grant(&self, granting: &Model, best: &Plan, plans: &mut Plans) -> Result<bool, Failure> {
        let near = Some(Near { old: best.values.iter().map(|&value| Some(value)).collect(), weight: None });
        // A small repair is found long before a new plan is.
        if plans.nearest.is_none() {
            match self.solve(&Model { near: near.clone(), ..granting.clone() }, None)? {
                Found::Plan(plan) => plans.nearest = Some(Plan { is_proven: false, ..plan }),
                Found::Impossible => return Ok(false),
                Found::Nothing => {}
            }
        }
        let start = plans.nearest.iter().chain(&plans.cheapest).min_by_key(|plan| self.rank(plan));
        let mut cheapest = match self.solve(granting, start)? {
            Found::Plan(plan) => plan,
            Found::Impossible => return Ok(false),
            Found::Nothing => return Ok(true),
        };
        // Two plans that were found apart also differ in ways that have nothing to do with the wish.
        if plans.nearest.as_ref().is_none_or(|nearest| self.rank(&cheapest) < self.rank(nearest))
            && let Some(as_good) = as_good_as(granting, &cheapest.evaluation)
            && let Found::Plan(plan) = self.solve(&Model { near, ..as_good }, Some(&cheapest))?
        {
            cheapest = Plan { is_proven: cheapest.is_proven, ..plan };
        }
        plans.cheapest = Some(cheapest);
        Ok(true)
    }

    fn trade(&self, best: Plan, cheapest: Plan, nearest: Option<Plan>, optimal: bool) -> Trade {
        let old = best.values.iter().map(|&value| Some(value)).collect();
        let changes = self.model.changes_from(&old, &cheapest.evaluation);
        let nearest = nearest.map(|plan| (self.model.changes_from(&old, &plan.evaluation), plan.evaluation));
        let nearest =
            nearest.filter(|(fewer, _)| fewer.len() < changes.len()).map(|(fewer, plan)| (plan, fewer));
        let (best, enforced) = (best.evaluation, cheapest.evaluation);
        let (given_up, regained) = (rises(&best, &enforced), rises(&enforced, &best));
        Trade { best, enforced, optimal, changes, nearest, given_up, regained }
    }

    fn rank(&self, plan: &Plan) -> Vec<Cost> {
        self.model.rank(&plan.evaluation)
    }

    fn plan(&self, values: Values, is_proven: bool) -> Result<Plan, Failure> {
        let evaluation =
            self.model.evaluate(&values).map_err(|_| Failure::Internal("a value left its domain".into()))?;
        Ok(Plan { values, evaluation, is_proven })
    }

    /// Gives a variant over the same variables one turn.
    fn solve(&self, variant: &Model, start: Option<&Plan>) -> Result<Found, Failure> {
        let settings = Settings {
            wanted: Wanted::One,
            start: start.map(|plan| plan.values.clone()),
            ..self.settings.clone()
        };
        let outcome = deadline::within(Some(self.turn), self.stop, |stop| {
            solve::solve(Input::Model(variant), &settings, &(), stop)
        })?;
        Ok(match (outcome.best.as_deref(), outcome.status) {
            (Some(Solution::Model { values, .. }), status) => {
                Found::Plan(self.plan(values.clone(), status == Status::Optimal)?)
            }
            (_, Status::Unsatisfiable) => Found::Impossible,
            _ => Found::Nothing,
        })
    }

    fn obstacle(&self, wishes: &[ConstraintId], proof: Duration) -> Result<Verdict, Failure> {
        let oracle = Oracle::new(self.model, wishes, self.settings);
        let mut shrinker = Shrinker::new(&oracle, proof);
        shrinker.run(self.stop)?;
        Ok(Verdict::Forbidden(shrinker.conflict()))
    }
}

/// The model's solutions that score no worse, with nothing left to optimise. `None` if the cost may overflow.
fn as_good_as(model: &Model, reached: &Evaluation) -> Option<Model> {
    let (mut variant, mut charges) = (unconstrained(model), Vec::new());
    for constraint in model.constraints.iter() {
        match constraint.weight {
            None => _ = variant.require(constraint.formula, constraint.origin.clone()),
            Some(weight) => charges.push(variant.exprs.charge(constraint.formula, weight)),
        }
    }
    let cost = (Sense::Minimize, variant.exprs.sum(charges).ok()?, reached.cost.try_into().ok()?);
    let objectives = model
        .objectives
        .iter()
        .zip(&reached.objectives)
        .map(|(objective, &value)| (objective.sense, objective.expr, value));
    for (sense, expr, value) in objectives.chain([cost]) {
        let exprs = &mut variant.exprs;
        let value = exprs.constant(value);
        let no_worse = if sense == Sense::Minimize { exprs.le(expr, value) } else { exprs.le(value, expr) };
        variant.require(no_worse, Origin::default());
    }
    Some(variant)
}

/// The constraints whose charge is greater in `to` than in `from`, with the difference, dearest first.
fn rises(from: &Evaluation, to: &Evaluation) -> Vec<(ConstraintId, i64)> {
    let before =
        |id| from.violated.binary_search_by_key(&id, |&(own, _)| own).map_or(0, |at| from.violated[at].1);
    let mut rises: Vec<_> = to.violated.iter().map(|&(id, charge)| (id, charge - before(id))).collect();
    rises.retain(|&(_, rise)| rise > 0);
    rises.sort_by_key(|&(_, rise)| std::cmp::Reverse(rise));
    rises
}
