//! `wsimply compare`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::base::deadline;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::cli::arguments::Compare;
use crate::cli::inputs::{self, Inputs, closest};
use crate::cli::reporter::answer;
use crate::cli::watch::{Unfinished, Watch};
use crate::cli::{exit, terminal};
use crate::encode::{AmoEncoding, CardEncoding, PbEncoding};
use crate::engine::search::Algorithm;
use crate::report::comparison::{self, Trial};
use crate::solve::{IntEncoding, Settings};

const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

/// The settings that one value of one flag gives.
struct Entrant {
    flag: &'static str,
    name: &'static str,
    settings: Settings,
}

struct Race {
    entrants: Vec<Entrant>,
    json: bool,
    trials: Mutex<Vec<Trial>>,
}

pub(in crate::cli) fn run(arguments: &Compare) -> ! {
    let watch = Watch::start(None, arguments.run.memory_limit);
    let mut settings = arguments.run.settings();
    arguments.threads.apply(&mut settings, true);
    arguments.engine.apply(&mut settings);
    arguments.encodings.apply(&mut settings);
    let entrants = selected(entrants(&settings, arguments.by_encoding), &arguments.only);
    let mut inputs = Inputs::new(&settings.engine.limits, &watch);
    let content = inputs.problem(&arguments.problem, None, drop);
    let loaded = inputs.loader.finish(content);

    let race = Arc::new(Race { entrants, json: arguments.json, trials: Mutex::default() });
    watch.follow(race.clone());
    for Entrant { flag, name, settings } in race.entrants.iter().take_while(|_| !watch.stop.is_stopped()) {
        let began = Instant::now();
        let ended = deadline::within(arguments.run.time_limit_or(DEFAULT_LIMIT), &watch.stop, |stop| {
            loaded.content.solve(settings, &(), stop)
        });
        let ended = match ended {
            Err(Failure::Input(errors)) => Err(errors[0].message.clone()),
            other => Ok(inputs::settle(other, &loaded.sources, &watch)),
        };
        let ended = ended.as_ref().map(|outcome| answer(&loaded, outcome)).map_err(String::clone);
        let (trial, mut trials) = (Trial::new(flag, name, ended, began.elapsed()), race.trials());
        if race.json {
            terminal::print(&trial.json());
        }
        trials.push(trial);
    }
    race.abandon()
}

fn entrants(base: &Settings, by_encoding: bool) -> Vec<Entrant> {
    fn varied<T: Copy>(
        base: &Settings,
        flag: &'static str,
        (all, name): (&[T], fn(T) -> &'static str),
        place: fn(&mut Settings) -> &mut T,
    ) -> Vec<Entrant> {
        let entrant = |&value| {
            let mut settings = base.clone();
            *place(&mut settings) = value;
            Entrant { flag, name: name(value), settings }
        };
        all.iter().map(entrant).collect()
    }
    if !by_encoding {
        return varied(base, "algorithm", (Algorithm::ALL, Algorithm::name), |s| &mut s.engine.algorithm);
    }
    let families = [
        varied(base, "int-encoding", (IntEncoding::ALL, IntEncoding::name), |s| &mut s.integers),
        varied(base, "amo-encoding", (AmoEncoding::ALL, AmoEncoding::name), |s| &mut s.engine.encodings.amo),
        varied(base, "card-encoding", (CardEncoding::ALL, CardEncoding::name), |s| {
            &mut s.engine.encodings.cardinality
        }),
        varied(base, "pb-encoding", (PbEncoding::ALL, PbEncoding::name), |s| &mut s.engine.encodings.pb),
    ];
    families.into_iter().flatten().collect()
}

fn selected(mut entrants: Vec<Entrant>, only: &[String]) -> Vec<Entrant> {
    let names: Vec<_> = entrants.iter().flat_map(|entrant| [entrant.name, entrant.flag]).collect();
    if let Some(unknown) = only.iter().find(|name| !names.contains(&name.as_str())) {
        let advice = match closest(unknown, &names) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => {
                "`wsimply compare --help` lists the names; those of encodings need --encodings".to_owned()
            }
        };
        let error = Diagnostic::error(format!("there is nothing called `{unknown}` to compare"));
        terminal::refuse(&error.help(advice), exit::BAD_USAGE);
    }
    entrants.retain(|entrant| {
        only.is_empty() || only.iter().any(|name| name == entrant.name || name == entrant.flag)
    });
    entrants
}

impl Race {
    fn trials(&self) -> MutexGuard<'_, Vec<Trial>> {
        self.trials.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Unfinished for Race {
    fn progress(&self) -> Option<String> {
        let done = self.trials.try_lock().ok()?.len();
        let Entrant { flag, name, .. } = self.entrants.get(done)?;
        Some(format!("run {} of {}: --{flag} {name}", done + 1, self.entrants.len()))
    }

    /// The table of the runs that are over, which in the end is all of them.
    fn abandon(&self) -> ! {
        let trials = self.trials();
        let table =
            if self.json { String::new() } else { comparison::text(&trials, terminal::output_style()) };
        terminal::conclude(&table, exit::SUCCESS)
    }
}
