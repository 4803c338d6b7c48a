//! The global constraints in integer arithmetic. What grows with the square is defined row by row, under
//! names that start with `prefix`, so that it never lies in memory whole.

use super::terms::{Sort, Terms, select};
use super::{all, any, numeral, total};
use crate::formats::WriteFailure;
use crate::model::{Automaton, ExprId, Task};

impl Terms<'_, '_> {
    pub(super) fn table(&self, cells: &[ExprId], rows: &[i64]) -> String {
        let equal = |(&cell, &value): (&ExprId, &i64)| format!("(= {} {})", self.int(cell), numeral(value));
        any(rows.chunks(cells.len()).map(|row| all(cells.iter().zip(row).map(equal))))
    }

    /// The load rises only when a task starts, so those are the times to check.
    pub(super) fn cumulative(
        &mut self,
        prefix: &str,
        tasks: &[Task],
        capacity: ExprId,
    ) -> Result<String, WriteFailure> {
        let capacity = self.int(capacity);
        let tasks: Vec<_> =
            tasks.iter().map(|task| [task.start, task.duration, task.usage].map(|e| self.int(e))).collect();
        let mut checks = Vec::new();
        for (index, [time, ..]) in tasks.iter().enumerate() {
            let load = total(tasks.iter().map(|[start, duration, usage]| {
                format!("(ite (and (<= {start} {time}) (< {time} (+ {start} {duration}))) {usage} 0)")
            }));
            checks.push(self.define(
                format!("{prefix}.{index}"),
                Sort::Bool,
                &format!("(<= {load} {capacity})"),
            )?);
        }
        Ok(all(checks))
    }

    /// Positions count the steps from the first node, and only the last position leads back to it. They are new
    /// constants, which is sound because a circuit stands only where it is wanted true.
    pub(super) fn circuit(
        &mut self,
        prefix: &str,
        successors: &[ExprId],
        base: i64,
    ) -> Result<String, WriteFailure> {
        let position = |node: usize| format!("{prefix}.position{node}");
        let count = successors.len();
        (0..count)
            .try_for_each(|node| self.out.line(format_args!("(declare-const {} Int)", position(node))))?;
        let mut steps = vec![format!("(= {} 0)", position(0))];
        for (from, &successor) in successors.iter().enumerate() {
            let arcs = any((0..count).filter(|&to| to != from).map(|to| {
                let arrival = if to == 0 { count.to_string() } else { position(to) };
                let target = numeral(i128::from(base) + to as i128);
                format!("(and (= {} {target}) (= (+ {} 1) {arrival}))", self.int(successor), position(from))
            }));
            steps.push(self.define(format!("{prefix}.{from}"), Sort::Bool, &arcs)?);
        }
        Ok(all(steps))
    }

    /// The run of the automaton, in which one more state rejects for good.
    pub(super) fn regular(
        &mut self,
        prefix: &str,
        word: &[ExprId],
        automaton: &Automaton,
    ) -> Result<String, WriteFailure> {
        let dead = automaton.transitions.len();
        let moves = automaton.transitions.iter().map(|moves| {
            let gain =
                |&(on, next): &(i64, usize)| format!("(ite (= symbol {}) {} 0)", numeral(on), dead - next);
            format!("(- {dead} {})", total(moves.iter().map(gain)))
        });
        let step = select("state", 0, &moves.chain([dead.to_string()]).collect::<Vec<_>>());
        self.out.line(format_args!("(define-fun {prefix}.step ((state Int) (symbol Int)) Int {step})"))?;
        let mut state = automaton.start.to_string();
        for (index, &symbol) in word.iter().enumerate() {
            let next = format!("({prefix}.step {state} {})", self.int(symbol));
            state = self.define(format!("{prefix}.{index}"), Sort::Int, &next)?;
        }
        Ok(any((0..dead).filter(|&last| automaton.accepting[last]).map(|last| format!("(= {state} {last})"))))
    }
}
