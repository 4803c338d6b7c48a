//! The independent parts of a formula.

use super::{Division, FEWEST_TERMS, PartId};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::engine::portfolio::team;
use crate::engine::search::{Job, Outcome, Work, checking_work, race_together};
use crate::sat::{
    Assignment, Binary, Chain, ChainId, Cost, Formula, Lit, Resource, Row, Sink, Soft, Task, Term, Var,
};

pub(in crate::engine::portfolio) struct FormulaParts {
    parts: IdVec<PartId, Formula>,
    /// Each variable's part, and its name there.
    places: IdVec<Var, (PartId, Var)>,
}

impl FormulaParts {
    /// `None` unless at least two parts are worth the trouble.
    pub(in crate::engine::portfolio) fn of(formula: &Formula) -> Option<Self> {
        let leaders = formula.components();
        let mut terms = IdVec::<Var, usize>::filled(0, leaders.len());
        for lit in formula.objective.terms.iter().filter_map(|term| term.anchors(&formula.chains).pop()) {
            terms[leaders[lit.var()]] += 1;
        }
        if terms.iter().filter(|&&count| count >= FEWEST_TERMS).count() < 2 {
            return None;
        }
        let mut this = Self { parts: vec![Formula::default()].into(), places: IdVec::default() };
        this.places.push(Default::default());
        for var in formula.clauses.vars() {
            let part = match leaders[var] {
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
            &Term::Binary { number, factor } => {
                Term::Binary { number: Binary { first: places[number.first].1, ..number }, factor }
            }
        };
        for Resource { guard, tasks, capacity } in &whole.resources {
            let delays = tasks.iter().flat_map(|task| &task.delay);
            let members: Vec<Lit> =
                delays.flat_map(|delay| delay.anchors(&whole.chains)).chain([*guard]).collect();
            let tasks =
                tasks.iter().map(|task| Task { delay: task.delay.as_ref().map(renamed), ..*task }).collect();
            parts[part_of(&members)].resources.push(Resource {
                guard: lit(guard),
                tasks,
                capacity: *capacity,
            });
        }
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
}

impl Division for FormulaParts {
    type Problem = Formula;
    const STARTS_SLOWLY: bool = false;

    fn parts(&self) -> impl Iterator<Item = (&Formula, Cost)> {
        self.parts.iter().map(|part| (part, 0))
    }

    fn split(&self, hint: &[Lit]) -> IdVec<PartId, Vec<Lit>> {
        let mut hints = IdVec::filled(Vec::new(), self.parts.len());
        for lit in hint {
            let (part, var) = self.places[lit.var()];
            hints[part].push(var.positive().being(lit.is_positive()));
        }
        hints
    }

    fn hint(part: &Formula, solution: &Assignment) -> Vec<Lit> {
        part.clauses.vars().map(|var| solution.lit(var)).collect()
    }

    fn join(&self, whole: &Formula, solutions: &IdVec<PartId, &Assignment>) -> Assignment {
        Assignment::from_fn(whole.clauses.variables(), |var| {
            let (part, var) = self.places[var];
            solutions[part].holds(var.positive())
        })
    }

    fn checking_work(whole: &Formula) -> Work {
        checking_work(whole)
    }

    fn race(&self, jobs: &[Job]) -> Result<Vec<Outcome>, Failure> {
        race_together(jobs.iter().map(|job| (job, team::workers(job, None))).collect())
    }
}
