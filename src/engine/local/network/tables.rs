//! Expressions that read only one or two small decisions, as tables over their values.
//!
//! However deep such an expression is, it then costs one look-up. Expressions of the same shape share a table.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Decisions, GateId, Input};
use crate::base::ids::{Id, IdVec, id_type};
use crate::base::numbers::gcd;
use crate::engine::local::violation;
use crate::model::{Domain, ExprId, Exprs, Node};
use crate::presolve::Presolved;

id_type!(TableId);

/// The most values of a decision in a table.
const MOST_VALUES: u128 = 256;
/// The most operations of a tabulated expression.
const DEEPEST: u8 = 24;
/// Two decisions with more expressions of their own than this mostly change few of them, and so keep their gates.
const MOST_A_PAIR: u32 = 4;
/// The entries that may be computed for all tables of two decisions.
const BUDGET: usize = 4_000_000;

/// For each value of the first decision, a row with an entry for each of the second.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) struct Table {
    pub(super) columns: usize,
    pub(super) entries: Box<[i32]>,
}

impl Table {
    pub(super) fn at(&self, row: usize, column: usize) -> i32 {
        self.entries[row * self.columns + column]
    }
}

/// The decisions that an expression reads, in order. Both are the same if it reads one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Support {
    None,
    Few {
        gates: [GateId; 2],
        depth: u8,
        /// It compares or computes with both, and is no mere formula over tests of each.
        is_joint: bool,
    },
    Many,
}

/// A function of two decisions, as `offset + factor * table`.
#[derive(Clone, Copy)]
pub(super) struct Tabled {
    pub(super) gates: [GateId; 2],
    pub(super) table: TableId,
    pub(super) factor: i64,
    pub(super) offset: i64,
    /// It is 1 where they are equal, and else 0.
    pub(super) is_equality: bool,
}

pub(super) struct Tabulator<'a> {
    problem: &'a Presolved,
    supports: IdVec<ExprId, Support>,
    /// How many expressions each pair would get a table for.
    demands: FxHashMap<[GateId; 2], u32>,
    /// And how many facts have asked for one.
    facts: FxHashMap<[GateId; 2], u32>,
    domains: IndexSet<Domain, FxBuildHasher>,
    shapes: FxHashMap<Vec<i64>, Option<Tabled>>,
    pub(super) tables: IndexSet<Table, FxBuildHasher>,
    budget: usize,
}

fn input_of(problem: &Presolved, decisions: &Decisions, expr: ExprId) -> Option<Input> {
    decisions.inputs[problem.place_of(expr)?]
}

fn supports(problem: &Presolved, decisions: &Decisions) -> IdVec<ExprId, Support> {
    let mut supports = IdVec::<ExprId, Support>::default();
    for expr in problem.exprs.ids() {
        let gate = input_of(problem, decisions, expr).map(Input::gate);
        supports.push(match gate.filter(|&gate| decisions.domains[gate].size() <= MOST_VALUES) {
            Some(gate) => Support::Few { gates: [gate; 2], depth: 0, is_joint: false },
            None if problem.exprs.fixed(expr).is_some() => Support::None,
            None => by_operands(&problem.exprs, expr, &supports),
        });
    }
    supports
}

fn by_operands(exprs: &Exprs, expr: ExprId, supports: &IdVec<ExprId, Support>) -> Support {
    let (node, mut support, mut reads_number) = (exprs.node(expr), Support::None, false);
    node.for_each_operand(|operand| {
        // A count of tests stays a sum, which the blocks can price.
        let is_single = matches!(supports[operand], Support::Few { gates: [a, b], .. } if a == b);
        reads_number |= is_single && !exprs.bounds(operand).is_boolean();
        support = joined(support, supports[operand]);
    });
    match support {
        Support::Few { gates, depth, is_joint } if depth < DEEPEST && !violation::is_global(node) => {
            Support::Few {
                gates,
                depth: depth + 1,
                is_joint: is_joint || (gates[0] != gates[1] && reads_number),
            }
        }
        _ => Support::Many,
    }
}

fn joined(a: Support, b: Support) -> Support {
    match (a, b) {
        (Support::None, other) | (other, Support::None) => other,
        (
            Support::Few { gates: a, depth, is_joint },
            Support::Few { gates: b, depth: other, is_joint: is_too },
        ) => {
            let gates = [a[0].min(b[0]), a[1].max(b[1])];
            let fits = a.iter().chain(&b).all(|gate| gates.contains(gate));
            if fits {
                Support::Few { gates, depth: depth.max(other), is_joint: is_joint || is_too }
            } else {
                Support::Many
            }
        }
        _ => Support::Many,
    }
}

