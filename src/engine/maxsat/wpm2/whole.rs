//! Covers as the papers have them: no weight is split, so each bound is a pseudo-Boolean constraint.

use std::collections::VecDeque;

use super::{Covers, trial};
use crate::encode::BoundedSum;
use crate::engine::maxsat::subset_sum::least_sum_above;
use crate::engine::search::softs::{cost_of, lightest, lits_of, take_core};
use crate::engine::search::{Cap, CoverOptimisation, Event, Halt, Oracle, Search, Verdict};
use crate::sat::{Answer, Assignment, Cost, Lit, Sink, Soft, Solver};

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

#[derive(Default)]
pub(super) struct WholeCovers {
    /// Holds the at-least constraints and nothing else, for `newbound` without cover optimisation.
    at_least: Option<Solver>,
    covers: Vec<Cover>,
    waiting: VecDeque<Merged>,
}

impl WholeCovers {
    pub(super) fn unoptimised(search: &Search) -> Self {
        let at_least = Solver::new(search.formula.clauses.variables(), search.settings.seed);
        Self { at_least: Some(at_least), ..Self::default() }
    }
}

impl Covers for WholeCovers {
    const SPLITS: bool = false;

    fn lower(&self) -> Cost {
        let waiting = self.waiting.iter().map(|merged| merged.refuted);
        self.covers.iter().map(|cover| cover.bound).chain(waiting).sum()
    }

    fn at_most(&self) -> impl Iterator<Item = Soft> {
        self.covers.iter().map(|cover| Soft { lit: !cover.at_most, weight: 1 })
    }

    fn members(&self) -> usize {
        self.covers.iter().map(|cover| cover.softs.len()).sum()
    }

    fn are_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn merge(&mut self, core: &[Lit], unrelaxed: &mut Vec<Soft>, _: &mut impl Oracle, search: &mut Search) {
        let mut softs = take_core(unrelaxed, core);
        let touched: Vec<Cover> = self.covers.extract_if(.., |cover| core.contains(&cover.at_most)).collect();
        let (new, refuted) = (softs.len(), touched.iter().map(|cover| cover.bound).sum());
        softs.extend(touched.iter().flat_map(|cover| &cover.softs));
        let weight = lightest(&softs).unwrap_or(0);
        search.report_core(softs[..new].iter().map(|soft| soft.lit), touched.iter().map(Cover::cap), weight);
        if !touched.is_empty() {
            report_excess(&softs, refuted, "the core", search);
        }
        self.waiting.push_back(Merged { softs, refuted });
    }

    fn bound_next(
        &mut self,
        _: Option<&Assignment>,
        solver: &mut impl Oracle,
        search: &mut Search,
    ) -> Result<(), Halt> {
        let Some(Merged { softs, refuted }) = self.waiting.pop_front() else { return Ok(()) };
        let mut sum = BoundedSum::from_softs(&softs);
        let bound = match &mut self.at_least {
            Some(at_least) => newbound(at_least, &softs, refuted, search)?,
            None => optimise_cover(solver, &softs, &mut sum, refuted, search)?,
        };
        add_at_least(solver, &softs, bound, AT_LEAST_CLAUSES);
        let at_most = sum.at_most(solver, bound);
        solver.keep(at_most);
        search.event(|| Event::Cover { lits: lits_of(&softs), bound, upper: None });
        self.covers.push(Cover { softs, bound, at_most, hardened: false });
        Ok(())
    }

    fn harden(&mut self, gap: Cost, solver: &mut impl Oracle) -> Vec<Cap> {
        let mut held = Vec::new();
        for cover in self.covers.iter_mut().filter(|cover| !cover.hardened) {
            if next_cost(&cover.softs, cover.bound).is_some_and(|next| next - cover.bound > gap) {
                cover.hardened = true;
                solver.add(&[cover.at_most]);
                held.push(cover.cap());
            }
        }
        held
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
    while let Some(tried) = next_trial(CoverOptimisation::Lower, softs, refuted, reached) {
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
    while let Some(tried) = next_trial(search.settings.cover_optimisation, softs, refuted, reached) {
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

fn next_trial(strategy: CoverOptimisation, softs: &[Soft], refuted: Cost, reached: Cost) -> Option<Cost> {
    match (next_cost(softs, refuted), strategy) {
        (Some(least), _) => trial(strategy, least, reached),
        // Steps of one would never end.
        (None, CoverOptimisation::Lower) => trial(CoverOptimisation::Binary, refuted + 1, reached),
        (None, _) => trial(strategy, refuted + 1, reached),
    }
}
