//! How much of the time a core search deserves beside other workers.

use crate::engine::search::Search;
use crate::sat::Cost;

/// The factor on its share once its bound is about to meet the best solution, and the least.
const NEARLY_DONE: f64 = 1.6;
const FAR_OFF: f64 = 0.35;
/// Until it has spent about so much, it gets the benefit of the doubt.
const TRIAL: f64 = 3e8;
/// The factor while another worker's bound is ahead of its own.
const BEHIND: f64 = 0.5;

/// The factor on the share of a search that has proven `lower`. A gap that is half closed is still far from a proof.
pub(super) fn promise(lower: Cost, search: &Search) -> f64 {
    let (closed, doubt) =
        (lower as f64 / search.upper().max(1) as f64, TRIAL / (TRIAL + search.spent() as f64));
    (NEARLY_DONE * closed * closed).max(doubt).max(FAR_OFF)
        * if lower < search.lower() { BEHIND } else { 1.0 }
}
