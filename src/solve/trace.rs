//! The engine's events, retold in the terms of the input.

use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Target;
use crate::base::ids::Id;
use crate::engine::search::softs::merged_softs;
use crate::engine::search::{BlockedCopy, Cap, Event, Rule};
use crate::model::ConstraintId;
use crate::sat::{Cost, Formula, Lit, Soft};

/// What a literal of the objective stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A soft constraint. For a degree of violation, what is meant is that it is charged less than `charge`.
    Constraint { id: ConstraintId, charge: Option<Cost> },
    /// Anything else, in words: a soft clause, a part of an objective, an algorithm's own soft constraint.
    Text(String),
}

/// One soft constraint of an algorithm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Member {
    /// They say the same, so they share one weight.
    pub(crate) subjects: Vec<Subject>,
    /// It also counts as kept where one of these blocking variables is true.
    pub(crate) blockers: Vec<String>,
    /// Set in the steps that state weights.
    pub(crate) weight: Option<Cost>,
}

impl Member {
    fn of(subjects: Vec<Subject>) -> Self {
        Self { subjects, blockers: Vec::new(), weight: None }
    }

    fn text(words: String) -> Self {
        Self::of(vec![Subject::Text(words)])
    }
}

/// These together cost at most `bound`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub(crate) members: Vec<Member>,
    pub(crate) bound: Cost,
}

/// What a search optimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Target(Target),
    /// A quantity that the input does not name, to be minimised.
    Other(&'static str),
}

/// See [`Event`]. Solutions and bounds reach the observer by their own calls.
///
/// With `hardened`, a step may rest on what was hardened or shared before it. Literals are in words: `x3 = true`,
/// `slot[2] > 4`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Exactly one of the two holds, so the lighter weight has been taken off both.
    Opposites {
        members: Vec<Member>,
    },
    /// The aim is `base` where all the members hold, and each that fails makes it worse by its weight.
    Goal {
        aim: Aim,
        base: Cost,
        members: Vec<Member>,
    },
    Stratum {
        weight: Cost,
        softs: usize,
    },
    Core {
        members: Vec<Member>,
        caps: Vec<Group>,
        weight: Cost,
        hardened: bool,
    },
    Exclusive {
        members: Vec<Member>,
        weight: Cost,
        hardened: bool,
    },
    Split {
        weight: Cost,
        left: Vec<Member>,
    },
    /// The last blocking variable of each is new.
    Blocked {
        members: Vec<Member>,
        weight: Cost,
    },
    Symmetry {
        pairs: Vec<[String; 2]>,
    },
    Counter {
        name: String,
        weight: Cost,
        members: Vec<Member>,
        most: usize,
    },
    Resolvent {
        name: String,
        weight: Cost,
        first: Member,
        later: Vec<Member>,
    },
    Relaxed {
        members: Vec<Member>,
    },
    Try {
        caps: Vec<Group>,
    },
    Exceeds {
        members: Option<Vec<Member>>,
        refuted: Cost,
        least: Cost,
        ground: &'static str,
        hardened: bool,
    },
    Cover {
        members: Vec<Member>,
        bound: Cost,
        upper: Option<Cost>,
        hardened: bool,
    },
    HittingSet {
        members: Vec<Member>,
        weight: Cost,
        cores: usize,
        is_cheapest: bool,
    },
    Hardened {
        members: Vec<Member>,
        caps: Vec<Group>,
        lower: Cost,
        upper: Cost,
    },
    Shared {
        clauses: Vec<String>,
    },
    Exhausted {
        reason: &'static str,
        hardened: bool,
    },
    Branch {
        depth: usize,
        decision: String,
    },
    Forced {
        depth: usize,
        literals: Vec<String>,
        rule: Rule,
    },
    Falsified {
        depth: usize,
        clauses: Vec<String>,
        weight: Cost,
    },
    Conflict {
        depth: usize,
        clauses: Vec<String>,
        weight: Cost,
        replacement: Option<Vec<String>>,
    },
    Estimate {
        depth: usize,
        paid: Cost,
        conflicts: Cost,
    },
    /// `bound` is `weight` with the objective's offset.
    Prune {
        depth: usize,
        weight: Cost,
        bound: Cost,
        is_infeasible: bool,
    },
    Note(String),
}

