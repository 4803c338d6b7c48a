//! Sets, as one Boolean for each possible member.

use std::collections::BTreeMap;

use super::{CELL_STEPS, EXPRESSION_STEPS, Made, Refusal, Translator};
use crate::base::limits::Limit;
use crate::flatzinc::builtins::{Relation, SetOperation};
use crate::flatzinc::program::Term;
use crate::model::{Domain, ExprId, Exprs};

/// In increasing order, each with the Boolean that says whether it is in.
pub(super) type Members = Vec<(i64, ExprId)>;

impl Translator<'_> {
    pub(super) fn list(&mut self, universe: &Domain, presence: fn(&mut Exprs) -> ExprId) -> Made<Members> {
        if universe.size() > self.limits.get(Limit::Domain).into() {
            return Err(Refusal::Limit(Limit::Domain));
        }
        self.spend(universe.size() as usize, EXPRESSION_STEPS)?;
        Ok(universe.values().map(|value| (value, presence(&mut self.exprs))).collect())
    }

    pub(super) fn members_of(&mut self, set: Term) -> Made<Members> {
        match set.variable() {
            Some(variable) => {
                self.spend(self.members[&variable].len(), EXPRESSION_STEPS)?;
                Ok(self.members[&variable].clone())
            }
            None => self.list(self.program.universe(set), |_| ExprId::TRUE),
        }
    }

    /// For each value that one of the sets may hold, in increasing order, whether each of them does.
    fn side_by_side(&mut self, sets: &[Term]) -> Made<Vec<Vec<ExprId>>> {
        let mut rows = BTreeMap::new();
        for (column, &set) in sets.iter().enumerate() {
            for (value, is_in) in self.members_of(set)? {
                if !rows.contains_key(&value) {
                    self.spend(sets.len(), CELL_STEPS)?;
                }
                rows.entry(value).or_insert_with(|| vec![ExprId::FALSE; sets.len()])[column] = is_in;
            }
        }
        Ok(rows.into_values().collect())
    }

    /// The conjunction of a condition on each row of `side_by_side`.
    fn for_every_value(
        &mut self,
        sets: &[Term],
        condition: impl Fn(&mut Exprs, &[ExprId]) -> ExprId,
    ) -> Made {
        let mut conjuncts = Vec::new();
        for row in self.side_by_side(sets)? {
            self.spend(1, EXPRESSION_STEPS)?;
            conjuncts.push(condition(&mut self.exprs, &row));
        }
        Ok(self.exprs.and(conjuncts))
    }

    pub(super) fn membership(&mut self, item: Term, set: Term) -> Made {
        let (item, universe) = (self.value(item), self.program.universe(set));
        let mut conjuncts = vec![self.exprs.member(item, universe)];
        if let Some(variable) = set.variable() {
            let (members, bounds) = (&self.members[&variable], self.exprs.bounds(item));
            let from = members.partition_point(|&(value, _)| value < bounds.min);
            let reachable =
                members[from..members.partition_point(|&(value, _)| value <= bounds.max)].to_vec();
            for (value, is_in) in reachable {
                self.spend(2, EXPRESSION_STEPS)?;
                let is_chosen = self.takes(item, value);
                conjuncts.push(self.exprs.implies(is_chosen, is_in));
            }
        }
        Ok(self.exprs.and(conjuncts))
    }

    pub(super) fn cardinality(&mut self, set: Term, size: Term) -> Made {
        let members = self.members_of(set)?;
        let (count, size) = (self.exprs.sum(members.into_iter().map(|(_, is_in)| is_in))?, self.value(size));
        Ok(self.exprs.eq(size, count))
    }

    pub(super) fn subset(&mut self, part: Term, whole: Term) -> Made {
        if whole.variable().is_some() {
            return self.for_every_value(&[part, whole], |exprs, row| exprs.implies(row[0], row[1]));
        }
        // A fixed superset may be far too large to list.
        let allowed = self.program.universe(whole);
        let outsiders = self.members_of(part)?.into_iter().filter(|&(value, _)| !allowed.contains(value));
        let absences: Vec<_> = outsiders.map(|(_, is_in)| self.exprs.not(is_in)).collect();
        Ok(self.exprs.and(absences))
    }

    pub(super) fn combine_sets(&mut self, operation: SetOperation, a: Term, b: Term, result: Term) -> Made {
        self.for_every_value(&[a, b, result], |exprs, row| {
            let is_in = match operation {
                SetOperation::Union => exprs.or([row[0], row[1]]),
                SetOperation::Intersection => exprs.and([row[0], row[1]]),
                SetOperation::Difference => exprs.ite(row[1], ExprId::FALSE, row[0]),
                SetOperation::SymmetricDifference => exprs.ne(row[0], row[1]),
            };
            exprs.eq(row[2], is_in)
        })
    }

    pub(super) fn select_set(&mut self, position: ExprId, array: Term, result: Term) -> Made {
        let sets = [&[result], self.program.cells(&array)].concat();
        self.for_every_value(&sets, |exprs, row| {
            let is_in = exprs.element(position, row[1..].to_vec());
            exprs.eq(row[0], is_in)
        })
    }

    pub(super) fn compare_sets(&mut self, relation: Relation, a: Term, b: Term) -> Made {
        match relation {
            Relation::Eq => self.for_every_value(&[a, b], |exprs, row| exprs.eq(row[0], row[1])),
            Relation::Ne => self.compare_sets(Relation::Eq, a, b).map(|equal| self.exprs.not(equal)),
            Relation::Le => self.precedes(a, b, ExprId::TRUE),
            Relation::Lt => self.precedes(a, b, ExprId::FALSE),
            Relation::Ge => self.precedes(b, a, ExprId::TRUE),
            Relation::Gt => self.precedes(b, a, ExprId::FALSE),
        }
    }

    /// Sets are ordered as the sorted lists of their members are. So at the least value that only one of them
    /// holds, that set is the smaller, unless the other has ended.
    fn precedes(&mut self, a: Term, b: Term, if_equal: ExprId) -> Made {
        let (mut verdict, mut a_has_ended, mut b_goes_on) = (if_equal, ExprId::TRUE, ExprId::FALSE);
        for row in self.side_by_side(&[a, b])?.into_iter().rev() {
            self.spend(6, EXPRESSION_STEPS)?;
            let (in_a, in_b, exprs) = (row[0], row[1], &mut self.exprs);
            let (with_a, without_a) =
                (exprs.ite(in_b, verdict, b_goes_on), exprs.ite(in_b, a_has_ended, verdict));
            verdict = exprs.ite(in_a, with_a, without_a);
            a_has_ended = exprs.ite(in_a, ExprId::FALSE, a_has_ended);
            b_goes_on = exprs.or([in_b, b_goes_on]);
        }
        Ok(verdict)
    }
}
