//! The rules that read only two decisions, such as which shift may follow which, gathered in a table for each pair.
//!
//! A roster has thousands for each person, and a function for each of them would take most of the time to a first solution.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::functions::{FunctionId, Functions};
use crate::engine::local::network::{Form, Network, excess};
use crate::model::Bounds;

/// Past so many pairs of values, a function is the quicker.
const LARGEST_TABLE: usize = 1024;

/// For two layers, whether each pair of their choices is allowed.
#[derive(Default)]
pub(super) struct Pairs(BTreeMap<[u32; 2], Vec<bool>>);

impl Pairs {
    /// Takes in the rule that the sum lies within the bounds. False if it is not of this kind.
    pub(super) fn absorb(
        &mut self,
        network: &Network,
        functions: &mut Functions,
        sum: &Form,
        bounds: Bounds,
    ) -> bool {
        let (Some(first), Some(last)) = (sum.terms.first(), sum.terms.last()) else { return false };
        let mut gates = [first.1.gate(), last.1.gate()];
        let is_pair = gates[0] != gates[1] && sum.terms.iter().all(|term| gates.contains(&term.1.gate()));
        if !is_pair || !gates.iter().all(|&gate| network.is_decision(gate)) {
            return false;
        }
        gates.sort_by_key(|gate| functions.columns.get(gate).map(|column| column.0));
        let [Some((upper, rows)), Some((lower, columns))] = gates.map(|gate| functions.columns.get(&gate))
        else {
            return false;
        };
        let layers = [*upper, *lower];
        let size = rows.len() * columns.len();
        if size > LARGEST_TABLE || upper == lower {
            return false;
        }
        let amounts = |side: usize, values: &[i64], constant: i64| {
            let mut amounts: SmallVec<[i64; 32]> = smallvec![constant; values.len()];
            for &(factor, input) in sum.terms.iter().filter(|term| term.1.gate() == gates[side]) {
                for (amount, &value) in amounts.iter_mut().zip(values) {
                    *amount = amount.wrapping_add(factor.wrapping_mul(input.read(value)));
                }
            }
            amounts
        };
        let (rows, columns) = (amounts(0, rows, sum.constant), amounts(1, columns, 0));
        let (table, mut harmless) = (self.0.entry(layers).or_insert_with(|| vec![true; size]), None);
        for (allowed, &row) in table.chunks_mut(columns.len()).zip(&rows) {
            let holds = |&column: &i64| excess(row.wrapping_add(column), bounds) == 0;
            if harmless == Some(row) || columns.iter().all(holds) {
                harmless = Some(row);
            } else {
                allowed.iter_mut().zip(&columns).for_each(|(allowed, column)| *allowed &= holds(column));
            }
        }
        functions.steps += 1;
        true
    }

    /// Each is 1 where its table allows the choices, and else 0.
    pub(super) fn into_functions(self, functions: &mut Functions) -> Vec<FunctionId> {
        let function = |([upper, lower], table): ([u32; 2], Vec<bool>)| {
            let width = functions.widths[lower as usize];
            functions.each_choice(upper, |functions, row| {
                let leaf = |column: usize| {
                    if table[row * width + column] { FunctionId::ONE } else { FunctionId::ZERO }
                };
                functions.each_choice(lower, |_, column| leaf(column))
            })
        };
        self.0.into_iter().map(function).collect()
    }
}
