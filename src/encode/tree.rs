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

/// Like [`join_smallest`] down to two roots, but joins only neighbours, those with the fewest pairs first.
pub(super) fn join_neighbours<I: Copy>(
    mut nodes: Vec<(usize, I)>,
    mut join: impl FnMut(I, I) -> Option<(usize, I)>,
) -> Option<Vec<(usize, I)>> {
    let mut allowed: usize = 0;
    while nodes.len() > 2 {
        // The allowance grows with each sweep, so that there are few sweeps.
        allowed =
            nodes.windows(2).map(|pair| pair[0].0 * pair[1].0).min()?.max(allowed + allowed.div_ceil(8));
        let mut spare = nodes.len() - 2;
        let mut rest = std::mem::take(&mut nodes).into_iter().peekable();
        while let Some(left) = rest.next() {
            let right = rest.next_if(|right| spare > 0 && left.0 * right.0 <= allowed);
            spare -= usize::from(right.is_some());
            nodes.push(right.map_or(Some(left), |right| join(left.1, right.1))?);
        }
    }
    Some(nodes)
}

/// Runs one level of a recursion whose depth grows with the input.
pub(super) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 * 1024, 4 * 1024 * 1024, level)
}
