//! Solving a model: its objectives one after another, and then its cost.

use std::borrow::Cow;

use super::outcome::Run;
use super::trace::Narrator;
use super::{Aim, Solution, Status, Step, Subject, Target, Wanted, enumerate};
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::compile::{Compiled, Request, compile};
use crate::engine::portfolio::{Lowering, optimise_model};
use crate::engine::search::{Algorithm, Event, Job, Listener, Point};
use crate::model::{Evaluation, ExprId, Model, Near, Objective, Origin, Sense, Values};
use crate::presolve::{Presolved, presolve};
use crate::sat::{Assignment, Cost};

/// Checks values against the original model, and ranks them.
fn check(model: &Model, values: &[i64]) -> Result<(Solution, Vec<Cost>), Failure> {
    let fault = |what: String| Failure::Internal(format!("a solution failed its check: {what}"));
    let values: Values = model.exprs.variables().map(|var| values[var.index()]).collect();
    let evaluation =
        model.evaluate(&values).map_err(|var| fault(format!("{var:?} is outside its domain")))?;
    if let Some(&broken) = evaluation.broken.first() {
        let at = model.constraints[broken].origin.span.start;
        return Err(fault(format!("it breaks the constraint at byte {at}")));
    }
    let rank = rank(model, &values, &evaluation);
    Ok((Solution::Model { values, evaluation }, rank))
}

/// All that is optimised, in order and signed so that less is better: the changes, unless they have a weight, then
/// the objectives, and then the cost.
pub(crate) fn rank(model: &Model, values: &Values, evaluation: &Evaluation) -> Vec<Cost> {
    let mut rank = model.rank(evaluation);
    if let Some(Near { old, weight }) = &model.near {
        let changes =
            old.iter().zip(values.iter()).filter(|(old, new)| old.is_some_and(|old| old != **new)).count()
                as Cost;
        match *weight {
            Some(weight) => rank[model.objectives.len()] += Cost::from(weight) * changes,
            None => rank.insert(0, changes),
        }
    }
    rank
}

fn parts(solution: &Solution) -> Option<(&Values, &Evaluation)> {
    if let Solution::Model { values, evaluation } = solution { Some((values, evaluation)) } else { None }
}

/// A run on a model, between its searches.
pub(super) struct Search<'a> {
    pub(super) model: &'a Model,
    run: &'a Run<'a>,
    /// The model with what the searches have added: objectives of their own, and constraints that they have proven.
    pub(super) working: Cow<'a, Model>,
    caps: Vec<(Target, Cost)>,
    /// How many entries of the best solution's rank are known to be optimal.
    pub(super) settled: usize,
}

/// What one search minimises.
pub(super) struct Stage<'a> {
    /// Of the model that is compiled.
    pub(super) target: Target,
    /// Its signed value in a solution of this rank.
    pub(super) measure: &'a (dyn Fn(&[Cost]) -> Cost + Sync),
    /// Known beforehand.
    pub(super) floor: Option<Cost>,
    /// The original model's own target, if a bound on this one is a bound on that.
    pub(super) shown: Option<Target>,
}

/// Hears a search on the presolved model, whose costs are the target's own.
struct Judge<'a> {
    search: &'a Search<'a>,
    stage: &'a Stage<'a>,
    problem: &'a Presolved,
    narrator: Narrator,
}

impl Listener<Point> for Judge<'_> {
    fn solution(&self, point: &Point, claimed: Cost) -> Result<Cost, Failure> {
        let &Search { model, run, settled, .. } = self.search;
        let (solution, rank) = check(model, &self.problem.originals(point))?;
        let cost = (self.stage.measure)(&rank);
        let earlier_differ = run.best().is_some_and(|(_, best)| best[..settled] != rank[..settled]);
        if cost > claimed || earlier_differ {
            return Err(Failure::Internal(format!("a solution scores {rank:?}, unlike its encoding")));
        }
        run.offer(solution, rank);
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        self.search.show_bound(self.stage, bound);
    }

    fn wants_events(&self) -> bool {
        self.search.run.observer.wants_steps()
    }

    fn event(&self, event: Event) {
        self.narrator.retell(event).into_iter().for_each(|step| self.search.run.observer.step(step));
    }
}

/// The same for a search on the formula alone, whose costs leave out its offset.
struct FormulaJudge<'a>(&'a Judge<'a>, &'a Compiled);

impl Listener for FormulaJudge<'_> {
    fn solution(&self, assignment: &Assignment, claimed: Cost) -> Result<Cost, Failure> {
        let offset = self.1.formula().objective.offset;
        Ok(self.0.solution(&self.1.point(assignment), claimed + offset)? - offset)
    }

    fn lower_bound(&self, bound: Cost) {
        self.0.lower_bound(bound + self.1.formula().objective.offset);
    }

    fn wants_events(&self) -> bool {
        self.0.wants_events()
    }

    fn event(&self, event: Event) {
        self.0.event(event);
    }
}

