//! What is known of each part, and the bound and the solution of the whole that follow from it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Division, Hint, PartId, Solution};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::engine::search::{Counters, Goal, Job, Listener, Outcome, Work};
use crate::sat::Cost;

/// Checking a whole solution can take longer than a part's turn, so the search earns each check with this many
/// times its effort.
const SEARCH_PER_CHECK: Work = 20;

type Best<D> = Option<(Arc<Solution<D>>, Cost)>;

struct Part<D: Division> {
    lower: Cost,
    best: Best<D>,
    /// What the whole job's hint says of this part.
    hint: Vec<Hint<D>>,
}

struct Standing<D: Division> {
    parts: IdVec<PartId, Part<D>>,
    lower: Cost,
    best: Best<D>,
    is_infeasible: bool,
    /// Some part has improved since the last whole solution.
    has_news: bool,
    /// The effort of the turns since then.
    earned: Work,
}

pub(super) struct Whole<'a, D: Division> {
    pub(super) division: &'a D,
    pub(super) parts: IdVec<PartId, &'a D::Problem>,
    job: &'a Job<'a, D::Problem>,
    standing: Mutex<Standing<D>>,
}

impl<'a, D: Division> Whole<'a, D> {
    pub(super) fn new(division: &'a D, job: &'a Job<'a, D::Problem>) -> Self {
        let hints = division.split(job.hint);
        let part = |((_, lower), hint): (_, &Vec<_>)| Part { lower, best: None, hint: hint.clone() };
        let standing = Standing {
            parts: division.parts().zip(hints.iter()).map(part).collect(),
            lower: division.parts().map(|part| part.1).sum(),
            best: None,
            is_infeasible: false,
            has_news: false,
            earned: 0,
        };
        Self {
            division,
            parts: division.parts().map(|part| part.0).collect(),
            job,
            standing: Mutex::new(standing),
        }
    }

    fn standing(&self) -> MutexGuard<'_, Standing<D>> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Between the part's bounds, once it has a solution.
    pub(super) fn gap(&self, part: PartId) -> Option<Cost> {
        let Part { lower, best, .. } = &self.standing().parts[part];
        best.as_ref().map(|(_, cost)| cost - lower)
    }

    pub(super) fn has_reached(&self, goal: Goal, part: PartId) -> bool {
        self.gap(part).is_some_and(|gap| goal == Goal::AnySolution || gap <= 0)
    }

    pub(super) fn is_over(&self) -> bool {
        self.job.stop.is_stopped() || self.outcome(Counters::default()).complete
    }

    pub(super) fn outcome(&self, counters: Counters) -> Outcome<Solution<D>> {
        let standing = self.standing();
        let upper = standing.best.as_ref().map(|best| best.1).or(self.job.cutoff).unwrap_or(Cost::MAX);
        let lower = standing.lower.max(self.job.floor).min(upper);
        Outcome { best: standing.best.clone(), complete: standing.is_infeasible || lower == upper, counters }
    }

    /// Joins the parts' best solutions, if each has one, and hands the result to the job's listener.
    pub(super) fn publish(&self) -> Result<(), Failure> {
        let (job, mut standing) = (self.job, self.standing());
        standing.earned = 0;
        if !std::mem::take(&mut standing.has_news) {
            return Ok(());
        }
        let total: Option<Cost> =
            standing.parts.iter().map(|part| part.best.as_ref().map(|best| best.1)).sum();
        if let Some(total) = total.filter(|&total| job.cutoff.is_none_or(|cutoff| total < cutoff)) {
            let solutions = standing.parts.iter().flat_map(|part| &part.best).map(|best| &*best.0).collect();
            let merged = self.division.join(job.problem, &solutions);
            let real = job.listener.solution(&merged, total)?;
            if standing.best.as_ref().is_none_or(|best| real < best.1) {
                standing.best = Some((Arc::new(merged), real));
            }
        }
        Ok(())
    }

    fn pays_for_a_check(&self, effort: Work) -> bool {
        effort >= SEARCH_PER_CHECK * D::checking_work(self.job.problem)
    }

    /// For one turn of a part.
    pub(super) fn listener(&self, part: PartId, budget: Option<Work>) -> PartListener<'_, D> {
        let Part { lower, best, hint } = &self.standing().parts[part];
        let hint = best.as_ref().map_or_else(|| hint.clone(), |(best, _)| D::hint(self.parts[part], best));
        PartListener {
            whole: self,
            part,
            budget,
            floor: *lower,
            cutoff: best.as_ref().map(|best| best.1),
            hint,
        }
    }
}

pub(super) struct PartListener<'a, D: Division> {
    whole: &'a Whole<'a, D>,
    part: PartId,
    budget: Option<Work>,
    floor: Cost,
    cutoff: Option<Cost>,
    hint: Vec<Hint<D>>,
}

impl<D: Division> PartListener<'_, D> {
    pub(super) fn job(&self) -> Job<'_, D::Problem> {
        let Self { whole, part, budget, floor, cutoff, ref hint } = *self;
        Job { problem: whole.parts[part], listener: self, floor, cutoff, hint, budget, ..*whole.job }
    }

    pub(super) fn end_turn(&self, is_complete: bool) -> Result<(), Failure> {
        let mut standing = self.whole.standing();
        standing.is_infeasible |= is_complete && standing.parts[self.part].best.is_none();
        // A turn that ends early may have taken next to nothing.
        standing.earned = standing.earned.saturating_add(self.budget.filter(|_| !is_complete).unwrap_or(0));
        let is_due = self.whole.pays_for_a_check(standing.earned);
        drop(standing);
        if is_due { self.whole.publish() } else { Ok(()) }
    }
}

impl<D: Division> Listener<Solution<D>> for PartListener<'_, D> {
    /// A part cannot be checked alone, so its cost stays what its worker says.
    fn solution(&self, solution: &Solution<D>, cost: Cost) -> Result<Cost, Failure> {
        let mut standing = self.whole.standing();
        let best = &mut standing.parts[self.part].best;
        if best.as_ref().is_none_or(|best| cost < best.1) {
            *best = Some((Arc::new(solution.clone()), cost));
            standing.has_news = true;
            drop(standing);
            if self.budget.is_none_or(|budget| self.whole.pays_for_a_check(budget)) {
                self.whole.publish()?;
            }
        }
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        let mut standing = self.whole.standing();
        let rise = (bound - standing.parts[self.part].lower).max(0);
        standing.parts[self.part].lower += rise;
        standing.lower += rise;
        self.whole.job.listener.lower_bound(standing.lower.min(self.whole.job.cutoff.unwrap_or(Cost::MAX)));
    }
}
