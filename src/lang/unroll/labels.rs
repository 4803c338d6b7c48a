//! Labels, and the formulas that have to wait for them.
//!
//! A label may be read before it is defined, so a term that reads one becomes a job for the last pass. There a
//! job is tried with stand-ins for what is unfinished, which shows all that it waits for, and is tried once
//! more after those. The order comes from a stack of jobs and not from recursion: a chain may be very long.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::calls::Item;
use super::statements::Weight;
use super::{Halt, Loops, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::ids::id_type;
use crate::base::source::Span;
use crate::lang::program::{self, FamilyId, Index, Label, List, Term};
use crate::model::{ConstraintId, Domain, ExprId};

id_type!(JobId);

/// The labels of one name by their indices, in the order of their definition.
pub(super) type Members = IndexMap<Box<[i64]>, ConstraintId, FxBuildHasher>;

/// For each family and choice of the indices that a slice fixes, the positions of its members by those indices.
pub(super) type Slices = FxHashMap<(FamilyId, Vec<bool>), Rc<FxHashMap<Vec<i64>, Vec<usize>>>>;

#[derive(Clone, Copy)]
pub(super) enum Lazy {
    Ready(Value),
    Later(JobId),
}

pub(super) struct Job<'p> {
    work: Work<'p>,
    loops: Loops<'p>,
    statement: Span,
    state: State,
}

