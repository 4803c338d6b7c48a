//! Overload checking: the tasks that must run within a window may not need more energy than it holds.
//!
//! Clauses take exponentially long to see that. The tree is that of Vilím, "Max Energy Filtering Algorithm for Discrete
//! Cumulative Resources". The check is redundant, so it runs less often for as long as it finds nothing.

use super::Cdcl;
use super::rows::Summand;
use crate::sat::{Chains, Cost, Lit, Resource, Soft, Term};

/// The most ends of propagation that go by between two checks, beside one for each task.
const LONGEST_PAUSE: usize = 200;
/// Larger times, lengths and uses are left to the clauses, so that no sum of their products overflows.
const GREATEST: u64 = 1 << 48;

struct Task {
    earliest: Cost,
    /// Its delay, and what that falls short of its most. `None` for a fixed start.
    delay: Option<[Summand; 2]>,
    length: Cost,
    energy: Cost,
}

impl Task {
    /// Its end, with the greatest delay.
    fn latest(&self) -> Cost {
        self.earliest + self.length + self.delay.map_or(0, |delay| delay[0].most.into())
    }
}

pub(super) struct Load {
    guard: Lit,
    tasks: Vec<Task>,
    capacity: Cost,
    /// The ends of propagation that go by between two checks, and until the next.
    pause: usize,
    wait: usize,
}

/// Some tasks: their energy, and the most that a window which starts with one of them needs up to its end, counted
/// from time 0 at full capacity.
#[derive(Clone, Copy)]
struct Node {
    energy: Cost,
    envelope: Cost,
}

/// The end of a window that is overloaded, if there is one. Each task has the earliest start and the latest end.
fn overloaded_end(load: &Load, windows: &[(Cost, Cost)], by_start: &[usize]) -> Option<Cost> {
    let leaves = windows.len().next_power_of_two();
    let mut tree = vec![Node { energy: 0, envelope: Cost::MIN / 2 }; 2 * leaves];
    let mut by_end: Vec<(usize, usize)> = by_start.iter().copied().zip(leaves..).collect();
    by_end.sort_unstable_by_key(|&(task, _)| windows[task].1);
    by_end.into_iter().find_map(|(task, mut at)| {
        let ((start, end), energy) = (windows[task], load.tasks[task].energy);
        tree[at] = Node { energy, envelope: load.capacity * start + energy };
        while at > 1 {
            at /= 2;
            let (early, late) = (tree[2 * at], tree[2 * at + 1]);
            tree[at] = Node {
                energy: early.energy + late.energy,
                envelope: late.envelope.max(early.envelope + late.energy),
            };
        }
        (tree[1].envelope > load.capacity * end).then_some(end)
    })
}

impl Cdcl {
    pub(super) fn add_resource(&mut self, resource: &Resource, chains: &Chains) {
        let is_small = |number: i64| number.unsigned_abs() < GREATEST;
        let task = |task: &crate::sat::Task| {
            let delay = match &task.delay {
                Some(term) if term.most(chains) < GREATEST.into() => {
                    let opposite = match *term {
                        Term::Lit(soft) => Term::Lit(Soft { lit: !soft.lit, ..soft }),
                        Term::Chain { chain, factor } => Term::Chain { chain, factor: -factor },
                        Term::Binary { number, factor } => Term::Binary { number, factor: -factor },
                        Term::Choice(_) => return None,
                    };
                    Some([self.summand(term, chains)?, self.summand(&opposite, chains)?])
                }
                Some(_) => return None,
                None => None,
            };
            let (length, usage) = (Cost::from(task.length), Cost::from(task.usage));
            [task.earliest, task.length, task.usage].into_iter().all(is_small).then(|| Task {
                earliest: task.earliest.into(),
                delay,
                length,
                energy: length * usage,
            })
        };
        let tasks = resource.tasks.iter().filter_map(task).collect();
        if resource.capacity > 0 && is_small(resource.capacity) {
            self.resources.push(Load {
                guard: resource.guard,
                tasks,
                capacity: resource.capacity.into(),
                pause: 0,
                wait: 0,
            });
        }
    }

    /// Whether no overload is found.
    pub(super) fn check_resources(&mut self) -> bool {
        for at in 0..self.resources.len() {
            let (is_root, load) = (self.levels.is_empty(), &mut self.resources[at]);
            load.wait = load.wait.saturating_sub(1);
            if (load.wait > 0 && !is_root) || self.values[load.guard] <= 0 {
                continue;
            }
            self.work += 80 * load.tasks.len() as u64;
            let causes = self.overload(&self.resources[at]);
            let load = &mut self.resources[at];
            let longest = LONGEST_PAUSE + load.tasks.len();
            load.pause = if causes.is_some() { load.pause / 4 } else { (load.pause + 1).min(longest) };
            load.wait = load.pause;
            if let Some(causes) = causes {
                self.conflict = causes;
                return false;
            }
        }
        true
    }

    /// True literals that put too much into one window.
    fn overload(&self, load: &Load) -> Option<Vec<Lit>> {
        let window = |task: &Task| {
            let [late, early] =
                task.delay.map_or([0; 2], |delay| delay.map(|side| Cost::from(self.reached(&side))));
            (task.earliest + late, task.latest() - early)
        };
        let windows: Vec<(Cost, Cost)> = load.tasks.iter().map(window).collect();
        let mut by_start: Vec<usize> = (0..windows.len()).collect();
        by_start.sort_unstable_by_key(|&task| windows[task].0);
        let end = overloaded_end(load, &windows, &by_start)?;
        let (mut inside, mut energy) = (Vec::new(), 0);
        let start = by_start.into_iter().rev().filter(|&task| windows[task].1 <= end).find_map(|task| {
            inside.push(&load.tasks[task]);
            energy += load.tasks[task].energy;
            Some(windows[task].0).filter(|start| energy > load.capacity * (end - start))
        })?;
        // The longest window that is still overloaded makes the most general clause.
        let end = start + (energy - 1) / load.capacity;
        let mut causes = vec![load.guard];
        for task in inside {
            let least = [start - task.earliest, task.latest() - end].map(|least| least.max(0) as i64);
            let sides = task.delay.iter().flatten().zip(least);
            causes.extend(sides.filter_map(|(side, least)| self.cause_of(side, least)));
        }
        Some(causes)
    }
}
