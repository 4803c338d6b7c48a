//! Asks the whole engine about some of a model's hard constraints.

use std::time::Duration;

use super::unconstrained;
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::{ConstraintId, ExprId, Model};
use crate::solve::{self, Input, Observer, Outcome, Settings, Status, Wanted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    Possible,
    Impossible,
    Unknown,
}

pub(super) struct Oracle<'a> {
    pub(super) model: &'a Model,
    /// Soft constraints whose formulas always hold.
    pub(super) enforced: &'a [ConstraintId],
    pub(super) settings: Settings,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(model: &'a Model, enforced: &'a [ConstraintId], settings: &Settings) -> Self {
        Self { model, enforced, settings: Settings { wanted: Wanted::One, start: None, ..settings.clone() } }
    }

    /// The hard constraints that rule something out.
    pub(super) fn hard(&self) -> impl Iterator<Item = ConstraintId> {
        let all = self.model.constraints.entries();
        all.filter(|(_, hard)| hard.weight.is_none() && hard.formula != ExprId::TRUE).map(|(id, _)| id)
    }

    /// The model's variables, with only these of its constraints.
    pub(super) fn part(&self, constraints: impl IntoIterator<Item = ConstraintId>) -> Model {
        let mut part = unconstrained(self.model);
        for id in constraints.into_iter().chain(self.enforced.iter().copied()) {
            let constraint = &self.model.constraints[id];
            part.require(constraint.formula, constraint.origin.clone());
        }
        part
    }

    pub(super) fn solve(
        &self,
        part: &Model,
        observer: &dyn Observer,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        solve::solve(Input::Model(part), &self.settings, observer, stop)
    }

    /// For advice, which an explanation can do without: a size limit leaves it unknown.
    pub(super) fn attempt(
        &self,
        part: &Model,
        observer: &dyn Observer,
        stop: &Stop,
    ) -> Result<Outcome, Failure> {
        match self.solve(part, observer, stop) {
            Err(Failure::Input(_)) => Ok(Outcome::default()),
            ended => ended,
        }
    }

    pub(super) fn ask(
        &self,
        constraints: impl IntoIterator<Item = ConstraintId>,
        patience: Option<Duration>,
        stop: &Stop,
    ) -> Result<Reply, Failure> {
        let part = self.part(constraints);
        Ok(match deadline::within(patience, stop, |stop| self.solve(&part, &(), stop))?.status {
            Status::Optimal | Status::Feasible => Reply::Possible,
            Status::Unsatisfiable => Reply::Impossible,
            Status::Unknown => Reply::Unknown,
        })
    }
}
