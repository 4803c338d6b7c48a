//! An assignment with the score of every flip, for hard and soft clauses apart.

use fastrand::Rng;

use crate::base::ids::{Id, IdVec, id_type};
use crate::engine::search::Work;
use crate::engine::search::weighted::Weighted;
use crate::sat::{Cost, Lit, Var};

id_type!(ClauseId);

pub(super) const SOFT: usize = 0;
pub(super) const HARD: usize = 1;
/// The pressure that a hard clause starts with, and a soft one of the mean weight.
pub(super) const UNIT: i64 = 1000;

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
    culprit: u32,
    pressure: i64,
    is_hard: bool,
}

/// The clauses, with where each literal occurs.
pub(super) struct Problem {
    pub(super) weighted: Weighted,
    pub(super) occurrences: IdVec<Lit, Vec<ClauseId>>,
    /// The pressure that each clause starts with.
    pub(super) units: IdVec<ClauseId, i64>,
}

pub(super) struct Walker<'a> {
    problem: &'a Problem,
    pub(super) values: IdVec<Var, bool>,
    /// The soft and the hard pressure that a flip would relieve.
    scores: IdVec<Var, [i64; 2]>,
    /// What soft pressure counts beside hard.
    appetite: f64,
    last_flips: IdVec<Var, u64>,
    flips: u64,
    tallies: IdVec<ClauseId, Tally>,
    improving: Bag<Var>,
    /// The variables whose flip would relieve soft pressure.
    tempting: Bag<Var>,
    falsified: [Bag<ClauseId>; 2],
    pub(super) cost: Cost,
    pub(super) work: Work,
}

impl<'a> Walker<'a> {
    pub(super) fn new(problem: &'a Problem, values: IdVec<Var, bool>) -> Self {
        let clauses = &problem.weighted.clauses;
        let mut walker = Self {
            problem,
            scores: IdVec::filled([0; 2], values.len()),
            appetite: 1.0,
            last_flips: IdVec::filled(0, values.len()),
            flips: 0,
            tallies: IdVec::default(),
            improving: Bag::new(values.len()),
            tempting: Bag::new(values.len()),
            falsified: [(); 2].map(|()| Bag::new(clauses.len())),
            cost: 0,
            work: 50 * clauses.len() as Work,
            values,
        };
        for clause in clauses {
            let is_true = |lit: &&Lit| walker.values[lit.var()] == lit.is_positive();
            let true_vars = || clause.lits.iter().filter(is_true).map(|lit| lit.var().index() as u32);
            let (true_lits, culprit) = (true_vars().count() as u32, true_vars().fold(0, |a, b| a ^ b));
            let id = walker.tallies.push(Tally {
                true_lits,
                culprit,
                pressure: 0,
                is_hard: clause.weight.is_none(),
            });
            walker.note_status(id, true_lits == 0);
            walker.press(id, problem.units[id]);
        }
        walker
    }

    pub(super) fn is_feasible(&self) -> bool {
        self.falsified[HARD].members.is_empty()
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.improving.members.is_empty()
    }

    #[inline]
    pub(super) fn score(&self, var: Var) -> f64 {
        self.scores[var][HARD] as f64 + self.appetite * self.scores[var][SOFT] as f64
    }

    #[inline]
    fn adjust(&mut self, var: Var, is_hard: bool, change: i64) {
        self.scores[var][usize::from(is_hard)] += change;
        if !is_hard {
            self.tempting.set(var, self.scores[var][SOFT] > 0);
        }
        self.improving.set(var, self.score(var) > 0.0);
    }

    fn adjust_all(&mut self, clause: ClauseId, change: i64) {
        let clause = &self.problem.weighted.clauses[clause.index()];
        self.work += 10 + 6 * clause.lits.len() as Work;
        clause.lits.iter().for_each(|lit| self.adjust(lit.var(), clause.weight.is_none(), change));
    }

    fn note_status(&mut self, id: ClauseId, is_false: bool) {
        let clause = &self.problem.weighted.clauses[id.index()];
        let bag = &mut self.falsified[usize::from(clause.weight.is_none())];
        self.cost +=
            clause.weight.unwrap_or(0) * (Cost::from(is_false) - Cost::from(bag.places[id].is_some()));
        bag.set(id, is_false);
    }

