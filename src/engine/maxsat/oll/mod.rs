//! Core-guided search with weight splitting: OLL, from Morgado, Dodaro and Marques-Silva, "Core-Guided MaxSAT
//! with Soft Cardinality Constraints". Where WPM2 has one pseudo-Boolean constraint for each cover, each core here gets
//! a counter whose outputs are soft in their turn.
//!
//! The objective always equals the lower bound plus the remaining weights of the true literals, counting the
//! outputs that have not been needed yet. So a solution with none of them true is optimal.

mod cover;
pub(crate) mod held;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use self::cover::Covers;
use super::exclusive::{self, Hardened};
use super::promise::promise;
use super::shrink::Shrinker;
use super::stratify::next_stratum;
use crate::base::ids::{IdVec, id_type};
use crate::encode::Totalizer;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Algorithm, CoverOptimisation, Event, Halt, Oracle, Search, Verdict};
use crate::sat::{Cost, Lit, Soft};

id_type!(SeriesId);
id_type!(CoreId);

/// Soft literals of which each can be true only if the one before it is. Only the front needs assuming.
enum Series {
    /// The outputs of the counter over a core, each at this weight.
    Counter { totalizer: Totalizer, lits: Vec<Lit>, weight: Cost },
    /// The steps of an integer.
    Steps(Vec<Soft>),
}

#[derive(Default)]
struct Entry {
    weight: Cost,
    /// What becomes soft once this literal has been in a core: a series, and a place in it.
    successors: Vec<(SeriesId, usize)>,
    /// A core that it has been in, or that it counts.
    core: Option<CoreId>,
}

/// A core whose counter has not been built yet.
struct Delayed {
    lits: Vec<Lit>,
    weight: Cost,
    core: CoreId,
}

/// The conflicts between two looks at how the run stands.
const STINT: u32 = 20_000;
/// The conflicts spent on asking whether a new counter must go higher still.
const EXHAUSTION_CONFLICTS: u32 = 500;
/// An integer with up to this many steps has them all soft from the start, so that dear ones get their stratum.
const EAGER_STEPS: usize = 64;

/// A larger core is worth shrinking, so it is left to the main loop.
const EASY_CORE: usize = 16;
/// With this many assumptions, one call for each core would mostly repeat itself.
const MANY_ASSUMPTIONS: usize = 500;

struct Oll<O> {
    oracle: O,
    softs: IndexMap<Lit, Entry, FxBuildHasher>,
    series: IdVec<SeriesId, Series>,
    lower: Cost,
    /// Cores are relaxed only once no further disjoint one is left (Berg and Järvisalo, "Weight-Aware Core
    /// Extraction in SAT-Based MaxSAT Solving").
    delayed: Vec<Delayed>,
    covers: Covers,
    shrinker: Shrinker,
    /// The gap between the bounds when soft literals were last hardened.
    hardened_at: Cost,
    hardened: Hardened,
}

pub(crate) fn on_cadical(search: &mut Search) -> Result<(), Halt> {
    let solver = search.solver()?;
    from_a_solution(solver, search)
}

pub(crate) fn on_rows(search: &mut Search) -> Result<(), Halt> {
    from_a_solution(Cdcl::plainly_ordered(search)?, search)
}

fn from_a_solution(mut oracle: impl Oracle, search: &mut Search) -> Result<(), Halt> {
    search.import(&mut oracle);
    if search.best().is_none() {
        search.first_solution(&mut oracle)?;
    }
    run(oracle, search)
}

pub(crate) fn run(oracle: impl Oracle, search: &mut Search) -> Result<(), Halt> {
    Oll::new(oracle).climb(Cost::MAX, search)
}

impl<O: Oracle> Oll<O> {
    fn new(oracle: O) -> Self {
        Self {
            oracle,
            softs: IndexMap::default(),
            series: IdVec::default(),
            lower: 0,
            delayed: Vec::new(),
            covers: Covers::default(),
            shrinker: Shrinker::default(),
            hardened_at: Cost::MAX,
            hardened: Hardened::default(),
        }
    }

