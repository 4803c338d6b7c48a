//! Shrinks a conflict to a minimal one by deletion: what can go with the rest still in conflict, goes.
//!
//! Statements are tried first, and then instances: runs of them, and at last single ones. The switchboard is quick to
//! find a solution or name a core. What it leaves in doubt goes to the whole engine, which can also count. A question
//! that is hard now often gets easy once others have been answered, so both have a budget that grows by the round.

use std::time::Duration;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::oracle::{Oracle, Reply};
use super::switchboard::Switchboard;
use super::{Culprits, by_statement, unless_stopped};
use crate::base::deadline;
use crate::base::diagnostic::Failure;
use crate::base::stop::Stop;
use crate::model::ConstraintId;
use crate::sat::Answer;

/// Of the switchboard's solver. On a ward that is a fifth of what a question to the engine takes.
const FIRST_CONFLICTS: u32 = 200;
const LEAST_PATIENCE: Duration = Duration::from_millis(200);
const GROWTH: u32 = 4;
/// So many groups are tried one by one, and of more, runs are tried first.
const FEW: usize = 16;

/// The needed and the open constraints together are always in conflict.
pub(super) struct Shrinker<'a> {
    oracle: &'a Oracle<'a>,
    /// `None` until it could be built in time and within the size limits.
    board: Option<Switchboard>,
    conflicts: u32,
    patience: Duration,
    /// Without any one of these there is no conflict.
    needed: Vec<ConstraintId>,
    open: Vec<ConstraintId>,
}

impl<'a> Shrinker<'a> {
    /// `proof` is how long it took to refute all the hard constraints, which a part of them may take again.
    pub(super) fn new(oracle: &'a Oracle<'a>, proof: Duration) -> Self {
        let (patience, open) = (proof.saturating_mul(2).max(LEAST_PATIENCE), oracle.hard().collect());
        Self { oracle, board: None, conflicts: FIRST_CONFLICTS, patience, needed: Vec::new(), open }
    }

    pub(super) fn conflict(&self) -> Culprits {
        let mut constraints = [&self.needed[..], &self.open].concat();
        constraints.sort_unstable();
        Culprits { constraints, minimal: self.open.is_empty() }
    }

    /// Goes on until the conflict is minimal, or until the stop. It can be taken up again.
    pub(super) fn run(&mut self, stop: &Stop) -> Result<(), Failure> {
        while !self.open.is_empty() && !stop.is_stopped() {
            self.try_statements(stop)?;
            self.try_instances(stop)?;
        }
        Ok(())
    }

    pub(super) fn try_statements(&mut self, stop: &Stop) -> Result<(), Failure> {
        self.build_board(stop)?;
        let statements = |this: &Self| {
            let mut statements = by_statement(this.oracle.model, this.open.iter().copied());
            statements.sort_by_key(|instances| std::cmp::Reverse(instances.len()));
            statements
        };
        self.try_groups(statements, stop)
    }

    pub(super) fn try_instances(&mut self, stop: &Stop) -> Result<(), Failure> {
        self.build_board(stop)?;
        self.try_each(self.slices(), stop)?;
        self.try_groups(|this| this.open.iter().map(|&id| vec![id]).collect(), stop)?;
        if !stop.is_stopped() {
            self.conflicts = self.conflicts.saturating_mul(GROWTH);
            self.patience = self.patience.saturating_mul(GROWTH);
        }
        Ok(())
    }

    /// The instances of a statement that share the value of a loop with few values, such as one shift on all days.
    /// They tend to be idle together, and a conflict without them is easier both to prove and to read.
    fn slices(&self) -> Vec<Vec<ConstraintId>> {
        let (model, mut slices) = (self.oracle.model, Vec::new());
        for instances in by_statement(model, self.open.iter().copied()) {
            let mut loops = IndexMap::<&str, IndexMap<&str, Vec<ConstraintId>>>::new();
            for id in instances {
                let turns = model.constraints[id].origin.loops.iter().flat_map(|loops| loops.split(", "));
                for (name, value) in turns.filter_map(|turn| turn.split_once(" = ")) {
                    loops.entry(name).or_default().entry(value).or_default().push(id);
                }
            }
            let short = loops.into_values().filter(|values| (2..=FEW / 2).contains(&values.len()));
            slices.extend(short.flat_map(IndexMap::into_values).filter(|slice| slice.len() > 2));
        }
        slices
    }

