//! Interval reasoning that presolve and lowering share.

use crate::model::{Bounds, Domain, ExprId, Node};

/// Runs `work` on a stack that grows as needed: a chain of definitions is as deep as it is long.
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}

pub(crate) fn point(value: i64) -> Bounds {
    Bounds { min: value, max: value }
}

pub(crate) fn saturate(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// The 64-bit part of an inclusive range.
pub(crate) fn clip(min: i128, max: i128) -> (i64, i64) {
    if min > i64::MAX.into() || max < i64::MIN.into() || min > max {
        (1, 0)
    } else {
        (saturate(min), saturate(max))
    }
}

pub(crate) fn floor_div(a: i128, b: i128) -> i128 {
    if b < 0 { (-a).div_euclid(-b) } else { a.div_euclid(b) }
}

pub(crate) fn ceil_div(a: i128, b: i128) -> i128 {
    -floor_div(-a, b)
}

/// The integers whose product with `factor` lies in the range.
pub(crate) fn quotients(min: i128, max: i128, factor: i128) -> (i128, i128) {
    if factor > 0 {
        (ceil_div(min, factor), floor_div(max, factor))
    } else {
        (ceil_div(max, factor), floor_div(min, factor))
    }
}

/// The `x` for which `factor * x + offset` is in `set`.
pub(crate) fn preimage(set: &Domain, factor: i128, offset: i128) -> Domain {
    Domain::from_ranges(set.runs().iter().map(|run| {
        let (min, max) = quotients(i128::from(run.min) - offset, i128::from(run.max) - offset, factor);
        clip(min, max)
    }))
}

/// The `x` whose absolute value is in `set`.
pub(crate) fn mirrored(set: &Domain) -> Domain {
    let positive = set.within(Bounds { min: 0, max: i64::MAX });
    Domain::from_ranges(positive.runs().iter().flat_map(|run| [(run.min, run.max), (-run.max, -run.min)]))
}

/// Like [`Node::interval`], but it also decides the predicates that the operands' bounds decide.
pub(crate) fn interval(node: &Node, of: impl Fn(ExprId) -> Bounds) -> (i128, i128) {
    let truth = |certain: bool, possible: bool| (i128::from(certain), i128::from(possible));
    match node {
        Node::Not(a) => truth(of(*a).max == 0, of(*a).min == 0),
        Node::And(items) => truth(items.iter().all(|&i| of(i).min > 0), items.iter().all(|&i| of(i).max > 0)),
        Node::Or(items) => truth(items.iter().any(|&i| of(i).min > 0), items.iter().any(|&i| of(i).max > 0)),
        Node::Le(a, b) => truth(of(*a).max <= of(*b).min, of(*a).min <= of(*b).max),
        Node::Eq(a, b) => {
            let (a, b) = (of(*a), of(*b));
            truth(a.fixed().is_some() && a == b, a.min <= b.max && b.min <= a.max)
        }
        Node::In(a, set) => truth(set.covers(of(*a)), set.meets(of(*a))),
        _ => node.interval(of),
    }
}
