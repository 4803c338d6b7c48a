//! Reads what another solver printed, and holds it against the clauses that it was given.
//!
//! A `v` line is a string of 0s and 1s (the MaxSAT Evaluation since 2020) or a list of literals (before then,
//! and SAT solvers). Either may go on over several lines, and the last of several solutions counts.

use super::words::Piece;
use crate::diagnostic::{Diagnostic, Failure};
use crate::ids::{Id, IdVec};
use crate::sat::{Assignment, Cost, Lit, Var, Wcnf};
use crate::source::{FileId, Sources};
use crate::stop::Stop;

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
    values: Vec<Piece<'a>>,
}

type Given = IdVec<Var, Option<bool>>;

pub(crate) fn read(sources: &Sources, file: FileId, wcnf: &Wcnf, stop: &Stop) -> Result<Reply, Failure> {
    let mut whole = Piece::whole(sources, file);
    let lines = sort_lines(whole, stop)?;
    let last = match (lines.status, lines.values.last()) {
        (Some((Status::Unsatisfiable, line)), Some(_)) => {
            return Err(line.error("the answer says that there is no solution, and also gives one").into());
        }
        (_, Some(&last)) => last,
        (Some((Status::Unsatisfiable, _)), None) => return Ok(Reply::Unsatisfiable),
        (Some((Status::Unknown, _)), None) => return Ok(Reply::Unknown),
        (Some((_, line)), None) if wcnf.variables() == 0 => line,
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
    let given = if are_bits(&lines.values, wcnf.variables()) {
        read_bits(&lines.values, wcnf.variables())
    } else {
        read_literals(&lines.values, wcnf.variables(), stop)?
    };
    let (assignment, cost) = check(&given, wcnf).map_err(|error| error.at(last.span()))?;
    let optimal = matches!(lines.status, Some((Status::Optimum, _)));
    // A solver that was cut short may have announced a better cost than that of the last values it printed.
    if let Some(claim) = lines.cost.filter(|claim| optimal && claim.integer() != Some(cost)) {
        let message = format!("the answer claims the optimum {}, but its values cost {cost}", claim.quoted());
        return Err(claim.error(message).help(OTHER_FILE).into());
    }
    Ok(Reply::Solution { assignment, cost, optimal: optimal || cost == 0 })
}

const OTHER_FILE: &str = "the answer may be truncated, or belong to another file";

fn sort_lines<'a>(whole: Piece<'a>, stop: &Stop) -> Result<Lines<'a>, Failure> {
    let mut lines = Lines::default();
    // MiniSat's result file is a bare `SAT`, and then bare literals.
    let mut bare = false;
    for line in whole.lines() {
        stop.check()?;
        let mut rest = line;
        match rest.word().map_or("", |word| word.text) {
            "v" => lines.values.push(rest),
            "o" => lines.cost = rest.word(),
            "s" => {
                let unknown = || line.error(format!("the status {} is not known", line.quoted()));
                lines.status = Some((status(rest).ok_or_else(unknown)?, line));
            }
            word @ ("SAT" | "UNSAT" | "INDET") if lines.status.is_none() && rest.word().is_none() => {
                lines.status = status(line).map(|status| (status, line));
                bare = word == "SAT";
            }
            _ if bare && line.words().all(|word| word.integer().is_some()) => lines.values.push(line),
            _ => {}
        }
    }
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

/// Only 0s and 1s, in one word a line or one word a variable. A whole list of literals looks like that only
/// when it is `1` or `1 0`, which mean the same either way.
fn are_bits(lines: &[Piece], variables: usize) -> bool {
    let words = || lines.iter().flat_map(|line| line.words());
    words().all(|word| word.text.bytes().all(|byte| matches!(byte, b'0' | b'1')))
        && (words().count() <= lines.len() || words().map(|word| word.text.len()).sum::<usize>() == variables)
}

fn read_bits(lines: &[Piece], variables: usize) -> Given {
    let mut given = vec![None];
    for line in lines.iter().filter(|line| line.words().next().is_some()) {
        if given.len() > variables {
            given.truncate(1);
        }
        given.extend(line.words().flat_map(|word| word.text.bytes()).map(|bit| Some(bit == b'1')));
    }
    given.resize(variables + 1, None);
    given.into()
}

