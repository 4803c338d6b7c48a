//! From a row, or a whole formula, to clauses.

use super::auto::{CLAUSE, ORDER, Plan, rough_size};
use super::ladder::Ladder;
use super::names::Encodings;
use super::pb::direct::forbid_excess;
use super::sum::Sum;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;
use crate::sat::{Chains, Clauses, Formula, Lit, Row, Sink};

/// A row would take more clauses than it may. Nothing of it was emitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge {
    /// The encoding that was refused, or "auto" if none fits.
    pub(crate) encoding: &'static str,
}

impl TooLarge {
    /// The caller adds the place.
    pub(crate) fn refusal(self, limits: &Limits) -> Diagnostic {
        if ["auto", CLAUSE, ORDER].contains(&self.encoding) {
            return limits.refusal(Limit::Clauses, "the encoding of a linear constraint");
        }
        let what = format!("the `{}` encoding of a linear constraint", self.encoding);
        limits.refusal(Limit::Clauses, &what).help("the default, `auto`, picks an encoding that stays small")
    }
}

/// Adds clauses that make the row hold, unless they would be more than about `budget`. Returns the encoding's name.
pub(crate) fn row(
    sink: &mut impl Sink,
    chains: &Chains,
    row: &Row,
    encodings: &Encodings,
    budget: u64,
) -> Result<&'static str, TooLarge> {
    if row.guard == Lit::FALSE {
        return Ok(CLAUSE);
    }
    if let Some(terms) = ordered_pair(chains, row) {
        if pair_size(terms, row) > budget {
            return Err(TooLarge { encoding: ORDER });
        }
        forbid_excess(sink, row.guard, &terms, row.bound);
        return Ok(if terms[1].len() > 1 { ORDER } else { CLAUSE });
    }
    let (sum, ruled_out) = Sum::normalised(chains, row);
    let budget = budget.checked_sub(ruled_out.len() as u64).ok_or(TooLarge { encoding: CLAUSE })?;
    let plan = Plan::choose(&sum, encodings, budget).map_err(|encoding| TooLarge { encoding })?;
    ruled_out.iter().for_each(|&lit| sink.add(&[!row.guard, !lit]));
    let name = plan.name;
    plan.emit(sink, &sum);
    Ok(name)
}

/// Roughly how many clauses `auto` makes of the row. Much quicker than making them.
pub(crate) fn estimate(chains: &Chains, row: &Row) -> u64 {
    if let Some(terms) = ordered_pair(chains, row) {
        return pair_size(terms, row);
    }
    let (sum, ruled_out) = Sum::normalised(chains, row);
    rough_size(&sum).saturating_add(ruled_out.len() as u64)
}

/// The formula's clauses together with those of all its rows.
pub(crate) fn to_cnf(
    formula: &Formula,
    encodings: &Encodings,
    limits: &Limits,
    stop: &Stop,
) -> Result<Clauses, Failure> {
    let mut clauses = formula.clauses.clone();
    for next in &formula.rows {
        stop.check()?;
        let budget = limits.get(Limit::Clauses).saturating_sub(clauses.len() as u64);
        row(&mut clauses, &formula.chains, next, encodings, budget)
            .map_err(|refused| refused.refusal(limits))?;
        limits.check(
            Limit::Variables,
            clauses.variables() as u128,
            "the encoding of the linear constraints",
        )?;
    }
    Ok(clauses)
}

/// The terms, shorter first, of a row with at most two and no choice. Most rows are such, and need no normal form.
fn ordered_pair<'a>(chains: &'a Chains, row: &'a Row) -> Option<[Ladder<'a>; 2]> {
    if row.terms.len() > 2 {
        return None;
    }
    let ladder =
        |index| row.terms.get(index).map_or(Some(Ladder::Ordered(&[])), |term| Ladder::of_term(term, chains));
    let (a, b) = (ladder(0)?, ladder(1)?);
    Some(if a.len() <= b.len() { [a, b] } else { [b, a] })
}

/// At most one clause for each rung of the shorter term that matters.
fn pair_size([short, long]: [Ladder; 2], row: &Row) -> u64 {
    let end = short.first_above(row.bound).min(short.len()) + 1;
    end.saturating_sub(short.first_above(row.bound - long.most())) as u64
}
