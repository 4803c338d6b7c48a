//! Solves the independent parts of a formula apart, since the effort for a whole is often their product.

mod rounds;
mod standing;

use crate::base::ids::{IdVec, id_type};
use crate::sat::{Binary, Chain, ChainId, Formula, Lit, Resource, Row, Sink, Soft, Task, Term, Var};

id_type!(PartId);

/// Parts with fewer soft terms than this are easy, and are all solved as one.
const FEWEST_TERMS: usize = 12;

pub(super) struct Parts {
    parts: IdVec<PartId, Formula>,
    /// Each variable's part, and its name there.
    places: IdVec<Var, (PartId, Var)>,
}

impl Parts {
    /// `None` unless at least two parts are worth the trouble.
    pub(super) fn of(formula: &Formula) -> Option<Self> {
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
