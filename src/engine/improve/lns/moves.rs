//! One move of a walk: which neighbourhood, how large, and how it is solved.
//!
//! Each kind grows while it is exhausted quickly and shrinks while it is not, and is picked by its recent success.

use std::sync::Arc;

use fastrand::Rng;

use super::neighbourhood::{Kind, Neighbourhoods};
use super::slices::{Cut, Slices};
use super::walk::Walk;
use super::{CONFLICTS, subproblem};
use crate::compile::Compiled;
use crate::engine::cdcl::Cdcl;
use crate::engine::local::link::Source;
use crate::engine::search::{Halt, Search, Verdict, Work};
use crate::sat::{Assignment, Lit, Soft};

/// The factors on a neighbourhood's size after a move that exhausts it, and after one that runs out of effort.
const GROWTH_ASSUMED: (f64, f64) = (1.04, 0.9);
const GROWTH_CUT_OUT: (f64, f64) = (1.06, 0.85);
/// What a move is taken to cost before any has been made.
const FIRST_EFFORTS: (f64, f64) = (1e6, 2e7);
/// What is left of an arm's record after each of its moves, and the success that it is granted beyond that.
const MEMORY: f64 = 0.98;
const HOPE: f64 = 0.2;

/// Which decisions a move frees.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// By the formula. With the flag, precedences are kept in place of the times themselves.
    Loose(Kind, bool),
    Slice(Cut),
}

#[derive(Clone, Copy)]
struct Arm {
    shape: Shape,
    /// It is solved as a formula of its own, and not under assumptions on the whole.
    is_cut_out: bool,
    /// The part of the decisions that is freed.
    fraction: f64,
    /// Recent successes and effort, both fading.
    reward: f64,
    effort: f64,
}

impl Arm {
    fn new(shape: Shape, is_cut_out: bool) -> Self {
        let effort = if is_cut_out { FIRST_EFFORTS.1 } else { FIRST_EFFORTS.0 };
        Self { shape, is_cut_out, fraction: 0.1, reward: 1.0, effort }
    }
}

/// What a move found, and the factor on the size of the next.
type Tried = (Option<Assignment>, f64);

pub(super) struct Mover<'a> {
    neighbourhoods: Neighbourhoods<'a>,
    slices: Option<Slices<'a>>,
    arms: Vec<Arm>,
    /// The arms that need its values have joined, or are not wanted.
    has_relaxation: bool,
    softs: Vec<Soft>,
    random: Rng,
}

impl<'a> Mover<'a> {
    pub(super) fn new<'s: 'a>(
        source: Option<(&'a Source, &'a Compiled)>,
        seed: u64,
        search: &mut Search<'s>,
    ) -> Result<Self, Halt> {
        let neighbourhoods = Neighbourhoods::new(search.formula, search)?;
        let slices = match source {
            Some((source, compiled)) => {
                source.network(search)?.ok().and_then(|network| Slices::new(compiled, network))
            }
            None => None,
        };
        let orders: &[bool] = if neighbourhoods.has_precedences() { &[false, true] } else { &[false] };
        let loose =
            Kind::ALL.iter().flat_map(|&kind| orders.iter().map(move |&order| Shape::Loose(kind, order)));
        // Under assumptions, a slice of a timetable is too large to be of use.
        let cuts = slices.iter().flat_map(Slices::cuts).map(|cut| Arm::new(Shape::Slice(cut), true));
        let arms =
            loose.flat_map(|shape| [Arm::new(shape, false), Arm::new(shape, true)]).chain(cuts).collect();
        let random = Rng::with_seed(search.settings.seed ^ seed);
        Ok(Self { neighbourhoods, slices, arms, has_relaxation: false, softs: search.softs(), random })
    }

    /// Forgets what it has learnt. If there are slices, it keeps to those.
    pub(super) fn start_afresh_on_slices(&mut self) {
        self.has_relaxation |= self.slices.is_some();
        self.arms.retain(|arm| self.slices.is_none() || matches!(arm.shape, Shape::Slice(_)));
        self.arms.iter_mut().for_each(|arm| *arm = Arm::new(arm.shape, arm.is_cut_out));
    }

    /// A solution with a part of this one solved anew, which pays for some more soft constraints on purpose.
    pub(super) fn kick(
        &mut self,
        current: &Assignment,
        solver: &mut Cdcl,
        search: &mut Search,
    ) -> Result<Option<Assignment>, Halt> {
        let fraction = 0.1 + 0.3 * self.random.f64();
        let shape = self.arms[self.random.usize(..self.arms.len())].shape;
        let target = self.random.choice(&self.softs).map_or(Lit::FALSE, |soft| soft.lit);
        let kept = self.keep_the_rest(shape, fraction, target, current, search)?;
        self.softs.iter().filter(|_| self.random.u8(..4) == 0).for_each(|soft| solver.prefer(soft.lit));
        let verdict = search.try_solve(solver, &kept, Some(10 * CONFLICTS))?;
        Ok(if let Some(Verdict::Sat(found)) = verdict { Some(found) } else { None })
    }

