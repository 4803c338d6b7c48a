//! The value of every gate, kept up to date one change at a time.

mod change;
mod novelty;
mod penalties;
mod undo;

use super::conflicts::Conflicts;
use super::wiring::{Readers, Wiring};
use super::{GateId, Network, Rule, excess};
use crate::base::ids::IdVec;
use crate::engine::local::violation;
use crate::engine::search::Work;
use crate::model::Bounds;

/// The rules that the inner loop knows by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sum,
    Hard,
    Within,
    Excess,
    Select,
    /// A table that only the objective reads. Its value is not kept.
    Inlined,
    Other,
}

/// All that a change needs of a gate, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Cell {
    total: i64,
    value: i64,
    /// For a selection, the first and the last of its choices. For [`Kind::Other`], the work of its rule.
    bounds: Bounds,
    readers: Readers,
    extra: u32,
    /// The length of the longest path from a decision.
    level: u32,
    kind: Kind,
    stage: u8,
    is_queued: bool,
    /// No gate reads it, so it need not wait for its other inputs.
    is_last: bool,
}

/// A selection's choice, and its neighbours among those that have chosen the same. It hears only of that one's changes.
#[derive(Clone, Copy, Default)]
struct Watch {
    source: Option<GateId>,
    before: Option<GateId>,
    after: Option<GateId>,
}

/// A point to come back to.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Mark {
    /// The lengths of the four logs.
    logs: [usize; 4],
    cost: i64,
    broken: usize,
    clashes: usize,
    pub(in crate::engine) harm: f32,
}

pub(in crate::engine) struct State<'a> {
    pub(in crate::engine) network: &'a Network<'a>,
    pub(in crate::engine) conflicts: Conflicts,
    cells: IdVec<GateId, Cell>,
    wiring: Wiring,
    watches: IdVec<GateId, Watch>,
    /// The place of each decision's value in its domain, as the tables of each stage have last heard.
    ranks: [IdVec<GateId, u8>; 2],
    /// What breaking a hard gate by 1 costs.
    penalties: IdVec<GateId, f32>,
    /// How often each gate has lately changed.
    restlessness: IdVec<GateId, f32>,
    /// The gates to bring up to date, by level.
    queues: Vec<Vec<GateId>>,
    highest: usize,
    /// Since the last commit: the totals and values that were overwritten, the decisions with their old and new values,
    /// the selections with their old choices, and the changes that the second stage has not heard of.
    log: Vec<(GateId, i64, i64)>,
    moved: Vec<(GateId, i64, i64)>,
    switched: Vec<(GateId, Option<GateId>)>,
    untold: Vec<(GateId, i64, i64)>,
    committed: Mark,
    hard: Vec<GateId>,
    /// Only right after [`State::price`].
    pub(in crate::engine) cost: i64,
    /// How many hard gates are outside their bounds, and how many pairs of decisions clash.
    pub(in crate::engine) broken: usize,
    pub(in crate::engine) clashes: usize,
    /// The rise in penalties since the last commit.
    pub(in crate::engine) harm: f32,
    pub(in crate::engine) work: Work,
}

impl<'a> State<'a> {
    pub(in crate::engine) fn new(network: &'a Network<'a>, decided: &[i64]) -> Self {
        let (values, (wiring, sockets)) = (network.evaluate(decided), Wiring::of(network));
        let mut cells = IdVec::<GateId, Cell>::default();
        for (id, gate) in network.gates.entries() {
            let (socket, costing) = (sockets[id], |work: usize| Bounds { min: work as i64, max: 0 });
            let (kind, bounds) = match gate.rule {
                Rule::Table(_) if socket.is_inlined => (Kind::Inlined, Bounds::BOOLEAN),
                Rule::Listed(bounds) => (Kind::Sum, bounds),
                Rule::Sum | Rule::Table(_) => (Kind::Sum, Bounds::BOOLEAN),
                Rule::Hard(bounds) => (Kind::Hard, bounds),
                Rule::Within(bounds) => (Kind::Within, bounds),
                Rule::Excess(bounds) => (Kind::Excess, bounds),
                Rule::Select { first, count } => {
                    (Kind::Select, Bounds { min: first.into(), max: i64::from(first + count) - 1 })
                }
                Rule::Operation(expr) => {
                    (Kind::Other, costing(violation::work(network.problem.exprs.node(expr))))
                }
                _ => (Kind::Other, costing(10 + 2 * gate.form.terms.len())),
            };
            let is_given = network.is_decision(id) || matches!(gate.rule, Rule::Table(_));
            cells.push(Cell {
                total: if is_given { values[id] } else { gate.form.value(|input| values[input]) },
                value: values[id],
                bounds,
                readers: socket.readers,
                extra: socket.extra,
                level: network.inputs(id).map(|input| cells[input].level + 1).max().unwrap_or(0),
                kind,
                stage: socket.stage,
                is_queued: false,
                is_last: socket.extra == 0
                    && socket.readers.all().is_empty()
                    && !matches!(kind, Kind::Select | Kind::Other),
            });
        }
        let hard: Vec<GateId> = cells.ids().filter(|&gate| cells[gate].kind == Kind::Hard).collect();
        let mut state = Self {
            network,
            conflicts: Conflicts::new(network),
            watches: IdVec::filled(
                Watch::default(),
                if network.choices.is_empty() { 0 } else { cells.len() },
            ),
            ranks: [(); 2].map(|()| IdVec::filled(0, decided.len())),
            penalties: IdVec::filled(1.0, cells.len()),
            restlessness: IdVec::filled(0.0, cells.len()),
            queues: vec![Vec::new(); cells.iter().map(|cell| cell.level as usize + 1).max().unwrap_or(1)],
            highest: 0,
            log: Vec::new(),
            moved: Vec::new(),
            switched: Vec::new(),
            untold: Vec::new(),
            committed: Mark::default(),
            cost: network.objective.value(|gate| values[gate]),
            broken: hard.iter().filter(|&&gate| excess(values[gate], cells[gate].bounds) > 0).count(),
            clashes: 0,
            harm: 0.0,
            work: 200 * cells.len() as Work + 30 * wiring.edges.len() as Work,
            hard,
            cells,
            wiring,
        };
        for (gate, &value) in network.decisions.domains.ids().zip(decided) {
            state.restore_ranks(gate, 2);
            state.enter(gate, value);
        }
        for gate in network.gates.ids() {
            if state.cells[gate].kind == Kind::Select {
                state.select(gate);
            }
        }
        state.commit();
        state
    }

