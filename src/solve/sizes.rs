//! How large the CNF of an input is, statement by statement.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Input, Settings, Target, clauses};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::Id;
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::compile::{Request, compile};
use crate::encode;
use crate::sat::{Lit, Sink, Var};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct StatementSize {
    /// `None` for what belongs to no statement: the variables' own encodings and symmetry breaking.
    pub(crate) span: Option<Span>,
    pub(crate) variables: usize,
    pub(crate) clauses: usize,
    /// The encodings that were chosen, each with how often.
    pub(crate) encodings: Vec<(&'static str, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sizes {
    pub(crate) variables: usize,
    pub(crate) clauses: usize,
    pub(crate) soft_literals: usize,
    /// In the order of the source. What several statements share counts for the one that needed it first.
    pub(crate) statements: Vec<StatementSize>,
}

/// Counts clauses without keeping them.
struct Tally {
    variables: usize,
    clauses: usize,
}

impl Sink for Tally {
    fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Var::new(self.variables).positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.clauses += usize::from(!clause.contains(&Lit::TRUE));
    }
}

fn note_encoding(size: &mut StatementSize, name: &'static str, times: usize) {
    match size.encodings.iter_mut().find(|(known, _)| *known == name) {
        Some((_, count)) => *count += times,
        None => size.encodings.push((name, times)),
    }
}

pub(crate) fn sizes(input: Input, settings: &Settings, stop: &Stop) -> Result<Sizes, Failure> {
    let model = match input {
        Input::Model(model) => model,
        Input::Clauses(wcnf) => {
            let (formula, _) = clauses::relax(wcnf);
            let (variables, clauses) = (formula.clauses.variables(), formula.clauses.len());
            return Ok(Sizes {
                variables,
                clauses,
                soft_literals: formula.objective.terms.len(),
                statements: vec![],
            });
        }
    };
    let (limits, encodings) = (&settings.engine.limits, &settings.engine.encodings);
    let request = Request {
        minimise: Target::all(model).collect(),
        orders_slices: true,
        searcher_keeps_ceiling: true,
        ..Request::new(settings.integers)
    };
    let compiled = compile(model, &request, limits, stop)?;
    let formula = compiled.formula();
    let mut statements = IndexMap::<Option<Span>, StatementSize, FxBuildHasher>::default();
    for (&span, spent) in &compiled.ledger.accounts {
        let size = statements.entry(span).or_default();
        (size.span, size.variables, size.clauses) = (span, spent.variables, spent.clauses);
        spent.encodings.iter().for_each(|(&name, &times)| note_encoding(size, name, times));
    }
    let mut tally = Tally { variables: formula.clauses.variables(), clauses: formula.clauses.len() };
    for (row, &span) in formula.rows.iter().zip(&compiled.ledger.row_sources) {
        stop.check()?;
        let before = (tally.variables, tally.clauses);
        let budget = limits.get(Limit::Clauses).saturating_sub(tally.clauses as u64);
        let placed = |refusal: Diagnostic| span.into_iter().fold(refusal, Diagnostic::at);
        let name = encode::row(&mut tally, &formula.chains, row, encodings, budget);
        let name = name.map_err(|too_large| placed(too_large.refusal(limits)))?;
        limits
            .check(Limit::Variables, tally.variables as u128, "the encoding of this statement")
            .map_err(placed)?;
        let size = statements.entry(span).or_default();
        size.span = span;
        size.variables += tally.variables - before.0;
        size.clauses += tally.clauses - before.1;
        note_encoding(size, name, 1);
    }
    statements.sort_keys();
    let softs = compiled.objectives.iter().flat_map(|objective| &objective.terms);
    Ok(Sizes {
        variables: tally.variables,
        clauses: tally.clauses,
        soft_literals: softs.map(|term| term.group(&formula.chains).levels.len()).sum(),
        statements: statements.into_values().filter(|size| size.variables + size.clauses > 0).collect(),
    })
}
