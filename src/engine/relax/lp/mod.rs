//! Branch and bound on the linear relaxation, for the problems that defeat cores: auctions, covering, knapsacks.
//!
//! The relaxation guides the clause-learning solver. It prunes, fixes literals by their reduced costs, and
//! picks the branches, and each of its conclusions is proved in integers first.

mod branching;
mod certificate;
mod cuts;
mod dive;
mod first_order;
mod pdhg;
mod relaxation;
mod simplex;

use self::branching::History;
use self::certificate::{Certificate, Ranges};
use self::relaxation::{Column, Relaxation};
use self::simplex::{ColumnId, Ending, LineId, Simplex};
use crate::base::ids::IdVec;
use crate::engine::cdcl::{Advice, Cdcl, Guide};
use crate::engine::search::{Halt, Search};
use crate::sat::{Answer, Cost, Formula, Lit, Row};

/// Beyond this many tight rows, the dense inverse is too slow to pay.
const LARGEST_KERNEL: usize = 1500;
const PIVOTS_A_TICK: usize = 20;
const MOST_PIVOTS: usize = 50_000;
/// A row that has been slack for this many solves goes back to the pool.
const IDLE_SOLVES: u64 = 300;

/// An inequality that the simplex holds.
#[derive(Clone, Copy)]
struct Line {
    source: usize,
    /// The simplex has it divided by this.
    unit: f64,
    last_tight: u64,
}

struct Guidance<'a> {
    formula: &'a Formula,
    program: Relaxation,
    simplex: Simplex,
    /// The simplex has the costs divided by this.
    cost_unit: f64,
    lines: IdVec<LineId, Line>,
    is_held: Vec<bool>,
    bounds: IdVec<ColumnId, (i64, i64)>,
    /// The level at which the simplex's solution was found, while it is optimal.
    solved_at: Option<usize>,
    solves: u64,
    history: History,
    trial_work: u64,
    cuts: cuts::Separator,
    root_bound: Cost,
    /// The bound at the root without any row, which the other workers have too.
    plain_bound: Cost,
    share: f64,
    /// Until the first dive has ended, no effort goes to choosing branches well.
    has_dived: bool,
    /// The relaxation is too large or too unstable, and is no longer asked.
    is_abandoned: bool,
}

/// As one helper among several: it claims effort by how its bound compares, and retires if it is of no use.
pub(crate) fn assist(search: &mut Search) -> Result<(), Halt> {
    run(true, search)
}

/// Alone, and to the end.
pub(crate) fn optimise(search: &mut Search) -> Result<(), Halt> {
    run(false, search)
}

fn run(is_helper: bool, search: &mut Search) -> Result<(), Halt> {
    let (formula, share) = (search.formula, search.share);
    let mut solver = Cdcl::new(formula, search)?;
    if !solver.settle() {
        return Err(search.exhausted());
    }
    let mut program = Relaxation::new(formula, &solver, search)?;
    if let Some(large) =
        program.as_ref().filter(|program| is_helper && program.inequalities.len() > LARGEST_KERNEL)
    {
        if !first_order::bound(large, LARGEST_KERNEL, &mut solver, search)? {
            return search.leave("its bound has converged, and it is too large to branch on");
        }
        program = Relaxation::new(formula, &solver, search)?;
    }
    let mut guidance = program.map(|program| Guidance::new(formula, program, share));
    let objective =
        Row { guard: Lit::TRUE, terms: formula.objective.terms.clone(), bound: search.upper() - 1 };
    let objective = solver.add_row(&objective, &formula.chains);
    let mut conflicts = 50;
    loop {
        solver.tighten(objective, search.upper() - 1);
        search.import(&mut solver);
        if !solver.settle() {
            return Err(search.exhausted());
        }
        // Once many columns are fixed for good, a relaxation without them is smaller and has stronger cuts.
        if guidance.as_ref().is_some_and(|guidance| !guidance.is_abandoned && guidance.has_shrunk(&solver)) {
            let (root_bound, plain_bound) =
                guidance.map_or((0, 0), |guidance| (guidance.root_bound, guidance.plain_bound));
            let program = Relaxation::new(formula, &solver, search)?;
            guidance = program.map(|program| Guidance {
                root_bound,
                plain_bound,
                has_dived: true,
                ..Guidance::new(formula, program, share)
            });
        }
        let answer = match guidance.as_mut().filter(|guidance| !guidance.is_abandoned) {
            Some(guidance) => solver.solve(&[], Some(conflicts), guidance, search)?,
            None if is_helper => {
                let bound =
                    |guidance: Guidance| first_order::bound(&guidance.program, 0, &mut solver, search);
                return guidance.map(bound).transpose().map(drop);
            }
            None => solver.solve(&[], None, &mut (), search)?,
        };
        match answer {
            Answer::Sat(assignment) => search.offer(&assignment)?,
            Answer::Unsat(_) => return Err(search.exhausted()),
            Answer::Unknown => conflicts += conflicts / 2,
        }
    }
}

