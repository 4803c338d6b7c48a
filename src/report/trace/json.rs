//! A trace for a program: one object a step. Events and keys may be added, but never renamed or dropped.

use std::time::Duration;

use serde::Serialize;

use super::Happening;
use super::names::Names;
use crate::base::source::Sources;
use crate::report::json::{Constraint, line, objectives};
use crate::sat::Cost;
use crate::solve::{Aim, Bound, Group, Input, Member, Rule, Solution, Step, Subject, Target};

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Soft {
        #[serde(flatten)]
        name: Name<'a>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        blockers: &'a [String],
        #[serde(skip_serializing_if = "Option::is_none")]
        weight: Option<Cost>,
        /// It says the same as the entry before it, with which it is one member.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        same: bool,
    },
    Cap {
        text: String,
        members: Vec<Entry<'a>>,
        bound: Cost,
    },
}

#[derive(Serialize)]
#[serde(untagged)]
enum Name<'a> {
    Constraint(Constraint<'a>),
    Other { text: &'a str },
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "lowercase")]
enum Event<'a> {
    Solution {
        cost: Cost,
        objectives: Vec<serde_json::Value>,
        time: f64,
    },
    /// `objective` is null for the cost.
    Bound {
        objective: Option<usize>,
        value: Cost,
        time: f64,
    },
    Opposite {
        members: Vec<Entry<'a>>,
    },
    Goal {
        objective: Option<usize>,
        text: Option<&'a str>,
        base: Cost,
        members: Vec<Entry<'a>>,
    },
    Stratum {
        weight: Cost,
        softs: usize,
    },
    Core {
        members: Vec<Entry<'a>>,
        weight: Cost,
        hardened: bool,
    },
    Exclude {
        members: Vec<Entry<'a>>,
        weight: Cost,
        hardened: bool,
    },
    Split {
        weight: Cost,
        members: Vec<Entry<'a>>,
    },
    Block {
        members: Vec<Entry<'a>>,
        weight: Cost,
    },
    Symmetry {
        pairs: &'a [[String; 2]],
    },
    Counter {
        name: &'a str,
        weight: Cost,
        members: Vec<Entry<'a>>,
        most: usize,
    },
    Resolve {
        name: &'a str,
        weight: Cost,
        first: Vec<Entry<'a>>,
        members: Vec<Entry<'a>>,
    },
    Relax {
        members: Vec<Entry<'a>>,
    },
    Try {
        members: Vec<Entry<'a>>,
    },
    Exceeds {
        members: Option<Vec<Entry<'a>>>,
        refuted: Cost,
        bound: Cost,
        text: &'a str,
        hardened: bool,
    },
    Cover {
        members: Vec<Entry<'a>>,
        bound: Cost,
        upper: Option<Cost>,
        hardened: bool,
    },
    Hitting {
        members: Vec<Entry<'a>>,
        weight: Cost,
        cores: usize,
        cheapest: bool,
    },
    Harden {
        members: Vec<Entry<'a>>,
        lower: Cost,
        upper: Cost,
    },
    Shared {
        clauses: &'a [String],
    },
    Done {
        text: &'a str,
        hardened: bool,
    },
    Branch {
        depth: usize,
        decision: &'a str,
    },
    Force {
        depth: usize,
        literals: &'a [String],
        rule: &'a str,
    },
    Pay {
        depth: usize,
        clauses: &'a [String],
        weight: Cost,
    },
    Conflict {
        depth: usize,
        clauses: &'a [String],
        weight: Cost,
        replacement: Option<&'a [String]>,
    },
    Estimate {
        depth: usize,
        paid: Cost,
        conflicts: Cost,
    },
    Prune {
        depth: usize,
        bound: Cost,
        infeasible: bool,
    },
    Note {
        text: &'a str,
    },
}

pub(crate) fn json<'a>(
    sources: &'a Sources,
    input: Input<'a>,
    happening: &Happening<'a>,
    elapsed: Duration,
) -> String {
    let time = elapsed.as_micros() as f64 / 1e6;
    line(&match *happening {
        Happening::Solution(solution) => {
            let objectives = match (input, solution) {
                (Input::Model(model), Solution::Model { evaluation, .. }) => objectives(model, evaluation),
                _ => Vec::new(),
            };
            Event::Solution { cost: solution.cost(), objectives, time }
        }
        Happening::Bound(Bound { target, value }) => {
            Event::Bound { objective: objective(target), value, time }
        }
        Happening::Step(step) => event(sources, input, step),
    })
}

