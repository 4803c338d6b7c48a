//! The least change to one statement's bounds with which a model has a solution.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::oracle::Oracle;
use super::{evaluation_of, whole_statements};
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{Bounds, ConstraintId, ExprId, Exprs, Objective, Origin, Quota, Sense};
use crate::solve::{Status, Target};

const MOST_STATEMENTS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Remedy {
    /// Of instances of one statement.
    pub(crate) changes: Vec<Move>,
    /// All of the statement's instances have the same bounds, before and after.
    pub(crate) is_uniform: bool,
    /// Proven: no solution lies nearer to uniform bounds, or else nearer to the instances' bounds in total.
    pub(crate) is_least: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub(crate) id: ConstraintId,
    pub(crate) from: Quota,
    pub(crate) to: Quota,
}

/// One for each statement of the conflict whose bounds alone can mend the model. `turn` is the time until the stop.
pub(super) fn find(
    oracle: &Oracle,
    conflict: &[ConstraintId],
    turn: Duration,
    stop: &Stop,
) -> Result<Vec<Remedy>, Failure> {
    let quotas = |instances: Vec<ConstraintId>| -> Vec<_> {
        instances.into_iter().filter_map(|id| Some((id, oracle.model.quota(id)?))).collect()
    };
    let statements = whole_statements(oracle, conflict).into_iter().map(quotas);
    let statements: Vec<_> = statements.filter(|quotas| !quotas.is_empty()).take(MOST_STATEMENTS).collect();
    let mut remedies = Vec::new();
    for quotas in &statements {
        let share = turn / statements.len() as u32;
        remedies.extend(deadline::within(Some(share), stop, |stop| loosened(oracle, quotas, stop))?);
    }
    Ok(remedies)
}

/// How far the number lies outside its bounds. `None` if that may overflow.
fn excess(exprs: &mut Exprs, quota: Quota) -> Option<ExprId> {
    let mut sides = vec![exprs.constant(0)];
    if let Some(least) = quota.least() {
        sides.push(exprs.linear([(-1, quota.expr)], least).ok()?);
    }
    if let Some(most) = quota.most() {
        sides.push(exprs.linear([(1, quota.expr)], most.checked_neg()?).ok()?);
    }
    Some(exprs.max(sides))
}

fn loosened(
    oracle: &Oracle,
    quotas: &[(ConstraintId, Quota)],
    stop: &Stop,
) -> Result<Option<Remedy>, Failure> {
    let loose: FxHashSet<_> = quotas.iter().map(|&(id, _)| id).collect();
    let mut part = oracle.part(oracle.hard().filter(|id| !loose.contains(id)));
    let excesses: Option<Vec<_>> = quotas.iter().map(|&(_, quota)| excess(&mut part.exprs, quota)).collect();
    let Some(excesses) = excesses else { return Ok(None) };
    // Instances that hold whatever happens are not among `quotas`, but their bounds are the statement's too.
    let span = |id: ConstraintId| oracle.model.constraints[id].origin.span;
    let mut instances = oracle.model.quotas.iter().filter(|&(&id, _)| span(id) == span(quotas[0].0));
    let is_uniform = instances.all(|(_, quota)| quota.allowed == quotas[0].1.allowed);
    let expr = if is_uniform {
        // That the change cannot be 0 is known, and would be hard to prove again.
        part.exprs.max([excesses, vec![ExprId::TRUE]].concat())
    } else {
        // Of equal totals, the one in the fewest instances most likely points at a slip in the data.
        for hard in quotas.iter().map(|&(id, _)| &oracle.model.constraints[id]) {
            part.wish(hard.formula, ExprId::TRUE, hard.origin.clone());
        }
        let Ok(total) = part.exprs.sum(excesses) else { return Ok(None) };
        total
    };
    part.objectives.push(Objective { sense: Sense::Minimize, expr, origin: Origin::default() });
    let outcome = oracle.attempt(&part, &(), stop)?;
    let Some(solution) = evaluation_of(&outcome) else { return Ok(None) };
    let widened = |quota: &Quota| {
        let value = solution.value(quota.expr);
        quota.allowed.hull(Bounds { min: value, max: value })
    };
    let common = quotas.iter().map(|(_, quota)| widened(quota)).reduce(Bounds::hull).filter(|_| is_uniform);
    let moved = |&(id, from): &(_, Quota)| Move {
        id,
        from,
        to: Quota { allowed: common.unwrap_or(widened(&from)), ..from },
    };
    let changes = quotas.iter().map(moved).filter(|change| change.from != change.to);
    let is_least = outcome.status == Status::Optimal
        || solution.objectives[0] == 1
        || outcome.bound.is_some_and(|bound| bound.target == Target::Cost);
    Ok(Some(Remedy { changes: changes.collect(), is_uniform, is_least }))
}
