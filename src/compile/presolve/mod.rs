//! Presolve: narrows domains, substitutes defined variables, and rebuilds the model in normal form.
//!
//! The hard constraints become *facts*: each says that one expression lies in a set. Expressions above it
//! may rely on a fact, and it is enforced from the expression's operands alone, so nothing rests on itself.

mod choices;
mod definitions;
mod narrow;
mod rebuild;

use std::collections::BTreeMap;

use super::Request;
use crate::diagnostic::Failure;
use crate::ids::IdVec;
use crate::model::{ConstraintId, Domain, ExprId, Exprs, Model, VarId};
use crate::sat::Cost;
use crate::source::Span;
use crate::stop::Stop;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    pub(super) set: Domain,
    pub(super) source: Span,
}

/// One summand of a target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) factor: Cost,
    pub(super) expr: ExprId,
    pub(super) source: Span,
    /// The soft constraint whose charge it is.
    pub(super) charge_of: Option<ConstraintId>,
}

#[derive(Default)]
pub(super) struct Reduced {
    pub(super) exprs: Exprs,
    pub(super) facts: BTreeMap<ExprId, Fact>,
    /// Presolve found that there is no solution. The rest is then well formed, but means nothing.
    pub(super) infeasible: bool,
    /// What stands for each variable of the original model.
    pub(super) variables: IdVec<VarId, ExprId>,
    pub(super) targets: Vec<Vec<Part>>,
    pub(super) caps: Vec<(Vec<Part>, Cost)>,
    /// Each observed expression of the original model, with what stands for it.
    pub(super) observed: Vec<(ExprId, ExprId)>,
}

pub(super) fn presolve(model: &Model, request: &Request, stop: &Stop) -> Result<Reduced, Failure> {
    let domains = narrow::narrow(model, stop)?;
    let infeasible = domains.is_none();
    let domains = domains
        .unwrap_or_else(|| model.exprs.variables().map(|var| model.exprs.domain(var).clone()).collect());
    let conjuncts = definitions::conjuncts(model);
    let definitions = definitions::choose(model, &conjuncts, &domains);
    let mut reduced = rebuild::rebuild(model, request, &conjuncts, definitions, domains, stop)?;
    reduced.infeasible |= infeasible;
    Ok(reduced)
}
