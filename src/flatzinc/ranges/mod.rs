//! Ranges for integers that were declared without bounds.
//!
//! Bounds are inferred from the constraints. Where that fails a range is assumed, and what the search then finds
//! out about the model may be false of the file.

mod cases;
mod inference;
mod rules;

use super::builtins::Builtin;
use super::program::{INFINITY, Program, VariableId};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::IdVec;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::model::{Bounds, Sense};
pub(super) use inference::{Inference, is_open};

/// A bound that only follows from assumed ones is not used beyond this, so that sums over it fit in 64 bits.
const LARGEST_DERIVED: i64 = 1 << 48;
/// No range is assumed to reach farther, so that the difference of two values fits in 64 bits.
pub(super) const FARTHEST: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Assumption {
    pub(super) variable: VariableId,
    pub(super) range: Bounds,
    /// Neither a constraint nor the objective mentions it, so any value does as well as any other.
    pub(super) is_idle: bool,
}

/// What is known of every solution, or of every one that is wanted.
pub(super) struct Known {
    pub(super) bounds: IdVec<VariableId, Bounds>,
    pub(super) is_refuted: bool,
}

/// Inference over the solutions whose objective is no worse than `worst`.
fn inferred<'a>(program: &'a Program, worst: Option<i128>, stop: &'a Stop) -> Result<Inference<'a>, Failure> {
    let mut inference = Inference::new(program, stop)?;
    match program.objective.zip(worst) {
        Some(((Sense::Minimize, term, _), worst)) => inference.narrow(term, i128::MIN, worst),
        Some(((Sense::Maximize, term, _), worst)) => inference.narrow(term, worst, i128::MAX),
        None => {}
    }
    inference.infer()?;
    Ok(inference)
}

pub(super) fn known(program: &Program, worst: Option<i128>, stop: &Stop) -> Result<Known, Failure> {
    let Inference { bounds, is_refuted, .. } = inferred(program, worst, stop)?;
    Ok(Known { bounds, is_refuted })
}

/// Finite bounds for every variable. They lose no solution that lies within the assumptions, and whose objective
/// is no worse than `worst`.
pub(super) fn settle(
    program: &Program,
    reach: i64,
    worst: Option<i128>,
    stop: &Stop,
) -> Result<(IdVec<VariableId, Bounds>, Vec<Assumption>), Failure> {
    let declared = inference::declared(program);
    if !declared.iter().copied().any(is_open) {
        return Ok((declared, Vec::new()));
    }
    let mut inference = inferred(program, worst, stop)?;
    let open: Vec<_> =
        program.variables.ids().filter(|&variable| is_open(inference.bounds[variable])).collect();
    let proven = inference.bounds.clone();
    let is_refuted = inference.is_refuted;
    let mut is_defined = IdVec::filled(false, program.variables.len());
    program.calls.iter().filter_map(|call| call.defines).for_each(|variable| is_defined[variable] = true);
    let (room, goal) = (room_in_sums(program), program.objective.and_then(|(_, term, _)| term.variable()));

    // A defined variable waits, since its range should follow from those of its operands.
    let mut assumed = Vec::new();
    for defined in [false, true] {
        for &variable in open.iter().filter(|&&variable| is_defined[variable] == defined) {
            let (proven, mut range) = (proven[variable], inference.bounds[variable]);
            let (reach, largest) = (reach.clamp(0, room[variable]), LARGEST_DERIVED.min(room[variable]));
            if proven.max == INFINITY && range.max > largest {
                range.max = range.max.min(range.min.max(0).saturating_add(reach)).min(INFINITY - 1);
            }
            if proven.min == -INFINITY && range.min < -largest {
                range.min = range.min.max(range.max.min(0).saturating_sub(reach)).max(1 - INFINITY);
            }
            if range != inference.bounds[variable] {
                let is_idle = inference.calls_of(variable).next().is_none() && goal != Some(variable);
                assumed.push(Assumption { variable, range, is_idle });
                inference.assume(variable, range);
                // A range that lies in a hole of the domain is refuted, and must still be finite.
                inference.bounds[variable] = range;
            }
        }
        inference.run()?;
    }
    if is_refuted {
        // There is no solution for a range to lose.
        assumed.clear();
    }
    Ok((inference.completed(), assumed))
}

/// How large each variable may be, for the sums that it stands in to fit in 64 bits.
fn room_in_sums(program: &Program) -> IdVec<VariableId, i64> {
    let mut room = IdVec::filled(FARTHEST, program.variables.len());
    for call in program.calls.iter().filter(|call| matches!(call.builtin, Builtin::Linear(_))) {
        let [factors, terms, ..] = program.arguments(call).0 else { continue };
        let terms = program.cells(terms);
        for (factor, term) in program.integers(factors).zip(terms) {
            if let Some(variable) = term.variable() {
                let share = 2 * FARTHEST / terms.len() as i64 / factor.saturating_abs().max(1);
                room[variable] = room[variable].min(share.max(1));
            }
        }
    }
    room
}

pub(super) fn warning(program: &Program, assumed: &[Assumption], sources: &Sources) -> Option<Diagnostic> {
    let (Assumption { variable, range, .. }, others) = assumed.split_first()?;
    let place = program.variables[*variable].name;
    let mut message = format!(
        "`{}` is unbounded, so the search starts with {}..{}",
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
            .help("declare its domain, or start with another range by `--int-range N`"),
    )
}
