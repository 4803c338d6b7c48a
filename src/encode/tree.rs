//! The shape of the trees that add terms up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Joins the two smallest nodes until `roots` are left, as Huffman's code does. Nodes are `(size, id)`. Ties go
/// to the older node, so equal leaves pair with their neighbours and the tree is balanced. `None` from `join`
/// abandons the tree.
pub(super) fn join_smallest<I: Copy + Ord>(
    leaves: impl IntoIterator<Item = (usize, I)>,
    roots: usize,
    mut join: impl FnMut(I, I) -> Option<(usize, I)>,
) -> Option<Vec<(usize, I)>> {
    let mut heap: BinaryHeap<_> = leaves.into_iter().map(Reverse).collect();
    while heap.len() > roots {
        let (Reverse((_, left)), Reverse((_, right))) = (heap.pop()?, heap.pop()?);
        heap.push(Reverse(join(left, right)?));
    }
    Some(heap.into_iter().map(|node| node.0).collect())
}

/// Runs one level of a recursion whose depth grows with the input.
pub(super) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 4 * 1024 * 1024, level)
}
