//! Counting bounds: what is demanded in all, against what a family of parallel limits can supply.
//!
//! The model is read as a linear program, and the bound is a Lagrangian one. It rests only on the rows and on
//! [`Program::bound`](program::Program::bound). The families and their prices are guesses, which can only weaken it.

mod ascent;
mod families;
mod indicators;
mod program;
mod reading;
mod sums;
#[cfg(test)]
mod tests;

use super::Presolved;
use crate::base::stop::Stop;
use crate::sat::Cost;

/// A lower bound on the objective of every solution, or `None` where counting shows nothing.
pub(crate) fn least(problem: &Presolved, stop: &Stop) -> Option<Cost> {
    let mut program = reading::read(problem, stop)?;
    indicators::strengthen(&mut program);
    program.trim_columns();
    let families = families::find(&program, stop);
    program.bound(&ascent::multipliers(&program, &families, stop)?)
}
