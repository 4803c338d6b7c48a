//! WPM2, from Ansótegui, Bonet and Levy, "A New Algorithm for Weighted Partial MaxSAT", with the
//! stratification, hardening and cover optimisation of Ansótegui, Bonet, Gabàs and Levy, "Improving WPM2 for
//! (Weighted) Partial MaxSAT". With equal weights it is PM2.
//!
//! Cores that overlap merge into a cover. Each cover has a proven least cost (an at-least constraint) and is
//! assumed to cost no more (an at-most constraint). When that is satisfiable, the solution is optimal. Like OLL, it pays
//! for at-most-one sets at once, shrinks its cores, and gathers disjoint ones before it bounds any.
//!
//! This file is the papers' loop. A cover's bounds are written in one of two ways: over whole weights, or over split ones.

mod split;
mod whole;

use rustc_hash::FxHashMap;

use self::split::SplitCovers;
use self::whole::WholeCovers;
use super::exclusive::{self, Hardened};
use super::promise::promise;
use super::shrink::Shrinker;
use super::stratify::next_stratum;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::softs::{common_weight, take_core};
use crate::engine::search::{Algorithm, Cap, CoverOptimisation, Event, Halt, Oracle, Search, Verdict};
use crate::sat::{Assignment, Cost, Lit, Soft};

/// The covers with their at-least and at-most constraints, which the papers call AL and AM.
trait Covers {
    /// Whether a soft constraint's weight may be shared out among covers.
    const SPLITS: bool;

    /// What the at-least constraints add up to.
    fn lower(&self) -> Cost;

    /// Each cover's at-most constraint as a soft one, which costs at least its weight to violate.
    fn at_most(&self) -> impl Iterator<Item = Soft>;

    /// The size of all covers together, for the trace.
    fn members(&self) -> usize;

    /// Merges the core with the covers that it touches. The new cover waits for its bound and takes no part until then,
    /// so that the cores of one round are disjoint.
    fn merge(
        &mut self,
        core: &[Lit],
        unrelaxed: &mut Vec<Soft>,
        solver: &mut impl Oracle,
        search: &mut Search,
    );

    fn are_waiting(&self) -> bool;

    /// Gives a waiting cover its new bound, and holds it to that. `latest` is the solution that ended the round.
    fn bound_next(
        &mut self,
        latest: Option<&Assignment>,
        solver: &mut impl Oracle,
        search: &mut Search,
    ) -> Result<(), Halt>;

    /// Makes hard each at-most constraint that costs more than `gap` to exceed. Gives those that a trace can show.
    fn harden(&mut self, gap: Cost, solver: &mut impl Oracle) -> Vec<Cap>;
}

struct Wpm2<O, C> {
    solver: O,
    /// The soft constraints, with the weight that no cover has taken.
    unrelaxed: Vec<Soft>,
    covers: C,
    /// What is paid outside the covers.
    paid: Cost,
    /// Without cover optimisation it is the algorithm of the first paper, with no refinement.
    is_plain: bool,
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

pub(crate) fn run(mut solver: impl Oracle, search: &mut Search) -> Result<(), Halt> {
    let (settings, weighted) = (search.settings, common_weight(&search.softs()).is_none());
    if settings.algorithm == Algorithm::Pm2 && weighted {
        search.note(format_args!("pm2 is defined for equal weights, so its successor wpm2 takes over"));
    }
    let is_plain = settings.cover_optimisation == CoverOptimisation::None
        || (settings.algorithm == Algorithm::Pm2 && !weighted);
    if search.best().is_none() {
        search.first_solution(&mut solver)?;
    }
    if is_plain {
        Wpm2::new(solver, WholeCovers::unoptimised(search), is_plain, search).climb(search)
    } else if search.is_traced() {
        // A trace keeps to the papers, in which no weight is split.
        Wpm2::new(solver, WholeCovers::default(), is_plain, search).climb(search)
    } else {
        Wpm2::new(solver, SplitCovers::default(), is_plain, search).climb(search)
    }
}

impl<O: Oracle, C: Covers> Wpm2<O, C> {
    fn new(solver: O, covers: C, is_plain: bool, search: &Search) -> Self {
        let (shrinker, share) = (Shrinker::default(), search.share);
        let (unrelaxed, hardened) = (search.softs(), Hardened::default());
        Self { solver, unrelaxed, covers, paid: 0, is_plain, hardened, shrinker, share }
    }

