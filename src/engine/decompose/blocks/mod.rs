//! Search by blocks, for models such as rosters: sequences with rules of their own, which only sums tie together.
//!
//! Each block is a shortest-path problem. Prices on the links coordinate them, as in column generation, and a dive
//! turns the blend of paths that results into one path each. The same prices prove a lower bound.

mod bound;
mod cases;
mod curve;
mod diagram;
mod functions;
mod master;
mod pairs;
mod path;
mod plan;
mod roster;
mod split;
#[cfg(test)]
mod tests;
mod unroll;

use std::borrow::Cow;

use fastrand::Rng;

use self::cases::Case;
use self::diagram::Diagram;
use self::master::Master;
use self::plan::Plan;
use self::roster::Roster;
use self::split::BlockId;
use crate::base::ids::{Id, IdVec};
use crate::engine::local::link::{Link, Source};
use crate::engine::local::network::Network;
use crate::engine::search::{Halt, Search};
use crate::sat::Cost;

/// The beams with which a block's first path is sought, each so many times while its multipliers settle.
const FIRST_BEAMS: ([usize; 5], usize) = ([4, 16, 64, 256, 2048], 4);
/// The rounds of the first dive, and of the longest. Half as many go to the relaxation before each.
const ROUNDS: (u32, u32) = (25, 400);
/// The visits that each block gets in a round. One of them looks for a new path.
const SWEEPS: usize = 4;
/// The pull at the start of a dive and at its end, as parts of the steepest cost. Rosters settle near 0.02.
const PULLS: (f64, f64) = (0.0005, 0.1);
/// A block whose favourite has this weight has made up its mind.
const SETTLED: f32 = 0.99;
/// A better bound counts as a gain if it closes one part in so many of the gap.
const WORTHWHILE: Cost = 10;

/// The most terms of the sums that keep decisions apart.
const MOST_COUNTED: u128 = 200_000;

struct Diver<'l, 's, 'a> {
    link: &'l mut Link<'s, 'a>,
    network: &'l Network<'s>,
    plan: &'l Plan,
    diagrams: &'l IdVec<BlockId, Diagram>,
    master: Master<'l>,
    random: Rng,
    order: Vec<BlockId>,
}

pub(in crate::engine) fn run(source: &Source, search: &mut Search) -> Result<(), Halt> {
    let mut random = Rng::with_seed(search.settings.seed);
    let Some(mut link) = Link::new(source, search)? else { return Ok(()) };
    let counted = (!link.network.cliques.is_empty()).then(|| link.network.with_counters(MOST_COUNTED));
    let Some(whole) = counted.as_ref().map_or(Some(link.network), Option::as_ref) else {
        return link.search.leave("too many decisions must differ");
    };
    let (mut cases, mut reason) = (Case::all(whole), "its bound shows that no case is left");
    loop {
        cases.sort_by_key(|case| (case.is_given_up, case.bound, case.dives));
        let [case, others @ ..] = &mut cases[..] else { return Ok(()) };
        if case.is_given_up || case.bound >= link.search.upper() {
            return link.search.leave(reason);
        }
        case.is_given_up = true;
        let network =
            &*if case.pins.is_empty() { Cow::Borrowed(whole) } else { Cow::Owned(whole.pinned(&case.pins)) };
        reason = "the model does not fall into sequences that only sums connect";
        let Some(plan) = &Plan::of(network) else { continue };
        if plan.is_exact || !link.search.has_solution() {
            // It is the likeliest way to a first solution, and to the best one if it sees all of the cost.
            link.go_first();
        }
        reason = "a sequence has too many states, or no solution";
        let Some(diagrams) = &plan.diagrams(network, &mut link)? else { continue };
        let (master, order) = (Master::new(plan, diagrams), diagrams.ids().collect());
        Diver { link: &mut link, network, plan, diagrams, master, random: random.fork(), order }
            .run(case, others)?;
    }
}

