//! Turns another solver's answer to a converted file into an answer to the model.
//!
//! The source may not be at hand. The map's readings become the constants of a small model with the same outputs,
//! objectives and soft constraints, and so whatever prints the outcome of a search prints this one too. Where the
//! map has a recipe, the model itself then takes that one's place.

use std::sync::Arc;

use super::map::{self, Map, Reading, SourceKind};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::compile::Target;
use crate::formats::answer::{self, Reply};
use crate::formats::wcnf;
use crate::formats::words::Piece;
use crate::model::{
    Cell, Evaluation, ExprId, Exprs, Model, Naming, Objective, Origin, Output, Sense, Values,
};
use crate::sat::{Assignment, Cost, Lit};
use crate::solve::{Bound, Outcome, Solution, Status};

#[derive(Debug)]
pub(crate) struct Decoded {
    pub(crate) kind: SourceKind,
    pub(crate) model: Model,
    pub(crate) outcome: Outcome,
}

/// The statements that the map quotes are added to `sources`, each on its original line.
pub(crate) fn decode(
    sources: &mut Sources,
    converted: FileId,
    answer: FileId,
    limits: &Limits,
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Decoded, Failure> {
    let (map, heading) = Map::read(Piece::whole(sources, converted))?;
    let mut clauses = wcnf::read(
        sources,
        converted,
        wcnf::Reading { cnf: false, hard: true, is_sealed: false },
        limits,
        stop,
        warnings,
    )?;
    let found = clauses.hard().len() + clauses.soft().len();
    if found < map.clauses {
        let error =
            Diagnostic::error(format!("this file was written with {} clauses, but has {found}", map.clauses));
        return Err(error.at(heading).help("it may be truncated; convert the model again").into());
    }
    limits
        .check(Limit::Variables, map.variables as u128, "this map")
        .map_err(|refusal| refusal.at(heading))?;
    clauses.reserve_variables(map.variables);
    let reply = answer::read(sources, answer, &clauses, stop)?;

    let statements = quote_statements(&map, sources, limits);
    let assignment = if let Reply::Solution { assignment, .. } = &reply { Some(assignment) } else { None };
    let rebuilder = Rebuilder { map: &map, assignment, statements, limits };
    let mut model = rebuilder.model().map_err(|reason| map::damaged(heading, reason))?;
    let mut outcome = Outcome::default();
    match reply {
        Reply::Unknown => {}
        Reply::Unsatisfiable => outcome.status = Status::Unsatisfiable,
        Reply::Solution { cost, optimal, .. } => {
            let values = Values::default();
            let evaluation =
                model.evaluate(&values).map_err(|_| Failure::Internal("a variable in a map".into()))?;
            let confirmed = is_tight(&map, &evaluation, cost);
            if optimal && !confirmed {
                let message =
                    "the answer is called optimal, but its cost does not match its score in the model";
                warnings.push(
                    Diagnostic::warning(message).help("it is shown as a solution, with its true score"),
                );
            }
            outcome.status = if optimal && confirmed { Status::Optimal } else { Status::Feasible };
            outcome.best = Some(Arc::new(Solution::Model { values, evaluation }));
        }
    }
    conclude(&mut outcome, &map, &model, warnings);
    match super::recipe::restore(&map, &model, &outcome, sources, limits, stop) {
        Ok(Some(restored)) => (model, outcome.best) = (restored.0, Some(Arc::new(restored.1))),
        Ok(None) => {}
        Err(Failure::Input(errors)) => {
            let message =
                "the model in this file cannot be built again, so the answer is shown without its names";
            warnings.push(Diagnostic {
                help: errors
                    .into_iter()
                    .take(1)
                    .flat_map(|error| [error.message].into_iter().chain(error.help))
                    .collect(),
                ..Diagnostic::warning(message).at(heading)
            });
        }
        Err(failure) => return Err(failure),
    }
    Ok(Decoded { kind: map.source, model, outcome })
}

/// Whether the file charges exactly what the model does, as it must at an optimum.
fn is_tight(map: &Map, evaluation: &Evaluation, file_cost: Cost) -> bool {
    let objectives = map.objectives.iter().zip(&evaluation.objectives);
    let mut parts = (objectives.map(|(objective, &value)| objective.factor.checked_mul(value.into())))
        .chain([map.cost_factor.checked_mul(evaluation.cost), map.sign.checked_mul(-file_cost)]);
    parts.try_fold(0, |sum: Cost, part| sum.checked_add(part?)) == Some(map.offset)
}

/// Withdraws a claim that holds only inside assumed ranges, and states the bound that is left.
fn conclude(outcome: &mut Outcome, map: &Map, model: &Model, warnings: &mut Vec<Diagnostic>) {
    let optimised = !model.objectives.is_empty() && outcome.status == Status::Optimal;
    if map.narrowed && (optimised || outcome.status == Status::Unsatisfiable) {
        let message =
            "the solver's proof holds only inside assumed ranges, or for floats as they were rounded";
        warnings.push(
            Diagnostic::warning(message)
                .help("give unbounded variables bounds and floats few decimals, and convert again"),
        );
        outcome.status = if optimised { Status::Feasible } else { Status::Unknown };
    }
    outcome.complete = matches!(outcome.status, Status::Optimal | Status::Unsatisfiable);
    outcome.bound = match (&outcome.best, outcome.status) {
        (Some(best), Status::Optimal) => Some(Bound { target: Target::Cost, value: best.cost() }),
        (_, Status::Unsatisfiable) => None,
        _ => model.objectives.is_empty().then_some(Bound { target: Target::Cost, value: 0 }),
    };
}

fn quote_statements(map: &Map, sources: &mut Sources, limits: &Limits) -> Vec<Span> {
    let (mut text, mut line, mut places) = (String::new(), 1, Vec::new());
    for statement in &map.statements {
        // The blank lines cost memory, so a line number is believed only up to the length of an array.
        let gap = statement.line.min(limits.get(Limit::Array) as usize).saturating_sub(line);
        text += &"\n".repeat(gap);
        line += gap;
        places.push((text.len(), text.len() + statement.text.len()));
        text += &statement.text;
    }
    let file = sources.add(&*map.file, text);
    places.into_iter().map(|(start, end)| Span::new(file, start, end)).collect()
}

struct Rebuilder<'a> {
    map: &'a Map,
    /// Without one, every reading is 0 and only the model's shape counts.
    assignment: Option<&'a Assignment>,
    statements: Vec<Span>,
    limits: &'a Limits,
}

