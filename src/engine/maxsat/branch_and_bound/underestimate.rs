//! A lower bound from disjoint inconsistent sets of clauses, found by unit propagation and by failed literals.
//!
//! A set that is a chain of binary clauses between two units is replaced for good by an empty clause and the
//! reversed chain. See Li, Manyà and Planes, "New Inference Rules for Max-SAT".

use super::account::Conflict;
use super::node::{HARD, Node, Weight, capped_sum, less};
use crate::base::ids::{Id, IdVec};
use crate::sat::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Premise {
    /// Assumed, to see whether it fails.
    Trial,
    Unit(Lit),
    Clause(u32),
}

#[derive(Clone, Copy)]
struct Occurrence {
    clause: u32,
    /// The other literal of a binary clause, else `Lit::TRUE`.
    other: Lit,
}

/// Chains longer than this are only counted.
const LONGEST_REPLACED: usize = 6;

pub(super) struct Estimator {
    occurrences: IdVec<Lit, Vec<Occurrence>>,
    /// The weights that no inconsistent set has used.
    spare_units: IdVec<Lit, Weight>,
    spare: Vec<Weight>,
    is_spent: Vec<bool>,
    is_true: IdVec<Lit, bool>,
    premises: IdVec<Var, Premise>,
    trail: Vec<Lit>,
    is_traced: IdVec<Var, bool>,
    /// The literals that a trial has made true without a conflict, which therefore cannot fail.
    is_safe: IdVec<Lit, bool>,
    set: Vec<Premise>,
    pub(super) work: u64,
    /// The sets that have been found, kept only for a trace.
    pub(super) conflicts: Option<Vec<Conflict>>,
}

impl Estimator {
    pub(super) fn new(vars: usize, is_traced: bool) -> Self {
        Self {
            occurrences: IdVec::filled(Vec::new(), 2 * vars),
            spare_units: IdVec::default(),
            spare: Vec::new(),
            is_spent: Vec::new(),
            is_true: IdVec::filled(false, 2 * vars),
            premises: IdVec::filled(Premise::Trial, vars),
            trail: Vec::new(),
            is_traced: IdVec::filled(false, vars),
            is_safe: IdVec::filled(false, 2 * vars),
            set: Vec::new(),
            work: 0,
            conflicts: is_traced.then(Vec::new),
        }
    }

    /// The bound, and the literals whose negation would take it to `upper`.
    pub(super) fn estimate(&mut self, node: &mut Node, upper: Weight) -> (Weight, Vec<Lit>) {
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.spare_units.clone_from(&node.units);
        self.spare.clear();
        self.is_spent.clear();
        (0..node.clauses.len()).for_each(|clause| self.index(node, clause));
        let mut units: Vec<Lit> = node.units.ids().filter(|&lit| node.units[lit] > 0).collect();
        units.sort_by_key(|&lit| std::cmp::Reverse(self.occurrences[!lit].len()));
        let mut counted = 0;
        while node.empty + counted < upper && !self.propagate_units(node, &units) {
            let (weight, clauses) = (self.spend(), node.clauses.len());
            let is_replaced = self.replace_chain(node, weight);
            self.record(node, weight, is_replaced.then_some(clauses));
            if is_replaced {
                node.empty = capped_sum(node.empty, weight)
            } else {
                counted = capped_sum(counted, weight)
            }
            self.undo(0);
        }
        self.is_safe.fill(false);
        for var in node.vars() {
            while node.empty + counted < upper && self.fails_both_ways(node, var) {
                let weight = self.spend();
                self.record(node, weight, None);
                counted = capped_sum(counted, weight);
                self.undo(0);
                // Less weight is in play than before, so this finds no conflict.
                self.propagate_units(node, &units);
                self.set.clear();
            }
        }
        self.undo(0);
        let bound = node.empty + counted;
        units.retain(|&lit| bound + self.spare_units[lit] >= upper);
        (bound, units)
    }

    /// Keeps the soft clauses of the set. If it was replaced, the node's clauses from `replacement` on are the new ones.
    fn record(&mut self, node: &Node, weight: Weight, replacement: Option<usize>) {
        let Some(conflicts) = &mut self.conflicts else { return };
        let soft = |premise: &Premise| match *premise {
            Premise::Trial => None,
            Premise::Unit(lit) => (node.units[lit] < HARD).then(|| vec![lit]),
            Premise::Clause(at) => {
                let clause = &node.clauses[at as usize];
                (clause.weight < HARD).then(|| node.lits(clause).to_vec())
            }
        };
        let replacement =
            replacement.map(|from| node.clauses[from..].iter().map(|new| node.lits(new).to_vec()).collect());
        conflicts.push(Conflict { clauses: self.set.iter().filter_map(soft).collect(), weight, replacement });
    }

    fn index(&mut self, node: &Node, clause: usize) {
        let (lits, weight) = (node.lits(&node.clauses[clause]), node.clauses[clause].weight);
        self.spare.push(weight);
        self.is_spent.push(weight == 0);
        for (at, &lit) in lits.iter().enumerate() {
            let other = if lits.len() == 2 { lits[1 - at] } else { Lit::TRUE };
            self.occurrences[lit].push(Occurrence { clause: clause as u32, other });
        }
    }

