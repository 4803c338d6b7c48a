//! From expressions to gates. A sum, a negation or a nested disjunction gets no gate of its own unless it is shared.

mod facts;
mod functions;

use rustc_hash::FxHashMap;

use super::guards::{Guarded, Guards};
use super::slack::{self, Slack};
use super::switches::{self, Switch};
use super::tables::{TableId, Tabulator};
use super::{Decisions, Form, Gate, GateId, Input, Network, Rule};
use crate::base::ids::{Id, IdVec};
use crate::base::stop::Stop;
use crate::engine::local::violation;
use crate::model::{Bounds, Domain, ExprId, Node};
use crate::presolve::interval::saturate;
use crate::presolve::{Presolved, deep, point};
use crate::sat::Cost;

/// The widest range whose values can be read one by one.
const WIDEST_LIST: u128 = 4096;
/// A membership with at most so many values, or all but so many, is a sum over them.
const MOST_LISTED: u128 = 3;

/// The difference of two costs must fit in 64 bits.
const DEAREST: u128 = 1 << 62;

struct Builder<'a> {
    network: Network<'a>,
    uses: IdVec<ExprId, u32>,
    slacks: FxHashMap<ExprId, Slack>,
    switches: FxHashMap<ExprId, Switch>,
    images: FxHashMap<ExprId, Form>,
    listed: FxHashMap<ExprId, GateId>,
    tabulator: Tabulator<'a>,
    tabled: FxHashMap<([GateId; 2], TableId), GateId>,
    guards: Guards,
    guarded: FxHashMap<Guarded, GateId>,
    constants: FxHashMap<i64, GateId>,
    /// Where the choices among these expressions begin.
    lists: FxHashMap<&'a [ExprId], u32>,
}

fn at_most(max: i64) -> Bounds {
    Bounds { min: i64::MIN, max }
}

fn at_least(min: i64) -> Bounds {
    Bounds { min, max: i64::MAX }
}

impl<'a> Network<'a> {
    /// Or else why there is none.
    pub(in crate::engine) fn of(problem: &'a Presolved, stop: &Stop) -> Result<Self, &'static str> {
        let size = |&(factor, expr): &(Cost, ExprId)| {
            let bounds = problem.exprs.bounds(expr);
            factor
                .unsigned_abs()
                .saturating_mul(bounds.min.unsigned_abs().max(bounds.max.unsigned_abs()).into())
        };
        let mut targets = problem.caps.iter().map(|cap| &cap.0).chain([&problem.objective]);
        if targets.any(|terms| terms.iter().map(size).fold(0, u128::saturating_add) > DEAREST) {
            return Err("the cost needs more than 62 bits");
        }
        if problem.statements.infeasible || problem.variables.is_empty() {
            return Err("presolve has left nothing to decide");
        }
        let uses = problem.statements.uses(&problem.exprs);
        let slacks = slack::find(problem, &uses);
        let switches = switches::find(problem);
        let decisions =
            Decisions::of(problem, &uses, |expr| slacks.contains_key(&expr) || switches.contains_key(&expr));
        let gate = |domain: &Domain| {
            let bounds = domain
                .bounds()
                .filter(|bounds| bounds.size() <= WIDEST_LIST.max(2 * domain.size().min(1 << 16)));
            Gate { rule: bounds.map_or(Rule::Sum, Rule::Listed), form: Form::default() }
        };
        let gates: IdVec<GateId, Gate> = decisions.domains.iter().map(gate).collect();
        let is_listed =
            |input: &Input| !matches!(input, Input::Is(gate, _) if gates[*gate].rule == Rule::Sum);
        if gates.is_empty() || !decisions.inputs.iter().flatten().all(is_listed) {
            return Err("there is no decision to move");
        }
        let mut is_absorbed = IdVec::filled(false, uses.len());
        decisions.absorbed.iter().for_each(|&fact| is_absorbed[fact] = true);
        switches.values().for_each(|switch| is_absorbed[switch.fact] = true);
        let operands = IdVec::filled(None, uses.len());
        let keeps_optimum = slacks.values().all(Slack::is_always_best);
        let network = Self {
            problem,
            decisions,
            gates,
            cliques: Vec::new(),
            objective: Form::default(),
            choices: Vec::new(),
            tables: IdVec::default(),
            keeps_optimum,
            operands,
            readings: Vec::new(),
        };
        let mut builder = Builder {
            tabulator: Tabulator::new(problem, &network.decisions),
            tabled: FxHashMap::default(),
            guards: Guards::find(&problem.exprs, &uses),
            guarded: FxHashMap::default(),
            constants: FxHashMap::default(),
            lists: FxHashMap::default(),
            network,
            uses,
            slacks,
            switches,
            images: FxHashMap::default(),
            listed: FxHashMap::default(),
        };
        for (expr, set) in problem.facts.iter().filter(|fact| !is_absorbed[fact.0]) {
            stop.check().or(Err("the run was stopped"))?;
            builder.enforce(*expr, set);
        }
        for (terms, most) in &problem.caps {
            let form = builder.target(terms);
            builder.gate(Rule::Hard(Bounds { min: i64::MIN, max: saturate(*most) }), form);
        }
        let mut objective = builder.target(&problem.objective);
        builder.narrow_factors(&mut objective);
        let readings = problem.variables.iter().map(|variable| builder.define(variable.0)).collect();
        Ok(Self {
            objective,
            readings,
            tables: builder.tabulator.tables.into_iter().collect(),
            ..builder.network
        })
    }
}

impl<'a> Builder<'a> {
    fn node(&self, expr: ExprId) -> &'a Node {
        self.network.problem.exprs.node(expr)
    }

