//! Why a soft constraint was given up: what granting it would cost, or what forbids it.

use super::shrink::{self, Search};
use super::switchboard::Switchboard;
use super::{Culprits, unconstrained, unless_stopped};
use crate::diagnostic::{Diagnostic, Failure};
use crate::model::{ConstraintId, Evaluation, ExprId, Model, Objective, Origin, Sense, Values};
use crate::solve::{self, Input, Settings, Solution, Status, Wanted};
use crate::stop::Stop;

#[derive(Clone, Debug)]
pub(crate) struct Why {
    /// The soft constraints that the label names: one, or all members of an indexed label.
    pub(crate) wishes: Vec<ConstraintId>,
    pub(crate) verdict: Verdict,
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    /// The model has no solution even without the wish.
    Unsatisfiable,
    /// The stop came before there was anything to say.
    Unknown,
    /// The best solution found grants the wish already.
    Granted {
        best: Evaluation,
        optimal: bool,
    },
    Trade(Box<Trade>),
    /// These hard constraints rule the wish out. None: it cannot hold within the variables' domains.
    Forbidden(Culprits),
}

#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub(crate) best: Evaluation,
    /// The best solution that grants the wish.
    pub(crate) enforced: Evaluation,
    /// Both are proven optimal. Only a stop leaves this false.
    pub(crate) optimal: bool,
    /// What is charged more once the wish is granted, and by how much, dearest first.
    pub(crate) given_up: Vec<(ConstraintId, i64)>,
    /// What is charged less, the wish included, and by how much, dearest first.
    pub(crate) regained: Vec<(ConstraintId, i64)>,
}

struct Inquiry<'a> {
    model: &'a Model,
    settings: &'a Settings,
    stop: &'a Stop,
}

pub(crate) fn why(model: &Model, label: &str, settings: &Settings, stop: &Stop) -> Result<Why, Failure> {
    let wishes = labelled(model, label)?;
    let verdict = Inquiry { model, settings, stop }.verdict(&wishes)?;
    Ok(Why { wishes, verdict })
}

fn labelled(model: &Model, label: &str) -> Result<Vec<ConstraintId>, Diagnostic> {
    let plain = |label: &str| label.trim_start_matches('#').replace(char::is_whitespace, "");
    let wanted = plain(label);
    let labels = || {
        model.constraints.entries().filter_map(|(id, each)| Some((id, each, each.origin.label.as_deref()?)))
    };
    let named: Vec<_> =
        labels().filter(|(.., own)| plain(own) == wanted || own.split('[').next() == Some(&wanted)).collect();
    let wishes: Vec<_> =
        named.iter().filter(|(_, each, _)| each.weight.is_some()).map(|&(id, ..)| id).collect();
    if !wishes.is_empty() {
        return Ok(wishes);
    }
    if let Some((_, hard, _)) = named.first() {
        return Err(Diagnostic::error(format!("`{label}` is a hard constraint, so it is never given up"))
            .at(hard.origin.span));
    }
    let softs = labels().filter(|(_, each, _)| each.weight.is_some());
    let advice = match softs.map(|(.., own)| own).min_by_key(|own| strsim::damerau_levenshtein(own, &wanted))
    {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => "a label stands before its constraint: `#name: formula @ {weight};`".to_owned(),
    };
    Err(Diagnostic::error(format!("no soft constraint has the label `{label}`")).help(advice))
}

