//! The items of a list. A range stays two numbers unless its items are needed one by one.

use super::calls::Item;
use super::declarations::Declared;
use super::{Halt, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{List, ListKind};
use crate::model::Overflow;

#[derive(Clone, Copy)]
pub(super) enum Piece {
    One(Value),
    /// The first and last of at least one consecutive constant.
    Run(i64, i64),
}

pub(super) type Visit<'a, 'p, T> = &'a mut dyn FnMut(&mut Unroller<'p>, T) -> Step<()>;
type VisitMember<'a, 'p> = &'a mut dyn FnMut(&mut Unroller<'p>, &'p List, bool) -> Step<()>;

impl<'p> Unroller<'p> {
    /// Visits what a list holds at its top level, and says of each whether it is one nested list. What is
    /// not (a value, a range, or the list itself when it is a name) adds its items to the top level.
    pub(super) fn for_each_member(&mut self, list: &'p List, visit: VisitMember<'_, 'p>) -> Step<()> {
        match &list.kind {
            ListKind::Items(items) => items.iter().try_for_each(|item| {
                visit(self, item, !matches!(item.kind, ListKind::One(_) | ListKind::Range(_)))
            }),
            ListKind::Each(item, generators) => self.for_each_turn(generators, &mut |this| {
                visit(this, item, !matches!(item.kind, ListKind::One(_)))
            }),
            _ => visit(self, list, false),
        }
    }

    /// Visits the values, ranges and names in a list, at any depth.
    pub(super) fn for_each_leaf(&mut self, list: &'p List, visit: Visit<'_, 'p, &'p List>) -> Step<()> {
        match &list.kind {
            ListKind::Items(_) | ListKind::Each(..) => deeper(|| {
                self.for_each_member(list, &mut |this, member, _| this.for_each_leaf(member, visit))
            }),
            _ => visit(self, list),
        }
    }

    pub(super) fn for_each_piece(&mut self, list: &'p List, visit: Visit<'_, 'p, (Piece, Span)>) -> Step<()> {
        self.for_each_leaf(list, &mut |this, leaf| {
            let mut emit = |this: &mut Self, piece| visit(this, (piece, leaf.span));
            match &leaf.kind {
                ListKind::One(term) => this.value(term).and_then(|value| emit(this, Piece::One(value))),
                ListKind::Range(ends) => {
                    const END: &str = "the end of a range";
                    let (low, high) = (this.constant(&ends[0], END)?, this.constant(&ends[1], END)?);
                    if low <= high { emit(this, Piece::Run(low, high)) } else { Ok(()) }
                }
                ListKind::Declared(id) => match &this.found.declared[*id] {
                    Declared::Array(array) => (0..array.cells.len())
                        .try_for_each(|cell| this.for_each_in_cell(*id, cell, &mut emit)),
                    Declared::Domain(set) | Declared::Table(set, _) => {
                        set.clone().runs().iter().try_for_each(|run| emit(this, Piece::Run(run.min, run.max)))
                    }
                    Declared::Spoiled => Err(Halt::Spoiled.into()),
                },
                ListKind::Slice(id, indices) => this.slice(*id, indices, leaf.span, &mut emit),
                _ if matches!(leaf.kind, ListKind::Labels(..)) && !this.labels_known => {
                    Err(Halt::Early(leaf.span).into())
                }
                _ => {
                    let item = this.item(leaf)?;
                    this.for_each_in(&item, &mut |this, item| {
                        let piece = if let Item::Run(low, high) = *item {
                            Piece::Run(low, high)
                        } else {
                            Piece::One(this.value_of(item, leaf.span)?)
                        };
                        emit(this, piece)
                    })
                }
            }
        })
    }

    pub(super) fn check_length(&self, length: u128, span: Span) -> Step<()> {
        if length > self.limits.get(Limit::Array).into() {
            Err(self.refuse(Limit::Array, "this list", span))
        } else {
            Ok(())
        }
    }

    /// The list, flattened, with each item passed through `convert`.
    fn collect<T>(
        &mut self,
        list: &'p List,
        convert: impl Fn(&Self, Value, Span) -> Step<T>,
    ) -> Step<Vec<T>> {
        let mut items = Vec::new();
        self.for_each_piece(list, &mut |this, (piece, span)| {
            let count =
                if let Piece::Run(low, high) = piece { high.abs_diff(low).saturating_add(1) } else { 1 };
            this.check_length(items.len() as u128 + u128::from(count), list.span)?;
            this.spend(count * STEPS_AN_ITEM)?;
            match piece {
                Piece::One(value) => items.push(convert(this, value, span)?),
                Piece::Run(low, high) => {
                    for value in low..=high {
                        items.push(convert(this, Value::Const(value), span)?);
                    }
                }
            }
            Ok(())
        })?;
        Ok(items)
    }

    pub(super) fn values(&mut self, list: &'p List) -> Step<Vec<Value>> {
        self.collect(list, |_, value, _| Ok(value))
    }

    pub(super) fn constants(&mut self, list: &'p List, what: &str) -> Step<Vec<i64>> {
        self.collect(list, |this, value, span| this.require_constant(value, span, what))
    }

    /// A constant list, as the first and last value of each of its runs.
    pub(super) fn runs(&mut self, list: &'p List, what: &str) -> Step<Vec<(i64, i64)>> {
        let mut runs = self.spare_runs.pop().unwrap_or_default();
        self.for_each_piece(list, &mut |this, (piece, span)| {
            let run = match piece {
                Piece::One(value) => this.require_constant(value, span, what).map(|value| (value, value))?,
                Piece::Run(low, high) => (low, high),
            };
            runs.push(run);
            this.check_length(runs.len() as u128, list.span)?;
            this.spend(1)
        })?;
        Ok(runs)
    }

    /// Labels are counted without being read, so a formula may use the length of a list that it is in.
    pub(super) fn length(&mut self, list: &'p List) -> Step<i64> {
        let mut length = 0_i128;
        self.for_each_leaf(list, &mut |this, leaf| {
            match &leaf.kind {
                ListKind::Labels(family, indices) if indices.is_empty() && this.labels_known => {
                    length += this.found.families[*family].len() as i128;
                }
                ListKind::Declared(id)
                    if let Declared::Array(array) = &this.found.declared[*id]
                        && array.sets.is_empty() =>
                {
                    length += array.cells.len() as i128;
                }
                _ => {
                    let item = this.item(leaf)?;
                    this.for_each_in(&item, &mut |_, item| {
                        length += if let Item::Run(low, high) = *item {
                            i128::from(high.abs_diff(low)) + 1
                        } else {
                            1
                        };
                        Ok(())
                    })?;
                }
            }
            Ok(())
        })?;
        self.fitting(length.try_into().or(Err(Overflow)), list.span)
    }
}