    fn bounds(&self, expr: ExprId) -> Bounds {
        self.network.problem.exprs.bounds(expr)
    }

    /// Tidies a form, and says "any shift" as "not the day off": a factor that most of a decision's values share
    /// becomes a constant.
    fn shorten(&self, form: &mut Form) {
        form.tidy();
        let mut shorter = Form::fixed(form.constant);
        for own in form.terms.chunk_by(|a, b| a.1.gate() == b.1.gate()) {
            let (usual, input) = own[own.len() / 2];
            let alike = own.iter().filter(|term| term.0 == usual && matches!(term.1, Input::Is(..))).count();
            let domain = self.network.decisions.domains.get(input.gate().index());
            if let Some(domain) =
                domain.filter(|domain| alike > 1 && domain.size() - (alike as u128) < own.len() as u128)
            {
                shorter.constant = shorter.constant.wrapping_add(usual);
                shorter.terms.extend(
                    domain.values().map(|value| (usual.wrapping_neg(), Input::Is(input.gate(), value))),
                );
            }
        }
        if !shorter.terms.is_empty() {
            form.terms.append(&mut shorter.terms);
            form.constant = shorter.constant;
            form.tidy();
        }
    }

    /// The form, with a gate of its own unless it is a single term.
    fn shared(&mut self, mut form: Form) -> Form {
        self.shorten(&mut form);
        if form.terms.len() > 1 { self.computed(Rule::Sum, form) } else { form }
    }

    fn gate(&mut self, rule: Rule, mut form: Form) -> GateId {
        self.shorten(&mut form);
        self.narrow_factors(&mut form);
        self.network.gates.push(Gate { rule, form })
    }

    /// The search keeps its factors in 32 bits.
    fn narrow_factors(&mut self, form: &mut Form) {
        for term in form.terms.iter_mut().filter(|term| i32::try_from(term.0).is_err()) {
            *term = (1, Input::Value(self.gate(Rule::Times(term.0), Form::of(term.1))));
        }
    }

    /// A gate with the form's value.
    fn holder(&mut self, mut form: Form) -> GateId {
        form.tidy();
        match (&form.terms[..], form.constant) {
            (&[(1, Input::Value(gate))], 0) => gate,
            (&[], value) if let Some(&gate) = self.constants.get(&value) => gate,
            (&[], value) => {
                let gate = self.gate(Rule::Sum, form);
                self.constants.insert(value, gate);
                gate
            }
            _ => self.gate(Rule::Sum, form),
        }
    }

    fn operand(&mut self, expr: ExprId) -> GateId {
        self.network.operands[expr].unwrap_or_else(|| {
            let form = self.sum(&[(1, expr)], 0);
            let gate = self.holder(form);
            *self.network.operands[expr].insert(gate)
        })
    }

    fn computed(&mut self, rule: Rule, form: Form) -> Form {
        Form::of(Input::Value(self.gate(rule, form)))
    }

    fn target(&mut self, terms: &[(Cost, ExprId)]) -> Form {
        let mut form = Form::default();
        terms.iter().for_each(|&(factor, expr)| self.add(&mut form, factor as i64, expr));
        form.tidy();
        form
    }

    fn sum(&mut self, terms: &[(i64, ExprId)], constant: i64) -> Form {
        let mut form = Form::fixed(constant);
        terms.iter().for_each(|&(factor, expr)| self.add(&mut form, factor, expr));
        form
    }

