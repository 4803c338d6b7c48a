//! `Leximax`, level by level: how bad the worst open item must be, and then how few items need be that bad.
//!
//! So there are two searches for each different value in the answer, however many items there are. Each starts
//! from the best solution so far, and what it proves stays as two counts that later ones must keep to.

use super::Target;
use super::model::{Search, Stage};
use crate::base::diagnostic::Failure;
use crate::model::{Domain, ExprId, Leximax, Model, Objective, Sense};
use crate::sat::Cost;

/// How many of the items are at least as bad as the level, or with `strictly`, worse.
fn count(model: &mut Model, items: &[ExprId], sense: Sense, level: ExprId, strictly: bool) -> ExprId {
    let exprs = &mut model.exprs;
    let compared =
        items.iter().map(|&item| if sense == Sense::Minimize { (level, item) } else { (item, level) });
    let flags: Vec<_> = compared
        .map(|(low, high)| if strictly { exprs.lt(low, high) } else { exprs.le(low, high) })
        .collect();
    exprs.sum(flags).expect("a count fits in 64 bits")
}

fn limit(model: &mut Model, count: ExprId, most: usize, objective: &Objective) {
    let within = model.exprs.member(count, &Domain::range(0, most as i64));
    model.require(within, objective.origin.clone());
}

impl Search<'_> {
    /// False if there is no solution.
    pub(super) fn leximax(&mut self, Leximax { first, items }: &Leximax) -> Result<bool, Failure> {
        let (start, mut settled) = (self.settled, 0);
        while let Some(objective) = self.model.objectives[*first..first + items.len()].get(settled) {
            let (sense, target) = (objective.sense, Target::Objective(first + settled));
            let Some(worst) = self.worst_open(items, objective, target, settled)? else { return Ok(false) };
            let working = self.working.to_mut();
            let level = working.exprs.constant((worst * sense.sign()) as i64);
            let [as_bad, worse] = [false, true].map(|strictly| count(working, items, sense, level, strictly));
            limit(working, worse, settled, objective);
            self.settled += 1;

            let stage = Stage {
                target: self.aim_at(Objective { sense: Sense::Minimize, expr: as_bad, ..objective.clone() }),
                measure: &|rank| {
                    rank[start..start + items.len()].partition_point(|&item| item >= worst) as Cost
                },
                floor: Some(settled as Cost + 1),
                shown: None,
            };
            let Some(fewest) = self.optimise(&self.working, &stage)? else { return Ok(false) };
            settled = fewest as usize;
            limit(self.working.to_mut(), as_bad, settled, objective);
            self.settled = start + settled;
        }
        Ok(true)
    }

    /// The best signed value of the worst item after so many that are settled.
    fn worst_open(
        &self,
        items: &[ExprId],
        objective: &Objective,
        shown: Target,
        settled: usize,
    ) -> Result<Option<Cost>, Failure> {
        let (mut trial, position) = (Model::clone(&self.working), self.settled);
        let level = match objective.sense {
            Sense::Minimize if settled == 0 => trial.exprs.max(items.iter().copied()),
            Sense::Maximize if settled == 0 => trial.exprs.min(items.iter().copied()),
            sense => {
                let level = trial.exprs.variable(trial.exprs.bounds(objective.expr).into());
                let worse = count(&mut trial, items, sense, level, true);
                limit(&mut trial, worse, settled, objective);
                level
            }
        };
        trial.objectives.push(Objective { expr: level, ..objective.clone() });
        let target = Target::Objective(trial.objectives.len() - 1);
        self.optimise(
            &trial,
            &Stage { target, measure: &|rank| rank[position], floor: None, shown: Some(shown) },
        )
    }
}