impl<'a> Guidance<'a> {
    fn new(formula: &'a Formula, program: Relaxation, share: f64) -> Self {
        let cost_unit = program.costs.iter().map(|cost| cost.abs()).max().unwrap_or(1).max(1) as f64;
        let (mut simplex, mut random) = (Simplex::default(), fastrand::Rng::with_seed(0));
        for (&cost, &width) in program.costs.iter().zip(program.widths.iter()) {
            // Ties among costs make the dual simplex stall, so they are broken by far less than one unit.
            let nudge = (1.0 + random.f64()) * 1e-4 / (width as f64 * (program.costs.len() as f64).sqrt());
            simplex.add_column((cost as f64 + nudge) / cost_unit, width as f64);
        }
        let mut guidance = Self {
            formula,
            simplex,
            cost_unit,
            lines: IdVec::default(),
            is_held: vec![false; program.inequalities.len()],
            bounds: program.widths.iter().map(|&width| (0, width)).collect(),
            solved_at: None,
            solves: 0,
            history: History::new(program.costs.len()),
            trial_work: 0,
            cuts: cuts::Separator::new(&program),
            root_bound: 0,
            plain_bound: 0,
            share,
            has_dived: false,
            is_abandoned: false,
            program,
        };
        guidance.simplex.restart();
        guidance
    }

    /// How much effort this helper deserves: by how much of the gap the rows close at the root, how that compares
    /// with the others' bound, and how fast nodes go by.
    fn promise(&self, search: &Search) -> f64 {
        let (lower, upper, spent) = (search.lower(), search.upper(), search.spent() as f64);
        let gain = (self.root_bound - self.plain_bound).max(0) as f64;
        // Without a solution, the upper bound says nothing of how near the relaxation is.
        let closed = if search.improvements() > 0 {
            gain / (upper - self.plain_bound).max(1) as f64
        } else {
            0.4 * gain.min(1.0)
        };
        let rank = ((upper - lower) as f64 / (upper - self.root_bound).max(1) as f64).min(1.0);
        let speed = ((search.counters.nodes + 100) as f64 * 2e6 / (spent + 1.0)).min(1.0);
        // At first the root's bound is still rising, so it gets the benefit of the doubt.
        let doubt = 1e8 / (1e8 + spent);
        (12.0 * rank.powi(3) * closed.powi(2) * speed).max(doubt * doubt).max(0.03)
    }

    fn has_shrunk(&self, solver: &Cdcl) -> bool {
        let is_fixed = |column: &&Column| matches!(column, Column::Bit(lit) if solver.value(*lit).is_some());
        self.solves > 0
            && 3 * self.program.columns.iter().filter(is_fixed).count() > self.program.columns.len()
    }

    fn hold(&mut self, source: usize) {
        let inequality = &self.program.inequalities[source];
        let unit = inequality.entries.iter().map(|entry| entry.1.abs()).max().unwrap_or(1) as f64;
        let entries =
            inequality.entries.iter().map(|&(column, factor)| (column, factor as f64 / unit)).collect();
        let upper = inequality.bound as f64 / unit;
        self.simplex.add_line(entries, if inequality.is_equation { upper } else { f64::NEG_INFINITY }, upper);
        self.lines.push(Line { source, unit, last_tight: self.solves });
        self.is_held[source] = true;
    }

