//! Writes OPB in the competition's strictest form: linear, with `>=` only and no negated variables.

use crate::base::diagnostic::WriteFailure;
use crate::base::ids::Id;
use crate::formats::{Output, Program};
use crate::sat::{Cost, Var};

pub(crate) fn write(out: &mut Output, program: Program, comments: &[String]) -> Result<(), WriteFailure> {
    out.line(format_args!("* #variable= {} #constraint= {}", program.one().index(), program.constraints()))?;
    out.comments("*", comments)?;
    let objective = program.objective();
    if !objective.is_empty() {
        write_sum(out.text("min: "), &objective).text(";").end_line()?;
    }
    program.for_each_constraint(|terms, least| {
        write_sum(out, terms).text(">= ").number(least).text(" ;").end_line()
    })?;
    out.flush()
}

fn write_sum<'a, 'b>(out: &'a mut Output<'b>, terms: &[(Cost, Var)]) -> &'a mut Output<'b> {
    for &(coefficient, var) in terms {
        out.text(if coefficient < 0 { "" } else { "+" }).number(coefficient);
        out.text(" x").number(var.positive().to_dimacs()).text(" ");
    }
    out
}
