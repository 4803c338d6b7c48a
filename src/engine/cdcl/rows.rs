//! Rows, propagated by their slack and explained only when a conflict asks.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::numbers::SideId;
use super::{Cdcl, LadderId, Reason};
use crate::base::ids::{IdVec, id_type};
use crate::sat::{Binary, ChainId, Chains, Cost, Lit, Row, Soft, Term};

id_type!(RowId);

#[derive(Clone, Copy)]
pub(super) enum Source {
    Lit(Lit),
    /// Its value at each height is the factor times an entry of the table that starts at this place.
    Ladder(LadderId, u32),
    Side(SideId),
}

#[derive(Clone, Copy)]
pub(super) struct Summand {
    source: Source,
    factor: i64,
    pub(super) most: i64,
}

impl Summand {
    fn of(soft: Soft) -> Self {
        Self { source: Source::Lit(soft.lit), factor: soft.weight as i64, most: soft.weight as i64 }
    }
}

#[derive(Clone, Copy)]
struct Gauge {
    /// The bound, less what the true literals already add up to.
    slack: i64,
    /// With this much slack, nothing follows.
    widest: i64,
    guard: Lit,
    is_woken: bool,
}

struct Body {
    /// Widest first.
    summands: Vec<Summand>,
    bound: i64,
}

#[derive(Clone, Copy)]
struct Use {
    row: RowId,
    table: u32,
    factor: i64,
}

#[derive(Default)]
pub(super) struct Rows {
    gauges: IdVec<RowId, Gauge>,
    bodies: IdVec<RowId, Body>,
    /// A guard is listed with the factor 0.
    by_lit: IdVec<Lit, Vec<Use>>,
    by_ladder: IdVec<LadderId, Vec<Use>>,
    by_side: IdVec<SideId, Vec<Use>>,
    tables: Vec<i64>,
    known_tables: FxHashMap<(ChainId, bool), Option<(LadderId, u32)>>,
    woken: VecDeque<RowId>,
    pub(super) work: u64,
}

#[inline]
fn spend(gauge: &mut Gauge, row: RowId, amount: i64, values: &IdVec<Lit, i8>, woken: &mut VecDeque<RowId>) {
    gauge.slack -= amount;
    if gauge.slack < gauge.widest && !gauge.is_woken {
        let guard = values[gauge.guard];
        if guard > 0 || (guard == 0 && gauge.slack < 0) {
            gauge.is_woken = true;
            woken.push_back(row);
        }
    }
}

impl Rows {
    pub(super) fn grow(&mut self, lits: usize) {
        self.by_lit.resize(lits, Vec::new());
    }

    pub(super) fn add_ladders(&mut self, ladders: usize) {
        self.by_ladder.resize(ladders, Vec::new());
    }

    #[inline]
    pub(super) fn note_true(&mut self, lit: Lit, values: &IdVec<Lit, i8>) {
        self.work += 5 + 5 * self.by_lit[lit].len() as u64;
        for used in &self.by_lit[lit] {
            spend(&mut self.gauges[used.row], used.row, used.factor, values, &mut self.woken);
        }
    }

    #[inline]
    pub(super) fn note_undone(&mut self, lit: Lit) {
        self.by_lit[lit].iter().for_each(|used| self.gauges[used.row].slack += used.factor);
    }

    pub(super) fn note_climb(&mut self, ladder: LadderId, from: usize, to: usize, values: &IdVec<Lit, i8>) {
        self.work += 10 + 6 * self.by_ladder[ladder].len() as u64;
        for used in &self.by_ladder[ladder] {
            let table = &self.tables[used.table as usize..];
            spend(
                &mut self.gauges[used.row],
                used.row,
                used.factor * (table[to] - table[from]),
                values,
                &mut self.woken,
            );
        }
    }

    pub(super) fn note_descent(&mut self, ladder: LadderId, from: usize, to: usize) {
        for used in &self.by_ladder[ladder] {
            let table = &self.tables[used.table as usize..];
            self.gauges[used.row].slack += used.factor * (table[from] - table[to]);
        }
    }

    pub(super) fn add_sides(&mut self, sides: usize) {
        self.by_side.resize(sides, Vec::new());
    }

