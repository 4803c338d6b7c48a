//! What the workers of a run share: the job, the board, turns and events. It knows no algorithm.
//!
//! Costs in the engine leave out the objective's offset, so they are never negative.

mod board;
mod event;
mod handle;
mod job;
mod lead;
mod oracle;
mod race;
mod scheduler;
mod settings;
pub(crate) mod softs;
pub(crate) mod weighted;

pub(crate) use board::{Contribution, Counters};
pub(crate) use event::{BlockedCopy, Cap, Event, Listener, Rule};
pub(crate) use handle::{Halt, Search, Verdict, checking_work};
pub(crate) use job::{Goal, Job, Outcome};
pub(crate) use lead::Lead;
pub(crate) use oracle::Oracle;
pub(crate) use race::{Worker, alone, nested, race, race_together};
pub(crate) use scheduler::Work;
pub(crate) use settings::{Algorithm, CoverOptimisation, Settings};
