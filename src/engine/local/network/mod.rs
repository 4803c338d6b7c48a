//! The presolved model as a search on values sees it: its real decisions, and gates that follow from them.
//!
//! However a model is written, a gate is a rule applied to a weighted sum. So a change costs one addition for each
//! gate that it reaches, and an analysis has few shapes to tell apart.

mod build;
mod conflicts;
mod decisions;
mod guards;
mod limits;
mod slack;
mod state;
mod switches;
mod tables;
#[cfg(test)]
pub(in crate::engine) mod tests;
mod wiring;

use smallvec::SmallVec;

pub(in crate::engine) use self::decisions::{Decisions, Grid, GridId};
pub(in crate::engine) use self::limits::{Limit, UNLIMITED};
pub(in crate::engine) use self::state::{Mark, State};
use self::tables::{Table, TableId};
use super::violation;
use crate::base::ids::{Id, IdVec, id_type};
use crate::model::{Bounds, Domain, ExprId};
use crate::presolve::Presolved;
use crate::sat::Cost;

id_type! {
    /// The decisions come first, and each other gate after its inputs.
    GateId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::engine) enum Input {
    Value(GateId),
    /// 1 where a gate of a narrow range has this value, and else 0.
    Is(GateId, i64),
}

impl Input {
    pub(in crate::engine) fn gate(self) -> GateId {
        let (Self::Value(gate) | Self::Is(gate, _)) = self;
        gate
    }

    /// Where its gate has this value.
    pub(in crate::engine) fn read(self, value: i64) -> i64 {
        match self {
            Self::Value(_) => value,
            Self::Is(_, wanted) => (value == wanted).into(),
        }
    }
}

/// A weighted sum. It wraps, which is exact wherever the result fits.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct Form {
    pub(in crate::engine) terms: SmallVec<[(i64, Input); 2]>,
    pub(in crate::engine) constant: i64,
}

impl Form {
    fn of(input: Input) -> Self {
        Self { terms: [(1, input)].into_iter().collect(), constant: 0 }
    }

    pub(in crate::engine) fn fixed(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    fn add(&mut self, factor: i64, other: &Self) {
        self.terms.extend(other.terms.iter().map(|&(inner, input)| (inner.wrapping_mul(factor), input)));
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
    }

    /// `offset + factor * self`.
    pub(in crate::engine) fn scaled(&self, factor: i64, offset: i64) -> Self {
        let mut form = Self::fixed(offset);
        form.add(factor, self);
        form
    }

    /// Sorts the terms, and names each input once.
    pub(in crate::engine) fn tidy(&mut self) {
        self.terms.sort_unstable_by_key(|term| term.1);
        self.terms.dedup_by(|next, kept| {
            let is_same = next.1 == kept.1;
            kept.0 = kept.0.wrapping_add(if is_same { next.0 } else { 0 });
            is_same
        });
        self.terms.retain(|term| term.0 != 0);
    }

    pub(in crate::engine) fn value(&self, of: impl Fn(GateId) -> i64) -> i64 {
        let term = |&(factor, input): &(i64, Input)| factor.wrapping_mul(input.read(of(input.gate())));
        self.terms.iter().map(term).fold(self.constant, i64::wrapping_add)
    }
}

/// What a gate makes of its sum.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Rule {
    Sum,
    /// The sum, which in a solution lies within these bounds.
    Hard(Bounds),
    /// The sum, whose values within these bounds can be read one by one.
    Listed(Bounds),
    Within(Bounds),
    Member(Box<Domain>),
    /// How far the sum lies outside the bounds.
    Excess(Bounds),
    Times(i64),
    /// The value of the gate at the sum's place in a run of [`Network::choices`], or at the nearest place.
    Select {
        first: u32,
        count: u32,
    },
    /// For this rule and the next two, the sum only names the operands. These are two decisions.
    Table(TableId),
    /// The greatest or the least, which in a solution lies within the bounds.
    Extreme {
        is_greatest: bool,
        bounds: Bounds,
    },
    /// This expression's value, or for a global constraint its degree of violation.
    Operation(ExprId),
}

impl Rule {
    /// Whether the gate's value follows from its sum alone.
    pub(in crate::engine) fn is_of_sum(&self) -> bool {
        !matches!(self, Self::Select { .. } | Self::Table(_) | Self::Extreme { .. } | Self::Operation(_))
    }
}

