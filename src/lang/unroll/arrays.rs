//! Reading a cell of an array, at indices that may be constant or hold decision variables.

use super::declarations::Declared;
use super::terms::Conditions;
use super::{Halt, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::diagnostic::Diagnostic;
use crate::lang::program::{DeclarationId, Term};
use crate::lang::wording::indexed;
use crate::model::{Domain, ExprId, Overflow};
use crate::source::Span;

impl<'p> Unroller<'p> {
    #[inline]
    fn array(&self, id: DeclarationId) -> Step<(&[i64], &[Value])> {
        match &self.declared[id] {
            Declared::Array { sizes, cells } => Ok((sizes, cells)),
            Declared::Domain(_) | Declared::Spoiled => Err(Halt::Spoiled.into()),
        }
    }

    pub(super) fn cell(&mut self, id: DeclarationId, indices: &'p [Term<'p>], span: Span) -> Step<Value> {
        // The offset of the cell that has the constant indices, and 1 for each of the others.
        let (mut offset, mut open) = (0, Vec::new());
        for (dimension, term) in indices.iter().enumerate() {
            let index = self.value(term)?;
            let size = self.array(id)?.0[dimension];
            offset *= size;
            match index {
                Value::Const(index) if (1..=size).contains(&index) => offset += index - 1,
                Value::Const(index) => return Err(self.out_of_range(id, index, size, term.span)),
                Value::Open { .. } => open.push((dimension, index)),
            }
        }
        if open.is_empty() {
            Ok(self.array(id)?.1[offset as usize])
        } else {
            self.element(id, offset, &open, span)
        }
    }

    #[cold]
    fn out_of_range(&self, id: DeclarationId, index: i64, size: i64, span: Span) -> Box<Halt> {
        let name = self.program.declarations[id].name;
        let sizes = self.array(id).map_or(&[][..], |(sizes, _)| sizes);
        let mut error =
            Diagnostic::error(format!("the index {index} is outside the range 1..{size} of `{}`", name.text))
                .at(span)
                .related(name.span, format!("declared as `{}`", indexed(name.text, sizes)));
        error.help.extend((index == 0).then(|| "arrays start at 1".into()));
        self.fail(error)
    }

    /// One `Element` over the slice that the constant indices leave.
    fn element(&mut self, id: DeclarationId, first: i64, open: &[(usize, Value)], span: Span) -> Step<Value> {
        let sizes = self.array(id)?.0.to_vec();
        let mut conditions = Conditions::default();
        let (mut offsets, mut indices) = (vec![first], Vec::new());
        for &(dimension, index) in open {
            let (size, stride) = (sizes[dimension], sizes[dimension + 1..].iter().product::<i64>());
            offsets =
                offsets.iter().flat_map(|offset| (0..size).map(move |step| offset + step * stride)).collect();
            let index = self.operand(index, &mut conditions);
            conditions.add(self.model.exprs.member(index, &Domain::range(1, size)));
            indices.push((index, size));
        }
        self.spend(offsets.len() as u64 * STEPS_AN_ITEM)?;
        let mut cells = Vec::with_capacity(offsets.len());
        for offset in offsets {
            let cell = self.array(id)?.1[offset as usize];
            cells.push(self.operand(cell, &mut conditions));
        }
        let mut chosen = ExprId::FALSE;
        if !cells.is_empty() {
            let position = self.position(&indices, false).or_else(|Overflow| self.position(&indices, true));
            let position = self.fitting(position, span)?;
            chosen = self.model.exprs.element(position, cells);
        }
        let boolean = self.program.declarations[id].boolean;
        Ok(if boolean { self.boolean(chosen, conditions) } else { self.number(chosen, conditions) })
    }

    /// The row-major position, counted from 0. Clamping each index first is only needed when its values
    /// reach so far out of range that the sum would overflow.
    fn position(&mut self, indices: &[(ExprId, i64)], clamp: bool) -> Result<ExprId, Overflow> {
        let exprs = &mut self.model.exprs;
        let (mut terms, mut stride, mut constant) = (Vec::new(), 1, 0);
        for &(mut index, size) in indices.iter().rev() {
            if clamp {
                let (last, above_zero) = (exprs.constant(size), exprs.max([index, ExprId::TRUE]));
                index = exprs.min([above_zero, last]);
            }
            terms.push((stride, index));
            constant -= stride;
            stride *= size;
        }
        exprs.linear(terms, constant)
    }
}
