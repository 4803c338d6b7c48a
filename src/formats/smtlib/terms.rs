//! Expressions as SMT-LIB terms. One that is used once stands in place; any other is defined under a name.

use rustc_hash::FxHashMap;

use super::{all, any, numeral, total};
use crate::base::diagnostic::WriteFailure;
use crate::base::ids::{Id, IdVec};
use crate::formats::Output;
use crate::model::{Bounds, Domain, ExprId, Exprs, Node};

/// A longer term gets a name, which also bounds the nesting.
const LONGEST_IN_PLACE: usize = 200;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Sort {
    Bool,
    #[default]
    Int,
}

impl Sort {
    fn name(self) -> &'static str {
        if self == Self::Bool { "Bool" } else { "Int" }
    }
}

pub(super) struct Terms<'a, 'b> {
    pub(super) out: &'a mut Output<'b>,
    exprs: &'a Exprs,
    written: IdVec<ExprId, (Sort, String)>,
}

impl<'a, 'b> Terms<'a, 'b> {
    /// Declares and defines all that the `roots` need. `names` holds the variables that have one.
    pub(super) fn new(
        out: &'a mut Output<'b>,
        exprs: &'a Exprs,
        roots: impl Iterator<Item = ExprId>,
        names: &FxHashMap<ExprId, (Sort, String)>,
    ) -> Result<Self, WriteFailure> {
        let uses = count_uses(exprs, roots);
        let mut terms = Self { out, exprs, written: IdVec::filled(Default::default(), exprs.len()) };
        for expr in exprs.ids().filter(|&expr| uses[expr] > 0) {
            terms.written[expr] = match exprs.node(expr) {
                Node::Const(value) => (Sort::Int, numeral(*value)),
                Node::Var(var) => terms.declare(expr, exprs.domain(*var), names.get(&expr))?,
                node => match terms.operation(expr, node)? {
                    (sort, term) if uses[expr] == 1 && term.len() <= LONGEST_IN_PLACE => (sort, term),
                    (sort, term) => (sort, terms.define(format!("e{}", expr.index()), sort, &term)?),
                },
            };
        }
        Ok(terms)
    }

    pub(super) fn of_sort(&self, sort: Sort, expr: ExprId) -> String {
        match (sort, &self.written[expr]) {
            (_, (own, term)) if *own == sort => term.clone(),
            (Sort::Int, (_, term)) => format!("(ite {term} 1 0)"),
            (Sort::Bool, _) if expr == ExprId::TRUE || expr == ExprId::FALSE => {
                (expr == ExprId::TRUE).to_string()
            }
            (Sort::Bool, (_, term)) => format!("(= {term} 1)"),
        }
    }

    pub(super) fn int(&self, expr: ExprId) -> String {
        self.of_sort(Sort::Int, expr)
    }

    pub(super) fn bool(&self, expr: ExprId) -> String {
        self.of_sort(Sort::Bool, expr)
    }

    /// Returns the name.
    pub(super) fn define(&mut self, name: String, sort: Sort, term: &str) -> Result<String, WriteFailure> {
        self.out.line(format_args!("(define-fun {name} () {} {term})", sort.name()))?;
        Ok(name)
    }

    fn declare(
        &mut self,
        expr: ExprId,
        domain: &Domain,
        named: Option<&(Sort, String)>,
    ) -> Result<(Sort, String), WriteFailure> {
        let natural = if domain.runs() == [Bounds::BOOLEAN] { Sort::Bool } else { Sort::Int };
        let (sort, name) = named.cloned().unwrap_or_else(|| (natural, format!("v{}", expr.index())));
        self.out.line(format_args!("(declare-const {name} {})", sort.name()))?;
        let value = if sort == Sort::Int { name.clone() } else { format!("(ite {name} 1 0)") };
        if sort == Sort::Int || natural == Sort::Int {
            self.out.line(format_args!("(assert {})", membership(&value, domain)))?;
        }
        Ok((sort, name))
    }

