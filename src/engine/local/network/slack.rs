//! Finds the variables that only pay for what linear constraints lack: a shortfall, an excess, a makespan.
//!
//! Such a variable is best left at its cheap end, and moved just as far as its constraints ask. So it is computed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::ids::IdVec;
use crate::model::{Bounds, ExprId, Exprs, Node};
use crate::presolve::Presolved;
use crate::sat::Cost;

/// A sum that is multiplied out to more terms than this is not examined.
const MOST_TERMS: usize = 10_000;

/// `factor * slack + rest` must lie within `bounds`, where the factor is 1 or -1.
pub(super) struct Demand {
    pub(super) factor: i64,
    /// The other slack of the constraint, if it has one, stands at its cheap end in the constant.
    pub(super) rest: Vec<(i64, ExprId)>,
    pub(super) constant: i64,
    pub(super) bounds: Bounds,
    has_partner: bool,
}

pub(super) struct Slack {
    /// 1 if it is cheapest at its least value, and -1 if at its greatest.
    pub(super) sign: i64,
    pub(super) range: Bounds,
    pub(super) demands: Vec<Demand>,
}

impl Slack {
    /// False if another constraint may move it from where its partner takes it to be.
    pub(super) fn is_always_best(&self) -> bool {
        self.demands.len() < 2 || self.demands.iter().all(|demand| !demand.has_partner)
    }

    pub(super) fn cheapest(&self) -> i64 {
        if self.sign > 0 { self.range.min } else { self.range.max }
    }
}

/// The terms with the sums among them multiplied out, and their constant.
fn flat(
    exprs: &Exprs,
    mut pending: BTreeMap<ExprId, Cost>,
    most: usize,
) -> Option<(Vec<(Cost, ExprId)>, Cost)> {
    let (mut terms, mut constant) = (Vec::new(), 0 as Cost);
    for _ in 0..most {
        let Some((expr, factor)) = pending.pop_last() else { return Some((terms, constant)) };
        let Node::Linear(operands, offset) = exprs.node(expr) else {
            terms.extend((factor != 0).then_some((factor, expr)));
            continue;
        };
        constant = constant.checked_add(factor.checked_mul((*offset).into())?)?;
        for &(inner, operand) in operands {
            let total = pending.entry(operand).or_default();
            *total = total.checked_add(factor.checked_mul(inner.into())?)?;
        }
    }
    None
}

/// The variables that have a price, and that nothing but sums reads.
fn candidates(problem: &Presolved, uses: &IdVec<ExprId, u32>) -> FxHashMap<ExprId, Slack> {
    let exprs = &problem.exprs;
    let mut is_read = IdVec::filled(false, exprs.len());
    problem.caps.iter().flat_map(|cap| &cap.0).for_each(|&(_, expr)| is_read[expr] = true);
    let mut is_live: IdVec<ExprId, bool> = uses.iter().map(|&uses| uses > 0).collect();
    problem.facts.iter().for_each(|fact| is_live[fact.0] = true);
    let mut priced = BTreeMap::new();
    for &(factor, expr) in &problem.objective {
        *priced.entry(expr).or_default() += factor;
        is_live[expr] = true;
    }
    for expr in exprs.ids().rev().filter(|&expr| is_live[expr]) {
        if is_read[expr] || !matches!(exprs.node(expr), Node::Linear(..)) {
            exprs.node(expr).for_each_operand(|operand| is_read[operand] = true);
        }
    }
    let as_slack = |(price, expr): (Cost, ExprId)| {
        let domain = &problem.variables[problem.place_of(expr).filter(|_| !is_read[expr])?].1;
        let &[range] = domain.runs() else { return None };
        (range.size() > 2).then(|| (expr, Slack { sign: price.signum() as i64, range, demands: Vec::new() }))
    };
    flat(exprs, priced, usize::MAX).into_iter().flat_map(|(terms, _)| terms).filter_map(as_slack).collect()
}

pub(super) fn find(problem: &Presolved, uses: &IdVec<ExprId, u32>) -> FxHashMap<ExprId, Slack> {
    let (exprs, mut slacks) = (&problem.exprs, candidates(problem, uses));
    if slacks.is_empty() {
        return slacks;
    }
    let (mut rows, mut refused) = (Vec::new(), Vec::new());
    for (expr, set) in problem.facts.iter().filter(|fact| matches!(exprs.node(fact.0), Node::Linear(..))) {
        let Some((terms, constant)) = flat(exprs, [(*expr, 1)].into(), MOST_TERMS) else {
            return FxHashMap::default();
        };
        let (least, most) = exprs.node(*expr).interval(|operand| exprs.bounds(operand));
        let own: Vec<(Cost, ExprId)> =
            terms.iter().copied().filter(|term| slacks.contains_key(&term.1)).collect();
        let push = |&(factor, slack): &(Cost, ExprId)| factor * Cost::from(slacks[&slack].sign);
        // It must be the only one that can relieve its side of the constraint.
        let relieves = |term: &(Cost, ExprId)| match (set.runs(), push(term)) {
            (&[bounds], 1) if Cost::from(bounds.min) > least => {
                own.iter().filter(|other| push(other) > 0).count() == 1
            }
            (&[bounds], -1) if Cost::from(bounds.max) < most => {
                own.iter().filter(|other| push(other) < 0).count() == 1
            }
            _ => false,
        };
        refused.extend(own.iter().filter(|term| own.len() > 2 || !relieves(term)).map(|term| term.1));
        rows.extend(set.bounds().filter(|_| !own.is_empty()).map(|bounds| (terms, constant, bounds)));
    }
    refused.iter().for_each(|slack| _ = slacks.remove(slack));
    for (terms, constant, bounds) in rows {
        let (own, rest): (Vec<_>, Vec<_>) = terms
            .iter()
            .map(|&(factor, expr)| (factor as i64, expr))
            .partition(|term| slacks.contains_key(&term.1));
        for &(factor, slack) in &own {
            let others = own.iter().filter(|other| other.1 != slack);
            let resting = others.map(|other| other.0.wrapping_mul(slacks[&other.1].cheapest()));
            let constant = resting.fold(constant as i64, i64::wrapping_add);
            let demand = Demand { factor, rest: rest.clone(), constant, bounds, has_partner: own.len() > 1 };
            slacks.entry(slack).and_modify(|slack| slack.demands.push(demand));
        }
    }
    slacks
}
