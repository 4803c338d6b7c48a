//! A linear program that relaxes the model, and its Lagrangian bound in integers.

use crate::base::ids::{IdVec, id_type};
use crate::base::numbers::gcd;
use crate::presolve::interval::ceil_div;
use crate::sat::Cost;

id_type!(ColumnId);
id_type!(RowId);

/// Multipliers are rounded to fractions with this denominator. It leaves 79 bits for the costs.
const DENOMINATOR: Cost = 1 << 48;

/// An integer from 0 to `most`.
pub(super) struct Column {
    pub(super) most: i64,
    pub(super) cost: Cost,
    /// For a threshold of another column, the row that ties it to that one.
    pub(super) ladder: Option<RowId>,
}

#[derive(Clone, Default)]
pub(super) struct Sum {
    pub(super) terms: Vec<(Cost, ColumnId)>,
    pub(super) constant: Cost,
}

/// In the order in which rows are taken into a family.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A half of an exactly-one constraint.
    Choice,
    Limit,
    /// It says little more than an implication, so it only fills the gaps in a family.
    Link,
}

/// The terms add up to at most `limit`. The magnitudes of them all add up within 64 bits.
pub(super) struct Row {
    pub(super) terms: Vec<(i64, ColumnId)>,
    pub(super) limit: i64,
    pub(super) kind: Kind,
    /// The weight of a soft constraint, where the row has been multiplied by it.
    pub(super) scale: f64,
}

impl Row {
    /// The terms that use up the limit.
    pub(super) fn loads(&self) -> impl Iterator<Item = (i64, ColumnId)> {
        self.terms.iter().copied().filter(|term| term.0 > 0)
    }

    /// The terms that make room, each with how much.
    pub(super) fn reliefs(&self) -> impl Iterator<Item = (i64, ColumnId)> {
        self.terms.iter().filter(|term| term.0 < 0).map(|&(factor, column)| (-factor, column))
    }

    pub(super) fn only_relief(&self) -> Option<(i64, ColumnId)> {
        let mut reliefs = self.reliefs();
        reliefs.next().filter(|_| reliefs.next().is_none())
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) columns: IdVec<ColumnId, Column>,
    pub(super) rows: IdVec<RowId, Row>,
    /// The constant of the objective.
    pub(super) offset: Cost,
}

impl Program {
    pub(super) fn column(&mut self, most: i64) -> ColumnId {
        self.columns.push(Column { most, cost: 0, ladder: None })
    }

    /// Adds the row `sum <= 0`, unless its numbers are too large.
    pub(super) fn require(&mut self, mut sum: Sum, kind: Kind) -> Option<RowId> {
        sum.terms.sort_unstable_by_key(|term| term.1);
        let limit = i64::try_from(sum.constant).ok()?.checked_neg()?;
        let (mut terms, mut magnitude) = (Vec::with_capacity(sum.terms.len()), limit.checked_abs()?);
        for alike in sum.terms.chunk_by(|a, b| a.1 == b.1) {
            let factor = alike.iter().try_fold(0, |total: Cost, term| total.checked_add(term.0))?;
            let (factor, column) = (i64::try_from(factor).ok()?, alike[0].1);
            magnitude =
                magnitude.checked_add(factor.checked_abs()?.checked_mul(self.columns[column].most)?)?;
            terms.extend((factor != 0).then_some((factor, column)));
        }
        Some(self.rows.push(Row { terms, limit, kind, scale: 1.0 }))
    }

    /// By how much the loads can exceed the limit.
    pub(super) fn worst_excess(&self, row: &Row) -> i64 {
        row.loads().map(|(factor, column)| factor * self.columns[column].most).sum::<i64>() - row.limit
    }

    /// A column that earns nothing need not rise beyond where it alone satisfies every row that it relieves.
    pub(super) fn trim_columns(&mut self) {
        let mut needed = IdVec::<ColumnId, i64>::filled(0, self.columns.len());
        for row in self.rows.iter() {
            let excess = self.worst_excess(row);
            for (room, column) in row.reliefs().filter(|_| excess > 0) {
                needed[column] = needed[column].max((excess - 1) / room + 1);
            }
        }
        for (column, &needed) in self.columns.iter_mut().zip(needed.iter()).filter(|pair| pair.0.cost >= 0) {
            column.most = column.most.min(needed);
        }
    }

    /// The bound that any multipliers prove, unless it overflows.
    pub(super) fn bound(&self, multipliers: &IdVec<RowId, f64>) -> Option<Cost> {
        let scaled = self.columns.iter().map(|column| column.cost.checked_mul(DENOMINATOR));
        let mut reduced: IdVec<ColumnId, Cost> = scaled.collect::<Option<_>>()?;
        let mut total: Cost = 0;
        for (id, row) in self.rows.entries() {
            let multiplier = ((multipliers[id] * DENOMINATOR as f64) as Cost).max(0);
            total = total.checked_sub(multiplier.checked_mul(row.limit.into())?)?;
            for &(factor, column) in row.terms.iter().filter(|_| multiplier > 0) {
                reduced[column] = reduced[column].checked_add(multiplier.checked_mul(factor.into())?)?;
            }
        }
        for (id, column) in self.columns.entries() {
            total = total.checked_add(reduced[id].min(0).checked_mul(column.most.into())?)?;
        }
        // The objective moves in steps of its costs' common divisor.
        let step = self.columns.iter().fold(0, |step, column| gcd(column.cost.abs(), step)).max(1);
        let steps = ceil_div(total.max(-Cost::MAX), step * DENOMINATOR);
        self.offset.checked_add(steps * step)
    }
}
