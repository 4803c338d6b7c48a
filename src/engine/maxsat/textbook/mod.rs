//! The algorithms of the literature, each kept close to its published pseudocode.
//!
//! A soft constraint is a literal that is true when it is violated. Assuming it false keeps the constraint, and
//! dropping the assumption relaxes it, so the literal is its own blocking variable.

mod bcd;
mod binary;
mod cores;
mod hitting_set;
mod linear;
mod msu3;
mod pmres;
mod probe;
mod progression;
mod pwbo;
mod reformulate;
mod relaxed;
mod workspace;
mod wpm1;

use probe::{AllRelaxed, RelaxedOnDemand};

use crate::engine::search::{Algorithm, Worker};

/// The workers of a textbook algorithm.
pub(crate) fn workers(algorithm: Algorithm) -> Vec<Worker<'static>> {
    vec![match algorithm {
        Algorithm::Linear => Worker::new(linear::from_above),
        Algorithm::LinearUnsat => Worker::new(linear::from_below),
        Algorithm::Binary => Worker::new(binary::run::<AllRelaxed>),
        Algorithm::Bc => Worker::new(binary::run::<RelaxedOnDemand>),
        Algorithm::Bcd => Worker::new(bcd::run),
        Algorithm::Progression => Worker::new(progression::run::<AllRelaxed>),
        Algorithm::PrgBc => Worker::new(progression::run::<RelaxedOnDemand>),
        Algorithm::PrgBcd => Worker::new(progression::with_disjoint_cores),
        Algorithm::FuMalik => Worker::new(wpm1::fu_malik),
        Algorithm::Wpm1 => Worker::new(wpm1::run),
        Algorithm::Msu3 => Worker::new(msu3::run),
        Algorithm::Pmres => Worker::new(pmres::run),
        Algorithm::HittingSet => Worker::new(hitting_set::run),
        Algorithm::Pwbo => return vec![Worker::new(pwbo::from_below), Worker::new(pwbo::from_above)],
        Algorithm::Auto | Algorithm::Pm2 | Algorithm::Wpm2 | Algorithm::Oll | Algorithm::BranchAndBound => {
            unreachable!("{} is not in this module", algorithm.name())
        }
    }]
}
