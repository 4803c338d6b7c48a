//! The steps of an algorithm as they happen, in the model's own labels and lines.

use std::time::Duration;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::answer::{instance, proven, score};
use super::json::{self, Constraint};
use super::style::{Style, counted, grouped};
use crate::model::ConstraintId;
use crate::sat::Cost;
use crate::solve::{Bound, Input, Solution, Step, Subject, Target};
use crate::source::Sources;

const MOST_MEMBERS: usize = 16;
const MOST_INDENT: usize = 30;

pub(crate) enum Happening<'a> {
    Solution(&'a Solution),
    Bound(Bound),
    Step(&'a Step),
}

/// Remembers which labels have been introduced with their line.
#[derive(Default)]
pub(crate) struct Narration {
    introduced: FxHashSet<ConstraintId>,
}

impl Narration {
    pub(crate) fn text(
        &mut self,
        sources: &Sources,
        input: Input,
        happening: &Happening,
        style: Style,
    ) -> String {
        let mut set = |members: &[Subject]| {
            let mut names: Vec<_> =
                members.iter().take(MOST_MEMBERS).map(|one| self.name(sources, input, one)).collect();
            if members.len() > MOST_MEMBERS {
                names.push(format!("and {} more", grouped(members.len() - MOST_MEMBERS)));
            }
            format!("{{{}}}", names.join(", "))
        };
        let indent = |depth: usize| match depth {
            0..=MOST_INDENT => "  ".repeat(depth),
            _ => format!("{}({depth}) ", "  ".repeat(MOST_INDENT)),
        };
        let (kind, words) = match happening {
            Happening::Solution(solution) => ("solution", style.good(score(input, solution))),
            Happening::Bound(bound) => ("bound", style.strong(proven(input, bound.target, bound.value))),
            Happening::Step(Step::Stratum { weight, softs }) => {
                ("stratum", format!("weights ≥ {weight}: {}", counted(*softs, "soft constraint")))
            }
            Happening::Step(Step::Core { members, weight }) => {
                let verb =
                    if members.len() == 1 { "cannot hold; it" } else { "cannot all hold; the cheapest" };
                ("core", format!("{} {verb} costs {weight}", set(members)))
            }
            Happening::Step(Step::Cover { members, bound }) => {
                ("cover", format!("{} costs at least {bound}, and is held to that", set(members)))
            }
            Happening::Step(Step::Hardened { members }) => {
                ("harden", format!("{} must hold from now on", set(members)))
            }
            Happening::Step(Step::Branch { depth, decision }) => {
                ("branch", format!("{}{decision}", indent(*depth)))
            }
            Happening::Step(Step::Prune { depth, bound }) => {
                ("prune", format!("{}nothing here costs less than {bound}", indent(*depth)))
            }
            Happening::Step(Step::Note(note)) => ("note", note.clone()),
        };
        format!("{} {words}\n", style.faint(format!("{kind:<8}")))
    }

    fn name(&mut self, sources: &Sources, input: Input, subject: &Subject) -> String {
        let (model, id, charge) = match (input, subject) {
            (Input::Model(model), Subject::Constraint { id, charge }) => (model, *id, charge),
            (_, Subject::Text(text)) => return text.clone(),
            (Input::Clauses(_), Subject::Constraint { .. }) => {
                unreachable!("clauses have no named constraints")
            }
        };
        let origin = &model.constraints[id].origin;
        let (line, instance) = (sources.line(origin.span), instance(origin));
        let name = match origin.label {
            Some(_) if self.introduced.insert(id) => format!("{instance} (line {line})"),
            Some(_) => instance,
            None if instance.is_empty() => format!("line {line}"),
            None => format!("line {line} ({instance})"),
        };
        charge.map_or(name.clone(), |charge| format!("{name} charged below {charge}"))
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Member<'a> {
    Constraint(Constraint<'a>),
    Other { text: &'a str },
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Event<'a> {
    Solution {
        cost: Cost,
        objectives: &'a [i64],
        time: f64,
    },
    /// `objective` is null for the cost.
    Bound {
        objective: Option<usize>,
        value: Cost,
        time: f64,
    },
    Stratum {
        weight: Cost,
        softs: usize,
    },
    Core {
        members: Vec<Member<'a>>,
        weight: Cost,
    },
    Cover {
        members: Vec<Member<'a>>,
        bound: Cost,
    },
    Harden {
        members: Vec<Member<'a>>,
    },
    Branch {
        depth: usize,
        decision: &'a str,
    },
    Prune {
        depth: usize,
        bound: Cost,
    },
    Note {
        text: &'a str,
    },
}

pub(crate) fn json<'a>(
    sources: &Sources,
    input: Input<'a>,
    happening: &Happening<'a>,
    elapsed: Duration,
) -> String {
    let time = elapsed.as_micros() as f64 / 1e6;
    let list = |members: &'a [Subject]| {
        let member = |subject: &'a Subject| match (input, subject) {
            (Input::Model(model), &Subject::Constraint { id, charge }) => {
                Some(Member::Constraint(Constraint::new(sources, model, id, charge)))
            }
            (_, Subject::Text(text)) => Some(Member::Other { text }),
            (Input::Clauses(_), Subject::Constraint { .. }) => None,
        };
        members.iter().filter_map(member).collect()
    };
    json::line(&match *happening {
        Happening::Solution(Solution::Model { evaluation, .. }) => {
            Event::Solution { cost: evaluation.cost, objectives: &evaluation.objectives, time }
        }
        Happening::Solution(&Solution::Clauses { cost, .. }) => {
            Event::Solution { cost, objectives: &[], time }
        }
        Happening::Bound(Bound { target, value }) => {
            let objective = if let Target::Objective(index) = target { Some(index) } else { None };
            Event::Bound { objective, value, time }
        }
        Happening::Step(&Step::Stratum { weight, softs }) => Event::Stratum { weight, softs },
        Happening::Step(Step::Core { members, weight }) => {
            Event::Core { members: list(members), weight: *weight }
        }
        Happening::Step(Step::Cover { members, bound }) => {
            Event::Cover { members: list(members), bound: *bound }
        }
        Happening::Step(Step::Hardened { members }) => Event::Harden { members: list(members) },
        Happening::Step(Step::Branch { depth, decision }) => Event::Branch { depth: *depth, decision },
        Happening::Step(&Step::Prune { depth, bound }) => Event::Prune { depth, bound },
        Happening::Step(Step::Note(text)) => Event::Note { text },
    })
}
