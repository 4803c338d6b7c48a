//! The kinds of move, and making one.

use fastrand::Rng;

use super::draft::{Draft, Line, any_value, other_value};
use super::exchange::{Exchange, Family, Views};
use super::focus::Focus;
use super::seats::Seats;
use super::sequences::Sequence;
use super::ties::{self, Tie};
use crate::base::ids::{Id, IdVec};
use crate::engine::local::network::{GateId, Grid, GridId, Network, State};
use crate::engine::search::Work;

/// Only so many grids, the largest, get moves along their axes.
const MOST_GRIDS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// Any decision takes any value.
    Assign,
    /// A decision swaps values with one that shares a constraint.
    Partner,
    /// A run of cells takes one value.
    Fill(GridId, Line),
    Exchange(Exchange),
    /// A task goes elsewhere among those of its resource.
    Reorder,
}

impl Move {
    /// Moves of one family change the same thing, by different means.
    pub(super) fn family(&self) -> Option<Family> {
        match self {
            Self::Exchange(exchange) => Some(exchange.family()),
            Self::Fill(grid, _) => Some((*grid, None, true)),
            _ => None,
        }
    }
}

pub(super) struct Mover<'a> {
    network: &'a Network<'a>,
    views: Views,
    seats: Seats,
    ties: Option<IdVec<GateId, Option<Box<Tie>>>>,
    sequences: Vec<Sequence>,
    focus: Focus<'a>,
    draft: Draft,
    /// The values that the changes replace.
    replaced: Vec<i64>,
    pub(super) work: Work,
}

