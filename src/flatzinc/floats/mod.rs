//! Rewrites the floats that are functions of integers to integers, and refuses the rest.
//!
//! `reading` says which number a constant stands for, and `plan` which constraint defines each variable. Its value
//! is then a `Quantity`: an integer variable times a fraction. `writer` adds the integer constraints behind those.

mod comparison;
mod grid;
mod plan;
mod quantity;
mod reading;
mod rewrite;
mod writer;

use num_traits::ToPrimitive;

use super::builtins::Builtin;
use super::program::{Program, Type};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::IdVec;
use crate::base::source::{Sources, Span};
use crate::base::stop::Stop;
use plan::{Plan, Step};
use rewrite::Rewriter;
use writer::Unfit;

pub(super) const HELP: &str = "wsimply takes the floats that are fractions computed from integers, and no continuous ones: count in whole units, such as cents";

pub(super) fn eliminate(
    program: &mut Program,
    sources: &Sources,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(), Failure> {
    let is_float = |id| matches!(program.calls[id].builtin, Builtin::Float(_));
    let mut pending: Vec<_> = program.calls.ids().filter(|&id| is_float(id)).collect();
    let mut unknown: Vec<_> =
        program.variables.ids().filter(|&id| program.variables[id].kind == Type::Float).collect();
    let mut is_used = IdVec::filled(false, program.calls.len());
    let mut rewriter = Rewriter::new(program);
    // A comparison that is rewritten in one turn may show in the next that some cases are all that there are.
    while !pending.is_empty() || !unknown.is_empty() {
        let Plan { steps, bounds } = Plan::new(rewriter.writer.program, &pending, &unknown, stop)?;
        rewriter.writer.bounds = bounds;
        let before = pending.len() + unknown.len();
        for step in steps {
            stop.check()?;
            rewriter.define(&step).map_err(|unfit| refusal(unfit, rewriter.writer.span))?;
            if let Step::Solve(_, call) = step {
                is_used[call] = true;
            }
        }
        unknown.retain(|&variable| !rewriter.knows(variable));
        for id in std::mem::take(&mut pending).into_iter().filter(|&id| !is_used[id]) {
            stop.check()?;
            if rewriter.is_ready(id) {
                rewriter.constrain(id).map_err(|unfit| refusal(unfit, rewriter.writer.span))?;
            } else {
                pending.push(id);
            }
        }
        if let Some(&first) = unknown.first().filter(|_| pending.len() + unknown.len() == before) {
            let name = rewriter.writer.program.variables[first].name;
            let message = format!("the float variable `{}` is not supported", sources.snippet(name));
            return Err(Diagnostic::error(message).at(name).help(HELP).into());
        }
    }
    rewriter.conclude().map_err(|unfit| refusal(unfit, rewriter.writer.span))?;
    warnings.extend(rewriter.writer.first_doubt.map(|span| {
        Diagnostic::warning(
            "these floats are not known exactly, so nothing is claimed that their rounding could change",
        )
        .at(span)
        .help("to make them exact, round them to a few decimals")
    }));
    program.remove_calls(|call| matches!(call.builtin, Builtin::Float(_)));
    Ok(())
}

/// A constant as an answer shows it: as it is read, or as it was written if it is in doubt.
pub(super) fn text(float: f64) -> String {
    let reading = reading::read(float);
    let read = reading.value.to_f64().filter(|read| read.is_finite() && reading.error == 0.0);
    format!("{:?}", read.unwrap_or(float))
}

fn refusal(unfit: Unfit, span: Span) -> Diagnostic {
    match unfit {
        Unfit::TooLarge => Diagnostic::error("these floats cannot be scaled to 64-bit integers")
            .help("give their integers smaller domains, or round the constants to fewer decimals"),
        Unfit::Root => Diagnostic::error("`float_pow` is supported only with a whole exponent").help(HELP),
    }
    .at(span)
}
