//! From a `Program` to a `Model`: one hard constraint for each call, stated as the specification states it.
//! Nothing is simplified here, since presolve does that for every front end.

mod arithmetic;
mod globals;
mod scope;
mod sets;

use num_traits::One;
use rustc_hash::FxHashMap;

use super::builtins::{Builtin, Connective, Form, Relation};
use super::floats;
use super::program::{Call, Fraction, Program, Shown, Term, Type, Variable, VariableId};
use super::ranges::is_open;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::{Id, IdVec};
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::model::{
    self, Bounds, Cell, Domain, ExprId, Exprs, Model, Objective, Origin, Output, Overflow, VarId,
};
pub(super) use scope::Scope;

/// What is charged against `Limit::Unrolled`, at about one step for eight bytes: a cell copied from an array,
/// and an expression that a set or a global constraint expands to.
const CELL_STEPS: u128 = 1;
const EXPRESSION_STEPS: u128 = 16;

/// Why something was not translated. The caller knows the place.
enum Refusal {
    Overflow,
    Limit(Limit),
    Stopped,
}

impl From<Overflow> for Refusal {
    fn from(_: Overflow) -> Self {
        Self::Overflow
    }
}

type Made<T = ExprId> = Result<T, Refusal>;

pub(super) struct Untranslated {
    pub(super) failure: Failure,
    /// Smaller bounds may help.
    pub(super) is_overflow: bool,
}

struct Translator<'a> {
    program: &'a Program,
    bounds: &'a IdVec<VariableId, Bounds>,
    limits: &'a Limits,
    stop: &'a Stop,
    exprs: Exprs,
    /// Unused for a set.
    values: IdVec<VariableId, ExprId>,
    members: FxHashMap<VariableId, sets::Members>,
    steps: u128,
}

/// A variable whose bounds are open is left out, with all its constraints.
pub(super) fn translate(
    program: &Program,
    bounds: &IdVec<VariableId, Bounds>,
    scope: Scope,
    limits: &Limits,
    stop: &Stop,
) -> Result<Model, Untranslated> {
    let (exprs, values, members) = Default::default();
    let mut translator = Translator { program, bounds, limits, stop, exprs, values, members, steps: 0 };
    let mut model = Model::default();
    let place = |span: Span, what: &'static str| {
        move |refusal| Untranslated {
            is_overflow: matches!(refusal, Refusal::Overflow),
            failure: match refusal {
                Refusal::Overflow => Diagnostic::error(format!("the values in {what} do not fit in 64 bits"))
                    .help("give its variables smaller domains")
                    .at(span)
                    .into(),
                Refusal::Limit(limit) => limits.refusal(limit, what).at(span).into(),
                Refusal::Stopped => Failure::Stopped,
            },
        }
    };
    for (id, variable) in program.variables.entries() {
        if !translator.declare(id, variable).map_err(place(variable.name, "this declaration"))? {
            model.require(ExprId::FALSE, Origin::at(variable.name));
        }
    }
    let has_open = bounds.iter().copied().any(is_open);
    for (id, call) in program.calls.entries() {
        if has_open && program.variables_of(call).any(|variable| is_open(bounds[variable])) {
            continue;
        }
        let formula = translator.call(call).map_err(place(call.span, "this constraint"))?;
        let origin = Origin { label: program.labels.get(&id).cloned(), ..Origin::at(call.span) };
        let constraint = model.require(formula, origin);
        let defined = call.defines.and_then(|variable| translator.exprs.as_var(translator.values[variable]));
        model.definitions.extend(defined.map(|variable| (variable, constraint)));
    }
    let in_scope = translator.scope(scope);
    if in_scope != ExprId::TRUE {
        let doubt = program.doubts.first().and_then(|doubt| doubt.variable());
        let span = doubt.map(|doubt| program.variables[doubt].name).or(program.objective.map(|goal| goal.2));
        model.require(in_scope, Origin::at(span.unwrap_or_default()));
    }
    // That no rival is good enough is proven much sooner with the objective, which the search can bound.
    if let Some((sense, term, span)) =
        program.objective.filter(|_| !matches!(scope, Scope::Rivals { best: None, .. }))
    {
        model.objectives.push(Objective { sense, expr: translator.value(term), origin: Origin::at(span) });
    }
    if let Scope::Solutions { .. } = scope {
        model.float_objective = program.float_objective.as_ref().map(|float| translator.fraction(float));
        for shown in &program.shown {
            model.outputs.push(translator.output(shown).map_err(place(shown.span, "this output"))?);
        }
    }
    model.exprs = translator.exprs;
    Ok(model)
}

