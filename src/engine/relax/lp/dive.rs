//! From a solution of the relaxation to one of the formula: the likeliest literals become true, a batch at a time,
//! and the first-order method catches up in between.

use super::pdhg::Pdhg;
use super::relaxation::{Column, Relaxation};
use super::simplex::ColumnId;
use crate::engine::cdcl::{Advice, Cdcl, Guide};
use crate::engine::search::{Halt, Search, Work};
use crate::sat::{Answer, Lit};

/// Values beyond these count as 0 and as 1.
const FRACTIONAL: (f32, f32) = (0.03, 0.9);
/// A batch has one in so many of the fractional literals. On an auction, 20 in place of 8 gain little for twice the time.
const BATCH_PART: usize = 8;
/// The effort for catching up after a batch is one part in so many of what the worker has spent before the dive.
const PAUSE_PART: Work = 30;
/// A dive that takes more batches keeps being thrown back, and is left to the solver.
const MOST_BATCHES: usize = 100;
const CONFLICTS: u32 = 1000;

struct Dive<'a> {
    program: &'a Relaxation,
    pdhg: Pdhg<'a>,
    /// The likeliest is last.
    batch: Vec<Lit>,
    /// The effort for catching up after each batch.
    pause: Work,
    /// None are left once there is nothing to round. The solver then finishes by itself.
    batches_left: usize,
}

/// The value that the relaxation gives each of its Boolean variables, as that of the positive literal.
pub(super) fn leanings(program: &Relaxation, value: impl Fn(ColumnId) -> f32) -> Vec<(Lit, f32)> {
    let leaning = |(id, column): (_, &Column)| {
        let &Column::Bit(lit) = column else { return None };
        Some(if lit.is_positive() { (lit, value(id)) } else { (!lit, 1.0 - value(id)) })
    };
    program.columns.entries().filter_map(leaning).collect()
}

pub(super) fn run<'a>(
    program: &'a Relaxation,
    pdhg: Pdhg<'a>,
    solver: &mut Cdcl,
    search: &mut Search,
) -> Result<(), Halt> {
    let mut dive = Dive {
        program,
        pdhg,
        batch: Vec::new(),
        pause: search.spent() / PAUSE_PART,
        batches_left: MOST_BATCHES,
    };
    match solver.solve(&[], Some(CONFLICTS), &mut dive, search)? {
        Answer::Sat(found) => search.offer(&found),
        Answer::Unsat(_) => Err(search.exhausted()),
        Answer::Unknown => Ok(()),
    }
}

impl Dive<'_> {
    fn next_batch(&mut self, solver: &mut Cdcl, search: &mut Search) -> Result<(), Halt> {
        let range = |column: &Column| column.range(&search.formula.chains, solver);
        self.pdhg.confine(&self.program.columns.iter().map(range).collect());
        let end = search.spent() + self.pause;
        while search.spent() < end {
            self.pdhg.advance();
            search.tick(std::mem::take(&mut self.pdhg.work))?;
        }
        let mut open = leanings(self.program, |column| self.pdhg.value(column));
        search.tick(30 * open.len() as Work)?;
        open.retain(|&(lit, _)| solver.value(lit).is_none());
        open.iter().for_each(|&(lit, value)| solver.prefer(lit.being(value > 0.5)));
        open.retain(|&(_, value)| value > FRACTIONAL.0);
        open.sort_by(|a, b| a.1.total_cmp(&b.1));
        let fractional = open.partition_point(|&(_, value)| value < FRACTIONAL.1);
        self.batch =
            open[fractional - fractional.div_ceil(BATCH_PART)..].iter().map(|&(lit, _)| lit).collect();
        self.batches_left = if self.batch.is_empty() { 0 } else { self.batches_left - 1 };
        Ok(())
    }
}

impl Guide for Dive<'_> {
    const RESTARTS: bool = false;

    fn advise(&mut self, solver: &mut Cdcl, search: &mut Search) -> Result<Advice, Halt> {
        while self.batches_left > 0 {
            match self.batch.pop() {
                Some(lit) if solver.value(lit).is_none() => return Ok(Advice::Branch(lit)),
                Some(_) => {}
                None => self.next_batch(solver, search)?,
            }
        }
        Ok(Advice::Pass)
    }
}
