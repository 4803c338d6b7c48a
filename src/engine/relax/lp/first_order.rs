//! The bound at the root of a relaxation that is too large for the simplex, what its reduced costs forbid, and dives.

use super::certificate::{Certificate, Ranges};
use super::dive;
use super::pdhg::Pdhg;
use super::relaxation::Relaxation;
use super::simplex::ColumnId;
use crate::base::ids::IdVec;
use crate::engine::cdcl::{Advice, Cdcl};
use crate::engine::search::{Halt, Search};

/// The runs after which the number of tight rows is about what it will be.
const EARLY_RUNS: usize = 8;
/// It has converged once no row is missing, and the two sides differ by this part of the gap that is left.
const CLOSE_ENOUGH: f64 = 0.002;
/// It dives once the two sides differ by this part of the gap, unless its bound lags the best by that part.
const RIPE: f64 = 0.1;
const LAG: f64 = 0.02;
/// The factors on its share while it leads the other workers' bounds, and at the least.
const LEADING: f64 = 6.0;
const TRAILING: f64 = 0.1;
/// The factor is multiplied by this after each run that brought no news.
const FADING: f64 = 0.85;

/// Raises the lower bound until it has converged. It stops early, with true, if at most `few` rows turn out tight.
pub(super) fn bound(
    program: &Relaxation,
    few: usize,
    solver: &mut Cdcl,
    search: &mut Search,
) -> Result<bool, Halt> {
    let (chains, share) = (&search.formula.chains, search.share);
    let (mut pdhg, mut standing) = (Pdhg::new(program), LEADING / 2.0);
    let mut next_dive = EARLY_RUNS;
    for run in 0.. {
        search.import(solver);
        if !solver.settle() {
            return Err(search.exhausted());
        }
        solver.export_units(search);
        let bounds: IdVec<ColumnId, _> =
            program.columns.iter().map(|column| column.range(chains, solver)).collect();
        pdhg.confine(&bounds);
        search.share = share * standing;
        let missing = loop {
            let ended = pdhg.advance();
            search.tick(std::mem::take(&mut pdhg.work))?;
            if let Some(missing) = ended {
                break missing;
            }
        };
        let (ranges, multipliers) = (Ranges { chains, program, bounds: &bounds }, pdhg.multipliers());
        let certificate = Certificate::new(program, &multipliers, true);
        let (proven, lower, upper) = (ranges.proven_bound(&certificate), search.lower(), search.upper());
        search.raise_lower(proven)?;
        // Where there is no solution the multipliers grow without end, and soon show that by themselves.
        let alone = Certificate::new(program, &multipliers, false);
        let conclusions =
            [&alone, &certificate].map(|certificate| ranges.conclude(certificate, upper, solver));
        if conclusions.iter().any(|advice| matches!(advice, Some(Advice::Conflict(_)))) {
            return Err(search.exhausted());
        }
        search.tick(4 * certificate.work)?;
        let gap = (upper - lower.max(proven)) as f64;
        let is_news = (proven - lower) as f64 > CLOSE_ENOUGH * gap;
        standing = if is_news { LEADING } else { (standing * FADING).max(TRAILING) };
        if run < EARLY_RUNS {
            continue;
        }
        search.post_leanings(dive::leanings(program, |column| pdhg.value(column)));
        let doubt = (pdhg.objective() - proven as f64).abs();
        let has_converged = missing == 0 && search.has_solution() && doubt < 1.0 + CLOSE_ENOUGH * gap;
        let is_due = has_converged || (run >= next_dive && doubt < RIPE * gap);
        if is_due && (lower - proven) as f64 <= LAG * gap {
            (next_dive, search.share) = (4 * run, share * LEADING);
            dive::run(program, pdhg.clone(), solver, search)?;
            if !solver.settle() {
                return Err(search.exhausted());
            }
        }
        if multipliers.len() <= few {
            search.share = share;
            return Ok(true);
        }
        if has_converged {
            break;
        }
    }
    solver.export_units(search);
    Ok(false)
}
