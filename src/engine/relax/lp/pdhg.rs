//! A first-order method for relaxations of any size: each step is two passes over the rows, with no factorisation.
//!
//! It is the primal-dual hybrid gradient with the diagonal steps of Pock and Chambolle, the restarts and weight of
//! Applegate et al., "Practical Large-Scale Linear Programming Using Primal-Dual Hybrid Gradient", and the reflected
//! Halpern iteration of Lu and Yang, "Restarted Halpern PDHG for Linear Programming". Most rows are slack, so it holds
//! only those that have been violated. It only guides: what it claims is checked in integers.

use super::relaxation::{Inequality, Relaxation};
use super::simplex::ColumnId;
use crate::base::ids::{Id, IdVec};
use crate::engine::search::Work;

/// The steps between two looks at the residual.
const STEPS: usize = 20;
/// It restarts once the residual has fallen to the first part, or to the second and rises again, or once the run has
/// the third part of all steps. These are the papers' values.
const RESTART: (f64, f64, f64) = (0.2, 0.8, 0.36);
/// No run is longer, since only a restart takes in violated rows.
const LONGEST_RUN: usize = 1000;
/// The most that one restart multiplies the weight by. Without a limit it swings by thousands on large rosters.
const GREATEST_CHANGE: f64 = 3.0;
/// A row is taken in once it is violated by this part of its largest factor.
const VIOLATION: f32 = 0.01;

/// A value for each column, or a multiplier for each line.
#[derive(Clone, Copy, Default)]
struct Unknown {
    /// The iterate, where the run began, and the result of the last plain step.
    now: f32,
    anchor: f32,
    stepped: f32,
    /// The length of its step, before the weight.
    pace: f32,
    /// The least and the greatest value.
    range: (f32, f32),
    /// A column's cost, or a line's bound.
    constant: f32,
}

/// An inequality that is held, divided by `unit`.
#[derive(Clone)]
struct Line {
    source: usize,
    unit: f32,
    end: usize,
}

#[derive(Clone)]
pub(super) struct Pdhg<'a> {
    program: &'a Relaxation,
    /// Each column is measured in so many of its units: the root of its width does better than either extreme.
    scales: Vec<f32>,
    columns: Vec<Unknown>,
    duals: Vec<Unknown>,
    lines: Vec<Line>,
    entries: Vec<(u32, f32)>,
    is_held: Vec<bool>,
    /// Scratch for each column: what the multipliers add to its cost, and its reflected value.
    pressures: Vec<f32>,
    reflections: Vec<f32>,
    /// How much longer the multipliers' steps are than the columns'.
    weight: f32,
    /// The steps of this run and of all, and the run's first and last residual.
    steps: (usize, usize),
    residuals: (f64, f64),
    pub(super) work: Work,
}

impl<'a> Pdhg<'a> {
    pub(super) fn new(program: &'a Relaxation) -> Self {
        let scales: Vec<f32> = program.widths.iter().map(|&width| (width as f32).sqrt()).collect();
        let column = |((&cost, &width), &scale): ((&i64, &i64), &f32)| {
            let (range, constant) = ((0.0, width as f32 / scale), cost as f32 * scale);
            let start = if cost < 0 { range.1 } else { 0.0 };
            Unknown { now: start, anchor: start, stepped: start, pace: 1.0, range, constant }
        };
        let columns: Vec<Unknown> =
            program.costs.iter().zip(program.widths.iter()).zip(&scales).map(column).collect();
        let costs = columns.iter().map(|column| f64::from(column.constant).powi(2)).sum::<f64>()
            / columns.len().max(1) as f64;
        let mut this = Self {
            program,
            pressures: vec![0.0; columns.len()],
            reflections: vec![0.0; columns.len()],
            scales,
            columns,
            duals: Vec::new(),
            lines: Vec::new(),
            entries: Vec::new(),
            is_held: vec![false; program.inequalities.len()],
            weight: (costs.sqrt() as f32).max(1.0),
            steps: (0, 0),
            residuals: (0.0, 0.0),
            work: 0,
        };
        this.choose_lines();
        this
    }

    /// It takes effect with the next step.
    pub(super) fn confine(&mut self, bounds: &IdVec<ColumnId, (i64, i64)>) {
        for ((column, &(low, high)), scale) in self.columns.iter_mut().zip(bounds.iter()).zip(&self.scales) {
            column.range = (low as f32 / scale, high as f32 / scale);
        }
    }

    pub(super) fn value(&self, column: ColumnId) -> f32 {
        self.columns[column.index()].stepped * self.scales[column.index()]
    }

    pub(super) fn objective(&self) -> f64 {
        let paid = self.columns.iter().map(|column| f64::from(column.constant * column.stepped));
        self.program.constant as f64 + paid.sum::<f64>()
    }

    /// Those that are not 0, for the program's own inequalities.
    pub(super) fn multipliers(&self) -> Vec<(usize, f64)> {
        let tight = self.lines.iter().zip(&self.duals).filter(|(_, dual)| dual.stepped != 0.0);
        tight.map(|(line, dual)| (line.source, -f64::from(dual.stepped) / f64::from(line.unit))).collect()
    }

    fn unit(&self, inequality: &Inequality) -> f32 {
        let scaled =
            |&(column, factor): &(ColumnId, i64)| (factor as f32 * self.scales[column.index()]).abs();
        inequality.entries.iter().map(scaled).fold(f32::MIN_POSITIVE, f32::max)
    }

