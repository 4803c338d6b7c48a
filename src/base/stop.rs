//! The handle that ends a run early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::base::diagnostic::Failure;

/// Ends a run from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    is_stopped: Arc<AtomicBool>,
    time_limit: Option<(Instant, Duration)>,
}

impl Stop {
    /// A handle that has not been used yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the run to end with the best that it has.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Whether [`Stop::stop`] has been called.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// A new handle, which tells the search that its owner means to use it after `limit` from now.
    pub(crate) fn expected_after(limit: Option<Duration>) -> Self {
        Self { time_limit: limit.map(|limit| (Instant::now(), limit)), ..Self::default() }
    }

    /// When the limit began, and its length.
    pub(crate) fn time_limit(&self) -> Option<(Instant, Duration)> {
        self.time_limit
    }

    pub(crate) fn check(&self) -> Result<(), Failure> {
        if self.is_stopped() { Err(Failure::Stopped) } else { Ok(()) }
    }
}
