//! Where a move begins: at a decision that is busy, such as a period in which a course is taught, and mostly at one
//! that the cost comes from.

use fastrand::Rng;
use smallvec::SmallVec;

use crate::base::ids::{Id, IdVec};
use crate::engine::local::network::{GateId, GridId, Input, Network, State};
use crate::engine::search::Work;

/// How many of 256 moves begin at a decision that is to blame. On timetables, 50 to 200 are all better than none.
const BLAMED_PART: u8 = 150;
/// How many are found at a time, and among how many terms of the cost.
const BLAMED: usize = 60;
const WINDOW: usize = 3000;

#[derive(Default)]
struct Busy {
    /// The value that most of the grid's decisions have, if there is one.
    idle: Option<i64>,
    /// The others.
    gates: Vec<GateId>,
}

pub(super) struct Focus<'a> {
    network: &'a Network<'a>,
    busy: IdVec<GridId, Busy>,
    /// Each decision's place among the busy ones of its grid.
    ranks: IdVec<GateId, u32>,
    /// The computed gates that the objective reads, and whether each costs where it is not 0.
    priced: Vec<(Input, bool)>,
    blamed: Vec<GateId>,
}

impl<'a> Focus<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Self {
        let priced = network.objective.terms.iter().map(|&(weight, input)| (input, weight > 0));
        Self {
            network,
            busy: network.decisions.grids.iter().map(|_| Busy::default()).collect(),
            ranks: IdVec::filled(0, network.decisions.domains.len()),
            priced: priced.filter(|term| !network.is_decision(term.0.gate())).collect(),
            blamed: Vec::new(),
        }
    }

    /// Catches up with a state that was changed from outside.
    pub(super) fn follow(&mut self, state: &State) {
        for (id, grid) in self.network.decisions.grids.entries() {
            let gates = || grid.cells.iter().flatten().copied();
            let mut values: Vec<i64> = gates().map(|gate| state.value(gate)).collect();
            values.sort_unstable();
            let usual = values[values.len() / 2];
            let idle =
                (2 * values.iter().filter(|&&value| value == usual).count() > values.len()).then_some(usual);
            self.busy[id] =
                Busy { idle, gates: gates().filter(|&gate| Some(state.value(gate)) != idle).collect() };
            (0..).zip(&self.busy[id].gates).for_each(|(rank, &gate)| self.ranks[gate] = rank);
        }
    }

    /// Records that a decision has changed.
    pub(super) fn note(&mut self, gate: GateId, old: i64, new: i64) {
        let busy = &mut self.busy[self.network.decisions.places[gate].0];
        if busy.idle == Some(old) {
            self.ranks[gate] = busy.gates.len() as u32;
            busy.gates.push(gate);
        }
        if busy.idle == Some(new) {
            let rank = self.ranks[gate];
            busy.gates.swap_remove(rank as usize);
            busy.gates.get(rank as usize).into_iter().for_each(|&moved| self.ranks[moved] = rank);
        }
    }

    #[inline]
    pub(super) fn idle(&self, grid: GridId) -> Option<i64> {
        self.busy[grid].idle
    }

    #[inline]
    pub(super) fn pick(&self, grid: GridId, state: &State, random: &mut Rng) -> Option<GateId> {
        let is_fit = |&&gate: &&GateId| {
            self.network.decisions.places[gate].0 == grid && Some(state.value(gate)) != self.idle(grid)
        };
        let blamed =
            if random.u8(..) < BLAMED_PART { random.choice(&self.blamed).filter(is_fit) } else { None };
        blamed.or_else(|| random.choice(&self.busy[grid].gates)).copied()
    }

    /// Whether an input shows that something is there: a lecture, and not a free period.
    fn is_active(&self, input: Input, state: &State) -> bool {
        let value = state.value(input.gate());
        let idle = self
            .network
            .decisions
            .places
            .get(input.gate().index())
            .map_or(Some(0), |place| self.idle(place.0));
        match input {
            Input::Is(_, wanted) if Some(wanted) != idle => value == wanted,
            _ => Some(value) != idle,
        }
    }

    /// Goes down from gates that cost something, through active inputs, to decisions. The result is the effort.
    pub(super) fn blame(&mut self, state: &State, random: &mut Rng) -> Work {
        let window = self
            .priced
            .iter()
            .cycle()
            .skip(random.usize(..=self.priced.len()))
            .take(WINDOW.min(self.priced.len()));
        let costly = window
            .filter(|&&(input, costs_if_set)| costs_if_set == (input.read(state.value(input.gate())) != 0));
        let (costly, mut work) =
            (costly.map(|term| term.0.gate()).collect::<Vec<_>>(), 4 * WINDOW.min(self.priced.len()));
        self.blamed.clear();
        for _ in 0..BLAMED {
            let mut next = random.choice(&costly).copied();
            while let Some(gate) = next.filter(|&gate| !self.network.is_decision(gate)) {
                let inputs = self.network.gates[gate].form.terms.iter().map(|term| term.1);
                work += 2 * inputs.len();
                let active: SmallVec<[Input; 16]> =
                    inputs.filter(|&input| self.is_active(input, state)).collect();
                let chosen = state.chosen(gate).filter(|&chosen| {
                    self.network.is_decision(chosen) || !self.network.gates[chosen].form.terms.is_empty()
                });
                next = random
                    .choice(active)
                    .map(Input::gate)
                    .filter(|_| chosen.is_none() || random.bool())
                    .or(chosen);
            }
            self.blamed.extend(next);
        }
        work as Work
    }
}
