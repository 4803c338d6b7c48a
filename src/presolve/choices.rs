//! Names the sums that a model has written out. Where at most one of some Booleans holds, whatever reads them all
//! alike asks only whether one does: whether a course is taught, and not in which room.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::definitions::Conjunct;
use crate::model::{ExprId, Exprs, Node};

/// A shorter sum is no simpler for having a name.
const FEWEST_MEMBERS: usize = 3;

/// The sum of Boolean variables that this conjunct holds at 1 or less, and its length.
pub(super) fn limited_sum(exprs: &Exprs, conjunct: &Conjunct) -> Option<(usize, ExprId)> {
    let sum = match (exprs.node(conjunct.expr), conjunct.value) {
        (&Node::Le(sum, most), true) if exprs.fixed(most) == Some(1) => sum,
        (&Node::Le(least, sum), false) if exprs.fixed(least) == Some(2) => sum,
        (Node::In(sum, set), true) if set.contains(0) && set.bounds()?.max == 1 => *sum,
        _ => return None,
    };
    let Node::Linear(terms, 0) = exprs.node(sum) else { return None };
    let is_member = |&(factor, item): &(i64, ExprId)| {
        factor == 1 && exprs.as_var(item).is_some() && exprs.bounds(item).is_boolean()
    };
    (terms.len() >= FEWEST_MEMBERS && terms.iter().all(is_member)).then_some((terms.len(), sum))
}

fn members(exprs: &Exprs, sum: ExprId) -> &[(i64, ExprId)] {
    if let Node::Linear(terms, _) = exprs.node(sum) { terms } else { &[] }
}

/// Such sums, by their first members.
#[derive(Default)]
pub(super) struct Choices(FxHashMap<ExprId, SmallVec<[ExprId; 2]>>);

impl Choices {
    pub(super) fn add(&mut self, exprs: &Exprs, sum: ExprId) {
        members(exprs, sum).iter().take(1).for_each(|&(_, first)| self.0.entry(first).or_default().push(sum));
    }

    /// The terms with each sum in the place of its members, where they all have one factor. `None` if there is none.
    pub(super) fn name(
        &self,
        exprs: &Exprs,
        terms: impl ExactSizeIterator<Item = (i64, ExprId)>,
    ) -> Option<Vec<(i64, ExprId)>> {
        if self.0.is_empty() || terms.len() < FEWEST_MEMBERS {
            return None;
        }
        let mut terms: Vec<(i64, ExprId)> = terms.collect();
        terms.sort_by_key(|term| term.1);
        let mut named = Vec::new();
        for at in 0..terms.len() {
            let (factor, first) = terms[at];
            let places = |&sum: &ExprId| {
                let place = |member: &(i64, ExprId)| {
                    terms
                        .binary_search_by_key(&member.1, |term| term.1)
                        .ok()
                        .filter(|&at| terms[at].0 == factor)
                };
                Some((sum, members(exprs, sum).iter().map(place).collect::<Option<Vec<usize>>>()?))
            };
            if let Some((sum, places)) =
                self.0.get(&first).filter(|_| factor != 0).into_iter().flatten().find_map(places)
            {
                places.into_iter().for_each(|at| terms[at].0 = 0);
                named.push((factor, sum));
            }
        }
        (!named.is_empty()).then(|| terms.into_iter().filter(|term| term.0 != 0).chain(named).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_is_named_only_where_all_its_members_have_one_factor() {
        let (mut exprs, mut choices) = (Exprs::default(), Choices::default());
        let [a, b, c, d] = [(); 4].map(|()| exprs.boolean_variable());
        let sum = exprs.sum([a, b, c]).unwrap();
        choices.add(&exprs, sum);
        let named = |terms: &[(i64, ExprId)]| choices.name(&exprs, terms.iter().copied());
        assert_eq!(named(&[(2, c), (5, d), (2, a), (2, b)]), Some(vec![(5, d), (2, sum)]));
        assert_eq!(named(&[(2, a), (2, b), (3, c)]), None);
        assert_eq!(named(&[(1, a), (1, b), (1, d)]), None);
    }
}
