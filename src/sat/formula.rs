//! What the engine optimises: clauses, linear rows and an objective, all stated over literals.
//!
//! Rows stay rows until a consumer needs clauses, because the helpers propagate and relax them as they are.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::{Assignment, Clauses, Lit, Var};
use crate::base::ids::{Id, IdVec, id_type};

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

/// An integer in binary, on consecutive variables from its least significant bit up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Binary {
    pub(crate) first: Var,
    pub(crate) bits: u8,
}

impl Binary {
    pub(crate) fn lits(self) -> impl DoubleEndedIterator<Item = Lit> {
        (0..usize::from(self.bits)).map(move |place| Var::new(self.first.index() + place).positive())
    }

    /// Its value with all bits set.
    pub(crate) fn top(self) -> Cost {
        (1 << self.bits) - 1
    }

    /// The term with this factor, bit by bit.
    pub(crate) fn softs(self, factor: Cost) -> impl Iterator<Item = Soft> {
        self.lits()
            .zip(0..)
            .map(move |(bit, place)| Soft { lit: bit.being(factor > 0), weight: factor.abs() << place })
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
    /// Like a chain. Only rows and tasks have it, and it is no group: see [`Row::in_bits`].
    Binary { number: Binary, factor: Cost },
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
            Self::Binary { number, factor } => factor.abs() * number.top(),
        }
    }

    pub(crate) fn value(&self, chains: &Chains, assignment: &Assignment) -> Cost {
        let paid = |soft: &Soft| if assignment.holds(soft.lit) { soft.weight } else { 0 };
        match self {
            Self::Lit(soft) => paid(soft),
            Self::Choice(options) => options.iter().map(paid).sum(),
            Self::Binary { number, factor } => number.softs(*factor).map(|bit| paid(&bit)).sum(),
            Self::Chain { chain, factor } => {
                let chain = &chains[*chain];
                let free = if *factor > 0 { chain.values[0] } else { chain.values[chain.above.len()] };
                factor * (Cost::from(chain.value(assignment)) - Cost::from(free))
            }
        }
    }

    /// Literals that stand for all of this term's, since a chain's are tied together by its clauses.
    pub(crate) fn anchors(&self, chains: &Chains) -> SmallVec<[Lit; 4]> {
        match self {
            Self::Lit(soft) => smallvec![soft.lit],
            Self::Chain { chain, .. } => smallvec![chains[*chain].above[0]],
            Self::Choice(options) => options.iter().map(|option| option.lit).collect(),
            Self::Binary { number, .. } => number.lits().collect(),
        }
    }

    pub(crate) fn group(&self, chains: &Chains) -> Group {
        match self {
            Self::Lit(soft) => Group { levels: vec![*soft], ordered: true },
            Self::Binary { .. } => unreachable!("a row is taken bit by bit before its terms are grouped"),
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

impl Row {
    /// With a term for each bit of its binary integers.
    pub(crate) fn in_bits(&self) -> Cow<'_, Self> {
        if !self.terms.iter().any(|term| matches!(term, Term::Binary { .. })) {
            return Cow::Borrowed(self);
        }
        let mut terms = Vec::new();
        for term in &self.terms {
            match *term {
                Term::Binary { number, factor } => terms.extend(number.softs(factor).map(Term::Lit)),
                _ => terms.push(term.clone()),
            }
        }
        Cow::Owned(Self { terms, ..*self })
    }
}

/// It starts at `earliest` plus its delay, and then takes at least so much for at least so long.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub(crate) earliest: i64,
    /// With the factor 1 if it has one. `None` for a fixed start.
    pub(crate) delay: Option<Term>,
    pub(crate) length: i64,
    pub(crate) usage: i64,
}

/// `guard` implies that the tasks never use more than the capacity. The clauses and rows say so too, but this lets a
/// solver count.
#[derive(Clone, Debug)]
pub(crate) struct Resource {
    pub(crate) guard: Lit,
    pub(crate) tasks: Vec<Task>,
    pub(crate) capacity: i64,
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
    pub(crate) resources: Vec<Resource>,
    pub(crate) objective: Objective,
    /// Copies of the rows that hold earlier objectives at their optima, so that no solution leaves them any slack.
    pub(crate) held: Vec<Row>,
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

    /// For each variable, the least of those that constraints, chains and terms tie it to.
    pub(crate) fn components(&self) -> IdVec<Var, Var> {
        let mut leaders: IdVec<Var, Var> = (0..=self.clauses.variables()).map(Var::new).collect();
        let mut join = |lits: &mut dyn Iterator<Item = Lit>| {
            lits.filter(|lit| !lit.is_constant()).map(Lit::var).reduce(|a, b| {
                let (a, b) = (leaders.leader(a), leaders.leader(b));
                leaders[a.max(b)] = a.min(b);
                a.min(b)
            });
        };
        self.clauses.iter().for_each(|clause| join(&mut clause.iter().copied()));
        for row in &self.rows {
            join(&mut row.terms.iter().flat_map(|term| term.anchors(&self.chains)).chain([row.guard]));
        }
        for Chain { above, equal, spelling, .. } in self.chains.iter() {
            join(&mut above.iter().chain(equal).copied().chain(spelling.iter().map(|soft| soft.lit)));
        }
        for Resource { guard, tasks, .. } in &self.resources {
            let delays = tasks.iter().flat_map(|task| &task.delay);
            join(&mut delays.flat_map(|delay| delay.anchors(&self.chains)).chain([*guard]));
        }
        let terms = self.objective.terms.iter().chain(&self.decisions);
        terms.for_each(|term| join(&mut term.anchors(&self.chains).into_iter()));
        leaders.ids().map(|var| leaders.leader(var)).collect()
    }

    /// For each variable, whether it is in a component with one of these literals.
    pub(crate) fn tied_to(&self, lits: impl Iterator<Item = Lit>) -> IdVec<Var, bool> {
        let leaders = self.components();
        let mut is_reached = IdVec::<Var, bool>::filled(false, leaders.len());
        lits.for_each(|lit| is_reached[leaders[lit.var()]] = true);
        leaders.iter().map(|&leader| is_reached[leader]).collect()
    }

    pub(crate) fn is_satisfied_by(&self, assignment: &Assignment) -> bool {
        let total =
            |row: &Row| row.terms.iter().map(|term| term.value(&self.chains, assignment)).sum::<Cost>();
        self.clauses.iter().all(|clause| assignment.satisfies(clause))
            && self.rows.iter().all(|row| !assignment.holds(row.guard) || total(row) <= row.bound)
    }
}
