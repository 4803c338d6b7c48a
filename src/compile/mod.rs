//! From a presolved model to a formula: one lowering step for integers, logic, globals and the objective.

mod boolean;
mod cnf;
mod compiled;
mod compiler;
mod function;
mod globals;
mod ledger;
mod linear;
mod nonlinear;
mod objective;
mod relation;
mod request;
mod symmetry;
mod tabulate;
#[cfg(test)]
pub(crate) mod testing;
mod wording;

pub(crate) use cnf::IntEncoding;
pub(crate) use compiled::Compiled;
pub(crate) use compiler::Pace;
pub(crate) use request::Request;

pub(crate) use crate::presolve::Target;

use crate::base::diagnostic::Failure;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::model::Model;

pub(crate) fn compile(
    model: &Model,
    request: &Request,
    limits: &Limits,
    stop: &Stop,
) -> Result<Compiled, Failure> {
    let presolved = crate::presolve::presolve(model, request.aims(), stop)?;
    Compiled::lower(model, presolved, request, limits, stop)
}
