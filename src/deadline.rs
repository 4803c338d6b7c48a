//! A time limit for one piece of work, within a run that may itself be stopped.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::stop::Stop;

const POLL: Duration = Duration::from_millis(10);

/// Gives `work` a handle that stops after `limit`, or when `outer` does.
pub(crate) fn within<T>(limit: Option<Duration>, outer: &Stop, work: impl FnOnce(&Stop) -> T) -> T {
    let Some(limit) = limit else { return work(outer) };
    let (began, inner) = (Instant::now(), &Stop::new());
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while !outer.is_stopped() && began.elapsed() < limit {
                if ended.recv_timeout(POLL) == Err(RecvTimeoutError::Disconnected) {
                    return;
                }
            }
            inner.stop();
        });
        // Dropped on a panic too, which the timer must not outlast.
        let _working = working;
        work(inner)
    })
}
