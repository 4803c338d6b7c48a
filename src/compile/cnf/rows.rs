//! Linear inequalities over encoded integers, as rows of the formula.

use super::{Cnf, Int};
use crate::presolve::interval::floor_div;
use crate::sat::{Cost, Lit, Resource, Row, Sink, Soft, Task, Term};

/// Clause learning counts fewer tasks than this well enough.
const FEWEST_TASKS: usize = 5;

impl Cnf {
    /// `factor * int`, as terms that are never negative and its least value.
    pub(in crate::compile) fn terms(&self, factor: Cost, int: Int) -> (Vec<Term>, Cost) {
        let bounds = self.bounds(int);
        let free = Cost::from(if factor > 0 { bounds.min } else { bounds.max });
        let step = |lit: Lit, size: Cost| {
            Term::Lit(Soft { lit: lit.being(factor > 0), weight: factor.abs() * size })
        };
        let terms = match int {
            _ if factor == 0 => Vec::new(),
            Int::Const(_) => Vec::new(),
            Int::Bit(lit) => vec![step(lit, 1)],
            Int::Order(chain) => match &self.formula.chains[chain] {
                two_valued if two_valued.above.len() == 1 => {
                    vec![step(two_valued.above[0], two_valued.width())]
                }
                _ => vec![Term::Chain { chain, factor }],
            },
            Int::Direct(direct) => {
                let options = self.directs[direct].values.iter().zip(&self.directs[direct].equal);
                let options =
                    options.map(|(&value, &lit)| Soft { lit, weight: factor * (Cost::from(value) - free) });
                vec![Term::Choice(options.filter(|option| option.weight > 0).collect())]
            }
            Int::Binary(binary) => {
                let bits = &self.binaries[binary].bits;
                let all_set = Cost::from(bounds.min) + (1 << bits.len()) - 1;
                let terms = bits.iter().enumerate().map(|(place, &bit)| step(bit, 1 << place)).collect();
                return (terms, factor * if factor > 0 { free } else { all_set });
            }
        };
        (terms, factor * free)
    }

    /// Like [`Cnf::terms`], but a binary integer stays one term. Gives the least value.
    fn add_whole(&self, factor: Cost, int: Int, terms: &mut Vec<Term>) -> Cost {
        if let Int::Binary(binary) = int
            && let number = self.binaries[binary].number()
            && number.bits > 1
        {
            terms.push(Term::Binary { number, factor });
            return factor * (Cost::from(self.bounds(int).min) + if factor > 0 { 0 } else { number.top() });
        }
        let (own, least) = self.terms(factor, int);
        terms.extend(own);
        least
    }

    /// States once more that tasks share a resource, each as its start, an offset to that, its length and its usage.
    pub(in crate::compile) fn note_resource(
        &mut self,
        guard: Lit,
        tasks: &[(Int, i64, i64, i64)],
        capacity: i64,
    ) {
        let task = |&(start, offset, length, usage): &(Int, i64, i64, i64)| {
            let mut terms = Vec::new();
            let earliest = i64::try_from(self.add_whole(1, start, &mut terms) + Cost::from(offset)).ok()?;
            (length > 0 && usage > 0).then_some(Task { earliest, delay: terms.pop(), length, usage })
        };
        let tasks: Vec<Task> = tasks.iter().filter_map(task).collect();
        if tasks.len() >= FEWEST_TASKS && guard != Lit::FALSE {
            self.formula.resources.push(Resource { guard, tasks, capacity });
        }
    }

    /// True exactly when `factor * int <= bound`.
    pub(in crate::compile) fn scaled_le(&mut self, factor: Cost, int: Int, bound: Cost) -> Lit {
        if factor > 0 {
            self.le(int, floor_div(bound, factor))
        } else {
            !self.le(int, floor_div(bound + 1, factor))
        }
    }

    /// `guard` implies that the sum is at most `bound`.
    pub(in crate::compile) fn at_most(&mut self, guard: Lit, sum: &[(Cost, Int)], mut bound: Cost) {
        let (mut open, mut least, mut most) = (Vec::with_capacity(sum.len()), 0, 0);
        for &(factor, int) in sum {
            let bounds = self.bounds(int);
            let ends = [bounds.min, bounds.max].map(|end| factor * Cost::from(end));
            if ends[0] == ends[1] {
                bound -= ends[0];
            } else {
                open.push((factor, int));
                least += ends[0].min(ends[1]);
                most += ends[0].max(ends[1]);
            }
        }
        match open[..] {
            _ if guard == Lit::FALSE || most <= bound => {}
            _ if least > bound => self.add(&[!guard]),
            [(factor, int)] => {
                let holds = self.scaled_le(factor, int, bound);
                self.add(&[!guard, holds]);
            }
            _ => {
                let mut row = Row { guard, terms: Vec::with_capacity(open.len()), bound };
                for (factor, int) in open {
                    row.bound -= self.add_whole(factor, int, &mut row.terms);
                }
                self.add_row(row);
            }
        }
    }

    pub(in crate::compile) fn at_most_one(&mut self, guard: Lit, lits: &[Lit]) {
        self.at_most(guard, &lits.iter().map(|&lit| (1, Int::bit(lit))).collect::<Vec<_>>(), 1);
    }

    /// A row that only forbids all its literals together is a clause.
    fn add_row(&mut self, row: Row) {
        let softs: Option<Vec<Soft>> = row
            .terms
            .iter()
            .map(|term| if let Term::Lit(soft) = term { Some(*soft) } else { None })
            .collect();
        let excess = softs.iter().flatten().map(|soft| soft.weight).sum::<Cost>() - row.bound;
        match softs {
            Some(softs) if softs.iter().all(|soft| soft.weight >= excess) => {
                self.add(&softs.iter().map(|soft| !soft.lit).chain([!row.guard]).collect::<Vec<_>>());
            }
            _ => self.formula.rows.push(row),
        }
    }
}
