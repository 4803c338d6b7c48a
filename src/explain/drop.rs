//! A smallest set of hard constraints without which a model has a solution.

use super::switchboard::Switchboard;
use super::{Culprits, unconstrained};
use crate::diagnostic::Failure;
use crate::model::{ConstraintId, ExprId, Model};
use crate::sat::Answer;
use crate::solve::{self, Input, Settings, Solution, Status, Wanted};
use crate::stop::Stop;

/// How many members of the conflict are tried alone, and for how many conflicts of the solver each.
const SINGLE_TRIES: usize = 8;
const SINGLE_BUDGET: u32 = 10_000;

pub(super) fn smallest(
    model: &Model,
    board: &Switchboard,
    conflict: &[ConstraintId],
    settings: &Settings,
    stop: &Stop,
) -> Result<Option<Culprits>, Failure> {
    if let Some(culprit) = single_culprit(board, conflict, stop) {
        return Ok(Some(Culprits { constraints: vec![culprit], minimal: true }));
    }
    let mut softened = unconstrained(model);
    let hard: Vec<_> = model.constraints.entries().filter(|(_, hard)| hard.weight.is_none()).collect();
    for (_, constraint) in &hard {
        softened.wish(constraint.formula, ExprId::TRUE, constraint.origin.clone());
    }
    let settings = Settings { wanted: Wanted::One, start: None, ..settings.clone() };
    let outcome = solve::solve(Input::Model(&softened), &settings, &(), stop)?;
    let Some(Solution::Model { evaluation, .. }) = outcome.best.as_deref() else { return Ok(None) };
    let broken = hard.iter().filter(|(_, constraint)| !evaluation.holds(constraint.formula));
    let constraints: Vec<_> = broken.map(|&(id, _)| id).collect();
    Ok(Some(Culprits { minimal: outcome.status == Status::Optimal || constraints.len() == 1, constraints }))
}

/// Most often one constraint is to blame, and it must be in the conflict. Finding it so spares the optimiser
/// from proving the conflict again.
fn single_culprit(board: &Switchboard, conflict: &[ConstraintId], stop: &Stop) -> Option<ConstraintId> {
    let mut solver = board.solver(stop)?;
    conflict.iter().copied().take(SINGLE_TRIES).find(|&suspect| {
        let others: Vec<_> =
            board.switches.iter().map(|&on| on.being(board.constraint(on) != suspect)).collect();
        matches!(solver.solve(&others, Some(SINGLE_BUDGET), &mut stop.clone()), Answer::Sat(_))
    })
}
