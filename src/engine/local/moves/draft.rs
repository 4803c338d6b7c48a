//! What every kind of move is made of: a list of changes, random values, and runs of cells.

use fastrand::Rng;

use crate::base::ids::IdVec;
use crate::engine::local::network::{GateId, Grid, Network};
use crate::model::Domain;

/// The longest run is 2 to this power.
const RUN_DOUBLINGS: u32 = 5;
/// In a wider range, a value near the present one is likelier to be good than any.
const NARROW: u64 = 64;

/// The changes of one move.
pub(super) struct Draft {
    pub(super) changes: Vec<(GateId, i64)>,
    pub(super) is_changed: IdVec<GateId, bool>,
}

impl Draft {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.changes.iter().for_each(|&(gate, _)| self.is_changed[gate] = false);
        self.changes.clear();
    }

    #[inline]
    pub(super) fn set(&mut self, gate: GateId, value: i64) {
        self.is_changed[gate] = true;
        self.changes.push((gate, value));
    }
}

pub(in crate::engine::local) fn any_value(domain: &Domain, random: &mut Rng) -> i64 {
    random
        .choice(domain.runs())
        .map_or(0, |run| if run.min == run.max { run.min } else { random.i64(run.min..=run.max) })
}

/// Another value: a near one, at any scale, or else any.
#[inline]
pub(in crate::engine::local) fn other_value(domain: &Domain, value: i64, random: &mut Rng) -> Option<i64> {
    let &[run] = domain.runs() else {
        return (0..3).map(|_| any_value(domain, random)).find(|&next| next != value);
    };
    let width = run.max.abs_diff(run.min);
    if width > NARROW {
        let reach = 1 << random.u32(..=width.ilog2().min(60));
        let near = value.saturating_add(random.i64(1..=reach) * if random.bool() { 1 } else { -1 });
        return Some(near.clamp(run.min, run.max)).filter(|&near| near != value);
    }
    let next = (width > 0).then(|| random.i64(run.min..run.max))?;
    Some(next + i64::from(next >= value))
}

/// An axis of a grid.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine::local) struct Line {
    stride: usize,
    length: usize,
}

impl Line {
    pub(super) fn of(grid: &Grid, axis: usize) -> Self {
        Self { stride: grid.stride(axis), length: grid.shape[axis] }
    }

    /// The cells of a random run through this one.
    pub(super) fn run_through(self, cell: usize, random: &mut Rng) -> impl Iterator<Item = usize> + use<> {
        let longest = 1 << random.u32(1..=RUN_DOUBLINGS);
        let (index, size) = (cell / self.stride % self.length, random.usize(2..=longest));
        let before = random.usize(..size);
        let (first, end) = (index.saturating_sub(before), (index + size - before).min(self.length));
        (first..end).map(move |at| cell + at * self.stride - index * self.stride)
    }
}

/// Each value once, in a circle from a random one.
pub(in crate::engine::local) fn values_from_anywhere<'a>(
    domain: &'a Domain,
    random: &mut Rng,
) -> impl Iterator<Item = i64> + use<'a> {
    let (runs, at) = (domain.runs(), random.usize(..domain.runs().len()));
    let first = random.i64(runs[at].min..=runs[at].max);
    let others = runs[at + 1..].iter().chain(&runs[..at]).flat_map(|run| run.min..=run.max);
    (first..=runs[at].max).chain(others).chain(runs[at].min..first)
}

/// Values for the decisions that owe nothing to any solution.
pub(in crate::engine::local) fn blank(network: &Network, random: &mut Rng) -> Vec<i64> {
    let must_differ = !network.cliques.is_empty();
    let value =
        |domain: &Domain| if domain.contains(0) && !must_differ { 0 } else { any_value(domain, random) };
    network.decisions.domains.iter().map(value).collect()
}
