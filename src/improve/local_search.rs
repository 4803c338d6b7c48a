//! Clause-weighting local search, for a quick first bound on formulas of plain clauses.
//!
//! It flips the variable that gains most, and in a local optimum makes the falsified clauses heavier. See Lei
//! and Cai, "Solving (Weighted) Partial MaxSAT by Dynamic Local Search for SAT".

use fastrand::Rng;

use crate::ids::{Id, IdVec, id_type};
use crate::sat::{Cost, Lit, Var};
use crate::search::weighted::Weighted;
use crate::search::{Halt, Search};

id_type!(ClauseId);

/// How many improving variables are sampled for each flip.
const SAMPLES: usize = 30;
const HARD_STEP: i64 = 1000;
const FLIPS_A_TRY: u64 = 200_000;
/// It retires after this much effort without a gain, and as much again as it took to get there.
const PATIENCE: u64 = 100_000_000;

/// A set of ids with constant-time insertion, removal and random choice.
struct Bag<I> {
    members: Vec<I>,
    places: IdVec<I, Option<u32>>,
}

impl<I: Id> Bag<I> {
    fn new(size: usize) -> Self {
        Self { members: Vec::new(), places: IdVec::filled(None, size) }
    }

    #[inline]
    fn set(&mut self, id: I, is_member: bool) {
        match (self.places[id], is_member) {
            (None, true) => {
                self.places[id] = Some(self.members.len() as u32);
                self.members.push(id);
            }
            (Some(place), false) => {
                self.members.swap_remove(place as usize);
                self.members
                    .get(place as usize)
                    .into_iter()
                    .for_each(|&moved| self.places[moved] = Some(place));
                self.places[id] = None;
            }
            _ => {}
        }
    }
}

#[derive(Clone, Copy)]
struct Tally {
    true_lits: u32,
    /// The exclusive or of the true literals' variables: the one that matters when there is only one.
    culprit: usize,
    pressure: i64,
    step: i64,
}

struct Walker<'a> {
    problem: &'a Weighted,
    occurrences: &'a IdVec<Lit, Vec<ClauseId>>,
    values: IdVec<Var, bool>,
    /// The pressure that a flip would relieve.
    scores: IdVec<Var, i64>,
    last_flips: IdVec<Var, u64>,
    tallies: IdVec<ClauseId, Tally>,
    improving: Bag<Var>,
    /// The falsified soft clauses, and the hard ones.
    falsified: [Bag<ClauseId>; 2],
    cost: Cost,
    work: u64,
}

pub(crate) fn run(search: &mut Search) -> Result<(), Halt> {
    let problem = Weighted::new(&search.formula.clauses, &search.softs());
    if problem.clauses.iter().any(|clause| clause.lits.is_empty() && clause.weight.is_none()) {
        return Ok(());
    }
    let mut occurrences = IdVec::<Lit, Vec<ClauseId>>::filled(Vec::new(), 2 * problem.variables + 2);
    for (at, clause) in problem.clauses.iter().enumerate() {
        clause.lits.iter().for_each(|&lit| occurrences[lit].push(ClauseId::new(at)));
        search.tick(200)?;
    }
    let (mut random, mut last_gain) = (Rng::with_seed(search.settings.seed), search.spent());
    for attempt in 0u64.. {
        let start = search.best().filter(|_| attempt % 2 == 0);
        let values = (0..=problem.variables).map(|var| {
            start.as_ref().map_or_else(|| random.bool(), |best| best.holds(Var::new(var).positive()))
        });
        let mut walker = Walker::new(&problem, &occurrences, values.collect());
        let (mut upper, mut seen, mut last_flip) = (search.upper(), search.improvements(), FLIPS_A_TRY);
        for flip in 1.. {
            if seen != search.improvements() {
                (upper, seen) = (search.upper(), search.improvements());
            }
            if walker.falsified[1].members.is_empty()
                && walker.cost < upper
                && walker.improving.members.is_empty()
            {
                search.offer(&problem.assignment(|var| walker.values[var]))?;
                (last_gain, last_flip) = (search.spent(), flip + FLIPS_A_TRY);
            }
            let Some(var) = walker.choose(upper, &mut random).filter(|_| flip < last_flip) else { break };
            walker.flip(var, flip);
            search.tick(std::mem::take(&mut walker.work))?;
            if search.spent() > PATIENCE + 2 * last_gain {
                return Ok(());
            }
        }
        search.tick(walker.work + PATIENCE / 100)?;
        if search.spent() > PATIENCE + 2 * last_gain {
            break;
        }
    }
    Ok(())
}

