//! Literals, clauses, the formula that the engine optimises, and the SAT solver.

mod cadical;
mod clauses;
mod formula;
mod lit;
mod wcnf;

pub(crate) use cadical::{Answer, Monitor, Solver};
pub(crate) use clauses::{Clauses, Sink};
pub(crate) use formula::{Chain, ChainId, Chains, Cost, Formula, Group, Objective, Row, Soft, Term};
pub(crate) use lit::{Assignment, Lit, Var};
pub(crate) use wcnf::Wcnf;
