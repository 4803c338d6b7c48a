//! A solution that comes from outside: read, completed, and checked before a search starts from it.

use std::time::Duration;

use super::Loader;
use crate::base::deadline;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::lang::{self, DataSource, Rigour};
use crate::model::{Model, Partial, Values};
use crate::report;
use crate::solve::{self, Completion, Settings};

/// Completing a start is a search of its own, which must leave time for the real one.
const SHARE_OF_TIME: u32 = 3;
const LONGEST_COMPLETION: Duration = Duration::from_secs(10);

impl Loader<'_> {
    /// What a file gives of a solution.
    pub(super) fn solution(
        &mut self,
        source: &DataSource,
        model: &Model,
        rigour: Rigour,
    ) -> Result<Partial, Failure> {
        lang::read_solution(&self.sources, source, model, rigour, self.limits, self.stop, &mut self.warnings)
    }

    /// The solution in the file called `name`, completed if need be.
    pub(crate) fn completed(
        &mut self,
        source: &DataSource,
        name: &str,
        model: &Model,
        settings: &Settings,
    ) -> Result<Completion, Failure> {
        self.completed_within(None, source, name, model, settings)
    }

    fn completed_within(
        &mut self,
        patience: Option<Duration>,
        source: &DataSource,
        name: &str,
        model: &Model,
        settings: &Settings,
    ) -> Result<Completion, Failure> {
        let given = self.solution(source, model, Rigour::Solution)?;
        let completion =
            deadline::within(patience, self.stop, |stop| solve::complete(model, &given, settings, stop))?;
        if completion.chosen > 0 {
            let how =
                if completion.is_best { "as cheaply as possible" } else { "as cheaply as time allowed" };
            let cells = report::counted(completion.chosen, "cell");
            self.warnings
                .push(Diagnostic::warning(format!("{name} leaves out {cells}, and was completed {how}")));
        }
        Ok(completion)
    }

    /// The values to start a search from, which must be a solution. `None` if completing them took too long.
    pub(crate) fn start(
        &mut self,
        source: &DataSource,
        name: &str,
        model: &Model,
        settings: &Settings,
        time_limit: Option<Duration>,
    ) -> Result<Option<Values>, Failure> {
        let patience =
            time_limit.map_or(LONGEST_COMPLETION, |limit| LONGEST_COMPLETION.min(limit / SHARE_OF_TIME));
        let values = match self.completed_within(Some(patience), source, name, model, settings) {
            Err(Failure::Stopped) if !self.stop.is_stopped() => {
                let message = format!("{name} was not completed in time, so the search starts without it");
                self.warnings.push(Diagnostic::warning(message));
                return Ok(None);
            }
            completion => completion?.values,
        };
        let refusal = |why| Diagnostic::error(format!("{name} is no solution to start from: {why}"));
        let evaluation = report::text::scored(model, &values).map_err(refusal)?;
        let Some(&broken) = evaluation.broken.first() else { return Ok(Some(values)) };
        let count = report::counted(evaluation.broken.len(), "hard constraint");
        let error = refusal(format!("it breaks {count}"))
            .at(model.constraints[broken].origin.span)
            .help("`wsimply verify --solution FILE` lists all that it breaks, and `--near FILE` mends it");
        Err(error.into())
    }
}