    fn undo(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|lit| self.is_true[lit] = false);
    }

    /// Whether all the spare units together propagate without a conflict. If not, `set` holds its cause.
    fn propagate_units(&mut self, node: &Node, units: &[Lit]) -> bool {
        self.set.clear();
        self.work += 3 * units.len() as u64;
        units.iter().all(|&lit| {
            self.spare_units[lit] == 0 || self.is_true[lit] || self.propagate(node, lit, Premise::Unit(lit))
        })
    }

    fn fails_both_ways(&mut self, node: &Node, var: Var) -> bool {
        let mut sides = [var.positive(), !var.positive()];
        if sides.iter().any(|&lit| self.is_true[lit] || self.is_safe[lit] || self.occurrences[lit].len() < 2)
        {
            return false;
        }
        sides.sort_by_key(|&lit| self.occurrences[!lit].len());
        self.set.clear();
        sides.into_iter().all(|lit| {
            let length = self.trail.len();
            let holds = self.propagate(node, lit, Premise::Trial);
            self.trail[length..].iter().filter(|_| holds).for_each(|&implied| self.is_safe[implied] = true);
            self.undo(length);
            !holds
        })
    }

    /// Whether there is no conflict. The causes of one are added to `set`.
    fn propagate(&mut self, node: &Node, start: Lit, premise: Premise) -> bool {
        let mut next = self.trail.len();
        if !self.make_true(node, start, premise) {
            return false;
        }
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            self.work += 10 + 4 * self.occurrences[!lit].len() as u64;
            for at in 0..self.occurrences[!lit].len() {
                let Occurrence { clause, mut other } = self.occurrences[!lit][at];
                if self.is_true[other] || self.is_spent[clause as usize] {
                    continue;
                }
                if other == Lit::TRUE {
                    self.work += 6;
                    let mut open = node
                        .lits(&node.clauses[clause as usize])
                        .iter()
                        .filter(|&&member| !self.is_true[!member]);
                    other = match (open.next(), open.next()) {
                        (None, _) => !lit,
                        (Some(&only), None) if !self.is_true[only] => only,
                        _ => continue,
                    };
                }
                if !self.make_true(node, other, Premise::Clause(clause)) {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn make_true(&mut self, node: &Node, lit: Lit, premise: Premise) -> bool {
        let opposed = if self.is_true[!lit] {
            self.premises[lit.var()]
        } else if self.spare_units[!lit] > 0 {
            Premise::Unit(!lit)
        } else {
            self.is_true[lit] = true;
            self.premises[lit.var()] = if self.spare_units[lit] > 0 { Premise::Unit(lit) } else { premise };
            self.trail.push(lit);
            return true;
        };
        self.trace(node, lit.var(), [premise, opposed]);
        false
    }

    /// Adds the two premises that clash over `var`, and all that they rest on.
    fn trace(&mut self, node: &Node, var: Var, clashing: [Premise; 2]) {
        let mut next = self.set.len();
        self.set.extend(clashing);
        self.is_traced[var] = true;
        while let Some(&premise) = self.set.get(next) {
            next += 1;
            let Premise::Clause(clause) = premise else { continue };
            for member in node.lits(&node.clauses[clause as usize]) {
                if !std::mem::replace(&mut self.is_traced[member.var()], true) {
                    self.set.push(self.premises[member.var()]);
                }
            }
        }
        self.work += 30 * self.set.len() as u64 + 2 * self.trail.len() as u64;
        self.trail.iter().for_each(|lit| self.is_traced[lit.var()] = false);
        self.is_traced[var] = false;
    }

    /// Takes the least weight of the set off each of its clauses, and gives it.
    fn spend(&mut self) -> Weight {
        self.set.sort_unstable();
        self.set.dedup();
        let weights = self.set.iter().map(|&premise| match premise {
            Premise::Trial => HARD,
            Premise::Unit(lit) => self.spare_units[lit],
            Premise::Clause(clause) => self.spare[clause as usize],
        });
        let least = weights.min().unwrap_or(HARD);
        for &premise in &self.set {
            match premise {
                Premise::Trial => {}
                Premise::Unit(lit) => self.spare_units[lit] = less(self.spare_units[lit], least),
                Premise::Clause(clause) => {
                    let spare = &mut self.spare[clause as usize];
                    *spare = less(*spare, least);
                    self.is_spent[clause as usize] = *spare == 0;
                }
            }
        }
        least
    }

    /// `a`, `¬a ∨ b`, ..., `¬z` cost exactly as much as an empty clause with `a ∨ ¬b`, and so on.
    fn replace_chain(&mut self, node: &mut Node, weight: Weight) -> bool {
        let &[Premise::Unit(first), Premise::Unit(last), ref links @ ..] = &self.set[..] else {
            return false;
        };
        let as_pair = |premise: &Premise| match *premise {
            Premise::Clause(clause) => {
                Some((clause as usize, <[Lit; 2]>::try_from(node.lits(&node.clauses[clause as usize])).ok()?))
            }
            _ => None,
        };
        let Some(links) = links.iter().map(as_pair).collect::<Option<Vec<_>>>() else { return false };
        // A set of two units and binary clauses could also hold a loop, so the chain is walked.
        let step = |at: Lit, _| {
            links
                .iter()
                .find(|(_, pair)| pair.contains(&!at))
                .map(|(_, pair)| pair[usize::from(pair[0] == !at)])
        };
        let mut vars: Vec<usize> =
            links.iter().flat_map(|(_, pair)| pair.map(|lit| lit.var().index())).collect();
        vars.sort_unstable();
        vars.dedup();
        if links.len() > LONGEST_REPLACED
            || weight == HARD
            || vars.len() != links.len() + 1
            || (0..links.len()).try_fold(first, step) != Some(!last)
        {
            return false;
        }
        [first, last].into_iter().for_each(|unit| node.units[unit] = less(node.units[unit], weight));
        for (clause, pair) in links {
            node.clauses[clause].weight = less(node.clauses[clause].weight, weight);
            node.add(&pair.map(|lit| !lit), weight);
            self.index(node, node.clauses.len() - 1);
        }
        true
    }
}
