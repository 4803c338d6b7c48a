//! Targets as the engine's objectives. A sum stays a sum: each of its terms becomes soft on its own.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use super::linear::{Leaf, Purpose, Sum};
use crate::base::diagnostic::Failure;
use crate::model::{ConstraintId, Domain, ExprId, Node};
use crate::presolve::Part;
use crate::presolve::normal::Normal;
use crate::sat::{Cost, Lit, Objective, Row};

/// A term of the objective that a soft constraint is charged, and the constant beside that constraint's terms.
pub(super) type Charge = (ConstraintId, Cost, Int, Cost);

impl Compiler<'_> {
    /// Lifts the limit on a sum that only the target uses, and gives the target's greatest value under it.
    pub(super) fn lift_ceiling(&mut self, parts: &[Part]) -> Option<Cost> {
        let &[part] = parts else { return None };
        let (factor, core, offset) = self.exprs.view(part.expr);
        let is_own_sum = matches!(self.exprs.node(core), Node::Linear(..))
            && !self.is_shared(core)
            && !self.is_shared(part.expr);
        let is_open = self.exprs.fixed(core).is_none() && self.exprs.fixed(part.expr).is_none();
        let fact = self.facts.get_mut(&core).filter(|_| is_own_sum && is_open)?;
        let bounds = fact.set.bounds()?;
        let rising = part.factor * Cost::from(factor) > 0;
        let (worst, beyond) =
            if rising { (bounds.max, (bounds.max, i64::MAX)) } else { (bounds.min, (i64::MIN, bounds.min)) };
        fact.set = Domain::from_ranges(fact.set.runs().iter().map(|run| (run.min, run.max)).chain([beyond]));
        Some(part.factor * (Cost::from(factor) * Cost::from(worst) + Cost::from(offset)))
    }

    /// The target as integers that are at least what they stand for, with equal ones merged.
    fn stand_ins_of(
        &mut self,
        parts: &[Part],
        charges: &mut Vec<Charge>,
    ) -> Result<(Vec<(Cost, Int)>, Cost), Failure> {
        let (mut factors, mut constant) = (IndexMap::<Int, Cost, FxBuildHasher>::default(), 0);
        for part in parts {
            self.on_account(Some(part.source), |this| {
                let sum = this.expand(&[(part.factor, part.expr)], Purpose::Objective)?;
                constant += sum.constant;
                for (factor, leaf) in sum.terms {
                    let int = match leaf {
                        Leaf::Expr(expr) if let Some(cost) = this.cost_table(expr, factor.signum())? => cost,
                        _ => this.resolve(leaf, Sides::UPPER.times(factor))?,
                    };
                    charges.extend(part.charge_of.map(|id| (id, factor, int, sum.constant)));
                    match int {
                        Int::Bit(lit) if !lit.is_positive() => {
                            constant += factor;
                            *factors.entry(Int::Bit(!lit)).or_default() -= factor;
                        }
                        _ => *factors.entry(int).or_default() += factor,
                    }
                }
                Ok::<_, Failure>(())
            })?;
        }
        let terms: Vec<_> = factors.into_iter().map(|(int, factor)| (factor, int)).collect();
        self.range(&Sum { constant, ..Sum::of(&terms) })?;
        Ok((terms, constant))
    }

    pub(super) fn objective(
        &mut self,
        parts: &[Part],
        charges: &mut Vec<Charge>,
    ) -> Result<Objective, Failure> {
        let (stand_ins, offset) = self.stand_ins_of(parts, charges)?;
        Ok(self.as_objective(&stand_ins, offset))
    }

    fn as_objective(&self, stand_ins: &[(Cost, Int)], offset: Cost) -> Objective {
        let mut objective = Objective { terms: Vec::new(), offset };
        for &(factor, int) in stand_ins {
            let (terms, least) = self.cnf.terms(factor, int);
            objective.terms.extend(terms);
            objective.offset += least;
        }
        objective
    }

    /// An expression's exact value as scaled integers and a constant. Unless `as_sum`, that is one integer.
    pub(super) fn observe(
        &mut self,
        expr: ExprId,
        as_sum: bool,
    ) -> Result<(Vec<(Cost, Int)>, Cost), Failure> {
        if !as_sum {
            return Ok((vec![(1, self.int(expr, Sides::BOTH)?)], 0));
        }
        let sum = self.expand(&[(1, expr)], Purpose::Objective)?;
        let ints = sum.terms.into_iter().map(|(factor, leaf)| Ok((factor, self.resolve(leaf, Sides::BOTH)?)));
        Ok((ints.collect::<Result<_, Failure>>()?, sum.constant))
    }

    pub(super) fn cap(&mut self, parts: &[Part], most: Cost) -> Result<(), Failure> {
        let (stand_ins, constant) = self.stand_ins_of(parts, &mut Vec::new())?;
        let source = parts.first().map(|part| part.source);
        self.on_account(source, |this| this.cnf.at_most(Lit::TRUE, &stand_ins, most - constant));
        let Objective { terms, offset } = self.as_objective(&stand_ins, constant);
        if terms.len() > 1 {
            self.cnf.formula.held.push(Row { guard: Lit::TRUE, terms, bound: most - offset });
        }
        Ok(())
    }
}
