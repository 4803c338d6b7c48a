//! A collection of cores, and the sets of soft constraints that hit them all.

use std::collections::BinaryHeap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::ids::{IdVec, id_type};
use crate::engine::cdcl::Cdcl;
use crate::engine::relax::lp;
use crate::engine::search::{Event, Halt, Job, Search, Worker, race};
use crate::sat::{Assignment, Cost, Formula, Lit, Sink, Soft, Term};

id_type!(CoreId);

pub(super) type HittingSet = FxHashSet<Lit>;

struct Member {
    weight: Cost,
    cores: Vec<CoreId>,
}

pub(super) struct Cores {
    members: IndexMap<Lit, Member, FxBuildHasher>,
    cores: IdVec<CoreId, Vec<Lit>>,
}

/// Orders members by cores hit for their weight. It only guides, so rounding does no harm.
fn merit(hits: usize, weight: Cost) -> u64 {
    (hits as f64 / weight as f64).to_bits()
}

impl Cores {
    pub(super) fn new(softs: Vec<Soft>) -> Self {
        let members = softs.iter().map(|soft| (soft.lit, Member { weight: soft.weight, cores: Vec::new() }));
        Self { members: members.collect(), cores: IdVec::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.cores.len()
    }

    /// Every soft constraint, in a core or not.
    pub(super) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.members.keys().copied()
    }

    pub(super) fn weight(&self, lit: Lit) -> Cost {
        self.members[&lit].weight
    }

    pub(super) fn add(&mut self, lits: impl Iterator<Item = Lit>) -> Vec<Soft> {
        let core = self.cores.push(lits.collect());
        self.cores[core].iter().for_each(|lit| self.members[lit].cores.push(core));
        self.cores[core].iter().map(|&lit| Soft { lit, weight: self.weight(lit) }).collect()
    }

    /// The member that hits the most known cores for its weight.
    pub(super) fn best_member(&self, core: &[Soft]) -> Option<Lit> {
        core.iter()
            .max_by_key(|soft| merit(self.members[&soft.lit].cores.len(), soft.weight))
            .map(|soft| soft.lit)
    }

    fn report(&self, chosen: &HittingSet, is_cheapest: bool, search: &Search) {
        search.event(|| Event::HittingSet {
            lits: self.lits().filter(|lit| chosen.contains(lit)).collect(),
            weight: chosen.iter().map(|&lit| self.weight(lit)).sum(),
            cores: self.len(),
            is_cheapest,
        });
    }

    /// Takes the member that hits the most open cores for its weight, until none is open.
    pub(super) fn greedy(&self, search: &mut Search) -> Result<HittingSet, Halt> {
        let mut open = IdVec::filled(true, self.len());
        let mut chosen = HittingSet::default();
        let merits =
            self.members.iter().map(|(&lit, member)| (merit(member.cores.len(), member.weight), lit));
        let mut queue: BinaryHeap<_> = merits.collect();
        while let Some((promised, lit)) = queue.pop().filter(|best| best.0 > 0) {
            let Member { weight, cores } = &self.members[&lit];
            search.tick(50 + 5 * cores.len() as u64)?;
            let actual = merit(cores.iter().filter(|&&core| open[core]).count(), *weight);
            if actual < promised {
                queue.push((actual, lit));
            } else {
                chosen.insert(lit);
                cores.iter().for_each(|&core| open[core] = false);
            }
        }
        self.report(&chosen, false, search);
        Ok(chosen)
    }

    /// A cheapest hitting set with its cost, which is known to be at least `floor`. The run is over if that is no
    /// cheaper than the best solution.
    pub(super) fn minimum(&self, floor: Cost, search: &mut Search) -> Result<(HittingSet, Cost), Halt> {
        // One variable a member, since `x` and `not x` may both be members, and to this problem they are unrelated.
        let mut problem = Formula::default();
        let mut chosen = FxHashMap::default();
        for (&lit, member) in self.members.iter().filter(|(_, member)| !member.cores.is_empty()) {
            let choice = problem.clauses.fresh();
            problem.objective.terms.push(Term::Lit(Soft { lit: choice, weight: member.weight }));
            chosen.insert(lit, choice);
        }
        for core in self.cores.iter() {
            problem.clauses.add(&Vec::from_iter(core.iter().map(|lit| chosen[lit])));
        }
        let Some((optimum, cost)) = exact(&problem, floor, search)? else {
            search.event(|| {
                Event::Exhausted("no set that meets all the cores is cheap enough for a better solution")
            });
            return Err(search.exhausted());
        };
        let chosen =
            chosen.into_iter().filter(|&(_, choice)| optimum.holds(choice)).map(|(lit, _)| lit).collect();
        self.report(&chosen, true, search);
        Ok((chosen, cost))
    }
}

/// The optimum of `problem`, if it is below the upper bound.
fn exact(
    problem: &Formula,
    floor: Cost,
    search: &mut Search,
) -> Result<Option<(Arc<Assignment>, Cost)>, Halt> {
    let job =
        Job { floor, cutoff: Some(search.upper()), ..Job::new(problem, search.settings, search.stop()) };
    let solver = if Cdcl::can_hold(problem) { lp::optimise } else { super::pmres::run };
    let outcome = race(&job, vec![Worker::new(solver)]).map_err(|failure| search.fail(failure))?;
    if outcome.complete { Ok(outcome.best) } else { Err(Halt) }
}
