//! Breeds the results of many quick coolings, for costs so rugged that one long cooling freezes each part by chance.
//!
//! Each result climbs a pyramid of populations: at each level it takes grafts from the members, and if it gains it
//! joins the next. See Goldman and Punch, "Parameter-less Population Pyramid".

use super::cooling::{self, Schedule, cool};
use super::graft::Donor;
use super::walk::{Range, Walk};
use crate::engine::local::link::Link;
use crate::engine::search::{Halt, Work};
use crate::sat::Cost;

/// A quick cooling is this much quicker than the annealer's first. On frequencies, many rough members beat few good ones.
const QUICKER: Work = 4;
/// The first round's effort, in quick coolings. With a third of it, luck decides whether it beats a longer cooling.
const FIRST_ROUND: Work = 192;
/// It is not tried unless the time left holds so many first rounds.
const FEWEST_ROUNDS: Work = 8;
/// The effort of settling after grafts that gained, for each decision. It finds the values that no member has.
const SETTLING: Work = 8000;
/// The most values of gates that the members hold together.
const MOST_VALUES: usize = 4_000_000;

struct Member {
    cost: i64,
    values: Donor,
}

pub(super) struct Pyramid {
    levels: Vec<Vec<Member>>,
    /// The effort of a quick cooling, and of all rounds so far.
    quick: Work,
    spent: Work,
    schedule: Schedule,
}

impl Pyramid {
    pub(super) fn new(first_cooling: Work) -> Self {
        Self { levels: Vec::new(), quick: first_cooling / QUICKER, spent: 0, schedule: cooling::EVEN }
    }

    pub(super) fn is_untried(&self) -> bool {
        self.spent == 0
    }

    /// Breeds in growing rounds, for as long as they gain. The result says whether it has beaten the walk's solution.
    pub(super) fn breed(&mut self, walk: &mut Walk, range: Range, link: &mut Link) -> Result<bool, Halt> {
        let first_round = FIRST_ROUND * self.quick;
        let has_time = link.search.time_left().is_none_or(|left| left / FEWEST_ROUNDS >= first_round);
        if self.is_untried() && (!walk.state.is_solution() || !has_time) {
            return Ok(false);
        }
        let cooled = if walk.state.is_solution() { walk.state.cost } else { i64::MAX };
        let mut adopted = Cost::MAX;
        loop {
            let (began, before) = (link.search.spent(), self.best().unwrap_or(cooled));
            walk.begin_cooling(link.upper());
            while link.search.spent() - began < first_round.max(self.spent / 2) {
                // What another worker has found beyond the members' best climbs too, once.
                let is_behind = !self.is_untried()
                    && self.best().is_some_and(|best| link.upper() < best.into())
                    && std::mem::replace(&mut adopted, link.upper()) != adopted;
                if let Some(best) = link.best().filter(|_| is_behind) {
                    walk.start_from(&best);
                } else {
                    walk.start_afresh();
                    cool(walk, range, self.quick, &mut self.schedule, link)?;
                }
                self.climb(walk, range.cold, link)?;
                if let Some(found) = walk.take_record(link.upper()) {
                    link.propose(&found)?;
                }
            }
            self.spent += link.search.spent() - began;
            let best = self.best().unwrap_or(i64::MAX);
            link.report(best < before);
            if best >= before {
                return Ok(best < cooled);
            }
        }
    }

    /// The cost of the best member.
    fn best(&self) -> Option<i64> {
        self.levels.iter().flatten().map(|member| member.cost).min()
    }

    /// Takes the walk's solution up through the levels. `cold` is a temperature at which nothing rises.
    fn climb(&mut self, walk: &mut Walk, cold: f64, link: &mut Link) -> Result<(), Halt> {
        let decisions = link.network.decisions.domains.len();
        let (mut level, mut has_gained) = (0, true);
        while walk.state.is_solution() && (has_gained || level < self.levels.len()) {
            self.levels.resize_with(self.levels.len().max(level + 1), Vec::new);
            let (members, cost) = (&mut self.levels[level], walk.state.cost);
            let is_new = has_gained && members.iter().all(|member| member.cost != cost);
            let entrant = is_new.then(|| Member { cost, values: walk.state.values() });
            for _ in 0..if members.is_empty() { 0 } else { decisions.div_ceil(2) } {
                link.search.tick(walk.graft(members, |member| &member.values))?;
            }
            members.extend(entrant);
            has_gained = walk.state.cost < cost;
            walk.settle(cold, if has_gained { SETTLING * decisions as Work } else { 0 }, link.search)?;
            level += 1;
        }
        self.forget(MOST_VALUES / link.network.gates.len());
        Ok(())
    }

    /// Drops the oldest members of the fullest levels.
    fn forget(&mut self, kept: usize) {
        for _ in kept..self.levels.iter().map(Vec::len).sum() {
            self.levels.iter_mut().rev().max_by_key(|members| members.len()).map(|members| members.remove(0));
        }
    }
}