    /// Takes in the inequalities that are violated, and sets the steps' lengths. Tells how many were taken in.
    fn choose_lines(&mut self) -> usize {
        let held = self.lines.len();
        for (source, inequality) in self.program.inequalities.iter().enumerate() {
            if self.is_held[source] {
                continue;
            }
            self.work += 10 + 3 * inequality.entries.len() as Work;
            let activity: f32 =
                inequality.entries.iter().map(|&(column, factor)| factor as f32 * self.value(column)).sum();
            let excess = activity - inequality.bound as f32;
            if inequality.is_equation || (excess > 0.0 && excess > VIOLATION * self.unit(inequality)) {
                let unit = self.unit(inequality);
                let entry = |&(column, factor): &(ColumnId, i64)| {
                    (column.index() as u32, factor as f32 * self.scales[column.index()] / unit)
                };
                let first = self.entries.len();
                self.entries.extend(inequality.entries.iter().map(entry));
                self.duals.push(Unknown {
                    pace: 1.0 / self.entries[first..].iter().map(|entry| entry.1.abs()).sum::<f32>(),
                    range: (if inequality.is_equation { f32::NEG_INFINITY } else { 0.0 }, f32::INFINITY),
                    constant: inequality.bound as f32 / unit,
                    ..Unknown::default()
                });
                self.lines.push(Line { source, unit, end: self.entries.len() });
                self.is_held[source] = true;
            }
        }
        self.reflections.fill(0.0);
        self.entries.iter().for_each(|&(column, factor)| self.reflections[column as usize] += factor.abs());
        self.columns
            .iter_mut()
            .zip(&self.reflections)
            .for_each(|(column, sum)| column.pace = 0.99 / sum.max(1.0));
        self.pressures.fill(0.0);
        let mut start = 0;
        for (line, dual) in self.lines.iter().zip(&self.duals) {
            let entries = &self.entries[std::mem::replace(&mut start, line.end)..line.end];
            entries.iter().for_each(|&(column, factor)| self.pressures[column as usize] += factor * dual.now);
        }
        self.work += 3 * self.entries.len() as Work;
        self.lines.len() - held
    }

    /// One step, and the square of its length.
    fn step(&mut self) -> f64 {
        let (weight, inverse, pull) = (self.weight, 1.0 / self.weight, 1.0 / (self.steps.0 + 2) as f32);
        let advance = |unknown: &mut Unknown, push: f32| {
            unknown.stepped = (unknown.now + unknown.pace * push).max(unknown.range.0).min(unknown.range.1);
            let (moved, reflection) = (unknown.stepped - unknown.now, 2.0 * unknown.stepped - unknown.now);
            unknown.now = reflection + pull * (unknown.anchor - reflection);
            (reflection, moved * moved / unknown.pace)
        };
        let (mut primal, mut dual, mut start) = (0.0, 0.0, 0);
        for ((column, pressure), reflection) in
            self.columns.iter_mut().zip(&mut self.pressures).zip(&mut self.reflections)
        {
            let moved;
            (*reflection, moved) = advance(column, -inverse * (column.constant + std::mem::take(pressure)));
            primal += moved;
        }
        for (line, own) in self.lines.iter().zip(&mut self.duals) {
            let entries = &self.entries[std::mem::replace(&mut start, line.end)..line.end];
            let activity: f32 =
                entries.iter().map(|&(column, factor)| factor * self.reflections[column as usize]).sum();
            dual += advance(own, weight * (activity - own.constant)).1;
            if own.now != 0.0 {
                entries
                    .iter()
                    .for_each(|&(column, factor)| self.pressures[column as usize] += factor * own.now);
            }
        }
        self.steps = (self.steps.0 + 1, self.steps.1 + 1);
        self.work += (3 * self.columns.len() + 6 * self.lines.len() + 3 * self.entries.len() / 2) as Work;
        f64::from(weight * primal + inverse * dual)
    }

    /// Takes a few steps. If the run then ends, it tells how many violated inequalities were taken in.
    pub(super) fn advance(&mut self) -> Option<usize> {
        if self.steps.0 == 0 {
            let first = self.step().sqrt();
            self.residuals = (first, first);
        }
        let residual = (0..STEPS).fold(0.0, |_, _| self.step()).sqrt();
        let (first, last) = (self.residuals.0, std::mem::replace(&mut self.residuals.1, residual));
        let is_long = self.steps.0 >= LONGEST_RUN.min((RESTART.2 * self.steps.1 as f64) as usize);
        (residual <= RESTART.0 * first || (residual <= RESTART.1 * first && residual > last) || is_long)
            .then(|| self.restart())
    }

    fn restart(&mut self) -> usize {
        let [primal, dual] = [&mut self.columns, &mut self.duals].map(|unknowns| {
            let way =
                |unknown: &Unknown| f64::from((unknown.stepped - unknown.anchor).powi(2) / unknown.pace);
            let distance = unknowns.iter().map(way).sum::<f64>().sqrt();
            unknowns
                .iter_mut()
                .for_each(|unknown| (unknown.now, unknown.anchor) = (unknown.stepped, unknown.stepped));
            distance
        });
        if primal > 1e-6 && dual > 1e-6 {
            let change =
                (dual / primal / f64::from(self.weight)).sqrt().clamp(1.0 / GREATEST_CHANGE, GREATEST_CHANGE);
            self.weight = (self.weight * change as f32).clamp(1e-6, 1e15);
        }
        self.steps.0 = 0;
        self.choose_lines()
    }
}
