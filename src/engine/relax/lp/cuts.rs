//! Inequalities that hold for the integers but cut off the relaxation's solution: cliques, and rounded rows.

use rustc_hash::FxHashSet;

use super::Guidance;
use super::relaxation::{GREATEST_REACH, Inequality, Relaxation};
use super::simplex::ColumnId;
use crate::base::ids::{Id, IdVec, id_type};

id_type! {
    /// A 0/1 column, or its complement.
    Side
}
id_type!(SetId);

impl Side {
    fn of(column: ColumnId, is_set: bool) -> Self {
        Self::new(2 * column.index() + usize::from(is_set))
    }

    fn parts(self) -> (ColumnId, bool) {
        (ColumnId::new(self.index() / 2), self.index() % 2 == 1)
    }
}

const MOST_ROUNDS: usize = 30;
const LEAST_VIOLATION: f64 = 0.02;
/// For each round's search for cliques.
const CLIQUE_WORK: u64 = 20_000_000;

pub(super) struct Separator {
    /// Sides of which at most one is 1.
    sets: IdVec<SetId, Vec<Side>>,
    sets_of: IdVec<Side, Vec<SetId>>,
    /// The stated inequalities that are more than clauses or cliques.
    knapsacks: Vec<usize>,
    known: FxHashSet<Inequality>,
    rounds: usize,
    /// The objective a few rounds ago and since, to see when cuts no longer move it.
    objectives: Vec<f64>,
}

impl Separator {
    pub(super) fn new(program: &Relaxation) -> Self {
        let (mut sets, mut knapsacks) = (IdVec::default(), Vec::new());
        let mut sets_of = IdVec::<Side, Vec<SetId>>::filled(Vec::new(), 2 * program.widths.len());
        for (source, inequality) in program.inequalities.iter().enumerate() {
            let least: i64 = inequality
                .entries
                .iter()
                .map(|&(column, factor)| factor.min(0) * program.widths[column])
                .sum();
            let is_large = |&&(column, factor): &&(ColumnId, i64)| {
                program.widths[column] == 1 && 2 * factor.abs() > inequality.bound - least
            };
            let set: Vec<Side> = inequality
                .entries
                .iter()
                .filter(is_large)
                .map(|&(column, factor)| Side::of(column, factor > 0))
                .collect();
            if set.len() > 1 {
                set.iter().for_each(|&side| sets_of[side].push(SetId::new(sets.len())));
                sets.push(set);
            }
            knapsacks.extend(inequality.entries.iter().any(|entry| entry.1.abs() > 1).then_some(source));
        }
        Self { sets, sets_of, knapsacks, known: FxHashSet::default(), rounds: 0, objectives: Vec::new() }
    }
}

