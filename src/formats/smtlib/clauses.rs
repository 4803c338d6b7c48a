//! A MaxSAT instance as an SMT-LIB script.

use super::{any, soft_assertion};
use crate::base::diagnostic::WriteFailure;
use crate::base::ids::Id;
use crate::formats::Output;
use crate::sat::{Lit, Wcnf};

pub(crate) fn write_clauses(out: &mut Output, wcnf: &Wcnf, comments: &[String]) -> Result<(), WriteFailure> {
    let literal = |lit: &Lit| match lit.to_dimacs() {
        number @ 0.. => format!("x{number}"),
        number => format!("(not x{})", -number),
    };
    out.comments(";", comments)?;
    out.line("(set-option :produce-models true)")?;
    for var in wcnf.hard().vars() {
        out.line(format_args!("(declare-const x{} Bool)", var.index()))?;
    }
    for clause in wcnf.hard().iter() {
        out.line(format_args!("(assert {})", any(clause.iter().map(literal))))?;
    }
    for (clause, weight) in wcnf.soft().filter(|&(_, weight)| weight > 0) {
        out.line(soft_assertion(&any(clause.iter().map(literal)), weight))?;
    }
    out.line("(check-sat)\n(get-objectives)\n(get-model)")?;
    out.flush()
}
