//! Copies a model into a new arena, in normal form and with definitions in place of their variables.

use smallvec::SmallVec;

use super::Target;
use super::choices::{Choices, limited_sum};
use super::definitions::{Conjunct, ConjunctId, Definition};
use super::interval::{deep, mirrored, point, preimage};
use super::normal::Normal;
use super::{Aims, Fact, Part, Statements};
use crate::base::diagnostic::Failure;
use crate::base::ids::IdVec;
use crate::base::source::Span;
use crate::base::stop::Stop;
use crate::model::{Domain, ExprId, Exprs, Model, Node, Overflow, Task, VarId};

pub(super) struct Rebuilding<'a> {
    old: &'a Exprs,
    /// A definition is taken out while it is being built, so a cycle finds none and leaves a real variable.
    definitions: IdVec<VarId, Option<(Definition, Span)>>,
    domains: IdVec<VarId, Domain>,
    /// The conjuncts that a substitution has made true.
    absorbed: IdVec<ConjunctId, bool>,
    choices: Choices,
    images: IdVec<ExprId, Option<ExprId>>,
    /// The expressions that have an image.
    imaged: Vec<ExprId>,
    pub(super) exprs: Exprs,
    pub(super) statements: Statements,
    stop: &'a Stop,
}

pub(super) fn rebuild(
    model: &Model,
    Aims { minimise, caps, observed }: Aims,
    conjuncts: &IdVec<ConjunctId, Conjunct>,
    definitions: IdVec<VarId, Option<Definition>>,
    domains: IdVec<VarId, Domain>,
    stop: &Stop,
) -> Result<(Exprs, Statements, IdVec<VarId, ExprId>), Failure> {
    let source = |id: ConjunctId| model.constraints[conjuncts[id].constraint].origin.span;
    let placed = |definition: &Definition| (definition.clone(), source(definition.by));
    let mut state = Rebuilding {
        definitions: definitions.iter().map(|definition| definition.as_ref().map(placed)).collect(),
        domains,
        absorbed: IdVec::filled(false, conjuncts.len()),
        ..Rebuilding::new(&model.exprs, stop)
    };
    drop(definitions);
    state.exprs.reserve(model.exprs.len());
    // The free variables come first, to keep their order.
    let (free, defined): (Vec<_>, Vec<_>) =
        model.exprs.variables().partition(|&var| state.definitions[var].is_none());
    for var in free {
        state.image(model.exprs.var_expr(var))?;
    }
    state.name_choices(conjuncts, source)?;
    for var in defined {
        state.image(model.exprs.var_expr(var))?;
    }
    for (id, conjunct) in conjuncts.entries() {
        if !state.absorbed[id] {
            let formula = state.image(conjunct.expr)?;
            state.restrict(formula, point(conjunct.value.into()).into(), source(id));
        }
    }
    for &(target, cap) in caps {
        let parts = state.parts(model, target)?;
        state.statements.caps.push((parts, cap));
    }
    state.statements.targets =
        minimise.iter().map(|&target| state.parts(model, target)).collect::<Result<_, _>>()?;
    state.statements.observed = observed.iter().copied().zip(state.images_of(observed)?).collect();
    let variables: Vec<_> = model.exprs.variables().map(|var| model.exprs.var_expr(var)).collect();
    let images = state.images_of(&variables)?.into();
    Ok((state.exprs, state.statements, images))
}

impl<'a> Rebuilding<'a> {
    /// Each variable that is met must have been given an image by [`Self::substitute`].
    pub(super) fn new(old: &'a Exprs, stop: &'a Stop) -> Self {
        Self {
            old,
            definitions: IdVec::default(),
            domains: IdVec::default(),
            absorbed: IdVec::default(),
            choices: Choices::default(),
            images: IdVec::filled(None, old.len()),
            imaged: Vec::new(),
            exprs: Exprs::default(),
            statements: Statements::default(),
            stop,
        }
    }

    pub(super) fn substitute(&mut self, expr: ExprId, image: ExprId) {
        self.images[expr] = Some(image);
        self.imaged.push(expr);
    }

    /// Gives what has been built, and begins anew.
    pub(super) fn take(&mut self) -> (Exprs, Statements) {
        self.imaged.drain(..).for_each(|expr| self.images[expr] = None);
        (std::mem::take(&mut self.exprs), std::mem::take(&mut self.statements))
    }

    /// Copies a fact of a presolved model. It is built from its operands, even where it has fixed its own value.
    pub(super) fn restate(&mut self, expr: ExprId, fact: &Fact) -> Result<(), Failure> {
        let image = if self.old.fixed(expr).is_some() { self.built(expr)? } else { self.image(expr)? };
        self.restrict(image, fact.set.clone(), fact.source);
        Ok(())
    }

