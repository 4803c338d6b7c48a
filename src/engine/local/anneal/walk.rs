//! The walk at one temperature: moves, their acceptance, the penalties, and the best solution met.

use fastrand::Rng;

use super::arms::Arms;
use super::graft::{Donor, graft};
use crate::engine::local::moves::{Mover, blank};
use crate::engine::local::network::{Network, State};
use crate::engine::search::{Halt, Search, Work};
use crate::sat::Cost;

/// The moves of one kind that are made in a row.
const BATCH: u32 = 16;
/// The effort between two looks at the clock.
const STRETCH: Work = 45_000;
/// The stretches between two looks at where the cost comes from, and between two reviews of the kinds of move.
const REFOCUS: u64 = 10;
const REVIEW: u64 = 30;
/// What is left of the count of a gate's changes after each review.
const CALM: f32 = 0.99;
/// The moves that show how the cost changes.
const SAMPLES: usize = 2000;
/// The first temperature, as a part of the median change, and at least as a part of a large one. The last, as a part
/// of the slightest. Timetables freeze at 0.14 of that.
const HOT: (f64, f64) = (0.3, 0.15);
const COLD: f64 = 0.14;
/// The bounds of a penalty, in first temperatures. With less, a tight timetable leaves the solutions for good.
const PENALTIES: (f32, f32) = (10.0, 1e4);
/// Its factor after a sweep that ends with its constraint broken, and after one that ends in a solution.
const PENALTY_STEPS: (f32, f32) = (1.05, 0.98);
/// A move that is worse by so many temperatures is refused without a draw.
const HOPELESS: f64 = 20.0;
/// One whose penalties alone rise by so many is refused before it is priced.
const TOLERATED: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub(super) hot: f64,
    pub(super) cold: f64,
}

pub(super) struct Walk<'a> {
    pub(super) state: State<'a>,
    mover: Mover<'a>,
    arms: Arms,
    random: Rng,
    temperature: f64,
    /// The cost that a penalty of 1 stands for.
    unit: f64,
    stretches: u64,
    /// No penalty is above the least after so many more sweeps that end in a solution.
    strain: u64,
    /// The stretches in which each decision gets about one move.
    sweep: u64,
    /// The cheapest solution that has not been proposed yet, and the cost to beat.
    found: Option<Vec<i64>>,
    pub(super) record: Cost,
    /// The moves accepted at this temperature that were worse by more than it.
    pub(super) rises: u64,
}

#[inline]
fn note_record(state: &mut State, record: &mut Cost, found: &mut Option<Vec<i64>>) {
    if state.is_solution() && Cost::from(state.cost) < *record {
        *record = state.cost.into();
        state.work += found.insert(state.decided()).len() as Work;
    }
}

impl<'a> Walk<'a> {
    pub(super) fn new(network: &'a Network<'a>, decided: &[i64], seed: u64) -> Self {
        let (domains, random) = (&network.decisions.domains, Rng::with_seed(seed));
        let mut state = State::new(network, decided);
        let mut mover = Mover::new(network);
        mover.follow(&state);
        state.reweigh_all(|_| PENALTIES.0);
        Self {
            sweep: (200 * domains.len() + 30 * state.hard_gates().len()) as Work / STRETCH + 1,
            arms: Arms::new(mover.repertoire(&state)),
            state,
            mover,
            random,
            temperature: 1.0,
            unit: 1.0,
            stretches: 0,
            strain: 0,
            found: None,
            record: Cost::MAX,
            rises: 0,
        }
    }

    pub(super) fn start_from(&mut self, decided: &[i64]) {
        self.state.assign(decided);
        self.mover.follow(&self.state);
    }

    pub(super) fn start_afresh(&mut self) {
        let decided = blank(self.state.network, &mut self.random);
        self.start_from(&decided);
    }

    /// Tries a graft from any of these, and tells the effort. Moves may follow only by way of [`Self::settle`].
    pub(super) fn graft<T>(&mut self, donors: &[T], values: impl Fn(&T) -> &Donor) -> Work {
        if let Some(donor) = self.random.choice(donors) {
            graft(&mut self.state, values(donor), &mut self.random);
        }
        self.take_work()
    }

    /// Walks on from a solution with this effort, and returns to it if that leads to none as good.
    pub(super) fn settle(&mut self, temperature: f64, effort: Work, search: &mut Search) -> Result<(), Halt> {
        let (start, cost, end) = (self.state.decided(), self.state.cost, search.spent() + effort);
        self.mover.follow(&self.state);
        self.begin_stage(temperature);
        note_record(&mut self.state, &mut self.record, &mut self.found);
        while search.spent() < end {
            search.tick(self.stretch())?;
        }
        if !self.state.is_solution() || self.state.cost > cost {
            self.start_from(&start);
        }
        Ok(())
    }

