//! Compiles a model into a formula with one objective, and notes in a map how to read the model off it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::SourceModel;
use super::map::{self, Map, Reading};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::compile::{Compiled, Request, Target, compile};
use crate::encode;
use crate::formats::wcnf;
use crate::model::{Cell, ExprId, Model, Sense};
use crate::sat::{Clauses, Cost, Formula, Lit, Objective, Sink, Soft, Term, Wcnf};
use crate::solve::Settings;

/// The MaxSAT Evaluation's rule for the sum of the weights, on which solvers rely.
const HEAVIEST: Cost = i64::MAX as Cost - 1;
/// How much of a statement's text the map keeps.
const STATEMENT_CHARACTERS: usize = 300;

pub(super) struct Lowered {
    pub(super) formula: Formula,
    pub(super) map: Map,
}

pub(super) fn lower(source: SourceModel, settings: &Settings, stop: &Stop) -> Result<Lowered, Failure> {
    let model = source.model;
    let float_objective = float_objective(model);
    let shown =
        model.outputs.iter().flat_map(|output| &output.cells).chain(&float_objective).flat_map(Cell::exprs);
    // A soft literal may be true although its constraint holds, so the file's cost is exact only at an optimum.
    // Reading the constraints and objectives themselves gives the true score of any answer.
    let softs = model.constraints.iter().filter_map(|soft| Some([soft.formula, soft.weight?])).flatten();
    let observed =
        shown.chain(softs).chain(model.objectives.iter().map(|objective| objective.expr)).collect();
    let request = Request {
        minimise: Target::all(model).collect(),
        observed,
        observes_sums: true,
        ..Request::new(settings.integers)
    };
    let compiled = compile(model, &request, &settings.engine.limits, stop)?;
    let (objective, factors) = weigh(&compiled, model)?;
    let map = describe(source, &compiled, &factors, objective.offset, stop)?;
    Ok(Lowered { formula: Formula { objective, ..compiled.into_formula() }, map })
}

/// One objective in place of several in order: a unit of each outweighs all later ones together.
/// Also gives each one's factor, which is 0 for a later one that cannot vary.
fn weigh(compiled: &Compiled, model: &Model) -> Result<(Objective, Vec<Cost>), Diagnostic> {
    let too_heavy = || {
        let error =
            Diagnostic::error("weights that keep the objectives in their order would overflow 64 bits")
                .help("narrow the objectives' ranges, or convert to `.smt2`, which keeps them apart");
        model.objectives.iter().take(1).fold(error, |error, first| error.at(first.origin.span))
    };
    let (mut merged, mut factors) = (Objective::default(), vec![0; compiled.objectives.len()]);
    let mut later: Cost = 0;
    for (index, objective) in compiled.objectives.iter().enumerate().rev() {
        let width: Cost = objective.terms.iter().map(|term| term.most(&compiled.formula().chains)).sum();
        if width == 0 && index > 0 {
            continue;
        }
        let factor = later + 1;
        let total = factor.checked_mul(width).and_then(|heaviest| heaviest.checked_add(later));
        later = total.filter(|&total| factor == 1 || total <= HEAVIEST).ok_or_else(too_heavy)?;
        let offset =
            factor.checked_mul(objective.offset).and_then(|offset| offset.checked_add(merged.offset));
        merged.offset = offset.ok_or_else(too_heavy)?;
        merged.terms.extend(objective.terms.iter().map(|term| scaled(term, factor)));
        factors[index] = factor;
    }
    Ok((merged, factors))
}

fn scaled(term: &Term, by: Cost) -> Term {
    let heavier = |soft: &Soft| Soft { lit: soft.lit, weight: soft.weight * by };
    match term {
        Term::Lit(soft) => Term::Lit(heavier(soft)),
        Term::Chain { chain, factor } => Term::Chain { chain: *chain, factor: factor * by },
        Term::Choice(options) => Term::Choice(options.iter().map(heavier).collect()),
        Term::Binary { number, factor } => Term::Binary { number: *number, factor: factor * by },
    }
}

