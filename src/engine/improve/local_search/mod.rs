//! Local search on plain clauses: it flips one variable at a time, and tries several ways out of a local optimum.
//!
//! The way that last found a best solution gets every other try.

mod walker;

use fastrand::Rng;

use self::walker::{ClauseId, HARD, Problem, SOFT, UNIT, Walker};
use crate::base::ids::{Id, IdVec};
use crate::engine::search::weighted::Weighted;
use crate::engine::search::{Halt, Search, Work, checking_work};
use crate::sat::{Cost, Var};

/// How many gaining flips are sampled for each that is made.
const SAMPLES: usize = 50;
/// The effort of a first try without a gain, beside that of loading the clauses. It doubles with each round of tries.
const FIRST_TRY: Work = 10_000_000;
/// The factor by which the cost grows dearer, from the paper on [`Escape::PressCost`].
const GROWTH: f64 = 1.001;
/// The first and the last temperature, as parts of the mean and of the least weight.
const TEMPERATURES: (f64, f64) = (1.0, 0.15);
/// The share does not fade below this part.
const LEAST_SHARE: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
enum Escape {
    /// Falsified clauses get heavier, the soft ones only while no hard one is false. See Lei and Cai, "Solving
    /// (Weighted) Partial MaxSAT by Dynamic Local Search for SAT".
    PressClauses,
    /// Falsified hard clauses get heavier by this step, and the cost as a whole while it is too high. See Zheng, Chen,
    /// Li and He, "Rethinking the Soft Conflict Pseudo Boolean Constraint on MaxSAT Local Search Solvers".
    PressCost(i64),
    /// Simulated annealing, which suits formulas without hard clauses, such as spin glasses.
    Anneal,
}

/// One try from one start.
struct Try<'w, 's, 'a> {
    walker: Walker<'w>,
    problem: &'w Problem,
    search: &'s mut Search<'a>,
    /// The cost to beat, and the count of the board's improvements when that was read.
    upper: (Cost, u64),
    /// The best solution that has not been offered yet, and the effort before which none is.
    found: Option<IdVec<Var, bool>>,
    next_offer: Work,
    last_gain: Work,
}

fn problem(search: &mut Search) -> Result<Problem, Halt> {
    let weighted = Weighted::new(&search.formula.clauses, &search.softs());
    let mut occurrences = IdVec::filled(Vec::new(), 2 * weighted.variables + 2);
    for (at, clause) in weighted.clauses.iter().enumerate() {
        clause.lits.iter().for_each(|&lit| occurrences[lit].push(ClauseId::new(at)));
        search.tick(200)?;
    }
    let weights = || weighted.clauses.iter().filter_map(|clause| clause.weight);
    let mean = weights().sum::<Cost>() as f64 / weights().count().max(1) as f64;
    let unit = |weight: Cost| ((weight as f64 / mean * UNIT as f64) as i64).max(1);
    let units = weighted.clauses.iter().map(|clause| clause.weight.map_or(UNIT, unit)).collect();
    Ok(Problem { weighted, occurrences, units })
}

