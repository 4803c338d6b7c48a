//! Takes the floats that are fixed or are only coerced integers, and refuses the rest.
//!
//! A coerced float becomes an integer variable. A linear constraint is scaled until it is whole, reading each
//! constant as the decimal that was written, so that nothing is rounded.

use rustc_hash::FxHashMap;

use super::builtins::{Builtin, Float, Form, Relation};
use super::program::{CallId, FloatRange, INFINITY, Program, Term, Type, VariableId};
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::Domain;
use crate::numbers::gcd;
use crate::source::Sources;
use crate::stop::Stop;

pub(super) const HELP: &str = "wsimply takes only floats that are fixed or come from `int2float`, in linear constraints: scale to integers";

#[derive(Clone, Copy)]
enum Known {
    Whole,
    Fixed(f64),
}

pub(super) fn eliminate(program: &mut Program, sources: &Sources, stop: &Stop) -> Result<(), Failure> {
    let known = classify(program);
    for (id, variable) in program.variables.entries() {
        if variable.kind == Type::Float && !known.contains_key(&id) {
            let message = format!("the float variable `{}` is not supported", sources.snippet(variable.name));
            return Err(Diagnostic::error(message).at(variable.name).help(HELP).into());
        }
    }
    substitute_fixed(program, &known);
    for range in std::mem::take(&mut program.float_ranges) {
        enforce(program, range);
    }
    for id in program.calls.ids() {
        if let Builtin::Float(float) = program.calls[id].builtin {
            stop.check()?;
            if rewrite(program, id, float).is_none() {
                let error = Diagnostic::error("these floats cannot be scaled to 64-bit integers");
                return Err(error.at(program.calls[id].span).help(HELP).into());
            }
        }
    }
    Ok(())
}

fn classify(program: &Program) -> FxHashMap<VariableId, Known> {
    let mut known = FxHashMap::default();
    let mut equals: FxHashMap<VariableId, Vec<VariableId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for call in program.calls.iter().filter(|call| call.form == Form::Plain) {
        if let (Builtin::Float(Float::FromInt | Float::Compare(Relation::Eq)), &[a, b]) =
            (call.builtin, program.arguments(call).0)
        {
            let float = |term: Term| term.variable().filter(|&id| program.variables[id].kind == Type::Float);
            for (target, source) in [(a, b), (b, a)] {
                match (float(target), float(source), source) {
                    (Some(target), Some(source), _) => equals.entry(source).or_default().push(target),
                    (Some(target), _, Term::Float(value)) => pending.push((target, Known::Fixed(value))),
                    (Some(target), ..) => pending.push((target, Known::Whole)),
                    _ => {}
                }
            }
        }
    }
    // Every equation stays in the program, so it does not matter which of two facts arrives first.
    while let Some((variable, fact)) = pending.pop() {
        known.entry(variable).or_insert(fact);
        pending.extend(equals.remove(&variable).into_iter().flatten().map(|other| (other, fact)));
    }
    known
}

fn substitute_fixed(program: &mut Program, known: &FxHashMap<VariableId, Known>) {
    let unused = program.add_set(Domain::range(0, 0));
    for (&variable, fact) in known {
        if matches!(fact, Known::Fixed(_)) {
            program.variables[variable].domain = unused;
        }
    }
    let terms = (program.terms.iter_mut())
        .chain(program.shown.iter_mut().map(|shown| &mut shown.term))
        .chain(program.float_ranges.iter_mut().map(|range| &mut range.term))
        .chain(program.objective.iter_mut().map(|(_, term, _)| term));
    for term in terms {
        if let Some(&Known::Fixed(value)) = term.variable().and_then(|variable| known.get(&variable)) {
            *term = Term::Float(value);
        }
    }
}