impl<'a> Tabulator<'a> {
    pub(super) fn new(problem: &'a Presolved, decisions: &Decisions) -> Self {
        let mut this = Self {
            problem,
            supports: supports(problem, decisions),
            demands: FxHashMap::default(),
            facts: FxHashMap::default(),
            domains: IndexSet::default(),
            shapes: FxHashMap::default(),
            tables: IndexSet::default(),
            budget: BUDGET,
        };
        let (exprs, mut is_read) = (&problem.exprs, IdVec::filled(false, problem.exprs.len()));
        problem
            .caps
            .iter()
            .flat_map(|cap| &cap.0)
            .chain(&problem.objective)
            .for_each(|term| is_read[term.1] = true);
        problem
            .facts
            .iter()
            .for_each(|fact| exprs.node(fact.0).for_each_operand(|operand| is_read[operand] = true));
        for expr in exprs.ids().rev() {
            match this.pair(expr) {
                _ if !is_read[expr] => {}
                Some(gates) => *this.demands.entry(gates).or_default() += 1,
                None => exprs.node(expr).for_each_operand(|operand| is_read[operand] = true),
            }
        }
        this
    }

    /// The two decisions of an expression that a table suits.
    fn pair(&self, expr: ExprId) -> Option<[GateId; 2]> {
        let Support::Few { gates, is_joint: true, .. } = self.supports[expr] else { return None };
        (!matches!(self.problem.exprs.node(expr), Node::Linear(..) | Node::Not(_))).then_some(gates)
    }

    /// The one decision that an expression reads, and its value for each of that one's.
    pub(super) fn list(&self, expr: ExprId, decisions: &Decisions) -> Option<(GateId, Vec<i64>)> {
        let Support::Few { gates, .. } = self.supports[expr] else { return None };
        (gates[0] == gates[1]).then(|| (gates[0], self.evaluate(&self.steps(expr), gates, decisions)))
    }

    /// An expression's table.
    pub(super) fn table(&mut self, expr: ExprId, decisions: &Decisions) -> Option<Tabled> {
        let gates = self
            .pair(expr)
            .filter(|gates| self.demands.get(gates).is_some_and(|&count| count <= MOST_A_PAIR))?;
        self.tabulate(expr, None, gates, decisions)
    }

    /// The table that is 1 where a fact is broken.
    pub(super) fn breaches(&mut self, expr: ExprId, set: &Domain, decisions: &Decisions) -> Option<Tabled> {
        let Support::Few { gates, is_joint: true, .. } =
            by_operands(&self.problem.exprs, expr, &self.supports)
        else {
            return None;
        };
        let count = self.facts.entry(gates).or_default();
        *count += 1;
        (*count <= MOST_A_PAIR).then(|| self.tabulate(expr, Some(set), gates, decisions))?
    }

    fn tabulate(
        &mut self,
        expr: ExprId,
        allowed: Option<&Domain>,
        gates: [GateId; 2],
        decisions: &Decisions,
    ) -> Option<Tabled> {
        let (steps, domains) = (self.steps(expr), gates.map(|gate| &decisions.domains[gate]));
        let mut shape = self.shape(&steps, gates, decisions);
        shape.push(allowed.map_or(-1, |set| self.domains.insert_full(set.clone()).0 as i64));
        if !self.shapes.contains_key(&shape) {
            let [rows, columns] = domains.map(|domain| domain.size() as usize);
            self.budget = self.budget.checked_sub(rows * columns)?;
            let mut values = self.evaluate(&steps, gates, decisions);
            allowed
                .into_iter()
                .for_each(|set| values.iter_mut().for_each(|value| *value = (!set.contains(*value)).into()));
            let equalities =
                domains[0].values().flat_map(|a| domains[1].values().map(move |b| i64::from(a == b)));
            let is_equality = equalities.eq(values.iter().copied());
            let table = self.intern(&values, columns).map(|(table, factor, offset)| Tabled {
                gates,
                table,
                factor,
                offset,
                is_equality,
            });
            self.shapes.insert(shape.clone(), table);
        }
        self.shapes[&shape].map(|table| Tabled { gates, ..table })
    }

