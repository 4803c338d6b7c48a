//! Hands a formula to another MaxSAT solver, and checks what comes back.

use std::io::{BufWriter, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::diagnostic::{Diagnostic, Failure};
use crate::encode;
use crate::formats::answer::{self, Reply};
use crate::formats::wcnf::{self, Dialect};
use crate::formats::{Output, WriteFailure};
use crate::maxsat::{Counters, Job, Outcome};
use crate::sat::{Cost, Formula, Lit, Row, Wcnf};
use crate::source::Sources;
use crate::stop::Stop;

const POLL: Duration = Duration::from_millis(5);
/// How long the solver has to print its best solution once it is told to end.
const GRACE: Duration = Duration::from_millis(100);

fn fault(command: &[String], what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("the external solver `{}` {what}", command.join(" ")))
}

pub(super) fn optimise(command: &[String], job: &Job) -> Result<Outcome, Failure> {
    let wcnf = clauses_of(job)?;
    let (ended, printed, complaints) = run(command, &wcnf, job.stop)?;
    let mut sources = Sources::default();
    let file = sources.add("the answer", printed);
    let reply = match answer::read(&sources, file, &wcnf, &Stop::new()) {
        Ok(Reply::Unknown) | Err(_) if job.stop.is_stopped() => Reply::Unknown,
        Ok(reply) => reply,
        Err(Failure::Input(errors)) => {
            let error = fault(command, format!("gave no usable answer ({ended})"));
            let reasons = errors.into_iter().map(|error| error.message);
            let last_words = complaints
                .lines()
                .rfind(|line| !line.trim().is_empty())
                .map(|line| format!("it said: {line}"));
            return Err(reasons.chain(last_words).fold(error, Diagnostic::help).into());
        }
        Err(other) => return Err(other),
    };
    let counters =
        Counters { variables: wcnf.variables(), clauses: wcnf.hard().len(), ..Counters::default() };
    let mut outcome = Outcome { best: None, complete: reply == Reply::Unsatisfiable, counters };
    if let Reply::Solution { assignment, cost, optimal } = reply {
        let real = job.listener.solution(&assignment, cost)?;
        if optimal && real < cost {
            return Err(fault(command, "calls a solution optimal that is not").into());
        }
        (outcome.best, outcome.complete) = (Some((Arc::new(assignment), real)), optimal || real <= job.floor);
    }
    Ok(outcome)
}

/// The job's formula, with its cutoff as a constraint.
fn clauses_of(job: &Job) -> Result<Wcnf, Failure> {
    let mut formula: Formula = job.formula.clone();
    let cutoff = job.cutoff.map(|cutoff| Row {
        guard: Lit::TRUE,
        terms: formula.objective.terms.clone(),
        bound: cutoff - 1,
    });
    formula.rows.extend(cutoff);
    let mut wcnf =
        Wcnf::from_hard(encode::to_cnf(&formula, &job.settings.encodings, &job.settings.limits, job.stop)?);
    let softs = formula.softs();
    if softs.iter().map(|soft| soft.weight).sum::<Cost>() >= i64::MAX.into() {
        return Err(Diagnostic::error("the weights add up to more than the 63 bits that WCNF allows").into());
    }
    softs.iter().for_each(|soft| wcnf.add_soft(&[!soft.lit], soft.weight as u64));
    Ok(wcnf)
}

/// How the command ended, and its standard output and error. Both go to files, so it can never block on them.
fn run(command: &[String], wcnf: &Wcnf, stop: &Stop) -> Result<(ExitStatus, String, String), Failure> {
    let io = |error: std::io::Error| Failure::from(fault(command, format!("could not be run: {error}")));
    let Some((program, arguments)) = command.split_first() else {
        return Err(fault(command, "names no program").into());
    };
    let input = tempfile::Builder::new().prefix("wsimply-").suffix(".wcnf").tempfile().map_err(io)?;
    let mut writer = BufWriter::new(input.as_file());
    match wcnf::write(&mut Output::new(&mut writer, stop), wcnf, Dialect::Wcnf, &[]) {
        Ok(()) => writer.flush().map_err(io)?,
        Err(WriteFailure::Io(error)) => return Err(io(error)),
        Err(WriteFailure::Other(failure)) => return Err(failure),
    }
    let path = input.path().to_string_lossy();
    let mut process = Command::new(program);
    process.args(arguments.iter().map(|word| word.replace("{}", &path)));
    if !arguments.iter().any(|word| word.contains("{}")) {
        process.arg(input.path());
    }
    let (output, errors) = (tempfile::tempfile().map_err(io)?, tempfile::tempfile().map_err(io)?);
    process
        .stdin(Stdio::null())
        .stdout(output.try_clone().map_err(io)?)
        .stderr(errors.try_clone().map_err(io)?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut process, 0);
    let ended = wait(&mut process.spawn().map_err(io)?, stop).map_err(io)?;
    let text = |mut file: std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(io)?;
        Ok::<_, Failure>(String::from_utf8_lossy(&bytes).replace('\r', ""))
    };
    Ok((ended, text(output)?, text(errors)?))
}

fn wait(child: &mut Child, stop: &Stop) -> std::io::Result<ExitStatus> {
    let mut told_to_end = None::<Instant>;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        match told_to_end {
            None if stop.is_stopped() => {
                signal(child, false);
                told_to_end = Some(Instant::now());
            }
            Some(since) if since.elapsed() > GRACE => signal(child, true),
            _ => {}
        }
        std::thread::sleep(POLL);
    }
}

/// Reaches the whole process group, since a launcher such as `mpirun` has children of its own.
#[cfg(unix)]
fn signal(child: &mut Child, kill: bool) {
    use rustix::process::{Pid, Signal, kill_process_group};
    // It fails only if the group has already ended.
    let _ = kill_process_group(Pid::from_child(child), if kill { Signal::KILL } else { Signal::TERM });
}

#[cfg(not(unix))]
fn signal(child: &mut Child, _kill: bool) {
    let _ = child.kill();
}
