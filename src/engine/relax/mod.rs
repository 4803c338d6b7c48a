//! Lower bounds by relaxation, each checked in integers.

pub(crate) mod lp;
pub(crate) mod packing;
pub(crate) mod projection;
