//! The bounds that each builtin puts on its arguments.
//!
//! An end of `INFINITY` or more stands for no bound. A product keeps that, since a factor that is not 0 cannot
//! shrink it; sums and quotients must treat it apart.

use crate::flatzinc::builtins::{Builtin, Extreme, Global, Relation};
use crate::flatzinc::program::{Call, INFINITY, Program, Term, Type, VariableId};
use crate::ids::IdVec;
use crate::model::Bounds;

const OPEN: i128 = INFINITY as i128;

/// A term, with a least and a greatest value.
type Finding = (Term, i128, i128);

pub(super) fn apply(
    program: &Program,
    call: &Call,
    bounds: &IdVec<VariableId, Bounds>,
    found: &mut Vec<Finding>,
) {
    let (arguments, control) = program.arguments(call);
    if control == Term::Bool(true) {
        Rules { program, bounds, found }.builtin(call.builtin, arguments);
    }
}

struct Rules<'a> {
    program: &'a Program,
    bounds: &'a IdVec<VariableId, Bounds>,
    found: &'a mut Vec<Finding>,
}

impl Rules<'_> {
    fn of(&self, term: Term) -> (i128, i128) {
        match (term, term.integer()) {
            (Term::Var(variable), _) => (self.bounds[variable].min.into(), self.bounds[variable].max.into()),
            (_, Some(value)) => (value.into(), value.into()),
            _ => (-OPEN, OPEN),
        }
    }

    fn magnitude(&self, term: Term) -> i128 {
        let (min, max) = self.of(term);
        max.max(-min)
    }

    fn excludes_zero(&self, term: Term) -> bool {
        let (min, max) = self.of(term);
        min > 0 || max < 0
    }

    fn hull<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> (i128, i128) {
        terms.map(|&term| self.of(term)).fold((OPEN, -OPEN), |all, one| (all.0.min(one.0), all.1.max(one.1)))
    }

    /// Bounds a single value, or every cell of an array.
    fn within(&mut self, term: Term, (min, max): (i128, i128)) {
        self.found.extend(self.program.cells(&term).iter().map(|&cell| (cell, min, max)));
    }

    fn at_most_in_size(&mut self, term: Term, magnitude: i128) {
        self.within(term, (-magnitude, magnitude));
    }

    fn among(&mut self, term: Term, set: Term) {
        let ends = self.program.universe(set).bounds();
        self.within(term, ends.map_or((1, 0), |ends| (ends.min.into(), ends.max.into())));
    }

    fn index_into(&mut self, term: Term, array: Term, first: Term) {
        let first = self.of(first).0;
        self.within(term, (first, first + self.length(array) - 1));
    }

    fn length(&self, array: Term) -> i128 {
        self.program.cells(&array).len() as i128
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) {
        let program = self.program;
        match (builtin, arguments) {
            (Builtin::Compare(relation), &[a, b]) => self.linear(relation, &[(1, a), (-1, b)]),
            (Builtin::Linear(relation), [factors, terms, bound]) => {
                let products = program.integers(factors).zip(program.cells(terms).iter().copied());
                self.linear(relation, &products.chain([(-1, *bound)]).collect::<Vec<_>>());
            }
            (Builtin::Plus, &[a, b, c]) => self.linear(Relation::Eq, &[(1, a), (1, b), (-1, c)]),
            (Builtin::Minus, &[a, b, c]) => self.linear(Relation::Eq, &[(1, a), (-1, b), (-1, c)]),
            (Builtin::Negate, &[a, b]) => self.linear(Relation::Eq, &[(1, a), (1, b)]),
            (Builtin::Times, &[a, b, c]) => self.times(a, b, c),
            (Builtin::Div, &[a, b, c]) => {
                self.product(a, (self.of(b).0.signum().min(0), self.of(b).1.signum().max(0)), c);
                self.at_most_in_size(a, (self.magnitude(c) + 1) * self.magnitude(b));
            }
            (Builtin::Mod, &[a, b, c]) => {
                self.product(a, (0, 1), c);
                if self.magnitude(b) < OPEN {
                    self.at_most_in_size(c, self.magnitude(b) - 1);
                }
            }
            (Builtin::Pow, &[a, b, c]) => self.power(a, b, c),
            (Builtin::Abs, &[a, b]) => {
                self.within(b, (0, self.magnitude(a)));
                self.at_most_in_size(a, self.of(b).1);
            }
            (Builtin::Extreme(extreme), &[a, b, c]) => self.extreme(extreme, &[a, b], c),
            (Builtin::ArrayExtreme(extreme), [result, items]) => {
                self.extreme(extreme, program.cells(items), *result)
            }
            (Builtin::Element | Builtin::ShapedElement, [indices @ .., array, result]) => {
                for (&index, (first, last)) in indices.iter().zip(program.element_shape(builtin, *array)) {
                    self.within(index, (first.into(), last.into()));
                }
                if program.type_of(*result) != Some(Type::Set) {
                    self.within(*result, self.hull(program.cells(array).iter()));
                }
            }
            (Builtin::In, &[member, set]) => self.among(member, set),
            (Builtin::Cardinality, &[set, size]) => {
                self.within(size, (0, program.universe(set).size() as i128))
            }
            (Builtin::Global(global), _) => self.global(global, arguments),
            _ => {}
        }
    }

    fn global(&mut self, global: Global, arguments: &[Term]) {
        let program = self.program;
        match (global, arguments) {
            (Global::Table, [cells, rows]) => {
                let cells = program.cells(cells);
                for (column, &cell) in cells.iter().enumerate() {
                    self.within(
                        cell,
                        self.hull(program.cells(rows).iter().skip(column).step_by(cells.len())),
                    );
                }
            }
            (Global::Regular, &[word, symbols, ..]) => self.among(word, symbols),
            (Global::Circuit, &[successors, first]) => self.index_into(successors, successors, first),
            (Global::Inverse, &[f, f_first, g, g_first]) => {
                self.index_into(f, g, g_first);
                self.index_into(g, f, f_first);
            }
            (Global::Count(Relation::Eq), &[items, _, count]) => self.within(count, (0, self.length(items))),
            (Global::Cardinalities { closed }, &[items, cover, counts, ..]) => {
                if arguments.len() == 3 {
                    self.within(counts, (0, self.length(items)));
                }
                if closed {
                    self.within(items, self.hull(program.cells(&cover).iter()));
                }
            }
            (Global::BinPacking(relation), &[loads, first, bins, weights]) => {
                self.index_into(bins, loads, first);
                if relation == Relation::Eq {
                    let total = |part: fn(i64, i64) -> i64| {
                        program.integers(&weights).map(|weight| i128::from(part(weight, 0))).sum()
                    };
                    self.within(loads, (total(i64::min), total(i64::max)));
                }
            }
            (Global::Cumulative, &[starts, .., capacity]) if self.length(starts) > 0 => {
                self.within(capacity, (0, OPEN))
            }
            _ => {}
        }
    }

    /// The sum of the products stands in the relation to 0.
    fn linear(&mut self, relation: Relation, products: &[(i64, Term)]) {
        let sides: &[(i128, i128)] = match relation {
            Relation::Eq => &[(1, 0), (-1, 0)],
            Relation::Ne => &[],
            Relation::Le => &[(1, 0)],
            Relation::Lt => &[(1, -1)],
            Relation::Ge => &[(-1, 0)],
            Relation::Gt => &[(-1, -1)],
        };
        for &(sign, bound) in sides {
            let signed = products.iter().map(|&(factor, term)| (sign * i128::from(factor), term));
            self.at_most(signed.filter(|&(factor, _)| factor != 0), bound);
        }
    }

    /// Gives up, with `None`, on a sum past 128 bits.
    fn at_most(&mut self, products: impl Iterator<Item = (i128, Term)> + Clone, bound: i128) -> Option<()> {
        let least = |rules: &Self, factor: i128, term: Term| {
            let end = if factor > 0 { rules.of(term).0 } else { rules.of(term).1 };
            (end.abs() < OPEN).then_some(factor * end)
        };
        let (mut slack, mut unbounded) = (bound, 0);
        for (factor, term) in products.clone() {
            match least(self, factor, term) {
                Some(least) => slack = slack.checked_sub(least)?,
                None => unbounded += 1,
            }
        }
        for (factor, term) in products {
            let room = match (least(self, factor, term), unbounded) {
                (Some(least), 0) => slack.checked_add(least)?,
                (None, 1) => slack,
                _ => continue,
            };
            let most = room.div_euclid(factor.abs());
            self.within(term, if factor > 0 { (-OPEN, most) } else { (most.checked_neg()?, OPEN) });
        }
        Some(())
    }

    /// The result lies within `a` times a range.
    fn product(&mut self, a: Term, (b0, b1): (i128, i128), result: Term) {
        let (a0, a1) = self.of(a);
        let mut corners = [a0 * b0, a0 * b1, a1 * b0, a1 * b1];
        corners.sort_unstable();
        self.within(result, (corners[0], corners[3]));
    }

    fn times(&mut self, a: Term, b: Term, result: Term) {
        self.product(a, self.of(b), result);
        let most = self.magnitude(result);
        if a == b {
            self.within(result, (0, OPEN));
            self.at_most_in_size(a, if most < OPEN { most.isqrt() } else { OPEN });
        }
        for (factor, other) in [(a, b), (b, a)] {
            if self.excludes_zero(other) || self.excludes_zero(result) {
                self.at_most_in_size(factor, most);
            }
        }
    }

    fn power(&mut self, base: Term, exponent: Term, result: Term) {
        let (least_exponent, most_exponent) = self.of(exponent);
        let most = self.magnitude(base).max(1).saturating_pow(most_exponent.clamp(0, 64) as u32);
        self.within(result, (if self.of(base).0 >= 0 { 0 } else { -most }, most));
        if least_exponent > 0 {
            self.at_most_in_size(base, self.magnitude(result));
        }
        if self.of(base).0 > 1 && self.magnitude(result) < OPEN {
            self.within(exponent, (-OPEN, self.magnitude(result).max(1).ilog2().into()));
        }
    }

    fn extreme(&mut self, extreme: Extreme, items: &[Term], result: Term) {
        let pick = if extreme == Extreme::Max { i128::max } else { i128::min };
        let ends = items.iter().map(|&item| self.of(item)).reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1)));
        self.within(result, ends.unwrap_or((1, 0)));
        let (min, max) = self.of(result);
        for &item in items {
            self.within(item, if extreme == Extreme::Max { (-OPEN, max) } else { (min, OPEN) });
        }
    }
}
