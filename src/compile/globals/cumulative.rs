//! `Cumulative` and `NoOverlap`: precedence literals for tasks that cannot run together, and a capacity row
//! at each time or at each task's start, whichever is smaller.
//!
//! See Schutt, Feydy, Stuckey and Wallace, "Why Cumulative Decomposition Is Not as Bad as It Sounds".

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::compile::cnf::Int;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Domain, ExprId, Task};
use crate::presolve::interval::clip;
use crate::presolve::normal::Normal;
use crate::sat::Lit;

/// The capacity is checked at every time only up to so many pairs of a task and a time.
const MOST_TASK_TIMES: u128 = 150_000;

impl Compiler<'_> {
    fn sum_of(&mut self, terms: &[(i64, ExprId)]) -> Result<ExprId, Failure> {
        let sum = self.exprs.normal_sum(terms, 0);
        sum.map_err(|_| {
            self.refuse(Diagnostic::error("overflow: these tasks' times or uses go beyond 64 bits"))
        })
    }

    fn end(&mut self, task: Task) -> Result<ExprId, Failure> {
        self.sum_of(&[(1, task.start), (1, task.duration)])
    }

    /// The first and the last time at which a task may run.
    fn window(&self, task: Task) -> (i128, i128) {
        let start = self.exprs.bounds(task.start);
        (start.min.into(), i128::from(start.max) + i128::from(self.exprs.bounds(task.duration).max) - 1)
    }

    pub(super) fn cumulative(
        &mut self,
        guard: Lit,
        tasks: &[Task],
        capacity: ExprId,
        value: bool,
    ) -> Result<(), Failure> {
        let mut conditions = vec![self.exprs.normal_le(ExprId::FALSE, capacity)];
        let room = i128::from(self.exprs.bounds(capacity).max);
        let least_use = |this: &Self, task: &Task| i128::from(this.exprs.bounds(task.usage).min);
        let mut least_uses: Vec<i128> = tasks.iter().map(|task| least_use(self, task)).collect();
        least_uses.sort_unstable();
        let is_disjunctive = least_uses.len() < 2 || least_uses[0] + least_uses[1] > room;
        let task_times: u128 =
            tasks.iter().map(|&task| self.window(task)).map(|(first, last)| first.abs_diff(last) + 1).sum();
        let pairs = (tasks.len() as u128).pow(2);
        let is_by_time =
            task_times <= MOST_TASK_TIMES.max(4 * pairs) && (!is_disjunctive || task_times < pairs);
        // Beside the capacity rows the precedences are redundant, and are kept only while they are cheap.
        if (is_disjunctive && !is_by_time)
            || (value && task_times * tasks.len() as u128 <= 20 * MOST_TASK_TIMES)
        {
            self.reserve(20 * pairs)?;
            for (at, a) in tasks.iter().enumerate() {
                for b in &tasks[..at] {
                    if least_use(self, a) + least_use(self, b) > room {
                        conditions.push(self.apart(*a, *b)?);
                    }
                }
            }
        }
        if is_by_time {
            self.ledger.chose("cumulative by time");
            self.reserve(20 * task_times)?;
            let clipped = tasks.iter().map(|&task| self.window(task)).map(|(first, last)| clip(first, last));
            for time in Domain::from_ranges(clipped).values() {
                let time = self.exprs.constant(time);
                conditions.push(self.fits_at(time, tasks, capacity)?);
            }
        } else {
            self.ledger.chose(if is_disjunctive { "precedence literals" } else { "cumulative by task" });
            self.reserve(20 * pairs)?;
            for task in tasks {
                conditions.push(self.fits_at(
                    task.start,
                    if is_disjunctive { std::slice::from_ref(task) } else { tasks },
                    capacity,
                )?);
            }
        }
        let all = self.exprs.and(conditions);
        self.require(guard, all, value)?;
        if value {
            let least = |expr: ExprId| self.exprs.bounds(expr).min;
            let tasks = tasks.iter().map(|task| (task.start, least(task.duration), least(task.usage)));
            self.note_resource(guard, &tasks.collect::<Vec<_>>(), self.exprs.bounds(capacity).max);
        }
        Ok(())
    }

    /// Lets the solver count with those tasks whose starts are encoded anyway. Each has its least length and usage.
    pub(super) fn note_resource(&mut self, guard: Lit, tasks: &[(ExprId, i64, i64)], capacity: i64) {
        let encoded = |&(start, length, usage): &(ExprId, i64, i64)| {
            let exact =
                |expr| self.known_stand_in(expr).filter(|known| known.1 == Sides::BOTH).map(|known| known.0);
            let (int, offset) = match (self.exprs.fixed(start), exact(start), self.exprs.view(start)) {
                (Some(value), ..) => (Int::Const(value), 0),
                (_, Some(int), _) => (int, 0),
                (.., (1, core, offset)) => (exact(core)?, offset),
                _ => return None,
            };
            Some((int, offset, length, usage))
        };
        let tasks: Vec<_> = tasks.iter().filter_map(encoded).collect();
        self.cnf.note_resource(guard, &tasks, capacity);
    }

    /// One of the two ends before the other starts, or takes no time.
    fn apart(&mut self, a: Task, b: Task) -> Result<ExprId, Failure> {
        let mut ways = Vec::new();
        for (first, second) in [(a, b), (b, a)] {
            let end = self.end(first)?;
            ways.push(self.exprs.normal_le(end, second.start));
            ways.push(self.exprs.normal_le(first.duration, ExprId::FALSE));
        }
        Ok(self.exprs.or(ways))
    }

    /// The tasks that run at `time` use no more than the capacity.
    fn fits_at(&mut self, time: ExprId, tasks: &[Task], capacity: ExprId) -> Result<ExprId, Failure> {
        self.reserve(0)?;
        let (when, mut loads) = (self.exprs.bounds(time), Vec::new());
        for &task in tasks {
            let (first, last) = self.window(task);
            if i128::from(when.max) < first || last < when.min.into() {
                continue;
            }
            let end = self.end(task)?;
            let over = if time == task.start {
                self.exprs.normal_le(task.duration, ExprId::FALSE)
            } else {
                self.exprs.normal_le(end, time)
            };
            let conditions = [self.exprs.normal_le(task.start, time), self.exprs.not(over)];
            let runs = self.exprs.and(conditions);
            loads.push((1, self.exprs.ite(runs, task.usage, ExprId::FALSE)));
        }
        let load = self.sum_of(&loads)?;
        Ok(self.exprs.normal_le(load, capacity))
    }
}
