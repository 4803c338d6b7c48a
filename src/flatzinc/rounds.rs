//! The models of a file that one model cannot hold, because a range was assumed or a float is in doubt.
//!
//! A `Round` is a model whose solutions are all solutions of the file. What its search proves is a `Claim`, which
//! is true of the file only if no rival to it lies outside the round.

use super::program::{Program, VariableId};
use super::ranges::{self, Assumption, FARTHEST, is_open};
use super::translate::{Scope, Untranslated, numbering, translate};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::model::{Bounds, Model, Values};

/// Each widening adds ten bits, so five of them lead from the default range to 64 bits.
const WIDENING: i64 = 1000;
/// A range that overflows is cut by this factor until it does not.
const SHRINKING: i64 = 4;

/// What a finished search says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Unsatisfiable,
    /// No solution has a better objective than this.
    Optimal(i64),
    /// No solution is missing from those that were listed.
    AllSolutions,
}

/// The ranges that a model was made for.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    reach: i64,
    pub(super) assumed: Vec<Assumption>,
}

pub(crate) struct Round {
    /// Its variables are numbered alike in every round.
    pub(crate) model: Model,
    pub(crate) extent: Extent,
}

#[derive(Debug)]
pub(crate) struct Source {
    pub(super) program: Program,
    pub(super) limits: Limits,
}

impl Extent {
    /// Whether it holds every solution that its round was made for, as far as ranges go.
    pub(crate) fn is_whole(&self) -> bool {
        self.assumed.iter().all(|assumption| assumption.is_idle)
    }
}

impl Source {
    pub(super) fn first(&self, reach: i64, stop: &Stop) -> Result<Round, Failure> {
        self.fitting(0, reach.clamp(0, FARTHEST), None, stop)
    }

    /// A round in wider ranges, for the solutions that refute the claim. `None` if no wider one fits.
    pub(crate) fn wider(&self, than: &Extent, claim: Claim, stop: &Stop) -> Option<Round> {
        let reach = than.reach.max(1).saturating_mul(WIDENING).min(FARTHEST);
        let round =
            self.fitting(than.reach.saturating_mul(2).min(reach), reach, self.better(claim), stop).ok()?;
        let is_wider = round.extent.reach > than.reach && round.extent.assumed != than.assumed;
        (is_wider || round.extent.is_whole()).then_some(round)
    }

    /// The round of the greatest reach in `least..=most` whose values fit in 64 bits.
    fn fitting(&self, least: i64, most: i64, worst: Option<i128>, stop: &Stop) -> Result<Round, Failure> {
        let mut reach = most;
        loop {
            let (bounds, assumed) = ranges::settle(&self.program, reach, worst, stop)?;
            match translate(&self.program, &bounds, Scope::Solutions { worst }, &self.limits, stop) {
                Ok(model) => return Ok(Round { model, extent: Extent { reach, assumed } }),
                Err(Untranslated { is_overflow: true, .. })
                    if !assumed.is_empty() && reach / SHRINKING >= least.max(1) =>
                {
                    reach /= SHRINKING;
                }
                Err(Untranslated { failure, .. }) => return Err(failure),
            }
        }
    }

    /// The worst objective that is better than the claimed one.
    fn better(&self, claim: Claim) -> Option<i128> {
        let (Claim::Optimal(best), Some((sense, ..))) = (claim, self.program.objective) else { return None };
        Some(i128::from(best) - sense.sign())
    }

    /// The worst objective of a rival. With floats in doubt, one that looks slightly worse may be better.
    fn worst_rival(&self, claim: Claim) -> Option<i128> {
        let (better, sign) = (self.better(claim)?, self.program.objective?.0.sign());
        Some(match self.program.objective_margin {
            0 => better,
            margin => better + sign * (i128::from(margin) + 1),
        })
    }

    pub(super) fn is_in_doubt(&self, claim: Claim) -> bool {
        !self.program.doubts.is_empty()
            || (self.program.objective_margin > 0 && claim != Claim::Unsatisfiable)
    }

    /// The assumptions that a rival to the claim may break.
    fn escapes(extent: &Extent, claim: Claim, bounds: &IdVec<VariableId, Bounds>) -> Vec<Assumption> {
        let may_break = |&Assumption { variable, range, is_idle }: &Assumption| {
            range.hull(bounds[variable]) != range && (!is_idle || claim == Claim::AllSolutions)
        };
        extent.assumed.iter().copied().filter(may_break).collect()
    }

    /// Whether inference shows that no rival to the claim lies outside the round.
    pub(crate) fn proves(&self, extent: &Extent, claim: Claim, stop: &Stop) -> bool {
        ranges::known(&self.program, self.worst_rival(claim), stop).is_ok_and(|known| {
            known.is_refuted
                || (!self.is_in_doubt(claim) && Self::escapes(extent, claim, &known.bounds).is_empty())
        })
    }

    /// A model that has a solution if some rival to the claim lies outside the round. It may have others, since it
    /// lacks the constraints on variables that are still unbounded. `None` if it could show nothing.
    pub(crate) fn rivals(&self, extent: &Extent, claim: Claim, stop: &Stop) -> Option<Model> {
        let worst = self.worst_rival(claim);
        let bounds = ranges::known(&self.program, worst, stop).ok()?.bounds;
        let escapes = Self::escapes(extent, claim, &bounds);
        let is_unbounded = |variable: VariableId| is_open(bounds[variable]);
        let goal = self.program.objective.and_then(|(_, term, _)| term.variable());
        // The solutions at hand would then pass for rivals.
        let is_futile = match claim {
            Claim::Unsatisfiable => false,
            Claim::Optimal(_) => goal.is_some_and(is_unbounded),
            Claim::AllSolutions => escapes.iter().any(|escape| is_unbounded(escape.variable)),
        };
        let best = if let Claim::Optimal(best) = claim { Some(best) } else { None };
        let scope = Scope::Rivals { escapes: &escapes, best, worst };
        if is_futile { None } else { translate(&self.program, &bounds, scope, &self.limits, stop).ok() }
    }

    /// Whether the ranges seem to be what keeps a solution from being better: it lies near an assumed end, or
    /// inference puts all better ones outside.
    pub(crate) fn is_cramped(&self, extent: &Extent, values: &Values, claim: Claim, stop: &Stop) -> bool {
        let Ok(known) = ranges::known(&self.program, self.better(claim), stop) else { return false };
        let numbers = numbering(&self.program);
        Self::escapes(extent, claim, &known.bounds).iter().any(|&Assumption { variable, range, .. }| {
            let (bounds, near) = (known.bounds[variable], (range.size() / 4) as u64);
            let value = values[numbers[variable]];
            (bounds.max > range.max && (value.abs_diff(range.max) <= near || bounds.min > range.max))
                || (bounds.min < range.min && (value.abs_diff(range.min) <= near || bounds.max < range.min))
        })
    }
}