    pub(super) fn note_rise(&mut self, side: SideId, distance: i64, values: &IdVec<Lit, i8>) {
        self.work += 10 + 4 * self.by_side[side].len() as u64;
        for used in &self.by_side[side] {
            spend(&mut self.gauges[used.row], used.row, used.factor * distance, values, &mut self.woken);
        }
    }

    pub(super) fn note_fall(&mut self, side: SideId, distance: i64) {
        self.by_side[side].iter().for_each(|used| self.gauges[used.row].slack += used.factor * distance);
    }

    pub(super) fn next_woken(&mut self) -> Option<RowId> {
        self.woken.pop_front().inspect(|&row| self.gauges[row].is_woken = false)
    }

    pub(super) fn is_short(&self, row: RowId) -> bool {
        self.bodies[row].summands.len() <= 3
    }

    pub(super) fn wake(&mut self, row: RowId, values: &IdVec<Lit, i8>) {
        spend(&mut self.gauges[row], row, 0, values, &mut self.woken);
    }
}

impl Cdcl {
    /// The ladder that holds all the literals of a chain in one direction, and the chain's values along it.
    fn table_of(&mut self, chain: ChainId, rising: bool, chains: &Chains) -> Option<(LadderId, u32)> {
        let (ladders, tables) = (&self.ladders, &mut self.rows.tables);
        *self.rows.known_tables.entry((chain, rising)).or_insert_with(|| {
            let levels = Term::Chain { chain, factor: if rising { 1 } else { -1 } }.group(chains).levels;
            let (ladder, _) = ladders.place(levels[0].lit)?;
            let mut table = vec![0; ladders.all[ladder].rungs.len() + 1];
            for level in levels {
                let (_, rung) = ladders.place(level.lit).filter(|place| place.0 == ladder)?;
                table[rung + 1] = level.weight as i64;
            }
            (1..table.len()).for_each(|height| table[height] = table[height].max(table[height - 1]));
            tables.extend(&table);
            Some((ladder, (tables.len() - table.len()) as u32))
        })
    }

    /// A term as one summand, if it can be that.
    pub(super) fn summand(&mut self, term: &Term, chains: &Chains) -> Option<Summand> {
        let (source, factor) = match *term {
            Term::Lit(soft) => (Source::Lit(soft.lit), soft.weight),
            Term::Chain { chain, factor } => {
                let (ladder, table) = self.table_of(chain, factor > 0, chains)?;
                (Source::Ladder(ladder, table), factor)
            }
            Term::Binary { number, factor } => {
                let rising = self.side_of(number);
                (Source::Side(if factor > 0 { rising } else { rising.opposite() }), factor)
            }
            Term::Choice(_) => return None,
        };
        Some(Summand { source, factor: factor.abs() as i64, most: term.most(chains) as i64 })
    }

    /// The least that it can still be.
    pub(super) fn reached(&self, summand: &Summand) -> i64 {
        summand.factor
            * match summand.source {
                Source::Lit(lit) => self.is_true(lit).into(),
                Source::Ladder(ladder, table) => {
                    self.rows.tables[table as usize + self.ladders.all[ladder].height]
                }
                Source::Side(side) => self.numbers.sides[side].height(),
            }
    }

    /// The weakest true literal that holds it at `least` or above, which it has reached.
    pub(super) fn cause_of(&self, summand: &Summand, least: i64) -> Option<Lit> {
        let falls_short = |value: i64| summand.factor * value < least;
        match summand.source {
            _ if least <= 0 => None,
            Source::Lit(lit) => Some(lit),
            Source::Ladder(ladder, table) => {
                let ladder = &self.ladders.all[ladder];
                let table = &self.rows.tables[table as usize..][..=ladder.height];
                Some(ladder.rungs[table.partition_point(|&value| falls_short(value)) - 1])
            }
            Source::Side(side) => {
                let rises = &self.numbers.sides[side].rises;
                Some(rises[rises.partition_point(|rise| falls_short(rise.to))].lit)
            }
        }
    }

    /// A side and the bits that stand against it add up to the number's greatest value at most.
    pub(super) fn tie_to_bits(&mut self, number: Binary, rising: SideId) {
        let top = number.top() as i64;
        for (side, sign) in [(rising, -1), (rising.opposite(), 1)] {
            let own = Summand { source: Source::Side(side), factor: 1, most: top };
            self.numbers.sides[side].tie =
                self.add_summands(Lit::TRUE, number.softs(sign).map(Summand::of).chain([own]).collect(), top);
        }
    }

