//! A trace for a person: one line a step.

use rustc_hash::FxHashSet;

use super::Happening;
use super::names::{Names, listed};
use crate::base::source::Sources;
use crate::model::{ConstraintId, Sense};
use crate::report::answer::{proven, score};
use crate::report::style::{Style, counted, printable};
use crate::sat::Cost;
use crate::solve::{Aim, Input, Member, Rule, Step, Target};

const MOST_INDENT: usize = 30;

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
        let (kind, words) = match happening {
            Happening::Solution(solution) => ("solution", style.good(score(input, solution))),
            Happening::Bound(bound) => ("bound", style.strong(proven(input, bound.target, bound.value))),
            Happening::Step(step) => {
                // The goal names them all, and a line is more use where a constraint first plays a part.
                let introduced = (!matches!(step, Step::Goal { .. })).then_some(&mut self.introduced);
                let (kind, words) = told(step, &mut Names { sources, input, introduced });
                (kind, words.chars().map(printable).collect())
            }
        };
        format!("{} {words}\n", style.faint(format!("{kind:<8}")))
    }
}

fn told(step: &Step, names: &mut Names) -> (&'static str, String) {
    let given = |hardened: &bool| if *hardened { "with what is hardened, " } else { "" };
    match step {
        Step::Opposites { members } => {
            let set = names.set(members, &[]);
            ("opposite", format!("one of {set} fails, so the lighter weight is certain and comes off both"))
        }
        Step::Goal { aim, base, members } => ("goal", goal(*aim, *base, members, names)),
        Step::Stratum { weight, softs } => {
            ("stratum", format!("weights ≥ {weight}: {}", counted(*softs, "soft constraint")))
        }
        Step::Core { members, caps, weight, hardened } => {
            let claim = match (members.len(), caps.len()) {
                (1, 0) => format!("cannot hold; it costs {weight}"),
                (_, 0) => format!("cannot all hold; the cheapest costs {weight}"),
                (0, 1) => "cannot hold".to_owned(),
                _ => "cannot all hold".to_owned(),
            };
            ("core", format!("{}{} {claim}", given(hardened), names.set(members, caps)))
        }
        Step::Exclusive { members, weight, hardened } => {
            let (set, failing) = (names.set(members, &[]), members.len().saturating_sub(1));
            let total = failing as Cost * weight;
            let claim = match failing {
                1 => format!("{set} is a core, so one fails: at least {weight}"),
                _ => format!(
                    "every two of {set} are a core, so {failing} fail: at least {failing} × {weight} = {total}"
                ),
            };
            ("exclude", format!("{}{claim}", given(hardened)))
        }
        Step::Split { weight, left } => {
            let left = if left.is_empty() { "nothing".to_owned() } else { names.set(left, &[]) };
            ("split", format!("taking {weight} off each leaves {left}"))
        }
        Step::Blocked { members, weight } => {
            let sum = listed(members, " + ", |member| member.blockers.last().cloned().unwrap_or_default());
            ("block", format!("new at weight {weight}: {}, where {sum} = 1", names.set(members, &[])))
        }
        Step::Symmetry { pairs } => (
            "symmetry",
            format!(
                "to rule out mere swaps: {}",
                listed(pairs, ", ", |[a, b]| format!("not both {a} and {b}"))
            ),
        ),
        Step::Counter { name, weight, members, most } => (
            "counter",
            format!(
                "new at weight {weight}: {name} = at most {most} of {} may fail",
                names.set(members, &[])
            ),
        ),
        Step::Resolvent { name, weight, first, later } => {
            let first = names.member(first);
            let later = if let [only] = &later[..] {
                names.member(only)
            } else {
                format!("all of {}", names.set(later, &[]))
            };
            ("resolve", format!("new at weight {weight}: {name} = {first} or {later}"))
        }
        Step::Relaxed { members } => ("relax", format!("{} may now fail", names.set(members, &[]))),
        Step::Try { caps } => ("try", format!("{}, with all the others kept", names.set(&[], caps))),
        Step::Exceeds { members, refuted, least, ground, hardened } => {
            let claim = members
                .as_ref()
                .map_or("every solution gives up".to_owned(), |members| names.set(members, &[]) + " costs");
            let mut words = format!("{}{claim} more than {refuted}, by {ground}", given(hardened));
            if *least > refuted + 1 {
                words += &format!("; no sum of the weights lies between that and {least}");
            }
            ("exceeds", words)
        }
        Step::Cover { members, bound, upper, hardened } => {
            let next =
                upper.map_or("is held to that".to_owned(), |upper| format!("its trials end at {upper}"));
            (
                "cover",
                format!("{}{} costs at least {bound}, and {next}", given(hardened), names.set(members, &[])),
            )
        }
        Step::HittingSet { members, weight, cores, is_cheapest } => {
            let (set, kind) = (names.set(members, &[]), if *is_cheapest { "cheapest" } else { "greedy" });
            let cores = counted(*cores, "core");
            ("hitting", format!("{set} is a {kind} hitting set of {cores}, at {weight}; only these may fail"))
        }
        Step::Hardened { members, caps, lower, upper } => {
            let reason =
                format!("else the weight given up rises from {lower} to at least {upper}, and gains nothing");
            ("harden", format!("{} must hold from now on: {reason}", names.set(members, caps)))
        }
        Step::Shared { clauses } => ("shared", format!("other workers harden {}", braced(clauses))),
        Step::Exhausted { reason, hardened } => ("done", format!("{}{reason}", given(hardened))),
        Step::Branch { depth, decision } => ("branch", indented(*depth, decision)),
        Step::Forced { depth, literals, rule } => {
            let reason = match rule {
                Rule::Hard => "a hard clause would break",
                Rule::Dear => "no better solution would be left",
                Rule::Dominant => "nothing would be gained",
            };
            ("force", indented(*depth, &format!("{}: otherwise {reason}", braced(literals))))
        }
        Step::Falsified { depth, clauses, weight } => {
            ("pay", indented(*depth, &format!("{weight} for {}, now false", braced(clauses))))
        }
        Step::Conflict { depth, clauses, weight, replacement } => {
            let verb = if clauses.len() == 1 { "cannot hold" } else { "cannot all hold" };
            let outcome = match replacement.as_deref() {
                None => format!("that adds {weight}"),
                Some([]) => format!("{weight} is paid"),
                Some(new) => format!("{weight} is paid, and that weight passes to {}", braced(new)),
            };
            ("conflict", indented(*depth, &format!("{} {verb}: {outcome}", braced(clauses))))
        }
        Step::Estimate { depth, paid, conflicts: 0 } => {
            ("estimate", indented(*depth, &format!("{paid} is paid")))
        }
        Step::Estimate { depth, paid, conflicts } => (
            "estimate",
            indented(
                *depth,
                &format!("{paid} is paid and conflicts add {conflicts}, which makes {}", paid + conflicts),
            ),
        ),
        Step::Prune { depth, is_infeasible: true, .. } => {
            ("prune", indented(*depth, "the hard clauses cannot all hold here"))
        }
        Step::Prune { depth, weight, .. } => {
            ("prune", indented(*depth, &format!("nothing here gives up less than {weight}")))
        }
        Step::Note(note) => ("note", note.clone()),
    }
}

