//! OPB, the format of the Pseudo-Boolean Competition.

mod read;
#[cfg(test)]
mod tests;

pub(crate) use read::read;
