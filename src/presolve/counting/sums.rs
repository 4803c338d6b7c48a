//! Expressions as sums of columns. In a solution, such a sum has the value of its expression.

use std::ops::Range;

use super::program::{ColumnId, Kind, Program, Sum};
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::model::{ExprId, Exprs, Node, VarId};
use crate::presolve::{Normal, Presolved};
use crate::sat::Cost;

/// A variable with more values is a quantity, and not a choice.
const MOST_VALUES: u128 = 2048;
/// Reading takes so many steps at most, and so many for each expression on top of a start that any model gets.
/// Rows that it does not reach are left out.
const MOST_STEPS: usize = 4_000_000;
const STEPS_AN_EXPR: usize = 8;
const FREE_STEPS: usize = 400_000;
/// A comparison with an end of the domain may be an inequality, so one is too few to show a choice.
const TESTS_OF_A_CHOICE: u8 = 2;

pub(super) struct Sums<'a> {
    problem: &'a Presolved,
    pub(super) program: Program,
    /// The expressions that have got a column, and not yet the rows that say what it means.
    pub(super) undefined: Vec<(ExprId, ColumnId)>,
    columns: IdVec<ExprId, Option<ColumnId>>,
    /// For a variable with a 0/1 column for each value, where those stand in `atoms`.
    choices: IdVec<VarId, Option<Range<usize>>>,
    atoms: Vec<(i64, ColumnId)>,
    /// How often each variable is compared with a single value.
    tests: IdVec<VarId, u8>,
    steps_left: usize,
    stop: &'a Stop,
}

/// Whether the column of a predicate stands for its negation. That way a column rises with what is in use.
pub(super) fn is_flipped(exprs: &Exprs, expr: ExprId) -> bool {
    match exprs.node(expr) {
        Node::In(operand, set) => set.contains(exprs.bounds(*operand).min),
        Node::And(items) => items.iter().all(|&item| matches!(exprs.node(item), Node::Not(_))),
        _ => false,
    }
}

