//! Simulated annealing on the model's own variables, which finds good solutions long before any proof.
//!
//! A move changes one variable or swaps two. Hard constraints may be broken on the way, each at a penalty that
//! grows for as long as it is. What it finds is only proposed: the engine completes and checks it.

mod state;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use self::state::State;
use crate::compile::{Compiled, Presolved};
use crate::improve::proposer::{Link, Proposer};
use crate::model::{Domain, ExprId};
use crate::sat::Cost;

/// One cooling has this many temperatures, and ends at this part of the first.
const STAGES: u32 = 60;
const COLDEST: f64 = 0.03;
/// The moves at each temperature of the first cooling, for each variable. Later ones take longer.
const FIRST_SWEEPS: usize = 3;

pub(crate) struct Annealer<'a>(pub(crate) &'a Compiled);

struct Walk<'a> {
    problem: &'a Presolved,
    state: State<'a>,
    random: Rng,
    /// The cheapest solution that has not been proposed yet, and the cost to beat.
    found: Option<Vec<i64>>,
    record: Cost,
}

impl Proposer for Annealer<'_> {
    fn run(&self, seed: u64, link: &mut Link) {
        let (compiled, problem) = (self.0, self.0.presolved());
        if problem.variables.is_empty() {
            return;
        }
        let mut walk = Walk {
            problem,
            state: State::new(problem),
            random: Rng::with_seed(seed),
            found: None,
            record: Cost::MAX,
        };
        let mut sweeps = FIRST_SWEEPS;
        for cooling in 0u64.. {
            // Every other cooling refines the best solution, from a lower temperature.
            let best = link.best().filter(|_| cooling % 2 == 1);
            if let Some(best) = &best {
                let values =
                    problem.variables.iter().map(|variable| variable.0).zip(compiled.presolved_values(best));
                walk.state.change(&values.collect::<Vec<_>>());
                walk.state.commit();
                sweeps += sweeps / 2;
            }
            let unit = walk.typical_rise();
            for stage in if best.is_some() { STAGES / 3 } else { 0 }..STAGES {
                let temperature = COLDEST.powf(f64::from(stage) / f64::from(STAGES - 1));
                walk.record = walk.record.min(link.upper() + compiled.formula().objective.offset);
                for _ in 0..sweeps {
                    for _ in 0..problem.variables.len() {
                        walk.step(unit, temperature);
                        if walk.state.work > 100_000 && !link.spend(std::mem::take(&mut walk.state.work)) {
                            return;
                        }
                    }
                    walk.adjust_penalties();
                }
                if let Some(values) = walk.found.take() {
                    link.propose(&compiled.settling(values));
                }
            }
        }
    }
}

fn any_value(domain: &Domain, random: &mut Rng) -> i64 {
    random.choice(domain.runs()).map_or(0, |run| random.i64(run.min..=run.max))
}

impl<'a> Walk<'a> {
    /// Makes a random move, which is still to be committed or undone.
    fn try_move(&mut self) {
        let (variables, random) = (&self.problem.variables, &mut self.random);
        let (var, domain) = &variables[random.usize(..variables.len())];
        let value = self.state.value(*var);
        self.state.work += 60;
        if random.bool()
            && let Some(&(other, ref allowed)) = self.partner(*var)
        {
            let theirs = self.state.value(other);
            if domain.contains(theirs) && allowed.contains(value) {
                return self.state.change(&[(*var, theirs), (other, value)]);
            }
        }
        let random = &mut self.random;
        let reach = 1 << random.u32(..=domain.size().ilog2().min(60));
        let near = value.saturating_add(random.i64(1..=reach) * if random.bool() { 1 } else { -1 });
        let next = [near, any_value(domain, random), any_value(domain, random)]
            .into_iter()
            .find(|&next| next != value && domain.contains(next));
        self.state.change(&[(*var, next.unwrap_or(value))]);
    }

    /// A variable with another value, mostly one that shares a constraint: a few steps up, and then down.
    fn partner(&mut self, var: ExprId) -> Option<&'a (ExprId, Domain)> {
        let Presolved { exprs, variables, .. } = self.problem;
        (0..3).find_map(|_| {
            let (mut at, mut operands) = (var, Vec::new());
            while operands.len() < 3
                && let Some(&(parent, _)) = self.random.choice(self.state.parents(at))
            {
                at = parent;
                operands.clear();
                exprs.node(at).for_each_operand(|operand| operands.push(operand));
            }
            self.state.work += 50 + operands.len() as u64;
            while let Some(&operand) = self.random.choice(&operands) {
                at = operand;
                operands.clear();
                exprs.node(at).for_each_operand(|operand| {
                    operands.extend(exprs.fixed(operand).is_none().then_some(operand))
                });
            }
            let place = variables.binary_search_by_key(&at, |variable| variable.0).ok().filter(|_| at != var);
            let chosen = &variables[place.unwrap_or_else(|| self.random.usize(..variables.len()))];
            (self.state.value(chosen.0) != self.state.value(var)).then_some(chosen)
        })
    }

    /// The size of a small step in the cost, which is the temperature that a cooling starts at.
    fn typical_rise(&mut self) -> f64 {
        let mut rises = Vec::new();
        for _ in 0..100 {
            self.try_move();
            rises.extend(Some(self.state.rise().abs()).filter(|rise| *rise > 0.0 && rise.is_finite()));
            self.state.undo();
        }
        rises.sort_by(f64::total_cmp);
        rises.get(rises.len() / 3).map_or(1.0, |rise| 0.7 * rise)
    }

    fn step(&mut self, unit: f64, temperature: f64) {
        self.try_move();
        let worsening = self.state.rise() / unit + self.state.harm;
        if worsening > 0.0
            && (worsening > 20.0 * temperature || self.random.f64() > (-worsening / temperature).exp())
        {
            return self.state.undo();
        }
        self.state.commit();
        if self.state.broken == 0 && self.state.cost < self.record {
            self.record = self.state.cost;
            self.found =
                Some(self.problem.variables.iter().map(|variable| self.state.value(variable.0)).collect());
            self.state.work += 3 * self.problem.variables.len() as u64;
        }
    }

    fn adjust_penalties(&mut self) {
        self.state.work += 3 * self.problem.facts.len() as u64;
        let relief = if self.state.broken == 0 { 0.98 } else { 0.999 };
        for &(fact, _) in &self.problem.facts {
            let factor = if self.state.is_broken(fact) { 1.05 } else { relief };
            self.state.penalties[fact] = (self.state.penalties[fact] * factor).clamp(0.2, 1e4);
        }
    }
}
