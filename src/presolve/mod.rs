//! Presolve: narrows domains, substitutes defined variables, and rebuilds the model in normal form.
//!
//! The hard constraints become *facts*: each says that one expression lies in a set. Expressions above it
//! may rely on a fact, and it is enforced from the expression's operands alone, so nothing rests on itself.

mod choices;
pub(crate) mod counting;
mod definitions;
pub(crate) mod interval;
mod narrow;
pub(crate) mod normal;
mod parts;
pub(crate) mod presolved;
mod rebuild;
mod target;

use std::collections::BTreeMap;

pub(crate) use self::interval::{deep, point};
pub(crate) use self::normal::Normal;
pub(crate) use self::parts::Component;
pub(crate) use self::presolved::{Array, Presolved};
pub(crate) use self::target::Target;
use crate::base::diagnostic::Failure;
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::model::{ConstraintId, Domain, ExprId, Model};
use crate::sat::Cost;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fact {
    pub(crate) set: Domain,
    pub(crate) source: Span,
}

/// One summand of a target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub(crate) factor: Cost,
    pub(crate) expr: ExprId,
    pub(crate) source: Span,
    /// The soft constraint whose charge it is.
    pub(crate) charge_of: Option<ConstraintId>,
}

/// What the compiler is to encode, each with the statement that it comes from.
#[derive(Clone, Default)]
pub(crate) struct Statements {
    pub(crate) facts: BTreeMap<ExprId, Fact>,
    /// Presolve found that there is no solution. The rest is then well formed, but means nothing.
    pub(crate) infeasible: bool,
    pub(crate) targets: Vec<Vec<Part>>,
    pub(crate) caps: Vec<(Vec<Part>, Cost)>,
    /// Each observed expression of the original model, with what stands for it.
    pub(crate) observed: Vec<(ExprId, ExprId)>,
}

/// What a caller wants of the presolved model.
#[derive(Clone, Copy, Default)]
pub(crate) struct Aims<'a> {
    pub(crate) minimise: &'a [Target],
    /// Each signed target must be at most its value.
    pub(crate) caps: &'a [(Target, Cost)],
    pub(crate) observed: &'a [ExprId],
}

pub(crate) fn presolve(model: &Model, aims: Aims, stop: &Stop) -> Result<Presolved, Failure> {
    let domains = narrow::narrow(model, stop)?;
    let infeasible = domains.is_none();
    let domains = domains
        .unwrap_or_else(|| model.exprs.variables().map(|var| model.exprs.domain(var).clone()).collect());
    let conjuncts = definitions::conjuncts(model);
    let definitions = definitions::choose(model, &conjuncts, &domains);
    let (exprs, mut statements, images) =
        rebuild::rebuild(model, aims, &conjuncts, definitions, domains, stop)?;
    statements.infeasible |= infeasible;
    let arrays = Array::all(model, &images);
    Ok(Presolved::new(exprs, statements, images, arrays))
}