    fn build_board(&mut self, stop: &Stop) -> Result<(), Failure> {
        if self.board.is_some() {
            return Ok(());
        }
        let build = |stop: &Stop| Switchboard::new(self.oracle, &self.conflict().constraints, stop);
        self.board = match deadline::within(Some(self.patience.saturating_mul(GROWTH)), stop, build) {
            // Presolve may keep the engine within a size limit that the switchboard passes.
            Err(Failure::Input(_)) => None,
            built => unless_stopped(built)?,
        };
        if let Some(board) = &mut self.board {
            self.needed.iter().for_each(|&id| board.fix(id, true));
        }
        self.ask_board(&[], &self.open.clone(), stop);
        Ok(())
    }

    /// Runs get shorter while that pays, and the last pass is over single groups.
    fn try_groups(
        &mut self,
        groups: impl Fn(&Self) -> Vec<Vec<ConstraintId>>,
        stop: &Stop,
    ) -> Result<(), Failure> {
        let mut length = usize::MAX;
        while length > 1 {
            let (groups, before) = (groups(self), self.open.len());
            length = if groups.len() <= FEW { 1 } else { (length.min(groups.len()) / 4).max(1) };
            self.try_each(groups.chunks(length).map(<[_]>::concat).collect(), stop)?;
            if self.open.len() == before && length > 1 {
                length = 2;
            }
        }
        Ok(())
    }

    /// A refutation by the engine is the dear step. So groups are left out, one after another, for as long as the
    /// switchboard finds no solution, and the engine is asked about all of those at once.
    fn try_each(&mut self, mut groups: Vec<Vec<ConstraintId>>, stop: &Stop) -> Result<(), Failure> {
        while !groups.is_empty() {
            let mut doubtful = Vec::new();
            for group in std::mem::take(&mut groups).into_iter().take_while(|_| !stop.is_stopped()) {
                if !self.split([&group]).0.is_empty() {
                    let (left_out, rest) = self.split(doubtful.iter().chain([&group]));
                    match self.ask_board(&left_out, &rest, stop) {
                        Reply::Impossible => doubtful.clear(),
                        Reply::Unknown => doubtful.push(group),
                        Reply::Possible if doubtful.is_empty() => self.cannot_go(&left_out),
                        Reply::Possible => groups.push(group),
                    }
                }
            }
            self.settle(&doubtful, stop)?;
        }
        Ok(())
    }

    /// The open constraints that are in these groups, and the others.
    fn split<'g>(
        &self,
        groups: impl IntoIterator<Item = &'g Vec<ConstraintId>>,
    ) -> (Vec<ConstraintId>, Vec<ConstraintId>) {
        let members: FxHashSet<_> = groups.into_iter().flatten().collect();
        self.open.iter().partition(|id| members.contains(id))
    }

    /// After a refutation, only its core stays open.
    fn ask_board(&mut self, off: &[ConstraintId], on: &[ConstraintId], stop: &Stop) -> Reply {
        let Some(board) = &mut self.board else { return Reply::Unknown };
        match board.solve(on, off, self.conflicts, stop) {
            Answer::Sat(_) => Reply::Possible,
            Answer::Unknown => Reply::Unknown,
            Answer::Unsat(core) => {
                let core = board.constraints(&core);
                self.keep(&core);
                Reply::Impossible
            }
        }
    }

    /// Asks the engine whether all of these groups can go, and if not, about each half.
    fn settle(&mut self, groups: &[Vec<ConstraintId>], stop: &Stop) -> Result<(), Failure> {
        let (left_out, rest) = self.split(groups);
        if left_out.is_empty() || stop.is_stopped() {
            return Ok(());
        }
        match self.oracle.ask(self.needed.iter().chain(&rest).copied(), Some(self.patience), stop)? {
            Reply::Impossible => self.keep(&rest),
            _ if groups.len() > 1 => {
                let (first, second) = groups.split_at(groups.len() / 2);
                self.settle(first, stop)?;
                self.settle(second, stop)?;
            }
            Reply::Possible => self.cannot_go(&left_out),
            Reply::Unknown => {}
        }
        Ok(())
    }

    /// There is a solution without these. Of several, that does not tell which is needed.
    fn cannot_go(&mut self, left_out: &[ConstraintId]) {
        if let &[only] = left_out {
            self.board.iter_mut().for_each(|board| board.fix(only, true));
            self.needed.push(only);
            self.open.retain(|&id| id != only);
        }
    }

    /// Turns off for good every open constraint but these. That loses no solution of the others.
    fn keep(&mut self, core: &[ConstraintId]) {
        let core: FxHashSet<_> = core.iter().collect();
        for id in self.open.extract_if(.., |id| !core.contains(id)) {
            self.board.iter_mut().for_each(|board| board.fix(id, false));
        }
    }
}
