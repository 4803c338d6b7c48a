//! Solves a neighbourhood as a formula of its own, with cores.
//!
//! Once it is cut out, each step costs only the neighbourhood's size, and the cores prove its optimum where a
//! search from above would stall.

use crate::engine::cdcl::Cdcl;
use crate::engine::maxsat::oll;
use crate::engine::search::{Halt, Job, Search, Work, nested};
use crate::sat::{Assignment, Formula, Lit, Restriction};

/// The effort for one neighbourhood. Timetables end a third dearer with a sixth of it, and little cheaper with twice as much.
const BUDGET: Work = 50_000_000;

pub(super) struct Solved {
    /// It costs no more than the current solution.
    pub(super) found: Option<Assignment>,
    /// The neighbourhood holds nothing better.
    pub(super) is_exhausted: bool,
}

/// Holds, as they are, the parts of a formula that no decision reaches. They are the slack of one-sided definitions.
fn without_idle_parts(formula: &Formula, current: &Assignment) -> Restriction {
    let is_live = formula.tied_to(formula.decisions.iter().flat_map(|term| term.anchors(&formula.chains)));
    let is_idle = |lit: Lit| !is_live[lit.var()] && !formula.decisions.is_empty();
    Restriction::of(formula, |lit| is_idle(lit).then(|| current.holds(lit)))
}

/// Searches among the assignments with the `kept` literals, which hold in `current`. `solver` only propagates them.
pub(super) fn solve(
    kept: &[Lit],
    current: &Assignment,
    solver: &mut Cdcl,
    search: &mut Search,
) -> Result<Solved, Halt> {
    let whole = search.formula;
    if !solver.probe_all(kept) {
        return Ok(Solved { found: None, is_exhausted: true });
    }
    let outer = Restriction::of(whole, |lit| solver.value(lit));
    let terms: usize = whole.rows.iter().map(|row| row.terms.len()).sum();
    search.tick(
        solver.take_work()
            + (10 * whole.clauses.variables() + 3 * whole.clauses.literals() + 6 * terms) as Work,
    )?;
    let current = outer.lower(current);
    let inner = without_idle_parts(&outer.formula, &current);
    let (formula, current) = (&inner.formula, inner.lower(&current));
    // An equal solution is welcome: without drifting across plateaus, timetables end a third dearer.
    let job = Job {
        cutoff: Some(formula.cost(&current) + 1),
        budget: Some(BUDGET),
        ..Job::new(formula, search.settings, search.stop())
    };
    let cores = |search: &mut Search| oll::run(Cdcl::plainly_ordered(search)?, search);
    let outcome = nested(&job, cores, search, |_, _| Ok(()))?;
    let found = outcome.best.map(|(best, _)| outer.lift(&inner.lift(&best)));
    found.iter().try_for_each(|found| search.offer(found))?;
    Ok(Solved { found, is_exhausted: outcome.complete })
}