#[derive(Clone, Debug)]
pub(in crate::engine) struct Gate {
    pub(in crate::engine) rule: Rule,
    pub(in crate::engine) form: Form,
}

/// A value for the greatest or the least of some amounts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) struct Pin {
    pub(in crate::engine) gate: GateId,
    pub(in crate::engine) is_greatest: bool,
    pub(in crate::engine) value: i64,
}

#[derive(Clone)]
pub(in crate::engine) struct Network<'a> {
    pub(in crate::engine) problem: &'a Presolved,
    pub(in crate::engine) decisions: Decisions,
    pub(in crate::engine) gates: IdVec<GateId, Gate>,
    /// Sets of decisions that must all differ. No gate says so.
    pub(in crate::engine) cliques: Vec<Box<[GateId]>>,
    pub(in crate::engine) objective: Form,
    choices: Vec<GateId>,
    tables: IdVec<TableId, Table>,
    /// The variables that it computes cost it no best solution.
    pub(in crate::engine) keeps_optimum: bool,
    /// The gate of each operand of an operation.
    operands: IdVec<ExprId, Option<GateId>>,
    /// Each of the problem's variables.
    readings: Vec<Form>,
}

/// How far a value lies outside the bounds.
#[inline]
pub(in crate::engine) fn excess(value: i64, bounds: Bounds) -> u64 {
    value.abs_diff(value.max(bounds.min).min(bounds.max))
}

/// The place of a value among those of its domain.
fn rank(domain: &Domain, value: i64) -> usize {
    let below = domain.runs().iter().take_while(|run| run.min <= value);
    below.map(|run| run.max.min(value).abs_diff(run.min) as usize + 1).sum::<usize>().saturating_sub(1)
}

/// A counter for each value that two of the items can take, which lets only one do so.
fn counters(items: impl Iterator<Item = (GateId, Domain)>) -> Vec<Gate> {
    let mut pairs = Vec::new();
    items.for_each(|(gate, domain)| pairs.extend(domain.values().map(|value| (value, gate))));
    pairs.sort_unstable();
    let counter = |takers: &[(i64, GateId)]| {
        let mut form = Form {
            terms: takers.iter().map(|&(value, gate)| (1, Input::Is(gate, value))).collect(),
            constant: 0,
        };
        form.tidy();
        Gate { rule: Rule::Hard(Bounds::BOOLEAN), form }
    };
    pairs.chunk_by(|a, b| a.0 == b.0).filter(|takers| takers.len() > 1).map(counter).collect()
}

