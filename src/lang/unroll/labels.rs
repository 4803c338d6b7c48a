//! Labels, and the formulas that have to wait for them.
//!
//! A label may be read before it is defined, so a term that reads one becomes a job for the last pass. There a
//! job is tried with stand-ins for what is unfinished, which shows all that it waits for, and is tried once
//! more after those. The order comes from a stack of jobs and not from recursion: a chain may be very long.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::statements::Weight;
use super::{Halt, Loops, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::diagnostic::Diagnostic;
use crate::ids::id_type;
use crate::lang::program::{FamilyId, Label, List, ListKind, Term, TermKind};
use crate::lang::wording::indexed;
use crate::model::{ConstraintId, ExprId};
use crate::source::Span;

id_type!(JobId);

/// The labels of one name by their indices, in the order of their definition.
pub(super) type Members = IndexMap<Box<[i64]>, ConstraintId, FxBuildHasher>;

#[derive(Clone, Copy)]
pub(super) enum Lazy {
    Ready(Value),
    Later(JobId),
}

pub(super) struct Job<'p> {
    work: Work<'p>,
    statement: Span,
    state: State,
}

#[derive(Clone)]
enum Work<'p> {
    Term(&'p Term<'p>, Loops<'p>),
    /// The first or the second, which the flag negates.
    Either(Lazy, Lazy, bool),
}

#[derive(Clone, Copy)]
enum State {
    Untried,
    Waiting,
    Done(Value),
}

const STAND_IN: Value = Value::Open { expr: ExprId::FALSE, defined: ExprId::TRUE };

impl<'p> Unroller<'p> {
    fn key(&mut self, label: &'p Label<'p>) -> Step<Box<[i64]>> {
        label.indices.iter().map(|index| self.constant(index, "the index of a label")).collect()
    }

    pub(super) fn define_label(&mut self, label: &'p Label<'p>, id: ConstraintId) -> Step<()> {
        let key = self.key(label)?;
        let name = indexed(self.program.families[label.family].name.text, &key);
        self.spend((key.len() + name.len() / 8 + 8) as u64)?;
        let Some(first) = self.families[label.family].insert(key, id) else {
            self.model.constraints[id].origin.label = Some(name.into());
            return Ok(());
        };
        let error = Diagnostic::error(format!("the label `{name}` is defined twice")).at(label.span);
        let first = self.model.constraints[first].origin.span;
        Err(self.fail(match first == self.statement {
            true => {
                error.help("in a loop, a label needs indices that differ each time, as in `#name[i, j]:`")
            }
            false => error.related(first, "first defined here"),
        }))
    }

    /// The constraint that a label names.
    pub(super) fn label(&mut self, label: &'p Label<'p>) -> Step<ConstraintId> {
        if !self.labels_known {
            return Err(Halt::Early(label.span).into());
        }
        let key = self.key(label)?;
        self.families[label.family].get(&key).copied().ok_or_else(|| {
            let family = self.program.families[label.family].name;
            let error =
                Diagnostic::error(format!("the label `{}` is never defined", indexed(family.text, &key)));
            let note = if key.is_empty() {
                "this is never reached"
            } else {
                "this is never reached with those indices"
            };
            self.fail(error.at(label.span).related(family.span, note))
        })
    }

    /// The members of an indexed label, as read at `span`.
    pub(super) fn family(&self, family: FamilyId, span: Span) -> Step<&Members> {
        let complete = self.labels_known || self.program.families[family].complete_after <= span.start;
        if complete { Ok(&self.families[family]) } else { Err(Halt::Early(span).into()) }
    }

    /// The constraints of a list that holds only labels.
    pub(super) fn labels(&mut self, list: &'p List<'p>) -> Step<Vec<ConstraintId>> {
        if !self.labels_known {
            return Err(Halt::Early(list.span).into());
        }
        let mut labels = Vec::new();
        self.for_each_leaf(list, &mut |this, leaf| {
            let before = labels.len();
            match &leaf.kind {
                ListKind::Family(family) => labels.extend(this.families[*family].values()),
                ListKind::One(Term { kind: TermKind::Label(label), .. }) => labels.push(this.label(label)?),
                _ => return Err(this.error(leaf.span, "only labels may stand here")),
            }
            this.check_length(labels.len() as u128, list.span)?;
            this.spend((labels.len() - before) as u64 * STEPS_AN_ITEM)
        })?;
        Ok(labels)
    }

    /// `user` names the metaconstraint, for the message when a label is hard.
    pub(super) fn soft_labels(&mut self, list: &'p List<'p>, user: &str) -> Step<Vec<ConstraintId>> {
        let labels = self.labels(list)?;
        let Some(&hard) = labels.iter().find(|&&id| matches!(self.posted[id].weight, Weight::Hard)) else {
            return Ok(labels);
        };
        let error =
            Diagnostic::error(format!("{user} takes soft constraints, but `{}` is hard", self.name_of(hard)));
        let error =
            error.at(list.span).related(self.model.constraints[hard].origin.span, "this has no weight");
        Err(self.fail(error.help("make it soft with a weight, as in `@ {1}` or `@ {_}`")))
    }

    /// A list of lists of soft constraints, in which a single label is a group of one.
    pub(super) fn groups(&mut self, list: &'p List<'p>, user: &str) -> Step<Vec<Vec<ConstraintId>>> {
        if !self.labels_known {
            return Err(Halt::Early(list.span).into());
        }
        let mut groups = Vec::new();
        self.for_each_member(list, &mut |this, member, is_nested| {
            let labels = this.soft_labels(member, user)?;
            if is_nested {
                groups.push(labels)
            } else {
                groups.extend(labels.into_iter().map(|label| vec![label]))
            }
            this.check_length(groups.len() as u128, list.span)
        })?;
        Ok(groups)
    }