impl<'a> Walker<'a> {
    fn new(
        problem: &'a Weighted,
        occurrences: &'a IdVec<Lit, Vec<ClauseId>>,
        values: IdVec<Var, bool>,
    ) -> Self {
        let weights: Vec<Cost> = problem.clauses.iter().filter_map(|clause| clause.weight).collect();
        let mean = weights.iter().sum::<Cost>() as f64 / weights.len().max(1) as f64;
        let mut walker = Self {
            problem,
            occurrences,
            scores: IdVec::filled(0, values.len()),
            last_flips: IdVec::filled(0, values.len()),
            tallies: IdVec::default(),
            improving: Bag::new(values.len()),
            falsified: [(); 2].map(|()| Bag::new(problem.clauses.len())),
            cost: 0,
            work: 50 * problem.clauses.len() as u64,
            values,
        };
        for clause in &problem.clauses {
            let true_vars = || {
                clause
                    .lits
                    .iter()
                    .filter(|lit| walker.values[lit.var()] == lit.is_positive())
                    .map(|lit| lit.var().index())
            };
            let step = clause
                .weight
                .map_or(HARD_STEP, |weight| ((weight as f64 / mean * HARD_STEP as f64) as i64).max(1));
            let tally = Tally {
                true_lits: true_vars().count() as u32,
                culprit: true_vars().fold(0, |a, b| a ^ b),
                pressure: 0,
                step,
            };
            let id = walker.tallies.push(tally);
            walker.note_status(id, tally.true_lits == 0);
            walker.press(id);
        }
        walker
    }

    #[inline]
    fn adjust(&mut self, var: Var, change: i64) {
        self.scores[var] += change;
        self.improving.set(var, self.scores[var] > 0);
    }

    fn adjust_all(&mut self, clause: ClauseId, change: i64) {
        let lits = &self.problem.clauses[clause.index()].lits;
        self.work += 10 + 6 * lits.len() as u64;
        lits.iter().for_each(|lit| self.adjust(lit.var(), change));
    }

    fn note_status(&mut self, id: ClauseId, is_false: bool) {
        let clause = &self.problem.clauses[id.index()];
        let bag = &mut self.falsified[usize::from(clause.weight.is_none())];
        self.cost +=
            clause.weight.unwrap_or(0) * (Cost::from(is_false) - Cost::from(bag.places[id].is_some()));
        bag.set(id, is_false);
    }

    fn press(&mut self, clause: ClauseId) {
        let Tally { true_lits, culprit, step, .. } = self.tallies[clause];
        self.tallies[clause].pressure += step;
        match true_lits {
            0 => self.adjust_all(clause, step),
            1 => self.adjust(Var::new(culprit), -step),
            _ => {}
        }
    }

    fn choose(&mut self, upper: Cost, random: &mut Rng) -> Option<Var> {
        self.work += 150;
        let merit = |this: &Self, var: Var| (this.scores[var], std::cmp::Reverse(this.last_flips[var]));
        if !self.improving.members.is_empty() {
            let samples = (0..SAMPLES.min(2 * self.improving.members.len()))
                .filter_map(|_| random.choice(&self.improving.members));
            return samples.copied().max_by_key(|&var| merit(self, var));
        }
        let is_feasible = self.falsified[1].members.is_empty();
        // Soft clauses gain weight only while the assignment is feasible and still too dear.
        let pressed = usize::from(!is_feasible);
        if !is_feasible || self.cost >= upper {
            (0..self.falsified[pressed].members.len())
                .for_each(|at| self.press(self.falsified[pressed].members[at]));
        }
        let clause = random.choice(&self.falsified[pressed].members)?;
        self.problem.clauses[clause.index()]
            .lits
            .iter()
            .map(|lit| lit.var())
            .max_by_key(|&var| merit(self, var))
    }

    fn flip(&mut self, var: Var, time: u64) {
        self.values[var] = !self.values[var];
        self.last_flips[var] = time;
        let (made_true, occurrences) = (var.positive().being(self.values[var]), self.occurrences);
        self.work += 6 * (occurrences[made_true].len() + occurrences[!made_true].len()) as u64;
        for (lit, change) in [(made_true, 1), (!made_true, -1)] {
            for &clause in &occurrences[lit] {
                let before = self.tallies[clause];
                let after = Tally {
                    true_lits: before.true_lits.wrapping_add_signed(change),
                    culprit: before.culprit ^ var.index(),
                    ..before
                };
                self.tallies[clause] = after;
                let relief = i64::from(change) * before.pressure;
                match before.true_lits.min(after.true_lits) {
                    0 => {
                        self.adjust_all(clause, -relief);
                        self.adjust(var, -relief);
                        self.note_status(clause, change < 0);
                    }
                    1 => {
                        self.adjust(Var::new(if change > 0 { before.culprit } else { after.culprit }), relief)
                    }
                    _ => {}
                }
            }
        }
    }
}
