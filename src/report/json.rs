//! Answers as JSON, one object a line. Costs are written exactly, even past 64 bits.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json};

use super::answer::{Answer, Circumstances, dearest_first, ranked_weights, status_name};
use super::statistics;
use crate::base::ids::Id;
use crate::base::source::Sources;
use crate::model::{Axis, Change, Citation, ConstraintId, Evaluation, Model, Sentence, Shown, Value};
use crate::sat::{Cost, Var};
use crate::solve::{Input, Solution};

pub(super) fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data with text for keys") + "\n"
}

/// Integers, or the float that a FlatZinc objective is.
pub(super) fn objectives(model: &Model, solution: &Evaluation) -> Vec<Json> {
    model.objective_texts(solution).into_iter().map(|text| value(Value::Verbatim(text))).collect()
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
    /// With its constants filled in.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<CitationLine>,
}

#[derive(Serialize)]
struct CitationLine {
    text: String,
    file: String,
    line: usize,
}

impl<'a> Constraint<'a> {
    pub(super) fn new(sources: &Sources, model: &'a Model, id: ConstraintId, charge: Option<Cost>) -> Self {
        let origin = &model.constraints[id].origin;
        let line = Some(sources.line(origin.span));
        Self {
            label: origin.label.as_deref(),
            line,
            loops: origin.loops.as_deref(),
            charge,
            ..Self::default()
        }
    }

    /// With its sentence, and the data that went into that.
    pub(super) fn in_words(sources: &Sources, model: &'a Model, id: ConstraintId) -> Self {
        let plain = Self::new(sources, model, id, None);
        let Some(Sentence { text, data, .. }) = model.sentence(sources, id, None) else { return plain };
        let line = |Citation { text, span, .. }| CitationLine {
            text,
            file: sources.file(span.file).name.clone(),
            line: sources.line(span),
        };
        Self { text: Some(text), data: data.into_iter().map(line).collect(), ..plain }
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
pub(super) struct ChangeLine {
    variable: String,
    from: Json,
    to: Json,
}

pub(super) fn changes(model: &Model, changes: Vec<Change>) -> Vec<ChangeLine> {
    let line = |change: Change| ChangeLine {
        variable: model.outputs[change.output].cell_name(change.cell),
        from: value(change.from),
        to: value(change.to),
    };
    changes.into_iter().map(line).collect()
}

/// The headings of every array, unless they all go without saying.
fn axes(model: &Model, outputs: &[Shown]) -> Map<String, Json> {
    let variables = model.outputs.iter().map(|variable| (&variable.name, variable.axes()));
    let arrays: Vec<_> =
        variables.chain(outputs.iter().map(|output| (&output.name, output.axes.clone()))).collect();
    let has_names = model.outputs.iter().any(|variable| variable.naming.cells.is_some());
    let is_plain =
        outputs.is_empty() && !has_names && arrays.iter().flat_map(|(_, axes)| axes).all(Axis::is_plain);
    // Only a `.wsy` model has an author, and the keys of FlatZinc's answers stay as they are.
    let arrays =
        arrays.into_iter().filter(|(_, axes)| !is_plain && model.author.is_some() && !axes.is_empty());
    let headings = |axis: &Axis| axis.headings().map(value).collect::<Json>();
    arrays.map(|(name, axes)| (name.clone(), axes.iter().map(headings).collect())).collect()
}

#[derive(Serialize)]
struct AnswerLine<'a> {
    status: &'static str,
    complete: bool,
    cost: Option<Cost>,
    objectives: Vec<Json>,
    lower_bound: Option<Cost>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective_bound: Option<ObjectiveBound>,
    variables: Option<Variables<'a>>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    outputs: Map<String, Json>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    axes: Map<String, Json>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<ChangeLine>>,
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
    let evaluated = answer.evaluated();
    let outputs =
        evaluated.map_or(Vec::new(), |(model, solution)| model.shown_outputs(answer.sources, solution));
    line(&AnswerLine {
        status: status_name(answer.outcome.status),
        complete: answer.outcome.complete,
        cost: answer.solution().map(Solution::cost),
        objectives: evaluated.map_or(Vec::new(), |(model, solution)| objectives(model, solution)),
        lower_bound: answer.lower_bound(),
        objective_bound: answer.objective_bound().map(|(index, value)| ObjectiveBound { index, value }),
        variables: answer.solution().map(|solution| Variables(answer.input, solution)),
        axes: evaluated.map_or(Map::new(), |(model, _)| axes(model, &outputs)),
        outputs: outputs.into_iter().map(keyed).collect(),
        changes: evaluated.and_then(|(model, solution)| Some(changes(model, model.changes(solution)?))),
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
    /// How many cells the solution left out, which were then chosen for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    completed: Option<usize>,
    cost: Option<Cost>,
    objectives: Vec<Json>,
    broken: Vec<Constraint<'a>>,
    violated: Vec<Constraint<'a>>,
}

pub(crate) fn verdict(
    sources: &Sources,
    model: &Model,
    scored: &Result<Evaluation, String>,
    completed: usize,
) -> String {
    let evaluation = match scored {
        Ok(evaluation) => evaluation,
        Err(reason) => return line(&VerdictLine { reason: Some(reason), ..VerdictLine::default() }),
    };
    line(&VerdictLine {
        valid: evaluation.broken.is_empty(),
        reason: None,
        completed: (completed > 0).then_some(completed),
        cost: Some(evaluation.cost),
        objectives: objectives(model, evaluation),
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
                serializer.collect_map(model.outputs.iter().map(|output| keyed(output.shown(evaluation))))
            }
            Self(Input::Clauses(wcnf), Solution::Clauses { assignment, .. }) => {
                let truths = (1..=wcnf.variables()).map(|index| assignment.holds(Var::new(index).positive()));
                serializer.collect_map([("x", truths.collect::<Vec<_>>())])
            }
            _ => serializer.serialize_none(),
        }
    }
}

fn keyed(shown: Shown) -> (String, Json) {
    (shown.name, nested(&shown.axes, &mut shown.cells.into_iter().map(value)))
}

/// Row-major cells, nested by rows.
fn nested(axes: &[Axis], cells: &mut impl Iterator<Item = Json>) -> Json {
    /// An array without cells may still have more rows than memory.
    const MOST_EMPTY_ROWS: usize = 1 << 20;
    let rows = axes.iter().map(Axis::len).take_while(|&length| length > 0).fold(1, usize::saturating_mul);
    match axes {
        [] => cells.next().unwrap_or_default(),
        _ if cells.size_hint().1 == Some(0) && rows > MOST_EMPTY_ROWS => Json::Array(Vec::new()),
        [axis, inner @ ..] => (0..axis.len()).map(|_| nested(inner, cells)).collect(),
    }
}

fn value(value: Value) -> Json {
    match value {
        Value::Int(number) => number.into(),
        Value::Bool(truth) => truth.into(),
        Value::Set(members) => members.into(),
        Value::Float(number) => (number as f64).into(),
        Value::Verbatim(text) => serde_json::from_str(&text).unwrap_or(Json::String(text)),
        Value::Member(names, position) => names.member(position).into(),
        Value::List(items) => items.into_iter().map(self::value).collect(),
        Value::Missing => Json::Null,
    }
}
