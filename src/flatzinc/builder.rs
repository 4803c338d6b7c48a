//! Resolves names and checks types, for the text form and the JSON form alike.

use rustc_hash::FxHashMap;

use super::builtins::{self, Builtin, Float, Form, Global, Parameter};
use super::floats;
use super::program::{Call, INFINITY, Program, SetId, Shape, Shown, Term, Type, Variable};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Span};
use crate::model::{Domain, Sense};

/// What a cell is charged against `Limit::Unrolled` when new terms are made for it.
const REWRITE_STEPS: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Restriction {
    None,
    /// The values of an integer, or the possible members of a set.
    Integers(SetId),
    /// An array with the ends of each range.
    Floats(Term),
}

pub(super) struct Declaration<'a> {
    pub(super) name: &'a str,
    pub(super) item: Span,
    pub(super) kind: Type,
    pub(super) is_variable: bool,
    pub(super) restriction: Restriction,
    /// Empty unless it declares an array with stated index sets.
    pub(super) shape: Shape,
    pub(super) is_array: bool,
    pub(super) value: Option<Term>,
}

#[derive(Default)]
pub(super) struct Notes {
    pub(super) defines: Option<Term>,
    label: Option<Box<str>>,
}

impl Notes {
    /// Takes a label from an annotation with one string. A constraint's own name beats that of an expression.
    pub(super) fn label(&mut self, annotation: &str, literal: &str) {
        let own = matches!(annotation, "mzn_constraint_name" | "constraint_name");
        if own || (self.label.is_none() && matches!(annotation, "mzn_expression_name" | "expression_name")) {
            let text = serde_json::from_str(literal).unwrap_or_else(|_| literal.trim_matches('"').into());
            self.label = Some(text);
        }
    }
}

/// Every `&str` that it is given is a slice of `source`, and so has a place.
pub(super) struct Builder<'a> {
    pub(super) source: &'a str,
    file: FileId,
    pub(super) limits: &'a Limits,
    pub(super) program: Program,
    names: FxHashMap<&'a str, Term>,
    /// Variables that arrays declared without listing them.
    unlisted: u128,
    /// Cells that items have taken from arrays. A name can stand for a long array any number of times.
    steps: u128,
    has_goal: bool,
}