    fn operation(&mut self, expr: ExprId, node: &Node) -> Result<(Sort, String), WriteFailure> {
        let is_bool = |expr: &ExprId| self.written[*expr].0 == Sort::Bool;
        let ints = |items: &[ExprId]| items.iter().map(|&item| self.int(item)).collect::<Vec<_>>();
        let call = |operator: &str, items: &[ExprId]| format!("({operator} {})", ints(items).join(" "));
        let prefix = format!("e{}", expr.index());
        Ok(match node {
            Node::Const(_) | Node::Var(_) => self.written[expr].clone(),
            Node::Not(a) => (Sort::Bool, format!("(not {})", self.bool(*a))),
            Node::And(items) => (Sort::Bool, all(items.iter().map(|&item| self.bool(item)))),
            Node::Or(items) => (Sort::Bool, any(items.iter().map(|&item| self.bool(item)))),
            Node::Le(a, b) => (Sort::Bool, call("<=", &[*a, *b])),
            Node::Eq(a, b) if is_bool(a) && is_bool(b) => {
                (Sort::Bool, format!("(= {} {})", self.bool(*a), self.bool(*b)))
            }
            Node::Eq(a, b) => (Sort::Bool, call("=", &[*a, *b])),
            Node::In(a, set) => (Sort::Bool, membership(&self.int(*a), set)),
            Node::AllDifferent(items) => (Sort::Bool, call("distinct", items)),
            Node::Table(cells, rows) => (Sort::Bool, self.table(cells, rows)),
            Node::Cumulative(tasks, capacity) => (Sort::Bool, self.cumulative(&prefix, tasks, *capacity)?),
            Node::Circuit(successors, base) => (Sort::Bool, self.circuit(&prefix, successors, *base)?),
            Node::Regular(word, automaton) => (Sort::Bool, self.regular(&prefix, word, automaton)?),
            Node::Linear(summands, constant) => {
                let summands = summands.iter().map(|&(factor, operand)| match factor {
                    1 => self.int(operand),
                    _ if is_bool(&operand) => format!("(ite {} {} 0)", self.bool(operand), numeral(factor)),
                    _ => format!("(* {} {})", numeral(factor), self.int(operand)),
                });
                (Sort::Int, total(summands.chain((*constant != 0).then(|| numeral(*constant)))))
            }
            Node::Mul(a, b) => (Sort::Int, call("*", &[*a, *b])),
            Node::Div(a, b) => (Sort::Int, self.division("div", *a, *b)),
            Node::Mod(a, b) => (Sort::Int, self.division("mod", *a, *b)),
            Node::Abs(a) => (Sort::Int, call("abs", &[*a])),
            Node::Min(items) => (Sort::Int, extreme("<=", &ints(items))),
            Node::Max(items) => (Sort::Int, extreme(">=", &ints(items))),
            Node::Ite(condition, a, b) => {
                let sort = if is_bool(a) && is_bool(b) { Sort::Bool } else { Sort::Int };
                (
                    sort,
                    format!(
                        "(ite {} {} {})",
                        self.bool(*condition),
                        self.of_sort(sort, *a),
                        self.of_sort(sort, *b)
                    ),
                )
            }
            Node::Element(index, cells) => (Sort::Int, select(&self.int(*index), 0, &ints(cells))),
        })
    }

    /// SMT-LIB's `div` and `mod` keep the remainder positive, and leave a divisor of 0 open. They agree with
    /// ours on a dividend that is not negative, and ours are odd functions of the dividend.
    fn division(&self, operator: &str, dividend: ExprId, divisor: ExprId) -> String {
        let (a, b) = (self.int(dividend), self.int(divisor));
        let mut term = format!("({operator} {a} {b})");
        if self.exprs.bounds(dividend).min < 0 {
            term = format!("(ite (>= {a} 0) {term} (- ({operator} (- {a}) {b})))");
        }
        let Bounds { min, max } = self.exprs.bounds(divisor);
        if (min..=max).contains(&0) { format!("(ite (= {b} 0) 0 {term})") } else { term }
    }
}

/// How often each expression would be spelt out: 0, 1, or more.
fn count_uses(exprs: &Exprs, roots: impl Iterator<Item = ExprId>) -> IdVec<ExprId, u8> {
    let mut uses = IdVec::filled(0_u8, exprs.len());
    roots.for_each(|root| uses[root] = uses[root].saturating_add(1));
    for expr in exprs.ids().rev() {
        if uses[expr] == 0 {
            continue;
        }
        let node = exprs.node(expr);
        let repeats_operands = match node {
            Node::In(_, set) => set.runs().len() > 1,
            Node::Table(..) | Node::Cumulative(..) | Node::Circuit(..) | Node::Div(..) | Node::Mod(..) => {
                true
            }
            Node::Element(index, _) => {
                uses[*index] = 2;
                false
            }
            _ => false,
        };
        node.for_each_operand(|operand| {
            uses[operand] = uses[operand].saturating_add(1 + u8::from(repeats_operands))
        });
    }
    uses
}

fn membership(term: &str, set: &Domain) -> String {
    any(set.runs().iter().map(|run| match run.fixed() {
        Some(value) => format!("(= {term} {})", numeral(value)),
        None => format!("(<= {} {term} {})", numeral(run.min), numeral(run.max)),
    }))
}

/// The item that stands in `relation` to all others, as a balanced tree.
fn extreme(relation: &str, items: &[String]) -> String {
    let (left, right) = items.split_at(items.len() / 2);
    if left.is_empty() {
        return right.concat();
    }
    format!(
        "(let ((a {}) (b {})) (ite ({relation} a b) a b))",
        extreme(relation, left),
        extreme(relation, right)
    )
}

/// Bisection over cells that are numbered from `first`. An index out of range ends at the nearest cell.
pub(super) fn select(index: &str, first: usize, cells: &[String]) -> String {
    let (left, right) = cells.split_at(cells.len() / 2);
    if left.is_empty() {
        return right.concat();
    }
    let middle = first + left.len();
    format!("(ite (< {index} {middle}) {} {})", select(index, first, left), select(index, middle, right))
}
