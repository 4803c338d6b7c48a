//! The value of every gate, kept up to date one change at a time.

use super::{GateId, Input, Network, Rule, excess};
use crate::base::ids::IdVec;
use crate::engine::search::Work;
use crate::model::{Bounds, Node};

/// The rules that the inner loop knows by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sum,
    Hard,
    Listed,
    Within,
    Positive,
    Other,
}

#[derive(Clone, Copy)]
struct Edge {
    to: GateId,
    factor: i32,
}

/// Who reads an input: the objective, and a run of edges.
#[derive(Clone, Copy, Default)]
struct Readers {
    weight: i64,
    first: u32,
    end: u32,
}

/// Who reads one value of a listed gate. Most have a small weight and two counters at most, which stand here, since
/// fetching them from elsewhere took a third of a move's time.
#[derive(Clone, Copy, Default)]
struct ValueReaders {
    weight: i32,
    /// A decision, which counts nothing, stands for none.
    counters: [GateId; 2],
    /// The rest, by their place among the further readers. 0 for none.
    further: u32,
}

/// All that a change needs of a gate, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Cell {
    total: i64,
    value: i64,
    bounds: Bounds,
    readers: Readers,
    /// Where the readers of a listed gate's single values begin. For [`Kind::Other`], the work of its rule.
    extra: u32,
    /// The length of the longest path from a decision.
    level: u32,
    /// What breaking a hard gate by 1 costs.
    penalty: f32,
    kind: Kind,
    is_queued: bool,
}

/// The work of reaching a gate, measured on timetables.
const GATE_WORK: Work = 18;
/// What any change of the cost or the penalties counts for.
const LEAST_NOVELTY: f32 = 1e-3;

pub(in crate::engine) struct State<'a> {
    pub(in crate::engine) network: &'a Network<'a>,
    cells: IdVec<GateId, Cell>,
    by_value: Vec<ValueReaders>,
    further: Vec<Readers>,
    /// How often each gate has lately changed.
    restlessness: IdVec<GateId, f32>,
    edges: Vec<Edge>,
    /// The gates to bring up to date, by level.
    queues: Vec<Vec<GateId>>,
    highest: usize,
    /// The totals and values that the changes since the last commit have overwritten.
    log: Vec<(GateId, i64, i64)>,
    committed: (i64, usize),
    hard: Vec<GateId>,
    pub(in crate::engine) cost: i64,
    /// How many hard gates are outside their bounds.
    pub(in crate::engine) broken: usize,
    /// The rise in penalties since the last commit.
    pub(in crate::engine) harm: f32,
    pub(in crate::engine) work: Work,
}

fn rule_work(network: &Network, rule: &Rule) -> u32 {
    let Rule::Operation(expr) = rule else { return 10 };
    let work = match network.problem.exprs.node(*expr) {
        Node::Table(_, rows) => rows.len(),
        Node::Cumulative(tasks, _) => 80 * tasks.len(),
        Node::AllDifferent(items) => 12 * items.len(),
        Node::Min(items) | Node::Max(items) | Node::Circuit(items, _) | Node::Regular(items, _) => {
            4 * items.len()
        }
        _ => 0,
    };
    u32::try_from(15 + work).unwrap_or(u32::MAX)
}

