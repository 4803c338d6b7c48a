//! The variables of an OPB file, which are either all numbered or all known by name.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::tokens::number_in_name;
use crate::base::diagnostic::Failure;
use crate::base::limits::{Limit, Limits};
use crate::formats::words::Piece;
use crate::model::{Cell, ExprId, Exprs, Output};

pub(super) enum Variables<'a> {
    /// `x1`, `x2` and so on, with those between that no statement names.
    Numbered(Vec<ExprId>),
    /// In the order of their first use.
    Named(IndexMap<&'a str, ExprId, FxBuildHasher>),
}

fn check_count(count: u128, word: Piece, limits: &Limits) -> Result<(), Failure> {
    [Limit::Array, Limit::Variables].into_iter().try_for_each(|limit| {
        limits
            .check(limit, count, "the number of variables")
            .map_err(|refusal| refusal.at(word.span()).into())
    })
}

impl<'a> Variables<'a> {
    /// Makes sure that the numbered variables up to `count` exist.
    pub(super) fn declare(
        &mut self,
        count: u128,
        word: Piece,
        exprs: &mut Exprs,
        limits: &Limits,
    ) -> Result<(), Failure> {
        if let Self::Numbered(variables) = self {
            check_count(count, word, limits)?;
            variables.resize_with(variables.len().max(count as usize), || exprs.boolean_variable());
        }
        Ok(())
    }

    pub(super) fn get(
        &mut self,
        name: Piece<'a>,
        exprs: &mut Exprs,
        limits: &Limits,
    ) -> Result<ExprId, Failure> {
        let number = number_in_name(name);
        self.declare(number.unwrap_or(0), name, exprs, limits)?;
        match (self, number) {
            (Self::Numbered(variables), Some(number)) => Ok(variables[number as usize - 1]),
            (Self::Numbered(_), None) => {
                Err(name.error(format!("expected a variable, found {}", name.quoted())).into())
            }
            (Self::Named(variables), _) => {
                let variable = *variables.entry(name.text).or_insert_with(|| exprs.boolean_variable());
                check_count(variables.len() as u128, name, limits).map(|()| variable)
            }
        }
    }

    /// The one array `x`, or each variable under its name.
    pub(super) fn into_outputs(self) -> Vec<Output> {
        match self {
            Self::Numbered(variables) => vec![Output {
                naming: Default::default(),
                name: "x".into(),
                ranges: vec![(1, variables.len() as i64)],
                cells: variables.into_iter().map(Cell::Bool).collect(),
            }],
            Self::Named(variables) => (variables.into_iter())
                .map(|(name, variable)| Output {
                    naming: Default::default(),
                    name: name.into(),
                    ranges: vec![],
                    cells: vec![Cell::Bool(variable)],
                })
                .collect(),
        }
    }
}
