//! WPM2, from Ansótegui, Bonet and Levy, "A New Algorithm for Weighted Partial MaxSAT", with the
//! stratification, hardening and cover optimisation of Ansótegui, Bonet, Gabàs and Levy, "Improving WPM2 for
//! (Weighted) Partial MaxSAT". With equal weights it is PM2.
//!
//! Cores that overlap merge into a cover. Each cover has a proven least cost (an at-least constraint) and is
//! assumed to cost no more (an at-most constraint). When that is satisfiable, the solution is optimal.

use super::stratify::next_stratum;
use super::subset_sum::least_sum_above;
use crate::encode::BoundedSum;
use crate::sat::{Answer, Cost, Lit, Sink, Soft, Solver};
use crate::search::softs::{common_weight, cost_of, lightest, lits_of, take_core};
use crate::search::{Algorithm, Cap, CoverOptimisation, Event, Halt, Oracle, Search, Verdict};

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

struct Wpm2 {
    solver: Solver,
    /// Holds the at-least constraints and nothing else, for `newbound` without cover optimisation.
    at_least: Option<Solver>,
    /// The soft constraints that no core has held yet.
    unrelaxed: Vec<Soft>,
    covers: Vec<Cover>,
}

pub(crate) fn run(search: &mut Search) -> Result<(), Halt> {
    let settings = search.settings;
    let mut state =
        Wpm2 { solver: search.solver()?, at_least: None, unrelaxed: search.softs(), covers: Vec::new() };
    let weighted = common_weight(&state.unrelaxed).is_none();
    if settings.algorithm == Algorithm::Pm2 && weighted {
        search.note(format_args!("pm2 is defined for equal weights, so its successor wpm2 takes over"));
    }
    if settings.cover_optimisation == CoverOptimisation::None
        || (settings.algorithm == Algorithm::Pm2 && !weighted)
    {
        state.at_least = Some(Solver::new(search.formula.clauses.variables(), settings.seed));
    }
    search.first_solution(&mut state.solver)?;
    let mut stratum = state.decrease(Cost::MAX, search);
    loop {
        let kept = state.unrelaxed.iter().filter(|soft| soft.weight >= stratum).map(|soft| !soft.lit);
        let held = state.covers.iter().map(|cover| cover.at_most);
        let assumptions: Vec<Lit> = kept.chain(held).collect();
        match search.solve(&mut state.solver, &assumptions)? {
            Verdict::Sat(_) => {
                search.note(format_args!(
                    "those that take part can all hold, with each cover held to its bound"
                ));
                if settings.harden {
                    state.harden(search);
                }
                stratum = state.decrease(stratum, search);
            }
            Verdict::Core(core) => {
                state.relax(&core, search)?;
                search.raise_lower(state.lower())?;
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

impl Wpm2 {
    fn lower(&self) -> Cost {
        self.covers.iter().map(|cover| cover.bound).sum()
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

    /// Merges the core with the covers that it touches, and bounds the result anew.
    fn relax(&mut self, core: &[Lit], search: &mut Search) -> Result<(), Halt> {
        let mut softs = take_core(&mut self.unrelaxed, core);
        let touched: Vec<Cover> = self.covers.extract_if(.., |cover| core.contains(&cover.at_most)).collect();
        let (new, refuted) = (softs.len(), touched.iter().map(|cover| cover.bound).sum());
        softs.extend(touched.iter().flat_map(|cover| &cover.softs));
        let weight = lightest(&softs).unwrap_or(0);
        search.report_core(softs[..new].iter().map(|soft| soft.lit), touched.iter().map(Cover::cap), weight);
        if !touched.is_empty() {
            report_excess(&softs, refuted, "the core", search);
        }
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
        Ok(())
    }
}

/// The at-least constraints are implied, so the main solver gets only those that are cheap to encode.
const AT_LEAST_CLAUSES: u64 = 2000;

fn add_at_least(solver: &mut Solver, softs: &[Soft], bound: Cost, most_clauses: u64) {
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
    solver: &mut Solver,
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
