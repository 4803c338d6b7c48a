//! Simulated annealing on the model's real decisions, which finds good solutions long before any proof.
//!
//! Hard constraints may be broken on the way, each at a penalty that grows for as long as it is. Coolings grow
//! longer, and the last takes all the time that is left. A temperature ends early once many moves have been accepted,
//! as in Bellio, Ceschia, Di Gaspero, Schaerf and Urli, "Feature-Based Tuning of Simulated Annealing Applied to the
//! Curriculum-Based Course Timetabling Problem".

mod arms;
mod draft;
mod exchange;
mod focus;
mod moves;
mod seats;
mod sequences;
mod ties;
mod walk;

use self::walk::{Range, Walk};
use super::link::{Link, Source};
use crate::sat::Cost;
use crate::search::{Halt, Search, Work};

/// The temperatures of one cooling.
const STAGES: usize = 100;
/// The effort of the first cooling, for each decision.
const FIRST_COOLING: Work = 20_000;
const GROWTH: Work = 4;
/// Up to so many times the first, a cooling with no solution to start from is not held against the annealer.
const UNJUDGED: Work = 8;
/// A cooling is the last if the time left would not hold so many of its length.
const LAST_BUT: Work = 20;
/// The part of the time left that the last cooling takes. The others polish its result in the rest.
const LAST_PART: f64 = 0.95;
/// A temperature ends early once it has had a rise for each so much of its effort.
const EFFORT_A_RISE: Work = 25_000;
/// No cooling starts above this part of the gap between the bounds, at which it would soon lose all that is gained.
const HOTTEST: f64 = 0.1;
/// The part of a cooling that is spread evenly, and the stages on either side that share in a stage's fall.
const EVEN_PART: f64 = 0.3;
const SMOOTHING: usize = 6;

/// The part of a cooling that each temperature gets.
type Schedule = [f64; STAGES];

pub(crate) fn run(source: &Source, seed: u64, search: &mut Search) -> Result<(), Halt> {
    let seed = search.settings.seed ^ seed;
    let Some(mut link) = Link::new(source, search)? else { return Ok(()) };
    let mut walk = Walk::new(link.network, seed);
    let first = FIRST_COOLING * link.network.decisions.domains.len() as Work;
    let (mut length, mut schedule) = (first, [1.0; STAGES]);
    loop {
        let is_last =
            link.is_leading() && link.search.time_left().is_some_and(|left| left / LAST_BUT < length);
        if let Some(best) = link.best() {
            walk.start_from(&best);
        }
        let Range { hot, cold } = walk.temperatures();
        let gap =
            link.search.best().map_or(f64::INFINITY, |_| (link.search.upper() - link.search.lower()) as f64);
        let range = Range { hot: hot.min(HOTTEST * gap).max(2.0 * cold), cold };
        let (upper, has_start) = (link.upper(), link.search.best().is_some());
        walk.begin_cooling(upper);
        cool(&mut walk, range, if is_last { Work::MAX } else { length }, &mut schedule, &mut link)?;
        // It is judged against what was known when it began, since a longer cooling may yet overtake the others.
        let gained = walk.record < upper;
        if gained && walk.record > link.upper() {
            link.report_overtaken();
        } else if gained || has_start || length > UNJUDGED * first {
            link.report(gained);
        }
        length = length.saturating_mul(if gained { GROWTH } else { GROWTH / 2 });
    }
}

/// One cooling of at most this effort, which ends within the time limit.
fn cool(
    walk: &mut Walk,
    range: Range,
    length: Work,
    schedule: &mut Schedule,
    link: &mut Link,
) -> Result<(), Halt> {
    let (began, mut heights) = (link.search.time_used(), [0.0; STAGES]);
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
        heights[stage] = ((Cost::from(walk.state.cost) - link.offset()).max(0) as f64).ln_1p();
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
