//! Answers as JSON, one object a line. Costs are written exactly, even past 64 bits.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json};

use super::answer::{Answer, Circumstances, dearest_first, ranked_weights, status_name};
use super::statistics;
use crate::ids::Id;
use crate::model::{ConstraintId, Evaluation, Model, Value};
use crate::sat::{Cost, Var};
use crate::solve::{Input, Solution};
use crate::source::Sources;

pub(super) fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data with text for keys") + "\n"
}

/// A constraint, as every JSON output names one.
#[derive(Default, Serialize)]
pub(super) struct Constraint<'a> {
    label: Option<&'a str>,
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    loops: Option<&'a str>,
    /// The number of a soft clause.
    #[serde(skip_serializing_if = "Option::is_none")]
    clause: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    charge: Option<Cost>,
}

impl<'a> Constraint<'a> {
    pub(super) fn new(sources: &Sources, model: &'a Model, id: ConstraintId, charge: Option<Cost>) -> Self {
        let origin = &model.constraints[id].origin;
        let line = Some(sources.line(origin.span));
        Self { label: origin.label.as_deref(), line, loops: origin.loops.as_deref(), clause: None, charge }
    }

    pub(super) fn list(sources: &Sources, model: &'a Model, ids: &[ConstraintId]) -> Vec<Self> {
        ids.iter().map(|&id| Self::new(sources, model, id, None)).collect()
    }

    pub(super) fn charged(
        sources: &Sources,
        model: &'a Model,
        violated: &[(ConstraintId, i64)],
    ) -> Vec<Self> {
        violated.iter().map(|&(id, charge)| Self::new(sources, model, id, Some(charge.into()))).collect()
    }
}

#[derive(Serialize)]
struct ObjectiveBound {
    index: usize,
    value: Cost,
}

#[derive(Serialize)]
struct AnswerLine<'a> {
    status: &'static str,
    complete: bool,
    cost: Option<Cost>,
    objectives: &'a [i64],
    lower_bound: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective_bound: Option<ObjectiveBound>,
    variables: Option<Variables<'a>>,
    violated: Vec<Constraint<'a>>,
    weights: Map<String, Json>,
    scale: i64,
    statistics: Map<String, Json>,
}

pub(crate) fn answer(answer: Answer, circumstances: &Circumstances) -> String {
    let violated = match answer.evaluated() {
        Some((model, evaluation)) => Constraint::charged(answer.sources, model, &dearest_first(evaluation)),
        None => {
            let clause = |(number, weight): (usize, u64)| Constraint {
                clause: Some(number),
                charge: Some(weight.into()),
                ..Constraint::default()
            };
            answer.falsified().into_iter().map(clause).collect()
        }
    };
    let weights = answer.model().into_iter().flat_map(ranked_weights);
    line(&AnswerLine {
        status: status_name(answer.outcome.status),
        complete: answer.outcome.complete,
        cost: answer.solution().map(Solution::cost),
        objectives: answer.evaluated().map_or(&[], |(_, evaluation)| &evaluation.objectives),
        lower_bound: answer.lower_bound(),
        objective_bound: answer.objective_bound().map(|(index, value)| ObjectiveBound { index, value }),
        variables: answer.solution().map(|solution| Variables(answer.input, solution)),
        violated,
        weights: weights.map(|(label, weight)| (label.to_owned(), weight.into())).collect(),
        scale: answer.model().map_or(1, |model| model.scale),
        statistics: statistics::json(answer, circumstances),
    })
}

#[derive(Default, Serialize)]
struct VerdictLine<'a> {
    valid: bool,
    /// Why the values could not be scored.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    cost: Option<Cost>,
    objectives: &'a [i64],
    broken: Vec<Constraint<'a>>,
    violated: Vec<Constraint<'a>>,
}

pub(crate) fn verdict(sources: &Sources, model: &Model, scored: &Result<Evaluation, String>) -> String {
    let evaluation = match scored {
        Ok(evaluation) => evaluation,
        Err(reason) => return line(&VerdictLine { reason: Some(reason), ..VerdictLine::default() }),
    };
    line(&VerdictLine {
        valid: evaluation.broken.is_empty(),
        reason: None,
        cost: Some(evaluation.cost),
        objectives: &evaluation.objectives,
        broken: Constraint::list(sources, model, &evaluation.broken),
        violated: Constraint::charged(sources, model, &dearest_first(evaluation)),
    })
}

/// The variables of a file of clauses are the one array `x`.
struct Variables<'a>(Input<'a>, &'a Solution);

impl Serialize for Variables<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self(Input::Model(model), Solution::Model { evaluation, .. }) => {
                let values = model.outputs.iter().map(|output| {
                    let cells = output.cells.iter().map(|cell| cell.value(evaluation));
                    (&output.name, nested(&output.ranges, &mut cells.map(value)))
                });
                serializer.collect_map(values)
            }
            Self(Input::Clauses(wcnf), Solution::Clauses { assignment, .. }) => {
                let truths = (1..=wcnf.variables()).map(|index| assignment.holds(Var::new(index).positive()));
                serializer.collect_map([("x", truths.collect::<Vec<_>>())])
            }
            _ => serializer.serialize_none(),
        }
    }
}

/// Row-major cells, nested by rows.
fn nested(ranges: &[(i64, i64)], cells: &mut impl Iterator<Item = Json>) -> Json {
    /// An array without cells may still have more rows than memory.
    const MOST_EMPTY_ROWS: u128 = 1 << 20;
    let length = |&(first, last): &(i64, i64)| (i128::from(last) - i128::from(first) + 1).max(0) as u128;
    let rows = ranges.iter().map(length).take_while(|&length| length > 0).fold(1, u128::saturating_mul);
    match ranges {
        [] => cells.next().unwrap_or_default(),
        _ if cells.size_hint().1 == Some(0) && rows > MOST_EMPTY_ROWS => Json::Array(Vec::new()),
        [(first, last), inner @ ..] => (*first..=*last).map(|_| nested(inner, cells)).collect(),
    }
}

fn value(value: Value) -> Json {
    match value {
        Value::Int(number) => number.into(),
        Value::Bool(truth) => truth.into(),
        Value::Set(members) => members.into(),
        Value::Float(number) => (number as f64).into(),
        Value::Verbatim(text) => serde_json::from_str(&text).unwrap_or(Json::String(text)),
    }
}
