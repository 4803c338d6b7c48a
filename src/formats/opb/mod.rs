//! OPB, the format of the Pseudo-Boolean Competition.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