    /// Takes in the most violated inequalities of the pool, and tells whether there were any.
    fn hold_violated(&mut self) -> bool {
        self.is_held.resize(self.program.inequalities.len(), false);
        let (values, mut violated) = (&self.simplex.basis.columns, Vec::new());
        for (source, inequality) in
            self.program.inequalities.iter().enumerate().filter(|(source, _)| !self.is_held[*source])
        {
            let activity: f64 =
                inequality.entries.iter().map(|&(column, factor)| factor as f64 * values[column].value).sum();
            let excess = activity - inequality.bound as f64;
            let excess = if inequality.is_equation { excess.abs() } else { excess };
            self.simplex.work += 8 + 2 * inequality.entries.len() as u64;
            if excess > 1e-4 {
                let length =
                    inequality.entries.iter().map(|entry| (entry.1 as f64).powi(2)).sum::<f64>().sqrt();
                violated.extend((excess > 1e-5 * length).then_some((excess / length, source)));
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.iter().take(200).for_each(|&(_, source)| self.hold(source));
        !violated.is_empty()
    }

    fn drop_idle_lines(&mut self) {
        self.simplex.basis.tight.iter().for_each(|&line| self.lines[line].last_tight = self.solves);
        if self.solves.is_multiple_of(IDLE_SOLVES / 3) {
            let keeps: IdVec<LineId, bool> =
                self.lines.iter().map(|line| line.last_tight + IDLE_SOLVES > self.solves).collect();
            self.simplex.retain_lines(|line| keeps[line]);
            self.lines.entries().for_each(|(id, line)| self.is_held[line.source] = keeps[id]);
            self.lines = self.lines.entries().filter(|&(id, _)| keeps[id]).map(|(_, &line)| line).collect();
        }
    }

    /// Copies the solver's bounds, and tells whether the last solution is still the optimum under them.
    fn read_bounds(&mut self, solver: &Cdcl) -> bool {
        let mut is_still_optimal = self.solved_at.is_some_and(|level| level <= solver.level());
        for (id, column) in self.program.columns.entries() {
            let (low, high) = column.range(&self.formula.chains, solver);
            let before = std::mem::replace(&mut self.bounds[id], (low, high));
            if before != (low, high) {
                let quantity = &mut self.simplex.basis.columns[id];
                (quantity.lower, quantity.upper) = (low as f64, high as f64);
                let is_inside =
                    quantity.lower - 1e-6 <= quantity.value && quantity.value <= quantity.upper + 1e-6;
                is_still_optimal &= is_inside && before.0 <= low && high <= before.1;
            }
        }
        self.simplex.work += 4 * self.bounds.len() as u64;
        is_still_optimal
    }

    fn solve(&mut self, cutoff: f64, search: &mut Search) -> Result<Ending, Halt> {
        self.simplex.restart();
        for _ in 0..MOST_PIVOTS / PIVOTS_A_TICK {
            let ending = self.simplex.solve(cutoff, PIVOTS_A_TICK);
            search.tick(std::mem::take(&mut self.simplex.work))?;
            search.share = self.share * self.promise(search);
            if self.simplex.basis.tight.len() > LARGEST_KERNEL {
                break;
            }
            if ending != Ending::Unfinished {
                self.solves += 1;
                return Ok(ending);
            }
        }
        self.is_abandoned = true;
        Ok(Ending::Unfinished)
    }

    /// Solves, taking in rows and cuts for as long as that pays at this depth.
    fn bound(&mut self, cutoff: f64, solver: &Cdcl, search: &mut Search) -> Result<Ending, Halt> {
        for round in 0.. {
            let ending = self.solve(cutoff, search)?;
            if ending != Ending::Optimal {
                return Ok(ending);
            }
            self.drop_idle_lines();
            let is_root = solver.level() == 0;
            if (!is_root && round >= 3)
                || !(self.hold_violated() || (is_root && self.add_cuts() && self.hold_violated()))
            {
                break;
            }
            if is_root {
                self.post_root_bound(search)?;
            }
        }
        Ok(Ending::Optimal)
    }

    fn ranges(&self) -> Ranges<'_> {
        Ranges { chains: &self.formula.chains, program: &self.program, bounds: &self.bounds }
    }

    fn certify(&mut self, multipliers: &[(LineId, f64)], with_objective: bool) -> Certificate {
        let unit = if with_objective { self.cost_unit } else { 1.0 };
        let unscaled =
            |&(line, price): &(LineId, f64)| (self.lines[line].source, price * unit / self.lines[line].unit);
        let multipliers: Vec<_> = multipliers.iter().map(unscaled).collect();
        let certificate = Certificate::new(&self.program, &multipliers, with_objective);
        self.simplex.work += certificate.work;
        certificate
    }

    fn duals(&self) -> Vec<(LineId, f64)> {
        self.simplex.basis.tight.iter().map(|&line| (line, self.simplex.basis.lines[line].price)).collect()
    }

    fn post_root_bound(&mut self, search: &mut Search) -> Result<(), Halt> {
        let certificate = self.certify(&self.duals(), true);
        self.root_bound = self.root_bound.max(self.ranges().proven_bound(&certificate));
        let without_rows = self.certify(&[], true);
        self.plain_bound = self.ranges().proven_bound(&without_rows);
        search.post_leanings(dive::leanings(&self.program, |column| {
            self.simplex.basis.columns[column].value as f32
        }));
        search.raise_lower(self.root_bound)
    }

    /// With an integral solution, the solver takes its values.
    fn follow_solution(&self, solver: &mut Cdcl) -> Advice {
        for (column, &(low, high)) in self.bounds.entries().filter(|(_, bounds)| bounds.0 < bounds.1) {
            let value = (self.simplex.basis.columns[column].value.round() as i64).clamp(low, high);
            match self.program.columns[column] {
                Column::Bit(lit) => solver.prefer(lit.being(value > 0)),
                Column::Integer(..) => {
                    return Advice::Branch(self.ranges().bound_lit(column, value > low, value));
                }
            }
        }
        let is_on = |(column, bounds): &(ColumnId, &(i64, i64))| {
            bounds.0 < bounds.1 && self.simplex.basis.columns[*column].value > 0.5
        };
        self.bounds
            .entries()
            .find(is_on)
            .map_or(Advice::Pass, |(column, _)| Advice::Branch(self.ranges().bound_lit(column, true, 1)))
    }
}

impl Guide for Guidance<'_> {
    const RESTARTS: bool = false;

