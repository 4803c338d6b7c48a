//! Weighted constraint models, solved to a proven optimum through MaxSAT.

mod cli;
mod compile;
mod convert;
mod diagnostic;
mod encode;
mod explain;
mod flatzinc;
mod formats;
mod ids;
mod lang;
mod limits;
mod maxsat;
mod model;
mod named;
mod report;
mod sat;
mod solve;
mod source;
mod stop;
#[cfg(test)]
mod testing;

pub use stop::Stop;
