//! What a person is shown of a solution: arrays of values with their headings, and constraints as sentences.

use std::fmt::Debug;

use super::{ConstraintId, Evaluation, Model, Names, Output, Value, spelling};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Sources, Span};

/// A variable or a computed output, with its values in one solution.
#[derive(Clone, Debug)]
pub(crate) struct Shown {
    pub(crate) name: String,
    /// Empty for a single value.
    pub(crate) axes: Vec<Axis>,
    /// In row-major order.
    pub(crate) cells: Vec<Value>,
    /// Why some cell of an output has no value.
    pub(crate) fault: Option<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) indices: Indices,
    pub(crate) names: Names,
}

#[derive(Clone, Debug)]
pub(crate) enum Indices {
    /// The first and the last.
    Range(i64, i64),
    Listed(Vec<i64>),
}

impl Axis {
    pub(crate) fn len(&self) -> usize {
        match &self.indices {
            Indices::Range(first, last) => {
                usize::try_from((i128::from(*last) - i128::from(*first) + 1).max(0)).unwrap_or(usize::MAX)
            }
            Indices::Listed(indices) => indices.len(),
        }
    }

    pub(crate) fn index(&self, position: usize) -> i64 {
        match &self.indices {
            Indices::Range(first, _) => first.wrapping_add(position as i64),
            Indices::Listed(indices) => indices[position],
        }
    }

    pub(crate) fn heading(&self, position: usize) -> Value {
        Value::named(self.index(position), &self.names)
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map(|position| self.heading(position))
    }

    /// Whether its headings are 1, 2, 3 and so on, and go without saying.
    pub(crate) fn is_plain(&self) -> bool {
        self.names.is_none()
            && match &self.indices {
                Indices::Range(first, _) => *first == 1,
                Indices::Listed(indices) => indices.iter().zip(1..).all(|(&index, count)| index == count),
            }
    }
}

/// Where the cell at a row-major position lies on each axis.
pub(crate) fn positions(axes: &[Axis], mut cell: usize) -> Vec<usize> {
    let mut positions = vec![0; axes.len()];
    for (position, axis) in positions.iter_mut().zip(axes).rev() {
        (*position, cell) = (cell % axis.len(), cell / axis.len());
    }
    positions
}

/// The headings of the cell at a row-major position.
pub(crate) fn headings_of(axes: &[Axis], cell: usize) -> Vec<String> {
    let heading = |(axis, position): (&Axis, _)| spelling(&axis.names, axis.index(position)).into_owned();
    axes.iter().zip(positions(axes, cell)).map(heading).collect()
}

/// One instance of a constraint, as its author would say it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sentence {
    /// The formula with its constants filled in: `shift[Ann Lee, Sat] = Off`.
    pub(crate) text: String,
    /// What the solution makes of its open side: `is Night`.
    pub(crate) value: Option<String>,
    /// The data that went into it.
    pub(crate) data: Vec<Citation>,
}

/// A cell of data: `demand[Wed, Early] = 11`, and where that was given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Citation {
    /// The array or the column.
    pub(crate) datum: String,
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// What only the front end that built a model can say about it.
pub(crate) trait Author: Debug + Send + Sync {
    fn sentence(
        &self,
        model: &Model,
        sources: &Sources,
        id: ConstraintId,
        solution: Option<&Evaluation>,
    ) -> Option<Sentence>;

    /// The `Output` statements' values.
    fn outputs(&self, model: &Model, sources: &Sources, solution: &Evaluation) -> Vec<Shown>;

    /// All that is needed to build the model again, if it has names, outputs or sentences to show.
    fn recipe(&self, model: &Model, sources: &Sources) -> Option<Recipe>;
}

/// The texts of a model and of the data that it read.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Recipe {
    pub(crate) model: String,
    /// A JSON object.
    pub(crate) data: serde_json::Value,
    /// The formulas that were required beside the model's own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) required: Vec<String>,
}

impl Output {
    pub(crate) fn shown(&self, solution: &Evaluation) -> Shown {
        let cells = (0..self.cells.len()).map(|cell| self.value(cell, solution)).collect();
        Shown { name: self.name.clone(), axes: self.axes(), cells, fault: None }
    }
}

impl Model {
    pub(crate) fn shown_variables(&self, solution: &Evaluation) -> Vec<Shown> {
        self.outputs.iter().map(|output| output.shown(solution)).collect()
    }

    pub(crate) fn shown_outputs(&self, sources: &Sources, solution: &Evaluation) -> Vec<Shown> {
        self.author.as_ref().map_or_else(Vec::new, |author| author.outputs(self, sources, solution))
    }

    pub(crate) fn sentence(
        &self,
        sources: &Sources,
        id: ConstraintId,
        solution: Option<&Evaluation>,
    ) -> Option<Sentence> {
        self.author.as_ref()?.sentence(self, sources, id, solution)
    }
}
