//! A formula as plain weighted clauses, for the algorithms that need no SAT solver.
//!
//! A soft literal that only relaxes one clause is folded back into a soft clause.

use crate::base::ids::IdVec;
use crate::sat::{Assignment, Clauses, Cost, Lit, Soft, Var};

#[derive(Clone, Debug)]
pub(crate) struct WeightedClause {
    /// No variable occurs twice.
    pub(crate) lits: Vec<Lit>,
    /// `None` if it is hard.
    pub(crate) weight: Option<Cost>,
    /// The literal that it stands for, which is true where the clause is false.
    pub(crate) relaxed_by: Option<Lit>,
}

pub(crate) struct Weighted {
    pub(crate) variables: usize,
    pub(crate) clauses: Vec<WeightedClause>,
}

impl Weighted {
    /// Each literal of `softs` occurs there once.
    pub(crate) fn new(hard: &Clauses, softs: &[Soft]) -> Self {
        let mut mentions = IdVec::<Var, usize>::filled(0, hard.variables() + 1);
        hard.iter()
            .flatten()
            .copied()
            .chain(softs.iter().map(|soft| soft.lit))
            .for_each(|lit| mentions[lit.var()] += 1);
        let mut weights = IdVec::<Lit, Option<Cost>>::filled(None, 2 * mentions.len());
        softs.iter().for_each(|soft| weights[soft.lit] = Some(soft.weight));
        let mut clauses = Vec::new();
        for clause in hard.iter() {
            let mut lits = clause.to_vec();
            lits.sort_unstable();
            lits.dedup();
            if lits.windows(2).all(|pair| pair[0] != !pair[1]) {
                let relaxed_by = lits
                    .iter()
                    .rposition(|&lit| mentions[lit.var()] == 2 && weights[lit].is_some())
                    .map(|at| lits.remove(at));
                clauses.push(WeightedClause {
                    lits,
                    weight: relaxed_by.and_then(|lit| weights[lit].take()),
                    relaxed_by,
                });
            }
        }
        let units = softs.iter().filter(|soft| weights[soft.lit].is_some());
        clauses.extend(units.map(|soft| WeightedClause {
            lits: vec![!soft.lit],
            weight: Some(soft.weight),
            relaxed_by: None,
        }));
        Self { variables: hard.variables(), clauses }
    }

    /// The variables that the clauses mention, in order.
    pub(crate) fn used_variables(&self) -> Vec<Var> {
        let mut vars: Vec<Var> =
            self.clauses.iter().flat_map(|clause| &clause.lits).map(|lit| lit.var()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The formula's assignment in which the mentioned variables have these values.
    pub(crate) fn assignment(&self, value: impl Fn(Var) -> bool) -> Assignment {
        let mut relaxations = IdVec::<Var, Option<bool>>::filled(None, self.variables + 1);
        for clause in &self.clauses {
            if let Some(lit) = clause.relaxed_by {
                let is_false = clause.lits.iter().all(|lit| value(lit.var()) != lit.is_positive());
                relaxations[lit.var()] = Some(is_false == lit.is_positive());
            }
        }
        Assignment::from_fn(self.variables, |var| relaxations[var].unwrap_or_else(|| value(var)))
    }
}
