//! A solution that a run printed or a person wrote, as values for a model's variables.

use super::{DataSource, Input, Shape, by_name, dzn, json};
use crate::diagnostic::{Diagnostic, Failure};
use crate::ids::IdVec;
use crate::lang::wording::{MOST_ERRORS, did_you_mean, quoted};
use crate::limits::Limits;
use crate::model::{Cell, Model, Values};
use crate::source::Sources;
use crate::stop::Stop;

/// Reads our JSON answer (the last, if there are several), a bare JSON object of variables, or `.dzn`.
///
/// Every output of the model must be given. A value outside its variable's domain is passed on, for
/// [`Model::evaluate`] to find: it makes a wrong solution, and not a wrong file.
pub(crate) fn read_solution(
    sources: &Sources,
    source: DataSource,
    model: &Model,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Values, Failure> {
    let input = Input::new(sources, source, limits, stop);
    input.check_total_size()?;
    let entries =
        if let DataSource::Json(_) = source { json::solution_entries(input) } else { dzn::entries(input) };
    let mut errors = Vec::new();
    let mut entries = by_name(entries?, &mut errors);
    let mut values: IdVec<_, _> =
        model.exprs.variables().map(|var| model.exprs.fixed(model.exprs.var_expr(var))).collect();
    for output in &model.outputs {
        let Some(entry) = entries.swap_remove(&output.name) else {
            let error = Diagnostic::error(format!("the solution gives no value for `{}`", output.name));
            errors.push(error.at(input.character_at(0)));
            continue;
        };
        let boolean = matches!(output.cells.first(), Some(Cell::Bool(_)));
        match (Shape { name: &output.name, ranges: &output.ranges, boolean }).fit(&entry.value, sources) {
            Err(error) => errors.push(error),
            Ok(given) => {
                for (cell, value) in output.cells.iter().zip(given) {
                    if let Cell::Int(expr) | Cell::Bool(expr) = *cell
                        && let Some(var) = model.exprs.as_var(expr)
                    {
                        values[var] = Some(value);
                    }
                }
            }
        }
    }
    for entry in entries.values().take(MOST_ERRORS) {
        let mut warning =
            Diagnostic::warning(format!("the model has no variable {}", quoted(&entry.name))).at(entry.span);
        warning.help.extend(did_you_mean(&entry.name, model.outputs.iter().map(|output| &*output.name)));
        warnings.push(warning);
    }
    if !errors.is_empty() {
        errors.truncate(MOST_ERRORS);
        return Err(Failure::Input(errors));
    }
    let hidden = || {
        Diagnostic::error("a solution cannot be scored, since the model does not show all of its variables")
    };
    values.iter().copied().collect::<Option<Values>>().ok_or_else(|| hidden().into())
}
