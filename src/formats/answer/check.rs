//! Holds a solver's values against the clauses, and fills in those that it left out.

use rustc_hash::FxHashMap;

use super::values::Values;
use crate::base::diagnostic::Diagnostic;
use crate::base::ids::Id;
use crate::sat::{Assignment, Cost, Lit, Var, Wcnf};

pub(super) const OTHER_FILE: &str = "the answer may be truncated, or belong to another file";
/// Of a broken clause, in its message.
const LITERALS_SHOWN: usize = 12;

pub(super) struct Checked {
    pub(super) assignment: Assignment,
    pub(super) cost: Cost,
    /// No other values for the variables that were left out would cost less.
    pub(super) is_best_completion: bool,
}

/// The values given must satisfy the hard clauses by themselves. Any other variable takes the value that the
/// undecided soft clauses wish for more, or else false.
pub(super) fn check(values: Values, wcnf: &Wcnf) -> Result<Checked, Diagnostic> {
    let Values { given, is_string, last_line } = values;
    let holds = |clause: &[Lit]| clause.iter().any(|lit| given[lit.var()] == Some(lit.is_positive()));
    let open = |clause: &[Lit]| clause.iter().copied().find(|lit| given[lit.var()].is_none());
    let missing = |var: Var| {
        let message =
            format!("the answer gives no value to variable {} of {}", var.index(), wcnf.variables());
        last_line.error(message).help(OTHER_FILE)
    };
    if let Some(clause) = wcnf.hard().iter().find(|clause| !holds(clause) && !is_tautology(clause)) {
        let broken = || last_line.error(format!("the answer breaks the hard clause `{}`", shown(clause)));
        return Err(open(clause).map_or_else(|| broken().help(OTHER_FILE), |lit| missing(lit.var())));
    }
    let (mut wishes, mut certain) = (FxHashMap::<Var, Cost>::default(), 0);
    for (clause, weight) in wcnf.soft().filter(|(clause, _)| !holds(clause)) {
        let weight = Cost::from(weight);
        match open(clause) {
            Some(lit) if is_string => return Err(missing(lit.var())),
            Some(lit) => {
                *wishes.entry(lit.var()).or_default() += if lit.is_positive() { weight } else { -weight }
            }
            None => certain += weight,
        }
    }
    let is_wished = |var: Var| wishes.get(&var).is_some_and(|&balance| balance > 0);
    let assignment =
        Assignment::from_fn(wcnf.variables(), |var| given[var].unwrap_or_else(|| is_wished(var)));
    let falsified = wcnf.soft().filter(|(clause, _)| !assignment.satisfies(clause));
    let cost = falsified.map(|(_, weight)| Cost::from(weight)).sum();
    Ok(Checked { assignment, cost, is_best_completion: cost == certain })
}

fn is_tautology(clause: &[Lit]) -> bool {
    let mut lits = clause.to_vec();
    lits.sort_unstable();
    lits.windows(2).any(|pair| pair[0] == !pair[1])
}

fn shown(clause: &[Lit]) -> String {
    let start: String =
        clause.iter().take(LITERALS_SHOWN).map(|lit| format!("{} ", lit.to_dimacs())).collect();
    start + if clause.len() > LITERALS_SHOWN { "..." } else { "0" }
}
