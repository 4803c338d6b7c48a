//! Exit statuses, and the one way out of the process.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) const SUCCESS: i32 = 0;
/// Also a limit, and an output that could not be written.
pub(super) const BAD_INPUT: i32 = 1;
pub(super) const BAD_USAGE: i32 = 2;
pub(super) const NO_SOLUTION: i32 = 3;
pub(super) const UNDECIDED: i32 = 4;
pub(super) const INTERNAL: i32 = 70;

/// Files that are not whole yet, and must not outlive the process.
pub(super) fn unfinished_files() -> MutexGuard<'static, Vec<PathBuf>> {
    static FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process from any thread. No destructor runs: freeing a large formula takes seconds.
pub(super) fn now(status: i32) -> ! {
    let files = unfinished_files();
    for file in files.iter() {
        std::fs::remove_file(file).ok();
    }
    std::process::exit(status)
}
