//! Writes clause files.

use crate::base::diagnostic::{Diagnostic, WriteFailure};
use crate::formats::Output;
use crate::sat::{Clauses, Cost, Lit, Soft, Wcnf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// No header, and `h` before a hard clause.
    Wcnf,
    /// A `p wcnf` header, whose top weight marks the hard clauses.
    OldWcnf,
    /// Hard clauses only.
    Cnf,
}

/// The MaxSAT Evaluation's rule, on which solvers rely: the weights add up to less than 2^63.
fn check_total(total: Cost) -> Result<(), Diagnostic> {
    if total > i64::MAX.into() {
        let error =
            Diagnostic::error("the weights add up to 2^63 or more, which overflows in MaxSAT solvers");
        return Err(error.help("use smaller weights, or convert to `.opb` or `.smt2`"));
    }
    Ok(())
}

/// The instance that wishes each soft literal false, if a file can hold it.
pub(crate) fn with_unit_softs(hard: Clauses, softs: &[Soft]) -> Result<Wcnf, Diagnostic> {
    // With room for a top weight, which solvers work out for themselves.
    check_total(softs.iter().map(|soft| soft.weight).sum::<Cost>() + 1)?;
    let mut wcnf = Wcnf::from_hard(hard);
    softs.iter().for_each(|soft| wcnf.add_soft(&[!soft.lit], soft.weight as u64));
    Ok(wcnf)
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
    // The old format's weights start at 1, and a clause of weight 0 changes no cost.
    let softs = || wcnf.soft().filter(|&(_, weight)| weight > 0 || dialect != Dialect::OldWcnf);
    let total: Cost = softs().map(|(_, weight)| Cost::from(weight)).sum();
    let top = total + 1;
    check_total(if dialect == Dialect::OldWcnf { top } else { total })?;
    out.comments("c", comments)?;
    let (variables, clauses) = (wcnf.variables(), wcnf.hard().len() + softs().count());
    let hard_mark = match dialect {
        Dialect::Wcnf => "h ".to_owned(),
        Dialect::OldWcnf => {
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
    for (clause, weight) in softs() {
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
