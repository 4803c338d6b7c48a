//! Builds a `.wsy` model again from its converted file, so that a decoded answer is shown as a solved one is.

use super::map::Map;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::lang::{self, Additions, DataSource};
use crate::model::{Cell, Model, Values};
use crate::solve::{Outcome, Solution};

/// The model with the solution that was decoded for its `stand_in`. `None` without a recipe or a solution.
pub(super) fn restore(
    map: &Map,
    stand_in: &Model,
    outcome: &Outcome,
    sources: &mut Sources,
    limits: &Limits,
    stop: &Stop,
) -> Result<Option<(Model, Solution)>, Failure> {
    let (Some(recipe), Some(Solution::Model { evaluation: decoded, .. })) =
        (&map.recipe, outcome.best.as_deref())
    else {
        return Ok(None);
    };
    let file = sources.add(&*map.file, &*recipe.model);
    let data = [DataSource::Json(sources.add("the map's data", recipe.data.to_string()))];
    let required = recipe.required.iter().map(|formula| sources.add("--require", formula)).collect();
    let additions = Additions { required, ..Additions::default() };
    let (model, _) = lang::read(sources, file, &data, &additions, limits, stop, &mut Vec::new())?;
    // A model shows all of its variables, in their order.
    let cells = stand_in.outputs.iter().flat_map(|output| &output.cells).flat_map(Cell::exprs);
    let values: Values = cells.map(|expr| decoded.value(expr)).collect();
    let evaluation =
        (values.len() == model.exprs.variables().count()).then(|| model.evaluate(&values).ok()).flatten();
    match evaluation {
        Some(own)
            if own.broken.is_empty()
                && (own.cost, &own.objectives) == (decoded.cost, &decoded.objectives) =>
        {
            Ok(Some((model, Solution::Model { values, evaluation: own })))
        }
        _ => Err(Diagnostic::error("it does not agree with the file's clauses").into()),
    }
}
