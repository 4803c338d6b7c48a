//! Tells apart the solutions in a run of `v` lines, and reads the last ones.
//!
//! A solution is a string of 0s and 1s (the MaxSAT Evaluation since 2020) or a list of literals (before then,
//! and SAT solvers). Either may go on over several lines.

use crate::base::diagnostic::Failure;
use crate::base::ids::{Id, IdVec};
use crate::base::stop::Stop;
use crate::formats::words::Piece;
use crate::sat::{Var, Wcnf};

/// What one solution says.
pub(super) struct Values<'a> {
    pub(super) given: IdVec<Var, Option<bool>>,
    /// A list may leave any variable out, but a string that stops early has been cut.
    pub(super) is_string: bool,
    pub(super) last_line: Piece<'a>,
}

impl<'a> Values<'a> {
    pub(super) fn none(last_line: Piece<'a>, wcnf: &Wcnf) -> Self {
        Self { given: IdVec::filled(None, wcnf.variables() + 1), is_string: false, last_line }
    }
}

/// A solver that reads no header knows of no higher variable.
pub(super) fn highest_used(wcnf: &Wcnf) -> usize {
    let clauses = wcnf.hard().iter().chain(wcnf.soft().map(|(clause, _)| clause));
    clauses.flatten().map(|lit| lit.var().index()).max().unwrap_or(0)
}

/// The last solution of a run, and then the one before it if there is one.
pub(super) fn from_last<'a>(run: &[Piece<'a>], wcnf: &Wcnf, stop: &Stop) -> Result<Vec<Values<'a>>, Failure> {
    let lines: Vec<Piece> = run.iter().copied().filter(|line| line.words().next().is_some()).collect();
    if lines.is_empty() {
        return Ok(run.iter().take(1).map(|&line| Values::none(line, wcnf)).collect());
    }
    let used = highest_used(wcnf);
    let is_string = are_bits(&lines, used, wcnf.variables());
    let starts = match is_string {
        true => starts_of_strings(&lines, used, wcnf.variables()),
        false => starts_of_lists(&lines, wcnf.variables(), stop)?,
    };
    let mut end = lines.len();
    let solutions = starts.into_iter().rev().take(2).map(|start| {
        let lines = &lines[start..std::mem::replace(&mut end, start)];
        let mut values = Values { is_string, ..Values::none(lines[lines.len() - 1], wcnf) };
        if is_string {
            let bits = lines.iter().flat_map(|&line| bits(line));
            wcnf.hard().vars().zip(bits).for_each(|(var, bit)| values.given[var] = Some(bit == b'1'));
            return Ok(values);
        }
        for word in lines.iter().flat_map(|line| line.words()) {
            if let Some((var, value)) = literal(word, wcnf.variables())?
                && values.given[var].replace(value) == Some(!value)
            {
                return Err(word.error(format!("variable {} is given both values", var.index())).into());
            }
        }
        Ok(values)
    });
    solutions.collect()
}

fn bits(line: Piece) -> impl Iterator<Item = u8> {
    line.words().flat_map(|word| word.text.bytes())
}

/// Only 0s and 1s. A list such as `1 10 0` looks like that too, but has too few digits for a whole string.
fn are_bits(lines: &[Piece], used: usize, variables: usize) -> bool {
    let words = || lines.iter().flat_map(|line| line.words());
    let is_in_list = |word: Piece| {
        word.text == "0"
            || !word.text.starts_with('0') && word.integer().is_some_and(|number| number <= variables as i128)
    };
    let digits = || lines.iter().flat_map(|&line| bits(line));
    digits().all(|digit| matches!(digit, b'0' | b'1'))
        && (digits().count() >= used || !words().all(is_in_list))
}

/// The lines at which a solution begins. Nothing marks them, but a solver prints all its strings equally long.
fn starts_of_strings(lines: &[Piece], used: usize, variables: usize) -> Vec<usize> {
    let mut offsets = vec![0];
    lines.iter().for_each(|&line| offsets.push(offsets[offsets.len() - 1] + bits(line).count()));
    if offsets.windows(2).all(|pair| pair[1] - pair[0] >= used) {
        return (0..lines.len()).collect();
    }
    let total = offsets[lines.len()];
    // Only a length that the file explains can show that the last string is cut.
    let is_possible = |&&length: &&usize| {
        length >= used && (total % length == 0 || total != variables && [used, variables].contains(&length))
    };
    let starts =
        |&length: &usize| (0..total).step_by(length).map(|at| offsets.binary_search(&at).ok()).collect();
    offsets[1..].iter().filter(is_possible).find_map(starts).unwrap_or(vec![0])
}

/// A list ends with its 0, or before a line that starts as it did or that contradicts it.
fn starts_of_lists(lines: &[Piece], variables: usize, stop: &Stop) -> Result<Vec<usize>, Failure> {
    // Each variable's last value, and the line that gave it.
    let mut latest = IdVec::<Var, Option<(usize, bool)>>::filled(None, variables + 1);
    let (mut starts, mut opening, mut is_closed) = (vec![0], None, false);
    for (number, line) in lines.iter().enumerate() {
        stop.check()?;
        let literals: Vec<(Var, bool)> =
            line.words().filter_map(|word| literal(word, variables).transpose()).collect::<Result<_, _>>()?;
        if let Some(&(first, _)) = literals.first() {
            let start = starts[starts.len() - 1];
            let contradicts = |&(var, value): &(Var, bool)| {
                latest[var].is_some_and(|(line, earlier)| line >= start && earlier != value)
            };
            if opening.is_some() && (is_closed || opening == Some(first) || literals.iter().any(contradicts))
            {
                starts.push(number);
                opening = None;
            }
            opening.get_or_insert(first);
        }
        literals.into_iter().for_each(|(var, value)| latest[var] = Some((number, value)));
        is_closed = line.words().last().is_some_and(|word| word.text == "0");
    }
    Ok(starts)
}

/// `None` for the closing 0, and for the variables of their own that some solvers print.
fn literal(word: Piece, variables: usize) -> Result<Option<(Var, bool)>, Failure> {
    let number =
        word.integer().ok_or_else(|| word.error(format!("expected a literal, found {}", word.quoted())))?;
    let is_ours = (1..=variables as u128).contains(&number.unsigned_abs());
    Ok(is_ours.then(|| (Var::new(number.unsigned_abs() as usize), number > 0)))
}
