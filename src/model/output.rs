//! The named values that an answer shows.

use super::{Evaluation, ExprId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Output {
    pub(crate) name: String,
    /// The first and last index of each dimension. Empty for a single value.
    pub(crate) ranges: Vec<(i64, i64)>,
    /// In row-major order.
    pub(crate) cells: Vec<Cell>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    Int(ExprId),
    Bool(ExprId),
    /// Each possible member, in increasing order, with the Boolean that says whether it is in.
    Set(Vec<(i64, ExprId)>),
    /// An integer that is shown as a float.
    Float(ExprId),
    /// A fixed value that is shown as it was written.
    Verbatim(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Int(i64),
    Bool(bool),
    Set(Vec<i64>),
    Float(i64),
    Verbatim(String),
}

impl Cell {
    pub(crate) fn exprs(&self) -> Vec<ExprId> {
        match self {
            Self::Int(expr) | Self::Bool(expr) | Self::Float(expr) => vec![*expr],
            Self::Set(members) => members.iter().map(|&(_, expr)| expr).collect(),
            Self::Verbatim(_) => Vec::new(),
        }
    }

    pub(crate) fn value(&self, evaluation: &Evaluation) -> Value {
        match self {
            Self::Int(expr) => Value::Int(evaluation.value(*expr)),
            Self::Bool(expr) => Value::Bool(evaluation.holds(*expr)),
            Self::Set(members) => Value::Set(
                members
                    .iter()
                    .filter(|&&(_, expr)| evaluation.holds(expr))
                    .map(|&(member, _)| member)
                    .collect(),
            ),
            Self::Float(expr) => Value::Float(evaluation.value(*expr)),
            Self::Verbatim(text) => Value::Verbatim(text.clone()),
        }
    }
}

impl Output {
    /// The name of the cell at a row-major position, as a model would write it: `shift[2,5]`.
    pub(crate) fn cell_name(&self, mut position: usize) -> String {
        let mut indices = Vec::new();
        for &(first, last) in self.ranges.iter().rev() {
            let length = (last.abs_diff(first) as usize).saturating_add(1);
            indices.push((i128::from(first) + (position % length) as i128).to_string());
            position /= length;
        }
        indices.reverse();
        if indices.is_empty() { self.name.clone() } else { format!("{}[{}]", self.name, indices.join(",")) }
    }
}
