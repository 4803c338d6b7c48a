//! Shares a few cores among more workers.
//!
//! Each worker is a thread, so that its algorithm can be written as a plain loop, but it runs only while it
//! holds a seat. Seats go to the workers that have had the least effort for their share (stride scheduling).
//! With one seat, effort is counted and not timed, so the order of turns is the same in every run.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::base::ids::{IdVec, id_type};

id_type!(WorkerId);

/// Effort, in units of about a nanosecond.
pub(crate) type Work = u64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Waiting,
    Running,
    Finished,
}

struct Worker {
    phase: Phase,
    /// Effort so far, each turn divided by the share at that time.
    pass: f64,
}

struct Table {
    workers: IdVec<WorkerId, Worker>,
    free_seats: usize,
    total: Work,
}

pub(crate) struct Scheduler {
    table: Mutex<Table>,
    calls: IdVec<WorkerId, Condvar>,
}

impl Scheduler {
    /// One worker for each delay: the effort that the others get before its first turn.
    pub(crate) fn new(seats: usize, delays: &[Work]) -> Self {
        let workers =
            delays.iter().map(|&delay| Worker { phase: Phase::Waiting, pass: delay as f64 }).collect();
        let scheduler = Self {
            table: Mutex::new(Table { workers, free_seats: seats.max(1), total: 0 }),
            calls: delays.iter().map(|_| Condvar::new()).collect(),
        };
        scheduler.deal(&mut scheduler.table());
        scheduler
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn deal(&self, table: &mut Table) {
        while table.free_seats > 0 {
            let waiting = table.workers.entries().filter(|(_, worker)| worker.phase == Phase::Waiting);
            let Some((next, _)) = waiting.min_by(|a, b| a.1.pass.total_cmp(&b.1.pass)) else { return };
            table.workers[next].phase = Phase::Running;
            table.free_seats -= 1;
            self.calls[next].notify_one();
        }
    }

    pub(crate) fn await_seat(&self, worker: WorkerId) {
        let waiting = |table: &mut Table| table.workers[worker].phase == Phase::Waiting;
        drop(self.calls[worker].wait_while(self.table(), waiting));
    }

    /// Ends a turn, and returns with the next one. The result is the effort of all workers so far.
    pub(crate) fn take_turns(&self, worker: WorkerId, spent: Work, share: f64) -> Work {
        let mut table = self.table();
        table.total += spent;
        table.workers[worker].pass += spent as f64 / share;
        table.workers[worker].phase = Phase::Waiting;
        table.free_seats += 1;
        self.deal(&mut table);
        drop(table);
        self.await_seat(worker);
        self.table().total
    }

    pub(crate) fn leave(&self, worker: WorkerId) {
        let mut table = self.table();
        if std::mem::replace(&mut table.workers[worker].phase, Phase::Finished) == Phase::Running {
            table.free_seats += 1;
        }
        self.deal(&mut table);
    }
}
