//! Passing a change of decisions on to the gates above them, in two stages.

use super::{Cell, Kind, State, Watch};
use crate::engine::local::network::wiring::{Pair, Readers, Stage};
use crate::engine::local::network::{GateId, excess};
use crate::engine::search::Work;

/// The work of reaching a gate, and of looking at a pair.
const GATE_WORK: Work = 25;
const PAIR_WORK: Work = 3;

impl State<'_> {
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
    pub(super) fn restore_ranks(&mut self, gate: GateId, stages: usize) {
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
    pub(super) fn watch(&mut self, gate: GateId, source: Option<GateId>) {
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
    pub(super) fn select(&mut self, gate: GateId) -> i64 {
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
    pub(super) fn enter(&mut self, gate: GateId, value: i64) {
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
    pub(super) fn recolour(&mut self, gate: GateId, old: i64, new: i64) {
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

    /// Gives every decision its value, for good.
    pub(in crate::engine) fn assign(&mut self, decided: &[i64]) {
        let all = self.cells.ids().zip(decided.iter().copied());
        self.change(&all.filter(|&(gate, value)| self.decision(gate) != value).collect::<Vec<_>>());
        self.price();
        self.commit();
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