pub(super) fn solve(model: &Model, run: &Run) -> Result<(), Failure> {
    if let Some(values) = &run.settings.start {
        let (solution, rank) = check(model, values)?;
        run.offer(solution, rank);
    }
    let mut search = Search { model, run, working: Cow::Borrowed(model), caps: Vec::new(), settled: 0 };
    if !search.settle_all()? {
        run.conclude(Status::Unsatisfiable, true);
        return Ok(());
    }
    run.conclude(Status::Optimal, run.settings.wanted == Wanted::One);
    match run.settings.wanted {
        Wanted::One => Ok(()),
        Wanted::Optima(most) => list_optima(model, &search.working, search.caps, most, run),
    }
}

impl Search<'_> {
    /// False if there is no solution.
    fn settle_all(&mut self) -> Result<bool, Failure> {
        let model = self.model;
        if let Some(target) = model.near.as_ref().and_then(|near| self.count_changes(near))
            && !self.settle(target, None)?
        {
            return Ok(false);
        }
        let (mut runs, mut position) =
            (model.leximax.iter().filter(|run| !run.items.is_empty()).peekable(), 0);
        while position < model.objectives.len() {
            let (target, run) = (Target::Objective(position), runs.next_if(|run| run.first == position));
            if !if let Some(run) = run { self.leximax(run)? } else { self.settle(target, Some(target))? } {
                return Ok(false);
            }
            position += run.map_or(1, |run| run.items.len());
        }
        let has_changes_in_it = model.near.as_ref().is_some_and(|near| near.weight.is_some());
        self.settle(Target::Cost, (!has_changes_in_it).then_some(Target::Cost))
    }

    /// Makes each change a soft constraint, or else gives the objective that counts them.
    fn count_changes(&mut self, near: &Near) -> Option<Target> {
        let working = self.working.to_mut();
        let kept: Vec<_> =
            near.old.entries().filter_map(|(var, old)| Some(working.has_value(var, (*old)?))).collect();
        if let Some(weight) = near.weight {
            let weight = working.exprs.constant(weight);
            kept.into_iter().for_each(|kept| _ = working.wish(kept, weight, Origin::default()));
            return None;
        }
        let changed: Vec<ExprId> = kept.into_iter().map(|kept| working.exprs.not(kept)).collect();
        let expr = working.exprs.sum(changed).expect("a count fits in 64 bits");
        Some(self.aim_at(Objective { sense: Sense::Minimize, expr, origin: Origin::default() }))
    }

    pub(super) fn aim_at(&mut self, objective: Objective) -> Target {
        self.working.to_mut().objectives.push(objective);
        Target::Objective(self.working.objectives.len() - 1)
    }

    /// Optimises the next entry of the rank, which is this target, and holds it there.
    fn settle(&mut self, target: Target, shown: Option<Target>) -> Result<bool, Failure> {
        let (position, floor) = (self.settled, (target == Target::Cost).then_some(0));
        let stage = Stage { target, measure: &|rank| rank[position], floor, shown };
        let Some(optimum) = self.optimise(&self.working, &stage)? else { return Ok(false) };
        self.caps.push((target, optimum));
        self.settled += 1;
        Ok(true)
    }

    fn show_bound(&self, stage: &Stage, least: Cost) {
        stage.shown.inspect(|&shown| self.run.bound(shown, shown.sign(self.model), least));
    }

    /// The optimum, or `None` if there is no solution. If `working` has one variable more, that is the target.
    pub(super) fn optimise(&self, working: &Model, stage: &Stage) -> Result<Option<Cost>, Failure> {
        let reached = || self.run.best().map(|(_, rank)| (stage.measure)(&rank));
        stage.floor.inspect(|&floor| self.show_bound(stage, floor));
        if reached().is_none() || reached() != stage.floor {
            self.search(working, stage, reached())?;
        }
        Ok(reached().inspect(|&optimum| self.show_bound(stage, optimum)))
    }

    fn search(&self, working: &Model, stage: &Stage, reached: Option<Cost>) -> Result<(), Failure> {
        let (run, settings) = (self.run, self.run.settings);
        let request = Request {
            minimise: vec![stage.target],
            caps: self.caps.clone(),
            // A trace shows an algorithm on the problem as it was written, where the pigeons are alike.
            orders_slices: !run.observer.wants_steps(),
            searcher_keeps_ceiling: true,
            ..Request::new(settings.integers)
        };
        let problem = &run.compiling(|| presolve(working, request.aims(), run.stop))?;
        let is_model_first = settings.engine.algorithm == Algorithm::Auto && settings.external.is_none();
        let lower = || Compiled::lower(working, problem.clone(), &request, &settings.engine.limits, run.stop);
        let compiled =
            (!is_model_first || run.observer.wants_steps()).then(|| run.compiling(lower)).transpose()?;
        let traced = compiled.as_ref().filter(|_| run.observer.wants_steps());
        let narrator = traced.map(|compiled| narrator(self, working, stage, compiled)).unwrap_or_default();
        let judge = Judge { search: self, stage, problem, narrator };
        let level = reached.map_or(0, |reached| (reached * stage.target.sign(working)) as i64);
        let hint = self.promising(working, level).map(|values| problem.point(&values)).unwrap_or_default();
        let offset = compiled.as_ref().map(|compiled| compiled.formula().objective.offset);
        let floor = stage.floor.into_iter().chain(offset).fold(problem.range().0, Cost::max);
        judge.lower_bound(floor.min(reached.unwrap_or(floor)));
        let (Some(compiled), Some(offset), false) = (&compiled, offset, is_model_first) else {
            let job = Job {
                listener: &judge,
                floor,
                cutoff: reached,
                hint: &hint,
                ..Job::new(problem, &settings.engine, run.stop)
            };
            let lowering = Lowering { model: working, request: &request, done: compiled.as_ref() };
            return run.end_search(optimise_model(&job, lowering)?);
        };
        let cutoff = reached.into_iter().chain(compiled.ceiling.map(|ceiling| ceiling + 1)).min();
        run.optimise(&Job {
            listener: &FormulaJudge(&judge, compiled),
            floor: floor - offset,
            cutoff: cutoff.map(|cutoff| cutoff - offset),
            hint: &if hint.is_empty() { Vec::new() } else { compiled.settling(hint) },
            ..Job::new(compiled.formula(), &settings.engine, run.stop)
        })
    }

    /// The values of the best solution, with `level` for a further variable, or else those of the old one.
    fn promising(&self, working: &Model, level: i64) -> Option<Values> {
        let exprs = &working.exprs;
        if let Some((values, _)) = self.run.best().as_ref().and_then(|(best, _)| parts(best)) {
            return Some(
                exprs.variables().map(|var| values.get(var.index()).copied().unwrap_or(level)).collect(),
            );
        }
        let old = self.model.near.as_ref()?.old.entries();
        let old = old.map(|(var, old)| {
            old.filter(|&old| exprs.domain(var).contains(old))
                .unwrap_or(exprs.bounds(exprs.var_expr(var)).min)
        });
        Some(old.collect())
    }
}