    /// The shortest come first, so that a longer one is made of them.
    fn name_choices(
        &mut self,
        conjuncts: &IdVec<ConjunctId, Conjunct>,
        source: impl Fn(ConjunctId) -> Span,
    ) -> Result<(), Failure> {
        let exprs = self.old;
        let limited = conjuncts.entries().filter_map(|(id, own)| Some((limited_sum(exprs, own)?, id)));
        let mut limited: Vec<_> = limited.collect();
        limited.sort_unstable();
        for ((_, sum), id) in limited {
            let image = self.image(sum)?;
            self.restrict(image, Domain::range(0, 1), source(id));
            if self.exprs.bounds(image).is_boolean() {
                self.choices.add(exprs, sum);
            }
        }
        Ok(())
    }

    fn parts(&mut self, model: &Model, target: Target) -> Result<Vec<Part>, Failure> {
        if let Target::Objective(index) = target {
            let objective = &model.objectives[index];
            let expr = self.image(objective.expr)?;
            return Ok(vec![Part {
                factor: target.sign(model),
                expr,
                source: objective.origin.span,
                charge_of: None,
            }]);
        }
        let mut parts = Vec::new();
        for (id, constraint) in model.constraints.entries() {
            let Some(weight) = constraint.weight else { continue };
            let (formula, weight) = (self.image(constraint.formula)?, self.image(weight)?);
            let exprs = &mut self.exprs;
            let (factor, expr) = match exprs.fixed(weight) {
                Some(weight) => (weight.max(0).into(), exprs.not(formula)),
                None => {
                    let degree = exprs.max([ExprId::FALSE, weight]);
                    (1, exprs.normal_ite(formula, ExprId::FALSE, degree))
                }
            };
            if factor != 0 {
                parts.push(Part { factor, expr, source: constraint.origin.span, charge_of: Some(id) });
            }
        }
        Ok(parts)
    }

    /// Records that `expr` lies in `set`, as facts on the smallest expressions that say the same.
    fn restrict(&mut self, expr: ExprId, set: Domain, source: Span) {
        let (exprs, Statements { facts, infeasible, .. }) = (&mut self.exprs, &mut self.statements);
        let mut pending = vec![(expr, set)];
        while let Some((expr, set)) = pending.pop() {
            if set.covers(exprs.bounds(expr)) {
                continue;
            }
            let known =
                facts.get(&expr).map(|fact| &fact.set).or(exprs.as_var(expr).map(|var| exprs.domain(var)));
            let set = known.map_or_else(|| set.within(exprs.bounds(expr)), |known| known.intersection(&set));
            let Some(bounds) = set.bounds() else {
                *infeasible = true;
                continue;
            };
            let holds = bounds.min != 0;
            match (exprs.node(expr), holds) {
                (Node::Not(inner), _) => pending.push((*inner, point((!holds).into()).into())),
                (Node::And(items), true) | (Node::Or(items), false) => {
                    pending.extend(items.iter().map(|&item| (item, set.clone())));
                }
                (Node::In(operand, members), true) => pending.push((*operand, members.clone())),
                (Node::In(operand, members), false) => pending.push((*operand, members.complement())),
                (Node::Abs(inner), _) => pending.push((*inner, mirrored(&set))),
                (Node::Linear(terms, offset), _) if terms.len() == 1 => {
                    pending.push((terms[0].1, preimage(&set, terms[0].0.into(), (*offset).into())));
                }
                _ => _ = facts.insert(expr, Fact { set, source }),
            }
            exprs.promise(expr, bounds);
        }
    }

    fn images_of(&mut self, exprs: &[ExprId]) -> Result<Vec<ExprId>, Failure> {
        exprs.iter().map(|&expr| self.image(expr)).collect()
    }

    pub(super) fn image(&mut self, expr: ExprId) -> Result<ExprId, Failure> {
        if let Some(image) = self.images[expr] {
            return Ok(image);
        }
        let built = match self.old.fixed(expr) {
            // A variable of one value may still have a definition to enforce.
            Some(value) if self.definitions.is_empty() => self.exprs.constant(value),
            _ => self.built(expr)?,
        };
        self.keep_within(built, expr);
        self.imaged.push(expr);
        Ok(*self.images[expr].get_or_insert(built))
    }

    fn built(&mut self, expr: ExprId) -> Result<ExprId, Failure> {
        self.stop.check()?;
        deep(|| self.build(expr))?
            .map_err(|Overflow| Failure::Internal("presolve widened an expression".into()))
    }

