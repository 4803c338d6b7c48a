//! Exchanges two places of an array, two values, or both: for one decision or a run of them, and then for whoever
//! that pushes out of a seat. A move, a swap, a swap of segments and a Kempe chain are all cases of it.

use fastrand::Rng;

use super::draft::{Draft, Line, other_value};
use super::focus::Focus;
use super::seats::Seats;
use crate::base::ids::{IdVec, id_type};
use crate::engine::local::network::{GateId, Grid, GridId, Network, State};

id_type!(ViewId);

/// The decisions that a short and a long chain may add. The first is a plain swap.
const CHAINS: [u8; 2] = [2, 12];
/// Every set of axes is tried up to so many; with more, each alone and all together.
const MOST_AXES: usize = 4;

/// A set of a grid's axes, along which a decision may move.
struct View {
    /// How far each cell lies along them.
    places: Vec<u32>,
    /// The places that there are.
    choices: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::engine::local) struct Exchange {
    grid: GridId,
    view: Option<ViewId>,
    renames: bool,
    /// The axis along which it is made for a run of cells.
    run: Option<Line>,
    /// How many further decisions may be drawn in. With 0, seats are left to the penalties.
    chain: u8,
    /// A grid of the same shape, whose cells move along: the rooms of lectures, with their periods.
    twin: Option<GridId>,
    /// If it does harm, the companions of what it moves may follow.
    pub(super) mends: bool,
}

/// What an exchange changes: the grid, the axes, and whether the value.
pub(in crate::engine::local) type Family = (GridId, Option<ViewId>, bool);

#[derive(Default)]
pub(super) struct Views(IdVec<ViewId, View>);

fn sets_of_axes(count: usize) -> Vec<Vec<usize>> {
    if count <= MOST_AXES {
        (0..1 << count).map(|set| (0..count).filter(|axis| set >> axis & 1 == 1).collect()).collect()
    } else {
        (0..count).map(|axis| vec![axis]).chain([Vec::new(), (0..count).collect()]).collect()
    }
}

impl Views {
    fn add(&mut self, grid: &Grid, axes: &[usize]) -> ViewId {
        let place =
            |cell| axes.iter().map(|&axis| grid.index(cell, axis) * grid.stride(axis)).sum::<usize>() as u32;
        let places: Vec<u32> = (0..grid.cells.len()).map(place).collect();
        let choices =
            (0..).zip(&places).filter(|(cell, place)| cell == *place).map(|(cell, _)| cell).collect();
        self.0.push(View { places, choices })
    }

    /// Every exchange that a grid allows.
    pub(super) fn exchanges(
        &mut self,
        network: &Network,
        has_seats: bool,
        id: GridId,
        twin: Option<GridId>,
    ) -> Vec<Exchange> {
        let grid = &network.decisions.grids[id];
        let gates = || grid.cells.iter().flatten().copied();
        let has_values = gates().any(|gate| network.decisions.domains[gate].size() > 2);
        let mut exchanges = Vec::new();
        for axes in sets_of_axes(grid.shape.len()) {
            let view = (!axes.is_empty()).then(|| self.add(grid, &axes));
            let lines =
                (0..grid.shape.len()).filter(|axis| !axes.contains(axis)).map(|axis| Line::of(grid, axis));
            for run in lines.map(Some).chain([None]) {
                for renames in [false, true]
                    .into_iter()
                    .filter(|&renames| if renames { has_values || view.is_none() } else { view.is_some() })
                {
                    let plain = Exchange { grid: id, view, renames, run, chain: 0, twin: None, mends: false };
                    exchanges.push(plain);
                    exchanges.extend(
                        CHAINS.iter().filter(|_| has_seats).map(|&chain| Exchange { chain, ..plain }),
                    );
                    exchanges.extend(
                        twin.filter(|_| view.is_none() || !renames).map(|_| Exchange { twin, ..plain }),
                    );
                }
            }
        }
        exchanges
    }
}