fn goal(aim: Aim, base: Cost, members: &[Member], names: &mut Names) -> String {
    let (name, sense) = match (aim, names.input) {
        (Aim::Other(name), _) => (name.to_owned(), Sense::Minimize),
        (Aim::Target(Target::Objective(index)), Input::Model(model)) => {
            let number = if model.objectives.len() > 1 { format!(" {}", index + 1) } else { String::new() };
            (format!("objective{number}"), model.objectives[index].sense)
        }
        (Aim::Target(_), _) => ("cost".to_owned(), Sense::Minimize),
    };
    let start = match (sense, base) {
        _ if members.is_empty() => return format!("{name} = {base} in every solution"),
        (Sense::Minimize, 0) => String::new(),
        (Sense::Minimize, _) => format!("{base} + "),
        (Sense::Maximize, _) => format!("{base} - "),
    };
    format!("{name} = {start}the weight given up among {}", names.set(members, &[]))
}

fn braced(items: &[String]) -> String {
    format!("{{{}}}", listed(items, ", ", String::clone))
}

fn indented(depth: usize, words: &str) -> String {
    match depth {
        0..=MOST_INDENT => format!("{}{words}", "  ".repeat(depth)),
        _ => format!("{}({depth}) {words}", "  ".repeat(MOST_INDENT)),
    }
}