    pub(crate) fn add_row(&mut self, row: &Row, chains: &Chains) -> RowId {
        self.backtrack(0);
        let mut summands = Vec::with_capacity(row.terms.len());
        for term in &row.terms {
            match self.summand(term, chains) {
                Some(summand) => summands.push(summand),
                None => summands.extend(term.group(chains).summands().map(Summand::of)),
            }
        }
        self.add_summands(row.guard, summands, row.bound.clamp(-1, 2 * super::GREATEST_SUM) as i64)
    }

    fn add_summands(&mut self, guard: Lit, mut summands: Vec<Summand>, bound: i64) -> RowId {
        // A reason names a ladder by its place in 16 bits, so ladders come first and any beyond do not propagate.
        summands.sort_by_key(|summand| {
            (matches!(summand.source, Source::Lit(_)), std::cmp::Reverse(summand.most))
        });
        let widest = summands.iter().map(|summand| summand.most).max().unwrap_or(0);
        let slack = bound - summands.iter().map(|summand| self.reached(summand)).sum::<i64>();
        let row = self.rows.gauges.push(Gauge { slack, widest, guard, is_woken: false });
        let guard = Summand { source: Source::Lit(guard), factor: 0, most: 0 };
        for &Summand { source, factor, .. } in summands.iter().chain([&guard]) {
            match source {
                Source::Lit(lit) => {
                    self.is_hooked[lit] = true;
                    if let Some((ladder, _)) = self.ladders.place(lit) {
                        self.ladders.all[ladder].is_in_rows = true;
                    }
                    self.rows.by_lit[lit].push(Use { row, table: 0, factor });
                }
                Source::Ladder(ladder, table) => self.rows.by_ladder[ladder].push(Use { row, table, factor }),
                Source::Side(side) => self.rows.by_side[side].push(Use { row, table: 0, factor }),
            }
        }
        self.rows.bodies.push(Body { summands, bound });
        self.rows.wake(row, &self.values);
        row
    }

    /// Lowers a row's bound, which keeps all that was learnt from it valid. The search starts again from the root.
    pub(crate) fn tighten(&mut self, row: RowId, bound: Cost) {
        let cut = self.rows.bodies[row].bound - bound.clamp(-1, 2 * super::GREATEST_SUM) as i64;
        if cut > 0 {
            self.backtrack(0);
            self.rows.bodies[row].bound -= cut;
            self.rows.gauges[row].slack -= cut;
            self.rows.wake(row, &self.values);
        }
    }

    pub(super) fn propagate_row(&mut self, row: RowId) -> bool {
        let Gauge { slack, guard, .. } = self.rows.gauges[row];
        self.work += 20;
        match (self.value(guard), slack < 0) {
            (None, true) => self.assign(!guard, Reason::Row(row, None)),
            (Some(true), true) => {
                let mut conflict = std::mem::take(&mut self.conflict);
                conflict.clear();
                self.explain_row(row, None, None, &mut conflict);
                self.conflict = conflict;
                return false;
            }
            (Some(true), false) => self.cap_summands(row, slack),
            _ => {}
        }
        true
    }

    fn cap_summands(&mut self, row: RowId, slack: i64) {
        for at in 0..self.rows.bodies[row].summands.len() {
            let Summand { source, factor, most } = self.rows.bodies[row].summands[at];
            self.work += 3;
            match source {
                Source::Lit(_) if most <= slack => break,
                Source::Lit(lit) if self.value(lit).is_none() => self.assign(!lit, Reason::Row(row, None)),
                Source::Ladder(ladder, table)
                    if most > slack
                        && let Ok(at) = u16::try_from(at) =>
                {
                    let (height, ceiling) = self.span(ladder);
                    let table = &self.rows.tables[table as usize..][height..=ceiling];
                    if factor * (table[ceiling - height] - table[0]) > slack {
                        let limit = table[0] + if factor == 1 { slack } else { slack / factor };
                        let too_high = height + table.partition_point(|&value| value <= limit) - 1;
                        self.assign(!self.ladders.all[ladder].rungs[too_high], Reason::Row(row, Some(at)));
                    }
                }
                Source::Side(side) if let Ok(at) = u16::try_from(at) => {
                    let [own, other] = [side, side.opposite()].map(|side| &self.numbers.sides[side]);
                    if factor * (own.top - other.height() - own.height()) > slack {
                        self.cap_side(side, own.height() + slack / factor + 1, Reason::Row(row, Some(at)));
                    }
                }
                _ => {}
            }
        }
    }