    /// Of a decision.
    #[inline]
    pub(in crate::engine) fn decision(&self, gate: GateId) -> i64 {
        self.cells[gate].value
    }

    #[inline]
    pub(in crate::engine) fn value(&self, gate: GateId) -> i64 {
        match self.cells[gate].kind {
            Kind::Inlined => self.network.apply(gate, 0, |decision| self.decision(decision)),
            _ => self.cells[gate].value,
        }
    }

    /// A gate's sum, and the bounds that its rule holds that against.
    pub(in crate::engine) fn standing(&self, gate: GateId) -> (i64, Bounds) {
        (self.cells[gate].total, self.cells[gate].bounds)
    }

    /// The gate that a selection has chosen.
    pub(in crate::engine) fn chosen(&self, gate: GateId) -> Option<GateId> {
        let Cell { total, bounds, kind, .. } = self.cells[gate];
        (kind == Kind::Select)
            .then(|| self.network.choices[(bounds.min + total.clamp(0, bounds.max - bounds.min)) as usize])
    }

    #[inline]
    pub(in crate::engine) fn is_solution(&self) -> bool {
        self.broken + self.clashes == 0
    }

    pub(in crate::engine) fn is_broken(&self, gate: GateId) -> bool {
        let cell = &self.cells[gate];
        cell.kind == Kind::Hard && excess(cell.value, cell.bounds) > 0
    }

    pub(in crate::engine) fn decided(&self) -> Vec<i64> {
        self.cells.iter().take(self.network.decisions.domains.len()).map(|cell| cell.value).collect()
    }

    pub(in crate::engine) fn values(&mut self) -> IdVec<GateId, i64> {
        self.work += 6 * self.cells.len() as Work;
        self.cells.ids().map(|gate| self.value(gate)).collect()
    }

    /// The gates that the changes since the mark have reached.
    pub(in crate::engine) fn touched(&self, mark: &Mark) -> impl Iterator<Item = GateId> {
        let inlined = self.moved[mark.logs[1]..].iter().flat_map(|moved| {
            let pairs = self.wiring.extras[self.cells[moved.0].extra as usize].pairs;
            self.wiring.pairs[pairs[2] as usize..pairs[3] as usize].iter().map(|pair| pair.gate)
        });
        self.log[mark.logs[0]..].iter().map(|entry| entry.0).chain(inlined)
    }

    /// The decisions that have changed since the last commit, with their old and new values.
    pub(in crate::engine) fn moved(&self) -> &[(GateId, i64, i64)] {
        &self.moved
    }

    /// What a gate costs beyond what it would at this value. A broken one costs most.
    pub(in crate::engine) fn regret(&self, gate: GateId, other: i64) -> i64 {
        let weight = i64::from(self.cells[gate].readers.weight);
        if self.is_broken(gate) {
            i64::MAX
        } else {
            weight.saturating_mul(self.value(gate).saturating_sub(other))
        }
    }

    /// The rise in cost since the last commit.
    #[inline]
    pub(in crate::engine) fn rise(&self) -> i64 {
        self.cost.wrapping_sub(self.committed.cost)
    }

    #[inline(always)]
    fn value_readers(&self, extra: u32, value: i64) -> Readers {
        let extra = &self.wiring.extras[extra as usize];
        let at = value.wrapping_sub(extra.least) as u64;
        if at < extra.count.into() {
            self.wiring.slots[extra.slots as usize + at as usize]
        } else {
            Readers::default()
        }
    }

    /// One of the gates that read this one, as a whole or at this value. `pick` chooses by their number.
    pub(in crate::engine) fn reader(
        &self,
        gate: GateId,
        value: i64,
        pick: impl FnOnce(usize) -> usize,
    ) -> Option<GateId> {
        let cell = &self.cells[gate];
        let mut edges = cell.readers.all().chain(self.value_readers(cell.extra, value).all());
        let count = edges.size_hint().0;
        edges.nth((count > 0).then(|| pick(count))?).map(|at| self.wiring.edges[at].to)
    }
}
