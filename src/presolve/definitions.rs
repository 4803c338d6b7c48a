//! Finds the variables that an equation defines, so that their definitions can stand in their place.

use rustc_hash::FxHashSet;

use crate::base::ids::{IdVec, id_type};
use crate::model::{ConstraintId, Domain, ExprId, Exprs, Model, Node, VarId};

id_type!(ConjunctId);

/// A part of a hard constraint that must have a given truth value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conjunct {
    pub(super) expr: ExprId,
    pub(super) value: bool,
    pub(super) constraint: ConstraintId,
}

/// The variable equals this sum, by that conjunct.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) terms: Vec<(i64, ExprId)>,
    pub(super) constant: i64,
    pub(super) by: ConjunctId,
}

pub(super) fn conjuncts(model: &Model) -> IdVec<ConjunctId, Conjunct> {
    let mut found = IdVec::default();
    let mut seen = IdVec::<ExprId, [bool; 2]>::filled([false; 2], model.exprs.len());
    let mut pending = Vec::new();
    for (constraint, hard) in
        model.constraints.entries().filter(|(_, constraint)| constraint.weight.is_none())
    {
        pending.push((hard.formula, true));
        while let Some((expr, value)) = pending.pop() {
            match (model.exprs.node(expr), value) {
                _ if std::mem::replace(&mut seen[expr][usize::from(value)], true) => {}
                (Node::Not(inner), _) => pending.push((*inner, !value)),
                (Node::And(items), true) | (Node::Or(items), false) => {
                    pending.extend(items.iter().rev().map(|&item| (item, value)));
                }
                _ => _ = found.push(Conjunct { expr, value, constraint }),
            }
        }
    }
    found
}

/// Terms and a constant that add up to 0.
struct Equation {
    terms: Vec<(i64, ExprId)>,
    constant: i64,
    /// The variables that stand alone on one side.
    alone: Vec<ExprId>,
}

impl Equation {
    fn of(exprs: &Exprs, conjunct: &Conjunct) -> Option<Self> {
        let mut equation = Self { terms: Vec::new(), constant: 0, alone: Vec::new() };
        let is_boolean = |expr: &ExprId| exprs.bounds(*expr).is_boolean();
        match (exprs.node(conjunct.expr), conjunct.value) {
            (Node::Eq(a, b), true) => {
                equation.add(exprs, 1, *a)?;
                equation.add(exprs, -1, *b)?;
            }
            (Node::Eq(a, b), false) if is_boolean(a) && is_boolean(b) => {
                equation = Self { terms: vec![(1, *a), (1, *b)], constant: -1, alone: vec![*a, *b] };
            }
            (Node::In(a, set), true) if set.size() == 1 && exprs.as_var(*a).is_none() => {
                equation.constant = set.bounds()?.min.checked_neg()?;
                equation.add(exprs, 1, *a)?;
            }
            _ => return None,
        }
        // `x + y - total = 0`, as FlatZinc has it, says what `x + y = total` does.
        let (rising, falling): (Vec<_>, Vec<_>) = equation.terms.iter().partition(|term| term.0 > 0);
        if let (&[(_, total)], [_, _, ..]) | ([_, _, ..], &[(_, total)]) = (&rising[..], &falling[..])
            && equation.constant == 0
            && equation.terms.iter().all(|term| is_boolean(&term.1))
        {
            equation.alone.push(total);
        }
        Some(equation)
    }

    fn add(&mut self, exprs: &Exprs, sign: i64, side: ExprId) -> Option<()> {
        if let Node::Linear(terms, constant) = exprs.node(side) {
            self.constant = self.constant.checked_add(constant.checked_mul(sign)?)?;
            for &(factor, operand) in terms {
                self.terms.push((factor.checked_mul(sign)?, operand));
            }
        } else {
            self.terms.push((sign, side));
            self.alone.push(side);
        }
        Some(())
    }

    fn solved_for(&self, at: usize, by: ConjunctId) -> Option<Definition> {
        let sign = -self.terms[at].0;
        let others = self.terms.iter().enumerate().filter(|&(index, _)| index != at);
        let terms = others
            .map(|(_, &(factor, operand))| Some((factor.checked_mul(sign)?, operand)))
            .collect::<Option<_>>()?;
        Some(Definition { terms, constant: self.constant.checked_mul(sign)?, by })
    }
}

/// The definitions may form cycles, which the rebuilding cuts.
pub(super) fn choose(
    model: &Model,
    conjuncts: &IdVec<ConjunctId, Conjunct>,
    domains: &IdVec<VarId, Domain>,
) -> IdVec<VarId, Option<Definition>> {
    let exprs = &model.exprs;
    let advised: FxHashSet<_> = model.definitions.iter().copied().collect();
    let objectives: Vec<ExprId> = model.objectives.iter().map(|objective| objective.expr).collect();
    let size = |expr: ExprId| exprs.as_var(expr).map_or(exprs.bounds(expr).size(), |var| domains[var].size());
    let mut definitions = IdVec::<VarId, Option<Definition>>::filled(None, domains.len());
    let mut spent = IdVec::filled(false, conjuncts.len());
    for advised_only in [true, false] {
        for (id, conjunct) in conjuncts.entries() {
            let wanted = !(spent[id] || advised_only && advised.is_empty());
            let Some(equation) = wanted.then(|| Equation::of(exprs, conjunct)).flatten() else { continue };
            let widest = equation.terms.iter().map(|&(_, operand)| size(operand)).max().unwrap_or(0);
            let as_wide = equation.terms.iter().filter(|&&(_, operand)| size(operand) == widest).count();
            let merit = |(at, &(factor, operand)): (usize, &(i64, ExprId))| {
                let var = exprs
                    .as_var(operand)
                    .filter(|&var| definitions[var].is_none() && domains[var].size() > 1)?;
                let is_advised = advised.contains(&(var, conjunct.constraint));
                let names_the_rest = objectives.contains(&operand) || equation.alone.contains(&operand);
                let is_slack = size(operand) == widest && as_wide == 1;
                let pays = is_advised
                    || (!advised_only && (names_the_rest || is_slack || equation.terms.len() == 2));
                (pays && matches!(factor, 1 | -1))
                    .then_some(((is_advised, names_the_rest, size(operand), var), at))
            };
            if let Some(((.., var), at)) = equation.terms.iter().enumerate().filter_map(merit).max() {
                definitions[var] = equation.solved_for(at, id);
                spent[id] = true;
            }
        }
    }
    definitions
}
