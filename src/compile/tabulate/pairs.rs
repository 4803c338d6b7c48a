//! A cost that depends on two small variables, as one table with no integer between them and it.
//!
//! Each value of the first variable has a row. A clause says that a stretch of the row costs at least so much.

use rustc_hash::FxHashMap;

use super::{MOST_NODES, MOST_PAIRS, is_computable};
use crate::base::diagnostic::Failure;
use crate::compile::cnf::Int;
use crate::compile::compiler::{Compiler, Sides};
use crate::model::{Domain, ExprId, Node};
use crate::presolve::interval::saturate;
use crate::sat::{Cost, Lit, Sink};

/// Which of the two variables an expression reads.
type Reads = [bool; 2];
const BOTH: Reads = [true; 2];

/// What lies between an expression and the variables below it.
#[derive(Default)]
struct Cone {
    variables: Vec<ExprId>,
    /// The numbers below the expression that read both variables. Each would need an integer of its own.
    joints: Vec<ExprId>,
    /// The nodes that read both variables, and have an operand that reads only one.
    meetings: Vec<ExprId>,
    nodes: usize,
}

struct Table {
    variables: [ExprId; 2],
    values: [Vec<i64>; 2],
    /// Row by row.
    cells: Vec<Cost>,
}

/// Every cell of a row from `first` to `last` is at least `level`.
struct Stretch {
    row: usize,
    first: usize,
    last: usize,
    level: Cost,
}

impl Table {
    /// The longest stretches above `floor`, each at the level of its least cell. There is at most one a cell.
    fn stretches(&self, floor: Cost) -> Vec<Stretch> {
        let (mut stretches, mut open) = (Vec::new(), Vec::<(usize, Cost)>::new());
        for (row, cells) in self.cells.chunks(self.values[1].len()).enumerate() {
            for (column, &cell) in cells.iter().chain([&floor]).enumerate() {
                let mut start = column;
                while let Some((first, level)) = open.pop_if(|&mut (_, level)| level > cell) {
                    stretches.push(Stretch { row, first, last: column - 1, level });
                    start = first;
                }
                if cell > open.last().map_or(floor, |&(_, level)| level) {
                    open.push((start, cell));
                }
            }
        }
        stretches
    }
}

