//! WPM2, from Ansótegui, Bonet and Levy, "A New Algorithm for Weighted Partial MaxSAT", with the
//! stratification, hardening and cover optimisation of Ansótegui, Bonet, Gabàs and Levy, "Improving WPM2 for
//! (Weighted) Partial MaxSAT". With equal weights it is PM2.
//!
//! Cores that overlap merge into a cover. Each cover has a proven least cost (an at-least constraint) and is
//! assumed to cost no more (an at-most constraint). When that is satisfiable, the solution is optimal. Like OLL, it pays
//! for at-most-one sets at once, shrinks its cores, and gathers disjoint ones before it bounds any.

use rustc_hash::FxHashMap;

use super::exclusive::{self, Hardened};
use super::promise::promise;
use super::shrink::Shrinker;
use super::stratify::next_stratum;
use super::subset_sum::least_sum_above;
use crate::encode::BoundedSum;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::softs::{common_weight, cost_of, lightest, lits_of, take_core};
use crate::engine::search::{Algorithm, Cap, CoverOptimisation, Event, Halt, Oracle, Search, Verdict};
use crate::sat::{Answer, Cost, Lit, Sink, Soft, Solver};

struct Cover {
    softs: Vec<Soft>,
    bound: Cost,
    /// Assumed, to hold the cover to its bound.
    at_most: Lit,
    hardened: bool,
}

impl Cover {
    fn cap(&self) -> Cap {
        Cap::on(&self.softs, self.bound)
    }
}

/// A core with the covers that it touched. It costs more than `refuted`, and has no bound of its own yet.
struct Merged {
    softs: Vec<Soft>,
    refuted: Cost,
}

struct Wpm2<O> {
    solver: O,
    /// Holds the at-least constraints and nothing else, for `newbound` without cover optimisation.
    at_least: Option<Solver>,
    /// The soft constraints that no core has held yet.
    unrelaxed: Vec<Soft>,
    covers: Vec<Cover>,
    /// They take no part until no further core is left, so that the cores of one round are disjoint.
    waiting: Vec<Merged>,
    /// What is paid outside the covers.
    paid: Cost,
    hardened: Hardened,
    shrinker: Shrinker,
    share: f64,
}

pub(crate) fn on_cadical(search: &mut Search) -> Result<(), Halt> {
    let solver = search.solver()?;
    run(solver, search)
}

pub(crate) fn on_rows(search: &mut Search) -> Result<(), Halt> {
    run(Cdcl::plainly_ordered(search)?, search)
}

fn run(solver: impl Oracle, search: &mut Search) -> Result<(), Halt> {
    let mut state = Wpm2::new(solver, search)?;
    // Without cover optimisation it is the algorithm of the first paper, with no refinement.
    let is_refined = state.at_least.is_none();
    // A trace keeps to the papers, in which no weight is split.
    let splits = is_refined && !search.is_traced();
    if splits {
        state.relax_exclusive_sets(search)?;
    }
    let mut stratum = state.decrease(Cost::MAX, search);
    loop {
        match state.solve(stratum, search)? {
            Verdict::Core(core) if is_refined => state.merge(&core, search),
            Verdict::Core(core) => {
                state.merge(&core, search);
                state.bound_covers(search)?;
            }
            Verdict::Sat(_) if !state.waiting.is_empty() => state.bound_covers(search)?,
            Verdict::Sat(_) => {
                search.note(format_args!(
                    "those that take part can all hold, with each cover held to its bound"
                ));
                if search.settings.harden {
                    state.harden(search);
                }
                if splits && state.hardened.has_grown(state.unrelaxed.len()) {
                    state.relax_exclusive_sets(search)?;
                }
                stratum = state.decrease(stratum, search);
            }
        }
    }
}

/// The next cost above `bound` that the soft constraints can have together, or a bound on it.
fn next_cost(softs: &[Soft], bound: Cost) -> Option<Cost> {
    least_sum_above(softs.iter().map(|soft| soft.weight), bound)
}

fn report_excess(softs: &[Soft], refuted: Cost, ground: &'static str, search: &Search) {
    search.event(|| {
        let least = next_cost(softs, refuted).unwrap_or(refuted + 1);
        Event::Exceeds { lits: Some(lits_of(softs)), refuted, least, ground }
    });
}

