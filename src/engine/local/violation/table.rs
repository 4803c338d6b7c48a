//! The degree of a table constraint.

use smallvec::SmallVec;

use super::Values;
use crate::model::ExprId;

/// The cells in which the nearest row differs.
pub(super) fn distance(cells: &[ExprId], rows: &[i64], of: Values) -> i64 {
    let values: SmallVec<[i64; 8]> = cells.iter().map(|&cell| of(cell)).collect();
    let differences = |row: &[i64]| row.iter().zip(&values).filter(|(a, b)| a != b).count();
    rows.chunks(cells.len()).map(differences).min().unwrap_or(1) as i64
}
