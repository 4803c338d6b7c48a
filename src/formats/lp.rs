//! Writes a 0-1 program in CPLEX's LP format, which MIP solvers read.

use super::{Output, Program};
use crate::base::diagnostic::{Diagnostic, WriteFailure};
use crate::base::ids::{Id, IdVec};
use crate::model::Sense;
use crate::sat::{Cost, Var};

/// Readers limit the length of a line.
const TERMS_A_LINE: usize = 8;
/// Up to here, a 64-bit float holds every integer.
const LARGEST_EXACT: u128 = 1 << 53;

/// With [`Sense::Maximize`], the file maximises the negation of the program's objective.
pub(crate) fn write(
    out: &mut Output,
    program: Program,
    sense: Sense,
    comments: &[String],
) -> Result<(), WriteFailure> {
    out.comments("\\", comments)?;
    out.line(if sense == Sense::Minimize { "Minimize" } else { "Maximize" })?;
    let mut objective = program.objective();
    objective.iter_mut().for_each(|(coefficient, _)| *coefficient *= sense.sign());
    if objective.is_empty() {
        objective.push((0, program.one()));
    }
    // Some readers complain of a declared variable that stands nowhere else.
    let mut used = IdVec::filled(false, program.one().index() + 1);
    write_sum(out.text(" objective:"), &objective, &mut used)?;
    out.end_line()?;
    out.line("Subject To")?;
    let mut count = 0_u64;
    program.for_each_constraint(|terms, least| {
        count += 1;
        write_sum(out.text(" c").number(count).text(":"), terms, &mut used)?;
        out.text(" >= ").number(least).end_line()
    })?;
    out.line("Binary")?;
    let used: Vec<_> = used.ids().filter(|&var| used[var]).collect();
    for line in used.chunks(TERMS_A_LINE) {
        line.iter().for_each(|&var| write_variable(out, var));
        out.end_line()?;
    }
    out.line("End")?;
    out.flush()
}

fn write_sum(
    out: &mut Output,
    terms: &[(Cost, Var)],
    used: &mut IdVec<Var, bool>,
) -> Result<(), WriteFailure> {
    let size =
        terms.iter().fold(0_u128, |size, (coefficient, _)| size.saturating_add(coefficient.unsigned_abs()));
    if size > LARGEST_EXACT {
        let error = Diagnostic::error(
            "the coefficients of a sum add up to more than 2^53, which a MIP solver would round",
        );
        return Err(error.help("`.wcnf` and `.opb` files keep large weights exact").into());
    }
    for (index, &(coefficient, var)) in terms.iter().enumerate() {
        if index > 0 && index % TERMS_A_LINE == 0 {
            out.end_line()?;
        }
        write_variable(out.text(if coefficient < 0 { " - " } else { " + " }).number(coefficient.abs()), var);
        used[var] = true;
    }
    Ok(())
}

fn write_variable(out: &mut Output, var: Var) {
    out.text(" x").number(var.positive().to_dimacs());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::stop::Stop;
    use crate::formats::output::written;
    use crate::sat::{Clauses, Formula, Lit, Sink, Soft, Term};

    fn formula(weight: Cost) -> Formula {
        let mut formula = Formula { clauses: Clauses::over(3), ..Formula::default() };
        formula.clauses.add(&[-1, -3].map(Lit::from_dimacs));
        formula.objective.terms.push(Term::Lit(Soft { lit: Lit::from_dimacs(-3), weight }));
        formula.objective.offset = -7;
        formula
    }

    #[test]
    fn a_maximised_objective_keeps_its_sign_and_constant() {
        let text = written(|out| write(out, Program(&formula(5)), Sense::Maximize, &["note".into()]));
        let expected = "\\ note\nMaximize\n objective: + 5 x3 + 2 x4\nSubject To\n c1: - 1 x1 - 1 x3 >= -1\n \
                        c2: + 1 x4 >= 1\nBinary\n x1 x3 x4\nEnd\n";
        assert_eq!(text, expected);
    }

    #[test]
    fn weights_that_floats_would_round_are_refused() {
        let result = write(
            &mut Output::new(&mut Vec::new(), &Stop::new()),
            Program(&formula(1 << 60)),
            Sense::Minimize,
            &[],
        );
        assert!(format!("{result:?}").contains("2^53"));
    }
}
