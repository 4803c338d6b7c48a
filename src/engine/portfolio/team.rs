//! The default: the core-guided searches, with the helpers that suit the formula.

use crate::compile::Compiled;
use crate::encode::{self, Encodings};
use crate::engine::cdcl::Cdcl;
use crate::engine::decompose::outline;
use crate::engine::improve::lns::Start;
use crate::engine::improve::{descent, lns, local_search};
use crate::engine::local::link::Source;
use crate::engine::maxsat::{branch_and_bound, oll, wpm2};
use crate::engine::relax::lp;
use crate::engine::relax::packing::Packing;
use crate::engine::search::weighted::Weighted;
use crate::engine::search::{Halt, Job, Search, Work, Worker};
use crate::sat::{Formula, Term};

pub(super) const MILLISECOND: Work = 1_000_000;
/// CaDiCaL stays out where the rows would take more clauses than this, and runs only once past a tenth of it.
const MOST_CLAUSES: u64 = 4_000_000;
/// No further worker joins once the model and the workers' copies of the formula would take this many bytes.
const MEMORY: u64 = 600_000_000;
/// Branch and bound on the clauses joins in up to this many variables and literals.
const SMALL: (usize, usize) = (400, 20_000);
/// Cores climb a sum of two or three integers with more steps than this as slowly as they climb one.
const LONG_CHAIN: usize = 64;
/// The most workers that further threads add.
const MOST_THREADS: usize = 64;

/// How a worker holds the formula.
#[derive(Clone, Copy)]
enum Holds {
    Rows,
    Clauses,
}

/// Where a worker starts. It raises or lowers its own share as it learns how it is doing.
#[derive(Clone, Copy)]
struct Role {
    name: &'static str,
    /// Its claim on the cores: without an objective, with a sum as objective, and with one integer. 0 keeps it out.
    shares: [f64; 3],
    /// The milliseconds that the others get first, so that an easy problem does not pay for it.
    delay: Work,
    holds: Holds,
}

const fn role(name: &'static str, shares: [f64; 3], delay: Work, holds: Holds) -> Role {
    Role { name, shares, delay, holds }
}

/// Proves most optima. On one integer it climbs a step at a time, where a search from above bisects.
const CORES: Role = role("cores", [1.0, 1.4, 0.4], 0, Holds::Rows);
/// For an objective after the first. It stalls where cores did not prove the earlier ones, so the plain search stays.
const CORES_HELD: Role = role("cores-held", [1.0, 2.0, 0.4], 2, Holds::Rows);
/// Only for models in which items share rooms, such as timetables, to which it gives the best bound and answer.
const OUTLINE: Role = role("outline", [0.0, 1.0, 1.0], 15, Holds::Rows);
/// Proves the optimum of one integer, such as a makespan.
const DESCENT: Role = role("descent", [0.0, 0.9, 2.0], 5, Holds::Rows);
/// CaDiCaL is the stronger solver on hard refutations.
const CORES_CNF: Role = role("cores-cnf", [2.0, 0.7, 0.2], 40, Holds::Clauses);
/// Improves what the others find, where single moves break constraints.
const NEIGHBOURHOODS: Role = role("neighbourhoods", [0.0, 1.0, 1.0], 10, Holds::Rows);
/// Where weights differ widely, the first solution decides in which valley a walk ends. So another starts elsewhere.
const SECOND_WALK: Role = Role { delay: 150, ..NEIGHBOURHOODS };
/// Without an objective it is there to count: it sees at once that rows ask for more than others allow.
const RELAXATION: Role = role("relaxation", [0.5, 0.5, 0.5], 10, Holds::Rows);
/// For plain clauses.
const LOCAL_SEARCH: Role = role("local-search", [0.4, 1.0, 1.0], 10, Holds::Rows);
/// For formulas that only choose among things that exclude one another.
const PACKING: Role = role("packing", [0.0, 1.0, 1.0], 10, Holds::Rows);
/// For small and dense formulas of plain clauses, on which cores are weak.
const BRANCHING: Role = role("branching", [0.0, 1.0, 1.0], 50, Holds::Rows);
/// Alone it proves about as many as OLL, but not the same ones. It comes late, so that an easy problem does not pay for both.
const WPM2: Role = role("wpm2", [0.0, 0.4, 0.0], 100, Holds::Rows);
/// It must encode the objective, so it comes last.
const DESCENT_CNF: Role = role("descent-cnf", [0.0, 0.4, 0.5], 200, Holds::Clauses);

struct Team<'a> {
    workers: Vec<Worker<'a>>,
    /// Which of a role's shares applies.
    aim: usize,
    memory: u64,
    /// So many join whatever memory they take.
    fewest: usize,
    /// The bytes of one copy of the formula with its rows as they are, and of one as clauses.
    copies: (u64, u64),
}

impl<'a> Team<'a> {
    fn has_room(&self, bytes: u64) -> bool {
        self.memory + bytes <= MEMORY
    }