impl<'a> State<'a> {
    pub(in crate::engine) fn new(network: &'a Network<'a>, decided: &[i64]) -> Self {
        let values = network.evaluate(decided);
        let (mut cells, mut slots) = (IdVec::<GateId, Cell>::default(), 0);
        for (id, gate) in network.gates.entries() {
            let (kind, bounds, extra) = match gate.rule {
                Rule::Sum => (Kind::Sum, Bounds::BOOLEAN, 0),
                Rule::Hard(bounds) => (Kind::Hard, bounds, 0),
                // It counts as listed once something is seen to read one of its values.
                Rule::Listed(bounds) => (Kind::Sum, bounds, 0),
                Rule::Within(bounds) => (Kind::Within, bounds, 0),
                Rule::Positive => (Kind::Positive, Bounds::BOOLEAN, 0),
                _ => (Kind::Other, Bounds::BOOLEAN, rule_work(network, &gate.rule)),
            };
            let total =
                if network.is_decision(id) { values[id] } else { gate.form.value(|input| values[input]) };
            let level = gate.form.terms.iter().map(|term| cells[term.1.gate()].level + 1).max().unwrap_or(0);
            let readers = Readers::default();
            cells.push(Cell {
                total,
                value: values[id],
                bounds,
                readers,
                extra,
                level,
                penalty: 1.0,
                kind,
                is_queued: false,
            });
        }
        let forms = || network.gates.iter().map(|gate| &gate.form).chain([&network.objective]);
        for &(_, input) in forms().flat_map(|form| &form.terms) {
            let cell = &mut cells[input.gate()];
            if matches!(input, Input::Is(..)) && cell.kind != Kind::Listed {
                (cell.kind, cell.extra) = (Kind::Listed, slots);
                slots += cell.bounds.size() as u32;
            }
        }
        let is_hard = |&gate: &GateId| cells[gate].kind == Kind::Hard;
        let hard: Vec<GateId> = cells.ids().filter(is_hard).collect();
        let broken = hard.iter().filter(|&&gate| excess(values[gate], cells[gate].bounds) > 0).count();
        let cost = network.objective.value(|gate| values[gate]);
        let mut state = Self {
            network,
            by_value: vec![ValueReaders::default(); slots as usize],
            further: vec![Readers::default()],
            restlessness: IdVec::filled(0.0, cells.len()),
            edges: Vec::new(),
            queues: vec![Vec::new(); cells.iter().map(|cell| cell.level as usize + 1).max().unwrap_or(1)],
            highest: 0,
            log: Vec::new(),
            committed: (cost, broken),
            hard,
            cost,
            broken,
            harm: 0.0,
            work: 200 * cells.len() as Work,
            cells,
        };
        state.wire();
        state
    }

    fn slot(&self, gate: GateId, value: i64) -> usize {
        self.cells[gate].extra as usize + value.abs_diff(self.cells[gate].bounds.min) as usize
    }

    fn readers_mut(&mut self, input: Input) -> &mut Readers {
        let Input::Is(gate, value) = input else { return &mut self.cells[input.gate()].readers };
        let slot = self.slot(gate, value);
        let further = &mut self.by_value[slot].further;
        if *further == 0 {
            *further = self.further.len() as u32;
            self.further.push(Readers::default());
        }
        &mut self.further[*further as usize]
    }

    fn wire(&mut self) {
        for &(weight, input) in &self.network.objective.terms {
            match (input, i32::try_from(weight)) {
                (Input::Is(gate, value), Ok(weight)) => {
                    let slot = self.slot(gate, value);
                    self.by_value[slot].weight = weight;
                }
                _ => self.readers_mut(input).weight = weight,
            }
        }
        let mut edges = Vec::new();
        for (to, gate) in self.network.gates.entries() {
            for &(factor, input) in &gate.form.terms {
                let slot = if let (1, Input::Is(gate, value)) = (factor, input) {
                    Some(self.slot(gate, value))
                } else {
                    None
                };
                match slot.and_then(|slot| {
                    self.by_value[slot].counters.iter_mut().find(|counter| **counter == GateId::default())
                }) {
                    Some(vacant) => *vacant = to,
                    None => {
                        self.readers_mut(input).end += 1;
                        edges.push((input, Edge { to, factor: factor as i32 }));
                    }
                }
            }
        }
        let mut count = 0;
        for readers in self.cells.iter_mut().map(|cell| &mut cell.readers).chain(&mut self.further) {
            readers.first = count;
            count += std::mem::replace(&mut readers.end, count);
        }
        self.edges = vec![Edge { to: GateId::default(), factor: 0 }; count as usize];
        for (input, edge) in edges {
            let readers = self.readers_mut(input);
            readers.end += 1;
            let at = readers.end as usize - 1;
            self.edges[at] = edge;
        }
    }

