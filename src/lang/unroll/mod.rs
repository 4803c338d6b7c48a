//! Runs a [`Program`] on its data, and builds the [`Model`].
//!
//! There are three passes. The first runs the loops and builds every formula that reads no label. The second
//! gives the `_` weights their values. The third builds the remaining formulas, each after those that it reads.
//!
//! The same code later runs single expressions again, on a solution, for outputs and for sentences: see `replay`.

mod arithmetic;
mod arrays;
mod calls;
mod declarations;
mod degrees;
mod homogeneity;
mod labels;
mod lists;
mod lookups;
mod loops;
mod memo;
mod objectives;
mod outputs;
mod quotas;
mod rankings;
mod recipe;
mod relations;
mod replay;
mod sentences;
mod sequences;
mod statements;
mod tables;
mod terms;

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::data::{Data, Enumerations};
use super::program::{
    Binder, DeclarationId, FamilyId, FunctionId, List, Program, Ranking, Role, SiteId, Term, Type,
};
use super::wording::MOST_ERRORS;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::IdVec;
use crate::base::limits::{Limit, Limits};
use crate::base::source::{Sources, Span};
use crate::base::stop::Stop;
use crate::model::{ConstraintId, Enumeration, ExprId, Model, Names, Origin, Overflow, VarId};
use calls::Item;
use declarations::Declared;
use labels::{Job, JobId, Members, Slices};
use memo::Memo;
use objectives::Goal;
use replay::Replay;
pub(super) use replay::Script;
use statements::Posted;

/// What things count for against [`Limit::Unrolled`], beside 1 for a turn of a loop. They follow the memory
/// that each takes, so that the limit bounds memory as well as time.
const STEPS_AN_ITEM: u64 = 2;
const STEPS_A_NODE: u64 = 16;

/// A number or a Boolean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    /// Constant in the language's sense: it was reached without a variable or a label.
    Const(i64),
    /// `defined` says when the value exists. For a Boolean it is always true.
    Open { expr: ExprId, defined: ExprId },
}

impl Value {
    fn total(expr: ExprId) -> Self {
        Self::Open { expr, defined: ExprId::TRUE }
    }

    fn as_const(self) -> Option<i64> {
        if let Self::Const(value) = self { Some(value) } else { None }
    }
}

/// Why an evaluation gave no value.
enum Halt {
    /// A mistake in this statement. Others are still tried.
    Error(Diagnostic),
    /// A limit or a stop, which ends the run.
    Fatal(Failure),
    /// It reads a label here, and the labels are not all known yet.
    Early(Span),
    /// It reads a declaration whose error has been reported.
    Spoiled,
}

/// The error is boxed to keep results in registers: the evaluator passes millions of them.
type Step<T> = Result<T, Box<Halt>>;

/// The loop variables in scope, outermost first. A parameter has the place of its argument for a value.
type Loops<'p> = Vec<(&'p Binder, i64)>;

/// What unrolling finds out that is needed to run an expression again.
#[derive(Clone, Default)]
pub(super) struct Findings {
    enumerations: Enumerations,
    declared: IdVec<DeclarationId, Declared>,
    families: IdVec<FamilyId, Members>,
    /// Each constraint's site, and where the values of its loops start in `turns`.
    instances: IdVec<ConstraintId, (SiteId, usize)>,
    turns: Vec<i64>,
}

struct Unroller<'p> {
    program: &'p Program,
    sources: &'p Sources,
    limits: &'p Limits,
    stop: &'p Stop,
    model: Model,
    /// A replay borrows it, and only reads.
    found: Cow<'p, Findings>,
    replay: Option<Replay<'p>>,
    posted: IdVec<ConstraintId, Posted>,
    goals: Vec<Goal<'p>>,
    rankings: Vec<(&'p Ranking, Span, Loops<'p>)>,
    jobs: IdVec<JobId, Job<'p>>,
    /// The unfinished jobs that the current one has tried to read.
    awaited: Vec<JobId>,
    labels_known: bool,
    loops: Loops<'p>,
    /// Empty buffers for the values of a loop, which spare an allocation each time that it is entered.
    spare_runs: Vec<Vec<(i64, i64)>>,
    /// By the place of each lookup's key.
    lookups: FxHashMap<Span, Option<Rc<lookups::Index>>>,
    slices: Slices,
    /// Of the calls under way.
    arguments: Vec<Item>,
    /// What each call gave, by its arguments and the loop variables that its `Define` reads.
    results: IdVec<FunctionId, Memo<Item>>,
    /// The values of a loop that passed its first conditions, by the address of the loop's list.
    survivors: FxHashMap<*const List, Memo<loops::Survivors>>,
    /// The cells that were read at indices with decision variables, by the address of the term.
    elements: FxHashMap<*const Term, Memo<Value>>,
    /// The items that the keys of these memos stand for.
    encoded: IndexSet<Item, FxBuildHasher>,
    /// Of the comparison or membership that ended last.
    last_quota: Option<crate::model::Quota>,
    /// The statement that is being unrolled.
    statement: Span,
    steps: u64,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    failed: FxHashSet<Span>,
}