    fn add(&mut self, role: Role, routine: impl FnOnce(&mut Search) -> Result<(), Halt> + Send + 'a) {
        let bytes = match role.holds {
            Holds::Rows => self.copies.0,
            Holds::Clauses => self.copies.1,
        };
        let is_wanted = self.workers.is_empty() || role.shares[self.aim] > 0.0;
        if is_wanted && self.workers.len() >= self.fewest && !self.has_room(bytes) {
            self.workers
                .push(Worker::absent(role.name, "there is no memory for another copy of the formula"));
        } else if is_wanted {
            self.memory += bytes;
            // The larger the formula, the longer an easy problem takes too.
            let delay = if self.workers.is_empty() { 0 } else { role.delay * MILLISECOND + 4 * bytes };
            self.workers.push(Worker::new(routine).in_team(role.name, role.shares[self.aim], delay));
        }
    }
}

/// Whether the solver on rows may be used. An encoding that was asked for by name must be the one that is used.
pub(super) fn may_keep_rows(job: &Job) -> bool {
    Cdcl::can_hold(job.problem) && job.settings.encodings == Encodings::default()
}

fn is_small(formula: &Formula) -> bool {
    formula.clauses.literals() <= SMALL.1
        && Weighted::new(&formula.clauses, &formula.softs()).used_variables().len() <= SMALL.0
}

/// About how many clauses the rows would take. It stops counting past `most`.
fn encoded_size(job: &Job, most: u64) -> u64 {
    let mut encoded = 0u64;
    for row in job.problem.rows.iter().take_while(|_| !job.stop.is_stopped()) {
        encoded = encoded.saturating_add(encode::estimate(&job.problem.chains, row));
        if encoded > most {
            return MOST_CLAUSES + 1;
        }
    }
    encoded
}

/// In the order in which they are given memory. The first one tells the trace.
pub(super) fn workers<'a>(job: &Job<'a>, source: Option<(&'a Source<'_>, &'a Compiled)>) -> Vec<Worker<'a>> {
    let Job { problem: formula, settings, .. } = *job;
    // Bytes for each variable, literal, term of a row, clause of an encoding and expression, measured on rosters.
    let (variables, literals) = (formula.clauses.variables() as u64, formula.clauses.literals() as u64);
    let on_rows = 250 * variables
        + 15 * literals
        + 200 * formula.rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
    let memory = source.map_or(0, |(source, _)| 1500 * source.size() as u64);
    let encoded = encoded_size(job, MOST_CLAUSES.min(MEMORY.saturating_sub(memory + 3 * on_rows) / 120));
    let copies = (on_rows, 250 * variables + 30 * literals + 120 * encoded);
    let is_long = |term: &Term| matches!(*term, Term::Chain { chain, .. } if formula.chains[chain].above.len() > LONG_CHAIN);
    let aim = match &formula.objective.terms[..] {
        [] => 0,
        [_] => 2,
        few @ ([_, _] | [_, _, _]) if few.iter().all(is_long) => 2,
        _ => 1,
    };
    let mut team =
        Team { workers: Vec::new(), aim, memory, fewest: if source.is_some() { 1 } else { 2 }, copies };
    if !may_keep_rows(job) {
        team.add(Role { shares: [1.0; 3], ..CORES_CNF }, oll::on_cadical);
        team.add(Role { shares: [0.5; 3], delay: 50, ..DESCENT_CNF }, descent::on_cadical);
        return team.workers;
    }
    let is_plain = formula.rows.is_empty() && formula.chains.is_empty();
    team.add(CORES, oll::on_rows);
    if !formula.held.is_empty() {
        team.add(CORES_HELD, oll::held::on_rows);
    }
    if let Some((source, compiled)) = source {
        team.add(OUTLINE, move |search| outline::run(source, compiled, search));
    }
    team.add(DESCENT, descent::on_rows);
    if is_plain {
        team.add(LOCAL_SEARCH, local_search::run);
    }
    team.add(NEIGHBOURHOODS, move |search| lns::run(source, 0, Start::Best, search));
    if encoded <= MOST_CLAUSES {
        team.add(CORES_CNF, oll::on_cadical);
    } else {
        team.workers.push(Worker::absent(CORES_CNF.name, "the rows take too many clauses"));
    }
    if aim > 0 || !formula.rows.is_empty() {
        team.add(RELAXATION, lp::assist);
    }
    if aim == 0 {
        return team.workers;
    }
    if settings.threads > 1 {
        team.add(SECOND_WALK, move |search| lns::run(source, 2, Start::Own, search));
    }
    let encoded_objective = (formula.clauses.len() + 20 * formula.objective.terms.len()) as u64;
    if encoded_objective <= MOST_CLAUSES / 10 {
        team.add(WPM2, wpm2::on_rows);
    } else if aim == 1 {
        team.workers.push(Worker::absent(WPM2.name, "the objective takes too many clauses"));
    }
    if let Some(packing) = Packing::of(formula) {
        team.add(PACKING, move |search| packing.run(search));
    }
    if is_plain && is_small(formula) {
        team.add(BRANCHING, branch_and_bound::run);
    }
    if encoded + encoded_objective <= MOST_CLAUSES / 10 {
        team.add(DESCENT_CNF, descent::on_cadical);
    }
    // Threads beyond the team's size search again, with other seeds.
    for seed in team.workers.len() as u64..settings.threads.min(MOST_THREADS) as u64 {
        team.add(NEIGHBOURHOODS, move |search| lns::run(source, seed, Start::Best, search));
    }
    team.workers
}
