//! The worklist that applies `rules` until no bound moves, or its work is used up. Stopping early is always sound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::rules;
use crate::diagnostic::Failure;
use crate::flatzinc::program::{CallId, INFINITY, Program, Term, Type, VariableId};
use crate::ids::IdVec;
use crate::model::Bounds;
use crate::stop::Stop;

/// How often a variable wakes its constraints for a bound that merely improves: `x < y, y < x` would creep for ever.
const WAKES: u8 = 16;
/// The argument cells that one run may read: this many, and `PASSES` times all of them.
const BASE_WORK: usize = 10_000_000;
const PASSES: usize = 8;

pub(super) fn is_open(bounds: Bounds) -> bool {
    bounds.min == -INFINITY || bounds.max == INFINITY
}

pub(super) struct Inference<'a> {
    program: &'a Program,
    /// Never empty: a contradiction sets `is_refuted` instead.
    pub(super) bounds: IdVec<VariableId, Bounds>,
    pub(super) is_refuted: bool,
    /// The variables that may be narrowed. The rest keep their declared bounds.
    is_tracked: IdVec<VariableId, bool>,
    /// Sorted.
    mentions: Vec<(VariableId, CallId)>,
    wakes: IdVec<VariableId, u8>,
    /// Short constraints first, so that a long sum waits for its terms; then in order of arrival.
    queue: BinaryHeap<Reverse<(u32, usize, CallId)>>,
    arrivals: usize,
    is_queued: IdVec<CallId, bool>,
    work: usize,
}

impl<'a> Inference<'a> {
    /// Tracks the unbounded integers, and `also`.
    pub(super) fn new(program: &'a Program, also: Option<VariableId>, stop: &Stop) -> Result<Self, Failure> {
        let declared = program.variables.iter().map(|variable| match variable.kind {
            Type::Set => Bounds::BOOLEAN,
            _ => program.set(variable.domain).bounds().unwrap_or(Bounds { min: 0, max: 0 }),
        });
        let bounds: IdVec<_, _> = declared.collect();
        let mut inference = Self {
            program,
            is_tracked: bounds.entries().map(|(id, &bounds)| is_open(bounds) || Some(id) == also).collect(),
            wakes: IdVec::filled(0, bounds.len()),
            bounds,
            is_refuted: false,
            mentions: Vec::new(),
            queue: BinaryHeap::new(),
            arrivals: 0,
            is_queued: IdVec::filled(false, program.calls.len()),
            work: BASE_WORK,
        };
        if inference.is_tracked.contains(&true) {
            inference.index(stop)?;
        }
        Ok(inference)
    }

    fn index(&mut self, stop: &Stop) -> Result<(), Failure> {
        let program = self.program;
        for (id, call) in program.calls.entries() {
            stop.check()?;
            let cells = program.arguments(call).0.iter().flat_map(|argument| program.cells(argument));
            let before = self.mentions.len();
            let tracked =
                cells.filter_map(|cell| cell.variable()).filter(|&variable| self.is_tracked[variable]);
            self.mentions.extend(tracked.map(|variable| (variable, id)));
            if self.mentions.len() > before {
                self.work += PASSES * self.size(id);
                self.enqueue(id);
            }
        }
        self.mentions.sort_unstable();
        Ok(())
    }

    fn size(&self, call: CallId) -> usize {
        let (arguments, _) = self.program.arguments(&self.program.calls[call]);
        arguments.iter().map(|argument| self.program.cells(argument).len()).sum()
    }

    fn enqueue(&mut self, call: CallId) {
        if !std::mem::replace(&mut self.is_queued[call], true) {
            self.arrivals += 1;
            self.queue.push(Reverse(((self.size(call) / 16 + 1).ilog2(), self.arrivals, call)));
        }
    }

    fn mentions_of(&self, variable: VariableId) -> std::ops::Range<usize> {
        self.mentions.partition_point(|at| at.0 < variable)
            ..self.mentions.partition_point(|at| at.0 <= variable)
    }

    pub(super) fn is_mentioned(&self, variable: VariableId) -> bool {
        !self.mentions_of(variable).is_empty()
    }

    pub(super) fn run(&mut self, stop: &Stop) -> Result<(), Failure> {
        let (program, mut work) = (self.program, self.work);
        let mut found = Vec::new();
        while work > 0
            && !self.is_refuted
            && let Some(Reverse((_, _, id))) = self.queue.pop()
        {
            stop.check()?;
            self.is_queued[id] = false;
            work = work.saturating_sub(self.size(id));
            rules::apply(program, &program.calls[id], &self.bounds, &mut found);
            for (term, min, max) in found.drain(..) {
                match term {
                    Term::Var(variable) if self.is_tracked[variable] => self.narrow(variable, min, max),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// A bound past 64 bits is weakened to one that fits.
    pub(super) fn narrow(&mut self, variable: VariableId, min: i128, max: i128) {
        let (old, infinity) = (self.bounds[variable], i128::from(INFINITY));
        let min = old.min.max(min.clamp(-infinity, infinity - 1) as i64);
        let max = old.max.min(max.clamp(1 - infinity, infinity) as i64);
        if min > max {
            self.is_refuted = true;
        } else if (Bounds { min, max }) != old {
            self.bounds[variable] = Bounds { min, max };
            let is_first = (old.min == -INFINITY && min > old.min) || (old.max == INFINITY && max < old.max);
            if is_first || self.wakes[variable] < WAKES {
                self.wakes[variable] += 1;
                self.mentions_of(variable).for_each(|at| self.enqueue(self.mentions[at].1));
            }
        }
    }

    /// The range must lie within the variable's bounds.
    pub(super) fn assume(&mut self, variable: VariableId, range: Bounds) {
        self.narrow(variable, range.min.into(), range.max.into());
    }
}
