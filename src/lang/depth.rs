//! Recursion over trees whose depth the input decides, and `--max-nesting` may make very large.

/// Runs `work` with room on the stack for one more level of a tree.
#[inline]
pub(super) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}

/// Makes dropping a tree node safe at any depth. `$leaf` is any value for its `kind` that has no children.
macro_rules! drop_deeply {
    ($node:ty, $leaf:expr) => {
        impl Drop for $node {
            fn drop(&mut self) {
                $crate::lang::depth::deeper(|| self.kind = $leaf);
            }
        }
    };
}
pub(super) use drop_deeply;
