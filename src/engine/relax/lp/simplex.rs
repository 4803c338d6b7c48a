//! A dual simplex for bounded variables, in floating point. It only guides: what it claims is checked in integers.
//!
//! Most rows of our relaxations are slack, so only the *kernel* is inverted: the tight rows over the basic
//! columns. Its inverse is kept dense, which is simple and, at these sizes, fast. Every column has two
//! bounds, so any basis can be made dual feasible and a solve goes on from wherever the last one ended.

use crate::base::ids::{IdVec, id_type};

id_type!(ColumnId);
id_type!(LineId);

const FEASIBILITY: f64 = 1e-6;
const SMALLEST_PIVOT: f64 = 1e-7;
const DUAL_TOLERANCE: f64 = 1e-9;
const NEGLIGIBLE: f64 = 1e-12;

/// A column's value, or a row's activity.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quantity {
    pub(super) value: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
    /// The reduced cost of a column, the dual value of a row.
    pub(super) price: f64,
    /// Devex's estimate of the squared length of its row of the inverse.
    weight: f64,
    /// Its place in the kernel: a column has one while it is basic, a row while it is tight.
    place: Option<u32>,
}

impl Quantity {
    fn excess(&self) -> f64 {
        if self.value < self.lower { self.value - self.lower } else { (self.value - self.upper).max(0.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Unknown {
    Column(ColumnId),
    Line(LineId),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ending {
    Optimal,
    /// The objective has passed the cutoff.
    Cutoff,
    /// These multiples of rows add up to a contradiction.
    Infeasible(Vec<(LineId, f64)>),
    Unfinished,
}

/// All that a solve changes.
#[derive(Clone, Default)]
pub(super) struct Basis {
    pub(super) columns: IdVec<ColumnId, Quantity>,
    pub(super) lines: IdVec<LineId, Quantity>,
    basic: Vec<ColumnId>,
    pub(super) tight: Vec<LineId>,
    /// `inverse[s][t]`: how basic column `s` moves with the activity of tight row `t`.
    inverse: Vec<Vec<f64>>,
    pub(super) objective: f64,
}

#[derive(Default)]
pub(super) struct Simplex {
    pub(super) basis: Basis,
    costs: IdVec<ColumnId, f64>,
    by_line: IdVec<LineId, Vec<(ColumnId, f64)>>,
    by_column: IdVec<ColumnId, Vec<(LineId, f64)>>,
    /// The pivot row: how the leaving unknown moves with each column, and with each tight row.
    alpha: IdVec<ColumnId, f64>,
    rho: Vec<f64>,
    moves: IdVec<LineId, f64>,
    pub(super) work: u64,
}

fn add_multiple(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

impl Simplex {
    pub(super) fn add_column(&mut self, cost: f64, upper: f64) {
        self.basis.columns.push(Quantity { upper, price: cost, weight: 1.0, ..Quantity::default() });
        self.costs.push(cost);
        self.by_column.push(Vec::new());
        self.alpha.push(0.0);
    }

    pub(super) fn add_line(&mut self, entries: Vec<(ColumnId, f64)>, lower: f64, upper: f64) -> LineId {
        let line = self.basis.lines.push(Quantity { lower, upper, weight: 1.0, ..Quantity::default() });
        entries.iter().for_each(|&(column, entry)| self.by_column[column].push((line, entry)));
        self.moves.push(0.0);
        self.by_line.push(entries)
    }

    /// Removes rows that are not tight. The others keep their order.
    pub(super) fn retain_lines(&mut self, keep: impl Fn(LineId) -> bool) {
        let (lines, entries) = (std::mem::take(&mut self.basis.lines), std::mem::take(&mut self.by_line));
        self.by_column.iter_mut().for_each(Vec::clear);
        self.moves = IdVec::default();
        for (old, &quantity) in lines.entries().filter(|&(line, _)| keep(line)) {
            let line = self.add_line(entries[old].clone(), 0.0, 0.0);
            self.basis.lines[line] = quantity;
            quantity.place.into_iter().for_each(|place| self.basis.tight[place as usize] = line);
            self.work += 20 * entries[old].len() as u64;
        }
    }

    /// Starts again with no row tight, which also sheds all rounding errors.
    fn reset(&mut self) {
        let Basis { columns, lines, basic, tight, inverse, .. } = &mut self.basis;
        columns
            .iter_mut()
            .chain(lines.iter_mut())
            .for_each(|quantity| (quantity.place, quantity.weight) = (None, 1.0));
        basic.clear();
        tight.clear();
        inverse.clear();
    }

    /// Computes prices and values afresh for the current bounds. The result says whether the inverse is still accurate.
    fn refresh(&mut self) -> bool {
        let Basis { columns, lines, basic, tight, inverse, objective } = &mut self.basis;
        let mut duals = vec![0.0; tight.len()];
        for (&column, row) in
            basic.iter().zip(inverse.iter()).filter(|(column, _)| self.costs[**column] != 0.0)
        {
            add_multiple(&mut duals, self.costs[column], row);
        }
        columns.iter_mut().zip(self.costs.iter()).for_each(|(column, &cost)| column.price = cost);
        lines.iter_mut().for_each(|line| line.price = 0.0);
        let mut is_accurate = true;
        for (&line, &dual) in tight.iter().zip(&duals) {
            lines[line].price = dual;
            is_accurate &= dual < 1e-4 || lines[line].lower.is_finite();
            self.by_line[line].iter().for_each(|&(column, entry)| columns[column].price -= dual * entry);
            self.work += 3 * self.by_line[line].len() as u64;
        }
        for column in columns.iter_mut() {
            let stays_up = column.value >= column.upper && column.price < DUAL_TOLERANCE;
            column.value = match column.place {
                Some(_) => 0.0,
                None if column.price < -DUAL_TOLERANCE || stays_up => column.upper,
                None => column.lower,
            };
        }
        let activity = |line: LineId, columns: &IdVec<ColumnId, Quantity>| {
            self.by_line[line].iter().map(|&(column, entry)| entry * columns[column].value).sum::<f64>()
        };
        let rest: Vec<f64> = tight.iter().map(|&line| lines[line].value - activity(line, columns)).collect();
        for (&column, row) in basic.iter().zip(inverse.iter()) {
            columns[column].value = dot(row, &rest);
        }
        for line in lines.ids() {
            let (value, quantity) = (activity(line, columns), &mut lines[line]);
            self.work += 5 + self.by_line[line].len() as u64;
            if quantity.place.is_some() {
                is_accurate &= (value - quantity.value).abs() < 1e-6
            } else {
                quantity.value = value
            }
        }
        *objective = columns.iter().zip(self.costs.iter()).map(|(column, cost)| column.value * cost).sum();
        self.work += (8 * columns.len() + tight.len().pow(2) / 2) as u64;
        is_accurate
    }

    /// Call after bounds or rows have changed.
    pub(super) fn restart(&mut self) {
        if !self.refresh() {
            self.reset();
            self.refresh();
        }
    }

    /// Narrows a basic column, which leaves everything else as it is.
    pub(super) fn confine_basic(&mut self, column: ColumnId, lower: f64, upper: f64) {
        (self.basis.columns[column].lower, self.basis.columns[column].upper) = (lower, upper);
    }

    pub(super) fn solve(&mut self, cutoff: f64, pivots: usize) -> Ending {
        for _ in 0..pivots {
            if self.basis.objective > cutoff {
                return Ending::Cutoff;
            }
            let Some((leaving, excess)) = self.most_infeasible() else { return Ending::Optimal };
            self.compute_pivot_row(leaving);
            match self.ratio_test(excess) {
                Some((entering, flipped)) => self.pivot(leaving, excess, entering, &flipped),
                None => {
                    let sign = excess.signum();
                    let mut ray: Vec<_> = self
                        .basis
                        .tight
                        .iter()
                        .zip(&self.rho)
                        .map(|(&line, rho)| (line, sign * rho))
                        .collect();
                    ray.extend(if let Unknown::Line(line) = leaving { Some((line, -sign)) } else { None });
                    return Ending::Infeasible(ray);
                }
            }
        }
        Ending::Unfinished
    }

    fn quantity(&mut self, unknown: Unknown) -> &mut Quantity {
        match unknown {
            Unknown::Column(column) => &mut self.basis.columns[column],
            Unknown::Line(line) => &mut self.basis.lines[line],
        }
    }

    fn most_infeasible(&mut self) -> Option<(Unknown, f64)> {
        let Basis { columns, lines, basic, .. } = &self.basis;
        self.work += 2 * (basic.len() + lines.len()) as u64;
        let (mut best, mut best_score) = (None, 0.0);
        let mut consider = |unknown: Unknown, quantity: &Quantity| {
            let excess = quantity.excess();
            if excess.abs() > FEASIBILITY && excess * excess > best_score * quantity.weight {
                (best, best_score) = (Some((unknown, excess)), excess * excess / quantity.weight);
            }
        };
        basic.iter().for_each(|&column| consider(Unknown::Column(column), &columns[column]));
        lines.entries().for_each(|(line, quantity)| consider(Unknown::Line(line), quantity));
        best
    }

    fn compute_pivot_row(&mut self, leaving: Unknown) {
        let Basis { columns, tight, inverse, .. } = &self.basis;
        self.alpha.fill(0.0);
        self.rho.clear();
        self.rho.resize(tight.len(), 0.0);
        let own = match leaving {
            Unknown::Column(column) => &[(column, 1.0)][..],
            Unknown::Line(line) => &self.by_line[line],
        };
        for &(column, entry) in own {
            self.alpha[column] = entry;
            if let Some(place) = columns[column].place {
                add_multiple(&mut self.rho, entry, &inverse[place as usize]);
                self.work += tight.len() as u64 / 3;
            }
        }
        for (&line, rho) in tight.iter().zip(&mut self.rho) {
            if rho.abs() < NEGLIGIBLE {
                *rho = 0.0;
            } else {
                self.by_line[line].iter().for_each(|&(column, entry)| self.alpha[column] -= *rho * entry);
                self.work += 3 + self.by_line[line].len() as u64;
            }
        }
    }

    /// The unknown to enter, and the columns that are passed on the way and go to their other bound.
    fn ratio_test(&mut self, excess: f64) -> Option<(Unknown, Vec<ColumnId>)> {
        let Basis { columns, lines, tight, .. } = &self.basis;
        // Each with its ratio, the size of its pivot, and how much of the excess it can take up.
        let mut candidates = Vec::new();
        let mut consider = |unknown: Unknown, quantity: &Quantity, alpha: f64| {
            let rises = alpha * excess < 0.0;
            if alpha.abs() > SMALLEST_PIVOT
                && if rises { quantity.value < quantity.upper } else { quantity.value > quantity.lower }
            {
                let price = if rises { quantity.price } else { -quantity.price };
                let room = if matches!(unknown, Unknown::Line(_)) {
                    f64::INFINITY
                } else {
                    quantity.upper - quantity.lower
                };
                candidates.push((price.max(0.0) / alpha.abs(), alpha.abs(), alpha.abs() * room, unknown));
            }
        };
        for (column, &alpha) in
            self.alpha.entries().filter(|&(column, &alpha)| alpha != 0.0 && columns[column].place.is_none())
        {
            consider(Unknown::Column(column), &columns[column], alpha);
        }
        tight
            .iter()
            .zip(&self.rho)
            .for_each(|(&line, &rho)| consider(Unknown::Line(line), &lines[line], rho));
        self.work += (2 * columns.len() + 2 * tight.len() + 10 * candidates.len()) as u64;
        let (mut left, mut flipped) = (excess.abs(), Vec::new());
        // Nothing beyond the first candidate that can take up all of the excess alone will be reached.
        let last = candidates
            .iter()
            .filter(|c| c.2 >= left)
            .map(|c| c.0 + DUAL_TOLERANCE / c.1)
            .fold(f64::INFINITY, f64::min);
        candidates.retain(|candidate| candidate.0 <= last);
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.work += 30 * candidates.len() as u64;
        let mut candidates = &candidates[..];
        while !candidates.is_empty() {
            // Harris's rule: among the nearly smallest ratios, the largest pivot.
            let mut reach = f64::INFINITY;
            let is_near = |c: &&(f64, f64, f64, Unknown)| {
                reach = reach.min(c.0 + DUAL_TOLERANCE / c.1);
                c.0 <= reach
            };
            let nearest;
            (nearest, candidates) = candidates.split_at(candidates.iter().take_while(is_near).count());
            left -= nearest.iter().map(|candidate| candidate.2).sum::<f64>();
            if left <= FEASIBILITY || nearest.is_empty() {
                return nearest.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|largest| (largest.3, flipped));
            }
            flipped.extend(
                nearest
                    .iter()
                    .filter_map(|c| if let Unknown::Column(column) = c.3 { Some(column) } else { None }),
            );
        }
        None
    }

    /// How each basic column moves when these other columns move by these amounts.
    fn response(&mut self, changes: &[(ColumnId, f64)]) -> Vec<f64> {
        let mut pushes = Vec::new();
        for &(column, change) in changes {
            let tight = self.by_column[column]
                .iter()
                .filter_map(|&(line, entry)| Some((self.basis.lines[line].place? as usize, -entry * change)));
            pushes.extend(tight);
        }
        self.work += (self.basis.inverse.len() * (2 + pushes.len().min(self.basis.tight.len() / 4))) as u64;
        if pushes.len() > self.basis.tight.len() / 4 {
            let mut dense = vec![0.0; self.basis.tight.len()];
            pushes.iter().for_each(|&(place, push)| dense[place] += push);
            return self.basis.inverse.iter().map(|row| dot(row, &dense)).collect();
        }
        self.basis
            .inverse
            .iter()
            .map(|row| pushes.iter().map(|&(place, push)| row[place] * push).sum())
            .collect()
    }

    /// Moves `step` along a direction. `devex` scales the weights that the moved unknowns are raised to.
    fn advance(&mut self, changes: &[(ColumnId, f64)], response: &[f64], step: f64, devex: f64) {
        let Basis { columns, lines, basic, objective, .. } = &mut self.basis;
        let moved = basic
            .iter()
            .copied()
            .zip(response.iter().copied())
            .filter(|(_, change)| change.abs() > NEGLIGIBLE);
        for (column, change) in moved.chain(changes.iter().copied()) {
            columns[column].value += step * change;
            columns[column].weight = columns[column].weight.max(devex * change * change);
            *objective += step * change * self.costs[column];
            self.by_column[column].iter().for_each(|&(line, entry)| self.moves[line] += entry * change);
            self.work += 5 + self.by_column[column].len() as u64;
        }
        for (line, change) in lines.iter_mut().zip(self.moves.iter_mut()) {
            if *change != 0.0 && line.place.is_none() {
                line.value += step * *change;
                line.weight = line.weight.max(devex * *change * *change);
            }
            *change = 0.0;
        }
        self.work += 2 * lines.len() as u64;
    }

    fn pivot(&mut self, leaving: Unknown, excess: f64, entering: Unknown, flipped: &[ColumnId]) {
        let Quantity { lower, upper, weight, .. } = *self.quantity(leaving);
        let target = if excess < 0.0 { lower } else { upper };
        if !flipped.is_empty() {
            let far_end = |quantity: Quantity| {
                if quantity.value > quantity.lower { quantity.lower } else { quantity.upper }
            };
            let changes: Vec<_> = flipped
                .iter()
                .map(|&c| (c, far_end(self.basis.columns[c]) - self.basis.columns[c].value))
                .collect();
            let response = self.response(&changes);
            self.advance(&changes, &response, 1.0, 0.0);
        }
        let entering_place = self.quantity(entering).place.map(|place| place as usize);
        let (alpha, changes, response) = match (entering, entering_place) {
            (Unknown::Column(column), _) => {
                (self.alpha[column], vec![(column, 1.0)], self.response(&[(column, 1.0)]))
            }
            (_, place) => {
                let place = place.unwrap_or(0);
                (self.rho[place], Vec::new(), self.basis.inverse.iter().map(|row| row[place]).collect())
            }
        };
        let (step, devex) = ((target - self.quantity(leaving).value) / alpha, weight / (alpha * alpha));
        self.advance(&changes, &response, step, devex);
        if let Unknown::Line(line) = entering {
            self.basis.lines[line].value += step;
        }
        let ratio = self.quantity(entering).price / alpha;
        let Basis { columns, lines, tight, .. } = &mut self.basis;
        columns.iter_mut().zip(self.alpha.iter()).for_each(|(column, alpha)| column.price -= ratio * alpha);
        tight.iter().zip(&self.rho).for_each(|(&line, rho)| lines[line].price -= ratio * rho);
        (self.quantity(leaving).value, self.quantity(leaving).price) = (target, ratio);
        (self.quantity(entering).price, self.quantity(entering).weight) = (0.0, devex.max(1.0));
        if devex > 1e6 {
            self.basis
                .columns
                .iter_mut()
                .chain(self.basis.lines.iter_mut())
                .for_each(|quantity| quantity.weight = 1.0);
        }
        self.update_inverse(leaving, entering, alpha, response);
    }

    fn update_inverse(&mut self, leaving: Unknown, entering: Unknown, alpha: f64, mut response: Vec<f64>) {
        let Basis { columns, lines, basic, tight, inverse, .. } = &mut self.basis;
        if let Unknown::Column(column) = entering {
            columns[column].place = Some(basic.len() as u32);
            basic.push(column);
            inverse.push(vec![0.0; tight.len()]);
            response.push(1.0);
        }
        let sparse: Vec<(usize, f64)> =
            self.rho.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        let is_sparse = 6 * sparse.len() < self.rho.len();
        for (row, &change) in
            inverse.iter_mut().zip(&response).filter(|(_, change)| change.abs() > NEGLIGIBLE)
        {
            let factor = -change / alpha;
            if is_sparse {
                sparse.iter().for_each(|&(at, rho)| row[at] += factor * rho)
            } else {
                add_multiple(row, factor, &self.rho)
            }
            self.work += 10 + (3 * sparse.len()).min(self.rho.len() / 2) as u64;
        }
        self.work += (300 + 8 * basic.len() + columns.len()) as u64;
        match leaving {
            Unknown::Line(line) => {
                lines[line].place = Some(tight.len() as u32);
                tight.push(line);
                inverse.iter_mut().zip(&response).for_each(|(row, change)| row.push(change / alpha));
            }
            Unknown::Column(column) => {
                let place = columns[column].place.take().unwrap_or(0);
                basic.swap_remove(place as usize);
                inverse.swap_remove(place as usize);
                basic.get(place as usize).into_iter().for_each(|&moved| columns[moved].place = Some(place));
            }
        }
        if let Unknown::Line(line) = entering {
            let place = lines[line].place.take().unwrap_or(0);
            tight.swap_remove(place as usize);
            inverse.iter_mut().for_each(|row| _ = row.swap_remove(place as usize));
            tight.get(place as usize).into_iter().for_each(|&moved| lines[moved].place = Some(place));
        }
    }
}

/// In four lanes, since the compiler may not reorder a sum of floats itself.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
