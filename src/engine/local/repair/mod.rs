//! A search that sees the hard constraints alone.
//!
//! It finds a first solution. Where the cost is a count of things in use, or the greatest of some amounts, it then
//! forbids one more of them and mends what that breaks.

mod blame;
mod breakout;

use fastrand::Rng;

use self::breakout::Breakout;
use super::link::{Link, Source};
use super::network::{Limit, UNLIMITED};
use crate::engine::search::{Halt, Search, Work};

/// The effort between two looks at what the others have found.
const STINT: Work = 10_000_000;
/// The effort of the first try at a lower cost, for each decision. It grows by a half with each failure.
const FIRST_TRY: Work = 50_000;
/// What it costs to pass a limit that the best solution keeps.
const KEPT: f32 = 30.0;

pub(in crate::engine) fn run(source: &Source, search: &mut Search) -> Result<(), Halt> {
    let mut random = Rng::with_seed(search.settings.seed);
    let Some(mut link) = Link::new(source, search)? else { return Ok(()) };
    if !link.search.has_solution() {
        link.report(true);
        let mut breakout =
            Breakout::new(link.network, &source.start(link.network, &mut random), random.fork());
        let (mut stints, mut least) = (0u32, usize::MAX);
        while !link.search.has_solution() && !breakout.run(STINT, link.search)? {
            stints += 1;
            if stints.is_power_of_two() {
                let broken = breakout.state.broken + breakout.state.clashes;
                link.report(2 * broken < least);
                link.keep_first_share();
                least = least.min(broken);
            }
        }
        if breakout.state.is_solution() {
            link.propose(&breakout.state.decided())?;
        }
    }
    let (Some((network, limits)), Some(best)) = (link.network.with_limits(), link.best()) else {
        return link.search.leave("there is a solution, and the cost is no count or maximum to press down");
    };
    press(Breakout::new(&network, &best, random), &limits, &mut link)
}

/// Holds each term of the cost where the best solution has it, and one of them a step lower.
fn press(mut breakout: Breakout, limits: &[Limit], link: &mut Link) -> Result<(), Halt> {
    let mut effort = FIRST_TRY * link.network.decisions.domains.len() as Work;
    while let Some(best) = link.best() {
        let Breakout { state, random, .. } = &mut breakout;
        limits.iter().flat_map(Limit::measures).for_each(|gate| state.confine(gate, UNLIMITED));
        state.assign(&best);
        state.reweigh_all(|_| 1.0);
        // Of a few that are picked at random, the one with least beneath it.
        let open: Vec<(&Limit, i64)> =
            limits.iter().filter_map(|limit| Some((limit, limit.better(state.value(limit.gate))?))).collect();
        let load = |limit: &Limit| limit.measures().map(|gate| state.value(gate).unsigned_abs()).max();
        let picks = (0..open.len().div_ceil(4)).filter_map(|_| random.choice(&open));
        let Some(&(pressed, aim)) = picks.min_by_key(|pick| load(pick.0)) else {
            return link.search.leave("no term of the cost can fall");
        };
        for limit in limits {
            let (value, penalty) =
                if std::ptr::eq(limit, pressed) { (aim, 1.0) } else { (state.value(limit.gate), KEPT) };
            for gate in limit.measures() {
                state.confine(gate, limit.bounds(value));
                *state.penalty(gate) = penalty;
            }
        }
        let (upper, end) = (link.upper(), link.search.spent() + effort);
        while link.upper() == upper
            && link.search.spent() < end
            && !breakout.run(STINT.min(effort), link.search)?
        {}
        let gained = breakout.state.is_solution() && link.propose(&breakout.state.decided())?;
        effort += if link.upper() == upper { effort / 2 } else { 0 };
        link.report(gained);
    }
    Ok(())
}