    fn advise(&mut self, solver: &mut Cdcl, search: &mut Search) -> Result<Advice, Halt> {
        if self.is_abandoned {
            return Ok(Advice::Pass);
        }
        let upper = search.upper();
        let cutoff = ((upper - 1 - self.program.constant) as f64 + 0.02) / self.cost_unit;
        if !self.read_bounds(solver) {
            search.counters.nodes += 1;
            self.has_dived |= self.solved_at.is_some_and(|level| level > solver.level());
            let is_child = self.solved_at.take().is_some_and(|level| level < solver.level());
            let ending = self.bound(cutoff, solver, search)?;
            let reached = if ending == Ending::Optimal { self.simplex.basis.objective } else { cutoff };
            self.history.settle(is_child.then_some(reached));
            if solver.level() == 0 {
                self.post_root_bound(search)?;
            }
            let certificate = match &ending {
                Ending::Infeasible(ray) => self.certify(ray, false),
                _ => self.certify(&self.duals(), true),
            };
            self.solved_at = (ending == Ending::Optimal).then_some(solver.level());
            if let Some(advice) = self.ranges().conclude(&certificate, upper, solver) {
                return Ok(advice);
            }
            if ending != Ending::Optimal {
                return Ok(Advice::Pass);
            }
        }
        search.tick(std::mem::take(&mut self.simplex.work) + 4 * self.bounds.len() as u64)?;
        Ok(self.branch(cutoff, search)?.map_or_else(|| self.follow_solution(solver), Advice::Branch))
    }
}

/// The first-order method alone, however small the formula.
#[cfg(test)]
pub(crate) fn bound_at_root(search: &mut Search) -> Result<(), Halt> {
    let mut solver = Cdcl::new(search.formula, search)?;
    let Some(program) = Relaxation::new(search.formula, &solver, search)? else { return Ok(()) };
    first_order::bound(&program, 0, &mut solver, search).map(drop)
}
