//! The count behind a conflict: a statement's bounds add up to more than the other statements leave room for.

use std::sync::Arc;
use std::time::Duration;

use super::oracle::Oracle;
use super::{by_statement, evaluation_of, whole_statements};
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{ConstraintId, Node, Objective, Origin, Quota, Sense};
use crate::sat::Cost;
use crate::solve::{Observer, Solution, Status, Target};

/// A count among more statements than these would explain little.
const MOST_STATEMENTS: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shortfall {
    /// The constraints that push the sum up, and those that hold it down.
    pub(crate) needs: Vec<ConstraintId>,
    pub(crate) allows: Vec<ConstraintId>,
    /// Whether the sum is that of the numbers in `needs` or in `allows`. Those are instances of one statement.
    pub(crate) counted_needs: bool,
    /// It is proven that the sum must be at least `needed`, and at most `allowed`, which is less.
    pub(crate) needed: Cost,
    pub(crate) allowed: Cost,
}

/// Ends a search once a solution shows that the sum can reach its goal.
struct UntilReached<'a> {
    goal: Cost,
    sense: Sense,
    stop: &'a Stop,
}

impl Observer for UntilReached<'_> {
    fn improved(&self, solution: &Arc<Solution>) {
        if let Solution::Model { evaluation, .. } = &**solution
            && (Cost::from(evaluation.objectives[0]) - self.goal) * self.sense.sign() <= 0
        {
            self.stop.stop();
        }
    }
}

/// A whole statement gives the total that its author knows, so that comes before the sum of the conflict's instances.
pub(super) fn find(
    oracle: &Oracle,
    conflict: &[ConstraintId],
    turn: Duration,
    stop: &Stop,
) -> Result<Option<Shortfall>, Failure> {
    let whole = whole_statements(oracle, conflict);
    if whole.len() > MOST_STATEMENTS {
        return Ok(None);
    }
    let mut scopes = vec![whole.clone(), by_statement(oracle.model, conflict.iter().copied())];
    scopes.dedup();
    for statements in &scopes {
        for sense in [Sense::Maximize, Sense::Minimize] {
            for counted in statements.iter().take_while(|_| !stop.is_stopped()) {
                let others =
                    whole.iter().filter(|other| !other.contains(&counted[0])).flatten().copied().collect();
                let count = |stop: &Stop| count(oracle, counted, others, sense, stop);
                if let Some(shortfall) = deadline::within(Some(turn / 3), stop, count)? {
                    return Ok(Some(shortfall));
                }
            }
        }
    }
    Ok(None)
}

fn count(
    oracle: &Oracle,
    statement: &[ConstraintId],
    others: Vec<ConstraintId>,
    sense: Sense,
    stop: &Stop,
) -> Result<Option<Shortfall>, Failure> {
    let side = if sense == Sense::Maximize { Quota::least } else { Quota::most };
    let bounded =
        |&id: &ConstraintId| oracle.model.quota(id).and_then(|quota| Some((id, quota.expr, side(quota)?)));
    let quotas: Vec<_> = statement.iter().filter_map(bounded).collect();
    let is_sum = |&(_, expr, _): &(_, _, _)| matches!(oracle.model.exprs.node(expr), Node::Linear(..));
    if !quotas.iter().any(is_sum) {
        return Ok(None);
    }
    let mut part = oracle.part(others.iter().copied());
    let Ok(expr) = part.exprs.sum(quotas.iter().map(|&(_, expr, _)| expr)) else { return Ok(None) };
    part.objectives.push(Objective { sense, expr, origin: Origin::default() });
    let goal = quotas.iter().map(|&(_, _, bound)| Cost::from(bound)).sum();
    let outcome = oracle.attempt(&part, &UntilReached { goal, sense, stop }, stop)?;
    let reach = match outcome.status {
        Status::Optimal => evaluation_of(&outcome).map(|best| best.objectives[0].into()),
        Status::Unsatisfiable => None,
        _ => outcome.bound.filter(|bound| bound.target == Target::Objective(0)).map(|bound| bound.value),
    };
    let Some(reach) = reach else { return Ok(None) };
    let (counted, counted_needs) = (quotas.iter().map(|&(id, ..)| id).collect(), sense == Sense::Maximize);
    let [(needs, needed), (allows, allowed)] =
        if counted_needs { [(counted, goal), (others, reach)] } else { [(others, reach), (counted, goal)] };
    Ok((needed > allowed).then_some(Shortfall { needs, allows, counted_needs, needed, allowed }))
}
