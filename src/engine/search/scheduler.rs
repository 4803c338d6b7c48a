//! Shares a few cores among more workers.
//!
//! Each worker is a thread, so that its algorithm can be written as a plain loop, but it runs only while it
//! holds a seat. Seats go to the workers that have had the least effort for their share (stride scheduling).
//! With one seat, effort is counted and not timed, so the order of turns is the same in every run.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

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
    call: Arc<Condvar>,
}

struct Table {
    workers: IdVec<WorkerId, Worker>,
    free_seats: usize,
    total: Work,
}

impl Table {
    fn release(&mut self, worker: WorkerId) {
        if std::mem::replace(&mut self.workers[worker].phase, Phase::Finished) == Phase::Running {
            self.free_seats += 1;
        }
    }
}

pub(crate) struct Scheduler {
    table: Mutex<Table>,
}

impl Scheduler {
    pub(crate) fn new(seats: usize) -> Self {
        Self { table: Mutex::new(Table { workers: IdVec::default(), free_seats: seats.max(1), total: 0 }) }
    }

    /// One more worker for each delay: the effort that the others get before its first turn. `parent` makes way for them.
    pub(crate) fn enrol(
        &self,
        delays: impl Iterator<Item = Work>,
        parent: Option<WorkerId>,
    ) -> Vec<WorkerId> {
        let mut table = self.table();
        let present = table.workers.iter().filter(|worker| worker.phase != Phase::Finished);
        let now = present.map(|worker| worker.pass).reduce(f64::min).unwrap_or(0.0);
        let worker = |delay| Worker { phase: Phase::Waiting, pass: now + delay as f64, call: Arc::default() };
        let ids = delays.map(|delay| table.workers.push(worker(delay))).collect();
        parent.into_iter().for_each(|parent| table.release(parent));
        self.deal(&mut table);
        ids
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
            table.workers[next].call.notify_one();
        }
    }

    pub(crate) fn await_seat(&self, worker: WorkerId) {
        let waiting = |table: &mut Table| table.workers[worker].phase == Phase::Waiting;
        let table = self.table();
        let call = table.workers[worker].call.clone();
        drop(call.wait_while(table, waiting));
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
        table.release(worker);
        self.deal(&mut table);
    }
}
