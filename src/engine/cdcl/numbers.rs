//! Wide integers, whose order literals exist only while they are needed.
//!
//! The formula has such an integer in binary. Here it also has two bounds, which rows move as they move a ladder, and
//! two rows tie those to the bits. A bound's literal is made when it is first implied, and is given back when that is
//! undone, unless a clause has it. See Feydy and Stuckey, "Lazy Clause Generation Reengineered".

use std::collections::BTreeMap;

use super::{Cdcl, Reason, RowId};
use crate::base::ids::{Id, IdVec, id_type};
use crate::sat::{Binary, Lit, Var};

id_type! {
    /// A number's distance from its least value, or if it is odd, from its greatest.
    SideId
}

impl SideId {
    pub(super) fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A bound that has moved this often under one decision may be creeping round a cycle. It then moves only by so large a
/// part of what is left, and the decisions on the bits do the rest.
const CREEPING: (u32, i64) = (400, 16);

#[derive(Clone, Copy)]
pub(super) struct Rise {
    pub(super) to: i64,
    pub(super) lit: Lit,
    level: usize,
    /// The rises before it on its level.
    streak: u32,
}

#[derive(Default)]
pub(super) struct Side {
    /// Its greatest value.
    pub(super) top: i64,
    pub(super) rises: Vec<Rise>,
    /// The row by which the bits cap it.
    pub(super) tie: RowId,
    /// The literals that say that it is at least so much.
    rungs: BTreeMap<i64, Lit>,
}

impl Side {
    #[inline]
    pub(super) fn height(&self) -> i64 {
        self.rises.last().map_or(0, |rise| rise.to)
    }
}

/// What the positive literal of a variable says.
#[derive(Clone, Copy)]
struct Meaning {
    side: SideId,
    height: i64,
    is_in_clause: bool,
}

#[derive(Default)]
pub(super) struct Numbers {
    pub(super) sides: IdVec<SideId, Side>,
    pub(super) known: BTreeMap<Binary, SideId>,
    meanings: IdVec<Var, Option<Meaning>>,
    /// The variables that have been given back.
    spare: Vec<Var>,
}

impl Numbers {
    /// The side that a literal raises, and to what height.
    #[inline]
    pub(super) fn place(&self, lit: Lit) -> Option<(SideId, i64)> {
        let Meaning { side, height, .. } = (*self.meanings.get(lit.var().index())?)?;
        Some(if lit.is_positive() {
            (side, height)
        } else {
            (side.opposite(), self.sides[side].top - height + 1)
        })
    }

    /// Keeps the literal's meaning, if it is a bound's.
    #[inline]
    pub(super) fn pin(&mut self, lit: Lit) {
        if let Some(Some(meaning)) = self.meanings.get_mut(lit.var().index()) {
            meaning.is_in_clause = true;
        }
    }

    /// Whether it is a bound's literal that no clause has.
    #[inline]
    pub(super) fn is_fleeting(&self, lit: Lit) -> bool {
        matches!(self.meanings.get(lit.var().index()), Some(Some(meaning)) if !meaning.is_in_clause)
    }

    fn give_back(&mut self, var: Var) {
        for lit in [var.positive(), !var.positive()] {
            self.place(lit).into_iter().for_each(|(side, height)| _ = self.sides[side].rungs.remove(&height));
        }
        self.meanings[var] = None;
        self.spare.push(var);
    }
}

impl Cdcl {
    /// The side on which a number rises. The rows that tie it to its bits come with it.
    pub(super) fn side_of(&mut self, number: Binary) -> SideId {
        if let Some(&side) = self.numbers.known.get(&number) {
            return side;
        }
        let [rising, _] =
            [(); 2].map(|()| self.numbers.sides.push(Side { top: number.top() as i64, ..Side::default() }));
        self.numbers.known.insert(number, rising);
        self.rows.add_sides(self.numbers.sides.len());
        self.tie_to_bits(number, rising);
        rising
    }

    /// Keeps a side below a height that it can still reach, unless that would only creep.
    pub(super) fn cap_side(&mut self, side: SideId, too_high: i64, reason: Reason) {
        let (own, other) = (&self.numbers.sides[side], &self.numbers.sides[side.opposite()]);
        let (ceiling, level) = (own.top - other.height(), self.level());
        let is_creeping =
            other.rises.last().is_some_and(|rise| rise.level == level && rise.streak > CREEPING.0);
        let is_by_bits = matches!(reason, Reason::Row(row, _) if row == own.tie);
        if is_creeping && !is_by_bits && ceiling - too_high < (ceiling - own.height()) / CREEPING.1 {
            return;
        }
        let lit = own.rungs.get(&too_high).copied().unwrap_or_else(|| self.new_rung(side, too_high));
        self.assign(!lit, reason);
    }

    fn new_rung(&mut self, side: SideId, height: i64) -> Lit {
        let var = self.numbers.spare.pop().unwrap_or_else(|| {
            let var = Var::new(self.placements.len());
            self.grow(var.index());
            self.numbers.meanings.resize(var.index() + 1, None);
            var
        });
        self.numbers.meanings[var] = Some(Meaning { side, height, is_in_clause: false });
        for lit in [var.positive(), !var.positive()] {
            self.is_hooked[lit] = true;
            let Some((side, height)) = self.numbers.place(lit) else { continue };
            self.numbers.sides[side].rungs.insert(height, lit);
        }
        self.work += 150;
        var.positive()
    }

    /// Follows a literal that has just become true, if it is a bound's.
    pub(super) fn raise(&mut self, lit: Lit) {
        let Some((id, to)) = self.numbers.place(lit) else { return };
        let (level, side) = (self.level(), &mut self.numbers.sides[id]);
        let from = side.height();
        if to <= from {
            return;
        }
        let streak = side.rises.last().filter(|rise| rise.level == level).map_or(0, |rise| rise.streak + 1);
        side.rises.push(Rise { to, lit, level, streak });
        let passed: Vec<Lit> = side.rungs.range(from + 1..to).map(|(_, &rung)| rung).collect();
        passed.into_iter().for_each(|rung| self.assign(rung, Reason::Implied(lit)));
        self.rows.note_rise(id, to - from, &self.values);
    }

    /// Follows a literal that is being undone, if it is a bound's.
    pub(super) fn lower(&mut self, lit: Lit) {
        let Some((id, to)) = self.numbers.place(lit) else { return };
        let side = &mut self.numbers.sides[id];
        if side.rises.pop_if(|rise| rise.lit == lit).is_some() {
            self.rows.note_fall(id, to - side.height());
        }
        if self.numbers.is_fleeting(lit) {
            self.numbers.give_back(lit.var());
        }
    }

    /// Gives back the open literals that no clause has any longer. Only at the root.
    pub(super) fn sweep_numbers(&mut self) {
        if self.numbers.sides.is_empty() {
            return;
        }
        let mut is_used = IdVec::<Var, bool>::filled(false, self.placements.len());
        self.arena.learnt_literals().for_each(|lit| is_used[lit.var()] = true);
        for var in self.numbers.meanings.ids().filter(|&var| !is_used[var]) {
            let lit = var.positive();
            let is_unwatched = self.watches[lit].is_empty() && self.watches[!lit].is_empty();
            if self.numbers.meanings[var].is_some() && self.value(lit).is_none() && is_unwatched {
                self.numbers.give_back(var);
                self.decisions.forget(var);
            }
        }
    }
}