impl Guidance<'_> {
    /// One round. The cuts join the pool, and the result says whether there were any.
    pub(super) fn add_cuts(&mut self) -> bool {
        let (objective, cuts) = (self.simplex.basis.objective, &mut self.cuts);
        let (first, recent) =
            (cuts.objectives.first().copied(), cuts.objectives.iter().rev().nth(2).copied());
        let has_stalled =
            first.zip(recent).is_some_and(|(first, recent)| objective - recent <= 0.02 * (objective - first));
        cuts.objectives.push(objective);
        cuts.rounds += 1;
        if cuts.rounds > MOST_ROUNDS || has_stalled {
            return false;
        }
        let mut found = self.cliques();
        for &source in &self.cuts.knapsacks {
            self.simplex.work += 30 * self.program.inequalities[source].entries.len() as u64;
            found.extend(self.rounded(&self.program.inequalities[source]));
        }
        found.retain(|cut| self.cuts.known.insert(cut.clone()));
        self.program.inequalities.extend_from_slice(&found);
        !found.is_empty()
    }

    fn side_value(&self, side: Side) -> f64 {
        let (column, is_set) = side.parts();
        if is_set {
            self.simplex.basis.columns[column].value
        } else {
            1.0 - self.simplex.basis.columns[column].value
        }
    }

    /// Grows a clique from each fractional side, by the greatest value first.
    fn cliques(&mut self) -> Vec<Inequality> {
        let Separator { sets, sets_of, .. } = &self.cuts;
        let (mut found, mut work) = (Vec::new(), 0);
        let (mut stamps, mut stamp) = (IdVec::<Side, u64>::filled(0, sets_of.len()), 0);
        for seed in sets_of
            .ids()
            .filter(|&side| sets_of[side].len() > 1 && (0.05..0.95).contains(&self.side_value(side)))
        {
            let mut candidates: Vec<Side> = sets_of[seed]
                .iter()
                .flat_map(|&set| &sets[set])
                .copied()
                .filter(|&side| side != seed)
                .collect();
            candidates.sort_by(|&a, &b| self.side_value(a).total_cmp(&self.side_value(b)).then(a.cmp(&b)));
            candidates.dedup();
            work += 50 * candidates.len() as u64;
            let (mut clique, mut total) = (vec![seed], self.side_value(seed));
            while let Some(next) =
                candidates.pop().filter(|&next| total > 1.0 + LEAST_VIOLATION || self.side_value(next) > 1e-6)
            {
                stamp += 1;
                for &side in sets_of[next].iter().flat_map(|&set| &sets[set]) {
                    stamps[side] = stamp;
                    work += 2;
                }
                candidates.retain(|&side| stamps[side] == stamp);
                total += self.side_value(next);
                clique.push(next);
            }
            clique.sort_unstable();
            if total > 1.0 + LEAST_VIOLATION
                && clique.windows(2).all(|pair| pair[0].parts().0 != pair[1].parts().0)
            {
                let entries: Vec<_> = clique
                    .iter()
                    .map(|side| side.parts())
                    .map(|(column, is_set)| (column, if is_set { 1 } else { -1 }))
                    .collect();
                let bound = 1 - entries.iter().filter(|entry| entry.1 < 0).count() as i64;
                found.push(Inequality { entries, bound, is_equation: false });
            }
            if work > CLIQUE_WORK {
                break;
            }
        }
        self.simplex.work += work;
        found
    }

    /// The best mixed-integer rounding of a row, with each column measured from its nearer bound. See Marchand
    /// and Wolsey, "Aggregation and Mixed Integer Rounding to Solve MIPs".
    fn rounded(&self, row: &Inequality) -> Option<Inequality> {
        let (mut bound, mut activity, mut terms) = (i128::from(row.bound), 0.0, Vec::new());
        for &(column, factor) in &row.entries {
            let (value, (low, high)) = (self.simplex.basis.columns[column].value, self.bounds[column]);
            let (origin, sign) = if 2.0 * value > (low + high) as f64 { (high, -1) } else { (low, 1) };
            bound -= i128::from(factor) * i128::from(origin);
            activity += factor as f64 * value;
            terms.extend((low < high).then_some((
                column,
                i128::from(factor * sign),
                sign,
                origin,
                (value - origin as f64).abs(),
            )));
        }
        let largest = terms.iter().map(|term| term.1.abs()).max()?;
        let mut divisors: Vec<i128> =
            terms.iter().filter(|term| term.4 > 1e-6).map(|term| term.1.abs()).take(8).collect();
        if divisors.is_empty() || row.bound as f64 - activity > 0.5 * largest as f64 {
            return None;
        }
        divisors.extend([largest, largest + 1]);
        let cut_by = |divisor: i128| {
            let rest = bound.rem_euclid(divisor);
            let round = move |a: i128| {
                a.div_euclid(divisor) * (divisor - rest) + (a.rem_euclid(divisor) - rest).max(0)
            };
            let excess =
                terms.iter().map(|term| round(term.1) as f64 * term.4).sum::<f64>() - round(bound) as f64;
            let length = terms.iter().map(|term| (round(term.1) as f64).powi(2)).sum::<f64>().sqrt();
            (excess / length.max(1.0), round)
        };
        let (_, round) = divisors
            .into_iter()
            .map(cut_by)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|best| best.0 > 0.1 * LEAST_VIOLATION)?;
        let (mut entries, mut bound) = (Vec::new(), round(bound));
        let mut reach = 0;
        for &(column, factor, sign, origin, _) in terms.iter().filter(|term| round(term.1) != 0) {
            let factor = round(factor) * i128::from(sign);
            bound += factor * i128::from(origin);
            reach += factor.abs() * i128::from(self.program.widths[column]);
            entries.push((column, i64::try_from(factor).ok()?));
        }
        (reach + bound.abs() < GREATEST_REACH).then_some(Inequality {
            entries,
            bound: bound as i64,
            is_equation: false,
        })
    }
}