impl<'a> Mover<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Self {
        let (count, seats) = (network.decisions.domains.len(), Seats::of(network));
        Self {
            network,
            views: Views::default(),
            work: 100 * (network.gates.len() + seats.size()) as Work,
            seats,
            ties: Some(ties::find(network)).filter(|ties| ties.iter().any(Option::is_some)),
            sequences: Sequence::all(network),
            focus: Focus::new(network),
            draft: Draft { changes: Vec::new(), is_changed: IdVec::filled(false, count) },
            replaced: Vec::new(),
        }
    }

    /// Every kind of move that the model's shape allows. Which of them pay is learnt on the way.
    pub(super) fn repertoire(&mut self) -> Vec<Move> {
        let mut moves = vec![Move::Assign, Move::Partner];
        moves.extend((!self.sequences.is_empty()).then_some(Move::Reorder));
        let mut grids: Vec<(GridId, &Grid)> = self.network.decisions.grids.entries().collect();
        grids.sort_by_key(|(_, grid)| std::cmp::Reverse(grid.cells.len()));
        grids.truncate(MOST_GRIDS);
        for &(id, grid) in &grids {
            moves.extend((0..grid.shape.len()).map(|axis| Move::Fill(id, Line::of(grid, axis))));
            let twin =
                grids.iter().find(|other| other.0 != id && other.1.shape == grid.shape).map(|other| other.0);
            moves.extend(
                self.views.exchanges(self.network, &self.seats, id, twin).into_iter().map(Move::Exchange),
            );
        }
        moves
    }

    /// Catches up with a state that was changed from outside.
    pub(super) fn follow(&mut self, state: &State) {
        self.seats.clear();
        self.network.decisions.domains.ids().for_each(|gate| self.seats.take(gate, state.value(gate)));
        self.focus.follow(state);
        self.work += 60 * self.network.decisions.domains.len() as Work;
    }

    /// Looks afresh where the cost comes from.
    pub(super) fn refocus(&mut self, state: &State, random: &mut Rng) {
        self.work += self.focus.blame(state, random);
    }

    /// Makes a random move of this kind, which is still to be kept or undone. False if none came of it.
    #[inline]
    pub(super) fn make(&mut self, kind: &Move, state: &mut State, random: &mut Rng) -> bool {
        let Draft { changes, is_changed } = &mut self.draft;
        changes.drain(..).for_each(|(gate, _)| is_changed[gate] = false);
        let drafted = match kind {
            Move::Assign => self.assign(state, random),
            Move::Partner => self.partner(state, random),
            Move::Fill(grid, line) => self.fill(*grid, *line, state, random),
            Move::Exchange(exchange) => {
                exchange.draft(&self.views, &self.seats, &self.focus, state, &mut self.draft, random)
            }
            Move::Reorder => self.reorder(state, random),
        };
        self.work += 60 + 20 * self.draft.changes.len() as Work;
        if drafted.and_then(|()| self.pull_ties()).is_none() || self.draft.changes.is_empty() {
            return false;
        }
        self.replaced.clear();
        self.replaced.extend(self.draft.changes.iter().map(|&(gate, _)| state.value(gate)));
        state.change(&self.draft.changes);
        true
    }

    /// Records that the last move stays.
    pub(super) fn keep(&mut self) {
        let changes = || self.draft.changes.iter().zip(&self.replaced);
        changes().for_each(|(&(gate, _), &old)| self.seats.leave(gate, old));
        for (&(gate, new), &old) in changes() {
            self.seats.take(gate, new);
            self.focus.note(gate, old, new);
        }
        self.work += 30 * self.replaced.len() as Work;
    }

    #[inline]
    fn pull_ties(&mut self) -> Option<()> {
        let Some(ties) = &self.ties else { return Some(()) };
        for at in 0.. {
            let Some(&(gate, value)) = self.draft.changes.get(at) else { break };
            if let Some(tie) = ties[gate].as_ref().filter(|tie| !self.draft.is_changed[tie.follower]) {
                self.draft.set(tie.follower, *tie.values.get(&value)?);
            }
        }
        Some(())
    }

    fn any_decision(&self, random: &mut Rng) -> GateId {
        GateId::new(random.usize(..self.network.decisions.domains.len()))
    }

    fn assign(&mut self, state: &State, random: &mut Rng) -> Option<()> {
        let gate = self.any_decision(random);
        self.draft.set(gate, other_value(&self.network.decisions.domains[gate], state.value(gate), random)?);
        Some(())
    }

    /// Goes up from a decision to a gate with several inputs, and down again.
    fn partner(&mut self, state: &State, random: &mut Rng) -> Option<()> {
        let (network, any) = (self.network, self.any_decision(random));
        let gate = self.focus.pick(network.decisions.places[any].0, state, random).unwrap_or(any);
        let idle = self.focus.idle(network.decisions.places[gate].0).filter(|_| random.bool());
        let (mut other, mut value) = (gate, idle.unwrap_or(state.value(gate)));
        while let Some(reader) = state.reader(other, value, |count| random.usize(..count)) {
            (other, value) = (reader, state.value(reader));
            self.work += 20;
            let terms = &network.gates[other].form.terms;
            if terms.len() > 2 && terms[0].1.gate() != terms[terms.len() - 1].1.gate() {
                break;
            }
        }
        while let Some(term) = random.choice(&network.gates[other].form.terms) {
            other = term.1.gate();
            self.work += 20;
        }
        let other =
            if other != gate && network.is_decision(other) { other } else { self.any_decision(random) };
        let (own, theirs, domains) = (state.value(gate), state.value(other), &network.decisions.domains);
        (own != theirs && domains[gate].contains(theirs) && domains[other].contains(own)).then(|| {
            self.draft.set(gate, theirs);
            self.draft.set(other, own);
        })
    }

    fn fill(&mut self, grid: GridId, line: Line, state: &State, random: &mut Rng) -> Option<()> {
        let (domains, cells) = (&self.network.decisions.domains, &self.network.decisions.grids[grid].cells);
        let cell = random.usize(..cells.len());
        let value = any_value(&domains[cells[cell]?], random);
        for gate in line.run_through(cell, random).filter_map(|cell| cells[cell]) {
            if state.value(gate) != value && domains[gate].contains(value) {
                self.draft.set(gate, value);
            }
        }
        Some(())
    }

    fn reorder(&mut self, state: &State, random: &mut Rng) -> Option<()> {
        let sequence = random.choice(&self.sequences)?;
        self.work += 30 * sequence.len() as Work;
        for (gate, start) in sequence.reordered(state, random)? {
            self.network.decisions.domains[gate].contains(start).then(|| self.draft.set(gate, start))?;
        }
        Some(())
    }
}
