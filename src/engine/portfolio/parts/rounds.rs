//! Whose turn it is among the parts. Each gets a solution before any is improved, since the whole has none
//! until then. Turns have budgets that grow from round to round, so that no hard part starves the others.

use std::cmp::Reverse;

use super::standing::{PartListener, Whole};
use super::{Division, PartId, Solution};
use crate::base::diagnostic::Failure;
use crate::engine::search::{Counters, Goal, Job, Outcome, Work};

/// The first round's effort, which the parts share: short enough that all have had a turn within a moment.
const FIRST_ROUND: Work = 400_000_000;
/// A part's first turn is at least one turn of a worker, and at most what ends the usual part.
const FIRST_TURN: (Work, Work) = (2_000_000, 30_000_000);
/// A turn starts anew from the part's bounds and solution. At this growth, all earlier ones add only a third.
const GROWTH: Work = 4;
/// So few parts fit in memory together, and share the cores without a budget.
const MOST_AT_ONCE: usize = 6;

pub(in crate::engine::portfolio) fn optimise<D: Division>(
    division: &D,
    job: &Job<D::Problem>,
) -> Result<Outcome<Solution<D>>, Failure> {
    let (whole, mut counters) = (Whole::new(division, job), Counters::default());
    if D::STARTS_SLOWLY && whole.parts.len() <= MOST_AT_ONCE {
        take_turn(&Vec::from_iter(whole.parts.ids()), Goal::Optimum, None, &whole, &mut counters)?;
        return whole.publish().map(|()| whole.outcome(counters));
    }
    for goal in [Goal::AnySolution, Goal::Optimum] {
        reach(goal, &whole, &mut counters)?;
    }
    Ok(whole.outcome(counters))
}

fn reach<D: Division>(goal: Goal, whole: &Whole<D>, counters: &mut Counters) -> Result<(), Failure> {
    let mut open: Vec<PartId> = whole.parts.ids().collect();
    let mut budget = (FIRST_ROUND / open.len() as Work).clamp(FIRST_TURN.0, FIRST_TURN.1);
    // A round that is cut short has then served the parts with most at stake.
    open.sort_by_cached_key(|&part| Reverse(whole.gap(part)));
    open.retain(|&part| !whole.has_reached(goal, part));
    while !open.is_empty() && !whole.is_over() {
        for &part in open.iter().take_while(|_| !whole.is_over()) {
            take_turn(&[part], goal, Some(budget), whole, counters)?;
        }
        whole.publish()?;
        open.retain(|&part| !whole.has_reached(goal, part));
        if open.len() <= MOST_AT_ONCE && !whole.is_over() {
            take_turn(&open, goal, None, whole, counters)?;
            return whole.publish();
        }
        budget = budget.saturating_mul(GROWTH);
    }
    Ok(())
}

fn take_turn<D: Division>(
    parts: &[PartId],
    goal: Goal,
    budget: Option<Work>,
    whole: &Whole<D>,
    counters: &mut Counters,
) -> Result<(), Failure> {
    let listeners: Vec<PartListener<D>> = parts.iter().map(|&part| whole.listener(part, budget)).collect();
    let jobs: Vec<_> = listeners.iter().map(|listener| Job { goal, ..listener.job() }).collect();
    for (listener, outcome) in listeners.iter().zip(whole.division.race(&jobs)?) {
        counters.absorb(outcome.counters);
        listener.end_turn(outcome.complete)?;
    }
    Ok(())
}
