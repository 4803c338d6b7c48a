//! The independent parts of a presolved model. Each gets all the workers that a whole model would.

use super::{Division, FEWEST_TERMS, PartId};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::stop::Stop;
use crate::engine::local::link::checking_work;
use crate::engine::portfolio::model::{self, Lowering};
use crate::engine::search::{Job, Outcome, Point, Work};
use crate::model::Model;
use crate::presolve::{Component, Presolved};
use crate::sat::Cost;

pub(in crate::engine::portfolio) struct ModelParts<'a> {
    parts: IdVec<PartId, Component>,
    lowering: Lowering<'a>,
}

impl<'a> ModelParts<'a> {
    /// `None` unless at least two parts are worth the trouble. A trace is of the whole formula.
    pub(in crate::engine::portfolio) fn of(
        problem: &Presolved,
        lowering: Lowering<'a>,
        stop: &Stop,
    ) -> Result<Option<Self>, Failure> {
        let parts =
            if lowering.done.is_some() { Vec::new() } else { problem.components(FEWEST_TERMS, stop)? };
        Ok((!parts.is_empty()).then(|| Self { parts: parts.into(), lowering }))
    }
}

impl Division for ModelParts<'_> {
    type Problem = Presolved;
    const STARTS_SLOWLY: bool = true;

    fn parts(&self) -> impl Iterator<Item = (&Presolved, Cost)> {
        self.parts.iter().map(|part| (&part.problem, part.problem.range().0))
    }

    fn split(&self, hint: &[i64]) -> IdVec<PartId, Point> {
        let own =
            |part: &Component| part.problem.point(&part.places.iter().map(|&place| hint[place]).collect());
        self.parts.iter().map(|part| if hint.is_empty() { Vec::new() } else { own(part) }).collect()
    }

    fn hint(_part: &Presolved, solution: &Point) -> Point {
        solution.clone()
    }

    fn join(&self, whole: &Presolved, solutions: &IdVec<PartId, &Point>) -> Point {
        let mut point = vec![0; whole.variables.len()];
        for (part, solution) in self.parts.iter().zip(solutions.iter()) {
            let values = part.problem.originals(solution);
            part.places.iter().zip(values.iter()).for_each(|(&place, &value)| point[place] = value);
        }
        point
    }

    fn checking_work(whole: &Presolved) -> Work {
        checking_work(whole)
    }

    fn race(&self, jobs: &[Job<Presolved>]) -> Result<Vec<Outcome<Point>>, Failure> {
        // A part's variables are not the model's, and have no names.
        model::race(jobs, Lowering { model: &Model::default(), ..self.lowering })
    }
}
