//! Weighted constraint models, solved to a proven optimum through MaxSAT.
//!
//! [`Problem::load`] reads a WSimply model with its data, FlatZinc, WCNF, CNF or OPB. [`Problem::solve`] gives an
//! [`Answer`]. Each call takes [`Options`], and a [`Stop`] handle that ends it early from any thread. Nothing here
//! prints, exits or installs a handler.
//!
//! | to | use |
//! | --- | --- |
//! | list all optimal solutions | [`Problem::optima`] |
//! | learn why there is no solution, or what a wish would cost | [`Problem::explain`], [`Problem::why`] |
//! | score a solution that was made by hand | [`Problem::verify`] |
//! | start from a solution, or mend an old one | [`Options::start`], [`Options::near`] |
//! | read an array with its headings, or save the answer | [`Answer::array`], [`Answer::save`] |
//! | go on with a search, or share it among machines | [`Answer::store`], [`Problem::restore`], [`Answer::improve`], [`Answer::merge`] |
//! | write the problem for another solver | [`Problem::convert`], [`Problem::convert_to_file`] |
//! | find the place of a mistake | [`Error::messages`] |
//!
//! ```
//! use std::time::Duration;
//! use wsimply::{Input, Options, Problem, Status, Stop, Value};
//!
//! let model = "
//!     Data int last;
//!     Variables IntVar talk, lunch :: [9..last];
//!     Constraints
//!       talk < lunch;
//!       #late_start: (talk >= 12) @ {5};
//!       #early_lunch: (lunch <= 12) @ {2};";
//! let data = [Input::memory("day.json", r#"{"last": 13}"#)];
//!
//! let mut options = Options::default();
//! options.time_limit = Some(Duration::from_secs(60));
//! let stop = Stop::new();
//!
//! let problem = Problem::load(&Input::memory("day.wsy", model), &data, &options, &stop)?;
//! let answer = problem.solve(&options, &stop, |so_far| println!("best cost {:?}", so_far.cost()))?;
//!
//! assert_eq!((answer.status(), answer.cost()), (Status::Optimal, Some(2)));
//! assert_eq!(answer.values("lunch"), Some(vec![Value::Int(13)]));
//! assert_eq!(answer.violated()[0].label.as_deref(), Some("early_lunch"));
//! # Ok::<(), wsimply::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod base;
mod cli;
mod compile;
mod convert;
mod encode;
mod engine;
mod explain;
mod flatzinc;
mod formats;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod lang;
mod load;
mod model;
mod presolve;
mod report;
mod sat;
mod sheets;
mod solve;

pub use api::{
    Answer, Array, Axis, Change, Constraint, Count, Error, ErrorKind, Explanation, Input, Message,
    MovedBound, Options, Problem, Remedy, Score, Status, Target, Value, Verdict, Verification, Violation,
    Why,
};
pub use base::stop::Stop;
#[doc(hidden)]
pub use cli::{run_command_line, run_command_line_as};
pub use load::Format;
