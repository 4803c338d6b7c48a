//! A compiled model: its formula, and the way back from an assignment to the model's variables.

use rustc_hash::FxHashMap;

use super::cnf::{Cnf, Int};
use super::compiler::{Compiler, Sides};
use super::ledger::Ledger;
use super::objective::Charge;
use super::symmetry::Symmetries;
use super::wording::Wording;
use super::{Request, Target};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::ids::IdVec;
use crate::base::limits::Limits;
use crate::base::stop::Stop;
use crate::model::{Cell, ConstraintId, Domain, ExprId, Model, Node, Values, VarId};
use crate::presolve::presolved::{Array, Presolved};
use crate::presolve::{Part, Reduced};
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
    ints: IdVec<VarId, Int>,
    /// For each variable of the original model, its expression in the presolved one.
    images: IdVec<VarId, ExprId>,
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
    pub(super) fn lower(
        model: &Model,
        reduced: Reduced,
        request: &Request,
        limits: &Limits,
        stop: &Stop,
    ) -> Result<Self, Failure> {
        let Reduced { exprs, mut facts, infeasible, variables, mut targets, mut caps, mut observed } =
            reduced;
        if infeasible {
            facts.clear();
            caps.clear();
            targets.iter_mut().for_each(Vec::clear);
            observed.iter_mut().for_each(|(_, image)| *image = ExprId::FALSE);
        }
        let parts = || targets.iter().chain(caps.iter().map(|(parts, _)| parts));
        let roots = parts().flatten().map(|part| part.expr).chain(observed.iter().map(|&(_, image)| image));
        let mut compiler = Compiler::new(exprs, facts, roots, request.integers, limits, stop);
        let arrays = Array::all(model, &variables);
        let symmetries = if request.keep_solutions {
            Symmetries::default()
        } else {
            Symmetries::of(&compiler, if request.orders_slices { &arrays } else { &[] }, parts())
        };
        if infeasible {
            compiler.cnf.add(&[]);
        }
        let first = targets.first().map_or(&[][..], Vec::as_slice);
        let floor = compiler.floor(first);
        let ceiling = if request.searcher_keeps_ceiling { compiler.lift_ceiling(first) } else { None };
        // The variables come first and in order, which is also the order in which the solver first tries them.
        let mut ints = IdVec::default();
        for var in compiler.exprs.variables() {
            let expr = compiler.exprs.var_expr(var);
            let least = Int::Const(compiler.exprs.bounds(expr).min);
            let int = if compiler.uses[expr] > 0 { compiler.int(expr, Sides::BOTH) } else { Ok(least) };
            ints.push(
                int.map_err(|failure| naming_the_variable(failure, model, |var| variables[var] == expr))?,
            );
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
        let free = compiler
            .exprs
            .variables()
            .filter(|&var| !matches!(ints[var], Int::Const(_)))
            .map(|var| compiler.exprs.var_expr(var));
        let free = free.map(|expr| (expr, compiler.declared_values(expr))).collect();
        let Compiler { mut cnf, ledger, exprs, facts, stand_ins, .. } = compiler;
        cnf.formula.objective = objectives.first().cloned().unwrap_or_default();
        cnf.formula.decisions = ints.iter().flat_map(|&int| cnf.terms(1, int).0).collect();
        let facts = facts
            .into_iter()
            .map(|(expr, fact)| (expr, fact.set))
            .filter(|&(expr, _)| exprs.as_var(expr).is_none())
            .collect();
        let sum = |parts: &[Part]| parts.iter().map(|part| (part.factor, part.expr)).collect();
        let caps = caps.iter().map(|(parts, most)| (sum(parts), *most)).collect();
        let presolved = Presolved { exprs, variables: free, facts, caps, objective: sum(first), arrays };
        Ok(Self {
            objectives,
            floor,
            ceiling,
            ledger,
            cnf,
            presolved,
            symmetries,
            ints,
            images: variables,
            observed,
            charges,
            stand_ins,
        })
    }

    pub(crate) fn formula(&self) -> &Formula {
        &self.cnf.formula
    }

    pub(crate) fn into_formula(self) -> Formula {
        self.cnf.formula
    }

    /// The original model's variables under an assignment that satisfies the formula.
    pub(crate) fn decode(&self, assignment: &Assignment) -> Values {
        let mut values = IdVec::<ExprId, i64>::default();
        for expr in self.presolved.exprs.ids() {
            values.push(match self.presolved.exprs.node(expr) {
                Node::Var(var) => self.cnf.value(self.ints[*var], assignment),
                node => node.value(|operand| values[operand]),
            });
        }
        self.images.iter().map(|&image| values[image]).collect()
    }

    pub(crate) fn presolved(&self) -> &Presolved {
        &self.presolved
    }

    fn presolved_ints(&self) -> impl Iterator<Item = Int> {
        self.ints.iter().copied().filter(|int| !matches!(int, Int::Const(_)))
    }

    /// The literal of a presolved variable that is a Boolean.
    pub(crate) fn boolean(&self, expr: ExprId) -> Option<Lit> {
        if let Int::Bit(lit) = self.ints[self.presolved.exprs.as_var(expr)?] { Some(lit) } else { None }
    }

    /// The chain of a presolved variable that has one.
    pub(crate) fn chain(&self, expr: ExprId) -> Option<ChainId> {
        if let Int::Order(chain) = self.ints[self.presolved.exprs.as_var(expr)?] { Some(chain) } else { None }
    }

    /// The values of [`Presolved::variables`].
    pub(crate) fn presolved_values(&self, assignment: &Assignment) -> impl Iterator<Item = i64> {
        self.presolved_ints().map(|int| self.cnf.value(int, assignment))
    }

    /// Literals that give [`Presolved::variables`] these values, or their image where a symmetry is broken.
    pub(crate) fn settling(&self, mut values: Vec<i64>) -> Vec<Lit> {
        let place = |var: ExprId| self.presolved.place_of(var);
        self.symmetries.put_in_order(&mut values, place);
        self.presolved_ints()
            .zip(values)
            .flat_map(|(int, value)| self.cnf.differences(int, value))
            .map(|lit| !lit)
            .collect()
    }

    /// Literals that hold some of [`Presolved::variables`], named by their places, as the assignment has them.
    pub(crate) fn keeping(&self, assignment: &Assignment, is_kept: impl Fn(usize) -> bool) -> Vec<Lit> {
        let kept = self.presolved_ints().enumerate().filter(|&(at, _)| is_kept(at));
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

    /// Literals that give the original model's variables these values, or their image where a symmetry is broken.
    pub(crate) fn hint(&self, values: &Values) -> Vec<Lit> {
        let least = |variable: &(ExprId, Domain)| variable.1.bounds().map_or(0, |bounds| bounds.min);
        let mut own: Vec<i64> = self.presolved.variables.iter().map(least).collect();
        for (var, &value) in values.entries() {
            self.presolved.place_of(self.images[var]).into_iter().for_each(|at| own[at] = value);
        }
        self.settling(own).into_iter().filter(|lit| !lit.is_constant()).collect()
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
        let mut wording = Wording::new(model, &self.presolved.exprs, &self.images);
        if let (Target::Objective(_), &[(_, expr)]) = (target, &self.presolved.objective[..]) {
            wording = wording.calling(expr, "the objective");
        }
        wording.literals(&self.cnf, stand_ins)
    }
}
