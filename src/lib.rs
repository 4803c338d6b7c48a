//! Weighted constraint models, solved to a proven optimum through MaxSAT.

mod cli;
mod compile;
mod convert;
mod deadline;
mod diagnostic;
mod encode;
mod explain;
mod flatzinc;
mod formats;
mod ids;
mod lang;
mod limits;
mod load;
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

#[doc(hidden)]
pub use cli::run_command_line;
pub use load::Format;
pub use stop::Stop;
