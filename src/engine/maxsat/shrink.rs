//! Makes cores smaller, within a budget that follows the main search's effort.

use crate::engine::search::{Halt, Oracle, Search, Verdict, Work};
use crate::sat::Lit;

/// The conflicts spent on trying to do without one member.
const CONFLICTS: u32 = 500;
/// The effort that is granted before the main search has earned any.
const ALLOWANCE: Work = 20_000_000;

#[derive(Default)]
pub(super) struct Shrinker {
    spent: Work,
    earned: Work,
}

impl Shrinker {
    /// Side questions may take twice the effort of the main calls that needed search, and half that of the others.
    pub(super) fn earn(&mut self, work: Work, conflicts: u64) {
        self.earned += if conflicts > 2 { 2 * work } else { work / 2 };
    }

    pub(super) fn can_afford(&self) -> bool {
        self.spent < ALLOWANCE + self.earned
    }

    pub(super) fn probe(
        &mut self,
        assumptions: &[Lit],
        conflicts: u32,
        oracle: &mut impl Oracle,
        search: &mut Search,
    ) -> Result<Option<Verdict>, Halt> {
        let before = search.spent();
        let verdict = search.try_solve(oracle, assumptions, Some(conflicts));
        self.spent += search.spent() - before;
        verdict
    }

    /// Tries to drop each assumption of the core, from the first on.
    pub(super) fn shrink(
        &mut self,
        mut open: Vec<Lit>,
        oracle: &mut impl Oracle,
        search: &mut Search,
    ) -> Result<Vec<Lit>, Halt> {
        let mut needed = Vec::new();
        open.reverse();
        while needed.len() + open.len() > 2 && self.can_afford() {
            let Some(candidate) = open.pop() else { break };
            match self.probe(&[needed.as_slice(), &open].concat(), CONFLICTS, oracle, search)? {
                Some(Verdict::Core(mut smaller)) => {
                    smaller.sort_unstable();
                    [&mut open, &mut needed]
                        .into_iter()
                        .for_each(|lits| lits.retain(|lit| smaller.binary_search(lit).is_ok()));
                }
                _ => needed.push(candidate),
            }
        }
        needed.append(&mut open);
        Ok(needed)
    }
}
