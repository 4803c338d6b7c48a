//! Large-neighbourhood search: keep most of a solution's decisions, and solve for the rest.
//!
//! Each kind of neighbourhood grows while it is refuted quickly and shrinks while it is not. Some moves only
//! ask for an equally good solution that keeps another soft constraint, to drift across plateaus.

mod neighbourhood;

use std::sync::Arc;

use fastrand::Rng;

use self::neighbourhood::{Kind, Neighbourhoods};
use super::cdcl::Cdcl;
use super::search::{Halt, Search, Verdict};
use crate::sat::{Assignment, Cost, Lit, Row, Sink, Soft};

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

struct Walk {
    current: Arc<Assignment>,
    cost: Cost,
}

pub(super) fn run(seed: u64, search: &mut Search) -> Result<(), Halt> {
    let formula = search.formula;
    let mut random = Rng::with_seed(search.settings.seed ^ seed);
    let mut solver = Cdcl::new(formula, search)?;
    let mut neighbourhoods = Neighbourhoods::new(formula, search)?;
    while search.best().is_none() {
        search.try_solve(&mut solver, &[], Some(CONFLICTS))?;
    }
    // The others' clauses are not imported: they may rule out the solutions that are only as good as the best.
    let improves = solver.fresh();
    let [loose, strict] = [Lit::TRUE, improves].map(|guard| {
        solver.add_row(
            &Row { guard, terms: formula.objective.terms.clone(), bound: Cost::MAX },
            &formula.chains,
        )
    });
    let softs = search.softs();
    let orders: &[bool] = if neighbourhoods.has_precedences() { &[false, true] } else { &[false] };
    let arm = |kind, keeps_order| Arm { kind, keeps_order, fraction: 0.1, reward: 1.0, effort: 1e6 };
    let mut arms: Vec<Arm> =
        Kind::ALL.iter().flat_map(|&kind| orders.iter().map(move |&order| arm(kind, order))).collect();
    let (mut walk, share, mut last_gain) = (None::<Walk>, search.share, search.spent());
    loop {
        let upper = search.upper();
        let fresher = search.best().map(|current| Walk { current, cost: upper });
        let Some(now) = walk.take().filter(|walk| walk.cost <= upper).or(fresher) else { return Ok(()) };
        solver.tighten(loose, now.cost);
        solver.tighten(strict, now.cost - 1);
        let chosen = pick(&arms, &mut random);
        let (arm, began) = (&mut arms[chosen], search.spent());
        let paid: Vec<Soft> = softs.iter().copied().filter(|soft| now.current.holds(soft.lit)).collect();
        let target = random.choice(&paid).map_or(Lit::FALSE, |soft| soft.lit);
        let drifts = random.u8(..3) == 0;
        let mut assumptions = if drifts { vec![!improves, !target] } else { vec![improves] };
        neighbourhoods.free(arm.kind, arm.fraction, target, &now.current, &mut random, search)?;
        neighbourhoods.keep_the_rest(arm.keeps_order, &now.current, &mut assumptions);
        solver.follow(Some(&now.current), formula.clauses.variables());
        if random.bool() {
            paid.iter().for_each(|soft| solver.prefer(!soft.lit));
        }
        let verdict = search.try_solve(&mut solver, &assumptions, Some(CONFLICTS))?;
        let gained = search.upper() < now.cost && matches!(verdict, Some(Verdict::Sat(_)));
        arm.reward = 0.98 * arm.reward + if gained { 1.0 } else { 0.0 };
        arm.effort = 0.98 * arm.effort + (search.spent() - began) as f64;
        walk = Some(match verdict {
            Some(Verdict::Sat(found)) => Walk { cost: formula.cost(&found), current: Arc::new(found) },
            Some(Verdict::Core(core)) if core == [improves] => return Err(search.exhausted()),
            other => {
                arm.fraction = (arm.fraction * if other.is_some() { 1.04 } else { 0.9 }).clamp(0.001, 1.0);
                now
            }
        });
        last_gain = if gained { search.spent() } else { last_gain };
        // The longer nothing has been gained, the likelier it is that only the proof is left.
        search.share = share * ((last_gain as f64 + PATIENCE) / (search.spent() as f64 + PATIENCE)).max(0.15);
    }
}

/// The effort without a gain at which a search that has just begun loses half its share.
const PATIENCE: f64 = 2e8;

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
