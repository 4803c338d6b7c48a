//! What the seeded property tests share.

use std::ops::Range;

/// The seeds of one property test: `0..count`, unless `WSIMPLY_SEEDS=FIRST..END` asks for a longer run.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    let Ok(wanted) = std::env::var("WSIMPLY_SEEDS") else { return 0..count };
    let (first, end) = wanted.split_once("..").expect("WSIMPLY_SEEDS is FIRST..END");
    first.parse().expect("a first seed")..end.parse().expect("an end")
}
