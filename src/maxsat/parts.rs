//! Solves the independent parts of a formula apart, since the effort for a whole is often their product.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::run::{Job, Outcome, race_together};
use super::scheduler::Work;
use super::{Counters, Listener, portfolio};
use crate::diagnostic::Failure;
use crate::ids::{Id, IdVec, id_type};
use crate::sat::{Assignment, Chain, ChainId, Cost, Formula, Lit, Row, Sink, Soft, Term, Var};

id_type!(PartId);

/// Parts with fewer soft terms than this are easy, and are all solved as one.
const FEWEST_TERMS: usize = 12;
/// Each part first gets this much effort alone, which ends most of them and gives the rest a solution.
const FIRST_TRY: Work = 30_000_000;
/// How many of the remaining parts then share the cores at once.
const WAVE: usize = 6;

pub(super) struct Parts {
    parts: IdVec<PartId, Formula>,
    /// Each variable's part, and its name there.
    places: IdVec<Var, (PartId, Var)>,
}

fn find(leaders: &mut IdVec<Var, Var>, mut var: Var) -> Var {
    while leaders[var] != var {
        leaders[var] = leaders[leaders[var]];
        var = leaders[var];
    }
    var
}

impl Parts {
    /// `None` unless at least two parts are worth the trouble.
    pub(super) fn of(formula: &Formula) -> Option<Self> {
        let mut leaders: IdVec<Var, Var> = (0..=formula.clauses.variables()).map(Var::new).collect();
        let mut join = |lits: &mut dyn Iterator<Item = Lit>| {
            lits.filter(|lit| !lit.is_constant()).map(Lit::var).reduce(|a, b| {
                let (a, b) = (find(&mut leaders, a), find(&mut leaders, b));
                leaders[a.max(b)] = a.min(b);
                a.min(b)
            });
        };
        formula.clauses.iter().for_each(|clause| join(&mut clause.iter().copied()));
        for row in &formula.rows {
            join(&mut row.terms.iter().flat_map(|term| term.anchors(&formula.chains)).chain([row.guard]));
        }
        for chain in formula.chains.iter() {
            join(
                &mut chain
                    .above
                    .iter()
                    .chain(&chain.equal)
                    .copied()
                    .chain(chain.spelling.iter().map(|soft| soft.lit)),
            );
        }
        formula
            .objective
            .terms
            .iter()
            .chain(&formula.decisions)
            .for_each(|term| join(&mut term.anchors(&formula.chains).into_iter()));
        let mut terms = IdVec::<Var, usize>::filled(0, leaders.len());
        for lit in formula.objective.terms.iter().filter_map(|term| term.anchors(&formula.chains).pop()) {
            terms[find(&mut leaders, lit.var())] += 1;
        }
        if terms.iter().filter(|&&count| count >= FEWEST_TERMS).count() < 2 {
            return None;
        }
        let mut this = Self { parts: vec![Formula::default()].into(), places: IdVec::default() };
        this.places.push(Default::default());
        for var in formula.clauses.vars() {
            let part = match find(&mut leaders, var) {
                leader if leader != var => this.places[leader].0,
                leader if terms[leader] >= FEWEST_TERMS => this.parts.push(Formula::default()),
                _ => PartId::default(),
            };
            this.places.push((part, this.parts[part].clauses.fresh().var()));
        }
        this.distribute(formula);
        Some(this)
    }

    fn distribute(&mut self, whole: &Formula) {
        let Self { parts, places } = self;
        let part_of = |lits: &[Lit]| {
            lits.iter().find(|lit| !lit.is_constant()).map_or(PartId::default(), |lit| places[lit.var()].0)
        };
        let lit = |lit: &Lit| places[lit.var()].1.positive().being(lit.is_positive());
        let lits = |lits: &[Lit]| lits.iter().map(lit).collect::<Vec<_>>();
        let softs = |softs: &[Soft]| {
            softs.iter().map(|soft| Soft { lit: lit(&soft.lit), ..*soft }).collect::<Vec<_>>()
        };
        whole.clauses.iter().for_each(|clause| parts[part_of(clause)].clauses.add(&lits(clause)));
        let mut chains = IdVec::<ChainId, ChainId>::default();
        for Chain { values, above, equal, spelling } in whole.chains.iter() {
            let chain = Chain {
                values: values.clone(),
                above: lits(above),
                equal: lits(equal),
                spelling: softs(spelling),
            };
            chains.push(parts[part_of(above)].chains.push(chain));
        }
        let renamed = |term: &Term| match term {
            Term::Lit(soft) => Term::Lit(Soft { lit: lit(&soft.lit), ..*soft }),
            Term::Chain { chain, factor } => Term::Chain { chain: chains[*chain], factor: *factor },
            Term::Choice(options) => Term::Choice(softs(options)),
        };
        for Row { guard, terms, bound } in &whole.rows {
            let members: Vec<Lit> =
                terms.iter().flat_map(|term| term.anchors(&whole.chains)).chain([*guard]).collect();
            parts[part_of(&members)].rows.push(Row {
                guard: lit(guard),
                terms: terms.iter().map(renamed).collect(),
                bound: *bound,
            });
        }
        whole.objective.terms.iter().for_each(|term| {
            parts[part_of(&term.anchors(&whole.chains))].objective.terms.push(renamed(term))
        });
        whole
            .decisions
            .iter()
            .for_each(|term| parts[part_of(&term.anchors(&whole.chains))].decisions.push(renamed(term)));
    }

