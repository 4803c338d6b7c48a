//! Fu and Malik's algorithm ("On Solving the Partial MAX-SAT Problem") and its weighted form WPM1, of Ansótegui,
//! Bonet and Levy. Each soft constraint of a core gets a copy with a new blocking variable, and exactly one of those
//! variables is true.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::reformulate::{self, Refinements, Reformulation};
use super::workspace::Workspace;
use crate::encode;
use crate::engine::search::softs::common_weight;
use crate::engine::search::{BlockedCopy, Event, Halt, Search};
use crate::sat::{Cost, Lit, Row, Sink, Soft, Term};

/// Symmetry breaking is quadratic in the size of a core, and may stop anywhere.
const MOST_SYMMETRY_CLAUSES: usize = 20_000;

pub(super) fn run(search: &mut Search) -> Result<(), Halt> {
    let rule = Blocking { break_symmetries: true, ..Blocking::default() };
    reformulate::run(rule, Refinements::as_set(search), search)
}

pub(super) fn fu_malik(search: &mut Search) -> Result<(), Halt> {
    if common_weight(&search.softs()).is_none() {
        search.note(format_args!("fu-malik is defined for equal weights, so its successor wpm1 takes over"));
        return run(search);
    }
    reformulate::run(Blocking::default(), Refinements { stratify: false, harden: false }, search)
}

#[derive(Default)]
struct Blocking {
    break_symmetries: bool,
    cores: usize,
    /// For each relaxed copy, the blocking variables that no other copy has, each with the number of its core.
    own_blockers: FxHashMap<Lit, Vec<(usize, Lit)>>,
}

impl Reformulation for Blocking {
    fn relax(
        &mut self,
        core: &[Soft],
        weight: Cost,
        workspace: &mut Workspace,
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt> {
        let (formula, settings) = (search.formula, search.settings);
        self.cores += 1;
        let mut sink = workspace.sink(search);
        let (mut blockers, mut copies) = (Vec::new(), Vec::new());
        for soft in core {
            let (blocker, copy) = (sink.fresh(), sink.fresh());
            sink.add(&[!soft.lit, blocker, copy]);
            // Where weight is left over, the old constraint stays and shares its blocking variables with the copy.
            let mut own =
                self.own_blockers.remove(&soft.lit).filter(|_| soft.weight == 0).unwrap_or_default();
            if self.break_symmetries {
                own.push((self.cores, blocker));
                self.own_blockers.insert(copy, own);
            }
            blockers.push(blocker);
            copies.push(copy);
        }
        sink.add(&blockers);
        let pairs = self.symmetric_pairs(&copies);
        pairs.iter().for_each(|pair| sink.add(&pair.map(|blocker| !blocker)));
        let terms = blockers.iter().map(|&lit| Term::Lit(Soft { lit, weight: 1 })).collect();
        let at_most_one = Row { guard: Lit::TRUE, terms, bound: 1 };
        let budget = settings.limits.get(crate::base::limits::Limit::Clauses);
        let encoded = encode::row(&mut sink, &formula.chains, &at_most_one, &settings.encodings, budget);
        drop(sink);
        encoded.map_err(|refused| search.fail(refused.refusal(&settings.limits).into()))?;
        let blocked =
            |at: usize| BlockedCopy { original: core[at].lit, blocker: blockers[at], copy: copies[at] };
        search.event(|| Event::Blocked { copies: (0..core.len()).map(blocked).collect(), weight });
        if !pairs.is_empty() {
            search.event(|| Event::Symmetry { pairs });
        }
        Ok(copies)
    }
}

impl Blocking {
    /// Two constraints that are both in this core and an earlier one can swap which core blocks which. Only one way
    /// round is allowed: the earlier core may not block the later constraint while this core blocks the earlier.
    fn symmetric_pairs(&self, copies: &[Lit]) -> Vec<[Lit; 2]> {
        let mut members: Vec<_> = copies.iter().filter_map(|copy| self.own_blockers.get(copy)).collect();
        // By first blocking variable, an order that stays the same from core to core.
        members.sort_by_key(|own| own[0].1);
        let mut shared: BTreeMap<usize, Vec<(Lit, Lit)>> = BTreeMap::new();
        for (&(_, now), earlier) in members.iter().filter_map(|own| own.split_last()) {
            earlier.iter().for_each(|&(core, then)| shared.entry(core).or_default().push((then, now)));
        }
        let pairs = shared.values().rev().flat_map(|members| {
            let later = members.iter().enumerate();
            later.flat_map(|(j, &(then, _))| members[..j].iter().map(move |&(_, now)| [now, then]))
        });
        pairs.take(MOST_SYMMETRY_CLAUSES).collect()
    }
}
