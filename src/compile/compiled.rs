//! A compiled model: its formula, and the way back from an assignment to the model's variables.

use rustc_hash::FxHashMap;

use super::cnf::{Cnf, Int};
use super::compiler::{Compiler, Pace, Sides};
use super::ledger::Ledger;
use super::objective::Charge;
use super::symmetry::Symmetries;
use super::wording::Wording;
use super::{Request, Target};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::{Id, IdVec};
use crate::base::limits::Limits;
use crate::model::{Cell, ConstraintId, ExprId, Model, Values, VarId};
use crate::presolve::{Presolved, Statements};
use crate::sat::{Assignment, ChainId, Cost, Formula, Lit, Objective, Sink, Soft};

pub(crate) struct Compiled {
    /// One for each target of the request.
    pub(crate) objectives: Vec<Objective>,
    /// The first target is at least this.
    pub(crate) floor: Cost,
    /// If set, an assignment is a solution only where the first objective is at most this.
    pub(crate) ceiling: Option<Cost>,
    pub(crate) ledger: Ledger,
    cnf: Cnf,
    presolved: Presolved,
    symmetries: Symmetries,
    /// The integer of each variable of the presolved model.
    ints: Vec<Int>,
    observed: FxHashMap<ExprId, (Vec<(Cost, Int)>, Cost)>,
    charges: Vec<Charge>,
    stand_ins: IdVec<ExprId, Option<(Int, Sides)>>,
}

/// Variables have no place in the source, so a refusal names the one that it was at.
fn naming_the_variable(failure: Failure, model: &Model, is_meant: impl Fn(VarId) -> bool) -> Failure {
    let Failure::Input(errors) = failure else { return failure };
    let shows_it =
        |cell: &Cell| cell.exprs().into_iter().any(|expr| model.exprs.as_var(expr).is_some_and(&is_meant));
    let name = model
        .outputs
        .iter()
        .find_map(|output| Some(output.cell_name(output.cells.iter().position(shows_it)?)));
    let named = |error: Diagnostic| match &name {
        Some(name) => Diagnostic { message: format!("at the variable `{name}`, {}", error.message), ..error },
        None => error,
    };
    Failure::Input(errors.into_iter().map(named).collect())
}

impl Compiled {
    /// `model` only names a variable in a refusal.
    pub(crate) fn lower(
        model: &Model,
        mut presolved: Presolved,
        request: &Request,
        limits: &Limits,
        pace: &dyn Pace,
    ) -> Result<Self, Failure> {
        let floor = presolved.range().0;
        let uses = presolved.statements.uses(&presolved.exprs);
        let Statements { facts, infeasible, targets, caps, observed } =
            std::mem::take(&mut presolved.statements);
        let parts = || targets.iter().chain(caps.iter().map(|(parts, _)| parts));
        let exprs = std::mem::take(&mut presolved.exprs);
        let mut compiler = Compiler::new(exprs, facts, uses, request.integers, limits, pace);
        let symmetries = if request.keep_solutions {
            Symmetries::default()
        } else {
            Symmetries::of(&compiler, if request.orders_slices { &presolved.arrays } else { &[] }, parts())
        };
        if infeasible {
            compiler.cnf.add(&[]);
        }
        let first = targets.first().map_or(&[][..], Vec::as_slice);
        let ceiling = if request.searcher_keeps_ceiling { compiler.lift_ceiling(first) } else { None };
        // The variables come first and in order, which is also the order in which the solver first tries them.
        let mut ints = Vec::new();
        for &(expr, _) in &presolved.variables {
            let named = |failure| {
                naming_the_variable(failure, model, |var| presolved.images.get(var.index()) == Some(&expr))
            };
            ints.push(compiler.int(expr, Sides::BOTH).map_err(named)?);
        }
        let mut charges = Vec::new();
        let objectives = targets.iter().map(|parts| compiler.objective(parts, &mut charges));
        let objectives = objectives.collect::<Result<Vec<_>, _>>()?;
        caps.iter().try_for_each(|(parts, most)| compiler.cap(parts, *most))?;
        let observed = observed
            .into_iter()
            .map(|(expr, image)| Ok((expr, compiler.observe(image, request.observes_sums)?)));
        let observed = observed.collect::<Result<_, Failure>>()?;
        compiler.enforce_facts()?;
        symmetries.enforce(&mut compiler)?;
        compiler.on_account(None, |this| this.cnf.finish());
        compiler.reserve(0)?;
        let Compiler { mut cnf, ledger, exprs, stand_ins, .. } = compiler;
        cnf.formula.objective = objectives.first().cloned().unwrap_or_default();
        cnf.formula.decisions = ints.iter().flat_map(|&int| cnf.terms(1, int).0).collect();
        let presolved = Presolved { exprs, ..presolved };
        Ok(Self {
            objectives,
            floor,
            ceiling,
            ledger,
            cnf,
            presolved,
            symmetries,
            ints,
            observed,
            charges,
            stand_ins,
        })
    }

    /// Frees the expressions, for a search that has its own. It can then no longer decode, or name literals.
    pub(crate) fn without_expressions(mut self) -> Self {
        (self.presolved.exprs, self.presolved.facts, self.stand_ins) = Default::default();
        self
    }