impl<'l> Diver<'l, '_, '_> {
    /// Dives until it is another case's turn.
    fn run(&mut self, case: &mut Case, others: &[Case]) -> Result<(), Halt> {
        let Some(mut first) = self.first_roster()? else { return Ok(()) };
        case.is_given_up = false;
        let mut gained = self.propose(&first)?;
        self.polish(&mut first)?;
        gained |= self.propose(&first)?;
        let (mut record, mut root, constant) =
            (first.standing(), self.master.blends(), self.constant(&first));
        let mut rounds = (ROUNDS.0 << case.dives.min(ROUNDS.1.ilog2())).min(ROUNDS.1);
        loop {
            // Only a dive shows what the blocks are worth.
            if self.plan.is_exact && case.dives == 0 {
                self.link.go_first()
            } else {
                self.link.report(gained)
            }
            let began = self.link.search.time_used();
            self.master.restore(&root);
            (0..rounds / 2).try_for_each(|_| self.round())?;
            root = self.master.blends();
            let bound = bound::prove(self.plan, self.diagrams, &self.master, self.link.search)?;
            let (bound, gap) = (
                bound.map_or(case.bound, |bound| bound + constant),
                self.link.search.upper() - self.link.search.lower(),
            );
            gained = bound > case.bound.max(self.link.search.lower() + gap / WORTHWHILE);
            (case.bound, case.dives) = (case.bound.max(bound), case.dives + 1);
            self.link
                .search
                .raise_lower(others.iter().map(|other| other.bound).fold(case.bound, Cost::min))?;
            if case.bound >= self.link.search.upper() {
                return Ok(());
            }
            if let Some(found) = self.dive(rounds)?.filter(|found| found.standing() < record) {
                record = found.standing();
                gained |= self.propose(&found)?;
            }
            if others.iter().any(|other| other.precedes(case)) {
                self.link.report(gained);
                return Ok(());
            }
            let effort = self.link.search.time_used() - began;
            if self.link.search.time_left().is_none_or(|left| left > 3 * effort) {
                rounds = (2 * rounds).min(ROUNDS.1);
            }
        }
    }

    /// What the run's cost has beyond the standing of this roster, and so of any.
    fn constant(&self, roster: &Roster) -> Cost {
        let values = self.network.evaluate(&roster.decided(self.network, self.diagrams));
        Cost::from(self.network.objective.value(|gate| values[gate])) - roster.standing().1 as Cost
    }

    fn tick(&mut self) -> Result<(), Halt> {
        self.link.claim();
        self.link.search.tick(self.master.take_work())
    }

    /// Each block in turn takes a good path beside those before it.
    fn first_roster(&mut self) -> Result<Option<Roster<'l>>, Halt> {
        for block in self.diagrams.ids() {
            for beam in FIRST_BEAMS.0.iter().flat_map(|&beam| [beam; FIRST_BEAMS.1]) {
                self.tick()?;
                if self.master.seed(block, beam) {
                    break;
                }
            }
            if self.master.favourite(block).is_none() {
                break;
            }
        }
        Ok(self.rounded())
    }

    /// Each block looks for one new path, and the blends settle a little.
    fn round(&mut self) -> Result<(), Halt> {
        for sweep in 0..SWEEPS {
            self.random.shuffle(&mut self.order);
            for at in 0..self.order.len() {
                self.master.visit(self.order[at], (self.order[at].index() + sweep).is_multiple_of(SWEEPS));
                self.tick()?;
            }
            self.master.learn_prices();
        }
        Ok(())
    }

    /// Each block's favourite path.
    fn rounded(&self) -> Option<Roster<'l>> {
        let paths =
            self.diagrams.ids().map(|block| self.master.favourite(block).map(|column| column.path.clone()));
        Some(Roster::new(self.plan, paths.collect::<Option<_>>()?))
    }

    /// Pulls each block ever harder toward its own blend, until each has one path.
    fn dive(&mut self, rounds: u32) -> Result<Option<Roster<'l>>, Halt> {
        let mut found = None::<Roster>;
        for round in 0..2 * rounds {
            let pull = PULLS.0 * (PULLS.1 / PULLS.0).powf(f64::from(round) / f64::from(rounds));
            self.master.pull = (pull * self.plan.scale) as f32;
            self.round()?;
            found = found
                .into_iter()
                .chain(self.rounded())
                .reduce(|a, b| if b.standing() < a.standing() { b } else { a });
            let is_settled =
                |&block| self.master.favourite(block).is_some_and(|column| column.weight > SETTLED);
            let is_sound = found.as_ref().is_some_and(|found| found.standing().0 == 0.0);
            if 2 * round > rounds && is_sound && self.order.iter().all(is_settled) {
                break;
            }
        }
        self.master.pull = 0.0;
        found.iter_mut().try_for_each(|found| self.polish(found))?;
        Ok(found)
    }

    /// Gives one block after another its best path beside the rest, until none gains.
    fn polish(&mut self, roster: &mut Roster) -> Result<(), Halt> {
        let mut unchanged = 0;
        for at in (0..self.order.len()).cycle() {
            unchanged = if roster.improve(self.order[at], &mut self.master) { 0 } else { unchanged + 1 };
            self.tick()?;
            if unchanged == self.order.len() {
                break;
            }
        }
        Ok(())
    }

    /// True if it is the run's best solution.
    fn propose(&mut self, roster: &Roster) -> Result<bool, Halt> {
        Ok(roster.standing().0 == 0.0
            && self.link.propose(&roster.decided(self.link.network, self.diagrams))?)
    }
}
