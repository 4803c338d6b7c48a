//! A solving run as the terminal sees it. It keeps the best that is known, so any thread can end the run.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::saving::Saving;
use super::watch::{Cause, Unfinished, Watch};
use super::{inputs, terminal};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::load::{Content, Loaded};
use crate::model::Model;
use crate::report::trace::{self, Happening, Narration};
use crate::report::{self, Answer, Circumstances, Protocol, Transcript, html};
use crate::solve::{Bound, Observer, Outcome, Sizes, Solution, Status, Step, Target};

/// How much of the search standard error gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Commentary {
    None,
    /// Solutions and bounds, with their times.
    Log,
    Trace,
}

/// What a run gives beside its standard output.
pub(super) struct Extras {
    pub(super) commentary: Commentary,
    /// The command that explains an unsatisfiable problem.
    pub(super) explain_command: String,
    pub(super) savings: Vec<Saving>,
}

pub(super) struct Reporter {
    watch: Arc<Watch>,
    extras: Extras,
    problem: OnceLock<Loaded>,
    /// Held while printing, so that no output is cut short by an ending.
    state: Mutex<State>,
}

struct State {
    transcript: Transcript,
    outcome: Outcome,
    circumstances: Circumstances,
    narration: Narration,
    history: html::History,
}

impl Reporter {
    pub(super) fn new(watch: Arc<Watch>, transcript: Transcript, extras: Extras) -> Self {
        let circumstances = Circumstances { abandoned: true, ..Circumstances::default() };
        let (outcome, narration, history) = Default::default();
        let state = State { transcript, outcome, circumstances, narration, history };
        Self { watch, extras, problem: OnceLock::new(), state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn adjust(&self, change: impl FnOnce(&mut Transcript)) {
        change(&mut self.state().transcript);
    }

    pub(super) fn needs_model(&self) -> bool {
        self.extras.savings.iter().any(Saving::needs_model)
    }

    /// Reading is over.
    pub(super) fn begin(&self, loaded: Loaded) -> &Loaded {
        let loaded = self.problem.get_or_init(|| loaded);
        let state = &mut *self.state();
        state.circumstances.read_time = self.elapsed();
        if self.extras.commentary == Commentary::Log && state.transcript.protocol != Protocol::Json {
            self.log(&format!("read     {}\n", report::sizes::summary(loaded.content.input())));
        }
        loaded
    }

    pub(super) fn note_sizes(&self, sizes: Option<Sizes>) {
        self.state().circumstances.sizes = sizes;
    }

    /// The search has returned.
    pub(super) fn finish(&self, outcome: Outcome) -> ! {
        let state = &mut *self.state();
        (state.outcome, state.circumstances.abandoned) = (outcome, false);
        self.end(state)
    }

    fn end(&self, state: &mut State) -> ! {
        let unread = Loaded { sources: Sources::default(), content: Content::Wsy(Model::default()) };
        let loaded = self.problem.get().unwrap_or(&unread);
        let cause = self.watch.cause().filter(|_| !state.outcome.complete);
        state.circumstances.stopped = cause.map(|cause| cause.to_string());
        state.circumstances.total_time = self.elapsed();
        let answer = answer(loaded, &state.outcome);
        // The files come first, because a closed pipe ends the run. Their failure must not cost the answer.
        let written = self
            .extras
            .savings
            .iter()
            .map(|saving| saving.write(answer, &state.circumstances, &state.history));
        let failures: Vec<_> = written.filter_map(Result::err).collect();
        if let Some((model, solution)) = answer.evaluated() {
            let faults =
                model.shown_outputs(&loaded.sources, solution).into_iter().filter_map(|output| output.fault);
            inputs::warn(&loaded.sources, &faults.collect::<Vec<_>>());
        }
        let (text, status) = state.transcript.ending(answer, &state.circumstances);
        terminal::print(&text);
        if let Some(failure) = failures.into_iter().next() {
            inputs::fail(failure, &loaded.sources);
        }
        let is_text = state.transcript.protocol == Protocol::Text;
        if let Some(cause @ Cause::Memory(_)) = cause.filter(|_| !is_text) {
            terminal::tell(&Diagnostic::warning(format!("the search stopped {cause}")));
        }
        if is_text && state.outcome.status == Status::Unsatisfiable {
            let help = terminal::message_style().good("help:");
            terminal::say(&format!(
                "{help} `{}` shows which of them conflict\n",
                self.extras.explain_command
            ));
        }
        terminal::leave(status)
    }

    fn elapsed(&self) -> Duration {
        self.watch.began.elapsed()
    }

    fn log(&self, line: &str) {
        terminal::say(&format!("{:7.3} s  {line}", self.elapsed().as_secs_f64()));
    }

    fn loaded(&self) -> &Loaded {
        self.problem.get().expect("the search begins after reading")
    }

    fn has_cost(&self) -> bool {
        self.loaded().content.model().is_none_or(Model::has_soft_constraints)
    }

    fn comment(&self, state: &mut State, happening: &Happening) {
        let (sources, input) = (&self.loaded().sources, self.loaded().content.input());
        let mut text = || state.narration.text(sources, input, happening, terminal::message_style());
        match self.extras.commentary {
            Commentary::None => {}
            _ if state.transcript.protocol == Protocol::Json => {
                terminal::say(&trace::json(sources, input, happening, self.elapsed()));
            }
            Commentary::Log => self.log(&text()),
            Commentary::Trace => terminal::say(&text()),
        }
    }
}

pub(super) fn answer<'a>(loaded: &'a Loaded, outcome: &'a Outcome) -> Answer<'a> {
    Answer { sources: &loaded.sources, input: loaded.content.input(), outcome }
}

impl Observer for Reporter {
    fn improved(&self, solution: &Arc<Solution>) {
        let state = &mut *self.state();
        (state.outcome.status, state.outcome.best) = (Status::Feasible, Some(solution.clone()));
        state.outcome.statistics.solutions += 1;
        if self.extras.savings.iter().any(Saving::is_page) {
            state.history.solution(self.elapsed(), solution);
        }
        self.comment(state, &Happening::Solution(solution));
        state.circumstances.total_time = self.elapsed();
        terminal::print(
            &state.transcript.improved(answer(self.loaded(), &state.outcome), &state.circumstances),
        );
    }

    fn bound(&self, bound: Bound) {
        let state = &mut *self.state();
        state.outcome.bound = Some(bound);
        if self.extras.savings.iter().any(Saving::is_page) {
            state.history.bound(self.elapsed(), bound);
        }
        // Without soft constraints there is no cost to speak of.
        if bound.target != Target::Cost || self.has_cost() {
            self.comment(state, &Happening::Bound(bound));
        }
    }

    fn optimum(&self, solution: &Arc<Solution>) {
        let known = self.state().outcome.clone();
        let optimal = self.loaded().content.optimum(known, solution, &self.watch.stop);
        let state = &mut *self.state();
        state.outcome = optimal;
        state.circumstances.total_time = self.elapsed();
        terminal::print(
            &state.transcript.optimum(answer(self.loaded(), &state.outcome), &state.circumstances),
        );
    }

    fn wants_steps(&self) -> bool {
        self.extras.commentary == Commentary::Trace
    }

    fn step(&self, step: Step) {
        self.comment(&mut self.state(), &Happening::Step(&step));
    }
}

impl Unfinished for Reporter {
    fn progress(&self) -> Option<String> {
        let Some(loaded) = self.problem.get() else { return Some("reading".to_owned()) };
        let state = self.state.try_lock().ok()?;
        Some(match state.outcome.status {
            Status::Optimal => "looking for further solutions".to_owned(),
            _ => answer(loaded, &state.outcome).progress(),
        })
    }

    fn decline(&self) {
        if self.state().transcript.protocol == Protocol::Competition {
            terminal::print("s UNSUPPORTED\n");
        }
    }

    fn abandon(&self) -> ! {
        let state = &mut *self.state();
        // The proof may be over while the search is still freeing its memory.
        state.outcome.close_gap();
        self.end(state)
    }
}
