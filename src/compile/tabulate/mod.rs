//! Whatever depends on only one or two small integers is encoded from its table of values.
//!
//! A relation becomes its supports, a monotone function shares its input's literals, and nothing in between
//! gets an integer of its own.

mod pairs;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use crate::base::diagnostic::Failure;
use crate::model::{Domain, ExprId, Node};
use crate::presolve::interval::{interval, point, saturate};
use crate::sat::{Cost, Lit, Sink, Soft};

/// The most pairs of values in a table of two inputs.
const MOST_PAIRS: u128 = 4096;
const FEW_VALUES: u128 = 16;
/// How far below an expression its inputs are sought, and through how many nodes.
const DEPTH: usize = 4;
const MOST_NODES: usize = 24;

impl Compiler<'_> {
    /// At most `most` expressions with few values that settle `expr`. The answer never changes.
    pub(super) fn table_inputs(&mut self, expr: ExprId, most: usize) -> Option<Vec<ExprId>> {
        for wanted in 1..=most {
            for depth in (1..=DEPTH).rev() {
                let (mut inputs, mut nodes) = (Vec::new(), 0);
                if !self.gather_inputs(expr, depth, &mut inputs, &mut nodes) || inputs.len() != wanted {
                    continue;
                }
                let cases = inputs
                    .iter()
                    .fold(1u128, |cases, &input| cases.saturating_mul(self.values_of(input).size()));
                if cases <= if wanted == 1 { self.listable } else { MOST_PAIRS } {
                    return Some(inputs);
                }
            }
        }
        None
    }

    /// Sums, extremes and branches have encodings on order literals, which beat a table unless it is tiny.
    pub(super) fn has_no_better_encoding(&mut self, expr: ExprId) -> bool {
        match self.exprs.node(expr) {
            Node::Linear(..) => false,
            Node::Min(_) | Node::Max(_) | Node::Ite(..) => self.table_inputs(expr, 2).is_some_and(|inputs| {
                inputs.len() == 1 || inputs.iter().all(|&input| self.values_of(input).size() <= FEW_VALUES)
            }),
            _ => true,
        }
    }

    fn gather_inputs(&self, expr: ExprId, depth: usize, inputs: &mut Vec<ExprId>, nodes: &mut usize) -> bool {
        *nodes += 1;
        let mut possible = is_computable(self.exprs.node(expr));
        self.exprs.node(expr).for_each_operand(|operand| {
            if !possible || self.exprs.fixed(operand).is_some() || inputs.contains(&operand) {
                return;
            }
            let node = self.exprs.node(operand);
            let is_light = matches!(node, Node::Not(_) | Node::In(..))
                || matches!(node, Node::Linear(terms, _) if terms.len() == 1);
            if depth > 1 && is_computable(node) && (is_light || !self.is_shared(operand)) {
                possible = self.gather_inputs(operand, depth - 1, inputs, nodes);
            } else {
                inputs.push(operand);
            }
            possible &= inputs.len() <= 2 && *nodes <= MOST_NODES;
        });
        possible
    }

    /// The value of `expr` at given inputs. Operands are held to their bounds, which is exact in any solution.
    fn compute(&self, expr: ExprId, inputs: &[ExprId], values: &[i64]) -> Cost {
        let of = |operand: ExprId| {
            let bounds = self.exprs.bounds(operand);
            let given = bounds
                .fixed()
                .or_else(|| inputs.iter().position(|&input| input == operand).map(|at| values[at]));
            point(
                given
                    .unwrap_or_else(|| saturate(self.compute(operand, inputs, values)))
                    .clamp(bounds.min, bounds.max),
            )
        };
        match self.exprs.node(expr) {
            Node::Element(index, cells) => {
                of(cells[of(*index).min.clamp(0, cells.len() as i64 - 1) as usize]).min.into()
            }
            node => interval(node, of).0,
        }
    }

    /// Every value that a tabulated expression can take.
    pub(super) fn tabulated_values(&mut self, expr: ExprId, inputs: &[ExprId]) -> Domain {
        let (first, second) =
            (self.values_of(inputs[0]), inputs.get(1).map_or(point(0).into(), |&b| self.values_of(b)));
        let cases = first.values().flat_map(|a| second.values().map(move |b| [a, b]));
        Domain::from_values(cases.filter_map(|values| self.compute(expr, inputs, &values).try_into().ok()))
    }

    /// `guard` implies that `expr` is in `set`, if it has a table. The result says whether it has.
    pub(super) fn restrict_by_table(
        &mut self,
        guard: Lit,
        expr: ExprId,
        set: &Domain,
    ) -> Result<bool, Failure> {
        let Some(inputs) = self.table_inputs(expr, 2) else { return Ok(false) };
        self.ledger.chose("supports");
        let fits = |this: &Self, values: &[i64]| {
            this.compute(expr, &inputs, values).try_into().is_ok_and(|v| set.contains(v))
        };
        let first = self.int(inputs[0], Sides::BOTH)?;
        let Some(&second) = inputs.get(1) else {
            let allowed = self.widened(first, |value| fits(self, &[value]));
            self.cnf.require_in(&[!guard], first, &allowed);
            return Ok(true);
        };
        let second = self.int(second, Sides::BOTH)?;
        for (from, to, swapped) in [(first, second, false), (second, first, true)] {
            for a in self.cnf.values(from) {
                let allowed = self.widened(to, |b| fits(self, &if swapped { [b, a] } else { [a, b] }));
                if !allowed.covers(self.cnf.bounds(to)) {
                    let unless = [!guard, !self.cnf.eq(from, a)];
                    self.cnf.require_in(&unless, to, &allowed);
                }
            }
        }
        Ok(true)
    }

    /// The values of `int` that pass, with the holes of its domain joined to the run before them.
    fn widened(&self, int: Int, passes: impl Fn(i64) -> bool) -> Domain {
        let values = self.cnf.values(int);
        let ends = values.iter().skip(1).map(|next| next - 1).chain(values.last().copied());
        Domain::from_ranges(values.iter().copied().zip(ends).filter(|&(value, _)| passes(value)))
    }

    /// The stand-in of a function of one input, and the sides that it has.
    pub(super) fn tabulate_one(
        &mut self,
        expr: ExprId,
        input: ExprId,
        known: Option<Int>,
        sides: Sides,
    ) -> Result<(Int, Sides), Failure> {
        let argument = self.int(input, Sides::NONE)?;
        let (values, bounds) = (self.cnf.values(argument), self.exprs.bounds(expr));
        let result =
            |&value: &i64| saturate(self.compute(expr, &[input], &[value])).clamp(bounds.min, bounds.max);
        let results: Vec<i64> = values.iter().map(result).collect();
        let direction = [1, -1].into_iter().find(|&sign| {
            results.windows(2).all(|pair| sign * Cost::from(pair[0]) <= sign * Cost::from(pair[1]))
        });
        if let (Some(direction), Int::Order(_) | Int::Bit(_) | Int::Const(_)) = (direction, argument) {
            self.int(input, sides.times(direction))?;
            return Ok((known.unwrap_or_else(|| self.cnf.monotone_view(argument, results)), sides));
        }
        self.int(input, Sides::BOTH)?;
        self.reserve(8 * values.len() as u128)?;
        let mut causes = BTreeMap::<i64, Vec<Lit>>::new();
        values.iter().zip(&results).for_each(|(&value, &result)| {
            causes.entry(result).or_default().push(self.cnf.eq(argument, value))
        });
        let int = self.new_int(&Domain::from_values(results))?;
        if let Int::Order(chain) = int {
            let least = Cost::from(self.cnf.bounds(int).min);
            let weighted = causes.iter().skip(1).flat_map(|(&result, lits)| {
                lits.iter().map(move |&lit| Soft { lit, weight: Cost::from(result) - least })
            });
            self.cnf.formula.chains[chain].spelling = weighted.collect();
        }
        for (result, mut lits) in causes {
            if let [only] = lits[..] {
                self.cnf.equate(int, result, only);
                continue;
            }
            let equal = self.cnf.eq(int, result);
            lits.iter().for_each(|&lit| self.cnf.add(&[!lit, equal]));
            lits.push(!equal);
            self.cnf.add(&lits);
        }
        Ok((int, Sides::BOTH))
    }

    /// Makes `int` equal a function of two inputs, with supports so that a value gone from one leaves the others.
    pub(super) fn tabulate_two(&mut self, expr: ExprId, inputs: &[ExprId], int: Int) -> Result<(), Failure> {
        let (first, second) = (self.int(inputs[0], Sides::BOTH)?, self.int(inputs[1], Sides::BOTH)?);
        self.reserve(8 * self.cnf.size(first) * self.cnf.size(second))?;
        self.ledger.chose("supports");
        let mut triples = Vec::new();
        for a in self.cnf.values(first) {
            for b in self.cnf.values(second) {
                let result = self
                    .compute(expr, inputs, &[a, b])
                    .try_into()
                    .map_or(Lit::FALSE, |result| self.cnf.eq(int, result));
                let triple = [self.cnf.eq(first, a), self.cnf.eq(second, b), result];
                self.cnf.add(&[!triple[0], !triple[1], result]);
                triples.extend((result != Lit::FALSE).then_some(triple));
            }
        }
        let sizes = [first, second, int].map(|int| self.cnf.size(int));
        for (from, to) in [(0, 2), (1, 2), (2, 0), (2, 1)] {
            self.add_supports(
                triples.iter().map(|triple| ([triple[from], Lit::TRUE], triple[to])),
                sizes[to],
            );
        }
        // With the result and one input, the other input follows.
        for (from, to) in [(0, 1), (1, 0)] {
            let pairs = triples.iter().map(|triple| ([triple[from], triple[2]], triple[to]));
            if sizes[from] * sizes[2] <= 2 * triples.len() as u128 {
                self.add_supports(pairs, sizes[to]);
            }
        }
        Ok(())
    }

    /// Each cause implies one of its effects, unless those are all `possible` ones.
    pub(super) fn add_supports(&mut self, pairs: impl Iterator<Item = ([Lit; 2], Lit)>, possible: u128) {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        pairs.dedup();
        for effects in pairs.chunk_by(|a, b| a.0 == b.0).filter(|effects| (effects.len() as u128) < possible)
        {
            let clause: Vec<Lit> =
                effects[0].0.iter().map(|&cause| !cause).chain(effects.iter().map(|pair| pair.1)).collect();
            self.cnf.add(&clause);
        }
    }
}

/// Whether `compute` knows the node.
fn is_computable(node: &Node) -> bool {
    !matches!(
        node,
        Node::Var(_)
            | Node::AllDifferent(_)
            | Node::Table(..)
            | Node::Cumulative(..)
            | Node::Circuit(..)
            | Node::Regular(..)
    )
}