impl Network<'_> {
    /// The gates that a selection chooses among. Any other gate has none.
    pub(in crate::engine) fn choices(&self, gate: GateId) -> &[GateId] {
        match self.gates[gate].rule {
            Rule::Select { first, count } => &self.choices[first as usize..][..count as usize],
            _ => &[],
        }
    }

    /// All that a gate can read, some perhaps twice.
    pub(in crate::engine) fn inputs(&self, gate: GateId) -> impl Iterator<Item = GateId> {
        self.gates[gate].form.terms.iter().map(|term| term.1.gate()).chain(self.choices(gate).iter().copied())
    }

    /// With gates in place of its cliques. `None` if they would have more than so many terms.
    pub(in crate::engine) fn with_counters(&self, most: u128) -> Option<Self> {
        let domains = &self.decisions.domains;
        let size: u128 = self.cliques.iter().flatten().map(|&gate| domains[gate].size()).sum();
        let mut network = (size <= most).then(|| self.clone())?;
        for clique in std::mem::take(&mut network.cliques) {
            counters(clique.iter().map(|&gate| (gate, domains[gate].clone())))
                .into_iter()
                .for_each(|gate| _ = network.gates.push(gate));
        }
        Some(network)
    }

    pub(in crate::engine) fn is_decision(&self, gate: GateId) -> bool {
        gate.index() < self.decisions.domains.len()
    }

    /// With each extreme as a constant, which its amounts may not pass.
    pub(in crate::engine) fn pinned(&self, pins: &[Pin]) -> Self {
        let mut network = self.clone();
        for &Pin { gate, is_greatest, value } in pins {
            let (min, max) = if is_greatest { (i64::MIN, value) } else { (value, i64::MAX) };
            let old = std::mem::replace(
                &mut network.gates[gate],
                Gate { rule: Rule::Sum, form: Form::fixed(value) },
            );
            for (_, amount) in old.form.terms {
                network.gates.push(Gate { rule: Rule::Hard(Bounds { min, max }), form: Form::of(amount) });
            }
        }
        network
    }

    /// The gate that holds the value of an operation's operand.
    pub(in crate::engine) fn operand(&self, expr: ExprId) -> Option<GateId> {
        self.operands[expr]
    }

    /// The decision that an expression is.
    pub(in crate::engine) fn decision_of(&self, expr: ExprId) -> Option<GateId> {
        if let Input::Value(gate) = self.decisions.inputs[self.problem.place_of(expr)?]? {
            Some(gate)
        } else {
            None
        }
    }

    /// The value of a gate whose sum is `total`. `of` gives the other gates' values.
    pub(in crate::engine) fn apply(&self, gate: GateId, total: i64, of: impl Fn(GateId) -> i64) -> i64 {
        match &self.gates[gate].rule {
            Rule::Sum | Rule::Hard(_) | Rule::Listed(_) => total,
            Rule::Within(bounds) => (excess(total, *bounds) == 0).into(),
            Rule::Member(set) => set.contains(total).into(),
            Rule::Excess(bounds) => excess(total, *bounds) as i64,
            &Rule::Select { first, count } => {
                of(self.choices[first as usize + total.clamp(0, i64::from(count) - 1) as usize])
            }
            Rule::Table(table) => {
                let [a, b] = [0, 1].map(|side| self.gates[gate].form.terms[side].1.gate());
                let [row, column] = [a, b].map(|side| rank(&self.decisions.domains[side], of(side)));
                self.tables[*table].at(row, column).into()
            }
            Rule::Extreme { is_greatest, .. } => {
                let values = self.gates[gate].form.terms.iter().map(|term| of(term.1.gate()));
                if *is_greatest { values.max() } else { values.min() }.unwrap_or(0)
            }
            Rule::Times(factor) => total.wrapping_mul(*factor),
            Rule::Operation(expr) => violation::measure(self.problem.exprs.node(*expr), &|operand| {
                self.operands[operand].map_or(0, &of)
            }),
        }
    }

    /// The value of every gate, given those of the decisions.
    pub(in crate::engine) fn evaluate(&self, decided: &[i64]) -> IdVec<GateId, i64> {
        let mut values: IdVec<GateId, i64> = decided.to_vec().into();
        for (id, gate) in self.gates.entries().skip(decided.len()) {
            let of = |gate| values[gate];
            values.push(self.apply(id, gate.form.value(of), of));
        }
        values
    }

    /// The objective, if the gates' values are a solution.
    pub(in crate::engine) fn cost(&self, values: &IdVec<GateId, i64>) -> Option<Cost> {
        let is_broken = |(id, gate): (_, &Gate)| matches!(gate.rule, Rule::Hard(bounds) if excess(values[id], bounds) > 0);
        let has_clash = |clique: &[GateId]| {
            let mut taken: SmallVec<[i64; 16]> = clique.iter().map(|&gate| values[gate]).collect();
            taken.sort_unstable();
            taken.windows(2).any(|pair| pair[0] == pair[1])
        };
        (!self.gates.entries().any(is_broken) && !self.cliques.iter().any(|clique| has_clash(clique)))
            .then(|| self.objective.value(|gate| values[gate]).into())
    }

    /// The values of the problem's variables, given those of the gates.
    pub(in crate::engine) fn variables(&self, values: &IdVec<GateId, i64>) -> Vec<i64> {
        self.readings.iter().map(|reading| reading.value(|gate| values[gate])).collect()
    }

    /// The values of the decisions, given those of the problem's variables.
    pub(in crate::engine) fn decided(&self, variables: impl Iterator<Item = i64>) -> Vec<i64> {
        let mut decided = vec![0; self.decisions.domains.len()];
        for (&input, value) in self.decisions.inputs.iter().zip(variables) {
            match input {
                Some(Input::Value(gate)) => decided[gate.index()] = value,
                Some(Input::Is(gate, option)) if value != 0 => decided[gate.index()] = option,
                _ => {}
            }
        }
        decided
    }
}