    /// Takes cores until its lower bound is `enough`, or the run is over.
    fn climb(&mut self, enough: Cost, search: &mut Search) -> Result<(), Halt> {
        self.load_objective(search);
        self.relax_exclusive_sets(search)?;
        let (mut stratum, share) = (self.next_stratum(Cost::MAX, search), search.share);
        while self.lower < enough {
            self.take_shared_cores(stratum, search)?;
            let active = self.softs.iter().filter(|(_, entry)| entry.weight >= stratum);
            let assumptions: Vec<Lit> = active.map(|(&lit, _)| !lit).collect();
            search.tick(3 * self.softs.len() as u64)?;
            if assumptions.len() >= MANY_ASSUMPTIONS && self.take_easy_cores(&assumptions, stratum, search)? {
                continue;
            }
            let before = (search.spent(), search.counters.conflicts);
            let verdict = loop {
                search.share = share * promise(self.lower, search);
                if let Some(verdict) = search.try_solve(&mut self.oracle, &assumptions, Some(STINT))? {
                    break verdict;
                }
            };
            self.shrinker.earn(search.spent() - before.0, search.counters.conflicts - before.1);
            match verdict {
                Verdict::Core(core) => self.take_core(core, search)?,
                Verdict::Sat(_) => {
                    search.note(format_args!("those that take part can all hold"));
                    let is_stratum_done = self.delayed.is_empty();
                    let grown: Vec<CoreId> = self.delayed.iter().map(|delayed| delayed.core).collect();
                    self.relax_delayed(search)?;
                    if search.settings.algorithm == Algorithm::Auto
                        && search.settings.cover_optimisation != CoverOptimisation::None
                    {
                        self.optimise_covers(grown, stratum, search)?;
                    }
                    self.harden(search);
                    if is_stratum_done && self.hardened.has_grown(self.softs.len()) {
                        self.relax_exclusive_sets(search)?;
                    }
                    if is_stratum_done {
                        stratum = self.next_stratum(stratum, search);
                    }
                    search.import(&mut self.oracle);
                }
            }
        }
        Ok(())
    }

    fn load_objective(&mut self, search: &Search) {
        for term in &search.formula.objective.terms {
            let group = term.group(&search.formula.chains);
            let steps: Vec<Soft> = group.summands().collect();
            if group.ordered && steps.len() > EAGER_STEPS {
                let series = self.series.push(Series::Steps(steps));
                self.activate(series, 0, search);
            } else {
                steps.into_iter().for_each(|step| _ = self.add_soft(step));
            }
        }
    }

    fn add_soft(&mut self, soft: Soft) -> &mut Entry {
        self.oracle.keep(soft.lit);
        let entry = self.softs.entry(soft.lit).or_default();
        entry.weight += soft.weight;
        entry
    }

    /// Makes a member of a series soft, if the series is that long.
    fn activate(&mut self, series: SeriesId, at: usize, search: &Search) -> Option<Lit> {
        let soft = match &mut self.series[series] {
            Series::Steps(steps) => *steps.get(at)?,
            Series::Counter { totalizer, lits, weight } => {
                let lit = Some(totalizer.exceeds(&mut self.oracle, at)).filter(|&lit| lit != Lit::FALSE)?;
                let soft = Soft { lit, weight: *weight };
                search.event(|| Event::Counter { soft, lits: lits.clone(), most: at });
                soft
            }
        };
        self.add_soft(soft).successors.push((series, at + 1));
        Some(soft.lit)
    }

    fn next_stratum(&self, stratum: Cost, search: &Search) -> Cost {
        let weights = || self.softs.values().map(|entry| entry.weight);
        let Some(weight) = next_stratum(weights(), stratum).filter(|_| search.settings.stratify) else {
            return 1;
        };
        search.event(|| Event::Stratum { weight, softs: weights().filter(|&other| other >= weight).count() });
        weight
    }

    fn relax_exclusive_sets(&mut self, search: &mut Search) -> Result<(), Halt> {
        let softs = self.softs.iter().map(|(&lit, entry)| Soft { lit, weight: entry.weight }).collect();
        let (certain, sets) = exclusive::find(softs, &mut self.hardened, search)?;
        certain.into_iter().try_for_each(|lit| self.split_weights(vec![lit], search).map(drop))?;
        for set in sets {
            search.event(|| Event::Exclusive { lits: set.lits.clone(), weight: set.weight });
            self.charge(&set.lits, set.weight, search);
            let soft = set.replacement(&mut self.oracle, search);
            self.add_soft(soft);
            self.lower += set.bound();
            search.raise_lower(self.lower)?;
        }
        Ok(())
    }

    /// Takes `weight` off each of the literals, and gives what then becomes soft.
    fn charge(&mut self, lits: &[Lit], weight: Cost, search: &Search) -> Vec<Lit> {
        let mut successors = Vec::new();
        for lit in lits {
            self.softs[lit].weight -= weight;
            successors.append(&mut self.softs[lit].successors);
        }
        let left = lits.iter().map(|&lit| Soft { lit, weight: self.softs[&lit].weight });
        search.event(|| Event::Split { weight, left: left.collect() });
        successors.into_iter().filter_map(|(series, at)| self.activate(series, at, search)).collect()
    }

