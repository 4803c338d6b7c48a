//! Results that are kept by the values of the loop variables and parameters that went into them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::Item;
use super::{Unroller, Value};
use crate::lang::program::{Reads, Role};

#[derive(Default)]
pub(super) struct Key {
    /// The outermost loop variables, as far as every one of them is read.
    outermost: SmallVec<[i64; 4]>,
    pub(super) others: SmallVec<[Item; 3]>,
}

/// The outermost loops seldom come back to values that they have left, so it forgets all when they move on.
pub(super) struct Memo<T> {
    outermost: SmallVec<[i64; 4]>,
    results: FxHashMap<SmallVec<[Item; 3]>, T>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { outermost: SmallVec::new(), results: FxHashMap::default() }
    }
}

impl<T> Memo<T> {
    pub(super) fn get(&self, key: &Key) -> Option<&T> {
        if self.outermost.iter().eq(&key.outermost) { self.results.get(&key.others) } else { None }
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
    /// The values of those among the first `scope` slots that are read.
    pub(super) fn memo_key(&self, reads: Reads, scope: usize) -> Key {
        let mut key = Key::default();
        for (slot, &(binder, value)) in self.loops[..scope].iter().enumerate() {
            match binder.role {
                _ if !reads.has(slot) => {}
                Role::Loop if slot == key.outermost.len() => key.outermost.push(value),
                Role::Loop => key.others.push(Item::Value(Value::Const(value))),
                Role::Value | Role::List => key.others.push(self.argument(slot)),
            }
        }
        key
    }
}
