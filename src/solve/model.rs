//! Solving a model: its objectives one after another, and then its cost.

use super::anneal::Annealer;
use super::outcome::Run;
use super::trace::Narrator;
use super::{Solution, Status, Subject, Target, Wanted, enumerate};
use crate::compile::{Compiled, Request, compile};
use crate::diagnostic::Failure;
use crate::maxsat::{Event, Job, Listener};
use crate::model::{Evaluation, Model, Values};
use crate::sat::{Assignment, Cost};

/// Checks values against the original model. The rank holds each target, signed so that less is better.
fn check(model: &Model, values: Values) -> Result<(Solution, Vec<Cost>), Failure> {
    let fault = |what: String| Failure::Internal(format!("a solution failed its check: {what}"));
    let evaluation =
        model.evaluate(&values).map_err(|var| fault(format!("{var:?} is outside its domain")))?;
    if let Some(&broken) = evaluation.broken.first() {
        let at = model.constraints[broken].origin.span.start;
        return Err(fault(format!("it breaks the constraint at byte {at}")));
    }
    let signed = model.objectives.iter().zip(&evaluation.objectives);
    let rank = signed.map(|(objective, &value)| objective.sense.sign() * Cost::from(value));
    let rank = rank.chain([evaluation.cost]).collect();
    Ok((Solution::Model { values, evaluation }, rank))
}

fn parts(solution: &Solution) -> Option<(&Values, &Evaluation)> {
    if let Solution::Model { values, evaluation } = solution { Some((values, evaluation)) } else { None }
}

struct Judge<'a> {
    model: &'a Model,
    run: &'a Run<'a>,
    compiled: &'a Compiled,
    stage: usize,
    target: Target,
    narrator: Narrator,
}

impl Listener for Judge<'_> {
    fn solution(&self, assignment: &Assignment, claimed: Cost) -> Result<Cost, Failure> {
        let (solution, rank) = check(self.model, self.compiled.decode(assignment))?;
        let cost = rank[self.stage] - self.compiled.formula().objective.offset;
        let earlier_differ =
            self.run.best().is_some_and(|(_, best)| best[..self.stage] != rank[..self.stage]);
        if cost > claimed || earlier_differ {
            return Err(Failure::Internal(format!("a solution scores {rank:?}, unlike its encoding")));
        }
        self.run.offer(solution, rank);
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        self.run.bound(
            self.target,
            self.target.sign(self.model),
            bound + self.compiled.formula().objective.offset,
        );
    }

    fn wants_events(&self) -> bool {
        self.run.observer.wants_steps()
    }

    fn event(&self, event: Event) {
        self.narrator.retell(event).into_iter().for_each(|step| self.run.observer.step(step));
    }
}

pub(super) fn solve(model: &Model, run: &Run) -> Result<(), Failure> {
    if let Some(values) = &run.settings.start {
        let (solution, rank) = check(model, values.clone())?;
        run.offer(solution, rank);
    }
    let mut caps = Vec::new();
    for (stage, target) in Target::all(model).enumerate() {
        optimise(model, stage, target, &caps, run)?;
        let Some((_, rank)) = run.best() else {
            run.conclude(Status::Unsatisfiable, true);
            return Ok(());
        };
        run.bound(target, target.sign(model), rank[stage]);
        caps.push((target, rank[stage]));
    }
    run.conclude(Status::Optimal, run.settings.wanted == Wanted::One);
    match run.settings.wanted {
        Wanted::One => Ok(()),
        Wanted::Optima(most) => list_optima(model, caps, most, run),
    }
}

fn optimise(
    model: &Model,
    stage: usize,
    target: Target,
    caps: &[(Target, Cost)],
    run: &Run,
) -> Result<(), Failure> {
    let known = run.best();
    if target == Target::Cost {
        run.bound(target, 1, 0);
        if known.as_ref().is_some_and(|(_, rank)| rank[stage] == 0) {
            return Ok(());
        }
    }
    let settings = run.settings;
    let request = Request {
        minimise: vec![target],
        caps: caps.to_vec(),
        searcher_keeps_ceiling: true,
        ..Request::new(settings.integers)
    };
    let compiled = run.compiling(|| compile(model, &request, &settings.engine.limits, run.stop))?;
    let offset = compiled.formula().objective.offset;
    let narrator = if run.observer.wants_steps() { narrator(model, &compiled) } else { Narrator::default() };
    let judge = Judge { model, run, compiled: &compiled, stage, target, narrator };
    let hint = known.as_ref().and_then(|(best, _)| parts(best)).map(|(values, _)| compiled.hint(values));
    let reached = known.map(|(_, rank)| rank[stage]);
    let cutoff = reached.into_iter().chain(compiled.ceiling.map(|ceiling| ceiling + 1)).min();
    let annealer = Annealer(&compiled);
    let floor = compiled.floor.max(offset);
    judge.lower_bound(floor.min(reached.unwrap_or(floor)) - offset);
    run.optimise(&Job {
        listener: &judge,
        // It does not know the caps that earlier objectives have left.
        proposer: caps.is_empty().then_some(&annealer),
        floor: floor - offset,
        cutoff: cutoff.map(|cutoff| cutoff - offset),
        hint: hint.as_deref().unwrap_or_default(),
        ..Job::new(compiled.formula(), &settings.engine, run.stop)
    })
}

fn narrator(model: &Model, compiled: &Compiled) -> Narrator {
    let subjects = compiled.charges().map(|(lit, id, charge)| (lit, Subject::Constraint { id, charge }));
    Narrator::new(subjects, compiled.literal_names(model), compiled.formula().objective.offset)
}

fn list_optima(
    model: &Model,
    caps: Vec<(Target, Cost)>,
    most: Option<u64>,
    run: &Run,
) -> Result<(), Failure> {
    let Some((best, optimum)) = run.best() else { return Ok(()) };
    let observed =
        model.outputs.iter().flat_map(|output| &output.cells).flat_map(|cell| cell.exprs()).collect();
    let request = Request { caps, observed, keep_solutions: true, ..Request::new(run.settings.integers) };
    let compiled = match run.compiling(|| compile(model, &request, &run.settings.engine.limits, run.stop)) {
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
        let (solution, rank) = check(model, compiled.decode(assignment))?;
        if rank != optimum {
            return Err(Failure::Internal(format!(
                "a listed solution scores {rank:?}, the optimum {optimum:?}"
            )));
        }
        let exclusion = other_than(&solution);
        Ok((solution, exclusion))
    })
}
