//! Hands a formula to another MaxSAT solver, and checks what comes back.

mod family;
#[cfg(unix)]
mod process_table;
mod running;

use std::io::{BufWriter, Write};
use std::process::Command;
use std::sync::Arc;

pub(crate) use running::EXTERNAL_GRACE;

use self::running::Ending;
use crate::base::diagnostic::{Diagnostic, Failure, WriteFailure};
use crate::base::source::Sources;
use crate::base::stop::Stop;
use crate::encode;
use crate::engine::search::{Counters, Job, Outcome};
use crate::formats::Output;
use crate::formats::answer::{self, Reply};
use crate::formats::wcnf::{self, Dialect};
use crate::sat::{Formula, Lit, Row, Wcnf};

fn fault(command: &[String], what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("the external solver `{}` {what}", command.join(" ")))
}

pub(super) fn optimise(command: &[String], job: &Job) -> Result<Outcome, Failure> {
    let wcnf = clauses_of(job)?;
    let Ending { status, was_stopped, printed, complaints } = run(command, &wcnf, job.stop)?;
    let mut sources = Sources::default();
    let file = sources.add("the answer", printed);
    // A shell reports a child's death by a signal as a status above 128.
    let was_cut_short = was_stopped || status.code().is_none_or(|code| code > 128);
    let reply = answer::read(&sources, file, &wcnf, &Stop::new()).or_else(|failure| {
        was_cut_short.then(|| answer::salvage(&sources, file, &wcnf)).flatten().ok_or(failure)
    });
    let reply = match reply {
        // A script may go on after its solver was ended, and draw conclusions from that.
        Ok(Reply::Solution { assignment, cost, .. }) if was_stopped => {
            Reply::Solution { assignment, cost, optimal: false }
        }
        _ if was_stopped => Reply::Unknown,
        Ok(reply) => reply,
        Err(Failure::Input(errors)) => {
            let error = fault(command, format!("gave no usable answer ({status})"));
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
    let mut formula: Formula = job.problem.clone();
    let cutoff = job.cutoff.map(|cutoff| Row {
        guard: Lit::TRUE,
        terms: formula.objective.terms.clone(),
        bound: cutoff - 1,
    });
    formula.rows.extend(cutoff);
    let hard = encode::to_cnf(&formula, &job.settings.encodings, &job.settings.limits, job.stop)?;
    Ok(wcnf::with_unit_softs(hard, &formula.softs())?)
}

fn run(command: &[String], wcnf: &Wcnf, stop: &Stop) -> Result<Ending, Failure> {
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
    running::run(process, stop).map_err(io)
}
