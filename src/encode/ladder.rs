//! A term seen as rungs of increasing weight, without copying it.

use std::borrow::Cow;

use crate::sat::{Chain, Chains, Cost, Group, Lit, Sink, Soft, Term};

/// Rung 0 has weight 0 and is always reached. Rungs 1 to `len` are the term's levels.
#[derive(Clone, Copy)]
pub(super) enum Ladder<'a> {
    /// Each literal implies the one before it.
    Ordered(&'a [Soft]),
    /// At most one literal is true.
    Exclusive(&'a [Soft]),
    Chain(&'a Chain, Cost),
}

impl<'a> Ladder<'a> {
    /// `None` for a choice, whose options are not sorted, and for a binary integer.
    pub(super) fn of_term(term: &'a Term, chains: &'a Chains) -> Option<Self> {
        match term {
            Term::Lit(soft) => Some(Self::Ordered(std::slice::from_ref(soft))),
            Term::Chain { chain, factor } => Some(Self::Chain(&chains[*chain], *factor)),
            Term::Choice(_) | Term::Binary { .. } => None,
        }
    }

    pub(super) fn of_group(group: &'a Group) -> Self {
        if group.ordered { Self::Ordered(&group.levels) } else { Self::Exclusive(&group.levels) }
    }

    #[inline]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Ordered(levels) | Self::Exclusive(levels) => levels.len(),
            Self::Chain(chain, _) => chain.above.len(),
        }
    }

    #[inline]
    pub(super) fn weight(self, rung: usize) -> Cost {
        match self {
            _ if rung == 0 => 0,
            Self::Ordered(levels) | Self::Exclusive(levels) => levels[rung - 1].weight,
            Self::Chain(chain, factor) => {
                let (to, from) = if factor > 0 { (rung, 0) } else { (self.len() - rung, self.len()) };
                factor * (Cost::from(chain.values[to]) - Cost::from(chain.values[from]))
            }
        }
    }

    pub(super) fn most(self) -> Cost {
        self.weight(self.len())
    }

    /// Constant false past the last rung.
    #[inline]
    pub(super) fn lit(self, rung: usize) -> Lit {
        match self {
            _ if rung == 0 => Lit::TRUE,
            _ if rung > self.len() => Lit::FALSE,
            Self::Ordered(levels) | Self::Exclusive(levels) => levels[rung - 1].lit,
            Self::Chain(chain, factor) if factor > 0 => chain.above[rung - 1],
            Self::Chain(chain, _) => !chain.above[self.len() - rung],
        }
    }

    /// The first rung heavier than `value`, or `len + 1`.
    pub(super) fn first_above(self, value: Cost) -> usize {
        let (mut low, mut high) = (0, self.len() + 1);
        while low < high {
            let middle = low.midpoint(high);
            if self.weight(middle) > value { high = middle } else { low = middle + 1 }
        }
        low
    }

    /// The literal that says that an ordered term exceeds `value`.
    pub(super) fn exceeds(self, value: Cost) -> Lit {
        self.lit(self.first_above(value))
    }
}

/// The weights of [`ordered`], known before it makes any variable.
pub(super) fn distinct_weights(group: &Group) -> Vec<Cost> {
    let mut weights: Vec<_> = group.levels.iter().map(|level| level.weight).collect();
    weights.dedup();
    weights
}

/// The group as ordered levels. A choice gets one variable a weight, which is true if the choice reaches it.
pub(super) fn ordered<'a>(sink: &mut dyn Sink, group: &'a Group) -> Cow<'a, [Soft]> {
    if group.ordered {
        return Cow::Borrowed(&group.levels);
    }
    let mut levels: Vec<Soft> = Vec::new();
    for options in group.levels.chunk_by(|a, b| a.weight == b.weight).rev() {
        let causes: Vec<Lit> = options.iter().chain(levels.last()).map(|level| level.lit).collect();
        levels.push(Soft { lit: implied_by_any(sink, &causes), weight: options[0].weight });
    }
    levels.reverse();
    Cow::Owned(levels)
}

/// A literal that is forced true when one of `causes` is.
pub(super) fn implied_by_any(sink: &mut dyn Sink, causes: &[Lit]) -> Lit {
    if let [only] = causes {
        return *only;
    }
    let any = sink.fresh();
    causes.iter().for_each(|&cause| sink.add(&[!cause, any]));
    any
}

/// One new variable for each of these increasing weights.
pub(super) fn fresh_levels(sink: &mut (impl Sink + ?Sized), weights: &[Cost]) -> Vec<Soft> {
    weights.iter().map(|&weight| Soft { lit: sink.fresh(), weight }).collect()
}

/// Makes each level imply the one before it.
pub(super) fn link(sink: &mut (impl Sink + ?Sized), levels: &[Soft]) {
    levels.windows(2).for_each(|pair| sink.add(&[!pair[1].lit, pair[0].lit]));
}