    pub(super) fn optimise(&self, job: &Job) -> Result<Outcome, Failure> {
        let whole = Whole { parts: self, job, standing: Mutex::new(Standing::new(self.parts.len())) };
        let mut hints = FxHashMap::<PartId, Vec<Lit>>::default();
        for lit in job.hint {
            let (part, var) = self.places[lit.var()];
            hints.entry(part).or_default().push(var.positive().being(lit.is_positive()));
        }
        let mut counters = Counters::default();
        for (budget, wave) in [(Some(FIRST_TRY), 1), (None, WAVE)] {
            let open: Vec<PartId> =
                self.parts.ids().filter(|&part| !whole.standing().is_closed(part)).collect();
            for ids in open
                .chunks(wave)
                .take_while(|_| !job.stop.is_stopped() && !whole.outcome(Counters::default()).complete)
            {
                let listeners: Vec<PartListener> =
                    ids.iter().map(|&part| PartListener { whole: &whole, part }).collect();
                let jobs = listeners.iter().map(|listener| {
                    let (floor, best) = whole.standing().parts[listener.part].clone();
                    let (formula, hint) = (
                        &self.parts[listener.part],
                        hints.get(&listener.part).map_or(&[][..], Vec::as_slice),
                    );
                    Job {
                        formula,
                        listener,
                        floor,
                        cutoff: best.map(|best| best.1),
                        hint,
                        budget,
                        proposer: None,
                        ..*job
                    }
                });
                let jobs: Vec<Job> = jobs.collect();
                let outcomes =
                    race_together(jobs.iter().map(|job| (job, portfolio::workers(job))).collect())?;
                for (&part, outcome) in ids.iter().zip(outcomes) {
                    counters.absorb(outcome.counters);
                    let mut standing = whole.standing();
                    standing.is_infeasible |= outcome.complete && standing.parts[part].1.is_none();
                    hints.extend(outcome.best.map(|(best, _)| {
                        (part, self.parts[part].clauses.vars().map(|var| best.lit(var)).collect())
                    }));
                }
            }
        }
        Ok(whole.outcome(counters))
    }
}

type Best = Option<(Arc<Assignment>, Cost)>;

struct Standing {
    /// Each part's lower bound and best solution.
    parts: IdVec<PartId, (Cost, Best)>,
    lower: Cost,
    best: Best,
    is_infeasible: bool,
}

impl Standing {
    fn new(parts: usize) -> Self {
        Self { parts: IdVec::filled((0, None), parts), lower: 0, best: None, is_infeasible: false }
    }

    fn is_closed(&self, part: PartId) -> bool {
        self.parts[part].1.as_ref().is_some_and(|best| best.1 <= self.parts[part].0)
    }
}

struct Whole<'a> {
    parts: &'a Parts,
    job: &'a Job<'a>,
    standing: Mutex<Standing>,
}

impl Whole<'_> {
    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn outcome(&self, counters: Counters) -> Outcome {
        let standing = self.standing();
        let upper = standing.best.as_ref().map(|best| best.1).or(self.job.cutoff).unwrap_or(Cost::MAX);
        let lower = standing.lower.max(self.job.floor).min(upper);
        Outcome { best: standing.best.clone(), complete: standing.is_infeasible || lower == upper, counters }
    }
}

struct PartListener<'a> {
    whole: &'a Whole<'a>,
    part: PartId,
}

impl Listener for PartListener<'_> {
    /// A part cannot be checked alone, so its cost stays what the formula says.
    fn solution(&self, assignment: &Assignment, cost: Cost) -> Result<Cost, Failure> {
        let (Whole { parts, job, .. }, mut standing) = (self.whole, self.whole.standing());
        if standing.parts[self.part].1.as_ref().is_some_and(|best| best.1 <= cost) {
            return Ok(cost);
        }
        standing.parts[self.part].1 = Some((Arc::new(assignment.clone()), cost));
        let total: Option<Cost> =
            standing.parts.iter().rev().map(|(_, best)| best.as_ref().map(|best| best.1)).sum();
        if let Some(total) = total.filter(|&total| job.cutoff.is_none_or(|cutoff| total < cutoff)) {
            let merged = Assignment::from_fn(job.formula.clauses.variables(), |var| {
                let (part, var) = parts.places[var];
                standing.parts[part].1.as_ref().is_some_and(|best| best.0.holds(var.positive()))
            });
            let real = job.listener.solution(&merged, total)?;
            if standing.best.as_ref().is_none_or(|best| real < best.1) {
                standing.best = Some((Arc::new(merged), real));
            }
        }
        Ok(cost)
    }

    fn lower_bound(&self, bound: Cost) {
        let mut standing = self.whole.standing();
        let rise = (bound - standing.parts[self.part].0).max(0);
        standing.parts[self.part].0 += rise;
        standing.lower += rise;
        self.whole.job.listener.lower_bound(standing.lower.min(self.whole.job.cutoff.unwrap_or(Cost::MAX)));
    }
}