impl<O: Oracle> Wpm2<O> {
    fn new(mut solver: O, search: &mut Search) -> Result<Self, Halt> {
        let (settings, unrelaxed) = (search.settings, search.softs());
        let weighted = common_weight(&unrelaxed).is_none();
        if settings.algorithm == Algorithm::Pm2 && weighted {
            search.note(format_args!("pm2 is defined for equal weights, so its successor wpm2 takes over"));
        }
        let is_plain = settings.cover_optimisation == CoverOptimisation::None
            || (settings.algorithm == Algorithm::Pm2 && !weighted);
        let at_least = is_plain.then(|| Solver::new(search.formula.clauses.variables(), settings.seed));
        if search.best().is_none() {
            search.first_solution(&mut solver)?;
        }
        let (shrinker, share) = (Shrinker::default(), search.share);
        Ok(Self {
            solver,
            at_least,
            unrelaxed,
            covers: Vec::new(),
            waiting: Vec::new(),
            paid: 0,
            hardened: Hardened::default(),
            shrinker,
            share,
        })
    }

    fn lower(&self) -> Cost {
        let waiting = self.waiting.iter().map(|merged| merged.refuted);
        self.paid + self.covers.iter().map(|cover| cover.bound).chain(waiting).sum::<Cost>()
    }

    /// Asks that the stratum be kept, and each cover be held to its bound.
    fn solve(&mut self, stratum: Cost, search: &mut Search) -> Result<Verdict, Halt> {
        let kept = self.unrelaxed.iter().filter(|soft| soft.weight >= stratum).map(|soft| !soft.lit);
        let assumptions: Vec<Lit> = kept.chain(self.covers.iter().map(|cover| cover.at_most)).collect();
        while let Some(lits) = search.import_core() {
            let core: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
            search.tick(assumptions.len() as u64)?;
            if core.iter().all(|kept| assumptions.contains(kept)) {
                return Ok(Verdict::Core(core));
            }
        }
        search.import(&mut self.solver);
        search.share = self.share * promise(self.lower(), search);
        let before = (search.spent(), search.counters.conflicts);
        match search.solve(&mut self.solver, &assumptions)? {
            Verdict::Core(core) if self.at_least.is_none() => {
                self.shrinker.earn(search.spent() - before.0, search.counters.conflicts - before.1);
                let core = self.shrinker.shrink(core, &mut self.solver, search)?;
                search.export_core(&core.iter().map(|&kept| !kept).collect::<Vec<_>>());
                Ok(Verdict::Core(core))
            }
            verdict => Ok(verdict),
        }
    }

    /// Pays for all but one of each set of which at most one can be kept.
    fn relax_exclusive_sets(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (_, sets) = exclusive::find(self.unrelaxed.clone(), &mut self.hardened, search)?;
        let places: FxHashMap<Lit, usize> = self.unrelaxed.iter().map(|soft| soft.lit).zip(0..).collect();
        for set in sets {
            set.lits.iter().for_each(|lit| self.unrelaxed[places[lit]].weight -= set.weight);
            let soft = set.replacement(&mut self.solver, search);
            self.solver.keep(soft.lit);
            self.unrelaxed.push(soft);
            self.paid += set.bound();
            search.raise_lower(self.paid)?;
        }
        self.unrelaxed.retain(|soft| soft.weight > 0);
        Ok(())
    }

    fn decrease(&self, stratum: Cost, search: &Search) -> Cost {
        let weights = || self.unrelaxed.iter().map(|soft| soft.weight);
        let Some(weight) = next_stratum(weights(), stratum).filter(|_| search.settings.stratify) else {
            return 0;
        };
        let relaxed: usize = self.covers.iter().map(|cover| cover.softs.len()).sum();
        search
            .event(|| Event::Stratum { weight, softs: relaxed + weights().filter(|&w| w >= weight).count() });
        weight
    }

    /// Makes hard whatever costs more to exceed than the best solution leaves to gain. This implies the
    /// paper's rule, since that solution pays at most the lower bound and all the lighter strata.
    fn harden(&mut self, search: &Search) {
        let (lower, upper) = (self.lower(), search.upper());
        let (gap, mut lits, mut held) = (upper - lower, Vec::new(), Vec::new());
        for soft in self.unrelaxed.extract_if(.., |soft| soft.weight > gap) {
            self.solver.add(&[!soft.lit]);
            self.hardened.lits.push(soft.lit);
            lits.push(soft.lit);
        }
        for cover in self.covers.iter_mut().filter(|cover| !cover.hardened) {
            if next_cost(&cover.softs, cover.bound).is_some_and(|next| next - cover.bound > gap) {
                cover.hardened = true;
                self.solver.add(&[cover.at_most]);
                held.push(&*cover);
            }
        }
        if !lits.is_empty() || !held.is_empty() {
            search.event(|| Event::Hardened {
                lits,
                caps: held.into_iter().map(Cover::cap).collect(),
                lower,
                upper,
            });
        }
    }