    fn has_own_gate(&self, terms: &[(i64, ExprId)], readers: u32) -> bool {
        let is_plain = |term: &(i64, ExprId)| !matches!(self.node(term.1), Node::Linear(..) | Node::Not(_));
        readers > 1 && terms.len() > 1 && !(terms.len() == 2 && terms.iter().all(is_plain))
    }

    fn add(&mut self, form: &mut Form, factor: i64, expr: ExprId) {
        let inner = match (self.bounds(expr).fixed(), self.node(expr), self.images.get(&expr)) {
            (Some(value), ..) => Form::fixed(value),
            (.., Some(image)) => return form.add(factor, image),
            (_, Node::Var(_), _) if !self.slacks.contains_key(&expr) => self.define(expr),
            (_, Node::Not(inner), _) => deep(|| self.sum(&[(-1, *inner)], 1)),
            (_, Node::Linear(terms, constant), _) if !self.has_own_gate(terms, self.uses[expr]) => {
                form.constant = form.constant.wrapping_add(factor.wrapping_mul(*constant));
                return deep(|| {
                    terms.iter().for_each(|term| self.add(form, factor.wrapping_mul(term.0), term.1))
                });
            }
            _ => {
                let table = self.tabulator.table(expr, &self.network.decisions);
                let image =
                    table.and_then(|table| self.tabled(table)).unwrap_or_else(|| deep(|| self.define(expr)));
                self.images.insert(expr, image.clone());
                image
            }
        };
        form.add(factor, &inner);
    }

    /// The number of true literals in a disjunction, or of false ones in a conjunction.
    fn witnesses(&mut self, junction: ExprId) -> Form {
        let mut pending = vec![(junction, matches!(self.node(junction), Node::Or(_)))];
        let mut form = Form::default();
        while let Some((expr, value)) = pending.pop() {
            let is_own = expr == junction || (self.uses[expr] == 1 && self.bounds(expr).fixed().is_none());
            match (self.node(expr), value) {
                (Node::Not(inner), _) if is_own => pending.push((*inner, !value)),
                (Node::Or(items), true) | (Node::And(items), false) if is_own => {
                    pending.extend(items.iter().map(|&item| (item, value)));
                }
                _ => {
                    form.constant = form.constant.wrapping_add((!value).into());
                    self.add(&mut form, if value { 1 } else { -1 }, expr);
                }
            }
        }
        form.tidy();
        form
    }

    fn any(&mut self, witnesses: Form) -> Form {
        let first = witnesses.terms.first().map(|term| term.1.gate());
        let is_option = |term: &(i64, Input)| matches!(*term, (1, Input::Is(gate, _)) if Some(gate) == first);
        let is_exclusive = witnesses.constant == 0 && witnesses.terms.iter().all(is_option);
        if is_exclusive {
            self.shared(witnesses)
        } else {
            self.computed(Rule::Within(at_least(1)), witnesses)
        }
    }

    /// The decision that a variable is, if its values can be read one by one.
    fn as_decision(&self, expr: ExprId) -> Option<GateId> {
        self.network
            .decision_of(expr)
            .filter(|&gate| matches!(self.network.gates[gate].rule, Rule::Listed(_)))
    }

    fn listed(&mut self, expr: ExprId) -> GateId {
        self.as_decision(expr).or(self.listed.get(&expr).copied()).unwrap_or_else(|| {
            let form = self.sum(&[(1, expr)], 0);
            let gate = self.gate(Rule::Listed(self.bounds(expr)), form);
            self.listed.insert(expr, gate);
            gate
        })
    }

    fn member(&mut self, operand: ExprId, set: &Domain) -> Form {
        let bounds = self.bounds(operand);
        let decision = self.as_decision(operand);
        let domain = decision.map_or(bounds.into(), |gate| self.network.decisions.domains[gate].clone());
        let (inside, outside) = (set.intersection(&domain), set.complement().intersection(&domain));
        let (fewer, sign) = if inside.size() <= outside.size() { (inside, 1) } else { (outside, -1) };
        let is_popular = fewer.size() == 1 && self.uses[operand] > 3 && bounds.size() <= WIDEST_LIST;
        if is_popular || (decision.is_some() && fewer.size() <= MOST_LISTED) {
            let gate = self.listed(operand);
            let terms = fewer.values().map(|value| (sign, Input::Is(gate, value))).collect();
            return Form { terms, constant: (sign < 0).into() };
        }
        // Outside a solution the operand may leave its bounds, and should then count as at the nearest of them.
        let open = |run: Bounds| Bounds {
            min: if run.min <= bounds.min { i64::MIN } else { run.min },
            max: if run.max >= bounds.max { i64::MAX } else { run.max },
        };
        let form = self.sum(&[(1, operand)], 0);
        match (set.within(bounds).runs(), set.complement().within(bounds).runs()) {
            (&[run], _) => self.computed(Rule::Within(open(run)), form),
            (_, &[run]) => self.computed(Rule::Within(open(run)), form).scaled(-1, 1),
            _ => self.computed(Rule::Member(Box::new(set.clone())), form),
        }
    }