impl<'a> Sums<'a> {
    pub(super) fn new(problem: &'a Presolved, stop: &'a Stop) -> Self {
        let exprs = &problem.exprs;
        let mut tests = IdVec::<VarId, u8>::filled(0, exprs.variables().count());
        for expr in exprs.ids() {
            if let Node::In(operand, set) = exprs.node(expr)
                && let Some(var) = exprs.as_var(*operand).filter(|_| set.size() == 1)
            {
                tests[var] = tests[var].saturating_add(1);
            }
        }
        Self {
            problem,
            program: Program::default(),
            undefined: Vec::new(),
            columns: IdVec::filled(None, exprs.len()),
            choices: IdVec::filled(None, tests.len()),
            atoms: Vec::new(),
            tests,
            steps_left: MOST_STEPS.min(FREE_STEPS + STEPS_AN_EXPR * exprs.len()),
            stop,
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        (self.steps_left > 0 && !self.stop.is_stopped()).then_some(())
    }

    /// The values of a variable in order, each with its column, unless it is read as a quantity.
    pub(super) fn atoms(&mut self, expr: ExprId) -> Option<&[(i64, ColumnId)]> {
        let (problem, exprs) = (self.problem, &self.problem.exprs);
        let var = exprs.as_var(expr)?;
        if self.choices[var].is_none() {
            let domain = problem.place_of(expr).map_or(exprs.domain(var), |at| &problem.variables[at].1);
            if self.columns[expr].is_some() || exprs.bounds(expr).is_boolean() || domain.size() > MOST_VALUES
            {
                return None;
            }
            self.spend(domain.size() as usize)?;
            let first = self.atoms.len();
            self.atoms.extend(domain.values().map(|value| (value, self.program.column(1))));
            self.choices[var] = Some(first..self.atoms.len());
            for sign in [1, -1] {
                let terms = self.atoms[first..].iter().map(|atom| (sign, atom.1)).collect();
                self.program.require(Sum { terms, constant: -sign }, Kind::Choice);
            }
        }
        Some(&self.atoms[self.choices[var].clone()?])
    }

    /// The cell that each atom of an index reads.
    pub(super) fn cells(&mut self, index: ExprId, cells: &[ExprId]) -> Option<Vec<(ColumnId, ExprId)>> {
        let (stride, chooser, offset) = self.problem.exprs.view(index);
        let at = |value: i64| Cost::from(stride) * Cost::from(value) + Cost::from(offset);
        let cell = |value: i64| cells[at(value).clamp(0, cells.len() as Cost - 1) as usize];
        let read: Vec<_> = self.atoms(chooser)?.iter().map(|&(value, atom)| (atom, cell(value))).collect();
        self.spend(read.len()).map(|()| read)
    }

    pub(super) fn sum(
        &mut self,
        parts: impl IntoIterator<Item = (Cost, ExprId)>,
        constant: Cost,
    ) -> Option<Sum> {
        self.spend(1)?;
        let exprs = &self.problem.exprs;
        let (mut sum, mut pending) = (Sum { terms: Vec::new(), constant }, Vec::from_iter(parts));
        while let Some((factor, expr)) = pending.pop() {
            let (bounds, known) = (exprs.bounds(expr), sum.terms.len());
            let constant = match exprs.node(expr) {
                _ if bounds.min == bounds.max => bounds.min,
                Node::Linear(terms, constant) => {
                    for &(inner, operand) in terms.iter().rev() {
                        pending.push((factor.checked_mul(inner.into())?, operand));
                    }
                    *constant
                }
                Node::Not(inner) => {
                    pending.push((factor.checked_neg()?, *inner));
                    1
                }
                _ => match self.add_by_value(&mut sum, factor, expr) {
                    Some(constant) => constant,
                    None => {
                        sum.terms.truncate(known);
                        let is_flipped = is_flipped(exprs, expr);
                        sum.terms.push((
                            if is_flipped { factor.checked_neg()? } else { factor },
                            self.column(expr)?,
                        ));
                        if is_flipped { 1 } else { bounds.min }
                    }
                },
            };
            sum.constant = sum.constant.checked_add(factor.checked_mul(constant.into())?)?;
            self.spend(1 + sum.terms.len() - known)?;
        }
        Some(sum)
    }

    /// Adds a function of one choice, but for the constant that it gives back.
    fn add_by_value(&mut self, sum: &mut Sum, factor: Cost, expr: ExprId) -> Option<i64> {
        let exprs = &self.problem.exprs;
        let least = exprs.bounds(expr).min;
        let term =
            |value: i64, atom| Some((factor.checked_mul(Cost::from(value) - Cost::from(least))?, atom));
        match exprs.node(expr) {
            Node::In(operand, set) => {
                let atoms = self.atoms(*operand)?;
                for run in set.runs() {
                    let rest = &atoms[atoms.partition_point(|atom| atom.0 < run.min)..];
                    sum.terms.extend(
                        rest.iter().take_while(|atom| atom.0 <= run.max).map(|atom| (factor, atom.1)),
                    );
                }
                return Some(0);
            }
            &Node::Var(var) if self.choices[var].is_some() || self.tests[var] >= TESTS_OF_A_CHOICE => {
                for &(value, atom) in self.atoms(expr)? {
                    sum.terms.push(term(value, atom)?);
                }
            }
            Node::Element(index, cells) => {
                for (atom, cell) in self.cells(*index, cells)? {
                    sum.terms.push(term(exprs.fixed(cell)?, atom)?);
                }
            }
            _ => return None,
        }
        Some(least)
    }

    /// The column that holds how far an expression lies above its least value.
    fn column(&mut self, expr: ExprId) -> Option<ColumnId> {
        if self.columns[expr].is_none() {
            let bounds = self.problem.exprs.bounds(expr);
            let column = self.program.column(bounds.max.checked_sub(bounds.min)?);
            self.columns[expr] = Some(column);
            self.undefined.push((expr, column));
        }
        self.columns[expr]
    }
}