fn describe(
    source: SourceModel,
    compiled: &Compiled,
    factors: &[Cost],
    offset: Cost,
    stop: &Stop,
) -> Result<Map, Failure> {
    let SourceModel { model, sources, kind, narrowed } = source;
    let read = |expr: ExprId| stop.check().and_then(|()| reading(compiled, expr));
    let softs = || model.constraints.entries().filter_map(|(id, soft)| Some((id, soft, soft.weight?)));
    let mut spans: IndexSet<Span, FxBuildHasher> = softs().map(|(_, soft, _)| soft.origin.span).collect();
    spans.extend(model.objectives.iter().map(|objective| objective.origin.span));
    spans.sort_unstable();
    let statement = |span: Span| spans.get_index_of(&span).unwrap_or(0);
    let sign = model.objectives.first().map_or(1, |first| first.sense.sign());
    let mut map = Map {
        source: kind,
        file: spans.first().map_or("", |span| file_name(&sources.file(span.file).name)).to_owned(),
        narrowed,
        variables: compiled.formula().clauses.variables(),
        clauses: compiled.formula().clauses.len() + compiled.formula().rows.len(),
        sign,
        offset: sign * offset,
        cost_factor: sign * factors[model.objectives.len()],
        scale: model.scale,
        objectives: Vec::new(),
        float_objective: float_objective(model).map(|cell| describe_cell(&cell, read)).transpose()?,
        outputs: Vec::new(),
        softs: Vec::new(),
        statements: Vec::new(),
        recipe: model.author.as_ref().and_then(|author| author.recipe(model, sources)),
    };
    for (objective, factor) in model.objectives.iter().zip(factors) {
        map.objectives.push(map::Objective {
            maximize: objective.sense == Sense::Maximize,
            factor: sign * objective.sense.sign() * factor,
            statement: statement(objective.origin.span),
            value: read(objective.expr)?,
        });
    }
    for output in &model.outputs {
        let cells = output.cells.iter().map(|cell| describe_cell(cell, read)).collect::<Result<_, _>>()?;
        map.outputs.push(map::Output { name: output.name.clone(), ranges: output.ranges.clone(), cells });
    }
    let ranked: FxHashSet<_> = model.ranked.iter().collect();
    for (id, soft, weight) in softs() {
        map.softs.push(map::Soft {
            statement: statement(soft.origin.span),
            label: soft.origin.label.clone(),
            loops: soft.origin.loops.clone(),
            ranked: ranked.contains(&id),
            holds: read(soft.formula)?,
            weight: read(weight)?,
        });
    }
    for &span in &spans {
        map.statements
            .push(map::Statement { line: sources.line(span), text: one_line(sources.snippet(span)) });
    }
    Ok(map)
}

fn float_objective(model: &Model) -> Option<Cell> {
    model.float_objective.clone().map(|float| Cell::Fraction(Box::new(float)))
}

fn describe_cell(
    cell: &Cell,
    read: impl Fn(ExprId) -> Result<Reading, Failure>,
) -> Result<map::Cell, Failure> {
    Ok(match cell {
        Cell::Int(expr) => map::Cell::Int(read(*expr)?),
        Cell::Bool(expr) => map::Cell::Bool(read(*expr)?),
        Cell::Float(expr) => map::Cell::Float(read(*expr)?),
        Cell::Set(members) => {
            let members = members.iter().map(|&(member, expr)| Ok((member, read(expr)?)));
            map::Cell::Set(members.collect::<Result<_, Failure>>()?)
        }
        Cell::Fraction(it) => {
            map::Cell::Fraction(it.scale.to_string(), read(it.numerator)?, read(it.denominator)?)
        }
        Cell::Verbatim(text) => map::Cell::Text(text.clone()),
    })
}

fn reading(compiled: &Compiled, expr: ExprId) -> Result<Reading, Failure> {
    let unobserved = || Failure::Internal("an expression of the map was not observed".into());
    let (constant, terms) = compiled.reading(expr).ok_or_else(unobserved)?;
    let mut reading = vec![constant];
    for Soft { lit, weight } in terms {
        match lit {
            Lit::TRUE => reading[0] += weight,
            Lit::FALSE => {}
            _ => reading.extend([weight, lit.to_dimacs().into()]),
        }
    }
    Ok(reading)
}

/// A converted file gets passed on, and need not tell where its source lay.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn one_line(statement: &str) -> String {
    let mut letters = statement.split_whitespace().flat_map(|word| [" ", word]).skip(1).flat_map(str::chars);
    let text: String = letters.by_ref().take(STATEMENT_CHARACTERS).collect();
    if letters.next().is_some() { text + "..." } else { text }
}

impl Lowered {
    /// Encodes the rows, and brings the map's counts up to date.
    pub(super) fn clauses(&mut self, settings: &Settings, stop: &Stop) -> Result<Wcnf, Failure> {
        let mut hard =
            encode::to_cnf(&self.formula, &settings.engine.encodings, &settings.engine.limits, stop)?;
        // Not every solver reads an empty clause.
        if hard.iter().any(<[Lit]>::is_empty) {
            hard = Clauses::over(hard.variables());
            let lit = hard.fresh();
            [lit, !lit].into_iter().for_each(|unit| hard.add(&[unit]));
        }
        let wcnf = wcnf::with_unit_softs(hard, &self.formula.softs())?;
        (self.map.variables, self.map.clauses) = (wcnf.variables(), wcnf.hard().len() + wcnf.soft().len());
        Ok(wcnf)
    }
}
