//! Hands the priority statements to [`Priorities`], and words what comes back.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::statements::Weight;
use super::{Halt, Step, Unroller};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::lang::priorities::{Impossible, Priorities, WeightId};
use crate::lang::program::Ranking;
use crate::model::ConstraintId;

const USER: &str = "a priority";
/// The most statements, and the most weights, that the message about one conflict points at.
const MOST_PLACES: usize = 5;

#[derive(Default)]
struct Ranker {
    priorities: Priorities,
    weights: IndexMap<ConstraintId, WeightId, FxBuildHasher>,
}

impl<'p> Unroller<'p> {
    /// Sets the scale and every `_` weight.
    pub(super) fn rank(&mut self) -> Step<()> {
        let mut ranker = Ranker::default();
        for (ranking, span, loops) in std::mem::take(&mut self.rankings) {
            self.attempt(span, |this| {
                this.loops = loops;
                this.add_ranking(ranking, &mut ranker)
            })?;
        }
        if !self.errors.is_empty() {
            return Ok(());
        }
        let solved = ranker.priorities.solve().map_err(|why| Halt::Error(self.conflict(why, &ranker)))?;
        self.model.scale = solved.scale;
        for id in self.posted.ids() {
            if let Weight::Ranked(weight) = &mut self.posted[id].weight {
                *weight = ranker.weights.get(&id).map_or(1, |&weight| solved.value(weight));
                self.model.ranked.push(id);
            }
        }
        self.warnings.extend(solved.scaled_for.map(|span| {
            let scale = solved.scale;
            Diagnostic::warning(format!(
                "every stated weight is multiplied by {scale} to make room for this priority"
            ))
            .at(span)
            .help(format!(
                "costs are shown at this scale of {scale}, while numbers compared with them stay as written"
            ))
        }));
        let unranked = self.model.ranked.iter().copied().filter(|id| !ranker.weights.contains_key(id));
        let advice =
            "label it and name it in `priority`, `samePriority` or `multiLevel`, or state its weight";
        let warnings = self.warn_of(unranked, "nothing ranks this `_`, so its weight is 1", advice);
        self.warnings.extend(warnings);
        Ok(())
    }

    fn add_ranking(&mut self, ranking: &'p Ranking, ranker: &mut Ranker) -> Step<()> {
        let statement = self.statement;
        let labels = match ranking {
            Ranking::Same(labels) | Ranking::Decreasing(labels) | Ranking::Multiple(labels, _) => {
                vec![self.soft_labels(labels, USER)?]
            }
            Ranking::Levels(levels) => self.groups(levels, USER)?,
        };
        let mut levels = Vec::new();
        for level in labels {
            // An edge or two of the graph for each.
            self.spend(8 * level.len() as u64)?;
            levels.push(level.into_iter().map(|id| self.weight_id(id, ranker)).collect::<Step<Vec<_>>>()?);
        }
        match ranking {
            Ranking::Same(_) => ranker.priorities.same(&levels[0], statement),
            Ranking::Decreasing(_) => ranker.priorities.decreasing(&levels[0], statement),
            Ranking::Levels(_) => ranker.priorities.levels(&levels, statement),
            Ranking::Multiple(_, term) => match self.constant(term, "the factor of a priority")? {
                factor @ 1.. => ranker.priorities.multiple(levels[0][0], levels[0][1], factor, statement),
                factor => {
                    return Err(self
                        .error(term.span, format!("the factor of a priority is at least 1, not {factor}")));
                }
            },
        }
        Ok(())
    }

    fn weight_id(&self, id: ConstraintId, ranker: &mut Ranker) -> Step<WeightId> {
        let stated = match self.posted[id].weight {
            Weight::Stated(weight) => Some(weight),
            Weight::Ranked(_) | Weight::Hard => None,
            Weight::Degree(_) => {
                let name = self.name_of(id);
                let error = Diagnostic::error(format!(
                    "`{name}` has a degree of violation, which a priority cannot rank"
                ))
                .at(self.statement)
                .related(self.model.constraints[id].origin.span, "this weight is not constant")
                .help(format!(
                    "to put it first, write `Minimize Cost([{name}]);`: objectives come before the cost"
                ));
                return Err(self.fail(error));
            }
        };
        Ok(*ranker.weights.entry(id).or_insert_with(|| ranker.priorities.weight(stated)))
    }

    fn conflict(&self, why: Impossible, ranker: &Ranker) -> Diagnostic {
        let blame = |message: &str, mut statements: Vec<Span>| {
            statements.sort_unstable();
            statements.dedup();
            let mut error = Diagnostic::error(message);
            error.span = statements.pop();
            statements
                .into_iter()
                .take(MOST_PLACES)
                .fold(error, |error, span| error.related(span, "together with this"))
        };
        match why {
            Impossible::Overflow(span) => {
                Diagnostic::error("the weights that this priority needs overflow a 64-bit integer")
                    .at(span)
                    .help("`Minimize Cost(level);` for each level in turn ranks them without large weights")
            }
            Impossible::Cycle(statements) => {
                blame("this priority makes a weight greater than itself", statements)
            }
            Impossible::Stated(statements, mut weights) => {
                let mut error =
                    blame("this priority contradicts the stated weights, at any scale", statements);
                weights.truncate(MOST_PLACES);
                for (&id, _) in ranker.weights.iter().filter(|(_, weight)| weights.contains(weight)) {
                    if let Weight::Stated(weight) = self.posted[id].weight {
                        let note = format!("`{}` has the weight {weight}", self.name_of(id));
                        error = error.related(self.model.constraints[id].origin.span, note);
                    }
                }
                error.help("write `_` for a weight that the priorities should decide")
            }
        }
    }
}
