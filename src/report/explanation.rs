//! Explanations: which constraints conflict, and what a wish would cost.

use std::cmp::Ordering;

use serde::Serialize;

use super::advice::{self, CountLine, RemedyLine};
use super::answer::model_score;
use super::conflict;
use super::constraints::{charged, constraints, uncharged};
use super::json::{self, ChangeLine, Constraint};
use super::style::{Style, counted, paragraphs};
use super::text::change_table;
use crate::base::source::Sources;
use crate::explain::{Culprits, Diagnosis, Explanation, Trade, Verdict, Why};
use crate::model::{Change, ConstraintId, Evaluation, Model};
use crate::sat::Cost;

pub(crate) struct Explainer<'a> {
    pub(crate) sources: &'a Sources,
    pub(crate) model: &'a Model,
    pub(crate) style: Style,
}

fn these(count: usize, noun: &str) -> String {
    if count == 1 { format!("this {noun}") } else { format!("these {}", counted(count, noun)) }
}

impl Explainer<'_> {
    pub(crate) fn explanation(&self, explanation: &Explanation) -> String {
        let style = self.style;
        let Diagnosis { conflict, shortfall, remedies, drop } = match explanation {
            Explanation::Satisfiable => {
                let hint = "`--why LABEL` tells why a soft constraint is given up.\n";
                let hint = if self.model.has_soft_constraints() { hint } else { "" };
                return format!("{} the hard constraints can all hold\n{hint}", style.good("No conflict:"));
            }
            Explanation::Unknown => return self.unknown(),
            Explanation::Unsatisfiable(diagnosis) => &**diagnosis,
        };
        let count = conflict.constraints.len();
        let verb = if count == 1 { "cannot hold" } else { "cannot all hold" };
        let heading = format!("{} {} {verb}\n", style.bad("Unsatisfiable:"), these(count, "constraint"));
        let drop = match drop {
            None if !remedies.is_empty() => String::new(),
            None => "The search stopped before it found what to drop.\n".to_owned(),
            Some(Culprits { constraints: dropped, minimal }) => format!(
                "{} drop or soften {}{}\n{}",
                style.strong(if remedies.is_empty() { "For a solution," } else { "Or else" }),
                these(dropped.len(), "constraint"),
                match minimal {
                    true if dropped.len() == 1 => "",
                    true => " (no fewer will do)",
                    false => " (the search stopped, so fewer may do)",
                },
                constraints(self.sources, self.model, &uncharged(dropped), None, style)
            ),
        };
        let (sources, model) = (self.sources, self.model);
        let count =
            shortfall.as_ref().map_or(String::new(), |count| advice::shortfall(sources, model, count, style));
        paragraphs([
            heading + &self.culprits(conflict),
            count,
            advice::remedies(sources, model, remedies, style),
            drop,
        ])
    }

    fn unknown(&self) -> String {
        format!("{} the search ended before there was anything to say\n", self.style.doubtful("Unknown:"))
    }

    fn culprits(&self, culprits: &Culprits) -> String {
        conflict::statements(self.sources, self.model, &culprits.constraints, self.style)
            + match culprits.minimal {
                true if culprits.constraints.len() == 1 => "",
                true => "Each of them is needed for the conflict.\n",
                false => "The search stopped, so some of them may not be needed for the conflict.\n",
            }
    }

    pub(crate) fn why(&self, label: &str, why: &Why) -> String {
        let style = self.style;
        match &why.verdict {
            Verdict::Unsatisfiable => format!(
                "{} the hard constraints cannot all hold, whatever becomes of {label}\n\
                 `explain` without --why shows which of them conflict.\n",
                style.bad("Unsatisfiable:")
            ),
            Verdict::Unknown => self.unknown(),
            Verdict::Granted { best, optimal } => {
                let which = match (why.is_from_plan, optimal) {
                    (true, _) => "the plan",
                    (_, true) => "an optimal solution",
                    (_, false) => "the best solution found",
                };
                format!(
                    "{} {label} holds in {which}, with {}\n",
                    style.good("Granted:"),
                    model_score(self.model, best)
                )
            }
            Verdict::Forbidden(culprits) if culprits.constraints.is_empty() => {
                format!("{} no values of the variables let {label} hold\n", style.bad("Impossible:"))
            }
            Verdict::Forbidden(culprits) => format!(
                "{} {label} is ruled out by {}\n{}",
                style.bad("Impossible:"),
                these(culprits.constraints.len(), "hard constraint"),
                self.culprits(culprits)
            ),
            Verdict::Trade(trade) => self.trade(label, trade, why.is_from_plan),
        }
    }

    fn trade(&self, label: &str, trade: &Trade, is_from_plan: bool) -> String {
        let style = self.style;
        let [best, enforced] =
            [&trade.best, &trade.enforced].map(|solution| model_score(self.model, solution));
        let (found, other) = (
            if trade.optimal { "" } else { " found" },
            if is_from_plan { "in the plan" } else { "without it" },
        );
        let against =
            format!("with {label} the best{found} has {}, against {best} {other}\n", style.strong(&enforced));
        let mut heading = match self.model.rank(&trade.enforced).cmp(&self.model.rank(&trade.best)) {
            Ordering::Equal => {
                format!("{} {label} can hold in another solution with {best}\n", style.good("A tie:"))
            }
            Ordering::Greater => format!("{} {against}", style.doubtful("At a price:")),
            Ordering::Less => format!("{} {against}", style.good("A gain:")),
        };
        heading += match (trade.optimal, is_from_plan) {
            (true, true) => "It is proven that there is no cheaper way to grant it.\n",
            (true, false) => "",
            (false, true) => "The search stopped, so there may be a cheaper way to grant it.\n",
            (false, false) => "The search stopped, so the two are not both known to be the best.\n",
        };
        let moves = |title: String, changes: &[Change]| match changes {
            [] => String::new(),
            _ => format!(
                "{} {}\n{}",
                style.strong(title),
                counted(changes.len(), "cell"),
                change_table(self.model, changes, style)
            ),
        };
        let nearest = trade.nearest.as_ref().map_or(String::new(), |(solution, changes)| {
            moves(format!("Less moves with {}:", model_score(self.model, solution)), changes)
        });
        let list = |title: &str, changes: &[(ConstraintId, i64)], solution| match changes {
            [] => String::new(),
            _ => format!(
                "{}\n{}",
                style.strong(title),
                constraints(self.sources, self.model, &charged(changes), Some(solution), style)
            ),
        };
        paragraphs([
            heading,
            list("Given up in its place:", &trade.given_up, &trade.enforced),
            list("Regained:", &trade.regained, &trade.best),
            moves("What moves:".into(), &trade.changes),
            nearest,
        ])
    }

    fn list(&self, ids: &[ConstraintId]) -> Vec<Constraint<'_>> {
        ids.iter().map(|&id| Constraint::in_words(self.sources, self.model, id)).collect()
    }

    pub(crate) fn explanation_json(&self, explanation: &Explanation) -> String {
        json::line(&match explanation {
            Explanation::Satisfiable => {
                ExplanationLine { status: "satisfiable", ..ExplanationLine::default() }
            }
            Explanation::Unknown => ExplanationLine { status: "unknown", ..ExplanationLine::default() },
            Explanation::Unsatisfiable(diagnosis) => {
                let (Diagnosis { conflict, shortfall, remedies, drop }, Self { sources, model, .. }) =
                    (&**diagnosis, self);
                ExplanationLine {
                    status: "unsatisfiable",
                    conflict: self.list(&conflict.constraints),
                    drop: drop.as_ref().map_or(Vec::new(), |drop| self.list(&drop.constraints)),
                    conflict_is_minimal: conflict.minimal,
                    drop_is_smallest: drop.as_ref().is_some_and(|drop| drop.minimal),
                    count: shortfall.as_ref().map(|count| CountLine::new(sources, model, count)),
                    remedies: remedies.iter().map(|remedy| RemedyLine::new(sources, model, remedy)).collect(),
                }
            }
        })
    }

    pub(crate) fn why_json(&self, why: &Why) -> String {
        let line = |verdict, proven| WhyLine {
            verdict,
            proven,
            wishes: self.list(&why.wishes),
            ..WhyLine::default()
        };
        let score = |solution: &Evaluation| Score {
            cost: solution.cost,
            objectives: json::objectives(self.model, solution),
        };
        let changes = |changes| Constraint::charged(self.sources, self.model, changes);
        json::line(&match &why.verdict {
            Verdict::Unsatisfiable => line("unsatisfiable", true),
            Verdict::Unknown => line("unknown", false),
            Verdict::Granted { best, optimal } => {
                WhyLine { best: Some(score(best)), ..line("granted", *optimal) }
            }
            Verdict::Forbidden(culprits) => {
                WhyLine { conflict: self.list(&culprits.constraints), ..line("forbidden", culprits.minimal) }
            }
            Verdict::Trade(trade) => WhyLine {
                best: Some(score(&trade.best)),
                enforced: Some(score(&trade.enforced)),
                given_up: changes(&trade.given_up),
                regained: changes(&trade.regained),
                changes: json::changes(self.model, trade.changes.clone()),
                nearest: trade.nearest.as_ref().map(|(solution, changes)| NearestLine {
                    score: score(solution),
                    changes: json::changes(self.model, changes.clone()),
                }),
                ..line("trade", trade.optimal)
            },
        })
    }
}

#[derive(Default, Serialize)]
struct ExplanationLine<'a> {
    status: &'static str,
    conflict: Vec<Constraint<'a>>,
    drop: Vec<Constraint<'a>>,
    conflict_is_minimal: bool,
    drop_is_smallest: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<CountLine<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remedies: Vec<RemedyLine<'a>>,
}

#[derive(Serialize)]
struct Score {
    cost: Cost,
    objectives: Vec<serde_json::Value>,
}

#[derive(Default, Serialize)]
struct WhyLine<'a> {
    verdict: &'static str,
    /// No stop cut the search short.
    proven: bool,
    wishes: Vec<Constraint<'a>>,
    best: Option<Score>,
    enforced: Option<Score>,
    given_up: Vec<Constraint<'a>>,
    regained: Vec<Constraint<'a>>,
    changes: Vec<ChangeLine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nearest: Option<NearestLine>,
    conflict: Vec<Constraint<'a>>,
}

#[derive(Serialize)]
struct NearestLine {
    #[serde(flatten)]
    score: Score,
    changes: Vec<ChangeLine>,
}
