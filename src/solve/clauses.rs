//! Solving a MaxSAT instance that is given as clauses.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::outcome::Run;
use super::trace::Narrator;
use super::{Aim, Solution, Status, Subject, Target, Wanted, enumerate};
use crate::base::diagnostic::Failure;
use crate::base::ids::Id;
use crate::engine::search::{Algorithm, Event, Job, Listener};
use crate::sat::{Assignment, Cost, Formula, Lit, Row, Sink, Soft, Term, Wcnf};

/// The formula, and for each soft clause that can fail, its number and the literal that is true if it does.
pub(crate) fn relax(wcnf: &Wcnf) -> (Formula, Vec<(Lit, usize)>) {
    relax_with(wcnf, true)
}

fn relax_with(wcnf: &Wcnf, cancels_opposites: bool) -> (Formula, Vec<(Lit, usize)>) {
    let mut formula = Formula { clauses: wcnf.hard().clone(), ..Formula::default() };
    let mut relaxed = FxHashMap::<Vec<Lit>, Lit>::default();
    let mut weights = IndexMap::<Lit, Cost, FxBuildHasher>::default();
    let mut numbers = Vec::new();
    for (index, (clause, weight)) in wcnf.soft().enumerate() {
        let mut lits = clause.to_vec();
        lits.sort_unstable();
        lits.dedup();
        if weight == 0 || lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            continue;
        }
        let violated = match lits[..] {
            [] => {
                formula.objective.offset += Cost::from(weight);
                continue;
            }
            [only] => !only,
            _ => *relaxed.entry(lits).or_insert_with_key(|lits| {
                let violated = formula.clauses.fresh();
                formula.clauses.add(&[lits.as_slice(), &[violated]].concat());
                violated
            }),
        };
        *weights.entry(violated).or_default() += Cost::from(weight);
        numbers.push((violated, index + 1));
    }
    for (&lit, &weight) in &weights {
        // Of two opposite literals one is always paid.
        let certain =
            weights.get(&!lit).filter(|_| cancels_opposites).map_or(0, |&opposite| opposite.min(weight));
        formula.objective.offset += if lit.is_positive() { certain } else { 0 };
        if weight > certain {
            formula.objective.terms.push(Term::Lit(Soft { lit, weight: weight - certain }));
        }
    }
    (formula, numbers)
}

struct Judge<'a> {
    wcnf: &'a Wcnf,
    run: &'a Run<'a>,
    offset: Cost,
    narrator: Narrator,
}

fn check(wcnf: &Wcnf, assignment: &Assignment) -> Result<Solution, Failure> {
    let assignment = Assignment::from_fn(wcnf.variables(), |var| assignment.holds(var.positive()));
    let cost =
        wcnf.cost(&assignment).ok_or_else(|| Failure::Internal("a solution breaks a hard clause".into()))?;
    Ok(Solution::Clauses { assignment, cost })
}

impl Listener for Judge<'_> {
    fn solution(&self, assignment: &Assignment, claimed: Cost) -> Result<Cost, Failure> {
        let solution = check(self.wcnf, assignment)?;
        let cost = solution.cost();
        if cost - self.offset > claimed {
            return Err(Failure::Internal(format!("a solution costs {cost}, not {}", claimed + self.offset)));
        }
        self.run.offer(solution, vec![cost]);
        Ok(cost - self.offset)
    }

    fn lower_bound(&self, bound: Cost) {
        // Without a solution, a bound past every cost only means that there is none.
        self.run.bound(Target::Cost, 1, bound + self.offset);
    }

    fn wants_events(&self) -> bool {
        self.run.observer.wants_steps()
    }

    fn event(&self, event: Event) {
        self.narrator.retell(event).into_iter().for_each(|step| self.run.observer.step(step));
    }
}

fn narrator(wcnf: &Wcnf, numbers: &[(Lit, usize)], offset: Cost) -> Narrator {
    let subjects = numbers.iter().map(|&(lit, number)| (lit, Subject::Text(format!("soft clause {number}"))));
    let added = numbers.iter().filter(|(lit, _)| lit.var().index() > wcnf.variables());
    let words = added.flat_map(|&(lit, number)| {
        [(lit, format!("soft clause {number} may fail")), (!lit, format!("soft clause {number} holds"))]
    });
    Narrator::new(subjects, words.collect(), wcnf.variables(), offset)
}

pub(super) fn solve(wcnf: &Wcnf, run: &Run) -> Result<(), Failure> {
    // Two opposite units are the textbooks' first core, so a named algorithm is left to find it.
    let cancels_opposites = run.settings.engine.algorithm == Algorithm::Auto;
    let (mut formula, numbers) = run.compiling(|| relax_with(wcnf, cancels_opposites));
    let offset = formula.objective.offset;
    let mut judge = Judge { wcnf, run, offset, narrator: Narrator::default() };
    if run.observer.wants_steps() {
        judge.narrator = narrator(wcnf, &numbers, offset);
        let opening = judge.narrator.opening(&formula, Aim::Target(Target::Cost), 1);
        opening.into_iter().for_each(|step| run.observer.step(step));
    }
    run.bound(Target::Cost, 1, offset);
    let mut hint = Vec::new();
    if let Some(values) = &run.settings.start {
        hint.extend(
            wcnf.hard().vars().zip(values.iter()).map(|(var, &value)| var.positive().being(value != 0)),
        );
        let mut truths = values.iter().map(|&value| value != 0);
        let start = check(wcnf, &Assignment::from_fn(values.len(), |_| truths.next() == Some(true)))?;
        let rank = vec![start.cost()];
        run.offer(start, rank);
    }
    let cutoff = run.best().map(|(start, _)| start.cost() - offset);
    if cutoff != Some(0) {
        let job = Job::new(&formula, &run.settings.engine, run.stop);
        run.optimise(&Job { listener: &judge, cutoff, hint: &hint, ..job })?;
    }
    let Some((best, _)) = run.best() else {
        run.conclude(Status::Unsatisfiable, true);
        return Ok(());
    };
    run.bound(Target::Cost, 1, best.cost());
    run.conclude(Status::Optimal, run.settings.wanted == Wanted::One);
    if let (Wanted::Optima(most), Solution::Clauses { assignment, .. }) = (run.settings.wanted, &*best) {
        let terms = std::mem::take(&mut formula.objective.terms);
        formula.rows.push(Row { guard: Lit::TRUE, terms, bound: best.cost() - offset });
        let other_than =
            |assignment: &Assignment| wcnf.hard().vars().map(|var| !assignment.lit(var)).collect();
        let first = (best.clone(), other_than(assignment));
        enumerate::optima(&formula, first, most, run, |found| Ok((check(wcnf, found)?, other_than(found))))?;
    }
    Ok(())
}
