//! The soft constraints of a step, and sets of them, in words.

use rustc_hash::FxHashSet;

use crate::base::source::Sources;
use crate::model::ConstraintId;
use crate::report::answer::instance;
use crate::report::style::grouped;
use crate::solve::{Group, Input, Member, Subject};

const MOST_ITEMS: usize = 16;

pub(super) struct Names<'a> {
    pub(super) sources: &'a Sources,
    pub(super) input: Input<'a>,
    /// If set, a label that is not among these joins them, and is shown with its line.
    pub(super) introduced: Option<&'a mut FxHashSet<ConstraintId>>,
}

/// The first items, and how many more there are.
pub(super) fn listed<T>(items: &[T], separator: &str, words: impl FnMut(&T) -> String) -> String {
    let mut shown: Vec<_> = items.iter().take(MOST_ITEMS).map(words).collect();
    if items.len() > MOST_ITEMS {
        shown.push(format!("… {} more", grouped(items.len() - MOST_ITEMS)));
    }
    shown.join(separator)
}

impl Names<'_> {
    pub(super) fn set(&mut self, members: &[Member], caps: &[Group]) -> String {
        let lists =
            [listed(members, ", ", |member| self.member(member)), listed(caps, ", ", |cap| self.cap(cap))];
        format!("{{{}}}", lists.into_iter().filter(|list| !list.is_empty()).collect::<Vec<_>>().join(", "))
    }

    pub(super) fn cap(&mut self, cap: &Group) -> String {
        format!("cost({}) ≤ {}", listed(&cap.members, ", ", |member| self.member(member)), cap.bound)
    }

    pub(super) fn member(&mut self, member: &Member) -> String {
        let mut words = listed(&member.subjects, " & ", |subject| self.subject(subject));
        if !member.blockers.is_empty() {
            words += &format!(" or {}", listed(&member.blockers, " or ", String::clone));
        }
        words + &member.weight.map_or(String::new(), |weight| format!(" @ {weight}"))
    }

    fn subject(&mut self, subject: &Subject) -> String {
        let (model, id, charge) = match (self.input, subject) {
            (Input::Model(model), Subject::Constraint { id, charge }) => (model, *id, charge),
            (_, Subject::Text(text)) => return text.clone(),
            (Input::Clauses(_), Subject::Constraint { .. }) => {
                unreachable!("clauses have no named constraints")
            }
        };
        let origin = &model.constraints[id].origin;
        let (line, instance) = (self.sources.line(origin.span), instance(origin));
        let name = match origin.label {
            Some(_) if self.introduced.as_mut().is_some_and(|known| known.insert(id)) => {
                format!("{instance} (line {line})")
            }
            Some(_) => instance,
            None if instance.is_empty() => format!("line {line}"),
            None => format!("line {line} ({instance})"),
        };
        charge.map_or(name.clone(), |charge| format!("{name} charged below {charge}"))
    }
}
