//! The default on a model: workers on its values start at once, and one more compiles it for those that need clauses.

use super::compiling;
use super::parts::{self, ModelParts};
use super::team::MILLISECOND;
use crate::base::diagnostic::Failure;
use crate::compile::{Compiled, Request};
use crate::engine::decompose::blocks;
use crate::engine::local::link::Source;
use crate::engine::local::{anneal, repair};
use crate::engine::search::{Halt, Job, Outcome, Point, Problem, Search, Worker, race_on_models};
use crate::model::Model;
use crate::presolve::{Presolved, counting};

/// The most workers that further threads add.
const MOST_WALKS: usize = 32;

/// With more expressions, the search for a first solution goes before compiling.
const HUGE: usize = 1_500_000;

/// The name of the worker whose time is the compile time.
pub(crate) const COMPILING: &str = "compiling";

impl Problem for Presolved {
    type Solution = Point;
    type Hint = i64;
}

/// How a presolved model is to be compiled.
#[derive(Clone, Copy)]
pub(crate) struct Lowering<'a> {
    /// The model that was presolved, for the names in a refusal.
    pub(crate) model: &'a Model,
    pub(crate) request: &'a Request,
    /// If it has been already, since a trace must name its literals.
    pub(crate) done: Option<&'a Compiled>,
}

pub(crate) fn optimise_model(job: &Job<Presolved>, lowering: Lowering) -> Result<Outcome<Point>, Failure> {
    match ModelParts::of(job.problem, lowering, job.stop)? {
        Some(parts) => parts::optimise(&parts, job),
        None => race(&[*job], lowering).map(|mut outcomes| outcomes.swap_remove(0)),
    }
}

/// Runs several jobs on one set of cores.
pub(super) fn race(jobs: &[Job<Presolved>], lowering: Lowering) -> Result<Vec<Outcome<Point>>, Failure> {
    let sources: Vec<Source> = jobs.iter().map(|job| Source::new(job.problem, job.hint)).collect();
    race_on_models(
        jobs.iter().zip(&sources).map(|(job, source)| (job, workers(job, source, lowering))).collect(),
    )
}

fn workers<'a>(job: &Job<Presolved>, source: &'a Source, lowering: Lowering<'a>) -> Vec<Worker<'a>> {
    // The larger the model, the longer an easy one takes to compile and solve.
    let delay = 15 * MILLISECOND + 1000 * source.size() as u64;
    let is_huge = source.size() > HUGE;
    let share = if job.problem.objective.is_empty() { 0.4 } else { 1.0 };
    let annealer = |seed| {
        Worker::new(move |search: &mut Search| anneal::run(source, seed, search)).in_team(
            "annealing",
            share,
            delay,
        )
    };
    let mut workers = vec![
        Worker::new(move |search| compiling::run(source, lowering, search)).in_team(
            COMPILING,
            1.0,
            if is_huge { 2 * delay } else { 0 },
        ),
        Worker::new(move |search| blocks::run(source, search)).in_team("blocks", 1.0, delay),
        Worker::new(move |search| repair::run(source, search)).in_team("repair", 1.0, delay),
        Worker::new(move |search| count(source, search)).in_team("counting", 1.0, delay / 2),
        annealer(0),
    ];
    workers.extend((1..(job.settings.threads / 4).min(MOST_WALKS) as u64).map(annealer));
    workers
}

fn count(source: &Source, search: &mut Search) -> Result<(), Halt> {
    let least = counting::least(source.problem, search.stop());
    least.map_or(Ok(()), |least| search.raise_lower(least))?;
    search.tick(200 * source.size() as u64)?;
    search.leave(if least.is_some() {
        "it has proven what it can"
    } else {
        "there is no demand to count against limits"
    })
}
