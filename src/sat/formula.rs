//! What the engine optimises: clauses, linear rows and an objective, all stated over literals.
//!
//! Rows stay rows until a consumer needs clauses, because the helpers propagate and relax them as they are.

use super::{Assignment, Clauses, Lit};
use crate::ids::{IdVec, id_type};

/// A weight or a sum of weights: wide enough that sums of 64-bit weights cannot overflow.
pub(crate) type Cost = i128;

/// `weight` is paid when `lit` is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Soft {
    pub(crate) lit: Lit,
    pub(crate) weight: Cost,
}

id_type!(ChainId);
pub(crate) type Chains = IdVec<ChainId, Chain>;

/// An integer in the order encoding. The formula's clauses make each literal imply the one before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain {
    /// Increasing, at least two.
    pub(crate) values: Vec<i64>,
    /// `above[i]` is true when the integer exceeds `values[i]`; the last value has none.
    pub(crate) above: Vec<Lit>,
    /// `equal[i]` is true exactly when the integer is `values[i]`. Empty unless every value has one.
    pub(crate) equal: Vec<Lit>,
    /// For a function of another integer: the weights on that one's equality literals that add up to this
    /// one's distance from its least value. Otherwise empty.
    pub(crate) spelling: Vec<Soft>,
}

impl Chain {
    pub(crate) fn value(&self, assignment: &Assignment) -> i64 {
        self.values[self.above.partition_point(|&lit| assignment.holds(lit))]
    }

    /// The distance from the least value to the greatest.
    pub(crate) fn width(&self) -> Cost {
        Cost::from(self.values[self.above.len()]) - Cost::from(self.values[0])
    }
}

/// One summand of a row or an objective. Its least value is 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// The weight is positive.
    Lit(Soft),
    /// `factor * (x - least x)` for a positive factor, `-factor * (greatest x - x)` for a negative one.
    Chain { chain: ChainId, factor: Cost },
    /// Positive weights on literals of which the formula lets at most one be true.
    Choice(Vec<Soft>),
}

/// A term spelt out: its value is the greatest weight among its true literals, or 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    /// By weight, lightest first.
    pub(crate) levels: Vec<Soft>,
    /// Each literal implies the one before it. Otherwise at most one is true.
    pub(crate) ordered: bool,
}

impl Group {
    pub(crate) fn most(&self) -> Cost {
        self.levels.last().map_or(0, |level| level.weight)
    }

    /// The same value as a plain sum over literals.
    pub(crate) fn summands(&self) -> impl Iterator<Item = Soft> {
        self.levels.iter().enumerate().map(|(index, level)| {
            let below = if self.ordered && index > 0 { self.levels[index - 1].weight } else { 0 };
            Soft { lit: level.lit, weight: level.weight - below }
        })
    }
}

impl Term {
    pub(crate) fn most(&self, chains: &Chains) -> Cost {
        match self {
            Self::Lit(soft) => soft.weight,
            Self::Chain { chain, factor } => factor.abs() * chains[*chain].width(),
            Self::Choice(options) => options.iter().map(|option| option.weight).max().unwrap_or(0),
        }
    }

    pub(crate) fn value(&self, chains: &Chains, assignment: &Assignment) -> Cost {
        let paid = |soft: &Soft| if assignment.holds(soft.lit) { soft.weight } else { 0 };
        match self {
            Self::Lit(soft) => paid(soft),
            Self::Choice(options) => options.iter().map(paid).sum(),
            Self::Chain { chain, factor } => {
                let chain = &chains[*chain];
                let free = if *factor > 0 { chain.values[0] } else { chain.values[chain.above.len()] };
                factor * (Cost::from(chain.value(assignment)) - Cost::from(free))
            }
        }
    }

    /// Literals that stand for all of this term's, since a chain's are tied together by its clauses.
    pub(crate) fn anchors(&self, chains: &Chains) -> Vec<Lit> {
        match self {
            Self::Lit(soft) => vec![soft.lit],
            Self::Chain { chain, .. } => vec![chains[*chain].above[0]],
            Self::Choice(options) => options.iter().map(|option| option.lit).collect(),
        }
    }

    pub(crate) fn group(&self, chains: &Chains) -> Group {
        match self {
            Self::Lit(soft) => Group { levels: vec![*soft], ordered: true },
            Self::Choice(options) => {
                let mut levels = options.clone();
                levels.sort_by_key(|level| level.weight);
                Group { levels, ordered: false }
            }
            Self::Chain { chain, factor } => {
                let Chain { values, above, .. } = &chains[*chain];
                let weight =
                    |to: usize, from: usize| factor * (Cost::from(values[to]) - Cost::from(values[from]));
                let steps = 0..above.len();
                let levels = if *factor > 0 {
                    steps.map(|i| Soft { lit: above[i], weight: weight(i + 1, 0) }).collect()
                } else {
                    steps.rev().map(|i| Soft { lit: !above[i], weight: weight(i, above.len()) }).collect()
                };
                Group { levels, ordered: true }
            }
        }
    }
}

/// `guard` implies that the terms add up to at most `bound`. Terms may share variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    pub(crate) guard: Lit,
    pub(crate) terms: Vec<Term>,
    pub(crate) bound: Cost,
}

/// To be minimised: the offset plus the terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Objective {
    pub(crate) terms: Vec<Term>,
    pub(crate) offset: Cost,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    pub(crate) clauses: Clauses,
    pub(crate) chains: Chains,
    pub(crate) rows: Vec<Row>,
    pub(crate) objective: Objective,
    /// The decisions of the source problem, which settle the rest. Empty where they are not known.
    pub(crate) decisions: Vec<Term>,
}

impl Formula {
    /// The objective's value, less its offset.
    pub(crate) fn cost(&self, assignment: &Assignment) -> Cost {
        self.objective.terms.iter().map(|term| term.value(&self.chains, assignment)).sum()
    }

    /// The objective, less its offset, as a plain sum over literals.
    pub(crate) fn softs(&self) -> Vec<Soft> {
        let mut softs = Vec::new();
        for term in &self.objective.terms {
            softs.extend(term.group(&self.chains).summands());
        }
        softs
    }

    pub(crate) fn is_satisfied_by(&self, assignment: &Assignment) -> bool {
        let total =
            |row: &Row| row.terms.iter().map(|term| term.value(&self.chains, assignment)).sum::<Cost>();
        self.clauses.iter().all(|clause| assignment.satisfies(clause))
            && self.rows.iter().all(|row| !assignment.holds(row.guard) || total(row) <= row.bound)
    }
}
