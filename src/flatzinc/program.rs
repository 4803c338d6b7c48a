//! A FlatZinc file once its names are resolved and its types checked. It is compact, since files are large:
//! all arguments and array cells share one vector, and equal sets are stored once.

use indexmap::IndexSet;
use num_rational::BigRational;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::builtins::{Builtin, Form};
use crate::base::ids::{Id, IdVec, id_type};
use crate::base::source::Span;
use crate::model::{Domain, Sense};

id_type!(VariableId);
id_type!(SetId);
id_type!(ArrayId);
id_type!(CallId);

/// As an end of a domain, this and its negation stand for no bound.
pub(super) const INFINITY: i64 = i64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Int,
    Float,
    Set,
}

impl Type {
    /// MiniZinc's coercions: a Boolean is an integer, and an integer is a float.
    pub(super) fn accepts(self, given: Self) -> bool {
        self == given || matches!((self, given), (Self::Int, Self::Bool) | (Self::Float, Self::Int))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Term {
    Bool(bool),
    Int(i64),
    Float(f64),
    Set(SetId),
    Var(VariableId),
    Array(ArrayId),
}

impl Term {
    /// The value of a fixed integer or Boolean.
    pub(super) fn integer(self) -> Option<i64> {
        match self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn float(self) -> Option<f64> {
        if let Self::Float(value) = self { Some(value) } else { self.integer().map(|value| value as f64) }
    }

    pub(super) fn variable(self) -> Option<VariableId> {
        if let Self::Var(variable) = self { Some(variable) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) kind: Type,
    /// Its values, or for a set its possible members.
    pub(super) domain: SetId,
    /// Its name in its declaration, or that of the array that declares it.
    pub(super) name: Span,
}

/// A run of `Program::terms`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    start: u32,
    end: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Array {
    pub(super) cells: Run,
    /// A type that accepts every cell. An empty array has none.
    pub(super) kind: Option<Type>,
    pub(super) is_fixed: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub(super) builtin: Builtin,
    pub(super) form: Form,
    /// Unless the form is plain, the last one is the controlling Boolean.
    pub(super) arguments: Run,
    pub(super) defines: Option<VariableId>,
    pub(super) span: Span,
}

/// The first and last index of each dimension.
pub(super) type Shape = Vec<(i64, i64)>;

#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) shape: Shape,
    pub(super) term: Term,
    pub(super) kind: Type,
}

/// The value of a float, once it is rewritten: `scale * numerator / denominator`.
#[derive(Clone, Debug)]
pub(super) struct Fraction {
    pub(super) scale: BigRational,
    pub(super) numerator: Term,
    pub(super) denominator: Term,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub(super) terms: Vec<Term>,
    sets: IndexSet<Domain, FxBuildHasher>,
    pub(super) variables: IdVec<VariableId, Variable>,
    pub(super) arrays: IdVec<ArrayId, Array>,
    /// The index sets that arrays had in MiniZinc, where the file tells.
    pub(super) shapes: FxHashMap<ArrayId, Shape>,
    pub(super) calls: IdVec<CallId, Call>,
    pub(super) labels: FxHashMap<CallId, Box<str>>,
    pub(super) shown: Vec<Shown>,
    pub(super) objective: Option<(Sense, Term, Span)>,
    /// Of the float variables that are shown.
    pub(super) fractions: FxHashMap<VariableId, Fraction>,
    /// The float by which the objective ranks solutions, unless the two are equal.
    pub(super) float_objective: Option<Fraction>,
    /// A solution whose objective is worse by at most this may be better, since floats in it are in doubt.
    pub(super) objective_margin: i64,
    /// Booleans that are true where a comparison of floats could go either way.
    pub(super) doubts: Vec<Term>,
}

impl Program {
    pub(super) fn add_set(&mut self, set: Domain) -> SetId {
        SetId::new(self.sets.insert_full(set).0)
    }

    pub(super) fn set(&self, set: SetId) -> &Domain {
        &self.sets[set.index()]
    }

    pub(super) fn add_terms(&mut self, terms: &[Term]) -> Run {
        let start = self.terms.len() as u32;
        self.terms.extend_from_slice(terms);
        Run { start, end: self.terms.len() as u32 }
    }

    /// Fails if the cells are not single values of one type.
    pub(super) fn add_array(&mut self, cells: &[Term]) -> Option<Term> {
        let mut kind: Option<Type> = None;
        for &cell in cells {
            let own = self.type_of(cell)?;
            kind = match kind {
                Some(so_far) if so_far.accepts(own) => kind,
                Some(so_far) if !own.accepts(so_far) => return None,
                _ => Some(own),
            };
        }
        let is_fixed = cells.iter().all(|cell| cell.variable().is_none());
        let cells = self.add_terms(cells);
        Some(Term::Array(self.arrays.push(Array { cells, kind, is_fixed })))
    }

    /// Adds a constraint that a declaration implies.
    pub(super) fn add_implied(&mut self, builtin: Builtin, arguments: &[Term], span: Span) {
        let arguments = self.add_terms(arguments);
        self.calls.push(Call { builtin, form: Form::Plain, arguments, defines: None, span });
    }

    pub(super) fn remove_calls(&mut self, is_removed: impl Fn(&Call) -> bool) {
        if !self.calls.iter().any(&is_removed) {
            return;
        }
        let (calls, mut labels) = (std::mem::take(&mut self.calls), std::mem::take(&mut self.labels));
        for (old, call) in calls.entries().filter(|(_, call)| !is_removed(call)) {
            let new = self.calls.push(call.clone());
            self.labels.extend(labels.remove(&old).map(|label| (new, label)));
        }
    }

    /// Each mention of a variable, that of the controlling Boolean too.
    pub(super) fn variables_of(&self, call: &Call) -> impl Iterator<Item = VariableId> + '_ {
        let cells = self.run(call.arguments).iter().flat_map(|argument| self.cells(argument));
        cells.filter_map(|cell| cell.variable())
    }

    fn run(&self, run: Run) -> &[Term] {
        &self.terms[run.start as usize..run.end as usize]
    }

    /// The cells of an array, or a single value as its own only cell.
    pub(super) fn cells<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        match term {
            Term::Array(array) => self.run(self.arrays[*array].cells),
            _ => std::slice::from_ref(term),
        }
    }

    /// The builtin's own arguments, and the controlling Boolean, which is `true` for a plain call.
    pub(super) fn arguments(&self, call: &Call) -> (&[Term], Term) {
        match (self.run(call.arguments), call.form) {
            ([own @ .., control], Form::Reified | Form::Implied) => (own, *control),
            (all, _) => (all, Term::Bool(true)),
        }
    }

    /// `None` for an array.
    pub(super) fn type_of(&self, term: Term) -> Option<Type> {
        match term {
            Term::Bool(_) => Some(Type::Bool),
            Term::Int(_) => Some(Type::Int),
            Term::Float(_) => Some(Type::Float),
            Term::Set(_) => Some(Type::Set),
            Term::Var(variable) => Some(self.variables[variable].kind),
            Term::Array(_) => None,
        }
    }

    /// The members of a fixed set, or the domain of a variable.
    pub(super) fn universe(&self, term: Term) -> &Domain {
        match term {
            Term::Set(set) => self.set(set),
            Term::Var(variable) => self.set(self.variables[variable].domain),
            _ => unreachable!("the builder checked that the argument is a set"),
        }
    }

    /// The values of an argument that the builder found to be fixed integers.
    pub(super) fn integers<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = i64> + 'a {
        self.cells(term).iter().filter_map(|cell| cell.integer())
    }

    /// The index sets of an array: from 1, unless the file kept MiniZinc's.
    pub(super) fn shape(&self, array: Term) -> Shape {
        let kept = if let Term::Array(id) = array { self.shapes.get(&id) } else { None };
        kept.cloned().unwrap_or_else(|| vec![(1, self.cells(&array).len() as i64)])
    }

    /// The index sets by which an element constraint reads its array.
    pub(super) fn element_shape(&self, builtin: Builtin, array: Term) -> Shape {
        if builtin == Builtin::Element {
            vec![(1, self.cells(&array).len() as i64)]
        } else {
            self.shape(array)
        }
    }
}
