//! A smallest set of hard constraints without which a model has a solution.

use std::time::Duration;

use super::oracle::{Oracle, Reply};
use super::{Culprits, evaluation_of};
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{ConstraintId, ExprId};
use crate::solve::Status;

/// How many members of the conflict are tried alone.
const SINGLE_TRIES: usize = 8;

/// `turn` is the time until the stop.
pub(super) fn smallest(
    oracle: &Oracle,
    conflict: &[ConstraintId],
    turn: Duration,
    stop: &Stop,
) -> Result<Option<Culprits>, Failure> {
    // Most often one constraint is to blame, and it must be in the conflict. Finding it so spares the optimiser from
    // proving the conflict again.
    for &suspect in conflict.iter().take(SINGLE_TRIES) {
        let others = oracle.hard().filter(|&id| id != suspect);
        match oracle.ask(others, Some(turn / SINGLE_TRIES as u32), stop)? {
            Reply::Possible => return Ok(Some(Culprits { constraints: vec![suspect], minimal: true })),
            Reply::Impossible => {}
            Reply::Unknown => break,
        }
    }
    let (model, mut softened) = (oracle.model, oracle.part([]));
    for hard in oracle.hard().map(|id| &model.constraints[id]) {
        softened.wish(hard.formula, ExprId::TRUE, hard.origin.clone());
    }
    let outcome = oracle.solve(&softened, &(), stop)?;
    Ok(evaluation_of(&outcome).map(|solution| {
        let constraints: Vec<_> =
            oracle.hard().filter(|&id| !solution.holds(model.constraints[id].formula)).collect();
        Culprits { minimal: outcome.status == Status::Optimal || constraints.len() == 1, constraints }
    }))
}
