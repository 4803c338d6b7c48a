//! Large-neighbourhood search: keep most of a solution's decisions, and solve for the rest.
//!
//! Each kind of neighbourhood grows while it is refuted quickly and shrinks while it is not. Some moves only
//! ask for an equally good solution that keeps another soft constraint, to drift across plateaus. A walk that
//! has gone stale starts again from the best solution, mostly after a kick.

mod neighbourhood;

use std::sync::Arc;

use fastrand::Rng;

use self::neighbourhood::{Kind, Neighbourhoods};
use crate::cdcl::{Cdcl, RowId};
use crate::sat::{Assignment, Cost, Lit, Row, Sink, Soft};
use crate::search::{Halt, Search, Verdict};

const CONFLICTS: u32 = 100;

struct Arm {
    kind: Kind,
    /// Precedences are kept in place of the times themselves.
    keeps_order: bool,
    /// The part of the decisions that is freed.
    fraction: f64,
    /// Recent successes and effort, both fading.
    reward: f64,
    effort: f64,
}

/// A solution that is being improved, with a solver that admits nothing worse.
struct Walk {
    current: Arc<Assignment>,
    cost: Cost,
    solver: Cdcl,
    /// Assumed, it asks for a cheaper solution, and not only an equal one.
    improves: Lit,
    /// The objective's rows: the one that always holds, and the one under `improves`.
    rows: [RowId; 2],
}

struct Lns<'a> {
    neighbourhoods: Neighbourhoods<'a>,
    arms: Vec<Arm>,
    softs: Vec<Soft>,
    random: Rng,
}

/// A walk ends after this many moves without a gain, and as many again as it took to get there.
const STALE_MOVES: u64 = 150;

pub(crate) fn run(seed: u64, search: &mut Search) -> Result<(), Halt> {
    let neighbourhoods = Neighbourhoods::new(search.formula, search)?;
    let orders: &[bool] = if neighbourhoods.has_precedences() { &[false, true] } else { &[false] };
    let arm = |kind, keeps_order| Arm { kind, keeps_order, fraction: 0.1, reward: 1.0, effort: 1e6 };
    let arms = Kind::ALL.iter().flat_map(|&kind| orders.iter().map(move |&order| arm(kind, order))).collect();
    let mut lns = Lns {
        neighbourhoods,
        arms,
        softs: search.softs(),
        random: Rng::with_seed(search.settings.seed ^ seed),
    };
    let (share, mut last_gain) = (search.share, search.spent());
    for attempt in 0u64.. {
        let mut walk = lns.start(attempt % 3 > 0, search)?;
        let (mut moves, mut last_step, mut known) = (0, 0, search.upper());
        while moves < STALE_MOVES + 2 * last_step {
            if let Some(best) = search.best().filter(|_| search.upper() < known.min(walk.cost)) {
                (walk.current, walk.cost, last_step) = (best, search.upper(), last_step.max(moves / 2));
            }
            let cost = walk.cost;
            known = search.upper();
            lns.step(&mut walk, search)?;
            moves += 1;
            last_step = if walk.cost < cost { moves } else { last_step };
            last_gain = if walk.cost < cost.min(known) { search.spent() } else { last_gain };
            search.share = share * search.freshness(last_gain).max(0.2);
        }
    }
    Ok(())
}

impl Lns<'_> {
    /// From the best solution; if `is_kicked`, with a part of it solved anew whatever that costs.
    /// The others' clauses are never imported: they rule out all that does not improve on the best.
    fn start(&mut self, is_kicked: bool, search: &mut Search) -> Result<Walk, Halt> {
        let formula = search.formula;
        let mut solver = Cdcl::new(formula, search)?;
        let (mut current, mut cost) = loop {
            if let Some(best) = search.best() {
                break (best, search.upper());
            }
            search.try_solve(&mut solver, &[], Some(CONFLICTS))?;
        };
        if is_kicked {
            let (mut assumptions, fraction) = (Vec::new(), 0.1 + 0.3 * self.random.f64());
            let Arm { kind, keeps_order, .. } = self.arms[self.random.usize(..self.arms.len())];
            let target = self.random.choice(&self.softs).map_or(Lit::FALSE, |soft| soft.lit);
            self.neighbourhoods.free(kind, fraction, target, &current, &mut self.random, search)?;
            self.neighbourhoods.keep_the_rest(keeps_order, &current, &mut assumptions);
            self.softs.iter().filter(|_| self.random.u8(..4) == 0).for_each(|soft| solver.prefer(soft.lit));
            if let Some(Verdict::Sat(found)) =
                search.try_solve(&mut solver, &assumptions, Some(10 * CONFLICTS))?
            {
                (cost, current) = (formula.cost(&found), Arc::new(found));
            }
        }
        let improves = solver.fresh();
        let row = |guard| Row { guard, terms: formula.objective.terms.clone(), bound: Cost::MAX };
        let rows = [Lit::TRUE, improves].map(|guard| solver.add_row(&row(guard), &formula.chains));
        Ok(Walk { current, cost, solver, improves, rows })
    }

    fn step(&mut self, walk: &mut Walk, search: &mut Search) -> Result<(), Halt> {
        let Self { neighbourhoods, arms, softs, random } = self;
        let Walk { current, cost, solver, improves, rows } = walk;
        solver.tighten(rows[0], *cost);
        solver.tighten(rows[1], *cost - 1);
        let chosen = pick(arms, random);
        let (arm, began) = (&mut arms[chosen], search.spent());
        let paid: Vec<Lit> = softs.iter().map(|soft| soft.lit).filter(|&lit| current.holds(lit)).collect();
        let target = random.choice(&paid).copied().unwrap_or(Lit::FALSE);
        let mut assumptions = if random.u8(..3) == 0 { vec![!*improves, !target] } else { vec![*improves] };
        neighbourhoods.free(arm.kind, arm.fraction, target, current, random, search)?;
        neighbourhoods.keep_the_rest(arm.keeps_order, current, &mut assumptions);
        solver.follow(Some(current), search.formula.clauses.variables());
        if random.bool() {
            paid.iter().for_each(|&lit| solver.prefer(!lit));
        }
        search.tick(5 * softs.len() as u64 + 30 * assumptions.len() as u64)?;
        let before = *cost;
        match search.try_solve(solver, &assumptions, Some(CONFLICTS))? {
            Some(Verdict::Sat(found)) => (*cost, *current) = (search.formula.cost(&found), Arc::new(found)),
            Some(Verdict::Core(core)) if core == [*improves] => return Err(search.exhausted()),
            other => {
                arm.fraction = (arm.fraction * if other.is_some() { 1.04 } else { 0.9 }).clamp(0.001, 1.0)
            }
        }
        arm.reward = 0.98 * arm.reward + f64::from(*cost < before);
        arm.effort = 0.98 * arm.effort + (search.spent() - began) as f64;
        Ok(())
    }
}

/// At random, by each arm's recent success for its effort.
fn pick(arms: &[Arm], random: &mut Rng) -> usize {
    let appeal = |arm: &Arm| (arm.reward + 0.2) / arm.effort;
    let mut left = random.f64() * arms.iter().map(appeal).sum::<f64>();
    let reached = arms.iter().position(|arm| {
        left -= appeal(arm);
        left <= 0.0
    });
    reached.unwrap_or(0)
}
