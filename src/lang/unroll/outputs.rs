//! The cells of an `Output`, computed from a solution.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::calls::Item;
use super::{Halt, STEPS_AN_ITEM, Step, Unroller};
use crate::base::diagnostic::{Diagnostic, Failure, Severity};
use crate::lang::depth::deeper;
use crate::lang::program::{List, ListKind, Output, Type};
use crate::model::{Axis, Indices, Shown, Value};

impl<'p> Unroller<'p> {
    /// A cell that cannot be computed is missing, and the answer is shown all the same.
    pub(super) fn output(&mut self, output: &'p Output) -> Shown {
        self.statement = output.name.span;
        let (mut cells, mut first_halt) = (Vec::new(), None);
        let outcome = self.for_each_turn(&output.generators, &mut |this| {
            let value = match this.scoped(|this| this.shown(&output.cell)) {
                Err(halt) if matches!(*halt, Halt::Error(_)) => {
                    first_halt.get_or_insert(halt);
                    Value::Missing
                }
                value => value?,
            };
            cells.push((this.loops.iter().map(|&(_, index)| index).collect(), value));
            this.spend((this.loops.len() as u64 + 2) * STEPS_AN_ITEM)
        });
        let (axes, cells) = outcome.and_then(|()| self.arranged(output, cells)).unwrap_or_else(|halt| {
            first_halt = Some(halt);
            (Vec::new(), vec![Value::Missing])
        });
        let fault = first_halt.and_then(|halt| match *halt {
            Halt::Error(error) => Some(error),
            Halt::Fatal(Failure::Input(mut refusals)) => refusals.pop(),
            _ => None,
        });
        let fault = fault.map(|error| Diagnostic {
            severity: Severity::Warning,
            message: format!("the output `{}` is incomplete: {}", output.name.text, error.message),
            ..error
        });
        Shown { name: output.name.text.to_string(), axes, cells, fault }
    }

    /// Each axis has the indices that occur: in their order, or sorted where conditions leave some cells out.
    fn arranged(&self, output: &Output, cells: Vec<(Vec<i64>, Value)>) -> Step<(Vec<Axis>, Vec<Value>)> {
        let occurring = |axis: usize| {
            cells.iter().map(|(indices, _)| indices[axis]).collect::<IndexSet<_, FxBuildHasher>>()
        };
        let mut axes: Vec<_> = (0..output.axes.len()).map(occurring).collect();
        let total = axes.iter().map(|axis| axis.len() as u128).fold(1, u128::saturating_mul);
        self.check_length(total, output.name.span)?;
        if total > cells.len() as u128 {
            axes.iter_mut().for_each(IndexSet::sort_unstable);
        }
        let mut grid = vec![Value::Missing; total as usize];
        for (indices, value) in cells {
            let position = |before, (axis, index): (&IndexSet<_, _>, _)| {
                before * axis.len() + axis.get_index_of(index).unwrap_or(0)
            };
            grid[axes.iter().zip(&indices).fold(0, position)] = value;
        }
        let axis = |(indices, &of): (IndexSet<_, _>, _)| Axis {
            indices: Indices::Listed(Vec::from_iter(indices)),
            names: self.names(of),
        };
        Ok((axes.into_iter().zip(&output.axes).map(axis).collect(), grid))
    }

    /// Goes down the brackets itself, since the items of one list may be of different enums.
    fn shown(&mut self, list: &'p List) -> Step<Value> {
        if !matches!(list.kind, ListKind::Items(_) | ListKind::Each(..)) {
            let item = self.item(list)?;
            return self.shown_item(&item, list);
        }
        let mut items = Vec::new();
        self.for_each_member(list, &mut |this, member, is_nested| {
            match deeper(|| this.shown(member))? {
                Value::List(inner) if !is_nested => items.extend(inner),
                item => items.push(item),
            }
            this.check_length(items.len() as u128, list.span)?;
            this.spend(2 * STEPS_AN_ITEM)
        })?;
        Ok(Value::List(items))
    }

    fn shown_item(&mut self, item: &Item, list: &List) -> Step<Value> {
        let names = self.names(list.of);
        let typed = |number: i64| match list.of {
            Type::Boolean | Type::Label => Value::Bool(number != 0),
            _ => Value::named(number, &names),
        };
        if !matches!(item, Item::List(_)) {
            let value = self.value_of(item, list.span)?;
            return Ok(self.worked_out(value).map_or(Value::Missing, typed));
        }
        let mut items = Vec::new();
        self.for_each_in(item, &mut |this, leaf| {
            let (low, high) = match *leaf {
                Item::Run(low, high) => (low, high),
                _ => {
                    let value = this.value_of(leaf, list.span)?;
                    let value = this
                        .worked_out(value)
                        .ok_or_else(|| this.error(list.span, "an item is undefined"))?;
                    (value, value)
                }
            };
            this.check_length(items.len() as u128 + u128::from(high.abs_diff(low)) + 1, list.span)?;
            items.extend((low..=high).map(typed));
            this.spend((high.abs_diff(low) + 1) * 2 * STEPS_AN_ITEM)
        })?;
        Ok(Value::List(items))
    }
}
