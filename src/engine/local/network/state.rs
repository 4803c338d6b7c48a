//! The value of every gate, kept up to date one change at a time.

use super::conflicts::Conflicts;
use super::wiring::{Pair, Readers, Stage, Wiring};
use super::{GateId, Network, Rule, excess};
use crate::base::ids::{Id, IdVec};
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

/// The work of reaching a gate, and of looking at a pair.
const GATE_WORK: Work = 25;
const PAIR_WORK: Work = 3;
/// What any change of the cost or the penalties counts for.
const LEAST_NOVELTY: f32 = 1e-3;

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

    #[inline(always)]
    fn add(&mut self, gate: GateId, amount: i64) {
        let cell = &mut self.cells[gate];
        let total = cell.total.wrapping_add(amount);
        if cell.is_last {
            let (old, value) = (cell.value, plain_value(cell, total));
            self.log.push((gate, cell.total, old));
            (cell.total, cell.value) = (total, value);
            self.cost =
                self.cost.wrapping_add(i64::from(cell.readers.weight).wrapping_mul(value.wrapping_sub(old)));
            if cell.kind == Kind::Hard {
                let bounds = cell.bounds;
                self.judge(gate, excess(old, bounds), excess(value, bounds));
            }
            return;
        }
        if !cell.is_queued {
            cell.is_queued = true;
            self.log.push((gate, cell.total, cell.value));
            self.queues[cell.level as usize].push(gate);
            self.highest = self.highest.max(cell.level as usize);
        }
        cell.total = total;
    }

    /// Records that a hard gate's excess has changed.
    #[inline(always)]
    fn judge(&mut self, gate: GateId, before: u64, after: u64) {
        if before != after {
            self.broken = self.broken + usize::from(after > 0) - usize::from(before > 0);
            self.harm += self.penalties[gate] * ((after as f32).sqrt() - (before as f32).sqrt());
        }
    }

    #[inline(always)]
    fn tell<const STAGE: Stage>(&mut self, readers: Readers, step: i64) {
        if STAGE == 1 {
            self.cost = self.cost.wrapping_add(i64::from(readers.weight).wrapping_mul(step));
        }
        for at in readers.of(STAGE) {
            let edge = self.wiring.edges[at];
            self.add(edge.to, i64::from(edge.factor).wrapping_mul(step));
        }
    }

    /// Passes a gate's change on to its readers of one stage.
    #[inline(always)]
    fn announce<const STAGE: Stage>(&mut self, gate: GateId, old: i64, new: i64) {
        let Cell { readers, extra, .. } = self.cells[gate];
        self.tell::<STAGE>(readers, new.wrapping_sub(old));
        if extra != 0 {
            self.tell::<STAGE>(self.value_readers(extra, old), -1);
            self.tell::<STAGE>(self.value_readers(extra, new), 1);
            let own = &self.wiring.extras[extra as usize];
            let (mut watcher, has_pairs) = (own.watchers[STAGE], own.size > 0);
            while let Some(selection) = watcher {
                self.add(selection, 0);
                watcher = self.watches[selection].after;
            }
            if has_pairs {
                self.tell_pairs::<STAGE>(gate, new);
            }
        }
    }

    fn rank(&self, gate: GateId, value: i64) -> u8 {
        let cell = &self.cells[gate];
        self.wiring.ranks[self.wiring.extras[cell.extra as usize].ranks as usize
            + value.wrapping_sub(cell.bounds.min) as usize]
    }

    /// For so many stages.
    fn restore_ranks(&mut self, gate: GateId, stages: usize) {
        if self.wiring.extras[self.cells[gate].extra as usize].size > 0 {
            let rank = self.rank(gate, self.cells[gate].value);
            self.ranks[..stages].iter_mut().for_each(|ranks| ranks[gate] = rank);
        }
    }

    fn tell_pairs<const STAGE: Stage>(&mut self, gate: GateId, value: i64) {
        let (extra, new) = (self.wiring.extras[self.cells[gate].extra as usize], self.rank(gate, value));
        let (old, new) =
            (usize::from(std::mem::replace(&mut self.ranks[STAGE][gate], new)), usize::from(new));
        let step = |this: &Self, pair: &Pair| {
            let row =
                pair.entries as usize + usize::from(this.ranks[STAGE][pair.other]) * extra.size as usize;
            i64::from(this.wiring.entries[row + new] - this.wiring.entries[row + old])
        };
        for at in extra.pairs[STAGE] as usize..extra.pairs[STAGE + 1] as usize {
            let pair = &self.wiring.pairs[at];
            match step(self, pair) {
                0 => {}
                step => self.add(pair.gate, step),
            }
        }
        if STAGE == 1 {
            let priced = self.wiring.pairs[extra.pairs[2] as usize..extra.pairs[3] as usize].iter();
            self.cost = priced
                .map(|pair| i64::from(pair.weight) * step(self, pair))
                .fold(self.cost, i64::wrapping_add);
        }
        self.work += PAIR_WORK * Work::from(extra.pairs[2 * STAGE + 1] - extra.pairs[STAGE]);
    }

    /// Lets a selection watch this gate, or none.
    fn watch(&mut self, gate: GateId, source: Option<GateId>) {
        let (stage, old) = (usize::from(self.cells[gate].stage), self.watches[gate]);
        match (old.before, old.source) {
            (Some(before), _) => self.watches[before].after = old.after,
            (None, Some(source)) => {
                self.wiring.extras[self.cells[source].extra as usize].watchers[stage] = old.after
            }
            (None, None) => {}
        }
        old.after.into_iter().for_each(|after| self.watches[after].before = old.before);
        let after = source.and_then(|source| {
            self.wiring.extras[self.cells[source].extra as usize].watchers[stage].replace(gate)
        });
        after.into_iter().for_each(|after| self.watches[after].before = Some(gate));
        self.watches[gate] = Watch { source, before: None, after };
    }

    /// A selection's value. From now on it watches the gate that has it, unless that is a constant.
    #[inline]
    fn select(&mut self, gate: GateId) -> i64 {
        let chosen = self.chosen(gate).unwrap_or(gate);
        let (Cell { value, extra, .. }, old) = (self.cells[chosen], self.watches[gate].source);
        let source = (extra != 0).then_some(chosen);
        if source != old {
            self.switched.push((gate, old));
            self.watch(gate, source);
        }
        value
    }

    #[inline(always)]
    fn set<const STAGE: Stage>(&mut self, gate: GateId, value: i64) {
        let cell = &mut self.cells[gate];
        let old = std::mem::replace(&mut cell.value, value);
        if old == value {
            return;
        }
        if STAGE == 0 {
            let Cell { kind, bounds, .. } = *cell;
            if kind == Kind::Hard {
                self.judge(gate, excess(old, bounds), excess(value, bounds));
            }
            self.untold.push((gate, old, value));
        }
        self.announce::<STAGE>(gate, old, value);
    }

    fn propagate<const STAGE: Stage>(&mut self) {
        let mut level = 0;
        while level < self.highest {
            level += 1;
            while let Some(gate) = self.queues[level].pop() {
                let cell = &mut self.cells[gate];
                cell.is_queued = false;
                let value = match cell.kind {
                    Kind::Select => self.select(gate),
                    Kind::Other => {
                        self.work += cell.bounds.min as Work;
                        self.network.apply(gate, cell.total, |operand| self.cells[operand].value)
                    }
                    _ => plain_value(cell, cell.total),
                };
                self.set::<STAGE>(gate, value);
            }
        }
        self.highest = 0;
    }

    /// Colours a decision that has no colour.
    #[inline]
    fn enter(&mut self, gate: GateId, value: i64) {
        if self.conflicts.has(gate) {
            let (count, penalty) = self.conflicts.clashes(gate, value);
            (self.clashes, self.harm) = (self.clashes + count, self.harm + penalty);
            self.conflicts.toggle(gate, value);
            self.work += 4 * self.conflicts.work(gate);
        }
    }

    #[inline]
    fn leave(&mut self, gate: GateId, value: i64) {
        if self.conflicts.has(gate) {
            self.conflicts.toggle(gate, value);
            let (count, penalty) =
                if self.clashes > 0 { self.conflicts.clashes(gate, value) } else { (0, 0.0) };
            (self.clashes, self.harm) = (self.clashes - count, self.harm - penalty);
        }
    }

    /// Gives different decisions new values, and brings the hard constraints up to date.
    pub(in crate::engine) fn change(&mut self, changes: &[(GateId, i64)]) {
        self.change_within(changes, f32::INFINITY);
    }

    /// The same, but false and with nothing changed if it is plain at once that the harm would pass `tolerance`.
    pub(in crate::engine) fn change_within(&mut self, changes: &[(GateId, i64)], tolerance: f32) -> bool {
        if !self.conflicts.is_empty() {
            let before = (self.clashes, self.harm);
            changes.iter().for_each(|&(gate, _)| self.leave(gate, self.decision(gate)));
            changes.iter().for_each(|&(gate, value)| self.enter(gate, value));
            if self.harm > tolerance && self.broken == 0 {
                changes.iter().for_each(|&(gate, value)| self.recolour(gate, value, self.decision(gate)));
                (self.clashes, self.harm) = before;
                return false;
            }
        }
        let logged = self.log.len();
        for &(gate, value) in changes {
            self.moved.push((gate, self.decision(gate), value));
            self.set::<0>(gate, value);
        }
        self.propagate::<0>();
        self.work += GATE_WORK * (self.log.len() - logged + changes.len()) as Work;
        true
    }

    #[inline]
    fn recolour(&mut self, gate: GateId, old: i64, new: i64) {
        if self.conflicts.has(gate) {
            self.conflicts.toggle(gate, old);
            self.conflicts.toggle(gate, new);
        }
    }

    /// Brings the cost up to date. After this, only a mark at which it was up to date can be gone back to.
    pub(in crate::engine) fn price(&mut self) {
        let logged = self.log.len();
        for at in 0..self.untold.len() {
            let (gate, old, new) = self.untold[at];
            self.announce::<1>(gate, old, new);
        }
        self.propagate::<1>();
        self.work += GATE_WORK * (self.log.len() - logged) as Work + 5 * self.untold.len() as Work;
        self.untold.clear();
    }

    /// How unusual the changes since the last commit are: a term of the cost counts for less the more often it
    /// changes.
    pub(in crate::engine) fn novelty(&mut self) -> f32 {
        let decisions = self.moved.iter().map(|&(gate, old, _)| (gate, old));
        let changed = decisions.chain(self.log.iter().map(|&(gate, _, old)| (gate, old)));
        let changed = changed
            .filter(|&(gate, old)| old != self.cells[gate].value && self.cells[gate].readers.weight != 0);
        let novelty = |(gate, _): (GateId, i64)| {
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
        let all = self.cells.ids().zip(decided.iter().copied());
        self.change(&all.filter(|&(gate, value)| self.decision(gate) != value).collect::<Vec<_>>());
        self.price();
        self.commit();
    }

    #[inline]
    pub(in crate::engine) fn mark(&self) -> Mark {
        let logs = [self.log.len(), self.moved.len(), self.switched.len(), self.untold.len()];
        Mark { logs, cost: self.cost, broken: self.broken, clashes: self.clashes, harm: self.harm }
    }

    /// The changes must have been priced.
    pub(in crate::engine) fn commit(&mut self) {
        debug_assert!(self.untold.is_empty());
        self.log.clear();
        self.moved.clear();
        self.switched.clear();
        self.harm = 0.0;
        self.committed = self.mark();
    }

    #[inline]
    pub(in crate::engine) fn undo(&mut self) {
        self.go_back_to(&{ self.committed });
    }

    pub(in crate::engine) fn go_back_to(&mut self, mark: &Mark) {
        for &(gate, total, value) in self.log[mark.logs[0]..].iter().rev() {
            let cell = &mut self.cells[gate];
            (cell.total, cell.value) = (total, value);
        }
        self.log.truncate(mark.logs[0]);
        for at in (mark.logs[1]..self.moved.len()).rev() {
            let (gate, old, new) = self.moved[at];
            self.cells[gate].value = old;
            self.recolour(gate, new, old);
            self.restore_ranks(gate, if mark.logs[3] == 0 { 2 } else { 1 });
        }
        self.moved.truncate(mark.logs[1]);
        for at in (mark.logs[2]..self.switched.len()).rev() {
            self.watch(self.switched[at].0, self.switched[at].1);
        }
        self.switched.truncate(mark.logs[2]);
        self.untold.truncate(mark.logs[3]);
        (self.cost, self.broken, self.clashes, self.harm) = (mark.cost, mark.broken, mark.clashes, mark.harm);
    }

    pub(in crate::engine) fn hard_gates(&self) -> &[GateId] {
        &self.hard
    }

    /// Gives a hard gate other bounds. There must be no change to commit.
    pub(in crate::engine) fn confine(&mut self, gate: GateId, bounds: Bounds) {
        self.broken -= usize::from(self.is_broken(gate));
        self.cells[gate].bounds = bounds;
        self.broken += usize::from(self.is_broken(gate));
        self.commit();
    }

    pub(in crate::engine) fn penalty(&mut self, gate: GateId) -> &mut f32 {
        &mut self.penalties[gate]
    }

    /// Replaces every penalty.
    pub(in crate::engine) fn reweigh_all(&mut self, next: impl Fn(f32) -> f32) {
        self.hard.iter().for_each(|&gate| self.penalties[gate] = next(self.penalties[gate]));
        self.conflicts.penalties().iter_mut().for_each(|penalty| *penalty = next(*penalty));
        self.work += (2 * self.hard.len() + self.conflicts.penalties().len() / 4) as Work;
    }

    /// Replaces the penalties of all that is broken.
    pub(in crate::engine) fn reweigh_broken(&mut self, next: impl Fn(f32) -> f32) {
        for &gate in self.hard.iter().take(if self.broken > 0 { usize::MAX } else { 0 }) {
            self.penalties[gate] =
                if self.is_broken(gate) { next(self.penalties[gate]) } else { self.penalties[gate] };
            self.work += 3;
        }
        for gate in self.network.decisions.domains.ids().take(if self.clashes > 0 { usize::MAX } else { 0 }) {
            if self.conflicts.has(gate) {
                let rivals: Vec<GateId> = self
                    .conflicts
                    .rivals(gate, self.decision(gate))
                    .filter(|rival| rival.index() > gate.index())
                    .collect();
                rivals.into_iter().for_each(|rival| self.conflicts.reweigh(gate, rival, &next));
                self.work += self.conflicts.work(gate);
            }
        }
    }
}

/// The value of a gate whose rule needs only its sum.
#[inline(always)]
fn plain_value(cell: &Cell, total: i64) -> i64 {
    let outside = excess(total, cell.bounds) as i64;
    match cell.kind {
        Kind::Within => (outside == 0).into(),
        Kind::Excess => outside,
        _ => total,
    }
}