    #[inline]
    pub(in crate::engine) fn value(&self, gate: GateId) -> i64 {
        self.cells[gate].value
    }

    pub(in crate::engine) fn decided(&self) -> Vec<i64> {
        self.cells.iter().take(self.network.decisions.domains.len()).map(|cell| cell.value).collect()
    }

    pub(in crate::engine) fn values(&mut self) -> IdVec<GateId, i64> {
        self.work += 4 * self.cells.len() as Work;
        self.cells.iter().map(|cell| cell.value).collect()
    }

    /// The gates that the changes since the last commit have reached, but for the first so many.
    pub(in crate::engine) fn touched(&self, known: usize) -> impl ExactSizeIterator<Item = GateId> {
        self.log[known..].iter().map(|entry| entry.0)
    }

    /// What a gate costs beyond what it would at this value. A broken one costs most.
    pub(in crate::engine) fn regret(&self, gate: GateId, other: i64) -> i64 {
        let cell = &self.cells[gate];
        if cell.kind == Kind::Hard && excess(cell.value, cell.bounds) > 0 {
            return i64::MAX;
        }
        cell.readers.weight.saturating_mul(cell.value.saturating_sub(other))
    }

    /// The rise in cost since the last commit.
    #[inline]
    pub(in crate::engine) fn rise(&self) -> i64 {
        self.cost.wrapping_sub(self.committed.0)
    }

    #[inline]
    fn value_readers(&self, cell: &Cell, value: i64) -> ValueReaders {
        if cell.kind == Kind::Listed && excess(value, cell.bounds) == 0 {
            self.by_value[cell.extra as usize + value.wrapping_sub(cell.bounds.min) as usize]
        } else {
            ValueReaders::default()
        }
    }

    /// One of the gates that read this one, as a whole or at this value. `pick` chooses by their number.
    pub(in crate::engine) fn reader(
        &self,
        gate: GateId,
        value: i64,
        pick: impl FnOnce(usize) -> usize,
    ) -> Option<GateId> {
        let (cell, edges) =
            (&self.cells[gate], |run: Readers| &self.edges[run.first as usize..run.end as usize]);
        let own = self.value_readers(cell, value);
        let counters = &own.counters[..own.counters.partition_point(|&counter| counter != GateId::default())];
        let runs = [edges(cell.readers), edges(self.further[own.further as usize])];
        let count = counters.len() + runs[0].len() + runs[1].len();
        let at = (count > 0).then(|| pick(count))?;
        counters
            .get(at)
            .or_else(|| runs[0].iter().chain(runs[1]).nth(at - counters.len()).map(|edge| &edge.to))
            .copied()
    }

    #[inline(always)]
    fn add(&mut self, gate: GateId, amount: i64) {
        let cell = &mut self.cells[gate];
        if !cell.is_queued {
            cell.is_queued = true;
            self.log.push((gate, cell.total, cell.value));
            self.queues[cell.level as usize].push(gate);
            self.highest = self.highest.max(cell.level as usize);
        }
        cell.total = cell.total.wrapping_add(amount);
    }

    #[inline(always)]
    fn tell(&mut self, readers: Readers, step: i64) {
        self.cost = self.cost.wrapping_add(readers.weight.wrapping_mul(step));
        for at in readers.first..readers.end {
            let edge = self.edges[at as usize];
            self.add(edge.to, i64::from(edge.factor).wrapping_mul(step));
        }
    }

    #[inline(always)]
    fn tell_of_value(&mut self, readers: ValueReaders, step: i64) {
        self.cost = self.cost.wrapping_add(i64::from(readers.weight) * step);
        for counter in readers.counters.into_iter().filter(|&counter| counter != GateId::default()) {
            self.add(counter, step);
        }
        if readers.further != 0 {
            self.tell(self.further[readers.further as usize], step);
        }
    }

