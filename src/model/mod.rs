//! The flat problem in which every front end meets: variables, expressions, constraints and objectives.

mod arena;
mod arithmetic;
mod domain;
mod entailment;
mod evaluate;
mod expr;
mod fraction;
mod logic;
mod names;
mod near;
mod output;
mod quota;
mod shown;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use domain::{Bounds, Domain};
pub(crate) use evaluate::{Evaluation, Values};
pub(crate) use expr::{Automaton, ExprId, Exprs, Node, Overflow, Task, VarId};
pub(crate) use fraction::Fraction;
pub(crate) use names::{Enumeration, Names, folded, folded_heading, spelling};
pub(crate) use near::{Change, Near, Partial};
pub(crate) use output::{Cell, Naming, Output, Value};
pub(crate) use quota::Quota;
pub(crate) use shown::{Author, Axis, Citation, Indices, Recipe, Sentence, Shown, headings_of, positions};

use crate::base::ids::{IdVec, id_type};
use crate::base::source::Span;

id_type!(ConstraintId);

/// Where a constraint or an objective was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The whole statement. Every instance of a statement in a loop has the same span.
    pub(crate) span: Span,
    /// As the user would write it: `pre[3]`.
    pub(crate) label: Option<Box<str>>,
    /// The values of the enclosing loops: `n = 2, d = 5`.
    pub(crate) loops: Option<Box<str>>,
}

impl Origin {
    pub(crate) fn at(span: Span) -> Self {
        Self { span, label: None, loops: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) formula: ExprId,
    /// `None` for a hard constraint. A soft one is charged `max(0, weight)` when its formula is false.
    pub(crate) weight: Option<ExprId>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to be minimised.
    pub(crate) fn sign(self) -> i128 {
        if self == Self::Minimize { 1 } else { -1 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub(crate) sense: Sense,
    pub(crate) expr: ExprId,
    pub(crate) origin: Origin,
}

/// A run of objectives that are these items in sorted order, worst first: advice for the search.
#[derive(Clone, Debug)]
pub(crate) struct Leximax {
    /// The position of the first among the objectives.
    pub(crate) first: usize,
    pub(crate) items: Vec<ExprId>,
}

/// Soft constraints that a homogeneity statement keeps level with one another.
#[derive(Clone, Debug)]
pub(crate) struct Fairness {
    pub(crate) origin: Origin,
    pub(crate) groups: Vec<Vec<ConstraintId>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) exprs: Exprs,
    pub(crate) constraints: IdVec<ConstraintId, Constraint>,
    /// Optimised in order, and the cost after them.
    pub(crate) objectives: Vec<Objective>,
    pub(crate) leximax: Vec<Leximax>,
    /// The float that an answer shows for the only objective, which then just ranks solutions as that float does.
    pub(crate) float_objective: Option<Fraction>,
    /// What an answer shows. Two solutions differ when they differ here.
    pub(crate) outputs: Vec<Output>,
    /// Variables that the source says a hard constraint defines: advice for presolve, with no meaning.
    pub(crate) definitions: Vec<(VarId, ConstraintId)>,
    /// The soft constraints whose weight was written `_`.
    pub(crate) ranked: Vec<ConstraintId>,
    /// The factor by which stated weights were multiplied to make room for the ranked ones.
    pub(crate) scale: i64,
    pub(crate) fairness: Vec<Fairness>,
    pub(crate) quotas: BTreeMap<ConstraintId, Quota>,
    pub(crate) near: Option<Near>,
    pub(crate) author: Option<Arc<dyn Author>>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            exprs: Exprs::default(),
            constraints: IdVec::default(),
            objectives: Vec::new(),
            leximax: Vec::new(),
            float_objective: None,
            outputs: Vec::new(),
            definitions: Vec::new(),
            ranked: Vec::new(),
            scale: 1,
            fairness: Vec::new(),
            quotas: BTreeMap::new(),
            near: None,
            author: None,
        }
    }
}

impl Model {
    pub(crate) fn require(&mut self, formula: ExprId, origin: Origin) -> ConstraintId {
        self.constraints.push(Constraint { formula, weight: None, origin })
    }

    pub(crate) fn wish(&mut self, formula: ExprId, weight: ExprId, origin: Origin) -> ConstraintId {
        self.constraints.push(Constraint { formula, weight: Some(weight), origin })
    }

    /// The objectives and then the cost, each signed so that less is better.
    pub(crate) fn rank(&self, solution: &Evaluation) -> Vec<i128> {
        let signed = self.objectives.iter().zip(&solution.objectives);
        signed
            .map(|(objective, &value)| objective.sense.sign() * i128::from(value))
            .chain([solution.cost])
            .collect()
    }

    pub(crate) fn has_soft_constraints(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.weight.is_some())
    }
}