    /// The open expressions under this one and then itself, operands first.
    fn steps(&self, expr: ExprId) -> IndexSet<ExprId, FxBuildHasher> {
        fn visit(exprs: &Exprs, expr: ExprId, steps: &mut IndexSet<ExprId, FxBuildHasher>) {
            exprs.node(expr).for_each_operand(|operand| {
                if exprs.fixed(operand).is_none() && !steps.contains(&operand) {
                    visit(exprs, operand, steps);
                }
            });
            steps.insert(expr);
        }
        let mut steps = IndexSet::default();
        visit(&self.problem.exprs, expr, &mut steps);
        steps
    }

    /// All that a table depends on, in numbers.
    fn shape(
        &mut self,
        steps: &IndexSet<ExprId, FxBuildHasher>,
        gates: [GateId; 2],
        decisions: &Decisions,
    ) -> Vec<i64> {
        let mut known = |domain: &Domain| {
            self.domains.get_index_of(domain).unwrap_or_else(|| self.domains.insert_full(domain.clone()).0)
                as i64
        };
        let mut shape: Vec<i64> = gates.iter().map(|&gate| known(&decisions.domains[gate])).collect();
        for &step in steps {
            let (node, mut operands) = (self.problem.exprs.node(step), Vec::new());
            node.for_each_operand(|operand| match self.problem.exprs.fixed(operand) {
                Some(_) => operands.push(-1 - operand.index() as i64),
                None => operands.extend(steps.get_index_of(&operand).map(|at| at as i64)),
            });
            shape.push(operands.len() as i64);
            shape.append(&mut operands);
            match (node, input_of(self.problem, decisions, step)) {
                (_, Some(Input::Value(gate))) => shape.extend([0, (gate == gates[0]).into()]),
                (_, Some(Input::Is(gate, option))) => shape.extend([1, (gate == gates[0]).into(), option]),
                (Node::In(_, set), _) => shape.extend([2, known(set)]),
                (Node::Linear(terms, constant), _) => {
                    shape.extend([3, *constant].into_iter().chain(terms.iter().map(|term| term.0)))
                }
                _ => shape.push(4 + kind(node)),
            }
        }
        shape
    }

    /// The last step's value for each value of one decision, or row by row for two.
    fn evaluate(
        &self,
        steps: &IndexSet<ExprId, FxBuildHasher>,
        gates: [GateId; 2],
        decisions: &Decisions,
    ) -> Vec<i64> {
        let (exprs, mut values, mut results) = (&self.problem.exprs, vec![0; steps.len()], Vec::new());
        let inputs: Vec<Option<Input>> =
            steps.iter().map(|&step| input_of(self.problem, decisions, step)).collect();
        for row in decisions.domains[gates[0]].values() {
            for column in
                decisions.domains[gates[1]].values().take(if gates[0] == gates[1] { 1 } else { usize::MAX })
            {
                for (at, &step) in steps.iter().enumerate() {
                    let of = |operand| {
                        exprs
                            .fixed(operand)
                            .or_else(|| Some(values[steps.get_index_of(&operand)?]))
                            .unwrap_or(0)
                    };
                    values[at] = match inputs[at] {
                        Some(input) => input.read(if input.gate() == gates[0] { row } else { column }),
                        None => violation::measure(exprs.node(step), &of),
                    };
                }
                results.extend(values.last());
            }
        }
        results
    }

    /// Less their least and their common factor, so that tables which differ only in a weight are one.
    fn intern(&mut self, values: &[i64], columns: usize) -> Option<(TableId, i64, i64)> {
        let least = *values.iter().min()?;
        let factor = values.iter().fold(0, |common, value| gcd(common, value.abs_diff(least))).max(1);
        let entries = values
            .iter()
            .map(|value| i32::try_from(value.abs_diff(least) / factor).ok())
            .collect::<Option<_>>()?;
        Some((
            TableId::new(self.tables.insert_full(Table { columns, entries }).0),
            factor.try_into().ok()?,
            least,
        ))
    }
}

/// A number for each kind of node that holds nothing but its operands.
fn kind(node: &Node) -> i64 {
    match node {
        Node::Not(_) => 1,
        Node::And(_) => 2,
        Node::Or(_) => 3,
        Node::Le(..) => 4,
        Node::Eq(..) => 5,
        Node::Mul(..) => 6,
        Node::Div(..) => 7,
        Node::Mod(..) => 8,
        Node::Abs(_) => 9,
        Node::Min(_) => 10,
        Node::Max(_) => 11,
        Node::Ite(..) => 12,
        Node::Element(..) => 13,
        _ => 0,
    }
}
