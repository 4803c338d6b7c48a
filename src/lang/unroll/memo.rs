//! Results that are kept by the values of the loop variables and parameters that went into them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::Item;
use super::{Unroller, Value};
use crate::lang::program::{Reads, Role};

/// An item in few bytes, since a lookup is as slow as its table is large. A small natural number is twice
/// itself, and anything else has an odd code from its place among the items that have been seen.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Code(u32);

type Codes = SmallVec<[Code; 4]>;

#[derive(Default)]
pub(super) struct Key {
    /// The outermost loop variables, as far as every one of them is read.
    outermost: Codes,
    pub(super) others: Codes,
}

/// The outermost loops seldom come back to values that they have left, so it forgets all when they move on.
#[derive(Clone)]
pub(super) struct Memo<T> {
    outermost: Codes,
    results: FxHashMap<Codes, T>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { outermost: Codes::new(), results: FxHashMap::default() }
    }
}

impl<T> Memo<T> {
    #[inline]
    pub(super) fn get(&self, key: &Key) -> Option<&T> {
        if self.outermost == key.outermost { self.results.get(&key.others) } else { None }
    }

    pub(super) fn insert(&mut self, key: Key, result: T) {
        if self.outermost != key.outermost {
            // Clearing takes as long as the table is large, so one large round must not slow many small ones.
            let used = self.results.len();
            self.results.clear();
            self.results.shrink_to(2 * used);
            self.outermost = key.outermost;
        }
        self.results.insert(key.others, result);
    }
}

impl Unroller<'_> {
    #[inline]
    pub(super) fn encode(&mut self, item: Item) -> Code {
        match item {
            Item::Value(Value::Const(value)) => self.encode_number(value),
            _ => self.encode_by_place(item),
        }
    }

    #[inline]
    pub(super) fn encode_number(&mut self, value: i64) -> Code {
        match u32::try_from(value).ok().and_then(|small| small.checked_mul(2)) {
            Some(twice) => Code(twice),
            None => self.encode_by_place(Item::Value(Value::Const(value))),
        }
    }

    fn encode_by_place(&mut self, item: Item) -> Code {
        Code(2 * self.encoded.insert_full(item).0 as u32 + 1)
    }

    #[inline]
    pub(super) fn decode(&self, Code(code): Code) -> Item {
        match code % 2 {
            0 => Item::Value(Value::Const((code / 2).into())),
            _ => self.encoded[code as usize / 2].clone(),
        }
    }

    /// The values of those among the first `scope` slots that are read.
    #[inline]
    pub(super) fn memo_key(&mut self, reads: Reads, scope: usize) -> Key {
        let mut key = Key::default();
        for slot in (0..scope).filter(|&slot| reads.has(slot)) {
            let (binder, value) = self.loops[slot];
            match binder.role {
                Role::Loop if slot == key.outermost.len() => key.outermost.push(self.encode_number(value)),
                Role::Loop => key.others.push(self.encode_number(value)),
                Role::Value | Role::List => key.others.push(self.encode(self.argument(slot))),
            }
        }
        key
    }

    /// Whether work that reads these slots may come again, and has a key that is quick to make. A list among the
    /// arguments may take longer to hash than the work does.
    pub(super) fn may_recur(&self, reads: Reads) -> bool {
        let is_read_list = |slot: usize| reads.has(slot) && self.loops[slot].0.role == Role::List;
        !reads.has_all_of_first(self.loops.len()) && !(0..self.loops.len()).any(is_read_list)
    }
}
