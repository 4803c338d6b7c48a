//! One file for each command.

pub(super) mod check;
pub(super) mod compare;
pub(super) mod completions;
pub(super) mod convert;
pub(super) mod decode;
pub(super) mod example;
pub(super) mod explain;
pub(super) mod minizinc;
pub(super) mod solve;
pub(super) mod verify;
