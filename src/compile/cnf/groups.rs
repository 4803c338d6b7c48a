//! Gathers the literals of a row that exclude one another into choices, which encode much smaller.
//!
//! See Bofill, Coll, Suy and Villaret, "SAT Encodings of Pseudo-Boolean Constraints with At-Most-One Relations".

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::sat::{Formula, Lit, Row, Soft, Term};

/// A literal is looked up in only its first few at-most-one sets.
const MOST_SETS: usize = 4;

/// The literals of a row that lets at most one of them be true, whatever else holds.
fn exclusive_lits(row: &Row) -> Option<Vec<Lit>> {
    let exclusive = |term: &Term| match term {
        Term::Lit(soft) if 2 * soft.weight > row.bound => Some(soft.lit),
        _ => None,
    };
    row.terms.iter().map(exclusive).collect::<Option<_>>().filter(|_| row.guard == Lit::TRUE)
}

/// The rows that state a set stay as they are, so that none rests on itself.
pub(super) fn group_rows(formula: &mut Formula) {
    let (stated, others): (Vec<_>, Vec<_>) =
        formula.rows.iter_mut().map(|row| (exclusive_lits(row), row)).partition(|(lits, _)| lits.is_some());
    if others.is_empty() {
        return;
    }
    let sets =
        formula.chains.iter().map(|chain| &chain.equal).chain(stated.iter().flat_map(|(lits, _)| lits));
    let mut sets_of = FxHashMap::<Lit, SmallVec<[usize; 2]>>::default();
    for (set, lits) in sets.enumerate() {
        for &lit in lits {
            let known = sets_of.entry(lit).or_default();
            known.extend((known.len() < MOST_SETS).then_some(set));
        }
    }
    for (_, row) in others {
        group_row(row, &sets_of);
    }
}

fn group_row(row: &mut Row, sets_of: &FxHashMap<Lit, SmallVec<[usize; 2]>>) {
    let sets = |term: &Term| match term {
        Term::Lit(soft) => sets_of.get(&soft.lit).map_or(&[][..], SmallVec::as_slice),
        _ => &[],
    };
    let mut members = FxHashMap::<usize, usize>::default();
    row.terms.iter().flat_map(sets).for_each(|&set| *members.entry(set).or_default() += 1);
    if members.values().all(|&count| count < 2) {
        return;
    }
    let mut choices = IndexMap::<usize, Vec<Soft>, FxBuildHasher>::default();
    row.terms.retain(|term| match (term, sets(term).iter().max_by_key(|set| members[set])) {
        (Term::Lit(soft), Some(&largest)) => {
            let options = choices.entry(largest).or_default();
            match options.iter_mut().find(|option| option.lit == soft.lit) {
                Some(repeated) => repeated.weight += soft.weight,
                None => options.push(*soft),
            }
            false
        }
        _ => true,
    });
    row.terms.extend(choices.into_values().map(|options| match options[..] {
        [only] => Term::Lit(only),
        _ => Term::Choice(options),
    }));
}
