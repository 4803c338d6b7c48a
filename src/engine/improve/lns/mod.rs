//! Large-neighbourhood search: keep most of a solution's decisions, and solve for the rest.
//!
//! A walk that has gone stale starts again from the best solution, mostly after a kick. One that began from a solution
//! of its own goes over to a better one only once it is no longer catching up, since its valley may be the deeper.

mod moves;
mod neighbourhood;
mod slices;
mod subproblem;
mod walk;

use std::sync::Arc;

use self::moves::Mover;
use self::walk::Walk;
use crate::compile::Compiled;
use crate::engine::cdcl::Cdcl;
use crate::engine::local::link::Source;
use crate::engine::search::{Halt, Lead, Search, Verdict, Work};
use crate::sat::{Cost, Lit};

/// The conflicts of a move under assumptions. A kick, a first solution and filling in an outline get multiples.
const CONFLICTS: u32 = 100;
/// A walk ends after this many moves without a gain, and as many again as it took to get there.
const STALE_MOVES: u64 = 150;
/// The moves without a gain after which a walk leaves its outline, and the walks that an outline gets.
const STALE_WITHIN: u64 = 12;
const FILLINGS: u32 = 5;
/// The factors on its share just after a gain, and at the least.
const STANDING: (f64, f64) = (3.0, 0.2);
/// It claims more than its share only after this effort, by when an easy problem has been proven.
const EARLY: Work = 100_000_000;

/// Where a worker's first walk begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Best,
    /// From a greedy solution, if that is easily had.
    Own,
}

pub(in crate::engine) fn run(
    source: Option<(&Source, &Compiled)>,
    seed: u64,
    first: Start,
    search: &mut Search,
) -> Result<(), Halt> {
    let mut mover = Mover::new(source, seed, search)?;
    let (share, mut last_gain) = (search.share, search.spent());
    for attempt in 0u64.. {
        let is_own = attempt == 0 && first == Start::Own;
        let mut walk = start(&mut mover, is_own, attempt % 3 > 0, search)?;
        // A kicked walk is not called back to the solution that it left.
        let (mut moves, mut last_step, known) = (0, 0, if is_own { Cost::MAX } else { search.upper() });
        while moves < STALE_MOVES + 2 * last_step {
            let upper = search.upper();
            if upper < known.min(walk.cost)
                && !walk.may_overtake(upper)
                && let Some((best, cost)) = search.incumbent()?.filter(|best| best.1 < walk.cost)
            {
                walk.go_over_to(best, cost);
                last_step = last_step.max(moves / 2);
            }
            moves += 1;
            if mover.step(&mut walk, &[], search)? {
                last_step = moves;
                last_gain = if walk.cost < known { search.spent() } else { last_gain };
            }
            let (freshness, most) =
                (search.freshness(last_gain), if search.spent() < EARLY { 1.0 } else { STANDING.0 });
            search.share = share * (STANDING.0 * freshness * freshness).clamp(STANDING.1, most);
        }
    }
    Ok(())
}

/// From the best solution, unless `is_own`; if `is_kicked`, with a part of it solved anew whatever that costs.
/// The others' clauses are never imported: they rule out all that does not improve on the best.
fn start(mover: &mut Mover, is_own: bool, is_kicked: bool, search: &mut Search) -> Result<Walk, Halt> {
    let formula = search.formula;
    let mut solver = Cdcl::new(formula, search)?;
    if is_own && let Some(Verdict::Sat(own)) = search.try_solve(&mut solver, &[], Some(30 * CONFLICTS))? {
        let cost = formula.cost(&own);
        return Ok(Walk::new(solver, Arc::new(own), cost, formula).on_its_own());
    }
    let (mut current, mut cost) = loop {
        if let Some(best) = search.incumbent()? {
            break best;
        }
        search.try_solve(&mut solver, &[], Some(CONFLICTS))?;
    };
    if is_kicked && let Some(found) = mover.kick(&current, &mut solver, search)? {
        (cost, current) = (formula.cost(&found), Arc::new(found));
    }
    Ok(Walk::new(solver, current, cost, formula))
}

/// Completes an outline, improves the result within it, and then beyond it. A walk that has gone stale starts over.
pub(in crate::engine) fn fill_in(
    source: (&Source, &Compiled),
    outline: &[Lit],
    mut lead: Lead,
    search: &mut Search,
) -> Result<(), Halt> {
    let (formula, mut mover) = (search.formula, Mover::new(Some(source), 1, search)?);
    for attempt in 0..FILLINGS {
        let mut solver = Cdcl::hopeful(search)?;
        let Some(Verdict::Sat(found)) = search.try_solve(&mut solver, outline, Some(100 * CONFLICTS))? else {
            break;
        };
        let cost = formula.cost(&found);
        let mut walk = Walk::new(solver, Arc::new(found), cost, formula);
        for (held, stale) in [(outline, STALE_WITHIN), (&[], (STALE_MOVES / 2) << attempt)] {
            mover.start_afresh_on_slices();
            let (mut moves, mut last_step) = (0, 0);
            while moves < stale + if held.is_empty() { 2 * last_step } else { last_step } {
                moves += 1;
                last_step = if mover.step(&mut walk, held, search)? { moves } else { last_step };
                lead.report(last_step == moves, search);
            }
        }
    }
    Ok(())
}