    /// The literals that hold `current` as it is, outside a new neighbourhood. `target` is a violated soft literal.
    fn keep_the_rest(
        &mut self,
        shape: Shape,
        fraction: f64,
        target: Lit,
        current: &Assignment,
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt> {
        let mut kept = Vec::new();
        match (shape, &self.slices) {
            (Shape::Loose(kind, keeps_order), _) => {
                self.neighbourhoods.free(kind, fraction, target, current, &mut self.random, search)?;
                self.neighbourhoods.keep_the_rest(keeps_order, current, &mut kept);
            }
            (Shape::Slice(cut), Some(slices)) => {
                kept = slices.keep_the_rest(cut, fraction, current, &mut self.random)
            }
            (Shape::Slice(_), None) => {}
        }
        search.tick(5 * self.softs.len() as Work + 30 * kept.len() as Work).map(|()| kept)
    }

    /// Whether the move gains. The `held` literals stay true, whatever the neighbourhood.
    pub(super) fn step(&mut self, walk: &mut Walk, held: &[Lit], search: &mut Search) -> Result<bool, Halt> {
        walk.begin_move();
        if !self.has_relaxation && !search.leanings().is_empty() {
            self.has_relaxation = true;
            self.arms.extend(Kind::BY_RELAXATION.map(|kind| Arm::new(Shape::Loose(kind, false), true)));
        }
        let (chosen, began, before) = (self.pick(), search.spent(), walk.cost);
        let Arm { shape, fraction, is_cut_out, .. } = self.arms[chosen];
        let paid: Vec<Lit> =
            self.softs.iter().map(|soft| soft.lit).filter(|&lit| walk.current.holds(lit)).collect();
        let target = self.random.choice(&paid).copied().unwrap_or(Lit::FALSE);
        let mut kept = self.keep_the_rest(shape, fraction, target, &walk.current, search)?;
        kept.extend(held);
        let (found, growth) = if is_cut_out {
            let solved = subproblem::solve(&kept, &walk.current, &mut walk.solver, search)?;
            (solved.found, if solved.is_exhausted { GROWTH_CUT_OUT.0 } else { GROWTH_CUT_OUT.1 })
        } else {
            self.under_assumptions(walk, kept, target, &paid, search)?
        };
        if let Some(found) = found {
            (walk.cost, walk.current) = (search.formula.cost(&found), Arc::new(found));
        }
        let arm = &mut self.arms[chosen];
        arm.fraction = (fraction * growth).clamp(0.001, 1.0);
        arm.reward = MEMORY * arm.reward + f64::from(walk.cost < before);
        arm.effort = MEMORY * arm.effort + (search.spent() - began) as f64;
        Ok(walk.cost < before)
    }

    /// Some moves only ask for an equally good solution that keeps the target, to drift across plateaus.
    fn under_assumptions(
        &mut self,
        walk: &mut Walk,
        kept: Vec<Lit>,
        target: Lit,
        paid: &[Lit],
        search: &mut Search,
    ) -> Result<Tried, Halt> {
        let aim = if self.random.u8(..3) == 0 { vec![!walk.improves, !target] } else { vec![walk.improves] };
        walk.solver.follow(Some(&walk.current), search.formula.clauses.variables());
        if self.random.bool() {
            paid.iter().for_each(|&lit| walk.solver.prefer(!lit));
        }
        match search.try_solve(&mut walk.solver, &[aim, kept].concat(), Some(CONFLICTS))? {
            Some(Verdict::Sat(found)) => Ok((Some(found), 1.0)),
            Some(Verdict::Core(core)) if core == [walk.improves] => Err(search.exhausted()),
            Some(Verdict::Core(_)) => Ok((None, GROWTH_ASSUMED.0)),
            None => Ok((None, GROWTH_ASSUMED.1)),
        }
    }

    /// At random, by each arm's recent success for its effort.
    fn pick(&mut self) -> usize {
        let appeal = |arm: &Arm| (arm.reward + HOPE) / arm.effort;
        let mut left = self.random.f64() * self.arms.iter().map(appeal).sum::<f64>();
        let reached = self.arms.iter().position(|arm| {
            left -= appeal(arm);
            left <= 0.0
        });
        reached.unwrap_or(0)
    }
}
