//! What every form of output is made from: an outcome, and the problem that gives it meaning.

use std::cmp::Reverse;
use std::time::Duration;

use super::style::{counted, cropped};
use crate::base::source::{Sources, Span};
use crate::model::{ConstraintId, Evaluation, Model, Objective, Origin, Sense, Sentence};
use crate::sat::Cost;
use crate::solve::{Input, Outcome, Sizes, Solution, Status, Target};

const STATEMENT_WIDTH: usize = 64;
pub(super) const SENTENCE_WIDTH: usize = 200;

#[derive(Clone, Copy)]
pub(crate) struct Answer<'a> {
    pub(crate) sources: &'a Sources,
    pub(crate) input: Input<'a>,
    pub(crate) outcome: &'a Outcome,
}

/// What is known of a run beside its outcome.
#[derive(Clone, Debug, Default)]
pub(crate) struct Circumstances {
    /// Why it ended early: `at the time limit of 10 s`.
    pub(crate) stopped: Option<String>,
    pub(crate) read_time: Duration,
    pub(crate) total_time: Duration,
    /// The search did not end in time to hand in its counters.
    pub(crate) abandoned: bool,
    pub(crate) sizes: Option<Sizes>,
}

impl<'a> Answer<'a> {
    pub(super) fn model(&self) -> Option<&'a Model> {
        if let Input::Model(model) = self.input { Some(model) } else { None }
    }

    pub(crate) fn solution(&self) -> Option<&'a Solution> {
        self.outcome.best.as_deref()
    }

    pub(crate) fn evaluated(&self) -> Option<(&'a Model, &'a Evaluation)> {
        let Solution::Model { evaluation, .. } = self.solution()? else { return None };
        Some((self.model()?, evaluation))
    }

    /// Proven, on the cost. `None` while an earlier objective is open, and where there is no solution.
    pub(crate) fn lower_bound(&self) -> Option<Cost> {
        match (self.outcome.status, self.outcome.bound) {
            (Status::Optimal, _) => self.solution().map(Solution::cost),
            (Status::Unsatisfiable, _) => None,
            (_, Some(bound)) => (bound.target == Target::Cost).then_some(bound.value),
            (_, None) => self.model().is_none_or(|model| model.objectives.is_empty()).then_some(0),
        }
    }

    /// The index of the objective that is still open, and the proven bound on it.
    pub(super) fn objective_bound(&self) -> Option<(usize, Cost)> {
        let bound = self.outcome.bound.filter(|_| self.outcome.status != Status::Optimal)?;
        if let Target::Objective(index) = bound.target { Some((index, bound.value)) } else { None }
    }

    /// The soft clauses that the solution falsifies, numbered from 1, with their weights.
    pub(super) fn falsified(&self) -> Vec<(usize, u64)> {
        let (Input::Clauses(wcnf), Some(Solution::Clauses { assignment, .. })) =
            (self.input, self.solution())
        else {
            return Vec::new();
        };
        let falsified = (1..).zip(wcnf.soft()).filter(|(_, (clause, _))| !assignment.satisfies(clause));
        falsified.map(|(number, (_, weight))| (number, weight)).collect()
    }

    /// The best values and the bound in a few words, for a run under way.
    pub(crate) fn progress(&self) -> String {
        let mut parts = Vec::new();
        match self.solution() {
            Some(solution) => parts.push(format!("best {}", score(self.input, solution))),
            None => parts.push("no solution yet".to_owned()),
        }
        parts.extend(self.outcome.bound.map(|bound| proven(self.input, bound.target, bound.value)));
        parts.join("; ")
    }
}

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Feasible => "feasible",
        Status::Unsatisfiable => "unsatisfiable",
        Status::Unknown => "unknown",
    }
}

pub(super) fn score(input: Input, solution: &Solution) -> String {
    match (input, solution) {
        (Input::Model(model), Solution::Model { evaluation, .. }) => {
            let changes = model.changes(evaluation).map(|changes| counted(changes.len(), "change"));
            model_score(model, evaluation)
                + &changes.map_or(String::new(), |changes| format!(" with {changes}"))
        }
        _ => format!("cost {}", solution.cost()),
    }
}