    fn climb(mut self, search: &mut Search) -> Result<(), Halt> {
        if C::SPLITS {
            self.relax_exclusive_sets(search)?;
        }
        let mut stratum = self.decrease(Cost::MAX, search);
        loop {
            match self.solve(stratum, search)? {
                Verdict::Core(core) => {
                    self.covers.merge(&core, &mut self.unrelaxed, &mut self.solver, search);
                    if self.is_plain {
                        self.bound_covers(None, search)?;
                    } else if C::SPLITS {
                        search.raise_lower(self.lower())?;
                    }
                }
                Verdict::Sat(latest) if self.covers.are_waiting() => {
                    self.bound_covers(Some(&latest), search)?;
                    if C::SPLITS && search.settings.harden {
                        self.harden(search);
                    }
                }
                Verdict::Sat(_) => {
                    search.note(format_args!(
                        "those that take part can all hold, with each cover held to its bound"
                    ));
                    if search.settings.harden {
                        self.harden(search);
                    }
                    if C::SPLITS && self.hardened.has_grown(self.unrelaxed.len()) {
                        self.relax_exclusive_sets(search)?;
                    }
                    stratum = self.decrease(stratum, search);
                }
            }
        }
    }

    fn lower(&self) -> Cost {
        self.paid + self.covers.lower()
    }

    /// Asks that the stratum be kept, and each cover be held to its bound.
    fn solve(&mut self, stratum: Cost, search: &mut Search) -> Result<Verdict, Halt> {
        let kept = self.unrelaxed.iter().copied().filter(|soft| soft.weight >= stratum);
        let mut asked: Vec<Soft> = kept.chain(self.covers.at_most()).collect();
        let assumptions: Vec<Lit> = asked.iter().map(|soft| !soft.lit).collect();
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
            Verdict::Core(mut core) if !self.is_plain => {
                if C::SPLITS {
                    // The lightest member sets what the core is worth, so it is the first to be dropped.
                    let mut members = take_core(&mut asked, &core);
                    members.sort_by_key(|soft| soft.weight);
                    core = members.iter().map(|soft| !soft.lit).collect();
                }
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
            search.raise_lower(self.lower())?;
        }
        self.unrelaxed.retain(|soft| soft.weight > 0);
        Ok(())
    }

    fn decrease(&self, stratum: Cost, search: &Search) -> Cost {
        let weights = || self.unrelaxed.iter().map(|soft| soft.weight);
        let Some(weight) = next_stratum(weights(), stratum).filter(|_| search.settings.stratify) else {
            return 0;
        };
        let relaxed = self.covers.members();
        search
            .event(|| Event::Stratum { weight, softs: relaxed + weights().filter(|&w| w >= weight).count() });
        weight
    }

    /// Makes hard whatever costs more to exceed than the best solution leaves to gain. This implies the
    /// paper's rule, since that solution pays at most the lower bound and all the lighter strata.
    fn harden(&mut self, search: &Search) {
        let (lower, upper) = (self.lower(), search.upper());
        let (gap, mut lits) = (upper - lower, Vec::new());
        for soft in self.unrelaxed.extract_if(.., |soft| soft.weight > gap) {
            self.solver.add(&[!soft.lit]);
            self.hardened.lits.push(soft.lit);
            lits.push(soft.lit);
        }
        let caps = self.covers.harden(gap, &mut self.solver);
        if !lits.is_empty() || !caps.is_empty() {
            search.event(|| Event::Hardened { lits, caps, lower, upper });
        }
    }

    fn bound_covers(&mut self, latest: Option<&Assignment>, search: &mut Search) -> Result<(), Halt> {
        while self.covers.are_waiting() {
            self.covers.bound_next(latest, &mut self.solver, search)?;
            search.raise_lower(self.lower())?;
        }
        Ok(())
    }
}

/// The cost that cover optimisation tries next, from `least` to just below `reached`. `None` once they meet.
fn trial(strategy: CoverOptimisation, least: Cost, reached: Cost) -> Option<Cost> {
    (least < reached).then(|| match strategy {
        CoverOptimisation::Upper => reached - 1,
        CoverOptimisation::Binary => least + (reached - 1 - least) / 2,
        CoverOptimisation::Lower | CoverOptimisation::None => least,
    })
}
