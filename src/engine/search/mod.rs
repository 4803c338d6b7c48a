//! What the workers of a run share: the job, the board, turns and events. It knows no algorithm.
//!
//! The costs of a worker on a formula leave out the objective's offset, so they are never negative. A worker on a
//! model's values has the true ones.

mod board;
mod calls;
mod event;
mod handle;
mod job;
mod lead;
mod oracle;
mod race;
mod scheduler;
mod settings;
mod shared;
mod sharing;
pub(crate) mod softs;
mod solutions;
mod turns;
pub(crate) mod weighted;

pub(crate) use board::{Contribution, Counters};
pub(crate) use calls::Verdict;
pub(crate) use event::{BlockedCopy, Cap, Event, Listener, Rule};
pub(crate) use handle::{Halt, Search};
pub(crate) use job::{Goal, Job, Outcome, Point, Problem};
pub(crate) use lead::Lead;
pub(crate) use oracle::Oracle;
pub(crate) use race::{Worker, alone, hand_over, nested, race, race_on_models, race_together};
pub(crate) use scheduler::Work;
pub(crate) use settings::{Algorithm, CoverOptimisation, Settings};
pub(crate) use shared::Translation;
pub(crate) use solutions::checking_work;