fn read_literals(lines: &[Piece], variables: usize, stop: &Stop) -> Result<Given, Failure> {
    let mut given = Given::filled(None, variables + 1);
    let mut assigned = Vec::new();
    for line in lines {
        for (position, word) in line.words().enumerate() {
            stop.check()?;
            let number = word
                .integer()
                .ok_or_else(|| word.error(format!("expected a literal, found {}", word.quoted())))?;
            // Some solvers also print variables of their own.
            if number == 0 || number.unsigned_abs() > variables as u128 {
                continue;
            }
            let var = Var::new(number.unsigned_abs() as usize);
            if position == 0 && assigned.first() == Some(&var) {
                assigned.drain(..).for_each(|earlier| given[earlier] = None);
            }
            if given[var].replace(number > 0) == Some(number < 0) {
                return Err(word.error(format!("variable {} is given both values", var.index())).into());
            }
            assigned.push(var);
        }
    }
    Ok(given)
}

/// A variable that no clause mentions may be left out, and is then false.
fn check(given: &Given, wcnf: &Wcnf) -> Result<(Assignment, Cost), Diagnostic> {
    let clauses = wcnf.hard().iter().chain(wcnf.soft().map(|(clause, _)| clause));
    if let Some(lit) = clauses.flatten().find(|lit| given[lit.var()].is_none()) {
        let message =
            format!("the answer gives no value to variable {} of {}", lit.var().index(), wcnf.variables());
        return Err(Diagnostic::error(message).help(OTHER_FILE));
    }
    let assignment = Assignment::from_fn(wcnf.variables(), |var| given[var] == Some(true));
    let Some(cost) = wcnf.cost(&assignment) else {
        let broken: &[Lit] =
            wcnf.hard().iter().find(|clause| !assignment.satisfies(clause)).unwrap_or_default();
        let shown: String = broken.iter().take(12).map(|lit| format!("{} ", lit.to_dimacs())).collect();
        let end = if broken.len() > 12 { "..." } else { "0" };
        return Err(
            Diagnostic::error(format!("the answer breaks the hard clause `{shown}{end}`")).help(OTHER_FILE)
        );
    };
    Ok((assignment, cost))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::reading;

    /// The reply to `h 1 2 0`, `3 -1 0`, `2 -2 0`, `1 3 0` over four variables.
    fn reply(text: &str) -> Result<Reply, String> {
        let mut wcnf = Wcnf::default();
        wcnf.reserve_variables(4);
        wcnf.add_hard(&[1, 2].map(Lit::from_dimacs));
        for (number, weight) in [(-1, 3), (-2, 2), (3, 1)] {
            wcnf.add_soft(&[Lit::from_dimacs(number)], weight);
        }
        reading(text, |sources, file| read(sources, file, &wcnf, &Stop::new()))
    }

    #[test]
    fn every_style_of_values_means_the_same() {
        let assignment = Assignment::from_fn(4, |var| matches!(var.index(), 2 | 3));
        for (text, optimal) in [
            ("c hello\no 5\no 2\ns OPTIMUM FOUND\nv 0110\n", true),
            ("s OPTIMUM FOUND\no 2\nv -1 2 3\nc oracle time: 0.0\n", true),
            ("s OPTIMUM FOUND\nv 01\nv 10\n", true),
            ("s SATISFIABLE\nv -1 2\nv 3 -4 9 0\n", false),
            ("o 4\nv 1000\no 2\nv 0110\no 1\n", false),
            ("v 1 -2 -3 4\nv -1 2 3\n", false),
            ("v 0 1 1 0\n", false),
            ("SAT\n-1 2 3 -4 0\n", false),
        ] {
            assert_eq!(
                reply(text),
                Ok(Reply::Solution { assignment: assignment.clone(), cost: 2, optimal }),
                "{text}"
            );
        }
        assert_eq!(reply("s UNSATISFIABLE\n"), Ok(Reply::Unsatisfiable));
        assert_eq!(reply("o 3\ns UNKNOWN\n"), Ok(Reply::Unknown));
    }

    #[test]
    fn a_wrong_or_damaged_answer_is_refused() {
        for (text, expected) in [
            ("s OPTIMUM FOUND\nv 0010\n", "2: the answer breaks the hard clause `1 2 0`"),
            ("s OPTIMUM FOUND\nv 01", "2: the answer gives no value to variable 3 of 4"),
            ("o 1\ns OPTIMUM FOUND\nv 0110\n", "1: the answer claims the optimum `1`, but its values cost 2"),
            ("v 1 2 -1 3\n", "1: variable 1 is given both values"),
            ("v 1 two 3\n", "1: expected a literal, found `two`"),
            ("s OPTIMUM FOUND\no 2\n", "1: the answer has no `v` line"),
            ("s UNSATISFIABLE\nv 0110\n", "1: the answer says that there is no solution"),
            ("s MAYBE\n", "1: the status `s MAYBE` is not known"),
            ("", "1: this is not a solver's answer"),
        ] {
            let error = reply(text).unwrap_err();
            assert!(error.starts_with(expected), "{text}: {error}");
        }
    }
}
