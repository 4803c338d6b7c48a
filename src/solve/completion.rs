//! Fills in the variables that a solution leaves out.

use super::{Input, Settings, Solution, Status, Wanted, solve};
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{ExprId, Model, Origin, Partial, Values};

pub(crate) struct Completion {
    /// A value that was given stays, even outside its domain.
    pub(crate) values: Values,
    /// How many variables were chosen.
    pub(crate) chosen: usize,
    /// No other choice is better. Only a stop leaves this false.
    pub(crate) is_best: bool,
}

/// The cheapest choice. Where none makes a solution, one that breaks the fewest hard constraints.
pub(crate) fn complete(
    model: &Model,
    given: &Partial,
    settings: &Settings,
    stop: &Stop,
) -> Result<Completion, Failure> {
    let exprs = &model.exprs;
    let known = |var| given[var].or(exprs.fixed(exprs.var_expr(var)));
    let chosen = exprs.variables().filter(|&var| known(var).is_none()).count();
    let values: Values =
        exprs.variables().map(|var| known(var).unwrap_or(exprs.bounds(exprs.var_expr(var)).min)).collect();
    if chosen == 0 || values.entries().any(|(var, &value)| !exprs.domain(var).contains(value)) {
        return Ok(Completion { values, chosen: 0, is_best: true });
    }
    let mut softened = Model { exprs: exprs.clone(), ..Model::default() };
    for hard in model.constraints.iter().filter(|constraint| constraint.weight.is_none()) {
        softened.wish(hard.formula, ExprId::TRUE, hard.origin.clone());
    }
    let settings = Settings { wanted: Wanted::One, start: None, ..settings.clone() };
    for mut variant in [Model { near: None, ..model.clone() }, softened] {
        given.entries().for_each(|(var, value)| {
            value.iter().for_each(|&value| variant.fix(var, value, Origin::default()))
        });
        let outcome = solve(Input::Model(&variant), &settings, &(), stop)?;
        if let Some(Solution::Model { values, .. }) = outcome.best.as_deref() {
            return Ok(Completion {
                values: values.clone(),
                chosen,
                is_best: outcome.status == Status::Optimal,
            });
        }
        stop.check()?;
    }
    Err(Failure::Internal("values within their domains were found to be impossible".into()))
}
