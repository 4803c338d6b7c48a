//! Finds families of parallel limits, each with the demands that cross it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::program::{ColumnId, Kind, Program, Row, RowId};
use crate::base::ids::IdVec;
use crate::base::stop::Stop;

/// Each layer is a pass over the program. The long limits come first, and later layers hold only short windows.
const MOST_LAYERS: usize = 6;
/// A limit may have an indicator and an overflow. A row with more reliefs is a demand.
const MOST_RELIEFS: usize = 2;

#[derive(Default)]
pub(super) struct Family {
    /// They share no load, and get one price.
    pub(super) limits: Vec<RowId>,
    /// The rows that answer that price, in order.
    pub(super) demands: Vec<RowId>,
}

/// By how much a row is broken where every column is at its cheaper end.
fn shortfall(program: &Program, row: &Row) -> i64 {
    let earning = row.terms.iter().filter(|term| program.columns[term.1].cost < 0);
    earning.map(|&(factor, column)| factor * program.columns[column].most).sum::<i64>() - row.limit
}

pub(super) fn find(program: &Program, stop: &Stop) -> Vec<Family> {
    let rows = &program.rows;
    let demands: Vec<RowId> = rows.ids().filter(|&id| shortfall(program, &rows[id]) > 0).collect();
    let is_limit =
        |row: &Row| row.limit >= 0 && row.loads().next().is_some() && row.reliefs().count() <= MOST_RELIEFS;
    let mut limits: Vec<RowId> = rows.ids().filter(|&id| is_limit(&rows[id])).collect();
    limits.sort_by_key(|&id| (rows[id].kind, Reverse(rows[id].terms.len())));
    let mut is_fresh: IdVec<RowId, bool> = rows.iter().map(|row| row.kind != Kind::Link).collect();
    let mut families = Vec::new();
    for _ in 0..MOST_LAYERS {
        // Rows that have had their turn fill the gaps, since a load with no price would meet the demands for nothing.
        let (fresh, stale): (Vec<RowId>, Vec<RowId>) = limits.iter().partition(|&&id| is_fresh[id]);
        if fresh.is_empty() || stop.is_stopped() {
            break;
        }
        let (mut owners, mut layer) = (IdVec::filled(None, program.columns.len()), Vec::new());
        for id in fresh.into_iter().chain(stale) {
            if rows[id].loads().all(|(_, load)| owners[load].is_none()) {
                rows[id].loads().for_each(|(_, load)| owners[load] = Some(id));
                layer.push(id);
            }
        }
        let is_new =
            |family: &Family| !family.demands.is_empty() && family.limits.iter().any(|&id| is_fresh[id]);
        families.extend(split(program, &layer, &owners, &demands).filter(is_new));
        layer.into_iter().for_each(|id| is_fresh[id] = false);
    }
    for family in &mut families {
        let reliefs = family.limits.iter().flat_map(|&id| rows[id].reliefs());
        let mut ladders: Vec<RowId> = reliefs.filter_map(|relief| program.columns[relief.1].ladder).collect();
        ladders.sort_unstable();
        ladders.dedup();
        family.demands.extend(ladders);
    }
    families
}

/// The parts of a layer that disjoint demands hold together, so that plenty in one hides no shortage in another.
fn split(
    program: &Program,
    layer: &[RowId],
    owners: &IdVec<ColumnId, Option<RowId>>,
    demands: &[RowId],
) -> impl Iterator<Item = Family> + use<> {
    let owned = |id: RowId| program.rows[id].terms.iter().filter_map(|term| Some((term.1, owners[term.1]?)));
    let mut last_crossed_by = IdVec::filled(None, program.rows.len());
    let mut crossing = Vec::new();
    for &id in demands.iter().filter(|&&id| owned(id).all(|(_, owner)| owner != id)) {
        let crossed = owned(id).filter(|&(_, owner)| last_crossed_by[owner].replace(id) != Some(id)).count();
        let row = &program.rows[id];
        let urgency = shortfall(program, row) as f64 / row.scale;
        // A demand within one choice has nothing to count.
        let first =
            owned(id).next().filter(|&(_, owner)| crossed > 1 || program.rows[owner].kind != Kind::Choice);
        crossing.extend(first.map(|(_, owner)| (crossed, urgency, id, owner)));
    }
    crossing.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let mut leaders: IdVec<RowId, RowId> = program.rows.ids().collect();
    let mut is_claimed = IdVec::filled(false, owners.len());
    for &(.., id, first) in &crossing {
        if owned(id).all(|(column, _)| !is_claimed[column]) {
            for (column, owner) in owned(id) {
                is_claimed[column] = true;
                let joining = leaders.leader(owner);
                leaders[joining] = leaders.leader(first);
            }
        }
    }
    let mut families = BTreeMap::<RowId, Family>::new();
    for (.., id, first) in crossing {
        let leader = leaders.leader(first);
        if owned(id).all(|(_, owner)| leaders.leader(owner) == leader) {
            families.entry(leader).or_default().demands.push(id);
        }
    }
    for &id in layer {
        families.entry(leaders.leader(id)).and_modify(|family| family.limits.push(id));
    }
    families.into_values()
}
