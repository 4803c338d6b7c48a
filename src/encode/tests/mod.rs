//! Every encoding against the meaning of its row, on small inputs that can be tried in full.

mod incremental;
mod meaning;
mod propagation;
mod sizes;

use fastrand::Rng;

use super::*;
use crate::base::ids::Id;
use crate::base::stop::Stop;
use crate::sat::{Answer, Assignment, Chain, Clauses, Cost, Formula, Lit, Row, Sink, Soft, Solver, Term};

/// Variables of every kind, with the clauses that make them what they are.
#[derive(Default)]
struct Inputs {
    formula: Formula,
    terms: Vec<Term>,
}

impl Inputs {
    fn lits(weights: impl IntoIterator<Item = Cost>) -> Self {
        let mut inputs = Self::default();
        weights.into_iter().for_each(|weight| inputs.add_lit(weight));
        inputs
    }

    /// Terms on separate variables, about `variables` in all.
    fn random(rng: &mut Rng, variables: usize) -> Self {
        let heaviest = [1, 3, 10, 100, Cost::from(u64::MAX)][rng.usize(..5)];
        let mut inputs = Self::default();
        while inputs.formula.clauses.variables() < variables {
            let spread = rng.i64(1..4);
            match rng.u8(..5) {
                0 => {
                    let start = rng.i64(-5..5);
                    let steps: Vec<i64> = (0..rng.usize(1..5)).map(|_| rng.i64(1..=spread)).collect();
                    let values = (0..=steps.len()).map(|count| start + steps[..count].iter().sum::<i64>());
                    inputs.add_chain(
                        values.collect(),
                        rng.i128(1..=heaviest) * if rng.bool() { 1 } else { -1 },
                    );
                }
                1 => inputs.add_choice((0..=spread).map(|_| rng.i128(1..=heaviest))),
                _ => inputs.add_lit(rng.i128(1..=heaviest)),
            }
        }
        inputs
    }

    fn add_lit(&mut self, weight: Cost) {
        self.terms.push(Term::Lit(Soft { lit: self.formula.clauses.fresh(), weight }));
    }

    fn add_chain(&mut self, values: Vec<i64>, factor: Cost) {
        let clauses = &mut self.formula.clauses;
        let above: Vec<Lit> = values[1..].iter().map(|_| clauses.fresh()).collect();
        above.windows(2).for_each(|pair| clauses.add(&[!pair[1], pair[0]]));
        let chain =
            self.formula.chains.push(Chain { values, above, equal: Vec::new(), spelling: Vec::new() });
        self.terms.push(Term::Chain { chain, factor });
    }

    fn add_choice(&mut self, weights: impl Iterator<Item = Cost>) {
        let clauses = &mut self.formula.clauses;
        let options: Vec<Soft> = weights.map(|weight| Soft { lit: clauses.fresh(), weight }).collect();
        for (index, option) in options.iter().enumerate() {
            options[..index].iter().for_each(|other| clauses.add(&[!option.lit, !other.lit]));
        }
        self.terms.push(Term::Choice(options));
    }

    fn most(&self) -> Cost {
        self.terms.iter().map(|term| term.most(&self.formula.chains)).sum()
    }

    fn total(&self, assignment: &Assignment) -> Cost {
        self.terms.iter().map(|term| term.value(&self.formula.chains, assignment)).sum()
    }

    /// Every assignment that the variables allow, with its true literals.
    fn assignments(&self) -> Vec<(Assignment, Vec<Lit>)> {
        let clauses = &self.formula.clauses;
        let allowed = (0..1_usize << clauses.variables())
            .map(|bits| Assignment::from_fn(clauses.variables(), |var| bits >> (var.index() - 1) & 1 == 1))
            .filter(|assignment| clauses.iter().all(|clause| assignment.satisfies(clause)));
        allowed
            .map(|assignment| (assignment.clone(), clauses.vars().map(|var| assignment.lit(var)).collect()))
            .collect()
    }

    /// A bound at or just below a total that occurs, since mistakes hide there.
    fn critical_bound(&self, rng: &mut Rng) -> Cost {
        let assignments = self.assignments();
        self.total(&assignments[rng.usize(..assignments.len())].0) - rng.i128(0..2)
    }

    fn row(&self, guard: Lit, bound: Cost) -> Row {
        Row { guard, terms: self.terms.clone(), bound }
    }

    /// The clauses of the variables and of the row, and the name of the encoding.
    fn encoded(&self, guard: Lit, bound: Cost, encodings: &Encodings) -> (Clauses, &'static str) {
        let mut clauses = self.formula.clauses.clone();
        let name = row(&mut clauses, &self.formula.chains, &self.row(guard, bound), encodings, u64::MAX);
        (clauses, name.expect("there is no budget"))
    }
}

/// Settings that between them force every encoding of every kind.
fn every_setting() -> impl Iterator<Item = Encodings> {
    fn cycled<T: Copy>(all: &[T], index: usize) -> T {
        all[index % all.len()]
    }
    (0..CardEncoding::ALL.len().max(PbEncoding::ALL.len())).map(|index| Encodings {
        amo: cycled(AmoEncoding::ALL, index),
        cardinality: cycled(CardEncoding::ALL, index),
        pb: cycled(PbEncoding::ALL, index),
    })
}

fn satisfiable(solver: &mut Solver, assumptions: &[Lit]) -> bool {
    matches!(solver.solve(assumptions, None, &mut Stop::new()), Answer::Sat(_))
}
