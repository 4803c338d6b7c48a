//! Calls of a `Define`, and the worked-out values and lists that go in and come out.
//!
//! A call is worked out once for each choice of arguments, so that one used twice is one expression at no cost.

use std::rc::Rc;

use smallvec::SmallVec;

use super::lists::Piece;
use super::{Halt, STEPS_A_NODE, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::source::Span;
use crate::lang::depth::deeper;
use crate::lang::program::{Call, List, ListKind, Term, TermKind};
use crate::model::ConstraintId;

/// The calls that a message shows, from the innermost.
const MOST_CALLS_SHOWN: usize = 4;

/// A value or a list, with the nesting and the labels that it was written with.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Value(Value),
    /// The first and last of at least one consecutive constant.
    Run(i64, i64),
    Label(ConstraintId),
    List(Rc<[Item]>),
}

impl Drop for Item {
    fn drop(&mut self) {
        if let Self::List(items) = self
            && let Some(items) = Rc::get_mut(items)
        {
            deeper(|| items.fill(Self::Run(0, 0)));
        }
    }
}

impl<'p> Unroller<'p> {
    pub(super) fn argument(&self, slot: usize) -> Item {
        self.arguments[self.loops[slot].1 as usize].clone()
    }

    /// Of an item that is a single value.
    pub(super) fn value_of(&mut self, item: &Item, span: Span) -> Step<Value> {
        match *item {
            Item::Value(value) => Ok(value),
            Item::Label(_) if !self.labels_known => Err(Halt::Early(span).into()),
            Item::Label(id) => Ok(self.read_label(id)),
            Item::Run(..) | Item::List(_) => unreachable!("the checker tells values from lists"),
        }
    }

    pub(super) fn item(&mut self, list: &'p List) -> Step<Item> {
        let mut items = Vec::new();
        match &list.kind {
            ListKind::One(Term { kind: TermKind::Label(label), .. }) => {
                return self.label(label).map(Item::Label);
            }
            ListKind::One(Term { kind: TermKind::Argument(slot), .. }) | ListKind::Argument(slot) => {
                return Ok(self.argument(*slot));
            }
            ListKind::One(Term { kind: TermKind::Call(call), .. }) | ListKind::Call(call) => {
                return self.call(call, list.span);
            }
            ListKind::One(term) => return self.value(term).map(Item::Value),
            ListKind::Labels(family, indices) => {
                items.extend(self.family(*family, indices, list.span)?.into_iter().map(Item::Label));
            }
            ListKind::Items(_) | ListKind::Each(..) => {
                self.for_each_member(list, &mut |this, member, is_nested| {
                    match &deeper(|| this.item(member))? {
                        Item::List(inner) if !is_nested => items.extend_from_slice(inner),
                        item => items.push(item.clone()),
                    }
                    this.check_length(items.len() as u128, list.span)
                })?
            }
            ListKind::Range(_) | ListKind::Declared(_) | ListKind::Slice(..) => {
                self.for_each_piece(list, &mut |this, (piece, _)| {
                    items.push(match piece {
                        Piece::One(value) => Item::Value(value),
                        Piece::Run(low, high) => Item::Run(low, high),
                    });
                    this.check_length(items.len() as u128, list.span)
                })?;
            }
        }
        self.spend(items.len() as u64 * STEPS_AN_ITEM)?;
        Ok(Item::List(items.into()))
    }

    /// Visits all that is not a list, at any depth.
    pub(super) fn for_each_in(
        &mut self,
        item: &Item,
        visit: &mut dyn FnMut(&mut Self, &Item) -> Step<()>,
    ) -> Step<()> {
        let Item::List(items) = item else { return visit(self, item) };
        // Lists share their parts, so a small item may stand for a very long one.
        self.spend(items.len() as u64)?;
        deeper(|| items.iter().try_for_each(|inner| self.for_each_in(inner, visit)))
    }

    pub(super) fn call(&mut self, call: &'p Call, span: Span) -> Step<Item> {
        let function = &self.program.functions[call.function];
        let mut key = self.memo_key(call.captures, function.depth);
        let captured = key.others.len();
        for argument in &call.arguments {
            key.others.push(match argument.kind {
                ListKind::One(Term { kind: TermKind::Loop(slot), .. }) => {
                    self.encode_number(self.loops[slot].1)
                }
                ListKind::One(Term { kind: TermKind::Argument(slot), .. }) => {
                    self.encode(self.argument(slot))
                }
                _ => {
                    let item = deeper(|| self.item(argument))?;
                    // Hashing it takes as long as going through it.
                    self.for_each_in(&item, &mut |_, _| Ok(()))?;
                    self.encode(item)
                }
            });
        }
        if let Some(result) = self.results[call.function].get(&key) {
            return Ok(result.clone());
        }
        let inner: SmallVec<[_; 4]> = self.loops.drain(function.depth..).collect();
        let (outer_arguments, effects) = (self.arguments.len(), self.effects());
        self.loops.extend(function.parameters.iter().zip(outer_arguments as i64..));
        for &code in &key.others[captured..] {
            self.arguments.push(self.decode(code));
        }
        let mut outcome = deeper(|| self.item(&function.body));
        self.arguments.truncate(outer_arguments);
        self.loops.truncate(function.depth);
        self.loops.extend(inner);
        match &mut outcome {
            Ok(result) if effects == self.effects() => {
                self.results[call.function].insert(key, result.clone());
                self.spend(STEPS_A_NODE)?;
            }
            Err(halt) => {
                if let Halt::Error(error) = &mut **halt
                    && error.related.len() < MOST_CALLS_SHOWN
                {
                    let loops =
                        self.loop_values().map_or(String::new(), |values| format!(" (with {values})"));
                    error.related.push((span, format!("in this call{loops}")));
                }
            }
            _ => {}
        }
        outcome
    }
}