#[derive(Clone, Copy)]
pub(super) enum Work<'p> {
    Term(&'p Term),
    /// By how many units a formula fails, times a weight.
    Excess(&'p Term, i64),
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
    fn key(&mut self, label: &'p Label) -> Step<Box<[i64]>> {
        label.indices.iter().map(|index| self.constant(index, "the index of a label")).collect()
    }

    fn label_name(&self, label: &Label, key: &[i64]) -> String {
        let mut name = String::with_capacity(64);
        name.push_str(&self.program.families[label.family].name.text);
        for (at, (index, &value)) in label.indices.iter().zip(key).enumerate() {
            name.push(if at == 0 { '[' } else { ',' });
            self.spell(index.of, value).append_to(&mut name);
        }
        if key.is_empty() { name } else { name + "]" }
    }

    pub(super) fn define_label(&mut self, label: &'p Label, id: ConstraintId) -> Step<()> {
        let key = self.key(label)?;
        let name = self.label_name(label, &key);
        self.spend((key.len() + name.len() / 8 + 8) as u64)?;
        let Some(first) = self.found.to_mut().families[label.family].insert(key, id) else {
            self.model.constraints[id].origin.label = Some(name.as_str().into());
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
    pub(super) fn label(&mut self, label: &'p Label) -> Step<ConstraintId> {
        if !self.labels_known {
            return Err(Halt::Early(label.span).into());
        }
        let key = self.key(label)?;
        self.found.families[label.family].get(&key).copied().ok_or_else(|| {
            let family = &self.program.families[label.family].name;
            let error =
                Diagnostic::error(format!("the label `{}` is never defined", self.label_name(label, &key)));
            let note = if key.is_empty() {
                "this is never reached"
            } else {
                "this is never reached with those indices"
            };
            self.fail(error.at(label.span).related(family.span, note))
        })
    }

    /// The members of an indexed label that have such indices, in the order of their definition.
    pub(super) fn family(
        &mut self,
        family: FamilyId,
        indices: &'p [Index],
        span: Span,
    ) -> Step<Vec<ConstraintId>> {
        let is_complete = self.program.families[family].complete_after <= self.statement.start;
        if !(self.labels_known || is_complete) {
            return Err(Halt::Early(span).into());
        }
        let (mut fixed, mut sets) = (Vec::new(), Vec::new());
        for (position, index) in indices.iter().enumerate() {
            match index {
                Index::All => {}
                Index::One(term) => fixed.push(self.constant(term, "the index of a label")?),
                Index::Many(list) => {
                    sets.push((position, Domain::from_ranges(self.runs(list, "the index of a label")?)))
                }
            }
        }
        let members = &self.found.families[family];
        let is_fixed: Vec<_> = indices.iter().map(|index| matches!(index, Index::One(_))).collect();
        let by_fixed = self.slices.entry((family, is_fixed)).or_insert_with_key(|(_, is_fixed)| {
            let mut by_fixed = FxHashMap::<_, Vec<_>>::default();
            for (position, key) in members
                .keys()
                .enumerate()
                .filter(|(_, key)| is_fixed.is_empty() || key.len() == is_fixed.len())
            {
                let fixed =
                    key.iter().zip(is_fixed).filter(|(_, is_fixed)| **is_fixed).map(|(&index, _)| index);
                by_fixed.entry(fixed.collect()).or_default().push(position);
            }
            Rc::new(by_fixed)
        });
        let candidates = by_fixed.get(&fixed).map_or(&[][..], Vec::as_slice);
        let within = candidates.iter().filter_map(|&position| members.get_index(position));
        let within =
            within.filter(|(key, _)| sets.iter().all(|(position, set)| set.contains(key[*position])));
        let (chosen, tried) = (within.map(|(_, &id)| id).collect(), candidates.len());
        self.spend(tried as u64)?;
        Ok(chosen)
    }

    /// The constraints of a list that holds only labels.
    pub(super) fn labels(&mut self, list: &'p List) -> Step<Vec<ConstraintId>> {
        if !self.labels_known {
            return Err(Halt::Early(list.span).into());
        }
        let item = self.item(list)?;
        self.labels_in(&item, list.span)
    }

    fn labels_in(&mut self, item: &Item, span: Span) -> Step<Vec<ConstraintId>> {
        let mut labels = Vec::new();
        self.for_each_in(item, &mut |this, leaf| {
            let Item::Label(id) = leaf else { return Err(this.error(span, "only labels may stand here")) };
            labels.push(*id);
            this.check_length(labels.len() as u128, span)
        })?;
        Ok(labels)
    }

    /// `user` names the metaconstraint, for the message when a label is hard.
    pub(super) fn soft_labels(&mut self, list: &'p List, user: &str) -> Step<Vec<ConstraintId>> {
        let labels = self.labels(list)?;
        self.all_soft(labels, list.span, user)
    }

    fn all_soft(&self, labels: Vec<ConstraintId>, span: Span, user: &str) -> Step<Vec<ConstraintId>> {
        let Some(&hard) = labels.iter().find(|&&id| !self.is_soft(id)) else { return Ok(labels) };
        let error =
            Diagnostic::error(format!("{user} takes soft constraints, but `{}` is hard", self.name_of(hard)));
        let error = error.at(span).related(self.origin_of(hard).span, "this has no weight");
        Err(self.fail(error.help("make it soft with a weight, as in `@ {1}` or `@ {_}`")))
    }

    /// A list of lists of soft constraints, in which a single label is a group of one.
    pub(super) fn groups(&mut self, list: &'p List, user: &str) -> Step<Vec<Vec<ConstraintId>>> {
        if !self.labels_known {
            return Err(Halt::Early(list.span).into());
        }
        let members = match &self.item(list)? {
            Item::List(members) => members.clone(),
            single => Rc::from([single.clone()]),
        };
        let group = |member: &Item| {
            let labels = self.labels_in(member, list.span)?;
            self.all_soft(labels, list.span, user)
        };
        members.iter().map(group).collect()
    }

    pub(super) fn name_of(&self, id: ConstraintId) -> &str {
        self.origin_of(id).label.as_deref().unwrap_or_default()
    }

    pub(super) fn is_soft(&self, id: ConstraintId) -> bool {
        !matches!(self.program.sites[self.found.instances[id].0].weight, program::Weight::Hard)
    }

    /// The Boolean that is true when a constraint's formula is.
    pub(super) fn holds(&mut self, id: ConstraintId) -> Value {
        if let Some(replay) = &self.replay {
            return self.replayed(replay.model.constraints[id].formula);
        }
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

    fn postpone(&mut self, work: Work<'p>, loops: Loops<'p>) -> Lazy {
        Lazy::Later(self.jobs.push(Job { work, loops, statement: self.statement, state: State::Untried }))
    }

    fn perform(&mut self, work: Work<'p>) -> Step<Value> {
        match work {
            Work::Term(term) => self.value(term),
            Work::Excess(formula, unit) => self.excess(formula, unit),
            Work::Either(a, b, negate) => {
                let (a, b) = (self.force(a), self.force(b));
                Ok(self.disjoin(a, b, negate))
            }
        }
    }

    pub(super) fn lazily(&mut self, term: &'p Term) -> Step<Lazy> {
        self.lazy(Work::Term(term))
    }

    /// The value now, or a job if it reads a label.
    pub(super) fn lazy(&mut self, work: Work<'p>) -> Step<Lazy> {
        match self.scoped(|this| this.perform(work)) {
            Err(halt) if matches!(*halt, Halt::Early(_)) => {
                self.spend(self.loops.len() as u64 * STEPS_AN_ITEM)?;
                Ok(self.postpone(work, self.loops.clone()))
            }
            outcome => outcome.map(Lazy::Ready),
        }
    }

    /// `a Or b`, or with `negate`, `a Or Not b`.
    pub(super) fn either(&mut self, a: Lazy, b: Lazy, negate: bool) -> Lazy {
        match (a, b) {
            (Lazy::Ready(a), Lazy::Ready(b)) => Lazy::Ready(self.disjoin(a, b, negate)),
            _ => self.postpone(Work::Either(a, b, negate), Loops::new()),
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
        self.loops = self.jobs[job].loops.clone();
        let value = self.perform(self.jobs[job].work)?;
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
