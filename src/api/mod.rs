//! The public face of the library. It is small, because all of it is a promise.

mod answer;
mod error;
mod options;
mod problem;

pub use answer::{Answer, Status, Value, Violation};
pub use error::{Error, ErrorKind};
pub use options::{Options, Target};
pub use problem::{Input, Problem};
