//! The kinds of move, and making one.

mod classes;
mod companions;
mod draft;
mod exchange;
mod focus;
mod recolour;
mod seats;
mod sequences;
mod ties;

use fastrand::Rng;
use smallvec::SmallVec;

use self::classes::ClassMove;
use self::companions::Companions;
#[cfg(test)]
pub(super) use self::draft::any_value;
use self::draft::{Draft, Line};
pub(super) use self::draft::{blank, other_value, values_from_anywhere};
use self::exchange::{Exchange, Family, Views};
use self::focus::Focus;
use self::recolour::Recolour;
use self::seats::Seats;
use self::sequences::Sequence;
use self::ties::Tie;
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
    /// The values of a run of cells are reversed, or turned by one place.
    Turn(GridId, Line),
    Exchange(Exchange),
    Class(GridId, ClassMove),
    Recolour(GridId, Recolour),
    /// A task goes elsewhere among those of its resource.
    Reorder,
}

impl Move {
    /// Moves of one family change the same thing, by different means.
    pub(super) fn family(&self) -> Option<Family> {
        match self {
            Self::Exchange(exchange) => Some(exchange.family()),
            Self::Fill(grid, _) | Self::Recolour(grid, _) | Self::Turn(grid, _) | Self::Class(grid, _) => {
                Some((*grid, None, true))
            }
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
    companions: Companions,
    pub(super) work: Work,
}

/// Undoes the changes unless they are to be kept for now.
fn kept(is_kept: bool, state: &mut State) -> bool {
    if !is_kept {
        state.undo();
    }
    is_kept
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
            companions: Companions::of(network),
        }
    }

    /// Every kind of move that the model's shape allows. Which of them pay is learnt on the way.
    pub(super) fn repertoire(&mut self, state: &State) -> Vec<Move> {
        let mut moves = vec![Move::Assign, Move::Partner];
        moves.extend((!self.sequences.is_empty()).then_some(Move::Reorder));
        let mut grids: Vec<(GridId, &Grid)> = self.network.decisions.grids.entries().collect();
        grids.sort_by_key(|(_, grid)| std::cmp::Reverse(grid.cells.len()));
        grids.truncate(MOST_GRIDS);
        for &(id, grid) in &grids {
            let lines = (0..grid.shape.len()).map(|axis| Line::of(grid, axis));
            moves.extend(lines.flat_map(|line| [Move::Fill(id, line), Move::Turn(id, line)]));
            moves.extend(ClassMove::ALL.map(|kind| Move::Class(id, kind)));
            let twin =
                grids.iter().find(|other| other.0 != id && other.1.shape == grid.shape).map(|other| other.0);
            let gates = || grid.cells.iter().flatten().copied();
            let has_rivals = gates().any(|gate| state.conflicts.has(gate));
            let has_seats = gates().any(|gate| self.seats.has_any(gate));
            let exchanges = self.views.exchanges(self.network, has_seats, id, twin);
            if gates().any(|gate| !self.companions.of_decision(gate).is_empty()) {
                moves.extend(exchanges.iter().filter_map(Exchange::mending).map(Move::Exchange));
            }
            moves.extend(exchanges.into_iter().map(Move::Exchange));
            moves.extend(Recolour::ALL.iter().filter(|_| has_rivals).map(|&kind| Move::Recolour(id, kind)));
        }
        moves
    }

    /// Catches up with a state that was changed from outside.
    pub(super) fn follow(&mut self, state: &State) {
        self.seats.clear();
        self.network.decisions.domains.ids().for_each(|gate| self.seats.take(gate, state.decision(gate)));
        self.focus.follow(state);
        self.work += 60 * self.network.decisions.domains.len() as Work;
    }

    /// Looks afresh where the cost comes from.
    pub(super) fn refocus(&mut self, state: &State, random: &mut Rng) {
        self.work += self.focus.blame(state, random);
    }

