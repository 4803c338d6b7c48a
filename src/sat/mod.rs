//! Literals, clauses, the formula that the engine optimises, and the SAT solver.

mod cadical;
mod clauses;
mod formula;
mod lit;
mod restriction;
mod wcnf;

pub(crate) use cadical::{Answer, Monitor, Solver};
pub(crate) use clauses::{Clauses, Sink};
pub(crate) use formula::{
    Binary, Chain, ChainId, Chains, Cost, Formula, Group, Objective, Resource, Row, Soft, Task, Term,
};
pub(crate) use lit::{Assignment, Lit, Var};
pub(crate) use restriction::Restriction;
pub(crate) use wcnf::Wcnf;
