//! Neighbourhoods along the axes of the model's largest array: some days, some people, some rooms.

use fastrand::Rng;

use crate::base::ids::Id;
use crate::compile::Compiled;
use crate::engine::local::network::{GateId, Grid, GridId, Input, Network};
use crate::sat::{Assignment, Lit};

/// A gate with at most so many terms makes its decisions neighbours.
const CLOSE: usize = 12;
/// One in so many indices of a related cut is taken at random, so that it can leave an island.
const STRAY: usize = 30;
/// Decisions with more values than this are times or amounts, which are not cut by value.
const MOST_VALUES: i64 = 1000;

/// Which indices along an axis are open.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cut {
    Scattered(usize),
    Adjacent(usize),
    /// Those that share short constraints.
    Related(usize),
    /// Along the axis that a decision chooses on, such as the room.
    Values,
}

pub(super) struct Slices<'a> {
    compiled: &'a Compiled,
    network: &'a Network<'a>,
    id: GridId,
    grid: &'a Grid,
    /// For each axis and index, the indices that share a gate with it, as often as they do.
    related: Vec<Vec<Vec<u32>>>,
    /// One more than the greatest value of a decision.
    values: Option<usize>,
}

impl<'a> Slices<'a> {
    /// `None` unless the decisions lie along two axes or more.
    pub(super) fn new(compiled: &'a Compiled, network: &'a Network<'a>) -> Option<Self> {
        let decisions = &network.decisions;
        let (id, grid) = decisions.grids.entries().max_by_key(|(_, grid)| grid.cells.len())?;
        let bounds = grid.cells.iter().flatten().filter_map(|&gate| decisions.domains[gate].bounds());
        let bounds = bounds.reduce(|a, b| a.hull(b)).filter(|_| grid.shape.len() > 1)?;
        let values =
            (bounds.min >= 0 && (3..MOST_VALUES).contains(&bounds.max)).then(|| bounds.max as usize + 1);
        let mut related: Vec<_> = grid.shape.iter().map(|&length| vec![Vec::new(); length]).collect();
        let mut this = Self { compiled, network, id, grid, related: Vec::new(), values };
        for gate in network.gates.iter().filter(|gate| gate.form.terms.len() <= CLOSE) {
            let cells: Vec<usize> =
                gate.form.terms.iter().filter_map(|term| this.cell(term.1.gate())).collect();
            for (axis, related) in related.iter_mut().enumerate() {
                let indices = cells.iter().map(|&cell| grid.index(cell, axis));
                for (a, b) in indices.clone().zip(indices.cycle().skip(1)).filter(|(a, b)| a != b) {
                    related[a].push(b as u32);
                    related[b].push(a as u32);
                }
            }
        }
        this.related = related;
        Some(this)
    }

    pub(super) fn cuts(&self) -> impl Iterator<Item = Cut> {
        let along = |axis| [Cut::Scattered(axis), Cut::Adjacent(axis), Cut::Related(axis)];
        (0..self.grid.shape.len()).flat_map(along).chain(self.values.map(|_| Cut::Values))
    }

    fn cell(&self, gate: GateId) -> Option<usize> {
        let place = self.network.decisions.places.get(gate.index());
        place.filter(|place| place.0 == self.id).map(|place| place.1 as usize)
    }

    /// About this part of the indices, and at least two.
    fn open(&self, cut: Cut, part: f64, random: &mut Rng) -> Vec<bool> {
        let count = match cut {
            Cut::Scattered(axis) | Cut::Adjacent(axis) | Cut::Related(axis) => self.grid.shape[axis],
            Cut::Values => self.values.unwrap_or(0),
        };
        let wanted = ((part * count as f64 + random.f64()) as usize).clamp(count.min(2), count);
        let (mut is_open, mut open) = (vec![false; count], Vec::<usize>::new());
        let first = random.usize(..=count - wanted);
        while open.len() < wanted {
            let next = match cut {
                Cut::Adjacent(_) => Some(first + open.len()),
                Cut::Related(axis) if random.usize(..STRAY) > 0 => {
                    let from = random.choice(&open);
                    from.and_then(|&from| random.choice(&self.related[axis][from])).map(|&next| next as usize)
                }
                _ => None,
            };
            let next = next.unwrap_or_else(|| random.usize(..count));
            open.extend((!std::mem::replace(&mut is_open[next], true)).then_some(next));
        }
        is_open
    }

    /// The literals that hold the array as it is, outside a new slice.
    pub(super) fn keep_the_rest(
        &self,
        cut: Cut,
        part: f64,
        current: &Assignment,
        random: &mut Rng,
    ) -> Vec<Lit> {
        let is_open = self.open(cut, part, random);
        let decided = matches!(cut, Cut::Values)
            .then(|| self.network.decided(self.compiled.point(current).into_iter()));
        // Where a decision stands for Booleans, 0 is none of them.
        let admits = |value: i64| value == 0 || is_open.get(value as usize) == Some(&true);
        let is_free = |input: Input| match (cut, self.cell(input.gate())) {
            (_, None) => true,
            (Cut::Scattered(axis) | Cut::Adjacent(axis) | Cut::Related(axis), Some(cell)) => {
                is_open[self.grid.index(cell, axis)]
            }
            (Cut::Values, _) => {
                decided.as_ref().is_some_and(|decided| admits(decided[input.gate().index()]))
                    && !matches!(input, Input::Is(_, value) if !admits(value))
            }
        };
        let inputs = &self.network.decisions.inputs;
        self.compiled.keeping(current, |variable| inputs[variable].is_some_and(|input| !is_free(input)))
    }
}
