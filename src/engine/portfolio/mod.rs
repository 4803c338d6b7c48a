//! Which workers run, and on which parts of a formula.

#[cfg(test)]
mod event_tests;
mod listing;
mod parts;
#[cfg(test)]
mod relaxation_tests;
mod team;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod textbook_tests;
#[cfg(test)]
mod worker_tests;

pub(crate) use self::listing::list;
use self::parts::Parts;
use crate::base::diagnostic::Failure;
use crate::compile::Compiled;
use crate::engine::local::link::Source;
use crate::engine::maxsat::{branch_and_bound, oll, textbook, wpm2};
use crate::engine::search::{Algorithm, Job, Outcome, Worker, race};

/// `source` is the model that the job's formula was compiled from, for the workers that search on its values.
pub(crate) fn optimise<'a>(job: &Job<'a>, source: Option<&'a Compiled>) -> Result<Outcome, Failure> {
    let source = source.map(Source::new);
    let workers = match job.settings.algorithm {
        // A trace names the whole formula's literals, so it gets the whole formula.
        Algorithm::Auto
            if !job.listener.wants_events()
                && let Some(parts) = Parts::of(job.formula) =>
        {
            return parts.optimise(job);
        }
        Algorithm::Auto => team::workers(job, source.as_ref()),
        Algorithm::Oll => vec![Worker::new(oll::on_cadical)],
        Algorithm::BranchAndBound => vec![Worker::new(branch_and_bound::run)],
        Algorithm::Wpm2 | Algorithm::Pm2 => vec![Worker::new(wpm2::on_cadical)],
        other => textbook::workers(other),
    };
    race(job, workers)
}
