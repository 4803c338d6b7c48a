//! A small clause-learning solver that propagates rows as they are, for the helpers.
//!
//! CaDiCaL is the stronger solver, but it needs every row as clauses, has a high cost for each call, and
//! cannot be steered. This one explains a row's propagations on demand, as in Ohrimenko, Stuckey and Codish,
//! "Propagation via Lazy Clause Generation", and lets a [`Guide`] prune and branch.

mod analyse;
mod clauses;
mod decide;
mod heap;
mod ladders;
mod numbers;
mod probe;
mod resources;
mod rows;
mod search;
#[cfg(test)]
mod tests;
mod trail;

pub(crate) use rows::RowId;
pub(crate) use search::{Advice, Guide};

use self::clauses::{Arena, ClauseRef, Watch};
use self::ladders::{LadderId, Ladders};
use self::rows::Rows;
use crate::base::ids::{Id, IdVec};
use crate::engine::search::{Halt, Search, Work};
use crate::sat::{Cost, Formula, Lit, Sink, Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    Decision,
    /// This true literal implies it.
    Implied(Lit),
    Clause(ClauseRef),
    /// The row leaves no room for its negation. Where it caps a ladder or a number, that one's place in the row.
    Row(RowId, Option<u16>),
    /// A guide's explanation, by its place on the stack of them.
    Given(u32),
}

#[derive(Clone, Copy)]
struct Placement {
    level: u32,
    position: u32,
    reason: Reason,
}

/// What to restore when a decision is undone.
#[derive(Clone, Copy)]
struct Level {
    trail: usize,
    given: usize,
    cursor: usize,
}

pub(crate) struct Cdcl {
    /// 1 for true, -1 for false, 0 for open.
    values: IdVec<Lit, i8>,
    placements: IdVec<Var, Placement>,
    /// Whether assigning the literal concerns a ladder, a number or a row.
    is_hooked: IdVec<Lit, bool>,
    trail: Vec<Lit>,
    propagated: usize,
    levels: Vec<Level>,
    /// The assumptions that the lowest levels stand for.
    assumed: Vec<Lit>,
    given: Vec<Vec<Lit>>,
    arena: Arena,
    /// By the literal whose falsity they wait for.
    watches: IdVec<Lit, Vec<Watch>>,
    /// False only where there are no watches, and small enough to scan along a ladder.
    is_watched: IdVec<Lit, bool>,
    ladders: Ladders,
    numbers: numbers::Numbers,
    rows: Rows,
    resources: Vec<resources::Load>,
    analysis: analyse::Analysis,
    decisions: decide::Decisions,
    pace: search::Pace,
    /// The true literals of the latest conflict.
    conflict: Vec<Lit>,
    is_refuted: bool,
    /// How much of the root's trail the other workers know.
    exported: usize,
    work: Work,
}

/// Sums are kept in 64 bits, with room to spare.
const GREATEST_SUM: Cost = 1 << 60;

impl Cdcl {
    /// Whether the formula's numbers are small enough for this solver.
    pub(crate) fn can_hold(formula: &Formula) -> bool {
        let fits =
            |terms: &[Term]| terms.iter().map(|term| term.most(&formula.chains)).sum::<Cost>() < GREATEST_SUM;
        formula.chains.iter().all(|chain| chain.width() < GREATEST_SUM)
            && fits(&formula.objective.terms)
            && formula.rows.iter().all(|row| fits(&row.terms))
    }

    /// Loads the hard part of a formula that it can hold.
    pub(crate) fn new(formula: &Formula, search: &mut Search) -> Result<Self, Halt> {
        let mut solver = Self {
            values: IdVec::default(),
            placements: IdVec::default(),
            is_hooked: IdVec::default(),
            trail: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
            assumed: Vec::new(),
            given: Vec::new(),
            arena: Arena::default(),
            watches: IdVec::default(),
            is_watched: IdVec::default(),
            ladders: Ladders::default(),
            numbers: numbers::Numbers::default(),
            rows: Rows::default(),
            resources: Vec::new(),
            analysis: analyse::Analysis::default(),
            decisions: decide::Decisions::default(),
            pace: search::Pace::default(),
            conflict: Vec::new(),
            is_refuted: false,
            exported: 1,
            work: 0,
        };
        solver.grow(formula.clauses.variables());
        solver.add_ladders(&formula.chains);
        solver.order_variables(formula);
        solver.assign(Lit::TRUE, Reason::Decision);
        search.tick(100 * formula.clauses.variables() as Work)?;
        for clause in formula.clauses.iter() {
            if !matches!(*clause, [a, b] if solver.ladders.implies(!a, b)) {
                solver.add(clause);
            }
            search.tick(80)?;
        }
        for row in &formula.rows {
            solver.add_row(row, &formula.chains);
            search.tick(100 * row.terms.len() as Work)?;
        }
        formula.resources.iter().for_each(|resource| solver.add_resource(resource, &formula.chains));
        solver.arena.seal();
        Ok(solver)
    }

    fn grow(&mut self, variables: usize) {
        let (vars, lits) = (variables + 1, 2 * variables + 2);
        self.values.resize(lits, 0);
        self.placements.resize(vars, Placement { level: 0, position: 0, reason: Reason::Decision });
        self.is_hooked.resize(lits, false);
        self.is_watched.resize(lits, false);
        self.watches.resize(lits, Vec::new());
        self.ladders.grow(lits);
        self.rows.grow(lits);
        self.analysis.grow(vars);
        self.decisions.grow(vars);
    }

    pub(crate) fn variables(&self) -> usize {
        self.placements.len() - 1
    }

    #[inline]
    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        (self.values[lit] != 0).then_some(self.values[lit] > 0)
    }

    #[inline]
    pub(crate) fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    #[inline]
    fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    /// How many decisions are in force.
    #[inline]
    pub(crate) fn level(&self) -> usize {
        self.levels.len()
    }

    /// Whether a true literal holds under no decision at all.
    #[inline]
    pub(crate) fn is_at_root(&self, lit: Lit) -> bool {
        self.placement(lit).level == 0
    }
}

impl Sink for Cdcl {
    fn fresh(&mut self) -> Lit {
        let var = Var::new(self.placements.len());
        self.grow(var.index());
        self.decisions.append(var);
        var.positive()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.backtrack(0);
        if clause.iter().any(|&lit| self.is_true(lit)) {
            return;
        }
        let mut lits = std::mem::take(&mut self.analysis.learnt);
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| !self.is_false(lit)));
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => self.is_refuted = true,
            [unit] => self.assign(unit, Reason::Decision),
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => _ = self.attach(&lits, 0),
        }
        self.analysis.learnt = lits;
    }
}
