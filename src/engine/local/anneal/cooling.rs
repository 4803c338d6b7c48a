//! One cooling: its temperatures, and the time that each gets.
//!
//! A temperature ends early once many moves have been accepted, as in Bellio, Ceschia, Di Gaspero, Schaerf and Urli,
//! "Feature-Based Tuning of Simulated Annealing Applied to the Curriculum-Based Course Timetabling Problem".

use super::walk::{Range, Walk};
use crate::engine::local::link::Link;
use crate::engine::search::{Halt, Search, Work};
use crate::sat::Cost;

/// The temperatures of one cooling.
const STAGES: usize = 100;
/// The part of the time left that the last cooling takes. The others polish its result in the rest.
const LAST_PART: f64 = 0.95;
/// A temperature ends early once it has had a rise for each so much of its effort.
const EFFORT_A_RISE: Work = 80_000;
/// The part of a cooling that is spread evenly, and the stages on either side that share in a stage's fall.
const EVEN_PART: f64 = 0.3;
const SMOOTHING: usize = 6;

/// The part of a cooling that each temperature gets.
pub(super) type Schedule = [f64; STAGES];
pub(super) const EVEN: Schedule = [1.0; STAGES];

/// One cooling of at most this effort, which ends within the time limit.
pub(super) fn cool(
    walk: &mut Walk,
    range: Range,
    length: Work,
    schedule: &mut Schedule,
    link: &mut Link,
) -> Result<(), Halt> {
    let (began, mut heights) = (link.search.time_used(), [0.0; STAGES]);
    let floor = link.search.lower();
    let reserve = link.search.time_left().map_or(0, |left| (left as f64 * (1.0 - LAST_PART)) as Work);
    let without_clock = link.search.time_left().map_or(Work::MAX, |_| 0);
    // What is left by its own effort, and by the clock.
    let left = |search: &Search| {
        [
            length.saturating_sub(search.time_used() - began),
            search.time_left().map_or(without_clock, |left| left.saturating_sub(reserve)),
        ]
    };
    for stage in 0..STAGES {
        let (before, part) = (left(link.search), schedule[stage] / schedule[stage..].iter().sum::<f64>());
        let allowed = before.map(|left| (left as f64 * part) as Work);
        link.claim();
        walk.begin_stage(range.hot * (range.cold / range.hot).powf(stage as f64 / (STAGES - 1) as f64));
        loop {
            link.search.tick(walk.stretch())?;
            let now = left(link.search);
            let is_due = |at: usize| {
                before[at].saturating_sub(now[at]) >= allowed[at] || walk.rises > allowed[at] / EFFORT_A_RISE
            };
            if is_due(0) || is_due(1) {
                break;
            }
        }
        heights[stage] = ((Cost::from(walk.state.cost) - floor).max(0) as f64).ln_1p();
        if (link.may_propose() || stage + 1 == STAGES)
            && let Some(found) = walk.take_record(link.upper())
        {
            link.propose(&found)?;
        }
    }
    *schedule = by_falls(&heights);
    Ok(())
}

/// Gives the temperatures their time by how far the cost's logarithm fell at each, and so little to the frozen ones.
fn by_falls(heights: &[f64; STAGES]) -> Schedule {
    let fall = |stage: usize| {
        (heights[stage.saturating_sub(SMOOTHING)] - heights[(stage + SMOOTHING).min(STAGES - 1)]).max(0.0)
    };
    let total = (0..STAGES).map(fall).sum::<f64>().max(f64::MIN_POSITIVE);
    std::array::from_fn(|stage| EVEN_PART / STAGES as f64 + (1.0 - EVEN_PART) * fall(stage) / total)
}