fn objective(target: Target) -> Option<usize> {
    if let Target::Objective(index) = target { Some(index) } else { None }
}

fn entries<'a>(sources: &Sources, input: Input<'a>, members: &'a [Member]) -> Vec<Entry<'a>> {
    let of = |member: &'a Member| {
        member.subjects.iter().enumerate().filter_map(move |(at, subject)| {
            let name = match (input, subject) {
                (Input::Model(model), &Subject::Constraint { id, charge }) => {
                    Name::Constraint(Constraint::new(sources, model, id, charge))
                }
                (_, Subject::Text(text)) => Name::Other { text },
                (Input::Clauses(_), Subject::Constraint { .. }) => return None,
            };
            Some(Entry::Soft {
                name,
                blockers: &member.blockers,
                weight: member.weight.filter(|_| at == 0),
                same: at > 0,
            })
        })
    };
    members.iter().flat_map(of).collect()
}

fn event<'a>(sources: &'a Sources, input: Input<'a>, step: &'a Step) -> Event<'a> {
    let list = |members: &'a [Member]| entries(sources, input, members);
    let with_caps = |members: &'a [Member], caps: &'a [Group]| {
        let mut names = Names { sources, input, introduced: None };
        let caps = caps.iter().map(|cap| Entry::Cap {
            text: names.cap(cap),
            members: list(&cap.members),
            bound: cap.bound,
        });
        list(members).into_iter().chain(caps).collect()
    };
    match *step {
        Step::Opposites { ref members } => Event::Opposite { members: list(members) },
        Step::Goal { aim, base, ref members } => {
            let (objective, text) = match aim {
                Aim::Target(target) => (objective(target), None),
                Aim::Other(text) => (None, Some(text)),
            };
            Event::Goal { objective, text, base, members: list(members) }
        }
        Step::Stratum { weight, softs } => Event::Stratum { weight, softs },
        Step::Core { ref members, ref caps, weight, hardened } => {
            Event::Core { members: with_caps(members, caps), weight, hardened }
        }
        Step::Exclusive { ref members, weight, hardened } => {
            Event::Exclude { members: list(members), weight, hardened }
        }
        Step::Split { weight, ref left } => Event::Split { weight, members: list(left) },
        Step::Blocked { ref members, weight } => Event::Block { members: list(members), weight },
        Step::Symmetry { ref pairs } => Event::Symmetry { pairs },
        Step::Counter { ref name, weight, ref members, most } => {
            Event::Counter { name, weight, members: list(members), most }
        }
        Step::Resolvent { ref name, weight, ref first, ref later } => {
            Event::Resolve { name, weight, first: list(std::slice::from_ref(first)), members: list(later) }
        }
        Step::Relaxed { ref members } => Event::Relax { members: list(members) },
        Step::Try { ref caps } => Event::Try { members: with_caps(&[], caps) },
        Step::Exceeds { ref members, refuted, least, ground, hardened } => Event::Exceeds {
            members: members.as_deref().map(list),
            refuted,
            bound: least,
            text: ground,
            hardened,
        },
        Step::Cover { ref members, bound, upper, hardened } => {
            Event::Cover { members: list(members), bound, upper, hardened }
        }
        Step::HittingSet { ref members, weight, cores, is_cheapest } => {
            Event::Hitting { members: list(members), weight, cores, cheapest: is_cheapest }
        }
        Step::Hardened { ref members, ref caps, lower, upper } => {
            Event::Harden { members: with_caps(members, caps), lower, upper }
        }
        Step::Shared { ref clauses } => Event::Shared { clauses },
        Step::Exhausted { reason, hardened } => Event::Done { text: reason, hardened },
        Step::Branch { depth, ref decision } => Event::Branch { depth, decision },
        Step::Forced { depth, ref literals, rule } => {
            let rule = match rule {
                Rule::Hard => "hard",
                Rule::Dear => "dear",
                Rule::Dominant => "dominant",
            };
            Event::Force { depth, literals, rule }
        }
        Step::Falsified { depth, ref clauses, weight } => Event::Pay { depth, clauses, weight },
        Step::Conflict { depth, ref clauses, weight, ref replacement } => {
            Event::Conflict { depth, clauses, weight, replacement: replacement.as_deref() }
        }
        Step::Estimate { depth, paid, conflicts } => Event::Estimate { depth, paid, conflicts },
        Step::Prune { depth, bound, is_infeasible, .. } => {
            Event::Prune { depth, bound, infeasible: is_infeasible }
        }
        Step::Note(ref text) => Event::Note { text },
    }
}
