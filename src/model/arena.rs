//! The store of nodes, which finds a node again by its content.
//!
//! A large model is built at the speed of cache misses. So the first node above an operand is noted beside that
//! operand, which has just been read, and only the others go into a hash table.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Bounds, ExprId, Node};
use crate::base::ids::IdVec;

/// A node and its hash, which is never 0. The default is a vacant one.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    expr: ExprId,
}

impl Slot {
    fn is_vacant(self) -> bool {
        self.hash == 0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) node: Node,
    pub(super) bounds: Bounds,
    /// The first node whose anchor this is.
    first_above: Slot,
}

/// Where a new node is to be noted.
enum Vacancy {
    Above(ExprId),
    InTable(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Arena {
    pub(super) entries: IdVec<ExprId, Entry>,
    /// Linear probing, at most half full. The high bits of a hash give its place, so growing keeps the order.
    table: Vec<Slot>,
    in_table: usize,
}

impl Default for Arena {
    fn default() -> Self {
        Self { entries: IdVec::default(), table: vec![Slot::default(); 2], in_table: 0 }
    }
}

fn hash_of(node: &Node) -> u32 {
    /// Fibonacci hashing spreads the nodes of a loop, whose hashes differ by a constant, over the high bits.
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (FxBuildHasher.hash_one(node).wrapping_mul(GOLDEN_RATIO) >> u32::BITS) as u32 | 1
}

/// The operand that is least likely to have other nodes above it: a branch's condition, or else the newest.
fn anchor(node: &Node) -> Option<ExprId> {
    if let Node::Ite(condition, ..) = node {
        return Some(*condition);
    }
    let mut newest = None;
    node.for_each_operand(|operand| newest = newest.max(Some(operand)));
    newest
}

impl Arena {
    pub(super) fn find(&self, node: &Node) -> Option<ExprId> {
        self.search(node, hash_of(node)).ok()
    }

    /// A node that is there already keeps its bounds.
    pub(super) fn insert(&mut self, node: Node, bounds: Bounds) -> ExprId {
        let hash = hash_of(&node);
        let vacancy = match self.search(&node, hash) {
            Ok(known) => return known,
            Err(vacancy) => vacancy,
        };
        let expr = self.entries.push(Entry { node, bounds, first_above: Slot::default() });
        match vacancy {
            Vacancy::Above(anchor) => self.entries[anchor].first_above = Slot { hash, expr },
            Vacancy::InTable(place) => {
                self.table[place] = Slot { hash, expr };
                self.in_table += 1;
                self.reserve(0);
            }
        }
        expr
    }

    /// Makes room in the table for so many more nodes.
    pub(super) fn reserve(&mut self, more: usize) {
        let needed = 2 * (self.in_table + more);
        if needed <= self.table.len() {
            return;
        }
        let old = std::mem::replace(&mut self.table, vec![Slot::default(); needed.next_power_of_two()]);
        for slot in old.into_iter().filter(|slot| !slot.is_vacant()) {
            let place = self.probe(slot.hash, |_| false);
            self.table[place] = slot;
        }
    }

    fn search(&self, node: &Node, hash: u32) -> Result<ExprId, Vacancy> {
        let is_it = |slot: Slot| slot.hash == hash && self.entries[slot.expr].node == *node;
        match anchor(node).map(|anchor| (anchor, self.entries[anchor].first_above)) {
            Some((anchor, first)) if first.is_vacant() => return Err(Vacancy::Above(anchor)),
            Some((_, first)) if is_it(first) => return Ok(first.expr),
            _ => {}
        }
        let place = self.probe(hash, is_it);
        if self.table[place].is_vacant() { Err(Vacancy::InTable(place)) } else { Ok(self.table[place].expr) }
    }

    /// The first place for this hash that is vacant or wanted.
    fn probe(&self, hash: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
        let mut place = ((u64::from(hash) * self.table.len() as u64) >> u32::BITS) as usize;
        while !(self.table[place].is_vacant() || is_wanted(self.table[place])) {
            place = (place + 1) & (self.table.len() - 1);
        }
        place
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;

    use super::*;
    use crate::base::ids::Id;

    #[test]
    fn equal_nodes_get_one_id() {
        let (mut random, mut arena, mut plain) =
            (fastrand::Rng::with_seed(1), Arena::default(), IndexSet::new());
        for _ in 0..20_000 {
            let [a, b] = [(); 2].map(|()| ExprId::new(random.usize(..plain.len().clamp(1, 90))));
            let node = match random.u8(..4) {
                _ if plain.is_empty() => Node::Const(0),
                0 => Node::Const(random.i64(0..3000)),
                1 => Node::Not(ExprId::new(random.usize(..plain.len()))),
                2 => Node::Ite(a, b, b),
                _ => Node::Le(a, b),
            };
            assert_eq!(arena.find(&node).map(Id::index), plain.get_index_of(&node));
            assert_eq!(arena.insert(node.clone(), Bounds::BOOLEAN).index(), plain.insert_full(node).0);
        }
    }
}
