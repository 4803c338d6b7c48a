//! The model after presolve, for a search that works on values.

use super::{Part, Statements};
use crate::base::ids::IdVec;
use crate::model::{Cell, Domain, ExprId, Exprs, Model, Node, Output, Values, VarId};
use crate::sat::Cost;

/// A set of axes must fit in a word.
const MOST_AXES: usize = 64;

/// An array of the model. Its cells are in row-major order, each with what stands for its variable.
#[derive(Clone)]
pub(crate) struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) cells: Vec<Option<ExprId>>,
}

impl Array {
    /// `images` holds what stands for each of the model's variables.
    pub(crate) fn all(model: &Model, images: &IdVec<VarId, ExprId>) -> Vec<Self> {
        let image = |cell: &Cell| match cell {
            Cell::Int(expr) | Cell::Bool(expr) => model.exprs.as_var(*expr).map(|var| images[var]),
            _ => None,
        };
        let array = |output: &Output| {
            let length =
                |&(first, last): &(i64, i64)| usize::try_from(last.checked_sub(first)?.checked_add(1)?).ok();
            let shape: Vec<usize> = output.ranges.iter().map(length).collect::<Option<_>>()?;
            let size = shape.iter().try_fold(1, |size: usize, &length| size.checked_mul(length))?;
            (size > 1 && size == output.cells.len() && shape.len() <= MOST_AXES)
                .then(|| Self { shape, cells: output.cells.iter().map(image).collect() })
        };
        model.outputs.iter().filter_map(array).collect()
    }
}

/// The bounds of its expressions hold only in solutions.
#[derive(Clone)]
pub(crate) struct Presolved {
    pub(crate) exprs: Exprs,
    /// The variables that matter, in order, with their domains.
    pub(crate) variables: Vec<(ExprId, Domain)>,
    /// Each expression must lie in its set. They are in order.
    pub(crate) facts: Vec<(ExprId, Domain)>,
    /// Each sum must be at most its number.
    pub(crate) caps: Vec<(Vec<(Cost, ExprId)>, Cost)>,
    /// The first target, as a sum.
    pub(crate) objective: Vec<(Cost, ExprId)>,
    pub(crate) arrays: Vec<Array>,
    /// What stands for each variable of the original model.
    pub(crate) images: IdVec<VarId, ExprId>,
    pub(crate) statements: Statements,
}

impl Presolved {
    pub(super) fn new(
        exprs: Exprs,
        mut statements: Statements,
        images: IdVec<VarId, ExprId>,
        arrays: Vec<Array>,
    ) -> Self {
        if statements.infeasible {
            statements.facts.clear();
            statements.caps.clear();
            statements.targets.iter_mut().for_each(Vec::clear);
            statements.observed.iter_mut().for_each(|(_, image)| *image = ExprId::FALSE);
        }
        let uses = statements.uses(&exprs);
        let variable = |var: VarId| {
            let expr =
                Some(exprs.var_expr(var)).filter(|&expr| uses[expr] > 0 && exprs.fixed(expr).is_none())?;
            let stated = statements.facts.get(&expr).map_or(exprs.domain(var), |fact| &fact.set);
            Some((expr, stated.within(exprs.bounds(expr))))
        };
        let facts = statements.facts.iter().filter(|fact| exprs.as_var(*fact.0).is_none());
        let sum = |parts: &Vec<Part>| parts.iter().map(|part| (part.factor, part.expr)).collect();
        Self {
            variables: exprs.variables().filter_map(variable).collect(),
            facts: facts.map(|(&expr, fact)| (expr, fact.set.clone())).collect(),
            caps: statements.caps.iter().map(|(parts, most)| (sum(parts), *most)).collect(),
            objective: statements.targets.first().map(sum).unwrap_or_default(),
            exprs,
            arrays,
            images,
            statements,
        }
    }

    /// The least and the greatest value that the bounds allow the objective.
    pub(crate) fn range(&self) -> (Cost, Cost) {
        self.objective.iter().fold((0, 0), |(least, most), &(factor, expr)| {
            let bounds = self.exprs.bounds(expr);
            let (a, b) = (factor * Cost::from(bounds.min), factor * Cost::from(bounds.max));
            (least + a.min(b), most + a.max(b))
        })
    }

    /// Every expression's value, given those of [`Self::variables`].
    pub(crate) fn evaluate(&self, point: &[i64]) -> IdVec<ExprId, i64> {
        let (mut values, mut next) = (IdVec::<ExprId, i64>::default(), 0);
        for expr in self.exprs.ids() {
            values.push(match self.exprs.node(expr) {
                Node::Var(_) if self.variables.get(next).is_some_and(|variable| variable.0 == expr) => {
                    next += 1;
                    point[next - 1]
                }
                Node::Var(_) => self.exprs.bounds(expr).min,
                node => node.value(|operand| values[operand]),
            });
        }
        values
    }

    /// The original model's variables, given the values of [`Self::variables`].
    pub(crate) fn originals(&self, point: &[i64]) -> Values {
        if self.images.iter().all(|&image| matches!(self.exprs.node(image), Node::Var(_) | Node::Const(_))) {
            let value =
                |&image: &ExprId| self.place_of(image).map_or(self.exprs.bounds(image).min, |at| point[at]);
            return self.images.iter().map(value).collect();
        }
        let values = self.evaluate(point);
        self.images.iter().map(|&image| values[image]).collect()
    }

    /// The values of [`Self::variables`] that come nearest to these of the original model's.
    pub(crate) fn point(&self, originals: &Values) -> Vec<i64> {
        let mut point: Vec<i64> =
            self.variables.iter().map(|variable| self.exprs.bounds(variable.0).min).collect();
        for (var, &value) in originals.entries() {
            let place = self.place_of(self.images[var]).filter(|&at| self.variables[at].1.contains(value));
            place.into_iter().for_each(|at| point[at] = value);
        }
        point
    }

    /// The position of an expression among the variables that matter.
    pub(crate) fn place_of(&self, expr: ExprId) -> Option<usize> {
        self.exprs.as_var(expr)?;
        self.variables.binary_search_by_key(&expr, |variable| variable.0).ok()
    }
}

impl Statements {
    /// How many of the expressions that matter have each as an operand. To be a target or observed counts too.
    pub(crate) fn uses(&self, exprs: &Exprs) -> IdVec<ExprId, u32> {
        let (mut uses, mut is_fact) = (IdVec::filled(0, exprs.len()), IdVec::filled(false, exprs.len()));
        let parts = self.targets.iter().chain(self.caps.iter().map(|cap| &cap.0)).flatten();
        parts
            .map(|part| part.expr)
            .chain(self.observed.iter().map(|pair| pair.1))
            .for_each(|root| uses[root] += 1);
        self.facts.keys().for_each(|&expr| is_fact[expr] = true);
        for expr in exprs.ids().rev() {
            if is_fact[expr] || (uses[expr] > 0 && exprs.fixed(expr).is_none()) {
                exprs.node(expr).for_each_operand(|operand| uses[operand] += 1);
            }
        }
        uses
    }
}
