//! The exchange formats of other solvers: clauses, pseudo-Boolean and integer programs, SMT-LIB, and answers.

pub(crate) mod answer;
pub(crate) mod opb;
mod output;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod wcnf;
mod words;

pub(crate) use output::{Output, WriteFailure};
