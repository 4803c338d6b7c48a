//! Solving what was loaded. A FlatZinc file that one model cannot hold takes several searches: wider ones for
//! solutions, and one for a rival to each claim.

use std::sync::Arc;

use super::Content;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::flatzinc::{Claim, Extent, Problem, Source};
use crate::model::Model;
use crate::solve::{self, Bound, Input, Observer, Outcome, Settings, Solution, Status, Step, Wanted};

impl Content {
    /// Every claim in the outcome is true of the file.
    pub(crate) fn solve(
        &self,
        settings: &Settings,
        observer: &dyn Observer,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        let Self::FlatZinc { problem, narrowed } = self else {
            return solve::solve(self.input(), settings, observer, stop);
        };
        // A bound inside assumed ranges is none of the file, and one on a float is not in the float's units.
        let has_bounds = !narrowed && problem.model.float_objective.is_none();
        let relay = Relay { observer, has_bounds, shown_in: None };
        let mut outcome = solve::solve(self.input(), settings, &relay, stop)?;
        if let Some((source, extent)) = problem.source().filter(|_| *narrowed) {
            let search = Search { problem, source, settings, observer, stop, outcome };
            outcome = search.finish(extent.clone())?;
        }
        outcome.bound = outcome.bound.filter(|_| has_bounds);
        Ok(outcome)
    }
}

/// Tells an observer only what is true of the file, in the terms of the model that it knows.
struct Relay<'a> {
    observer: &'a dyn Observer,
    has_bounds: bool,
    /// That model, if another is being solved.
    shown_in: Option<&'a Model>,
}

impl Relay<'_> {
    fn shown(&self, solution: &Arc<Solution>) -> Arc<Solution> {
        match (self.shown_in, &**solution) {
            (Some(model), Solution::Model { values, .. }) => {
                Arc::new(Solution::Model { values: values.clone(), evaluation: model.showing(values) })
            }
            _ => solution.clone(),
        }
    }
}

impl Observer for Relay<'_> {
    fn improved(&self, solution: &Arc<Solution>) {
        self.observer.improved(&self.shown(solution));
    }

    fn bound(&self, bound: Bound) {
        if self.has_bounds {
            self.observer.bound(bound);
        }
    }

    fn optimum(&self, solution: &Arc<Solution>) {
        self.observer.optimum(&self.shown(solution));
    }

    fn wants_steps(&self) -> bool {
        self.observer.wants_steps()
    }

    fn step(&self, step: Step) {
        self.observer.step(step);
    }
}

struct Search<'a> {
    problem: &'a Problem,
    source: &'a Source,
    settings: &'a Settings,
    observer: &'a dyn Observer,
    stop: &'a Stop,
    /// Of the last round, with the best solution and the statistics of all.
    outcome: Outcome,
}

fn claim_of(best: &Solution) -> Option<Claim> {
    let Solution::Model { evaluation, .. } = best else { return None };
    evaluation.objectives.first().copied().map(Claim::Optimal)
}

impl Search<'_> {
    fn finish(mut self, mut extent: Extent) -> Result<Outcome, Failure> {
        if self.outcome.status == Status::Unsatisfiable && self.proves(&extent, Claim::Unsatisfiable)? {
            return Ok(self.outcome);
        }
        while self.outcome.status == Status::Unsatisfiable {
            (self.outcome.status, self.outcome.complete) = (Status::Unknown, false);
            if !extent.is_whole()
                && let Some(round) = self.source.wider(&extent, Claim::Unsatisfiable, self.stop)
            {
                let Outcome { status, complete, best, .. } =
                    self.solve(&round.model, self.settings.wanted, self.observer)?;
                self.outcome = Outcome { status, complete, best, ..self.outcome };
                extent = round.extent;
            }
        }
        if self.outcome.status == Status::Optimal && !self.is_optimal(&mut extent)? {
            (self.outcome.status, self.outcome.complete) = (Status::Feasible, false);
        }
        if self.outcome.complete && self.settings.wanted != Wanted::One {
            self.outcome.complete =
                self.problem.model.objectives.is_empty() && self.proves(&extent, Claim::AllSolutions)?;
        }
        Ok(self.outcome)
    }

    /// Whether the best solution is optimal, once the better ones outside the extent have been looked for.
    ///
    /// One that is found in ranges that are still assumed is held back until a wider round finds none better, so an
    /// objective that grows without end keeps the value that it had in the first range.
    fn is_optimal(&mut self, extent: &mut Extent) -> Result<bool, Failure> {
        let Some(mut best) = self.outcome.best.clone() else { return Ok(false) };
        loop {
            let (Some(claim), Solution::Model { values, .. }) = (claim_of(&best), &*best) else {
                return Ok(true);
            };
            let is_settled = extent.is_whole() || self.settings.wanted != Wanted::One;
            if is_settled || self.source.proves(extent, claim, self.stop) {
                self.adopt(&best);
                return self.proves(extent, claim);
            }
            let Some(round) = self.source.wider(extent, claim, self.stop) else {
                return self.adopt_if_proven(extent, claim, &best);
            };
            let is_whole = round.extent.is_whole();
            if is_whole {
                self.adopt(&best);
            } else if self.adopt_if_proven(extent, claim, &best)? {
                return Ok(true);
            } else if !self.source.is_cramped(extent, values, claim, self.stop) {
                self.adopt(&best);
                return Ok(false);
            }
            let found = self.solve(&round.model, Wanted::One, if is_whole { self.observer } else { &() })?;
            *extent = round.extent;
            best = found.best.unwrap_or(best);
            if is_whole {
                // The observer has heard of it already.
                self.outcome.best = Some(best.clone());
            }
            if !found.complete || (found.status == Status::Unsatisfiable && !is_whole) {
                self.adopt(&best);
                return Ok(false);
            }
        }
    }

    fn adopt_if_proven(
        &mut self,
        extent: &Extent,
        claim: Claim,
        best: &Arc<Solution>,
    ) -> Result<bool, Failure> {
        let is_proven = self.proves(extent, claim)?;
        if is_proven || self.stop.is_stopped() {
            self.adopt(best);
        }
        Ok(is_proven)
    }

    fn adopt(&mut self, best: &Arc<Solution>) {
        if !self.outcome.best.as_ref().is_some_and(|known| Arc::ptr_eq(known, best)) {
            self.observer.improved(self.outcome.best.insert(best.clone()));
        }
    }

    fn proves(&mut self, extent: &Extent, claim: Claim) -> Result<bool, Failure> {
        if self.source.proves(extent, claim, self.stop) {
            return Ok(true);
        }
        let Some(rivals) = self.source.rivals(extent, claim, self.stop) else { return Ok(false) };
        let Outcome { status, statistics, .. } = self.solve(&rivals, Wanted::One, &())?;
        // A rival need not be a solution.
        self.outcome.statistics.solutions -= statistics.solutions;
        Ok(status == Status::Unsatisfiable)
    }

    /// A model that is past a size limit decides nothing, and what is known already stands.
    fn solve(&mut self, model: &Model, wanted: Wanted, observer: &dyn Observer) -> Result<Outcome, Failure> {
        let relay = Relay { observer, has_bounds: false, shown_in: Some(&self.problem.model) };
        let settings = Settings { wanted, start: None, ..self.settings.clone() };
        let mut outcome = match solve::solve(Input::Model(model), &settings, &relay, self.stop) {
            Err(Failure::Input(_)) => Outcome::default(),
            ended => ended?,
        };
        self.outcome.statistics.absorb(outcome.statistics.clone());
        outcome.best = outcome.best.map(|best| relay.shown(&best));
        Ok(outcome)
    }
}
