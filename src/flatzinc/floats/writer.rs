//! Adds integer variables and constraints to a program, and keeps their bounds.

use rustc_hash::FxHashMap;

use crate::base::ids::IdVec;
use crate::base::source::Span;
use crate::flatzinc::builtins::{Builtin, Connective, Extreme, Form, Relation};
use crate::flatzinc::program::{Call, CallId, INFINITY, Program, Term, Type, Variable, VariableId};
use crate::model::{Bounds, Domain};

/// No integer that is written is larger, so that the difference of two fits in 64 bits.
pub(super) const ROOM: i128 = 1 << 61;
/// Stands for no bound. It is far from any bound that a sum or a product of two integers has, and can be added to.
const OPEN: i128 = 1 << 124;

pub(super) const ZERO: Term = Term::Int(0);
pub(super) const ONE: Term = Term::Int(1);

/// Why a constraint has no form over integers.
pub(super) enum Unfit {
    TooLarge,
    /// A power whose exponent is not whole.
    Root,
}

pub(super) type Written<T = Term> = Result<T, Unfit>;

/// The least and the greatest value.
pub(super) type Ends = (i128, i128);

pub(super) struct Writer<'a> {
    pub(super) program: &'a mut Program,
    pub(super) bounds: IdVec<VariableId, Bounds>,
    /// Of the constraint that is being rewritten.
    pub(super) span: Span,
    label: Option<Box<str>>,
    /// The products that each integer written as a sum stands for.
    pub(super) sums: FxHashMap<VariableId, Vec<(i64, Term)>>,
    pub(super) first_doubt: Option<Span>,
}

fn times(a: i128, b: i128) -> i128 {
    a.saturating_mul(b).clamp(-OPEN, OPEN)
}

impl<'a> Writer<'a> {
    pub(super) fn new(program: &'a mut Program) -> Self {
        let (bounds, span, sums) = Default::default();
        Self { program, bounds, span, label: None, sums, first_doubt: None }
    }

    /// What is written from now on stands for this constraint.
    pub(super) fn begin(&mut self, id: CallId) -> Call {
        (self.span, self.label) = (self.program.calls[id].span, self.program.labels.get(&id).cloned());
        self.program.calls[id].clone()
    }

    pub(super) fn begin_at(&mut self, span: Span) {
        (self.span, self.label) = (span, None);
    }

    pub(super) fn ends(&self, term: Term) -> Ends {
        let Term::Var(variable) = term else {
            return term.integer().map_or((-OPEN, OPEN), |value| (value.into(), value.into()));
        };
        let end = |end: i64| {
            if end.unsigned_abs() >= INFINITY as u64 { OPEN * i128::from(end.signum()) } else { end.into() }
        };
        (end(self.bounds[variable].min), end(self.bounds[variable].max))
    }

    /// `None` for an unbounded integer.
    pub(super) fn magnitude(&self, term: Term) -> Option<i128> {
        let (min, max) = self.ends(term);
        Some(max.max(-min)).filter(|&magnitude| magnitude < OPEN)
    }

    pub(super) fn array(&mut self, cells: &[Term]) -> Term {
        self.program.add_array(cells).expect("integers and Booleans go together")
    }

    pub(super) fn set(&mut self, set: Domain) -> Term {
        Term::Set(self.program.add_set(set))
    }

    pub(super) fn variable(&mut self, kind: Type, bounds: Bounds) -> Term {
        let domain = self.program.add_set(bounds.into());
        self.bounds.push(bounds);
        Term::Var(self.program.variables.push(Variable { kind, domain, name: self.span }))
    }

    /// The control is ignored for the plain form.
    pub(super) fn post(
        &mut self,
        builtin: Builtin,
        arguments: &[Term],
        (form, control): (Form, Term),
    ) -> CallId {
        let control = (form != Form::Plain).then_some(control);
        let arguments = self.program.add_terms(&[arguments, control.as_slice()].concat());
        let id = self.program.calls.push(Call { builtin, form, arguments, defines: None, span: self.span });
        self.program.labels.extend(self.label.clone().map(|label| (id, label)));
        id
    }

    pub(super) fn require(&mut self, builtin: Builtin, arguments: &[Term]) -> CallId {
        self.post(builtin, arguments, (Form::Plain, Term::Bool(true)))
    }

    /// A Boolean that is true exactly when the constraint holds.
    pub(super) fn truth(&mut self, builtin: Builtin, arguments: &[Term]) -> Term {
        let truth = self.variable(Type::Bool, Bounds::BOOLEAN);
        let id = self.post(builtin, arguments, (Form::Reified, truth));
        self.program.calls[id].defines = truth.variable();
        truth
    }

    pub(super) fn connect(&mut self, connective: Connective, items: &[Term]) -> Term {
        match items {
            [only] => *only,
            _ => {
                let items = self.array(items);
                self.truth(Builtin::ArrayConnective(connective), &[items])
            }
        }
    }

