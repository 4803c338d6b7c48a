//! Order chains, propagated without their clauses.
//!
//! A chain is two *ladders*: its literals upward, and their negations downward. Each rung implies those
//! below it, and a ladder's height is how many of its rungs are true.

use super::{Cdcl, Reason};
use crate::ids::{Id, IdVec, id_type};
use crate::sat::{Chains, Lit};

id_type!(LadderId);

impl LadderId {
    pub(in crate::maxsat) fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(super) struct Ladder {
    pub(super) rungs: Vec<Lit>,
    pub(super) height: usize,
}

#[derive(Default)]
pub(super) struct Ladders {
    pub(super) all: IdVec<LadderId, Ladder>,
    places: IdVec<Lit, Option<(LadderId, u32)>>,
    /// Each rise, with the height before it.
    pub(super) climbs: Vec<(LadderId, u32)>,
}

impl Ladders {
    pub(super) fn grow(&mut self, lits: usize) {
        self.places.resize(lits, None);
    }

    /// The ladder that has `lit` as a rung, and the number of rungs below it.
    #[inline]
    pub(super) fn place(&self, lit: Lit) -> Option<(LadderId, usize)> {
        self.places[lit].map(|(ladder, rung)| (ladder, rung as usize))
    }

    pub(super) fn implies(&self, a: Lit, b: Lit) -> bool {
        matches!((self.place(a), self.place(b)), (Some(a), Some(b)) if a.0 == b.0 && a.1 >= b.1)
    }

    /// The greatest height that the ladder can still reach.
    #[inline]
    pub(super) fn ceiling(&self, ladder: LadderId) -> usize {
        self.all[ladder].rungs.len() - self.all[ladder.opposite()].height
    }
}

impl Cdcl {
    /// A chain that reuses literals of an earlier one gets no ladders.
    pub(super) fn add_ladders(&mut self, chains: &Chains) {
        for chain in chains.iter().filter(|chain| chain.above.len() > 1) {
            if chain.above.iter().any(|&lit| lit.is_constant() || self.ladders.place(lit).is_some()) {
                continue;
            }
            for rungs in [chain.above.clone(), chain.above.iter().rev().map(|&lit| !lit).collect()] {
                let ladder = LadderId::new(self.ladders.all.len());
                for (rung, &lit) in rungs.iter().enumerate() {
                    self.ladders.places[lit] = Some((ladder, rung as u32));
                    self.is_hooked[lit] = true;
                }
                self.ladders.all.push(Ladder { rungs, height: 0 });
            }
        }
        self.rows.add_ladders(self.ladders.all.len());
        self.analysis.add_ladders(self.ladders.all.len());
    }

    /// Raises the ladder of a literal that has just become true.
    #[inline]
    pub(super) fn climb(&mut self, lit: Lit, reason: Reason) {
        let Some((ladder, rung)) = self.ladders.place(lit) else { return };
        let before = std::mem::replace(&mut self.ladders.all[ladder].height, rung + 1);
        self.ladders.climbs.push((ladder, before as u32));
        // A row explains a weaker bound by weaker causes, which makes for more general learnt clauses.
        let reason = if matches!(reason, Reason::Row(_, Some(_))) { reason } else { Reason::Implied(lit) };
        for below in (before..rung).rev() {
            let weaker = self.ladders.all[ladder].rungs[below];
            self.place(weaker, reason);
            self.rows.note_true(weaker, &self.values);
        }
        self.rows.note_climb(ladder, before, rung + 1, &self.values);
    }

    pub(super) fn descend(&mut self, climbs: usize) {
        for (ladder, before) in self.ladders.climbs.drain(climbs..).rev() {
            let height = std::mem::replace(&mut self.ladders.all[ladder].height, before as usize);
            self.rows.note_descent(ladder, height, before as usize);
        }
    }

    /// The ladder whose rungs are exactly these.
    pub(in crate::maxsat) fn ladder_of(&self, rungs: &[Lit]) -> Option<LadderId> {
        let (ladder, _) = self.ladders.place(*rungs.first()?)?;
        (self.ladders.all[ladder].rungs == rungs).then_some(ladder)
    }

    /// The ladder's height now, and the greatest that it can reach.
    pub(in crate::maxsat) fn span(&self, ladder: LadderId) -> (usize, usize) {
        (self.ladders.all[ladder].height, self.ladders.ceiling(ladder))
    }
}
