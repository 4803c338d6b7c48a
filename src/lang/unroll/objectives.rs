//! The objectives, with `Leximax` as one for each of its items, and the variables that the caller selects.

use super::labels::Lazy;
use super::terms::Conditions;
use super::{Loops, Step, Unroller, Value};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::program::List;
use crate::lang::wording::quoted;
use crate::model::{ExprId, Leximax, Objective, Origin, Sense, VarId};

pub(super) enum Goal<'p> {
    One(Lazy, Sense, Origin),
    /// It waits for the labels as a whole, since they may decide how many items it has.
    Sorted(&'p List, Loops<'p>, Sense, Origin),
}

impl<'p> Unroller<'p> {
    /// An objective that is undefined rules a solution out.
    pub(super) fn complete_objectives(&mut self) -> Step<()> {
        for goal in std::mem::take(&mut self.goals) {
            let mut conditions = Conditions::default();
            let (exprs, sense, origin) = match goal {
                Goal::One(lazy, sense, origin) => {
                    let value = self.force(lazy);
                    (vec![self.operand(value, &mut conditions)], sense, origin)
                }
                Goal::Sorted(list, loops, sense, origin) => {
                    let sorted = self.attempt(origin.span, |this| {
                        this.loops = loops;
                        let values = this.values(list)?;
                        let items = this.operands(&values, &mut conditions);
                        this.model
                            .leximax
                            .push(Leximax { first: this.model.objectives.len(), items: items.clone() });
                        this.worst_first(items, sense)
                    })?;
                    (sorted.unwrap_or_default(), sense, origin)
                }
            };
            let defined = self.boolean(ExprId::TRUE, conditions);
            let defined = self.formula(defined);
            if defined != ExprId::TRUE {
                self.model.require(defined, origin.clone());
            }
            self.model.objectives.extend(exprs.into_iter().map(|expr| Objective {
                sense,
                expr,
                origin: origin.clone(),
            }));
        }
        Ok(())
    }

    /// Batcher's merge exchange, from Knuth, "The Art of Computer Programming", algorithm 5.2.2M.
    fn worst_first(&mut self, mut items: Vec<ExprId>, sense: Sense) -> Step<Vec<ExprId>> {
        let top = items.len().next_power_of_two() / 2;
        let halving = |from: usize| {
            std::iter::successors(Some(from), |step| Some(step / 2)).take_while(|&step| step > 0)
        };
        for step in halving(top) {
            let merges = halving(top).take_while(|&span| span > step).map(|span| (span - step, step));
            for (distance, phase) in [(step, 0)].into_iter().chain(merges) {
                for low in (0..items.len() - distance).filter(|low| low & step == phase) {
                    self.spend(0)?;
                    let pair = [items[low], items[low + distance]];
                    (items[low], items[low + distance]) =
                        (self.model.exprs.max(pair), self.model.exprs.min(pair));
                }
            }
        }
        if sense == Sense::Maximize {
            items.reverse();
        }
        Ok(items)
    }

    pub(super) fn selected(&mut self) -> Step<Vec<(VarId, Span)>> {
        let mut selected = Vec::new();
        for list in &self.program.selections {
            self.attempt(list.span, |this| {
                for value in this.values(list)? {
                    let var = if let Value::Open { expr, .. } = value {
                        this.model.exprs.as_var(expr)
                    } else {
                        None
                    };
                    selected.push(var.map(|var| (var, list.span)).ok_or_else(|| {
                        let message = format!(
                            "{} is not a variable or a slice of one",
                            quoted(this.sources.snippet(list.span))
                        );
                        this.fail(
                            Diagnostic::error(message)
                                .at(list.span)
                                .help("write `x`, `x[2, 3]` or `x[_, 1..7]`"),
                        )
                    })?);
                }
                Ok(())
            })?;
        }
        Ok(selected)
    }
}
