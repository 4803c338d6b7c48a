//! The global constraints that the MiniZinc library passes through.

use super::{CELL_STEPS, EXPRESSION_STEPS, Made, Translator};
use crate::flatzinc::builtins::Global;
use crate::flatzinc::program::Term;
use crate::model::{Automaton, Domain, ExprId, Exprs, Overflow, Task};

/// The indices of an array whose first index is given.
fn indices(first: i64, length: usize) -> Result<std::ops::Range<i64>, Overflow> {
    Ok(first..first.checked_add(length as i64).ok_or(Overflow)?)
}

impl Translator<'_> {
    pub(super) fn global(&mut self, global: Global, arguments: &[Term]) -> Made {
        let items = self.array(arguments[0])?;
        let number = |term: Term| term.integer().expect("the builder checked that this is a fixed integer");
        let conjuncts = match (global, &arguments[1..]) {
            (Global::AllDifferent, []) => vec![self.exprs.all_different(items)],
            (Global::Table, &[rows]) => {
                let rows = self.integers(rows)?;
                vec![self.exprs.table(items, rows)]
            }
            (Global::Regular, &[symbols, next, start, accepting]) => {
                let automaton = self.automaton(symbols, next, number(start), accepting)?;
                let on_empty = Exprs::truth(automaton.accepting[automaton.start]);
                vec![if items.is_empty() { on_empty } else { self.exprs.regular(items, automaton) }]
            }
            (Global::Circuit, &[first]) => match items.len() {
                0 => Vec::new(),
                // As in MiniZinc's own definition, no node is its own successor.
                1 => vec![ExprId::FALSE],
                length => vec![self.exprs.circuit(items, indices(number(first), length)?.start)],
            },
            (Global::Cumulative, &[durations, usages, capacity]) => {
                let (durations, usages, capacity) =
                    (self.array(durations)?, self.array(usages)?, self.value(capacity));
                self.cumulative(&items, &durations, &usages, capacity)?
            }
            (Global::Disjunctive { strict }, &[durations]) => {
                let durations = self.array(durations)?;
                let mut conjuncts =
                    self.cumulative(&items, &durations, &vec![ExprId::TRUE; items.len()], ExprId::TRUE)?;
                if strict {
                    conjuncts.extend(self.instants_stay_outside(&items, &durations)?);
                }
                conjuncts
            }
            (Global::Inverse, &[f_first, g, g_first]) => {
                let g = self.array(g)?;
                self.inverse(&items, number(f_first), &g, number(g_first))?
            }
            (Global::Count(relation), &[value, bound]) => {
                self.spend(items.len(), EXPRESSION_STEPS)?;
                let (value, bound) = (self.value(value), self.value(bound));
                let matches: Vec<_> = items.iter().map(|&item| self.exprs.eq(item, value)).collect();
                let count = self.exprs.sum(matches)?;
                vec![self.compare(relation, bound, count)]
            }
            (Global::Cardinalities { closed }, &[cover, ref counts @ ..]) => {
                let cover = self.integers(cover)?;
                let (least, most) = (self.array(counts[0])?, self.array(counts[counts.len() - 1])?);
                let mut conjuncts = self.cardinalities(&items, &cover, &least, &most)?;
                if closed {
                    conjuncts.extend(self.all_among(&items, &Domain::from_values(cover)));
                }
                conjuncts
            }
            (Global::BinPacking(relation), &[first, bins, weights]) => {
                let (bins, weights) = (self.array(bins)?, self.integers(weights)?);
                let numbers = indices(number(first), items.len())?;
                let mut conjuncts = self.all_among(&bins, &Domain::from_values(numbers.clone()));
                for (bin, limit) in numbers.zip(items) {
                    let load = self.weight_at(&bins, weights.iter().copied(), bin)?;
                    conjuncts.push(self.compare(relation, load, limit));
                }
                conjuncts
            }
            _ => unreachable!("the builder checked the arguments of {global:?}"),
        };
        Ok(self.exprs.and(conjuncts))
    }

    fn all_among(&mut self, items: &[ExprId], values: &Domain) -> Vec<ExprId> {
        items.iter().map(|&item| self.exprs.member(item, values)).collect()
    }

    /// The total weight of the items that take the value.
    fn weight_at(&mut self, items: &[ExprId], weights: impl Iterator<Item = i64>, value: i64) -> Made {
        let known = self.exprs.len();
        let products: Vec<_> =
            weights.zip(items).map(|(weight, &item)| (weight, self.takes(item, value))).collect();
        self.spend(items.len(), 2 * CELL_STEPS)?;
        self.spend(self.exprs.len() - known, EXPRESSION_STEPS)?;
        Ok(self.exprs.linear(products, 0)?)
    }

    fn cardinalities(
        &mut self,
        items: &[ExprId],
        cover: &[i64],
        least: &[ExprId],
        most: &[ExprId],
    ) -> Made<Vec<ExprId>> {
        let mut conjuncts = Vec::new();
        for ((&value, &least), &most) in cover.iter().zip(least).zip(most) {
            let count = self.weight_at(items, std::iter::repeat(1), value)?;
            if least == most {
                conjuncts.push(self.exprs.eq(least, count));
            } else {
                conjuncts.extend([self.exprs.le(least, count), self.exprs.le(count, most)]);
            }
        }
        Ok(conjuncts)
    }

    fn inverse(&mut self, f: &[ExprId], f_first: i64, g: &[ExprId], g_first: i64) -> Made<Vec<ExprId>> {
        self.spend(f.len(), g.len() as u128 * CELL_STEPS)?;
        let (f_indices, g_indices) = (indices(f_first, f.len())?, indices(g_first, g.len())?);
        let mut conjuncts = self.all_among(f, &Domain::from_values(g_indices.clone()));
        conjuncts.extend(self.all_among(g, &Domain::from_values(f_indices.clone())));
        for (i, &image) in f_indices.zip(f) {
            let known = self.exprs.len();
            for (j, &source) in g_indices.clone().zip(g) {
                let (forward, backward) = (self.takes(image, j), self.takes(source, i));
                conjuncts.push(self.exprs.eq(forward, backward));
            }
            self.spend(self.exprs.len() - known, EXPRESSION_STEPS)?;
        }
        Ok(conjuncts)
    }

    /// States are numbered from 1 in `next`, where 0 rejects.
    fn automaton(&mut self, symbols: Term, next: Term, start: i64, accepting: Term) -> Made<Automaton> {
        let (symbols, accepting) = (self.program.universe(symbols), self.program.universe(accepting));
        let next = self.integers(next)?;
        self.spend(next.len(), CELL_STEPS)?;
        let rows = next.chunks(symbols.size() as usize).map(|row| {
            let moves = symbols.values().zip(row).filter(|&(_, &state)| state != 0);
            moves.map(|(symbol, &state)| (symbol, state as usize - 1)).collect()
        });
        let transitions: Vec<_> = rows.collect();
        let accepting = (1..=transitions.len()).map(|state| accepting.contains(state as i64)).collect();
        Ok(Automaton { start: start as usize - 1, accepting, transitions })
    }

    fn cumulative(
        &mut self,
        starts: &[ExprId],
        durations: &[ExprId],
        usages: &[ExprId],
        capacity: ExprId,
    ) -> Made<Vec<ExprId>> {
        let natural = Domain::range(0, i64::MAX);
        let mut conjuncts = self.all_among(&[durations, usages].concat(), &natural);
        let mut tasks = Vec::new();
        for ((&start, &duration), &usage) in starts.iter().zip(durations).zip(usages) {
            let [duration, usage] = [duration, usage].map(|amount| self.clamp(amount, 0, i64::MAX));
            self.exprs.bounds(start).max.checked_add(self.exprs.bounds(duration).max).ok_or(Overflow)?;
            tasks.push(Task { start, duration, usage });
        }
        if !tasks.is_empty() {
            conjuncts.push(self.exprs.cumulative(tasks, capacity));
        }
        Ok(conjuncts)
    }

    /// What the strict `disjunctive` adds: a task of no duration may not lie inside another.
    fn instants_stay_outside(&mut self, starts: &[ExprId], durations: &[ExprId]) -> Made<Vec<ExprId>> {
        let mut conjuncts = Vec::new();
        for (task, (&instant, &duration)) in starts.iter().zip(durations).enumerate() {
            let lasts = self.exprs.lt(ExprId::FALSE, duration);
            if lasts == ExprId::TRUE {
                continue;
            }
            self.spend(3 * starts.len(), EXPRESSION_STEPS)?;
            for other in (0..starts.len()).filter(|&other| other != task) {
                let end = self.exprs.sum([starts[other], durations[other]])?;
                let outside = [lasts, self.exprs.le(instant, starts[other]), self.exprs.le(end, instant)];
                conjuncts.push(self.exprs.or(outside));
            }
        }
        Ok(conjuncts)
    }
}
