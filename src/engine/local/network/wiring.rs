//! Who reads each gate, laid out for the inner loop of the search.
//!
//! A change goes in two stages: first to all that a hard constraint depends on, and only if it survives that to the rest.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{GateId, Input, Network, Rule};
use crate::base::ids::{Id, IdVec};

/// 0 for the gates that a hard constraint depends on, and 1 for the rest.
pub(super) type Stage = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub(super) to: GateId,
    pub(super) factor: i32,
}

/// An input's weight in the objective, and where its edges of each stage begin and end.
#[derive(Clone, Copy, Default)]
pub(super) struct Readers {
    pub(super) weight: i32,
    ends: [u32; 3],
}

impl Readers {
    #[inline(always)]
    pub(super) fn of(&self, stage: Stage) -> Range<usize> {
        self.ends[stage] as usize..self.ends[stage + 1] as usize
    }

    pub(super) fn all(&self) -> Range<usize> {
        self.ends[0] as usize..self.ends[2] as usize
    }
}

/// A table as one of its two decisions sees it.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) other: GateId,
    /// Where its entries begin. There is a row for each value of the other.
    pub(super) entries: u32,
    pub(super) gate: GateId,
    /// In the objective, if nothing else reads it. Its gate is then not kept up to date.
    pub(super) weight: i32,
}

/// The ways in which a gate is read other than as a number.
#[derive(Clone, Copy, Default)]
pub(super) struct Extra {
    /// The values that are tested for, and where their readers begin.
    pub(super) least: i64,
    pub(super) count: u32,
    pub(super) slots: u32,
    /// Where a decision's pairs of each stage begin, then those that have a weight, and their end.
    pub(super) pairs: [u32; 4],
    /// For a decision with pairs: how many values it has, and where the places of its values begin.
    pub(super) size: u32,
    pub(super) ranks: u32,
    /// For each stage, the first of the selections that have chosen it.
    pub(super) watchers: [Option<GateId>; 2],
}

#[derive(Default)]
pub(super) struct Wiring {
    pub(super) edges: Vec<Edge>,
    pub(super) slots: Vec<Readers>,
    pub(super) pairs: Vec<Pair>,
    pub(super) entries: Vec<i32>,
    pub(super) ranks: Vec<u8>,
    pub(super) extras: Vec<Extra>,
}

/// How one gate is wired.
#[derive(Clone, Copy, Default)]
pub(super) struct Socket {
    pub(super) readers: Readers,
    /// Its place among the extras. 0 for none.
    pub(super) extra: u32,
    pub(super) stage: u8,
    /// A table that only the objective reads.
    pub(super) is_inlined: bool,
}

/// One reader of a gate: the value that it tests for, if any, and then its stage. The objective has the stage 2.
type Reading = (Option<i64>, u8, Edge);

const OBJECTIVE: u8 = 2;

fn stages(network: &Network) -> IdVec<GateId, u8> {
    let mut stages = IdVec::filled(1, network.gates.len());
    for (id, gate) in network.gates.entries().rev() {
        if stages[id] == 0 || matches!(gate.rule, Rule::Hard(_)) || network.is_decision(id) {
            stages[id] = 0;
            network.inputs(id).for_each(|input| stages[input] = 0);
        }
    }
    stages
}

