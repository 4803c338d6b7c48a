//! The default: the core-guided search, with the helpers that suit the formula.

use super::cdcl::Cdcl;
use super::packing::Packing;
use super::run::Worker;
use super::scheduler::Work;
use super::weighted::Weighted;
use super::{Settings, branch_and_bound, descent, lns, local_search, lp, oll};
use crate::encode::{self, Encodings};
use crate::sat::Formula;

const MILLISECOND: Work = 1_000_000;
/// CaDiCaL stays out where the rows would take more clauses than this, and runs only once past a quarter of it.
const MOST_CLAUSES: u64 = 6_000_000;
/// Branch and bound on the clauses joins in up to this many variables and literals.
const SMALL: (usize, usize) = (400, 20_000);

pub(super) fn workers<'a>(formula: &'a Formula, settings: &Settings) -> Vec<Worker<'a>> {
    let pick = std::env::var("PICK").ok();
    let mut workers = Vec::new();
    let mut join = |name: &'static str, share: f64, delay: Work, worker: Worker<'a>| {
        if pick.as_ref().is_none_or(|pick| pick.split(',').any(|p| p == name)) {
            workers.push(worker.in_team(name, share, delay * MILLISECOND));
        }
    };
    // An encoding that was asked for by name must be the one that is used.
    if !Cdcl::can_hold(formula) || settings.encodings != Encodings::default() {
        join("cores", 1.0, 0, Worker::new(oll::on_cadical));
        join("descent", 0.5, 50, Worker::new(descent::on_cadical));
        return workers;
    }
    let clauses = formula.clauses.len() as u64
        + formula.rows.iter().map(|row| encode::estimate(&formula.chains, row)).sum::<u64>();
    let suits_cadical = clauses <= MOST_CLAUSES || formula.rows.is_empty();
    if formula.objective.terms.is_empty() {
        join("rdescent", 1.0, 0, Worker::new(descent::on_rows));
        if suits_cadical {
            join("cores", 2.0, 20, Worker::new(oll::on_cadical));
        }
        return workers;
    }
    // Cores raise the bound on one integer a step at a time, where a search from above bisects.
    let (below, above) = if formula.objective.terms.len() == 1 { (0.4, 2.0) } else { (1.4, 0.9) };
    join("rcores", below, 0, Worker::new(oll::on_rows));
    join("rdescent", above, 5, Worker::new(descent::on_rows));
    join("lns", 1.0, 10, Worker::new(|search| lns::run(0, search)));
    join("lp", 0.5, 10, Worker::new(lp::assist));
    if suits_cadical {
        join("cores", 0.5 * below, 60, Worker::new(oll::on_cadical));
    }
    if clauses <= MOST_CLAUSES / 4 {
        join("descent", 0.3 + 0.1 * above, 200, Worker::new(descent::on_cadical));
    }
    if let Some(packing) = Packing::of(formula) {
        join("packing", 1.0, 10, Worker::new(move |search| packing.run(search)));
    }
    if formula.rows.is_empty() && formula.chains.is_empty() {
        join("ls", 1.0, 10, Worker::new(local_search::run));
        if formula.clauses.literals() <= SMALL.1
            && Weighted::new(&formula.clauses, &formula.softs()).used_variables().len() <= SMALL.0
        {
            join("bnb", 1.0, 50, Worker::new(branch_and_bound::run));
        }
    }
    for seed in 6..settings.threads.min(64) as u64 {
        join("lns", 1.0, 50, Worker::new(move |search| lns::run(seed, search)));
    }
    workers
}
