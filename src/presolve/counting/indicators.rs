//! A limit whose loads all imply one indicator is there only where the indicator holds, and so has its price.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::program::{Column, ColumnId, Kind, Program, Row, RowId, Sum};
use crate::base::ids::IdVec;

/// An objective seldom counts one use in more ways, and each way copies the limit.
const MOST_INDICATORS: usize = 3;

/// Columns with a cost, each with a level that it reaches.
type Indicators = SmallVec<[(ColumnId, i64); 1]>;

/// What follows where each column is above 0, by chains of rows with a single relief.
fn implied(program: &Program) -> IdVec<ColumnId, Indicators> {
    let mut relieved = IdVec::<ColumnId, Vec<(i64, RowId)>>::filled(Vec::new(), program.columns.len());
    for (id, row) in program.rows.entries() {
        if let Some((room, column)) = row.only_relief() {
            relieved[column].push((room, id));
        }
    }
    let mut implied = IdVec::filled(Indicators::new(), program.columns.len());
    let mut pending: Vec<_> = program.columns.ids().filter(|&id| program.columns[id].cost > 0).collect();
    while let Some(relief) = pending.pop() {
        let inherited: Indicators = implied[relief].clone();
        for (room, row) in std::mem::take(&mut relieved[relief]) {
            let row = &program.rows[row];
            for (factor, load) in row.loads().filter(|load| load.0 > row.limit) {
                let own =
                    (program.columns[relief].cost > 0).then(|| (relief, (factor - row.limit - 1) / room + 1));
                let known = &mut implied[load];
                for (column, level) in own.iter().chain(&inherited).copied() {
                    match known.iter().position(|known| known.0 == column) {
                        Some(at) => known[at].1 = known[at].1.max(level),
                        None if known.len() < MOST_INDICATORS => known.push((column, level)),
                        None => {}
                    }
                }
                pending.extend((!relieved[load].is_empty()).then_some(load));
            }
        }
    }
    implied
}

/// The capacity that a Boolean with no cost switches on. It counts as part of the limit, so that an indicator with a
/// cost can take the Boolean's place.
fn free_switch(program: &Program, row: &Row) -> i64 {
    let is_free = |column: &Column| row.kind == Kind::Limit && column.most == 1 && column.cost == 0;
    row.only_relief().filter(|relief| is_free(&program.columns[relief.1])).map_or(0, |relief| relief.0)
}

/// Turns `loads <= limit` into `loads <= limit * [column >= level]`.
pub(super) fn strengthen(program: &mut Program) {
    let implied = implied(program);
    let mut gated = BTreeMap::<ColumnId, BTreeMap<i64, Vec<RowId>>>::new();
    for (id, row) in program
        .rows
        .entries()
        .filter(|(_, row)| row.kind != Kind::Choice && row.limit + free_switch(program, row) > 0)
    {
        let Some((_, first)) = row.loads().next() else { continue };
        for &(column, _) in &implied[first] {
            let level =
                |load: ColumnId| implied[load].iter().find(|known| known.0 == column).map(|known| known.1);
            let common = row.loads().try_fold(i64::MAX, |least, (_, load)| Some(least.min(level(load)?)));
            if let Some(level) = common.filter(|_| row.reliefs().all(|relief| relief.1 != column)) {
                gated.entry(column).or_default().entry(level).or_default().push(id);
            }
        }
    }
    let mut superseded = Vec::new();
    for (column, levels) in gated {
        let (mut ladder, mut below) = (Sum { terms: vec![(-1, column)], constant: 0 }, 0);
        for (level, rows) in levels {
            let indicator = if program.columns[column].most == 1 { column } else { program.column(1) };
            ladder.terms.extend((indicator != column).then_some(((level - below).into(), indicator)));
            below = level;
            for id in rows {
                let row = &program.rows[id];
                let switched = free_switch(program, row);
                let kept = row.terms.iter().copied().filter(|term| switched == 0 || term.0 > 0);
                let terms = kept.chain([(-row.limit - switched, indicator)]);
                let terms = terms.map(|(factor, column)| (factor.into(), column)).collect();
                let scale = row.scale;
                if let Some(stronger) = program.require(Sum { terms, constant: 0 }, row.kind) {
                    program.rows[stronger].scale = scale;
                    superseded.push(id);
                }
            }
        }
        if ladder.terms.len() > 1 {
            let row = program.require(ladder.clone(), Kind::Link);
            ladder.terms[1..].iter().for_each(|&(_, threshold)| program.columns[threshold].ladder = row);
        }
    }
    for id in superseded {
        program.rows[id] = Row { terms: Vec::new(), limit: 0, ..program.rows[id] };
    }
}
