//! A worker's effort, and its turns on the cores.

use std::time::Instant;

use super::{Halt, Search, Work};

/// The effort without a gain that halves the freshness of a search that has just begun.
const PATIENCE: f64 = 3e8;
pub(super) const SHORTEST_TURN: Work = 2_000_000;
const LONGEST_TURN: Work = 30_000_000;

impl Search<'_> {
    /// The effort that this worker has counted so far.
    pub(crate) fn spent(&self) -> Work {
        self.spent
    }

    /// The factor on the share of a tree search that has covered this part of its tree, by when it would end.
    pub(crate) fn outlook(&self, progress: f64) -> f64 {
        let spent = self.spent as f64;
        let horizon = 2e9 + 2.0 * spent;
        if spent < 1e8 { 1.0 } else { (3.0 * (horizon * progress / spent).sqrt()).clamp(0.1, 6.0) }
    }

    /// From 1 toward 0 as a search for better solutions goes on without one, since then only the proof may be left.
    pub(crate) fn freshness(&self, last_gain: Work) -> f64 {
        (last_gain as f64 + PATIENCE) / (self.spent as f64 + PATIENCE)
    }

    /// Counts effort, and lets other workers run when the turn is over. Every long loop calls it.
    #[inline]
    pub(crate) fn tick(&mut self, work: Work) -> Result<(), Halt> {
        self.spent += work;
        if self.spent >= self.turn_ends {
            self.end_turn();
        }
        if self.shared.is_over() || self.refusal.is_some() { Err(Halt) } else { Ok(()) }
    }

    pub(super) fn end_turn(&mut self) {
        let (counted, lower) = (self.spent - self.turn_began.0, self.lower());
        if let Some(host) = &mut self.host {
            if host(counted, lower).is_err()
                || self.shared.job.budget.is_some_and(|budget| self.spent >= budget)
            {
                self.shared.board.close();
            }
            (self.turn_began.0, self.turn_ends) = (self.spent, self.spent + SHORTEST_TURN);
            return;
        }
        let timed = self.turn_began.1.elapsed();
        self.contribution.time += timed;
        let effort = if self.settings.threads > 1 { timed.as_nanos() as Work } else { counted };
        let total = self.shared.scheduler.take_turns(self.worker, effort, self.share * (1.0 + self.merit));
        if self.shared.job.budget.is_some_and(|budget| total >= budget) {
            self.shared.board.close();
        }
        self.merit *= 0.8;
        self.clock = total;
        self.turn_ends = self.spent + (total / 20).clamp(SHORTEST_TURN, LONGEST_TURN);
        self.turn_began = (self.spent, Instant::now());
    }

    /// This worker's effort so far, in the units of [`Search::time_left`].
    pub(crate) fn time_used(&self) -> Work {
        let timed = || (self.contribution.time + self.turn_began.1.elapsed()).as_nanos() as Work;
        if self.settings.threads > 1 { timed() } else { self.spent }
    }

    /// What is left of the time limit, if there is one. With one thread it goes by counted effort, so that a run
    /// repeats. That can take twice as long as it counts, so only half the limit is planned for.
    pub(crate) fn time_left(&self) -> Option<Work> {
        let (began, limit) = self.stop().time_limit()?;
        let limit = Work::try_from(limit.as_nanos()).unwrap_or(Work::MAX);
        if self.settings.threads > 1 {
            Some(limit.saturating_sub(began.elapsed().as_nanos() as Work))
        } else {
            (limit / 2).checked_sub(self.clock + self.spent - self.turn_began.0)
        }
    }
}
