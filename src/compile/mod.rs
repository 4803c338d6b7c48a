//! From a model to a formula: presolve, then one lowering step for integers, logic, globals and the objective.

mod boolean;
mod cnf;
mod compiled;
mod compiler;
mod function;
mod globals;
mod interval;
mod ledger;
mod linear;
mod nonlinear;
mod normal;
mod objective;
mod presolve;
mod presolved;
mod relation;
mod request;
mod symmetry;
mod tabulate;
#[cfg(test)]
pub(crate) mod testing;
mod wording;

pub(crate) use cnf::IntEncoding;
pub(crate) use compiled::Compiled;
pub(crate) use interval::{deep, point};
pub(crate) use normal::Normal;
pub(crate) use presolved::{Array, Presolved};
pub(crate) use request::{Request, Target};

use crate::diagnostic::Failure;
use crate::limits::Limits;
use crate::model::Model;
use crate::stop::Stop;

pub(crate) fn compile(
    model: &Model,
    request: &Request,
    limits: &Limits,
    stop: &Stop,
) -> Result<Compiled, Failure> {
    let reduced = presolve::presolve(model, request, stop)?;
    Compiled::lower(model, reduced, request, limits, stop)
}