/// Each gate's readers, as the gate that reads and the place of the term there, one gate after another.
fn transposed(network: &Network) -> (Vec<u32>, Vec<(Option<GateId>, u32)>) {
    let forms = || {
        let gates = network.gates.entries().filter(|(_, gate)| !matches!(gate.rule, Rule::Table(_)));
        gates.map(|(id, gate)| (Some(id), &gate.form)).chain([(None, &network.objective)])
    };
    let mut starts = vec![0u32; network.gates.len() + 2];
    forms().flat_map(|(_, form)| &form.terms).for_each(|term| starts[term.1.gate().index() + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut readers = vec![(None, 0); starts[starts.len() - 1] as usize];
    for (reader, form) in forms() {
        for (at, term) in (0..).zip(&form.terms) {
            let next = &mut starts[term.1.gate().index() + 1];
            readers[*next as usize] = (reader, at);
            *next += 1;
        }
    }
    (starts, readers)
}

impl Wiring {
    pub(super) fn of(network: &Network) -> (Self, IdVec<GateId, Socket>) {
        let mut wiring = Self { extras: vec![Extra::default()], ..Self::default() };
        let (stages, (starts, readers)) = (stages(network), transposed(network));
        let mut is_chosen = IdVec::filled(false, network.gates.len());
        network.choices.iter().for_each(|&gate| is_chosen[gate] = true);
        // Items of one `AllDifferent` or one `Distinct` have the same readers, which then stay in the cache.
        let (mut sockets, mut known) =
            (IdVec::<GateId, Socket>::default(), FxHashMap::<Vec<Reading>, Extra>::default());
        for (id, gate) in network.gates.entries() {
            let reading = |&(reader, at): &(Option<GateId>, u32)| {
                let (factor, input) =
                    reader.map_or(&network.objective, |gate| &network.gates[gate].form).terms[at as usize];
                let value = if let Input::Is(_, value) = input { Some(value) } else { None };
                (
                    value,
                    reader.map_or(OBJECTIVE, |gate| stages[gate]),
                    Edge { to: reader.unwrap_or_default(), factor: factor as i32 },
                )
            };
            let mut own: Vec<Reading> = readers[starts[id.index()] as usize..starts[id.index() + 1] as usize]
                .iter()
                .map(reading)
                .collect();
            own.sort_by_key(|reading| (reading.0, reading.1));
            let tests = own.split_off(own.partition_point(|reading| reading.0.is_none()));
            let mut socket = Socket { readers: wiring.readers(&own), stage: stages[id], ..Socket::default() };
            let is_constant =
                gate.form.terms.is_empty() && !network.is_decision(id) && gate.rule == Rule::Sum;
            if !tests.is_empty() || (is_chosen[id] && !is_constant) {
                let extra = known.get(&tests).copied().unwrap_or_else(|| wiring.tested(&tests));
                if network.is_decision(id) || matches!(gate.rule, Rule::Listed(_)) {
                    known.entry(tests).or_insert(extra);
                }
                socket.extra = wiring.extras.len() as u32;
                wiring.extras.push(extra);
            }
            socket.is_inlined =
                matches!(gate.rule, Rule::Table(_)) && socket.extra == 0 && socket.readers.all().is_empty();
            sockets.push(socket);
        }
        wiring.add_pairs(network, &mut sockets);
        (wiring, sockets)
    }

    /// Of readings that are in the order of their stages.
    fn readers(&mut self, readings: &[Reading]) -> Readers {
        let mut readers = Readers { weight: 0, ends: [self.edges.len() as u32; 3] };
        for &(_, stage, edge) in readings {
            if stage == OBJECTIVE {
                readers.weight = edge.factor;
            } else {
                self.edges.push(edge);
                readers.ends[usize::from(stage) + 1..].fill(self.edges.len() as u32);
            }
        }
        readers
    }

    /// Gives each value that is tested for a slot. The tests are in order.
    fn tested(&mut self, tests: &[Reading]) -> Extra {
        let (least, slots) = (tests.first().and_then(|test| test.0).unwrap_or(0), self.slots.len());
        for alike in tests.chunk_by(|a, b| a.0 == b.0) {
            self.slots
                .resize(slots + alike[0].0.unwrap_or(least).abs_diff(least) as usize, Readers::default());
            let readers = self.readers(alike);
            self.slots.push(readers);
        }
        Extra { least, count: (self.slots.len() - slots) as u32, slots: slots as u32, ..Extra::default() }
    }

    fn add_pairs(&mut self, network: &Network, sockets: &mut IdVec<GateId, Socket>) {
        let (mut pairs, mut known) = (Vec::new(), FxHashMap::<Vec<i32>, u32>::default());
        let mut sides = vec![None; 2 * network.tables.len()];
        for (id, gate) in network.gates.entries() {
            let Rule::Table(own) = gate.rule else { continue };
            let (table, socket) = (&network.tables[own], sockets[id]);
            for side in 0..2 {
                let entries = *sides[2 * own.index() + side].get_or_insert_with(|| {
                    let (rows, mut entries) = (table.entries.len() / table.columns, table.entries.to_vec());
                    if side == 0 {
                        entries
                            .iter_mut()
                            .enumerate()
                            .for_each(|(at, entry)| *entry = table.at(at % rows, at / rows));
                    }
                    *known.entry(entries).or_insert_with_key(|entries| {
                        self.entries.extend(entries);
                        (self.entries.len() - entries.len()) as u32
                    })
                });
                let [decision, other] = [side, 1 - side].map(|side| gate.form.terms[side].1.gate());
                let run = if socket.is_inlined { OBJECTIVE } else { socket.stage };
                pairs.push((decision, run, Pair { other, entries, gate: id, weight: socket.readers.weight }));
            }
        }
        pairs.sort_by_key(|&(decision, run, _)| (decision, run));
        for own in pairs.chunk_by(|a, b| a.0 == b.0) {
            let (socket, domain) = (&mut sockets[own[0].0], &network.decisions.domains[own[0].0]);
            if socket.extra == 0 {
                socket.extra = self.extras.len() as u32;
                self.extras.push(Extra::default());
            }
            let (extra, first) = (&mut self.extras[socket.extra as usize], self.pairs.len());
            extra.pairs = [0, 1, 2, 3].map(|run| (first + own.partition_point(|pair| pair.1 < run)) as u32);
            self.pairs.extend(own.iter().map(|pair| pair.2));
            (extra.size, extra.ranks) = (domain.size() as u32, self.ranks.len() as u32);
            let least = domain.bounds().map_or(0, |bounds| bounds.min);
            for (rank, value) in domain.values().enumerate() {
                self.ranks.resize(extra.ranks as usize + value.abs_diff(least) as usize + 1, rank as u8);
            }
        }
    }
}