    /// The sizes of the changes in cost of some random moves that do at most so much harm, in order.
    fn rises(&mut self, tolerance: f32) -> Vec<u64> {
        let mut rise = |_| {
            let kind = &self.arms.pick(&mut self.random).kind;
            self.mover
                .make(kind, tolerance, &mut self.state, &mut self.random)
                .then(|| self.state.price())?;
            let rise = self.state.rise().unsigned_abs();
            self.state.undo();
            (rise > 0).then_some(rise)
        };
        let mut rises: Vec<u64> = (0..SAMPLES).filter_map(&mut rise).take(SAMPLES / 4).collect();
        rises.sort_unstable();
        rises
    }

    /// From a temperature at which the usual move is often accepted, to one at which the slightest is not.
    pub(super) fn temperatures(&mut self) -> Range {
        let (harmless, all) = (self.rises(0.0), self.rises(f32::INFINITY));
        let Some(&slightest) = harmless.iter().chain(&all).min() else {
            // With no cost to go by, the penalties alone must be passable.
            self.unit = 1.0 / f64::from(PENALTIES.0);
            return Range { hot: HOT.0, cold: COLD / 2.0 };
        };
        // In a tight timetable only the slightest lectures can move at once, so the moves that do harm count too.
        let tenth = |tenths: usize| {
            [&harmless, &all]
                .iter()
                .filter_map(|rises| rises.get(tenths * rises.len() / 10))
                .max()
                .map_or(1.0, |&rise| rise as f64)
        };
        self.unit = (HOT.0 * tenth(5)).max(HOT.1 * tenth(9));
        Range { hot: self.unit, cold: COLD * slightest as f64 }
    }

    /// Only solutions cheaper than `upper` will be kept.
    pub(super) fn begin_cooling(&mut self, upper: Cost) {
        (self.record, self.found) = (upper, None);
    }

    pub(super) fn begin_stage(&mut self, temperature: f64) {
        (self.temperature, self.rises) = (temperature, 0);
    }

    /// The best solution met since this was last asked, if it is cheaper than `upper`.
    pub(super) fn take_record(&mut self, upper: Cost) -> Option<Vec<i64>> {
        self.found.take().filter(|_| self.record < upper)
    }

    fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.state.work) + std::mem::take(&mut self.mover.work)
    }

    /// Walks a short way, and tells the effort.
    pub(super) fn stretch(&mut self) -> Work {
        if self.stretches.is_multiple_of(REFOCUS) {
            self.mover.refocus(&self.state, &mut self.random);
        }
        if self.stretches.is_multiple_of(REVIEW) {
            self.arms.review();
            self.state.calm(CALM);
        }
        if self.stretches.is_multiple_of(self.sweep) {
            if !self.state.is_solution() {
                self.state.reweigh_broken(|penalty| (penalty * PENALTY_STEPS.0).min(PENALTIES.1));
                self.strain += 3;
            } else if self.strain > 0 {
                self.state.reweigh_all(|penalty| (penalty * PENALTY_STEPS.1).max(PENALTIES.0));
                self.strain -= 1;
            }
        }
        self.stretches += 1;
        let mut work = self.take_work();
        let end = work + STRETCH;
        while work < end {
            work += self.batch();
        }
        work
    }

    fn batch(&mut self) -> Work {
        let Self { state, mover, random, .. } = self;
        let (arm, mut reward) = (self.arms.pick(random), 0.0);
        let tolerance = (TOLERATED * self.temperature / self.unit) as f32;
        for _ in 0..BATCH {
            if !mover.make(&arm.kind, tolerance, state, random) {
                continue;
            }
            state.price();
            let worsening = (state.rise() as f64 + self.unit * f64::from(state.harm)) / self.temperature;
            if worsening > 0.0 && (worsening > HOPELESS || random.f32() > (-worsening as f32).exp()) {
                state.undo();
                continue;
            }
            self.rises += u64::from(worsening > 1.0);
            reward += f64::from(state.novelty());
            mover.keep(state);
            state.commit();
            note_record(state, &mut self.record, &mut self.found);
        }
        let work = std::mem::take(&mut state.work) + std::mem::take(&mut mover.work);
        arm.record(reward, work);
        work
    }
}
