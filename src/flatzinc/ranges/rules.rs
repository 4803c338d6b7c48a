//! The bounds that each builtin puts on its arguments.
//!
//! An end of `INFINITY` or more stands for no bound. A product keeps that, since a factor that is not 0 cannot
//! shrink it; sums and quotients must treat it apart.

use crate::base::ids::IdVec;
use crate::flatzinc::builtins::{Builtin, Connective, Extreme, Form, Global, Relation};
use crate::flatzinc::program::{Call, INFINITY, Program, Term, Type, VariableId};
use crate::model::{Bounds, Domain};

const OPEN: i128 = INFINITY as i128;

/// A term, with a least and a greatest value.
type Finding = (Term, i128, i128);

/// A relation of a sum of products to 0, and the Boolean that says whether it holds.
type Row = (Relation, Vec<(i64, Term)>, Term);

pub(super) fn apply(
    program: &Program,
    call: &Call,
    bounds: &IdVec<VariableId, Bounds>,
    found: &mut Vec<Finding>,
) {
    let (arguments, control) = program.arguments(call);
    let mut rules = Rules { program, bounds, found };
    let holds = |rules: &mut Rules| rules.builtin(call.builtin, arguments);
    if call.form == Form::Reified {
        rules.reified(control, holds, |rules| rules.negation(call.builtin, arguments));
    } else {
        rules.implied(control, true, holds);
    }
}