    /// One of `lits` is true, so the least of their weights is certain. Gives what has become soft.
    fn split_weights(&mut self, mut lits: Vec<Lit>, search: &mut Search) -> Result<Vec<Lit>, Halt> {
        lits.sort_unstable();
        lits.dedup();
        let weight = lits.iter().map(|lit| self.softs[lit].weight).min().unwrap_or(0);
        search.report_core(lits.iter().copied(), [], weight);
        let core = self.covers.add(lits.iter().filter_map(|lit| self.softs[lit].core));
        let successors = self.charge(&lits, weight, search);
        lits.iter().chain(&successors).for_each(|lit| self.softs[lit].core = Some(core));
        self.lower += weight;
        self.delayed.push(Delayed { lits, weight, core });
        search.raise_lower(self.lower).map(|()| successors)
    }

    fn take_core(&mut self, mut failed: Vec<Lit>, search: &mut Search) -> Result<(), Halt> {
        failed.sort_by_key(|&kept| (self.softs[&!kept].weight, kept));
        let failed = self.shrinker.shrink(failed, &mut self.oracle, search)?;
        let lits: Vec<Lit> = failed.into_iter().map(|kept| !kept).collect();
        search.export_core(&lits);
        self.split_weights(lits, search).map(drop)
    }

    /// Takes those of the other searches' cores that lie within the stratum.
    fn take_shared_cores(&mut self, stratum: Cost, search: &mut Search) -> Result<(), Halt> {
        while let Some(lits) = search.import_core() {
            if lits.iter().all(|lit| self.softs.get(lit).is_some_and(|entry| entry.weight >= stratum)) {
                search.event(|| Event::Shared { clauses: vec![lits.clone()] });
                self.split_weights(lits, search)?;
            }
        }
        Ok(())
    }

    /// Whether there were any.
    fn take_easy_cores(
        &mut self,
        assumptions: &[Lit],
        stratum: Cost,
        search: &mut Search,
    ) -> Result<bool, Halt> {
        let mut cores = self.oracle.easy_cores(assumptions, search)?;
        cores.retain(|core| core.len() <= EASY_CORE);
        cores.sort_by_key(Vec::len);
        for core in &cores {
            if core.iter().all(|&kept| self.softs[&!kept].weight >= stratum) {
                self.split_weights(core.iter().map(|&kept| !kept).collect(), search)?;
            }
        }
        Ok(!cores.is_empty())
    }

    fn relax_delayed(&mut self, search: &mut Search) -> Result<(), Halt> {
        for Delayed { lits, weight, core } in std::mem::take(&mut self.delayed) {
            self.oracle.add(&lits);
            if lits.len() < 2 {
                continue;
            }
            let series = self.series.push(Series::Counter { totalizer: Totalizer::new(&lits), lits, weight });
            let mut output = self.activate(series, 1, search);
            output.iter().for_each(|lit| self.softs[lit].core = Some(core));
            // Exhaustion: the counter may have to go higher whatever the other soft literals do.
            while let Some(lit) = output.filter(|_| self.shrinker.can_afford()) {
                let verdict = self.shrinker.probe(&[!lit], EXHAUSTION_CONFLICTS, &mut self.oracle, search)?;
                if !matches!(verdict, Some(Verdict::Core(_))) {
                    break;
                }
                output = self.split_weights(vec![lit], search)?.pop();
            }
        }
        self.softs.retain(|_, entry| entry.weight > 0);
        Ok(())
    }

    /// Forbids what would cost as much as the best solution does.
    fn harden(&mut self, search: &mut Search) {
        let (lower, upper) = (self.lower, search.upper());
        let gap = upper - lower;
        if !search.settings.harden || gap >= std::mem::replace(&mut self.hardened_at, gap) {
            return;
        }
        let mut lits = Vec::new();
        for (&lit, entry) in &self.softs {
            if entry.weight >= gap {
                lits.push(lit);
                continue;
            }
            for &(series, from) in &entry.successors {
                let Series::Steps(steps) = &self.series[series] else { continue };
                let mut left = gap - entry.weight;
                let unaffordable = steps[from..].iter().find(|step| {
                    left -= step.weight;
                    left <= 0
                });
                lits.extend(unaffordable.map(|step| step.lit));
            }
        }
        self.softs.retain(|_, entry| entry.weight < gap);
        for &lit in &lits {
            self.oracle.add(&[!lit]);
            search.export(&[!lit]);
            self.hardened.lits.push(lit);
        }
        if !lits.is_empty() {
            search.event(|| Event::Hardened { lits, caps: Vec::new(), lower, upper });
        }
    }
}
