//! Order chains, propagated without their clauses.
//!
//! A chain is two *ladders*: its literals upward, and their negations downward. Each rung implies those
//! below it, and a ladder's height is how many of its rungs are true. Of one climb only the top rung goes on
//! the trail, so that a bound can move by thousands of values at almost no cost.

use super::{Cdcl, Placement, Reason};
use crate::base::ids::{Id, IdVec, id_type};
use crate::sat::{Chains, Lit};

id_type!(LadderId);

impl LadderId {
    pub(super) fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The rungs of a longer ladder have no placements of their own: they are looked up among its climbs.
const SHORT: usize = 24;
/// The level that marks such a rung.
const LOOKED_UP: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Climb {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) placement: Placement,
}

pub(super) struct Ladder {
    pub(super) rungs: Vec<Lit>,
    pub(super) height: usize,
    pub(super) climbs: Vec<Climb>,
    /// The height nearest to those that it last had.
    pub(super) saved: usize,
    /// Whether some row has one of the rungs as a plain literal.
    pub(super) is_in_rows: bool,
}

#[derive(Default)]
pub(super) struct Ladders {
    pub(super) all: IdVec<LadderId, Ladder>,
    places: IdVec<Lit, Option<(LadderId, u32)>>,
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

    /// The climb that made a rung true.
    #[inline]
    pub(super) fn climb_past(&self, ladder: LadderId, rung: usize) -> &Climb {
        let climbs = &self.all[ladder].climbs;
        &climbs[climbs.partition_point(|climb| climb.to <= rung)]
    }

    pub(super) fn save(&mut self, ladder: LadderId, height: usize) {
        self.all[ladder].saved = height;
        self.all[ladder.opposite()].saved = self.all[ladder].rungs.len() - height;
    }
}

/// A row explains a weaker bound by weaker causes, which makes for more general learnt clauses.
fn below(top: Lit, placement: Placement) -> Placement {
    match placement.reason {
        Reason::Row(_, Some(_)) => placement,
        _ => Placement { reason: Reason::Implied(top), ..placement },
    }
}

impl Cdcl {
    /// A chain that reuses literals of an earlier one gets no ladders.
    pub(super) fn add_ladders(&mut self, chains: &Chains) {
        for chain in chains.iter().filter(|chain| chain.above.len() > 1) {
            if chain.above.iter().any(|&lit| lit.is_constant() || self.ladders.place(lit).is_some()) {
                continue;
            }
            let downward = chain.above.iter().rev().map(|&lit| !lit).collect();
            for (rungs, saved) in [(chain.above.clone(), 0), (downward, chain.above.len())] {
                let ladder = LadderId::new(self.ladders.all.len());
                for (rung, &lit) in rungs.iter().enumerate() {
                    self.ladders.places[lit] = Some((ladder, rung as u32));
                    self.is_hooked[lit] = true;
                    self.placements[lit.var()].level = LOOKED_UP;
                }
                self.ladders.all.push(Ladder {
                    rungs,
                    height: 0,
                    climbs: Vec::new(),
                    saved,
                    is_in_rows: false,
                });
            }
        }
        self.rows.add_ladders(self.ladders.all.len());
        self.analysis.add_ladders(self.ladders.all.len());
    }

    /// When and why a true literal became so. The rungs of one climb share their position.
    #[inline]
    pub(super) fn placement(&self, lit: Lit) -> Placement {
        let own = self.placements[lit.var()];
        if own.level != LOOKED_UP {
            return own;
        }
        let Some((ladder, rung)) = self.ladders.place(lit) else { return own };
        let Climb { to, placement, .. } = *self.ladders.climb_past(ladder, rung);
        if to == rung + 1 { placement } else { below(self.ladders.all[ladder].rungs[to - 1], placement) }
    }

    /// Raises a ladder to an open rung, which has just been put on the trail.
    pub(super) fn climb(&mut self, id: LadderId, rung: usize, placement: Placement) {
        let ladder = &mut self.ladders.all[id];
        let (from, to) = (std::mem::replace(&mut ladder.height, rung + 1), rung + 1);
        ladder.climbs.push(Climb { from, to, placement });
        let (top, passed) = (ladder.rungs[rung], &ladder.rungs[from..to]);
        self.work += 20 + 2 * passed.len() as u64;
        for &lit in passed {
            self.values[lit] = 1;
            self.values[!lit] = -1;
        }
        if ladder.rungs.len() <= SHORT {
            passed.iter().for_each(|lit| self.placements[lit.var()] = below(top, placement));
            self.placements[top.var()] = placement;
        }
        if ladder.is_in_rows {
            passed.iter().for_each(|&lit| self.rows.note_true(lit, &self.values));
        }
        self.rows.note_climb(id, from, to, &self.values);
    }

    /// Undoes a ladder's last climb.
    pub(super) fn descend(&mut self, id: LadderId) {
        let ladder = &mut self.ladders.all[id];
        let Some(Climb { from, to, .. }) = ladder.climbs.pop() else { return };
        ladder.height = from;
        for &lit in &ladder.rungs[from..to] {
            self.values[lit] = 0;
            self.values[!lit] = 0;
        }
        if ladder.is_in_rows {
            ladder.rungs[from..to].iter().for_each(|&lit| self.rows.note_undone(lit));
        }
        self.rows.note_descent(id, to, from);
        if ladder.saved < to {
            self.ladders.save(id, to);
        }
    }

    /// The ladder of which `lit` is a rung.
    pub(crate) fn ladder_of(&self, lit: Lit) -> Option<(LadderId, &[Lit])> {
        self.ladders.place(lit).map(|(ladder, _)| (ladder, &self.ladders.all[ladder].rungs[..]))
    }

    /// The ladder's height now, and the greatest that it can reach.
    #[inline]
    pub(crate) fn span(&self, ladder: LadderId) -> (usize, usize) {
        let Ladder { rungs, height, .. } = &self.ladders.all[ladder];
        (*height, rungs.len() - self.ladders.all[ladder.opposite()].height)
    }
}
