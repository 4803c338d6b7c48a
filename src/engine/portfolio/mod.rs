//! Which workers run, and on which parts of a problem.

mod compiling;
#[cfg(test)]
mod event_tests;
mod listing;
mod model;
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
pub(crate) use self::model::{COMPILING, Lowering, optimise_model};
use self::parts::FormulaParts;
use crate::base::diagnostic::Failure;
use crate::engine::maxsat::{branch_and_bound, oll, textbook, wpm2};
use crate::engine::search::{Algorithm, Job, Outcome, Worker, race};

pub(crate) fn optimise(job: &Job) -> Result<Outcome, Failure> {
    let workers = match job.settings.algorithm {
        // A trace names the whole formula's literals, so it gets the whole formula.
        Algorithm::Auto
            if !job.listener.wants_events()
                && let Some(parts) = FormulaParts::of(job.problem) =>
        {
            return parts::optimise(&parts, job);
        }
        Algorithm::Auto => team::workers(job, None),
        Algorithm::Oll => vec![Worker::new(oll::on_cadical)],
        Algorithm::BranchAndBound => vec![Worker::new(branch_and_bound::run)],
        Algorithm::Wpm2 | Algorithm::Pm2 => vec![Worker::new(wpm2::on_cadical)],
        other => textbook::workers(other),
    };
    race(job, workers)
}
