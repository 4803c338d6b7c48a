//! Covers over split weights, after Ansótegui and Gabàs's WPM3. A cover takes the same weight from each member, so its
//! bounds are cardinality constraints however wide the weights are, and its totalizer lives on when it is merged.
//!
//! The objective always equals the lower bound, plus the unrelaxed weights that are violated, plus each cover's weight
//! times its excess.

use std::collections::VecDeque;

use super::{Covers, trial};
use crate::encode::Totalizer;
use crate::engine::search::softs::{lightest, lits_of, take_core};
use crate::engine::search::{Cap, Halt, Oracle, Search, Verdict};
use crate::sat::{Assignment, Cost, Lit, Soft};

struct Cover {
    /// Counts the violations beyond the cover's bound.
    excess: Totalizer,
    /// What each of them costs.
    weight: Cost,
    /// Assumed, so that there are none.
    at_most: Lit,
}

impl Cover {
    fn soft(&self) -> Soft {
        Soft { lit: !self.at_most, weight: self.weight }
    }
}

/// A core with the covers that it took in. It counts at least one violation, which is paid for.
struct Merged {
    violations: Totalizer,
    weight: Cost,
}

#[derive(Default)]
pub(super) struct SplitCovers {
    covers: Vec<Cover>,
    waiting: VecDeque<Merged>,
    lower: Cost,
}

impl SplitCovers {
    /// Holds the count to `bound`. The violations up to there must be accounted for elsewhere.
    fn hold(&mut self, mut excess: Totalizer, bound: usize, weight: Cost, solver: &mut impl Oracle) {
        excess.discount(bound);
        if excess.len() > 0 {
            let at_most = !excess.exceeds(solver, 0);
            solver.keep(at_most);
            self.covers.push(Cover { excess, weight, at_most });
        }
    }
}

impl Covers for SplitCovers {
    const SPLITS: bool = true;

    fn lower(&self) -> Cost {
        self.lower
    }

    fn at_most(&self) -> impl Iterator<Item = Soft> {
        self.covers.iter().map(Cover::soft)
    }

    fn members(&self) -> usize {
        self.covers.iter().map(|cover| cover.excess.len()).sum()
    }

    fn are_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn merge(
        &mut self,
        core: &[Lit],
        unrelaxed: &mut Vec<Soft>,
        solver: &mut impl Oracle,
        search: &mut Search,
    ) {
        let mut softs = take_core(unrelaxed, core);
        let mut touched: Vec<Cover> =
            self.covers.extract_if(.., |cover| core.contains(&cover.at_most)).collect();
        let weight = touched.iter().map(|cover| cover.weight).chain(lightest(&softs)).min().unwrap_or(0);
        // A heavier cover gives only its next violation, as a soft constraint. To split all of it would leave ever more
        // and ever lighter copies of one count.
        for cover in touched.extract_if(.., |cover| cover.weight > weight) {
            softs.push(cover.soft());
            self.hold(cover.excess, 1, cover.weight, solver);
        }
        let lits = lits_of(&softs);
        let mut violations = Totalizer::new(&lits);
        touched.into_iter().for_each(|cover| violations.merge(cover.excess));
        softs.iter_mut().for_each(|soft| soft.weight -= weight);
        unrelaxed.extend(softs.into_iter().filter(|soft| soft.weight > 0));
        search.report_core(lits, [], weight);
        solver.add(&core.iter().map(|&kept| !kept).collect::<Vec<_>>());
        self.lower += weight;
        self.waiting.push_back(Merged { violations, weight });
    }

    fn bound_next(
        &mut self,
        latest: Option<&Assignment>,
        solver: &mut impl Oracle,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let Some(Merged { mut violations, weight }) = self.waiting.pop_front() else { return Ok(()) };
        let reached = latest.map_or(violations.len(), |latest| violations.count(latest));
        let bound = optimise_cover(solver, &mut violations, reached as Cost, search)?;
        self.lower += weight * (bound - 1);
        self.hold(violations, bound as usize, weight, solver);
        Ok(())
    }

    fn harden(&mut self, gap: Cost, solver: &mut impl Oracle) -> Vec<Cap> {
        self.covers.extract_if(.., |cover| cover.weight > gap).for_each(|cover| solver.add(&[cover.at_most]));
        Vec::new()
    }
}

/// The fewest violations that the hard clauses allow the cover, which becomes its at-least constraint.
fn optimise_cover(
    solver: &mut impl Oracle,
    violations: &mut Totalizer,
    mut reached: Cost,
    search: &mut Search,
) -> Result<Cost, Halt> {
    let mut least = 1;
    while let Some(tried) = trial(search.settings.cover_optimisation, least, reached) {
        // One is tried first whatever the strategy: it is often enough, and needs the fewest clauses.
        let tried = if least == 1 { least } else { tried };
        let exceeds = violations.exceeds(solver, tried as usize);
        match search.solve(solver, &[!exceeds])? {
            Verdict::Sat(assignment) => reached = violations.count(&assignment) as Cost,
            Verdict::Core(_) => {
                solver.add(&[exceeds]);
                least = tried + 1;
            }
        }
    }
    Ok(least)
}