    pub(super) fn name_of(&self, id: ConstraintId) -> &str {
        self.model.constraints[id].origin.label.as_deref().unwrap_or_default()
    }

    /// The Boolean that is true when a constraint's formula is.
    pub(super) fn holds(&mut self, id: ConstraintId) -> Value {
        let value = self.force(self.posted[id].formula);
        Value::total(self.formula(value))
    }

    /// The value, or a stand-in if it is unfinished. The current job is then tried again.
    pub(super) fn force(&mut self, lazy: Lazy) -> Value {
        match lazy {
            Lazy::Ready(value) => value,
            Lazy::Later(job) if let State::Done(value) = self.jobs[job].state => value,
            Lazy::Later(job) => {
                self.awaited.push(job);
                STAND_IN
            }
        }
    }

    fn postpone(&mut self, work: Work<'p>) -> Lazy {
        Lazy::Later(self.jobs.push(Job { work, statement: self.statement, state: State::Untried }))
    }

    /// The term's value now, or a job if it reads a label.
    pub(super) fn lazily(&mut self, term: &'p Term<'p>) -> Step<Lazy> {
        match self.scoped(|this| this.value(term)) {
            Err(halt) if matches!(*halt, Halt::Early(_)) => {
                self.spend(self.loops.len() as u64 * STEPS_AN_ITEM)?;
                Ok(self.postpone(Work::Term(term, self.loops.clone())))
            }
            outcome => outcome.map(Lazy::Ready),
        }
    }

    /// `a Or b`, or with `negate`, `a Or Not b`.
    pub(super) fn either(&mut self, a: Lazy, b: Lazy, negate: bool) -> Lazy {
        match (a, b) {
            (Lazy::Ready(a), Lazy::Ready(b)) => Lazy::Ready(self.disjoin(a, b, negate)),
            _ => self.postpone(Work::Either(a, b, negate)),
        }
    }

    fn disjoin(&mut self, a: Value, b: Value, negate: bool) -> Value {
        let b = if negate { self.not(b) } else { b };
        let operands = [a, b].map(|operand| self.formula(operand));
        Value::total(self.model.exprs.or(operands))
    }

    pub(super) fn finish_jobs(&mut self) -> Step<()> {
        let mut stack: Vec<_> = self.jobs.ids().rev().collect();
        while let Some(&job) = stack.last() {
            if let State::Done(_) = self.jobs[job].state {
                stack.pop();
                continue;
            }
            self.jobs[job].state = State::Waiting;
            match self.attempt(self.jobs[job].statement, |this| this.try_job(job, &stack))? {
                Some(None) => stack.append(&mut self.awaited),
                outcome => self.jobs[job].state = State::Done(outcome.flatten().unwrap_or(STAND_IN)),
            }
        }
        Ok(())
    }

    /// `None` if it has to wait for the jobs in `self.awaited`.
    fn try_job(&mut self, job: JobId, stack: &[JobId]) -> Step<Option<Value>> {
        self.spend(0)?;
        self.awaited.clear();
        let fairness = self.model.fairness.len();
        let value = match self.jobs[job].work.clone() {
            Work::Term(term, loops) => {
                self.loops = loops;
                self.value(term)?
            }
            Work::Either(a, b, negate) => {
                let (a, b) = (self.force(a), self.force(b));
                self.disjoin(a, b, negate)
            }
        };
        if let Some(&again) =
            self.awaited.iter().find(|&&other| matches!(self.jobs[other].state, State::Waiting))
        {
            return Err(self.cycle(again, stack));
        }
        if self.awaited.is_empty() {
            return Ok(Some(value));
        }
        self.model.fairness.truncate(fairness);
        Ok(None)
    }

    /// The error for the jobs that wait for one another, from `first` to the top of the stack.
    fn cycle(&self, first: JobId, stack: &[JobId]) -> Box<Halt> {
        let start = stack.iter().rposition(|&job| job == first).unwrap_or(0);
        let waiting = stack[start..].iter().filter(|&&job| matches!(self.jobs[job].state, State::Waiting));
        let members: FxHashSet<_> = waiting.collect();
        let in_cycle = |lazy| matches!(lazy, Lazy::Later(job) if members.contains(&job));
        let mut constraints = self.posted.entries().filter_map(|(id, posted)| {
            let by_weight = matches!(posted.weight, Weight::Degree(degree) if in_cycle(degree));
            (in_cycle(posted.formula) || by_weight).then_some(&self.model.constraints[id].origin)
        });
        let head = constraints.next();
        let message = match head.and_then(|origin| origin.label.as_ref()) {
            Some(label) => format!("the label `{label}` is defined in terms of itself"),
            None => "this constraint is defined in terms of itself".into(),
        };
        let span = head.map_or(self.statement, |origin| origin.span);
        let mut error = Diagnostic::error(message).at(span);
        for origin in constraints.take(4).filter(|origin| origin.span != span) {
            let note =
                origin.label.as_ref().map_or("through this".into(), |label| format!("through `{label}`"));
            error = error.related(origin.span, note);
        }
        let advice =
            "a formula can read neither its own label, even through others, nor a `Cost` that counts it";
        Halt::Error(error.help(advice)).into()
    }
}
