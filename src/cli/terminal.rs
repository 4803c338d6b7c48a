//! Standard output and standard error, and the progress line that has to make way for both.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use super::exit;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{self, Sources};
use crate::report::{self, Fault, Message, Style};

const ERASE_LINE: &str = "\r\x1b[K";
const NO_WRAP: &str = "\x1b[?7l";
const WRAP: &str = "\x1b[?7h";

static IS_TYPING: AtomicBool = AtomicBool::new(false);
static ERRORS_HAVE_JSON: AtomicBool = AtomicBool::new(false);
static PROGRESS_IS_SHOWN: Mutex<bool> = Mutex::new(false);

fn style_for(stream: &impl IsTerminal) -> Style {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if stream.is_terminal() && !is_refused && !is_dumb() { Style::Coloured } else { Style::Plain }
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

pub(super) fn output_style() -> Style {
    static STYLE: LazyLock<Style> = LazyLock::new(|| style_for(&io::stdout()));
    *STYLE
}

pub(super) fn message_style() -> Style {
    static STYLE: LazyLock<Style> = LazyLock::new(|| style_for(&io::stderr()));
    *STYLE
}

pub(super) fn can_show_progress() -> bool {
    io::stderr().is_terminal() && !is_dumb() && !IS_TYPING.load(Ordering::Relaxed)
}

/// Writes to standard output and flushes it. The run ends here if that fails.
pub(super) fn print(text: &str) {
    if text.is_empty() {
        return;
    }
    let written = without_progress(|| {
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
    });
    written.unwrap_or_else(|error| output_failed(&error));
}

pub(super) fn output_failed(error: &io::Error) -> ! {
    // Whoever closed the pipe has read all that they wanted.
    if error.kind() == ErrorKind::BrokenPipe {
        leave(exit::SUCCESS);
    }
    refuse(
        &Diagnostic::error(format!("cannot write to standard output: {}", source::cause(error))),
        exit::BAD_INPUT,
    )
}

/// Writes to standard error. A failure there has nowhere to be reported.
pub(super) fn say(text: &str) {
    without_progress(|| io::stderr().write_all(text.as_bytes()).ok());
}

/// Shows a message that has no place in a file.
pub(super) fn tell(message: &Diagnostic) {
    say(&report::diagnostic(&Sources::default(), message, message_style()));
}

/// The line is not padded to the terminal's width, so an echoed `^C` stays on it and is erased with it.
pub(super) fn show_progress(line: &str) {
    // A write that holds the lock may be waiting for a slow reader.
    let Ok(mut is_shown) = PROGRESS_IS_SHOWN.try_lock() else { return };
    *is_shown = true;
    io::stderr().write_all(format!("{ERASE_LINE}{NO_WRAP}{line}{WRAP}").as_bytes()).ok();
}

/// Keeps the progress line off whatever is typed into standard input meanwhile.
pub(super) fn while_typing<T>(read: impl FnOnce() -> T) -> T {
    IS_TYPING.store(io::stdin().is_terminal(), Ordering::Relaxed);
    let result = read();
    IS_TYPING.store(false, Ordering::Relaxed);
    result
}

/// Ends the process, leaving no progress line behind.
pub(super) fn leave(status: i32) -> ! {
    without_progress(|| exit::now(status))
}

/// Erases the progress line and does `action`, before the line can come back.
fn without_progress<T>(action: impl FnOnce() -> T) -> T {
    let mut is_shown = PROGRESS_IS_SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut *is_shown) {
        io::stderr().write_all(ERASE_LINE.as_bytes()).ok();
    }
    action()
}

pub(super) fn internal_error(fault: &str) -> ! {
    let advice =
        "this is a fault in wsimply, not in your input; please report it with the command and its files";
    // Drawn without `report`, which may be what failed, and with no backtrace, which deadlocks when memory is short.
    say(&format!("internal error: {fault}\n  help: {advice}\n"));
    leave_after(Fault::Internal, &Sources::default(), &[Diagnostic::error(fault)], exit::INTERNAL)
}

/// Prints the result of a command, and ends the process.
pub(super) fn conclude(text: &str, status: i32) -> ! {
    print(text);
    leave(status)
}

/// Ends the process with a message that has no place in a file.
pub(super) fn refuse(error: &Diagnostic, status: i32) -> ! {
    let fault = if status == exit::BAD_USAGE { Fault::Usage } else { Fault::Input };
    fail(fault, &Sources::default(), std::slice::from_ref(error), status)
}

/// Shows the errors, and ends the process.
pub(super) fn fail(fault: Fault, sources: &Sources, errors: &[Diagnostic], status: i32) -> ! {
    say(&report::diagnostics(sources, errors, message_style()));
    leave_after(fault, sources, errors, status)
}

pub(super) fn add_json_to_errors() {
    ERRORS_HAVE_JSON.store(true, Ordering::Relaxed);
}

/// Ends the process for errors that a person has been shown, and that a program may want too.
pub(super) fn leave_after(fault: Fault, sources: &Sources, errors: &[Diagnostic], status: i32) -> ! {
    if ERRORS_HAVE_JSON.load(Ordering::Relaxed) {
        say(&report::error_json(fault, &Message::list(sources, errors)));
    }
    leave(status)
}
