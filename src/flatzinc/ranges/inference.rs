//! The worklist that applies `rules` until no bound moves, or its work is used up. Stopping early is always sound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rules;
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::flatzinc::program::{CallId, INFINITY, Program, Term, Type, VariableId};
use crate::model::Bounds;

/// How often a variable wakes its constraints for a bound that merely improves: `x < y, y < x` would creep for ever.
const WAKES: u8 = 16;
/// A variable with so few values cannot creep far, and always wakes them.
const FEW_VALUES: u128 = 256;
/// The argument cells that one run may read: this many, and `PASSES` times all of them.
const BASE_WORK: usize = 10_000_000;
const PASSES: usize = 8;

pub(in crate::flatzinc) fn is_open(bounds: Bounds) -> bool {
    bounds.min == -INFINITY || bounds.max == INFINITY
}

pub(super) fn declared(program: &Program) -> IdVec<VariableId, Bounds> {
    let bounds = program.variables.iter().map(|variable| match variable.kind {
        Type::Set => Bounds::BOOLEAN,
        _ => program.set(variable.domain).bounds().unwrap_or(Bounds { min: 0, max: 0 }),
    });
    bounds.collect()
}

pub(in crate::flatzinc) struct Inference<'a> {
    pub(super) program: &'a Program,
    pub(super) stop: &'a Stop,
    /// Never empty: a contradiction sets `is_refuted` instead.
    pub(super) bounds: IdVec<VariableId, Bounds>,
    pub(super) is_refuted: bool,
    /// The cells read and the constraints woken so far.
    pub(super) spent: usize,
    /// What each change since the last full run replaced.
    pub(super) trail: Vec<(VariableId, Bounds, u8)>,
    /// Sorted.
    mentions: Vec<(VariableId, CallId)>,
    wakes: IdVec<VariableId, u8>,
    /// Short constraints first, so that a long sum waits for its terms; then in order of arrival.
    queue: BinaryHeap<Reverse<(u32, usize, CallId)>>,
    arrivals: usize,
    is_queued: IdVec<CallId, bool>,
}

impl<'a> Inference<'a> {
    pub(in crate::flatzinc) fn new(program: &'a Program, stop: &'a Stop) -> Result<Self, Failure> {
        let mut inference = Self {
            program,
            stop,
            bounds: declared(program),
            is_refuted: false,
            spent: 0,
            trail: Vec::new(),
            mentions: Vec::new(),
            wakes: IdVec::filled(0, program.variables.len()),
            queue: BinaryHeap::new(),
            arrivals: 0,
            is_queued: IdVec::filled(false, program.calls.len()),
        };
        for (id, call) in program.calls.entries() {
            stop.check()?;
            inference.mentions.extend(program.variables_of(call).map(|variable| (variable, id)));
            inference.enqueue(id);
        }
        inference.mentions.sort_unstable();
        Ok(inference)
    }

    /// Work that grows with the file: `base`, and some passes over all of it.
    pub(super) fn allowance(&self, base: usize) -> usize {
        base + PASSES * 2 * self.mentions.len()
    }

    fn size(&self, call: CallId) -> usize {
        let (arguments, _) = self.program.arguments(&self.program.calls[call]);
        arguments.iter().map(|argument| self.program.cells(argument).len()).sum()
    }

    fn enqueue(&mut self, call: CallId) {
        self.spent += 1;
        if !std::mem::replace(&mut self.is_queued[call], true) {
            self.arrivals += 1;
            self.queue.push(Reverse(((self.size(call) / 16 + 1).ilog2(), self.arrivals, call)));
        }
    }

    fn mentions_of(&self, variable: VariableId) -> std::ops::Range<usize> {
        self.mentions.partition_point(|at| at.0 < variable)
            ..self.mentions.partition_point(|at| at.0 <= variable)
    }

    pub(super) fn calls_of(&self, variable: VariableId) -> impl Iterator<Item = CallId> + '_ {
        self.mentions[self.mentions_of(variable)].iter().map(|at| at.1)
    }

    pub(super) fn run(&mut self) -> Result<(), Failure> {
        self.propagate(self.allowance(BASE_WORK))?;
        self.trail.clear();
        Ok(())
    }

    pub(super) fn propagate(&mut self, work: usize) -> Result<(), Failure> {
        let (program, limit) = (self.program, self.spent + work);
        let mut found = Vec::new();
        while let Some(Reverse((_, _, id))) = self.queue.pop() {
            self.is_queued[id] = false;
            if self.spent > limit || self.is_refuted {
                continue;
            }
            self.stop.check()?;
            self.spent += self.size(id);
            rules::apply(program, &program.calls[id], &self.bounds, &mut found);
            found.drain(..).for_each(|(term, min, max)| self.narrow(term, min, max));
        }
        Ok(())
    }

    pub(super) fn narrow(&mut self, term: Term, min: i128, max: i128) {
        let Some(bounds) = rules::narrowed(self.program, &self.bounds, (term, min, max)) else {
            self.is_refuted = true;
            return;
        };
        let Some(variable) = term.variable().filter(|&variable| self.bounds[variable] != bounds) else {
            return;
        };
        let old = std::mem::replace(&mut self.bounds[variable], bounds);
        self.trail.push((variable, old, self.wakes[variable]));
        let is_first =
            (old.min == -INFINITY && bounds.min > old.min) || (old.max == INFINITY && bounds.max < old.max);
        if is_first || bounds.size() <= FEW_VALUES || self.wakes[variable] < WAKES {
            self.wakes[variable] = self.wakes[variable].saturating_add(1);
            self.mentions_of(variable).for_each(|at| self.enqueue(self.mentions[at].1));
        }
    }

    pub(super) fn assume(&mut self, variable: VariableId, range: Bounds) {
        self.narrow(Term::Var(variable), range.min.into(), range.max.into());
    }

    /// Goes back to when the trail had this length, and nothing was refuted.
    pub(super) fn undo(&mut self, length: usize) {
        for (variable, bounds, wakes) in self.trail.drain(length..).rev() {
            (self.bounds[variable], self.wakes[variable]) = (bounds, wakes);
        }
        self.is_refuted = false;
    }

    /// The inferred bounds of the variables that were declared without, and the declared bounds of the others.
    pub(in crate::flatzinc) fn completed(&self) -> IdVec<VariableId, Bounds> {
        let declared = declared(self.program);
        declared
            .entries()
            .map(|(id, &bounds)| if is_open(bounds) { self.bounds[id] } else { bounds })
            .collect()
    }
}