/// A model, and the variables of each of the program's selections.
pub(super) struct Unrolled {
    pub(super) model: Model,
    pub(super) selected: Vec<(VarId, Span)>,
    pub(super) findings: Findings,
}

pub(super) fn unroll(
    program: &Program,
    data: &Data,
    enumerations: Enumerations,
    sources: &Sources,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Unrolled, Failure> {
    let found = Findings {
        enumerations,
        declared: IdVec::filled(Declared::Spoiled, program.declarations.len()),
        families: IdVec::filled(Members::default(), program.families.len()),
        ..Findings::default()
    };
    let mut unroller = Unroller::new(program, Cow::Owned(found), sources, limits, stop);
    let outcome = unroller.run(data);
    warnings.append(&mut unroller.warnings);
    match outcome.map_err(|halt| *halt) {
        Ok(selected) if unroller.errors.is_empty() => {
            return Ok(Unrolled { model: unroller.model, selected, findings: unroller.found.into_owned() });
        }
        Err(Halt::Fatal(Failure::Input(refusal))) => unroller.errors.extend(refusal),
        Err(Halt::Fatal(failure)) => return Err(failure),
        Err(Halt::Error(error)) => unroller.errors.push(error),
        Ok(_) | Err(Halt::Early(_) | Halt::Spoiled) => {}
    }
    Err(Failure::Input(unroller.errors))
}

impl<'p> Unroller<'p> {
    fn new(
        program: &'p Program,
        found: Cow<'p, Findings>,
        sources: &'p Sources,
        limits: &'p Limits,
        stop: &'p Stop,
    ) -> Self {
        Self {
            program,
            sources,
            limits,
            stop,
            model: Model::default(),
            found,
            replay: None,
            posted: IdVec::default(),
            goals: Vec::new(),
            rankings: Vec::new(),
            jobs: IdVec::default(),
            awaited: Vec::new(),
            labels_known: false,
            loops: Vec::new(),
            spare_runs: Vec::new(),
            lookups: FxHashMap::default(),
            slices: Slices::default(),
            arguments: Vec::new(),
            results: IdVec::filled(Memo::default(), program.functions.len()),
            survivors: FxHashMap::default(),
            elements: FxHashMap::default(),
            encoded: IndexSet::default(),
            statement: Span::default(),
            last_quota: None,
            steps: 0,
            errors: Vec::new(),
            warnings: Vec::new(),
            failed: FxHashSet::default(),
        }
    }

    fn run(&mut self, data: &Data) -> Step<Vec<(VarId, Span)>> {
        self.declare_all(data)?;
        self.block(&self.program.statements, None)?;
        // After an error some labels may be missing, and reading them would only give more messages.
        if !self.errors.is_empty() {
            return Ok(Vec::new());
        }
        self.labels_known = true;
        self.rank()?;
        // They may rest on weights that have changed since.
        self.results.fill(Memo::default());
        self.elements.clear();
        self.survivors.clear();
        self.finish_jobs()?;
        if !self.errors.is_empty() {
            return Ok(Vec::new());
        }
        self.complete_constraints()?;
        self.complete_objectives()?;
        self.selected()
    }

    /// Runs `work` for the statement at `span`. A mistake is noted, once for all of the statement's
    /// instances, and gives `None`. Only what ends the run is passed on.
    fn attempt<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<Option<T>> {
        if !self.failed.is_empty() && self.failed.contains(&span) {
            return Ok(None);
        }
        let outer = std::mem::replace(&mut self.statement, span);
        let outcome = self.scoped(work);
        self.statement = outer;
        match outcome.map_err(|halt| *halt) {
            Ok(value) => return Ok(Some(value)),
            Err(Halt::Error(error)) if self.errors.len() + 1 < MOST_ERRORS => self.errors.push(error),
            Err(Halt::Error(last)) => return Err(Halt::Fatal(last.into()).into()),
            Err(Halt::Early(label)) => self.errors.push(
                Diagnostic::error("a label cannot be read here, where everything must be constant")
                    .at(label)
                    .help("loops and the indices of labels are fixed before any label has a value"),
            ),
            Err(Halt::Spoiled) => {}
            Err(fatal) => return Err(fatal.into()),
        }
        self.failed.insert(span);
        Ok(None)
    }

    /// Leaves the loops that `work` had entered when it halted.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let loops = self.loops.len();
        let outcome = work(self);
        self.loops.truncate(loops);
        outcome
    }

    /// Changes when work reads a stand-in, or leaves a mark that it would have to leave again. The result of
    /// such work is not kept.
    fn effects(&self) -> (usize, usize) {
        (self.awaited.len(), self.model.fairness.len())
    }

    /// Counts steps, and ends the run if they are too many or it has been stopped.
    #[inline]
    fn spend(&mut self, steps: u64) -> Step<()> {
        self.steps = self.steps.saturating_add(steps);
        let nodes = (self.model.exprs.len() + self.posted.len() + self.jobs.len()) as u64;
        if self.steps.saturating_add(nodes * STEPS_A_NODE) > self.limits.get(Limit::Unrolled)
            || self.stop.is_stopped()
        {
            return Err(self.refuse(Limit::Unrolled, "this statement", self.statement));
        }
        Ok(())
    }

    #[cold]
    fn refuse(&self, limit: Limit, what: &str, span: Span) -> Box<Halt> {
        let failure =
            self.stop.check().err().unwrap_or_else(|| self.limits.refusal(limit, what).at(span).into());
        Halt::Fatal(failure).into()
    }

    fn enumeration(&self, of: Type) -> Option<&Enumeration> {
        if let Type::Member(id) = of { self.found.enumerations.get(&id).map(|names| &**names) } else { None }
    }

    fn names(&self, of: Type) -> Names {
        if let Type::Member(id) = of { self.found.enumerations.get(&id).cloned() } else { None }
    }

    /// A member by its name, and anything else by its digits.
    fn spell(&self, of: Type, value: i64) -> Spelt<'_> {
        Spelt(self.enumeration(of).and_then(|names| names.member(value)), value)
    }

    /// `n = Ann Lee, d = 5`
    fn loop_values(&self) -> Option<String> {
        let mut text = String::with_capacity(64);
        for &(binder, value) in &self.loops {
            let value = match binder.role {
                Role::Loop => value,
                _ if let Item::Value(Value::Const(value)) = self.arguments[value as usize] => value,
                _ => continue,
            };
            let separator = if text.is_empty() { "" } else { ", " };
            let spelt = if let Type::Row(table) = binder.of {
                self.row_key(table, value)
            } else {
                self.spell(binder.of, value)
            };
            text.extend([separator, &binder.name, " = "]);
            spelt.append_to(&mut text);
        }
        (!text.is_empty()).then_some(text)
    }

    fn origin(&self) -> Origin {
        Origin { span: self.statement, label: None, loops: self.loop_values().as_deref().map(Into::into) }
    }

    /// Adds the loop values at which the mistake showed.
    #[cold]
    fn fail(&self, mut error: Diagnostic) -> Box<Halt> {
        if let Some(values) = self.loop_values() {
            error.message += &format!(" (with {values})");
        }
        Halt::Error(error).into()
    }

    #[cold]
    fn error(&self, span: Span, message: impl Into<String>) -> Box<Halt> {
        self.fail(Diagnostic::error(message).at(span))
    }

    fn fitting<T>(&self, result: Result<T, Overflow>, span: Span) -> Step<T> {
        result.map_err(|Overflow| {
            let error = Diagnostic::error("this can overflow a 64-bit integer").at(span);
            self.fail(
                error.help("every value that an expression could take must lie within about ±9.2 * 10^18"),
            )
        })
    }
}

/// A name, or else a number. It is written without an allocation, since every label is.
struct Spelt<'a>(Option<&'a str>, i64);

impl Spelt<'_> {
    /// Formatting would take a fifth of the time that a large model takes to unroll.
    fn append_to(&self, text: &mut String) {
        text.push_str(self.0.unwrap_or(itoa::Buffer::new().format(self.1)));
    }
}

impl std::fmt::Display for Spelt<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.0 {
            Some(name) => formatter.write_str(name),
            None => write!(formatter, "{}", self.1),
        }
    }
}