    pub(super) fn is_in(&mut self, term: Term, set: Domain) -> Term {
        let set = self.set(set);
        self.truth(Builtin::In, &[term, set])
    }

    /// A new integer within the ends, and the constraint that `arguments` makes for it.
    fn define(
        &mut self,
        builtin: Builtin,
        (min, max): Ends,
        arguments: impl FnOnce(&mut Self, Term) -> Vec<Term>,
    ) -> Written {
        let end = |end: i128, side: i64| match end.abs() {
            size if size <= ROOM => Ok(end as i64),
            size if size >= OPEN / 2 => Ok(side * INFINITY),
            _ => Err(Unfit::TooLarge),
        };
        let bounds = Bounds { min: end(min, -1)?, max: end(max, 1)? };
        if let Some(value) = bounds.fixed() {
            return Ok(Term::Int(value));
        }
        let result = self.variable(Type::Int, bounds);
        let arguments = arguments(self, result);
        let id = self.require(builtin, &arguments);
        self.program.calls[id].defines = result.variable();
        Ok(result)
    }

    pub(super) fn ends_of_sum(&self, products: &[(i64, Term)]) -> Ends {
        let total = |side: i128| {
            let end = |&(factor, term): &(i64, Term)| {
                let (min, max) = self.ends(term);
                times(side * i128::from(factor), min).max(times(side * i128::from(factor), max))
            };
            let add = |sum: i128, end: i128| if sum.max(end) >= OPEN { OPEN } else { (sum + end).max(-OPEN) };
            side * products.iter().map(end).fold(0, add)
        };
        (total(-1), total(1))
    }

    /// The coefficients and the operands of a linear builtin.
    pub(super) fn arrays(&mut self, products: &[(i64, Term)]) -> [Term; 2] {
        let (factors, terms): (Vec<_>, Vec<_>) =
            products.iter().map(|&(factor, term)| (Term::Int(factor), term)).unzip();
        [self.array(&factors), self.array(&terms)]
    }

    pub(super) fn sum(&mut self, products: &[(i64, Term)]) -> Written {
        if let [(1, only)] = products {
            return Ok(*only);
        }
        let sum =
            self.define(Builtin::Linear(Relation::Eq), self.ends_of_sum(products), |this, result| {
                let [factors, terms] = this.arrays(&[products, &[(-1, result)]].concat());
                vec![factors, terms, ZERO]
            })?;
        self.sums.extend(sum.variable().map(|sum| (sum, products.to_vec())));
        Ok(sum)
    }

    pub(super) fn product(&mut self, a: Term, b: Term) -> Written {
        if let (Term::Int(factor), other) | (other, Term::Int(factor)) = (a, b) {
            return self.sum(&[(factor, other)]);
        }
        let ((a0, a1), (b0, b1)) = (self.ends(a), self.ends(b));
        let mut corners = [times(a0, b0), times(a0, b1), times(a1, b0), times(a1, b1)];
        corners.sort_unstable();
        let min = if a == b { corners[0].max(0) } else { corners[0] };
        self.define(Builtin::Times, (min, corners[3]), |_, result| vec![a, b, result])
    }

    /// Rounds toward zero. The divisor must be positive.
    pub(super) fn quotient(&mut self, a: Term, divisor: Term) -> Written {
        let (min, max) = self.ends(a);
        self.define(Builtin::Div, (min.min(0), max.max(0)), |_, result| vec![a, divisor, result])
    }

    pub(super) fn abs(&mut self, a: Term) -> Written {
        match self.ends(a) {
            (0.., _) => Ok(a),
            (min, max) => {
                self.define(Builtin::Abs, ((-max).max(0), max.max(-min)), |_, result| vec![a, result])
            }
        }
    }

    /// There must be at least one item.
    pub(super) fn extreme(&mut self, extreme: Extreme, items: &[Term]) -> Written {
        let pick = if extreme == Extreme::Max { i128::max } else { i128::min };
        let ends = items.iter().map(|&item| self.ends(item)).reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1)));
        let ends = ends.unwrap_or_default();
        self.define(Builtin::ArrayExtreme(extreme), ends, |this, result| vec![result, this.array(items)])
    }

    /// The nearest value to the term's within the range.
    pub(super) fn clamp(&mut self, mut term: Term, min: i64, max: i64) -> Written {
        if self.ends(term).0 < min.into() {
            term = self.extreme(Extreme::Max, &[term, Term::Int(min)])?;
        }
        if self.ends(term).1 > max.into() {
            term = self.extreme(Extreme::Min, &[term, Term::Int(max)])?;
        }
        Ok(term)
    }

    /// The index counts from 1, and must be in range.
    pub(super) fn element(&mut self, index: Term, cells: &[Term]) -> Written {
        let ends = cells.iter().map(|&cell| self.ends(cell)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.define(Builtin::Element, ends.unwrap_or_default(), |this, result| {
            vec![index, this.array(cells), result]
        })
    }
}
