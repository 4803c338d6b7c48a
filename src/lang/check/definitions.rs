//! `Define`. Its parameters have no declared types, so its body is checked anew for each choice of them.
//!
//! It is first tried with parameters that could be anything, which finds the mistakes that no call is to blame for.

use rustc_hash::FxHashMap;

use super::Checker;
use super::terms::{Checked, Outcome};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::program::{Binder, Call, Function, FunctionId, List, ListKind, Role, TermKind, Type};
use crate::lang::syntax::ast::{Definition, Expr, Name};
use crate::lang::wording::counted;

/// Calls within calls could otherwise ask for exponentially many choices of types.
const MOST_CHOICES: usize = 1000;

/// The types of the arguments, and whether the call stands in a weight.
type Choice = (Vec<(Type, Role)>, bool);

struct Defined<'s> {
    definition: &'s Definition<'s>,
    depth: usize,
    is_sound: bool,
    /// `None` for a choice with which the body has a mistake.
    functions: FxHashMap<Choice, Option<FunctionId>>,
}

#[derive(Default)]
pub(super) struct Definitions<'s> {
    /// Those in scope, in order.
    defined: Vec<Defined<'s>>,
    by_name: FxHashMap<&'s str, usize>,
    on_trial: Option<&'s str>,
}

impl<'s> Definitions<'s> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name) || self.on_trial == Some(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'s str> {
        self.by_name.keys().copied()
    }

    pub(super) fn is_on_trial(&self) -> bool {
        self.on_trial.is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.defined.len()
    }

    /// Ends the scope of all but the first few.
    pub(super) fn truncate(&mut self, kept: usize) {
        for Defined { definition, .. } in self.defined.drain(kept..) {
            self.by_name.remove(definition.name.text);
        }
    }

    /// Of those in scope, one that stands before `place`. A later one must not capture a built-in's name in a body.
    pub(super) fn precedes(&self, name: Name) -> bool {
        let is_earlier = |defined: Span| defined.file != name.span.file || defined.start < name.span.start;
        self.by_name.get(name.text).is_some_and(|&at| is_earlier(self.defined[at].definition.name.span))
            || self.on_trial == Some(name.text)
    }
}

impl<'s> Checker<'s> {
    pub(super) fn add_definition(&mut self, definition: &'s Definition<'s>) {
        let Definition { name, parameters, body } = definition;
        let earlier = self
            .definitions
            .by_name
            .get(name.text)
            .map(|&at| self.definitions.defined[at].definition.name.span);
        if let Some(first) =
            earlier.or(self.globals.get(name.text).map(|&global| self.first_definition(global)))
        {
            return self.report(super::names::declared_twice(*name, first));
        }
        let (errors, depth) = (self.errors.len(), self.loops.len());
        for (position, parameter) in parameters.iter().enumerate() {
            if let Some(first) = parameters[..position].iter().find(|first| first.text == parameter.text) {
                self.report(super::names::declared_twice(*parameter, first.span));
            }
            self.loops.push(Binder { name: parameter.text.into(), of: Type::Unknown, role: Role::Value });
        }
        self.definitions.on_trial = Some(name.text);
        self.member(body, Type::Unknown);
        self.definitions.on_trial = None;
        self.loops.truncate(depth);
        let is_sound = self.errors.len() == errors && errors < crate::lang::wording::MOST_ERRORS;
        self.definitions.by_name.insert(name.text, self.definitions.defined.len());
        self.definitions.defined.push(Defined {
            definition,
            depth,
            is_sound,
            functions: FxHashMap::default(),
        });
    }

    pub(super) fn call_definition(
        &mut self,
        name: Name<'s>,
        arguments: &'s [Expr<'s>],
        span: Span,
    ) -> Outcome {
        const UNKNOWN: Outcome = Ok((Checked::Unknown, Type::Unknown));
        let Some(&at) = self.definitions.by_name.get(name.text) else {
            let error = Diagnostic::error(format!("`{}` is defined in terms of itself", name.text)).at(span);
            return Err(
                error.help("there is no recursion: go through a range, as in `Sum([... | i in [1..k]])`")
            );
        };
        let Defined { definition, depth, is_sound, .. } = self.definitions.defined[at];
        if arguments.len() != definition.parameters.len() {
            let wanted = counted(definition.parameters.len(), "argument", "arguments");
            let error = Diagnostic::error(format!(
                "`{}` takes {wanted}, but has {} here",
                name.text,
                arguments.len()
            ));
            return Err(error.at(span).related(definition.name.span, "defined here"));
        }
        let errors = self.errors.len();
        let arguments: Vec<_> =
            arguments.iter().map(|argument| self.member(argument, Type::Number)).collect();
        if !is_sound || self.definitions.is_on_trial() || self.errors.len() > errors {
            return UNKNOWN;
        }
        let role = |argument: &List| {
            if matches!(argument.kind, ListKind::One(_)) { Role::Value } else { Role::List }
        };
        let choice =
            (arguments.iter().map(|argument| (argument.of, role(argument))).collect(), self.in_weight);
        let functions = &self.definitions.defined[at].functions;
        let function = match functions.get(&choice) {
            Some(&function) => function,
            None if functions.len() == MOST_CHOICES => {
                let message =
                    format!("`{}` is called with more than {MOST_CHOICES} choices of types", name.text);
                return Err(Diagnostic::error(message).at(span));
            }
            None => {
                let function = self.function(definition, depth, &choice.0, span);
                self.definitions.defined[at].functions.insert(choice, function);
                function
            }
        };
        let Some(function) = function else { return UNKNOWN };
        // The body may read any loop that the definition stands in.
        self.loop_reads.extend(0..depth);
        let body = &self.program.functions[function].body;
        let call = Call { function, arguments, captures: body.reads.among_first(depth) };
        let is_value = matches!(body.kind, ListKind::One(_));
        Ok((
            if is_value { Checked::Term(TermKind::Call(call)) } else { Checked::List(ListKind::Call(call)) },
            body.of,
        ))
    }

    fn function(
        &mut self,
        definition: &'s Definition<'s>,
        depth: usize,
        types: &[(Type, Role)],
        call: Span,
    ) -> Option<FunctionId> {
        let binder = |(name, &(of, role)): (&Name, _)| Binder { name: name.text.into(), of, role };
        let parameters: Vec<_> = definition.parameters.iter().zip(types).map(binder).collect();
        let (inner, reads, errors) = (self.loops.split_off(depth), self.loop_reads.len(), self.errors.len());
        self.loops.extend(parameters.iter().cloned());
        let body = self.member(&definition.body, Type::Number);
        self.loops.truncate(depth);
        self.loops.extend(inner);
        self.loop_reads.truncate(reads);
        for error in &mut self.errors[errors..] {
            error.related.push((call, "in this call".into()));
        }
        (self.errors.len() == errors)
            .then(|| self.program.functions.push(Function { depth, parameters, body }))
    }
}
