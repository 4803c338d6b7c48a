//! The default: the core-guided search, with the helpers that suit the formula.
//!
//! The shares here are only where each worker starts: it raises or lowers its own as it learns how it is doing.

use crate::cdcl::Cdcl;
use crate::compile::Compiled;
use crate::encode::{self, Encodings};
use crate::improve::anneal::Annealer;
use crate::improve::{descent, lns, local_search, proposer};
use crate::maxsat::{branch_and_bound, oll};
use crate::relax::lp;
use crate::relax::packing::Packing;
use crate::sat::Formula;
use crate::search::weighted::Weighted;
use crate::search::{Halt, Job, Search, Work, Worker};

const MILLISECOND: Work = 1_000_000;
/// CaDiCaL stays out where the rows would take more clauses than this, and runs only once past a quarter of it.
const MOST_CLAUSES: u64 = 6_000_000;
/// No further worker joins once their copies of the formula would take this many bytes together.
const MEMORY: u64 = 800_000_000;
/// Branch and bound on the clauses joins in up to this many variables and literals.
const SMALL: (usize, usize) = (400, 20_000);

struct Team<'a> {
    workers: Vec<Worker<'a>>,
    memory: u64,
    /// The bytes of one copy of the formula with its rows as they are, and of one as clauses.
    copies: (u64, u64),
}

impl<'a> Team<'a> {
    /// `delay` is in milliseconds, and grows with the time that loading the formula takes.
    fn add(
        &mut self,
        name: &'static str,
        share: f64,
        delay: Work,
        bytes: u64,
        routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a,
    ) {
        if self.workers.len() < 2 || self.memory + bytes <= MEMORY {
            self.memory += bytes;
            let delay = if self.workers.is_empty() { 0 } else { delay * MILLISECOND + 4 * bytes };
            self.workers.push(Worker::new(routine).in_team(name, share, delay));
        }
    }

    fn on_rows(
        &mut self,
        name: &'static str,
        share: f64,
        delay: Work,
        routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a,
    ) {
        self.add(name, share, delay, self.copies.0, routine);
    }

    fn on_cadical(
        &mut self,
        name: &'static str,
        share: f64,
        delay: Work,
        routine: fn(&mut Search) -> Result<(), Halt>,
    ) {
        self.add(name, share, delay, self.copies.1, routine);
    }
}

fn is_small(formula: &Formula) -> bool {
    formula.clauses.literals() <= SMALL.1
        && Weighted::new(&formula.clauses, &formula.softs()).used_variables().len() <= SMALL.0
}

/// In the order in which they are given memory. The first one tells the trace.
pub(super) fn workers<'a>(job: &Job<'a>, source: Option<&'a Compiled>) -> Vec<Worker<'a>> {
    let Job { formula, settings, .. } = *job;
    let (variables, literals) = (formula.clauses.variables() as u64, formula.clauses.literals() as u64);
    let (mut encoded, mut terms) = (0u64, 0);
    for row in formula.rows.iter().take_while(|_| !job.stop.is_stopped()) {
        terms += row.terms.len() as u64;
        if encoded <= MOST_CLAUSES {
            encoded = encoded.saturating_add(encode::estimate(&formula.chains, row));
        }
    }
    let copies = (
        250 * variables + 15 * literals + 100 * terms,
        250 * variables + 30 * literals + 120 * encoded.min(MOST_CLAUSES),
    );
    let mut team = Team { workers: Vec::new(), memory: 0, copies };
    // An encoding that was asked for by name must be the one that is used.
    if !Cdcl::can_hold(formula) || settings.encodings != Encodings::default() {
        team.on_cadical("cores-cnf", 1.0, 0, oll::on_cadical);
        team.on_cadical("descent-cnf", 0.5, 50, descent::on_cadical);
        return team.workers;
    }
    // Cores raise the bound on one integer a step at a time, where a search from above bisects.
    let (below, above) = if formula.objective.terms.len() == 1 { (0.4, 2.0) } else { (1.4, 0.9) };
    let optimises = !formula.objective.terms.is_empty();
    team.on_rows("cores", if optimises { below } else { 1.0 }, 0, oll::on_rows);
    if optimises {
        team.on_rows("descent", above, 5, descent::on_rows);
    }
    if encoded <= MOST_CLAUSES {
        team.on_cadical(
            "cores-cnf",
            if optimises { 0.5 * below } else { 2.0 },
            if optimises { 60 } else { 20 },
            oll::on_cadical,
        );
    }
    if optimises {
        team.on_rows("neighbourhoods", 1.0, 10, |search| lns::run(0, search));
    }
    // Without an objective it is there to count: it sees at once that rows ask for more than others allow.
    if optimises || !formula.rows.is_empty() {
        team.on_rows("relaxation", 0.5, 10, lp::assist);
    }
    if let Some(compiled) = source {
        team.on_rows("annealing", if optimises { 1.0 } else { 0.4 }, 15, move |search| {
            proposer::run(&Annealer(compiled), 0, search)
        });
    }
    if formula.rows.is_empty() && formula.chains.is_empty() {
        team.on_rows("local-search", if optimises { 1.0 } else { 0.4 }, 10, local_search::run);
    }
    if !optimises {
        return team.workers;
    }
    if let Some(packing) = Packing::of(formula) {
        team.on_rows("packing", 1.0, 10, move |search| packing.run(search));
    }
    if formula.rows.is_empty() && formula.chains.is_empty() && is_small(formula) {
        team.on_rows("branching", 1.0, 50, branch_and_bound::run);
    }
    if encoded + formula.clauses.len() as u64 <= MOST_CLAUSES / 4 {
        team.on_cadical("descent-cnf", 0.3 + 0.1 * above, 200, descent::on_cadical);
    }
    // Cores beyond the team's size search other neighbourhoods.
    for seed in team.workers.len() as u64..settings.threads.min(64) as u64 {
        team.on_rows("neighbourhoods", 1.0, 50, move |search| lns::run(seed, search));
    }
    team.workers
}
