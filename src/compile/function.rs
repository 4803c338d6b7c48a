//! The integers that stand for variables, sums, extremes and selections.

use super::cnf::Int;
use super::compiler::{Compiler, Sides};
use super::linear::{Leaf, Purpose, Sum};
use crate::base::diagnostic::Failure;
use crate::model::{Bounds, Domain, ExprId, Node};
use crate::presolve::interval::{deep, point, preimage};
use crate::presolve::normal::Normal;
use crate::sat::{Cost, Lit, Sink};

/// A selection with at most this many results is encoded value by value.
const SELECTION_BY_VALUE: u128 = 64;
/// The holes of a long sum are not followed past this many.
const MOST_PARTIAL_RUNS: usize = 256;
/// A product with more values than this is binary, and propagates by its bounds. Twelve of 7,000 solve twice as fast so.
const WIDEST_PRODUCT: u128 = 2048;

impl Compiler<'_> {
    /// A set that holds the expression's value in every solution, with as many holes as are cheap to find.
    pub(super) fn values_of(&mut self, expr: ExprId) -> Domain {
        let declared = self.declared_values(expr);
        if declared.size() <= 2 || self.exprs.as_var(expr).is_some() {
            return declared;
        }
        if let Some(known) = self.known_values.get(&expr) {
            return known.clone();
        }
        let values = deep(|| self.reachable_values(expr)).map(|reachable| reachable.intersection(&declared));
        // An empty set means that there is no solution, which the facts will show.
        let values = values.filter(|values| !values.is_empty()).unwrap_or(declared);
        self.known_values.insert(expr, values.clone());
        values
    }

    fn reachable_values(&mut self, expr: ExprId) -> Option<Domain> {
        let options = match self.exprs.node(expr) {
            Node::Linear(terms, constant) => return self.sums_of(&terms.clone(), *constant),
            Node::Abs(inner) => {
                let signed = self.values_of(*inner);
                let flipped =
                    |run: &Bounds| [(run.min, run.max), (run.max.saturating_neg(), run.min.saturating_neg())];
                return Some(Domain::from_ranges(signed.runs().iter().flat_map(flipped)));
            }
            Node::Ite(_, a, b) => vec![*a, *b],
            Node::Min(items) | Node::Max(items) | Node::Element(_, items) => items.to_vec(),
            _ => Vec::new(),
        };
        if let Some(inputs) = self.table_inputs(expr, if options.is_empty() { 2 } else { 1 }) {
            return Some(self.tabulated_values(expr, &inputs));
        }
        let sets: Vec<Domain> = options.into_iter().map(|option| self.values_of(option)).collect();
        (!sets.is_empty())
            .then(|| Domain::from_ranges(sets.iter().flat_map(Domain::runs).map(|run| (run.min, run.max))))
    }

    /// Every value of a sum, as long as its runs stay few.
    fn sums_of(&mut self, terms: &[(i64, ExprId)], constant: i64) -> Option<Domain> {
        let mut sums = Domain::range(constant, constant);
        for &(factor, operand) in terms {
            let values = self.values_of(operand);
            let count = if factor.unsigned_abs() == 1 { values.runs().len() as u128 } else { values.size() };
            if count * sums.runs().len() as u128 > self.listable {
                return None;
            }
            let pieces: Vec<Bounds> = if factor.unsigned_abs() == 1 {
                values.runs().to_vec()
            } else {
                values.values().map(point).collect()
            };
            let mut ranges = Vec::new();
            for piece in pieces {
                let (a, b) = (piece.min.checked_mul(factor)?, piece.max.checked_mul(factor)?);
                for run in sums.runs() {
                    ranges.push((run.min.checked_add(a.min(b))?, run.max.checked_add(a.max(b))?));
                }
            }
            sums = Domain::from_ranges(ranges);
            if terms.len() > 3 && sums.runs().len() > MOST_PARTIAL_RUNS {
                return None;
            }
        }
        Some(sums)
    }

    /// Creates or extends the stand-in of a number, and tells the sides that it has gained.
    pub(super) fn define_int(
        &mut self,
        expr: ExprId,
        known: Option<Int>,
        sides: Sides,
    ) -> Result<(Int, Sides), Failure> {
        if self.exprs.as_var(expr).is_some() {
            let domain = self.declared_values(expr);
            return Ok((self.on_account(None, |this| this.new_int(&domain))?, Sides::BOTH));
        }
        if let Some(inputs) = self.table_inputs(expr, 1) {
            return self.tabulate_one(expr, inputs[0], known, sides);
        }
        let int = match known {
            Some(int) => int,
            None => {
                let values = self.values_of(expr);
                let is_product =
                    matches!(self.exprs.node(expr), Node::Mul(..)) && self.table_inputs(expr, 2).is_none();
                let widest = if is_product { self.listable.min(WIDEST_PRODUCT) } else { self.listable };
                self.new_int_listing(&values, widest)?
            }
        };
        if sides == Sides::NONE {
            return Ok((int, sides));
        }
        let node = self.exprs.node(expr).clone();
        if let Some(inputs) =
            self.table_inputs(expr, 2).filter(|inputs| self.prefers_table(&node, inputs, int))
        {
            self.tabulate_two(expr, &inputs, int)?;
            return Ok((int, Sides::BOTH));
        }
        let mut gained = sides;
        match node {
            Node::Linear(..) => {
                let sum = self.expand_operands(expr)?;
                self.tie(Lit::TRUE, int, sum, sides)?;
            }
            Node::Max(items) => self.extreme(int, 1, items.iter().map(|&item| (1, item)).collect(), sides)?,
            Node::Min(items) => {
                self.extreme(int, -1, items.iter().map(|&item| (1, item)).collect(), sides)?
            }
            Node::Abs(inner) => self.extreme(int, 1, vec![(1, inner), (-1, inner)], sides)?,
            Node::Ite(condition, a, b) => self.branch(int, condition, [a, b], sides)?,
            Node::Element(index, cells) => gained = self.select(int, index, &cells, sides)?,
            _ => {
                self.define_nonlinear(int, &node)?;
                gained = Sides::BOTH;
            }
        }
        Ok((int, gained))
    }

    fn prefers_table(&mut self, node: &Node, inputs: &[ExprId], int: Int) -> bool {
        match node {
            Node::Mul(..) | Node::Div(..) | Node::Mod(..) => true,
            Node::Element(_, cells) => cells.iter().all(|&cell| self.exprs.fixed(cell).is_some()),
            // Nearly every pair has its own result, as in the index of a matrix.
            Node::Linear(..) => {
                2 * self.cnf.size(int) > inputs.iter().map(|&input| self.values_of(input).size()).product()
            }
            _ => false,
        }
    }

    /// `int` is the greatest of the scaled items if `sign` is 1, and the least if it is -1.
    fn extreme(
        &mut self,
        int: Int,
        sign: Cost,
        items: Vec<(Cost, ExprId)>,
        sides: Sides,
    ) -> Result<(), Failure> {
        let sums = items
            .iter()
            .map(|&item| self.expand(&[item], Purpose::Constraint))
            .collect::<Result<Vec<_>, _>>()?;
        let (beyond_each, attained) = (Sides::UPPER.times(sign), Sides::LOWER.times(sign));
        if sides.without(attained) != Sides::NONE {
            sums.iter().try_for_each(|sum| self.tie(Lit::TRUE, int, sum.clone(), beyond_each))?;
        }
        if sides.without(beyond_each) == Sides::NONE {
            return Ok(());
        }
        if sums.iter().all(|sum| sum.terms.len() <= 1)
            && self.cnf.size(int) <= self.listable
            && !matches!(int, Int::Binary(_))
        {
            self.reserve(self.cnf.size(int) * sums.len() as u128)?;
            for value in self.cnf.values(int).into_iter().map(|value| sign * Cost::from(value)) {
                let mut clause = vec![!self.reaches(sign, &Sum::of(&[(1, int)]), value)?];
                for sum in &sums {
                    clause.push(self.reaches(sign, sum, value)?);
                }
                self.cnf.add(&clause);
            }
            return Ok(());
        }
        let chosen: Vec<Lit> = match sums.len() {
            2 => [self.cnf.fresh()].into_iter().flat_map(|first| [first, !first]).collect(),
            count => (0..count).map(|_| self.cnf.fresh()).collect(),
        };
        self.cnf.add(&chosen);
        chosen.into_iter().zip(sums).try_for_each(|(chosen, sum)| self.tie(chosen, int, sum, attained))
    }

    /// A literal that implies `sign * sum >= value`, for a sum of at most one term. It is exact for an integer.
    fn reaches(&mut self, sign: Cost, sum: &Sum, value: Cost) -> Result<Lit, Failure> {
        let (factor, leaf) = sum.terms.first().copied().unwrap_or((1, Leaf::Int(Int::Const(0))));
        let int = self.resolve(leaf, Sides::LOWER.times(sign * factor))?;
        Ok(self.cnf.scaled_le(-sign * factor, int, sign * sum.constant - value))
    }

    fn branch(
        &mut self,
        int: Int,
        condition: ExprId,
        branches: [ExprId; 2],
        sides: Sides,
    ) -> Result<(), Failure> {
        for (taken_if, branch, other) in [(true, branches[0], branches[1]), (false, branches[1], branches[0])]
        {
            let sum = self.expand(&[(1, branch)], Purpose::Constraint)?;
            let (own, other) = (self.exprs.bounds(branch), self.exprs.bounds(other));
            for sign in sides.signs() {
                // Where the other branch lies beyond this one, this bound holds either way.
                let always = if sign > 0 { other.min >= own.max } else { other.max <= own.min };
                let guard = if always { Lit::TRUE } else { !self.implying(condition, !taken_if)? };
                self.tie(guard, int, sum.clone(), Sides::UPPER.times(sign))?;
            }
        }
        Ok(())
    }

    /// The cells that an index can reach, each with the literal that is true exactly when it does.
    pub(super) fn selectors(
        &mut self,
        index: ExprId,
        cells: &[ExprId],
    ) -> Result<Vec<(Lit, ExprId)>, Failure> {
        self.reserve(4 * cells.len() as u128)?;
        let (factor, core, offset) = self.exprs.view(index);
        let int = self.int(core, Sides::BOTH)?;
        let mut selectors = Vec::new();
        for (at, &cell) in cells.iter().enumerate() {
            let from = if at == 0 { i64::MIN } else { at as i64 };
            let to = if at + 1 == cells.len() { i64::MAX } else { at as i64 };
            let chosen =
                self.cnf.member(int, &preimage(&Domain::range(from, to), factor.into(), offset.into()));
            selectors.extend((chosen != Lit::FALSE).then_some((chosen, cell)));
        }
        Ok(selectors)
    }

    fn select(&mut self, int: Int, index: ExprId, cells: &[ExprId], sides: Sides) -> Result<Sides, Failure> {
        let selectors = self.selectors(index, cells)?;
        let sizes: Vec<u128> = selectors.iter().map(|&(_, cell)| self.values_of(cell).size()).collect();
        let is_small = |size: &u128| *size <= SELECTION_BY_VALUE;
        let is_by_value = sizes.iter().all(|&size| size == 1)
            || (is_small(&self.cnf.size(int)) && sizes.iter().all(is_small));
        if !is_by_value {
            for (chosen, cell) in selectors {
                let sum = self.expand(&[(1, cell)], Purpose::Constraint)?;
                self.tie(chosen, int, sum, sides)?;
            }
            return Ok(sides);
        }
        self.reserve(3 * sizes.iter().sum::<u128>())?;
        self.ledger.chose("element by value");
        let mut supports = Vec::new();
        for &(chosen, cell) in &selectors {
            let cell = self.int(cell, Sides::BOTH)?;
            for value in self.cnf.values(cell) {
                let (held, result) = (self.cnf.eq(cell, value), self.cnf.eq(int, value));
                self.cnf.add(&[!chosen, !held, result]);
                self.cnf.add(&[!chosen, held, !result]);
                supports.push(([result, Lit::TRUE], chosen));
            }
        }
        self.add_supports(supports.into_iter(), selectors.len() as u128);
        Ok(Sides::BOTH)
    }
}