impl Inquiry<'_> {
    fn verdict(&self, wishes: &[ConstraintId]) -> Result<Verdict, Failure> {
        let (status, best) = self.solve(self.model, self.settings.start.clone())?;
        let Some((_, best)) = best else {
            return Ok(if status == Status::Unsatisfiable {
                Verdict::Unsatisfiable
            } else {
                Verdict::Unknown
            });
        };
        let wished = || wishes.iter().map(|&wish| &self.model.constraints[wish]);
        if wished().all(|wish| best.holds(wish.formula)) {
            return Ok(Verdict::Granted { best, optimal: status == Status::Optimal });
        }
        let mut granting = self.model.clone();
        for wish in wished() {
            granting.require(wish.formula, wish.origin.clone());
        }
        let (granting_status, found) = self.solve(&granting, None)?;
        let Some((values, mut enforced)) = found else {
            return if granting_status == Status::Unsatisfiable {
                self.obstacle(wishes)
            } else {
                Ok(Verdict::Unknown)
            };
        };
        if rises(&best, &enforced).len() > 1 {
            enforced = self.nearer(&granting, &best, values, &enforced)?.unwrap_or(enforced);
        }
        let (given_up, regained) = (rises(&best, &enforced), rises(&enforced, &best));
        let optimal = status == Status::Optimal && granting_status == Status::Optimal;
        Ok(Verdict::Trade(Box::new(Trade { best, enforced, optimal, given_up, regained })))
    }

    /// Solves a variant over the same variables, and scores its solution in the model itself.
    fn solve(
        &self,
        variant: &Model,
        start: Option<Values>,
    ) -> Result<(Status, Option<(Values, Evaluation)>), Failure> {
        let settings = Settings { wanted: Wanted::One, start, ..self.settings.clone() };
        let outcome = solve::solve(Input::Model(variant), &settings, &(), self.stop)?;
        let Some(Solution::Model { values, .. }) = outcome.best.as_deref() else {
            return Ok((outcome.status, None));
        };
        let evaluation =
            self.model.evaluate(values).map_err(|_| Failure::Internal("a value left its domain".into()))?;
        Ok((outcome.status, Some((values.clone(), evaluation))))
    }

    fn obstacle(&self, wishes: &[ConstraintId]) -> Result<Verdict, Failure> {
        let board = unless_stopped(Switchboard::new(self.model, wishes, self.settings, self.stop))?;
        match board.map_or(Search::Stopped, |board| shrink::conflict(self.model, &board, self.stop)) {
            Search::Found(conflict) => Ok(Verdict::Forbidden(conflict)),
            Search::Stopped => Ok(Verdict::Unknown),
            Search::Satisfiable => {
                Err(Failure::Internal("two searches disagree on whether a wish can hold".into()))
            }
        }
    }

    /// Two optima that were found apart also differ in ways that have nothing to do with the wish. This looks
    /// for a solution as good as `enforced` that keeps what both grant, and gives up as little else as it can.
    fn nearer(
        &self,
        granting: &Model,
        best: &Evaluation,
        start: Values,
        enforced: &Evaluation,
    ) -> Result<Option<Evaluation>, Failure> {
        let mut variant = Model { objectives: granting.objectives.clone(), ..unconstrained(granting) };
        let mut charges = Vec::new();
        for constraint in granting.constraints.iter() {
            let (formula, origin) = (constraint.formula, constraint.origin.clone());
            match constraint.weight.filter(|_| !(best.holds(formula) && enforced.holds(formula))) {
                None => {
                    variant.require(formula, origin);
                }
                Some(weight) => {
                    charges.push(variant.exprs.charge(formula, weight));
                    if best.holds(formula) {
                        variant.wish(formula, ExprId::TRUE, origin);
                    }
                }
            }
        }
        let Ok(cost) = variant.exprs.sum(charges) else { return Ok(None) };
        variant.objectives.push(Objective { sense: Sense::Minimize, expr: cost, origin: Origin::default() });
        Ok(self.solve(&variant, Some(start))?.1.map(|(_, evaluation)| evaluation))
    }
}

/// The constraints whose charge is greater in `to` than in `from`, with the difference, dearest first.
fn rises(from: &Evaluation, to: &Evaluation) -> Vec<(ConstraintId, i64)> {
    let before =
        |id| from.violated.binary_search_by_key(&id, |&(own, _)| own).map_or(0, |at| from.violated[at].1);
    let mut rises: Vec<_> = to.violated.iter().map(|&(id, charge)| (id, charge - before(id))).collect();
    rises.retain(|&(_, rise)| rise > 0);
    rises.sort_by_key(|&(_, rise)| std::cmp::Reverse(rise));
    rises
}
