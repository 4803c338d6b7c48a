//! A formula seen as a 0-1 linear program, which is what OPB and LP files hold.
//!
//! A clause says that its literals add up to at least 1, and the literal `¬x` is `1 - x`. A row stays one
//! inequality, so that the solver sees the knapsack and not its encoding.

use crate::base::diagnostic::WriteFailure;
use crate::base::ids::Id;
use crate::sat::{Cost, Formula, Lit, Soft, Var};

/// Coefficients, none 0, on distinct variables, and a constant.
#[derive(Debug, Default)]
pub(super) struct Affine {
    pub(super) terms: Vec<(Cost, Var)>,
    pub(super) constant: Cost,
}

impl Affine {
    fn new(summands: impl Iterator<Item = Soft>, constant: Cost) -> Self {
        let mut sum = Self { terms: Vec::new(), constant };
        for Soft { lit, weight } in summands {
            if lit == Lit::TRUE || !(lit.is_positive() || lit.is_constant()) {
                sum.constant += weight;
            }
            if !lit.is_constant() {
                sum.terms.push((if lit.is_positive() { weight } else { -weight }, lit.var()));
            }
        }
        sum.terms.sort_by_key(|&(_, var)| var);
        sum.terms.dedup_by(|next, kept| {
            let same = next.1 == kept.1;
            kept.0 += if same { next.0 } else { 0 };
            same
        });
        sum.terms.retain(|&(coefficient, _)| coefficient != 0);
        sum
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Program<'a>(pub(crate) &'a Formula);

impl Program<'_> {
    /// One more variable, which is fixed to 1. Not every reader takes a constant term or an empty sum.
    pub(super) fn one(self) -> Var {
        Var::new(self.0.clauses.variables() + 1)
    }

    /// To be minimised. Its constant is a multiple of [`Program::one`].
    pub(super) fn objective(self) -> Vec<(Cost, Var)> {
        let Affine { mut terms, constant } = Affine::new(self.0.softs().into_iter(), self.0.objective.offset);
        terms.extend((constant != 0).then_some((constant, self.one())));
        terms
    }

    pub(super) fn constraints(self) -> usize {
        self.0.clauses.len() + self.0.rows.len() + 1
    }

    /// Visits each constraint as terms, at least one, and the least value of their sum.
    pub(super) fn for_each_constraint(
        self,
        mut visit: impl FnMut(&[(Cost, Var)], Cost) -> Result<(), WriteFailure>,
    ) -> Result<(), WriteFailure> {
        let one = [(1, self.one())];
        let mut not_negative = |sum: Affine| match sum.terms[..] {
            [] => visit(&one, 1 - sum.constant),
            _ => visit(&sum.terms, -sum.constant),
        };
        for clause in self.0.clauses.iter() {
            not_negative(Affine::new(clause.iter().map(|&lit| Soft { lit, weight: 1 }), -1))?;
        }
        let chains = &self.0.chains;
        for row in &self.0.rows {
            let most: Cost = row.terms.iter().map(|term| term.most(chains)).sum();
            let mut slack = vec![Soft { lit: !row.guard, weight: (most - row.bound).max(0) }];
            for term in &row.in_bits().terms {
                slack.extend(term.group(chains).summands().map(|soft| Soft { weight: -soft.weight, ..soft }));
            }
            not_negative(Affine::new(slack.into_iter(), row.bound))?;
        }
        visit(&one, 1)
    }
}
