//! What is known of each part, and the bound and the solution of the whole that follow from it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{PartId, Parts};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::engine::search::{Counters, Goal, Job, Listener, Outcome, Work, checking_work};
use crate::sat::{Assignment, Cost, Lit};

/// Checking a whole solution can take longer than a part's turn, so the search earns each check with this many
/// times its effort.
const SEARCH_PER_CHECK: Work = 20;

type Best = Option<(Arc<Assignment>, Cost)>;

#[derive(Clone, Default)]
struct Part {
    lower: Cost,
    best: Best,
    /// What the whole job's hint says of this part.
    hint: Vec<Lit>,
}

#[derive(Default)]
struct Standing {
    parts: IdVec<PartId, Part>,
    lower: Cost,
    best: Best,
    is_infeasible: bool,
    /// Some part has improved since the last whole solution.
    has_news: bool,
    /// The effort of the turns since then.
    earned: Work,
}

pub(super) struct Whole<'a> {
    parts: &'a Parts,
    job: &'a Job<'a>,
    standing: Mutex<Standing>,
}

impl<'a> Whole<'a> {
    pub(super) fn new(parts: &'a Parts, job: &'a Job<'a>) -> Self {
        let mut standing =
            Standing { parts: IdVec::filled(Part::default(), parts.parts.len()), ..Standing::default() };
        for lit in job.hint {
            let (part, var) = parts.places[lit.var()];
            standing.parts[part].hint.push(var.positive().being(lit.is_positive()));
        }
        Self { parts, job, standing: Mutex::new(standing) }
    }

    fn standing(&self) -> MutexGuard<'_, Standing> {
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

    pub(super) fn outcome(&self, counters: Counters) -> Outcome {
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
            let merged = Assignment::from_fn(job.formula.clauses.variables(), |var| {
                let (part, var) = self.parts.places[var];
                standing.parts[part].best.as_ref().is_some_and(|best| best.0.holds(var.positive()))
            });
            let real = job.listener.solution(&merged, total)?;
            if standing.best.as_ref().is_none_or(|best| real < best.1) {
                standing.best = Some((Arc::new(merged), real));
            }
        }
        Ok(())
    }

    fn pays_for_a_check(&self, effort: Work) -> bool {
        effort >= SEARCH_PER_CHECK * checking_work(self.job.formula)
    }

    /// For one turn of a part.
    pub(super) fn listener(&self, part: PartId, budget: Option<Work>) -> PartListener<'_> {
        let Part { lower, best, hint } = self.standing().parts[part].clone();
        let vars = self.parts.parts[part].clauses.vars();
        let hint = best.as_ref().map_or(hint, |(best, _)| vars.map(|var| best.lit(var)).collect());
        PartListener { whole: self, part, budget, floor: lower, cutoff: best.map(|best| best.1), hint }
    }
}

pub(super) struct PartListener<'a> {
    whole: &'a Whole<'a>,
    part: PartId,
    budget: Option<Work>,
    floor: Cost,
    cutoff: Option<Cost>,
    hint: Vec<Lit>,
}

impl PartListener<'_> {
    pub(super) fn job(&self) -> Job<'_> {
        let Self { whole, part, budget, floor, cutoff, ref hint } = *self;
        let formula = &whole.parts.parts[part];
        Job { formula, listener: self, floor, cutoff, hint, budget, ..*whole.job }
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

impl Listener for PartListener<'_> {
    /// A part cannot be checked alone, so its cost stays what the formula says.
    fn solution(&self, assignment: &Assignment, cost: Cost) -> Result<Cost, Failure> {
        let mut standing = self.whole.standing();
        let best = &mut standing.parts[self.part].best;
        if best.as_ref().is_none_or(|best| cost < best.1) {
            *best = Some((Arc::new(assignment.clone()), cost));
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