    /// Adds true literals that overfill the row together with the negation of `implied`; for a conflict, alone.
    /// `capped` names the ladder that `implied` caps.
    pub(super) fn explain_row(
        &mut self,
        row: RowId,
        implied: Option<Lit>,
        capped: Option<u16>,
        causes: &mut Vec<Lit>,
    ) {
        let mut held = std::mem::take(&mut self.analysis.held);
        held.clear();
        let (Body { summands, bound }, guard) = (&self.rows.bodies[row], self.rows.gauges[row].guard);
        let time = implied.map_or(u32::MAX, |lit| self.placement(lit).position);
        let was_true = |lit: Lit| self.values[lit] > 0 && self.placement(lit).position < time;
        let mut excess = -bound - 1;
        for (at, summand) in summands.iter().enumerate() {
            match summand.source {
                Source::Lit(lit) if Some(!lit) == implied => excess += summand.factor,
                Source::Lit(lit) if was_true(lit) => {
                    excess += summand.factor;
                    held.push((at, 0));
                }
                Source::Lit(_) => {}
                Source::Ladder(ladder, table) => {
                    let height = match implied.and_then(|lit| self.ladders.place(!lit)) {
                        Some((_, rung)) if capped.map(usize::from) == Some(at) => rung + 1,
                        _ => {
                            let mut climbs = self.ladders.all[ladder].climbs.iter();
                            let height = climbs
                                .rfind(|climb| climb.placement.position < time)
                                .map_or(0, |climb| climb.to);
                            held.extend((height > 0).then_some((at, height)));
                            height
                        }
                    };
                    excess += summand.factor * self.rows.tables[table as usize + height];
                }
                Source::Side(side) => {
                    let rises = &self.numbers.sides[side].rises;
                    let height = match implied.and_then(|lit| self.numbers.place(!lit)) {
                        Some((_, height)) if capped.map(usize::from) == Some(at) => height,
                        _ => {
                            let count =
                                rises.partition_point(|rise| self.placement(rise.lit).position < time);
                            held.extend((count > 0).then_some((at, count)));
                            count.checked_sub(1).map_or(0, |last| rises[last].to)
                        }
                    };
                    excess += summand.factor * height;
                }
            }
        }
        debug_assert!(excess >= 0);
        self.work += 20 + 4 * summands.len() as u64 + 10 * held.len() as u64;
        causes.extend((implied != Some(!guard)).then_some(guard));
        // What the row is overfilled by beyond need goes to dropping the lightest causes and lowering bounds.
        for &(at, height) in held.iter().rev() {
            let Summand { source, factor, .. } = summands[at];
            let is_free = |lit: Lit| self.is_at_root(lit) || self.analysis.is_seen(lit);
            match source {
                Source::Lit(lit) if factor > excess || is_free(lit) => causes.push(lit),
                Source::Lit(_) => excess -= factor,
                Source::Ladder(ladder, table) => {
                    let (rungs, table) =
                        (&self.ladders.all[ladder].rungs, &self.rows.tables[table as usize..][..=height]);
                    let spare = if is_free(rungs[height - 1]) { 0 } else { excess / factor };
                    let needed = table.partition_point(|&value| value < table[height] - spare);
                    excess -= factor * (table[height] - table[needed]);
                    causes.extend(needed.checked_sub(1).map(|rung| rungs[rung]));
                }
                Source::Side(side) => {
                    let rises = &self.numbers.sides[side].rises[..height];
                    let reached = rises[height - 1].to;
                    let least = reached - if is_free(rises[height - 1].lit) { 0 } else { excess / factor };
                    let needed = (least > 0).then(|| rises[rises.partition_point(|rise| rise.to < least)]);
                    excess -= factor * (reached - needed.map_or(0, |rise| rise.to));
                    causes.extend(needed.map(|rise| rise.lit));
                }
            }
        }
        self.analysis.held = held;
    }
}