    pub(crate) fn formula(&self) -> &Formula {
        &self.cnf.formula
    }

    pub(crate) fn into_formula(self) -> Formula {
        self.cnf.formula
    }

    /// The original model's variables under an assignment that satisfies the formula.
    pub(crate) fn decode(&self, assignment: &Assignment) -> Values {
        self.presolved.originals(&self.point(assignment))
    }

    fn place_of(&self, expr: ExprId) -> Option<usize> {
        self.presolved.variables.binary_search_by_key(&expr, |variable| variable.0).ok()
    }

    /// The literal of a presolved variable that is a Boolean.
    pub(crate) fn boolean(&self, expr: ExprId) -> Option<Lit> {
        if let Int::Bit(lit) = self.ints[self.place_of(expr)?] { Some(lit) } else { None }
    }

    /// The chain of a presolved variable that has one.
    pub(crate) fn chain(&self, expr: ExprId) -> Option<ChainId> {
        if let Int::Order(chain) = self.ints[self.place_of(expr)?] { Some(chain) } else { None }
    }

    /// The values of [`Presolved::variables`].
    pub(crate) fn point(&self, assignment: &Assignment) -> Vec<i64> {
        self.ints.iter().map(|&int| self.cnf.value(int, assignment)).collect()
    }

    /// Literals that give [`Presolved::variables`] these values, or their image where a symmetry is broken.
    pub(crate) fn settling(&self, mut values: Vec<i64>) -> Vec<Lit> {
        self.symmetries.put_in_order(&mut values, |var| self.place_of(var));
        self.ints
            .iter()
            .copied()
            .zip(values)
            .flat_map(|(int, value)| self.cnf.differences(int, value))
            .map(|lit| !lit)
            .filter(|&lit| lit != Lit::TRUE)
            .collect()
    }

    /// Literals that hold some of [`Presolved::variables`], named by their places, as the assignment has them.
    pub(crate) fn keeping(&self, assignment: &Assignment, is_kept: impl Fn(usize) -> bool) -> Vec<Lit> {
        let kept = self.ints.iter().copied().enumerate().filter(|&(at, _)| is_kept(at));
        let differences = |(_, int)| self.cnf.differences(int, self.cnf.value(int, assignment));
        kept.flat_map(differences).map(|lit| !lit).collect()
    }

    /// An observed expression as a constant plus weighted literals.
    pub(crate) fn reading(&self, expr: ExprId) -> Option<(Cost, Vec<Soft>)> {
        let (ints, constant) = self.observed.get(&expr)?;
        let (mut constant, mut softs) = (*constant, Vec::new());
        for &(factor, int) in ints {
            let (terms, least) = self.cnf.terms(factor, int);
            constant += least;
            terms.iter().for_each(|term| softs.extend(term.group(&self.formula().chains).summands()));
        }
        Some((constant, softs))
    }

    /// The clause that says that some observed expression differs from the value that `value_of` gives.
    pub(crate) fn exclusion(&self, value_of: impl Fn(ExprId) -> i64) -> Vec<Lit> {
        let ints = self
            .observed
            .iter()
            .flat_map(|(&expr, (terms, _))| terms.iter().map(move |&(_, int)| (expr, int)));
        ints.flat_map(|(expr, int)| self.cnf.differences(int, value_of(expr))).collect()
    }

    /// The literals that are true where a soft constraint is violated, or for a degree of violation, where it is
    /// charged at least so much. A charge that is spread over unordered literals has none.
    pub(crate) fn charges(&self) -> impl Iterator<Item = (Lit, ConstraintId, Option<Cost>)> {
        let levels = |charges: &[Charge]| {
            let &[(id, factor, int, constant)] = charges else { return None };
            let (terms, least) = self.cnf.terms(factor, int);
            let [term] = &terms[..] else { return None };
            let (group, least) = (term.group(&self.formula().chains), constant + least);
            let is_degree = least > 0 || !matches!(int, Int::Bit(_));
            let levels = (group.ordered || group.levels.len() == 1).then_some(group.levels)?;
            Some(
                levels
                    .into_iter()
                    .map(move |level| (level.lit, id, is_degree.then_some(least + level.weight))),
            )
        };
        self.charges.chunk_by(|a, b| a.0 == b.0).filter_map(levels).flatten()
    }

    pub(crate) fn breaks_symmetries(&self) -> bool {
        !self.symmetries.is_empty()
    }

    /// What literals say of the shown variables, in words. `target` is the one that was compiled first.
    pub(crate) fn literal_names(&self, model: &Model, target: Target) -> FxHashMap<Lit, String> {
        let stand_ins = self.stand_ins.entries().filter_map(|(expr, stand_in)| Some((expr, (*stand_in)?)));
        let mut wording = Wording::new(model, &self.presolved.exprs, &self.presolved.images);
        if let (Target::Objective(_), &[(_, expr)]) = (target, &self.presolved.objective[..]) {
            wording = wording.calling(expr, "the objective");
        }
        wording.literals(&self.cnf, stand_ins)
    }
}

#[cfg(test)]
impl Compiled {
    /// Literals that give the original model's variables these values, or their image where a symmetry is broken.
    pub(crate) fn hint(&self, values: &Values) -> Vec<Lit> {
        self.settling(self.presolved.point(values))
    }
}
