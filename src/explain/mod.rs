//! Why a model has no solution, and why a wish was not granted. The results are plain data.

mod drop;
mod oracle;
mod remedy;
mod shortfall;
mod shrink;
mod switchboard;
#[cfg(test)]
mod tests;
mod why;
mod wishes;

use std::time::{Duration, Instant};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub(crate) use remedy::{Move, Remedy};
pub(crate) use shortfall::Shortfall;
pub(crate) use why::{Trade, Verdict, Why, why};

use self::oracle::{Oracle, Reply};
use self::shrink::Shrinker;
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{ConstraintId, Evaluation, Model};
use crate::solve::{Outcome, Settings, Solution};

/// Without a time limit, a round lasts this long, or so many times as long as the first proof did.
const LEAST_ROUND: Duration = Duration::from_secs(10);
const PROOFS_A_ROUND: u32 = 10;
const GROWTH: u32 = 4;

/// Hard constraints, in the model's order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Culprits {
    pub(crate) constraints: Vec<ConstraintId>,
    /// Whether it is proven that fewer would not do. Only a stop leaves this false.
    pub(crate) minimal: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Explanation {
    /// The hard constraints can all hold, so there is nothing to explain.
    Satisfiable,
    /// The stop came before it was known whether they can.
    Unknown,
    Unsatisfiable(Box<Diagnosis>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnosis {
    /// These cannot all hold. Minimal: without any one of them, the rest can.
    pub(crate) conflict: Culprits,
    pub(crate) shortfall: Option<Shortfall>,
    pub(crate) remedies: Vec<Remedy>,
    /// Without these, the model has a solution. Minimal: no smaller set does that. `None` after an early stop.
    pub(crate) drop: Option<Culprits>,
}

/// `time_limit` is that at which `stop` will come. `narrowed` hears of the conflict once its statements are known.
pub(crate) fn explain(
    model: &Model,
    settings: &Settings,
    time_limit: Option<Duration>,
    narrowed: &dyn Fn(&Culprits),
    stop: &Stop,
) -> Result<Explanation, Failure> {
    let (began, oracle) = (Instant::now(), &Oracle::new(model, &[], settings));
    match oracle.ask(oracle.hard(), None, stop)? {
        Reply::Possible => return Ok(Explanation::Satisfiable),
        Reply::Unknown => return Ok(Explanation::Unknown),
        Reply::Impossible => {}
    }
    let mut round = began.elapsed().saturating_mul(PROOFS_A_ROUND).max(LEAST_ROUND);
    let mut shrinker = Shrinker::new(oracle, began.elapsed());
    shrinker.try_statements(stop)?;
    narrowed(&shrinker.conflict());
    let mut found =
        Diagnosis { conflict: shrinker.conflict(), shortfall: None, remedies: Vec::new(), drop: None };
    // Each question gets a share of what is left of the round, so that a stop finds each with something to say.
    for is_first in std::iter::once(true).chain(std::iter::repeat(false)) {
        let end = time_limit.unwrap_or(began.elapsed().saturating_add(round));
        let share = |share: f64| end.saturating_sub(began.elapsed()).mul_f64(share);
        deadline::within(Some(share(0.75)), stop, |stop| {
            shrinker.try_instances(stop)?;
            shrinker.run(stop)
        })?;
        found.conflict = shrinker.conflict();
        let conflict = &found.conflict.constraints;
        if is_first {
            let turn = share(0.4);
            found.shortfall =
                deadline::within(Some(turn), stop, |stop| shortfall::find(oracle, conflict, turn, stop))?;
            found.remedies = remedy::find(oracle, conflict, share(0.6), stop)?;
        }
        if !found.drop.as_ref().is_some_and(|drop| drop.minimal) {
            let turn = share(if found.conflict.minimal { 1.0 } else { 0.7 });
            let drop =
                deadline::within(Some(turn), stop, |stop| drop::smallest(oracle, conflict, turn, stop))?;
            found.drop = drop.into_iter().chain(found.drop).min_by_key(|drop| drop.constraints.len());
        }
        let is_settled = found.conflict.minimal && found.drop.as_ref().is_some_and(|drop| drop.minimal);
        if is_settled || stop.is_stopped() || time_limit.is_some_and(|limit| began.elapsed() >= limit) {
            break;
        }
        round = round.saturating_mul(GROWTH);
    }
    Ok(Explanation::Unsatisfiable(Box::new(found)))
}

/// The constraints in groups, one for each statement, in the order in which they come.
pub(crate) fn by_statement(
    model: &Model,
    constraints: impl IntoIterator<Item = ConstraintId>,
) -> Vec<Vec<ConstraintId>> {
    let mut statements = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for id in constraints {
        statements.entry(model.constraints[id].origin.span).or_default().push(id);
    }
    statements.into_values().collect()
}

/// All instances of the statements that take part in a conflict.
fn whole_statements(oracle: &Oracle, conflict: &[ConstraintId]) -> Vec<Vec<ConstraintId>> {
    let span = |id: ConstraintId| oracle.model.constraints[id].origin.span;
    let spans: FxHashSet<_> = conflict.iter().map(|&id| span(id)).collect();
    by_statement(oracle.model, oracle.hard().filter(|&id| spans.contains(&span(id))))
}

fn evaluation_of(outcome: &Outcome) -> Option<&Evaluation> {
    if let Some(Solution::Model { evaluation, .. }) = outcome.best.as_deref() {
        Some(evaluation)
    } else {
        None
    }
}

fn unless_stopped<T>(result: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match result {
        Err(Failure::Stopped) => Ok(None),
        other => other.map(Some),
    }
}

/// The model's variables and expressions, with nothing asked of them.
fn unconstrained(model: &Model) -> Model {
    Model { exprs: model.exprs.clone(), ..Model::default() }
}