fn cell_count(shape: &Shape) -> u128 {
    shape.iter().fold(1, |count, &(first, last)| count.saturating_mul(Domain::range(first, last).size()))
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a str, file: FileId, limits: &'a Limits) -> Self {
        let (program, names) = Default::default();
        Self { source, file, limits, program, names, unlisted: 0, steps: 0, has_goal: false }
    }

    pub(super) fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.source.as_ptr().addr();
        Span::new(self.file, start, start + part.len())
    }

    pub(super) fn error(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span(part))
    }

    fn spend(&mut self, steps: usize, place: &str) -> Result<(), Diagnostic> {
        self.steps += steps as u128;
        let checked = self.limits.check(Limit::Unrolled, self.steps, "with the items before it, this one");
        checked.map_err(|refusal| refusal.at(self.span(place)))
    }

    pub(super) fn named(&self, name: &str) -> Result<Term, Diagnostic> {
        self.names.get(name).copied().ok_or_else(|| self.error(name, format!("`{name}` is not declared")))
    }

    pub(super) fn number(&self, literal: &str) -> Result<Term, Diagnostic> {
        let sign = if literal.starts_with('-') { -1 } else { 1 };
        let digits = literal.strip_prefix(['-', '+']).unwrap_or(literal);
        let magnitude = match digits.as_bytes() {
            [b'0', b'x', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
            [b'0', b'o', ..] => i64::from_str_radix(&digits[2..], 8).ok(),
            b"infinity" => Some(INFINITY),
            bytes if bytes.iter().all(u8::is_ascii_digit) => digits.parse().ok(),
            _ => {
                let float = literal.parse().ok().filter(|value: &f64| value.is_finite());
                return float.map(Term::Float).ok_or_else(|| self.error(literal, "this is not a number"));
            }
        };
        let term = magnitude.map(|magnitude| Term::Int(sign * magnitude));
        term.ok_or_else(|| self.error(literal, "this is not an integer of at most 64 bits"))
    }

    pub(super) fn integer(&self, literal: &str) -> Result<i64, Diagnostic> {
        self.number(literal)?.integer().ok_or_else(|| self.error(literal, "expected an integer, not a float"))
    }

    pub(super) fn array(&mut self, cells: &[Term], place: &str) -> Result<Term, Diagnostic> {
        let array = self.program.add_array(cells);
        array.ok_or_else(|| self.error(place, "an array must hold single values of one type"))
    }

    /// The domain of a float, from the ends of its ranges.
    pub(super) fn floats(
        &mut self,
        ends: impl Iterator<Item = f64>,
        place: &str,
    ) -> Result<Restriction, Diagnostic> {
        self.array(&ends.map(Term::Float).collect::<Vec<_>>(), place).map(Restriction::Floats)
    }

    /// Records the index sets that an array had in MiniZinc.
    pub(super) fn reshape(&mut self, array: Term, shape: Shape, place: &str) -> Result<(), Diagnostic> {
        let Term::Array(id) = array else { return Err(self.error(place, "only an array has index sets")) };
        let (stated, found) = (cell_count(&shape), self.program.cells(&array).len());
        if shape.is_empty() || stated != found as u128 {
            return Err(
                self.error(place, format!("the array has {found} cells, but its index sets make {stated}"))
            );
        }
        if shape != self.program.shape(array) {
            self.program.shapes.insert(id, shape);
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, declaration: Declaration<'a>) -> Result<Term, Diagnostic> {
        let Declaration { name, kind, is_array, is_variable, .. } = declaration;
        if matches!(declaration.shape[..], [(first, _)] if first != 1) {
            return Err(
                self.error(name, format!("the indices of `{name}` must start at 1, as always in FlatZinc"))
            );
        }
        let term = match declaration.value {
            Some(value) => value,
            None if !is_variable || (is_array && declaration.shape.is_empty()) => {
                return Err(self.error(name, format!("`{name}` needs a value")));
            }
            None if is_array => {
                let count = cell_count(&declaration.shape);
                self.unlisted = self.unlisted.saturating_add(count);
                let checked =
                    self.limits.check(Limit::Array, self.unlisted, "with the arrays before it, this one");
                checked.map_err(|refusal| refusal.at(self.span(name)))?;
                let cells: Result<Vec<_>, _> = (0..count).map(|_| self.variable(&declaration)).collect();
                self.array(&cells?, name)?
            }
            None => self.variable(&declaration)?,
        };
        if declaration.value.is_some() {
            let declared = Parameter { kind, is_array, is_fixed: !is_variable };
            if !declared.accepts(term, &self.program) {
                return Err(
                    self.error(name, format!("the value of `{name}` must be {}", declared.description()))
                );
            }
            let before = self.program.calls.len();
            self.restrict(term, &declaration);
            let added = self.program.calls.len() - before;
            self.spend(self.program.cells(&term).len() + REWRITE_STEPS * added, name)?;
        }
        if !declaration.shape.is_empty() {
            self.reshape(term, declaration.shape, name)?;
        }
        match self.names.insert(name, term) {
            Some(_) => Err(self.error(name, format!("`{name}` is declared twice"))),
            None => Ok(term),
        }
    }

    fn variable(&mut self, declaration: &Declaration) -> Result<Term, Diagnostic> {
        let Declaration { name, kind, restriction, .. } = *declaration;
        let domain = match (kind, restriction) {
            (_, Restriction::Integers(set)) => set,
            (_, Restriction::Floats(ends))
                if let &[min, max] = self.program.cells(&ends)
                    && min == max =>
            {
                return Ok(min);
            }
            (Type::Bool, _) => self.program.add_set(Domain::range(0, 1)),
            (Type::Set, _) => {
                let error =
                    self.error(name, format!("the set `{name}` needs a finite set of possible members"));
                return Err(error.help("declare them, as in `var set of 1..10`"));
            }
            _ => self.program.add_set(Domain::range(-INFINITY, INFINITY)),
        };
        let name = self.span(name);
        let term = Term::Var(self.program.variables.push(Variable { kind, domain, name }));
        if kind == Type::Float {
            self.restrict(term, declaration);
        }
        Ok(term)
    }

    /// Holds a value that exists already, or each of its cells, to a declaration's domain.
    fn restrict(&mut self, value: Term, declaration: &Declaration) {
        let (program, span) = (&mut self.program, declaration.item);
        match declaration.restriction {
            Restriction::None => {}
            Restriction::Floats(ends) => {
                for cell in program.cells(&value).to_vec() {
                    program.add_implied(Builtin::Float(Float::Domain), &[cell, ends], span);
                }
            }
            Restriction::Integers(set) => {
                let builtin = if declaration.kind == Type::Set { Builtin::Subset } else { Builtin::In };
                let is_needed = |cell: &Term| match *cell {
                    Term::Var(variable) => program.variables[variable].domain != set,
                    _ => !cell.integer().is_some_and(|value| program.set(set).contains(value)),
                };
                let cells: Vec<_> = program.cells(&value).iter().copied().filter(is_needed).collect();
                cells
                    .into_iter()
                    .for_each(|cell| program.add_implied(builtin, &[cell, Term::Set(set)], span));
            }
        }
    }

    pub(super) fn show(&mut self, name: &str, term: Term) {
        let (shape, kind) = match term {
            Term::Array(array) => (self.program.shape(term), self.program.arrays[array].kind),
            _ => (Vec::new(), self.program.type_of(term)),
        };
        let (span, kind) = (self.span(name), kind.unwrap_or(Type::Int));
        self.program.shown.push(Shown { name: name.into(), span, shape, term, kind });
    }

    pub(super) fn constrain(
        &mut self,
        name: &str,
        arguments: &[Term],
        notes: Notes,
        item: &str,
    ) -> Result<(), Diagnostic> {
        let (base, form) = builtins::split_form(name);
        let control: &[Parameter] = if form == Form::Plain { &[] } else { &[builtins::BOOL] };
        let own = &arguments[..arguments.len().saturating_sub(control.len())];
        // The model can state it only where it must hold.
        let exists = |builtin| form == Form::Plain || builtin != Builtin::Global(Global::Regular);
        let Some((builtin, parameters)) =
            builtins::signature(base, own.len()).filter(|found| exists(found.0))
        else {
            return Err(self.unknown(name, arguments));
        };
        let (wanted, given) = (parameters.len() + control.len(), arguments.len());
        if wanted != given {
            return Err(self.error(name, format!("`{name}` takes {wanted} arguments, not {given}")));
        }
        for (position, (parameter, &argument)) in (1..).zip(parameters.iter().chain(control).zip(arguments)) {
            if !parameter.accepts(argument, &self.program) {
                let wanted = parameter.description();
                return Err(self.error(item, format!("argument {position} of `{name}` must be {wanted}")));
            }
        }
        let cells: usize = own.iter().map(|argument| self.program.cells(argument).len()).sum();
        self.spend(cells * if matches!(builtin, Builtin::Float(_)) { REWRITE_STEPS } else { 1 }, item)?;
        if let Some(complaint) = builtins::misfit(builtin, own, &self.program) {
            return Err(self.error(item, format!("`{name}` {complaint}")));
        }
        let (arguments, span) = (self.program.add_terms(arguments), self.span(item));
        let defines = notes.defines.and_then(Term::variable);
        let call = self.program.calls.push(Call { builtin, form, arguments, defines, span });
        self.program.labels.extend(notes.label.map(|label| (call, label)));
        Ok(())
    }

    fn unknown(&self, name: &str, arguments: &[Term]) -> Diagnostic {
        let cells = arguments.iter().flat_map(|argument| self.program.cells(argument));
        let variables = cells.filter_map(|cell| cell.variable()).map(|id| &self.program.variables[id]);
        match variables.into_iter().find(|variable| variable.kind == Type::Float) {
            Some(Variable { name: place, .. }) => {
                let float = &self.source[place.start as usize..place.end as usize];
                self.error(name, format!("`{name}` on the float variable `{float}` is not supported")).help(floats::HELP)
            }
            None => self.error(name, format!("unknown predicate `{name}`")).help(
                "flatten the model for this solver: `wsimply minizinc install`, then `minizinc -c --solver wsimply`",
            ),
        }
    }

    pub(super) fn solve(&mut self, goal: Option<(Sense, Term)>, item: &str) -> Result<(), Diagnostic> {
        if std::mem::replace(&mut self.has_goal, true) {
            return Err(self.error(item, "this is a second `solve` item"));
        }
        if let Some((sense, term)) = goal {
            if matches!(self.program.type_of(term), None | Some(Type::Set)) {
                return Err(self.error(item, "the objective must be a number"));
            }
            self.program.objective = Some((sense, term, self.span(item)));
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Program, Diagnostic> {
        if self.has_goal {
            return Ok(self.program);
        }
        let text = self.source.trim_end();
        let last_line = text.rsplit('\n').next().unwrap_or(text);
        Err(self.error(last_line, "the file ends without a `solve` item").help("it may have been cut short"))
    }
}
