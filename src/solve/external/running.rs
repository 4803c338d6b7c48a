//! Runs a solver to its end, or ends it, and keeps what it printed.
//!
//! The command may be a script, and the solver any of its descendants. So the run lasts until nothing is left
//! that could print an answer, and nothing outlives it.

use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::family::Family;
use crate::base::stop::Stop;

/// How long the solver has to print its best solution once it is told to end.
pub(crate) const EXTERNAL_GRACE: Duration = Duration::from_secs(2);
/// How long the pipes have to run dry after that. They stay open only for a process that is out of reach.
const DRAINING: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(5);

pub(super) struct Ending {
    /// Of the command itself.
    pub(super) status: ExitStatus,
    /// The stop handle was used before the solver had ended.
    pub(super) was_stopped: bool,
    pub(super) printed: String,
    pub(super) complaints: String,
}

pub(super) fn run(mut command: Command, stop: &Stop) -> io::Result<Ending> {
    let ((output, output_end), (errors, errors_end)) = (Capture::start()?, Capture::start()?);
    command.stdin(Stdio::null()).stdout(output_end).stderr(errors_end);
    let mut family = Family::start(command)?;
    let (mut answered, mut searched) = (None::<Instant>, 0);
    while !stop.is_stopped() {
        if family.has_leader_ended() {
            // After the `s` line, what holds the pipe open is a script's watchdog or the like.
            answered = answered.or_else(|| output.has_status_line(&mut searched).then(Instant::now));
            if output.is_closed() || answered.is_some_and(|since| since.elapsed() > EXTERNAL_GRACE) {
                break;
            }
        }
        thread::sleep(POLL);
    }
    let was_stopped = stop.is_stopped();
    family.ask_to_end();
    wait_until(EXTERNAL_GRACE, || output.is_closed() && !family.is_alive());
    let status = family.kill()?;
    wait_until(DRAINING, || output.is_closed() && errors.is_closed());
    Ok(Ending { status, was_stopped, printed: output.text(), complaints: errors.text() })
}

fn wait_until(longest: Duration, mut is_done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < longest {
        thread::sleep(POLL);
    }
}

/// A pipe that a thread keeps empty, so that the solver never blocks on it.
struct Capture {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

fn locked(bytes: &Mutex<Vec<u8>>) -> MutexGuard<'_, Vec<u8>> {
    bytes.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Capture {
    fn start() -> io::Result<(Self, io::PipeWriter)> {
        let ((mut pipe, other_end), bytes) = (io::pipe()?, Arc::new(Mutex::default()));
        let kept = Arc::clone(&bytes);
        let reader = thread::Builder::new().spawn(move || {
            let mut buffer = [0; 1 << 16];
            loop {
                match pipe.read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Ok(0) | Err(_) => break,
                    Ok(length) => locked(&kept).extend_from_slice(&buffer[..length]),
                }
            }
        })?;
        Ok((Self { bytes, reader }, other_end))
    }

    fn is_closed(&self) -> bool {
        self.reader.is_finished()
    }

    /// Looks at the whole lines past `searched`, and moves that on.
    fn has_status_line(&self, searched: &mut usize) -> bool {
        let bytes = locked(&self.bytes);
        let lines = bytes[*searched..].split_inclusive(|&byte| byte == b'\n');
        let mut whole = lines.filter(|line| line.ends_with(b"\n")).inspect(|line| *searched += line.len());
        whole.any(|line| line.starts_with(b"s "))
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *locked(&self.bytes))).replace('\r', "")
    }
}
