//! Simulated annealing on the model's real decisions, which finds good solutions long before any proof.
//!
//! A broken hard constraint has a penalty, which grows for as long as it stays broken. Coolings grow
//! longer, and the last takes all the time that is left, unless breeding many quick ones does better.

mod arms;
mod cooling;
mod graft;
mod pyramid;
mod walk;

use self::cooling::cool;
use self::pyramid::Pyramid;
use self::walk::{Range, Walk};
use super::link::{Link, Source};
use crate::engine::search::{Halt, Search, Work};

/// The effort of the first cooling, for each decision.
const FIRST_COOLING: Work = 20_000;
const GROWTH: Work = 4;
/// Up to so many times the first, a cooling with no solution to start from is not held against the annealer.
const UNJUDGED: Work = 8;
/// A cooling is the last if the time left would not hold so many of its length.
const LAST_BUT: Work = 20;
/// No cooling starts above this part of the gap between the bounds, at which it would soon lose all that is gained.
const HOTTEST: f64 = 0.1;
/// Breeding is tried after a cooling of so many times the first, or before the last.
const BREEDING_AFTER: Work = 16;

pub(in crate::engine) fn run(source: &Source, seed: u64, search: &mut Search) -> Result<(), Halt> {
    let seed = search.settings.seed ^ seed;
    let Some(mut link) = Link::new(source, search)? else { return Ok(()) };
    let mut walk =
        Walk::new(link.network, &source.start(link.network, &mut fastrand::Rng::with_seed(seed)), seed);
    let first = FIRST_COOLING * link.network.decisions.domains.len() as Work;
    let (mut length, mut schedule, mut pyramid) = (first, cooling::EVEN, Pyramid::new(first));
    let mut is_outbred = false;
    let is_long =
        |length: Work, link: &Link| link.search.time_left().is_some_and(|left| left / LAST_BUT < length);
    loop {
        let is_last = link.is_leading() && !is_outbred && is_long(length, &link);
        if let Some(best) = link.best() {
            walk.start_from(&best);
        }
        let Range { hot, cold } = walk.temperatures();
        let gap = if link.search.has_solution() {
            (link.search.upper() - link.search.lower()) as f64
        } else {
            f64::INFINITY
        };
        let range = Range { hot: hot.min(HOTTEST * gap).max(2.0 * cold), cold };
        let (upper, has_start) = (link.upper(), link.search.has_solution());
        walk.begin_cooling(upper);
        cool(&mut walk, range, if is_last { Work::MAX } else { length }, &mut schedule, &mut link)?;
        // It is judged against what was known when it began, since a longer cooling may yet overtake the others.
        let gained = walk.record < upper;
        if gained && walk.record > link.upper() {
            link.report_overtaken();
        } else if gained || has_start || length > UNJUDGED * first {
            link.report(gained);
        }
        let is_mature = length >= BREEDING_AFTER * first;
        length = length.saturating_mul(if gained { GROWTH } else { GROWTH / 2 });
        is_outbred &= !gained;
        if is_outbred || (pyramid.is_untried() && (is_mature || is_long(length, &link))) {
            is_outbred = pyramid.breed(&mut walk, Range { hot: hot.max(range.hot), cold }, &mut link)?;
        }
    }
}