impl Compiler<'_> {
    /// An integer that lies beyond `expr` on the side of `sign`, if a table is the best way to one.
    pub(in crate::compile) fn cost_table(
        &mut self,
        expr: ExprId,
        sign: Cost,
    ) -> Result<Option<Int>, Failure> {
        if self.is_logical(expr) || self.is_shared(expr) || self.known_stand_in(expr).is_some() {
            return Ok(None);
        }
        // A convex cost keeps its rows, from which the linear relaxation gets a bound.
        let Some(cone) = self.cone(expr).filter(|_| !self.is_convex(expr, sign)) else { return Ok(None) };
        let Some(table) = self.pair_table(expr, &cone, |value| sign * value)? else { return Ok(None) };
        let stretches = table.stretches(table.cells.iter().copied().min().unwrap_or(0));
        // Supports propagate more, and are given up only for a table that is far smaller.
        let has_supports = self.table_inputs(expr, 2).is_some_and(|inputs| inputs.len() == 2)
            && !matches!(self.exprs.node(expr), Node::Ite(..));
        if has_supports && 2 * stretches.len() > table.cells.len() {
            return Ok(None);
        }
        let cost =
            self.new_int(&Domain::from_values(table.cells.iter().map(|&cell| saturate(sign * cell))))?;
        self.add_stretches(&table, &stretches, |this, level| this.cnf.scaled_le(-sign, cost, -level))?;
        Ok(Some(cost))
    }

    /// `guard` implies that `formula` has `value`, if that rules out so few pairs that they are best listed. Such
    /// is the condition that a cost's index is in range, which must not bring back the integers in between.
    pub(in crate::compile) fn forbid_pairs(
        &mut self,
        guard: Lit,
        formula: ExprId,
        value: bool,
    ) -> Result<bool, Failure> {
        let spares_an_integer = |cone: &Cone| cone.joints.iter().any(|&joint| self.is_shared(joint));
        let Some(cone) = self.cone(formula).filter(spares_an_integer) else { return Ok(false) };
        let Some(table) = self.pair_table(formula, &cone, |holds| ((holds != 0) != value).into())? else {
            return Ok(false);
        };
        let forbidden = table.cells.iter().filter(|&&cell| cell > 0).count();
        if forbidden > table.values[0].len().max(table.values[1].len()) {
            return Ok(false);
        }
        self.add_stretches(&table, &table.stretches(0), |_, _| !guard)?;
        Ok(true)
    }

    /// `None` unless there are two variables below `expr`, and a table would spare an integer in between.
    fn cone(&self, expr: ExprId) -> Option<Cone> {
        let mut cone = Cone::default();
        self.explore(expr, &mut cone)?;
        cone.joints.retain(|&joint| joint != expr);
        let is_unencoded = |&joint: &ExprId| self.known_stand_in(joint).is_none();
        (!cone.joints.is_empty() && cone.joints.iter().all(is_unencoded)).then_some(cone)
    }

    fn explore(&self, expr: ExprId, cone: &mut Cone) -> Option<Reads> {
        if self.exprs.as_var(expr).is_some() {
            if !cone.variables.contains(&expr) {
                cone.variables.push(expr);
            }
            return (cone.variables.len() <= 2)
                .then(|| [0, 1].map(|at| cone.variables.get(at) == Some(&expr)));
        }
        cone.nodes += 1;
        let node = self.exprs.node(expr);
        let mut reads = (is_computable(node) && cone.nodes <= MOST_NODES).then_some([false; 2]);
        let mut reads_one_alone = false;
        node.for_each_operand(|operand| {
            if let (Some(known), None) = (reads, self.exprs.fixed(operand)) {
                let own = self.explore(operand, cone);
                reads_one_alone |= own != Some(BOTH);
                reads = own.map(|own| [known[0] || own[0], known[1] || own[1]]);
            }
        });
        if reads == Some(BOTH) {
            cone.joints.extend((!self.is_logical(expr)).then_some(expr));
            cone.meetings.extend(reads_one_alone.then_some(expr));
        }
        reads
    }

    /// Whether `sign * expr` is a convex function of variables and Booleans, by its form.
    fn is_convex(&self, expr: ExprId, sign: Cost) -> bool {
        let all = |items: &[ExprId]| items.iter().all(|&item| self.is_convex(item, sign));
        match self.exprs.node(expr) {
            _ if self.exprs.fixed(expr).is_some() || self.is_logical(expr) => true,
            Node::Var(_) => true,
            Node::Linear(terms, _) => {
                terms.iter().all(|&(factor, term)| self.is_convex(term, sign * Cost::from(factor.signum())))
            }
            Node::Max(items) => sign > 0 && all(items),
            Node::Min(items) => sign < 0 && all(items),
            Node::Abs(inner) => sign > 0 && self.is_convex(*inner, 1) && self.is_convex(*inner, -1),
            _ => false,
        }
    }

    /// `cell` of the value of `expr` at each pair, if the pairs are few enough.
    fn pair_table(
        &self,
        expr: ExprId,
        cone: &Cone,
        cell: impl Fn(Cost) -> Cost,
    ) -> Result<Option<Table>, Failure> {
        let &[first, second] = &cone.variables[..] else { return Ok(None) };
        let (variables, bounds) = ([first, second], self.exprs.bounds(expr));
        let domains = variables.map(|variable| self.declared_values(variable));
        if !(1..=MOST_PAIRS).contains(&domains[0].size().saturating_mul(domains[1].size())) {
            return Ok(None);
        }
        self.reserve(0)?;
        let result = |inputs: &[ExprId], values: &[i64]| match self.compute(expr, inputs, values) {
            // A formula's bounds may be the very fact that is being enforced.
            truth if self.is_logical(expr) => cell(truth),
            number => cell(number.clamp(bounds.min.into(), bounds.max.into())),
        };
        // Where the variables meet in only one node, such as their difference, the rest is a function of that.
        let funnel = cone.meetings.first().copied();
        let funnel = funnel.filter(|&only| only != expr && cone.meetings.iter().all(|&other| other == only));
        let mut results = FxHashMap::default();
        let values = domains.map(|domain| Vec::from_iter(domain.values()));
        let pairs = values[0].iter().flat_map(|&a| values[1].iter().map(move |&b| [a, b]));
        let cells = pairs.map(|pair| match funnel {
            Some(funnel) => *results
                .entry(saturate(self.compute(funnel, &variables, &pair)))
                .or_insert_with_key(|&value| result(&[funnel], &[value])),
            None => result(&variables, &pair),
        });
        let cells = cells.collect();
        Ok(Some(Table { variables, values, cells }))
    }

    /// Within each stretch, the literal that `effect` gives for its level is true.
    fn add_stretches(
        &mut self,
        table: &Table,
        stretches: &[Stretch],
        effect: impl Fn(&mut Self, Cost) -> Lit,
    ) -> Result<(), Failure> {
        self.reserve(stretches.len() as u128)?;
        self.ledger.chose("pair table");
        let (rows, columns) =
            (self.int(table.variables[0], Sides::BOTH)?, self.int(table.variables[1], Sides::BOTH)?);
        for stretch in stretches {
            let [low, high] = [stretch.first, stretch.last].map(|column| table.values[1][column]);
            let [below, above] = match low == high {
                true => [!self.cnf.eq(columns, low), Lit::FALSE],
                false => [self.cnf.le(columns, Cost::from(low) - 1), !self.cnf.le(columns, high.into())],
            };
            let clause =
                [!self.cnf.eq(rows, table.values[0][stretch.row]), below, above, effect(self, stretch.level)];
            self.cnf.add(&clause);
        }
        Ok(())
    }
}
