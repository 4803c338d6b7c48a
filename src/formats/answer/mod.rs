//! Reads what another solver printed, and holds it against the clauses that it was given.

mod check;
#[cfg(test)]
mod tests;
mod values;

use self::check::{Checked, OTHER_FILE, check};
use self::values::Values;
use super::words::Piece;
use crate::base::diagnostic::Failure;
use crate::base::source::{FileId, Sources};
use crate::base::stop::Stop;
use crate::sat::{Assignment, Cost, Wcnf};

/// A solution has been checked. That it is optimal, or that there is none, is the other solver's word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    Solution { assignment: Assignment, cost: Cost, optimal: bool },
    Unsatisfiable,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Optimum,
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

/// The lines that matter, each without its first letter.
#[derive(Default)]
struct Lines<'a> {
    status: Option<(Status, Piece<'a>)>,
    cost: Option<Piece<'a>>,
    /// The `v` lines, in runs between which an `o` or an `s` line stands.
    runs: Vec<Vec<Piece<'a>>>,
}

pub(crate) fn read(sources: &Sources, file: FileId, wcnf: &Wcnf, stop: &Stop) -> Result<Reply, Failure> {
    let mut whole = Piece::whole(sources, file);
    let lines = sort_lines(whole, stop)?;
    let mut values = match (lines.status, lines.runs.last()) {
        (Some((Status::Unsatisfiable, line)), Some(_)) => {
            return Err(line.error("the answer says that there is no solution, and also gives one").into());
        }
        (_, Some(run)) => values::from_last(run, wcnf, stop)?,
        (Some((Status::Unsatisfiable, _)), None) => return Ok(Reply::Unsatisfiable),
        (Some((Status::Unknown, _)), None) => return Ok(Reply::Unknown),
        (Some((_, line)), None) if values::highest_used(wcnf) == 0 => vec![Values::none(line, wcnf)],
        (Some((_, line)), None) => {
            let error = line.error("the answer has no `v` line with the values of the variables");
            return Err(error
                .help("ask the solver to print its model; for PySAT's `rc2.py`, pass `-vv`")
                .into());
        }
        (None, None) => {
            let error =
                whole.take(0).error("this is not a solver's answer: it has no `s` line and no `v` line");
            return Err(error.into());
        }
    };
    let Checked { assignment, cost, is_best_completion } = check(values.swap_remove(0), wcnf)?;
    let optimal = matches!(lines.status, Some((Status::Optimum, _)));
    // A solver that was cut short may have announced a better cost than that of the last values it printed.
    if let Some(claim) = lines.cost.filter(|claim| optimal && claim.integer() != Some(cost)) {
        let message = format!("the answer claims the optimum {}, but its values cost {cost}", claim.quoted());
        return Err(claim.error(message).help(OTHER_FILE).into());
    }
    // Values that were filled in need not be those of the solver's optimum.
    let optimal = optimal && (lines.cost.is_some() || is_best_completion);
    Ok(Reply::Solution { assignment, cost, optimal: optimal || cost == 0 })
}

/// The last whole solution of a solver that may have been killed while it printed the next.
pub(crate) fn salvage(sources: &Sources, file: FileId, wcnf: &Wcnf) -> Option<Reply> {
    let (mut text, stop) = (Piece::whole(sources, file), &Stop::new());
    let whole_lines = text.take(text.text.rfind('\n')?);
    let runs = sort_lines(whole_lines, stop).ok()?.runs;
    let values = runs.iter().rev().flat_map(|run| values::from_last(run, wcnf, stop).unwrap_or_default());
    let Checked { assignment, cost, .. } = values.take(2).find_map(|values| check(values, wcnf).ok())?;
    Some(Reply::Solution { assignment, cost, optimal: cost == 0 })
}

fn sort_lines<'a>(whole: Piece<'a>, stop: &Stop) -> Result<Lines<'a>, Failure> {
    let mut lines = Lines::default();
    // MiniSat's result file is a bare `SAT`, and then bare literals.
    let mut bare = false;
    let mut run = Vec::new();
    for line in whole.lines() {
        stop.check()?;
        let mut rest = line;
        let first = rest.word().map_or("", |word| word.text);
        if matches!(first, "o" | "s") && !run.is_empty() {
            lines.runs.push(std::mem::take(&mut run));
        }
        match first {
            "v" => run.push(rest),
            "o" => lines.cost = rest.word(),
            "s" => {
                let unknown = || line.error(format!("the status {} is not known", line.quoted()));
                lines.status = Some((status(rest).ok_or_else(unknown)?, line));
            }
            word @ ("SAT" | "UNSAT" | "INDET") if lines.status.is_none() && rest.word().is_none() => {
                lines.status = status(line).map(|status| (status, line));
                bare = word == "SAT";
            }
            _ if bare && line.words().all(|word| word.integer().is_some()) => run.push(line),
            _ => {}
        }
    }
    lines.runs.extend((!run.is_empty()).then_some(run));
    Ok(lines)
}

fn status(mut words: Piece) -> Option<Status> {
    match words.word()?.text.to_ascii_uppercase().as_str() {
        "OPTIMUM" | "OPTIMAL" => Some(Status::Optimum),
        "SATISFIABLE" | "SAT" => Some(Status::Satisfiable),
        "UNSATISFIABLE" | "UNSAT" => Some(Status::Unsatisfiable),
        "UNKNOWN" | "INDET" | "INDETERMINATE" | "TIMEOUT" => Some(Status::Unknown),
        _ => None,
    }
}