pub(crate) fn run(search: &mut Search) -> Result<(), Halt> {
    let problem = problem(search)?;
    let clauses = &problem.weighted.clauses;
    if clauses.is_empty() || clauses.iter().any(|clause| clause.lits.is_empty() && clause.weight.is_none()) {
        return search.leave("there is no clause to mend");
    }
    let escapes: &[Escape] = match clauses.iter().filter(|clause| clause.weight.is_none()).count() {
        0 => &[Escape::Anneal, Escape::PressClauses],
        hard if hard == clauses.len() => &[Escape::PressClauses],
        _ => &[Escape::PressCost(1), Escape::PressClauses, Escape::PressCost(28)],
    };
    let (mut random, share, mut last_gain) =
        (Rng::with_seed(search.settings.seed), search.share, search.spent());
    let (mut patience, mut leader) = (FIRST_TRY + 100 * clauses.len() as Work, None);
    loop {
        for &turn in escapes {
            for escape in [turn].into_iter().chain(leader) {
                let start = search.incumbent()?.map(|best| best.0).filter(|_| random.bool());
                let value = |var| {
                    start.as_ref().map_or_else(|| random.bool(), |best| best.holds(Var::new(var).positive()))
                };
                let walker = Walker::new(&problem, (0..=problem.weighted.variables).map(value).collect());
                let (solutions, began, upper) =
                    (search.solutions(), search.spent(), (search.upper(), search.improvements()));
                let mut attempt = Try {
                    walker,
                    problem: &problem,
                    search,
                    upper,
                    found: None,
                    next_offer: 0,
                    last_gain: began,
                };
                attempt.run(escape, patience, &mut random)?;
                if attempt.search.solutions() > solutions {
                    (leader, last_gain) = (Some(escape), attempt.last_gain);
                }
                search.share = share * (2.0 * search.freshness(last_gain)).powi(2).max(LEAST_SHARE);
            }
        }
        patience = patience.saturating_mul(2);
    }
}

impl Try<'_, '_, '_> {
    fn run(&mut self, escape: Escape, patience: Work, random: &mut Rng) -> Result<(), Halt> {
        if let Escape::Anneal = escape {
            self.anneal(patience, random)?;
            return self.offer();
        }
        while self.search.spent() - self.last_gain < patience {
            self.note()?;
            let walker = &mut self.walker;
            if walker.is_stuck() {
                let is_dear = walker.cost >= self.upper.0;
                match escape {
                    Escape::PressCost(step) => {
                        walker.press_falsified(HARD, step);
                        is_dear.then(|| walker.whet(GROWTH));
                    }
                    _ if walker.is_feasible() => walker.press_falsified(SOFT, 1),
                    _ => walker.press_falsified(HARD, 1),
                }
                let Some(var) = walker.best_repair(random) else { break };
                walker.flip(var);
            } else if let Some(var) = walker.best_gain(SAMPLES, random) {
                walker.flip(var);
            }
        }
        self.offer()
    }

    fn anneal(&mut self, length: Work, random: &mut Rng) -> Result<(), Halt> {
        let least = self.problem.units.iter().min().map_or(UNIT, |&least| least.min(UNIT));
        let (hot, cold, began) =
            (TEMPERATURES.0 * UNIT as f64, TEMPERATURES.1 * least as f64, self.search.spent());
        let vars = self.problem.weighted.used_variables();
        while self.search.spent() - began < length {
            let temperature = hot * (cold / hot).powf((self.search.spent() - began) as f64 / length as f64);
            for &var in &vars {
                let loss = -self.walker.score(var) / temperature;
                // A flip that changes nothing is a toss-up, lest the sweep run in circles.
                if loss < 0.0 || (loss < 15.0 && random.f64() < (-loss).exp().min(0.9)) {
                    self.walker.flip(var);
                    self.note()?;
                }
            }
            self.search.tick(50 + 8 * vars.len() as Work)?;
        }
        Ok(())
    }

    /// Counts the effort, and keeps the assignment if it is the best solution so far.
    #[inline]
    fn note(&mut self) -> Result<(), Halt> {
        if self.upper.1 != self.search.improvements() {
            self.upper = (self.search.upper().min(self.upper.0), self.search.improvements());
        }
        let walker = &mut self.walker;
        if walker.is_feasible() && walker.cost < self.upper.0 && walker.is_stuck() {
            (self.upper.0, self.last_gain) = (walker.cost, self.search.spent());
            walker.work += self.found.insert(walker.values.clone()).len() as Work / 8;
        }
        self.search.tick(std::mem::take(&mut walker.work))?;
        if self.found.is_some() && self.search.spent() >= self.next_offer { self.offer() } else { Ok(()) }
    }

    fn offer(&mut self) -> Result<(), Halt> {
        let Some(values) = self.found.take() else { return Ok(()) };
        self.next_offer = self.search.spent() + 10 * checking_work(self.search.formula);
        self.search.offer(&self.problem.weighted.assignment(|var| values[var]))
    }
}
