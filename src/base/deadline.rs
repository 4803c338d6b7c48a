//! A time limit for one piece of work, within a run that may itself be stopped.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::base::stop::Stop;

/// The stack that work is given. Reserved, not used: only the pages that deep recursion touches take memory.
pub(crate) const STACK_BYTES: usize = 64 << 20;
const POLL: Duration = Duration::from_millis(10);

/// Gives `work` a handle that stops after `limit`, or when `outer` does.
pub(crate) fn within<T>(limit: Option<Duration>, outer: &Stop, work: impl FnOnce(&Stop) -> T) -> T {
    if limit.is_none() { work(outer) } else { until(limit, || false, outer, work) }
}

/// Like [`within`], but the handle also stops once `is_over` says so.
pub(crate) fn until<T>(
    limit: Option<Duration>,
    is_over: impl Fn() -> bool + Send,
    outer: &Stop,
    work: impl FnOnce(&Stop) -> T,
) -> T {
    let (began, inner) = (Instant::now(), &Stop::expected_after(limit));
    let is_over = move || limit.is_some_and(|limit| began.elapsed() >= limit) || is_over();
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while !outer.is_stopped() && !is_over() {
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