    /// Merges the core with the covers that it touches.
    fn merge(&mut self, core: &[Lit], search: &mut Search) {
        let mut softs = take_core(&mut self.unrelaxed, core);
        let touched: Vec<Cover> = self.covers.extract_if(.., |cover| core.contains(&cover.at_most)).collect();
        let (new, refuted) = (softs.len(), touched.iter().map(|cover| cover.bound).sum());
        softs.extend(touched.iter().flat_map(|cover| &cover.softs));
        let weight = lightest(&softs).unwrap_or(0);
        search.report_core(softs[..new].iter().map(|soft| soft.lit), touched.iter().map(Cover::cap), weight);
        if !touched.is_empty() {
            report_excess(&softs, refuted, "the core", search);
        }
        self.waiting.push(Merged { softs, refuted });
    }

    /// Gives each waiting cover its new bound, and holds it to that.
    fn bound_covers(&mut self, search: &mut Search) -> Result<(), Halt> {
        self.waiting.reverse();
        while let Some(Merged { softs, refuted }) = self.waiting.pop() {
            let mut sum = BoundedSum::from_softs(&softs);
            let bound = match &mut self.at_least {
                Some(at_least) => newbound(at_least, &softs, refuted, search)?,
                None => optimise_cover(&mut self.solver, &softs, &mut sum, refuted, search)?,
            };
            add_at_least(&mut self.solver, &softs, bound, AT_LEAST_CLAUSES);
            let at_most = sum.at_most(&mut self.solver, bound);
            self.solver.keep(at_most);
            search.event(|| Event::Cover { lits: lits_of(&softs), bound, upper: None });
            self.covers.push(Cover { softs, bound, at_most, hardened: false });
            search.raise_lower(self.lower())?;
        }
        Ok(())
    }
}

/// The at-least constraints are implied, so the main solver gets only those that are cheap to encode.
const AT_LEAST_CLAUSES: u64 = 2000;

fn add_at_least(solver: &mut impl Sink, softs: &[Soft], bound: Cost, most_clauses: u64) {
    let kept: Vec<Soft> = softs.iter().map(|soft| Soft { lit: !soft.lit, weight: soft.weight }).collect();
    let slack = softs.iter().map(|soft| soft.weight).sum::<Cost>() - bound;
    let mut sum = BoundedSum::from_softs(&kept);
    if sum.estimate(slack) <= most_clauses {
        let holds = sum.at_most(solver, slack);
        solver.add(&[holds]);
    }
}

/// The least cost above `refuted` that the at-least constraints allow the cover, which then joins them.
fn newbound(at_least: &mut Solver, softs: &[Soft], refuted: Cost, search: &mut Search) -> Result<Cost, Halt> {
    add_at_least(at_least, softs, refuted + 1, u64::MAX);
    let mut sum = BoundedSum::from_softs(softs);
    let (mut refuted, mut reached) = (refuted, softs.iter().map(|soft| soft.weight).sum::<Cost>());
    if reached <= refuted {
        return Err(search.contradicted());
    }
    while let Some(tried) = trial(CoverOptimisation::Lower, softs, refuted, reached) {
        let assumption = sum.at_most(at_least, tried);
        match at_least.ask(&[assumption], None, search)? {
            Answer::Sat(assignment) => reached = cost_of(softs, &assignment),
            _ => {
                refuted = tried;
                report_excess(softs, refuted, "the bounds of the earlier covers", search);
            }
        }
    }
    add_at_least(at_least, softs, reached, u64::MAX);
    Ok(reached)
}

/// The least cost that the hard clauses allow the cover. It is known to exceed `refuted`.
fn optimise_cover(
    solver: &mut impl Oracle,
    softs: &[Soft],
    sum: &mut BoundedSum,
    mut refuted: Cost,
    search: &mut Search,
) -> Result<Cost, Halt> {
    let total: Cost = softs.iter().map(|soft| soft.weight).sum();
    let mut reached = search.best().map_or(total, |best| cost_of(softs, &best));
    if reached <= refuted {
        // The best solution breaks something that was hardened since, so it says nothing of this cover.
        reached = total;
    }
    if reached <= refuted {
        return Err(search.contradicted());
    }
    while let Some(tried) = trial(search.settings.cover_optimisation, softs, refuted, reached) {
        let assumption = sum.tightest(solver, tried);
        match search.solve(solver, &[assumption])? {
            Verdict::Sat(assignment) => reached = cost_of(softs, &assignment),
            Verdict::Core(_) => {
                refuted = tried;
                report_excess(softs, refuted, "the SAT solver", search);
            }
        }
    }
    Ok(reached)
}

/// The cost to try next, strictly between the two. `None` when `reached` is proven least.
fn trial(strategy: CoverOptimisation, softs: &[Soft], refuted: Cost, reached: Cost) -> Option<Cost> {
    let next = next_cost(softs, refuted);
    let least = next.unwrap_or(refuted + 1);
    (least < reached).then(|| match (strategy, next) {
        (CoverOptimisation::Upper, _) => reached - 1,
        (CoverOptimisation::Lower, Some(next)) => next,
        _ => least + (reached - 1 - least) / 2,
    })
}
