//! Runs a part of the program again once the model is built, with each variable at its value in a solution.
//!
//! The values are constants of an arena of its own, so the model stays as it is and nothing has a second meaning.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Findings, Step, Unroller, Value};
use crate::base::limits::Limits;
use crate::base::source::{FileId, Sources, Span};
use crate::base::stop::Stop;
use crate::lang::depth::deeper;
use crate::lang::program::{DeclarationId, Program};
use crate::model::{Author, ConstraintId, Evaluation, ExprId, Model, Origin, Recipe, Sentence, Shown};

/// A program with its data, which a model keeps as its [`Author`].
pub(in crate::lang) struct Script {
    pub(in crate::lang) program: Program,
    pub(in crate::lang) findings: Findings,
    pub(in crate::lang) limits: Limits,
    /// Of the model, and of each formula that was required beside it.
    pub(in crate::lang) file: FileId,
    pub(in crate::lang) required: Vec<FileId>,
}

pub(super) struct Replay<'p> {
    pub(super) model: &'p Model,
    /// Without one, only what is constant means anything.
    solution: Option<&'p Evaluation>,
    /// Variables count as constants, as they do in an output.
    is_settled: bool,
    /// The cells of data that have been read.
    pub(super) reads: IndexSet<(DeclarationId, usize), FxBuildHasher>,
}

impl Script {
    /// Its work is bounded by the limits alone: an answer must be shown even after a stop.
    fn replay<T>(
        &self,
        sources: &Sources,
        replay: Replay,
        work: impl for<'p> FnOnce(&mut Unroller<'p>) -> T,
    ) -> T {
        let stop = Stop::new();
        let mut unroller =
            Unroller::new(&self.program, Cow::Borrowed(&self.findings), sources, &self.limits, &stop);
        (unroller.replay, unroller.labels_known) = (Some(replay), true);
        work(&mut unroller)
    }
}

impl Author for Script {
    fn sentence(
        &self,
        model: &Model,
        sources: &Sources,
        id: ConstraintId,
        solution: Option<&Evaluation>,
    ) -> Option<Sentence> {
        let replay = Replay { model, solution, is_settled: false, reads: IndexSet::default() };
        self.replay(sources, replay, |unroller| unroller.sentence(id, solution.is_some()))
    }

    fn outputs(&self, model: &Model, sources: &Sources, solution: &Evaluation) -> Vec<Shown> {
        let output = |position: usize| {
            let replay =
                Replay { model, solution: Some(solution), is_settled: true, reads: IndexSet::default() };
            self.replay(sources, replay, |unroller| unroller.output(&unroller.program.outputs[position]))
        };
        (0..self.program.outputs.len()).map(output).collect()
    }

    fn recipe(&self, model: &Model, sources: &Sources) -> Option<Recipe> {
        let has_names = !self.findings.enumerations.is_empty();
        if !has_names && self.program.outputs.is_empty() && !model.has_soft_constraints() {
            return None;
        }
        let text = |&file: &FileId| sources.file(file).text.clone();
        let data = super::recipe::data(&self.program, &self.findings, self.file);
        Some(Recipe { model: text(&self.file), data, required: self.required.iter().map(text).collect() })
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Script").finish_non_exhaustive()
    }
}

impl Unroller<'_> {
    pub(super) fn origin_of(&self, id: ConstraintId) -> &Origin {
        &self.replay.as_ref().map_or(&self.model, |replay| replay.model).constraints[id].origin
    }

    /// An expression of the finished model, at its value.
    pub(super) fn replayed(&mut self, expr: ExprId) -> Value {
        let Some(Replay { model, solution, is_settled, .. }) = self.replay else { return Value::total(expr) };
        let value = solution.map_or(model.exprs.bounds(expr).min, |solution| solution.value(expr));
        if is_settled { Value::Const(value) } else { Value::total(self.model.exprs.constant(value)) }
    }

    pub(super) fn replayed_cell(&mut self, id: DeclarationId, cell: usize, value: Value) -> Value {
        match (value, &mut self.replay) {
            (Value::Open { expr, .. }, _) => return self.replayed(expr),
            (_, Some(replay)) if !replay.is_settled => _ = replay.reads.insert((id, cell)),
            _ => {}
        }
        value
    }

    /// `None` while the model is being built.
    pub(super) fn replayed_weight(&mut self, id: ConstraintId) -> Option<Value> {
        let model = self.replay.as_ref()?.model;
        let weight = model.constraints[id].weight.unwrap_or(ExprId::FALSE);
        Some(model.exprs.fixed(weight).map_or_else(|| self.replayed(weight), Value::Const))
    }

    /// The value as a constant, if variables count as such.
    pub(super) fn settled(&self, value: Value, span: Span) -> Step<Value> {
        match value {
            Value::Open { .. } if self.replay.as_ref().is_some_and(|replay| replay.is_settled) => {
                self.worked_out(value).map(Value::Const).ok_or_else(|| self.error(span, "this is undefined"))
            }
            _ => Ok(value),
        }
    }

    /// Of a value that reads no variable of this arena. `None` where it is undefined.
    pub(super) fn worked_out(&self, value: Value) -> Option<i64> {
        match value {
            Value::Const(value) => Some(value),
            Value::Open { expr, defined } => (self.fixed_value(defined) != 0).then(|| self.fixed_value(expr)),
        }
    }

    /// Asks the evaluator about an expression without variables, which its constructor may have left unfolded.
    pub(super) fn fixed_value(&self, expr: ExprId) -> i64 {
        let exprs = &self.model.exprs;
        exprs
            .fixed(expr)
            .unwrap_or_else(|| deeper(|| exprs.node(expr).value(|operand| self.fixed_value(operand))))
    }
}