    fn press(&mut self, clause: ClauseId, step: i64) {
        let Tally { true_lits, culprit, is_hard, .. } = self.tallies[clause];
        self.tallies[clause].pressure += step;
        match true_lits {
            0 => self.adjust_all(clause, step),
            1 => self.adjust(Var::new(culprit as usize), is_hard, -step),
            _ => {}
        }
    }

    /// Adds so many times its first pressure to each falsified clause of this kind.
    pub(super) fn press_falsified(&mut self, kind: usize, times: i64) {
        for at in 0..self.falsified[kind].members.len() {
            let clause = self.falsified[kind].members[at];
            self.press(clause, times * self.problem.units[clause]);
        }
    }

    /// Makes soft pressure count for more, where no flip gains. Once that is much, the old pressures are halved.
    pub(super) fn whet(&mut self, growth: f64) {
        /// Far from where scores would overflow.
        const MOST_APPETITE: f64 = 1e6;
        self.appetite = growth * (self.appetite + 1.0);
        if self.appetite > MOST_APPETITE {
            self.appetite /= 2.0;
            for clause in self
                .tallies
                .ids()
                .filter(|clause| self.problem.weighted.clauses[clause.index()].weight.is_none())
            {
                self.press(clause, -self.tallies[clause].pressure / 2);
            }
            self.scores.ids().for_each(|var| self.adjust(var, true, 0));
            self.work += 10 * self.tallies.len() as Work;
        }
        self.work += 3 * self.tempting.members.len() as Work;
        for &var in &self.tempting.members {
            self.improving.set(var, self.score(var) > 0.0);
        }
    }

    fn merit(&self, var: Var) -> (f64, std::cmp::Reverse<u64>) {
        (self.score(var), std::cmp::Reverse(self.last_flips[var]))
    }

    fn best_of(&self, vars: impl Iterator<Item = Var>) -> Option<Var> {
        vars.reduce(|a, b| if self.merit(b) > self.merit(a) { b } else { a })
    }

    /// The best of some flips that gain.
    pub(super) fn best_gain(&mut self, samples: usize, random: &mut Rng) -> Option<Var> {
        let members = &self.improving.members;
        self.work += 30 + 5 * samples.min(members.len()) as Work;
        if members.len() <= samples {
            return self.best_of(members.iter().copied());
        }
        self.best_of((0..samples).filter_map(|_| random.choice(members).copied()))
    }

    /// The best flip that mends a random falsified clause, a hard one if there is any.
    pub(super) fn best_repair(&self, random: &mut Rng) -> Option<Var> {
        let clause = random.choice(&self.falsified[usize::from(!self.is_feasible())].members)?;
        self.best_of(self.problem.weighted.clauses[clause.index()].lits.iter().map(|lit| lit.var()))
    }

    pub(super) fn flip(&mut self, var: Var) {
        self.values[var] = !self.values[var];
        self.flips += 1;
        self.last_flips[var] = self.flips;
        let (made_true, occurrences) = (var.positive().being(self.values[var]), &self.problem.occurrences);
        self.work += 40 + 6 * (occurrences[made_true].len() + occurrences[!made_true].len()) as Work;
        for (lit, change) in [(made_true, 1), (!made_true, -1)] {
            for &clause in &occurrences[lit] {
                let before = self.tallies[clause];
                let (true_lits, culprit) =
                    (before.true_lits.wrapping_add_signed(change), before.culprit ^ var.index() as u32);
                self.tallies[clause] = Tally { true_lits, culprit, ..before };
                let relief = i64::from(change) * before.pressure;
                match before.true_lits.min(true_lits) {
                    0 => {
                        self.adjust_all(clause, -relief);
                        self.adjust(var, before.is_hard, -relief);
                        self.note_status(clause, change < 0);
                    }
                    1 => self.adjust(
                        Var::new(if change > 0 { before.culprit } else { culprit } as usize),
                        before.is_hard,
                        relief,
                    ),
                    _ => {}
                }
            }
        }
    }
}
