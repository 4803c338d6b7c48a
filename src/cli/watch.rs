//! The thread that ends a run on time, whatever the work is doing.
//!
//! At the time limit, the memory limit or a signal it asks the work to stop. Work that ends in time exits by
//! itself, so a short run never waits for this thread. Otherwise the best that is known is printed from here.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;

use super::{exit, signals, terminal};
use crate::base::diagnostic::Diagnostic;
use crate::base::memory::Memory;
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::report::Fault;
use crate::{report, solve};

const TICK: Duration = Duration::from_millis(20);
/// How long the work has to end by itself.
const GRACE: Duration = Duration::from_millis(200);
/// The same with an external solver, which must not be left running, and whose answer has then to be read.
const LONG_GRACE: Duration = solve::EXTERNAL_GRACE.saturating_add(Duration::from_secs(1));
/// Scripts often send a signal twice. One that comes this much later means that the output is stuck.
const IMPATIENCE: Duration = Duration::from_secs(1);
const QUIET_START: Duration = Duration::from_millis(300);
const TICKS_A_REDRAW: u32 = 5;

#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Time(Duration),
    Memory(u64),
    Signal(i32),
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Time(limit) if limit.as_secs() == 0 => {
                write!(f, "at the time limit of {} ms", limit.as_millis())
            }
            Self::Time(limit) => write!(f, "at the time limit of {} s", limit.as_secs_f64()),
            Self::Memory(bytes) => write!(f, "at the memory limit of {} MB", report::grouped(bytes >> 20)),
            Self::Signal(SIGINT) => write!(f, "by an interrupt"),
            Self::Signal(_) => write!(f, "by a signal"),
        }
    }
}

/// Work that has something to show before it ends.
pub(super) trait Unfinished: Send + Sync {
    /// For the progress line. It must not wait for a lock.
    fn progress(&self) -> Option<String>;

    /// Prints what there is, and exits.
    fn abandon(&self) -> !;

    /// Prints what its protocol has to say of an input whose numbers are too large.
    fn decline(&self) {}
}

pub(super) struct Watch {
    pub(super) began: Instant,
    pub(super) stop: Stop,
    cause: OnceLock<Cause>,
    work: OnceLock<Arc<dyn Unfinished>>,
    activity: OnceLock<&'static str>,
    has_child: AtomicBool,
}

impl Watch {
    pub(super) fn start(time_limit: Option<Duration>, memory_limit: Option<u64>) -> Arc<Self> {
        let (cause, work, activity, has_child) = Default::default();
        let watch = Arc::new(Self {
            began: Instant::now(),
            stop: Stop::expected_after(time_limit),
            cause,
            work,
            activity,
            has_child,
        });
        let (signal, is_impatient) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
        signals::listen(&signal, &is_impatient);
        let watcher = watch.clone();
        thread::spawn(move || {
            let cause = watcher.wait(time_limit, memory_limit, &signal);
            watcher.cause.get_or_init(|| cause);
            watcher.stop.stop();
            match cause {
                _ if watcher.has_child.load(Ordering::SeqCst) => sleep(LONG_GRACE),
                Cause::Memory(_) => {}
                Cause::Time(_) | Cause::Signal(_) => sleep(GRACE),
            }
            // Where memory is too short for one more thread, a second signal goes unheard.
            let _ = thread::Builder::new().spawn(move || {
                sleep(IMPATIENCE);
                is_impatient.store(true, Ordering::SeqCst);
            });
            watcher.give_up()
        });
        watch
    }

    pub(super) fn follow(&self, work: Arc<dyn Unfinished>) {
        self.work.get_or_init(|| work);
    }

    /// The work runs another program, and needs time to end it.
    pub(super) fn expect_child(&self) {
        self.has_child.store(true, Ordering::SeqCst);
    }

    /// Gives the progress line its words, for work that has nothing else to show.
    pub(super) fn announce(&self, activity: &'static str) {
        self.activity.get_or_init(|| activity);
    }

    fn progress(&self) -> Option<String> {
        self.work
            .get()
            .map_or_else(|| self.activity.get().map(|&words| words.to_owned()), |work| work.progress())
    }

    /// Why the stop handle was used, if it was.
    pub(super) fn cause(&self) -> Option<Cause> {
        self.cause.get().copied()
    }

    pub(super) fn decline(&self) {
        self.work.get().inspect(|work| work.decline());
    }

    /// Ends a run that was stopped before its result.
    pub(super) fn give_up(&self) -> ! {
        if let Some(work) = self.work.get() {
            work.abandon();
        }
        static LAST_WORD: Mutex<()> = Mutex::new(());
        let _only_one_thread = LAST_WORD.lock();
        let cause = self.cause.wait();
        let error = Diagnostic::error(format!("stopped {cause}, before there was a result"));
        let status = if let Cause::Signal(number) = cause { 128 + number } else { exit::BAD_INPUT };
        terminal::fail(Fault::Stopped, &Sources::default(), &[error], status)
    }

    fn wait(&self, time_limit: Option<Duration>, memory_limit: Option<u64>, signal: &AtomicUsize) -> Cause {
        let memory = Memory::new(memory_limit);
        let mut ticks = 0;
        loop {
            sleep(time_limit.map_or(TICK, |limit| limit.saturating_sub(self.began.elapsed()).min(TICK)));
            let elapsed = self.began.elapsed();
            let signal = Some(signal.load(Ordering::SeqCst) as i32).filter(|&number| number != 0);
            let overdue = time_limit.filter(|&limit| elapsed >= limit);
            let cause = signal.map(Cause::Signal).or(overdue.map(Cause::Time));
            if let Some(cause) = cause.or_else(|| memory.exhausted().map(Cause::Memory)) {
                return cause;
            }
            ticks = (ticks + 1) % TICKS_A_REDRAW;
            if ticks == 0
                && terminal::can_show_progress()
                && elapsed >= QUIET_START
                && let Some(state) = self.progress()
            {
                terminal::show_progress(&format!("{:.1} s  {state}", elapsed.as_secs_f64()));
            }
        }
    }
}