fn enforce(program: &mut Program, FloatRange { term, min, max, span }: FloatRange) {
    match term.float() {
        Some(value) if (min..=max).contains(&value) => {}
        Some(_) => program.add_implied(Builtin::Compare(Relation::Eq), &[Term::Int(0), Term::Int(1)], span),
        None => {
            let [min, max] = [min.ceil(), max.floor()].map(|end| (end as i64).max(-INFINITY));
            let range = program.add_set(Domain::range(min, max));
            program.add_implied(Builtin::In, &[term, Term::Set(range)], span);
        }
    }
}

/// `digits * 10^exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn of(term: Term) -> Option<Self> {
        let Term::Float(value) = term else {
            return Some(Self { digits: term.integer()?.into(), exponent: 0 });
        };
        let shortest = format!("{value:e}");
        let (mantissa, exponent) = shortest.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        Some(Self {
            digits: mantissa.replace('.', "").parse().ok()?,
            exponent: exponent.parse::<i32>().ok()? - places,
        })
    }

    fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            digits: self.digits.checked_mul(other.digits)?,
            exponent: self.exponent + other.exponent,
        })
    }

    fn in_units_of(self, exponent: i32) -> Option<i128> {
        self.digits.checked_mul(10_i128.checked_pow(self.exponent.abs_diff(exponent))?)
    }
}

fn rewrite(program: &mut Program, id: CallId, float: Float) -> Option<()> {
    let (arguments, control) = program.arguments(&program.calls[id]);
    let (one, (&right, left)) = (Term::Int(1), arguments.split_last()?);
    let (relation, mut products): (_, Vec<_>) = match float {
        Float::FromInt | Float::Plus => (Relation::Eq, left.iter().map(|&term| (one, term)).collect()),
        Float::Compare(relation) => (relation, vec![(one, left[0])]),
        Float::Linear(relation) => {
            let [factors, terms] = [&left[0], &left[1]].map(|array| program.cells(array).iter().copied());
            (relation, factors.zip(terms).collect())
        }
    };
    products.push((Term::Int(-1), right));
    let (factors, variables, bound) = whole_row(&products, relation)?;
    let mut arguments = vec![program.add_array(&factors)?, program.add_array(&variables)?, Term::Int(bound)];
    arguments.extend((program.calls[id].form != Form::Plain).then_some(control));
    program.calls[id].arguments = program.add_terms(&arguments);
    program.calls[id].builtin = Builtin::Linear(relation);
    Some(())
}

/// Coefficients, variables and a bound that stand in the relation exactly when the sum of `products` does to 0.
fn whole_row(products: &[(Term, Term)], relation: Relation) -> Option<(Vec<Term>, Vec<Term>, i64)> {
    let mut summands = Vec::new();
    for &(factor, term) in products {
        let factor = Decimal::of(factor)?;
        summands
            .push((if term.variable().is_some() { factor } else { factor.times(Decimal::of(term)?)? }, term));
    }
    let unit = summands.iter().map(|(value, _)| value.exponent).min()?;
    let (mut factors, mut variables, mut bound, mut common) = (Vec::new(), Vec::new(), 0_i128, 0);
    for (value, term) in summands {
        let value = value.in_units_of(unit)?;
        if term.variable().is_some() {
            factors.push(value);
            variables.push(term);
            common = gcd(common, value.checked_abs()?);
        } else {
            bound = bound.checked_sub(value)?;
        }
    }
    if common == 0 {
        return Some((Vec::new(), Vec::new(), bound.signum() as i64));
    }
    let (floor, is_exact) = (bound.div_euclid(common), bound % common == 0);
    let bound = match relation {
        Relation::Eq | Relation::Ne if !is_exact => return Some((Vec::new(), Vec::new(), 1)),
        Relation::Lt | Relation::Ge if !is_exact => floor + 1,
        _ => floor,
    };
    let narrow = |value: i128| i64::try_from(value).ok().filter(|&value| value != i64::MIN);
    let factors: Option<_> =
        factors.into_iter().map(|factor| narrow(factor / common).map(Term::Int)).collect();
    Some((factors?, variables, narrow(bound)?))
}
