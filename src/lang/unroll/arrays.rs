//! Reading cells and slices of an array, at indices that may be constant or hold decision variables.

use super::declarations::{Array, Declared};
use super::lists::{Piece, Visit};
use super::relations::truth;
use super::terms::Conditions;
use super::{Halt, STEPS_A_NODE, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::data::{ends, extent};
use crate::lang::program::{DeclarationId, Index, List, ListKind, Term, TermKind, Type};
use crate::model::{Domain, ExprId, Overflow, spelling};

/// The cells that some indices reach.
#[derive(Clone, Default)]
struct Reach {
    /// Of the cell that has the constant indices, and the first for each of the others.
    offset: usize,
    /// The dimensions whose indices hold decision variables.
    open: Vec<(usize, Value)>,
}

impl<'p> Unroller<'p> {
    #[inline]
    pub(super) fn array(&self, id: DeclarationId) -> Step<&Array> {
        if let Declared::Array(array) = &self.found.declared[id] {
            Ok(array)
        } else {
            Err(Halt::Spoiled.into())
        }
    }

    #[inline]
    fn narrow(
        &self,
        reach: &mut Reach,
        id: DeclarationId,
        dimension: usize,
        index: Value,
        span: Span,
    ) -> Step<()> {
        let (first, last) = ends(&self.array(id)?.axes[dimension]);
        reach.offset *= (last - first + 1) as usize;
        match index {
            Value::Const(index) if (first..=last).contains(&index) => {
                reach.offset += (index - first) as usize
            }
            Value::Const(index) => return Err(self.out_of_range(id, dimension, index, span)),
            Value::Open { .. } => reach.open.push((dimension, index)),
        }
        Ok(())
    }

    /// `whole` is the term `id[indices]`. At indices with decision variables it is built once for what it reads.
    pub(super) fn cell(&mut self, id: DeclarationId, indices: &'p [Term], whole: &'p Term) -> Step<Value> {
        let is_computed = |index: &Term| {
            !matches!(
                index.kind,
                TermKind::Const(_) | TermKind::Loop(_) | TermKind::Argument(_) | TermKind::Row(..)
            )
        };
        if !(indices.iter().any(is_computed) && self.may_recur(whole.reads)) {
            let reach = self.reach(id, indices)?;
            return if reach.open.is_empty() {
                self.read(id, reach.offset)
            } else {
                self.element(id, &reach, whole.span)
            };
        }
        let (address, key) = (std::ptr::from_ref(whole), self.memo_key(whole.reads, self.loops.len()));
        if let Some(&known) = self.elements.get(&address).and_then(|memo| memo.get(&key)) {
            return Ok(known);
        }
        let (effects, reach) = (self.effects(), self.reach(id, indices)?);
        if reach.open.is_empty() {
            return self.read(id, reach.offset);
        }
        let value = self.element(id, &reach, whole.span)?;
        if effects == self.effects() {
            self.spend(STEPS_A_NODE)?;
            self.elements.entry(address).or_default().insert(key, value);
        }
        Ok(value)
    }

    #[inline]
    fn reach(&mut self, id: DeclarationId, indices: impl IntoIterator<Item = &'p Term>) -> Step<Reach> {
        let mut reach = Reach::default();
        for (dimension, term) in indices.into_iter().enumerate() {
            let index = self.value(term)?;
            self.narrow(&mut reach, id, dimension, index, term.span)?;
        }
        Ok(reach)
    }

    #[inline]
    fn read(&mut self, id: DeclarationId, cell: usize) -> Step<Value> {
        let value = self.array(id)?.cells[cell];
        Ok(if self.replay.is_some() { self.replayed_cell(id, cell, value) } else { value })
    }

    /// The value of a cell, or the items of its set.
    pub(super) fn for_each_in_cell(
        &mut self,
        id: DeclarationId,
        cell: usize,
        visit: Visit<'_, 'p, Piece>,
    ) -> Step<()> {
        let value = self.read(id, cell)?;
        let Some(set) = self.array(id)?.sets.get(cell).cloned() else {
            return visit(self, Piece::One(value));
        };
        self.spend(1)?;
        set.runs().iter().try_for_each(|run| visit(self, Piece::Run(run.min, run.max)))
    }

    /// What each choice of the indices reaches, the last varying fastest.
    fn reaches(&mut self, id: DeclarationId, indices: &'p [Index], span: Span) -> Step<Vec<Reach>> {
        let mut reaches = vec![Reach::default()];
        for (dimension, index) in indices.iter().enumerate() {
            let (choices, place) = match index {
                Index::One(term) => (vec![self.value(term)?], term.span),
                Index::Many(list) => (self.values(list)?, list.span),
                Index::All => {
                    let (first, last) = ends(&self.array(id)?.axes[dimension]);
                    ((first..=last).map(Value::Const).collect(), span)
                }
            };
            self.check_length(reaches.len() as u128 * choices.len() as u128, span)?;
            self.spend((reaches.len() * choices.len()) as u64)?;
            let pairs =
                reaches.iter().flat_map(|reach| choices.iter().map(move |&choice| (reach.clone(), choice)));
            let narrowed = pairs.map(|(mut reach, choice)| {
                self.narrow(&mut reach, id, dimension, choice, place).map(|()| reach)
            });
            reaches = narrowed.collect::<Step<_>>()?;
        }
        Ok(reaches)
    }

    pub(super) fn slice(
        &mut self,
        id: DeclarationId,
        indices: &'p [Index],
        span: Span,
        visit: Visit<'_, 'p, Piece>,
    ) -> Step<()> {
        for reach in self.reaches(id, indices, span)? {
            if reach.open.is_empty() {
                self.for_each_in_cell(id, reach.offset, visit)?;
            } else if self.program.declarations[id].is_set {
                let error = Diagnostic::error(
                    "which set this is depends on a decision, so its items cannot be listed",
                );
                return Err(self.fail(
                    error.at(span).help("such a set may stand only after `in`, as in `x in allowed[y]`"),
                ));
            } else {
                let chosen = self.element(id, &reach, span)?;
                visit(self, Piece::One(chosen))?;
            }
        }
        Ok(())
    }

    /// `item in sets[k]`, which needs no list of the set's items. `None` for any other list.
    pub(super) fn in_cell(&mut self, item: Value, list: &'p List) -> Step<Option<Value>> {
        let ListKind::Slice(id, indices) = &list.kind else { return Ok(None) };
        if !self.program.declarations[*id].is_set
            || !indices.iter().all(|index| matches!(index, Index::One(_)))
        {
            return Ok(None);
        }
        let terms =
            indices.iter().filter_map(|index| if let Index::One(term) = index { Some(term) } else { None });
        let reach = self.reach(*id, terms)?;
        if reach.open.is_empty() {
            let Value::Const(item) = item else { return Ok(None) };
            // A sentence cites the cells that were read.
            self.read(*id, reach.offset)?;
            return Ok(self.array(*id)?.sets.get(reach.offset).map(|set| truth(set.contains(item))));
        }
        let mut conditions = Conditions::default();
        let item = self.operand(item, &mut conditions);
        let chosen = self.choose(*id, &reach, &mut conditions, list.span, |this, cell| {
            let set = this.array(*id)?.sets[cell].clone();
            Ok(this.model.exprs.member(item, &set))
        })?;
        Ok(Some(self.boolean(chosen, conditions)))
    }

    #[cold]
    fn out_of_range(&self, id: DeclarationId, dimension: usize, index: i64, span: Span) -> Box<Halt> {
        let Ok(array) = self.array(id) else { return Halt::Spoiled.into() };
        let declared = &self.program.declarations[id];
        let name =
            &declared.column().map_or(declared, |column| &self.program.declarations[column.table]).name;
        let axis = &array.axes[dimension];
        let message = format!(
            "the index {} is outside the range {} of `{}`",
            spelling(&axis.names, index),
            extent(axis),
            name.text
        );
        let mut error = Diagnostic::error(message).at(span).related(name.span, array.declared_as(&name.text));
        error.help.extend((index == 0 && axis.is_plain()).then(|| "arrays start at 1".into()));
        self.fail(error)
    }

    fn element(&mut self, id: DeclarationId, reach: &Reach, span: Span) -> Step<Value> {
        let mut conditions = Conditions::default();
        let chosen = self.choose(id, reach, &mut conditions, span, |this, cell| {
            this.read(id, cell).map(|cell| this.formula(cell))
        })?;
        let boolean = self.program.declarations[id].item == Type::Boolean;
        Ok(if boolean { self.boolean(chosen, conditions) } else { self.number(chosen, conditions) })
    }

    /// One `Element` over the cells within reach, each as `expr_of` gives it.
    fn choose(
        &mut self,
        id: DeclarationId,
        reach: &Reach,
        conditions: &mut Conditions,
        span: Span,
        mut expr_of: impl FnMut(&mut Self, usize) -> Step<ExprId>,
    ) -> Step<ExprId> {
        let axes = self.array(id)?.axes.clone();
        let (mut offsets, mut indices) = (vec![reach.offset], Vec::new());
        for &(dimension, index) in &reach.open {
            let (size, stride) = (
                axes[dimension].len(),
                axes[dimension + 1..].iter().map(|axis| axis.len()).product::<usize>(),
            );
            offsets =
                offsets.iter().flat_map(|offset| (0..size).map(move |step| offset + step * stride)).collect();
            let (index, (first, last)) = (self.operand(index, conditions), ends(&axes[dimension]));
            conditions.add(self.model.exprs.member(index, &Domain::range(first, last)));
            indices.push((index, first, last));
        }
        self.spend(offsets.len() as u64 * STEPS_AN_ITEM)?;
        let cells = offsets.into_iter().map(|offset| expr_of(self, offset)).collect::<Step<Vec<_>>>()?;
        if cells.is_empty() {
            return Ok(ExprId::FALSE);
        }
        let position = self.position(&indices, false).or_else(|Overflow| self.position(&indices, true));
        let position = self.fitting(position, span)?;
        Ok(self.model.exprs.element(position, cells))
    }

    /// The row-major position, counted from 0. Clamping each index first is only needed when its values
    /// reach so far from 0 that the sum would overflow.
    fn position(&mut self, indices: &[(ExprId, i64, i64)], clamp: bool) -> Result<ExprId, Overflow> {
        let exprs = &mut self.model.exprs;
        let (mut terms, mut stride, mut constant) = (Vec::new(), 1_i64, 0_i64);
        for &(mut index, first, last) in indices.iter().rev() {
            if clamp {
                let [low, high] = [first, last].map(|end| exprs.constant(end));
                let above = exprs.max([index, low]);
                let within = exprs.min([above, high]);
                index = exprs.sub(within, low)?;
            } else {
                constant = stride
                    .checked_mul(first)
                    .and_then(|start| constant.checked_sub(start))
                    .ok_or(Overflow)?;
            }
            terms.push((stride, index));
            stride *= last - first + 1;
        }
        exprs.linear(terms, constant)
    }
}
