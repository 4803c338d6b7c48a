//! The global constraints in integer arithmetic. What grows with the square is defined row by row, under
//! names that start with `prefix`, so that it never lies in memory whole.

use super::terms::{Sort, Terms, select};
use super::{all, any, numeral, total};
use crate::base::diagnostic::WriteFailure;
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

    /// The walk from the first node stays among the others, and is back after one step for each node.
    pub(super) fn circuit(
        &mut self,
        prefix: &str,
        successors: &[ExprId],
        base: i64,
    ) -> Result<String, WriteFailure> {
        let count = successors.len();
        let next = select("node", 0, &successors.iter().map(|&next| self.int(next)).collect::<Vec<_>>());
        self.out
            .line(format_args!("(define-fun {prefix}.next ((node Int)) Int (- {next} {}))", numeral(base)))?;
        let (mut node, mut checks) = ("0".to_owned(), Vec::new());
        for step in 1..=count {
            node = self.define(format!("{prefix}.{step}"), Sort::Int, &format!("({prefix}.next {node})"))?;
            checks.push(if step < count { format!("(< 0 {node} {count})") } else { format!("(= {node} 0)") });
        }
        Ok(all(checks))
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