    /// `a - b`, if it fits.
    fn difference(&mut self, a: ExprId, b: ExprId) -> Option<Form> {
        let (left, right) = (self.bounds(a), self.bounds(b));
        left.max.checked_sub(right.min).and(left.min.checked_sub(right.max))?;
        Some(self.sum(&[(1, a), (-1, b)], 0))
    }

    /// An expression from its operands, whatever is known of the expression itself.
    fn define(&mut self, expr: ExprId) -> Form {
        let problem = self.network.problem;
        match self.node(expr) {
            Node::Var(_) if let Some(&Switch { value, condition, .. }) = self.switches.get(&expr) => {
                if value { self.sum(&[(1, condition)], 0) } else { self.sum(&[(-1, condition)], 1) }
            }
            Node::Var(_) if let Some(slack) = self.slacks.remove(&expr) => {
                let image = self.slack(&slack);
                self.images.insert(expr, image.clone());
                image
            }
            Node::Var(_) => match problem.place_of(expr).and_then(|at| self.network.decisions.inputs[at]) {
                Some(input) => Form::of(input),
                None => self.images.get(&expr).cloned().unwrap_or(Form::fixed(self.bounds(expr).min)),
            },
            Node::Not(inner) => self.sum(&[(-1, *inner)], 1),
            Node::Linear(terms, constant) => {
                let form = self.sum(terms, *constant);
                self.shared(form)
            }
            Node::And(_) if let Some(form) = self.guarded(expr) => form,
            node @ (Node::Or(_) | Node::And(_)) => {
                let witnesses = self.witnesses(expr);
                let any = self.any(witnesses);
                if matches!(node, Node::Or(_)) { any } else { any.scaled(-1, 1) }
            }
            Node::In(operand, set) => self.member(*operand, set),
            Node::Eq(a, b) if let Some(form) = self.difference(*a, *b) => {
                self.computed(Rule::Within(point(0)), form)
            }
            Node::Le(a, b) if let Some(form) = self.difference(*b, *a) => {
                self.computed(Rule::Within(at_least(0)), form)
            }
            _ if let Some(form) = self.listed_function(expr) => form,
            Node::Max(items)
                if let [a, b] = items[..]
                    && let Some(rise) = self.difference(b, a) =>
            {
                self.beyond(a, 1, rise)
            }
            Node::Min(items)
                if let [a, b] = items[..]
                    && let Some(fall) = self.difference(a, b) =>
            {
                self.beyond(a, -1, fall)
            }
            node @ (Node::Max(items) | Node::Min(items)) => {
                let is_greatest = matches!(node, Node::Max(_));
                let amounts: Vec<Form> = items.iter().map(|&item| self.sum(&[(1, item)], 0)).collect();
                self.by_levels(&amounts, if is_greatest { 1 } else { -1 })
                    .unwrap_or_else(|| self.extreme(amounts, is_greatest, self.bounds(expr)))
            }
            Node::Abs(inner) => {
                let form = self.sum(&[(1, *inner)], 0);
                self.computed(Rule::Excess(point(0)), form)
            }
            &Node::Ite(condition, a, b) => {
                let (index, choices) =
                    (self.sum(&[(1, condition)], 0), [b, a].map(|item| self.operand(item)));
                let first = self.list(&choices);
                self.computed(Rule::Select { first, count: 2 }, index)
            }
            Node::Element(index, cells) => {
                let first = self.lists.get(&cells[..]).copied().unwrap_or_else(|| {
                    let choices: Vec<GateId> = cells.iter().map(|&cell| self.operand(cell)).collect();
                    self.list(&choices)
                });
                self.lists.insert(cells, first);
                let index = self.sum(&[(1, *index)], 0);
                self.computed(Rule::Select { first, count: cells.len() as u32 }, index)
            }
            node if violation::is_global(node) => {
                let degree = self.operation(expr);
                self.computed(Rule::Within(point(0)), degree)
            }
            _ => self.operation(expr),
        }
    }
}