/// The term's bounds with the finding, or `None` if no value is left. A bound past 64 bits is weakened to one that fits.
pub(super) fn narrowed(
    program: &Program,
    bounds: &IdVec<VariableId, Bounds>,
    (term, min, max): Finding,
) -> Option<Bounds> {
    let old = match (term, term.integer()) {
        (Term::Var(variable), _) => bounds[variable],
        (_, Some(value)) => Bounds { min: value, max: value },
        _ => return Some(Bounds { min: -INFINITY, max: INFINITY }),
    };
    let min = old.min.max(min.clamp(-OPEN, OPEN - 1) as i64);
    let max = old.max.min(max.clamp(1 - OPEN, OPEN) as i64);
    match term {
        _ if min > max => None,
        Term::Var(_) if (Bounds { min, max }) != old => {
            let runs = program.universe(term).runs();
            let first = runs.get(runs.partition_point(|run| run.max < min)).filter(|run| run.min <= max)?;
            let last = runs[runs.partition_point(|run| run.min <= max) - 1];
            Some(Bounds { min: min.max(first.min), max: max.min(last.max) })
        }
        _ => Some(old),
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
            // The largest constants must not pass for a missing bound on their near side.
            (_, Some(value)) => (i128::from(value).min(OPEN - 1), i128::from(value).max(1 - OPEN)),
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

    /// Moves the ends of a single value to the nearest members.
    fn member(&mut self, term: Term, set: &Domain) {
        let (min, max) = self.of(term);
        let ends = set.within(Bounds { min: min as i64, max: max as i64 }).bounds();
        self.within(term, ends.map_or((1, 0), |ends| (ends.min.into(), ends.max.into())));
    }

    /// Where the Boolean has `value`, the findings of `rule` hold. So it has not, if they cannot.
    fn implied(&mut self, boolean: Term, value: bool, rule: impl FnOnce(&mut Self)) {
        let ((min, max), value, known) = (self.of(boolean), i128::from(value), self.found.len());
        if (min..=max).contains(&value) {
            rule(self);
        }
        if min < max {
            let is_impossible =
                self.found.drain(known..).any(|found| narrowed(self.program, self.bounds, found).is_none());
            self.found.extend(is_impossible.then_some((boolean, 1 - value, 1 - value)));
        }
    }

    fn reified(&mut self, boolean: Term, holds: impl FnOnce(&mut Self), fails: impl FnOnce(&mut Self)) {
        self.implied(boolean, true, holds);
        self.implied(boolean, false, fails);
    }

    fn index_into(&mut self, term: Term, array: Term, first: Term) {
        let first = self.of(first).0;
        self.within(term, (first, first + self.length(array) - 1));
    }

    fn length(&self, array: Term) -> i128 {
        self.program.cells(&array).len() as i128
    }

    fn as_row(&self, builtin: Builtin, arguments: &[Term]) -> Option<Row> {
        let (program, always) = (self.program, Term::Bool(true));
        let each = |factor: i64, items: &Term| {
            program.cells(items).iter().map(|&item| (factor, item)).collect::<Vec<_>>()
        };
        let (connective, mut items, result) = match (builtin, arguments) {
            (Builtin::Compare(relation), &[a, b]) => return Some((relation, vec![(1, a), (-1, b)], always)),
            (Builtin::Linear(relation), [factors, terms, bound]) => {
                let products = program.integers(factors).zip(program.cells(terms).iter().copied());
                return Some((relation, products.chain([(-1, *bound)]).collect(), always));
            }
            (Builtin::Clause, [positive, negative]) => {
                let count = vec![(self.length(*negative) as i64, always)];
                return Some((Relation::Gt, [each(1, positive), each(-1, negative), count].concat(), always));
            }
            (Builtin::Connective(connective), [a, b, result @ ..]) => {
                (connective, vec![(1, *a), (1, *b)], result)
            }
            (Builtin::ArrayConnective(connective), [items, result @ ..]) => {
                (connective, each(1, items), result)
            }
            _ => return None,
        };
        let (relation, count) = match connective {
            Connective::And => (Relation::Ge, items.len() as i64),
            Connective::Or => (Relation::Ge, 1),
            Connective::Xor if items.len() <= 2 => (Relation::Eq, 1),
            Connective::Xor => return None,
        };
        items.push((-count, always));
        Some((relation, items, result.first().copied().unwrap_or(always)))
    }

    fn row(&mut self, relation: Relation, products: &[(i64, Term)], truth: Term) {
        self.reified(
            truth,
            |rules| rules.linear(relation, products),
            |rules| rules.linear(relation.negated(), products),
        );
    }

    fn negation(&mut self, builtin: Builtin, arguments: &[Term]) {
        if let Some((relation, products, truth)) = self.as_row(builtin, arguments) {
            self.row(relation.negated(), &products, truth);
        } else if let (Builtin::In, &[member, Term::Set(set)]) = (builtin, arguments) {
            self.member(member, &self.program.set(set).complement());
        }
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) {
        let program = self.program;
        if let Some((relation, products, truth)) = self.as_row(builtin, arguments) {
            return self.row(relation, &products, truth);
        }
        match (builtin, arguments) {
            (Builtin::Plus, &[a, b, c]) => self.linear(Relation::Eq, &[(1, a), (1, b), (-1, c)]),
            (Builtin::Minus, &[a, b, c]) => self.linear(Relation::Eq, &[(1, a), (-1, b), (-1, c)]),
            (Builtin::Negate, &[a, b]) => self.linear(Relation::Eq, &[(1, a), (1, b)]),
            (Builtin::Times, &[a, b, c]) => self.times(a, b, c),
            (Builtin::Div, &[a, b, c]) => {
                self.product(a, (self.of(b).0.signum().min(0), self.of(b).1.signum().max(0)), c);
                self.at_most_in_size(a, (self.magnitude(c) + 1) * self.magnitude(b));
                self.quotient(a, b, c);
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
                    self.element(builtin, indices[0], program.cells(array), *result);
                }
            }
            (Builtin::In, &[member, set]) => self.member(member, program.universe(set)),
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

    fn element(&mut self, builtin: Builtin, index: Term, mut cells: &[Term], result: Term) {
        if builtin == Builtin::Element {
            let ((first, last), count) = (self.of(index), cells.len() as i128);
            let skipped = (first - 1).clamp(0, count);
            cells = &cells[skipped as usize..last.clamp(skipped, count) as usize];
        }
        self.within(result, self.hull(cells.iter()));
        if let [only] = cells {
            self.within(*only, self.of(result));
        }
    }

    /// With one term left open, an end of it that would make the sum 0 is ruled out.
    fn nonzero(&mut self, products: &[(i64, Term)]) -> Option<()> {
        let (mut rest, mut open) = (0_i128, None);
        for &(factor, term) in products.iter().filter(|&&(factor, _)| factor != 0) {
            match self.of(term) {
                (min, max) if min == max => rest = rest.checked_add(min * i128::from(factor))?,
                _ if open.is_some() => return None,
                _ => open = Some((i128::from(factor), term)),
            }
        }
        let (factor, term) = open.unwrap_or((1, Term::Int(0)));
        let (min, max) = self.of(term);
        let is_root = |end: i128| end.abs() < OPEN && (factor * end).checked_add(rest) == Some(0);
        self.within(term, (min + i128::from(is_root(min)), max - i128::from(is_root(max))));
        Some(())
    }

    /// The sum of the products stands in the relation to 0.
    fn linear(&mut self, relation: Relation, products: &[(i64, Term)]) {
        let sides: &[(i128, i128)] = match relation {
            Relation::Eq => &[(1, 0), (-1, 0)],
            Relation::Ne => return self.nonzero(products).unwrap_or_default(),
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

    /// With a positive divisor, each end of the dividend gives one of the quotient, and the other way round.
    fn quotient(&mut self, a: Term, b: Term, quotient: Term) {
        let ((a0, a1), (b0, b1), (least, most)) = (self.of(a), self.of(b), self.of(quotient));
        if b0 > 0 && b1 < OPEN {
            let by = |end: i128, divisor: i128| if end.abs() < OPEN { end / divisor } else { end };
            self.within(
                quotient,
                (by(a0, if a0 < 0 { b0 } else { b1 }), by(a1, if a1 < 0 { b1 } else { b0 })),
            );
            let min = if least > 0 { least * b0 } else { (least - 1) * b1 + 1 };
            let max = if most < 0 { most * b0 } else { (most + 1) * b1 - 1 };
            self.within(a, (min, max));
        }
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
            let ((least, greatest), (min, max)) = (self.of(other), self.of(result));
            if least > 0 {
                // A quotient by an open end is 0, which is a true bound as well.
                let by = |end: i128, divisor: i128| if end.abs() < OPEN { end / divisor } else { end };
                let (far_min, far_max) =
                    (if min < 0 { least } else { greatest }, if max < 0 { greatest } else { least });
                self.within(factor, (by(min, far_min), by(max, far_max)));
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