#[derive(Default)]
pub(super) struct Narrator(Mutex<Story>);

/// The names that the input gives, and what the events so far have added.
#[derive(Default)]
struct Story {
    /// By the literal that is true when the member is violated.
    members: FxHashMap<Lit, Member>,
    words: FxHashMap<Lit, String>,
    /// The variables up to this one go by their numbers in the input.
    numbered: usize,
    offset: Cost,
    blockers: FxHashMap<Lit, String>,
    blocked_cores: usize,
    new_softs: usize,
    hardened: bool,
}

impl Narrator {
    pub(super) fn new(
        subjects: impl IntoIterator<Item = (Lit, Subject)>,
        words: FxHashMap<Lit, String>,
        numbered: usize,
        offset: Cost,
    ) -> Self {
        let mut members = FxHashMap::<Lit, Member>::default();
        for (lit, subject) in subjects {
            members.entry(lit).or_insert_with(|| Member::of(Vec::new())).subjects.push(subject);
        }
        Self(Mutex::new(Story { members, words, numbered, offset, ..Story::default() }))
    }

    /// The steps that state the problem as the algorithm gets it. `sign` is -1 where the aim is maximised.
    pub(super) fn opening(&self, formula: &Formula, aim: Aim, sign: Cost) -> Vec<Step> {
        let story = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let softs = merged_softs(formula);
        let open: FxHashSet<Lit> = softs.iter().map(|soft| soft.lit).collect();
        let is_cancelled =
            |lit: Lit| story.members.contains_key(&!lit) && !(open.contains(&lit) && open.contains(&!lit));
        let mut cancelled: Vec<Lit> =
            story.members.keys().copied().filter(|&lit| lit.is_positive() && is_cancelled(lit)).collect();
        cancelled.sort_unstable();
        let opposites =
            cancelled.into_iter().map(|lit| Step::Opposites { members: story.members(&[!lit, lit]) });
        let goal = Step::Goal { aim, base: sign * story.offset, members: story.weighted(&softs) };
        opposites.chain((!softs.is_empty() || story.offset != 0).then_some(goal)).collect()
    }

    pub(super) fn retell(&self, event: Event) -> Option<Step> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retell(event)
    }
}

impl Story {
    fn retell(&mut self, event: Event) -> Option<Step> {
        let hardened = self.hardened;
        self.hardened |= matches!(event, Event::Hardened { .. } | Event::Shared { .. });
        Some(match event {
            Event::Stratum { weight, softs } => Step::Stratum { weight, softs },
            Event::Core { lits, caps, weight } => {
                Step::Core { members: self.members(&lits), caps: self.groups(&caps), weight, hardened }
            }
            Event::Exclusive { lits, weight } => {
                Step::Exclusive { members: self.members(&lits), weight, hardened }
            }
            Event::Split { weight, mut left } => {
                left.retain(|soft| soft.weight > 0);
                Step::Split { weight, left: self.weighted(&left) }
            }
            Event::Blocked { copies, weight } => Step::Blocked { members: self.block(&copies), weight },
            Event::Symmetry { pairs } => {
                let name = |blocker| self.blockers.get(&blocker).cloned().unwrap_or_default();
                Step::Symmetry { pairs: pairs.into_iter().map(|pair| pair.map(name)).collect() }
            }
            Event::Counter { soft, lits, most } => Step::Counter {
                members: self.members(&lits),
                name: self.christen(soft.lit),
                weight: soft.weight,
                most,
            },
            Event::Resolvent { soft, first, later } => {
                let (first, later) = (self.member(first), self.members(&later));
                Step::Resolvent { name: self.christen(soft.lit), weight: soft.weight, first, later }
            }
            Event::Relaxed { lits } => Step::Relaxed { members: self.members(&lits) },
            Event::Try { caps } => Step::Try { caps: self.groups(&caps) },
            Event::Exceeds { lits, refuted, least, ground } => Step::Exceeds {
                members: lits.map(|lits| self.members(&lits)),
                refuted,
                least,
                ground,
                hardened,
            },
            Event::Cover { lits, bound, upper } => {
                Step::Cover { members: self.members(&lits), bound, upper, hardened }
            }
            Event::HittingSet { lits, weight, cores, is_cheapest } => {
                Step::HittingSet { members: self.members(&lits), weight, cores, is_cheapest }
            }
            Event::Hardened { lits, caps, lower, upper } => {
                Step::Hardened { members: self.members(&lits), caps: self.groups(&caps), lower, upper }
            }
            Event::Shared { clauses } => Step::Shared { clauses: self.clauses(&clauses) },
            Event::Exhausted(reason) => Step::Exhausted { reason, hardened },
            Event::Branch { depth, lit } => Step::Branch { depth, decision: self.words(lit) },
            Event::Forced { depth, lits, rule } => {
                let literals: Vec<String> =
                    lits.into_iter().filter_map(|lit| self.input_words(lit)).collect();
                (!literals.is_empty()).then_some(Step::Forced { depth, literals, rule })?
            }
            Event::Falsified { depth, clauses, weight } => {
                Step::Falsified { depth, clauses: self.clauses(&clauses), weight }
            }
            Event::Conflict { depth, clauses, weight, replacement } => {
                let replacement = replacement.map(|clauses| self.clauses(&clauses));
                Step::Conflict { depth, clauses: self.clauses(&clauses), weight, replacement }
            }
            Event::Estimate { depth, paid, conflicts } => Step::Estimate { depth, paid, conflicts },
            Event::Prune { depth, bound, is_infeasible } => {
                Step::Prune { depth, weight: bound, bound: bound + self.offset, is_infeasible }
            }
            Event::Note(text) => Step::Note(text),
        })
    }

