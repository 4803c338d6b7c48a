//! Answers a loop's condition `key = wanted` from an index, in place of trying every turn.

use std::rc::Rc;

use super::loops::{Body, CONDITION};
use super::{STEPS_AN_ITEM, Step, Unroller};
use crate::base::limits::Limit;
use crate::lang::program::{Generator, Lookup};

/// The turns of a lookup's bindings.
pub(super) struct Index {
    /// Each turn's key, with where its values start. Sorted.
    keys: Vec<(i64, usize)>,
    values: Vec<i64>,
}

impl<'p> Unroller<'p> {
    pub(super) fn look_up(
        &mut self,
        lookup: &'p Lookup,
        rest: &'p [Generator],
        body: Body<'_, 'p>,
    ) -> Step<()> {
        let Some(index) = self.index(lookup)? else {
            return self.for_each_turn(&lookup.bindings, &mut |this| {
                let matches =
                    this.constant(&lookup.key, CONDITION)? == this.constant(&lookup.wanted, CONDITION)?;
                if matches { this.for_each_turn(rest, body) } else { Ok(()) }
            });
        };
        let Index { keys, values } = &*index;
        let Some(&(_, any_turn)) = keys.first() else { return Ok(()) };
        let outside = self.loops.len();
        let enter = |this: &mut Self, turn: usize| {
            let names = lookup.bindings.iter().filter_map(|binding| match binding {
                Generator::Bind(name, _) => Some(name),
                Generator::Filter(_) | Generator::Lookup(_) => None,
            });
            this.loops.truncate(outside);
            this.loops.extend(names.zip(values[turn..].iter().copied()));
        };
        // `wanted` reads none of the bindings, but its own comprehensions count their slots from after them.
        enter(self, any_turn);
        let wanted = self.constant(&lookup.wanted, CONDITION)?;
        let first = keys.partition_point(|&(key, _)| key < wanted);
        for &(_, turn) in keys[first..].iter().take_while(|&&(key, _)| key == wanted) {
            enter(self, turn);
            self.spend(1)?;
            self.for_each_turn(rest, body)?;
        }
        self.loops.truncate(outside);
        Ok(())
    }

    /// `None` when there are too many turns to keep, so that they must be run each time.
    fn index(&mut self, lookup: &'p Lookup) -> Step<Option<Rc<Index>>> {
        if let Some(index) = self.lookups.get(&lookup.key.span) {
            return Ok(index.clone());
        }
        let (outside, most) = (self.loops.len(), self.limits.get(Limit::Array) as usize);
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        self.for_each_turn(&lookup.bindings, &mut |this| {
            if values.len() > most {
                return Ok(());
            }
            keys.push((this.constant(&lookup.key, CONDITION)?, values.len()));
            values.extend(this.loops[outside..].iter().map(|&(_, value)| value));
            this.spend(STEPS_AN_ITEM)
        })?;
        let index = (values.len() <= most).then(|| {
            keys.sort_unstable();
            Rc::new(Index { keys, values })
        });
        self.lookups.insert(lookup.key.span, index.clone());
        Ok(index)
    }
}