/// The first of the model's variables that each of the program's becomes, whatever its bounds.
pub(super) fn numbering(program: &Program) -> IdVec<VariableId, VarId> {
    let mut count = 0;
    let number = |variable: &Variable| {
        let own = if variable.kind == Type::Set { program.set(variable.domain).size() as usize } else { 1 };
        count += own;
        VarId::new(count - own)
    };
    program.variables.iter().map(number).collect()
}

impl Translator<'_> {
    fn spend(&mut self, count: usize, steps_each: u128) -> Made<()> {
        self.steps += count as u128 * steps_each;
        if self.steps > self.limits.get(Limit::Unrolled).into() {
            return Err(Refusal::Limit(Limit::Unrolled));
        }
        if self.stop.is_stopped() { Err(Refusal::Stopped) } else { Ok(()) }
    }

    /// False if the variable has no value.
    fn declare(&mut self, id: VariableId, variable: &Variable) -> Made<bool> {
        self.spend(1, CELL_STEPS)?;
        let domain = self.program.set(variable.domain);
        if variable.kind == Type::Set {
            let members = self.list(domain, Exprs::boolean_variable)?;
            self.members.insert(id, members);
            self.values.push(ExprId::FALSE);
            return Ok(true);
        }
        let domain = domain.within(self.bounds[id]);
        let has_value = !domain.is_empty();
        let is_used = has_value && !is_open(self.bounds[id]);
        self.values.push(self.exprs.variable(if is_used { domain } else { Domain::range(0, 0) }));
        Ok(has_value)
    }

    fn output(&mut self, shown: &Shown) -> Made<Output> {
        let mut cells = Vec::new();
        for &term in self.program.cells(&shown.term) {
            self.spend(4, CELL_STEPS)?;
            cells.push(match (shown.kind, term) {
                (_, Term::Float(value)) => Cell::Verbatim(floats::text(value)),
                (_, Term::Var(variable)) if let Some(float) = self.program.fractions.get(&variable) => {
                    match self.fraction(float) {
                        float if float.scale.is_one() && float.denominator == ExprId::TRUE => {
                            Cell::Float(float.numerator)
                        }
                        float => Cell::Fraction(Box::new(float)),
                    }
                }
                (Type::Float, _) => Cell::Float(self.value(term)),
                (Type::Int, _) => Cell::Int(self.value(term)),
                (Type::Bool, _) => Cell::Bool(self.value(term)),
                (Type::Set, _) => Cell::Set(self.members_of(term)?),
            });
        }
        Ok(Output {
            name: shown.name.clone(),
            ranges: shown.shape.clone(),
            cells,
            naming: Default::default(),
        })
    }

    fn fraction(&mut self, float: &Fraction) -> model::Fraction {
        let (numerator, denominator) = (self.value(float.numerator), self.value(float.denominator));
        model::Fraction { scale: float.scale.clone(), numerator, denominator }
    }

    fn value(&mut self, term: Term) -> ExprId {
        match term {
            Term::Var(variable) => self.values[variable],
            _ => {
                self.exprs.constant(term.integer().expect("the builder checked that this is a single number"))
            }
        }
    }

    fn array(&mut self, array: Term) -> Made<Vec<ExprId>> {
        let cells = self.program.cells(&array);
        self.spend(cells.len(), CELL_STEPS)?;
        Ok(cells.iter().map(|&cell| self.value(cell)).collect())
    }

    fn integers(&mut self, array: Term) -> Made<Vec<i64>> {
        self.spend(self.program.cells(&array).len(), CELL_STEPS)?;
        Ok(self.program.integers(&array).collect())
    }

    fn call(&mut self, call: &Call) -> Made {
        self.spend(1, CELL_STEPS)?;
        let (arguments, control) = self.program.arguments(call);
        let formula = self.formula(call.builtin, arguments)?;
        let control = self.value(control);
        Ok(match call.form {
            Form::Plain => formula,
            Form::Reified => self.exprs.eq(control, formula),
            Form::Implied => self.exprs.implies(control, formula),
        })
    }

    fn formula(&mut self, builtin: Builtin, arguments: &[Term]) -> Made {
        Ok(match (builtin, arguments) {
            (Builtin::Compare(relation), &[a, b]) => {
                let (a, b) = (self.value(a), self.value(b));
                self.compare(relation, a, b)
            }
            (Builtin::Linear(relation), &[factors, terms, bound]) => {
                let products = self.integers(factors)?.into_iter().zip(self.array(terms)?);
                let (sum, bound) = (self.exprs.linear(products, 0)?, self.value(bound));
                self.compare(relation, sum, bound)
            }
            (Builtin::Connective(connective), &[a, b, ref result @ ..]) => {
                let items = vec![self.value(a), self.value(b)];
                self.connect(connective, items, result.first())
            }
            (Builtin::ArrayConnective(connective), &[items, ref result @ ..]) => {
                let items = self.array(items)?;
                self.connect(connective, items, result.first())
            }
            (Builtin::Clause, &[positive, negative]) => {
                let mut literals = self.array(positive)?;
                literals.extend(self.array(negative)?.into_iter().map(|item| self.exprs.not(item)));
                self.exprs.or(literals)
            }
            (Builtin::ArrayExtreme(extreme), &[result, items]) => {
                let (result, items) = (self.value(result), self.array(items)?);
                self.extreme(extreme, items, result)
            }
            (Builtin::Element | Builtin::ShapedElement, &[ref indices @ .., array, result]) => {
                self.element(indices, &self.program.element_shape(builtin, array), array, result)?
            }
            (Builtin::In, &[member, set]) => self.membership(member, set)?,
            (Builtin::Cardinality, &[set, size]) => self.cardinality(set, size)?,
            (Builtin::Subset, &[part, whole]) | (Builtin::Superset, &[whole, part]) => {
                self.subset(part, whole)?
            }
            (Builtin::SetCompare(relation), &[a, b]) => self.compare_sets(relation, a, b)?,
            (Builtin::SetOperation(operation), &[a, b, result]) => {
                self.combine_sets(operation, a, b, result)?
            }
            (Builtin::Global(global), _) => self.global(global, arguments)?,
            _ => {
                let operands: Vec<_> = arguments.iter().map(|&argument| self.value(argument)).collect();
                self.function(builtin, &operands)?
            }
        })
    }

    fn compare(&mut self, relation: Relation, a: ExprId, b: ExprId) -> ExprId {
        match relation {
            Relation::Eq => self.exprs.eq(a, b),
            Relation::Ne => self.exprs.ne(a, b),
            Relation::Le => self.exprs.le(a, b),
            Relation::Lt => self.exprs.lt(a, b),
            Relation::Ge => self.exprs.le(b, a),
            Relation::Gt => self.exprs.lt(b, a),
        }
    }

    fn connect(&mut self, connective: Connective, items: Vec<ExprId>, result: Option<&Term>) -> ExprId {
        let formula = match connective {
            Connective::And => self.exprs.and(items),
            Connective::Or => self.exprs.or(items),
            Connective::Xor => self.parity(&items),
        };
        let result = result.map_or(ExprId::TRUE, |&result| self.value(result));
        self.exprs.eq(result, formula)
    }

    /// A balanced tree, which stays shallow for a long array.
    fn parity(&mut self, items: &[ExprId]) -> ExprId {
        match *items {
            [] => ExprId::FALSE,
            [only] => only,
            _ => {
                let (left, right) = items.split_at(items.len() / 2);
                let (left, right) = (self.parity(left), self.parity(right));
                self.exprs.ne(left, right)
            }
        }
    }

    fn element(&mut self, indices: &[Term], shape: &[(i64, i64)], array: Term, result: Term) -> Made {
        if self.program.cells(&array).is_empty() {
            return Ok(ExprId::FALSE);
        }
        let (mut conjuncts, mut products, mut offset, mut stride) = (Vec::new(), Vec::new(), 0_i64, 1_i64);
        for (&index, &(first, last)) in indices.iter().zip(shape).rev() {
            let index = self.value(index);
            conjuncts.push(self.within(index, first, last));
            products.push((stride, index));
            offset =
                stride.checked_mul(first).and_then(|skipped| offset.checked_sub(skipped)).ok_or(Overflow)?;
            stride *= last - first + 1;
        }
        let position = self.exprs.linear(products, offset)?;
        conjuncts.push(if self.program.type_of(result) == Some(Type::Set) {
            self.select_set(position, array, result)?
        } else {
            let (cells, result) = (self.array(array)?, self.value(result));
            let cell = self.exprs.element(position, cells);
            self.exprs.eq(result, cell)
        });
        Ok(self.exprs.and(conjuncts))
    }

    fn within(&mut self, value: ExprId, min: i64, max: i64) -> ExprId {
        self.exprs.member(value, &Domain::range(min, max))
    }

    /// `item = value`, which is false at once if the value is a hole in a variable's domain.
    fn takes(&mut self, item: ExprId, value: i64) -> ExprId {
        match self.exprs.as_var(item) {
            Some(variable) if !self.exprs.domain(variable).contains(value) => ExprId::FALSE,
            _ => self.within(item, value, value),
        }
    }
}
