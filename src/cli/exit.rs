//! Exit statuses, and the one way out of the process.

pub(super) use crate::base::destination::unfinished_files;

pub(super) const SUCCESS: i32 = 0;
/// Also a limit, and an output that could not be written.
pub(super) const BAD_INPUT: i32 = 1;
pub(super) const BAD_USAGE: i32 = 2;
pub(super) const NO_SOLUTION: i32 = 3;
pub(super) const UNDECIDED: i32 = 4;
pub(super) const INTERNAL: i32 = 70;

/// Ends the process from any thread. No destructor runs: freeing a large formula takes seconds.
pub(super) fn now(status: i32) -> ! {
    let files = unfinished_files();
    for file in files.iter() {
        std::fs::remove_file(file).ok();
    }
    std::process::exit(status)
}