    /// `None` for a variable that only an encoding knows.
    fn input_words(&self, lit: Lit) -> Option<String> {
        let number = lit.var().index();
        let numbered = || (number <= self.numbered).then(|| format!("x{number} = {}", lit.is_positive()));
        self.words.get(&lit).cloned().or_else(numbered)
    }

    fn words(&self, lit: Lit) -> String {
        self.input_words(lit)
            .unwrap_or_else(|| format!("auxiliary {} = {}", lit.var().index(), lit.is_positive()))
    }

    fn clauses(&self, clauses: &[Vec<Lit>]) -> Vec<String> {
        let words = |clause: &Vec<Lit>| {
            let lits = clause.iter().filter(|&&lit| lit != Lit::FALSE);
            lits.map(|&lit| self.words(lit)).collect::<Vec<_>>().join(" or ")
        };
        clauses.iter().map(words).collect()
    }

    /// One with no name goes by what keeps it.
    fn member(&self, violated: Lit) -> Member {
        self.members.get(&violated).cloned().unwrap_or_else(|| Member::text(self.words(!violated)))
    }

    fn members(&self, lits: &[Lit]) -> Vec<Member> {
        lits.iter().map(|&lit| self.member(lit)).collect()
    }

    fn weighted(&self, softs: &[Soft]) -> Vec<Member> {
        softs.iter().map(|soft| Member { weight: Some(soft.weight), ..self.member(soft.lit) }).collect()
    }

    fn groups(&self, caps: &[Cap]) -> Vec<Group> {
        caps.iter().map(|cap| Group { members: self.members(&cap.lits), bound: cap.bound }).collect()
    }

    /// The dot keeps an algorithm's names apart from any that a model can have.
    fn christen(&mut self, lit: Lit) -> String {
        self.new_softs += 1;
        let name = format!("s.{}", self.new_softs);
        self.members.insert(lit, Member::text(name.clone()));
        name
    }

    /// A blocking variable goes by the number of its core and its place there.
    fn block(&mut self, copies: &[BlockedCopy]) -> Vec<Member> {
        self.blocked_cores += 1;
        let blocked = |(&BlockedCopy { original, blocker, copy }, place): (&BlockedCopy, usize)| {
            let (mut member, name) = (self.member(original), format!("b{}.{place}", self.blocked_cores));
            member.blockers.push(name.clone());
            self.blockers.insert(blocker, name);
            self.members.insert(copy, member.clone());
            member
        };
        copies.iter().zip(1..).map(blocked).collect()
    }
}