/// Tells what the search is about, and gives the narrator of its steps.
fn narrator(search: &Search, working: &Model, stage: &Stage, compiled: &Compiled) -> Narrator {
    let (model, offset) = (search.model, compiled.formula().objective.offset);
    // Constraints that the search has added go by their literals.
    let own = compiled.charges().filter(|(_, id, _)| id.index() < model.constraints.len());
    let subjects = own.map(|(lit, id, charge)| (lit, Subject::Constraint { id, charge }));
    let narrator = Narrator::new(subjects, compiled.literal_names(model, stage.target), 0, offset);
    let aim = match (stage.shown, stage.target) {
        (Some(shown), _) => Aim::Target(shown),
        (None, Target::Cost) => Aim::Other("the cost with the changes"),
        (None, _) if search.settled == 0 => Aim::Other("the number of changes"),
        (None, _) => Aim::Other("the number of items at that level or worse"),
    };
    let note = |applies: bool, words: &str| applies.then(|| Step::Note(words.into()));
    let steps = (note(search.settled > 0, "what has been optimised so far stays at its optimum").into_iter())
        .chain(note(compiled.breaks_symmetries(), "interchangeable values are tried in one order only"))
        .chain(narrator.opening(compiled.formula(), aim, stage.target.sign(working)))
        .chain(note(
            compiled.floor > offset.max(stage.floor.unwrap_or(offset)),
            "presolve proves a first bound",
        ));
    steps.for_each(|step| search.run.observer.step(step));
    narrator
}

fn list_optima(
    model: &Model,
    working: &Model,
    caps: Vec<(Target, Cost)>,
    most: Option<u64>,
    run: &Run,
) -> Result<(), Failure> {
    let Some((best, optimum)) = run.best() else { return Ok(()) };
    let observed =
        model.outputs.iter().flat_map(|output| &output.cells).flat_map(|cell| cell.exprs()).collect();
    let request = Request { caps, observed, keep_solutions: true, ..Request::new(run.settings.integers) };
    let compiled = match run.compiling(|| compile(working, &request, &run.settings.engine.limits, run.stop)) {
        Ok(compiled) => compiled,
        Err(failure) => {
            run.observer.optimum(&best);
            return Err(failure);
        }
    };
    let other_than = |solution: &Solution| {
        parts(solution)
            .map_or_else(Vec::new, |(_, evaluation)| compiled.exclusion(|expr| evaluation.value(expr)))
    };
    enumerate::optima(compiled.formula(), (best.clone(), other_than(&best)), most, run, |assignment| {
        let (solution, rank) = check(model, &compiled.decode(assignment))?;
        if rank != optimum {
            return Err(Failure::Internal(format!(
                "a listed solution scores {rank:?}, the optimum {optimum:?}"
            )));
        }
        let exclusion = other_than(&solution);
        Ok((solution, exclusion))
    })
}
