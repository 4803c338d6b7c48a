//! Lower bounds by relaxation, each checked in integers.

pub(crate) mod lp;
pub(crate) mod packing;
