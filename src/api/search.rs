//! Searching: for one optimum, for all, or on from an earlier answer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use flate2::Crc;

use super::{Answer, Error, ErrorKind, Options, Problem};
use crate::base::stop::Stop;
use crate::report::html::History;
use crate::solve::{Bound, Observer, Outcome, Settings, Solution, Status, Wanted};

impl Problem {
    /// Searches for an optimal solution. After a stop or the time limit, the answer is the best that was found.
    ///
    /// `observer` gets the answer so far whenever its solution or its bound improves. It is called from the
    /// threads of the search, one at a time, and the search waits for it.
    pub fn solve(
        &self,
        options: &Options,
        stop: &Stop,
        observer: impl FnMut(&Answer) + Send,
    ) -> Result<Answer, Error> {
        self.search(Wanted::One, None, options, stop, observer)
    }

    /// Lists the optimal solutions that differ in their variables, or the `most` first.
    ///
    /// `observer` gets what that of [`Problem::solve`] gets, and then each of them, as an answer that
    /// [is listed](Answer::is_listed). The result has the first, and [tells](Answer::is_complete) whether any is missing.
    pub fn optima(
        &self,
        most: Option<std::num::NonZeroU64>,
        options: &Options,
        stop: &Stop,
        observer: impl FnMut(&Answer) + Send,
    ) -> Result<Answer, Error> {
        self.search(Wanted::Optima(most.map(u64::from)), None, options, stop, observer)
    }

    /// The settings, with [`Options::start`] read, completed and checked.
    pub(super) fn started(
        &self,
        options: &Options,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Settings, Error> {
        let mut settings = options.settings().map_err(|failure| self.error(failure))?;
        if let Some(input) = &options.start {
            let model = self.model_for("a start")?;
            settings.start = self.read_beside(&settings, stop, warnings, |loader| {
                let source = input.data(loader, &mut Crc::new())?;
                loader.start(&source, &input.name(), model, &settings, options.time_limit)
            })?;
        }
        Ok(settings)
    }

    fn search(
        &self,
        wanted: Wanted,
        earlier: Option<&Outcome>,
        options: &Options,
        stop: &Stop,
        observer: impl FnMut(&Answer) + Send,
    ) -> Result<Answer, Error> {
        let (began, mut answer) = (Instant::now(), Answer::unknown(self));
        options.run(stop, |stop| {
            let mut settings = match self.started(options, stop, &mut answer.warnings) {
                Err(error) if error.kind() == ErrorKind::Stopped => return Ok(answer),
                settings => Settings { wanted, ..settings? },
            };
            let best = earlier.and_then(|earlier| earlier.best.as_deref());
            settings.start = best.and_then(|best| self.content().start_from(best)).or(settings.start);
            let state = Mutex::new(State { answer, history: History::default(), observer });
            let relay = Relay { problem: self, earlier, stop, began, state };
            let outcome =
                self.content().solve(&settings, &relay, stop).map_err(|failure| self.error(failure))?;
            let State { answer, history, .. } = &mut *relay.state();
            answer.history = Arc::new(std::mem::take(history));
            Ok(relay.told(answer, outcome))
        })
    }
}

impl Answer {
    /// Searches on from this answer's solution, as [`Problem::solve`] does, and [merges](Answer::merge) the two.
    ///
    /// What the earlier search had learnt is lost, so a proof starts anew, and so do the statistics. A proven answer
    /// is given back as it is.
    pub fn improve(
        &self,
        options: &Options,
        stop: &Stop,
        observer: impl FnMut(&Answer) + Send,
    ) -> Result<Answer, Error> {
        if self.outcome.is_proven() {
            return Ok(self.clone());
        }
        self.problem.search(Wanted::One, Some(&self.outcome), options, stop, observer)
    }
}

/// Keeps the answer so far, and hands it to the caller's observer.
struct Relay<'a, F> {
    problem: &'a Problem,
    earlier: Option<&'a Outcome>,
    stop: &'a Stop,
    began: Instant,
    state: Mutex<State<F>>,
}

struct State<F> {
    answer: Answer,
    history: History,
    observer: F,
}

impl<F: FnMut(&Answer)> Relay<'_, F> {
    fn state(&self) -> MutexGuard<'_, State<F>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The answer with this outcome, and with what was known before the search.
    fn told(&self, answer: &Answer, outcome: Outcome) -> Answer {
        let statistics = outcome.statistics.clone();
        let merged = self.earlier.map(|earlier| self.problem.content().merged(earlier, &outcome));
        Answer { outcome: Outcome { statistics, ..merged.unwrap_or(outcome) }, ..answer.clone() }
    }

    fn update(&self, change: impl FnOnce(&mut Outcome, &mut History)) {
        let State { answer, history, observer } = &mut *self.state();
        change(&mut answer.outcome, history);
        answer.outcome.statistics.search_time = self.began.elapsed();
        observer(&self.told(answer, answer.outcome.clone()));
    }
}

impl<F: FnMut(&Answer) + Send> Observer for Relay<'_, F> {
    fn improved(&self, solution: &Arc<Solution>) {
        self.update(|outcome, history| {
            (outcome.status, outcome.best) = (Status::Feasible, Some(solution.clone()));
            outcome.statistics.solutions += 1;
            history.solution(self.began.elapsed(), solution);
        });
    }

    fn bound(&self, bound: Bound) {
        self.update(|outcome, history| {
            outcome.bound = Some(bound);
            history.bound(self.began.elapsed(), bound);
        });
    }

    fn optimum(&self, solution: &Arc<Solution>) {
        let State { answer, observer, .. } = &mut *self.state();
        let outcome = self.problem.content().optimum(answer.outcome.clone(), solution, self.stop);
        observer(&Answer { outcome, is_listed: true, ..answer.clone() });
    }
}
