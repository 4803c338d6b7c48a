//! No new variable: one clause for each minimal way to exceed the bound. On integers this is the order encoding
//! of Tamura, Taga, Kitagawa and Banbara. It is linear for two terms, and each further term multiplies it.

use super::PseudoBoolean;
use crate::encode::ladder::{Ladder, ordered};
use crate::encode::size::Tally;
use crate::encode::sum::Sum;
use crate::sat::{Cost, Lit, Sink};

const MOST_TERMS: usize = 7;

pub(in crate::encode) struct Direct {
    clauses: u64,
}

impl Direct {
    /// How many combinations of levels there are to look at. No more clauses than that are made.
    pub(in crate::encode) fn combinations(sum: &Sum) -> u64 {
        let mut rungs: Vec<u64> = sum.groups.iter().map(|group| group.levels.len() as u64 + 1).collect();
        rungs.sort_unstable();
        rungs.iter().rev().skip(1).fold(1, |product, &rungs| product.saturating_mul(rungs))
    }
}

impl PseudoBoolean for Direct {
    fn plan(sum: &Sum, cap: u64) -> Option<Self> {
        (sum.groups.len() <= MOST_TERMS && Self::combinations(sum) / 4 <= cap).then(|| {
            let mut tally = Tally::default();
            Self { clauses: 0 }.emit(&mut tally, sum);
            Self { clauses: tally.clauses }
        })
    }

    fn clauses(&self) -> u64 {
        self.clauses
    }

    fn emit(&mut self, sink: &mut dyn Sink, sum: &Sum) {
        // The last term is searched, not walked, so it should be long, and it must be ordered.
        let mut groups: Vec<_> = sum.groups.iter().collect();
        groups.sort_by_key(|group| (group.ordered || sum.groups.len() > 2, group.levels.len()));
        let Some(last) = groups.pop() else { return };
        let last = ordered(sink, last);
        let terms: Vec<_> =
            groups.into_iter().map(Ladder::of_group).chain([Ladder::Ordered(&last)]).collect();
        forbid_excess(sink, sum.guard, &terms, sum.bound);
    }
}

/// Makes `guard` imply that the terms add up to at most `bound`. The last term is ordered.
pub(in crate::encode) fn forbid_excess(
    sink: &mut (impl Sink + ?Sized),
    guard: Lit,
    terms: &[Ladder],
    bound: Cost,
) {
    if bound < 0 {
        sink.add(&[!guard]);
    } else if let Some((&last, walked)) = terms.split_last() {
        Walk { sink, clause: [!guard; MOST_TERMS + 1], last, rung: 0 }.extend(1, walked, bound, Cost::MAX);
    }
}

struct Walk<'a, S: ?Sized> {
    sink: &'a mut S,
    clause: [Lit; MOST_TERMS + 1],
    last: Ladder<'a>,
    /// Where the last term was too heavy the time before.
    rung: usize,
}

impl<S: Sink + ?Sized> Walk<'_, S> {
    /// Completes the first `length` literals of the clause, whose levels leave `room`. Lowering one of those
    /// levels saves at least `saving`, so a clause that overshoots by more follows from another.
    fn extend(&mut self, length: usize, walked: &[Ladder], room: Cost, saving: Cost) {
        let Some((&term, later)) = walked.split_first() else { return self.finish(length, room, saving) };
        let later_most = later.iter().map(|term| term.most()).sum::<Cost>() + self.last.most();
        let exclusive = matches!(term, Ladder::Exclusive(_));
        let first = term.first_above(room - later_most);
        let mut below = term.weight(first.saturating_sub(1));
        for rung in first..=term.len() {
            let weight = term.weight(rung);
            let step = if exclusive { weight } else { weight - below };
            let saving = if rung == 0 { saving } else { saving.min(step) };
            below = weight;
            self.clause[length] = !term.lit(rung);
            if weight > room {
                if weight - room <= saving {
                    self.sink.add(&self.clause[..=length]);
                }
                if !exclusive {
                    break;
                }
            } else if later.is_empty() {
                self.finish(length + 1, room - weight, saving);
            } else {
                self.extend(length + 1, later, room - weight, saving);
            }
        }
    }

    #[inline]
    fn finish(&mut self, length: usize, room: Cost, saving: Cost) {
        // As the other terms climb, this one mostly comes down by one rung.
        let last = self.last;
        let one_down =
            self.rung > 1 && last.weight(self.rung - 1) > room && last.weight(self.rung - 2) <= room;
        self.rung = if one_down { self.rung - 1 } else { last.first_above(room) };
        if self.rung <= last.len() && last.weight(self.rung) - room <= saving {
            self.clause[length] = !last.lit(self.rung);
            self.sink.add(&self.clause[..=length]);
        }
    }
}
