//! Writes clause files.

use crate::diagnostic::Diagnostic;
use crate::formats::{Output, WriteFailure};
use crate::sat::{Cost, Lit, Wcnf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// No header, and `h` before a hard clause.
    Wcnf,
    /// A `p wcnf` header, whose top weight marks the hard clauses.
    OldWcnf,
    /// Hard clauses only.
    Cnf,
}

pub(crate) fn write(
    out: &mut Output,
    wcnf: &Wcnf,
    dialect: Dialect,
    comments: &[String],
) -> Result<(), WriteFailure> {
    if dialect == Dialect::Cnf && wcnf.soft().len() > 0 {
        let error =
            Diagnostic::error("CNF cannot hold an objective or soft constraints, and this problem has some");
        return Err(error.help("convert it to `.wcnf` instead").into());
    }
    out.comments("c", comments)?;
    let (variables, clauses) = (wcnf.variables(), wcnf.hard().len() + wcnf.soft().len());
    let hard_mark = match dialect {
        Dialect::Wcnf => "h ".to_owned(),
        Dialect::OldWcnf => {
            let top = wcnf.soft().map(|(_, weight)| Cost::from(weight)).sum::<Cost>() + 1;
            out.line(format_args!("p wcnf {variables} {clauses} {top}"))?;
            format!("{top} ")
        }
        Dialect::Cnf => {
            out.line(format_args!("p cnf {variables} {clauses}"))?;
            String::new()
        }
    };
    for clause in wcnf.hard().iter() {
        write_clause(out.text(&hard_mark), clause)?;
    }
    for (clause, weight) in wcnf.soft() {
        write_clause(out.number(weight).text(" "), clause)?;
    }
    out.flush()
}

fn write_clause(out: &mut Output, clause: &[Lit]) -> Result<(), WriteFailure> {
    for lit in clause {
        out.number(lit.to_dimacs()).text(" ");
    }
    out.text("0").end_line()
}
