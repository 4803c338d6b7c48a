//! What is left of a formula once some of its variables have values, as a formula of its own.

use super::{Assignment, Binary, Chain, ChainId, Cost, Formula, Lit, Row, Sink, Soft, Term, Var};
use crate::base::ids::IdVec;

pub(crate) struct Restriction {
    /// Its objective's offset is what the settled part of the whole costs.
    pub(crate) formula: Formula,
    /// For each variable of the whole, a constant or a literal of the rest.
    images: IdVec<Var, Lit>,
    /// For each chain of the whole, its open stretch if it has one, and how many of its values lie below that.
    stretches: IdVec<ChainId, (Option<ChainId>, usize)>,
}

impl Restriction {
    /// The values must be closed under propagation of the chains' clauses. The resources are left out.
    pub(crate) fn of(whole: &Formula, value: impl Fn(Lit) -> Option<bool>) -> Self {
        let mut formula = Formula::default();
        let mut image = |var: Var| match value(var.positive()) {
            Some(value) => Lit::TRUE.being(value),
            None => formula.clauses.fresh(),
        };
        let images = [Lit::TRUE].into_iter().chain(whole.clauses.vars().map(&mut image)).collect();
        let mut this = Self { formula, images, stretches: IdVec::default() };
        let mut lits = Vec::new();
        for clause in whole.clauses.iter() {
            if clause.iter().all(|&lit| this.image(lit) != Lit::TRUE) {
                lits.clear();
                lits.extend(clause.iter().map(|&lit| this.image(lit)));
                this.formula.clauses.add(&lits);
            }
        }
        whole.chains.iter().for_each(|chain| this.add_chain(chain));
        whole.rows.iter().for_each(|row| this.add_row(row, whole));
        (this.formula.objective.terms, this.formula.objective.offset) =
            this.sum(&whole.objective.terms, whole);
        this.formula.decisions = this.sum(&whole.decisions, whole).0;
        this
    }

    #[inline]
    pub(crate) fn image(&self, lit: Lit) -> Lit {
        self.images[lit.var()].being(lit.is_positive())
    }

    /// An assignment of the rest, as one of the whole.
    pub(crate) fn lift(&self, rest: &Assignment) -> Assignment {
        Assignment::from_fn(self.images.len() - 1, |var| rest.holds(self.images[var]))
    }

    /// An assignment of the whole, as one of the rest.
    pub(crate) fn lower(&self, whole: &Assignment) -> Assignment {
        let mut open = self.images.entries().filter(|(_, image)| !image.is_constant());
        Assignment::from_fn(self.formula.clauses.variables(), |_| {
            open.next().is_some_and(|(var, _)| whole.holds(var.positive()))
        })
    }

    fn add_chain(&mut self, chain: &Chain) {
        let from = chain.above.partition_point(|&lit| self.image(lit) == Lit::TRUE);
        let to = chain.above.partition_point(|&lit| self.image(lit) != Lit::FALSE);
        let images = |lits: &[Lit]| lits.iter().map(|&lit| self.image(lit)).collect();
        let stretch = (from < to).then(|| Chain {
            values: chain.values[from..=to].to_vec(),
            above: images(&chain.above[from..to]),
            ..Chain::default()
        });
        self.stretches.push((stretch.map(|stretch| self.formula.chains.push(stretch)), from));
    }

    fn add_row(&mut self, row: &Row, whole: &Formula) {
        let guard = self.image(row.guard);
        if guard == Lit::FALSE {
            return;
        }
        let (terms, settled) = self.sum(&row.terms, whole);
        let bound = row.bound - settled;
        if bound < 0 {
            self.formula.clauses.add(&[!guard]);
        } else if terms.iter().map(|term| term.most(&self.formula.chains)).sum::<Cost>() > bound {
            self.formula.rows.push(Row { guard, terms, bound });
        }
    }

    /// The terms that are open, and what the others add up to.
    fn sum(&self, terms: &[Term], whole: &Formula) -> (Vec<Term>, Cost) {
        let (mut open, mut settled) = (Vec::new(), 0);
        let left = |soft: &Soft, settled: &mut Cost| {
            let lit = self.image(soft.lit);
            *settled += if lit == Lit::TRUE { soft.weight } else { 0 };
            (!lit.is_constant()).then_some(Soft { lit, ..*soft })
        };
        for term in terms {
            match term {
                Term::Lit(soft) => open.extend(left(soft, &mut settled).map(Term::Lit)),
                Term::Choice(options) => {
                    let options: Vec<Soft> =
                        options.iter().filter_map(|soft| left(soft, &mut settled)).collect();
                    match options[..] {
                        [] => {}
                        [only] => open.push(Term::Lit(only)),
                        _ => open.push(Term::Choice(options)),
                    }
                }
                &Term::Binary { number, factor }
                    if number.lits().all(|bit| !self.image(bit).is_constant()) =>
                {
                    open.push(Term::Binary {
                        number: Binary { first: self.images[number.first].var(), ..number },
                        factor,
                    });
                }
                &Term::Binary { number, factor } => {
                    open.extend(
                        number.softs(factor).filter_map(|bit| left(&bit, &mut settled)).map(Term::Lit),
                    );
                }
                &Term::Chain { chain, factor } => {
                    let (values, (stretch, from)) = (&whole.chains[chain].values, self.stretches[chain]);
                    let to = from + stretch.map_or(0, |stretch| self.formula.chains[stretch].above.len());
                    let (least, free) = if factor > 0 { (from, 0) } else { (to, values.len() - 1) };
                    settled += factor * (Cost::from(values[least]) - Cost::from(values[free]));
                    open.extend(stretch.map(|chain| Term::Chain { chain, factor }));
                }
            }
        }
        (open, settled)
    }
}
