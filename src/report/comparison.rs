//! The table of `wsimply compare`.

use std::time::Duration;

use serde::Serialize;

use super::answer::{Answer, status_name};
use super::json;
use super::style::{Style, grouped};
use super::table::Align::{Left, Right};
use super::table::table;
use crate::sat::Cost;
use crate::solve::Solution;

/// One run of a comparison.
#[derive(Default, Serialize)]
pub(crate) struct Trial {
    /// The flag that selects it, without its dashes.
    flag: &'static str,
    name: &'static str,
    status: &'static str,
    cost: Option<Cost>,
    objectives: Vec<serde_json::Value>,
    bound: Option<Cost>,
    sat_calls: u64,
    cores: u64,
    variables: usize,
    clauses: usize,
    time: f64,
    /// Why it did not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<String>,
}

impl Trial {
    pub(crate) fn new(
        flag: &'static str,
        name: &'static str,
        answer: Result<Answer, String>,
        time: Duration,
    ) -> Self {
        let trial = Self { flag, name, time: time.as_micros() as f64 / 1e6, ..Self::default() };
        let answer = match answer {
            Ok(answer) => answer,
            Err(refusal) => return Self { status: "refused", refusal: Some(refusal), ..trial },
        };
        let counters = &answer.outcome.statistics.counters;
        let has_cost =
            answer.model().is_none_or(|model| model.has_soft_constraints() || model.objectives.is_empty());
        let objectives =
            answer.evaluated().map_or(Vec::new(), |(model, solution)| json::objectives(model, solution));
        Self {
            status: status_name(answer.outcome.status),
            cost: answer.solution().filter(|_| has_cost).map(Solution::cost),
            bound: match answer.objective_bound() {
                Some((_, bound)) => Some(bound),
                None if has_cost => answer.lower_bound(),
                None => {
                    answer.lower_bound().and(objectives.last().and_then(|value| Some(value.as_i64()?.into())))
                }
            },
            objectives,
            sat_calls: counters.sat_calls,
            cores: counters.cores,
            variables: counters.variables,
            clauses: counters.clauses,
            ..trial
        }
    }

    pub(crate) fn json(&self) -> String {
        json::line(self)
    }
}

pub(crate) fn text(trials: &[Trial], style: Style) -> String {
    let number = |value: Option<Cost>| value.map_or(String::new(), |value| value.to_string());
    let row = |trial: &Trial| {
        let count = |count: u64| if trial.refusal.is_some() { String::new() } else { grouped(count) };
        [
            if trial.flag == "algorithm" {
                trial.name.to_owned()
            } else {
                format!("--{} {}", trial.flag, trial.name)
            },
            trial.status.to_owned(),
            trial.objectives.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "),
            number(trial.cost),
            number(trial.bound),
            count(trial.sat_calls),
            count(trial.cores),
            count(trial.variables as u64),
            count(trial.clauses as u64),
            format!("{:.3} s", trial.time),
        ]
    };
    let subject = if trials.iter().all(|trial| trial.flag == "algorithm") { "algorithm" } else { "encoding" };
    let columns = [
        (subject, Left),
        ("status", Left),
        ("objectives", Right),
        ("cost", Right),
        ("bound", Right),
        ("SAT calls", Right),
        ("cores", Right),
        ("variables", Right),
        ("clauses", Right),
        ("time", Right),
    ];
    let mut text = table(columns, &trials.iter().map(row).collect::<Vec<_>>(), style);
    for trial in trials {
        text.extend(
            trial.refusal.iter().map(|refusal| format!("--{} {}: {refusal}\n", trial.flag, trial.name)),
        );
    }
    text
}