    #[inline(always)]
    fn set(&mut self, gate: GateId, value: i64) {
        let cell = self.cells[gate];
        if value == cell.value {
            return;
        }
        self.cells[gate].value = value;
        if cell.kind == Kind::Hard {
            let (before, after) = (excess(cell.value, cell.bounds), excess(value, cell.bounds));
            if before | after != 0 {
                self.broken = self.broken + usize::from(after > 0) - usize::from(before > 0);
                self.harm += cell.penalty * ((after as f32).sqrt() - (before as f32).sqrt());
            }
        } else if cell.kind == Kind::Listed {
            let (left, taken) = (self.value_readers(&cell, cell.value), self.value_readers(&cell, value));
            self.tell_of_value(left, -1);
            self.tell_of_value(taken, 1);
        }
        self.tell(cell.readers, value.wrapping_sub(cell.value));
    }

    /// Gives decisions new values, and brings all above them up to date.
    pub(in crate::engine) fn change(&mut self, changes: &[(GateId, i64)]) {
        let logged = self.log.len();
        self.highest = 0;
        for &(gate, value) in changes {
            self.log.push((gate, 0, self.cells[gate].value));
            self.set(gate, value);
        }
        let mut level = 0;
        while level < self.highest {
            level += 1;
            while let Some(gate) = self.queues[level].pop() {
                let cell = &mut self.cells[gate];
                cell.is_queued = false;
                let total = cell.total;
                let value = match cell.kind {
                    Kind::Sum | Kind::Hard | Kind::Listed => total,
                    Kind::Within => ((cell.bounds.min <= total) & (total <= cell.bounds.max)).into(),
                    Kind::Positive => total.max(0),
                    Kind::Other => {
                        self.work += Work::from(cell.extra);
                        self.network.apply(gate, total, |operand| self.cells[operand].value)
                    }
                };
                self.set(gate, value);
            }
        }
        self.work += GATE_WORK * (self.log.len() - logged) as Work + level as Work;
    }

    /// How unusual the changes since the last commit are: a term of the cost counts for less the more often it
    /// changes.
    pub(in crate::engine) fn novelty(&mut self) -> f32 {
        let changed = self
            .log
            .iter()
            .filter(|&&(gate, _, old)| old != self.cells[gate].value && self.cells[gate].readers.weight != 0);
        let novelty = |&(gate, ..): &(GateId, i64, i64)| {
            self.restlessness[gate] += 1.0;
            1.0 / (self.restlessness[gate] + 3.0)
        };
        changed.map(novelty).sum::<f32>()
            + if self.harm != 0.0 || self.rise() != 0 { LEAST_NOVELTY } else { 0.0 }
    }

    /// Lets the past changes count for less.
    pub(in crate::engine) fn calm(&mut self, factor: f32) {
        self.work += self.restlessness.len() as Work / 4;
        self.restlessness.iter_mut().for_each(|count| *count = (*count * factor).max(1e-3));
    }

    /// Gives every decision its value, for good.
    pub(in crate::engine) fn assign(&mut self, decided: &[i64]) {
        self.change(&self.cells.ids().zip(decided.iter().copied()).collect::<Vec<_>>());
        self.commit();
    }

    pub(in crate::engine) fn commit(&mut self) {
        self.log.clear();
        (self.committed, self.harm) = ((self.cost, self.broken), 0.0);
    }

    pub(in crate::engine) fn undo(&mut self) {
        for (gate, total, value) in self.log.drain(..).rev() {
            let cell = &mut self.cells[gate];
            (cell.total, cell.value) = (total, value);
        }
        ((self.cost, self.broken), self.harm) = (self.committed, 0.0);
    }

    pub(in crate::engine) fn hard_gates(&self) -> usize {
        self.hard.len()
    }

    /// Replaces each hard gate's penalty, given whether it is broken.
    pub(in crate::engine) fn reweigh(&mut self, next: impl Fn(f32, bool) -> f32) {
        self.work += 3 * self.hard.len() as Work;
        for &gate in &self.hard {
            let cell = &mut self.cells[gate];
            cell.penalty = next(cell.penalty, excess(cell.value, cell.bounds) > 0);
        }
    }
}
