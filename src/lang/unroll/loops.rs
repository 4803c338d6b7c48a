//! Runs generators and their conditions, for `Forall` and for comprehensions.
//!
//! Everything is worked out in the order in which it is written, so a condition shields what follows it. Only
//! work that would repeat itself exactly is left out:
//!
//! - A turn that fails without having read its loop's variable ends that loop, as in backjumping.
//! - Where a list and its first conditions ignore an outer loop, the values that pass them are kept.

use std::rc::Rc;

use smallvec::SmallVec;

use super::memo::Key;
use super::{STEPS_A_NODE, STEPS_AN_ITEM, Step, Unroller, Value};
use crate::lang::depth::deeper;
use crate::lang::program::{Binder, Generator, List, Reads, Term};

pub(super) const CONDITION: &str = "the condition of a loop";

pub(super) type Body<'a, 'p> = &'a mut dyn FnMut(&mut Unroller<'p>) -> Step<()>;

/// The first and last of each run of values that passed.
pub(super) type Survivors = Rc<[(i64, i64)]>;

/// One conjunct of a condition.
#[derive(Clone, Copy)]
struct Test<'p> {
    conjunct: &'p Term,
    condition: &'p Term,
}

/// The tests that come before the next loop, and the generators from that loop on.
fn leading_tests(generators: &[Generator]) -> (SmallVec<[Test<'_>; 4]>, &[Generator]) {
    let (mut tests, mut rest) = (SmallVec::new(), generators);
    while let [Generator::Filter(condition), later @ ..] = rest {
        tests.extend(condition.conjuncts().iter().map(|conjunct| Test { conjunct, condition }));
        rest = later;
    }
    (tests, rest)
}

/// The first tests of a loop, which come out the same for every value of some outer loop variable.
struct Invariant {
    tests: usize,
    /// Of those tests and of the loop's list.
    reads: Reads,
    key: Key,
}

impl<'p> Unroller<'p> {
    /// Calls `body` once for each binding of the loop variables that passes the conditions.
    pub(super) fn for_each_turn(&mut self, generators: &'p [Generator], body: Body<'_, 'p>) -> Step<()> {
        let (tests, rest) = leading_tests(generators);
        if self.passes(&tests, &mut Reads::default())? {
            self.enter(rest, body)?;
        }
        Ok(())
    }

    /// Runs generators that start with a loop, and tells which slots had a bearing on what happened.
    fn enter(&mut self, generators: &'p [Generator], body: Body<'_, 'p>) -> Step<Reads> {
        match generators {
            [Generator::Bind(name, list), rest @ ..] => return deeper(|| self.bind(name, list, rest, body)),
            [Generator::Lookup(lookup), rest @ ..] => deeper(|| self.look_up(lookup, rest, body))?,
            _ => body(self)?,
        }
        Ok(Reads::ALL)
    }

    /// Adds what the tests read, up to the first that fails, to `bearing`.
    #[inline]
    fn passes(&mut self, tests: &[Test<'p>], bearing: &mut Reads) -> Step<bool> {
        for test in tests {
            *bearing |= test.conjunct.reads;
            let outcome = match self.value(test.conjunct)? {
                Value::Const(outcome) => outcome,
                // The message is about the whole condition.
                Value::Open { .. } => self.constant(test.condition, CONDITION)?,
            };
            if outcome == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn invariant(&mut self, list: &List, tests: &[Test]) -> Option<Invariant> {
        let growing = tests.iter().scan(list.reads, |reads, test| {
            *reads |= test.conjunct.reads;
            Some(*reads)
        });
        let (last, reads) = growing.take_while(|&reads| self.may_recur(reads)).enumerate().last()?;
        Some(Invariant { tests: last + 1, reads, key: self.memo_key(reads, self.loops.len()) })
    }

    fn bind(
        &mut self,
        name: &'p Binder,
        list: &'p List,
        rest: &'p [Generator],
        body: Body<'_, 'p>,
    ) -> Step<Reads> {
        let (tests, rest) = leading_tests(rest);
        let Some(invariant) = self.invariant(list, &tests) else {
            return self.run_list(name, list, |this| this.turn(&tests, rest, body));
        };
        let (first, others) = tests.split_at(invariant.tests);
        let address = std::ptr::from_ref(list);
        if let Some(runs) = self.survivors.get(&address).and_then(|memo| memo.get(&invariant.key)).cloned() {
            return Ok(invariant.reads | self.run_loop(name, &runs, |this| this.turn(others, rest, body))?);
        }
        let (slot, effects) = (self.loops.len(), self.effects());
        let (mut survivors, mut is_whole) = (Vec::<(i64, i64)>::new(), true);
        let bearing = self.run_list(name, list, |this| {
            let mut bearing = Reads::default();
            if this.passes(first, &mut bearing)? {
                let value = this.loops[slot].1;
                match survivors.last_mut() {
                    Some((_, last)) if last.checked_add(1) == Some(value) => *last = value,
                    _ => survivors.push((value, value)),
                }
                bearing |= this.turn(others, rest, body)?;
                is_whole &= bearing.has(slot);
            }
            Ok(bearing)
        })?;
        if is_whole && effects == self.effects() {
            self.spend(STEPS_A_NODE + survivors.len() as u64 * STEPS_AN_ITEM)?;
            self.survivors.entry(address).or_default().insert(invariant.key, survivors.into());
        }
        Ok(bearing)
    }

    #[inline]
    fn turn(&mut self, tests: &[Test<'p>], rest: &'p [Generator], body: Body<'_, 'p>) -> Step<Reads> {
        let mut bearing = Reads::default();
        if self.passes(tests, &mut bearing)? {
            bearing |= self.enter(rest, body)?;
        }
        Ok(bearing)
    }

    fn run_list(
        &mut self,
        name: &'p Binder,
        list: &'p List,
        turn: impl FnMut(&mut Self) -> Step<Reads>,
    ) -> Step<Reads> {
        let mut runs = self.runs(list, "the range of a loop")?;
        let bearing = self.run_loop(name, &runs, turn)?;
        runs.clear();
        self.spare_runs.push(runs);
        Ok(list.reads | bearing)
    }

    /// Takes a turn for each value, unless one shows that the value makes no difference.
    fn run_loop(
        &mut self,
        name: &'p Binder,
        runs: &[(i64, i64)],
        mut turn: impl FnMut(&mut Self) -> Step<Reads>,
    ) -> Step<Reads> {
        let turns = runs.iter().map(|&(low, high)| high.abs_diff(low).saturating_add(1));
        let (mut unpaid, slot) = (turns.fold(0, u64::saturating_add), self.loops.len());
        let mut bearing = Reads::default();
        self.loops.push((name, 0));
        for value in runs.iter().flat_map(|&(low, high)| low..=high) {
            self.loops[slot].1 = value;
            let reads = turn(self)?;
            bearing |= reads;
            if !reads.has(slot) {
                self.spend(1)?;
                break;
            }
            // Paying for every turn after the first refuses a huge loop at once.
            self.spend(std::mem::take(&mut unpaid))?;
        }
        self.loops.pop();
        Ok(bearing)
    }
}