    fn sum(&mut self, terms: &[(i64, ExprId)], constant: i64) -> Result<Result<ExprId, Overflow>, Failure> {
        let named = self.choices.name(self.old, terms.iter().copied());
        let terms = named.as_deref().unwrap_or(terms);
        let terms = terms.iter().map(|&(factor, operand)| Ok((factor, self.image(operand)?)));
        let terms = terms.collect::<Result<Vec<_>, Failure>>()?;
        let exprs = &mut self.exprs;
        Ok(match (&terms[..], constant) {
            (&[(-1, only)], 1) if exprs.bounds(only).is_boolean() => Ok(exprs.not(only)),
            _ => exprs.normal_sum(&terms, constant),
        })
    }

    fn variable(&mut self, var: VarId) -> Result<ExprId, Failure> {
        if let Some((Definition { terms, constant, by }, source)) = self.definitions[var].take() {
            let definition = self.sum(&terms, constant)?;
            if let Some(made_by_a_cycle) = self.images[self.old.var_expr(var)] {
                return Ok(made_by_a_cycle);
            }
            if let Ok(definition) = definition {
                let domain = std::mem::take(&mut self.domains[var]);
                let fallback = domain.bounds().map_or(0, |bounds| bounds.min);
                let possible = domain.meets(self.exprs.bounds(definition));
                self.absorbed[by] = true;
                self.restrict(definition, domain, source);
                // Once there is no solution, any value of the domain keeps the expressions above well formed.
                let hopeless = !possible || self.statements.infeasible;
                return Ok(if hopeless { self.exprs.constant(fallback) } else { definition });
            }
        }
        let domain = std::mem::take(&mut self.domains[var]);
        Ok(match domain.bounds().and_then(|bounds| bounds.fixed()) {
            Some(value) => self.exprs.constant(value),
            None => self.exprs.variable(domain),
        })
    }

    fn build(&mut self, expr: ExprId) -> Result<Result<ExprId, Overflow>, Failure> {
        let node = self.old.node(expr);
        match node {
            Node::Var(var) => return self.variable(*var).map(Ok),
            Node::Linear(terms, constant) => return self.sum(terms, *constant),
            _ => {}
        }
        let mut operands = SmallVec::<[ExprId; 4]>::new();
        node.for_each_operand(|operand| operands.push(operand));
        if let Node::Or(items) = node
            && let Some(named) = self.choices.name(self.old, items.iter().map(|&item| (1, item)))
        {
            operands = named.into_iter().map(|term| term.1).collect();
        }
        let mut new = self.images_of(&operands)?;
        let exprs = &mut self.exprs;
        let (first, second) =
            (new.first().copied().unwrap_or_default(), new.get(1).copied().unwrap_or_default());
        Ok(Ok(match node {
            Node::Var(_) | Node::Linear(..) => unreachable!("handled above"),
            Node::Const(value) => exprs.constant(*value),
            Node::Not(_) => exprs.not(first),
            Node::And(_) => exprs.and(new),
            Node::Or(_) => exprs.or(new),
            Node::Le(..) => exprs.normal_le(first, second),
            Node::Eq(..) => exprs.normal_eq(first, second),
            Node::In(_, set) => exprs.normal_in(first, set),
            Node::AllDifferent(_) => exprs.all_different(new),
            Node::Table(_, rows) => exprs.table(new, rows.to_vec()),
            Node::Cumulative(..) => {
                let capacity = new.pop().unwrap_or_default();
                let tasks =
                    new.chunks(3).map(|task| Task { start: task[0], duration: task[1], usage: task[2] });
                exprs.cumulative(tasks.collect(), capacity)
            }
            Node::Circuit(_, base) => exprs.circuit(new, *base),
            Node::Regular(_, automaton) => exprs.regular(new, (**automaton).clone()),
            Node::Mul(..) => {
                return Ok(match (exprs.fixed(first), exprs.fixed(second)) {
                    (Some(factor), _) => exprs.normal_sum(&[(factor, second)], 0),
                    (_, Some(factor)) => exprs.normal_sum(&[(factor, first)], 0),
                    _ => exprs.mul(first, second),
                });
            }
            Node::Div(..) => return Ok(exprs.div(first, second)),
            Node::Mod(..) => return Ok(exprs.rem(first, second)),
            Node::Abs(_) => return Ok(exprs.abs(first)),
            Node::Min(_) => exprs.min(new),
            Node::Max(_) => exprs.max(new),
            Node::Ite(..) => exprs.normal_ite(first, second, new[2]),
            Node::Element(..) => exprs.element(first, new.split_off(1)),
        }))
    }

    /// Multiplying out a view forgets what was promised of it, but the operations above rely on the old bounds.
    fn keep_within(&mut self, built: ExprId, original: ExprId) {
        let (old, new) = (self.old.bounds(original), self.exprs.bounds(built));
        if new.min < old.min || new.max > old.max {
            self.restrict(built, old.into(), Span::default());
        }
    }
}
