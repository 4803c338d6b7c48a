//! Search from above: each solution must beat the last, and the solver stays close to the best one.
//!
//! See Demirović and Stuckey, "Techniques Inspired by Local Search for Incomplete MaxSAT and the Linear
//! Algorithm: Varying Resolution and Solution-Guided Search".

use crate::encode::BoundedSum;
use crate::engine::cdcl::Cdcl;
use crate::engine::search::{Halt, Oracle, Search, Verdict};
use crate::sat::{Cost, Group, Lit, Row, Sink, Soft, Solver};

/// The conflicts between two looks at what the other workers have found.
const STINT: u32 = 1000;
/// The most clauses that CaDiCaL is given for the objective.
const MOST_CLAUSES: u64 = 1_000_000;

/// When the objective is one integer, tries costs well below the best, so that it need not creep down.
struct Bisection {
    levels: Vec<Soft>,
    /// How far below the best solution to aim.
    stride: Cost,
}

impl Bisection {
    fn new(search: &Search) -> Self {
        let levels = match &search.formula.objective.terms[..] {
            [only] => Some(only.group(&search.formula.chains))
                .filter(|group| group.ordered)
                .map(|group| group.levels),
            _ => None,
        };
        Self { levels: levels.unwrap_or_default(), stride: Cost::MAX }
    }

    /// Probes until one is too hard, and halves the stride then.
    fn run(&mut self, oracle: &mut impl Oracle, search: &mut Search) -> Result<(), Halt> {
        while search.has_solution() {
            let upper = search.upper();
            self.stride = self.stride.min((upper - search.lower()) / 2);
            let Some(level) = self
                .levels
                .iter()
                .find(|level| level.weight > upper - self.stride)
                .filter(|_| self.stride > 1)
            else {
                break;
            };
            match search.try_solve(oracle, &[!level.lit], Some(STINT))? {
                Some(Verdict::Sat(_)) => {}
                Some(Verdict::Core(_)) => search.raise_lower(level.weight)?,
                None => {
                    self.stride /= 2;
                    break;
                }
            }
        }
        Ok(())
    }
}

/// On the solver that propagates rows, where the objective is just one more of them.
pub(crate) fn on_rows(search: &mut Search) -> Result<(), Halt> {
    let formula = search.formula;
    let mut solver = Cdcl::plainly_ordered(search)?;
    let objective =
        Row { guard: Lit::TRUE, terms: formula.objective.terms.clone(), bound: search.upper() - 1 };
    let objective = solver.add_row(&objective, &formula.chains);
    search.hint().iter().for_each(|&lit| solver.prefer(lit));
    let (mut bisection, mut followed) = (Bisection::new(search), None);
    let softs = search.softs();
    for stint in 0u64.. {
        solver.tighten(objective, search.upper() - 1);
        search.import(&mut solver);
        if let Some((best, _)) = search.incumbent()? {
            // Saved phases serve a proof better, so they get every other stretch.
            let is_guided = followed != Some(search.improvements()) || stint / 8 % 2 == 0;
            solver.follow(is_guided.then_some(&best), formula.clauses.variables());
            if is_guided && stint % 2 == 0 {
                softs.iter().for_each(|soft| solver.prefer(!soft.lit));
            }
            followed = Some(search.improvements());
        }
        bisection.run(&mut solver, search)?;
        solver.tighten(objective, search.upper() - 1);
        search.try_solve(&mut solver, &[], Some(STINT))?;
    }
    Ok(())
}

/// The objective's groups with their weights divided, rounding down.
fn coarse(groups: &[Group], divisor: Cost) -> Vec<Group> {
    let divided = |group: &Group| {
        let mut levels: Vec<Soft> =
            group.levels.iter().map(|level| Soft { weight: level.weight / divisor, ..*level }).collect();
        levels.retain(|level| level.weight > 0);
        if group.ordered {
            levels.dedup_by_key(|level| level.weight);
        }
        Group { levels, ordered: group.ordered }
    };
    groups.iter().map(divided).filter(|group| !group.levels.is_empty()).collect()
}

/// On CaDiCaL, with coarse weights first where the exact ones would take too many clauses.
pub(crate) fn on_cadical(search: &mut Search) -> Result<(), Halt> {
    let mut solver = search.solver()?;
    search.import(&mut solver);
    if search.best().is_none() {
        search.first_solution(&mut solver)?;
    }
    let groups: Vec<Group> =
        search.formula.objective.terms.iter().map(|term| term.group(&search.formula.chains)).collect();
    Bisection::new(search).run(&mut solver, search)?;
    let mut divisor = 1;
    while BoundedSum::new(coarse(&groups, divisor)).estimate(search.upper() / divisor) > MOST_CLAUSES / 2 {
        divisor *= 8;
        search.tick(1000 * groups.len() as u64)?;
    }
    loop {
        search.tick(1000 * groups.len() as u64)?;
        let groups = coarse(&groups, divisor);
        if BoundedSum::new(groups.clone()).estimate(search.upper() / divisor) > MOST_CLAUSES {
            return search.leave("the objective takes too many clauses");
        }
        descend(&mut solver, groups, divisor, search)?;
        divisor = (divisor / 8).max(1);
    }
}

/// Minimises the objective at one resolution.
fn descend(solver: &mut Solver, groups: Vec<Group>, divisor: Cost, search: &mut Search) -> Result<(), Halt> {
    let mut sum = BoundedSum::new(groups.clone());
    let (mut reached, mut probe) = (Cost::MAX, (Cost::MAX, Lit::TRUE));
    for stint in 0u64.. {
        let bound = ((search.upper() - 1) / divisor).min(reached - 1);
        if bound < 0 {
            break;
        }
        if bound < probe.0 {
            let clauses = solver.clauses();
            probe = (bound, sum.tightest(solver, bound));
            solver.keep(probe.1);
            search.tick(300 * (solver.clauses() - clauses) as u64)?;
        }
        search.import(solver);
        if let Some((best, _)) = search.incumbent()? {
            let is_guided = stint / 2 % 2 == 0;
            for var in search.formula.clauses.vars() {
                if is_guided { solver.prefer(best.lit(var)) } else { solver.forget_preference(var) }
            }
        }
        match search.try_solve(solver, &[probe.1], Some(5 * STINT))? {
            Some(Verdict::Sat(found)) => {
                let paid = |group: &Group| {
                    group.levels.iter().rfind(|level| found.holds(level.lit)).map_or(0, |level| level.weight)
                };
                reached = groups.iter().map(paid).sum();
            }
            Some(Verdict::Core(_)) => {
                solver.add(&[!probe.1]);
                return search.raise_lower((bound + 1) * divisor);
            }
            None => {}
        }
    }
    Ok(())
}
