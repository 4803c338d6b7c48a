//! Ranges for integers that were declared without bounds.
//!
//! Bounds are inferred from the constraints. Where that fails a range is assumed, and what the search then finds
//! out about the model may be false of the file: `proves` says when it is true of both.

mod inference;
mod rules;

use super::program::{INFINITY, Program, VariableId};
use crate::diagnostic::{Diagnostic, Failure};
use crate::ids::IdVec;
use crate::model::{Bounds, Sense};
use crate::source::Sources;
use crate::stop::Stop;
use inference::{Inference, is_open};

/// A bound that only follows from assumed ones is not used beyond this, so that sums over it fit in 64 bits.
const LARGEST_DERIVED: i64 = 1 << 48;

/// What a finished search says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Unsatisfiable,
    /// No solution has a better objective than this.
    Optimal(i64),
    /// No solution is missing from those that were listed.
    AllSolutions,
}

#[derive(Debug)]
pub(super) struct Assumption {
    variable: VariableId,
    range: Bounds,
}

/// Finite bounds for every variable, which lose no solution that lies within the assumptions.
pub(super) fn settle(
    program: &Program,
    default_range: i64,
    stop: &Stop,
) -> Result<(IdVec<VariableId, Bounds>, Vec<Assumption>), Failure> {
    let mut inference = Inference::new(program, None, stop)?;
    inference.run(stop)?;
    let open: Vec<_> =
        program.variables.ids().filter(|&variable| is_open(inference.bounds[variable])).collect();
    let proven = inference.bounds.clone();
    let is_refuted = inference.is_refuted;
    let mut is_defined = IdVec::filled(false, program.variables.len());
    program.calls.iter().filter_map(|call| call.defines).for_each(|variable| is_defined[variable] = true);

    // A defined variable waits, since its range should follow from those of its operands.
    let mut assumed = Vec::new();
    for defined in [false, true] {
        for &variable in open.iter().filter(|&&variable| is_defined[variable] == defined) {
            let (proven, mut range) = (proven[variable], inference.bounds[variable]);
            let reach = default_range.max(0);
            if proven.max == INFINITY && range.max > LARGEST_DERIVED {
                range.max = range.max.min(range.min.max(0).saturating_add(reach)).min(INFINITY - 1);
            }
            if proven.min == -INFINITY && range.min < -LARGEST_DERIVED {
                range.min = range.min.max(range.max.min(0).saturating_sub(reach)).max(1 - INFINITY);
            }
            if range != inference.bounds[variable] {
                assumed.push(Assumption { variable, range });
                inference.assume(variable, range);
            }
        }
        inference.run(stop)?;
    }
    if is_refuted {
        // There is no solution for a range to lose.
        assumed.clear();
    }
    Ok((inference.bounds, assumed))
}

pub(super) fn warning(program: &Program, assumed: &[Assumption], sources: &Sources) -> Option<Diagnostic> {
    let (Assumption { variable, range }, others) = assumed.split_first()?;
    let place = program.variables[*variable].name;
    let mut message = format!(
        "`{}` is unbounded, so only {}..{} is searched",
        sources.snippet(place),
        range.min,
        range.max
    );
    if !others.is_empty() {
        message += &format!(" (and likewise for {} more)", others.len());
    }
    Some(
        Diagnostic::warning(message)
            .at(place)
            .help("declare its domain, or widen the range with `--int-range N`"),
    )
}

/// Whether every solution that would refute the claim lies within the assumed ranges.
pub(super) fn proves(program: &Program, assumed: &[Assumption], claim: Claim, stop: &Stop) -> bool {
    let objective = program.objective.and_then(|(sense, term, _)| Some((sense, term.variable()?)));
    let Ok(mut inference) = Inference::new(program, objective.map(|(_, variable)| variable), stop) else {
        return false;
    };
    match (claim, objective) {
        (Claim::Optimal(_), None) => return true,
        (Claim::Optimal(best), Some((Sense::Minimize, variable))) => {
            inference.narrow(variable, i128::MIN, i128::from(best) - 1);
        }
        (Claim::Optimal(best), Some((Sense::Maximize, variable))) => {
            inference.narrow(variable, i128::from(best) + 1, i128::MAX);
        }
        _ => {}
    }
    if inference.run(stop).is_err() {
        return false;
    }
    let is_harmless = |&Assumption { variable, range }: &Assumption| {
        let is_idle = !inference.is_mentioned(variable) && objective.is_none_or(|(_, goal)| goal != variable);
        range.hull(inference.bounds[variable]) == range || (is_idle && claim != Claim::AllSolutions)
    };
    inference.is_refuted || assumed.iter().all(is_harmless)
}