/// What is wrong with the map.
type Damage = &'static str;

impl Rebuilder<'_> {
    fn model(&self) -> Result<Model, Damage> {
        let mut model = Model { scale: self.map.scale, ..Model::default() };
        for objective in &self.map.objectives {
            let sense = if objective.maximize { Sense::Maximize } else { Sense::Minimize };
            let expr = self.integer(&mut model.exprs, &objective.value)?;
            model.objectives.push(Objective { sense, expr, origin: self.origin(objective.statement)? });
        }
        if let Some(Cell::Fraction(float)) =
            self.map.float_objective.as_ref().map(|cell| self.cell(&mut model.exprs, cell)).transpose()?
        {
            model.float_objective = Some(*float);
        }
        for output in &self.map.outputs {
            self.check_shape(output)?;
            let cells = output
                .cells
                .iter()
                .map(|cell| self.cell(&mut model.exprs, cell))
                .collect::<Result<_, _>>()?;
            model.outputs.push(Output {
                name: output.name.clone(),
                ranges: output.ranges.clone(),
                cells,
                naming: Naming::default(),
            });
        }
        for soft in &self.map.softs {
            let origin = Origin {
                label: soft.label.clone(),
                loops: soft.loops.clone(),
                ..self.origin(soft.statement)?
            };
            let weight = self.integer(&mut model.exprs, &soft.weight)?;
            let id = model.wish(self.boolean(&soft.holds)?, weight, origin);
            model.ranked.extend(soft.ranked.then_some(id));
        }
        Ok(model)
    }

    fn origin(&self, statement: usize) -> Result<Origin, Damage> {
        self.statements.get(statement).map(|&span| Origin::at(span)).ok_or("a statement is missing")
    }

    fn check_shape(&self, output: &map::Output) -> Result<(), Damage> {
        let lengths =
            || output.ranges.iter().map(|&(first, last)| (Cost::from(last) - Cost::from(first) + 1).max(0));
        let cells = lengths().fold(1, Cost::saturating_mul);
        // An empty array still prints its rows.
        let rows = lengths().take_while(|&length| length > 0).fold(1, Cost::saturating_mul);
        let printable = output.ranges.len() as u64 <= self.limits.get(Limit::Nesting)
            && rows <= cells.max(self.limits.get(Limit::Array).into());
        if printable && cells == output.cells.len() as Cost {
            Ok(())
        } else {
            Err("an array does not fit its ranges")
        }
    }

    fn cell(&self, exprs: &mut Exprs, cell: &map::Cell) -> Result<Cell, Damage> {
        Ok(match cell {
            map::Cell::Int(reading) => Cell::Int(self.integer(exprs, reading)?),
            map::Cell::Float(reading) => Cell::Float(self.integer(exprs, reading)?),
            map::Cell::Bool(reading) => Cell::Bool(self.boolean(reading)?),
            map::Cell::Set(members) => {
                let members = members.iter().map(|(member, reading)| Ok((*member, self.boolean(reading)?)));
                Cell::Set(members.collect::<Result<_, Damage>>()?)
            }
            map::Cell::Fraction(scale, above, below) => Cell::Fraction(Box::new(crate::model::Fraction {
                scale: scale.parse().or(Err("a scale is no fraction"))?,
                numerator: self.integer(exprs, above)?,
                denominator: self.integer(exprs, below)?,
            })),
            map::Cell::Text(text) => Cell::Verbatim(text.clone()),
        })
    }

    fn integer(&self, exprs: &mut Exprs, reading: &Reading) -> Result<ExprId, Damage> {
        Ok(exprs.constant(self.value(reading)?))
    }

    fn boolean(&self, reading: &Reading) -> Result<ExprId, Damage> {
        match self.value(reading)? {
            value @ (0 | 1) => Ok(Exprs::truth(value == 1)),
            _ => Err("a Boolean is neither 0 nor 1"),
        }
    }

    fn value(&self, reading: &Reading) -> Result<i64, Damage> {
        const OVERFLOW: Damage = "a value does not fit in 64 bits";
        let Some(assignment) = self.assignment else { return Ok(0) };
        let (&constant, pairs) = reading.split_first().ok_or("a reading is empty")?;
        let mut value = constant;
        for pair in pairs.chunks(2) {
            let &[weight, literal] = pair else { return Err("a weight has no literal") };
            if !(1..=self.map.variables as u128).contains(&literal.unsigned_abs()) {
                return Err("a literal is not one of the file's");
            }
            if assignment.holds(Lit::from_dimacs(literal as i32)) {
                value = value.checked_add(weight).ok_or(OVERFLOW)?;
            }
        }
        value.try_into().or(Err(OVERFLOW))
    }
}