/// `cost 4`, or `objective 23 and cost 4`.
pub(super) fn model_score(model: &Model, evaluation: &Evaluation) -> String {
    let values = model.objective_texts(evaluation);
    let objectives = match &values[..] {
        [] => None,
        [only] => Some(format!("objective {only}")),
        _ => Some(format!("objectives ({})", values.join(", "))),
    };
    let cost =
        (values.is_empty() || model.has_soft_constraints()).then(|| format!("cost {}", evaluation.cost));
    objectives.into_iter().chain(cost).collect::<Vec<_>>().join(" and ")
}

/// `cost ≥ 3`, or `objective 2 ≤ 40`.
pub(super) fn proven(input: Input, target: Target, value: Cost) -> String {
    let (Input::Model(model), Target::Objective(index)) = (input, target) else {
        return format!("cost ≥ {value}");
    };
    let number = if model.objectives.len() > 1 { format!(" {}", index + 1) } else { String::new() };
    let relation = if model.objectives[index].sense == Sense::Minimize { '≥' } else { '≤' };
    format!("objective{number} {relation} {value}")
}

pub(crate) fn dearest_first(evaluation: &Evaluation) -> Vec<(ConstraintId, i64)> {
    let mut violated = evaluation.violated.clone();
    violated.sort_by_key(|&(_, charge)| Reverse(charge));
    violated
}

/// What each labelled `_` became.
pub(super) fn ranked_weights(model: &Model) -> impl Iterator<Item = (&str, i64)> {
    model.ranked.iter().map(|&id| &model.constraints[id]).filter_map(|constraint| {
        Some((constraint.origin.label.as_deref()?, model.exprs.bounds(constraint.weight?).fixed()?))
    })
}

/// Which instance of its statement a constraint is: its label, or else the values of its loops.
pub(super) fn instance(origin: &Origin) -> String {
    cropped(origin.label.as_deref().or(origin.loops.as_deref()).unwrap_or_default(), STATEMENT_WIDTH)
}

/// The start of a statement on one line, without its `;`.
pub(super) fn statement(sources: &Sources, span: Span) -> String {
    on_one_line(sources.snippet(span))
}

/// The same without its label, for where that stands beside it.
pub(super) fn formula(sources: &Sources, span: Span) -> String {
    let text = sources.snippet(span);
    on_one_line(text.split_once(':').filter(|_| text.starts_with('#')).map_or(text, |(_, formula)| formula))
}

/// A constraint with its constants filled in, and what a solution makes of it: `shift[Ann, Sat] = Off (is Night)`.
pub(super) fn sentence(
    sources: &Sources,
    model: &Model,
    id: ConstraintId,
    solution: Option<&Evaluation>,
) -> String {
    let Some(Sentence { text, value, .. }) = model.sentence(sources, id, solution) else {
        return formula(sources, model.constraints[id].origin.span);
    };
    cropped(&text, SENTENCE_WIDTH)
        + &value.map_or(String::new(), |value| format!(" ({})", cropped(&value, SENTENCE_WIDTH)))
}

/// Each objective statement with its values: one, or those of a `Leximax`.
pub(super) fn objectives<'m>(model: &'m Model, evaluation: &Evaluation) -> Vec<(&'m Objective, Vec<String>)> {
    let mut grouped: Vec<(&Objective, Vec<String>)> = Vec::new();
    for (position, (objective, value)) in
        model.objectives.iter().zip(model.objective_texts(evaluation)).enumerate()
    {
        let run = model
            .leximax
            .partition_point(|run| run.first < position)
            .checked_sub(1)
            .map(|run| &model.leximax[run]);
        match grouped.last_mut().filter(|_| run.is_some_and(|run| position < run.first + run.items.len())) {
            Some((_, values)) => values.push(value),
            None => grouped.push((objective, vec![value])),
        }
    }
    grouped
}

fn on_one_line(text: &str) -> String {
    let words = text.trim_end().trim_end_matches(';').split_whitespace();
    cropped(&words.take(STATEMENT_WIDTH).collect::<Vec<_>>().join(" "), STATEMENT_WIDTH)
}