    /// Makes a random move of this kind, which is still to be priced, and kept or undone. False if none came of it
    /// that does at most so much harm.
    #[inline]
    pub(super) fn make(&mut self, kind: &Move, tolerance: f32, state: &mut State, random: &mut Rng) -> bool {
        self.draft.clear();
        let drafted = match kind {
            Move::Assign => self.assign(state, random),
            Move::Partner => self.partner(state, random),
            Move::Fill(grid, line) => self.fill(*grid, *line, state, random),
            Move::Exchange(exchange) => {
                exchange.draft(&self.views, &self.seats, &self.focus, state, &mut self.draft, random)
            }
            Move::Turn(grid, line) => self.turn(*grid, *line, state, random),
            &Move::Class(grid, kind) => {
                let (first, cells) =
                    (self.focus.pick(grid, state, random), &self.network.decisions.grids[grid]);
                let made = first.and_then(|first| kind.make(cells, first, &mut self.draft, state, random));
                self.work += 50;
                return kept(made.is_some() && state.harm <= tolerance, state);
            }
            &Move::Recolour(grid, kind) => (self.focus.pick(grid, state, random))
                .and_then(|gate| kind.draft(gate, state, &mut self.draft, &mut self.work, random)),
            Move::Reorder => self.reorder(state, random),
        };
        self.work += 110 + 40 * self.draft.changes.len() as Work;
        if drafted.and_then(|()| self.pull_ties()).is_none() || self.draft.changes.is_empty() {
            return false;
        }
        if !state.change_within(&self.draft.changes, tolerance) {
            return false;
        }
        if state.harm > tolerance
            && matches!(kind, Move::Recolour(..) | Move::Exchange(Exchange { mends: true, .. }))
        {
            self.companions.mend(&mut self.draft, state, random);
        }
        kept(state.harm <= tolerance, state)
    }

    /// Records that the last move stays, before it is committed.
    pub(super) fn keep(&mut self, state: &State) {
        state.moved().iter().for_each(|&(gate, old, _)| self.seats.leave(gate, old));
        for &(gate, old, new) in state.moved() {
            self.seats.take(gate, new);
            self.focus.note(gate, old, new);
        }
        self.work += 30 * state.moved().len() as Work;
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
        self.draft
            .set(gate, other_value(&self.network.decisions.domains[gate], state.decision(gate), random)?);
        Some(())
    }

    /// Goes up from a decision to a gate with several inputs, and down again.
    fn partner(&mut self, state: &State, random: &mut Rng) -> Option<()> {
        let (network, any) = (self.network, self.any_decision(random));
        let gate = self.focus.pick(network.decisions.places[any].0, state, random).unwrap_or(any);
        let idle = self.focus.idle(network.decisions.places[gate].0).filter(|_| random.bool());
        let (mut other, mut value) = (gate, idle.unwrap_or(state.decision(gate)));
        while let Some(reader) = state.reader(other, value, |count| random.usize(..count)) {
            (other, value) = (reader, state.value(reader));
            self.work += 40;
            let terms = &network.gates[other].form.terms;
            if terms.len() > 2 && terms[0].1.gate() != terms[terms.len() - 1].1.gate() {
                break;
            }
        }
        while let Some(term) = random.choice(&network.gates[other].form.terms) {
            other = state.chosen(other).filter(|_| random.bool()).unwrap_or(term.1.gate());
            self.work += 40;
        }
        let other =
            if other != gate && network.is_decision(other) { other } else { self.any_decision(random) };
        let (own, theirs, domains) = (state.decision(gate), state.value(other), &network.decisions.domains);
        (own != theirs && domains[gate].contains(theirs) && domains[other].contains(own)).then(|| {
            self.draft.set(gate, theirs);
            self.draft.set(other, own);
        })
    }

    fn fill(&mut self, grid: GridId, line: Line, state: &State, random: &mut Rng) -> Option<()> {
        let (domains, cells) = (&self.network.decisions.domains, &self.network.decisions.grids[grid].cells);
        let cell = random.usize(..cells.len());
        let value = draft::any_value(&domains[cells[cell]?], random);
        for gate in line.run_through(cell, random).filter_map(|cell| cells[cell]) {
            if state.decision(gate) != value && domains[gate].contains(value) {
                self.draft.set(gate, value);
            }
        }
        Some(())
    }

    fn turn(&mut self, grid: GridId, line: Line, state: &State, random: &mut Rng) -> Option<()> {
        let (domains, cells) = (&self.network.decisions.domains, &self.network.decisions.grids[grid].cells);
        let run = line.run_through(random.usize(..cells.len()), random);
        let gates: SmallVec<[GateId; 32]> = run.filter_map(|cell| cells[cell]).collect();
        let (last, way) = (gates.len().checked_sub(1)?, random.u8(..3));
        for (at, &gate) in gates.iter().enumerate() {
            let from = [last - at, (at + 1) % gates.len(), (at + last) % gates.len()][usize::from(way)];
            let value = state.decision(gates[from]);
            if value != state.decision(gate) {
                domains[gate].contains(value).then(|| self.draft.set(gate, value))?;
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