/// What an exchange does to each decision that it takes in.
struct Mirror<'a> {
    grid: &'a Grid,
    places: Option<(&'a [u32], [u32; 2])>,
    values: [i64; 2],
    idle: Option<i64>,
}

impl Mirror<'_> {
    #[inline]
    fn renamed(&self, value: i64) -> i64 {
        let [a, b] = self.values;
        if value == a {
            b
        } else if value == b {
            a
        } else {
            value
        }
    }

    /// Adds the changes for this cell and its image. False if they cannot be made.
    #[inline]
    fn take_in(&self, cell: usize, state: &State, draft: &mut Draft) -> bool {
        let image = match self.places {
            None => cell,
            Some((places, [a, b])) if places[cell] == a => cell + b as usize - a as usize,
            Some((places, [a, b])) if places[cell] == b => cell + a as usize - b as usize,
            Some(_) => return false,
        };
        let gates = [self.grid.cells[cell], self.grid.cells[image]];
        let old = gates.map(|gate| gate.map(|gate| state.decision(gate)).or(self.idle));
        let [Some(here), Some(there)] = old else { return false };
        let sides = [(gates[0], here, self.renamed(there)), (gates[1], there, self.renamed(here))];
        let is_possible = |&(gate, old, new): &(Option<GateId>, i64, i64)| {
            old == new || gate.is_some_and(|gate| state.network.decisions.domains[gate].contains(new))
        };
        if !sides.iter().all(is_possible) {
            return false;
        }
        for (gate, old, new) in sides {
            if let Some(gate) = gate.filter(|&gate| old != new && !draft.is_changed[gate]) {
                draft.set(gate, new);
            }
        }
        true
    }
}

impl Exchange {
    pub(super) fn mending(&self) -> Option<Self> {
        (self.run.is_none() && self.twin.is_none()).then_some(Self { mends: true, ..*self })
    }

    pub(super) fn family(&self) -> Family {
        (self.grid, self.view, self.renames)
    }

    /// `None` if the random choices lead to no move.
    #[inline]
    pub(super) fn draft(
        &self,
        views: &Views,
        seats: &Seats,
        focus: &Focus,
        state: &State,
        draft: &mut Draft,
        random: &mut Rng,
    ) -> Option<()> {
        let decisions = &state.network.decisions;
        let cell = decisions.places[focus.pick(self.grid, state, random)?].1 as usize;
        let places = match self.view.map(|view| &views.0[view]) {
            Some(View { places, choices }) => {
                let target = *random.choice(choices).filter(|&&target| target != places[cell])?;
                Some((&places[..], [places[cell], target]))
            }
            None => None,
        };
        let mut mirror_of = |id: GridId| {
            let (grid, gate) = (&decisions.grids[id], decisions.grids[id].cells[cell]?);
            let value = state.decision(gate);
            let renamed =
                if self.renames { other_value(&decisions.domains[gate], value, random)? } else { value };
            Some(Mirror { grid, places, values: [value, renamed], idle: focus.idle(id) })
        };
        let (mirror, twin) = (mirror_of(self.grid)?, self.twin.and_then(mirror_of));
        let mut take_in = |cell| {
            mirror.take_in(cell, state, draft)
                && twin.as_ref().is_none_or(|twin| twin.take_in(cell, state, draft))
        };
        take_in(cell).then_some(())?;
        if let Some(line) = self.run {
            line.run_through(cell, random).for_each(|cell| _ = take_in(cell));
        }
        let (most, mut at) = (draft.changes.len() + usize::from(self.chain), 0);
        while let Some(&(gate, value)) = draft.changes.get(at).filter(|_| self.chain > 0) {
            for holder in seats.holders(gate, value) {
                if !draft.is_changed[holder] {
                    let (grid, cell) = decisions.places[holder];
                    let may_move = grid == self.grid && draft.changes.len() < most;
                    (may_move && mirror.take_in(cell as usize, state, draft) && draft.is_changed[holder])
                        .then_some(())?;
                }
            }
            at += 1;
        }
        Some(())
    }
}
