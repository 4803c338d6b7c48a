//! A cost that is a count of things in use, or the greatest of some amounts, says nothing of how near it is to falling.
//! So each such term gets hard gates on what lies beneath it, whose bounds a search may set.

use std::ops::Range;

use super::{Form, Gate, GateId, Input, Network, Rule};
use crate::base::ids::Id;
use crate::model::Bounds;

/// A cost of more terms has a slope of its own.
const MOST_TERMS: usize = 2000;
pub(in crate::engine) const UNLIMITED: Bounds = Bounds { min: i64::MIN, max: i64::MAX };

pub(in crate::engine) struct Limit {
    /// The cost rises with this gate's value times the sign.
    pub(in crate::engine) gate: GateId,
    sign: i64,
    /// The gate only says whether its sum is above 0.
    is_test: bool,
    /// The best value that it can have.
    best: i64,
    measures: Range<usize>,
}

impl Limit {
    /// The hard gates.
    pub(in crate::engine) fn measures(&self) -> impl Iterator<Item = GateId> + use<> {
        self.measures.clone().map(GateId::new)
    }

    /// The next better value, if there is one.
    pub(in crate::engine) fn better(&self, value: i64) -> Option<i64> {
        (value != self.best).then(|| value - self.sign)
    }

    /// The bounds on the measures that keep the gate at this value, or better.
    pub(in crate::engine) fn bounds(&self, value: i64) -> Bounds {
        match self.sign {
            _ if self.is_test && value > 0 => UNLIMITED,
            1 => Bounds { max: value, ..UNLIMITED },
            _ => Bounds { min: value, ..UNLIMITED },
        }
    }
}

impl Network<'_> {
    /// `None` unless every term of the objective is of such a kind.
    pub(in crate::engine) fn with_limits(&self) -> Option<(Self, Vec<Limit>)> {
        let mut pending = Some(self.objective.terms.to_vec()).filter(|terms| !terms.is_empty())?;
        let (mut limits, mut measures) = (Vec::new(), Vec::new());
        while let Some((weight, input)) = pending.pop() {
            let (Input::Value(id), true) = (input, limits.len() + pending.len() < MOST_TERMS) else {
                return None;
            };
            let (gate, sign, first) = (&self.gates[id], weight.signum(), measures.len());
            let range = match gate.rule {
                _ if self.is_decision(id) => {
                    measures.push(Form::of(input));
                    self.decisions.domains[id].bounds()?
                }
                Rule::Sum | Rule::Hard(_) => {
                    pending.extend(gate.form.terms.iter().map(|term| (sign * term.0.signum(), term.1)));
                    continue;
                }
                Rule::Within(Bounds { min: 1, max: i64::MAX }) if sign > 0 => {
                    measures.push(gate.form.clone());
                    Bounds::BOOLEAN
                }
                Rule::Extreme { is_greatest, bounds } if is_greatest == (sign > 0) => {
                    measures.extend(gate.form.terms.iter().map(|term| Form::of(term.1)));
                    bounds
                }
                _ => return None,
            };
            let (is_test, best) =
                (matches!(gate.rule, Rule::Within(_)), if sign > 0 { range.min } else { range.max });
            limits.push(Limit {
                gate: id,
                sign,
                is_test,
                best,
                measures: self.gates.len() + first..self.gates.len() + measures.len(),
            });
        }
        let mut network = self.clone();
        measures
            .into_iter()
            .for_each(|form| _ = network.gates.push(Gate { rule: Rule::Hard(UNLIMITED), form }));
        Some((network, limits))
    }
}
